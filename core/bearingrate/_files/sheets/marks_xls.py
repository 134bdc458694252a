"""Find the errors, formats and hidden rows of an xls worksheet (see `marks`), and its extent.

The library xlrd reads the file. `workbook` imports this module only when it meets such a file.
"""

import io
import re
import struct
from collections.abc import Sequence
from typing import Any

import xlrd

from .cells import NO_VALUE
from .marks import ERROR_CODES, UNKNOWN_ERROR, Marks
from .number_formats import style_formats
from .size_limits import Extent

# [MS-XLS] Formula, with empty text as its value: a row, a column, a style and a FormulaValue.
_EMPTY_FORMULA = re.compile(rb"\x06\x00..(....)..\x03.....\xff\xff", re.DOTALL)
# [MS-XLS] RecalcId, which names the engine that last calculated the workbook.
_CALCULATED = b"\xc1\x01\x08\x00\xc1\x01"


def _open(data: bytes, names: Sequence[str] | None, *, with_formats: bool) -> tuple[Any, list[Any]]:
    """Return the workbook, and its named worksheets or else all. ValueError if it is damaged."""
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            formatting_info=with_formats,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
        )
        return book, [book.sheet_by_name(name) for name in names or book.sheet_names()]
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, AssertionError) as error:
        raise ValueError(error) from None


def xls_extents(data: bytes) -> dict[str, Extent]:
    """Return how far the filled cells of each worksheet reach."""
    extents = {}
    for sheet in _open(data, None, with_formats=False)[1]:
        extent = Extent()
        for row in filter(sheet.row_len, range(sheet.nrows)):
            kinds = sheet.row_types(row)
            filled = len(kinds) - kinds.count(xlrd.XL_CELL_EMPTY)
            extent = extent.with_cells(filled, (row, len(kinds) - 1))
        extents[sheet.name] = extent
    return extents


def xls_marks(data: bytes, name: str) -> Marks:
    """Return the marks of the named worksheet."""
    book, [sheet] = _open(data, [name], with_formats=True)
    codes = {key: entry.format_str or "" for key, entry in book.format_map.items()}
    styles = style_formats((style.format_key for style in book.xf_list), codes)
    # A library that cannot calculate stores empty text for each formula.
    uncalculated = set()
    if _CALCULATED not in book.mem:
        uncalculated = {struct.unpack("<HH", place) for place in _EMPTY_FORMULA.findall(book.mem)}
    marks = Marks(hidden={row for row, layout in sheet.rowinfo_map.items() if layout.hidden})
    for row in range(sheet.nrows):
        cells = zip(sheet.row_types(row), sheet.row_values(row), strict=True)
        for column, (kind, value) in enumerate(cells):
            if kind == xlrd.XL_CELL_ERROR:
                marks.errors[row, column] = ERROR_CODES.get(value, UNKNOWN_ERROR)
            elif kind == xlrd.XL_CELL_TEXT and not value and (row, column) in uncalculated:
                marks.errors[row, column] = NO_VALUE
            elif kind == xlrd.XL_CELL_NUMBER:
                number_format = styles.get(sheet.cell_xf_index(row, column))
                if number_format:
                    marks.formats[row, column] = number_format
    return marks
