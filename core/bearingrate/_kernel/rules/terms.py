"""The parts that a translated formula is made of, all left as they were written."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import sympy

from .binding import Operation, binding
from .table import Lookup, axes_of

_RELATIONS = {"<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge}
EQUALITIES = {"==": sympy.Eq, "!=": sympy.Ne}


class Term(NamedTuple):
    """A value in a formula. `size` estimates its length with all steps and powers written out.

    `angle` is `deg`, `rad`, or `pi` for a multiple of pi, which is in radians if it is an angle.
    """

    expression: Any
    size: float = 1
    constant: float | None = None
    angle: str | None = None
    choices: tuple[str, ...] = ()


class Requirement(NamedTuple):
    """One comparison that a condition needs, as `subject relation bound`."""

    subject_text: str
    subject: Term
    relation: str
    bound_text: str
    bound: Term

    @property
    def condition(self) -> Any:
        relation = (_RELATIONS | EQUALITIES)[self.relation]
        return relation(self.subject.expression, self.bound.expression, evaluate=False)


class Reach(NamedTuple):
    """An argument of a table. Its least and greatest values differ only over the terms of a sum."""

    text: str
    least: Term
    greatest: Term


class TableUse(NamedTuple):
    """A table read at `arguments`, in the branch where all of `guards` hold."""

    lookup: Lookup
    arguments: tuple[Reach, ...]
    guards: tuple[Any, ...]
    in_binding: bool = False


@lru_cache(maxsize=4096)
def rational(value: float | Fraction | str) -> Any:
    """A number as the exact decimal that it was written as."""
    fraction = Fraction(str(value))
    return sympy.Rational(fraction.numerator, fraction.denominator)


def constant(value: float) -> Term:
    return Term(rational(value), constant=float(value))


def negated(condition: Any) -> Any:
    return sympy.Not(condition, evaluate=False)


def junction(kind: Any, conditions: Sequence[Any]) -> Any:
    if len(conditions) == 1:
        return conditions[0]
    # The constructors of And and Or evaluate their comparisons, even when told not to.
    joined = sympy.Basic.__new__(kind, *conditions)
    joined._argset = frozenset(conditions)
    return joined


def in_angle_unit(term: Term, unit: str | None) -> Term:
    if term.angle is None or unit is None or (term.angle == "deg") == (unit == "deg"):
        return term._replace(angle=unit or term.angle)
    scale = 180 / sympy.pi if unit == "deg" else sympy.pi / 180
    value = None if term.constant is None else term.constant * float(scale)
    return Term(sympy.Mul(term.expression, scale, evaluate=False), term.size + 2, value, unit)


def from_outside(
    use: TableUse, bound: Any, limits: Sequence[Any], guards: tuple[Any, ...]
) -> TableUse:
    """A table's use without the bound name: at a root, or between the two `limits` of a sum."""
    fixed = tuple(guard for guard in use.guards if not guard.has(bound))
    varying = [guard for guard in use.guards if guard.has(bound)]

    def outside(term: Term, extreme: Operation, end: float) -> Term:
        value = term.expression
        if varying:  # in a branch that does not read the table, its end stands in
            read = junction(sympy.And, varying)
            value = piecewise([(value, read), (rational(end), sympy.true)])
        if not value.has(bound):
            return term
        if len(limits) == 2:
            return Term(binding(extreme, bound, [value], limits))
        return Term(limits[0] if value == bound else binding("at", bound, [value], limits))

    arguments = tuple(
        Reach(text, outside(least, "least", axis[0]), outside(greatest, "greatest", axis[-1]))
        for (text, least, greatest), axis in zip(
            use.arguments, axes_of(use.lookup.table), strict=True
        )
    )
    return use._replace(arguments=arguments, guards=(*guards, *fixed))


def piecewise(pairs: Sequence[tuple[Any, Any]]) -> Any:
    # Piecewise's own constructor rewrites conditions on the assumption that nothing is unknown.
    pair = sympy.functions.elementary.piecewise.ExprCondPair
    return sympy.Basic.__new__(sympy.Piecewise, *(sympy.Basic.__new__(pair, *p) for p in pairs))
