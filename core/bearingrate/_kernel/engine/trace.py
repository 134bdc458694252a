"""One evaluation of a program on columns, which keeps each value that it computes.

Every rule is evaluated through a `Trace`. The caller says where the inputs come from, and then asks
for a step with `trace["name"]`, or for a limit's outcome with `trace.verdict(limit)`. Only what is
asked for is computed, by `numeric`. `flags` and `assumptions` put a trace into words.

Where a function takes `needs`, these are the names of all the symbols that a step or a limit
depends on. `owner` is the id of the rule.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bearingrate._kernel.rules.functions import Call
from bearingrate._kernel.rules.program import CompiledLimit, CompiledRemark, Program
from bearingrate._kernel.rules.sympy_types import Condition, Expr
from bearingrate._kernel.rules.variable import Variable

from . import numeric
from .column import Column, Mask, scalar

UNKNOWN = scalar(np.nan)
# A step that nests deeper than this has its needs computed in order first, because recursion
# could exhaust the stack.
MAX_RECURSIVE_DEPTH = 100


Position = int | tuple[int, int]
"""A row. Where columns have two axes, it is a bearing's row and a duty step."""


def value_at(column: NDArray[Any], position: Position) -> Any:
    """Return one value of a column, as a Python value. An axis of length 1 fits any index."""
    if column.size == 1:
        return column.item()
    if not isinstance(position, tuple):
        return column.item(position)
    rows, steps = column.shape
    return column.item(position[0] if rows > 1 else 0, position[1] if steps > 1 else 0)


def is_marked(mask: Mask, position: Position | None) -> bool:
    """Whether a mask is true in a row, or in any row if `position` is None."""
    return bool(mask.any() if position is None else value_at(mask, position))


def _column_of(columns: Mapping[str, Column], variable: Variable) -> Column:
    """Return an input's column. Unlike a lambda, this function can be pickled."""
    return columns[variable.name]


