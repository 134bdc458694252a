"""The blocks that a document is made of: headings, paragraphs, tables and so on.

A view turns a result into a list of blocks, and each module in `formats` lays that out in its own
way. Every format can show a `Block`. A "page" is the HTML form, which can show any `PageBlock`.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from bearingrate._kernel.quantities.errors import join_words

Tone = Literal["plain", "quiet", "warning", "bad", "good"]
MARKS = {"outside": "!", "unverified": "?"}
"""The sign that is shown beside a number, by the status of its result."""

# Control characters, and those that reorder the text around them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


class Cell(NamedTuple):
    """One cell of a table. A plain string can also be a cell."""

    text: str
    marks: str = ""  # signs or footnote letters, set after the text
    tone: Tone = "plain"  # shown as a colour


class Heading(NamedTuple):
    """A heading. Level 1 is the document's title, 2 is a section, and 3 and 4 are subsections."""

    text: str
    level: int = 2


class Paragraph(NamedTuple):
    text: str


class Grid(NamedTuple):
    """A table, with the columns' titles in `head`.

    `align` has a letter for each column: `l` aligns it left, and `r` right. So "lrr" is for a
    column of text and two of numbers.
    """

    head: Sequence[str]
    rows: Sequence[Sequence[Cell | str]]
    align: str


class Notes(NamedTuple):
    """Labelled lines, such as footnotes."""

    items: Sequence[tuple[str, str]]


class Code(NamedTuple):
    """Lines that keep their layout, such as equations."""

    lines: Sequence[str]


class Figure(NamedTuple):
    """A plot, for a page. Its markup is made by us, with any user's text escaped."""

    svg: str
    caption: str


class Equations(NamedTuple):
    """MathML and a remark for each equation, for a page.

    `worked` equations have their numbers put in, and are shown smaller and closer together.
    """

    items: Sequence[tuple[str, str]]
    worked: bool = False


class Aside(NamedTuple):
    """Small print, for a page."""

    text: str


class Beside(NamedTuple):
    """Columns of blocks, side by side where a page has room."""

    columns: "Sequence[Sequence[PageBlock]]"


class Folded(NamedTuple):
    """Blocks that a page shows when its reader asks for them."""

    summary: str
    blocks: "Sequence[PageBlock]"


class Signatures(NamedTuple):
    """A line to sign on for each of the `roles`, for a page."""

    roles: Sequence[str]


Block = Heading | Paragraph | Grid | Notes | Code
PageBlock = Block | Figure | Equations | Aside | Beside | Folded | Signatures


def as_cell(cell: Cell | str) -> Cell:
    return cell if isinstance(cell, Cell) else Cell(cell)


def escape_control_characters(text: str) -> str:
    """Return text in which a control character shows as its escape, and does not act."""
    if text.isprintable():
        return text
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def _is_empty(block: Grid | Notes | Code) -> bool:
    if isinstance(block, Grid):
        return not block.rows
    return not (block.items if isinstance(block, Notes) else block.lines)


def section(title: str, *blocks: Grid | Notes | Code) -> list[Block]:
    """Return a heading and its blocks that are not empty; nothing if they all are."""
    filled = [block for block in blocks if not _is_empty(block)]
    return [Heading(title), *filled] if filled else []


def full_output_hint(parts: Mapping[str, object]) -> list[Block]:
    """Return the last line of a brief report, which says what --full would add.

    `parts` has the content of each omitted part, by its name. Empty parts are not mentioned, and
    there is no line if all are empty.
    """
    names = [name for name, content in parts.items() if content]
    return [Paragraph(f"--full adds {join_words(names)}.")] if names else []


def bullets(lines: Sequence[str]) -> Notes:
    """Return lines as a bulleted list."""
    return Notes([("-", line) for line in lines])
