"""Read the results of a life rule that finds the load on each rolling element.

`iso16281` is such a rule. The core knows nothing of its mechanics, and finds each result by the
name of a step (see `named_steps`) in the rule's trace, which holds the values of its steps. `chain`
uses this module to apply life factors, and `life`, `columns` and `pictures` to show the elements.

The reference load is the equivalent load that gives the same life by the load-life law. A lamina is
a thin slice of a roller.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bearingrate._kernel.engine.column import Column
from bearingrate._kernel.engine.trace import Trace, value_at
from bearingrate._kernel.quantities import units
from bearingrate._kernel.rules.formula import program_for
from bearingrate._kernel.rules.named_steps import (
    ARGUMENTS_OF,
    AXIAL_SHIFT,
    ELEMENT_ANGLE,
    ELEMENT_LOAD,
    ELEMENT_STRESS,
    ELEMENTS,
    GREATEST_LOAD,
    GREATEST_STRESS,
    PART_DAMAGE,
    PART_LOAD,
    PARTS,
    RADIAL_SHIFT,
    REACTION_MOMENT,
    REFERENCE_LOAD,
    ROWS,
    SLOPE,
    STIFFNESS,
    STRESS_SAFETY,
    TILT,
)
from bearingrate._kernel.rules.rule import Rule

STIFFNESS_AXES = (
    "shift along the radial load, mm",
    "radial shift across it, mm",
    "axial shift, mm",
    "tilt in the plane of the radial load, rad",
    "tilt across that plane, rad",
)
# A result's figures, each with its step and its unit; "N" and "N*mm" become the report's own.
_FIGURES = {
    "greatest_element_load": (GREATEST_LOAD, "N"),
    "greatest_stress": (GREATEST_STRESS, "MPa"),
    "radial_shift": (RADIAL_SHIFT, "mm"),
    "axial_shift": (AXIAL_SHIFT, "mm"),
    "tilt": (TILT, "mrad"),
    "reaction_moment": (REACTION_MOMENT, "N*mm"),
}
# The same for the figures that have a value for each element.
_BY_ELEMENT = {
    "element_loads": (ELEMENT_LOAD, "N"),
    "element_angles": (ELEMENT_ANGLE, "deg"),
    "element_stresses": (ELEMENT_STRESS, "MPa"),
}


def has_element_loads(rule: Rule | None, bearing_type: str) -> bool:
    """Return whether a life rule finds the load on each element of this type of bearing."""
    if rule is None or bearing_type not in rule.types:
        return False
    return REFERENCE_LOAD in program_for(rule, bearing_type).lines


def has_stress_safety(rule: Rule | None, bearing_type: str) -> bool:
    """Return whether a life rule also gives a static safety, by the greatest contact stress."""
    if rule is None or not has_element_loads(rule, bearing_type):
        return False
    return STRESS_SAFETY in program_for(rule, bearing_type).lines


def _greatest_count(trace: Trace, name: str) -> int:
    """Return the greatest value in any cell of a step that counts something, such as rows."""
    return int(np.nan_to_num(trace[name], nan=1).max())


def _numbers_on_new_axis(count: int) -> Column:
    """Return the numbers from 1 to `count`, on a third axis in front of a column's two."""
    return np.arange(1.0, count + 1)[:, None, None]


def has_steps(trace: Trace, *names: str) -> bool:
    """Return whether the rule has all these steps, each with the right number of arguments."""
    program, series = trace.program, trace.program.series
    arguments = dict.fromkeys((*program.lines, *program.inputs, *program.parameters), 0)
    arguments |= {name: len(step.arguments) for name, step in series.items()}
    return all(arguments.get(name) == ARGUMENTS_OF[name] for name in names)


