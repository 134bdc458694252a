"""Evaluate a formula on values that are given by symbol, with no bearing.

`read_trace` reads the user's values, and `run_formula` computes every step or raises an error that
says what is wrong. The checks, the algebra tools and the dispersion models use these functions too.
`as_function` lets one formula call a step of another. `owner` is the id of the formula.
"""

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
    """The value of each step, by its name: a number, or an array if the step depends on one.

    A step that lacks an optional input is left out. `units` has the unit of each step.
    """

    formula: Formula
    values: Mapping[str, Any]
    units: Mapping[str, str]
    _trace: Trace = field(repr=False)

    def __getitem__(self, step: str) -> Any:
        return self.values[step]

    def flags(self, row: int = 0) -> tuple[Flag, ...]:
        """Return the limits that a row is outside, or that could not be checked."""
        return flags_for(self._trace, row, self.formula.id)


def trace_of(program: Program, columns: Mapping[str, Column]) -> Trace:
    """Return a trace on columns that are keyed by symbol, each in its symbol's unit."""
    return Trace(program, lambda variable: columns.get(variable.name, UNKNOWN), columns)


def read_column(variable: Variable, value: Any) -> Column:
    """Return the column for one typed value, or for an array of numbers in the variable's unit.

    Raise an InputError if a value is outside the variable's range.
    """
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
            variable.read(float(extreme))  # raises if it is out of range
    return column


def read_trace(formula: Formula, values: Mapping[str, Any], bearing_type: str | None) -> Trace:
    """Return a trace on the user's values, or raise an InputError with all their faults.

    A value is ignored if it is None, or if its symbol belongs only to a case for another type of
    bearing. An input for the type gets `bearing_type`, or else the first type that is covered.
    """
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
    """Raise an InputError if any row is outside a limit of severity `error`.

    The error is about the first such limit, and the first row that is outside it.
    """
    for compiled in trace.program.limits:
        _, outside = trace.verdict(compiled)
        if compiled.limit.severity == "error" and outside.any():
            row = int(np.argmax(outside))
            flag = flag_for(trace, compiled, row, owner)
            raise _error_in_row(flag.message if flag else compiled.limit.message, outside, row)


def require_value(trace: Trace, step: str, owner: str) -> Column:
    """Return a step's column. Raise an InputError that says why, if some row has no value."""
    column = trace[step]
    is_finite = np.isfinite(column)
    if is_finite.all():
        return column
    row = int(np.argmin(is_finite))
    missing = trace.missing(trace.program.lines[step].needs, row, owner)
    message = f"give {join_words(missing)}" if missing else trace.failure(step, row)
    raise _error_in_row(message, column, row)


def _error_in_row(message: str, column: Column | Mask, row: int) -> InputError:
    """Return an error that names the row, unless the column is a single value."""
    error = InputError(message)
    return error.within(f"row {row}") if column.ndim else error


def _lacks_optional_input(trace: Trace, step: str) -> bool:
    """Whether a step uses an optional input that is not given, and has no `known` test."""
    expression, inputs = trace.program.lines[step].expression, trace.program.inputs
    optional = [
        symbol.name
        for symbol in expression.free_symbols
        if symbol.name in inputs and inputs[symbol.name].optional
    ]
    return not expression.has(Known) and any(np.isnan(trace[name]).all() for name in optional)


def run_formula(formula: Formula, trace: Trace) -> Evaluation:
    """Return the value of every step. Raise an InputError if one cannot be computed.

    A step that only lacks an optional input is left out.
    """
    refuse_errors(trace, formula.id)
    lines = trace.program.lines
    wanted = (name for name in lines if not _lacks_optional_input(trace, name))
    columns = {name: require_value(trace, name, formula.id) for name in wanted}
    values = {name: column if column.ndim else float(column) for name, column in columns.items()}
    step_units = {name: line.variable.unit for name, line in lines.items()}
    return Evaluation(formula, values, step_units, trace)


def as_function(formula: Formula, step: str, name: str) -> Function:
    """Return one step of a formula as a function of its inputs, for other formulas to call.

    The function gives NaN in a row that is outside a limit of severity `error`.
    """
    program = program_for(formula, None)
    line = program.lines[step]
    arguments = [variable for variable in program.inputs.values() if variable.name in line.needs]
    error_limits = [compiled for compiled in program.limits if compiled.limit.severity == "error"]

    def implementation(*columns: Column) -> Column:
        trace = trace_of(
            program,
            {variable.name: column for variable, column in zip(arguments, columns, strict=True)},
        )
        value = trace[step]
        for compiled in error_limits:
            _, outside = trace.verdict(compiled)
            value = np.where(outside, np.nan, value)
        return value

    return Function(
        name,
        tuple(variable.name for variable in arguments),
        implementation,
        f"{line.variable.description}, by {formula.id}",
        f"{formula.id} has no solution: its geometry is impossible, or its solver did not converge",
        units=(*(variable.unit for variable in arguments), line.variable.unit),
    )
