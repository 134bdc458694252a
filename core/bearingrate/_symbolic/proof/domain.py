"""The values that a statement is made for: ranges of symbols, definitions and other facts."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import sympy
from attrs import evolve, field, frozen

from bearingrate._kernel.engine.column import Column
from bearingrate._kernel.model.fields import FIELDS
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.algebra import evaluated, names_of, replaced
from bearingrate._kernel.rules.derivation import Symbol
from bearingrate._kernel.rules.scope import Scope
from bearingrate._kernel.rules.terms import rational
from bearingrate._kernel.rules.variable import Variable


class Range(NamedTuple):
    """From `low` to `high`, both included unless the symbol is `positive` and `low` is 0."""

    low: float = -math.inf
    high: float = math.inf
    positive: bool = False
    whole: bool = False
    choices: tuple[str, ...] = ()

    def conditions(self, value: Any) -> Iterator[Any]:
        if self.positive and self.low == 0:
            yield sympy.Gt(value, 0, evaluate=False)
        elif math.isfinite(self.low):
            yield sympy.Ge(value, rational(self.low), evaluate=False)
        if math.isfinite(self.high):
            yield sympy.Le(value, rational(self.high), evaluate=False)
        if self.whole:
            yield is_whole(value)

    def has(self, value: Any) -> bool:
        is_inside = self.low <= value <= self.high and (value > 0 or not self.positive)
        return bool(is_inside and (not self.whole or abs(value - round(float(value))) < 1e-30))

    def show(self, value: float) -> str:
        return self.choices[int(value)] if self.choices else format_number(value, 14)


POSITIVE = Range(0, positive=True)


def is_whole(value: Any) -> Any:
    return sympy.Eq(sympy.floor(value, evaluate=False), value, evaluate=False)


def range_of(variable: Variable, declared: object = None) -> Range:
    if variable.choices:
        return Range(0, len(variable.choices) - 1, whole=True, choices=variable.choices)
    found = Range(-math.inf if variable.sign == "real" else 0, positive=variable.sign == "positive")
    if (known := FIELDS.get(variable.field or "")) and not variable.keeps_sign:
        ends = (known.above if known.at_least is None else known.at_least, known.at_most)
        # A field allows a hair beyond its end, for the noise of converting units.
        held_in = known.kind_for(variable.unit).unit
        low, high = (units.convert(end, held_in, variable.unit) for end in ends)
        found = found._replace(low=round(low, 6), high=round(high, 6), whole=known.whole)
    if isinstance(declared, Symbol):
        if declared.range:
            found = Range(declared.range[0], declared.range[1], positive=declared.range[0] > 0)
        found = found._replace(whole=declared.whole)
    return found


@frozen(eq=False)
class Domain:
    """Expressions are as they were written, and a symbol is known by its name.

    A defined symbol has its definition's value. Every point meets the `facts`, among which are the
    formula's `limits`. `seeds` gives columns of its inputs that are inside those.
    """

    ranges: Mapping[str, Range]
    definitions: Mapping[str, Any] = field(factory=dict)
    facts: tuple[Any, ...] = ()
    limits: tuple[Any, ...] = ()
    seeds: Callable[[], Mapping[str, Column]] = dict

    @classmethod
    def of(cls, scope: Scope, seeds: Callable[[], Mapping[str, Column]] = dict) -> "Domain":
        """Inside the formula's limits."""
        ranges = {name: range_of(v, scope.own.get(name)) for name, v in scope.variables.items()}
        steps = {name: line.expression for name, line in scope.program.lines.items()}
        limits = tuple(rule.condition for rule in scope.program.limits)
        return cls(ranges, steps | scope.fixed, limits, limits, seeds)

    @property
    def beyond_limits(self) -> "Domain":
        """The domain without the formula's limits, which most statements do not need."""
        facts = tuple(fact for fact in self.facts if fact not in self.limits)
        return self if facts == self.facts else evolve(self, facts=facts)

    def assuming(self, *facts: Any) -> "Domain":
        return evolve(self, facts=tuple(dict.fromkeys((*self.facts, *facts)))) if facts else self

    def defining(self, values: Mapping[str, Any]) -> "Domain":
        ranges = dict.fromkeys(values, Range()) | dict(self.ranges)
        return evolve(self, ranges=ranges, definitions={**self.definitions, **values})

    def freeing(self, names: Iterable[str]) -> "Domain":
        """The domain in which these symbols have no definitions."""
        gone = set(names)
        return evolve(
            self, definitions={n: v for n, v in self.definitions.items() if n not in gone}
        )

    def with_ranges(self, ranges: Mapping[str, Range]) -> "Domain":
        return evolve(self, ranges={**self.ranges, **ranges})

    def without_facts_on(self, names: set[str]) -> "Domain":
        return evolve(self, facts=tuple(f for f in self.facts if names.isdisjoint(self.reach(f))))

    def reach(self, *expressions: Any) -> set[str]:
        """The names that expressions depend on, at first hand or through definitions."""
        found, pending = set[str](), list(names_of(*expressions))
        while pending:
            if (name := pending.pop()) not in found:
                found.add(name)
                pending += names_of(self.definitions[name]) if name in self.definitions else ()
        return found

    def free(self, *expressions: Any) -> list[str]:
        return sorted(self.reach(*expressions) - self.definitions.keys())

    def about(self, *expressions: Any) -> "Domain":
        """With only the facts that bear on these expressions."""
        names, kept = self.reach(*expressions), dict[Any, None]()
        for _ in self.facts:
            for fact in self.facts:
                if fact not in kept and (not (own := self.reach(fact)) or own & names):
                    kept[fact], names = None, names | own
        return evolve(self, facts=tuple(fact for fact in self.facts if fact in kept))

    def written_out(self, expression: Any, depending_on: str | None = None) -> Any:
        """With each defined symbol replaced, or only those that depend on one symbol."""
        values = {
            name: self.written_out(self.definitions[name], depending_on)
            for name in names_of(expression) & self.definitions.keys()
            if depending_on is None or depending_on in self.reach(self.definitions[name])
        }
        return replaced(expression, values)

    def on_common_symbols(self, one: Any, other: Any) -> tuple[Any, Any]:
        """Two expressions, with each defined symbol written out that only one of them uses."""
        while lone := (names_of(one) ^ names_of(other)) & self.definitions.keys():
            name = max(sorted(lone), key=lambda each: len(self.reach(self.definitions[each])))
            values = {name: self.definitions[name]}
            one, other = replaced(one, values), replaced(other, values)
        return one, other

    @cached_property
    def _symbols(self) -> dict[str, Any]:
        return {}

    def symbol(self, name: str) -> Any:
        """With all that sympy may assume of it; or its value, if that is a plain number."""
        if name not in self._symbols:
            own = self.ranges.get(name, Range())
            signs = {"real": True, "integer": own.whole}
            signs |= {"positive": own.positive or own.low > 0, "nonnegative": own.low >= 0}
            signs |= {"negative": own.high < 0, "nonpositive": own.high <= 0}
            value = self.algebraic(self.definitions[name]) if name in self.definitions else None
            if value is not None and value.is_Rational:
                return self._symbols.setdefault(name, value)
            if value is not None and not signs["positive"]:
                signs["positive"] = bool(value.is_positive)
            self._symbols[name] = sympy.Symbol(name, **{k: True for k, v in signs.items() if v})
        return self._symbols[name]

    def is_positive(self, part: Any) -> bool:
        """By its form alone: a sum, product or power of positive parts."""
        if part.is_Symbol:
            own = self.ranges.get(part.name, Range())
            definition = self.definitions.get(part.name)
            return own.positive or (definition is not None and self.is_positive(definition))
        if part.is_Add or part.is_Mul:
            return all(map(self.is_positive, part.args))
        return (
            self.is_positive(part.base) if part.is_Pow else bool(part.is_Atom and part.is_positive)
        )

    def algebraic(self, expression: Any) -> Any:
        """In sympy's own form, which is right wherever the expression has a value."""
        return evaluated(expression, {s: self.symbol(s.name) for s in expression.free_symbols})
