"""The checks that run a formula's published examples. `run.py` calls them first.

An example must give its expected value, and must declare each limit that it is outside of.
"""

import math

import numpy as np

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


def _evaluate_example(formula: Formula, example: Example) -> Trace:
    """Return the formula evaluated on the example's inputs."""
    with at("inputs"):
        return read_trace(formula, example.inputs, example.type)


def run_example(formula: Formula, example: Example) -> CheckResult:
    """Return whether the formula gives the example's value, within the example's tolerance."""
    trace = _evaluate_example(formula, example)
    step = step_named(formula, example.step)
    if step not in trace.program.lines:
        raise InputError(unknown_name_text("step", step, trace.program.lines)).within("step")
    line = trace.program.lines[step]
    with at("expect"):
        expected = Quantity.parse(example.expect).of_kind(units.kind_of(line.variable.unit))
    actual = units.convert(value_at(trace[step], 0), line.variable.unit, expected.unit)
    if not math.isfinite(actual):
        required = [variable.name for variable in trace.required_variables(line.needs)]
        missing = [name for name in required if np.isnan(trace[name])]
        reason = f"give {join_words(missing)}" if missing else trace.failure(step, 0)
        return CheckResult("refuted", f"{step} has no value; {reason}")
    actual_text = f"{step} is {format_number(actual, 5)} {expected.unit}".rstrip()
    source = f" ({example.source})" if example.source else ""
    comparison = f"{actual_text}, {expected.rounded(8)} expected{source}"
    if abs(actual - expected.value) > example.tolerance * abs(expected.value) + 1e-12:
        allowed = f"the tolerance is {format_number(100 * example.tolerance)} %"
        return CheckResult("refuted", f"{comparison}: {off_by(actual, expected.value)}; {allowed}")
    return CheckResult("supported", comparison)


def example_limit_faults(formula: Formula, example: Example) -> list[str]:
    """Return a message for each limit on which an example's `outside` list is wrong.

    Either the example breaks a limit that is not listed, or it meets one that is listed.
    """
    flags = flags_for(_evaluate_example(formula, example), 0, formula.id)
    broken = {flag.rule: flag for flag in flags if flag.verdict == "outside"}
    undeclared = [
        f'it is outside {limit_id}: {flag.message}; mend it, or add outside = ["{limit_id}"]'
        for limit_id, flag in broken.items()
        if limit_id not in example.outside
    ]
    wrongly_declared = [
        f"it is said to be outside {limit_id}, and is not"
        for limit_id in example.outside
        if limit_id not in broken
    ]
    return undeclared + wrongly_declared


def check_examples_inside_limits(formula: Formula) -> CheckResult:
    """Return whether each example is outside just those limits that it says it is."""
    faults = [
        f"example {number}: {fault}"
        for number, example in enumerate(formula.examples, start=1)
        for fault in example_limit_faults(formula, example)
    ]
    if faults:
        return CheckResult("refuted", "; ".join(faults))
    return CheckResult("supported", "no example breaks a limit without saying so")
