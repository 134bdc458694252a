"""Points at which a formula is likeliest to break, found by moving one input of a sample."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import sympy
from numpy.typing import NDArray

from bearingrate._kernel.engine.column import Column, Mask
from bearingrate._kernel.engine.evaluation import trace_of
from bearingrate._kernel.engine.numeric import marked_in_any, verdict
from bearingrate._kernel.engine.trace import Trace
from bearingrate._kernel.model.bearing_types import BEARING_TYPES
from bearingrate._kernel.model.fields import BEARING_FIELDS, FIELDS
from bearingrate._kernel.quantities import units
from bearingrate._kernel.rules.binding import Bound, with_bodies
from bearingrate._kernel.rules.formula import program_for
from bearingrate._kernel.rules.geometry import POSSIBLE_GEOMETRY
from bearingrate._symbolic.checks.bisection import bisect_change
from bearingrate._symbolic.checks.region import domain_of
from bearingrate._symbolic.checks.sampling import BULKIEST, Sample, in_step, inside
from bearingrate._symbolic.proof.breaks import breaks_in
from bearingrate._symbolic.proof.search import SEED

NUDGE = 1e-6
_STARTS = 12
_MOST_CONSTANTS = 40
_MOST_CROSSINGS = 12  # of each break, along each input
_AROUND = np.array([0.9, 0.999, 1, 1.001, 1.1])
_WIDER = 10.0 ** np.linspace(-1, 1, 9)
_WHOLE = np.arange(13.0)

Columns = Mapping[str, Column]
Rows = NDArray[np.intp]


class Crossing(NamedTuple):
    """A row in which the input `name` is as near as a float can be to a zero of `expression`."""

    row: int
    name: str
    expression: Any


def _joined(parts: list[Columns]) -> dict[str, Column]:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _taken(columns: Columns, rows: Rows) -> dict[str, Column]:
    return {name: column[rows] for name, column in columns.items()}


def _holds(trace: Trace, condition: Any) -> Mask:
    with np.errstate(all="ignore"):
        return verdict(condition, trace.__getitem__)[0]


class Search:
    """The sample, and then the points found. All are possible bearings inside the limits."""

    def __init__(self, sample: Sample) -> None:
        self.program, self.result = sample.program, sample.result
        self._sample, self._random = sample, np.random.default_rng(SEED)
        needs = self.program.lines[self.result].needs
        self._moving = [v for v in self.program.inputs_of(needs) if not (v.choices or v.optional)]
        if self.program.series:  # each point is dear, so the sample must do
            self._moving = []
        lines = self.program.lines
        self._formulas = [lines[name].expression for name in (*needs, self.result) if name in lines]
        self._written = [*self._formulas, *(rule.condition for rule in self.program.limits)]
        self.columns, self.crossings = dict(sample.columns), list[Crossing]()
        if self._moving:
            with np.errstate(all="ignore"):
                self._explore()
        self.size = len(next(iter(self.columns.values()), np.empty(sample.size)))
        self.trace = trace_of(self.program, self.columns)

    def changed(self, name: str, column: Column) -> Trace:
        return trace_of(self.program, in_step(self.program, self.columns, name, column))

    def possible(self, name: str, column: Column) -> Mask:
        """The rows that could still be bearings with other values of one input."""
        return self._possible(in_step(self.program, self.columns, name, column))

    def same_branch(self, one: Trace, other: Trace) -> Mask:
        """The rows in which no `if` of the result turns between two runs."""
        turned = [_holds(one, c) != _holds(other, c) for c in self._conditions]
        return ~marked_in_any(turned)

    @cached_property
    def _conditions(self) -> set[Any]:
        parts = (part for formula in self._formulas for part in formula.atoms(sympy.Piecewise))
        return {pair.args[1] for part in parts for pair in part.args}

    @cached_property
    def hides_branches(self) -> bool:
        """Whether an `if` stands inside a root or a sum, where its turning cannot be seen."""
        bodies = (body for formula in self._formulas for body in [*with_bodies(formula)][1:])
        return any(body.has(sympy.Piecewise) for body in bodies)

    def _explore(self) -> None:
        """The second starts are themselves moved points, to reach faults that need two inputs."""
        starts = self._some(self.columns, np.arange(self._sample.size))
        first = _joined([self._along(starts, name)[0] for name in self._grids])
        if (rows := np.flatnonzero(self._admitted(first))).size:
            starts = _joined([starts, self._some(first, rows)])
        lines = {name: self._along(starts, name) for name in self._grids}
        for columns, _ in lines.values():
            self._keep(columns)
        brackets = [found for name, line in lines.items() for found in self._brackets(name, *line)]
        if brackets:
            self._close_in(brackets)

    def _some(self, columns: Columns, rows: Rows) -> Columns:
        return _taken(columns, self._random.permutation(rows)[:_STARTS])

    @cached_property
    def _grids(self) -> dict[str, Column]:
        """For each input, the values to try, in order."""
        bodies = (body for written in self._written for body in with_bodies(written))
        numbers = sorted({abs(float(n)) for body in bodies for n in body.atoms(sympy.Rational)})
        constants = self._random.permutation(numbers)[:_MOST_CONSTANTS]
        grids = {}
        for variable in self._moving:
            domain, sampled = domain_of(variable), abs(self.columns[variable.name])
            usual = np.outer(np.quantile(sampled, [0, 0.5, 1]), _WIDER)
            sizes = np.concatenate([np.outer(constants, _AROUND).ravel(), usual.ravel(), _WHOLE])
            values = np.concatenate([sizes, -sizes, [domain.low, domain.high]])
            if domain.whole:
                values = np.concatenate([np.floor(values), np.ceil(values)])
            grids[variable.name] = np.unique(values[np.isfinite(values) & domain.allows(values)])
        return grids

    def _along(self, starts: Columns, name: str) -> tuple[Columns, int]:
        """Each start with each value of one input, and the number of those values."""
        grid, count = self._grids[name], len(starts[name])
        repeated = _taken(starts, np.repeat(np.arange(count), len(grid)))
        return in_step(self.program, repeated, name, np.tile(grid, count)), len(grid)

    @cached_property
    def _breaks(self) -> list[Any]:
        """With the sums that are raised to a power, which can touch zero and keep their sign."""
        found = [each for written in self._written for each in breaks_in(written)]
        powers = (power for formula in self._formulas for power in formula.atoms(sympy.Pow))
        found += sorted((power.base for power in powers if power.base.is_Add), key=str)
        return [each for each in dict.fromkeys(found) if not each.has(Bound)]

    def _brackets(
        self, name: str, columns: Columns, length: int
    ) -> Iterator[tuple[str, Any, Columns, Column]]:
        """Where a break changes its sign: the rows before, and the input's values after."""
        trace, values = trace_of(self.program, columns), columns[name]
        admitted = self._admitted(columns)
        for expression in self._breaks:
            signs = np.broadcast_to(np.sign(trace.value(expression)), values.shape)
            turns = (abs(np.diff(signs)) > 0) & (np.arange(1, len(values)) % length > 0)
            rows = np.flatnonzero(turns & (admitted[:-1] | admitted[1:]))
            if (rows := self._random.permutation(rows)[:_MOST_CROSSINGS]).size:
                yield name, expression, _taken(columns, rows), values[rows + 1]

    def _close_in(self, brackets: list[tuple[str, Any, Columns, Column]]) -> None:
        """Bisect all the brackets at once, and keep the points at and beside each zero."""
        names, expressions, befores, afters = zip(*brackets, strict=True)
        columns = _joined([*befores])
        owner = np.repeat(np.arange(len(brackets)), [*map(len, afters)])
        moves = {name: np.array(names)[owner] == name for name in dict.fromkeys(names)}

        def at(values: Column) -> Columns:
            moved: Columns = columns
            for name, rows in moves.items():
                moved = in_step(self.program, moved, name, np.where(rows, values, moved[name]))
            return moved

        def signs(values: Column) -> Column:
            trace = trace_of(self.program, at(values))
            found = [np.broadcast_to(trace.value(each), owner.shape) for each in expressions]
            signed: Column = np.sign(found)[owner, np.arange(len(owner))]
            return signed

        low = np.concatenate([before[name] for name, before in zip(names, befores, strict=True)])
        _, high = bisect_change(signs, low, np.concatenate(afters))
        zeros = np.array([float(f"{value:.12g}") for value in np.round(high, 12)])
        offset = len(self.columns[names[0]])
        for row, each in enumerate(owner[self._keep(at(zeros))], start=offset):
            self.crossings.append(Crossing(row, names[each], expressions[each]))
        for near in (zeros * (1 - NUDGE), zeros * (1 + NUDGE), np.floor(zeros), np.ceil(zeros)):
            self._keep(at(near))

    def _keep(self, columns: Columns) -> Rows:
        rows = np.flatnonzero(self._admitted(columns))
        self.columns = _joined([self.columns, _taken(columns, rows)])
        return rows

    def _admitted(self, columns: Columns) -> Mask:
        admitted = inside(trace_of(self.program, columns)) & self._possible(columns)
        for variable in self._moving:
            admitted = admitted & domain_of(variable).allows(columns[variable.name])
        return admitted

    def _possible(self, columns: Columns) -> Mask:
        """The rows whose sizes could be those of a bearing."""
        fields = {
            v.field: units.convert(columns[name], v.unit, FIELDS[v.field].kind.unit)
            for name, v in self.program.inputs.items()
            if v.field and v.field in BEARING_FIELDS
        }
        geometry = program_for(POSSIBLE_GEOMETRY, (self.program.applies_to or BEARING_TYPES)[0])
        trace = trace_of(geometry, fields)
        bulky = trace["element_diameter"] > BULKIEST * trace["pitch_diameter"]
        return ~marked_in_any([bulky, *(trace.verdict(rule)[1] for rule in geometry.limits)])
