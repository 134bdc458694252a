"""Substitution in translated formulas, for the code that does algebra on them.

`translate` leaves each expression as it was written, and each step as a symbol. Proofs and
derivations need sympy's simplified form, often with the steps written out as one expression.
"""

from collections.abc import Mapping

import sympy

from .program import Program
from .sympy_types import Expr
from .terms import join_conditions, piecewise


def simplified_form(expression: Expr, values: Mapping[Expr, Expr] | None = None) -> Expr:
    """Return an expression in sympy's usual, simplified form, with `values` for its symbols.

    Raise `OverflowError` if an exponent or a factorial is too large to work out. A fractional
    exponent with a denominator over 10,000 becomes a float, so it is no longer exact.
    """
    if values and expression in values:
        return sympy.sympify(values[expression], strict=True)
    if not expression.args:
        return expression
    parts = [simplified_form(part, values) for part in expression.args]
    if expression.is_Pow and parts[1].is_Number:
        # An exact power such as 12^0.123456789 is one slow call, which no time limit can stop.
        if abs(parts[1]) > 1000:
            raise OverflowError("an exponent is too large for algebra")
        if parts[1].is_Rational and parts[1].q > 10_000:
            parts[1] = sympy.Float(parts[1], 20)
    if isinstance(expression, sympy.gamma) and parts[0].is_Number and abs(parts[0]) > 1000:
        raise OverflowError("a factorial is too large for algebra")
    return expression.func(*parts)


def names_of(*expressions: Expr) -> set[str]:
    """Return the names of the symbols in some expressions."""
    return {symbol.name for expression in expressions for symbol in expression.free_symbols}


def replaced(expression: Expr, values: Mapping[str, Expr]) -> Expr:
    """Return an expression with `values` for the symbols of those names, and nothing simplified."""
    if expression.is_Symbol:
        return values.get(expression.name, expression)
    if values.keys().isdisjoint(names_of(expression)):
        return expression
    if expression.is_Piecewise:
        pairs = (pair.args for pair in expression.args)
        return piecewise(
            [(replaced(value, values), replaced(when, values)) for value, when in pairs]
        )
    if isinstance(expression, sympy.And | sympy.Or):
        # `_args` keeps the parts in their written order, which `args` may not in older sympy.
        return join_conditions(
            expression.func, [replaced(part, values) for part in expression._args]
        )
    return expression.func(*(replaced(part, values) for part in expression.args), evaluate=False)


def with_steps_expanded(
    program: Program, expression: Expr, values: Mapping[Expr, Expr] | None = None
) -> Expr:
    """Return `expression` with each step replaced by its formula, and simplified.

    A symbol that is in `values` is replaced by its value there instead.
    """
    replacements = dict(values or {})
    needed = {symbol.name for symbol in expression.free_symbols}
    needed.update(*[program.lines[name].needs for name in needed if name in program.lines])
    for name, line in program.lines.items():
        if name in needed and line.variable.symbol not in replacements:
            replacements[line.variable.symbol] = simplified_form(line.expression, replacements)
    return simplified_form(expression, replacements)
