"""Sympy expressions and conditions evaluated over numpy columns.

The tree is walked and no code is generated. An unknown value is NaN, and a condition has three
values: it holds, it fails, or neither is known.
"""

import math
import operator
from collections.abc import Callable, Sequence
from functools import cache, partial, reduce
from typing import Any

import numpy as np
import sympy

from bearingrate._kernel.rules.binding import Binder
from bearingrate._kernel.rules.functions import ELEMENTARY, Call, Function
from bearingrate._kernel.rules.series import Series

from .column import ALL_ROWS, NO_ROWS, Column, Mask, scalar
from .iteration import Columns, iterated

Lookup = Callable[[str], Column]

# Values this close count as equal, so that a bound is met alike in inches and in millimetres.
_TIE = 1e-9

_NUMERIC: dict[Any, Callable[..., Column]] = {
    function.symbolic: function.numeric for function in ELEMENTARY.values()
}
_KNOWN = {*_NUMERIC, sympy.Add, sympy.Mul, sympy.Pow, sympy.Piecewise}
_ROOTS = {sympy.Rational(1, 2): np.sqrt, sympy.Rational(1, 3): np.cbrt}


def number(expression: Any, lookup: Lookup) -> Column:
    """The value of an expression whose symbols `lookup` gives by name."""
    if expression.is_Symbol:
        return lookup(expression.name)
    if expression.is_Rational:
        return scalar(expression.p / expression.q)
    if isinstance(expression, Call):
        return called(expression, lookup)[0]
    if expression.func not in _KNOWN and expression.is_number:
        return _constant(expression)
    if expression.is_Piecewise:
        return _branches(expression.args, lookup)
    if expression.is_Mul:
        return _product(expression.args, lookup)
    if expression.is_Pow and expression.exp in _ROOTS:
        return _ROOTS[expression.exp](number(expression.base, lookup))
    parts = [number(part, lookup) for part in expression.args]
    if expression.is_Add:
        return reduce(operator.add, parts)
    if expression.is_Pow:
        base, power = parts
        return base * base * base if not power.ndim and power == 3 else base**power
    return _NUMERIC[expression.func](*parts)


@cache
def _constant(expression: Any) -> Column:
    """Such as pi, or the gamma(1/4) that an integral leaves."""
    value = complex(expression) if expression.is_finite else np.nan
    return scalar(np.nan if value.imag else value.real)


def called(call: Any, lookup: Lookup) -> tuple[Column, Any]:
    """The value of a call, and what to say of a row in which it has none: a text, or a column."""
    function = call.function
    if isinstance(function, Series):
        values = function.filled([number(part, lookup) for part in call.args])
        if isinstance(inner := function.term.expression, Call):
            return called(inner, values.__getitem__)
        return number(inner, values.__getitem__), ""
    if isinstance(function, Binder):
        arguments = [number(part, lookup) for part in call.args]
        return iterated(function, partial(_body, function), arguments)
    return _implemented(function, call.args, lookup)


def _implemented(function: Function, parts: Sequence[Any], lookup: Lookup) -> tuple[Column, Any]:
    """A plugin's function takes flat columns."""
    is_curve = [name in function.curves for name in function.arguments]
    groups = [
        [number(each, lookup) for each in (part.args[1:] if curve else [part])]
        for part, curve in zip(parts, is_curve, strict=True)
    ]
    shape = np.broadcast_shapes(*(column.shape for group in groups for column in group))
    if len(shape) > 1:
        groups = [[np.broadcast_to(c, shape).ravel() if c.ndim else c for c in g] for g in groups]
    arguments = (
        partial(_curve, part.function, group) if curve else group[0]
        for part, curve, group in zip(parts, is_curve, groups, strict=True)
    )
    try:
        value = np.asarray(function.implementation(*arguments), dtype=float)
    except Exception as error:  # a plugin's function is other people's code
        return scalar(np.nan), f"{function.name} raised {type(error).__name__}: {error}"
    if value.size not in (1, math.prod(shape)):
        return scalar(np.nan), f"{function.name} must return one value for each row"
    return value.reshape(shape if value.size == math.prod(shape) else ())[()], function.failure


