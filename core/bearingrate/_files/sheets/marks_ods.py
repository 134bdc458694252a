"""The marks of an ods sheet, by OpenDocument 1.3 Part 3, 9.1."""

from collections.abc import Callable, Iterator
from itertools import product
from xml.parsers import expat
from zipfile import ZipFile

from .cells import NO_VALUE, Place, is_error
from .marks import SOME_ERROR, Marks, mentions

_CELLS = ("table:table-cell", "table:covered-table-cell")
_SIGNS = (rb"table:formula", rb"error", rb"percentage[\"']", rb"-spanned")


def ods_marks(package: ZipFile, sheet: str, refuse_size: Callable[[int, int], None]) -> Marks:
    scan = _Scan(sheet, refuse_size)
    if mentions(package, "content.xml", _SIGNS):
        parser = expat.ParserCreate()
        parser.StartElementHandler = scan.start
        parser.EndElementHandler = scan.end
        parser.CharacterDataHandler = scan.text
        with package.open("content.xml") as stream:
            parser.ParseFile(stream)
    return scan.marks


class _Scan:
    def __init__(self, sheet: str, refuse_size: Callable[[int, int], None]) -> None:
        self.sheet, self.refuse_size = sheet, refuse_size
        self.marks = Marks()
        self.in_sheet = self.in_comment = False
        self.row = self.column = 0
        self.rows = self.columns = 1
        self.cell: dict[str, str] = {}
        self.shown: str | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.in_sheet = attributes.get("table:name") == self.sheet
        elif not self.in_sheet:
            return
        elif tag == "table:table-row":
            self.column, self.rows = 0, int(attributes.get("table:number-rows-repeated", 1))
        elif tag in _CELLS:
            self.cell, self.shown = attributes, None
            self.columns = int(attributes.get("table:number-columns-repeated", 1))
        elif tag == "office:annotation":
            self.in_comment = True
        elif tag == "text:p" and not self.in_comment:
            self.shown = self.shown or ""

    def text(self, text: str) -> None:
        if self.shown is not None and not self.in_comment:
            self.shown += text

    def end(self, tag: str) -> None:
        if not self.in_sheet:
            return
        if tag == "table:table-row":
            self.row += self.rows
        elif tag == "office:annotation":
            self.in_comment = False
        elif tag in _CELLS:
            self._mark()
            self.column += self.columns
            self.shown = None

    def _mark(self) -> None:
        kind, shown = self.cell.get("office:value-type"), (self.shown or "").strip()
        is_formula = "table:formula" in self.cell
        has_value = any(key.endswith("value") for key in self.cell)
        # Some programs store an error as the number 0, and only its text tells.
        if is_formula and is_error(shown):
            self.marks.errors |= dict.fromkeys(self._places(), shown)
        elif "error" in (kind, self.cell.get("calcext:value-type")):
            self.marks.errors |= dict.fromkeys(self._places(), SOME_ERROR)
        elif is_formula and not has_value and self.shown is None:
            self.marks.errors |= dict.fromkeys(self._places(), NO_VALUE)
        elif kind == "percentage":
            self.marks.percents |= dict.fromkeys(self._places(), 1)
        down = int(self.cell.get("table:number-rows-spanned", 1)) - 1
        across = int(self.cell.get("table:number-columns-spanned", 1)) - 1
        if down or across:
            for row, column in self._places():
                self.marks.merges.append(((row, column), (row + down, column + across)))

    def _places(self) -> Iterator[Place]:
        bottom, right = self.row + self.rows, self.column + self.columns
        self.refuse_size(bottom, right)
        return product(range(self.row, bottom), range(self.column, right))
