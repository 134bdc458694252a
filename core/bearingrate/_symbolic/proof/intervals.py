"""Bounds on an expression over a box of its symbols, by interval arithmetic."""

import heapq
import math
import operator
from collections.abc import Callable, Mapping
from functools import reduce
from itertools import count
from typing import Any

import sympy
from mpmath import iv

from bearingrate._kernel.rules.functions import Call
from bearingrate._kernel.rules.table import Lookup, values_of

Span = tuple[float, float]
Box = Mapping[str, Span]
"""The least and greatest value of each symbol, by name. One that is left out may be anything."""

EVERYTHING: Span = (-math.inf, math.inf)
_FAR = 1e6  # an endless side is split no further out than this
_SLACK = 1e-14  # covers the rounding of a function in floating point


class MayHaveNoValue(Exception):
    """Somewhere in the box the expression may have no real, finite value."""


def span_of(number: Any) -> Span:
    """Floats on either side of an exact number."""
    return enclosure(number, {})


def enclosure(expression: Any, box: Box) -> Span:
    """Bounds that hold all over the box, though they may be wide."""
    found = _bounds(expression, box)
    low, high = float(found.a), float(found.b)
    # An end that is too small or too large for a float is moved outwards.
    return (
        math.nextafter(low, -math.inf) if low > found.a else low,
        math.nextafter(high, math.inf) if high < found.b else high,
    )


def _bounds(part: Any, box: Box) -> Any:
    if part.is_Symbol:
        return iv.mpf(list(box.get(part.name, EVERYTHING)))
    if part.is_Rational:
        return iv.mpf(part.p) / part.q
    if part in (sympy.pi, sympy.E):
        return +iv.pi if part is sympy.pi else +iv.e
    if part.is_Piecewise:
        return _branches(part, box)
    if isinstance(part, Call):
        return _call(part, box)
    if part.func not in _RULES:
        raise MayHaveNoValue
    return _RULES[part.func](*(_bounds(each, box) for each in part.args))


def _hull(ends: list[Any]) -> Any:
    return iv.mpf([min(end.a for end in ends), max(end.b for end in ends)])


def _times(one: Any, other: Any) -> Any:
    """An endless side is never reached, so zero times it is zero."""
    ends = [(x, y) for x in (one.a, one.b) for y in (other.a, other.b)]
    return _hull([iv.mpf(0) if 0 in (x, y) else x * y for x, y in ends])


def _power(base: Any, exponent: Any) -> Any:
    if exponent.a == exponent.b and float(exponent.a).is_integer():
        if exponent.a < 0 and base.a <= 0 <= base.b:
            raise MayHaveNoValue
        return base ** int(exponent.a)
    if base.a < 0 or (base.a == 0 and exponent.a <= 0):
        raise MayHaveNoValue
    return _exp(_times(exponent, iv.log(base)))


def _exp(power: Any) -> Any:
    low, high = (float(end) for end in (power.a, power.b))
    if low > _FAR or high < -_FAR:
        return iv.mpf([1, math.inf] if low > 0 else [0, 1])
    return iv.exp(iv.mpf([-math.inf if low < -_FAR else low, math.inf if high > _FAR else high]))


def _log(value: Any) -> Any:
    if value.a <= 0:
        raise MayHaveNoValue
    return iv.log(value)


def _gamma(value: Any) -> Any:
    if value.a <= 0:
        raise MayHaveNoValue
    return iv.gamma(value) if value.b < _FAR else iv.mpf([0.88, math.inf])


def _steady(function: Callable[[float], float], reach: float) -> Callable[[Any], Any]:
    """A function that only rises or only falls, for arguments up to the size `reach`."""

    def bounds(value: Any) -> Any:
        if value.a < -reach or value.b > reach:
            raise MayHaveNoValue
        low, high = sorted(function(float(end)) for end in (value.a, value.b))
        return iv.mpf([low - _SLACK * abs(low), high + _SLACK * abs(high)])

    return bounds


def _whole(rounded: Callable[[float], int]) -> Callable[[Any], Any]:
    def bounds(value: Any) -> Any:
        ends = (float(end) for end in (value.a, value.b))
        return iv.mpf([end if math.isinf(end) else rounded(end) for end in ends])

    return bounds


