"""Proofs of a result's sign and slope over all that the fields and the limits allow.

Each part of a formula is bounded as it was written, so a proof also shows that it has a value.
Slopes are against the logarithm of one input, and in fractions, so that exponents add exactly.
"""

import math
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any, NamedTuple

import numpy as np
import sympy

from bearingrate._kernel.model.bearing_types import BEARING_TYPES
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.rules.algebra import evaluated
from bearingrate._kernel.rules.functions import Call
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.table import Lookup, values_of
from bearingrate._kernel.rules.terms import rational
from bearingrate._symbolic.checks.region import domain_of, stated_ranges
from bearingrate._symbolic.proof.domain import Range
from bearingrate._symbolic.proof.intervals import (
    EVERYTHING,
    Box,
    MayHaveNoValue,
    Span,
    enclosure,
    holds_over,
    truth,
)

Slope = tuple[Any, Any]
"""A least and a greatest value, each a fraction or endless."""

_FLAT: Slope = (0, 0)
_RISING: Slope = (0, math.inf)
_SMALL = 1e-30
_EFFORT = 1500  # boxes, times the parts of the formula
_LETTERS = sympy.symbols("a:z")


class Bounds(NamedTuple):
    """`slope` is d(value) / d ln(input). `exponent` is that over the value, if it is positive."""

    span: Span
    positive: bool = False
    slope: Slope = _FLAT
    exponent: Slope = _FLAT


class _Outside(Exception):
    """No point of the box is inside the limits."""


def _exact(span: Slope) -> Slope:
    low, high = (Fraction(e) if isinstance(e, float) and math.isfinite(e) else e for e in span)
    return low, high


def _endless(end: Any) -> bool:
    return isinstance(end, float)


def _plus(slopes: Iterable[Slope]) -> Slope:
    lows, highs = zip(*slopes, strict=True)
    return (
        -math.inf if any(map(_endless, lows)) else sum(lows),
        math.inf if any(map(_endless, highs)) else sum(highs),
    )


def _times(one: Slope, other: Slope) -> Slope:
    def product(x: Any, y: Any) -> Any:
        if x and y and (_endless(x) or _endless(y)):
            return math.inf if (x > 0) == (y > 0) else -math.inf
        return x * y if x and y else 0

    if _FLAT in (one, other):
        return _FLAT
    ends = [product(x, y) for x in _exact(one) for y in _exact(other)]
    return min(ends), max(ends)


def _hull(spans: Iterable[Slope]) -> Slope:
    lows, highs = zip(*spans, strict=True)
    return min(lows), max(highs)


def _common(one: Slope, other: Slope) -> Slope:
    return max(one[0], other[0]), min(one[1], other[1])


def _inverse(span: Span) -> Slope:
    """Of a positive value."""
    low, high = _exact(span)
    return 0 if _endless(high) else 1 / Fraction(high), 1 / Fraction(low) if low else math.inf


@lru_cache(maxsize=50_000)
def _applied(function: Any, *spans: Span) -> Span:
    """The bounds of one operation."""
    letters = _LETTERS[: len(spans)]
    box = {letter.name: span for letter, span in zip(letters, spans, strict=True)}
    low, high = enclosure(function(*letters, evaluate=False), box)
    return min(low, sys.float_info.max), max(high, -sys.float_info.max)


@lru_cache(maxsize=4096)
def _constant(number: Any) -> Span:
    return enclosure(number, {})


@lru_cache(maxsize=4096)
def _compared(relation: Any, left: Span, right: Span) -> bool | None:
    return truth(relation(*_LETTERS[:2], evaluate=False), {"a": left, "b": right})


@lru_cache(maxsize=64)
def _derivative(function: Any) -> Any:
    return function(_LETTERS[0]).diff(_LETTERS[0])


def _off_zero(value: Bounds) -> Span:
    low, high = value.span
    return (min(_SMALL, high), high) if value.positive and not low else value.span


def _log_span(value: Bounds) -> Span:
    low, high = _applied(sympy.log, _off_zero(value))
    return low if value.span[0] else -math.inf, high


def _sum(one: Bounds, other: Bounds) -> Bounds:
    span, slope = _applied(sympy.Add, one.span, other.span), _plus([one.slope, other.slope])
    # The exponent of a sum of positive terms is a weighted mean of theirs.
    exponent = _hull([one.exponent, other.exponent]) if one.positive and other.positive else None
    positive = (one.positive or other.positive) and min(one.span[0], other.span[0]) >= 0
    return Bounds(span, positive, slope, exponent or EVERYTHING)


def _product(one: Bounds, other: Bounds) -> Bounds:
    span = _applied(sympy.Mul, one.span, other.span)
    slope = _plus([_times(one.slope, other.span), _times(one.span, other.slope)])
    if one.positive and other.positive:
        return Bounds(span, True, slope, _plus([one.exponent, other.exponent]))
    return Bounds(span, False, slope, EVERYTHING)


