"""Seeded samples of plausible bearings that lie inside a formula's limits."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from bearingrate._kernel.engine.batch import input_column
from bearingrate._kernel.engine.column import Column, Mask
from bearingrate._kernel.engine.evaluation import trace_of
from bearingrate._kernel.engine.numeric import marked_in_all, marked_in_any
from bearingrate._kernel.engine.trace import Trace, value_at
from bearingrate._kernel.model.bearing_types import BEARING_TYPES, STRAIGHT, THRUST
from bearingrate._kernel.model.fields import FIELDS
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.rules.formula import Formula
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.rule import Rule, result_step
from bearingrate._kernel.rules.variable import Variable
from bearingrate._symbolic.proof.search import SEED

from .region import domain_of

BULKIEST = 0.4
"""Element over pitch diameter. The widest of ISO 281's tables ends here."""
_GENERATIONS = 25
_NO_THRUST = 0.1  # of the rows, as some types carry none
# The range of each field of a duty, and of what follows from it, in the field's own unit.
_DUTIES = {
    **dict.fromkeys(("radial", "axial", "equivalent_load", "static_load"), (1.0, 1e7)),
    **dict.fromkeys(("temperature", "temperature_a", "temperature_b"), (-40.0, 350.0)),
    **dict.fromkeys(
        ("viscosity", "viscosity_a", "viscosity_b", "required_viscosity"), (2.0, 2000.0)
    ),
    "moment": (10.0, 1e9),
    "dynamic_rating": (100.0, 1e7),
    "rating_life": (1e5, 1e11),
    "reliability": (40.0, 99.99),
    "contamination": (0.0, 1.0),
    "viscosity_ratio": (0.03, 10.0),
    "exponent": (3.0, 4.0),
    "axial_factor": (0.4, 5.0),
}


class _Effort(NamedTuple):
    """The `rows` that are drawn, how many inside the limits are `enough`, and the least gamma."""

    rows: int
    enough: int
    slimmest: float


_USUAL = _Effort(3000, 400, 0.005)
_BY_ELEMENT = _Effort(120, 20, 0.1)  # a formula with a term for each element or lamina is dear

Draws = Mapping[str, Column]
"""Uniform random columns by name, from which every value is made."""


def _between(draw: Column, low: float, high: float) -> Column:
    return low * (high / low) ** draw


def _among(draw: Column, values: list[float]) -> Column:
    return np.array(values, dtype=float).take((draw * len(values)).astype(int))


def _bearings(draws: Draws, types: tuple[str, ...], slimmest: float) -> dict[str, Column]:
    """Fields that agree with each other as those of a real bearing do, over a wide range."""
    kind = _among(draws["type"], [BEARING_TYPES.index(name) for name in types or BEARING_TYPES])
    straight, thrust = (np.isin(kind, [*map(BEARING_TYPES.index, t)]) for t in (STRAIGHT, THRUST))
    steep = np.minimum(90, np.round(45 + 70 * draws["angle"]))
    angle = np.where(straight, 0, np.where(thrust, steep, np.round(5 + 40 * draws["angle"])))
    element = _between(draws["element"], 0.5, 300)
    pitch = element / _between(draws["ratio"], slimmest, BULKIEST)
    count = np.floor((0.3 + 0.7 * draws["fill"]) * np.pi / np.arcsin(element / pitch))
    section = element * (1.2 + 1.2 * draws["section"])
    length = element * _between(draws["length"], 0.4, 12)
    arrangement = _among(draws["set"], [0, 0, 0, 0, 0, 1, 2, 3])
    rating = 50 * element**1.8 * count ** (2 / 3) * _between(draws["rating"], 0.3, 3)
    return {
        "type": kind,
        "contact_angle": angle,
        "element_diameter": element,
        "pitch_diameter": pitch,
        "elements_per_row": np.maximum(count, 3),
        "rows": _among(draws["rows"], [1, 1, 1, 1, 2, 2, 2, 4]),
        "roller_length": length,
        "width": 1.5 * np.maximum(length, element),
        "bore": pitch - section,
        "outside_diameter": pitch + section,
        "inner_race_diameter": pitch - element * np.cos(np.radians(angle)),
        "outer_race_diameter": pitch + element * np.cos(np.radians(angle)),
        "inner_groove_ratio": 0.505 + 0.055 * draws["inner"],
        "outer_groove_ratio": 0.505 + 0.055 * draws["outer"],
        "clearance": element * np.where(draws["play"] < 0.5, 0, 0.02 * (draws["play"] - 0.6)),
        "arrangement": arrangement,
        "bearings_in_set": np.where(arrangement == 0, 1.0, 2.0),
        "speed": _between(draws["speed"], 1, 30_000),
        "life": _between(draws["life"], 1e5, 1e10),
        "catalogue_rating": rating,
        "static_rating": 0.6 * rating,
        "fatigue_limit": 0.03 * rating,
    }


def _duty(draws: Draws, field: str) -> dict[str, Column]:
    low, high = _DUTIES[field]
    draw = draws[field]
    values = _between(draw, low, high) if 0 < 10 * low < high else low + draw * (high - low)
    return {field: np.where(draw < _NO_THRUST, 0, values) if field == "axial" else values}


def _anchors(formula: Formula, program: Program, variable: Variable) -> list[float]:
    """The values that the declaration itself gives a symbol, in examples and in limits."""
    found = [
        needed.bound.constant
        for rule in program.limits
        for needed in rule.requirements
        if needed.subject.expression == variable.symbol and needed.bound.constant is not None
    ]
    for value in (variable.default, *(e.inputs.get(variable.name) for e in formula.examples)):
        if value is not None:
            with suppress(InputError):
                found.append(variable.read(value))
    return [value for value in found if value > 0 or variable.sign != "positive"]