def _extreme(pick: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *values: iv.mpf([pick(v.a for v in values), pick(v.b for v in values)])


_RULES: dict[Any, Callable[..., Any]] = {
    sympy.Add: lambda *terms: reduce(operator.add, terms),
    sympy.Mul: lambda *factors: reduce(_times, factors),
    sympy.Pow: _power,
    sympy.exp: _exp,
    sympy.log: _log,
    sympy.gamma: _gamma,
    sympy.sin: iv.sin,
    sympy.cos: iv.cos,
    sympy.tan: lambda x: _times(iv.sin(x), _power(iv.cos(x), iv.mpf(-1))),
    sympy.cot: lambda x: _times(iv.cos(x), _power(iv.sin(x), iv.mpf(-1))),
    sympy.asin: _steady(math.asin, 1),
    sympy.acos: _steady(math.acos, 1),
    sympy.atan: _steady(math.atan, math.inf),
    sympy.Abs: abs,
    sympy.floor: _whole(math.floor),
    sympy.ceiling: _whole(math.ceil),
    sympy.Min: _extreme(min),
    sympy.Max: _extreme(max),
}


def _call(call: Any, box: Box) -> Any:
    """A table stays between its values. Of any other function nothing is known."""
    if not isinstance(call.function, Lookup):
        raise MayHaveNoValue
    for argument in call.args:
        _bounds(argument, box)
    values = values_of(call.function.table)
    low, high = min(values), max(values)
    return iv.mpf([low - _SLACK * abs(low), high + _SLACK * abs(high)])


def _branches(choice: Any, box: Box) -> Any:
    found = []
    for pair in choice.args:
        if (holds := truth(pair.args[1], box)) is not False:
            found.append(_bounds(pair.args[0], box))
        if holds:
            return _hull(found)
    raise MayHaveNoValue


def truth(condition: Any, box: Box) -> bool | None:
    """Whether a condition holds all over the box, fails all over it, or neither is known."""
    if condition.is_Atom:
        return bool(condition)
    if not condition.is_Relational:
        parts = [truth(part, box) for part in condition.args]
        if isinstance(condition, sympy.Not):
            return None if parts[0] is None else not parts[0]
        decisive = isinstance(condition, sympy.Or)
        return decisive if decisive in parts else None if None in parts else not decisive
    excess = _bounds(condition.lhs, box) - _bounds(condition.rhs, box)
    signs = {sign for sign, can in ((-1, excess.a < 0), (0, 0 in excess), (1, excess.b > 0)) if can}
    return (
        True
        if signs <= SIGNS[condition.rel_op]
        else None
        if signs & SIGNS[condition.rel_op]
        else False
    )


SIGNS = {"<": {-1}, "<=": {-1, 0}, "==": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}
"""By relation, the signs of left minus right that meet it."""


def _halves(span: Span) -> tuple[Span, Span] | None:
    low, high = span
    if low < 0 < high:
        middle = 0.0
    elif math.isinf(low) or math.isinf(high):
        middle = max(1, 4 * low) if low >= 0 else min(-1, 4 * high)
    else:
        middle = math.sqrt(low * high) if 0 < 10 * low < high else (low + high) / 2
    return ((low, middle), (middle, high)) if low < middle < high and abs(middle) < _FAR else None


def holds_over(settled: Callable[[Box], bool], box: Box, most_boxes: int = 200) -> bool:
    """Whether the box can be cut into parts in each of which `settled` is true."""
    order = count()
    pending = [(0, next(order), dict(box))]
    for _ in range(most_boxes):
        depth, _, part = heapq.heappop(pending)
        try:
            done = settled(part)
        except MayHaveNoValue:
            done = False
        if not done:
            cuts = [(name, halves) for name, span in part.items() if (halves := _halves(span))]
            if not cuts:
                return False
            name, halves = cuts[depth % len(cuts)]
            for half in halves:
                heapq.heappush(pending, (depth + 1, next(order), {**part, name: half}))
        if not pending:
            return True
    return False