class Trace:
    """The column of each symbol of a program, computed when it is first asked for.

    `source` returns an input's column, in the unit that the input declares. `settings` are the
    values that the user has set for parameters.
    """

    def __init__(
        self,
        program: Program,
        source: Callable[[Variable], Column],
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        self.program = program
        self.settings = settings or {}
        self.defaulted: dict[str, Mask] = {}  # by symbol: the rows that use its default
        self._source = source
        self._values: dict[str, Column] = {}  # by symbol
        # Results by the id of their expression. The expression is kept too, so that Python cannot
        # use its id again.
        self._evaluated: dict[int, tuple[Any, Any]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the inputs' columns in place of `source`, which is usually a closure."""
        columns = {name: self._source(variable) for name, variable in self.program.inputs.items()}
        state = {"_values": self._values, "defaulted": self.defaulted}
        return Trace, (self.program, partial(_column_of, columns), self.settings), state

    def __getitem__(self, name: str) -> Column:
        """Return the column of a step, an input or a parameter."""
        if name not in self._values:
            if line := self.program.lines.get(name):
                if line.depth > MAX_RECURSIVE_DEPTH:
                    for earlier in line.needs:
                        self[earlier]  # computes and keeps it
                with np.errstate(all="ignore"):
                    self._values[name] = numeric.value_of_expression(
                        line.expression, self.__getitem__
                    )
            else:
                self._values[name] = self._input_or_parameter(self.program.variable(name))
        return self._values[name]

    def _input_or_parameter(self, variable: Variable) -> Column:
        """Return the column of an input or a parameter, with its default in the gaps.

        The rows that get the default are recorded in `defaulted`.
        """
        if variable.name in self.program.inputs:
            column = self._source(variable)
        else:
            column = np.asarray(self.settings.get(variable.name, np.nan), dtype=float)[()]
        if variable.default is None:
            return column
        self.defaulted[variable.name] = absent = np.isnan(column)
        return np.where(absent, variable.default_number, column)[()]

    def _evaluate_once(
        self, expression: Expr | Condition, evaluate: Callable[[Any, numeric.Lookup], Any]
    ) -> Any:
        """Return what `evaluate` gives for an expression, and keep it for the next time."""
        key = id(expression)
        if key not in self._evaluated:
            with np.errstate(all="ignore"):
                self._evaluated[key] = expression, evaluate(expression, self.__getitem__)
        return self._evaluated[key][1]

    def value(self, expression: Expr) -> Column:
        """Return the column of any expression in the program's symbols."""
        column: Column = self._evaluate_once(expression, numeric.value_of_expression)
        return column

    def at(self, name: str, *arguments: Any) -> Column:
        """Return the value of a step that takes arguments: `at("Q", 3)` is the formula's `Q(3)`.

        To evaluate many arguments at once, put them on a new first axis, in front of the axes of
        the columns. The result then has that axis too, if the step uses the argument.
        """
        series = self.program.series[name]
        values = [np.asarray(argument, dtype=float)[()] for argument in arguments]
        values += (self[slot.name] for slot in series.slots)  # the other symbols that it uses
        with np.errstate(all="ignore"):
            return numeric.value_of_expression(
                series.term.expression, series.values_by_name(values).__getitem__
            )

    def verdict(self, limit_or_remark: CompiledLimit | CompiledRemark) -> tuple[Mask, Mask]:
        """Return the rows that are inside a limit, and those that are outside it.

        For a remark, return the rows where its condition holds, and those where it fails. A row
        whose verdict is unknown is in neither mask.
        """
        inside, outside = self._evaluate_once(limit_or_remark.condition, numeric.verdict)
        return inside, outside

    def required_variables(self, needs: Iterable[str]) -> list[Variable]:
        """Return the inputs and parameters among `needs` that are not optional."""
        return [variable for variable in self._variables(needs) if not variable.optional]

    def _variables(self, needs: Iterable[str]) -> list[Variable]:
        """Return the inputs and parameters among `needs`, which leaves out the steps."""
        return [self.program.variable(name) for name in needs if name not in self.program.lines]

    def lacking(self, needs: Iterable[str]) -> Mask:
        """Return the rows that lack a required input or parameter among `needs`."""
        return numeric.rows_in_any(
            [np.isnan(self[variable.name]) for variable in self.required_variables(needs)]
        )

    def missing(
        self, needs: Iterable[str], row: Position, owner: str, or_optional: bool = False
    ) -> tuple[str, ...]:
        """Return the names of the required inputs and parameters that a row lacks.

        If it lacks none of those and `or_optional` is true, return the optional ones that it lacks.
        """
        absent = [
            variable
            for variable in self._variables(needs)
            if math.isnan(value_at(self[variable.name], row))
        ]
        reported = [variable for variable in absent if not variable.optional]
        if or_optional and not reported:
            reported = absent
        return tuple(dict.fromkeys(self._name_for_user(variable, owner) for variable in reported))

    def _name_for_user(self, variable: Variable, owner: str) -> str:
        """Return the name by which a user gives a value: a field, or `owner.parameter`."""
        if variable.name in self.program.inputs:
            return variable.field or variable.name
        return f"{owner}.{'PARAMETER' if self.program.confidential else variable.name}"

    def failure(self, step: str, row: Position) -> str:
        """Return the reason why a step has no finite value in a row that lacks no input.

        It names the earliest step that went wrong, unless the rule is confidential.
        """
        if self.program.confidential:
            return "it has no real, finite value"
        lines = self.program.lines
        steps = [name for name in (*lines[step].needs, step) if name in lines]
        failed_step = next(
            (name for name in steps if not np.isfinite(value_at(self[name], row))), step
        )
        for call in lines[failed_step].expression.atoms(Call):
            value, reasons = self._evaluate_once(call, numeric.evaluate_call)
            reason = value_at(np.asarray(reasons), row)
            if reason and np.isnan(value_at(value, row)):
                return f"step {failed_step}: {reason}"
        return f"step {failed_step} has no real, finite value"
