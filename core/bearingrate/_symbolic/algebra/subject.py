"""The subject of an algebra tool: one case of a method, with some symbols fixed at values.

A case is the method's formula for one group of bearing types. `_symbolic/api.py` makes the
`MethodCase`, and each tool starts from it. The functions below it are shared by the tools.
"""

from collections.abc import Mapping
from functools import cached_property

import sympy
from attrs import evolve

from bearingrate._kernel.engine.column import Column
from bearingrate._kernel.engine.trace import Trace
from bearingrate._kernel.model.bearing_types import STRAIGHT
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError, at, join_words, unknown_name_text
from bearingrate._kernel.rules.algebra import with_steps_expanded
from bearingrate._kernel.rules.declaration import Value
from bearingrate._kernel.rules.formula import functions_of, program_for
from bearingrate._kernel.rules.method import RATING, Method
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.restated_units import INHERITED
from bearingrate._kernel.rules.sympy_types import Expr, SympySymbol
from bearingrate._kernel.rules.terms import rational
from bearingrate._kernel.rules.variable import Variable
from bearingrate._symbolic.checks.sampling import Sample

USUAL_CHOICES: dict[str, Value | None] = {
    "arrangement": "single",
    "bearings_in_set": 1,
    "wound_rollers": False,
}
"""The values, by field, that are assumed unless the user sets others."""


class MethodCase:
    """One case of a method, with its choices and settings fixed.

    `settings` are the user's values, by symbol. Without a `bearing_type`, the method's first type
    is used. `sought` is the symbol to solve for, if any. It is never fixed, even if it has a
    setting. Only with `sought` may the settings also give the rating.
    """

    def __init__(
        self,
        method: Method,
        bearing_type: str | None,
        settings: Mapping[str, Value],
        sought: str = "",
    ) -> None:
        self.method = method
        self.settings = settings
        self.program = program = program_for(method, bearing_type)
        self.functions = functions_of(method)
        self.type = bearing_type or program.applies_to[0]
        self.unit = program.lines[RATING].variable.unit  # of the rating
        self.variables = {**program.inputs, **program.parameters}

        settable = [*self.variables, RATING] if sought else [*self.variables]
        for name in settings:
            if name not in settable:
                raise InputError(unknown_name_text("symbol", name, settable))
        self.rating: float | None = None  # the rating to solve for, if the user gave one
        if RATING in settings:
            with at(RATING):
                self.rating = Variable(RATING, self.unit, "", "positive").read(settings[RATING])

        self.fixed: dict[str, float] = {}  # by symbol: settings, usual choices and defaults
        angle = 0 if self.type in STRAIGHT else None
        usual = {**USUAL_CHOICES, "type": self.type, "contact_angle": angle}
        for name, variable in self.variables.items():
            value = settings.get(name, usual.get(variable.field or "", variable.default))
            if value is not None and name != sought:
                with at(name):
                    self.fixed[name] = variable.read(value)

    @property
    def substitutions(self) -> dict[SympySymbol, Expr]:
        """The fixed values as exact sympy numbers, by sympy symbol."""
        return {self.variables[name].symbol: rational(value) for name, value in self.fixed.items()}

    @cached_property
    def sample(self) -> Sample:
        """Sampled bearings, with the fixed values in every row."""
        sample = Sample(self.method, self.program)
        sample.fix(self.fixed)
        return sample

    def expression(self) -> Expr:
        """Return the rating as one expression of the free symbols, with all steps written out."""
        rating = self.program.lines[RATING].variable.symbol
        return with_steps_expanded(self.program, rating, self.substitutions)

    @property
    def assumptions(self) -> list[str]:
        """A new list with one note, which names the case and the fixed values that matter."""
        needs = self.program.lines[RATING].needs
        fixed = [
            f"{name} = {self.variables[name].show(value, 8)}"
            for name, value in self.fixed.items()
            if name in needs and self.variables[name].field != "type"
        ]
        with_values = f", with {join_words(fixed)}" if fixed else ""
        return [f"{self.method.id} for {self.type}{with_values}"]

    def legend(self, names: set[str], new_units: Mapping[str, str] | None = None) -> dict[str, str]:
        """Return the meaning and unit of each input or parameter among `names`."""
        legend = {}
        for name, variable in self.variables.items():
            if name in names:
                unit = (new_units or {}).get(name, variable.unit)
                legend[name] = ", ".join(filter(None, (variable.description, unit)))
        return legend


def is_inherited(program: Program, name: str) -> bool:
    """Return whether this is the old version of a step that a variant replaced.

    A variant is a method that extends another. The old step is kept under a generated name, which
    the author never wrote, so the tools do not show it.
    """
    return name in program.lines and name.startswith(f"{INHERITED}_")


def with_value(trace: Trace, name: str, column: Column) -> Trace:
    """Return the same evaluation, but with other values of one input, parameter or step."""
    program = trace.program
    variables = {**program.inputs, **program.parameters, name: program.variable(name)}
    inputs = {symbol: evolve(variable, default=None) for symbol, variable in variables.items()}
    lines = {step: line for step, line in program.lines.items() if step != name}
    freed = evolve(program, inputs=inputs, parameters={}, lines=lines)
    return Trace(freed, lambda variable: column if variable.name == name else trace[variable.name])


def symbol_for(name: str, variable: Variable) -> SympySymbol:
    """Return a sympy symbol for a variable, with a sign that is right in any unit.

    A temperature gets no sign, because that depends on its scale. Nor does a choice.
    """
    has_any_sign = units.kind_of(variable.unit) is units.TEMPERATURE or variable.choices
    assumption = "real" if has_any_sign else variable.sign
    return sympy.Symbol(name, **{assumption: True})


def convert_expression(value: Expr, unit: str, new_unit: str) -> Expr:
    """Return an expression that is in `unit`, converted to `new_unit` with exact numbers."""
    if unit == new_unit:
        return value
    scale, shift = units.scale_and_shift(unit, new_unit)
    return value * rational(scale) + rational(shift)
