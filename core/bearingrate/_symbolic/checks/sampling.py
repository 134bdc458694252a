"""Seeded samples of plausible bearings that lie inside a formula's limits.

The checks of behaviour and of branches test a formula on a `Sample`, and the algebra tools test
their answers on one. A column is a numpy array with a value for each sampled bearing (a row).
A trace is one evaluation of a formula on such columns, which keeps the value of every step.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from bearingrate._kernel.engine.batch import input_column
from bearingrate._kernel.engine.column import Column, Mask
from bearingrate._kernel.engine.evaluation import trace_of
from bearingrate._kernel.engine.numeric import rows_in_all, rows_in_any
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

from .region import input_range

MAX_DIAMETER_RATIO = 0.4
"""Element over pitch diameter. The widest of ISO 281's tables ends here."""
_MOST_GENERATIONS = 25
_SHARE_WITHOUT_THRUST = 0.1  # of the rows, as some types carry none
# The range of each field of a duty, and of what follows from it, in the field's own unit.
_DUTY_RANGES = {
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


class _SamplingEffort(NamedTuple):
    """How large a sample is made."""

    rows: int  # drawn in each generation
    enough: int  # rows inside the limits, at which the search stops
    slimmest: float  # the least element diameter over pitch diameter, which bounds the count


_USUAL_EFFORT = _SamplingEffort(rows=3000, enough=400, slimmest=0.005)
# A formula with a term for each element or lamina is slow to evaluate.
_PER_ELEMENT_EFFORT = _SamplingEffort(rows=120, enough=20, slimmest=0.1)

Draws = Mapping[str, Column]
"""Uniform random columns from 0 to 1 by name, from which every value is made.

A column is drawn when it is first read, so the order of the reads decides the sample.
"""


def _log_uniform(draw: Column, low: float, high: float) -> Column:
    """Return values from `low` to `high`, spread evenly on a logarithmic scale."""
    return low * (high / low) ** draw


def _choose(draw: Column, values: list[float]) -> Column:
    """Return one of the `values` in each row."""
    return np.array(values, dtype=float).take((draw * len(values)).astype(int))


def _type_codes(types: Iterable[str]) -> list[float]:
    return [BEARING_TYPES.index(name) for name in types]


def _bearing_fields(draws: Draws, types: tuple[str, ...], slimmest: float) -> dict[str, Column]:
    """Return fields that agree with each other as those of a real bearing do, over a wide range."""
    type_code = _choose(draws["type"], _type_codes(types or BEARING_TYPES))
    thrust_angle = np.minimum(90, np.round(45 + 70 * draws["angle"]))
    angle = np.round(5 + 40 * draws["angle"])
    angle = np.where(np.isin(type_code, _type_codes(THRUST)), thrust_angle, angle)
    angle = np.where(np.isin(type_code, _type_codes(STRAIGHT)), 0, angle)
    element = _log_uniform(draws["element"], 0.5, 300)
    pitch = element / _log_uniform(draws["ratio"], slimmest, MAX_DIAMETER_RATIO)
    count = np.floor((0.3 + 0.7 * draws["fill"]) * np.pi / np.arcsin(element / pitch))
    section = element * (1.2 + 1.2 * draws["section"])
    length = element * _log_uniform(draws["length"], 0.4, 12)
    arrangement = _choose(draws["set"], [0, 0, 0, 0, 0, 1, 2, 3])
    rating = 50 * element**1.8 * count ** (2 / 3) * _log_uniform(draws["rating"], 0.3, 3)
    return {
        "type": type_code,
        "contact_angle": angle,
        "element_diameter": element,
        "pitch_diameter": pitch,
        "elements_per_row": np.maximum(count, 3),
        "rows": _choose(draws["rows"], [1, 1, 1, 1, 2, 2, 2, 4]),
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
        "speed": _log_uniform(draws["speed"], 1, 30_000),
        "life": _log_uniform(draws["life"], 1e5, 1e10),
        "catalogue_rating": rating,
        "static_rating": 0.6 * rating,
        "fatigue_limit": 0.03 * rating,
    }


def _duty_column(draws: Draws, field: str) -> Column:
    """Return values for one field of a duty. A range of over a decade is spread logarithmically."""
    low, high = _DUTY_RANGES[field]
    draw = draws[field]
    values = _log_uniform(draw, low, high) if 0 < 10 * low < high else low + draw * (high - low)
    if field == "axial":
        return np.where(draw < _SHARE_WITHOUT_THRUST, 0, values)
    return values


def _declared_values(formula: Formula, program: Program, variable: Variable) -> list[float]:
    """Return the values that the declaration gives a symbol: in limits, default and examples."""
    values = [
        requirement.bound.constant
        for limit in program.limits
        for requirement in limit.requirements
        if requirement.subject.expression == variable.symbol
        and requirement.bound.constant is not None
    ]
    in_examples = (example.inputs.get(variable.name) for example in formula.examples)
    for value in (variable.default, *in_examples):
        if value is not None:
            with suppress(InputError):
                values.append(variable.read(value))
    return [value for value in values if value > 0 or variable.sign != "positive"]


def _symbol_column(draws: Draws, variable: Variable, declared_values: list[float]) -> Column:
    """Return values for a symbol that is no sampled field, spread around its declared values.

    A quarter of the rows take a declared value exactly.
    """
    draw = draws[f"symbol {variable.name}"]
    if variable.choices:
        return _choose(draw, list(range(len(variable.choices))))
    sizes = [abs(value) for value in declared_values if value] or [0.03, 300]
    values = _log_uniform(draw, min(sizes) / 3, max(sizes) * 3)
    values = np.minimum(values, {"deg": 89.0, "rad": 1.55}.get(variable.unit, np.inf))
    takes_declared = draws[f"anchor {variable.name}"] < 0.25
    domain = input_range(variable)
    if domain.low < 0:
        negative = (draws[f"sign {variable.name}"] < 0.3) & (-values > domain.low)
        values = np.where(negative, -values, values)
    if declared_values:
        values = np.where(takes_declared, _choose(draw, declared_values), values)
    return np.clip(np.ceil(values), domain.low, domain.high) if domain.whole else values


def _breed(draws: dict[str, Column], broken_limits: Column, random: np.random.Generator) -> None:
    """Replace the draws by copies of the rows that break fewest limits, with a fifth drawn anew."""
    size = len(broken_limits)
    parents = random.choice(np.flatnonzero(broken_limits == broken_limits.min()), size)
    for name, draw in draws.items():
        is_new = random.random(size) < 0.2
        draws[name] = np.where(is_new, random.random(size), draw[parents])


class Sample:
    """Bearings that are inside every limit of one case, and the formula evaluated on them.

    `columns` has their values by symbol, and `trace` the evaluation. `size` is the number of rows,
    which is 0 if none was found. `result` names the step that is the formula's result, if any.
    """

    def __init__(self, formula: Formula, program: Program) -> None:
        self.program = program
        self.result = result_step(formula) or ""
        self._effort = effort = _PER_ELEMENT_EFFORT if program.series else _USUAL_EFFORT
        self._declared_values = {
            name: _declared_values(formula, program, variable)
            for name, variable in program.inputs.items()
        }
        random = np.random.default_rng(SEED)
        draws: dict[str, Column] = defaultdict(lambda: random.random(effort.rows))
        # Optional inputs are left out of the sample: their columns are NaN.
        self._left_out = [name for name, variable in program.inputs.items() if variable.optional]
        if not self.result and isinstance(formula, Rule):
            # A rule of limits alone may have nothing to judge without its optional inputs.
            trace = trace_of(program, self._columns_from(draws))
            if not all(rows_in_any(trace.verdict(limit)).any() for limit in program.limits):
                self._left_out = []
        for _ in range(_MOST_GENERATIONS):
            columns = self._columns_from(draws)
            trace = trace_of(program, columns)
            broken_limits = np.zeros(effort.rows)
            for limit in program.limits:
                holds, _fails = trace.verdict(limit)
                broken_limits += ~holds
            if (broken_limits == 0).sum() >= effort.enough:
                break
            _breed(draws, broken_limits, random)
        rows = np.flatnonzero(broken_limits == 0)[: 3 * effort.enough]
        self.size = len(rows)
        self.columns = {name: column[rows] for name, column in columns.items()}
        self.trace = trace_of(program, self.columns)

    def _columns_from(self, draws: Draws) -> dict[str, Column]:
        """Return a column for each input and parameter.

        A numeric parameter keeps its default, or is 1 if it has none.
        """
        fields = _bearing_fields(draws, self.program.applies_to, self._effort.slimmest)
        columns = {}
        for name, variable in self.program.inputs.items():
            if variable.field in fields:
                columns[name] = input_column(fields, variable)
            else:
                columns[name] = _symbol_column(draws, variable, self._declared_values[name])
        for name, variable in self.program.inputs.items():
            if variable.field in _DUTY_RANGES:
                field = str(variable.field)
                columns[name] = input_column({field: _duty_column(draws, field)}, variable)
        columns |= {name: np.full(self._effort.rows, np.nan) for name in self._left_out}
        for name, parameter in self.program.parameters.items():
            if parameter.choices:
                columns[name] = _symbol_column(draws, parameter, [])
            else:
                default = 1 if parameter.default is None else parameter.read(parameter.default)
                columns[name] = np.full(self._effort.rows, float(default))
        return columns

    def fix(self, values: Mapping[str, float]) -> None:
        """Change the sample, so that each of these symbols has one value in every row.

        The rows are not tested against the limits again.
        """
        self.columns |= {name: np.full(self.size, value) for name, value in values.items()}
        self.trace = trace_of(self.program, self.columns)

    def trace_with(self, name: str, column: Column) -> Trace:
        """Return the trace with other values of one input, in every symbol for the same field."""
        return trace_of(self.program, with_input_changed(self.program, self.columns, name, column))

    def local_exponent(self, name: str, step: str) -> Column:
        """Return d ln(step) / d ln(input) in each row; NaN if a small change leaves the limits."""
        nudge = 1e-6
        before = self.trace[step]
        nudged = self.trace_with(name, self.columns[name] * (1 + nudge))
        with np.errstate(all="ignore"):
            exponent = np.log(nudged[step] / before) / np.log1p(nudge)
        # A row on the edge of a branch shows its jump, which is for the check of branches.
        is_usable = rows_inside_limits(nudged) & (abs(exponent) < 1e3)
        return np.where(is_usable, exponent, np.full(self.size, np.nan))


def with_input_changed(
    program: Program, columns: Mapping[str, Column], name: str, column: Column
) -> dict[str, Column]:
    """Return the columns with new values for one symbol, and for any other of the same field."""
    variable = program.variable(name)
    changed = {**columns, name: column}
    for other in program.inputs.values():
        if variable.field in FIELDS and other.field == variable.field and other is not variable:
            changed[other.name] = units.convert(column, variable.unit, other.unit)
    return changed


def rows_inside_limits(trace: Trace) -> Mask:
    """Return the rows in which every limit is known to hold."""
    verdicts = (trace.verdict(limit) for limit in trace.program.limits)
    return rows_in_all([holds for holds, _fails in verdicts])


def inputs_text(trace: Trace, step: str, row: int) -> str:
    """Return the inputs that a step depends on in one row, as text like `d = 5 mm, Z = 12`."""
    return ", ".join(
        f"{variable.name} = {variable.show(value_at(trace[variable.name], row))}"
        for variable in trace.program.inputs_of(trace.program.lines[step].needs)
        if not variable.optional
    )
