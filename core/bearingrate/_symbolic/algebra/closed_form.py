"""Finds every formula for one symbol of a method in terms of its rating.

Each branch of the rating is solved by itself. Roots that cannot occur are dropped, and each of the
others keeps the conditions that could not be proved. `solve.py` prints and verifies the outcome.

A root here is a solution of `formula = rating`. An auxiliary is a new symbol that stands for a part
of a cubic's root, and keeps that root short (see `cubic.py`).
"""

from collections.abc import Collection, Iterator, Mapping

import numpy as np
import sympy
from sympy.polys.polyerrors import BasePolynomialError

from bearingrate._kernel.engine import numeric
from bearingrate._kernel.engine.column import Column
from bearingrate._kernel.quantities.errors import InputError, unknown_name_text
from bearingrate._kernel.rules.algebra import simplified_form, with_steps_expanded
from bearingrate._kernel.rules.binding import bindings_in
from bearingrate._kernel.rules.method import RATING
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.roots import Holds, NoClosedForm, Root, follows_from_signs, roots
from bearingrate._kernel.rules.sympy_types import Condition, Expr, SympySymbol
from bearingrate._symbolic.proof.domain import POSITIVE, Domain, Range, range_of
from bearingrate._symbolic.proof.signs import holds, opposite

from .cubic import Auxiliaries, cubic_roots
from .subject import is_inherited
from .writing import branches

_RATING = sympy.Symbol(RATING, positive=True)
_PLACEHOLDER = sympy.Dummy(positive=True)  # hides a part of an expression
_TEST_POINTS = 200
_MOST_OPERATIONS = 25  # in a condition to be proved; a longer one can take seconds


def range_for(program: Program, name: str) -> Range:
    """Return the values that a symbol can have. Raise if the rating cannot be solved for it."""
    needs = [need for need in program.lines[RATING].needs if not is_inherited(program, need)]
    if name not in needs:
        if name != RATING and name in {*program.inputs, *program.parameters, *program.lines}:
            raise InputError(f"the rating does not depend on {name}; solve for another symbol")
        raise InputError(unknown_name_text("symbol", name, needs))
    variable = program.variable(name)
    if variable.choices:
        raise InputError(f"{name} is a choice, not a number; solve for another symbol")
    if name in program.lines:
        return POSITIVE if with_steps_expanded(program, variable.symbol).is_positive else Range()
    return range_of(variable)


def _is_proved(condition: Condition, domain: Domain) -> bool:
    """Return whether a condition surely holds. A long one is judged by its symbols' signs only."""
    is_small = sympy.count_ops(condition) <= _MOST_OPERATIONS
    return holds(condition, domain) if is_small else follows_from_signs(condition)


def _test_points(ranges: Mapping[str, Range]) -> dict[str, Column]:
    """Return random values of all sizes for each symbol, inside its range."""
    random = np.random.default_rng(0)
    columns: dict[str, Column] = {}
    for name, allowed in ranges.items():
        values = 10 ** random.uniform(-3, 6, _TEST_POINTS)
        if allowed.low < 0:
            values *= random.choice([-1, 1], _TEST_POINTS)
        if allowed.whole:
            values = np.ceil(values)
        columns[name] = np.clip(values, allowed.low, allowed.high)
    return columns


def _equation_sides(value: Expr, unknown: SympySymbol) -> tuple[Expr, Expr]:
    """Return the two sides of `value = rating`, with a power that all factors share taken off.

    That brings x^0.3 / (x + 1)^0.3 to x / (x + 1), which can be solved.
    """
    constant, varying = value.as_independent(unknown, as_Add=False)
    powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(varying)]
    if constant.is_positive and all(base.is_positive and exp.is_Rational for base, exp in powers):
        common = sympy.gcd([exp for _, exp in powers]) if len(powers) > 1 else 1
        if all(abs(exp / common) <= 2 for _, exp in powers) and common != 1:
            left = sympy.Mul(*(base ** (exp / common) for base, exp in powers))
            return left, (_RATING / constant) ** (1 / common)
    return value, _RATING


