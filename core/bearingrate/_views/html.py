"""A document as one HTML page that needs no other file and no network."""

from collections.abc import Sequence
from importlib.metadata import version
from importlib.resources import files

from jinja2 import Environment
from markupsafe import Markup

from .document import Heading, PageBlock, as_cell, visible


def _inert(value: object) -> object:
    return visible(value) if type(value) is str else value


def html_page(blocks: Sequence[PageBlock], *, whole: bool = True) -> str:
    """Without `whole`, only the content, for a notebook."""
    environment = Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, finalize=_inert
    )
    environment.filters |= {"cell": as_cell, "markup": Markup}
    template = (files(__package__) / "report.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        content=blocks,
        whole=whole,
        title=next((block.text for block in blocks if isinstance(block, Heading)), "bearingrate"),
        version=version("bearingrate"),
        kind_of=lambda block: type(block).__name__,
    )
