"""Expressions evaluated as they were written, in many digits, with no algebra.

This is the witness that a proof must get past. It walks the tree with mpmath, and asks sympy for
nothing but the tree's shape.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np
import sympy

from bearingrate._kernel.rules.binding import Binder
from bearingrate._kernel.rules.functions import Call, Known

from .calculus import operation
from .digits import Evaluator, NoValue, Point, Pole, Unsure, mp, number, total, unless_noise
from .intervals import SIGNS

_LARGEST = mp.mpf(10) ** 120  # of an exponent or an angle


def _moderate(value: Any) -> Any:
    if abs(value) > _LARGEST:
        raise Unsure
    return value


def _power(base: Any, exponent: Any) -> Any:
    if base > 0:
        return base ** _moderate(exponent)
    whole = mp.nint(_moderate(exponent))
    if not base and exponent < 0:
        raise Pole("it divides by zero")
    if not total(exponent, -whole):
        return base**whole
    if not base:
        return base**exponent
    if not total(3 * exponent, -1):
        return -mp.cbrt(-base)
    raise NoValue("it takes a root of a negative number")


def _log(value: Any) -> Any:
    if value <= 0:
        raise (NoValue if value else Pole)(
            "it takes the logarithm of a number that is not positive"
        )
    return mp.log(value) if total(value, -1) else mp.zero


def _gamma(value: Any) -> Any:
    if value <= 0 and not total(value, -mp.nint(value)):
        raise Pole("the gamma function has a pole")
    return mp.gamma(_moderate(value))


def _wave(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def wave(angle: Any) -> Any:
        if mp.mag(angle) > mp.prec // 2:
            raise Unsure
        return unless_noise(function(angle), abs(angle))

    return wave


def _inverse(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def inverse(value: Any) -> Any:
        if total(abs(value), -1) > 0:
            raise NoValue("no angle has a sine or cosine beyond 1")
        return function(max(-1, min(1, value)))

    return inverse


def _rounding(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda x: function(x if total(x, -mp.nint(x)) else mp.nint(x))


_sin, _cos = _wave(mp.sin), _wave(mp.cos)
_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    sympy.Add: total,
    sympy.Mul: lambda *factors: mp.fprod(factors),
    sympy.Pow: _power,
    sympy.exp: lambda x: mp.exp(_moderate(x)),
    sympy.log: _log,
    sympy.gamma: _gamma,
    sympy.sin: _sin,
    sympy.cos: _cos,
    sympy.tan: lambda x: _sin(x) * _power(_cos(x), -mp.one),
    sympy.cot: lambda x: _cos(x) * _power(_sin(x), -mp.one),
    sympy.asin: _inverse(mp.asin),
    sympy.acos: _inverse(mp.acos),
    sympy.atan: mp.atan,
    sympy.Abs: abs,
    sympy.floor: _rounding(mp.floor),
    sympy.ceiling: _rounding(mp.ceil),
    sympy.Min: min,
    sympy.Max: max,
    Known: lambda x: mp.one,
}
_CONSTANTS = {sympy.pi: mp.pi, sympy.E: mp.e, sympy.oo: mp.inf, -sympy.oo: -mp.inf}


def value(expression: Any, point: Point) -> Any:
    """The number or the truth that an expression is at a point. It raises `NoValue` or `Unsure`."""
    return evaluator(expression)(point)


def can_evaluate(expression: Any) -> bool:
    """Whether it is made of what the formula language has, as sympy's answers need not be."""
    try:
        evaluator(expression)
    except Unsure:
        return False
    return True


@lru_cache(maxsize=20_000)
def evaluator(part: Any) -> Evaluator:
    if part.is_Symbol:
        name = part.name
        return lambda point: point[name]
    if part.is_Rational or part.is_Float:
        above, below = sympy.Rational(part).as_numer_denom()
        rounded = cache(lambda digits: mp.mpf(above.p) / below.p)
        return lambda point: rounded(mp.prec)
    if part in _CONSTANTS:
        return lambda point: +_CONSTANTS[part]
    if part is sympy.true or part is sympy.false:
        return lambda point: bool(part)
    if part.is_Piecewise:
        return _branches([[*map(evaluator, pair.args)] for pair in part.args])
    parts = [*map(evaluator, part.args)]
    if part.is_Relational:
        signs, (left, right) = SIGNS[part.rel_op], parts
        return lambda point: mp.sign(total(left(point), -right(point))) in signs
    if isinstance(part, sympy.Not):
        return lambda point: not parts[0](point)
    if isinstance(part, sympy.And | sympy.Or):
        joined, written = all if isinstance(part, sympy.And) else any, [*map(evaluator, part._args)]
        return lambda point: joined(each(point) for each in written)
    function = _called(part.function) if isinstance(part, Call) else _FUNCTIONS.get(part.func)
    if function is None:
        raise Unsure
    return lambda point: function(*[each(point) for each in parts])


def _branches(pairs: list[list[Evaluator]]) -> Evaluator:
    def chosen(point: Point) -> Any:
        for branch, condition in pairs:
            if condition(point):
                return branch(point)
        raise NoValue("no branch is for this case")

    return chosen


def _called(function: Any) -> Callable[..., Any]:
    if isinstance(function, Binder):
        return operation(function, evaluator)

    def in_floats(*arguments: Any) -> Any:
        try:
            with np.errstate(all="ignore"):
                found = float(function.implementation(*map(np.float64, arguments)))
        except Exception:  # a plugin's function is other people's code
            raise Unsure from None
        if not np.isfinite(found):
            raise Unsure
        return number(found)

    return in_floats
