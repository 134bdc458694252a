"""Evaluate sympy expressions and conditions on numpy columns.

`value_of_expression` gives the value of an expression, and `verdict` tells where a condition holds.
`Trace` calls them for each step and limit of a rule. They walk the expression's tree, and generate
no code.

An unknown value is NaN. So a condition has three outcomes in a row: it holds, it fails, or neither
is known.
"""

import math
import operator
import sys
from collections.abc import Callable, Sequence
from functools import cache, partial, reduce
from typing import Any

import numpy as np
import sympy

from bearingrate._kernel.rules.binding import Binder
from bearingrate._kernel.rules.functions import ELEMENTARY, Call, Function
from bearingrate._kernel.rules.series import Series
from bearingrate._kernel.rules.sympy_types import Condition, Expr

from .column import ALL_ROWS, NO_ROWS, Column, Mask, scalar
from .iteration import Columns, evaluate_binder, flattened

Lookup = Callable[[str], Column]
"""A function that returns the column of a symbol, given the symbol's name."""

# Values this close count as equal, so that a bound is met alike in inches and in millimetres.
_RELATIVE_TOLERANCE = 1e-9

_NUMPY_FUNCTIONS: dict[Any, Callable[..., Column]] = {
    function.symbolic: function.numeric for function in ELEMENTARY.values()
}
_SUPPORTED_OPERATIONS = {*_NUMPY_FUNCTIONS, sympy.Add, sympy.Mul, sympy.Pow, sympy.Piecewise}
# By exponent. `np.cbrt` accepts a negative value, for which a power of 1/3 would give NaN.
_SQRT_AND_CBRT = {sympy.Rational(1, 2): np.sqrt, sympy.Rational(1, 3): np.cbrt}


def value_of_expression(expression: Expr, lookup: Lookup) -> Column:
    """Return the value of an expression. `lookup` gives the column of each symbol."""
    if expression.is_Symbol:
        return lookup(expression.name)
    if expression.is_Rational:
        return scalar(expression.p / expression.q)
    if isinstance(expression, Call):
        return evaluate_call(expression, lookup)[0]
    if expression.func not in _SUPPORTED_OPERATIONS and expression.is_number:
        return _constant(expression)
    if expression.is_Piecewise:
        return _piecewise(expression.args, lookup)
    if expression.is_Mul:
        return _product(expression.args, lookup)
    if expression.is_Pow and expression.exp in _SQRT_AND_CBRT:
        return _SQRT_AND_CBRT[expression.exp](value_of_expression(expression.base, lookup))
    parts = [value_of_expression(part, lookup) for part in expression.args]
    if expression.is_Add:
        return reduce(operator.add, parts)
    if expression.is_Pow:
        base, power = parts
        if not power.ndim and power == 3:
            return base * base * base  # faster than numpy's general power
        return base**power
    return _NUMPY_FUNCTIONS[expression.func](*parts)


@cache
def _constant(expression: Expr) -> Column:
    """Return a constant such as pi or gamma(1/4), or NaN if it is not real and finite.

    A value of the gamma function may appear when sympy solves an integral.
    """
    value = complex(expression) if expression.is_finite else np.nan
    return scalar(np.nan if value.imag else value.real)


def evaluate_call(call: Expr, lookup: Lookup) -> tuple[Column, Any]:
    """Return the value of a call, and the reason to give for a row that has no value.

    The function is a step with arguments (`Series`), a root or a sum (`Binder`), or written in
    Python. The reason is one text for all rows, or a column of texts.
    """
    function = call.function
    if isinstance(function, Series):
        values = function.values_by_name([value_of_expression(part, lookup) for part in call.args])
        if isinstance(inner := function.term.expression, Call):
            return evaluate_call(inner, values.__getitem__)
        return value_of_expression(inner, values.__getitem__), ""
    if isinstance(function, Binder):
        arguments = [value_of_expression(part, lookup) for part in call.args]
        return evaluate_binder(function, partial(_binder_body, function), arguments)
    return _call_python_function(function, call.args, lookup)


def _call_python_function(
    function: Function, arguments: Sequence[Expr], lookup: Lookup
) -> tuple[Column, Any]:
    """Call a plugin's Python function. Return its value, and the reason for a row without one.

    The function is given flat columns. An argument that it declares as a curve is a step with
    arguments, and is passed as a Python function. If the function raises an exception, every row
    gets NaN, and the exception becomes the reason.
    """
    is_curve = [name in function.curves for name in function.arguments]
    # An ordinary argument has one column. A curve has one for each symbol that it uses.
    groups = []
    for argument, curve in zip(arguments, is_curve, strict=True):
        # A curve is held as a call of its step at 0, and after that 0 come the symbols it uses.
        expressions = argument.args[1:] if curve else [argument]
        groups.append([value_of_expression(expression, lookup) for expression in expressions])
    shape = np.broadcast_shapes(*(column.shape for group in groups for column in group))
    if len(shape) > 1:
        groups = [[flattened(column, shape) for column in group] for group in groups]
    python_arguments = (
        partial(_curve_value, argument.function, group) if curve else group[0]
        for argument, curve, group in zip(arguments, is_curve, groups, strict=True)
    )
    try:
        value = np.asarray(function.implementation(*python_arguments), dtype=float)
    except Exception as error:  # a plugin's function is other people's code
        return scalar(np.nan), f"{function.name} raised {type(error).__name__}: {error}"
    size = math.prod(shape)
    if value.size not in (1, size):
        return scalar(np.nan), f"{function.name} must return one value for each row"
    return value.reshape(shape if value.size == size else ())[()], function.failure


