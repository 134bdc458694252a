"""The symbols that a derivation or a claim can use, and its equations read in them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import sympy
from attrs import evolve

from .._quantities.errors import Faults, InputError, at, unknown
from .algebra import evaluated
from .declaration import Input, Value
from .formula import Formula, functions_of, program_for
from .syntax import parse
from .translate import Term, Translation, rational
from .variable import input_variable

_CONSTANT = "printed_constant_"


class Equation(NamedTuple):
    left: Any
    right: Any


class Scope:
    """A formula's symbols for one case, and some more. Its steps are taken to be positive."""

    def __init__(
        self,
        formula: Formula,
        symbols: Mapping[str, str | Input],
        where: Mapping[str, Value],
        bearing_type: str | None,
    ) -> None:
        with at("type"):
            program = program_for(formula, bearing_type)
        self._functions = functions_of(formula)
        variables = {**program.inputs, **program.parameters}
        self._values: dict[Any, Any] = {}
        for name, line in program.lines.items():
            variables[name] = evolve(line.variable, sign="positive")
            self._values[line.variable.symbol] = variables[name].symbol
        for name, declared in symbols.items():
            with at("symbols", name):
                if name in variables:
                    raise InputError("the formula has this symbol already; leave it out here")
                described = Input(description=declared) if isinstance(declared, str) else declared
                variables[name] = input_variable(name, described)
        for name, value in where.items():
            with at("where", name):
                if name not in variables:
                    raise InputError(unknown("symbol", name, variables))
                self._values[variables[name].symbol] = rational(variables[name].read(value))
        self._terms = {name: variable.term for name, variable in variables.items()}
        self._terms[_CONSTANT] = Term(sympy.Symbol(_CONSTANT, positive=True))
        self._steps = {variables[name].symbol: line for name, line in program.lines.items()}
        self.choices = {name: v.choices for name, v in variables.items() if v.choices}

    def number(self, text: str) -> Any:
        term = Translation(text, self._terms, self._functions).as_number()
        return evaluated(term.expression, self._values)

    def as_written(self, text: str) -> Equation:
        condition = Translation(text, self._terms, self._functions).as_condition()
        if not isinstance(condition, sympy.Eq):
            raise InputError(f"{text!r} is not one equation; write LEFT = RIGHT")
        return Equation(*condition.args)

    def equation(self, text: str) -> Equation:
        return Equation(*(evaluated(side, self._values) for side in self.as_written(text)))

    def equation_in_constant(self, text: str, printed: str) -> tuple[Equation, Any]:
        """The equation with a symbol in place of a printed number, and that symbol."""
        places = [n for n in parse(text).walk() if n.kind == "number" and n.word == printed]
        if not places:
            raise InputError(f"rounded = {printed!r} is not a number of {text!r}; copy it exactly")
        last = max(places, key=lambda node: node.start)
        equation = self.equation(text[: last.start] + _CONSTANT + text[last.end :])
        return equation, self._terms[_CONSTANT].expression

    def definition(self, symbol: Any) -> Any | None:
        """A step's own formula, in terms of the steps before it."""
        line = self._steps.get(symbol)
        return evaluated(line.expression, self._values) if line else None

    def written_out(self, expression: Any) -> Any:
        for symbol in reversed(self._steps):
            if expression.has(symbol):
                expression = evaluated(expression, {symbol: self.definition(symbol)})
        return expression

    def on_common_steps(self, one: Any, other: Any) -> tuple[Any, Any]:
        """Two expressions, with each step written out that only one of them uses."""
        for symbol in reversed(self._steps):
            if one.has(symbol) != other.has(symbol):
                values = {symbol: self.definition(symbol)}
                one, other = evaluated(one, values), evaluated(other, values)
        return one, other


def validate_algebra(formula: Formula) -> None:
    """Read each equation of the derivations and claims, to find the errors in writing them."""
    faults = Faults()
    for derivation in formula.derivations:
        with faults.at(f"derivation {derivation.id!r}"):
            scope = Scope(formula, derivation.symbols, derivation.where, derivation.type)
            if not derivation.premises:
                raise InputError("give the equation to start from").within("premises")
            stated = [move.gives for move in derivation.steps if move.gives and "=" in move.gives]
            for text in (*derivation.premises, *stated):
                scope.as_written(text)
    for claim in formula.claims:
        with faults.at(f"claim {claim.id!r}"):
            Scope(formula, claim.symbols, claim.where, claim.type).as_written(claim.statement)
    faults.raise_any()
