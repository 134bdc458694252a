"""One worksheet of a workbook as rows of cells."""

import datetime
import io
import logging
import re
import struct
import zipfile
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from bearingrate._kernel.quantities import notices
from bearingrate._kernel.quantities.errors import (
    InputError,
    at,
    join_words,
    shortened,
    unknown_name_text,
)
from bearingrate._kernel.quantities.shell import shell_word

from .cells import Place, Score, SheetCell, clock_text
from .extents import ods_extents, office_extents, unlisted_extents
from .marks import Marks, related_parts
from .marks_ods import ods_marks
from .marks_xlsb import xlsb_marks
from .marks_xlsx import xlsx_marks
from .size_limits import MOST_UNPACKED, Extent, refuse_extent, refuse_size

_LOG = logging.getLogger("bearingrate")
_ODS_DURATION = re.compile(r"PT(\d{1,9})H(\d\d?)M(\d\d?(?:\.\d{1,9})?)S")
# What our own look into a workbook raises if the file is not as its standard says.
_DAMAGED = (LookupError, ValueError, struct.error, ExpatError, ParseError, zipfile.BadZipFile)


class Worksheet(NamedTuple):
    """`merged` and `hidden_rows` are as in a `Grid`."""

    name: str
    rows: list[list[SheetCell]]
    merged: Mapping[Place, Place]
    hidden_rows: Collection[int]


def read_worksheet(path: Path, data: bytes, score: Score, wanted: str | None) -> Worksheet:
    """Read the `wanted` worksheet, or else the one visible worksheet that holds a table."""
    try:
        _refuse_extents(_extents_before_opening(data))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        visible, hidden = _worksheet_names(book)
        names = _candidates(visible, hidden, wanted)
        _refuse_extents(_extents_before_loading(data, names))
        sheets = {name: book.get_sheet_by_name(name) for name in names}
        grids = {name: _cells(sheet) for name, sheet in sheets.items()}
    except (CalamineError, zipfile.BadZipFile, OSError, RuntimeError, EOFError) as error:
        fix = "open it and save it again, without a password"
        raise InputError(f"this workbook cannot be read ({error}); {fix}") from None
    name = _name_of_the_table(grids, score)
    unread = [repr(other) for other in visible if other != name]
    unread += [f"the hidden {other!r}" for other in hidden if other != name]
    if unread and wanted is None:
        notices.warn(
            f"{path}: the worksheet {name!r} is read, and not "
            f"{shortened(join_words(unread, 'or'), 200)}; --sheet chooses another"
        )
    else:
        _LOG.info("%s: the worksheet %r is read", path, name)
    rows, marks = grids[name], _marks(path, data, name)
    _apply(marks, rows)
    merged = _spread(sheets[name].merged_cell_ranges or marks.merges, rows)
    return Worksheet(name, rows, merged, marks.hidden)


def _extents_before_opening(data: bytes) -> dict[str, Extent]:
    """Measure an xls or ods file, as the library loads all its worksheets when it opens it."""
    if not data.startswith(b"PK"):
        from .marks_xls import xls_extents

        with suppress(*_DAMAGED):
            return xls_extents(data)
        return {}
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        if sum(part.file_size for part in package.infolist()) > MOST_UNPACKED:
            most = f"{MOST_UNPACKED // 10**6:,} MB"
            raise InputError(f"this workbook unpacks to over {most}; split it, or save it as CSV")
        return ods_extents(package) if "content.xml" in package.namelist() else {}


def _extents_before_loading(data: bytes, names: Sequence[str]) -> dict[str, Extent]:
    """Measure the named worksheets of an xlsx, xlsm or xlsb file."""
    if not data.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        try:
            return office_extents(package, names)
        except _DAMAGED:
            return unlisted_extents(package)


def _refuse_extents(extents: Mapping[str, Extent]) -> None:
    for name, extent in extents.items():
        with at(f"sheet {name!r}"):
            refuse_extent(extent)


