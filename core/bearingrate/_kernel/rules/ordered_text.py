"""Writes a sympy expression as a formula, with its symbols in a stated order.

`derived` uses this for the formula that a derivation supplies. Sympy's own order may change from
one release to the next, and a rule's fingerprint depends on the text.
"""

import math
from collections.abc import Mapping, Sequence

import sympy
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from bearingrate._kernel.quantities.errors import InputError

from .sympy_text import formula_text
from .sympy_types import Expr
from .variable import Variable

_ROOTS = {sympy.Rational(1, 2): "sqrt", sympy.Rational(1, 3): "cbrt"}


def ordered_text(expression: Expr, order: Sequence[str], variables: Mapping[str, Variable]) -> str:
    """Return the text of `expression`. Names that are not in `order` come after those that are.

    Raise `InputError` if it has a choice or an angle that this module cannot write correctly.
    """
    angles = {name for name, variable in variables.items() if variable.unit in ("deg", "rad")}
    trig_calls = expression.atoms(TrigonometricFunction)
    inside_trig = {symbol.name for call in trig_calls for symbol in call.free_symbols}
    without_trig = expression.xreplace({call: sympy.Dummy() for call in trig_calls})
    outside_trig = {symbol.name for symbol in without_trig.free_symbols}
    if outside_trig & angles or inside_trig - angles:
        raise InputError("its angles have no plain unit; say what the last step gives")
    if any(variables[symbol.name].choices for symbol in expression.free_symbols):
        raise InputError("it branches on a choice; put that in a step, and do not substitute it")
    return _OrderedWriter(order, variables).sum(expression)


class _OrderedWriter:
    """Writes an expression. There is a method for each level: sum, product, power and atom."""

    def __init__(self, order: Sequence[str], variables: Mapping[str, Variable]) -> None:
        # A name that is in `order` twice keeps its first position.
        self.positions = {name: index for index, name in reversed(list(enumerate(order)))}
        self.in_degrees = {name for name, variable in variables.items() if variable.unit == "deg"}

    def sort_key(self, part: Expr) -> tuple[float, str]:
        """Return a key that sorts parts by their earliest symbol, and then by their text."""
        last = len(self.positions)
        positions = (self.positions.get(symbol.name, last) for symbol in part.free_symbols)
        return min(positions, default=math.inf), self.atom(part)

    def sum(self, total: Expr) -> str:
        """Return the text of a sum, or of any other expression as a sum of one term."""
        terms = sorted(total.args, key=self.sort_key) if total.is_Add else [total]
        text = ""
        for term in terms:
            if _has_minus_sign(term):
                text += (" - " if text else "-") + self.product(-term)
            else:
                text += (" + " if text else "") + self.product(term)
        return text

    def product(self, term: Expr) -> str:
        """Return the text of one term, as `a * b / (c * d)` with its number first."""
        if term.is_Rational:
            return formula_text(term)
        coefficient, rest = term.as_coeff_Mul(rational=True)
        above, below = self._factors(rest)
        if max(coefficient.p, coefficient.q) > 9 and "/" not in formula_text(coefficient):
            above.insert(0, formula_text(coefficient))  # a decimal, such as 0.35
        else:
            above.insert(0, str(coefficient.p))
            below.insert(0, str(coefficient.q))
        above = [factor for factor in above if factor != "1"]
        below = [factor for factor in below if factor != "1"]
        numerator = " * ".join(above) or "1"
        if len(below) > 1:
            return f"{numerator} / ({' * '.join(below)})"
        return f"{numerator} / {below[0]}" if below else numerator

    def _factors(self, product: Expr) -> tuple[list[str], list[str]]:
        """Return the texts of the factors above the fraction line, and of those below, in order."""
        bases_by_exponent: dict[Expr, list[Expr]] = {}
        for factor in sympy.Mul.make_args(product):
            base, exponent = factor.args if factor.is_Pow else (factor, sympy.S.One)
            bases_by_exponent.setdefault(exponent, []).append(base)
        above, below = [], []
        for exponent, bases in bases_by_exponent.items():
            # Whole powers stand apart, and the bases of a root together.
            groups = [[base] for base in bases] if exponent.is_Integer else [bases]
            for group in groups:
                group.sort(key=self.sort_key)
                if _has_minus_sign(exponent):
                    below.append((self.sort_key(group[0]), self.power(group, -exponent)))
                else:
                    above.append((self.sort_key(group[0]), self.power(group, exponent)))
        return [text for _, text in sorted(above)], [text for _, text in sorted(below)]

    def power(self, bases: Sequence[Expr], exponent: Expr) -> str:
        """Return the text of the product of `bases`, raised to `exponent`."""
        inside = " * ".join(map(self.atom, bases))
        if exponent in _ROOTS:
            if len(bases) == 1:
                inside = self.sum(bases[0])  # it needs no brackets of its own
            return f"{_ROOTS[exponent]}({inside})"
        if exponent == 1:
            return inside
        if len(bases) > 1:
            inside = f"({inside})"
        return f"{inside}^{self.atom(exponent)}"

    def atom(self, part: Expr) -> str:
        """Return the text of `part` as a factor or an exponent, in brackets if it needs them."""
        if isinstance(part, TrigonometricFunction) and part.free_symbols:
            # In the formula language an angle in degrees converts itself.
            in_degrees = any(symbol.name in self.in_degrees for symbol in part.free_symbols)
            angle = sympy.expand(part.args[0] * 180 / sympy.pi) if in_degrees else part.args[0]
            return f"{part.func.__name__}({self.sum(angle)})"
        if part.is_Add or part.is_Mul or part.is_Pow:
            return f"({self.sum(part)})"
        text = formula_text(part)
        return f"({text})" if part.is_Rational and ("/" in text or part < 0) else text


def _has_minus_sign(term: Expr) -> bool:
    """Return whether the number in front of a term is negative."""
    coefficient, _ = term.as_coeff_Mul()
    return bool(coefficient < 0)
