"""Find the errors, formats, merged cells and hidden rows of an xlsb worksheet (see `marks`).

The format is defined in [MS-XLSB]. Each part is a list of binary records. Its formulas always have
a stored value.
"""

import struct
from collections.abc import Iterator
from zipfile import ZipFile

from .cells import CellPlace
from .marks import ERROR_CODES, UNKNOWN_ERROR, Marks, related_parts
from .number_formats import NumberFormat, style_formats

# The numbers of the records, from section 2.3.
_ROW = 0
_FILLED = range(2, 12)
_NUMBERS = (2, 5, 9)
_ERRORS = (3, 11)
_FORMAT = 44
_STYLE = 47
_SHEET = 156
_MERGE = 176
_CELL_STYLES_BEGIN = 617
_NO_HEIGHT = 0x10  # fDyZero of BrtRowHdr


def xlsb_worksheet_parts(package: ZipFile, workbook: str) -> dict[str, str]:
    """Return the part of the package that holds each worksheet, by the worksheet's name."""
    parts, by_name = related_parts(package, workbook), {}
    for kind, body in _records(package.read(workbook)):
        if kind == _SHEET:
            link, end = _text(body, 8)
            if link in parts:
                by_name[_text(body, end)[0]] = parts[link]
    return by_name


def xlsb_filled_cells(worksheet: bytes) -> Iterator[CellPlace]:
    """Yield the place of each cell that holds a value or a formula."""
    row = 0
    for kind, body in _records(worksheet):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", body)
        elif kind in _FILLED:
            yield row, struct.unpack_from("<I", body)[0]


def xlsb_marks(package: ZipFile, workbook: str, sheet: str) -> Marks:
    """Return the marks of a worksheet. `workbook` is the part that lists the worksheets."""
    parts = related_parts(package, workbook)
    styles = _formats(package.read(parts["styles"])) if "styles" in parts else {}
    marks, row = Marks(), 0
    for kind, body in _records(package.read(xlsb_worksheet_parts(package, workbook)[sheet])):
        if kind == _ROW:
            row, flags = struct.unpack_from("<I7xB", body)
            if flags & _NO_HEIGHT:
                marks.hidden.add(row)
        elif kind in _ERRORS:
            column, _, code = struct.unpack_from("<IIB", body)
            marks.errors[row, column] = ERROR_CODES.get(code, UNKNOWN_ERROR)
        elif kind in _NUMBERS and styles:
            column, style = struct.unpack_from("<II", body)
            if number_format := styles.get(style & 0xFFFFFF):
                marks.formats[row, column] = number_format
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            marks.merges.append(((top, left), (bottom, right)))
    return marks


def _formats(data: bytes) -> dict[int, NumberFormat]:
    """Return the format of each style that shows more than the number, from the styles part."""
    codes, format_ids = {}, list[int]()
    for kind, body in _records(data):
        if kind == _FORMAT:
            codes[struct.unpack_from("<H", body)[0]] = _text(body, 2)[0]
        elif kind == _CELL_STYLES_BEGIN:
            format_ids.clear()  # those before it are the named styles
        elif kind == _STYLE:
            format_ids.append(struct.unpack_from("<H", body, 2)[0])
    return style_formats(format_ids, codes)


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield the kind and the body of each record in a part."""
    position = 0
    while position < len(data):
        kind, position = _seven_bit_number(data, position)
        size, position = _seven_bit_number(data, position)
        yield kind, data[position : position + size]
        position += size


def _seven_bit_number(data: bytes, position: int) -> tuple[int, int]:
    """Return the number at `position`, and the position after it.

    Each byte gives seven bits, and has its high bit set if more bytes follow.
    """
    number = 0
    for shift in (0, 7, 14, 21):
        byte = data[position]
        position += 1
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number, position


def _text(body: bytes, start: int) -> tuple[str, int]:
    """Return the string at `start`, which begins with its length, and the position after it."""
    (length,) = struct.unpack_from("<i", body, start)
    end = start + 4 + 2 * max(length, 0)
    return body[start + 4 : end].decode("utf-16-le"), end
