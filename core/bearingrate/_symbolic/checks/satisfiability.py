"""The check `limits`: whether any bearing can be inside all of a formula's limits.

`run.py` calls it for each case, after it has tried to sample such bearings.
"""

from collections.abc import Sequence
from contextlib import suppress

import sympy

from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.rules.algebra import simplified_form
from bearingrate._kernel.rules.program import CompiledLimit
from bearingrate._kernel.rules.sympy_types import Expr
from bearingrate._symbolic.proof.verdict import CheckResult

from .sampling import Sample


def check_limits_can_be_met(sample: Sample) -> CheckResult:
    """Return `supported` if bearings were sampled; else look for limits that contradict."""
    if sample.size:
        return CheckResult("supported", f"{sample.size:,} sampled points are inside all of them")
    limits = sample.program.limits
    for compiled in limits:
        for requirement in compiled.requirements:
            if ids := _contradicting_limits(requirement.subject.expression, limits):
                fault = f"no value of {requirement.subject_text} meets {join_words(ids)}"
                return CheckResult("refuted", f"{fault}; check the bounds and their units")
    return CheckResult(
        "undecided", "no sampled bearing is inside them all, so behaviour is not checked"
    )


def _contradicting_limits(subject: Expr, limits: Sequence[CompiledLimit]) -> list[str]:
    """Return the ids of the limits that depend on `subject` alone, if no value meets them all.

    Otherwise return an empty list.
    """
    value = sympy.Dummy(real=True)
    allowed = (
        sympy.Interval.open(0, sympy.oo) if simplified_form(subject).is_positive else sympy.Reals
    )
    ids = []
    for compiled in limits:
        condition = simplified_form(compiled.condition, {subject: value})
        if condition.free_symbols <= {value} and compiled.condition.has(subject):
            with suppress(NotImplementedError):
                allowed &= condition.as_set()
                ids.append(compiled.limit.id)
    return ids if allowed.is_empty else []
