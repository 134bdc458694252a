"""Expressions written in the formula language, as an engineer would write them."""

from collections.abc import Mapping
from typing import Any

import sympy
from attrs import frozen
from sympy.functions.elementary.trigonometric import (
    InverseTrigonometricFunction,
    TrigonometricFunction,
)

from bearingrate._kernel.rules.algebra import names_of
from bearingrate._kernel.rules.binding import bindings_in
from bearingrate._kernel.rules.functions import Call
from bearingrate._kernel.rules.sympy_text import formula_text
from bearingrate._kernel.rules.terms import piecewise
from bearingrate._kernel.rules.variable import Variable

from .answer import OTHERWISE, Statement

DIGITS = 6


def branches(expression: Any) -> list[tuple[Any, Any]]:
    """Values and conditions. The first whose condition holds applies."""
    folded = sympy.piecewise_fold(expression)
    if not folded.is_Piecewise:
        return [(folded, sympy.true)]
    return [(value, when.to_nnf() if when.has(sympy.ITE) else when) for value, when in folded.args]


def tidied(expression: Any) -> Any:
    """Common factors cancelled, without a rounded number taken out of every sum."""

    def tidy(total: Any) -> Any:
        content, rest = sympy.factor_terms(total).as_independent(sympy.Add, as_Add=False)
        scale = content.as_coeff_Mul()[0]
        return (
            content / scale * sympy.Add(*(scale * term for term in rest.args))
            if rest.is_Add
            else total
        )

    return sympy.powsimp(expression.replace(lambda part: part.is_Add, tidy), combine="exp")


@frozen
class Writer:
    """`variables` tell which symbols are angles or choices."""

    variables: Mapping[str, Variable]
    digits: int = DIGITS

    def text(self, expression: Any) -> str:
        text = formula_text(self._decimal(expression))
        is_bracketed = expression.is_Piecewise or isinstance(expression, sympy.And | sympy.Or)
        return text[1:-1] if is_bracketed and text.startswith("(") else text

    def statements(self, symbol: str, expression: Any, unit: str) -> list[Statement]:
        """One for each branch."""
        found, pairs = [], branches(expression)
        for value, condition in pairs:
            otherwise = OTHERWISE if len(pairs) > 1 else ""
            when = otherwise if condition is sympy.true else f"if {self.text(condition)}"
            value = tidied(value)
            found.append(Statement(symbol, self.text(value), unit, when, value))
        return found

    def _decimal(self, part: Any) -> Any:
        """Each constant gathered into one decimal, with the exponents left exact."""
        if part.is_number and not part.has(Call):
            return self._number(part)
        if isinstance(part, TrigonometricFunction | Call) and bindings_in(part):
            return part  # an angle in a root or a sum has no symbol to state its unit
        if isinstance(part, TrigonometricFunction):
            return part.func(self._angle(part.args[0]), evaluate=False)
        if part.is_Piecewise:
            return piecewise([(self._decimal(v), self._decimal(when)) for v, when in part.args])
        if part.is_Relational:
            return self._comparison(part)
        if part.is_Pow and part.base.is_Pow and part.base.exp == -1:
            return self._decimal(part.base.base) ** -part.exp
        if part.is_Pow:
            return self._decimal(part.base) ** part.exp
        if part.is_Mul:
            constant, rest = part.as_independent(*part.free_symbols, Call, as_Add=False)
            factors = [self._decimal(factor) for factor in sympy.Mul.make_args(rest)]
            # Dividing by pi is what turns an angle into a plain number of degrees.
            if rest.has(InverseTrigonometricFunction) and constant.has(1 / sympy.pi):
                return sympy.Mul(self._number(constant * sympy.pi), 1 / sympy.pi, *factors)
            return sympy.Mul(self._number(constant), *factors)
        return part.func(*map(self._decimal, part.args)) if part.args else part

    def _number(self, number: Any) -> Any:
        is_third = number.is_Rational and number.q == 3 and abs(number.p) < 10
        if is_third or (number.is_Integer and abs(number) < 10**10):
            return number
        value = number.evalf(20)
        if not value.is_Float:
            return value
        rounded = float(f"{float(value):.{self.digits}g}")
        is_whole = rounded.is_integer() and abs(rounded) < 10**self.digits
        return sympy.Integer(int(rounded)) if is_whole else sympy.Float(value, self.digits)

    def _angle(self, radians: Any) -> Any:
        """In the formula language an angle converts itself, and a multiple of pi is in radians."""
        units = {self.variables[n].unit for n in names_of(radians) if n in self.variables}
        if "deg" in units and "rad" not in units and not radians.has(InverseTrigonometricFunction):
            return self._decimal(radians * 180 / sympy.pi)
        return self._decimal(radians) if "rad" in units and "deg" not in units else radians

    def _comparison(self, relation: Any) -> Any:
        left, right = relation.args
        variable = self.variables.get(left.name) if left.is_Symbol else None
        if variable and variable.choices and right.is_Integer:
            return relation.func(left, sympy.Symbol(f'"{variable.show(right)}"'), evaluate=False)
        return relation.func(self._decimal(left), self._decimal(right), evaluate=False)
