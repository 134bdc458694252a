"""A CSV file, a JSON file or a workbook as rows of cells."""

import re
from collections.abc import Collection, Mapping
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from bearingrate._files.text import decoded, read_bytes
from bearingrate._kernel.quantities import notices
from bearingrate._kernel.quantities.errors import InputError

from .bulk import Bulk, split_off
from .cells import Place, Score, SheetCell
from .quotes import checked_rows, unchecked_rows
from .records import is_json, json_rows
from .size_limits import MOST_COLUMNS, refuse_size

_DELIMITERS = "\t;,|"


class CellGrid(NamedTuple):
    """An empty cell is "". `delimiter` is None for a workbook or for JSON.

    An error or a time is the text that a CSV file would hold. `merged` gives, for each cell that
    is covered by a merged one, the place that its value comes from. `hidden` rows count from 0.
    If it `is_records`, the first row alone holds the headers. The `bulk` follows the `rows`.
    """

    rows: list[list[SheetCell]]
    delimiter: str | None
    place: tuple[str, ...] = ()
    merged: Mapping[Place, Place] = {}
    hidden: Collection[int] = ()
    is_records: bool = False
    bulk: Bulk | None = None


def read_grid(
    path: Path, score: Score, sheet: str | None, encoding: str | None, in_bulk: bool = False
) -> CellGrid:
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):  # by content, as names can lie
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
        and decoded(data, encoding, path).isascii()
    ):
        notices.warn_unused(f"{path}: --encoding", "the file reads the same without it")
    text = decoded(data, encoding, path, partial(_known_headers, score))
    if is_json(path, text):
        return CellGrid(json_rows(path, text, refuse_size), None, is_records=True)
    return _delimited(path, text, score, in_bulk)


def _known_headers(score: Score, text: str) -> int:
    lines = text.splitlines()[:60]
    return sum(score([cell.strip() for cell in re.split('[\t;,|"]', line)]) for line in lines)


def _without_empty_end(text: str) -> str:
    """Drop the last lines if they hold only delimiters, as formatted empty rows are saved."""
    end = text.find("\n", len(text.rstrip(_DELIMITERS + " \n")))
    return text if end < 0 else text[: end + 1]


def _delimited(path: Path, text: str, score: Score, in_bulk: bool) -> CellGrid:
    if "\0" in text:
        raise InputError("this is neither text nor a workbook; save it as CSV or xlsx")
    text = _without_empty_end(text)
    refuse_size(text.count("\n") - 1, 1)

    def fitness(delimiter: str) -> tuple[int, int]:
        rows = list(islice(unchecked_rows(text[:100_000], delimiter), 60))
        return max(((score(row), len(row)) for row in rows), default=(0, 0))

    if declared := re.match(r'"?sep=(.)"?\n', text):  # Excel's own first line
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = max(_DELIMITERS, key=fitness)
    text, bulk = split_off(text, delimiter) if in_bulk else (text, None)
    rows = checked_rows(path, text, delimiter)
    for row in rows:
        if len(row) > MOST_COLUMNS and not any(row[MOST_COLUMNS:]):
            del row[MOST_COLUMNS:]
    refuse_size(len(rows) - 1, max(map(len, rows), default=0))
    return CellGrid(rows, delimiter, bulk=bulk and bulk._replace(first=len(rows) + 1))