class DamageParts:
    """The parts of a bearing, its rows or laminae, whose lives are modified one by one.

    If the rule names no parts, the whole bearing is one. `loads` has each part's load in N, on an
    axis in front of a column's two.
    """

    def __init__(self, trace: Trace) -> None:
        self.loads: Any = trace[REFERENCE_LOAD] * np.ones((1, 1, 1))
        self._damage: Any = np.ones((1, 1, 1))
        self._slope: Any = 1
        unit = trace.program.variable(REFERENCE_LOAD).unit
        if has_steps(trace, PARTS, SLOPE, PART_LOAD, PART_DAMAGE):
            number = _numbers_on_new_axis(_greatest_count(trace, PARTS))
            self._damage = np.where(number <= trace[PARTS], trace.at(PART_DAMAGE, number), 0)
            self.loads, self._slope = trace.at(PART_LOAD, number), trace[SLOPE]
            unit = trace.program.series[PART_LOAD].unit
        self.loads = self.loads * units.factor(unit, "N")

    def modify(self, factor: Column) -> Column:
        """Multiply each part's life by its factor. Return the factor that the whole life gains.

        The parts keep their new lives, so a second call starts from the result of the first.
        """
        with np.errstate(all="ignore"):
            before = self._damage
            self._damage = np.where(before == 0, 0, before * factor**-self._slope)
            gain: Column = (before.sum(axis=0) / self._damage.sum(axis=0)) ** (1 / self._slope)
        return gain


def _unit_factor(step_unit: str, wanted: str, force_unit: str) -> float:
    """Return the factor from a step's unit to `wanted`. Forces and moments follow `force_unit`."""
    return units.factor(
        step_unit, {"N": force_unit, "N*mm": units.moment_of(force_unit)}.get(wanted, wanted)
    )


def heaviest_load(trace: Trace) -> Column:
    """Return the greatest load on an element, or the reference load if the rule has no such step.

    The elements are shown for the duty step in which this is greatest.
    """
    return trace[GREATEST_LOAD if has_steps(trace, GREATEST_LOAD) else REFERENCE_LOAD]


def figures_of(trace: Trace, unit: str) -> dict[str, Column]:
    """Return the figures with one value for a cell, by their result names. Forces are in `unit`.

    A confidential rule gives none.
    """
    program = trace.program
    return {
        key: trace[name] * _unit_factor(program.variable(name).unit, wanted, unit)
        for key, (name, wanted) in _FIGURES.items()
        if name in program.lines and not program.confidential
    }


class ElementResults:
    """The figures of the elements and the rings that a `Life` shows, with forces in `unit`."""

    def __init__(self, trace: Trace, unit: str) -> None:
        self._trace, self._figures, self._elements = trace, figures_of(trace, unit), {}
        program, shown = trace.program, not trace.program.confidential
        for key, (name, wanted) in _BY_ELEMENT.items():
            if shown and has_steps(trace, ELEMENTS, ROWS, name):
                scale = _unit_factor(program.series[name].unit, wanted, unit)
                number = _numbers_on_new_axis(_greatest_count(trace, ELEMENTS))
                rows = range(1, _greatest_count(trace, ROWS) + 1)
                # `0 * number` gives the axis of elements to a value that is the same for all.
                self._elements[key] = [
                    trace.at(name, number, row) * scale + 0 * number for row in rows
                ]
        self._stiffness: list[list[Column]] = []
        if shown and has_steps(trace, STIFFNESS):
            axes = range(1, len(STIFFNESS_AXES) + 1)
            self._stiffness = [[trace.at(STIFFNESS, i, j) for j in axes] for i in axes]

    def at(self, where: tuple[int, int]) -> dict[str, Any]:
        """Return the known figures of one cell, by their names in a `Life`.

        The elements are listed row after row. Adding 0.0 turns a negative zero into a plain one.
        """
        figures = {key: value_at(column, where) + 0.0 for key, column in self._figures.items()}
        figures = {key: value for key, value in figures.items() if np.isfinite(value)}
        for key, rows in self._elements.items():
            values = tuple(self._of_elements(rows, where))
            if np.isfinite(values).all():
                figures[key] = values
        matrix = tuple(
            tuple(value_at(entry, where) + 0.0 for entry in row) for row in self._stiffness
        )
        if matrix and np.isfinite(matrix).all():
            figures |= {"stiffness": matrix, "stiffness_axes": STIFFNESS_AXES}
        return figures

    def _of_elements(self, rows: list[Column], where: tuple[int, int]) -> Iterator[float]:
        """Yield the value for each element that the bearing of one cell really has."""
        element_count = int(np.nan_to_num(value_at(self._trace[ELEMENTS], where)))
        row_count = int(np.nan_to_num(value_at(self._trace[ROWS], where)))
        for row in rows[:row_count]:
            for element in row[:element_count]:
                yield value_at(element, where)
