"""Whether a condition holds all over a domain. True is a proof, and False says nothing."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy
from sympy import pi

from bearingrate._kernel.rules.algebra import names_of
from bearingrate._kernel.rules.terms import junction, negated

from .conditions import compare
from .domain import Domain
from .intervals import SIGNS, Box, MayHaveNoValue, enclosure, holds_over, span_of
from .precise import can_evaluate
from .search import Search

_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
_DEPTH = 3
_gathered = lru_cache(maxsize=1024)(sympy.factor_terms)
_MOST_OPERATIONS = 60  # beyond this size an expression is not expanded or factored
# Between these ends a function is positive.
_WAVES = {sympy.cos: (-pi / 2, pi / 2), sympy.sin: (0, pi), sympy.tan: (0, pi / 2)}


class _Fact(NamedTuple):
    """`value` is above zero, or unless `strict` may be zero."""

    value: Any
    strict: bool


class _Hopeless(Exception):
    """A value is negative in a part of the box, so no cutting of it will do."""


def opposite(condition: Any) -> Any:
    if condition.is_Relational:
        return compare(condition.lhs, _OPPOSITE[condition.rel_op], condition.rhs)
    if isinstance(condition, sympy.And | sympy.Or):
        other = sympy.Or if isinstance(condition, sympy.And) else sympy.And
        return junction(other, [opposite(part) for part in condition._args])
    return condition.args[0] if isinstance(condition, sympy.Not) else negated(condition)


def relations(condition: Any) -> Iterator[Any]:
    """The comparisons that must each hold."""
    if condition.is_Relational:
        yield condition
    elif isinstance(condition, sympy.Not) and condition.args[0].args:
        yield from relations(opposite(condition.args[0]))
    elif isinstance(condition, sympy.And):
        yield from (each for part in condition.args for each in relations(part))


def holds(condition: Any, domain: Domain, depth: int = _DEPTH) -> bool:
    """The sides of each comparison are taken to have values. `depth` is how hard to try."""
    if condition.is_Atom:
        return bool(condition)
    if condition in domain.facts:
        return True
    if isinstance(condition, sympy.Not):
        inside = condition.args[0]
        return not inside if inside.is_Atom else holds(opposite(inside), domain)
    if isinstance(condition, sympy.And):
        return all(holds(part, domain) for part in condition._args)
    if isinstance(condition, sympy.Or):
        *others, last = condition._args
        return any(holds(part, domain) for part in condition._args) or holds(
            last, domain.assuming(*map(opposite, others))
        )
    signs = signs_in(domain)
    if signs.compares(condition, depth=0):
        return True
    forms = dict.fromkeys((condition, domain.written_out(condition)))
    if _is_seen_to_fail(condition, domain):
        return False
    return any(signs.compares(form, depth) for form in forms)


def _is_seen_to_fail(relation: Any, domain: Domain) -> bool:
    """A counterexample is far cheaper than a proof that is not there."""
    if not domain.reach(relation) <= domain.ranges.keys() or not can_evaluate(relation):
        return False
    search = Search(domain, [relation])
    left, right = (search.values(side, search.pool) for side in relation.args)
    with np.errstate(all="ignore"):
        clear = abs(left - right) > 1e-6 * (abs(left) + abs(right))
        if 0 not in SIGNS[relation.rel_op] and left.size and np.allclose(left, right, 1e-13, 0):
            return True
        return bool((clear & ~np.isin(np.sign(left - right), [*SIGNS[relation.rel_op]])).any())


@lru_cache(maxsize=256)
def signs_in(domain: Domain) -> "Signs":
    return Signs(domain)


class Signs:
    """The signs of expressions that are in sympy's own form."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self._known: dict[tuple[Any, bool], bool] = {}

    def _excess(self, relation: Any) -> Any:
        """What is positive if the relation holds."""
        left, right = map(self.domain.algebraic, relation.args)
        return right - left if relation.rel_op in ("<", "<=") else left - right

    @cached_property
    def _stated(self) -> list[tuple[Any, str]]:
        domain, found = self.domain, []
        bounded = (
            each
            for name, own in domain.ranges.items()
            if (math.isfinite(own.high) or (math.isfinite(own.low) and own.low)) and not own.choices
            for each in own._replace(whole=False).conditions(sympy.Symbol(name))
        )
        for relation in (r for fact in (*domain.facts, *bounded) for r in relations(fact)):
            for form in dict.fromkeys((relation, domain.written_out(relation))):
                if sympy.count_ops(form) < 4 * _MOST_OPERATIONS:
                    found.append((self._excess(form), form.rel_op))
        return found

    @cached_property
    def _facts(self) -> list[_Fact]:
        nonzero = {sign * v for v, relation in self._stated if relation == "!=" for sign in (1, -1)}
        found = []
        for value, relation in self._stated:
            strict = relation in ("<", ">") or value in nonzero
            scale, rest = value.as_coeff_Mul()
            value = scale * rest.base if rest.is_Pow and rest.exp.is_odd else value
            if relation == "==":
                found += [_Fact(value, False), _Fact(-value, False)]
            elif relation != "!=" and not value.is_positive:
                found.append(_Fact(value, strict))
            elif relation == "!=" and value.is_nonnegative and not value.is_positive:
                found.append(_Fact(value, True))
        return [*dict.fromkeys(found)]

    @cached_property
    def box(self) -> Box:
        box = {
            name: (own.tightened() if own.positive else own).enclosure
            for name, own in self.domain.ranges.items()
        }
        for value, _ in self._facts:
            if len(value.free_symbols) == 1:
                (symbol,) = value.free_symbols
                rest, slope = value.as_independent(symbol, as_Add=True)
                if (slope := slope / symbol).is_number and slope.is_nonzero:
                    low, high = box.get(symbol.name, (-math.inf, math.inf))
                    with suppress(MayHaveNoValue):
                        near, far = span_of(-rest / slope)
                        box[symbol.name] = (
                            (max(low, near), high) if slope > 0 else (low, min(high, far))
                        )
        return box

    def compares(self, relation: Any, depth: int = _DEPTH) -> bool:
        excess = self._excess(relation)
        if excess.has(sympy.zoo, sympy.nan, sympy.I):
            return False
        if relation.rel_op == "==":
            return all(self.positive(way * excess, False, depth) for way in (1, -1))
        if relation.rel_op == "!=":
            return self.nonzero(excess) if depth else bool(excess.is_nonzero)
        return self.positive(excess, relation.rel_op in ("<", ">"), depth)

    def nonzero(self, value: Any) -> bool:
        if value.is_nonzero or (value, "!=") in self._stated or (-value, "!=") in self._stated:
            return True
        if value.is_Mul:
            return all(map(self.nonzero, value.args))
        if value.is_Pow or isinstance(value, sympy.Abs):
            return self.nonzero(value.args[0])
        if self.positive(value) or self.positive(-value):
            return True
        factored = sympy.factor(value) if _is_small(value) else value
        return bool(factored.is_Mul) and self.nonzero(factored)

    def sign(self, value: Any, strict: bool, depth: int = _DEPTH) -> int:
        """1 or -1, or 0 if it is not known."""
        return 1 if self.positive(value, strict, depth) else -self.positive(-value, strict, depth)

    def positive(self, value: Any, strict: bool = True, depth: int = _DEPTH) -> bool:
        plain = value.is_extended_positive if strict else value.is_extended_nonnegative
        if plain is not None or value.is_number:
            return bool(plain)
        if (value, strict) not in self._known:
            self._known[value, strict] = False  # so that no argument goes in a circle
            found = self._by_facts(value, strict, depth) or self._by_parts(value, strict, depth)
            found = found or self._by_bounds(value, strict, 30 * depth * depth)
            found = found or (depth > 0 and self._by_rewriting(value, strict, depth - 1))
            self._known[value, strict] = found
            if not found and depth < _DEPTH:
                del self._known[value, strict]
            return found
        return self._known[value, strict]

    def _bearing_on(self, value: Any) -> Iterator[_Fact]:
        """A fact with many other symbols seldom helps, and is costly to try."""
        own = value.free_symbols
        shared = (fact for fact in self._facts if fact.value.free_symbols & own)
        return (fact for fact in shared if len(fact.value.free_symbols - own) <= 2)

    def _by_facts(self, value: Any, strict: bool, depth: int) -> bool:
        for fact in self._bearing_on(value):
            enough, beyond = fact.strict or not strict, value - fact.value
            ratio = _gathered(value) / _gathered(fact.value)
            if beyond.is_positive or (enough and (beyond.is_nonnegative or ratio.is_positive)):
                return True
            if enough and depth == _DEPTH and _rise_together(value, fact.value):
                return True
        return False

    def _by_parts(self, value: Any, strict: bool, depth: int) -> bool:
        def positive(part: Any, strictly: bool = strict) -> bool:
            return self.positive(part, strictly, depth)

        scale, rest = value.as_coeff_Mul()
        if value.is_Mul and (rest.is_Mul or scale > 0):
            return bool(math.prod(self.sign(part, strict, depth) for part in value.args) > 0)
        inside, way = (rest.args or (rest,))[0], 1 if scale > 0 else -1
        if rest.is_Pow and rest.exp.is_odd:
            return positive(way * inside)
        if isinstance(rest, sympy.log):
            return positive(way * (inside - 1))
        if isinstance(rest, sympy.atan | sympy.asin):
            return positive(way * inside)
        if isinstance(rest, sympy.Min | sympy.Max):
            needs_all = isinstance(rest, sympy.Min) == (way > 0)
            return (all if needs_all else any)(positive(way * part) for part in rest.args)
        if way < 0:
            return False
        if isinstance(rest, sympy.Abs) or (rest.is_Pow and rest.exp.is_even):
            return not strict or self.nonzero(inside)
        if rest.is_Pow or isinstance(rest, sympy.gamma):
            return positive(inside) or (not strict and rest.is_Pow and _is_root(rest.exp))
        if rest.func in _WAVES:
            low, high = _WAVES[rest.func]
            return positive(inside - low) and positive(high - inside)
        if rest.is_Add and all(positive(part, False) for part in rest.args):
            return not strict or any(map(positive, rest.args))
        return False

    def _by_bounds(self, value: Any, strict: bool, most_boxes: int) -> bool:
        def settled(box: Box) -> bool:
            least, greatest = enclosure(value, box)
            if greatest < 0:
                raise _Hopeless
            return least > 0 if strict else least >= 0

        box = {name: self.box.get(name, (-math.inf, math.inf)) for name in sorted(names_of(value))}
        with suppress(_Hopeless):
            return holds_over(settled, box, 1 + most_boxes // len(box))
        return False

    def _by_rewriting(self, value: Any, strict: bool, depth: int) -> bool:
        if not _is_small(value):
            return False
        forms = (sympy.factor(sympy.together(value)), sympy.expand(value), _logarithm(value))
        for form in forms:
            if form not in (None, value) and self.positive(form, strict, depth):
                return True
        return any(self.positive(form, strict, depth) for form in self._restated(value)) or any(
            all(self.positive(*need, depth) for need in needs)
            for needs in self._reduced(value, strict)
        )

    def _restated(self, value: Any) -> Iterator[Any]:
        """The value with a floor written by the part that it cuts off, or a symbol by the slack
        of a fact that is linear in it."""
        if rounded := sorted(value.atoms(sympy.floor, sympy.ceiling), key=str):
            yield _by_fraction(value, rounded[0].args[0])
        for fact in self._bearing_on(value):
            slack = sympy.Dummy(positive=True) if fact.strict else sympy.Dummy(nonnegative=True)
            for symbol in sorted(fact.value.free_symbols & value.free_symbols, key=str):
                slope = fact.value.diff(symbol)
                if (
                    fact.value.is_polynomial(symbol)
                    and not slope.has(symbol)
                    and self.sign(slope, True, 0)
                ):
                    rest = fact.value.xreplace({symbol: sympy.S.Zero})
                    yield sympy.expand(value.xreplace({symbol: (slack - rest) / slope}))

    def _reduced(self, value: Any, strict: bool) -> Iterator[list[tuple[Any, bool]]]:
        """Sets of simpler values, such that the value is positive if all of one set are."""
        if not value.is_Add:
            return
        for symbol in sorted(value.free_symbols, key=str):
            if value.is_polynomial(symbol) and sympy.degree(value, symbol) == 2:
                a, b, c = sympy.Poly(value, symbol).all_coeffs()
                yield [(a, True), (sympy.expand(4 * a * c - b**2), strict)]
        if any(power.exp == sympy.S.Half for power in value.atoms(sympy.Pow)) or value.has(
            sympy.Abs
        ):
            below = -sympy.Add(*(term for term in value.args if term.could_extract_minus_sign()))
            above = value + below
            if below != 0 and above != 0:
                yield [(above, False), (sympy.expand(above**2 - below**2), strict)]


@lru_cache(maxsize=1024)
def _logarithm(value: Any) -> Any | None:
    """Of a difference of two positive products, that of their logarithms, which has its sign."""
    if not (value.is_Add and len(value.args) == 2) or value.has(sympy.log):
        return None
    for above, below in (value.args, value.args[::-1]):
        if above.is_positive and below.is_negative:
            return sympy.expand_log(sympy.log(above) - sympy.log(-below), factor=True)
    return None


def _rise_together(one: Any, other: Any) -> bool:
    """Whether two such differences have one sign, as x^2 - 4 and x - 2 have."""
    if _logarithm(one) is None or _logarithm(other) is None:
        return False
    symbol = min(one.free_symbols & other.free_symbols, key=str)
    first, second = _logarithm(one), _logarithm(other)
    scale = sympy.cancel(sympy.diff(first, symbol) / sympy.diff(second, symbol))
    if not (scale.is_Rational and scale > 0):
        return False
    rest = sympy.expand(first - scale * second)
    return bool(rest == 0 or (rest.is_number and sympy.exp(scale.q * rest).equals(1)))


def _by_fraction(value: Any, inside: Any) -> Any:
    forms = {}
    for function, way in ((sympy.floor, -1), (sympy.ceiling, 1)):
        odds = sympy.Dummy(nonnegative=True)
        forms[function(inside)] = inside + way * odds / (1 + odds)
    return sympy.together(value.xreplace(forms))


def _is_root(exponent: Any) -> bool:
    return bool(exponent.is_Rational and not exponent.is_Integer and exponent.q != 3)


def _is_small(value: Any) -> bool:
    powers = (abs(power.exp) for power in value.atoms(sympy.Pow) if power.exp.is_Number)
    return bool(sympy.count_ops(value) <= _MOST_OPERATIONS and max(powers, default=0) <= 12)
