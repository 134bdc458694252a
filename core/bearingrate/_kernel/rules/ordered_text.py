"""An expression written with its symbols in a stated order.

Sympy's own order may change from one release to the next, and a fingerprint rests on the text.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import sympy
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from bearingrate._kernel.quantities.errors import InputError

from .sympy_text import formula_text
from .variable import Variable

_ROOTS = {sympy.Rational(1, 2): "sqrt", sympy.Rational(1, 3): "cbrt"}


def ordered_text(expression: Any, order: Sequence[str], variables: Mapping[str, Variable]) -> str:
    """Names that are not in `order` come after those that are."""
    angles = {name for name, variable in variables.items() if variable.unit in ("deg", "rad")}
    waves = expression.atoms(TrigonometricFunction)
    in_waves = {symbol for wave in waves for symbol in wave.free_symbols}
    bare = expression.xreplace({wave: sympy.Dummy() for wave in waves})
    if any(symbol.name in angles for symbol in bare.free_symbols) or (
        in_waves and not all(symbol.name in angles for symbol in in_waves)
    ):
        raise InputError("its angles have no plain unit; say what the last step gives")
    if any(variables[symbol.name].choices for symbol in expression.free_symbols):
        raise InputError("it branches on a choice; put that in a step, and do not substitute it")
    return _OrderedWriter(order, variables).sum(expression)


class _OrderedWriter:
    def __init__(self, order: Sequence[str], variables: Mapping[str, Variable]) -> None:
        self.places = {name: place for place, name in reversed(list(enumerate(order)))}
        self.degrees = {name for name, variable in variables.items() if variable.unit == "deg"}

    def key(self, part: Any) -> tuple[float, str]:
        places = (self.places.get(symbol.name, len(self.places)) for symbol in part.free_symbols)
        return min(places, default=math.inf), self.atom(part)

    def sum(self, total: Any) -> str:
        text = ""
        for term in sorted(total.args, key=self.key) if total.is_Add else [total]:
            negative = term.as_coeff_Mul()[0] < 0
            sign = (" - " if negative else " + ") if text else "-" if negative else ""
            text += sign + self.product(-term if negative else term)
        return text

    def product(self, term: Any) -> str:
        if term.is_Rational:
            return formula_text(term)
        scale, rest = term.as_coeff_Mul(rational=True)
        bases: dict[Any, list[Any]] = {}
        for factor in sympy.Mul.make_args(rest):
            base, exponent = factor.args if factor.is_Pow else (factor, sympy.S.One)
            bases.setdefault(exponent, []).append(base)
        parts: list[tuple[tuple[float, str], bool, str]] = []
        for exponent, found in bases.items():
            below = exponent.as_coeff_Mul()[0] < 0
            # Whole powers stand apart, and the bases of a root together.
            for group in [[base] for base in found] if exponent.is_Integer else [found]:
                group.sort(key=self.key)
                text = self.power(group, -exponent if below else exponent)
                parts.append((self.key(group[0]), below, text))
        decimal = max(scale.p, scale.q) > 9 and "/" not in formula_text(scale)
        numerator, denominator = (formula_text(scale), "1") if decimal else (scale.p, scale.q)
        above = [str(numerator), *(text for _, below, text in sorted(parts) if not below)]
        under = [str(denominator), *(text for _, below, text in sorted(parts) if below)]
        above, under = ([each for each in side if each != "1"] for side in (above, under))
        text = " * ".join(above) or "1"
        if len(under) > 1:
            return f"{text} / ({' * '.join(under)})"
        return f"{text} / {under[0]}" if under else text

    def power(self, bases: Sequence[Any], exponent: Any) -> str:
        inside = " * ".join(map(self.atom, bases))
        if exponent in _ROOTS:
            return f"{_ROOTS[exponent]}({inside if len(bases) > 1 else self.sum(bases[0])})"
        if exponent == 1:
            return inside
        return f"{f'({inside})' if len(bases) > 1 else inside}^{self.atom(exponent)}"

    def atom(self, part: Any) -> str:
        if isinstance(part, TrigonometricFunction) and part.free_symbols:
            # In the formula language an angle in degrees converts itself.
            in_degrees = any(symbol.name in self.degrees for symbol in part.free_symbols)
            angle = sympy.expand(part.args[0] * 180 / sympy.pi) if in_degrees else part.args[0]
            return f"{part.func.__name__}({self.sum(angle)})"
        if part.is_Add or part.is_Mul or part.is_Pow:
            return f"({self.sum(part)})"
        text = formula_text(part)
        return f"({text})" if part.is_Rational and ("/" in text or part < 0) else text