def _worksheet_names(book: CalamineWorkbook) -> tuple[list[str], list[str]]:
    """Return the names of the visible worksheets, and those of the hidden ones."""
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    return visible, [sheet.name for sheet in sheets if sheet.name not in visible]


def _sheet_options(names: Sequence[str]) -> str:
    return join_words((f"--sheet {shell_word(name, 'NAME')}" for name in names), "or")


def _candidates(visible: list[str], hidden: list[str], wanted: str | None) -> list[str]:
    """Return the worksheets that may be read. A hidden one is read only if it is named."""
    if wanted is not None:
        names = [name for name in (*visible, *hidden) if name.casefold() == wanted.casefold()]
        if not names:
            raise InputError(unknown_name_text("sheet", wanted, [*visible, *hidden]))
        return names
    if hidden and not visible:
        raise InputError(f"every worksheet is hidden; choose one with {_sheet_options(hidden)}")
    if not visible:
        raise InputError("there is nothing in it; check the file")
    return visible


def _name_of_the_table(grids: Mapping[str, list[list[SheetCell]]], score: Score) -> str:
    scores = {name: max(map(score, rows[:60]), default=0) for name, rows in grids.items()}
    tables = [name for name in grids if scores[name] > 1]
    tables = tables or [name for name in grids if scores[name]]  # lives may be one column
    if len(tables) > 1:
        raise InputError(
            f"{len(tables)} sheets hold tables, {join_words(map(repr, tables))}; "
            f"choose one with {_sheet_options(tables)}"
        )
    return next(iter(tables or [name for name in grids if grids[name]] or grids))


def _marks(path: Path, data: bytes, sheet: str) -> Marks:
    try:
        if not data.startswith(b"PK"):
            from .marks_xls import xls_marks

            return xls_marks(data, sheet)
        with zipfile.ZipFile(io.BytesIO(data)) as package:
            if "content.xml" in package.namelist():
                return ods_marks(package, sheet, refuse_size)
            workbook = related_parts(package, "")["officeDocument"]
            if workbook.endswith(".bin"):
                return xlsb_marks(package, workbook, sheet)
            return xlsx_marks(package, workbook, sheet)
    except InputError:
        raise
    except _DAMAGED:
        notices.warn_of_doubt(
            f"{path}: this workbook cannot be checked for errors, formats and hidden rows, so an "
            "error may be read as an empty cell; open it and save it again as xlsx"
        )
        return Marks()


def _apply(marks: Marks, rows: list[list[SheetCell]]) -> None:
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
    refuse_size(height, width)
    rows += ([] for _ in range(height - len(rows)))
    for cells in rows:
        cells += [""] * (width - len(cells))
    for (row, column), text in marks.errors.items():
        rows[row][column] = text


def _spread(merges: list[tuple[Place, Place]], rows: list[list[SheetCell]]) -> dict[Place, Place]:
    """Give each cell of a merged range the range's value, and say which cells took it."""
    covered = {}
    for (top, left), (bottom, right) in merges:
        for row in range(top, min(bottom + 1, len(rows))):
            for column in range(left, min(right + 1, len(rows[row]))):
                if (row, column) != (top, left):
                    rows[row][column] = rows[top][left]
                    covered[row, column] = (top, left)
    return covered


def _cells(sheet: Any) -> list[list[SheetCell]]:
    refuse_size(sheet.total_height, sheet.total_width)
    rows = sheet.to_python(skip_empty_area=False)
    return [row if row.count("") == len(row) else list(map(_cell, row)) for row in rows]


def _cell(value: Any) -> SheetCell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.timedelta):
        return clock_text(value.total_seconds())
    if isinstance(value, str) and (parts := _ODS_DURATION.fullmatch(value)):
        return clock_text(3600 * int(parts[1]) + 60 * int(parts[2]) + float(parts[3]))
    return str(value).strip()
