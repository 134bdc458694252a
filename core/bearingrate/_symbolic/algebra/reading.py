"""An answer's text read again and evaluated, so that none is printed that the engine disputes."""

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

_TOLERANCE = 1e-4


def close(found: Column, expected: Column) -> Mask:
    marks: Mask = abs(found - expected) <= _TOLERANCE * abs(expected)
    return marks


def reread(
    statements: Iterable[Statement],
    variables: Mapping[str, Variable],
    functions: Mapping[str, Function],
    columns: Mapping[str, Column],
) -> Trace:
    """A run of the statements as steps of a method. Those of one symbol are its branches."""
    parts: dict[tuple[str, str], list[str]] = {}
    for each in statements:
        when = "" if each.remark == OTHERWISE else each.remark
        parts.setdefault((each.symbol, each.unit), []).append(f"({each.text}) {when}")
    steps = {}
    for (name, unit), texts in parts.items():
        no_value = [] if texts[-1].endswith(") ") else ["0"]
        steps[name] = Step(" else ".join([*texts, *no_value]), unit)
    inputs = {name: evolve(v, default=None) for name, v in variables.items() if name not in steps}
    program = build_program(Case(applies_to=(), steps=steps), inputs, {}, functions, list(steps))
    return trace_of(program, columns)


def confirmed(
    write: Callable[[int], list[Statement]], agrees: Callable[[list[Statement]], bool]
) -> list[Statement] | None:
    """The statements in the fewest digits with which they agree. A difference can need more."""
    for digits in (DIGITS, 10, 15):
        statements = write(digits)
        with suppress(InputError), np.errstate(all="ignore"):
            if agrees(statements):
                return statements
    return None


def check_note(how: str, rows: Mask) -> str:
    if not rows.any():
        return "not checked by numbers: with these values no sampled bearing has a rating"
    where = f"at {rows.sum():,} sampled bearings"
    return f"checked: as printed, {how} within {100 * _TOLERANCE:g} % {where}"


def withheld(what: str) -> InputError:
    return InputError(
        f"{what} does not agree with the method at sampled bearings, so it is not shown; "
        "fix more symbols with --set"
    )
