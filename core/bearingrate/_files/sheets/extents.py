"""Find how far the filled cells of each worksheet reach, before the worksheet is loaded.

The workbook library takes memory for every cell up to the farthest one. So `workbook` measures a
file with these functions first, and `size_limits` refuses one that is too large. A *package* is the
zip archive that a workbook is, and a *part* is a file in it.
"""

import re
from collections.abc import Collection
from contextlib import suppress
from xml.parsers import expat
from zipfile import ZipFile

from .marks import related_parts
from .marks_xlsb import xlsb_filled_cells, xlsb_worksheet_parts
from .marks_xlsx import column_index, xlsx_worksheet_parts
from .size_limits import Extent

# The start tag of an xlsx cell that has content. A cell with only a format is <c .../> or <c></c>.
_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c [^>]*?\br=["']([A-Z]{1,7})(\d{1,12})[^>]*(?<!/)>(?!\s*</)"""
)


def office_extents(package: ZipFile, names: Collection[str]) -> dict[str, Extent]:
    """Return the extent of each named worksheet of an xlsx, xlsm or xlsb file."""
    workbook = related_parts(package, "")["officeDocument"]
    if workbook.endswith(".bin"):
        parts, measure = xlsb_worksheet_parts(package, workbook), _xlsb_extent
    else:
        parts, measure = xlsx_worksheet_parts(package, workbook), _xlsx_extent
    return {name: measure(package, parts[name]) for name in names}


def unlisted_extents(package: ZipFile) -> dict[str, Extent]:
    """Return the extent of each xlsx worksheet by its part, for a file whose index is damaged."""
    parts = (part for part in package.namelist() if "worksheets/" in part)
    return {part: _xlsx_extent(package, part) for part in parts}


def _xlsx_extent(package: ZipFile, part: str) -> Extent:
    """Return the extent of an xlsx worksheet, by a search of its XML in chunks."""
    extent = Extent()
    with package.open(part) as stream:
        while chunk := stream.read(1 << 22):
            cells = _FILLED_CELL.findall(chunk + stream.readline(200))
            if not cells:
                continue
            lowest = max(cells, key=lambda cell: int(cell[1]))
            last_rows = dict(cells)
            rightmost = max(last_rows.items(), key=lambda cell: (len(cell[0]), cell[0]))
            places = [
                (int(row) - 1, column_index(letters.decode()))
                for letters, row in (lowest, rightmost)
            ]
            extent = extent.with_cells(len(cells), *places)
    return extent


def _xlsb_extent(package: ZipFile, part: str) -> Extent:
    """Return the extent of an xlsb worksheet."""
    places = list(xlsb_filled_cells(package.read(part)))
    return Extent().with_cells(len(places), *places) if places else Extent()


def ods_extents(package: ZipFile) -> dict[str, Extent]:
    """Return the extent of every worksheet of an ods file."""
    scan, parser = _OdsExtentScanner(), expat.ParserCreate()
    parser.StartElementHandler = scan.start
    # The workbook library reads some files that are not sound XML, so those are measured in part.
    with package.open("content.xml") as stream, suppress(expat.ExpatError, ValueError):
        parser.ParseFile(stream)
    return scan.extents


class _OdsExtentScanner:
    """Follows the rows and cells of an ods file, each of which may stand for many equal ones."""

    def __init__(self) -> None:
        self.extents: dict[str, Extent] = {}
        self.worksheet = ""
        self.rows_so_far = self.columns_so_far = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Handle an XML start tag: move to the next row or cell, and count a filled cell."""
        if tag == "table:table":
            self.worksheet, self.rows_so_far = attributes.get("table:name", ""), 0
            self.extents[self.worksheet] = Extent()
        elif tag == "table:table-row":
            self.rows_so_far += int(attributes.get("table:number-rows-repeated", 1))
            self.columns_so_far = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.columns_so_far += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes or "table:formula" in attributes:
                # A repeated cell counts once, so that a small file cannot ask for much memory.
                place = self.rows_so_far - 1, self.columns_so_far - 1
                self.extents[self.worksheet] = self.extents[self.worksheet].with_cells(1, place)
