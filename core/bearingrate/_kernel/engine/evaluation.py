"""A formula evaluated on values given by symbol, and a formula used as a function."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from attrs import field, frozen

from bearingrate._kernel.quantities.errors import Faults, InputError, join_words, unknown_name_text
from bearingrate._kernel.rules.formula import Formula, program_for
from bearingrate._kernel.rules.functions import Function, Known
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.variable import Variable

from .column import Column, Mask, scalar
from .flags import Flag, flag_for, flags_for
from .trace import UNKNOWN, Trace


@frozen(eq=False)
class Evaluation:
    """The value of each step, by its name: a number, or an array if any input was one."""

    formula: Formula
    values: Mapping[str, Any]
    units: Mapping[str, str]
    _trace: Trace = field(repr=False)

    def __getitem__(self, step: str) -> Any:
        return self.values[step]

    def flags(self, row: int = 0) -> tuple[Flag, ...]:
        """The limits that a row is outside, or that could not be checked."""
        return flags_for(self._trace, row, self.formula.id)


def trace_of(program: Program, columns: Mapping[str, Column]) -> Trace:
    """A run on columns by symbol, each already in its symbol's unit."""
    return Trace(program, lambda variable: columns.get(variable.name, UNKNOWN), columns)


def read_column(variable: Variable, value: Any) -> Column:
    """One typed value, or an array of numbers in the variable's unit."""
    if np.ndim(value) == 0:
        return scalar(variable.read(value.item() if hasattr(value, "item") else value))
    try:
        column = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"give an array of numbers, in {variable.unit or 'no unit'}") from None
    if column.ndim != 1:
        raise InputError("give a flat array, with one value for each row")
    for extreme in (np.fmin.reduce(column, initial=np.nan), np.fmax.reduce(column, initial=np.nan)):
        if not np.isnan(extreme):
            variable.read(float(extreme))
    return column


def read_trace(formula: Formula, values: Mapping[str, Any], bearing_type: str | None) -> Trace:
    """A run on typed values. A symbol of another case of the formula is passed over."""
    program = program_for(formula, bearing_type)
    faults, columns = Faults(), dict[str, Column]()
    for name, value in values.items():
        with faults.at(name):
            if name not in formula.inputs and name not in formula.parameters:
                raise InputError(
                    unknown_name_text("symbol", name, [*formula.inputs, *formula.parameters])
                )
            if value is not None and (name in program.inputs or name in program.parameters):
                columns[name] = read_column(program.variable(name), value)
    if len({len(column) for column in columns.values() if column.ndim}) > 1:
        faults.add("the arrays differ in length; give one value for each row in each of them")
    faults.raise_any()
    for name, variable in program.inputs.items():
        if variable.field == "type" and program.applies_to:
            code = variable.read(bearing_type or program.applies_to[0])
            columns.setdefault(name, scalar(code))
    return trace_of(program, columns)


def refuse_errors(trace: Trace, owner: str) -> None:
    """Raise for the first row that is outside a limit of severity `error`."""
    for rule in trace.program.limits:
        outside = trace.verdict(rule)[1]
        if rule.limit.severity == "error" and outside.any():
            row = int(np.argmax(outside))
            flag = flag_for(trace, rule, row, owner)
            raise _in_row(flag.message if flag else rule.limit.message, outside, row)


def require_value(trace: Trace, step: str, owner: str) -> Column:
    """A step's column, or an error that says why some row of it has no value."""
    column = trace[step]
    if not (usable := np.isfinite(column)).all():
        row = int(np.argmin(usable))
        lacks = trace.missing(trace.program.lines[step].needs, row, owner)
        raise _in_row(
            f"give {join_words(lacks)}" if lacks else trace.failure(step, row), column, row
        )
    return column


def _in_row(message: str, column: Column | Mask, row: int) -> InputError:
    return InputError(message).within(*([f"row {row}"] if column.ndim else []))


def _lacks_an_option(trace: Trace, step: str) -> bool:
    """Whether a step is worked out from an optional input that is not given, and so is left out."""
    expression, inputs = trace.program.lines[step].expression, trace.program.inputs
    optional = [
        s.name for s in expression.free_symbols if s.name in inputs and inputs[s.name].optional
    ]
    return not expression.has(Known) and any(np.isnan(trace[name]).all() for name in optional)


def run_formula(formula: Formula, trace: Trace) -> Evaluation:
    refuse_errors(trace, formula.id)
    lines = trace.program.lines
    wanted = (name for name in lines if not _lacks_an_option(trace, name))
    columns = {name: require_value(trace, name, formula.id) for name in wanted}
    values = {name: column if column.ndim else float(column) for name, column in columns.items()}
    return Evaluation(formula, values, {n: line.variable.unit for n, line in lines.items()}, trace)


def as_function(formula: Formula, step: str, name: str) -> Function:
    """One step of a formula as a function of its inputs, for other formulas to call."""
    program = program_for(formula, None)
    line = program.lines[step]
    arguments = [v for v in program.inputs.values() if v.name in line.needs]
    errors = [rule for rule in program.limits if rule.limit.severity == "error"]

    def implementation(*columns: Column) -> Column:
        trace = trace_of(program, {v.name: c for v, c in zip(arguments, columns, strict=True)})
        value = trace[step]
        for rule in errors:
            value = np.where(trace.verdict(rule)[1], np.nan, value)
        return value

    return Function(
        name,
        tuple(variable.name for variable in arguments),
        implementation,
        f"{line.variable.description}, by {formula.id}",
        f"{formula.id} has no solution: its geometry is impossible, or its solver did not converge",
        units=(*(variable.unit for variable in arguments), line.variable.unit),
    )