def _power(base: Bounds, power: Bounds, exact: Slope) -> Bounds:
    low, high = _applied(sympy.Pow, _off_zero(base), power.span)
    if base.positive:
        if not base.span[0]:
            low, high = 0 if power.span[1] > 0 else low, math.inf if power.span[0] < 0 else high
        exponent = _times(exact, base.exponent)
        if power.slope != _FLAT:
            exponent = _plus([exponent, _times(power.slope, _log_span(base))])
        return Bounds((low, high), True, EVERYTHING, exponent)
    if base.slope == power.slope == _FLAT:
        return Bounds((low, high))
    slope: Slope = EVERYTHING
    if power.slope == _FLAT:
        with suppress(MayHaveNoValue):
            lower = _applied(sympy.Pow, base.span, _applied(sympy.Add, power.span, (-1, -1)))
            slope = _times(_times(exact, lower), base.slope)
    return Bounds((low, high), False, slope, EVERYTHING)


def _either(span: Span, options: list[Bounds]) -> Bounds:
    """A value that is always one of `options`, and does not jump between them."""
    positive = all(option.positive for option in options)
    exponent = _hull(option.exponent for option in options) if positive else EVERYTHING
    return Bounds(span, positive, _hull(option.slope for option in options), exponent)


def _function(function: Any, value: Bounds) -> Bounds:
    if function is sympy.log and value.positive:
        return Bounds(_log_span(value), False, value.exponent, EVERYTHING)
    span = _applied(function, value.span)
    if function is sympy.exp:
        return Bounds(span, True, EVERYTHING, value.slope)
    rate: Slope = EVERYTHING
    if function in (sympy.floor, sympy.ceiling):
        rate = _RISING
    elif function is sympy.Abs:
        rate = (1 if value.span[0] >= 0 else -1, 1)
    elif value.slope != _FLAT:
        with suppress(MayHaveNoValue):
            rate = enclosure(_derivative(function), {"a": value.span})
    return Bounds(span, False, _times(rate, value.slope), EVERYTHING)


def _looked_up(lookup: Any, arguments: list[Bounds]) -> Bounds:
    """Of a function that is not a table nothing is known, whatever it declares."""
    if not isinstance(lookup, Lookup):
        raise MayHaveNoValue
    values, rate = values_of(lookup.table), EVERYTHING
    if lookup.table.points and values in (sorted(values), sorted(values, reverse=True)):
        rate = _RISING if values[0] <= values[-1] else (-math.inf, 0)
    span = _hull(_constant(rational(end)) for end in (min(values), max(values)))
    return Bounds(span, False, _plus(_times(rate, a.slope) for a in arguments), EVERYTHING)


class _Walk:
    """The bounds of each part of a program over one box. `field` is what slopes are against."""

    def __init__(
        self, proof: "Proof", ranges: dict[Any, Range], box: Box, field: str | None
    ) -> None:
        self.program, self.ranges, self.field = proof.program, ranges, field
        self.domains, self.box = proof.domains, box
        self.found: dict[Any, Bounds] = {}

    def of(self, part: Any) -> Bounds:
        if part not in self.found:
            span, positive, slope, exponent = self._unlimited(part)
            if positive:  # however far its bounds have underflowed
                span = span[0], max(span[1], sys.float_info.min)
            stated = self.ranges.get(part, Range())
            low, high = span = _common(span, stated.enclosure)
            positive = positive or low > 0 or stated.positive
            if low > high or (positive and high <= 0):
                raise _Outside
            span = (max(low, 0), high) if positive else span
            if slope == _FLAT or (positive and exponent == _FLAT):
                slope = exponent = _FLAT
            elif positive:
                exponent = _common(exponent, _times(slope, _inverse(span)))
                slope = _common(slope, _times(exponent, span))
            self.found[part] = Bounds(span, positive, slope, exponent)
        return self.found[part]

    def _unlimited(self, part: Any) -> Bounds:
        if part.is_Symbol:
            return self._symbol(part.name)
        if not part.args:
            return Bounds(_constant(part))
        if part.is_Piecewise:
            return self._branches(part)
        parts = [self.of(each) for each in part.args]
        if part.is_Add or part.is_Mul:
            return reduce(_sum if part.is_Add else _product, parts)
        if part.is_Pow:
            return _power(parts[0], parts[1], self._fraction(part.exp) or parts[1].span)
        if isinstance(part, sympy.Min | sympy.Max):
            pick = min if isinstance(part, sympy.Min) else max
            return _either((pick(p.span[0] for p in parts), pick(p.span[1] for p in parts)), parts)
        if isinstance(part, Call):
            return _looked_up(part.function, parts)
        return _function(part.func, *parts)

    def _fraction(self, part: Any) -> Slope | None:
        """An exponent that is one exact number."""
        if part.is_Rational:
            return (Fraction(part.p, part.q),) * 2
        parameters = (p for p in self.program.parameters.values() if not p.choices)
        defaults = {p.symbol: rational(p.default_number) for p in parameters if p.default}
        if part.free_symbols - defaults.keys() or part.has(sympy.Function):
            return None
        value = evaluated(part, defaults)
        return self._fraction(value) if value.is_Rational else None

    def _symbol(self, name: str) -> Bounds:
        if name in self.program.lines:
            return self.of(self.program.lines[name].expression)
        variable, domain = self.program.variable(name), self.domains[name]
        if variable.optional:
            raise MayHaveNoValue
        moves = self.field is not None and variable.field == self.field
        low, high = _common(domain.enclosure, self.box.get(name, EVERYTHING))
        # A count that moves passes through the values between whole numbers.
        if domain.whole and not moves:
            low, high = float(np.ceil(low)), float(np.floor(high))
        span, positive = (low, high), domain.positive
        if moves:
            return Bounds(span, positive, _exact(span), (1, 1))
        return Bounds(span, positive)

    def _branches(self, choice: Any) -> Bounds:
        options, may_jump = [], False
        for value, condition in (pair.args for pair in choice.args):
            holds = self.truth(condition)
            if holds is None:
                sides = (side for each in condition.atoms(sympy.Rel) for side in each.args)
                may_jump |= any(self.of(side).slope != _FLAT for side in sides)
            if holds is not False:
                options.append(self.of(value))
            if holds:
                found = _either(_hull(option.span for option in options), options)
                return found._replace(slope=EVERYTHING, exponent=EVERYTHING) if may_jump else found
        raise MayHaveNoValue

    def truth(self, condition: Any) -> bool | None:
        if condition.is_Atom:
            return bool(condition)
        if condition.is_Relational:
            return _compared(condition.func, *(self.of(side).span for side in condition.args))
        parts = [self.truth(part) for part in condition.args]
        if isinstance(condition, sympy.Not):
            return None if parts[0] is None else not parts[0]
        decisive = isinstance(condition, sympy.Or)
        return decisive if decisive in parts else None if None in parts else not decisive


