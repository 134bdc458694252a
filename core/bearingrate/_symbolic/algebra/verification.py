"""Checks an answer by numbers before it is shown.

`restate`, `solve` and `contrast` have the engine parse their printed text again and evaluate it on
sampled bearings. So a fault in the algebra, the rounding or the writing cannot reach the user.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress

import numpy as np
from attrs import evolve

from bearingrate._kernel.engine.column import Column, Mask
from bearingrate._kernel.engine.evaluation import trace_of
from bearingrate._kernel.engine.trace import Trace
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.rules.declaration import Case, Step
from bearingrate._kernel.rules.functions import Function
from bearingrate._kernel.rules.program import build_program
from bearingrate._kernel.rules.variable import Variable

from .answer import OTHERWISE, Statement
from .writing import DIGITS

_TOLERANCE = 1e-4  # relative


def is_close(actual: Column, expected: Column) -> Mask:
    """Return the rows in which two columns agree within the tolerance."""
    agrees: Mask = abs(actual - expected) <= _TOLERANCE * abs(expected)
    return agrees


def evaluate_statements(
    statements: Iterable[Statement],
    variables: Mapping[str, Variable],
    functions: Mapping[str, Function],
    columns: Mapping[str, Column],
) -> Trace:
    """Evaluate the statements as the steps of a method, with `columns` as its inputs.

    Statements with the same symbol are the branches of one step, and their remarks are the
    conditions. Where none of these holds, the step is 0.
    """
    branch_texts: dict[tuple[str, str], list[str]] = {}
    for statement in statements:
        condition = "" if statement.remark == OTHERWISE else statement.remark
        texts = branch_texts.setdefault((statement.symbol, statement.unit), [])
        texts.append(f"({statement.text}) {condition}")
    steps = {}
    for (name, unit), texts in branch_texts.items():
        # A branch without a condition was written above as "(text) ".
        ends_in_condition = not texts[-1].endswith(") ")
        if ends_in_condition:
            texts.append("0")  # an `if` needs an `else`
        steps[name] = Step(" else ".join(texts), unit)
    inputs = {
        name: evolve(variable, default=None)
        for name, variable in variables.items()
        if name not in steps
    }
    program = build_program(Case(applies_to=(), steps=steps), inputs, {}, functions, list(steps))
    return trace_of(program, columns)


def write_and_verify(
    write: Callable[[int], list[Statement]], agrees: Callable[[list[Statement]], bool]
) -> list[Statement] | None:
    """Return the statements in the fewest digits with which they agree; None if they never do.

    `write` takes the number of digits of the constants. The difference of two nearly equal values
    can need more than usual. If `agrees` raises `InputError`, that counts as disagreement.
    """
    for digits in (DIGITS, 10, 15):
        statements = write(digits)
        with suppress(InputError), np.errstate(all="ignore"):
            if agrees(statements):
                return statements
    return None


def verification_note(what_holds: str, rows: Mask) -> str:
    """Return the note that tells the user what was checked, and on how many bearings."""
    if not rows.any():
        return "not checked by numbers: with these values no sampled bearing has a rating"
    where = f"at {rows.sum():,} sampled bearings"
    return f"checked: as printed, {what_holds} within {100 * _TOLERANCE:g} % {where}"


def disagreement_error(answer_name: str) -> InputError:
    """Return the error to raise in place of an answer that failed its check."""
    return InputError(
        f"{answer_name} does not agree with the method at sampled bearings, so it is not shown; "
        "fix more symbols with --set"
    )
