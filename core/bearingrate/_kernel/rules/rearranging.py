"""The algebra that supplies a formula. It runs at start-up, so it leaves sums as they are written.

The first sum that sympy evaluates imports its tensors, which takes a twentieth of a whole run.
"""

from typing import Any

import sympy

from .algebra import evaluated, replaced

_THIRD = sympy.Rational(1, 3)
# Each of these powers is one to one, as the language's cube root keeps its argument's sign.
_INVERSE_POWERS = {sympy.Integer(-1): -1, sympy.Integer(3): _THIRD, _THIRD: 3}


def undone(left: Any, right: Any, unknown: Any) -> tuple[Any, Any]:
    """An equation as written, less each outer operation on `unknown` that has one inverse."""
    if unknown not in left.free_symbols:
        left, right = right, left
    while unknown not in right.free_symbols:
        holders = [part for part in left.args if unknown in part.free_symbols]
        rest = [part for part in left.args if unknown not in part.free_symbols]
        if len(holders) != 1:
            break
        if left.is_Add:
            taken = (sympy.Mul(-1, part, evaluate=False) for part in rest)
            right = sympy.Add(right, *taken, evaluate=False)
        elif left.is_Mul:
            divisors = (sympy.Pow(part, -1, evaluate=False) for part in rest)
            right = sympy.Mul(right, *divisors, evaluate=False)
        elif left.is_Pow and left.exp in _INVERSE_POWERS:
            right = sympy.Pow(right, _INVERSE_POWERS[left.exp], evaluate=False)
        else:
            break
        (left,) = holders
    return left, right


def tidied(expression: Any) -> Any:
    """With its products and powers worked out."""
    sums: dict[str, Any] = {}

    def hidden(part: Any) -> Any:
        if part.is_Mul or part.is_Pow:
            return evaluated(part, {each: hidden(each) for each in part.args})
        if not (part.is_Add and part.free_symbols):
            return evaluated(part)
        terms = (tidied(term) for term in part.args)
        flat = [each for term in terms for each in sympy.Add.make_args(term) if each != 0]
        if len(flat) == 1:
            return hidden(flat[0])
        name = f"sum {len(sums)}"
        sums[name] = sympy.Add(*flat, evaluate=False)
        return sympy.Symbol(name, real=True)

    return replaced(hidden(expression), sums)
