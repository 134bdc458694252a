"""The formulas of a shaft, run in turn, with their flags and assumptions gathered."""

from typing import Any, NamedTuple

import numpy as np

from bearingrate._kernel.engine.evaluation import refuse_errors, trace_of
from bearingrate._kernel.engine.flags import Flag, flags_over_rows
from bearingrate._kernel.engine.trace import Trace
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.formula import Formula, program_for


class Run(NamedTuple):
    """A formula worked out for a `subject`. A reader needs its `shown` steps, or else all."""

    formula: Formula
    trace: Trace
    subject: str = ""
    shown: tuple[str, ...] = ()


class FormulaLog:
    """Forces are in N here, and words give them in `unit`."""

    def __init__(self, unit: str) -> None:
        self.unit = unit
        self.flags: list[Flag] = []
        self.assumptions: list[str] = []
        self.runs: list[Run] = []

    def run(self, formula: Formula, bearing_type: str | None = None, /, **values: Any) -> Trace:
        """Values are by symbol, in each symbol's unit. A limit of severity `error` is refused."""
        columns = {name: np.asarray(value, dtype=float)[()] for name, value in values.items()}
        trace = trace_of(program_for(formula, bearing_type), columns)
        refuse_errors(trace, formula.id)
        self.flags += flags_over_rows(trace, formula.id, {"N": self.unit})
        self.runs.append(Run(formula, trace))
        return trace

    def label(self, subject: str, *shown: str) -> None:
        """Say what the last run was for."""
        self.runs[-1] = self.runs[-1]._replace(subject=subject, shown=shown)

    def force(self, newtons: Any) -> str:
        return format_number(float(newtons) * units.factor("N", self.unit))
