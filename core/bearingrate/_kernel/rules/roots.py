"""Every real root of an equation, with what each one rests on.

Operations are undone one at a time, which keeps the form of the equation. Sympy's own solve would
expand it, mix in complex roots, and not say when it has missed one.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import sympy
from sympy import Ge, Gt, Le, Lt, Ne, pi

from .terms import piecewise

Holds = Callable[[Any], bool]
"""Whether a condition is known to be true."""


class Root(NamedTuple):
    """Where this is the root, the `given` conditions hold. Finding it took the `needs` for true."""

    value: Any
    given: tuple[Any, ...] = ()
    needs: tuple[Any, ...] = ()


class NoClosedForm(Exception):
    """The roots cannot all be written down."""


def by_signs(condition: Any) -> bool:
    """What follows from the signs of the symbols alone."""
    return (condition.func(*condition.args) if condition.args else condition) is sympy.true


def _is(relation: Any, left: Any, right: Any = 0) -> Any:
    return relation(left, right, evaluate=False)


def roots(left: Any, right: Any, unknown: Any, holds: Holds = by_signs) -> list[Root]:
    """Values of `unknown` that include every real root. Its own sign rules none of them out."""
    found = _Solver(unknown, holds).of(left, right)
    return list({root.value: root for root in found if not _is_unreal(root)}.values())


def _is_unreal(root: Root) -> bool:
    impossible = any(c.lhs.is_number and c.rhs.is_number and _fails(c) for c in root.given)
    return impossible or bool(root.value.is_number and root.value.has(sympy.zoo, sympy.nan))


def _fails(condition: Any) -> bool:
    with suppress(TypeError):
        return condition.func(*condition.args) is sympy.false
    return True


# For a function: its inverse, the range of its values, and where it is one to one if not all over.
_INVERSES: dict[Any, tuple[Any, tuple[Any, Any] | None, tuple[Any, Any] | None]] = {
    sympy.log: (sympy.exp, None, None),
    sympy.sin: (sympy.asin, (-1, 1), (-pi / 2, pi / 2)),
    sympy.cos: (sympy.acos, (-1, 1), (0, pi)),
    sympy.tan: (sympy.atan, None, (-pi / 2, pi / 2)),
    sympy.asin: (sympy.sin, (-pi / 2, pi / 2), None),
    sympy.acos: (sympy.cos, (0, pi), None),
    sympy.atan: (sympy.tan, (-pi / 2, pi / 2), None),
}


class _Solver:
    def __init__(self, unknown: Any, holds: Holds) -> None:
        self.unknown, self.holds = unknown, holds

    def of(
        self, left: Any, right: Any, given: tuple[Any, ...] = (), needs: tuple[Any, ...] = ()
    ) -> list[Root]:
        found = self._undone(left, sympy.S(right))
        return [Root(root.value, given + root.given, needs + root.needs) for root in found]

    def _undone(self, left: Any, right: Any) -> list[Root]:
        unknown = self.unknown
        if right.has(unknown):
            left, right = (left - right, sympy.S.Zero) if left.has(unknown) else (right, left)
        if left == unknown:
            return [Root(right)]
        if not left.has(unknown):
            raise NoClosedForm
        if left.is_Add or left.is_Mul:
            rest, part = left.as_independent(unknown, as_Add=left.is_Add)
            if part != left and left.is_Add:
                return self.of(part, right - rest)
            if part != left:
                return self.of(part, right / rest, needs=(_is(Ne, rest),))
        if left.is_Mul and right == 0:
            return [root for factor in left.args for root in self.of(factor, 0)]
        if left.is_Pow or isinstance(left, sympy.exp):
            base, exponent = left.as_base_exp()
            return self._of_power(base, exponent, right)
        if isinstance(left, sympy.Abs):
            return self._either_sign(left.args[0], right, right)
        if left.func in _INVERSES:
            return self._inverted(left, right)
        return self._of_sum(left, right)

    def _either_sign(self, inside: Any, size: Any, never_negative: Any) -> list[Root]:
        given = (_is(Ge, never_negative),)
        signs = [1] if self.holds(_is(Ge, inside)) else [1, -1]
        return [root for sign in signs for root in self.of(inside, sign * size, given)]

    def _of_power(self, base: Any, exponent: Any, right: Any) -> list[Root]:
        if exponent.has(self.unknown):
            if base.has(self.unknown):
                raise NoClosedForm
            needs: tuple[Any, ...] = (_is(Gt, base), _is(Ne, base, 1))
            return self.of(exponent, sympy.log(right) / sympy.log(base), (_is(Gt, right),), needs)
        if exponent.is_negative:
            return [] if right == 0 else self.of(base**-exponent, 1 / right, (_is(Ne, right),))
        if exponent.is_even:
            return self._either_sign(base, right ** (1 / exponent), right)
        if exponent == sympy.Rational(1, 3):  # a cube root has its argument's sign
            return self.of(base, right**3)
        if exponent.is_odd and not (self.holds(_is(Ge, right)) or self.holds(_is(Ge, base))):
            above, below = right ** (1 / exponent), -((-right) ** (1 / exponent))
            either = piecewise([(above, _is(Ge, right)), (below, sympy.true)])
            return self.of(base, below if self.holds(_is(Lt, right)) else either)
        needs = () if exponent.is_number else (_is(Ne, exponent), _is(Gt, base))
        return self.of(base, right ** (1 / exponent), (_is(Ge, right),), needs)

    def _inverted(self, left: Any, right: Any) -> list[Root]:
        inverse, values, one_to_one = _INVERSES[left.func]
        (inside,) = left.args
        if one_to_one and not all(map(self.holds, _between(inside, one_to_one))):
            raise NoClosedForm
        return self.of(inside, inverse(right), _between(right, values) if values else ())

    def _of_sum(self, left: Any, right: Any) -> list[Root]:
        """An expression in which the unknown may stand several times."""
        unknown = self.unknown
        if not (left.is_Add or left.is_Mul):
            raise NoClosedForm
        gathered = sympy.powsimp(sympy.factor_terms(left))
        if gathered.count(unknown) < left.count(unknown):
            return self.of(gathered, right)
        return list(self._of_polynomial(sympy.together(left - right).as_numer_denom()[0]))

    def _of_polynomial(self, total: Any) -> Iterator[Root]:
        """In the unknown, in a root of it, or in the one part that holds it."""
        unknown, part = self.unknown, sympy.Dummy("part", real=True)
        powers = [p.exp for p in total.atoms(sympy.Pow) if p.base == unknown and p.exp.is_Rational]
        degree = math.lcm(*(int(power.q) for power in powers))
        stands_for = unknown ** sympy.Rational(1, degree)
        if degree > 1:
            part = sympy.Dummy("part", nonnegative=True)
            total = total.xreplace({unknown: part**degree})
        else:
            inner = (p for p in sympy.preorder_traversal(total) if p.is_Function or p.is_Pow)
            holders = (p for p in inner if p.has(unknown) and not p.is_polynomial(unknown))
            stands_for = next(holders, unknown)
            total = total.xreplace({stands_for: part})
        if total.has(unknown) or not total.has(part) or not total.is_polynomial(part):
            raise NoClosedForm
        needs = (_is(Ne, sympy.Poly(total, part).LC()),)
        for factor in sympy.Mul.make_args(sympy.factor(total)):
            for root in _of_factor(factor.base if factor.is_Pow else factor, part):
                yield from self.of(stands_for, root.value, root.given, needs)


def _between(value: Any, ends: tuple[Any, Any]) -> tuple[Any, ...]:
    return _is(Ge, value, ends[0]), _is(Le, value, ends[1])


def _of_factor(polynomial: Any, part: Any) -> list[Root]:
    """Of one that has no factors."""
    if not polynomial.has(part):
        return []
    whole = sympy.Poly(polynomial, part)
    if len(whole.terms()) <= 2 and whole.degree() != 2:
        power = whole.LC() * part ** whole.degree()
        return _Solver(part, by_signs).of(power, -whole.TC())
    if whole.degree() == 2:
        a, b, c = whole.all_coeffs()
        square = sympy.expand(b**2 - 4 * a * c)
        return [Root((s * sympy.sqrt(square) - b) / (2 * a), (_is(Ge, square),)) for s in (1, -1)]
    if whole.domain in (sympy.ZZ, sympy.QQ) and not whole.count_roots():
        return []
    raise NoClosedForm
