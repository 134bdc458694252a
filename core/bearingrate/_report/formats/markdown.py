"""Lays out a document as Markdown, for `render.py`. Users' text is escaped, so it stays text."""

import re
from collections.abc import Iterable

from bearingrate._report.document import (
    Block,
    Cell,
    Code,
    Grid,
    Heading,
    Notes,
    Paragraph,
    as_cell,
    escape_control_characters,
)

# The characters that Markdown could read as formatting, or as the start of a link.
_MARKUP = re.compile(
    r"[\\`*\[\]<>|~&$#]|(?<![^\W_])_|_(?![^\W_])|^[-+=](?=\s|$)|:(?=//)|(?<=www)\.|(?<=\w)@"
)


def _escaped(text: str) -> str:
    """Return text with a backslash before each character that Markdown would act on."""
    return _MARKUP.sub(r"\\\g<0>", escape_control_characters(text))


def _cell(cell: Cell | str) -> str:
    """Return a table's cell, with its marks raised."""
    text, marks, _ = as_cell(cell)
    return _escaped(text) + (f" <sup>{marks}</sup>" if marks else "")


def _list_item(label: str, text: str) -> str:
    """Return a note as an item of a list, with any label in bold."""
    if label in ("-", ""):
        return f"- {_escaped(text)}"
    return f"- **{_escaped(label)}** {_escaped(text)}"


def _lines(block: Block) -> list[str]:
    """Return the lines of one block."""
    match block:
        case Heading(text, level):
            return [f"{'#' * level} {_escaped(text)}"]
        case Paragraph(text):
            return [_escaped(text)]
        case Code(lines):
            # The fence must be longer than any run of backticks inside it.
            longest = max(map(len, re.findall("`+", "\n".join(lines))), default=0)
            fence = "`" * max(3, longest + 1)
            return [fence + "text", *map(escape_control_characters, lines), fence]
        case Notes(items):
            return [_list_item(label, text) for label, text in items]
        case Grid(head, rows, align):
            alignment_row = ["---:" if side == "r" else "---" for side in align]
            cells = [map(_cell, head), alignment_row, *(map(_cell, row) for row in rows)]
            return [f"| {' | '.join(row)} |" for row in cells]


def markdown_text(blocks: Iterable[Block]) -> str:
    """Return a document as Markdown, with a blank line between its blocks."""
    return "\n\n".join("\n".join(_lines(block)) for block in blocks) + "\n"
