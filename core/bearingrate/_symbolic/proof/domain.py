"""The values that a statement is made for.

A `Range` is the set of values of one symbol. The proofs, the checks and the algebra tools all use
it. A `Domain` holds the ranges of all symbols, the definitions of those that are computed from
others, and facts, which are conditions known to be true. Every proof takes place in a domain.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy
from attrs import evolve, field, frozen

from bearingrate._kernel.engine.column import Column, Mask
from bearingrate._kernel.model.fields import FIELDS
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.algebra import names_of, replaced, simplified_form
from bearingrate._kernel.rules.derivation import Symbol
from bearingrate._kernel.rules.scope import Scope
from bearingrate._kernel.rules.sympy_types import Condition, Expr, SympySymbol
from bearingrate._kernel.rules.terms import rational
from bearingrate._kernel.rules.variable import Variable

from .intervals import Span, span_of


def exact_number(number: float) -> Expr:
    """Return the decimal that a float was written as, or sympy's infinity."""
    if math.isinf(number):
        return sympy.oo if number > 0 else -sympy.oo
    return rational(number)


@lru_cache(maxsize=1024)
def _nearest_float(end: Expr) -> float:
    return float(end)


@lru_cache(maxsize=1024)
def _floats_around(end: Expr) -> Span:
    return (float(end), float(end)) if end.is_infinite else span_of(end)


class Range(NamedTuple):
    """The values that one symbol can have.

    The ends are exact, such as pi/2. A proof must use them or `enclosure`, because a proof over a
    slightly smaller range can be false. The floats `low` and `high` are for drawing samples.
    """

    exact_low: Expr = -sympy.oo
    exact_high: Expr = sympy.oo
    low_open: bool = False  # whether the low end itself is left out
    high_open: bool = False
    whole: bool = False  # whether only whole numbers are allowed
    choices: tuple[str, ...] = ()  # for a choice, the words that 0, 1, 2 ... stand for

    @classmethod
    def closed(cls, low: float, high: float, whole: bool = False) -> "Range":
        """Return the range between two decimals, with both included."""
        return cls(exact_number(low), exact_number(high), whole=whole)

    @property
    def low(self) -> float:
        return _nearest_float(self.exact_low)

    @property
    def high(self) -> float:
        return _nearest_float(self.exact_high)

    @property
    def enclosure(self) -> Span:
        """Two floats that have the whole range between them, for interval arithmetic."""
        return _floats_around(self.exact_low)[0], _floats_around(self.exact_high)[1]

    @property
    def positive(self) -> bool:
        """Whether every value is above zero."""
        low = self.exact_low
        return bool(low.is_extended_positive or (low.is_zero and self.low_open))

    @property
    def irrational_ends(self) -> dict[float, Expr]:
        """The included ends that no decimal can hit, such as pi/2, by their nearest floats."""
        ends = ((self.exact_low, self.low_open), (self.exact_high, self.high_open))
        return {
            _nearest_float(end): end
            for end, is_open in ends
            if not (is_open or end.is_Rational or end.is_infinite)
        }

    def conditions(self, value: Expr) -> Iterator[Condition]:
        """Yield the conditions which together say that `value` is in the range."""
        if not self.exact_low.is_infinite:
            above = sympy.Gt if self.low_open else sympy.Ge
            yield above(value, self.exact_low, evaluate=False)
        if not self.exact_high.is_infinite:
            below = sympy.Lt if self.high_open else sympy.Le
            yield below(value, self.exact_high, evaluate=False)
        if self.whole:
            yield is_whole(value)

    def _is_between_ends(self, values: Any) -> Any:
        above = values > self.low if self.low_open else values >= self.low
        below = values < self.high if self.high_open else values <= self.high
        return above & below

    def contains(self, value: Any) -> bool:
        """Return whether one number, a float or one of mpmath's, is in the range."""
        if float(value) in self.irrational_ends:  # it stands for that end
            value = float(value)
        if not self._is_between_ends(value):
            return False
        return not self.whole or bool(abs(value - round(float(value))) < 1e-30)

    def allows(self, values: Column) -> Mask:
        """Return which values of a column are finite and in the range."""
        allowed: Mask = self._is_between_ends(values) & np.isfinite(values)
        return allowed & (values == np.round(values)) if self.whole else allowed

    def intersection(self, other: "Range") -> "Range":
        """Return the values that are in both ranges.

        Of two ends that are too close for floats to tell apart, either may be kept. The result is
        then too wide by that much, which is safe for a proof.
        """
        starts_last = max(self, other, key=lambda range_: (range_.low, range_.low_open))
        ends_first = min(self, other, key=lambda range_: (range_.high, not range_.high_open))
        return self._replace(
            exact_low=starts_last.exact_low,
            low_open=starts_last.low_open,
            exact_high=ends_first.exact_high,
            high_open=ends_first.high_open,
            whole=self.whole or other.whole,
        )

    def tightened(self) -> "Range":
        """Return a range of whole numbers with its least and greatest members as its ends.

        Any other range is returned as it is.
        """
        if not self.whole:
            return self
        low, high = self.exact_low, self.exact_high
        return self._replace(
            exact_low=sympy.floor(low) + 1 if self.low_open else sympy.ceiling(low),
            exact_high=sympy.ceiling(high) - 1 if self.high_open else sympy.floor(high),
            low_open=False,
            high_open=False,
        )

    def value_text(self, value: float) -> str:
        """Return a value as a message shows it: a number, or the word of a choice."""
        return self.choices[int(value)] if self.choices else format_number(value, 14)


