"""The rows of a text file, with a check that no stray quote has joined rows or cells.

In CSV a quote at the start of a cell takes in everything up to the next quote. Two stray quotes,
such as two ditto marks, make a valid file, so the csv module's strict mode does not find them.
"""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path
from statistics import median_low
from typing import Any

from ..._quantities import notices
from ..._quantities.errors import InputError

_NUMBER = re.compile(r"\s*[-+]?[.,]?\d")
_SAMPLED_ROWS = 200
_FIX = "remove the quote or close it, and write out what a ditto mark stands for"


def _reader(text: str, delimiter: str) -> Any:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def unchecked_rows(text: str, delimiter: str) -> Iterator[list[Any]]:
    """Yield the cells of each row, without the spaces around them."""
    number = 1
    try:
        for row in _reader(text, delimiter):
            yield list(map(str.strip, row))
            number += 1
    except csv.Error as error:
        raise InputError(f"{error}; check its quotes").within(f"row {number}") from None


def checked_rows(path: Path, text: str, delimiter: str) -> list[list[Any]]:
    """Return the cells of each row. Refuse a row in which a stray quote has taken in others."""
    rows = list(unchecked_rows(text, delimiter))
    if '"' not in text:
        return rows
    lines = text.split("\n")
    width = _usual_width(rows)
    reader, first_line = _reader(text, delimiter), 0
    for number, cells in enumerate(reader, start=1):
        row_lines, first_line = lines[first_line : reader.line_num], reader.line_num
        if number == len(rows) and _is_left_open(row_lines, delimiter):
            if re.search(f"[\n{re.escape(delimiter)}]", cells[-1].rstrip("\n ")):
                raise InputError(f"a quote opens here and is never closed; {_FIX}").within(
                    f"row {number}"
                )
            rows[-1][-1] = rows[-1][-1] or '"'  # a ditto mark in the file's last cell
        elif len(row_lines) > 1:
            _check_joined_lines(path, number, cells, row_lines, delimiter, width)
        elif len(cells) < width and any(_is_between_ditto_marks(c, delimiter) for c in cells):
            raise InputError(f"two quotes join several cells into one; {_FIX}").within(
                f"row {number}"
            )
    return rows


def _usual_width(rows: list[list[str]]) -> int:
    """Return the number of cells that most rows have, apart from titles and empty lines."""
    widths = [len(row) for row in rows[:_SAMPLED_ROWS] if len(row) > 1]
    if len(widths) == 2:  # a header and one row, which may be the damaged one
        return widths[0]
    return median_low(widths) if widths else 1


def _is_left_open(lines: list[str], delimiter: str) -> bool:
    """Whether a line after these would be taken into their last cell."""
    return len(list(unchecked_rows("\n".join([*lines, "next"]), delimiter))) == 1


def _is_between_ditto_marks(cell: str, delimiter: str) -> bool:
    """Whether the quotes around a cell's text each stood alone in a cell of their own."""
    text = cell.strip(" ")
    return text.startswith((delimiter, "\n")) and text.endswith((delimiter, "\n"))


def _check_joined_lines(
    path: Path, number: int, cells: list[str], lines: list[str], delimiter: str, width: int
) -> None:
    """Refuse a row of several lines if they look like rows, and warn of it if they may be."""
    full_lines = sum(line.count(delimiter) + 1 >= width for line in lines)
    for cell in (cell for cell in cells if "\n" in cell):
        inner_lines = [line.split(delimiter) for line in cell.split("\n")]
        has_number = any(_NUMBER.match(part) for parts in inner_lines for part in parts)
        holds_full_line = any(len(parts) >= width for parts in inner_lines)
        looks_like_rows = has_number and (full_lines > 1 or holds_full_line)
        if looks_like_rows or (full_lines > 1 and _is_between_ditto_marks(cell, delimiter)):
            raise InputError(
                f"a quote opens here and joins {len(lines)} lines that look like rows; {_FIX}. "
                "If they are one cell, remove its line breaks"
            ).within(f"row {number}")
        if has_number and delimiter in cell:
            notices.doubt(
                f"{path}: in row {number} quotes join {len(lines)} lines, which are read as one "
                "row; if they are several rows, remove the quotes"
            )
