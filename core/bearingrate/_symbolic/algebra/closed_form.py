"""Every formula for one symbol of a method in terms of its rating."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
import sympy
from sympy.polys.polyerrors import BasePolynomialError

from bearingrate._kernel.engine import numeric
from bearingrate._kernel.engine.column import Column
from bearingrate._kernel.quantities.errors import InputError, unknown_name_text
from bearingrate._kernel.rules.algebra import evaluated, written_out
from bearingrate._kernel.rules.binding import bindings_in
from bearingrate._kernel.rules.method import RATING
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.roots import Holds, NoClosedForm, Root, by_signs, roots
from bearingrate._symbolic.proof.domain import POSITIVE, Domain, Range, range_of
from bearingrate._symbolic.proof.signs import holds, opposite

from .cubic import Auxiliaries, cubic_roots
from .subject import is_inherited
from .writing import branches

_RATING = sympy.Symbol(RATING, positive=True)
_POINTS = 200
_MOST_OPERATIONS = 25  # a search for a proof of more can take seconds


def range_for(program: Program, name: str) -> Range:
    """The values that a symbol can have. It must be one that the rating can be solved for."""
    needs = [each for each in program.lines[RATING].needs if not is_inherited(program, each)]
    if name not in needs:
        if name != RATING and name in {*program.inputs, *program.parameters, *program.lines}:
            raise InputError(f"the rating does not depend on {name}; solve for another symbol")
        raise InputError(unknown_name_text("symbol", name, needs))
    variable = program.variable(name)
    if variable.choices:
        raise InputError(f"{name} is a choice, not a number; solve for another symbol")
    if name in program.lines:
        return POSITIVE if written_out(program, variable.symbol).is_positive else Range()
    return range_of(variable)


def _is_proved(condition: Any, domain: Domain) -> bool:
    is_small = sympy.count_ops(condition) <= _MOST_OPERATIONS
    return holds(condition, domain) if is_small else by_signs(condition)


def _points(ranges: Mapping[str, Range]) -> dict[str, Column]:
    """Values of all sizes inside each range."""
    random, found = np.random.default_rng(0), {}
    for name, ends in ranges.items():
        values = 10 ** random.uniform(-3, 6, _POINTS)
        if ends.low < 0:
            values *= random.choice([-1, 1], _POINTS)
        found[name] = np.clip(np.ceil(values) if ends.whole else values, ends.low, ends.high)
    return found


def _under_one_power(value: Any, unknown: Any) -> tuple[Any, Any]:
    """The two sides, with x^0.3 / (x + 1)^0.3 brought to x / (x + 1), which can be solved."""
    rest, part = value.as_independent(unknown, as_Add=False)
    powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(part)]
    if rest.is_positive and all(base.is_positive and power.is_Rational for base, power in powers):
        common = sympy.gcd([power for _, power in powers]) if len(powers) > 1 else 1
        if all(abs(power / common) <= 2 for _, power in powers) and common != 1:
            left = sympy.Mul(*(base ** (power / common) for base, power in powers))
            return left, (_RATING / rest) ** (1 / common)
    return value, _RATING


def _conditions(root: Root) -> Iterator[Any]:
    """What it rests on, but for positive factors and for what its having a value implies."""
    powers = [power for power in root.value.atoms(sympy.Pow) if power.exp.is_Rational]
    divisors = {power.base for power in powers if power.exp < 0}
    radicands = {power.base for power in powers if power.exp.q > 1 and abs(power.exp) * 3 != 1}
    for condition in (*root.given, *root.needs):
        factors = [each for each in sympy.Mul.make_args(condition.lhs) if not each.is_positive]
        if isinstance(condition, sympy.Ne) and condition.rhs == 0:
            for base, exponent in (factor.as_base_exp() for factor in factors):
                if not exponent.is_negative and base not in divisors:
                    yield sympy.Ne(base, 0, evaluate=False)
        elif isinstance(condition, sympy.Ge) and condition.rhs == 0:
            rest = sympy.Mul(*factors)
            if rest.is_Pow and rest.exp.is_Rational and rest.exp.q > 1:
                rest = rest.base
            if radicands.isdisjoint((condition.lhs, rest)):
                yield sympy.Ge(rest, 0, evaluate=False)
        else:
            yield condition


class ClosedForms:
    """`found` has each root with its conditions, in which the symbol stands for that root.

    The steps that do not depend on the symbol stay as they are, and the `positive` ones are taken
    to be so. In the `flat` branches the rating does not depend on it. Raises `NoClosedForm`.
    """

    def __init__(
        self, program: Program, name: str, values: Mapping[Any, Any], positive: Collection[str] = ()
    ) -> None:
        self.range = range_for(program, name)
        ranges = {n: range_of(v) for n, v in {**program.inputs, **program.parameters}.items()}
        kept = {}
        for step, line in program.lines.items():
            if name not in line.needs and not is_inherited(program, step):
                is_positive = self.range.positive if step == name else step in positive
                ranges[step] = POSITIVE if is_positive else Range()
                sign = {"positive" if is_positive else "real": True}
                kept[line.variable.symbol] = sympy.Symbol(step, **sign)
        own = program.variable(name).symbol
        self.symbol = kept.get(own, own)
        # A root need not be whole.
        self._domain = Domain({**ranges, name: self.range._replace(whole=False), RATING: POSITIVE})
        self._points = _points(self._domain.ranges)
        self.found: list[tuple[Any, list[Any]]] = []
        self.flat: list[Any] = []
        self.auxiliaries: Auxiliaries = {}
        rating = written_out(program, program.lines[RATING].variable.symbol, {**values, **kept})
        for value, condition in self._branches(rating):
            if not value.has(self.symbol):
                self.flat.append(condition)
            elif any(call.has(self.symbol) for call in bindings_in(value)):
                raise NoClosedForm(f"{name} stands in a root or a sum")
            else:
                self._solve(value, condition)

    def _branches(self, rating: Any) -> Iterator[tuple[Any, Any]]:
        """With conditions that exclude each other, as a root may come from any branch."""
        rating = rating.replace(
            lambda part: isinstance(part, sympy.Min | sympy.Max) and part.has(self.symbol),
            lambda part: part.rewrite(sympy.Piecewise),
        )
        earlier: list[Any] = []
        for value, condition in branches(rating):
            yield value, sympy.simplify_logic(sympy.And(condition, *earlier), deep=False)
            earlier.append(sympy.Not(condition).to_nnf())

    def _holds(self, condition: Any) -> bool:
        if condition.has(*self.auxiliaries):
            return False
        # Failing to prove what is false takes long, and a few points tell it at once.
        with np.errstate(all="ignore"):
            if numeric.verdict(condition, self._points.__getitem__)[1].any():
                return False
        try:
            return _is_proved(evaluated(condition), self._domain)
        except TypeError:  # a side is not real
            return False

    def _roots(self, value: Any, known: Holds) -> list[Root]:
        symbol = self.symbol
        even = [p for p in value.atoms(sympy.Pow) if p.base == symbol and p.exp.is_even]
        if symbol.is_positive and not value.xreplace(dict.fromkeys(even, _RATING)).has(symbol):
            # With the square as the unknown, a quadratic's formula is not needed.
            found = self._roots(value.xreplace({p: symbol ** (p.exp / 2) for p in even}), by_signs)
            return [r._replace(value=sympy.sqrt(r.value)) for r in found if not r.value.is_negative]
        try:
            try:
                return roots(*_under_one_power(value, symbol), symbol, known)
            except NoClosedForm:
                return cubic_roots(value - _RATING, symbol, self.auxiliaries)
        except (BasePolynomialError, NotImplementedError, TypeError, ValueError):
            raise NoClosedForm from None

    def _is_impossible(self, root: Root) -> bool:
        wanted = [*root.given, *self.range._replace(whole=False).conditions(root.value)]
        return any(self._holds(opposite(each)) for each in wanted if each.is_Relational)

    def _solve(self, value: Any, branch: Any) -> None:
        possible = [
            root for root in self._roots(value, self._holds) if not self._is_impossible(root)
        ]
        for root in possible:
            conditions = [branch, *_conditions(root)]
            conditions = [each for each in map(evaluated, conditions) if not self._holds(each)]
            if any(each is sympy.false for each in conditions):
                continue
            if len(possible) == 2:
                conditions += self._side(root, *(other for other in possible if other is not root))
            if len(possible) > 1:
                ends = self.range._replace(whole=False)
                pairs = zip(ends.conditions(root.value), ends.conditions(self.symbol), strict=True)
                conditions += (shown for needed, shown in pairs if not self._holds(needed))
            self.found.append((root.value, list(dict.fromkeys(conditions))))

    def _side(self, root: Root, other: Root) -> list[Any]:
        """Two roots are told apart by the point between them, if the rating does not move it."""
        middle = sympy.expand((root.value + other.value) / 2)
        if middle.has(_RATING, *self.auxiliaries):
            return []
        gap, domain = sympy.expand(root.value - other.value), self._domain.assuming(*root.given)
        for relation in (sympy.Ge, sympy.Le):
            if _is_proved(relation(gap, 0, evaluate=False), domain):
                return [relation(self.symbol, middle, evaluate=False)]
        return []

    def in_full(self, expression: Any) -> Any:
        for symbol, formula in reversed(self.auxiliaries.items()):
            expression = expression.xreplace({symbol: formula})
        return expression


def solutions(program: Program, name: str, values: Mapping[Any, Any]) -> list[tuple[Any, Any]]:
    """Each formula for a symbol in terms of the rating, and its condition; none if there is none.

    Several may hold at once.
    """
    try:
        forms = ClosedForms(program, name, values)
    except NoClosedForm:
        return []
    return [(forms.in_full(root), forms.in_full(sympy.And(*when))) for root, when in forms.found]
