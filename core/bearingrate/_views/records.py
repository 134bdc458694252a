"""Results for programs and spreadsheets: JSON, TOML and CSV."""

import csv
import io
import json
from collections.abc import Iterable, Mapping
from typing import Any

import tomli_w

from .document import visible

FORMAT = 1
Row = Mapping[str, Any]


def json_text(data: Row) -> str:
    return json.dumps({"format": FORMAT, **data}, indent=2, allow_nan=False) + "\n"


def toml_text(data: Row) -> str:
    return tomli_w.dumps(_without_nulls({"format": FORMAT, **data}))


def _without_nulls(value: Any) -> Any:
    """TOML has no null, so a key with no value is left out."""
    if isinstance(value, Mapping):
        return {key: _without_nulls(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_without_nulls(item) for item in value]
    return value


def joined(value: Any) -> Any:
    """A list as the text of one cell."""
    return "; ".join(map(str, value)) if isinstance(value, list | tuple) else value


def _csv_cell(value: Any) -> Any:
    if not isinstance(value := joined(value), str):
        return value
    # A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
    return ("'" if value.lstrip().startswith(("=", "+", "-", "@")) else "") + visible(value)


def csv_text(rows: Iterable[Row]) -> str:
    page = io.StringIO()
    writer = csv.writer(page, lineterminator="\n")
    for number, row in enumerate(rows):
        if not number:
            writer.writerow(map(_csv_cell, row))
        writer.writerow(map(_csv_cell, row.values()))
    return page.getvalue()


def flag_data(flag: Any) -> dict[str, Any]:
    keys = ("rule", "severity", "message", "verdict", "value", "bound", "source")
    return {key: getattr(flag, key) for key in keys}
