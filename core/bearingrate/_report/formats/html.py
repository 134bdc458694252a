"""Lays out a document as one HTML page that needs no other file and no network.

`render.py` calls it. The markup and the styles are in the Jinja template `report.html`.
"""

import re
from collections.abc import Sequence
from importlib.metadata import version
from importlib.resources import files

from jinja2 import Environment
from markupsafe import Markup, escape

from bearingrate._report.document import (
    Grid,
    Heading,
    PageBlock,
    Paragraph,
    as_cell,
    escape_control_characters,
)

_MOST_ROWS = 200  # of a table in a notebook


def _printable(value: object) -> object:
    """Return a value for the template, with the control characters of plain text made visible."""
    if isinstance(value, str) and not isinstance(value, Markup):
        return escape_control_characters(value)
    return value


def _subscripts(text: str) -> Markup:
    """Return escaped text in which a symbol like F_r has a subscript, as in the equations."""
    return Markup(
        re.sub(
            r"\b([A-Za-z])_(\w+)", r"\1<sub>\2</sub>", str(escape(escape_control_characters(text)))
        )
    )


def html_page(blocks: Sequence[PageBlock]) -> str:
    """Return a document as a whole HTML file."""
    return _render_template(blocks, whole=True)


def html_fragment(blocks: Sequence[PageBlock]) -> str:
    """Return the content alone, for a notebook, with smaller headings and long tables cut."""
    shown: list[PageBlock] = []
    for block in blocks:
        if isinstance(block, Grid) and len(block.rows) > _MOST_ROWS:
            omitted_rows = len(block.rows) - _MOST_ROWS
            shown.append(block._replace(rows=block.rows[:_MOST_ROWS]))
            shown.append(
                Paragraph(f"And {omitted_rows:,} more rows; bearingrate.save writes them all.")
            )
        elif isinstance(block, Heading):
            shown.append(block._replace(level=min(block.level + 2, 4)))
        else:
            shown.append(block)
    return _render_template(shown, whole=False)


def _render_template(blocks: Sequence[PageBlock], *, whole: bool) -> str:
    """Return the blocks as HTML: a `whole` page, or else only its content."""
    environment = Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, finalize=_printable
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
