"""Find the points at which a formula is likeliest to misbehave, for the checks in `trials`.

The search starts from a sample of plausible bearings, and moves one input at a time over a grid.
It then closes in on each break: a place where the formula may bend, jump or lose its value.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
import sympy
from numpy.typing import NDArray

from bearingrate._kernel.engine.bisection import bisect_where_false
from bearingrate._kernel.engine.column import Column, Mask
from bearingrate._kernel.engine.evaluation import trace_of
from bearingrate._kernel.engine.numeric import rows_in_any, verdict
from bearingrate._kernel.engine.trace import Trace
from bearingrate._kernel.model.bearing_types import BEARING_TYPES
from bearingrate._kernel.model.fields import BEARING_FIELDS, FIELDS
from bearingrate._kernel.quantities import units
from bearingrate._kernel.rules.binding import Bound, with_bodies
from bearingrate._kernel.rules.formula import program_for
from bearingrate._kernel.rules.geometry import POSSIBLE_GEOMETRY
from bearingrate._kernel.rules.sympy_types import Condition, Expr
from bearingrate._symbolic.checks.region import input_range
from bearingrate._symbolic.checks.sampling import (
    MAX_DIAMETER_RATIO,
    Sample,
    rows_inside_limits,
    with_input_changed,
)
from bearingrate._symbolic.proof.breaks import breaks_in
from bearingrate._symbolic.proof.search import SEED

NUDGE = 1e-6
"""The share by which an input is moved to get a point just beside another."""
_STARTS = 12
_MOST_CONSTANTS = 40
_MOST_CROSSINGS = 12  # of each break, along each input
# A grid has values around the formula's constants and the sample's values, and small whole numbers.
_AROUND_CONSTANTS = np.array([0.9, 0.999, 1, 1.001, 1.1])
_AROUND_SAMPLE = 10.0 ** np.linspace(-1, 1, 9)
_SMALL_WHOLE_NUMBERS = np.arange(13.0)

Columns = Mapping[str, Column]
RowNumbers = NDArray[np.intp]


class Crossing(NamedTuple):
    """A row in which the input `name` is as near as a float can be to a zero of `expression`."""

    row: int
    name: str
    expression: Expr


class _SignChanges(NamedTuple):
    """Rows in which `expression` changes its sign on the way to the next grid value of an input."""

    name: str  # of the input
    expression: Expr
    before: Columns  # the rows
    after: Column  # the input's next value in each


def _joined(parts: list[Columns]) -> dict[str, Column]:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _take_rows(columns: Columns, rows: RowNumbers) -> dict[str, Column]:
    return {name: column[rows] for name, column in columns.items()}


def _holds(trace: Trace, condition: Condition) -> Mask:
    with np.errstate(all="ignore"):
        holds, _fails = verdict(condition, trace.__getitem__)
    return holds


class FaultSearch:
    """Rows to check: first the sample's, and then those found by moving its inputs.

    All are possible bearings inside the limits. `trace` has the formula's values in each row.
    """

    def __init__(self, sample: Sample) -> None:
        self.program, self.result = sample.program, sample.result
        self._sample, self._random = sample, np.random.default_rng(SEED)
        lines = self.program.lines
        needs = lines[self.result].needs
        self._movable = [v for v in self.program.inputs_of(needs) if not (v.choices or v.optional)]
        if self.program.series:  # each point is slow to compute, so only the sample is used
            self._movable = []
        self._formulas = [lines[name].expression for name in (*needs, self.result) if name in lines]
        limits = [limit.condition for limit in self.program.limits]
        self._formulas_and_limits = [*self._formulas, *limits]
        self.columns = dict(sample.columns)
        self.crossings: list[Crossing] = []
        if self._movable:
            with np.errstate(all="ignore"):
                self._explore()
        self.size = len(next(iter(self.columns.values()))) if self.columns else sample.size
        self.trace = trace_of(self.program, self.columns)

    def changed(self, name: str, column: Column) -> Trace:
        """Return the formula's values in each row, with other values of one input."""
        return trace_of(self.program, with_input_changed(self.program, self.columns, name, column))

    def is_possible_with(self, name: str, column: Column) -> Mask:
        """Return which rows could still be bearings with other values of one input."""
        return self._is_possible(with_input_changed(self.program, self.columns, name, column))

    def same_branch(self, one: Trace, other: Trace) -> Mask:
        """Return the rows in which every `if` of the result takes the same branch in two runs."""
        differs = [_holds(one, c) != _holds(other, c) for c in self._branch_conditions]
        return ~rows_in_any(differs)

    @cached_property
    def _branch_conditions(self) -> set[Condition]:
        choices = (part for formula in self._formulas for part in formula.atoms(sympy.Piecewise))
        return {pair.args[1] for choice in choices for pair in choice.args}

    @cached_property
    def hides_branches(self) -> bool:
        """Whether an `if` stands inside a root or a sum, where `same_branch` cannot see it."""
        # The first item of `with_bodies` is the formula itself.
        bodies = (body for formula in self._formulas for body in [*with_bodies(formula)][1:])
        return any(body.has(sympy.Piecewise) for body in bodies)

    def _explore(self) -> None:
        """Add rows along the grid of each input, and at each break between its values."""
        starts = self._pick_starts(self.columns, np.arange(self._sample.size))
        # More starts are themselves moved points, to reach faults that need two inputs.
        moved_once = _joined([self._along_grid(starts, name) for name in self._grids])
        usable = np.flatnonzero(self._is_usable(moved_once))
        if usable.size:
            starts = _joined([starts, self._pick_starts(moved_once, usable)])
        sweeps = {name: self._along_grid(starts, name) for name in self._grids}
        for columns in sweeps.values():
            self._add_usable(columns)
        changes: list[_SignChanges] = []
        for name, columns in sweeps.items():
            changes += self._sign_changes(name, columns)
        if changes:
            self._add_crossings(changes)

    def _pick_starts(self, columns: Columns, rows: RowNumbers) -> Columns:
        """Return a few of these rows, at random."""
        return _take_rows(columns, self._random.permutation(rows)[:_STARTS])

    @cached_property
    def _grids(self) -> dict[str, Column]:
        """For each input that is moved, the values to try, in order."""
        bodies = (body for written in self._formulas_and_limits for body in with_bodies(written))
        numbers = sorted({abs(float(n)) for body in bodies for n in body.atoms(sympy.Rational)})
        constants = self._random.permutation(numbers)[:_MOST_CONSTANTS]
        near_constants = np.outer(constants, _AROUND_CONSTANTS).ravel()
        grids = {}
        for variable in self._movable:
            allowed, sampled = input_range(variable), abs(self.columns[variable.name])
            near_sample = np.outer(np.quantile(sampled, [0, 0.5, 1]), _AROUND_SAMPLE).ravel()
            sizes = np.concatenate([near_constants, near_sample, _SMALL_WHOLE_NUMBERS])
            values = np.concatenate([sizes, -sizes, [allowed.low, allowed.high]])
            if allowed.whole:
                values = np.concatenate([np.floor(values), np.ceil(values)])
            grids[variable.name] = np.unique(values[allowed.allows(values)])
        return grids

    def _along_grid(self, starts: Columns, name: str) -> Columns:
        """Return the first start with each grid value of one input, then the second, and so on."""
        grid, count = self._grids[name], len(starts[name])
        repeated = _take_rows(starts, np.repeat(np.arange(count), len(grid)))
        return with_input_changed(self.program, repeated, name, np.tile(grid, count))

    @cached_property
    def _breaks(self) -> list[Expr]:
        """The breaks of the formulas and the limits, and each sum that is raised to a power.

        Such a power can touch zero without a change of sign.
        """
        breaks = [break_ for written in self._formulas_and_limits for break_ in breaks_in(written)]
        powers = (power for formula in self._formulas for power in formula.atoms(sympy.Pow))
        breaks += sorted((power.base for power in powers if power.base.is_Add), key=str)
        return [break_ for break_ in dict.fromkeys(breaks) if not break_.has(Bound)]

    def _sign_changes(self, name: str, columns: Columns) -> Iterator[_SignChanges]:
        """Yield, for each break, some places where it changes its sign along an input's grid."""
        trace, values = trace_of(self.program, columns), columns[name]
        usable = self._is_usable(columns)
        # For each row but the last: whether it and the next belong to one start, and one is usable.
        same_start = np.arange(1, len(values)) % len(self._grids[name]) > 0
        worth_a_look = same_start & (usable[:-1] | usable[1:])
        for expression in self._breaks:
            signs = np.broadcast_to(np.sign(trace.value(expression)), values.shape)
            rows = np.flatnonzero((abs(np.diff(signs)) > 0) & worth_a_look)
            rows = self._random.permutation(rows)[:_MOST_CROSSINGS]
            if rows.size:
                yield _SignChanges(name, expression, _take_rows(columns, rows), values[rows + 1])

    def _add_crossings(self, changes: list[_SignChanges]) -> None:
        """Bisect all changes of sign at once, and add the rows at and beside each zero."""
        columns = _joined([change.before for change in changes])
        # For each row, the index in `changes` that it comes from.
        source = np.repeat(np.arange(len(changes)), [len(change.after) for change in changes])
        names = [change.name for change in changes]
        rows_moving = {name: np.array(names)[source] == name for name in dict.fromkeys(names)}

        def rows_at(values: Column) -> Columns:
            """Return the rows, each with its own input moved to its entry of `values`."""
            moved: Columns = columns
            for name, rows in rows_moving.items():
                moved = with_input_changed(
                    self.program, moved, name, np.where(rows, values, moved[name])
                )
            return moved

        def signs_at(values: Column) -> Column:
            """Return for each row the sign of its own expression."""
            trace = trace_of(self.program, rows_at(values))
            table = [np.broadcast_to(trace.value(c.expression), source.shape) for c in changes]
            signs: Column = np.sign(table)[source, np.arange(len(source))]
            return signs

        before = np.concatenate([change.before[change.name] for change in changes])
        after = np.concatenate([change.after for change in changes])
        signs_before = signs_at(before)
        _, just_after = bisect_where_false(
            lambda values: signs_at(values) == signs_before, before, after
        )
        zeros = np.array([float(f"{value:.12g}") for value in np.round(just_after, 12)])
        first_new_row = len(self.columns[names[0]])
        added = self._add_usable(rows_at(zeros))
        for row, index in enumerate(source[added], start=first_new_row):
            self.crossings.append(Crossing(row, changes[index].name, changes[index].expression))
        for near in (zeros * (1 - NUDGE), zeros * (1 + NUDGE), np.floor(zeros), np.ceil(zeros)):
            self._add_usable(rows_at(near))

    def _add_usable(self, columns: Columns) -> RowNumbers:
        """Add the usable rows of `columns` to the search, and return which they are."""
        rows = np.flatnonzero(self._is_usable(columns))
        self.columns = _joined([self.columns, _take_rows(columns, rows)])
        return rows

    def _is_usable(self, columns: Columns) -> Mask:
        """Return which rows are possible bearings, inside the limits and the inputs' ranges."""
        usable = rows_inside_limits(trace_of(self.program, columns)) & self._is_possible(columns)
        for variable in self._movable:
            usable = usable & input_range(variable).allows(columns[variable.name])
        return usable

    def _is_possible(self, columns: Columns) -> Mask:
        """Return which rows have sizes that could be those of a bearing."""
        fields = {
            v.field: units.convert(columns[name], v.unit, FIELDS[v.field].kind.unit)
            for name, v in self.program.inputs.items()
            if v.field and v.field in BEARING_FIELDS
        }
        geometry = program_for(POSSIBLE_GEOMETRY, (self.program.applies_to or BEARING_TYPES)[0])
        trace = trace_of(geometry, fields)
        too_bulky = trace["element_diameter"] > MAX_DIAMETER_RATIO * trace["pitch_diameter"]
        verdicts = (trace.verdict(limit) for limit in geometry.limits)
        return ~rows_in_any([too_bulky, *(fails for _, fails in verdicts)])
