"""Find the errors, formats and hidden rows of an xlsx or xlsm worksheet (see `marks`).

The format is defined in ECMA-376 Part 1, 18.3.
"""

from functools import cache
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from .cells import NO_VALUE, is_error
from .marks import UNKNOWN_ERROR, Marks, mentions, related_parts
from .number_formats import NumberFormat, style_formats

# A worksheet that has none of these has no error, formula or hidden row.
_SIGNS_OF_MARKS = (rb'"e"', rb"'e'", rb"<f[\s/>]", rb":f[\s/>]", rb"hidden=.[1t]")


def xlsx_worksheet_parts(package: ZipFile, workbook: str) -> dict[str, str]:
    """Return the part of the package that holds each worksheet, by the worksheet's name."""
    parts, by_name = related_parts(package, workbook), {}
    for entry in ElementTree.fromstring(package.read(workbook)).iterfind("{*}sheets/{*}sheet"):
        attributes = {key.rpartition("}")[2]: value for key, value in entry.items()}
        if attributes.get("id") in parts:
            by_name[attributes["name"]] = parts[attributes["id"]]
    return by_name


def xlsx_marks(package: ZipFile, workbook: str, sheet: str) -> Marks:
    """Return the marks of a worksheet. `workbook` is the part that lists the worksheets."""
    parts = related_parts(package, workbook)
    book = ElementTree.fromstring(package.read(workbook))
    part = xlsx_worksheet_parts(package, workbook)[sheet]
    styles = _formats(package.read(parts["styles"])) if "styles" in parts else {}
    if not (styles or mentions(package, part, _SIGNS_OF_MARKS)):
        return Marks()
    # A library that cannot calculate stores 0 for each formula, and asks for a calculation on
    # loading. A spreadsheet program drops that request when it saves.
    is_uncalculated = any(
        setting.get("fullCalcOnLoad") in ("1", "true") for setting in book.iterfind("{*}calcPr")
    )
    scan = _XlsxMarkScanner(styles, is_uncalculated)
    with package.open(part) as stream:
        scan.parser.ParseFile(stream)
    return scan.marks


def _formats(xml: bytes) -> dict[int, NumberFormat]:
    """Return the format of each style that shows more than the number, from the styles part."""
    root = ElementTree.fromstring(xml)
    codes = {
        int(entry.attrib["numFmtId"]): entry.get("formatCode", "")
        for entry in root.iterfind("{*}numFmts/{*}numFmt")
    }
    format_ids = (int(xf.get("numFmtId", 0)) for xf in root.iterfind("{*}cellXfs/{*}xf"))
    return style_formats(format_ids, codes)


@cache
def column_index(letters: str) -> int:
    """Return the index of a column from its letters: A is 0, and AA is 26."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


class _XlsxMarkScanner:
    """Follows the XML of one worksheet and collects its marks.

    The tags are <c> for a cell, <f> for its formula, and <v> or <is> for its value.
    """

    def __init__(self, styles: dict[int, NumberFormat], is_uncalculated: bool) -> None:
        self.styles, self.is_uncalculated = styles, is_uncalculated
        self.marks = Marks()
        self.row = self.column = -1
        self.kind = "n"  # of the current cell: "n" for a number, "e" for an error, and so on
        self.value: list[str] | None = None  # the pieces of its value's text, if it has one
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        """Handle a start tag: begin a cell, row, formula or value."""
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self._start_cell(attributes)
        elif tag == "row":
            # "r" counts from 1, and `self.row` from 0. A row with no "r" follows the last one.
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
            if attributes.get("hidden") in ("1", "true"):
                self.marks.hidden.add(self.row)
        elif tag == "f":
            self.parser.EndElementHandler = self._end
        elif tag in ("v", "is") and self.parser.EndElementHandler:
            self.value = []
            self.parser.CharacterDataHandler = self.value.append

    def _start_cell(self, attributes: dict[str, str]) -> None:
        """Move to a new cell, and record its format."""
        if reference := attributes.get("r"):
            letters = reference.rstrip("0123456789")
            self.row, self.column = int(reference[len(letters) :]) - 1, column_index(letters)
        else:
            self.column += 1
        self.kind, self.value = attributes.get("t", "n"), None
        if self.styles and (number_format := self.styles.get(int(attributes.get("s", 0)))):
            self.marks.formats[self.row, self.column] = number_format
        if self.kind == "e":
            self.parser.EndElementHandler = self._end

    def _end(self, tag: str) -> None:
        """At the end of a cell, record an error or a formula with no stored value.

        This handler is set only within errors and formulas, which keeps the other cells quick.
        """
        if tag.rpartition(":")[2] != "c":
            return
        self.parser.EndElementHandler = self.parser.CharacterDataHandler = None
        value = "".join(self.value or ()).strip()
        is_empty_text = self.value is not None and self.kind in ("str", "inlineStr")
        if self.kind == "e":
            self.marks.errors[self.row, self.column] = value if is_error(value) else UNKNOWN_ERROR
        elif not (value or is_empty_text) or (self.is_uncalculated and self._is_placeholder(value)):
            self.marks.errors[self.row, self.column] = NO_VALUE

    def _is_placeholder(self, value: str) -> bool:
        """Return whether a value is what a library stores for a formula that it cannot compute."""
        return value == "" or (value == "0" and self.kind == "n")
