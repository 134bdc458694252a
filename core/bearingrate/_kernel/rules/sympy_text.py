"""Sympy expressions written in the formula language."""

from typing import Any

import sympy
from sympy.printing.str import StrPrinter


class _Printer(StrPrinter):  # type: ignore[misc]
    def _call(self, name: str, expression: Any) -> str:
        return f"{name}({self.stringify(expression.args, ', ')})"

    def _joined(self, word: str, expression: Any) -> str:
        return "(" + f" {word} ".join(map(self._print, expression.args)) + ")"

    def _print_Rational(self, number: Any) -> str:
        decimal = number.q > 1 and 10**8 % number.q == 0 and abs(number.p) < 10**15
        return repr(number.p / number.q) if decimal else str(super()._print_Rational(number))

    def _print_Abs(self, expression: Any) -> str:
        return self._call("abs", expression)

    def _print_Known(self, expression: Any) -> str:
        return self._call("known", expression)

    def _print_Min(self, expression: Any) -> str:
        return self._call("min", expression)

    def _print_Max(self, expression: Any) -> str:
        return self._call("max", expression)

    def _print_log(self, expression: Any) -> str:
        return self._call("ln", expression)

    def _print_ceiling(self, expression: Any) -> str:
        return self._call("ceil", expression)

    def _print_Exp1(self, expression: Any) -> str:
        return "exp(1)"

    def _print_And(self, expression: Any) -> str:
        return self._joined("and", expression)

    def _print_Or(self, expression: Any) -> str:
        return self._joined("or", expression)

    def _print_Not(self, expression: Any) -> str:
        return f"(not {self._print(expression.args[0])})"

    def _print_Relational(self, expression: Any) -> str:
        return f"{self._print(expression.lhs)} {expression.rel_op} {self._print(expression.rhs)}"

    def _print_Piecewise(self, expression: Any) -> str:
        branches = [
            self._print(value) + ("" if when is sympy.true else f" if {self._print(when)}")
            for value, when in expression.args
        ]
        return f"({' else '.join(branches)})"


def formula_text(formula: Any) -> str:
    """A formula given as text, a number or a sympy expression, as text."""
    if isinstance(formula, sympy.Basic):
        return str(_Printer({"full_prec": False}).doprint(formula)).replace("**", "^")
    return " ".join(str(formula).split())
