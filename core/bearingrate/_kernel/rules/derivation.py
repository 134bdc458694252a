"""The declarations of derivations and claims: how a formula was arrived at, and what holds of it.

They are plain data. The `check` command retraces them with sympy, and `derived` takes a step's
formula from a derivation. The docstrings of the classes are also the descriptions in the published
JSON schemas.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from attrs import field, frozen

from bearingrate._kernel.quantities.errors import InputError

from .declaration import Input, Value, as_text_tuple
from .sympy_text import formula_text


def _formulas(formulas: Iterable[Any]) -> tuple[str, ...]:
    """Return one formula, or several, as a tuple of texts."""
    return tuple(map(formula_text, as_text_tuple(formulas)))


def _pairs(pairs: Mapping[str, Sequence[str]]) -> Mapping[str, tuple[str, ...]]:
    """Return each symbol's old and new unit as a tuple."""
    return {name: as_text_tuple(pair) for name, pair in pairs.items()}


def _optional_words(texts: Iterable[str] | str | None) -> tuple[str, ...] | str | None:
    """Return several texts as a tuple. One text, or None, stays as it is."""
    return texts if texts is None or isinstance(texts, str) else tuple(texts)


def _ends(ends: Iterable[float]) -> tuple[float, ...]:
    return tuple(ends)


@frozen(kw_only=True)
class Symbol(Input):
    """A symbol that a derivation or a claim declares for itself.

    If `whole` is true, it is a whole number. `range` has its least and its greatest value, and both
    are included.
    """

    whole: bool = False
    range: tuple[float, ...] = field(default=(), converter=_ends)

    def require_range(self) -> None:
        """Raise `InputError` if there is a range, and it is not two numbers in order."""
        if self.range and (len(self.range) != 2 or not self.range[0] <= self.range[1]):
            raise InputError("give its least and greatest value, like range = [0, 1]")


@frozen(kw_only=True)
class Move:
    """One step of a derivation: at most one operation on the equation reached so far.

    `substitute` names the symbols to replace by their definitions, from the premises or the
    formula's steps. `solve` names the unknown. `units` gives (old unit, new unit) for each symbol
    whose unit changes.

    `sum` and `integrate` take (variable, from, to), and `differentiate` takes a variable. These
    three act on the right side. `limit` takes (variable, the value that it tends to).

    `gives` is the statement that should result, or just a name for its left side. `rounded` names
    the constants in it that are printed rounded, and need only agree to their last digits.
    """

    substitute: tuple[str, ...] = field(default=(), converter=as_text_tuple)
    solve: str | None = None
    sum: tuple[str, ...] = field(default=(), converter=_formulas)
    integrate: tuple[str, ...] = field(default=(), converter=_formulas)
    limit: tuple[str, ...] = field(default=(), converter=_formulas)
    units: Mapping[str, tuple[str, ...]] = field(factory=dict, converter=_pairs, hash=False)
    differentiate: str | None = None
    gives: str | None = None
    rounded: tuple[str, ...] | str | None = field(default=None, converter=_optional_words)

    @property
    def operation(self) -> str | None:
        """The name of its one operation, or None. Raises `InputError` if it has several."""
        names = ("substitute", "solve", "sum", "integrate", "differentiate", "limit", "units")
        stated = [name for name in names if getattr(self, name)]
        if len(stated) > 1:
            raise InputError("a step does one thing; split this one in two")
        return stated[0] if stated else None


def _moves(moves: Iterable[Move]) -> tuple[Move, ...]:
    return tuple(moves)


@frozen(kw_only=True)
class Derivation:
    """The algebra that leads to a formula, which `check` verifies step by step.

    `premises` are the equations and inequalities that are taken as true. The `steps` start from the
    first premise. If the last statement has a step of the formula on its left, such as `rating`,
    its right side must equal that step.

    `symbols` declares the symbols that the formula does not have, each with a description or a
    `Symbol`. They are positive numbers, unless a `Symbol` says otherwise. `where` gives fixed
    values to some symbols, such as choices. `type` is the bearing type, which picks the case.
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
    """A `statement` about a formula, which `check` tries to prove: an equation or an inequality.

    Its left side is the quantity that the claim is about. It is claimed only where all the
    conditions in `assume` hold. `rounded` names the constants in it that are printed rounded, and
    need only agree to their last digits. The other fields are as for a `Derivation`.
    """

    id: str
    title: str = ""
    source: str = ""
    symbols: Mapping[str, str | Input] = field(factory=dict, hash=False)
    statement: str = field(converter=formula_text)
    assume: tuple[str, ...] = field(default=(), converter=_formulas)
    rounded: tuple[str, ...] | str | None = field(default=None, converter=_optional_words)
    where: Mapping[str, Value] = field(factory=dict, hash=False)
    type: str | None = None