def _curve_value(series: Series, slots: Sequence[Column], argument: Column) -> Column:
    """Return the value of a step that takes one argument. `slots` hold its other symbols."""
    return value_of_expression(
        series.term.expression, series.values_by_name([argument, *slots]).__getitem__
    )


def _binder_body(binder: Binder, x: Column, symbols: Columns) -> list[Column]:
    """Return both sides of a root's equation, or a sum's term, with its variable set to `x`."""
    lookup = {**symbols, binder.bound.name: x}.__getitem__
    return [value_of_expression(side, lookup) for side in binder.body]


def _product(factors: tuple[Expr, ...], lookup: Lookup) -> Column:
    """Return the product of the factors.

    The single numbers are multiplied first, so that together they cost one pass over the rows.
    """
    product, columns = scalar(1), []
    for factor in factors:
        divides = factor.is_Pow and factor.exp is sympy.S.NegativeOne
        value = value_of_expression(factor.base if divides else factor, lookup)
        apply = operator.truediv if divides else operator.mul
        if value.ndim:
            columns.append((apply, value))
        else:
            product = apply(product, value)
    if columns and product == 1 and columns[0][0] is operator.mul:
        product = columns.pop(0)[1]  # saves a multiplication by 1
    for apply, value in columns:
        product = apply(product, value)
    return product


def _piecewise(branches: tuple[Expr, ...], lookup: Lookup) -> Column:
    """Return, for each row, the value of the first branch whose condition holds.

    A row gets NaN if no condition holds, or if it meets an unknown condition first.
    """
    if not branches:
        return scalar(np.nan)
    value, condition = branches[0].args
    holds, fails = verdict(condition, lookup)
    if holds.all():
        return value_of_expression(value, lookup)
    otherwise: Column = _piecewise(branches[1:], lookup)
    if fails.all():
        return otherwise
    if not (holds | fails).all():
        otherwise = np.where(fails, otherwise, np.nan)
    chosen: Column = np.where(holds, value_of_expression(value, lookup), otherwise)
    return chosen[()]


def verdict(condition: Condition, lookup: Lookup) -> tuple[Mask, Mask]:
    """Return the rows where a condition is known to hold, and those where it is known to fail."""
    if condition.is_Atom:  # the constant true or false
        return (ALL_ROWS, NO_ROWS) if condition else (NO_ROWS, ALL_ROWS)
    if condition.is_Relational:
        left, right = (value_of_expression(side, lookup) for side in condition.args)
        return compared(left, condition.rel_op, right)
    if isinstance(condition, sympy.Not):
        holds, fails = verdict(condition.args[0], lookup)
        return fails, holds
    return _junction_verdict(condition, lookup)


def _junction_verdict(junction: Condition, lookup: Lookup) -> tuple[Mask, Mask]:
    """Return the verdict of an `and` or an `or`.

    Once one part decides every row, the later parts are not evaluated.
    """
    is_and = isinstance(junction, sympy.And)
    holding, failing = [], []
    for part in parts_of(junction):
        holds, fails = verdict(part, lookup)
        if is_and and fails.all():
            return NO_ROWS, ALL_ROWS
        if not is_and and holds.all():
            return ALL_ROWS, NO_ROWS
        holding.append(holds)
        failing.append(fails)
    if is_and:
        return rows_in_all(holding), rows_in_any(failing)
    return rows_in_any(holding), rows_in_all(failing)


def parts_of(junction: Condition) -> tuple[Condition, ...]:
    """Return the parts of an `and` or an `or` as they were written. Sympy's `args` sorts them."""
    parts: tuple[Condition, ...] = junction._args
    return parts


def rows_in_all(masks: Sequence[Mask]) -> Mask:
    """Return the rows that are true in every mask.

    Masks of a single value are handled first, because numpy broadcasts them slowly.
    """
    if not all(mask for mask in masks if not mask.ndim):
        return NO_ROWS
    return reduce(operator.and_, [mask for mask in masks if mask.ndim] or [ALL_ROWS])


def rows_in_any(masks: Sequence[Mask]) -> Mask:
    """Return the rows that are true in at least one mask."""
    if any(mask for mask in masks if not mask.ndim):
        return ALL_ROWS
    return reduce(operator.or_, [mask for mask in masks if mask.ndim] or [NO_ROWS])


def compared(left: Column, relation: str, right: Column) -> tuple[Mask, Mask]:
    """Return the rows where `left relation right` holds, and those where it fails.

    A row with NaN on either side is in neither. Values within `_RELATIVE_TOLERANCE` count as equal.
    """
    # Only NaN differs from itself. This test is faster than `np.isnan` on a single number.
    if (not np.ndim(left) and left != left) or (not np.ndim(right) and right != right):
        return NO_ROWS, NO_ROWS
    # An infinite slack would make every number equal to infinity.
    slack = _RELATIVE_TOLERANCE * np.minimum(abs(right), sys.float_info.max)
    if relation in ("<=", ">"):
        bound = right + slack
        holds, fails = left <= bound, left > bound
    elif relation in (">=", "<"):
        bound = right - slack
        holds, fails = left >= bound, left < bound
    else:
        distance = abs(left - right)
        holds, fails = distance <= slack, distance > slack
    if relation in ("<=", ">=", "=="):
        return holds, fails
    return fails, holds  # >, < and != are the opposites of those three
