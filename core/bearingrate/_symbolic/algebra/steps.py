"""The named steps that keep a long formula readable."""

from collections import Counter
from collections.abc import Callable, Container, Mapping
from typing import Any, NamedTuple

import sympy
from attrs import evolve

from bearingrate._kernel.quantities import units
from bearingrate._kernel.rules.algebra import evaluated
from bearingrate._kernel.rules.method import RATING
from bearingrate._kernel.rules.variable import Variable

from .answer import Statement
from .subject import Subject, converted, is_inherited
from .writing import Writer, branches, tidied

_MOST_OPERATIONS = 30
_LONGEST = 150  # characters
_MOST_BRANCHES = 4


class _Step(NamedTuple):
    symbol: Any
    variable: Variable
    owner: str


def is_short(expression: Any) -> bool:
    """Whether it reads well with its steps written out."""
    values = [tidied(value) for value, _ in branches(expression)]
    return len(values) <= _MOST_BRANCHES and all(
        sympy.count_ops(value) <= _MOST_OPERATIONS and len(Writer({}).text(value)) <= _LONGEST
        for value in values
    )


def qualified(name: str, method: str) -> str:
    return f"{name}_{method.replace('-', '_')}"


class NamedSteps:
    """The steps of one method or two. Those with the same formula are one step."""

    def __init__(self) -> None:
        self._steps: dict[Any, _Step] = {}
        self._formulas: dict[str, Any] = {}
        self.variables: dict[str, Variable] = {}

    def rating(
        self,
        subject: Subject,
        values: Mapping[Any, Any],
        new_units: Mapping[Any, str],
        rewrite: Callable[[Any], Any] = lambda formula: formula,
    ) -> Any:
        """The rating in terms of its steps. `new_units` are for steps, by kind of quantity."""
        known, lines = {**values, **subject.values}, subject.program.lines
        for name in (name for name in lines if name in lines[RATING].needs):
            variable = lines[name].variable
            value = rewrite(evaluated(lines[name].expression, known))
            varying = value.as_independent(*value.free_symbols, as_Add=False)[1]
            is_plain = value.is_number or varying.is_Symbol
            if not (is_plain or is_inherited(subject.program, name)):
                unit = new_units.get(units.kind_of(variable.unit), variable.unit)
                value = converted(value, variable.unit, unit)
                symbol = sympy.Dummy(**{"positive" if value.is_positive else "real": True})
                step = _Step(symbol, evolve(variable, unit=unit), subject.method.id)
                value = converted(self._steps.setdefault(value, step).symbol, unit, variable.unit)
            known[variable.symbol] = value
        return rewrite(evaluated(lines[RATING].expression, known))

    def named(self, expression: Any, taken: Container[str]) -> Any:
        """With a name for each step that it needs: the method's own, unless that is in use."""
        needed, used = set(expression.free_symbols), list[tuple[Any, _Step]]()
        for value, step in reversed(self._steps.items()):
            if step.symbol in needed:
                needed |= value.free_symbols
                used.insert(0, (value, step))
        count, symbols = Counter(step.variable.name for _, step in used), {}
        for value, step in used:
            name = step.variable.name
            while name in taken or name in self.variables or count[name] > 1:
                name = qualified(name, step.owner)
            symbols[step.symbol] = sympy.Symbol(name, **step.symbol.assumptions0)
            self.variables[name] = evolve(step.variable, name=name)
            self._formulas[name] = value.xreplace(symbols)
        return expression.xreplace(symbols)

    def statements(
        self, writer: Writer, symbol: str, expression: Any, unit: str
    ) -> list[Statement]:
        """An expression that has been `named`, and then its steps."""
        found = writer.statements(symbol, expression, unit)
        for name, value in self._formulas.items():
            text = writer.text(tidied(value))
            found.append(Statement(name, text, self.variables[name].unit, "", value))
        return [evolve(each, expression=self._in_full(each.expression)) for each in found]

    def _in_full(self, expression: Any) -> Any:
        steps = [symbol for symbol in expression.free_symbols if symbol.name in self._formulas]
        return expression.xreplace({s: self._in_full(self._formulas[s.name]) for s in steps})

    @property
    def legend(self) -> dict[str, str]:
        return {name: v.description for name, v in self.variables.items() if v.description}
