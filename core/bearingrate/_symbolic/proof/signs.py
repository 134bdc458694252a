"""Prove that a condition holds all over a domain.

A comparison is proved by the sign of the difference of its sides. Throughout this module True is a
proof, and False only means that none was found. `depth` is how many times an expression may be
rewritten in the attempt, and `strict` asks for above zero, and not merely for zero or above.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import sympy
from sympy import pi

from bearingrate._kernel.rules.algebra import names_of
from bearingrate._kernel.rules.sympy_types import Condition, Expr
from bearingrate._kernel.rules.terms import join_conditions, negated

from .conditions import compare
from .domain import Domain
from .intervals import EVERYTHING, SIGNS, Box, MayHaveNoValue, enclosure, holds_over, span_of
from .precise import can_evaluate
from .search import PointSearch

_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
_FULL_DEPTH = 3
_MOST_OPERATIONS = 60  # beyond this size an expression is not expanded or factored
_POSITIVE_BETWEEN = {sympy.cos: (-pi / 2, pi / 2), sympy.sin: (0, pi), sympy.tan: (0, pi / 2)}

_factor_terms = lru_cache(maxsize=1024)(sympy.factor_terms)


class _Positivity(NamedTuple):
    """The statement that `value` is above zero, or, unless `strict`, may also be zero."""

    value: Expr
    strict: bool


class _NegativeSomewhere(Exception):
    """A value is negative in a part of the box, so cutting the box further is of no use."""


def opposite(condition: Condition) -> Condition:
    """Return the condition that holds exactly where this one fails."""
    if condition.is_Relational:
        return compare(condition.lhs, _OPPOSITE[condition.rel_op], condition.rhs)
    if isinstance(condition, sympy.And | sympy.Or):
        other = sympy.Or if isinstance(condition, sympy.And) else sympy.And
        return join_conditions(other, [opposite(part) for part in condition._args])
    return condition.args[0] if isinstance(condition, sympy.Not) else negated(condition)


def required_comparisons(condition: Condition) -> Iterator[Condition]:
    """Yield the comparisons that must each hold if the condition does. An `or` yields none."""
    if condition.is_Relational:
        yield condition
    elif isinstance(condition, sympy.Not) and condition.args[0].args:
        yield from required_comparisons(opposite(condition.args[0]))
    elif isinstance(condition, sympy.And):
        for part in condition.args:
            yield from required_comparisons(part)


def holds(condition: Condition, domain: Domain, depth: int = _FULL_DEPTH) -> bool:
    """Return whether a condition is proved. The sides in it are taken to have values."""
    if condition.is_Atom:
        return bool(condition)
    if condition in domain.facts:
        return True
    if isinstance(condition, sympy.Not):
        denied = condition.args[0]
        return not denied if denied.is_Atom else holds(opposite(denied), domain)
    if isinstance(condition, sympy.And):
        return all(holds(part, domain) for part in condition._args)
    if isinstance(condition, sympy.Or):
        if any(holds(part, domain) for part in condition._args):
            return True
        *others, last = condition._args
        return holds(last, domain.assuming(*map(opposite, others)))
    prover = sign_prover(domain)
    if prover.proves(condition, depth=0):
        return True
    forms = dict.fromkeys((condition, domain.written_out(condition)))
    if _fails_in_floats(condition, domain):
        return False
    return any(prover.proves(form, depth) for form in forms)


def _fails_in_floats(comparison: Condition, domain: Domain) -> bool:
    """Return whether random points refute it, which is far cheaper than seeking a proof."""
    if not domain.dependencies(comparison) <= domain.ranges.keys() or not can_evaluate(comparison):
        return False
    search = PointSearch(domain, [comparison])
    left, right = (search.evaluate(side, search.random_rows) for side in comparison.args)
    allowed_signs = SIGNS[comparison.rel_op]
    with np.errstate(all="ignore"):
        if 0 not in allowed_signs and left.size and np.allclose(left, right, rtol=1e-13, atol=0):
            return True
        clearly_differ = abs(left - right) > 1e-6 * (abs(left) + abs(right))
        return bool((clearly_differ & ~np.isin(np.sign(left - right), [*allowed_signs])).any())


@lru_cache(maxsize=256)
def sign_prover(domain: Domain) -> "SignProver":
    """Return the prover of a domain, which remembers what it has shown."""
    return SignProver(domain)


class SignProver:
    """Proves the signs of expressions that are in sympy's form (see `Domain.sympy_form`)."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self._answers: dict[tuple[Expr, bool], bool] = {}  # by value and strictness

    def _margin(self, comparison: Condition) -> Expr:
        """Return the side that should be greater minus the other. For `==` and `!=`, left first."""
        left, right = map(self.domain.sympy_form, comparison.args)
        return right - left if comparison.rel_op in ("<", "<=") else left - right

    def _range_conditions(self) -> Iterator[Condition]:
        """Yield the conditions of the ranges that say more than a symbol's sign does."""
        for name, allowed in self.domain.ranges.items():
            has_low_end = math.isfinite(allowed.low) and allowed.low != 0
            if (has_low_end or math.isfinite(allowed.high)) and not allowed.choices:
                yield from allowed._replace(whole=False).conditions(sympy.Symbol(name))

    @cached_property
    def _stated(self) -> list[tuple[Expr, str]]:
        """The margin and the relation of each comparison that the facts and ranges state."""
        stated = []
        for fact in (*self.domain.facts, *self._range_conditions()):
            for comparison in required_comparisons(fact):
                for form in dict.fromkeys((comparison, self.domain.written_out(comparison))):
                    if sympy.count_ops(form) < 4 * _MOST_OPERATIONS:
                        stated.append((self._margin(form), form.rel_op))
        return stated

    @cached_property
    def _facts(self) -> list[_Positivity]:
        """The values that are stated to be positive, without those that sympy knows to be."""
        nonzero = {sign * v for v, relation in self._stated if relation == "!=" for sign in (1, -1)}
        facts = []
        for margin, relation in self._stated:
            strict = relation in ("<", ">") or margin in nonzero
            scale, rest = margin.as_coeff_Mul()
            # An odd power has the sign of its base.
            value = scale * rest.base if rest.is_Pow and rest.exp.is_odd else margin
            if relation == "==":
                facts += [_Positivity(value, strict=False), _Positivity(-value, strict=False)]
            elif relation != "!=" and not value.is_positive:
                facts.append(_Positivity(value, strict))
            elif relation == "!=" and value.is_nonnegative and not value.is_positive:
                facts.append(_Positivity(value, strict=True))
        return [*dict.fromkeys(facts)]

    @cached_property
    def box(self) -> Box:
        """A box around the domain: the ranges, cut down by facts that are linear in one symbol."""
        box = {
            name: (allowed.tightened() if allowed.positive else allowed).enclosure
            for name, allowed in self.domain.ranges.items()
        }
        for value, _ in self._facts:
            if len(value.free_symbols) != 1:
                continue
            (symbol,) = value.free_symbols
            constant, term = value.as_independent(symbol, as_Add=True)
            slope = term / symbol
            if not (slope.is_number and slope.is_nonzero):
                continue
            low, high = box.get(symbol.name, EVERYTHING)
            with suppress(MayHaveNoValue):
                below_crossing, above_crossing = span_of(-constant / slope)
                if slope > 0:
                    box[symbol.name] = max(low, below_crossing), high
                else:
                    box[symbol.name] = low, min(high, above_crossing)
        return box

    def proves(self, comparison: Condition, depth: int = _FULL_DEPTH) -> bool:
        """Return whether a comparison is proved."""
        margin = self._margin(comparison)
        if margin.has(sympy.zoo, sympy.nan, sympy.I):
            return False
        if comparison.rel_op == "==":
            return all(
                self.is_positive(sign * margin, strict=False, depth=depth) for sign in (1, -1)
            )
        if comparison.rel_op == "!=":
            return self.is_nonzero(margin) if depth else bool(margin.is_nonzero)
        return self.is_positive(margin, comparison.rel_op in ("<", ">"), depth)

    def is_nonzero(self, value: Expr) -> bool:
        """Return whether a value is proved never to be zero."""
        if value.is_nonzero or (value, "!=") in self._stated or (-value, "!=") in self._stated:
            return True
        if value.is_Mul:
            return all(map(self.is_nonzero, value.args))
        if value.is_Pow or isinstance(value, sympy.Abs):
            return self.is_nonzero(value.args[0])
        if self.is_positive(value) or self.is_positive(-value):
            return True
        factored = sympy.factor(value) if _is_small(value) else value
        return bool(factored.is_Mul) and self.is_nonzero(factored)

    def sign(self, value: Expr, strict: bool, depth: int = _FULL_DEPTH) -> int:
        """Return 1 or -1 if the value is proved to have that sign, or else 0.

        Unless `strict`, the value may also be zero. A result of 0 does not mean that it is zero.
        """
        if self.is_positive(value, strict, depth):
            return 1
        return -1 if self.is_positive(-value, strict, depth) else 0

    def is_positive(self, value: Expr, strict: bool = True, depth: int = _FULL_DEPTH) -> bool:
        """Return whether a value is proved to be above zero, or at least zero unless `strict`."""
        by_sympy = value.is_extended_positive if strict else value.is_extended_nonnegative
        if by_sympy is not None or value.is_number:
            return bool(by_sympy)
        question = value, strict
        if question in self._answers:
            return self._answers[question]
        self._answers[question] = False  # so that no argument goes in a circle
        is_proved = (
            self._by_facts(value, strict, depth)
            or self._by_parts(value, strict, depth)
            or self._by_intervals(value, strict, most_boxes=30 * depth * depth)
            or (depth > 0 and self._by_rewriting(value, strict, depth - 1))
        )
        self._answers[question] = is_proved
        if not is_proved and depth < _FULL_DEPTH:  # a deeper attempt may still succeed
            del self._answers[question]
        return is_proved

    def _facts_about(self, value: Expr) -> Iterator[_Positivity]:
        """Yield the facts that share a symbol with the value.

        One with many other symbols is left out, as it seldom helps and is costly to try.
        """
        symbols = value.free_symbols
        for fact in self._facts:
            fact_symbols = fact.value.free_symbols
            if fact_symbols & symbols and len(fact_symbols - symbols) <= 2:
                yield fact

    def _by_facts(self, value: Expr, strict: bool, depth: int) -> bool:
        """Prove it from a value stated to be positive, which is smaller or of the same sign."""
        for fact in self._facts_about(value):
            surplus = value - fact.value
            ratio = _factor_terms(value) / _factor_terms(fact.value)
            if surplus.is_positive:
                return True
            if strict and not fact.strict:
                continue
            if surplus.is_nonnegative or ratio.is_positive:
                return True
            if depth == _FULL_DEPTH and _have_same_sign(value, fact.value):
                return True
        return False

    def _by_parts(self, value: Expr, strict: bool, depth: int) -> bool:
        """Prove it from the signs of the arguments of its outermost operation."""

        def is_positive(part: Expr, strictly: bool = strict) -> bool:
            return self.is_positive(part, strictly, depth)

        scale, rest = value.as_coeff_Mul()
        if value.is_Mul and (rest.is_Mul or scale > 0):
            return bool(math.prod(self.sign(part, strict, depth) for part in value.args) > 0)
        argument = rest.args[0] if rest.args else rest
        sign = 1 if scale > 0 else -1
        if rest.is_Pow and rest.exp.is_odd:
            return is_positive(sign * argument)
        if isinstance(rest, sympy.log):
            return is_positive(sign * (argument - 1))
        if isinstance(rest, sympy.atan | sympy.asin):
            return is_positive(sign * argument)
        if isinstance(rest, sympy.Min | sympy.Max):
            needs_all = isinstance(rest, sympy.Min) == (sign > 0)
            answers = (is_positive(sign * part) for part in rest.args)
            return all(answers) if needs_all else any(answers)
        if sign < 0:
            return False
        if isinstance(rest, sympy.Abs) or (rest.is_Pow and rest.exp.is_even):
            return not strict or self.is_nonzero(argument)
        if rest.is_Pow or isinstance(rest, sympy.gamma):
            if is_positive(argument):
                return True
            return not strict and rest.is_Pow and _is_nonnegative_root(rest.exp)
        if rest.func in _POSITIVE_BETWEEN:
            low, high = _POSITIVE_BETWEEN[rest.func]
            return is_positive(argument - low) and is_positive(high - argument)
        if rest.is_Add and all(is_positive(part, strictly=False) for part in rest.args):
            return not strict or any(map(is_positive, rest.args))
        return False

    def _by_intervals(self, value: Expr, strict: bool, most_boxes: int) -> bool:
        """Prove it by interval arithmetic over the box around the domain."""

        def is_positive_in(box: Box) -> bool:
            least, greatest = enclosure(value, box)
            if greatest < 0:
                raise _NegativeSomewhere
            return least > 0 if strict else least >= 0

        box = {name: self.box.get(name, EVERYTHING) for name in sorted(names_of(value))}
        with suppress(_NegativeSomewhere):
            return holds_over(is_positive_in, box, 1 + most_boxes // len(box))
        return False

    def _by_rewriting(self, value: Expr, strict: bool, depth: int) -> bool:
        """Prove it from another expression of the same sign, or from several simpler ones."""
        if not _is_small(value):
            return False
        forms = (sympy.factor(sympy.together(value)), sympy.expand(value), _log_difference(value))
        for form in forms:
            if form not in (None, value) and self.is_positive(form, strict, depth):
                return True
        if any(self.is_positive(form, strict, depth) for form in self._substituted_forms(value)):
            return True
        return any(
            all(self.is_positive(need.value, need.strict, depth) for need in needs)
            for needs in _sufficient_conditions(value, strict)
        )

    def _substituted_forms(self, value: Expr) -> Iterator[Expr]:
        """Yield the value in terms of new symbols whose signs are known.

        A floor is written by the fraction that it cuts off. A symbol is written by the slack of a
        fact that is linear in it: if x > 3, then x becomes 3 + slack.
        """
        if roundings := sorted(value.atoms(sympy.floor, sympy.ceiling), key=str):
            yield _without_rounding(value, roundings[0].args[0])
        for fact in self._facts_about(value):
            slack = sympy.Dummy(positive=True) if fact.strict else sympy.Dummy(nonnegative=True)
            for symbol in sorted(fact.value.free_symbols & value.free_symbols, key=str):
                slope = fact.value.diff(symbol)
                is_linear = fact.value.is_polynomial(symbol) and not slope.has(symbol)
                if is_linear and self.sign(slope, strict=True, depth=0):
                    rest = fact.value.xreplace({symbol: sympy.S.Zero})
                    yield sympy.expand(value.xreplace({symbol: (slack - rest) / slope}))


def _sufficient_conditions(value: Expr, strict: bool) -> Iterator[list[_Positivity]]:
    """Yield lists of simpler values. A sum is positive if all the values of one list are."""
    if not value.is_Add:
        return
    for symbol in sorted(value.free_symbols, key=str):
        if value.is_polynomial(symbol) and sympy.degree(value, symbol) == 2:
            # A parabola that opens upwards, and has no zeros.
            a, b, c = sympy.Poly(value, symbol).all_coeffs()
            yield [_Positivity(a, strict=True), _Positivity(sympy.expand(4 * a * c - b**2), strict)]
    has_square_root = any(power.exp == sympy.S.Half for power in value.atoms(sympy.Pow))
    if has_square_root or value.has(sympy.Abs):
        # Squaring the added and the subtracted terms may remove the root.
        subtracted = -sympy.Add(*(term for term in value.args if term.could_extract_minus_sign()))
        added = value + subtracted
        if subtracted != 0 and added != 0:
            squares = sympy.expand(added**2 - subtracted**2)
            yield [_Positivity(added, strict=False), _Positivity(squares, strict)]


@lru_cache(maxsize=1024)
def _log_difference(value: Expr) -> Expr | None:
    """Return ln(a) - ln(b) for a value a - b with positive a and b, or else None.

    The result has the same sign as the value.
    """
    if not (value.is_Add and len(value.args) == 2) or value.has(sympy.log):
        return None
    for positive, negative in (value.args, value.args[::-1]):
        if positive.is_positive and negative.is_negative:
            return sympy.expand_log(sympy.log(positive) - sympy.log(-negative), factor=True)
    return None


def _have_same_sign(one: Expr, other: Expr) -> bool:
    """Return whether two differences of positive terms have one sign, as x^2 - 4 and x - 2 have."""
    first = _log_difference(one)
    second = None if first is None else _log_difference(other)
    if first is None or second is None:
        return False
    symbol = min(one.free_symbols & other.free_symbols, key=str)
    scale = sympy.cancel(sympy.diff(first, symbol) / sympy.diff(second, symbol))
    if not (scale.is_Rational and scale > 0):
        return False
    rest = sympy.expand(first - scale * second)
    return bool(rest == 0 or (rest.is_number and sympy.exp(scale.q * rest).equals(1)))


def _without_rounding(value: Expr, argument: Expr) -> Expr:
    """Return the value with floor(x) as x - fraction, and ceiling(x) as x + fraction.

    Here x is `argument`, and each fraction is an unknown number from 0 to just below 1.
    """
    forms = {}
    for function, sign in ((sympy.floor, -1), (sympy.ceiling, 1)):
        odds = sympy.Dummy(nonnegative=True)
        forms[function(argument)] = argument + sign * odds / (1 + odds)  # from 0 to just below 1
    return sympy.together(value.xreplace(forms))


def _is_nonnegative_root(exponent: Expr) -> bool:
    """Return whether this exponent makes a root that is never negative.

    In the formula language only a cube root accepts a negative base.
    """
    return bool(exponent.is_Rational and not exponent.is_Integer and exponent.q != 3)


def _is_small(value: Expr) -> bool:
    """Return whether an expression is small enough to be expanded or factored quickly."""
    powers = (abs(power.exp) for power in value.atoms(sympy.Pow) if power.exp.is_Number)
    return bool(sympy.count_ops(value) <= _MOST_OPERATIONS and max(powers, default=0) <= 12)
