"""Check that the branches of a formula with an `if` meet, so that its result does not jump.

For each comparison in an `if`, one input of the sampled bearings is moved to just either side of
where the comparison turns from true to false, and the two results are compared. `run` calls this.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
import sympy

from bearingrate._kernel.engine import numeric
from bearingrate._kernel.engine.bisection import bisect_where_false
from bearingrate._kernel.engine.column import Column, Mask
from bearingrate._kernel.engine.trace import Trace, value_at
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.binding import Bound, with_bodies
from bearingrate._kernel.rules.program import Line
from bearingrate._kernel.rules.sympy_text import formula_text
from bearingrate._kernel.rules.sympy_types import Condition, Expr
from bearingrate._symbolic.proof.verdict import CheckResult, NamedCheck, weakest

from .region import input_range
from .sampling import Sample, inputs_text, rows_inside_limits

# Published constants are rounded, so branches this close count as meeting.
GAP = 0.005
# An input is multiplied by these, the nearest to 1 first, until a comparison turns.
_FACTORS = [10 ** (sign * size / 4) for size in (*range(1, 17), 24, 36) for sign in (1, -1)]


def branch_checks(sample: Sample, results: list[str]) -> Iterator[NamedCheck]:
    """Yield a check for each step that has a new comparison, and that a result depends on."""
    lines, checked = sample.program.lines, set[Condition]()
    for name, line in lines.items():
        comparisons = _comparisons_in(line.expression) - checked
        affected = [result for result in results if name in (result, *lines[result].needs)]
        if affected and comparisons:
            checked |= comparisons
            in_order = sorted(comparisons, key=str)
            yield f"branches:{name}", partial(_check_step, sample, line, in_order, affected)


def _comparisons_in(expression: Expr) -> set[Condition]:
    """Return the inequalities in the conditions of every `if`, also inside roots and sums."""
    comparisons = set[Condition]()
    for body in with_bodies(expression):
        for choice in body.atoms(sympy.Piecewise):
            for _, condition in (pair.args for pair in choice.args):
                comparisons |= condition.atoms(sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge)
    return comparisons


def _check_step(
    sample: Sample, line: Line, comparisons: list[Condition], results: list[str]
) -> CheckResult:
    """Return the worst finding on the comparisons of one step.

    A `supported` finding also names the comparisons that no sampled bearing crosses.
    """
    findings, not_crossed = [], []
    for comparison in comparisons:
        by_result = [_compare_branches(sample, line, comparison, result) for result in results]
        findings += [finding for finding in by_result if finding]
        if not any(by_result):
            not_crossed.append(formula_text(comparison))
    remark = f"no sampled bearing inside the limits crosses {' or '.join(not_crossed)}"
    if not findings:
        return CheckResult("supported", remark)
    worst = weakest(findings)
    if not_crossed and worst.verdict == "supported":
        return CheckResult("supported", f"{worst.detail}; {remark}")
    return worst


def _compare_branches(
    sample: Sample, line: Line, comparison: Condition, result: str
) -> CheckResult | None:
    """Return the verdict on whether a result jumps where a comparison switches its branch.

    It is `refuted` for a jump, `supported` for none, and `undecided` inside a root or a sum.
    Return None if no sampled bearing crosses the comparison inside the limits.

    Only the first input that can turn the comparison inside the limits is tested.
    """
    turns_text = f"{formula_text(comparison)} turns"
    if comparison.has(Bound):
        detail = f"{turns_text} inside a root or a sum, where its branches cannot be compared"
        return CheckResult("undecided", detail)
    lines = sample.program.lines
    needs: list[str] = []
    for name in sorted(symbol.name for symbol in comparison.free_symbols):
        needs += lines[name].needs if name in lines else [name]
    for variable in sample.program.inputs_of(needs):
        if variable.choices:
            continue
        turns, near, far = _turning_point(sample, variable.name, comparison)
        below = sample.trace_with(variable.name, np.minimum(near, far))
        above = sample.trace_with(variable.name, np.maximum(near, far))
        with np.errstate(all="ignore"):
            size = np.maximum(abs(below[result]), abs(above[result]))
            is_usable = turns & (rows_inside_limits(below) | rows_inside_limits(above))
            jump = np.where(is_usable, abs(above[result] - below[result]) / size, np.nan)
        if np.isnan(jump).all():
            continue
        row = int(np.nanargmax(jump))
        if jump[row] <= GAP:
            within = format_number(max(100 * jump[row], 1e-4), 1)
            return CheckResult("supported", f"they meet within {within} % where {turns_text}")
        before, after = value_at(below[result], row), value_at(above[result], row)
        percent = format_number(100 * abs(after / before - 1), 3) if before else "over 100"
        fix = _suggested_fix(sample, line, variable.name, below, above, row)
        return CheckResult(
            "refuted",
            f"{result} jumps from {format_number(before)} to {format_number(after)} "
            f"({percent} %) where {turns_text}, at {inputs_text(below, result, row)}{fix}",
        )
    return None


def _turning_point(sample: Sample, name: str, comparison: Condition) -> tuple[Mask, Column, Column]:
    """Return the rows in which an input can turn the comparison, and its values on each side."""

    def holds(values: Column) -> Mask:
        with np.errstate(all="ignore"):
            trace = sample.trace_with(name, values)
            rows_holding, _rows_failing = numeric.verdict(comparison, trace.__getitem__)
        return rows_holding

    factors = list(_FACTORS)
    if input_range(sample.program.variable(name)).low < 0:
        factors += [-factor for factor in _FACTORS]
    near = far = sample.columns[name]
    held_at_start, turns = holds(near), np.zeros(sample.size, dtype=bool)
    for factor in factors:
        turns_now = (holds(near * factor) != held_at_start) & ~turns
        far, turns = np.where(turns_now, near * factor, far), turns | turns_now
    if turns.any():
        near, far = bisect_where_false(lambda values: holds(values) == held_at_start, near, far)
    return turns, near, far


def _suggested_fix(
    sample: Sample, line: Line, name: str, below: Trace, above: Trace, row: int
) -> str:
    """Return the end of a message: the change that would close the gap, for the larger inputs.

    The change is a factor. Another exponent of the input `name` is also offered, if an exponent
    with one decimal place fits. Return "" unless the branches have the same sign and the input is
    positive.
    """
    step = line.variable.name
    before, after = value_at(below[step], row), value_at(above[step], row)
    place = value_at(above[name], row)
    if not (before * after > 0 and place > 0):
        return ""
    factor = format_number(before / after)
    fix = f"; {step} would be smooth if its upper branch were {factor} times as much"
    if abs(math.log(place)) > 0.1:  # near 1, an exponent changes next to nothing
        further = value_at(sample.trace_with(name, above[name] * 1.001)[step], row)
        exponent = math.log(abs(further / after) or 1) / math.log(1.001)
        needed = exponent + math.log(before / after) / math.log(place)
        if abs(exponent) > 0.01 and abs(needed - round(needed, 1)) < 0.002:
            actual = format_number(exponent, 3)
            fix += f", or if its exponent of {name} were {needed:.1f} and not {actual}"
    return fix
