"""The formulas of one calculation, run in turn, with their flags and assumptions gathered."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from attrs import evolve

from ..._engine.batch import Batch, batches
from ..._engine.evaluation import refuse_errors
from ..._engine.flags import Flag, flags_over_rows
from ..._engine.numeric import Column
from ..._engine.trace import UNKNOWN, Trace, cell
from ..._model.bearing import Bearing
from ..._model.fields import FIELDS
from ..._quantities import units
from ..._rules.formula import Formula, program_for
from ..._rules.variable import Variable


class Subject:
    """One bearing, with the geometry that follows from its fields."""

    def __init__(self, batch: Batch, row: int) -> None:
        self.batch, self.row = batch, row
        self.bearing: Bearing = batch.bearings[row]

    def value(self, field: str) -> Column:
        return np.float64(cell(self.batch.column(field), self.row))


def subjects(bearings: Sequence[Bearing]) -> Iterator[Subject]:
    """In the order given."""
    found = {
        place: Subject(batch, row)
        for places, batch in batches(bearings)
        for row, place in enumerate(places)
    }
    return (found[place] for place in range(len(bearings)))


class Worksheet:
    """Forces are in N here, and flags give them in `unit`."""

    def __init__(self, unit: str, subject: Subject | None = None) -> None:
        self.unit, self.subject = unit, subject
        self.flags: list[Flag] = []
        self.assumptions: list[str] = []
        self.formulas: list[Formula] = []

    def run(self, formula: Formula, bearing_type: str | None = None, /, **values: Any) -> Trace:
        """Values are by symbol, in each symbol's unit; the bearing supplies its own fields."""
        subject = self.subject
        program = program_for(formula, bearing_type or (subject.bearing.type if subject else None))
        given: dict[str, Column] = {
            name: np.float64(program.variable(name).read(value))
            if isinstance(value, str)
            else np.asarray(value, dtype=float)[()]
            for name, value in values.items()
            if value is not None and (name in program.inputs or name in program.parameters)
        }

        def source(variable: Variable) -> Column:
            if variable.name in given or not (subject and variable.field in FIELDS):
                return given.get(variable.name, UNKNOWN)
            field = str(variable.field)
            return subject.value(field) * units.factor(FIELDS[field].kind.unit, variable.unit)

        self.formulas.append(formula)
        return Trace(program, source, given)

    def exact(self, formula: Formula, bearing_type: str | None = None, /, **values: Any) -> Trace:
        """The same, where a limit of severity `error` means that the input is impossible."""
        trace = self.run(formula, bearing_type, **values)
        refuse_errors(trace, formula.id)
        return self.checked(trace)

    def checked(self, trace: Trace, steps: Column | None = None) -> Trace:
        """Keep the flags of a run. `steps` numbers its rows, if they are those of a duty cycle."""
        for row, count, flag in flags_over_rows(trace, "", {"N": self.unit}):
            where = ""
            if steps is not None and count:
                where = f", in step {cell(steps, row)} of the duty cycle"
            if where and count > 1:
                where += f", the worst of {count:,} such steps"
            self.flags.append(evolve(flag, statement=flag.statement + where))
        return trace

    def flag(self, rule: str, statement: str) -> None:
        self.flags.append(Flag(rule, "warning", "outside", statement))

    def force(self, newtons: Any) -> float | None:
        return number(newtons * units.factor("N", self.unit))

    def estimates(self, *fields: str) -> None:
        """Note what the values of these fields rest on."""
        if subject := self.subject:
            for field in fields:
                self.assumptions += subject.batch.assumptions(field, subject.row)


def number(value: Any) -> float | None:
    """A column of one value as a float, or None if it is not a usable one."""
    found = float(np.ravel(value)[0]) if np.size(value) == 1 else np.nan
    return found if abs(found) < 1e100 else None