POSITIVE = Range(sympy.S.Zero, low_open=True)
NONNEGATIVE = Range(sympy.S.Zero)
_RANGE_BY_SIGN = {"positive": POSITIVE, "nonnegative": NONNEGATIVE, "real": Range()}


def is_whole(value: Expr) -> Condition:
    """Return the condition that a value is a whole number."""
    return sympy.Eq(sympy.floor(value, evaluate=False), value, evaluate=False)


def range_of(variable: Variable, declared: object = None) -> Range:
    """Return the values that a variable can have by its field or its sign, in its own unit.

    If a claim or derivation has `declared` it as a `Symbol`, that may set another range.
    """
    if variable.choices:
        indexes = Range.closed(0, len(variable.choices) - 1, whole=True)
        return indexes._replace(choices=variable.choices)
    if variable.field in FIELDS and not variable.keeps_sign:
        allowed = _range_of_field(variable.field, variable.unit)
    else:
        allowed = _RANGE_BY_SIGN[variable.sign]
    if isinstance(declared, Symbol):
        if declared.range:
            allowed = Range.closed(declared.range[0], declared.range[1])
        allowed = allowed._replace(whole=declared.whole)
    return allowed


@lru_cache(maxsize=1024)
def _range_of_field(name: str, unit: str) -> Range:
    """Return the values that a field allows, in the given unit."""
    known = FIELDS[name]
    field_unit = known.kind_for(unit).unit
    low = known.above if known.at_least is None else known.at_least
    # A field allows a little beyond its end, for the noise of converting units. That is dropped
    # before the conversion, while the end is still a short decimal.
    high = round(known.at_most, 6)
    return Range(
        _converted_exactly(low, field_unit, unit),
        _converted_exactly(high, field_unit, unit),
        low_open=known.at_least is None,
        whole=known.whole,
    )


def _converted_exactly(number: float, source: str, target: str) -> Expr:
    """Return a number in another unit, with no rounding: 90 deg is pi/2 rad."""
    value = exact_number(number)
    if value.is_infinite:
        return value
    if source == "deg":
        # The table of units has pi as a long decimal. A unit that is a short fraction of a
        # radian, such as mrad, needs the true pi.
        per_radian = units.exact_factor("rad", target)
        if per_radian.denominator < 10**9:
            return value * sympy.pi / 180 * rational(per_radian)
    scale, shift = units.scale_and_shift(source, target)
    return value * rational(scale) + rational(shift)


