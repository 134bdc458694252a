"""Prove a result's sign and slope for all inputs that the fields and the limits allow.

`trials` asks for these proofs. They use interval arithmetic over boxes, in which each input has a
least and a greatest value. Each part of a formula is bounded as it was written, so a proof also
shows that it has a value. Slopes are taken against the logarithm of one input, and are kept as
fractions, so that exponents add exactly.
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
from bearingrate._kernel.rules.algebra import simplified_form
from bearingrate._kernel.rules.functions import Call
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.sympy_types import Condition, Expr
from bearingrate._kernel.rules.table import Lookup, values_of
from bearingrate._kernel.rules.terms import rational
from bearingrate._symbolic.checks.region import input_range, stated_ranges
from bearingrate._symbolic.proof.domain import Range
from bearingrate._symbolic.proof.intervals import (
    EVERYTHING,
    Box,
    MayHaveNoValue,
    Span,
    enclosure,
    holds_over,
    joined_truth,
    truth,
)

ExactSpan = tuple[Any, Any]
"""A least and a greatest value. Each is a whole number, a fraction, or an infinite float."""

_FLAT: ExactSpan = (0, 0)
_RISING: ExactSpan = (0, math.inf)
_FALLING: ExactSpan = (-math.inf, 0)
_JUST_ABOVE_ZERO = 1e-30
_EFFORT = 1500  # the most boxes to try, times the number of parts of the formula
_PLACEHOLDERS = sympy.symbols("a:z")  # stand for the arguments of one operation


class Bounds(NamedTuple):
    """What is known of an expression all over one box."""

    span: Span
    positive: bool = False  # it is above zero, even if its span starts at zero
    slope: ExactSpan = _FLAT  # d(value) / d ln(input)
    exponent: ExactSpan = _FLAT  # the slope over the value; it has a meaning only if `positive`


class _BoxOutsideLimits(Exception):
    """No point of the box is inside the limits."""


# Arithmetic on exact spans.


def _exact(span: ExactSpan) -> ExactSpan:
    """Return a span with its finite floats as fractions."""
    low, high = (Fraction(e) if isinstance(e, float) and math.isfinite(e) else e for e in span)
    return low, high


def _is_infinite(end: Any) -> bool:
    """Return whether an end of an exact span is infinite. No other end is a float."""
    return isinstance(end, float)


def _plus(spans: Iterable[ExactSpan]) -> ExactSpan:
    lows, highs = zip(*spans, strict=True)
    return (
        -math.inf if any(map(_is_infinite, lows)) else sum(lows),
        math.inf if any(map(_is_infinite, highs)) else sum(highs),
    )


def _times(one: ExactSpan, other: ExactSpan) -> ExactSpan:
    """Return the product. An infinite end is never reached, so zero times it is zero."""

    def product(x: Any, y: Any) -> Any:
        if not (x and y):
            return 0
        if _is_infinite(x) or _is_infinite(y):
            return math.inf if (x > 0) == (y > 0) else -math.inf
        return x * y

    if _FLAT in (one, other):
        return _FLAT
    ends = [product(x, y) for x in _exact(one) for y in _exact(other)]
    return min(ends), max(ends)


def _hull(spans: Iterable[ExactSpan]) -> ExactSpan:
    """Return the least span that holds all of these."""
    lows, highs = zip(*spans, strict=True)
    return min(lows), max(highs)


def _overlap(one: ExactSpan, other: ExactSpan) -> ExactSpan:
    return max(one[0], other[0]), min(one[1], other[1])


def _reciprocal(span: Span) -> ExactSpan:
    """Return the span of 1 / x, for a positive x."""
    low, high = _exact(span)
    least = 0 if _is_infinite(high) else 1 / Fraction(high)
    greatest = 1 / Fraction(low) if low else math.inf
    return least, greatest


# The spans of single operations, from the interval evaluator.


@lru_cache(maxsize=50_000)
def _span_of_operation(function: Any, *spans: Span) -> Span:
    """Return the span of one sympy function, whose arguments have these spans."""
    arguments = _PLACEHOLDERS[: len(spans)]
    box = {argument.name: span for argument, span in zip(arguments, spans, strict=True)}
    low, high = enclosure(function(*arguments, evaluate=False), box)
    return min(low, sys.float_info.max), max(high, -sys.float_info.max)


@lru_cache(maxsize=4096)
def _span_of_constant(number: Expr) -> Span:
    return enclosure(number, {})


@lru_cache(maxsize=4096)
def _truth_of_comparison(relation: Any, left: Span, right: Span) -> bool | None:
    return truth(relation(*_PLACEHOLDERS[:2], evaluate=False), {"a": left, "b": right})


@lru_cache(maxsize=64)
def _derivative(function: Any) -> Expr:
    """Return the derivative of a sympy function, in terms of the placeholder `a`."""
    return function(_PLACEHOLDERS[0]).diff(_PLACEHOLDERS[0])


def _span_clear_of_zero(value: Bounds) -> Span:
    """Return the span, started just above zero if the value is positive and only nears zero.

    The caller must widen its result for the part that this leaves out.
    """
    low, high = value.span
    return (min(_JUST_ABOVE_ZERO, high), high) if value.positive and not low else value.span


def _span_of_log(value: Bounds) -> Span:
    """Return the span of the logarithm of a positive value."""
    low, high = _span_of_operation(sympy.log, _span_clear_of_zero(value))
    return (low if value.span[0] else -math.inf), high


# The bounds of each kind of operation, from those of its arguments.


def _sum(one: Bounds, other: Bounds) -> Bounds:
    span = _span_of_operation(sympy.Add, one.span, other.span)
    positive = (one.positive or other.positive) and min(one.span[0], other.span[0]) >= 0
    exponent: ExactSpan = EVERYTHING
    if one.positive and other.positive:
        # The exponent of a sum of positive terms is a weighted mean of theirs.
        exponent = _hull([one.exponent, other.exponent])
    return Bounds(span, positive, _plus([one.slope, other.slope]), exponent)


def _product(one: Bounds, other: Bounds) -> Bounds:
    span = _span_of_operation(sympy.Mul, one.span, other.span)
    slope = _plus([_times(one.slope, other.span), _times(one.span, other.slope)])
    positive = one.positive and other.positive
    exponent = _plus([one.exponent, other.exponent]) if positive else EVERYTHING
    return Bounds(span, positive, slope, exponent)


def _power(base: Bounds, power: Bounds, exact_power: ExactSpan) -> Bounds:
    """Return the bounds of base^power. `exact_power` is the power as a fraction, if it is one."""
    low, high = _span_of_operation(sympy.Pow, _span_clear_of_zero(base), power.span)
    if base.positive:
        nears_zero = not base.span[0]
        if nears_zero and power.span[1] > 0:
            low = 0
        if nears_zero and power.span[0] < 0:
            high = math.inf
        exponent = _times(exact_power, base.exponent)
        if power.slope != _FLAT:
            exponent = _plus([exponent, _times(power.slope, _span_of_log(base))])
        return Bounds((low, high), positive=True, slope=EVERYTHING, exponent=exponent)
    if base.slope == power.slope == _FLAT:
        return Bounds((low, high))
    slope: ExactSpan = EVERYTHING
    if power.slope == _FLAT:
        with suppress(MayHaveNoValue):  # d(x^p) = p x^(p - 1) dx
            one_less = _span_of_operation(sympy.Add, power.span, (-1, -1))
            lower_power = _span_of_operation(sympy.Pow, base.span, one_less)
            slope = _times(_times(exact_power, lower_power), base.slope)
    return Bounds((low, high), slope=slope, exponent=EVERYTHING)


def _one_of(span: Span, options: list[Bounds]) -> Bounds:
    """Return the bounds of a value that is always one of `options`, and has no jumps."""
    positive = all(option.positive for option in options)
    exponent = _hull(option.exponent for option in options) if positive else EVERYTHING
    return Bounds(span, positive, _hull(option.slope for option in options), exponent)


def _function(function: Any, argument: Bounds) -> Bounds:
    """Return the bounds of a function of one argument, by the chain rule."""
    if function is sympy.log and argument.positive:
        return Bounds(_span_of_log(argument), slope=argument.exponent, exponent=EVERYTHING)
    span = _span_of_operation(function, argument.span)
    if function is sympy.exp:
        return Bounds(span, positive=True, slope=EVERYTHING, exponent=argument.slope)
    derivative: ExactSpan = EVERYTHING
    if function in (sympy.floor, sympy.ceiling):
        derivative = _RISING
    elif function is sympy.Abs:
        derivative = (1 if argument.span[0] >= 0 else -1, 1)
    elif argument.slope != _FLAT:
        with suppress(MayHaveNoValue):
            derivative = enclosure(_derivative(function), {"a": argument.span})
    return Bounds(span, slope=_times(derivative, argument.slope), exponent=EVERYTHING)


def _table_value(function: Any, arguments: list[Bounds]) -> Bounds:
    """Return the bounds of a table.

    Raise `MayHaveNoValue` for any other function, since what it declares is not trusted.
    """
    if not isinstance(function, Lookup):
        raise MayHaveNoValue
    values, derivative = values_of(function.table), EVERYTHING
    if function.table.points and values in (sorted(values), sorted(values, reverse=True)):
        derivative = _RISING if values[0] <= values[-1] else _FALLING
    span = _hull(_span_of_constant(rational(end)) for end in (min(values), max(values)))
    slope = _plus(_times(derivative, argument.slope) for argument in arguments)
    return Bounds(span, slope=slope, exponent=EVERYTHING)


class _BoxEvaluator:
    """Computes the bounds of each part of a program over one box.

    `stated` holds the ranges that the limits give to expressions. Slopes are against `field`.
    """

    def __init__(
        self, prover: "IntervalProver", stated: dict[Expr, Range], box: Box, field: str | None
    ) -> None:
        self.program, self.input_ranges = prover.program, prover.input_ranges
        self.stated, self.box, self.field = stated, box, field
        self._cache: dict[Expr, Bounds] = {}

    def bounds(self, part: Expr) -> Bounds:
        """Return the bounds of an expression. Raise `MayHaveNoValue` or `_BoxOutsideLimits`."""
        if part not in self._cache:
            self._cache[part] = self._tightened(part, self._from_arguments(part))
        return self._cache[part]

    def _tightened(self, part: Expr, bounds: Bounds) -> Bounds:
        """Return the bounds cut down by the limits, and the slope and exponent by each other."""
        span, positive, slope, exponent = bounds
        if positive:  # its upper end must stay above zero, even if it has underflowed
            span = span[0], max(span[1], sys.float_info.min)
        if stated := self.stated.get(part):
            span = _overlap(span, stated.enclosure)
            positive = positive or stated.positive
        low, high = span
        positive = positive or low > 0
        if low > high or (positive and high <= 0):
            raise _BoxOutsideLimits
        if positive:
            span = max(low, 0), high
        if slope == _FLAT or (positive and exponent == _FLAT):
            slope = exponent = _FLAT
        elif positive:
            exponent = _overlap(exponent, _times(slope, _reciprocal(span)))
            slope = _overlap(slope, _times(exponent, span))
        return Bounds(span, positive, slope, exponent)

    def _from_arguments(self, part: Expr) -> Bounds:
        """Return the bounds of an expression that follow from those of its arguments."""
        if part.is_Symbol:
            return self._symbol(part.name)
        if not part.args:
            return Bounds(_span_of_constant(part))
        if part.is_Piecewise:
            return self._branches(part)
        arguments = [self.bounds(argument) for argument in part.args]
        if part.is_Add or part.is_Mul:
            return reduce(_sum if part.is_Add else _product, arguments)
        if part.is_Pow:
            base, power = arguments
            return _power(base, power, self._as_fraction(part.exp) or power.span)
        if isinstance(part, sympy.Min | sympy.Max):
            pick = min if isinstance(part, sympy.Min) else max
            lows, highs = zip(*(argument.span for argument in arguments), strict=True)
            return _one_of((pick(lows), pick(highs)), arguments)
        if isinstance(part, Call):
            return _table_value(part.function, arguments)
        return _function(part.func, *arguments)

    def _as_fraction(self, exponent: Expr) -> ExactSpan | None:
        """Return an exponent as a span of one fraction, if the parameters' defaults make it one."""
        if exponent.is_Rational:
            fraction = Fraction(exponent.p, exponent.q)
            return fraction, fraction
        parameters = (p for p in self.program.parameters.values() if not p.choices)
        defaults = {p.symbol: rational(p.default_number) for p in parameters if p.default}
        if exponent.free_symbols - defaults.keys() or exponent.has(sympy.Function):
            return None
        value = simplified_form(exponent, defaults)
        return self._as_fraction(value) if value.is_Rational else None

    def _symbol(self, name: str) -> Bounds:
        """Return the bounds of a step, an input or a parameter."""
        if name in self.program.lines:
            return self.bounds(self.program.lines[name].expression)
        variable, allowed = self.program.variable(name), self.input_ranges[name]
        if variable.optional:
            raise MayHaveNoValue
        span = _overlap(allowed.enclosure, self.box.get(name, EVERYTHING))
        if self.field is not None and variable.field == self.field:
            # dx / d ln(x) is x. Even a count passes through the values between whole numbers.
            return Bounds(span, allowed.positive, slope=_exact(span), exponent=(1, 1))
        if allowed.whole:
            span = float(np.ceil(span[0])), float(np.floor(span[1]))
        return Bounds(span, allowed.positive)

    def _branches(self, choice: Expr) -> Bounds:
        """Return the bounds of an `if`. Its slope is unknown if `field` may change the branch."""
        options, may_jump = [], False
        for value, condition in (pair.args for pair in choice.args):
            holds = self.truth(condition)
            if holds is None:
                sides = (side for compared in condition.atoms(sympy.Rel) for side in compared.args)
                may_jump |= any(self.bounds(side).slope != _FLAT for side in sides)
            if holds is not False:
                options.append(self.bounds(value))
            if holds:
                bounds = _one_of(_hull(option.span for option in options), options)
                return (
                    bounds._replace(slope=EVERYTHING, exponent=EVERYTHING) if may_jump else bounds
                )
        raise MayHaveNoValue

    def truth(self, condition: Condition) -> bool | None:
        """Return True if a condition holds all over the box, False if nowhere, or else None."""
        if condition.is_Atom:
            return bool(condition)
        if condition.is_Relational:
            left, right = (self.bounds(side).span for side in condition.args)
            return _truth_of_comparison(condition.func, left, right)
        return joined_truth(condition, [self.truth(part) for part in condition.args])


