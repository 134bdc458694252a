"""A CSV file, a JSON file or a workbook as rows of cells."""

import csv
import datetime
import io
import re
import struct
import zipfile
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from ..._quantities import notices
from ..._quantities.errors import InputError, listed, unknown
from ..text import MOST_BYTES, decoded, read_bytes
from .bulk import Bulk, split_off
from .cells import Cell, Place, clock_text
from .marks import Marks, related_parts
from .marks_ods import ods_marks
from .marks_xlsb import xlsb_marks
from .marks_xlsx import column_index, xlsx_marks
from .records import is_json, json_rows

MOST_ROWS = 1_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 50_000_000
MOST_UNPACKED = 5 * MOST_BYTES

Score = Callable[[list[Cell]], int]
"""How many cells of a row are the headers of known columns."""

_CELL_REFERENCE = re.compile(rb"""<(?:\w+:)?c [^>]*?\br=["']([A-Z]+)(\d+)""")
_REPEATED = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{5,})["'][^>]*office:value""")
_ODS_DURATION = re.compile(r"PT(\d{1,9})H(\d\d?)M(\d\d?(?:\.\d{1,9})?)S")


class Grid(NamedTuple):
    """An empty cell is "". `delimiter` is None for a workbook or for JSON.

    An error or a time is the text that a CSV file would hold. `merged` gives, for each cell that
    is covered by a merged one, the place that its value comes from. `hidden` rows count from 0.
    If it `is_records`, the first row alone holds the headers. The `bulk` follows the `rows`.
    """

    rows: list[list[Cell]]
    delimiter: str | None
    place: tuple[str, ...] = ()
    merged: Mapping[Place, Place] = {}
    hidden: Collection[int] = ()
    is_records: bool = False
    bulk: Bulk | None = None


def read_grid(
    path: Path, score: Score, sheet: str | None, encoding: str | None, in_bulk: bool = False
) -> Grid:
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):  # by content, as names can lie
        if encoding is not None:
            notices.unused(f"{path}: --encoding", "a workbook states its own")
        return _workbook(path, data, score, sheet)
    if sheet is not None:
        notices.unused(f"{path}: --sheet {sheet}", "this is a text file, and not a workbook")
    if (
        encoding is not None
        and data.isascii()
        and b"\0" not in data
        and decoded(data, encoding, path).isascii()
    ):
        notices.unused(f"{path}: --encoding", "the file reads the same without it")
    text = decoded(data, encoding, path, partial(_known_headers, score))
    if is_json(path, text):
        return Grid(json_rows(path, text, _refuse_size), None, is_records=True)
    return _delimited(text, score, in_bulk)


def _known_headers(score: Score, text: str) -> int:
    lines = text.splitlines()[:60]
    return sum(score([cell.strip() for cell in re.split('[\t;,|"]', line)]) for line in lines)


def _refuse_size(rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        limits = f"{MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns and {MOST_CELLS:,} cells"
        raise InputError(f"a sheet has at most {limits}; split it, or delete far-off cells")


def _parsed(text: str, delimiter: str) -> Iterator[list[Any]]:
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=False)
    try:
        for row in reader:
            yield list(map(str.strip, row))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; check its quotes") from None


def _delimited(text: str, score: Score, in_bulk: bool) -> Grid:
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
    text, bulk = split_off(text, delimiter) if in_bulk else (text, None)
    rows = list(_parsed(text, delimiter))
    _refuse_size(len(rows) - 1, max(map(len, rows), default=0))
    return Grid(rows, delimiter, bulk=bulk and bulk._replace(first=len(rows) + 1))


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
                        columns = max(columns, column_index(letters.decode()) + 1)
                    columns = max([columns, *map(int, _REPEATED.findall(chunk))])
                    _refuse_size(rows, columns)


def _workbook(path: Path, data: bytes, score: Score, wanted: str | None) -> Grid:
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
        sheets = {name: book.get_sheet_by_name(name) for name in names}
        grids = {name: _cells(sheet) for name, sheet in sheets.items()}
    except (CalamineError, zipfile.BadZipFile, OSError, RuntimeError, EOFError) as error:
        mend = "open it and save it again, without a password"
        raise InputError(f"this workbook cannot be read ({error}); {mend}") from None
    scores = {name: max(map(score, rows[:60]), default=0) for name, rows in grids.items()}
    tables = [name for name in grids if scores[name] > 1]
    tables = tables or [name for name in grids if scores[name]]  # lives may be one column
    if len(tables) > 1:
        options = listed((f'--sheet "{name}"' for name in tables), "or")
        raise InputError(f"{len(tables)} sheets hold tables; choose one with {options}")
    name = next(iter(tables or [name for name in grids if grids[name]] or names), "")
    if name not in grids:
        return Grid([], None)
    rows, marks = grids[name], _marks(path, data, name)
    _apply(marks, rows)
    merged = _spread(sheets[name].merged_cell_ranges or marks.merges, rows)
    return Grid(rows, None, (f"sheet {name!r}",), merged, marks.hidden)


def _marks(path: Path, data: bytes, sheet: str) -> Marks:
    try:
        if not data.startswith(b"PK"):
            from .marks_xls import xls_marks

            return xls_marks(data, sheet)
        with zipfile.ZipFile(io.BytesIO(data)) as package:
            if "content.xml" in package.namelist():
                return ods_marks(package, sheet, _refuse_size)
            workbook = related_parts(package, "")["officeDocument"]
            if workbook.endswith(".bin"):
                return xlsb_marks(package, workbook, sheet)
            return xlsx_marks(package, workbook, sheet)
    except InputError:
        raise
    except (LookupError, ValueError, struct.error, ExpatError, ParseError, zipfile.BadZipFile):
        notices.doubt(
            f"{path}: this workbook cannot be checked for errors, formats and hidden rows, so an "
            "error may be read as an empty cell; open it and save it again as xlsx"
        )
        return Marks()


def _apply(marks: Marks, rows: list[list[Cell]]) -> None:
    for (row, column), shown in marks.formats.items():
        if row < len(rows) and column < len(rows[row]):
            cell = rows[row][column]
            if isinstance(cell, float):
                rows[row][column] = shown.applied(cell)
    if not marks.errors:
        return
    # Formulas with no value may lie beyond the last cell that has one.
    height = max(len(rows), *(row + 1 for row, _ in marks.errors))
    width = max(len(rows[0]) if rows else 0, *(column + 1 for _, column in marks.errors))
    _refuse_size(height, width)
    rows += ([] for _ in range(height - len(rows)))
    for cells in rows:
        cells += [""] * (width - len(cells))
    for (row, column), text in marks.errors.items():
        rows[row][column] = text


def _spread(merges: list[tuple[Place, Place]], rows: list[list[Cell]]) -> dict[Place, Place]:
    """Give each cell of a merged range the range's value, and say which cells took it."""
    covered = {}
    for (top, left), (bottom, right) in merges:
        for row in range(top, min(bottom + 1, len(rows))):
            for column in range(left, min(right + 1, len(rows[row]))):
                if (row, column) != (top, left):
                    rows[row][column] = rows[top][left]
                    covered[row, column] = (top, left)
    return covered


def _cells(sheet: Any) -> list[list[Cell]]:
    _refuse_size(sheet.total_height, sheet.total_width)
    return [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.timedelta):
        return clock_text(value.total_seconds())
    if isinstance(value, str) and (parts := _ODS_DURATION.fullmatch(value)):
        return clock_text(3600 * int(parts[1]) + 60 * int(parts[2]) + float(parts[3]))
    return str(value).strip()
