"""Whether any bearing can be inside all of a formula's limits."""

from contextlib import suppress

import sympy

from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.rules.algebra import evaluated
from bearingrate._symbolic.proof.verdict import CheckResult

from .sampling import Sample


def limits_can_be_met(sample: Sample) -> CheckResult:
    if sample.size:
        return CheckResult("supported", f"{sample.size:,} sampled points are inside all of them")
    rules = sample.program.limits
    for needed in (needed for rule in rules for needed in rule.requirements):
        subject, value = needed.subject.expression, sympy.Dummy(real=True)
        positive = evaluated(subject).is_positive
        allowed = sympy.Interval.open(0, sympy.oo) if positive else sympy.Reals
        names = []
        for rule in rules:
            condition = evaluated(rule.condition, {subject: value})
            if condition.free_symbols <= {value} and rule.condition.has(subject):
                with suppress(NotImplementedError):
                    allowed &= condition.as_set()
                    names.append(rule.limit.id)
        if allowed.is_empty:
            mend = "check the bounds and their units"
            return CheckResult(
                "refuted", f"no value of {needed.subject_text} meets {join_words(names)}; {mend}"
            )
    return CheckResult(
        "undecided", "no sampled bearing is inside them all, so behaviour is not checked"
    )
