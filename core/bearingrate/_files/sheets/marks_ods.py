"""Find the errors, formats, merged cells and hidden rows of an ods worksheet (see `marks`).

The format is defined in OpenDocument 1.3 Part 3, 9.1 and 16.29.
"""

import math
import re
from collections.abc import Callable, Iterator
from itertools import product
from xml.parsers import expat
from zipfile import ZipFile

from .cells import NO_VALUE, CellPlace, is_error
from .marks import UNKNOWN_ERROR, Marks, mentions
from .number_formats import NumberFormat, read_format

_MOST_COLUMNS = 16_384
_DEFAULT_STYLE = "table:default-cell-style-name"
_CELLS = ("table:table-cell", "table:covered-table-cell")
# A file that has none of these, and no number format, has no marks.
_SIGNS_OF_MARKS = (
    rb"table:formula",
    rb"error",
    rb"percentage[\"']",
    rb"-spanned",
    rb"table:visibility",
)


def ods_marks(package: ZipFile, sheet: str, refuse_size: Callable[[int, int], None]) -> Marks:
    """Return the marks of a worksheet. `refuse_size` raises if they reach too far."""
    styles = _OdsStyles()
    for part in ("styles.xml", "content.xml"):
        if part in package.namelist() and mentions(package, part, [rb"number:number-style"]):
            _parse(package, part, styles)
    scan = _OdsMarkScanner(sheet, refuse_size, styles.formats())
    if scan.formats or mentions(package, "content.xml", _SIGNS_OF_MARKS):
        _parse(package, "content.xml", scan)
    return scan.marks


def _parse(package: ZipFile, part: str, reader: "_OdsStyles | _OdsMarkScanner") -> None:
    """Parse one XML part, and pass its tags and text to the reader."""
    parser = expat.ParserCreate()
    parser.StartElementHandler = reader.start
    parser.EndElementHandler = reader.end
    parser.CharacterDataHandler = reader.text
    with package.open(part) as stream:
        parser.ParseFile(stream)


class _OdsStyles:
    """Collects the styles, and writes each number style as the format code of an xlsx file."""

    def __init__(self) -> None:
        self.codes: dict[str, str] = {}  # by the name of the number style
        # For each number style, the other styles that it switches to, each after its condition.
        self.cases: dict[str, list[tuple[str, str]]] = {}
        self.cell_styles: dict[str, dict[str, str]] = {}  # the XML attributes, by name
        self.name = ""  # of the number style that is being read
        self.in_text = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Handle a start tag: record a style, or add to the code of the current one."""
        if tag == "style:style" and attributes.get("style:family") == "table-cell":
            self.cell_styles[attributes["style:name"]] = attributes
        elif tag == "number:number-style":
            self.name = attributes["style:name"]
            self.codes[self.name], self.cases[self.name] = "", []
        elif not self.name:
            return
        elif tag in ("number:number", "number:scientific-number", "number:fraction"):
            thousands = math.log10(float(attributes.get("number:display-factor", 1))) / 3
            # In a code, each final comma divides by 1,000. For any other factor, write a code
            # that `read_format` finds unclear.
            is_usual = thousands in range(5)
            self.codes[self.name] += "0" + "," * int(thousands) if is_usual else '0"."0'
        elif tag == "number:text":
            self.in_text = True
        elif tag == "style:map":
            by_sign = re.fullmatch(r"value\(\)[<>=]+0", attributes["style:condition"])
            case = "" if by_sign else "[=]", attributes["style:apply-style-name"]
            self.cases[self.name].append(case)

    def text(self, text: str) -> None:
        """Add a number style's literal text to its code."""
        if self.in_text:
            self.codes[self.name] += "".join(f"\\{character}" for character in text)

    def end(self, tag: str) -> None:
        """Handle an end tag: finish a text or a number style."""
        self.in_text = False
        if tag == "number:number-style":
            self.name = ""

    def formats(self) -> dict[str, NumberFormat]:
        """Return the format of each cell style that shows more than the number."""
        formats = {style: read_format(self._code(style)) for style in self.cell_styles}
        return {style: number_format for style, number_format in formats.items() if number_format}

    def _code(self, style: str) -> str:
        """Return the format code of a cell style, which it may inherit, or ""."""
        seen = set()
        while style in self.cell_styles and style not in seen:
            seen.add(style)
            if name := self.cell_styles[style].get("style:data-style-name"):
                cases = [*self.cases.get(name, ()), ("", name)]
                return ";".join(test + self.codes.get(case, "") for test, case in cases)
            style = self.cell_styles[style].get("style:parent-style-name", "")
        return ""


