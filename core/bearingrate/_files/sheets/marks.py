"""The *marks* of a worksheet: what the library calamine leaves out when it reads the values.

These are errors, formulas with no stored value, number formats and hidden rows. Each kind of file
has a `marks_*` module that finds them, and `workbook` applies them. This module has what those
share. A *package* is the zip archive that a workbook is, and a *part* is a file in it.
"""

import posixpath
import re
from collections.abc import Iterable
from xml.etree import ElementTree
from zipfile import ZipFile

from attrs import Factory, define

from .cells import CellPlace
from .number_formats import NumberFormat

# [MS-XLS] BErr, which xlsb shares.
ERROR_CODES = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
}
UNKNOWN_ERROR = "#ERROR!"  # stands for an error of unknown kind


@define
class Marks:
    """The marks of one worksheet."""

    errors: dict[CellPlace, str] = Factory(dict)  # each error's text, or `NO_VALUE`
    # Only the formats that show more than the number.
    formats: dict[CellPlace, NumberFormat] = Factory(dict)
    # The top left and the bottom right of each merged range.
    merges: list[tuple[CellPlace, CellPlace]] = Factory(list)
    hidden: set[int] = Factory(set)  # the hidden rows, counted from zero


def related_parts(package: ZipFile, part: str) -> dict[str, str]:
    """Return the parts that a part of an Office package refers to, by id and also by kind.

    The `part` "" stands for the package itself, whose "officeDocument" is the workbook.
    """
    folder, name = posixpath.split(part.replace("\\", "/"))  # some writers use backslashes
    names = {stored.casefold().replace("\\", "/"): stored for stored in package.namelist()}
    listing = names[posixpath.join(folder, "_rels", f"{name}.rels").casefold()]
    related = {}
    for link in ElementTree.fromstring(package.read(listing)):
        target = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
        if stored := names.get(target.casefold()):
            related[link.get("Id", "")] = stored
            related[link.get("Type", "").rpartition("/")[2]] = stored
    return related


def mentions(package: ZipFile, part: str, patterns: Iterable[bytes]) -> bool:
    """Return whether any of the patterns occurs in a part.

    This tells whether the part is worth parsing, and takes far less time than a parse.
    """
    searches = [re.compile(pattern).search for pattern in patterns]
    with package.open(part) as stream:
        tail = b""
        while chunk := stream.read(1 << 22):
            text = tail + chunk
            if any(search(text) for search in searches):
                return True
            tail = chunk[-100:]
    return False
