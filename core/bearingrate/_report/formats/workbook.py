"""Results as an xlsx workbook: numbers as numbers, and users' text as text."""

import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import chain, islice
from typing import Any, NamedTuple

import xlsxwriter

from bearingrate._report.records import Row, joined

_MOST_ROWS = 1_048_575
_LONGEST_TEXT = 32_000
# A flagged figure is marked by a sign as well as a colour, so that it survives a printer.
_MARKS = {
    "outside": {"bg_color": "#FCE4D6", "num_format": 'General" !"'},
    "unverified": {"bg_color": "#FFF9DB", "num_format": 'General" ?"'},
}


class Marked(NamedTuple):
    value: Any
    mark: str


Tab = tuple[str, Iterable[Row]]


def workbook_bytes(tabs: Sequence[Tab]) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # equal results give equal bytes
        styles = {mark: book.add_format(style) for mark, style in _MARKS.items()}
        styles["head"] = book.add_format({"bold": True, "bottom": 1})
        for name, rows in tabs:
            for number, part in enumerate(_parts(iter(rows)), start=1):
                _fill(book.add_worksheet(name if number == 1 else f"{name} {number}"), part, styles)
    return file.getvalue()


def _parts(rows: Iterator[Row]) -> Iterator[Iterator[Row]]:
    """The rows in parts that each fit a sheet."""
    for first in rows:
        yield chain([first], islice(rows, _MOST_ROWS - 1))


def _fill(sheet: Any, rows: Iterator[Row], styles: dict[str, Any]) -> None:
    sheet.freeze_panes(1, 1)
    for number, row in enumerate(rows, start=1):
        if number == 1:
            for column, (key, value) in enumerate(row.items()):
                width = len(value) if isinstance(value := joined(value), str) else 0
                sheet.set_column(column, column, min(max(len(key), width, 14) + 2, 100))
                sheet.write_string(0, column, key, styles["head"])
        for column, cell in enumerate(row.values()):
            value, mark = cell if isinstance(cell, Marked) else (joined(cell), "")
            if isinstance(value, int | float) and not isinstance(value, bool):
                sheet.write_number(number, column, value, styles.get(mark))
            elif value not in (None, ""):
                sheet.write_string(number, column, str(value)[:_LONGEST_TEXT], styles.get(mark))
