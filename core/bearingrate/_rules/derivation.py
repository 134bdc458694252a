"""How a formula was arrived at, declared so that sympy can retrace it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from attrs import field, frozen

from .declaration import Input, Value, words
from .sympy_text import formula_text


def _formulas(formulas: Iterable[Any]) -> tuple[str, ...]:
    return tuple(map(formula_text, words(formulas)))


def _pairs(pairs: Mapping[str, Sequence[str]]) -> Mapping[str, tuple[str, ...]]:
    return {name: words(pair) for name, pair in pairs.items()}


@frozen(kw_only=True)
class Move:
    """One step of a derivation: at most one operation on the working equation.

    `substitute` names the symbols to replace by their premises or steps. `solve` names the unknown.
    `sum` and `integrate` are (variable, from, to) and act on the right side; `limit` is (variable,
    towards); `units` gives each symbol's (old, new) unit.

    `gives` is the equation that should result, or just a name for its left side. `rounded` is the
    one constant in it that is printed rounded, and need only agree to its last digit.
    """

    substitute: tuple[str, ...] = field(default=(), converter=words)
    solve: str | None = None
    sum: tuple[str, ...] = field(default=(), converter=_formulas)
    integrate: tuple[str, ...] = field(default=(), converter=_formulas)
    limit: tuple[str, ...] = field(default=(), converter=_formulas)
    units: Mapping[str, tuple[str, ...]] = field(factory=dict, converter=_pairs, hash=False)
    gives: str | None = None
    rounded: str | None = None


def _moves(moves: Iterable[Move]) -> tuple[Move, ...]:
    return tuple(moves)


@frozen(kw_only=True)
class Derivation:
    """Equations taken as `premises`, and the `steps` from the first of them to a result.

    If the result has a step of the formula on its left, such as `rating`, it must equal that step.
    `symbols` describes those that the formula lacks. They are positive numbers, unless an `Input`
    gives a unit or a sign. `where` fixes choices, and `type` picks the case.
    """

    id: str
    title: str
    source: str = ""
    symbols: Mapping[str, str | Input] = field(factory=dict, hash=False)
    premises: tuple[str, ...] = field(converter=_formulas)
    steps: tuple[Move, ...] = field(converter=_moves)
    where: Mapping[str, Value] = field(factory=dict, hash=False)
    type: str | None = None


@frozen(kw_only=True)
class Claim:
    """A `statement` that two expressions are equal, the left being the one in question.

    With `rounded`, that constant in it need only be right to its last printed digit. The other
    fields are as for a `Derivation`.
    """

    id: str
    title: str = ""
    source: str = ""
    symbols: Mapping[str, str | Input] = field(factory=dict, hash=False)
    statement: str = field(converter=formula_text)
    rounded: str | None = None
    where: Mapping[str, Value] = field(factory=dict, hash=False)
    type: str | None = None