@frozen(eq=False)
class Domain:
    """The points at which a statement is claimed to hold.

    Expressions are kept as they were written, and a symbol is known by its name. A defined symbol
    has the value of its definition, and any other symbol is free.
    """

    ranges: Mapping[str, Range]
    definitions: Mapping[str, Expr] = field(factory=dict)
    facts: tuple[Condition, ...] = ()  # every point meets these
    limits: tuple[Condition, ...] = ()  # the formula's limits; at first they are facts too
    # Returns columns of the formula's inputs that are inside the limits, to start a search from.
    seeds: Callable[[], Mapping[str, Column]] = dict

    @classmethod
    def of(cls, scope: Scope, seeds: Callable[[], Mapping[str, Column]] = dict) -> "Domain":
        """Return the domain of a formula: its steps are definitions, and its limits are facts."""
        ranges = {
            name: range_of(v, scope.declared_symbols.get(name))
            for name, v in scope.variables.items()
        }
        steps = {name: line.expression for name, line in scope.program.lines.items()}
        limits = tuple(limit.condition for limit in scope.program.limits)
        return cls(ranges, steps | scope.fixed, facts=limits, limits=limits, seeds=seeds)

    @property
    def without_limits(self) -> "Domain":
        """The domain without the formula's limits, which most statements do not need."""
        facts = tuple(fact for fact in self.facts if fact not in self.limits)
        return self if facts == self.facts else evolve(self, facts=facts)

    def assuming(self, *facts: Condition) -> "Domain":
        """Return the domain with more facts."""
        if not facts:
            return self
        return evolve(self, facts=tuple(dict.fromkeys((*self.facts, *facts))))

    def with_definitions(self, definitions: Mapping[str, Expr]) -> "Domain":
        """Return the domain with more definitions. A new symbol gets an unlimited range."""
        ranges = dict.fromkeys(definitions, Range()) | dict(self.ranges)
        return evolve(self, ranges=ranges, definitions={**self.definitions, **definitions})

    def without_definitions(self, names: Iterable[str]) -> "Domain":
        """Return the domain in which these symbols are free."""
        freed = set(names)
        kept = {name: value for name, value in self.definitions.items() if name not in freed}
        return evolve(self, definitions=kept)

    def with_ranges(self, ranges: Mapping[str, Range]) -> "Domain":
        """Return the domain with these ranges added or replaced."""
        return evolve(self, ranges={**self.ranges, **ranges})

    def without_facts_on(self, names: set[str]) -> "Domain":
        """Return the domain without the facts that depend on any of these symbols."""
        kept = tuple(fact for fact in self.facts if names.isdisjoint(self.dependencies(fact)))
        return evolve(self, facts=kept)

    def dependencies(self, *expressions: Expr) -> set[str]:
        """Return the names that the expressions depend on, directly or through definitions."""
        names, pending = set[str](), list(names_of(*expressions))
        while pending:
            name = pending.pop()
            if name not in names:
                names.add(name)
                if name in self.definitions:
                    pending += names_of(self.definitions[name])
        return names

    def free_names(self, *expressions: Expr) -> list[str]:
        """Return the sorted names of the free symbols that the expressions depend on."""
        return sorted(self.dependencies(*expressions) - self.definitions.keys())

    def relevant_to(self, *expressions: Expr) -> "Domain":
        """Return the domain with only the facts that matter to these expressions.

        A fact matters if it shares a symbol with them or with another fact that matters, or if it
        has no symbols.
        """
        names, relevant = self.dependencies(*expressions), set[Condition]()
        for _ in self.facts:  # enough rounds for the longest chain of facts
            for fact in self.facts:
                if fact in relevant:
                    continue
                fact_names = self.dependencies(fact)
                if not fact_names or fact_names & names:
                    relevant.add(fact)
                    names |= fact_names
        return evolve(self, facts=tuple(fact for fact in self.facts if fact in relevant))

    def written_out(self, expression: Expr, depending_on: str | None = None) -> Expr:
        """Return the expression with its defined symbols replaced by their definitions.

        With `depending_on`, only those are replaced that depend on that symbol.
        """
        values = {
            name: self.written_out(self.definitions[name], depending_on)
            for name in names_of(expression) & self.definitions.keys()
            if depending_on is None or depending_on in self.dependencies(self.definitions[name])
        }
        return replaced(expression, values)

    def on_common_symbols(self, one: Expr, other: Expr) -> tuple[Expr, Expr]:
        """Return both expressions, after writing out each defined symbol that only one uses."""

        def dependency_count(name: str) -> int:
            return len(self.dependencies(self.definitions[name]))

        while unshared := (names_of(one) ^ names_of(other)) & self.definitions.keys():
            name = max(sorted(unshared), key=dependency_count)
            values = {name: self.definitions[name]}
            one, other = replaced(one, values), replaced(other, values)
        return one, other

    @cached_property
    def _symbols(self) -> dict[str, SympySymbol]:
        """The cache of `symbol`."""
        return {}

    def symbol(self, name: str) -> SympySymbol:
        """Return a symbol with all that sympy may assume of it, such as its sign.

        If the symbol is defined as a rational number, return that number instead.
        """
        if name not in self._symbols:
            self._symbols[name] = self._new_symbol(name)
        return self._symbols[name]

    def _new_symbol(self, name: str) -> SympySymbol:
        allowed = self.ranges.get(name, Range())
        is_positive = allowed.positive
        if name in self.definitions:
            value = self.sympy_form(self.definitions[name])
            if value.is_Rational:
                return value
            is_positive = is_positive or bool(value.is_positive)
        assumptions = {
            "real": True,
            "integer": allowed.whole,
            "positive": is_positive,
            "nonnegative": allowed.exact_low.is_extended_nonnegative,
            "negative": allowed.exact_high.is_extended_negative,
            "nonpositive": allowed.exact_high.is_extended_nonpositive,
        }
        return sympy.Symbol(name, **{key: True for key, holds in assumptions.items() if holds})

    def is_positive(self, part: Expr) -> bool:
        """Return whether an expression is positive by its form alone. False means "not shown".

        Such a form is a sum or a product of positive parts, or a power with a positive base.
        """
        if part.is_Symbol:
            if self.ranges.get(part.name, Range()).positive:
                return True
            return part.name in self.definitions and self.is_positive(self.definitions[part.name])
        if part.is_Add or part.is_Mul:
            return all(map(self.is_positive, part.args))
        if part.is_Pow:
            return self.is_positive(part.base)
        return bool(part.is_Atom and part.is_positive)

    def sympy_form(self, expression: Expr) -> Expr:
        """Return the expression as sympy simplifies it, knowing the signs of the symbols.

        The result is right wherever the written expression has a value.
        """
        return simplified_form(
            expression, {s: self.symbol(s.name) for s in expression.free_symbols}
        )
