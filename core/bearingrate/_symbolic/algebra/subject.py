"""The case of a method that a tool works on."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import sympy
from attrs import evolve

from bearingrate._kernel.engine.column import Column
from bearingrate._kernel.engine.trace import Trace
from bearingrate._kernel.model.bearing_types import STRAIGHT
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError, at, join_words, unknown_name_text
from bearingrate._kernel.rules.algebra import written_out
from bearingrate._kernel.rules.declaration import Value
from bearingrate._kernel.rules.formula import functions_of, program_for
from bearingrate._kernel.rules.method import RATING, Method
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.restated_units import INHERITED
from bearingrate._kernel.rules.terms import rational
from bearingrate._kernel.rules.variable import Variable
from bearingrate._symbolic.checks.sampling import Sample

USUAL: dict[str, Value | None] = {
    "arrangement": "single",
    "bearings_in_set": 1,
    "wound_rollers": False,
}


class Subject:
    """One case of a method, with its choices and settings fixed.

    `keep` is a symbol that is sought. It stays free, and the settings may then give the rating.
    """

    def __init__(
        self,
        method: Method,
        bearing_type: str | None,
        settings: Mapping[str, Value],
        keep: str = "",
    ) -> None:
        self.method, self.settings = method, settings
        self.program = program = program_for(method, bearing_type)
        self.functions = functions_of(method)
        self.type = bearing_type or program.applies_to[0]
        self.unit = program.lines[RATING].variable.unit
        self.variables = {**program.inputs, **program.parameters}
        known = [*self.variables, RATING] if keep else [*self.variables]
        for name in settings:
            if name not in known:
                raise InputError(unknown_name_text("symbol", name, known))
        self.rating: float | None = None
        if RATING in settings:
            with at(RATING):
                self.rating = Variable(RATING, self.unit, "", "positive").read(settings[RATING])
        self.fixed: dict[str, float] = {}
        usual = {**USUAL, "type": self.type, "contact_angle": 0 if self.type in STRAIGHT else None}
        for name, variable in self.variables.items():
            value = settings.get(name, usual.get(variable.field or "", variable.default))
            if value is not None and name != keep:
                with at(name):
                    self.fixed[name] = variable.read(value)

    @property
    def values(self) -> dict[Any, Any]:
        return {self.variables[name].symbol: rational(v) for name, v in self.fixed.items()}

    @cached_property
    def sample(self) -> Sample:
        sample = Sample(self.method, self.program)
        sample.fix(self.fixed)
        return sample

    def expression(self) -> Any:
        return written_out(self.program, self.program.lines[RATING].variable.symbol, self.values)

    @property
    def assumptions(self) -> list[str]:
        needs = self.program.lines[RATING].needs
        fixed = [
            f"{name} = {self.variables[name].show(value, 8)}"
            for name, value in self.fixed.items()
            if name in needs and self.variables[name].field != "type"
        ]
        return [
            f"{self.method.id} for {self.type}" + (f", with {join_words(fixed)}" if fixed else "")
        ]

    def legend(self, used: set[str], changed: Mapping[str, str] | None = None) -> dict[str, str]:
        return {
            name: ", ".join(filter(None, (v.description, (changed or {}).get(name, v.unit))))
            for name, v in self.variables.items()
            if name in used
        }


def is_inherited(program: Program, name: str) -> bool:
    """Whether this is a step that a variant replaced, whose name its author never wrote."""
    return name in program.lines and name.startswith(f"{INHERITED}_")


def with_value(trace: Trace, name: str, column: Column) -> Trace:
    """A run in which one input, parameter or step has other values."""
    program = trace.program
    given = {**program.inputs, **program.parameters, name: program.variable(name)}
    inputs = {each: evolve(variable, default=None) for each, variable in given.items()}
    lines = {step: line for step, line in program.lines.items() if step != name}
    freed = evolve(program, inputs=inputs, parameters={}, lines=lines)
    return Trace(freed, lambda variable: column if variable.name == name else trace[variable.name])


def symbol_for(name: str, variable: Variable) -> Any:
    """A symbol for a variable in any unit. A temperature's sign depends on its scale."""
    any_sign = units.kind_of(variable.unit) is units.TEMPERATURE or variable.choices
    return sympy.Symbol(name, **{"real" if any_sign else variable.sign: True})


def converted(value: Any, unit: str, wanted: str) -> Any:
    if unit == wanted:
        return value
    scale, shift = units.scale_and_shift(unit, wanted)
    return value * rational(scale) + rational(shift)
