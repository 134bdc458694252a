"""Results for programs and spreadsheets: JSON, TOML and CSV."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import tomli_w

from .document import visible

FORMAT = 1
Row = Mapping[str, Any]


def json_pieces(data: Row) -> Iterator[str]:
    """A value that is an iterator is written an item to a line, as its items come."""
    for number, (key, value) in enumerate({"format": FORMAT, **data}.items()):
        yield f"{',' if number else '{'}\n  {json.dumps(key)}: "
        if isinstance(value, Iterator):
            yield "["
            for count, item in enumerate(value):
                yield f"{',' if count else ''}\n    {json.dumps(item, allow_nan=False)}"
            yield "\n  ]"
        else:
            yield json.dumps(value, indent=2, allow_nan=False).replace("\n", "\n  ")
    yield "\n}\n"


def toml_text(data: Row) -> str:
    return tomli_w.dumps(_without_nulls({"format": FORMAT, **data}))


def _without_nulls(value: Any) -> Any:
    """TOML has no null, so a key with no value is left out."""
    if isinstance(value, Mapping):
        return {key: _without_nulls(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | Iterator):
        return [_without_nulls(item) for item in value]
    return value


def joined(value: Any) -> Any:
    """A list as the text of one cell."""
    return "; ".join(map(str, value)) if isinstance(value, (list, tuple)) else value


@lru_cache(maxsize=4096)
def _inert(text: str) -> str:
    # A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
    return ("'" if text.lstrip().startswith(("=", "+", "-", "@")) else "") + visible(text)


def _csv_cell(value: Any) -> Any:
    if value is None or type(value) is float:
        return value
    text = value if isinstance(value, str) else joined(value)
    return _inert(text) if isinstance(text, str) else text


def csv_field(value: Any) -> str:
    """A text, or a list of texts, as the csv module writes it."""
    text = _inert(joined(value))
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text


def csv_pieces(rows: Iterable[Row]) -> Iterator[str]:
    page = io.StringIO()
    writer = csv.writer(page, lineterminator="\n")
    for number, row in enumerate(rows):
        if not number:
            writer.writerow(map(_csv_cell, row))
        writer.writerow(map(_csv_cell, row.values()))
        if number % 1000 == 999:
            yield page.getvalue()
            page.seek(0)
            page.truncate()
    yield page.getvalue()


def flag_data(flag: Any) -> dict[str, Any]:
    keys = ("rule", "severity", "message", "verdict", "value", "bound", "source")
    return {key: getattr(flag, key) for key in keys}
