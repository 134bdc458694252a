"""A document as one HTML page that needs no other file and no network."""

import re
from collections.abc import Sequence
from importlib.metadata import version
from importlib.resources import files

from jinja2 import Environment
from markupsafe import Markup, escape

from bearingrate._report.document import Grid, Heading, PageBlock, Paragraph, as_cell, visible

_MOST_ROWS = 200


def _inert(value: object) -> object:
    if isinstance(value, str) and not isinstance(value, Markup):
        return visible(value)
    return value


def _subscripts(text: str) -> Markup:
    """Symbols like F_r as they are typeset beside it."""
    return Markup(re.sub(r"\b([A-Za-z])_(\w+)", r"\1<sub>\2</sub>", str(escape(visible(text)))))


def html_page(blocks: Sequence[PageBlock]) -> str:
    return _filled(blocks, whole=True)


def html_fragment(blocks: Sequence[PageBlock]) -> str:
    """The content alone, for a notebook, with long tables cut short."""
    shown: list[PageBlock] = []
    for block in blocks:
        if isinstance(block, Grid) and (more := len(block.rows) - _MOST_ROWS) > 0:
            shown.append(block._replace(rows=block.rows[:_MOST_ROWS]))
            shown.append(Paragraph(f"And {more:,} more rows; bearingrate.save writes them all."))
        else:
            shown.append(
                block._replace(level=min(block.level + 2, 4))
                if isinstance(block, Heading)
                else block
            )
    return _filled(shown, whole=False)


def _filled(blocks: Sequence[PageBlock], *, whole: bool) -> str:
    environment = Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, finalize=_inert
    )
    environment.filters |= {"cell": as_cell, "markup": Markup, "subscripts": _subscripts}
    template = (files(__package__) / "report.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        content=blocks,
        whole=whole,
        title=next((block.text for block in blocks if isinstance(block, Heading)), "bearingrate"),
        version=version("bearingrate"),
        kind_of=lambda block: type(block).__name__,
    )
