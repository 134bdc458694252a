"""Writes rows as an xlsx workbook, for `save`: numbers as numbers, and users' text as text."""

import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from itertools import chain, islice
from typing import Any, NamedTuple

import xlsxwriter

from bearingrate._report.records import Row, join_if_list

_MOST_ROWS = 1_048_575  # that Excel allows in a worksheet, below the header
_LONGEST_TEXT = 32_000  # characters; Excel allows 32,767 in a cell
# A flagged number gets a sign as well as a colour, because a printer may not show colours.
_MARK_STYLES = {
    "outside": {"bg_color": "#FCE4D6", "num_format": 'General" !"'},
    "unverified": {"bg_color": "#FFF9DB", "num_format": 'General" ?"'},
}


class Marked(NamedTuple):
    """A cell's value with a status, such as `outside`, that sets its colour and sign."""

    value: Any
    mark: str


Tab = tuple[str, Iterable[Row]]
"""The name of a worksheet, and its rows."""


def workbook_bytes(tabs: Sequence[Tab]) -> bytes:
    """Return an xlsx file. A tab with too many rows goes on in further worksheets.

    A tab with no rows gets no worksheet.
    """
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # equal results give equal bytes
        styles = {mark: book.add_format(style) for mark, style in _MARK_STYLES.items()}
        styles["head"] = book.add_format({"bold": True, "bottom": 1})
        for name, rows in tabs:
            for number, part in enumerate(_split_into_worksheets(iter(rows)), start=1):
                worksheet = book.add_worksheet(name if number == 1 else f"{name} {number}")
                _write_worksheet(worksheet, part, styles)
    return file.getvalue()


def _split_into_worksheets(rows: Iterator[Row]) -> Iterator[Iterator[Row]]:
    """Yield the rows in parts that each fit a worksheet. Use up each part before the next."""
    for first in rows:
        yield chain([first], islice(rows, _MOST_ROWS - 1))


def _write_header(worksheet: Any, first_row: Row, style: Any) -> None:
    """Write the first row's keys as the header, and make each column wide enough for that row."""
    for column, (key, value) in enumerate(first_row.items()):
        text = join_if_list(value)
        text_width = len(text) if isinstance(text, str) else 0
        worksheet.set_column(column, column, min(max(len(key), text_width, 14) + 2, 100))
        worksheet.write_string(0, column, key, style)


def _write_worksheet(worksheet: Any, rows: Iterator[Row], styles: dict[str, Any]) -> None:
    """Write a header and the rows. A text is never a formula, and a very long one is cut."""
    worksheet.freeze_panes(1, 1)
    for number, row in enumerate(rows, start=1):
        if number == 1:
            _write_header(worksheet, row, styles["head"])
        for column, cell in enumerate(row.values()):
            value, mark = cell if isinstance(cell, Marked) else (join_if_list(cell), "")
            if isinstance(value, int | float) and not isinstance(value, bool):
                worksheet.write_number(number, column, value, styles.get(mark))
            elif value not in (None, ""):
                worksheet.write_string(number, column, str(value)[:_LONGEST_TEXT], styles.get(mark))