class Proof:
    """What interval arithmetic can show of one result. A parameter stands at its default."""

    def __init__(self, program: Program, result: str) -> None:
        self.program, self._line = program, program.lines[result]
        self._ranges = stated_ranges(program)
        self.domains = {
            name: self._domain(name)
            .intersection(self._ranges.get(variable.symbol, Range()))
            .tightened()
            for name, variable in {**program.inputs, **program.parameters}.items()
        }

    def _domain(self, name: str) -> Range:
        variable = self.program.variable(name)
        if name in self._fixed:
            return Range.closed(variable.default_number, variable.default_number)
        if variable.field == "type" and self.program.applies_to:
            types = [*map(BEARING_TYPES.index, self.program.applies_to)]
            return Range.closed(min(types), max(types), whole=True)
        return domain_of(variable)

    @property
    def _fixed(self) -> list[str]:
        parameters = self.program.parameters.items()
        return [name for name, p in parameters if not p.choices and p.default is not None]

    @property
    def scope(self) -> str:
        """Over what a proof holds, in words."""
        limits = " inside the limits" if self.program.limits else ""
        needs = {*self._line.needs, *(name for rule in self.program.limits for name in rule.needs)}
        fixed = [name for name in self._fixed if name in needs]
        defaults = "its default" if len(fixed) == 1 else "their defaults"
        return f"for all inputs{limits}" + (
            f", with {join_words(fixed)} at {defaults}" if fixed else ""
        )

    def _usable(self, names: Iterable[str], field: str | None) -> bool:
        """Between two counts a formula may leave the limits, and its slope still matters there."""
        lines = self.program.lines
        needs = (n for name in names for n in (lines[name].needs if name in lines else [name]))
        moved = (v for v in self.program.inputs_of(needs) if v.field == field)
        return not any(domain_of(variable).whole for variable in moved)

    def shows(self, wanted: Callable[[Bounds], bool], field: str | None = None) -> bool:
        """Whether the result has a value everywhere, with bounds that are as wanted."""
        lines = self.program.lines
        steps = [lines[name] for name in self._line.needs if name in lines]
        parts = sum(1 for s in (*steps, self._line) for _ in sympy.preorder_traversal(s.expression))
        limits = [rule for rule in self.program.limits if self._usable(rule.needs, field)]
        ranges = {
            subject: stated
            for subject, stated in self._ranges.items()
            if self._usable((symbol.name for symbol in subject.free_symbols), field)
        }

        def settled(box: Box) -> bool:
            walk = _Walk(self, ranges, box, field)
            try:
                with suppress(MayHaveNoValue):
                    if wanted(walk.of(self._line.expression)):
                        return True
                for rule in limits:
                    with suppress(MayHaveNoValue):
                        if walk.truth(rule.condition) is False:
                            return True
            except _Outside:
                return True
            return False

        free = (name for name in self._line.needs if name not in (*lines, *self._fixed))
        box = {name: self.domains[name].enclosure for name in free}
        return holds_over(settled, box, max(3, _EFFORT // parts))
