"""Writes sympy expressions in the formula language, as an engineer would write them.

Each algebra tool uses it for its answer. `verification.py` then reads that text back.
"""

from collections.abc import Mapping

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
from bearingrate._kernel.rules.sympy_types import Condition, Expr
from bearingrate._kernel.rules.terms import piecewise
from bearingrate._kernel.rules.variable import Variable

from .answer import OTHERWISE, Statement

DIGITS = 6
"""The significant digits of a constant, unless more are needed."""


def branches(expression: Expr) -> list[tuple[Expr, Condition]]:
    """Return each branch's value and condition. The first whose condition holds applies."""
    folded = sympy.piecewise_fold(expression)
    if not folded.is_Piecewise:
        return [(folded, sympy.true)]
    return [
        (value, condition.to_nnf() if condition.has(sympy.ITE) else condition)
        for value, condition in folded.args
    ]


def tidy(expression: Expr) -> Expr:
    """Return an expression with the common symbols of each sum factored out, so they can cancel.

    A common number stays inside the sum: 2 a x + 4 a y becomes a (2 x + 4 y).
    """

    def factor_out_symbols(total: Expr) -> Expr:
        common, rest = sympy.factor_terms(total).as_independent(sympy.Add, as_Add=False)
        if not rest.is_Add:
            return total
        number = common.as_coeff_Mul()[0]
        return common / number * sympy.Add(*(number * term for term in rest.args))

    factored = expression.replace(lambda part: part.is_Add, factor_out_symbols)
    return sympy.powsimp(factored, combine="exp")


@frozen
class FormulaWriter:
    """Turns expressions into text, with their constants rounded to `digits`."""

    variables: Mapping[str, Variable]  # they tell which symbols are angles or choices
    digits: int = DIGITS

    def text(self, expression: Expr) -> str:
        """Return an expression or a condition as text, without brackets around the whole."""
        text = formula_text(self._readable(expression))
        is_bracketed = expression.is_Piecewise or isinstance(expression, sympy.And | sympy.Or)
        return text[1:-1] if is_bracketed and text.startswith("(") else text

    def statements(self, symbol: str, expression: Expr, unit: str) -> list[Statement]:
        """Return a statement for each branch, with its condition as the remark."""
        statements = []
        all_branches = branches(expression)
        for value, condition in all_branches:
            if condition is not sympy.true:
                remark = f"if {self.text(condition)}"
            else:
                remark = OTHERWISE if len(all_branches) > 1 else ""
            value = tidy(value)
            statements.append(Statement(symbol, self.text(value), unit, remark, value))
        return statements

    def _readable(self, part: Expr) -> Expr:
        """Return `part` in the form in which it is printed.

        The constants of each product become one decimal, and exponents stay exact. Angles are
        written in degrees, and choices by their words.
        """
        if part.is_number and not part.has(Call):
            return self._rounded(part)
        if isinstance(part, TrigonometricFunction | Call) and bindings_in(part):
            return part  # an angle from root() or sum() has no symbol to state its unit
        if isinstance(part, TrigonometricFunction):
            return part.func(self._angle(part.args[0]), evaluate=False)
        if part.is_Piecewise:
            return piecewise(
                [
                    (self._readable(value), self._readable(condition))
                    for value, condition in part.args
                ]
            )
        if part.is_Relational:
            return self._comparison(part)
        if part.is_Pow and part.base.is_Pow and part.base.exp == -1:  # (1/x)^p as x^-p
            return self._readable(part.base.base) ** -part.exp
        if part.is_Pow:
            return self._readable(part.base) ** part.exp
        if part.is_Mul:
            constant, rest = part.as_independent(*part.free_symbols, Call, as_Add=False)
            factors = [self._readable(factor) for factor in sympy.Mul.make_args(rest)]
            # Dividing by pi is what turns an angle into a plain number of degrees.
            if rest.has(InverseTrigonometricFunction) and constant.has(1 / sympy.pi):
                return sympy.Mul(self._rounded(constant * sympy.pi), 1 / sympy.pi, *factors)
            return sympy.Mul(self._rounded(constant), *factors)
        return part.func(*map(self._readable, part.args)) if part.args else part

    def _rounded(self, number: Expr) -> Expr:
        """Return a constant as a decimal. Whole numbers and small thirds stay exact."""
        is_third = number.is_Rational and number.q == 3 and abs(number.p) < 10
        if is_third or (number.is_Integer and abs(number) < 10**10):
            return number
        value = number.evalf(20)
        if not value.is_Float:
            return value
        rounded = float(f"{float(value):.{self.digits}g}")
        is_whole = rounded.is_integer() and abs(rounded) < 10**self.digits
        return sympy.Integer(int(rounded)) if is_whole else sympy.Float(value, self.digits)

    def _angle(self, radians: Expr) -> Expr:
        """Return the argument of a sine or the like, as the formula language writes it.

        In sympy the argument is in radians. The formula language converts a symbol in degrees by
        itself, so the factor pi/180 is taken off again. It reads a multiple of pi as radians.
        """
        units = {self.variables[name].unit for name in names_of(radians) if name in self.variables}
        if "deg" in units and "rad" not in units and not radians.has(InverseTrigonometricFunction):
            return self._readable(radians * 180 / sympy.pi)
        if "rad" in units and "deg" not in units:
            return self._readable(radians)
        return radians

    def _comparison(self, relation: Condition) -> Condition:
        """Return a comparison with decimals, or with a choice's name in place of its index."""
        left, right = relation.args
        variable = self.variables.get(left.name) if left.is_Symbol else None
        if variable and variable.choices and right.is_Integer:
            return relation.func(left, sympy.Symbol(f'"{variable.show(right)}"'), evaluate=False)
        return relation.func(self._readable(left), self._readable(right), evaluate=False)
