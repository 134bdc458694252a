"""Split CSV text into rows for `grid`, and check that no stray quote has joined rows or cells.

In CSV a quote at the start of a cell takes in everything up to the next quote. Two stray quotes,
such as two ditto marks, make a valid file, so the csv module's strict mode does not find them.
"""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path
from statistics import median_high
from typing import Any

from bearingrate._kernel.quantities import notices
from bearingrate._kernel.quantities.errors import InputError, at

from .headers import unit_in

_NUMBER = re.compile(r"\s*[-+]?[.,]?\d")
_DIGITS_THEN_LETTERS = re.compile(r"\s*\d+(?![eE][-+]?\d)([^\W\d][^\s\"]*)")
_SAMPLED_ROWS = 200
_FIX = "remove the quote or close it, and write out what a ditto mark stands for"


def _reader(text: str, delimiter: str) -> Any:
    """Return a reader of the csv module for the text."""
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
    """Return the cells of each row. Refuse a row in which a stray quote has taken in others.

    Where the quotes may be meant, keep the row and warn.
    """
    rows = list(unchecked_rows(text, delimiter))
    if '"' not in text:
        return rows
    lines = text.split("\n")
    width = _usual_width(rows, lines, delimiter)
    reader, first_line = _reader(text, delimiter), 0
    for number, cells in enumerate(reader, start=1):
        row_lines, first_line = lines[first_line : reader.line_num], reader.line_num
        is_last = number == len(rows)
        if not (is_last or len(row_lines) > 1 or len(cells) < width):
            continue
        with at(f"row {number}"):
            if is_last and _is_left_open(row_lines, delimiter):
                if re.search(f"[\n{re.escape(delimiter)}]", cells[-1].rstrip("\n ")):
                    raise InputError(f"a quote opens here and is never closed; {_FIX}")
                rows[-1][-1] = rows[-1][-1] or '"'  # a ditto mark in the file's last cell
            check = _check_joined_lines if len(row_lines) > 1 else _check_joined_cells
            if warning := check(cells, row_lines, delimiter, width):
                notices.warn_of_doubt(
                    f"{path}: in row {number} {warning}; if not, remove the quotes"
                )
    return rows


def _usual_width(rows: list[list[str]], lines: list[str], delimiter: str) -> int:
    """Return the number of cells that most rows have, apart from titles and joined lines."""
    single_line_rows = (row for row in rows[:_SAMPLED_ROWS] if "\n" not in "".join(row))
    widths = [len(row) for row in single_line_rows if len(row) > 1]
    widest_line = max(line.count(delimiter) + 1 for line in lines[:_SAMPLED_ROWS])
    return min(median_high(widths), widest_line) if widths else widest_line


def _is_left_open(lines: list[str], delimiter: str) -> bool:
    """Return whether a quote is still open after these lines, and would take in the next."""
    return len(list(unchecked_rows("\n".join([*lines, "next"]), delimiter))) == 1


def _is_between_ditto_marks(cell: str, delimiter: str) -> bool:
    """Return whether the quotes around a cell's text each stood alone in a cell."""
    text = cell.strip(" ")
    return text.startswith((delimiter, "\n")) and text.endswith((delimiter, "\n"))


def _check_joined_cells(cells: list[str], lines: list[str], delimiter: str, width: int) -> str:
    """Refuse a short row in which two ditto marks have joined cells.

    Return a warning's text if the row would be full without its quotes, or else "".
    """
    if len(cells) >= width:
        return ""
    if any(_is_between_ditto_marks(cell, delimiter) for cell in cells):
        raise InputError(f"two quotes join several cells into one; {_FIX}")
    if lines[0].count(delimiter) + 1 == width:
        return "quotes join several cells, which are taken to be one"
    return ""


def _is_number(text: str) -> bool:
    """Return whether text starts with a number. 2kN does, but a code such as 2RS does not."""
    if code := _DIGITS_THEN_LETTERS.match(text):
        return unit_in(code[1]) is not None
    return _NUMBER.match(text) is not None


def _check_joined_lines(cells: list[str], lines: list[str], delimiter: str, width: int) -> str:
    """Refuse a row of several lines if they look like separate rows.

    Return a warning's text if they only may be separate rows, or else "".
    """
    has_full_lines = sum(line.count(delimiter) + 1 >= width for line in lines) > 1
    lines_with_numbers = sum(any(map(_is_number, line.split(delimiter))) for line in lines)
    # If one line has all the numbers of a full row, the other lines are only words.
    is_row_with_note = lines_with_numbers == 1 and len(cells) == width
    may_be_rows = has_full_lines and width > 1 and not is_row_with_note
    for cell in cells:
        if "\n" not in cell:
            continue
        inner_lines = [line.split(delimiter) for line in cell.split("\n")]
        has_number = any(_is_number(part) for parts in inner_lines for part in parts)
        holds_full_line = any(len(parts) >= width for parts in inner_lines)
        looks_like_rows = has_number and (has_full_lines or holds_full_line)
        if looks_like_rows or (has_full_lines and _is_between_ditto_marks(cell, delimiter)):
            raise InputError(
                f"a quote opens here and joins {len(lines)} lines that look like rows; {_FIX}. "
                "If they are one cell, remove its line breaks"
            )
        may_be_rows |= has_number and delimiter in cell
    return f"quotes join {len(lines)} lines, which are taken to be one row" if may_be_rows else ""
