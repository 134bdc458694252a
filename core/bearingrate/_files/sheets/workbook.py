"""Read one worksheet of a workbook (xlsx, xlsm, xlsb, xls or ods) as rows of cells.

`grid` calls `read_worksheet`. The library calamine reads the values. Before that, `extents`
measures the worksheets, so that a huge one is refused. Afterwards the *marks* are added, which are
the errors, formats and hidden rows that calamine leaves out (see `marks`).
"""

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

from .cells import CellPlace, HeaderScore, SheetCell, clock_text
from .extents import ods_extents, office_extents, unlisted_extents
from .marks import Marks, related_parts
from .marks_ods import ods_marks
from .marks_xlsb import xlsb_marks
from .marks_xlsx import xlsx_marks
from .size_limits import MOST_UNPACKED, Extent, refuse_extent, refuse_size

_LOG = logging.getLogger("bearingrate")
_ODS_DURATION = re.compile(r"PT(\d{1,9})H(\d\d?)M(\d\d?(?:\.\d{1,9})?)S")
# What our own look into a workbook raises if the file is not as its standard says.
_DAMAGE_ERRORS = (LookupError, ValueError, struct.error, ExpatError, ParseError, zipfile.BadZipFile)


class Worksheet(NamedTuple):
    """The cells of a worksheet. `merged` and `hidden_rows` are as in a `CellGrid`."""

    name: str
    rows: list[list[SheetCell]]
    merged: Mapping[CellPlace, CellPlace]
    hidden_rows: Collection[int]


def read_worksheet(path: Path, data: bytes, score: HeaderScore, wanted: str | None) -> Worksheet:
    """Read the `wanted` worksheet, or else the one visible worksheet that holds a table.

    If none is `wanted`, warn of the worksheets that are not read.
    """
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
    rows, marks = grids[name], _read_marks(path, data, name)
    _apply_marks(marks, rows)
    merged = _fill_merged_cells(sheets[name].merged_cell_ranges or marks.merges, rows)
    return Worksheet(name, rows, merged, marks.hidden)


def _extents_before_opening(data: bytes) -> dict[str, Extent]:
    """Measure an xls or ods file, as the library loads all its worksheets when it opens it.

    Also refuse any zip archive (it starts with "PK") that unpacks to too many bytes. The result is
    empty for other kinds of workbook, and for a damaged xls file.
    """
    if not data.startswith(b"PK"):
        from .marks_xls import xls_extents

        with suppress(*_DAMAGE_ERRORS):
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
        except _DAMAGE_ERRORS:
            return unlisted_extents(package)


def _refuse_extents(extents: Mapping[str, Extent]) -> None:
    """Raise `InputError`, with the worksheet's name, if one of them is too large."""
    for name, extent in extents.items():
        with at(f"sheet {name!r}"):
            refuse_extent(extent)


def _worksheet_names(book: CalamineWorkbook) -> tuple[list[str], list[str]]:
    """Return the names of the visible worksheets, and those of the hidden ones."""
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    return visible, [sheet.name for sheet in sheets if sheet.name not in visible]


def _sheet_options(names: Sequence[str]) -> str:
    """Return the --sheet options for these worksheets, joined by "or"."""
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


def _name_of_the_table(grids: Mapping[str, list[list[SheetCell]]], score: HeaderScore) -> str:
    """Return the name of the worksheet that holds a table. Raise an error if several do.

    If none has a known header, return the first that is not empty, or else the first.
    """
    scores = {name: max(map(score, rows[:60]), default=0) for name, rows in grids.items()}
    tables = [name for name in grids if scores[name] > 1]
    # A list of tested lives may have only one column.
    tables = tables or [name for name in grids if scores[name]]
    if len(tables) > 1:
        raise InputError(
            f"{len(tables)} sheets hold tables, {join_words(map(repr, tables))}; "
            f"choose one with {_sheet_options(tables)}"
        )
    if tables:
        return tables[0]
    filled = [name for name in grids if grids[name]]
    return next(iter(filled or grids))


def _read_marks(path: Path, data: bytes, sheet: str) -> Marks:
    """Return the marks of a worksheet. If the file is damaged, warn and return empty marks."""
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
    except _DAMAGE_ERRORS:
        notices.warn_of_doubt(
            f"{path}: this workbook cannot be checked for errors, formats and hidden rows, so an "
            "error may be read as an empty cell; open it and save it again as xlsx"
        )
        return Marks()


def _apply_marks(marks: Marks, rows: list[list[SheetCell]]) -> None:
    """Put the formatted numbers and the errors into `rows`."""
    for (row, column), number_format in marks.formats.items():
        if row < len(rows) and column < len(rows[row]):
            cell = rows[row][column]
            if isinstance(cell, float):
                rows[row][column] = number_format.apply(cell)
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


def _fill_merged_cells(
    merges: list[tuple[CellPlace, CellPlace]], rows: list[list[SheetCell]]
) -> dict[CellPlace, CellPlace]:
    """Copy each merged range's value to all its cells.

    Return, for each cell that was covered, the place that its value came from.
    """
    covered = {}
    for (top, left), (bottom, right) in merges:
        for row in range(top, min(bottom + 1, len(rows))):
            for column in range(left, min(right + 1, len(rows[row]))):
                if (row, column) != (top, left):
                    rows[row][column] = rows[top][left]
                    covered[row, column] = (top, left)
    return covered


def _cells(sheet: Any) -> list[list[SheetCell]]:
    """Return the cells of a worksheet that calamine has loaded."""
    refuse_size(sheet.total_height, sheet.total_width)
    rows = sheet.to_python(skip_empty_area=False)
    return [row if row.count("") == len(row) else list(map(_cell, row)) for row in rows]


def _cell(value: Any) -> SheetCell:
    """Return a value from calamine as a float or as text. A duration becomes h:mm:ss."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.timedelta):
        return clock_text(value.total_seconds())
    if isinstance(value, str) and (parts := _ODS_DURATION.fullmatch(value)):
        return clock_text(3600 * int(parts[1]) + 60 * int(parts[2]) + float(parts[3]))
    return str(value).strip()