class _OdsMarkScanner:
    """Follows the XML of one worksheet and collects its marks."""

    def __init__(
        self, sheet: str, refuse_size: Callable[[int, int], None], formats: dict[str, NumberFormat]
    ) -> None:
        self.sheet, self.refuse_size, self.formats = sheet, refuse_size, formats
        self.column_styles: list[str] = []
        self.row_attributes: dict[str, str] = {}  # of the current row
        self.marks = Marks()
        self.in_sheet = self.in_comment = False
        self.row = self.column = 0
        # How often the current row and the current cell are repeated.
        self.row_repeats = self.column_repeats = 1
        self.cell_attributes: dict[str, str] = {}
        self.cell_text: str | None = None  # the text that the current cell shows, if it has any

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Handle a start tag: begin a worksheet, column, row, cell, comment or paragraph."""
        if tag == "table:table":
            self.in_sheet = attributes.get("table:name") == self.sheet
        elif not self.in_sheet:
            return
        elif tag == "table:table-column":
            repeated = int(attributes.get("table:number-columns-repeated", 1))
            room = _MOST_COLUMNS - len(self.column_styles)
            self.column_styles += [attributes.get(_DEFAULT_STYLE, "")] * min(repeated, room)
        elif tag == "table:table-row":
            self.row_attributes = attributes
            self.column, self.row_repeats = 0, int(attributes.get("table:number-rows-repeated", 1))
        elif tag in _CELLS:
            self.cell_attributes, self.cell_text = attributes, None
            self.column_repeats = int(attributes.get("table:number-columns-repeated", 1))
        elif tag == "office:annotation":
            self.in_comment = True
        elif tag == "text:p" and not self.in_comment:
            self.cell_text = self.cell_text or ""

    def text(self, text: str) -> None:
        """Add text to the current cell, unless it belongs to a comment."""
        if self.cell_text is not None and not self.in_comment:
            self.cell_text += text

    def end(self, tag: str) -> None:
        """Handle an end tag: finish a row, comment or cell."""
        if not self.in_sheet:
            return
        if tag == "table:table-row":
            self.row += self.row_repeats
        elif tag == "office:annotation":
            self.in_comment = False
        elif tag in _CELLS:
            self._mark_cell()
            self.column += self.column_repeats
            self.cell_text = None

    def _mark_cell(self) -> None:
        """Record the marks of the cell that has just ended."""
        kind, shown = self.cell_attributes.get("office:value-type"), (self.cell_text or "").strip()
        is_formula = "table:formula" in self.cell_attributes
        has_value = any(key.endswith("value") for key in self.cell_attributes)
        # Some programs store an error as the number 0, and only its text tells.
        if is_formula and is_error(shown):
            self.marks.errors |= dict.fromkeys(self._places(), shown)
        elif "error" in (kind, self.cell_attributes.get("calcext:value-type")):
            self.marks.errors |= dict.fromkeys(self._places(), UNKNOWN_ERROR)
        elif is_formula and not has_value and self.cell_text is None:
            self.marks.errors |= dict.fromkeys(self._places(), NO_VALUE)
        elif kind == "percentage":
            self.marks.formats |= dict.fromkeys(self._places(), NumberFormat(0.01, "%"))
        elif kind == "float" and self.formats:
            for row, column in self._places():
                if number_format := self.formats.get(self._style(column)):
                    self.marks.formats[row, column] = number_format
        if kind and self.row_attributes.get("table:visibility", "visible") != "visible":
            self.marks.hidden.update(row for row, _ in self._places())
        down = int(self.cell_attributes.get("table:number-rows-spanned", 1)) - 1
        across = int(self.cell_attributes.get("table:number-columns-spanned", 1)) - 1
        if down or across:
            for row, column in self._places():
                self.marks.merges.append(((row, column), (row + down, column + across)))

    def _style(self, column: int) -> str:
        """Return the name of the current cell's style: its own, its row's or its column's."""
        of_column = self.column_styles[column] if column < len(self.column_styles) else ""
        return (
            self.cell_attributes.get("table:style-name")
            or self.row_attributes.get(_DEFAULT_STYLE)
            or of_column
        )

    def _places(self) -> Iterator[CellPlace]:
        """Return every place that the current cell stands for, as it may be repeated."""
        bottom, right = self.row + self.row_repeats, self.column + self.column_repeats
        self.refuse_size(bottom, right)
        return product(range(self.row, bottom), range(self.column, right))
