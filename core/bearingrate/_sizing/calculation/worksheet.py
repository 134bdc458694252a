"""Evaluate the formulas of a shaft in turn, and keep a log of the runs.

`shaft` and `prepared` write the log. Its flags and assumptions go into each `Life`, and `working`
shows its runs.
"""

from typing import Any, NamedTuple

import numpy as np

from bearingrate._kernel.engine.evaluation import refuse_errors, trace_of
from bearingrate._kernel.engine.flags import Flag, flags_over_rows
from bearingrate._kernel.engine.trace import Trace
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.formula import Formula, program_for


class FormulaRun(NamedTuple):
    """One evaluation of a formula."""

    formula: Formula
    # The values of the formula's steps.
    trace: Trace
    # What it was evaluated for, such as "support A".
    subject: str = ""
    # The steps that a reader needs to see. If it is empty, all are shown.
    shown: tuple[str, ...] = ()


class FormulaLog:
    """The runs of some formulas, with their flags and assumptions.

    Forces are in N here, and texts give them in `unit`.
    """

    def __init__(self, unit: str) -> None:
        self.unit = unit
        self.flags: list[Flag] = []
        self.assumptions: list[str] = []
        self.runs: list[FormulaRun] = []

    def run(self, formula: Formula, bearing_type: str | None = None, /, **values: Any) -> Trace:
        """Evaluate a formula, log the run, and return its trace.

        `values` are by symbol, each in its symbol's unit. Raise InputError if they break a limit of
        severity `error`.
        """
        columns = {name: np.asarray(value, dtype=float)[()] for name, value in values.items()}
        trace = trace_of(program_for(formula, bearing_type), columns)
        refuse_errors(trace, formula.id)
        self.flags += flags_over_rows(trace, formula.id, {"N": self.unit})
        self.runs.append(FormulaRun(formula, trace))
        return trace

    def label(self, subject: str, *shown: str) -> None:
        """Record what the last run was for, and which of its steps to show."""
        self.runs[-1] = self.runs[-1]._replace(subject=subject, shown=shown)

    def force(self, newtons: Any) -> str:
        """Return a force as a number in the log's unit, formatted for a text."""
        return format_number(float(newtons) * units.factor("N", self.unit))
