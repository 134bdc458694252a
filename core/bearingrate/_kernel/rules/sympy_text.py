"""Writes sympy expressions as text in the formula language.

An author may give a formula as a sympy expression, and `declaration` stores it as text. Messages
and the algebra tools also use this to show an expression.
"""

from typing import Any

import sympy
from sympy.printing.str import StrPrinter

from .sympy_types import Expr


class _FormulaPrinter(StrPrinter):  # type: ignore[misc]
    """Sympy's text printer, with our own spellings. Sympy calls `_print_X` for its class X."""

    def _call(self, name: str, expression: Expr) -> str:
        """Return a call of the function `name`, with the arguments of `expression`."""
        return f"{name}({self.stringify(expression.args, ', ')})"

    def _joined(self, word: str, expression: Expr) -> str:
        """Return the parts of `expression` in brackets, with `word` between them."""
        return "(" + f" {word} ".join(map(self._print, expression.args)) + ")"

    def _print_Rational(self, number: Expr) -> str:
        """Return a fraction as a decimal if it has at most 8 decimal places, and else as p/q."""
        is_decimal = number.q > 1 and 10**8 % number.q == 0 and abs(number.p) < 10**15
        return repr(number.p / number.q) if is_decimal else str(super()._print_Rational(number))

    def _print_Abs(self, expression: Expr) -> str:
        return self._call("abs", expression)

    def _print_Known(self, expression: Expr) -> str:
        return self._call("known", expression)

    def _print_Min(self, expression: Expr) -> str:
        return self._call("min", expression)

    def _print_Max(self, expression: Expr) -> str:
        return self._call("max", expression)

    def _print_log(self, expression: Expr) -> str:
        return self._call("ln", expression)

    def _print_ceiling(self, expression: Expr) -> str:
        return self._call("ceil", expression)

    def _print_Exp1(self, expression: Expr) -> str:
        return "exp(1)"

    def _print_And(self, expression: Expr) -> str:
        return self._joined("and", expression)

    def _print_Or(self, expression: Expr) -> str:
        return self._joined("or", expression)

    def _print_Not(self, expression: Expr) -> str:
        return f"(not {self._print(expression.args[0])})"

    def _print_Relational(self, expression: Expr) -> str:
        return f"{self._print(expression.lhs)} {expression.rel_op} {self._print(expression.rhs)}"

    def _print_Piecewise(self, expression: Expr) -> str:
        """Return branches as `(A if CONDITION else B)`."""
        branches = [
            self._print(value) + ("" if when is sympy.true else f" if {self._print(when)}")
            for value, when in expression.args
        ]
        return f"({' else '.join(branches)})"


def formula_text(formula: Any) -> str:
    """Return the text of a formula that is given as text, a number or a sympy expression.

    In a text, each run of spaces and line breaks becomes one space.
    """
    if isinstance(formula, sympy.Basic):
        return str(_FormulaPrinter({"full_prec": False}).doprint(formula)).replace("**", "^")
    return " ".join(str(formula).split())
