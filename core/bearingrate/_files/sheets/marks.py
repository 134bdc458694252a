"""What calamine leaves out of a sheet: errors, formulas with no value, formats and hidden rows.

Each format has a module that finds these marks, and nothing else, in its files.
"""

import posixpath
import re
from collections.abc import Iterable
from xml.etree import ElementTree
from zipfile import ZipFile

from attrs import Factory, define

from .cells import Place
from .formats import Format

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
SOME_ERROR = "#ERROR!"


@define
class Marks:
    """`formats` are those that show more than the number. `hidden` rows count from zero."""

    errors: dict[Place, str] = Factory(dict)
    formats: dict[Place, Format] = Factory(dict)
    merges: list[tuple[Place, Place]] = Factory(list)
    hidden: set[int] = Factory(set)


def related_parts(package: ZipFile, part: str) -> dict[str, str]:
    """The parts that a part of an Office package refers to, by their ids and by their kinds."""
    folder, name = posixpath.split(part.replace("\\", "/"))  # some writers use backslashes
    names = {stored.casefold().replace("\\", "/"): stored for stored in package.namelist()}
    listing = names[posixpath.join(folder, "_rels", f"{name}.rels").casefold()]
    found = {}
    for link in ElementTree.fromstring(package.read(listing)):
        target = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
        if stored := names.get(target.casefold()):
            found[link.get("Id", "")] = stored
            found[link.get("Type", "").rpartition("/")[2]] = stored
    return found


def mentions(package: ZipFile, part: str, patterns: Iterable[bytes]) -> bool:
    """Whether a part is worth parsing. A search takes a small share of the time of a parse."""
    searches = [re.compile(pattern).search for pattern in patterns]
    with package.open(part) as stream:
        tail = b""
        while chunk := stream.read(1 << 22):
            text = tail + chunk
            if any(search(text) for search in searches):
                return True
            tail = chunk[-100:]
    return False