class IntervalProver:
    """Proves what interval arithmetic can show of one result. A parameter stands at its default."""

    def __init__(self, program: Program, result: str) -> None:
        self.program, self._line = program, program.lines[result]
        self._stated = stated_ranges(program)
        self._fixed_parameters = [
            name
            for name, p in program.parameters.items()
            if not p.choices and p.default is not None
        ]
        # The values that each input and parameter can have inside the limits.
        self.input_ranges: dict[str, Range] = {}
        for name, variable in {**program.inputs, **program.parameters}.items():
            by_limits = self._stated.get(variable.symbol, Range())
            self.input_ranges[name] = self._declared_range(name).intersection(by_limits).tightened()

    def _declared_range(self, name: str) -> Range:
        """Return the values that an input or a parameter can have, whatever the limits say."""
        variable = self.program.variable(name)
        if name in self._fixed_parameters:
            return Range.closed(variable.default_number, variable.default_number)
        if variable.field == "type" and self.program.applies_to:
            types = [*map(BEARING_TYPES.index, self.program.applies_to)]
            return Range.closed(min(types), max(types), whole=True)
        return input_range(variable)

    @property
    def scope_text(self) -> str:
        """The words that say for which values a proof holds."""
        text = "for all inputs inside the limits" if self.program.limits else "for all inputs"
        needs = {
            *self._line.needs,
            *(name for limit in self.program.limits for name in limit.needs),
        }
        if fixed := [name for name in self._fixed_parameters if name in needs]:
            defaults = "its default" if len(fixed) == 1 else "their defaults"
            text += f", with {join_words(fixed)} at {defaults}"
        return text

    def _can_use_limit_on(self, names: Iterable[str], field: str | None) -> bool:
        """Return whether a proof may rely on a limit on these symbols.

        It may not if they depend on the input for `field`, and that input is a count. Between two
        whole numbers a formula may leave the limits, and its slope still matters there.
        """
        lines = self.program.lines
        needs: list[str] = []
        for name in names:
            needs += lines[name].needs if name in lines else [name]
        moving = (v for v in self.program.inputs_of(needs) if v.field == field)
        return not any(input_range(variable).whole for variable in moving)

    def shows(self, wanted: Callable[[Bounds], bool], field: str | None = None) -> bool:
        """Return whether the result is proved to have a value everywhere, with the `wanted` bounds.

        The slopes in those bounds are against the input for `field`.
        """
        limits = [
            limit for limit in self.program.limits if self._can_use_limit_on(limit.needs, field)
        ]
        stated = {
            subject: allowed
            for subject, allowed in self._stated.items()
            if self._can_use_limit_on((symbol.name for symbol in subject.free_symbols), field)
        }

        def is_as_wanted_or_outside_limits(box: Box) -> bool:
            evaluator = _BoxEvaluator(self, stated, box, field)
            try:
                with suppress(MayHaveNoValue):
                    if wanted(evaluator.bounds(self._line.expression)):
                        return True
                for limit in limits:
                    with suppress(MayHaveNoValue):
                        if evaluator.truth(limit.condition) is False:
                            return True
            except _BoxOutsideLimits:
                return True
            return False

        lines = self.program.lines
        steps = [*(lines[name] for name in self._line.needs if name in lines), self._line]
        part_count = sum(1 for step in steps for _ in sympy.preorder_traversal(step.expression))
        free = (name for name in self._line.needs if name not in (*lines, *self._fixed_parameters))
        box = {name: self.input_ranges[name].enclosure for name in free}
        return holds_over(is_as_wanted_or_outside_limits, box, max(3, _EFFORT // part_count))
