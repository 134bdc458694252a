"""The marks of an xls sheet."""

import io
import re
import struct

import xlrd

from .cells import NO_VALUE
from .formats import style_formats
from .marks import ERROR_CODES, SOME_ERROR, Marks

# [MS-XLS] Formula, with empty text as its value: a row, a column, a style and a FormulaValue.
_EMPTY_FORMULA = re.compile(rb"\x06\x00..(....)..\x03.....\xff\xff", re.DOTALL)
# [MS-XLS] RecalcId, which names the engine that last calculated the workbook.
_CALCULATED = b"\xc1\x01\x08\x00\xc1\x01"


def xls_marks(data: bytes, name: str) -> Marks:
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
        )
        sheet = book.sheet_by_name(name)
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, AssertionError) as error:
        raise ValueError(error) from None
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
                marks.errors[row, column] = ERROR_CODES.get(value, SOME_ERROR)
            elif kind == xlrd.XL_CELL_TEXT and not value and (row, column) in uncalculated:
                marks.errors[row, column] = NO_VALUE
            elif kind == xlrd.XL_CELL_NUMBER and (
                shown := styles.get(sheet.cell_xf_index(row, column))
            ):
                marks.formats[row, column] = shown
    return marks
