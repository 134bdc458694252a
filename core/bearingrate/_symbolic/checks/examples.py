"""Running a formula's published examples."""

import math

import numpy as np
from attrs import evolve

from bearingrate._kernel.engine.evaluation import read_trace
from bearingrate._kernel.engine.flags import flags_for
from bearingrate._kernel.engine.trace import Trace, value_at
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError, at, join_words, unknown_name_text
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.declaration import Example
from bearingrate._kernel.rules.formula import Formula, step_named
from bearingrate._symbolic.proof.hints import off_by
from bearingrate._symbolic.proof.verdict import CheckResult


def example_trace(formula: Formula, example: Example) -> Trace:
    with at("inputs"):
        return read_trace(formula, example.inputs, example.type)


def run_example(formula: Formula, example: Example) -> CheckResult:
    trace, example = (
        example_trace(formula, example),
        evolve(example, step=step_named(formula, example.step)),
    )
    if example.step not in trace.program.lines:
        raise InputError(unknown_name_text("step", example.step, trace.program.lines)).within(
            "step"
        )
    line = trace.program.lines[example.step]
    with at("expect"):
        expected = Quantity.parse(example.expect).of_kind(units.kind_of(line.variable.unit))
    found = units.convert(value_at(trace[example.step], 0), line.variable.unit, expected.unit)
    if not math.isfinite(found):
        lacking = [v.name for v in trace.given(line.needs) if np.isnan(trace[v.name])]
        why = f"give {join_words(lacking)}" if lacking else trace.failure(example.step, 0)
        return CheckResult("refuted", f"{example.step} has no value; {why}")
    shown = f"{example.step} is {format_number(found, 5)} {expected.unit}".rstrip()
    cited = f"{expected.rounded(8)} expected" + (f" ({example.source})" if example.source else "")
    if abs(found - expected.value) > example.tolerance * abs(expected.value) + 1e-12:
        allowed = f"the tolerance is {format_number(100 * example.tolerance)} %"
        return CheckResult(
            "refuted", f"{shown}, {cited}: {off_by(found, expected.value)}; {allowed}"
        )
    return CheckResult("supported", f"{shown}, {cited}")


def example_limits(formula: Formula, example: Example) -> list[str]:
    """How an example's place against the limits differs from what it says of itself."""
    flags = flags_for(example_trace(formula, example), 0, formula.id)
    outside = {flag.rule: flag for flag in flags if flag.verdict == "outside"}
    return [
        *(
            f'it is outside {rule}: {flag.message}; mend it, or add outside = ["{rule}"]'
            for rule, flag in outside.items()
            if rule not in example.outside
        ),
        *(f"it is said to be outside {r}, and is not" for r in example.outside if r not in outside),
    ]


def stated_limits(formula: Formula) -> CheckResult:
    wrong = [
        f"example {number}: {fault}"
        for number, example in enumerate(formula.examples, start=1)
        for fault in example_limits(formula, example)
    ]
    if wrong:
        return CheckResult("refuted", "; ".join(wrong))
    return CheckResult("supported", "no example breaks a limit without saying so")
