"""The real roots of an equation that is a cubic in its unknown x, or in a radical of a x + b.

`closed_form.py` tries this when the kernel's own solver finds no closed form.
"""

import math
from itertools import pairwise

import sympy
from sympy import Ge

from bearingrate._kernel.rules.roots import NoClosedForm, Root
from bearingrate._kernel.rules.sympy_types import Condition, Expr, SympySymbol
from bearingrate._kernel.rules.terms import piecewise

_THIRD = sympy.Rational(1, 3)

Auxiliaries = dict[SympySymbol, Expr]
"""The formulas of symbols that are brought in to keep a root short, earliest first."""


def _as_cubic(expression: Expr, unknown: SympySymbol) -> tuple[sympy.Poly, SympySymbol, Expr]:
    """Return a cubic with the zeros of `expression`, its variable, and a formula for the unknown.

    That formula is in terms of the variable.
    The variable is the unknown itself, or a square or cube root of a linear function of it.
    Raise `NoClosedForm` if there is no such cubic.
    """
    radicals = [
        power
        for power in expression.atoms(sympy.Pow)
        if power.has(unknown) and not power.exp.is_Integer
    ]
    base = radicals[0].base if radicals else unknown
    slope = base.diff(unknown)
    if slope.has(unknown) or not slope.is_nonzero:
        raise NoClosedForm
    if any(power.base != base or not power.exp.is_Rational for power in radicals):
        raise NoClosedForm
    degree = math.lcm(*(int(power.exp.q) for power in radicals))
    variable = sympy.Dummy(**{"positive" if base.is_positive else "real": True})
    unknown_value = (variable**degree - base.xreplace({unknown: 0})) / slope
    expression = expression.xreplace(
        {power: variable ** (power.exp * degree) for power in radicals}
    )
    expression = sympy.expand(expression.xreplace({unknown: unknown_value}))
    numerator, _denominator = sympy.together(expression).as_numer_denom()
    if (
        degree > 3
        or not numerator.is_polynomial(variable)
        or sympy.degree(numerator, variable) != 3
    ):
        raise NoClosedForm
    return sympy.Poly(numerator, variable), variable, unknown_value


def _has_one_positive_root(coefficients: list[Expr]) -> bool:
    """Return whether Descartes' rule of signs shows that there is exactly one positive root."""
    nonzero = [coefficient for coefficient in coefficients if coefficient != 0]
    if not all(coefficient.is_positive or coefficient.is_negative for coefficient in nonzero):
        return False
    signs = [bool(coefficient.is_positive) for coefficient in nonzero]
    return sum(before != after for before, after in pairwise(signs)) == 1


def with_real_cube_roots(expression: Expr) -> Expr:
    """Return an expression whose cube roots are real in sympy, as in the formula language.

    Sympy's own cube root of a negative number is complex.
    """
    return expression.replace(
        lambda part: part.is_Pow and part.exp == _THIRD and not part.base.is_nonnegative,
        lambda part: part.base / sympy.Abs(part.base, evaluate=False) ** (2 * _THIRD),
    )


def cubic_roots(expression: Expr, unknown: SympySymbol, auxiliaries: Auxiliaries) -> list[Root]:
    """Return the real zeros of `expression`, and add the symbols that they use to `auxiliaries`.

    The cubic x^3 + b x^2 + c x + d is brought to u^3 = 3 p u + 2 q, with x = u - b/3. That is
    solved by Viete's cosines if three roots are real, and else by Cardano's formula.
    Raise `NoClosedForm` if `expression` cannot be written as a cubic.
    """
    polynomial, variable, unknown_value = _as_cubic(expression, unknown)
    leading, *others = polynomial.all_coeffs()
    b, c, d = (sympy.factor(coefficient / leading) for coefficient in others)

    def auxiliary(name: str, formula: Expr) -> Expr:
        if formula.is_number:
            return formula
        symbol = sympy.Dummy(name, real=True)
        auxiliaries[symbol] = formula
        return symbol

    p = auxiliary("p", b**2 / 9 - c / 3)
    q = auxiliary("q", b * c / 6 - b**3 / 27 - d / 2)
    angle = sympy.acos(q / p ** sympy.Rational(3, 2))
    greatest_root, *lesser_roots = (
        2 * sympy.sqrt(p) * sympy.cos((angle + turn * sympy.pi) / 3, evaluate=False)
        for turn in (0, -2, 2)
    )
    radical = sympy.sqrt(q**2 - p**3)
    single_root = sum(sympy.Pow(q + sign * radical, _THIRD, evaluate=False) for sign in (1, -1))

    has_three_roots = Ge(p**3, q**2)
    if has_three_roots.is_Relational:  # it depends on the symbols
        first_root = piecewise([(greatest_root, has_three_roots), (single_root, sympy.true)])
    else:
        first_root = greatest_root if has_three_roots else single_root
    candidates: list[tuple[Expr, tuple[Condition, ...]]] = [(first_root, ())]
    # The first root is the greatest. If only one root is positive, it is that one.
    only_first_counts = variable.is_positive and _has_one_positive_root([sympy.S.One, b, c, d])
    if not only_first_counts and has_three_roots is not sympy.false:
        candidates += [(u, (has_three_roots,)) for u in lesser_roots]

    roots = []
    for u, conditions in candidates:
        if unknown_value != variable:
            u = auxiliary("u", u)
        roots.append(Root(unknown_value.xreplace({variable: u - b / 3}), conditions))
    return roots
