"""Evaluate an expression as it was written, in many digits. This is one of the three evaluators.

The witness uses it to test what algebra claims, so it does no algebra itself. It walks the tree
with mpmath, and asks sympy for nothing but the tree's shape. Sums, roots, integrals, limits and
derivatives are in `calculus`.

Of the other evaluators it uses only the table `intervals.SIGNS`. Tables and plugins' functions run
the same code as in the engine, in floats.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np
import sympy

from bearingrate._kernel.rules.binding import Binder
from bearingrate._kernel.rules.functions import Call, Known
from bearingrate._kernel.rules.sympy_types import Expr

from .calculus import binder_function
from .digits import (
    Evaluator,
    NoValue,
    Pole,
    Precise,
    PreciseValues,
    Unsure,
    mp,
    precise_sum,
    to_precise,
    zero_if_noise,
)
from .intervals import SIGNS

_LARGEST = mp.mpf(10) ** 120  # of an exponent, or of the argument of gamma

_Function = Callable[[Precise], Precise]


def _not_huge(value: Precise) -> Precise:
    """Return the value, or raise `Unsure` if it is too large to compute with."""
    if abs(value) > _LARGEST:
        raise Unsure
    return value


def _power(base: Precise, exponent: Precise) -> Precise:
    """Return a real power. A negative base needs a whole exponent, or one of 1/3."""
    if base > 0:
        return base ** _not_huge(exponent)
    whole = mp.nint(_not_huge(exponent))
    if not base and exponent < 0:
        raise Pole("it divides by zero")
    if not precise_sum(exponent, -whole):
        return base**whole
    if not base:
        return base**exponent
    if not precise_sum(3 * exponent, -1):
        return -mp.cbrt(-base)
    raise NoValue("it takes a root of a negative number")


def _log(value: Precise) -> Precise:
    """Return the logarithm, or exactly zero if the value differs from 1 by rounding alone."""
    if value <= 0:
        error = NoValue if value else Pole
        raise error("it takes the logarithm of a number that is not positive")
    return mp.log(value) if precise_sum(value, -1) else mp.zero


def _gamma(value: Precise) -> Precise:
    if value <= 0 and not precise_sum(value, -mp.nint(value)):
        raise Pole("the gamma function has a pole")
    return mp.gamma(_not_huge(value))


def _periodic(function: _Function) -> _Function:
    """Return a sine or cosine that has exact zeros, and is `Unsure` of a huge angle."""

    def guarded(angle: Precise) -> Precise:
        if mp.mag(angle) > mp.prec // 2:
            raise Unsure
        return zero_if_noise(function(angle), abs(angle))

    return guarded


def _inverse_periodic(function: _Function) -> _Function:
    """Return an `asin` or `acos` that treats 1 or -1 with rounding error as exactly 1 or -1."""

    def guarded(value: Precise) -> Precise:
        if precise_sum(abs(value), -1) > 0:
            raise NoValue("no angle has a sine or cosine beyond 1")
        return function(max(-1, min(1, value)))

    return guarded


def _rounding(function: _Function) -> _Function:
    """Return a `floor` or `ceil` that treats a whole number with rounding error as whole."""

    def guarded(value: Precise) -> Precise:
        nearest = mp.nint(value)
        return function(value if precise_sum(value, -nearest) else nearest)

    return guarded


_sin, _cos = _periodic(mp.sin), _periodic(mp.cos)
_FUNCTIONS: dict[Any, Callable[..., Precise]] = {
    sympy.Add: precise_sum,
    sympy.Mul: lambda *factors: mp.fprod(factors),
    sympy.Pow: _power,
    sympy.exp: lambda x: mp.exp(_not_huge(x)),
    sympy.log: _log,
    sympy.gamma: _gamma,
    sympy.sin: _sin,
    sympy.cos: _cos,
    sympy.tan: lambda x: _sin(x) * _power(_cos(x), -mp.one),
    sympy.cot: lambda x: _cos(x) * _power(_sin(x), -mp.one),
    sympy.asin: _inverse_periodic(mp.asin),
    sympy.acos: _inverse_periodic(mp.acos),
    sympy.atan: mp.atan,
    sympy.Abs: abs,
    sympy.floor: _rounding(mp.floor),
    sympy.ceiling: _rounding(mp.ceil),
    sympy.Min: min,
    sympy.Max: max,
    Known: lambda x: mp.one,  # an argument without a value has raised before this is called
}
_CONSTANTS = {sympy.pi: mp.pi, sympy.E: mp.e, sympy.oo: mp.inf, -sympy.oo: -mp.inf}


def precise_value(expression: Expr, point: PreciseValues) -> Any:
    """Return the number, or the truth, that an expression has at a point.

    Raise `NoValue` if it has none, and `Unsure` if the numbers cannot tell.
    """
    return _compiled(expression)(point)


def can_evaluate(expression: Expr) -> bool:
    """Return whether it uses only what the formula language has. Sympy's answers may use more."""
    try:
        _compiled(expression)
    except Unsure:
        return False
    return True


@lru_cache(maxsize=20_000)
def _compiled(part: Expr) -> Evaluator:
    """Return a function that evaluates the expression. Raise `Unsure` for an unknown operation."""
    if part.is_Symbol:
        name = part.name
        return lambda point: point[name]
    if part.is_Rational or part.is_Float:
        numerator, denominator = sympy.Rational(part).as_numer_denom()
        at_precision = cache(lambda bits: mp.mpf(numerator.p) / denominator.p)
        return lambda point: at_precision(mp.prec)
    if part in _CONSTANTS:
        return lambda point: +_CONSTANTS[part]  # the plus rounds it to the present precision
    if part is sympy.true or part is sympy.false:
        return lambda point: bool(part)
    if part.is_Piecewise:
        return _compiled_branches(part)
    arguments = [*map(_compiled, part.args)]
    if part.is_Relational:
        signs, (left, right) = SIGNS[part.rel_op], arguments
        return lambda point: mp.sign(precise_sum(left(point), -right(point))) in signs
    if isinstance(part, sympy.Not):
        return lambda point: not arguments[0](point)
    if isinstance(part, sympy.And | sympy.Or):
        join = all if isinstance(part, sympy.And) else any
        # `args` is sorted. `_args` is in the written order, in which one part can guard the next.
        conditions = [*map(_compiled, part._args)]
        return lambda point: join(condition(point) for condition in conditions)
    function = _callable(part.function) if isinstance(part, Call) else _FUNCTIONS.get(part.func)
    if function is None:
        raise Unsure
    return lambda point: function(*[argument(point) for argument in arguments])


def _compiled_branches(choice: Expr) -> Evaluator:
    """Return a function that evaluates the first branch of an `if` whose condition holds."""
    pairs = [[*map(_compiled, pair.args)] for pair in choice.args]

    def chosen_branch(point: PreciseValues) -> Precise:
        for branch, condition in pairs:
            if condition(point):
                return branch(point)
        raise NoValue("no branch is for this case")

    return chosen_branch


def _callable(function: Any) -> Callable[..., Precise]:
    """Return a binder, a table or a plugin's function as a function of precise numbers.

    Tables and plugins' functions are evaluated in floats.
    """
    if isinstance(function, Binder):
        return binder_function(function, _compiled)

    def in_floats(*arguments: Precise) -> Precise:
        try:
            with np.errstate(all="ignore"):
                result = float(function.implementation(*map(np.float64, arguments)))
        except Exception:  # a plugin's function is other people's code
            raise Unsure from None
        if not np.isfinite(result):
            raise Unsure
        return to_precise(result)

    return in_floats
