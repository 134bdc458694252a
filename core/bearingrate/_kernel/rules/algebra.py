"""A formula's steps written out as one expression, for sympy to work on."""

from collections.abc import Mapping
from typing import Any

import sympy

from .program import Program
from .terms import junction, piecewise


def evaluated(expression: Any, values: Mapping[Any, Any] | None = None) -> Any:
    """An expression as written, in sympy's usual form, with `values` in place of its symbols."""
    if values and expression in values:
        return sympy.sympify(values[expression], strict=True)
    if not expression.args:
        return expression
    parts = [evaluated(part, values) for part in expression.args]
    if expression.is_Pow and parts[1].is_Number:
        # An exact power such as 12^0.123456789 is one long step, which no time limit can stop.
        if abs(parts[1]) > 1000:
            raise OverflowError("an exponent is too large for algebra")
        if parts[1].is_Rational and parts[1].q > 10_000:
            parts[1] = sympy.Float(parts[1], 20)
    if isinstance(expression, sympy.gamma) and parts[0].is_Number and abs(parts[0]) > 1000:
        raise OverflowError("a factorial is too large for algebra")
    return expression.func(*parts)


def names_of(*expressions: Any) -> set[str]:
    return {symbol.name for each in expressions for symbol in each.free_symbols}


def replaced(expression: Any, values: Mapping[str, Any]) -> Any:
    """An expression with `values` for the symbols of those names, and nothing simplified."""
    if expression.is_Symbol:
        return values.get(expression.name, expression)
    if values.keys().isdisjoint(names_of(expression)):
        return expression
    if expression.is_Piecewise:
        pairs = (pair.args for pair in expression.args)
        return piecewise([(replaced(v, values), replaced(when, values)) for v, when in pairs])
    if isinstance(expression, sympy.And | sympy.Or):
        return junction(expression.func, [replaced(part, values) for part in expression._args])
    return expression.func(*(replaced(part, values) for part in expression.args), evaluate=False)


def written_out(program: Program, expression: Any, values: Mapping[Any, Any] | None = None) -> Any:
    """`expression` with each step replaced by its formula, unless `values` replaces it."""
    known = dict(values or {})
    wanted = {symbol.name for symbol in expression.free_symbols}
    wanted.update(*[program.lines[name].needs for name in wanted if name in program.lines])
    for name, line in program.lines.items():
        if name in wanted and line.variable.symbol not in known:
            known[line.variable.symbol] = evaluated(line.expression, known)
    return evaluated(expression, known)
