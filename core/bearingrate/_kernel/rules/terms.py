"""The parts that `translate` builds a formula from, and ways to build them without simplifying.

Sympy's own constructors simplify at once. Those here leave each part as its author wrote it.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import sympy

from .binding import Operation, binding
from .sympy_types import Condition, Expr, SympySymbol
from .table import Lookup, axes_of

_RELATIONS = {"<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge}
EQUALITIES = {"==": sympy.Eq, "!=": sympy.Ne}


class Term(NamedTuple):
    """A translated value in a formula, with what is known about it."""

    expression: Expr
    size: float = 1
    """An estimate of its length, with all steps and powers written out."""
    constant: float | None = None
    """Its value, if that depends on no symbol."""
    angle: str | None = None
    """`deg`, `rad`, or `pi` for a multiple of pi, which is in radians if it is an angle."""
    choices: tuple[str, ...] = ()
    """The words that it can be, if it is a choice."""


class Requirement(NamedTuple):
    """One comparison in a condition, as `subject relation bound`, such as `speed <= 3000`.

    The two texts are the sides as they were written, for the message of a flag.
    """

    subject_text: str
    subject: Term
    relation: str
    bound_text: str
    bound: Term

    @property
    def condition(self) -> Condition:
        relation = (_RELATIONS | EQUALITIES)[self.relation]
        return relation(self.subject.expression, self.bound.expression, evaluate=False)


class TableArgument(NamedTuple):
    """One argument of a call of a table: its text, and its least and greatest value.

    The two values differ only inside a sum, where the table is read once for each term.
    """

    text: str
    least: Term
    greatest: Term


class TableUse(NamedTuple):
    """One call of a table in a formula. `program` makes a limit for the table's range from it."""

    lookup: Lookup
    arguments: tuple[TableArgument, ...]
    guards: tuple[Condition, ...]
    """The table is read only where all of these hold: the conditions of the branches around it."""
    in_binding: bool = False
    """Whether the call stands inside a root or a sum."""


@lru_cache(maxsize=4096)
def rational(value: float | Fraction | str) -> Expr:
    """Return a number as the exact decimal that it was written as: 0.1 becomes 1/10."""
    fraction = Fraction(str(value))
    return sympy.Rational(fraction.numerator, fraction.denominator)


def constant(value: float) -> Term:
    """Return the term for a plain number."""
    return Term(rational(value), constant=float(value))


def negated(condition: Condition) -> Condition:
    """Return `not condition`, without simplifying it."""
    return sympy.Not(condition, evaluate=False)


def join_conditions(kind: Any, conditions: Sequence[Condition]) -> Condition:
    """Join conditions with `kind`, which is `sympy.And` or `sympy.Or`, without simplifying them."""
    if len(conditions) == 1:
        return conditions[0]
    # The constructors of And and Or evaluate their comparisons, even when told not to.
    joined = sympy.Basic.__new__(kind, *conditions)
    joined._argset = frozenset(conditions)
    return joined


def in_angle_unit(term: Term, unit: str | None) -> Term:
    """Return an angle converted to `unit`. If `unit` is None, return the term unchanged.

    A term that is not yet an angle keeps its value, and just gets that unit.
    """
    if term.angle is None or unit is None or (term.angle == "deg") == (unit == "deg"):
        return term._replace(angle=unit or term.angle)
    scale = 180 / sympy.pi if unit == "deg" else sympy.pi / 180
    value = None if term.constant is None else term.constant * float(scale)
    return Term(sympy.Mul(term.expression, scale, evaluate=False), term.size + 2, value, unit)


def without_bound_name(
    use: TableUse,
    bound_name: SympySymbol,
    read_at: Sequence[Expr],
    outer_guards: tuple[Condition, ...],
) -> TableUse:
    """Restate a table's use inside a root or a sum, so that its range can be checked outside.

    `bound_name` is the variable of the root or sum, and has no value outside. `read_at` has its one
    value at a root, or its first and last value in a sum. `outer_guards` are the guards around the
    root or sum.
    """
    fixed_guards = tuple(guard for guard in use.guards if not guard.has(bound_name))
    varying_guards = [guard for guard in use.guards if guard.has(bound_name)]

    def extreme_of(term: Term, extreme: Operation, table_end: float) -> Term:
        """Return a table's argument without the bound name.

        Over a sum that is its least or greatest value, as `extreme` says. At a root it is the one
        value there. Where the table is not read, `table_end` is used, which is in range.
        """
        value = term.expression
        if varying_guards:
            is_read = join_conditions(sympy.And, varying_guards)
            value = piecewise([(value, is_read), (rational(table_end), sympy.true)])
        if not value.has(bound_name):
            return term
        if len(read_at) == 2:  # a sum
            return Term(binding(extreme, bound_name, [value], read_at))
        return Term(
            read_at[0] if value == bound_name else binding("at", bound_name, [value], read_at)
        )

    arguments = tuple(
        TableArgument(
            argument.text,
            least=extreme_of(argument.least, "least", axis[0]),
            greatest=extreme_of(argument.greatest, "greatest", axis[-1]),
        )
        for argument, axis in zip(use.arguments, axes_of(use.lookup.table), strict=True)
    )
    return use._replace(arguments=arguments, guards=(*outer_guards, *fixed_guards))


def piecewise(pairs: Sequence[tuple[Expr, Condition]]) -> Expr:
    """Return a sympy `Piecewise` of (value, condition) pairs, without simplifying it."""
    # Piecewise's own constructor rewrites conditions on the assumption that nothing is unknown.
    pair_class = sympy.functions.elementary.piecewise.ExprCondPair
    branches = (sympy.Basic.__new__(pair_class, *pair) for pair in pairs)
    return sympy.Basic.__new__(sympy.Piecewise, *branches)
