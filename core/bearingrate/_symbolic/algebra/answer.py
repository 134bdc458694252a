"""The result that each algebra tool returns. `views/algebra.py` shows it."""

from collections.abc import Mapping
from typing import Any

from attrs import field, frozen

from bearingrate._run.outcome import Outcome

OTHERWISE = "otherwise"
"""The remark of the branch that holds where no other does."""


@frozen
class Statement:
    """`symbol` equals `text`, in the formula language, and the sympy `expression`.

    A step that `text` names is given with the answer, and `expression` may have it written out.
    """

    symbol: str
    text: str
    unit: str = ""
    remark: str = ""  # such as the condition under which it holds
    expression: Any = field(default=None, repr=False)


@frozen
class Algebra(Outcome):
    """The answer of a tool. `symbols` gives each symbol's meaning and unit.

    `steps` are those that the statements of `restate` or `contrast` name.
    """

    _view = "bearingrate._symbolic.views.algebra"

    title: str
    statements: tuple[Statement, ...]
    symbols: Mapping[str, str]
    assumptions: tuple[str, ...]
    steps: tuple[Statement, ...] = field(default=(), kw_only=True)
