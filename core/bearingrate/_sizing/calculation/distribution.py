"""A life rule that finds the load on each rolling element, read by the names of its steps."""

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
_BY_ELEMENT = {
    "element_loads": (ELEMENT_LOAD, "N"),
    "element_angles": (ELEMENT_ANGLE, "deg"),
    "element_stresses": (ELEMENT_STRESS, "MPa"),
}


def has_element_loads(rule: Rule | None, bearing_type: str) -> bool:
    if rule is None or bearing_type not in rule.types:
        return False
    return REFERENCE_LOAD in program_for(rule, bearing_type).lines


def has_stress_safety(rule: Rule | None, bearing_type: str) -> bool:
    """Whether a life rule also gives a static safety, by the greatest contact stress."""
    if rule is None or not has_element_loads(rule, bearing_type):
        return False
    return STRESS_SAFETY in program_for(rule, bearing_type).lines


def _count(trace: Trace, name: str) -> int:
    """The most that any cell has."""
    return int(np.nan_to_num(trace[name], nan=1).max())


def _in_front(count: int) -> Column:
    return np.arange(1.0, count + 1)[:, None, None]


def has_steps(trace: Trace, *names: str) -> bool:
    """Whether the rule has all these named steps, each with the arguments that it should have."""
    program, series = trace.program, trace.program.series
    arguments = dict.fromkeys((*program.lines, *program.inputs, *program.parameters), 0)
    arguments |= {name: len(step.arguments) for name, step in series.items()}
    return all(arguments.get(name) == ARGUMENTS_OF[name] for name in names)


class DamageParts:
    """The rows or laminae whose lives are modified one by one; or the whole, if it names none.

    `loads` has an axis of parts in front of a column's two.
    """

    def __init__(self, trace: Trace) -> None:
        self.loads: Any = trace[REFERENCE_LOAD] * np.ones((1, 1, 1))
        self._damage: Any = np.ones((1, 1, 1))
        self._slope: Any = 1
        unit = trace.program.variable(REFERENCE_LOAD).unit
        if has_steps(trace, PARTS, SLOPE, PART_LOAD, PART_DAMAGE):
            number = _in_front(_count(trace, PARTS))
            self._damage = np.where(number <= trace[PARTS], trace.at(PART_DAMAGE, number), 0)
            self.loads, self._slope = trace.at(PART_LOAD, number), trace[SLOPE]
            unit = trace.program.series[PART_LOAD].unit
        self.loads = self.loads * units.factor(unit, "N")

    def modify(self, factor: Column) -> Column:
        """Put a factor on each part's life, and give the one that the whole life gains by it."""
        with np.errstate(all="ignore"):
            before = self._damage
            self._damage = np.where(before == 0, 0, before * factor**-self._slope)
            gain: Column = (before.sum(axis=0) / self._damage.sum(axis=0)) ** (1 / self._slope)
        return gain


def _in_unit(own: str, wanted: str, force: str) -> float:
    return units.factor(own, {"N": force, "N*mm": units.moment_of(force)}.get(wanted, wanted))


def heaviest(trace: Trace) -> Column:
    """What tells the step of a duty cycle for which the elements are shown."""
    return trace[GREATEST_LOAD if has_steps(trace, GREATEST_LOAD) else REFERENCE_LOAD]


def figures_of(trace: Trace, unit: str) -> dict[str, Column]:
    """The figures that a cell has one of, by their names in a result, with forces in `unit`."""
    program = trace.program
    return {
        key: trace[name] * _in_unit(program.variable(name).unit, wanted, unit)
        for key, (name, wanted) in _FIGURES.items()
        if name in program.lines and not program.confidential
    }


class ElementResults:
    """What a result shows of the elements and the rings, with forces in `unit`."""

    def __init__(self, trace: Trace, unit: str) -> None:
        self._trace, self._figures, self._elements = trace, figures_of(trace, unit), {}
        program, shown = trace.program, not trace.program.confidential
        for key, (name, wanted) in _BY_ELEMENT.items():
            if shown and has_steps(trace, ELEMENTS, ROWS, name):
                scale = _in_unit(program.series[name].unit, wanted, unit)
                number = _in_front(_count(trace, ELEMENTS))
                rows = range(1, _count(trace, ROWS) + 1)
                self._elements[key] = [trace.at(name, number, m) * scale + 0 * number for m in rows]
        axes = range(1, len(STIFFNESS_AXES) + 1) if shown and has_steps(trace, STIFFNESS) else ()
        self._stiffness = [[trace.at(STIFFNESS, a, b) for b in axes] for a in axes]

    def at(self, where: tuple[int, int]) -> dict[str, Any]:
        """By their names in a result. The elements are listed row after row."""
        found = {key: value_at(column, where) + 0.0 for key, column in self._figures.items()}
        found = {key: value for key, value in found.items() if np.isfinite(value)}
        for key, rows in self._elements.items():
            if np.isfinite(values := tuple(self._of_elements(rows, where))).all():
                found[key] = values
        matrix = tuple(
            tuple(value_at(each, where) + 0.0 for each in row) for row in self._stiffness
        )
        if matrix and np.isfinite(matrix).all():
            found |= {"stiffness": matrix, "stiffness_axes": STIFFNESS_AXES}
        return found

    def _of_elements(self, rows: list[Column], where: tuple[int, int]) -> Iterator[float]:
        count, used = (
            np.nan_to_num(value_at(self._trace[name], where)) for name in (ELEMENTS, ROWS)
        )
        return (value_at(each, where) for row in rows[: int(used)] for each in row[: int(count)])