def _curve(series: Series, slots: Sequence[Column], at: Column) -> Column:
    return number(series.term.expression, series.filled([at, *slots]).__getitem__)


def _body(binder: Binder, bound: Column, given: Columns) -> list[Column]:
    return [number(side, {**given, binder.bound.name: bound}.__getitem__) for side in binder.body]


def _product(factors: tuple[Any, ...], lookup: Lookup) -> Column:
    """Multiplies the single numbers first, so that they cost one pass over the rows in all."""
    scale, columns = scalar(1), []
    for factor in factors:
        divides = factor.is_Pow and factor.exp is sympy.S.NegativeOne
        value = number(factor.base if divides else factor, lookup)
        apply = operator.truediv if divides else operator.mul
        if value.ndim:
            columns.append((apply, value))
        else:
            scale = apply(scale, value)
    if columns and scale == 1 and columns[0][0] is operator.mul:
        scale = columns.pop(0)[1]
    for apply, value in columns:
        scale = apply(scale, value)
    return scale


def _branches(pairs: tuple[Any, ...], lookup: Lookup) -> Column:
    if not pairs:
        return scalar(np.nan)
    value, condition = pairs[0].args
    holds, fails = verdict(condition, lookup)
    if holds.all():
        return number(value, lookup)
    otherwise: Column = _branches(pairs[1:], lookup)
    if fails.all():
        return otherwise
    if not (holds | fails).all():
        otherwise = np.where(fails, otherwise, np.nan)
    chosen: Column = np.where(holds, number(value, lookup), otherwise)
    return chosen[()]


def verdict(condition: Any, lookup: Lookup) -> tuple[Mask, Mask]:
    """Where a condition is known to hold, and where it is known to fail."""
    if condition.is_Atom:
        return (ALL_ROWS, NO_ROWS) if condition else (NO_ROWS, ALL_ROWS)
    if condition.is_Relational:
        left, right = (number(side, lookup) for side in condition.args)
        return compared(left, condition.rel_op, right)
    if isinstance(condition, sympy.Not):
        return verdict(condition.args[0], lookup)[::-1]
    needs_all, holds, fails = isinstance(condition, sympy.And), [], []
    for part in parts_of(condition):
        found = verdict(part, lookup)
        if found[needs_all].all():  # one part settles every row, so the others cost nothing
            return (NO_ROWS, ALL_ROWS) if needs_all else (ALL_ROWS, NO_ROWS)
        holds.append(found[0])
        fails.append(found[1])
    return (
        (marked_in_all(holds), marked_in_any(fails))
        if needs_all
        else (marked_in_any(holds), marked_in_all(fails))
    )


def parts_of(junction: Any) -> tuple[Any, ...]:
    """In the order in which they were written, which `args` sorts away."""
    parts: tuple[Any, ...] = junction._args
    return parts


def marked_in_all(marks: Sequence[Mask]) -> Mask:
    """The rows marked in all. Single values are settled first: numpy spreads them slowly."""
    if not all(mark for mark in marks if not mark.ndim):
        return NO_ROWS
    return reduce(operator.and_, [mark for mark in marks if mark.ndim] or [ALL_ROWS])


def marked_in_any(marks: Sequence[Mask]) -> Mask:
    """The rows marked in any."""
    if any(mark for mark in marks if not mark.ndim):
        return ALL_ROWS
    return reduce(operator.or_, [mark for mark in marks if mark.ndim] or [NO_ROWS])


def compared(left: Column, relation: str, right: Column) -> tuple[Mask, Mask]:
    """Where `left relation right` holds, and where it fails."""
    if (not np.ndim(left) and left != left) or (not np.ndim(right) and right != right):
        return NO_ROWS, NO_ROWS
    slack = _TIE * abs(right)
    if relation in ("<=", ">"):
        bound = right + slack
        outcome = left <= bound, left > bound
    elif relation in (">=", "<"):
        bound = right - slack
        outcome = left >= bound, left < bound
    else:
        distance = abs(left - right)
        outcome = distance <= slack, distance > slack
    return outcome if relation in ("<=", ">=", "==") else (outcome[1], outcome[0])