def _free(draws: Draws, variable: Variable, anchors: list[float]) -> Column:
    draw = draws[f"symbol {variable.name}"]
    if variable.choices:
        return _among(draw, list(range(len(variable.choices))))
    sizes = [abs(value) for value in anchors if value] or [0.03, 300]
    spread = _between(draw, min(sizes) / 3, max(sizes) * 3)
    spread = np.minimum(spread, {"deg": 89.0, "rad": 1.55}.get(variable.unit, np.inf))
    exact, domain = draws[f"anchor {variable.name}"] < 0.25, domain_of(variable)
    if domain.low < 0:
        negative = (draws[f"sign {variable.name}"] < 0.3) & (-spread > domain.low)
        spread = np.where(negative, -spread, spread)
    values = np.where(exact, _among(draw, anchors), spread) if anchors else spread
    return np.clip(np.ceil(values), domain.low, domain.high) if domain.whole else values


class Sample:
    """Columns by symbol, of rows inside every limit of a case. `size` is 0 if none was found."""

    def __init__(self, formula: Formula, program: Program) -> None:
        self.program, self.result = program, result_step(formula) or ""
        self._effort = _BY_ELEMENT if program.series else _USUAL
        random, (size, enough, _) = np.random.default_rng(SEED), self._effort
        draws: dict[str, Column] = defaultdict(lambda: random.random(size))
        anchors = {name: _anchors(formula, program, v) for name, v in program.inputs.items()}
        # A rule of limits alone may have nothing to judge without its optional inputs.
        self._absent = [name for name, variable in program.inputs.items() if variable.optional]
        if not self.result and isinstance(formula, Rule):
            trace = trace_of(program, self._columns(draws, anchors))
            if not all(marked_in_any(trace.verdict(rule)).any() for rule in program.limits):
                self._absent = []
        for _ in range(_GENERATIONS):
            columns = self._columns(draws, anchors)
            trace = trace_of(program, columns)
            broken = np.zeros(size) + sum(~trace.verdict(rule)[0] for rule in program.limits)
            if (broken == 0).sum() >= enough:
                break
            # Breed from the rows that break the fewest limits.
            parents = random.choice(np.flatnonzero(broken == broken.min()), size)
            for name, draw in draws.items():
                fresh = random.random(size) < 0.2
                draws[name] = np.where(fresh, random.random(size), draw[parents])
        rows = np.flatnonzero(broken == 0)[: 3 * enough]
        self.size = len(rows)
        self.columns = {name: column[rows] for name, column in columns.items()}
        self.trace = trace_of(program, self.columns)

    def _columns(self, draws: Draws, anchors: Mapping[str, list[float]]) -> dict[str, Column]:
        fields = _bearings(draws, self.program.applies_to, self._effort.slimmest)
        columns = {
            name: input_column(fields, v) if v.field in fields else _free(draws, v, anchors[name])
            for name, v in self.program.inputs.items()
        }
        for name, variable in self.program.inputs.items():
            if variable.field in _DUTIES:
                columns[name] = input_column(_duty(draws, str(variable.field)), variable)
        columns |= {name: np.full(self._effort.rows, np.nan) for name in self._absent}
        for name, parameter in self.program.parameters.items():
            if parameter.choices:
                columns[name] = _free(draws, parameter, [])
            else:
                default = 1 if parameter.default is None else parameter.read(parameter.default)
                columns[name] = np.full(self._effort.rows, float(default))
        return columns

    def fix(self, values: Mapping[str, float]) -> None:
        """Give some symbols one value in every row."""
        self.columns |= {name: np.full(self.size, value) for name, value in values.items()}
        self.trace = trace_of(self.program, self.columns)

    def changed(self, name: str, column: Column) -> Trace:
        """The sample with other values of one input, in every symbol that stands for its field."""
        return trace_of(self.program, in_step(self.program, self.columns, name, column))

    def local_exponent(self, name: str, step: str) -> Column:
        """d ln(step) / d ln(input) in each row; NaN where that small change leaves the limits."""
        before, nudge = self.trace[step], 1e-6
        nudged = self.changed(name, self.columns[name] * (1 + nudge))
        with np.errstate(all="ignore"):
            exponent = np.log(nudged[step] / before) / np.log1p(nudge)
        # A row on the edge of a branch shows its jump, which is for the check of branches.
        return np.where(
            inside(nudged) & (abs(exponent) < 1e3), exponent, np.full(self.size, np.nan)
        )


def in_step(
    program: Program, columns: Mapping[str, Column], name: str, column: Column
) -> dict[str, Column]:
    """Columns with new values for one symbol, and for each other that stands for its field."""
    variable, changed = program.variable(name), {**columns, name: column}
    for other in program.inputs.values():
        if variable.field in FIELDS and other.field == variable.field and other is not variable:
            changed[other.name] = units.convert(column, variable.unit, other.unit)
    return changed


def inside(trace: Trace) -> Mask:
    return marked_in_all([trace.verdict(rule)[0] for rule in trace.program.limits])


def point(trace: Trace, step: str, row: int) -> str:
    """The inputs that a step depends on, in one row."""
    inputs = trace.program.inputs_of(trace.program.lines[step].needs)
    return ", ".join(
        f"{v.name} = {v.show(value_at(trace[v.name], row))}" for v in inputs if not v.optional
    )
