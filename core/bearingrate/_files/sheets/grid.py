"""A CSV file or a workbook as rows of cells."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ..._model.errors import InputError, listed, unknown
from ..text import MOST_BYTES, decoded, read_bytes

MOST_ROWS = 1_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 50_000_000
MOST_UNPACKED = 5 * MOST_BYTES

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

Cell = str | float
Score = Callable[[list[Cell]], int]
"""How many cells of a row are the headers of known columns."""

_CELL_REFERENCE = re.compile(rb"""<(?:\w+:)?c [^>]*?\br=["']([A-Z]+)(\d+)""")
_REPEATED = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{5,})["'][^>]*office:value""")


class Grid(NamedTuple):
    """An empty cell is "". `delimiter` is None for a workbook."""

    rows: list[list[Cell]]
    delimiter: str | None
    place: tuple[str, ...] = ()


def read_grid(path: Path, score: Score, sheet: str | None, encoding: str | None) -> Grid:
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):  # by content, as names can lie
        return _workbook(data, score, sheet)
    return _delimited(decoded(data, encoding, path), score)


def _refuse_size(rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        limits = f"{MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns and {MOST_CELLS:,} cells"
        raise InputError(f"a sheet has at most {limits}; split it, or delete far-off cells")


def _parsed(text: str, delimiter: str) -> Iterator[list[Any]]:
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=False)
    try:
        for row in reader:
            yield [cell.strip() for cell in row]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; check its quotes") from None


def _delimited(text: str, score: Score) -> Grid:
    if "\0" in text:
        raise InputError("this is neither text nor a workbook; save it as CSV or xlsx")
    _refuse_size(text.count("\n") - 1, 1)

    def fitness(delimiter: str) -> tuple[int, int]:
        rows = list(islice(_parsed(text[:100_000], delimiter), 60))
        return max(((score(row), len(row)) for row in rows), default=(0, 0))

    if declared := re.match(r'"?sep=(.)"?\n', text):  # Excel's own first line
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = max("\t;,|", key=fitness)
    rows = list(_parsed(text, delimiter))
    _refuse_size(len(rows) - 1, max(map(len, rows), default=0))
    return Grid(rows, delimiter)


def _refuse_large_package(data: bytes) -> None:
    """Look inside before the reader does, as it makes room for every cell up to the farthest."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        if sum(part.file_size for part in package.infolist()) > MOST_UNPACKED:
            most = f"{MOST_UNPACKED // 10**6:,} MB"
            raise InputError(f"this workbook unpacks to over {most}; split it, or save it as CSV")
        for name in package.namelist():
            if "worksheets/" not in name and name != "content.xml":
                continue
            rows = columns = 0
            with package.open(name) as part:
                while chunk := part.read(1 << 22):
                    chunk += part.readline(200)
                    if cells := _CELL_REFERENCE.findall(chunk):
                        rows = max(rows, *(int(row) for _, row in cells))
                        letters = max({letters for letters, _ in cells}, key=lambda w: (len(w), w))
                        columns = max(
                            columns, sum((c - 64) * 26**n for n, c in enumerate(letters[::-1]))
                        )
                    columns = max([columns, *map(int, _REPEATED.findall(chunk))])
                    _refuse_size(rows, columns)


def _workbook(data: bytes, score: Score, wanted: str | None) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            _refuse_large_package(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names
        if wanted is not None:
            names = [name for name in names if name.casefold() == wanted.casefold()]
            if not names:
                raise InputError(unknown("sheet", wanted, book.sheet_names))
        grids = {name: _cells(book.get_sheet_by_name(name)) for name in names}
    except (CalamineError, zipfile.BadZipFile, OSError, RuntimeError, EOFError) as error:
        mend = "open it and save it again, without a password"
        raise InputError(f"this workbook cannot be read ({error}); {mend}") from None
    tables = [name for name, rows in grids.items() if any(score(row) > 1 for row in rows[:60])]
    if len(tables) > 1:
        options = listed((f'--sheet "{name}"' for name in tables), "or")
        raise InputError(f"{len(tables)} sheets hold tables; choose one with {options}")
    name = next(iter(tables or [name for name in grids if grids[name]] or names), "")
    return Grid(grids.get(name, []), None, (f"sheet {name!r}",))


def _cells(sheet: Any) -> list[list[Cell]]:
    """Each cell of a merged range has the range's value."""
    _refuse_size(sheet.total_height, sheet.total_width)
    rows = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if top < len(rows) and left < len(rows[top]):
            for row in rows[top : bottom + 1]:
                row[left : right + 1] = [rows[top][left]] * len(row[left : right + 1])
    return rows


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value).strip()
