"""Bound an expression by interval arithmetic. This is one of the three evaluators.

A span is a least and a greatest value, and a box gives each symbol a span. The bounds hold at
every point of a box, so they can prove an inequality. `signs` and the checks of behaviour use them.
"""

import heapq
import math
import operator
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from itertools import count
from typing import Any, TypeAlias

import sympy
from mpmath import iv

from bearingrate._kernel.rules.functions import Call
from bearingrate._kernel.rules.sympy_types import Condition, Expr
from bearingrate._kernel.rules.table import Lookup, values_of

Span = tuple[float, float]
Box = Mapping[str, Span]
"""The least and greatest value of each symbol, by name. One that is left out may be anything."""

Interval: TypeAlias = Any
"""An interval of mpmath, whose ends are `a` and `b`."""

EVERYTHING: Span = (-math.inf, math.inf)
SIGNS = {"<": {-1}, "<=": {-1, 0}, "==": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}
"""For each relation, the signs of left minus right that meet it."""

_FAR = 1e6  # an infinite span is split no further out than this
_SLACK = 1e-14  # covers the rounding of a function in floating point
_LEAST_GAMMA = 0.88  # just below the least value of the gamma function above zero


class MayHaveNoValue(Exception):
    """Somewhere in the box the expression may have no real, finite value."""


def span_of(number: Expr) -> Span:
    """Return floats on either side of an exact number."""
    return enclosure(number, {})


def enclosure(expression: Expr, box: Box) -> Span:
    """Return bounds that hold all over the box, though they may be wide.

    Raise `MayHaveNoValue` unless the expression surely has a value at every point.
    """
    interval = _interval(expression, box)
    low, high = float(interval.a), float(interval.b)
    # An end that is too small or too large for a float is moved outwards.
    return (
        math.nextafter(low, -math.inf) if low > interval.a else low,
        math.nextafter(high, math.inf) if high < interval.b else high,
    )


def _interval(part: Expr, box: Box) -> Interval:
    """Return an interval that holds every value of the expression in the box."""
    if part.is_Symbol:
        return iv.mpf(list(box.get(part.name, EVERYTHING)))
    if part.is_Rational:
        return iv.mpf(part.p) / part.q
    if part in (sympy.pi, sympy.E):
        return +iv.pi if part is sympy.pi else +iv.e
    if part.is_Piecewise:
        return _interval_of_branches(part, box)
    if isinstance(part, Call):
        return _interval_of_call(part, box)
    if part.func not in _OPERATIONS:
        raise MayHaveNoValue
    return _OPERATIONS[part.func](*(_interval(argument, box) for argument in part.args))


def _hull(intervals: list[Interval]) -> Interval:
    """Return the least interval that holds all of these."""
    return iv.mpf([min(x.a for x in intervals), max(x.b for x in intervals)])


def _times(one: Interval, other: Interval) -> Interval:
    """Return the product. An infinite end is never reached, so zero times it is zero."""
    ends = [(x, y) for x in (one.a, one.b) for y in (other.a, other.b)]
    return _hull([iv.mpf(0) if 0 in (x, y) else x * y for x, y in ends])


def _power(base: Interval, exponent: Interval) -> Interval:
    """Return the power. Raise `MayHaveNoValue` if it may divide by zero.

    Raise it too for any root of a base that may be negative, even for a cube root.
    """
    if exponent.a == exponent.b and float(exponent.a).is_integer():
        if exponent.a < 0 and base.a <= 0 <= base.b:
            raise MayHaveNoValue
        return base ** int(exponent.a)
    if base.a < 0 or (base.a == 0 and exponent.a <= 0):
        raise MayHaveNoValue
    return _exp(_times(exponent, iv.log(base)))


def _exp(power: Interval) -> Interval:
    """Return e to a power. A huge end is not computed, but replaced by a wider bound."""
    low, high = float(power.a), float(power.b)
    if low > _FAR or high < -_FAR:
        return iv.mpf([1, math.inf] if low > 0 else [0, 1])
    return iv.exp(iv.mpf([-math.inf if low < -_FAR else low, math.inf if high > _FAR else high]))


def _log(value: Interval) -> Interval:
    if value.a <= 0:
        raise MayHaveNoValue
    return iv.log(value)


def _gamma(value: Interval) -> Interval:
    if value.a <= 0:
        raise MayHaveNoValue
    return iv.gamma(value) if value.b < _FAR else iv.mpf([_LEAST_GAMMA, math.inf])


def _widened(low: float, high: float) -> Interval:
    """Return the interval between two computed floats, with room for their rounding."""
    return iv.mpf([low - _SLACK * abs(low), high + _SLACK * abs(high)])


