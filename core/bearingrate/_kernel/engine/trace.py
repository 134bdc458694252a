"""One run of a formula over columns, which keeps each value that it works out."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bearingrate._kernel.rules.functions import Call
from bearingrate._kernel.rules.program import CompiledLimit, CompiledRemark, Program
from bearingrate._kernel.rules.variable import Variable

from . import numeric
from .column import Column, Mask, scalar

UNKNOWN = scalar(np.nan)
DEEPEST = 100  # beyond this, working out only the steps that are needed could exhaust the stack


Position = int | tuple[int, int]
"""A row; or, where columns run over bearings and steps, a bearing's row and a step."""


def value_at(column: NDArray[Any], at: Position) -> Any:
    """One value of a column, as a Python value."""
    if column.size == 1:
        return column.item()
    if not isinstance(at, tuple):
        return column.item(at)
    rows, steps = column.shape
    return column.item(at[0] if rows > 1 else 0, at[1] if steps > 1 else 0)


def _column_of(columns: Mapping[str, Column], variable: Variable) -> Column:
    return columns[variable.name]


class Trace:
    """The value of each symbol of a program, worked out when it is first asked for.

    `source` gives an input's column in the input's own unit. `settings` are parameter values.
    """

    def __init__(
        self,
        program: Program,
        source: Callable[[Variable], Column],
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        self.program = program
        self.settings = settings or {}
        self.defaulted: dict[str, Mask] = {}
        self._source = source
        self._values: dict[str, Column] = {}
        self._others: dict[int, tuple[Any, Any]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """A source is mostly a closure, so a copy gets the columns that it gives."""
        columns = {name: self._source(each) for name, each in self.program.inputs.items()}
        worked_out = {"_values": self._values, "defaulted": self.defaulted}
        return Trace, (self.program, partial(_column_of, columns), self.settings), worked_out

    def __getitem__(self, name: str) -> Column:
        if name not in self._values:
            if line := self.program.lines.get(name):
                for earlier in line.needs if line.depth > DEEPEST else ():
                    self[earlier]
                with np.errstate(all="ignore"):
                    self._values[name] = numeric.number(line.expression, self.__getitem__)
            else:
                self._values[name] = self._given(self.program.variable(name))
        return self._values[name]

    def _given(self, variable: Variable) -> Column:
        if variable.name in self.program.inputs:
            column = self._source(variable)
        else:
            column = np.asarray(self.settings.get(variable.name, np.nan), dtype=float)[()]
        if variable.default is None:
            return column
        self.defaulted[variable.name] = absent = np.isnan(column)
        return np.where(absent, variable.default_number, column)[()]

    def _once(self, expression: Any, work: Callable[[Any, numeric.Lookup], Any]) -> Any:
        if id(expression) not in self._others:
            with np.errstate(all="ignore"):
                self._others[id(expression)] = expression, work(expression, self.__getitem__)
        return self._others[id(expression)][1]

    def value(self, expression: Any) -> Column:
        column: Column = self._once(expression, numeric.number)
        return column

    def at(self, name: str, *arguments: Any) -> Column:
        """A step with arguments. Those that are arrays have more axes in front than a column."""
        series = self.program.series[name]
        values = [np.asarray(each, dtype=float)[()] for each in arguments]
        values += (self[slot.name] for slot in series.slots)
        with np.errstate(all="ignore"):
            return numeric.number(series.term.expression, series.filled(values).__getitem__)

    def verdict(self, rule: CompiledLimit | CompiledRemark) -> tuple[Mask, Mask]:
        """Where the rows are inside a limit, and where they are outside it."""
        inside, outside = self._once(rule.condition, numeric.verdict)
        return inside, outside

    def given(self, needs: Iterable[str]) -> list[Variable]:
        """The inputs and parameters among `needs` that must have a value."""
        found = (self.program.variable(name) for name in needs if name not in self.program.lines)
        return [variable for variable in found if not variable.optional]

    def lacking(self, needs: Iterable[str]) -> Mask:
        """The rows that lack an input or a parameter among `needs`."""
        return numeric.marked_in_any(
            [np.isnan(self[variable.name]) for variable in self.given(needs)]
        )

    def missing(
        self, needs: Iterable[str], row: Position, owner: str, or_optional: bool = False
    ) -> tuple[str, ...]:
        """What a row lacks: each field by its name, and each parameter as `owner.name`.

        With `or_optional`, a row that lacks nothing else has its optional inputs named.
        """
        found = (self.program.variable(name) for name in needs if name not in self.program.lines)
        lacking = [v for v in found if (value := value_at(self[v.name], row)) != value]
        lacking = [v for v in lacking if not v.optional] or (lacking if or_optional else [])
        return tuple(dict.fromkeys(self._name_of(variable, owner) for variable in lacking))

    def _name_of(self, variable: Variable, owner: str) -> str:
        if variable.name in self.program.inputs:
            return variable.field or variable.name
        return f"{owner}.{'PARAMETER' if self.program.confidential else variable.name}"

    def failure(self, step: str, row: Position) -> str:
        """Why a step has no finite value in a row that lacks nothing."""
        if self.program.confidential:
            return "it has no real, finite value"
        lines = self.program.lines
        steps = [name for name in (*lines[step].needs, step) if name in lines]
        first = next((name for name in steps if not np.isfinite(value_at(self[name], row))), step)
        for call in lines[first].expression.atoms(Call):
            value, why = self._once(call, numeric.called)
            if value_at(np.asarray(why), row) and np.isnan(value_at(value, row)):
                return f"step {first}: {value_at(np.asarray(why), row)}"
        return f"step {first} has no real, finite value"
