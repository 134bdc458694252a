"""Whether the branches of a piecewise formula meet."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import sympy

from bearingrate._kernel.engine import numeric
from bearingrate._kernel.engine.column import Column, Mask
from bearingrate._kernel.engine.trace import Trace, value_at
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.binding import Bound, with_bodies
from bearingrate._kernel.rules.program import Line
from bearingrate._kernel.rules.sympy_text import formula_text
from bearingrate._symbolic.proof.verdict import CheckResult, NamedCheck, weakest

from .bisection import bisect_change
from .region import domain_of
from .sampling import Sample, inside, point

# Published constants are rounded, so branches this close count as meeting.
GAP = 0.005
_FACTORS = [10 ** (sign * size / 4) for size in (*range(1, 17), 24, 36) for sign in (1, -1)]


def branch_trials(sample: Sample, results: list[str]) -> Iterator[NamedCheck]:
    lines, seen = sample.program.lines, set[Any]()
    for name, line in lines.items():
        parts = (p for body in with_bodies(line.expression) for p in body.atoms(sympy.Piecewise))
        conditions = (pair.args[1] for part in parts for pair in part.args)
        edges = {
            edge for c in conditions for edge in c.atoms(sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge)
        }
        affected = [result for result in results if name in (result, *lines[result].needs)]
        if affected and (edges := edges - seen):
            seen |= edges
            yield f"branches:{name}", partial(_meet, sample, line, sorted(edges, key=str), affected)


def _meet(sample: Sample, line: Line, edges: list[Any], results: list[str]) -> CheckResult:
    found, unreached = [], []
    for edge in edges:
        across = [_across(sample, line, edge, result) for result in results]
        found += [finding for finding in across if finding]
        if not any(across):
            unreached.append(formula_text(edge))
    never = f"no sampled bearing inside the limits crosses {' or '.join(unreached)}"
    if not found:
        return CheckResult("supported", never)
    finding = weakest(found)
    if unreached and finding.verdict == "supported":
        return CheckResult("supported", f"{finding.detail}; {never}")
    return finding


def _across(sample: Sample, line: Line, edge: Any, result: str) -> CheckResult | None:
    """Move one input to either side of where a condition turns, and compare the two results."""
    if edge.has(Bound):
        where = f"{formula_text(edge)} turns inside a root or a sum"
        return CheckResult("undecided", f"{where}, where its branches cannot be compared")
    program, lines = sample.program, sample.program.lines
    names = sorted(symbol.name for symbol in edge.free_symbols)
    needs = [n for name in names for n in (lines[name].needs if name in lines else [name])]
    for variable in program.inputs_of(needs):
        if variable.choices:
            continue
        turns, near, far = _turning_point(sample, variable.name, edge)
        low, high = (sample.changed(variable.name, f(near, far)) for f in (np.minimum, np.maximum))
        with np.errstate(all="ignore"):
            size = np.maximum(abs(low[result]), abs(high[result]))
            jump = np.where(
                turns & (inside(low) | inside(high)), abs(high[result] - low[result]) / size, np.nan
            )
        if np.isnan(jump).all():
            continue
        row = int(np.nanargmax(jump))
        if jump[row] <= GAP:
            within = format_number(max(100 * jump[row], 1e-4), 1)
            return CheckResult(
                "supported", f"they meet within {within} % where {formula_text(edge)} turns"
            )
        before, after = value_at(low[result], row), value_at(high[result], row)
        return CheckResult(
            "refuted",
            f"{result} jumps from {format_number(before)} to {format_number(after)} "
            f"({format_number(100 * abs(after / before - 1), 3) if before else 'over 100'} %) where "
            f"{formula_text(edge)} turns, at {point(low, result, row)}"
            + _mend(sample, line, variable.name, low, high, row),
        )
    return None


def _turning_point(sample: Sample, name: str, edge: Any) -> tuple[Mask, Column, Column]:
    """The rows in which the condition turns, and values of the input just on each side."""

    def holds(values: Column) -> Mask:
        with np.errstate(all="ignore"):
            return numeric.verdict(edge, sample.changed(name, values).__getitem__)[0]

    near = far = sample.columns[name]
    start, turns = holds(near), np.zeros(sample.size, dtype=bool)
    domain = domain_of(sample.program.variable(name))
    for factor in [*_FACTORS, *(-each for each in _FACTORS if domain.low < 0)]:
        new = (holds(near * factor) != start) & ~turns
        far, turns = np.where(new, near * factor, far), turns | new
    if turns.any():
        near, far = bisect_change(holds, near, far)
    return turns, near, far


def _mend(sample: Sample, line: Line, name: str, low: Trace, high: Trace, row: int) -> str:
    """The change to the upper branch that would close the gap."""
    step = line.variable.name
    before, after, value = (
        value_at(low[step], row),
        value_at(high[step], row),
        value_at(high[name], row),
    )
    if not (before * after > 0 and value > 0):
        return ""
    mend = f"; {step} would be smooth if its upper branch were {format_number(before / after)} times as much"
    if abs(math.log(value)) > 0.1:
        beyond = value_at(sample.changed(name, high[name] * 1.001)[step], row)
        own = math.log(abs(beyond / after) or 1) / math.log(1.001)
        right = own + math.log(before / after) / math.log(value)
        if abs(own) > 0.01 and abs(right - round(right, 1)) < 0.002:
            mend += (
                f", or if its exponent of {name} were {right:.1f} and not {format_number(own, 3)}"
            )
    return mend
