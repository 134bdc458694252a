"""Finds every real root of an equation, with the conditions that each root depends on.

`derived`, the proofs and the algebra tools call `roots`. Operations are undone one at a time, which
keeps the form of the equation. Sympy's own solve would expand it, mix in complex roots, and not say
when it has missed one.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import sympy
from sympy import Ge, Gt, Le, Lt, Ne, pi

from .sympy_types import Condition, Expr, SympySymbol
from .terms import piecewise

Holds = Callable[[Condition], bool]
"""A function that tells whether a condition is known to be true."""


class Root(NamedTuple):
    """One root of an equation: a value of the unknown that solves it."""

    value: Expr
    conditions: tuple[Condition, ...] = ()
    """The root exists only where these hold, as `y >= 0` for `x^2 = y`."""
    assumptions: tuple[Condition, ...] = ()
    """What was assumed to find it, such as that a divisor is not zero.

    Where one fails, the roots may differ.
    """


class NoClosedForm(Exception):
    """The roots cannot all be written down."""


def follows_from_signs(condition: Condition) -> bool:
    """Return whether a condition follows from the signs of its symbols alone."""
    if condition.args:
        condition = condition.func(*condition.args)  # building it anew makes sympy evaluate it
    return condition is sympy.true


def _compare(relation: Callable[..., Condition], left: Expr, right: Expr = 0) -> Condition:
    """Return an unevaluated comparison, with zero by default: `_compare(Ge, x)` is `x >= 0`."""
    return relation(left, right, evaluate=False)


def roots(
    left: Expr, right: Expr, unknown: SympySymbol, holds: Holds = follows_from_signs
) -> list[Root]:
    """Return values of `unknown` that include every real root of `left = right`.

    The values are not tested against the declared sign of `unknown`, so some may be impossible.
    `holds` tells which conditions are known to be true: if it shows that `x >= 0`, the negative
    root of `x^2 = 4` is left out. Raise `NoClosedForm` if some root cannot be written down.
    """
    candidates = _Solver(unknown, holds).solve(left, right)
    return list({root.value: root for root in candidates if not _is_impossible(root)}.values())


def _is_impossible(root: Root) -> bool:
    """Return whether a root is infinite or undefined, or has a condition on numbers that fails."""
    for condition in root.conditions:
        if condition.lhs.is_number and condition.rhs.is_number and _fails(condition):
            return True
    return bool(root.value.is_number and root.value.has(sympy.zoo, sympy.nan))


def _fails(condition: Condition) -> bool:
    """Return whether a comparison of two numbers is false, or one of them is not real."""
    with suppress(TypeError):
        return condition.func(*condition.args) is sympy.false
    return True


class _FunctionInverse(NamedTuple):
    """How to undo a function."""

    inverse: Callable[[Expr], Expr]
    values: tuple[Expr, Expr] | None = None
    """The range of the function's values, if it is limited."""
    one_to_one: tuple[Expr, Expr] | None = None
    """The range of arguments in which the function is one to one, if it is not so everywhere."""


_INVERSES = {
    sympy.log: _FunctionInverse(sympy.exp),
    sympy.sin: _FunctionInverse(sympy.asin, values=(-1, 1), one_to_one=(-pi / 2, pi / 2)),
    sympy.cos: _FunctionInverse(sympy.acos, values=(-1, 1), one_to_one=(0, pi)),
    sympy.tan: _FunctionInverse(sympy.atan, one_to_one=(-pi / 2, pi / 2)),
    sympy.asin: _FunctionInverse(sympy.sin, values=(-pi / 2, pi / 2)),
    sympy.acos: _FunctionInverse(sympy.cos, values=(0, pi)),
    sympy.atan: _FunctionInverse(sympy.tan, values=(-pi / 2, pi / 2)),
}


