"""Read a CSV file, a JSON file or a workbook as a *grid*: plain rows of cells.

This is the first stage of reading any spreadsheet. It tells the kinds of file apart, and guesses
the encoding and the delimiter of a text file. `table` then finds the header and the data.
"""

import re
from collections.abc import Collection, Mapping
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from bearingrate._files.text import decode_text, read_bytes
from bearingrate._kernel.quantities import notices
from bearingrate._kernel.quantities.errors import InputError

from .bulk import BulkRows, split_head_and_bulk
from .cells import CellPlace, HeaderScore, SheetCell
from .csv_rows import checked_rows, unchecked_rows
from .json_rows import is_json, json_rows
from .size_limits import MOST_COLUMNS, refuse_size

_DELIMITERS = "\t;,|"
# The first bytes of a zip archive (xlsx, xlsm, xlsb and ods), and of an xls file.
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class CellGrid(NamedTuple):
    """The cells of a file. An error or a time is the text that a CSV file would hold."""

    rows: list[list[SheetCell]]  # an empty cell is ""
    delimiter: str | None  # None for a workbook or for JSON
    place: tuple[str, ...] = ()  # names the worksheet in messages
    # For each cell that a merged cell covers, the place that its value comes from.
    merged: Mapping[CellPlace, CellPlace] = {}
    hidden: Collection[int] = ()  # the hidden rows, counted from 0
    is_records: bool = False  # True for JSON, where the first row alone holds the headers
    bulk: BulkRows | None = None  # rows of plain numbers that follow `rows`


def read_grid(
    path: Path, score: HeaderScore, sheet: str | None, encoding: str | None, in_bulk: bool = False
) -> CellGrid:
    """Return the cells of a file, and warn of any option that has no effect on it.

    `score` counts the known headers in a row. The worksheet, encoding and delimiter that give the
    most are chosen. With `in_bulk`, the tail of a long file of numbers is read at once.
    """
    data = read_bytes(path)
    if data.startswith(_WORKBOOK_SIGNATURES):  # by content, as the file's suffix may be wrong
        if encoding is not None:
            notices.warn_unused(f"{path}: --encoding", "a workbook states its own")
        from .workbook import read_worksheet

        name, rows, merged, hidden = read_worksheet(path, data, score, sheet)
        return CellGrid(rows, None, (f"sheet {name!r}",), merged, hidden)
    if sheet is not None:
        notices.warn_unused(f"{path}: --sheet {sheet}", "this is a text file, and not a workbook")
    if (
        encoding is not None
        and data.isascii()
        and b"\0" not in data
        and decode_text(data, encoding, path).isascii()
    ):
        notices.warn_unused(f"{path}: --encoding", "the file reads the same without it")
    text = decode_text(data, encoding, path, partial(_count_known_headers, score))
    if is_json(path, text):
        return CellGrid(json_rows(path, text, refuse_size), None, is_records=True)
    return _read_delimited(path, text, score, in_bulk)


def _count_known_headers(score: HeaderScore, text: str) -> int:
    """Return how many known headers the first lines hold, whatever their delimiter."""
    lines = text.splitlines()[:60]
    return sum(score([cell.strip() for cell in re.split('[\t;,|"]', line)]) for line in lines)


def _without_empty_end(text: str) -> str:
    """Drop the last lines if they hold only delimiters, as formatted empty rows are saved."""
    end = text.find("\n", len(text.rstrip(_DELIMITERS + " \n")))
    return text if end < 0 else text[: end + 1]


def _read_delimited(path: Path, text: str, score: HeaderScore, in_bulk: bool) -> CellGrid:
    """Return the cells of a CSV or similar text file, finding its delimiter first."""
    if "\0" in text:
        raise InputError("this is neither text nor a workbook; save it as CSV or xlsx")
    text = _without_empty_end(text)
    refuse_size(text.count("\n") - 1, 1)

    def fitness(delimiter: str) -> tuple[int, int]:
        """Return the count of known headers and of cells in the best row, with this delimiter."""
        rows = list(islice(unchecked_rows(text[:100_000], delimiter), 60))
        return max(((score(row), len(row)) for row in rows), default=(0, 0))

    if declared := re.match(r'"?sep=(.)"?\n', text):  # Excel's own first line
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = max(_DELIMITERS, key=fitness)
    bulk = None
    if in_bulk:
        text, bulk = split_head_and_bulk(text, delimiter)
    rows = checked_rows(path, text, delimiter)
    for row in rows:
        if len(row) > MOST_COLUMNS and not any(row[MOST_COLUMNS:]):
            del row[MOST_COLUMNS:]
    refuse_size(len(rows) - 1, max(map(len, rows), default=0))
    return CellGrid(rows, delimiter, bulk=bulk and bulk._replace(first=len(rows) + 1))
