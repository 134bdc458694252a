"""What each of the author's tools gives."""

from collections.abc import Mapping
from typing import Any

from attrs import field, frozen

from ..outcome import Outcome


@frozen
class Statement:
    """`symbol` equals `text`, in the formula language, and the sympy `expression`.

    A step that `text` names is a later statement, and `expression` may have it written out.
    """

    symbol: str
    text: str
    unit: str = ""
    remark: str = ""
    expression: Any = field(default=None, repr=False)


@frozen
class Algebra(Outcome):
    """The answer of a tool. `symbols` gives each symbol's meaning and unit."""

    title: str
    statements: tuple[Statement, ...]
    symbols: Mapping[str, str]
    assumptions: tuple[str, ...]