class _Solver:
    """Solves equations for one unknown. Each method undoes one operation, and solves the rest."""

    def __init__(self, unknown: SympySymbol, holds: Holds) -> None:
        self.unknown, self.holds = unknown, holds

    def solve(
        self,
        left: Expr,
        right: Expr,
        conditions: tuple[Condition, ...] = (),
        assumptions: tuple[Condition, ...] = (),
    ) -> list[Root]:
        """Return the roots of `left = right`, each with `conditions` and `assumptions` added."""
        solutions = self._undo_outer_operation(left, sympy.S(right))
        return [
            Root(root.value, conditions + root.conditions, assumptions + root.assumptions)
            for root in solutions
        ]

    def _undo_outer_operation(self, left: Expr, right: Expr) -> list[Root]:
        """Return the roots of `left = right`, in the way that suits its outermost operation."""
        unknown = self.unknown
        if right.has(unknown) and left.has(unknown):
            left, right = left - right, sympy.S.Zero
        elif right.has(unknown):
            left, right = right, left
        if left == unknown:
            return [Root(right)]
        if not left.has(unknown):
            raise NoClosedForm
        if left.is_Add or left.is_Mul:
            without_unknown, with_unknown = left.as_independent(unknown, as_Add=left.is_Add)
            if with_unknown != left and left.is_Add:
                return self.solve(with_unknown, right - without_unknown)
            if with_unknown != left:
                return self.solve(
                    with_unknown,
                    right / without_unknown,
                    assumptions=(_compare(Ne, without_unknown),),
                )
        if left.is_Mul and right == 0:
            return [root for factor in left.args for root in self.solve(factor, 0)]
        if left.is_Pow or isinstance(left, sympy.exp):
            base, exponent = left.as_base_exp()
            return self._solve_power(base, exponent, right)
        if isinstance(left, sympy.Abs):
            return self._solve_for_both_signs(left.args[0], right, right)
        if left.func in _INVERSES:
            return self._solve_function(left, right)
        return self._solve_repeated(left, right)

    def _solve_for_both_signs(self, inside: Expr, size: Expr, never_negative: Expr) -> list[Root]:
        """Solve `inside = size` and `inside = -size`, to undo `abs` or an even power.

        The second is left out if `inside` cannot be negative. The roots exist only where
        `never_negative` is zero or more.
        """
        conditions = (_compare(Ge, never_negative),)
        signs = [1] if self.holds(_compare(Ge, inside)) else [1, -1]
        return [root for sign in signs for root in self.solve(inside, sign * size, conditions)]

    def _solve_power(self, base: Expr, exponent: Expr, right: Expr) -> list[Root]:
        """Return the roots of `base^exponent = right`."""
        if exponent.has(self.unknown):
            if base.has(self.unknown):
                raise NoClosedForm
            assumptions: tuple[Condition, ...] = (_compare(Gt, base), _compare(Ne, base, 1))
            logarithm = sympy.log(right) / sympy.log(base)
            return self.solve(
                exponent, logarithm, conditions=(_compare(Gt, right),), assumptions=assumptions
            )
        if exponent.is_negative:
            if right == 0:
                return []
            return self.solve(base**-exponent, 1 / right, conditions=(_compare(Ne, right),))
        if exponent.is_even:
            return self._solve_for_both_signs(base, right ** (1 / exponent), right)
        if exponent == sympy.Rational(1, 3):  # a cube root has its argument's sign
            return self.solve(base, right**3)
        if exponent.is_odd and not (
            self.holds(_compare(Ge, right)) or self.holds(_compare(Ge, base))
        ):
            if_positive, if_negative = right ** (1 / exponent), -((-right) ** (1 / exponent))
            either = piecewise([(if_positive, _compare(Ge, right)), (if_negative, sympy.true)])
            return self.solve(base, if_negative if self.holds(_compare(Lt, right)) else either)
        assumptions = () if exponent.is_number else (_compare(Ne, exponent), _compare(Gt, base))
        return self.solve(base, right ** (1 / exponent), (_compare(Ge, right),), assumptions)

    def _solve_function(self, left: Expr, right: Expr) -> list[Root]:
        """Return the roots of `left = right`, where `left` calls a function in `_INVERSES`."""
        inverse, values, one_to_one = _INVERSES[left.func]
        (inside,) = left.args
        if one_to_one and not all(map(self.holds, _between(inside, one_to_one))):
            raise NoClosedForm
        return self.solve(inside, inverse(right), _between(right, values) if values else ())

    def _solve_repeated(self, left: Expr, right: Expr) -> list[Root]:
        """Return the roots if `left` is a sum or product with the unknown in several parts."""
        unknown = self.unknown
        if not (left.is_Add or left.is_Mul):
            raise NoClosedForm
        gathered = sympy.powsimp(sympy.factor_terms(left))
        if gathered.count(unknown) < left.count(unknown):
            return self.solve(gathered, right)
        numerator, _ = sympy.together(left - right).as_numer_denom()
        return list(self._solve_polynomial(numerator))

    def _solve_polynomial(self, total: Expr) -> Iterator[Root]:
        """Yield the roots of `total = 0`, or raise `NoClosedForm` if it is not a polynomial.

        It may be a polynomial in the unknown, in a root of the unknown such as `sqrt(x)`, or in one
        part that has the unknown, such as `exp(x)`. The symbol `part` stands for that.
        """
        unknown, part = self.unknown, sympy.Dummy("part", real=True)
        powers = [
            node.exp
            for node in total.atoms(sympy.Pow)
            if node.base == unknown and node.exp.is_Rational
        ]
        degree = math.lcm(*(int(power.q) for power in powers))
        stands_for = unknown ** sympy.Rational(1, degree)
        if degree > 1:
            part = sympy.Dummy("part", nonnegative=True)
            total = total.xreplace({unknown: part**degree})
        else:
            inner = (
                node for node in sympy.preorder_traversal(total) if node.is_Function or node.is_Pow
            )
            not_polynomial = (
                node for node in inner if node.has(unknown) and not node.is_polynomial(unknown)
            )
            stands_for = next(not_polynomial, unknown)
            total = total.xreplace({stands_for: part})
        if total.has(unknown) or not total.has(part) or not total.is_polynomial(part):
            raise NoClosedForm
        assumptions = (_compare(Ne, sympy.Poly(total, part).LC()),)
        for factor in sympy.Mul.make_args(sympy.factor(total)):
            for root in _roots_of_factor(factor.base if factor.is_Pow else factor, part):
                yield from self.solve(stands_for, root.value, root.conditions, assumptions)


