"""The light algebra with which `derived` solves an equation for a step's formula.

It runs at start-up, so it leaves sums as they are written. When sympy first evaluates a sum, it
imports its tensor module, which takes a twentieth of a whole run. `roots` solves harder equations.
"""

import sympy

from .algebra import replaced, simplified_form
from .sympy_types import Expr, SympySymbol

_THIRD = sympy.Rational(1, 3)
# Each of these powers is one to one, as the language's cube root keeps its argument's sign.
_INVERSE_POWERS = {sympy.Integer(-1): -1, sympy.Integer(3): _THIRD, _THIRD: 3}


def isolated(left: Expr, right: Expr, unknown: SympySymbol) -> tuple[Expr, Expr]:
    """Rearrange `left = right` to get `unknown` alone on the left, and return the two new sides.

    It undoes one outer operation at a time. It stops early at an operation that has no single
    inverse, or if the unknown is in more than one part.
    """
    if unknown not in left.free_symbols:
        left, right = right, left
    while unknown not in right.free_symbols:
        with_unknown = [part for part in left.args if unknown in part.free_symbols]
        others = [part for part in left.args if unknown not in part.free_symbols]
        if len(with_unknown) != 1:
            break
        if left.is_Add:
            subtracted = (sympy.Mul(-1, part, evaluate=False) for part in others)
            right = sympy.Add(right, *subtracted, evaluate=False)
        elif left.is_Mul:
            divisors = (sympy.Pow(part, -1, evaluate=False) for part in others)
            right = sympy.Mul(right, *divisors, evaluate=False)
        elif left.is_Pow and left.exp in _INVERSE_POWERS:
            right = sympy.Pow(right, _INVERSE_POWERS[left.exp], evaluate=False)
        else:
            break
        (left,) = with_unknown
    return left, right


def tidied(expression: Expr) -> Expr:
    """Return an expression with its products and powers simplified, and its sums as written."""
    sums: dict[str, Expr] = {}

    def with_sums_masked(part: Expr) -> Expr:
        """Simplify `part` with a new symbol in place of each sum, and note that sum in `sums`."""
        if part.is_Mul or part.is_Pow:
            return simplified_form(
                part, {operand: with_sums_masked(operand) for operand in part.args}
            )
        if not (part.is_Add and part.free_symbols):
            return simplified_form(part)
        terms = []
        for term in part.args:
            terms += [inner for inner in sympy.Add.make_args(tidied(term)) if inner != 0]
        if len(terms) == 1:
            return with_sums_masked(terms[0])
        name = f"sum {len(sums)}"
        sums[name] = sympy.Add(*terms, evaluate=False)
        return sympy.Symbol(name, real=True)

    return replaced(with_sums_masked(expression), sums)