def _conditions_to_state(root: Root) -> Iterator[Condition]:
    """Yield the conditions that a root rests on, without their positive factors.

    Two kinds are left out, because they hold wherever the root's formula has a value: that a
    divisor is not zero, and that a radicand (the x of sqrt(x)) is not negative.
    """
    powers = [power for power in root.value.atoms(sympy.Pow) if power.exp.is_Rational]
    divisors = {power.base for power in powers if power.exp < 0}
    # A cube root (exponent 1/3 or -1/3) accepts negative values, so it implies no condition.
    radicands = {power.base for power in powers if power.exp.q > 1 and abs(power.exp) * 3 != 1}
    for condition in (*root.conditions, *root.assumptions):
        factors = [part for part in sympy.Mul.make_args(condition.lhs) if not part.is_positive]
        if isinstance(condition, sympy.Ne) and condition.rhs == 0:
            for factor in factors:
                base, exponent = factor.as_base_exp()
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
    """The rating solved for the symbol `name`. Making one raises `NoClosedForm` if that fails.

    `substitutions` gives a number for each input or parameter that is fixed. The steps that do not
    depend on `name` stay symbols, and the `positive_steps` among them are taken to be positive.
    The other steps are replaced by their formulas.
    """

    def __init__(
        self,
        program: Program,
        name: str,
        substitutions: Mapping[SympySymbol, Expr],
        positive_steps: Collection[str] = (),
    ) -> None:
        self.range = range_for(program, name)
        self._root_range = self.range._replace(whole=False)  # a root need not be whole
        variables = {**program.inputs, **program.parameters}
        ranges = {symbol: range_of(variable) for symbol, variable in variables.items()}
        kept_steps = {}  # a new symbol, with its sign, for each step that stays a symbol
        for step, line in program.lines.items():
            if name not in line.needs and not is_inherited(program, step):
                # If the unknown is itself a step, it stays a symbol too.
                is_positive = self.range.positive if step == name else step in positive_steps
                ranges[step] = POSITIVE if is_positive else Range()
                sign = {"positive" if is_positive else "real": True}
                kept_steps[line.variable.symbol] = sympy.Symbol(step, **sign)
        declared_symbol = program.variable(name).symbol
        self.symbol = kept_steps.get(declared_symbol, declared_symbol)
        self._domain = Domain({**ranges, name: self._root_range, RATING: POSITIVE})
        self._points = _test_points(self._domain.ranges)

        # Each root with its conditions, in which the symbol stands for that root.
        self.roots: list[tuple[Expr, list[Condition]]] = []
        # The conditions of the branches in which the rating does not depend on the symbol.
        self.flat_branches: list[Condition] = []
        self.auxiliaries: Auxiliaries = {}
        rating_symbol = program.lines[RATING].variable.symbol
        rating = with_steps_expanded(program, rating_symbol, {**substitutions, **kept_steps})
        for value, condition in self._exclusive_branches(rating):
            if not value.has(self.symbol):
                self.flat_branches.append(condition)
            elif any(call.has(self.symbol) for call in bindings_in(value)):
                # The unknown is inside a call of root(), sum() or greatest().
                raise NoClosedForm(f"{name} stands in a root or a sum")
            else:
                self._solve_branch(value, condition)

    def _exclusive_branches(self, rating: Expr) -> Iterator[tuple[Expr, Condition]]:
        """Yield each branch's value, with a condition that excludes the earlier branches.

        Each branch is solved alone, so its condition cannot rely on the order of the branches.
        A min() or max() of the unknown counts as branches too.
        """
        rating = rating.replace(
            lambda part: isinstance(part, sympy.Min | sympy.Max) and part.has(self.symbol),
            lambda part: part.rewrite(sympy.Piecewise),
        )
        not_earlier: list[Condition] = []
        for value, condition in branches(rating):
            yield value, sympy.simplify_logic(sympy.And(condition, *not_earlier), deep=False)
            not_earlier.append(sympy.Not(condition).to_nnf())

    def _always_holds(self, condition: Condition) -> bool:
        """Return whether a condition can be proved for all values of the symbols.

        Always False if it contains an auxiliary, because the range of that is not known.
        """
        if condition.has(*self.auxiliaries):
            return False
        # Failing to prove a false condition takes long, so look for a counterexample first.
        with np.errstate(all="ignore"):
            _holds, fails = numeric.verdict(condition, self._points.__getitem__)
        if fails.any():
            return False
        try:
            return _is_proved(simplified_form(condition), self._domain)
        except TypeError:  # a side is not real
            return False

    def _candidate_roots(self, value: Expr, is_known: Holds) -> list[Root]:
        """Return the roots of `value = rating`, or raise `NoClosedForm`.

        `is_known` tells if a condition surely holds. Solving a cubic adds to `self.auxiliaries`.
        """
        symbol = self.symbol
        even_powers = [
            power for power in value.atoms(sympy.Pow) if power.base == symbol and power.exp.is_even
        ]
        without_even_powers = value.xreplace(dict.fromkeys(even_powers, _PLACEHOLDER))
        if symbol.is_positive and not without_even_powers.has(symbol):
            # The unknown x occurs only in even powers. So solve for x^2, which halves the degree,
            # and take the square root.
            in_square = value.xreplace({power: symbol ** (power.exp / 2) for power in even_powers})
            return [
                square._replace(value=sympy.sqrt(square.value))
                for square in self._candidate_roots(in_square, follows_from_signs)
                if not square.value.is_negative
            ]
        try:
            try:
                left, right = _equation_sides(value, symbol)
                return roots(left, right, symbol, is_known)
            except NoClosedForm:
                return cubic_roots(value - _RATING, symbol, self.auxiliaries)
        except (BasePolynomialError, NotImplementedError, TypeError, ValueError):
            raise NoClosedForm from None

    def _is_impossible(self, root: Root) -> bool:
        """Return whether a root is surely out of range, or one of its conditions surely fails."""
        required = [*root.conditions, *self._root_range.conditions(root.value)]
        return any(
            self._always_holds(opposite(condition))
            for condition in required
            if condition.is_Relational
        )

    def _solve_branch(self, value: Expr, branch_condition: Condition) -> None:
        """Add the possible roots of one branch to `self.roots`, with their unproved conditions."""
        candidates = self._candidate_roots(value, self._always_holds)
        possible = [root for root in candidates if not self._is_impossible(root)]
        for root in possible:
            required = map(simplified_form, [branch_condition, *_conditions_to_state(root)])
            conditions = [condition for condition in required if not self._always_holds(condition)]
            if any(condition is sympy.false for condition in conditions):
                continue
            if len(possible) == 2:
                other = possible[1] if root is possible[0] else possible[0]
                conditions += self._side_of_midpoint(root, other)
            if len(possible) > 1:
                # A bound of the range is tried on the root's formula, but stated on the symbol.
                on_root = self._root_range.conditions(root.value)
                on_symbol = self._root_range.conditions(self.symbol)
                for to_prove, to_state in zip(on_root, on_symbol, strict=True):
                    if not self._always_holds(to_prove):
                        conditions.append(to_state)
            self.roots.append((root.value, list(dict.fromkeys(conditions))))

    def _side_of_midpoint(self, root: Root, other: Root) -> list[Condition]:
        """Return the condition that says on which side of two roots' midpoint `root` lies.

        The list is empty if the midpoint depends on the rating or on an auxiliary, or if the side
        cannot be proved.
        """
        midpoint = sympy.expand((root.value + other.value) / 2)
        if midpoint.has(_RATING, *self.auxiliaries):
            return []
        difference = sympy.expand(root.value - other.value)
        domain = self._domain.assuming(*root.conditions)
        for relation in (sympy.Ge, sympy.Le):
            if _is_proved(relation(difference, 0, evaluate=False), domain):
                return [relation(self.symbol, midpoint, evaluate=False)]
        return []

    def without_auxiliaries(self, expression: Expr) -> Expr:
        """Return an expression with each auxiliary symbol replaced by its formula."""
        for symbol, formula in reversed(self.auxiliaries.items()):
            expression = expression.xreplace({symbol: formula})
        return expression


def solutions(
    program: Program, name: str, substitutions: Mapping[SympySymbol, Expr]
) -> list[tuple[Expr, Condition]]:
    """Return each formula for a symbol in terms of the rating, with its condition.

    `substitutions` gives a number for each input or parameter that is fixed. Several conditions
    may hold at once. The list is empty if there is no closed form.
    """
    try:
        forms = ClosedForms(program, name, substitutions)
    except NoClosedForm:
        return []
    return [
        (forms.without_auxiliaries(root), forms.without_auxiliaries(sympy.And(*conditions)))
        for root, conditions in forms.roots
    ]