def _between(value: Expr, ends: tuple[Expr, Expr]) -> tuple[Condition, ...]:
    """Return the two conditions that put `value` between two `ends`, inclusive."""
    return _compare(Ge, value, ends[0]), _compare(Le, value, ends[1])


def _roots_of_factor(polynomial: Expr, part: Expr) -> list[Root]:
    """Return the roots of a polynomial in `part` that cannot be factored any further.

    Raise `NoClosedForm` if it has more than two terms and a degree above 2, unless it is known to
    have no real root.
    """
    if not polynomial.has(part):
        return []
    expanded = sympy.Poly(polynomial, part)
    if len(expanded.terms()) <= 2 and expanded.degree() != 2:
        # It is a * part^n + b. LC and TC are the leading and the trailing coefficient.
        power = expanded.LC() * part ** expanded.degree()
        return _Solver(part, follows_from_signs).solve(power, -expanded.TC())
    if expanded.degree() == 2:
        a, b, c = expanded.all_coeffs()
        discriminant = sympy.expand(b**2 - 4 * a * c)
        return [
            Root((sign * sympy.sqrt(discriminant) - b) / (2 * a), (_compare(Ge, discriminant),))
            for sign in (1, -1)
        ]
    if expanded.domain in (sympy.ZZ, sympy.QQ) and not expanded.count_roots():
        return []
    raise NoClosedForm
