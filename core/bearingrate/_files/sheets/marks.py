"""What calamine leaves out of a sheet: errors, formulas with no value and per cent formats.

Each format has a module that finds these marks, and nothing else, in its files.
"""

import posixpath
import re
from collections.abc import Iterable, Mapping
from xml.etree import ElementTree
from zipfile import ZipFile

from attrs import Factory, define

from .cells import Place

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

# ECMA-376 Part 1, 18.8.30: a workbook uses these without listing them.
_BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}
_LITERAL = re.compile(r'"[^"]*"|\\.')
_NOT_SHOWN = re.compile(r"\[[^\]]*\]|[_*].")


@define
class Marks:
    """`percents` has, for each cell shown in per cent, the stored number that stands for 100 %."""

    errors: dict[Place, str] = Factory(dict)
    percents: dict[Place, int] = Factory(dict)
    merges: list[tuple[Place, Place]] = Factory(list)


def percent_styles(format_ids: Iterable[int], codes: Mapping[int, str]) -> dict[int, int]:
    """The styles that show a per cent sign, each with the stored number that stands for 100 %."""
    found = {}
    for style, format_id in enumerate(format_ids):
        code = _NOT_SHOWN.sub("", codes.get(format_id, _BUILT_IN_FORMATS.get(format_id, "")))
        if "%" in _LITERAL.sub("", code):
            found[style] = 1
        elif "%" in code:  # a sign in quotes is put after the number as it is
            found[style] = 100
    return found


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
