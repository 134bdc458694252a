"""The marks of an ods sheet, by OpenDocument 1.3 Part 3, 9.1 and 16.29."""

import math
import re
from collections.abc import Callable, Iterator
from itertools import product
from xml.parsers import expat
from zipfile import ZipFile

from .cells import NO_VALUE, Place, is_error
from .formats import Format, read_format
from .marks import SOME_ERROR, Marks, mentions

_MOST_COLUMNS = 16_384
_DEFAULT_STYLE = "table:default-cell-style-name"
_CELLS = ("table:table-cell", "table:covered-table-cell")
_SIGNS = (rb"table:formula", rb"error", rb"percentage[\"']", rb"-spanned", rb"table:visibility")


def ods_marks(package: ZipFile, sheet: str, refuse_size: Callable[[int, int], None]) -> Marks:
    styles = _Styles()
    for part in ("styles.xml", "content.xml"):
        if part in package.namelist() and mentions(package, part, [rb"number:number-style"]):
            _parse(package, part, styles)
    scan = _Scan(sheet, refuse_size, styles.formats())
    if scan.formats or mentions(package, "content.xml", _SIGNS):
        _parse(package, "content.xml", scan)
    return scan.marks


def _parse(package: ZipFile, part: str, reader: "_Styles | _Scan") -> None:
    parser = expat.ParserCreate()
    parser.StartElementHandler = reader.start
    parser.EndElementHandler = reader.end
    parser.CharacterDataHandler = reader.text
    with package.open(part) as stream:
        parser.ParseFile(stream)


class _Styles:
    """Writes each number style as the format code that an xlsx file would have for it."""

    def __init__(self) -> None:
        self.codes: dict[str, str] = {}
        self.cases: dict[str, list[tuple[str, str]]] = {}
        self.cell_styles: dict[str, dict[str, str]] = {}
        self.name = ""
        self.in_text = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "style:style" and attributes.get("style:family") == "table-cell":
            self.cell_styles[attributes["style:name"]] = attributes
        elif tag == "number:number-style":
            self.name = attributes["style:name"]
            self.codes[self.name], self.cases[self.name] = "", []
        elif not self.name:
            return
        elif tag in ("number:number", "number:scientific-number", "number:fraction"):
            thousands = math.log10(float(attributes.get("number:display-factor", 1))) / 3
            is_usual = thousands in range(5)
            self.codes[self.name] += "0" + "," * int(thousands) if is_usual else '0"."0'
        elif tag == "number:text":
            self.in_text = True
        elif tag == "style:map":
            by_sign = re.fullmatch(r"value\(\)[<>=]+0", attributes["style:condition"])
            case = "" if by_sign else "[=]", attributes["style:apply-style-name"]
            self.cases[self.name].append(case)

    def text(self, text: str) -> None:
        if self.in_text:
            self.codes[self.name] += "".join(f"\\{character}" for character in text)

    def end(self, tag: str) -> None:
        self.in_text = False
        if tag == "number:number-style":
            self.name = ""

    def formats(self) -> dict[str, Format]:
        """The format of each cell style that shows more than the number."""
        found = {style: read_format(self._code(style)) for style in self.cell_styles}
        return {style: each for style, each in found.items() if each}

    def _code(self, style: str) -> str:
        seen = set()
        while style in self.cell_styles and style not in seen:
            seen.add(style)
            if name := self.cell_styles[style].get("style:data-style-name"):
                cases = [*self.cases.get(name, ()), ("", name)]
                return ";".join(test + self.codes.get(case, "") for test, case in cases)
            style = self.cell_styles[style].get("style:parent-style-name", "")
        return ""


class _Scan:
    def __init__(
        self, sheet: str, refuse_size: Callable[[int, int], None], formats: dict[str, Format]
    ) -> None:
        self.sheet, self.refuse_size, self.formats = sheet, refuse_size, formats
        self.column_styles: list[str] = []
        self.layout: dict[str, str] = {}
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
        elif tag == "table:table-column":
            repeated = int(attributes.get("table:number-columns-repeated", 1))
            room = _MOST_COLUMNS - len(self.column_styles)
            self.column_styles += [attributes.get(_DEFAULT_STYLE, "")] * min(repeated, room)
        elif tag == "table:table-row":
            self.layout = attributes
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
            self.marks.formats |= dict.fromkeys(self._places(), Format(0.01, "%"))
        elif kind == "float" and self.formats:
            for row, column in self._places():
                if found := self.formats.get(self._style(column)):
                    self.marks.formats[row, column] = found
        if kind and self.layout.get("table:visibility", "visible") != "visible":
            self.marks.hidden.update(row for row, _ in self._places())
        down = int(self.cell.get("table:number-rows-spanned", 1)) - 1
        across = int(self.cell.get("table:number-columns-spanned", 1)) - 1
        if down or across:
            for row, column in self._places():
                self.marks.merges.append(((row, column), (row + down, column + across)))

    def _style(self, column: int) -> str:
        of_column = self.column_styles[column] if column < len(self.column_styles) else ""
        return self.cell.get("table:style-name") or self.layout.get(_DEFAULT_STYLE) or of_column

    def _places(self) -> Iterator[Place]:
        bottom, right = self.row + self.rows, self.column + self.columns
        self.refuse_size(bottom, right)
        return product(range(self.row, bottom), range(self.column, right))
