"""The result that each algebra tool returns. `views/algebra.py` shows it."""

from collections.abc import Mapping
from typing import Any

from attrs import field, frozen

from bearingrate._run.outcome import Outcome

OTHERWISE = "otherwise"
"""The remark of the branch that holds where no other does."""


@frozen
class Statement:
    """One equation of an answer: `symbol` = `text`, where `text` is in the formula language.

    `expression` is the right side in sympy, or None. If `text` names a step, the answer has a
    statement for that step too, while `expression` may have the step's formula in its place.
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