def _monotonic(
    function: Callable[[float], float], largest: float
) -> Callable[[Interval], Interval]:
    """Return the interval form of a function that only rises or only falls.

    It has values for arguments from `-largest` to `largest`.
    """

    def on_interval(value: Interval) -> Interval:
        if value.a < -largest or value.b > largest:
            raise MayHaveNoValue
        low, high = sorted(function(float(end)) for end in (value.a, value.b))
        return _widened(low, high)

    return on_interval


def _rounding(to_whole: Callable[[float], int]) -> Callable[[Interval], Interval]:
    """Return the interval form of `floor` or `ceil`."""

    def on_interval(value: Interval) -> Interval:
        ends = float(value.a), float(value.b)
        return iv.mpf([end if math.isinf(end) else to_whole(end) for end in ends])

    return on_interval


def _extreme(pick: Callable[..., Any]) -> Callable[..., Interval]:
    """Return the interval form of `min` or `max`."""
    return lambda *values: iv.mpf([pick(x.a for x in values), pick(x.b for x in values)])


_OPERATIONS: dict[Any, Callable[..., Interval]] = {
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
    sympy.asin: _monotonic(math.asin, 1),
    sympy.acos: _monotonic(math.acos, 1),
    sympy.atan: _monotonic(math.atan, math.inf),
    sympy.Abs: abs,
    sympy.floor: _rounding(math.floor),
    sympy.ceiling: _rounding(math.ceil),
    sympy.Min: _extreme(min),
    sympy.Max: _extreme(max),
}


def _interval_of_call(call: Expr, box: Box) -> Interval:
    """Return the range of all of a table's values. Raise `MayHaveNoValue` for any other call."""
    if not isinstance(call.function, Lookup):
        raise MayHaveNoValue
    for argument in call.args:
        _interval(argument, box)  # raises if the argument may have no value
    values = values_of(call.function.table)
    return _widened(min(values), max(values))


def _interval_of_branches(choice: Expr, box: Box) -> Interval:
    """Return an interval that holds every branch of an `if` that may be taken in the box."""
    possible = []
    for value, condition in (pair.args for pair in choice.args):
        holds = truth(condition, box)
        if holds is not False:
            possible.append(_interval(value, box))
        if holds:
            return _hull(possible)
    raise MayHaveNoValue


def truth(condition: Condition, box: Box) -> bool | None:
    """Return True if a condition holds all over the box, False if nowhere, or else None.

    Raise `MayHaveNoValue` if a side of a comparison may have no value in the box.
    """
    if condition.is_Atom:
        return bool(condition)
    if not condition.is_Relational:
        return joined_truth(condition, [truth(part, box) for part in condition.args])
    difference = _interval(condition.lhs, box) - _interval(condition.rhs, box)
    is_possible = {-1: difference.a < 0, 0: 0 in difference, 1: difference.b > 0}
    signs = {sign for sign in is_possible if is_possible[sign]}
    wanted = SIGNS[condition.rel_op]
    if signs <= wanted:
        return True
    return None if signs & wanted else False


def joined_truth(condition: Condition, parts: Iterable[bool | None]) -> bool | None:
    """Return the truth of a `Not`, `And` or `Or` from those of its parts. None means unknown."""
    truths = list(parts)
    if isinstance(condition, sympy.Not):
        return None if truths[0] is None else not truths[0]
    # One true part decides an Or, and one false part decides an And.
    decisive = isinstance(condition, sympy.Or)
    if decisive in truths:
        return decisive
    return None if None in truths else not decisive


def _halves(span: Span) -> tuple[Span, Span] | None:
    """Return a span cut in two, or None if it is too narrow or too far out to be cut."""
    low, high = span
    if low < 0 < high:
        middle = 0.0
    elif math.isinf(low) or math.isinf(high):
        middle = max(1, 4 * low) if low >= 0 else min(-1, 4 * high)
    elif 0 < 10 * low < high:
        middle = math.sqrt(low * high)
    else:
        middle = (low + high) / 2
    if low < middle < high and abs(middle) < _FAR:
        return (low, middle), (middle, high)
    return None


def holds_over(holds_in: Callable[[Box], bool], box: Box, most_boxes: int = 200) -> bool:
    """Return whether the box can be cut into parts in each of which `holds_in` is true.

    Smaller boxes give tighter bounds. The largest are tried first, up to `most_boxes` in all.
    """
    order = count()
    pending = [(0, next(order), dict(box))]
    for _ in range(most_boxes):
        depth, _, part = heapq.heappop(pending)
        try:
            is_settled = holds_in(part)
        except MayHaveNoValue:
            is_settled = False
        if not is_settled:
            cuts = [(name, halves) for name, span in part.items() if (halves := _halves(span))]
            if not cuts:
                return False
            name, halves = cuts[depth % len(cuts)]  # the symbols take turns
            for half in halves:
                heapq.heappush(pending, (depth + 1, next(order), {**part, name: half}))
        if not pending:
            return True
    return False
