"""The tool `sensitivity`: the local exponent of a method's rating in each of its inputs.

The local exponent is d ln(rating) / d ln(input). It is given as a number or a short formula where
algebra finds one, and else as its range over sampled bearings.
"""

from functools import partial

import numpy as np
import sympy

from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.binding import bindings_in
from bearingrate._kernel.rules.functions import ELEMENTARY, Call
from bearingrate._kernel.rules.method import RATING
from bearingrate._kernel.rules.sympy_types import Expr, SympySymbol
from bearingrate._kernel.rules.variable import Variable
from bearingrate._symbolic.proof.hints import power_text
from bearingrate._symbolic.time_limit import run_with_time_limit

from .answer import Algebra, Statement
from .subject import USUAL_CHOICES, MethodCase
from .writing import FormulaWriter, branches

_SIMPLIFY_SECONDS = 3.0
_LONGEST_FORMULA = 70  # characters
_MOST_OPERATIONS = 25  # in an expression that is to be differentiated


def sensitivities(case: MethodCase) -> Algebra:
    """Return the local exponent of each input that the rating depends on.

    Left out are choices, a fixed contact angle, a fixed count of bearings in the set, and inputs
    whose exponent is found neither by algebra nor by numbers.
    """
    rating = case.expression()
    statements = []
    for variable in case.program.inputs_of(case.program.lines[RATING].needs):
        defines_case = variable.field in (*USUAL_CHOICES, "contact_angle")
        if variable.choices or (defines_case and variable.name in case.fixed):
            continue
        if statement := _exponent_statement(case, rating, variable):
            statements.append(statement)
    names = [statement.symbol for statement in statements]
    return Algebra(
        f"The local exponent of each input of {case.method.id}",
        tuple(statements),
        {name: case.variables[name].description for name in names},
        (*case.assumptions, "1 % more of an input alone gives its exponent in % more rating"),
    )


def _exponent_statement(case: MethodCase, rating: Expr, variable: Variable) -> Statement | None:
    """Return the best that is known of one input's exponent, or None if there is nothing to say."""
    name = variable.name
    sampled_range = _sampled_range_text(case, name)
    differentiate = partial(_symbolic_exponent, rating, variable.symbol)
    exponent = run_with_time_limit(_SIMPLIFY_SECONDS, differentiate, otherwise=None)
    if exponent is not None:
        if exponent.is_number:
            return Statement(name, power_text(float(exponent)), expression=exponent)
        text = FormulaWriter(case.variables).text(exponent)
        if len(text) <= _LONGEST_FORMULA:
            return Statement(name, text, remark=sampled_range, expression=exponent)
    if sampled_range:
        return Statement(name, sampled_range)
    if any(call.has(variable.symbol) for call in bindings_in(rating)):
        # The input is inside a call of root(), sum() or greatest().
        reason = "a small change of it leaves a root or a sum with no value"
        return Statement(name, "undecided", remark=reason)
    return None


def _sampled_range_text(case: MethodCase, name: str) -> str:
    """Return the least and greatest exponent over the sample, as text; empty if none is known."""
    exponents = case.sample.local_exponent(name, RATING)
    exponents = exponents[np.isfinite(exponents)]
    if not len(exponents):
        return ""
    ends = [format_number(round(float(end), 4), 3) for end in (exponents.min(), exponents.max())]
    return f"{' to '.join(dict.fromkeys(ends))} at sampled points inside the limits"


def _symbolic_exponent(rating: Expr, symbol: SympySymbol) -> Expr | None:
    """Return the exponent as an expression; None if it is too hard or differs by branch."""
    if not rating.has(symbol):
        return None
    exponents = set()
    for value, _ in branches(rating):
        _constant, varying = value.as_independent(symbol, as_Add=False)
        if sympy.count_ops(varying) > _MOST_OPERATIONS:
            return None
        derivative = varying.diff(symbol)
        if not _can_be_written(derivative):
            return None
        exponents.add(sympy.factor(sympy.powsimp(sympy.expand_mul(derivative * symbol / varying))))
    return exponents.pop() if len(exponents) == 1 else None


def _can_be_written(derivative: Expr) -> bool:
    """Return whether a derivative has only functions that the formula language has."""
    known = {sympy.log, *(function.symbolic for function in ELEMENTARY.values())}
    calls = derivative.atoms(sympy.Function, sympy.Derivative)
    return all(isinstance(call, Call) or call.func in known for call in calls)
