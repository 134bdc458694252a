"""The ranges over which the checks sample a formula and bound its result.

A range comes from an input's field or sign (see `proof.domain.range_of`), and from the limits
that compare an expression with a number. Sampling, the check of branches and the checks of
behaviour use them.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

import sympy

from bearingrate._kernel.model.fields import FIELDS
from bearingrate._kernel.rules.algebra import simplified_form
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.sympy_types import Condition, Expr
from bearingrate._kernel.rules.variable import Variable
from bearingrate._symbolic.proof.domain import Range, range_of
from bearingrate._symbolic.proof.intervals import MayHaveNoValue, span_of

_ABSOLUTE_ZERO = {"degC": -273.15, "degF": -459.67}


def input_range(variable: Variable) -> Range:
    """Return the values that an input can be given, in its own unit.

    This is its `range_of`, without temperatures below absolute zero. The ends of a count are
    whole numbers.
    """
    allowed = range_of(variable)
    if variable.field not in FIELDS and variable.unit in _ABSOLUTE_ZERO:
        allowed = allowed.intersection(Range.closed(_ABSOLUTE_ZERO[variable.unit], math.inf))
    return allowed.tightened()


def stated_ranges(program: Program) -> dict[Expr, Range]:
    """Return the range of each expression that the limits compare with a number.

    A comparison inside an `or` or a `not` is left out, since it need not hold.
    """
    ranges: dict[Expr, Range] = {}
    for limit in program.limits:
        for subject, stated in _ranges_in(limit.condition):
            ranges[subject] = stated.intersection(ranges.get(subject, Range()))
    return ranges


def _ranges_in(condition: Condition) -> Iterator[tuple[Expr, Range]]:
    """Yield each expression that a condition bounds by a number, with the range that it allows."""
    if isinstance(condition, sympy.And):
        for part in condition.args:
            yield from _ranges_in(part)
    elif condition.is_Relational and not condition.rhs.free_symbols:
        try:
            low, high = _exact_bounds(condition.rhs)
        except MayHaveNoValue:
            return
        if condition.rel_op in (">", ">=", "=="):
            yield condition.lhs, Range(exact_low=low, low_open=condition.rel_op == ">")
        if condition.rel_op in ("<", "<=", "=="):
            yield condition.lhs, Range(exact_high=high, high_open=condition.rel_op == "<")


def _exact_bounds(constant: Expr) -> tuple[Expr, Expr]:
    """Return two exact numbers that have a constant between them, or raise `MayHaveNoValue`.

    Both are the constant itself if it is a fraction, or a fraction of pi.
    """
    span = span_of(constant)
    if not constant.has(sympy.Function):
        with suppress(OverflowError):
            value = simplified_form(constant)
            if value.is_Rational or (value / sympy.pi).is_Rational:
                return value, value
    low, high = (sympy.Rational(end) if math.isfinite(end) else sympy.S(end) for end in span)
    return low, high
