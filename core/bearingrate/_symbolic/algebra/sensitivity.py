"""The local exponent of a method's rating in each of its inputs."""

from functools import partial
from typing import Any

import numpy as np
import sympy

from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.binding import bindings_in
from bearingrate._kernel.rules.functions import ELEMENTARY, Call
from bearingrate._kernel.rules.method import RATING
from bearingrate._symbolic.proof.hints import power_text
from bearingrate._symbolic.time_limit import run_with_time_limit

from .answer import Algebra, Statement
from .subject import USUAL, Subject
from .writing import Writer, branches

_SIMPLIFY_SECONDS = 3.0
_LONGEST_SHOWN = 70


def sensitivities(subject: Subject) -> Algebra:
    program, sample, expression = subject.program, subject.sample, subject.expression()
    writer = Writer(subject.variables)
    statements = []
    for variable in program.inputs_of(program.lines[RATING].needs):
        if variable.choices or (
            variable.name in subject.fixed and variable.field in (*USUAL, "contact_angle")
        ):
            continue
        slopes = sample.local_exponent(variable.name, RATING)
        slopes = slopes[np.isfinite(slopes)]
        exponent = run_with_time_limit(
            _SIMPLIFY_SECONDS, partial(_exponent, expression, variable.symbol), None
        )
        span = ""
        if len(slopes):
            ends = dict.fromkeys(
                format_number(round(float(f(slopes)), 4), 3) for f in (np.min, np.max)
            )
            span = f"{' to '.join(ends)} at sampled points inside the limits"
        if exponent is not None and exponent.is_number:
            statements.append(
                Statement(variable.name, power_text(float(exponent)), "", "", exponent)
            )
        elif exponent is not None and len(text := writer.text(exponent)) <= _LONGEST_SHOWN:
            statements.append(Statement(variable.name, text, "", span, exponent))
        elif span:
            statements.append(Statement(variable.name, span))
        elif any(call.has(variable.symbol) for call in bindings_in(expression)):
            why = "a small change of it leaves a root or a sum with no value"
            statements.append(Statement(variable.name, "undecided", "", why))
    return Algebra(
        f"The local exponent of each input of {subject.method.id}",
        tuple(statements),
        {s.symbol: subject.variables[s.symbol].description for s in statements},
        (*subject.assumptions, "1 % more of an input alone gives its exponent in % more rating"),
    )


def _exponent(expression: Any, symbol: Any) -> Any | None:
    if not expression.has(symbol):
        return None
    found = set()
    for value, _ in branches(expression):
        part = value.as_independent(symbol, as_Add=False)[1]
        if sympy.count_ops(part) > 25 or not _can_be_written(slope := part.diff(symbol)):
            return None
        found.add(sympy.factor(sympy.powsimp(sympy.expand_mul(slope * symbol / part))))
    return found.pop() if len(found) == 1 else None


def _can_be_written(slope: Any) -> bool:
    """A derivative may have functions that the formula language lacks."""
    known = {sympy.log, *(function.symbolic for function in ELEMENTARY.values())}
    calls = slope.atoms(sympy.Function, sympy.Derivative)
    return all(isinstance(call, Call) or call.func in known for call in calls)
