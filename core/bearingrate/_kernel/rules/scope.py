"""The symbols that a derivation or a claim can use, and its statements read in them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import sympy

from bearingrate._kernel.model.fields import FIELDS
from bearingrate._kernel.quantities.errors import InputError, at, unknown_name_text

from .declaration import Input, Value
from .derivation import Symbol
from .functions import Function
from .program import Program
from .syntax import parse
from .terms import Term, in_angle_unit, rational
from .translate import Translation
from .variable import Variable, input_variable

_ENDLESS = {"infinity": sympy.oo, "-infinity": -sympy.oo}


class _StatementTranslation(Translation):
    needs_values = False


class ParsedStatement(NamedTuple):
    """An equation or an inequality, with its sides as they were written."""

    left: Any
    right: Any
    relation: str = "=="

    @property
    def condition(self) -> Any:
        return sympy.Rel(self.left, self.right, self.relation, evaluate=False)

    @property
    def is_equation(self) -> bool:
        return self.relation == "=="


class Scope:
    """The symbols of one case of a formula, and some more.

    `given` are the formula's inputs and parameters, `own` the others, and `fixed` has values.
    """

    def __init__(
        self,
        program: Program,
        given: Mapping[str, Variable],
        functions: Mapping[str, Function],
        symbols: Mapping[str, str | Input],
        where: Mapping[str, Value],
    ) -> None:
        self.program, self._functions = program, functions
        self.variables = {**given, **{name: line.variable for name, line in program.lines.items()}}
        self.own: dict[str, Input] = {}
        used = {*program.inputs, *program.parameters, *program.lines}
        for name, declared in symbols.items():
            with at("symbols", name):
                if name in used:
                    raise InputError("the formula has this symbol already; leave it out here")
                self.own[name] = (
                    Input(description=declared) if isinstance(declared, str) else declared
                )
                self.variables[name] = input_variable(name, self.own[name])
                if isinstance(declared, Symbol):
                    declared.require_range()
        self.fixed: dict[str, Any] = {}
        for name, value in where.items():
            with at("where", name):
                if name not in self.variables:
                    raise InputError(unknown_name_text("symbol", name, self.variables))
                self.fixed[name] = rational(self.variables[name].read(value))
                known = FIELDS.get(self.variables[name].field or "")
                if known and known.whole and not self.fixed[name].is_Integer:
                    raise InputError(f"{value} is impossible here; {known.mend}")
        self._terms = {name: variable.term for name, variable in self.variables.items()}

    def name(self, text: str) -> str:
        if text.strip() not in self.variables:
            raise InputError(unknown_name_text("symbol", text, self.variables))
        return text.strip()

    def symbol(self, text: str) -> Any:
        return self._terms[self.name(text)].expression

    def value_for(self, name: str, text: str) -> Any:
        """A bound of a symbol, in its unit if it is an angle."""
        if text in _ENDLESS:
            return _ENDLESS[text]
        term = _StatementTranslation(text, self._terms, self._functions).as_number()
        return in_angle_unit(term, self._terms[name].angle).expression

    def condition(self, text: str) -> Any:
        return _StatementTranslation(_grouped(text), self._terms, self._functions).as_condition()

    def statement(self, text: str, constants: Sequence[tuple[str, Any]] = ()) -> ParsedStatement:
        """With `constants`, each of those printed numbers is read as the symbol beside it."""
        condition, text = self.condition(text), _grouped(text)
        if not condition.is_Relational:
            raise InputError(f"{text!r} is not one equation or inequality; write LEFT = RIGHT")
        numbers = sorted((n for n in parse(text).walk() if n.kind == "number"), key=_start)
        places = []
        for printed, symbol in constants:
            node = next((n for n in reversed(numbers) if n.word == printed), None)
            if node is None:
                mend = "copy it exactly"
                raise InputError(f"rounded = {printed!r} is not a number of {text!r}; {mend}")
            numbers.remove(node)
            places.append((node, symbol))
        terms = dict(self._terms)
        for node, symbol in sorted(places, key=lambda place: -place[0].start):
            word = f"c{node.start}"
            while word in terms:
                word += "_"
            text, terms[word] = f"{text[: node.start]} {word} {text[node.end :]}", Term(symbol)
        if places:
            condition = _StatementTranslation(text, terms, self._functions).as_condition()
        return ParsedStatement(condition.lhs, condition.rhs, condition.rel_op)


def _grouped(text: str) -> str:
    """In `y = a if c else b` the branches are the right side's."""
    tree = parse(text)
    if tree.kind != "if" or tree.parts[0].kind != "compare":
        return text
    sign = tree.parts[0].parts[1]
    return f"{text[: sign.end]} ({text[sign.end :].strip()})"


def _start(node: Any) -> int:
    return int(node.start)


def is_statement(gives: str) -> bool:
    """Whether what a step gives is more than a name for the left side."""
    return parse(gives).kind != "name"
