"""Let a result show itself as HTML in a Jupyter notebook."""

from collections.abc import Callable
from typing import ClassVar


class Displayed:
    """The base class of the results that a notebook can show.

    A notebook calls `_repr_html_` on the result itself. The kernel must not import the code that
    makes HTML, so `bearingrate/__init__.py` sets `_as_html` from outside.
    """

    __slots__ = ()

    _as_html: ClassVar[Callable[[object], str]]

    def _repr_html_(self) -> str:
        return Displayed._as_html(self)
