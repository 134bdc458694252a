"""A document as Markdown, in which users' text stays text."""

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
    visible,
)

_MARKUP = re.compile(
    r"[\\`*\[\]<>|~&$#]|(?<![^\W_])_|_(?![^\W_])|^[-+=](?=\s|$)|:(?=//)|(?<=www)\.|(?<=\w)@"
)


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", visible(text))


def _cell(cell: Cell | str) -> str:
    text, marks, _ = as_cell(cell)
    return _escaped(text) + (f" <sup>{marks}</sup>" if marks else "")


def _lines(block: Block) -> list[str]:
    match block:
        case Heading(text, level):
            return [f"{'#' * level} {_escaped(text)}"]
        case Paragraph(text):
            return [_escaped(text)]
        case Code(lines):
            longest = max(map(len, re.findall("`+", "\n".join(lines))), default=0)
            fence = "`" * max(3, longest + 1)
            return [fence + "text", *map(visible, lines), fence]
        case Notes(items):
            return [
                "- " + ("" if label in ("-", "") else f"**{_escaped(label)}** ") + _escaped(text)
                for label, text in items
            ]
        case Grid(head, rows, align):
            rule = ["---:" if side == "r" else "---" for side in align]
            cells = [map(_cell, head), rule, *(map(_cell, row) for row in rows)]
            return [f"| {' | '.join(row)} |" for row in cells]


def markdown_text(blocks: Iterable[Block]) -> str:
    return "\n\n".join("\n".join(_lines(block)) for block in blocks) + "\n"
