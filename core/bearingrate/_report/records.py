"""Writes results for programs and spreadsheets: JSON, TOML and CSV.

`render.py` passes it a view's data or rows. JSON and CSV come in pieces, so that a long result
need not be held whole.
"""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import tomli_w

from .document import escape_control_characters

FORMAT = 1  # the version of the layout of JSON and TOML results
Row = Mapping[str, Any]


def json_pieces(data: Row) -> Iterator[str]:
    """Yield data as JSON. An iterator in it is written as its items come, one to a line."""
    for number, (key, value) in enumerate({"format": FORMAT, **data}.items()):
        before_key = "," if number > 0 else "{"
        yield f"{before_key}\n  {json.dumps(key)}: "
        if isinstance(value, Iterator):
            yield "["
            for count, item in enumerate(value):
                comma = "," if count > 0 else ""
                yield f"{comma}\n    {json.dumps(item, allow_nan=False)}"
            yield "\n  ]"
        else:
            yield json.dumps(value, indent=2, allow_nan=False).replace("\n", "\n  ")
    yield "\n}\n"


def toml_text(data: Row) -> str:
    """Return data as TOML."""
    return tomli_w.dumps(_without_nulls({"format": FORMAT, **data}))


def _without_nulls(value: Any) -> Any:
    """Return data without the keys that have no value, as TOML has no null."""
    if isinstance(value, Mapping):
        return {key: _without_nulls(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | Iterator):
        return [_without_nulls(item) for item in value]
    return value


def join_if_list(value: Any) -> Any:
    """Return a list as the text of one cell, and any other value as it is."""
    return "; ".join(map(str, value)) if isinstance(value, (list, tuple)) else value


@lru_cache(maxsize=4096)
def _safe_text(text: str) -> str:
    """Return text that a spreadsheet will show, and not run.

    A spreadsheet runs a cell that starts like a formula, so such a text gets an apostrophe before
    it. Control characters are escaped in any text.
    """
    looks_like_formula = text.lstrip().startswith(("=", "+", "-", "@"))
    return (
        "'" + escape_control_characters(text)
        if looks_like_formula
        else escape_control_characters(text)
    )


def _csv_cell(value: Any) -> Any:
    """Return a value for the csv module: a number as it is, and a text or a list as safe text."""
    if value is None or type(value) is float:
        return value
    text = value if isinstance(value, str) else join_if_list(value)
    return _safe_text(text) if isinstance(text, str) else text


def csv_field(value: Any) -> str:
    """Return a text or a list of texts as one safe CSV field, just as `csv_pieces` writes it."""
    text = _safe_text(join_if_list(value))
    if "," in text or '"' in text:
        return '"' + text.replace('"', '""') + '"'
    return text


def csv_pieces(rows: Iterable[Row]) -> Iterator[str]:
    """Yield rows as CSV, a thousand at a time. The first row's keys are the header."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for number, row in enumerate(rows):
        if number == 0:
            writer.writerow(map(_csv_cell, row))
        writer.writerow(map(_csv_cell, row.values()))
        if number % 1000 == 999:
            yield buffer.getvalue()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue()


def flag_data(flag: Any) -> dict[str, Any]:
    """Return a limit's flag as plain data."""
    keys = ("rule", "severity", "message", "verdict", "value", "bound", "source")
    return {key: getattr(flag, key) for key in keys}
