"""The real roots of an equation that is a cubic in its unknown, or in a root of a sum with it."""

import math
from typing import Any

import sympy
from sympy import Ge

from bearingrate._kernel.rules.roots import NoClosedForm, Root
from bearingrate._kernel.rules.terms import piecewise

_THIRD = sympy.Rational(1, 3)

Auxiliaries = dict[Any, Any]
"""The formulas of symbols that are brought in to keep a root short, earliest first."""


def _polynomial(total: Any, unknown: Any) -> tuple[Any, Any, Any]:
    """A polynomial that is zero with `total`, its variable, and the unknown in terms of that."""
    radicals = [p for p in total.atoms(sympy.Pow) if p.has(unknown) and not p.exp.is_Integer]
    base = radicals[0].base if radicals else unknown
    slope = base.diff(unknown)
    if slope.has(unknown) or not slope.is_nonzero:
        raise NoClosedForm
    if any(power.base != base or not power.exp.is_Rational for power in radicals):
        raise NoClosedForm
    degree = math.lcm(*(int(power.exp.q) for power in radicals))
    part = sympy.Dummy(**{"positive" if base.is_positive else "real": True})
    value = (part**degree - base.xreplace({unknown: 0})) / slope
    total = total.xreplace({power: part ** (power.exp * degree) for power in radicals})
    above = sympy.together(sympy.expand(total.xreplace({unknown: value}))).as_numer_denom()[0]
    if degree > 3 or not above.is_polynomial(part) or sympy.degree(above, part) != 3:
        raise NoClosedForm
    return sympy.Poly(above, part), part, value


def _has_one_positive_root(coefficients: list[Any]) -> bool:
    """By Descartes' rule of signs."""
    present = [each for each in coefficients if each != 0]
    if not all(each.is_positive or each.is_negative for each in present):
        return False
    signs = [bool(each.is_positive) for each in present]
    return sum(signs[place] != signs[place - 1] for place in range(1, len(signs))) == 1


def with_real_cube_roots(expression: Any) -> Any:
    """Of a negative number sympy's cube root is complex, and that of the formula language real."""
    return expression.replace(
        lambda part: part.is_Pow and part.exp == _THIRD and not part.base.is_nonnegative,
        lambda part: part.base / sympy.Abs(part.base, evaluate=False) ** (2 * _THIRD),
    )


def cubic_roots(total: Any, unknown: Any, auxiliaries: Auxiliaries) -> list[Root]:
    """Of u^3 = 3 p u + 2 q: by Viete's cosines if three are real, and else by Cardano's formula."""
    polynomial, part, value = _polynomial(total, unknown)
    first, *others = polynomial.all_coeffs()
    b, c, d = (sympy.factor(each / first) for each in others)

    def auxiliary(name: str, formula: Any) -> Any:
        if formula.is_number:
            return formula
        symbol = sympy.Dummy(name, real=True)
        auxiliaries[symbol] = formula
        return symbol

    p = auxiliary("p", b**2 / 9 - c / 3)
    q = auxiliary("q", b * c / 6 - b**3 / 27 - d / 2)
    angle, gap = sympy.acos(q / p ** sympy.Rational(3, 2)), sympy.sqrt(q**2 - p**3)
    greatest, *lesser = (
        2 * sympy.sqrt(p) * sympy.cos((angle + turn * sympy.pi) / 3, evaluate=False)
        for turn in (0, -2, 2)
    )
    only = sum(sympy.Pow(q + way * gap, _THIRD, evaluate=False) for way in (1, -1))
    are_three = Ge(p**3, q**2)
    if are_three.is_Relational:
        found = [(piecewise([(greatest, are_three), (only, sympy.true)]), ())]
    else:
        found = [(greatest if are_three else only, ())]
    is_alone = part.is_positive and _has_one_positive_root([sympy.S.One, b, c, d])
    more = [] if is_alone or are_three is sympy.false else [(u, (are_three,)) for u in lesser]
    return [
        Root(value.xreplace({part: (u if value == part else auxiliary("u", u)) - b / 3}), given)
        for u, given in [*found, *more]
    ]
