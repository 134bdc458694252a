"""How a result shows itself in a notebook."""

from collections.abc import Callable
from typing import ClassVar


class Displayed:
    """A notebook asks the object itself, so the package hands `_as_html` down to it."""

    __slots__ = ()

    _as_html: ClassVar[Callable[[object], str]]

    def _repr_html_(self) -> str:
        return Displayed._as_html(self)
