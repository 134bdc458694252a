"""The symbols that a derivation or a claim can use, and the reading of its statements.

A *statement* is one equation or inequality. `formula.scope_of` makes the `Scope`. `derived` and the
proofs then use it to turn the text of each statement into sympy expressions.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sympy

from bearingrate._kernel.model.fields import FIELDS
from bearingrate._kernel.quantities.errors import InputError, at, unknown_name_text

from .declaration import Input, Value
from .derivation import Symbol
from .functions import Function
from .program import Program
from .sympy_types import Condition, Expr, SympySymbol
from .syntax import Node, parse
from .terms import Term, in_angle_unit, rational
from .translate import Translation
from .variable import Variable, input_variable

_INFINITIES = {"infinity": sympy.oo, "-infinity": -sympy.oo}


class _StatementTranslation(Translation):
    """A translation that accepts a constant with no value, such as 1/0, for a proof to judge."""

    refuses_undefined_constants = False


class ParsedStatement(NamedTuple):
    """An equation or an inequality, with its sides as they were written."""

    left: Expr
    right: Expr
    relation: str = "=="

    @property
    def condition(self) -> Condition:
        """The statement as one sympy comparison, not simplified."""
        return sympy.Rel(self.left, self.right, self.relation, evaluate=False)

    @property
    def is_equation(self) -> bool:
        return self.relation == "=="


class Scope:
    """The symbols of one case of a formula, and those that a derivation or a claim adds.

    `variables` are the formula's inputs and parameters. `symbols` and `where` are the fields of
    those names in the derivation or claim.
    """

    def __init__(
        self,
        program: Program,
        variables: Mapping[str, Variable],
        functions: Mapping[str, Function],
        symbols: Mapping[str, str | Input],
        where: Mapping[str, Value],
    ) -> None:
        self.program, self._functions = program, functions
        # Every symbol that a statement may use.
        self.variables = dict(variables)
        self.variables |= {name: line.variable for name, line in program.lines.items()}
        # The symbols that the derivation or claim declares itself.
        self.declared_symbols: dict[str, Input] = {}
        for name, declared in symbols.items():
            with at("symbols", name):
                self._add_symbol(name, declared)
        # The values that `where` gives to some symbols.
        self.fixed: dict[str, Expr] = {}
        for name, value in where.items():
            with at("where", name):
                self.fixed[name] = self._read_fixed_value(name, value)
        self._terms = {name: variable.term for name, variable in self.variables.items()}

    def _add_symbol(self, name: str, declared: str | Input) -> None:
        """Add a symbol that the formula lacks. Plain text is the symbol's description."""
        program = self.program
        if name in program.inputs or name in program.parameters or name in program.lines:
            raise InputError("the formula has this symbol already; leave it out here")
        self.declared_symbols[name] = (
            Input(description=declared) if isinstance(declared, str) else declared
        )
        self.variables[name] = input_variable(name, self.declared_symbols[name])
        if isinstance(declared, Symbol):
            declared.require_range()

    def _read_fixed_value(self, name: str, value: Value) -> Expr:
        """Return a symbol's value as an exact number. Raise `InputError` if it is impossible."""
        if name not in self.variables:
            raise InputError(unknown_name_text("symbol", name, self.variables))
        number = rational(self.variables[name].read(value))
        field = FIELDS.get(self.variables[name].field or "")
        if field and field.whole and not number.is_Integer:
            raise InputError(f"{value} is impossible here; {field.advice}")
        return number

    def name(self, text: str) -> str:
        """Return `text` without outer spaces. Raise `InputError` if it is not a symbol's name."""
        if text.strip() not in self.variables:
            raise InputError(unknown_name_text("symbol", text, self.variables))
        return text.strip()

    def symbol(self, text: str) -> SympySymbol:
        """Return the sympy symbol of this name."""
        return self._terms[self.name(text)].expression

    def value_for(self, name: str, text: str) -> Expr:
        """Read `text` as a value of the symbol `name`, such as one end of an integral.

        An angle is converted to that symbol's unit. The text may also be "infinity" or "-infinity".
        """
        if text in _INFINITIES:
            return _INFINITIES[text]
        term = _StatementTranslation(text, self._terms, self._functions).as_number()
        return in_angle_unit(term, self._terms[name].angle).expression

    def condition(self, text: str) -> Condition:
        """Read `text` as a condition, which may join several comparisons."""
        return _StatementTranslation(
            _with_branches_bracketed(text), self._terms, self._functions
        ).as_condition()

    def statement(
        self, text: str, constants: Sequence[tuple[str, SympySymbol]] = ()
    ) -> ParsedStatement:
        """Read `text` as one equation or inequality. Raise `InputError` if it is neither.

        Each pair in `constants` is a number, exactly as it is written in the text, and a symbol.
        That number is read as that symbol.
        """
        condition = self.condition(text)
        text = _with_branches_bracketed(text)
        if not condition.is_Relational:
            raise InputError(f"{text!r} is not one equation or inequality; write LEFT = RIGHT")
        if constants:
            condition = self._condition_with_symbols(text, constants)
        return ParsedStatement(condition.lhs, condition.rhs, condition.rel_op)

    def _condition_with_symbols(
        self, text: str, constants: Sequence[tuple[str, SympySymbol]]
    ) -> Condition:
        """Read `text` with a symbol in place of each printed number in `constants`."""
        terms = dict(self._terms)
        places = _find_constants(text, constants)
        # From right to left, so that a replacement does not move those that are still to come.
        for node, symbol in sorted(places, key=lambda place: -place[0].start):
            name = f"c{node.start}"
            while name in terms:
                name += "_"
            text = f"{text[: node.start]} {name} {text[node.end :]}"
            terms[name] = Term(symbol)
        return _StatementTranslation(text, terms, self._functions).as_condition()


def _find_constants(
    text: str, constants: Sequence[tuple[str, SympySymbol]]
) -> list[tuple[Node, SympySymbol]]:
    """Return the node of each printed number, with its symbol.

    If the text has a number several times, the last one not yet taken is used. Raise `InputError`
    if the text does not have it.
    """
    numbers = [node for node in parse(text).walk() if node.kind == "number"]
    numbers.sort(key=lambda node: node.start)
    places = []
    for printed, symbol in constants:
        matches = [node for node in numbers if node.word == printed]
        if not matches:
            raise InputError(f"rounded = {printed!r} is not a number of {text!r}; copy it exactly")
        numbers.remove(matches[-1])
        places.append((matches[-1], symbol))
    return places


def _with_branches_bracketed(text: str) -> str:
    """Return `y = a if c else b` as `y = (a if c else b)`, and any other text unchanged."""
    tree = parse(text)
    if tree.kind != "if" or tree.parts[0].kind != "compare":
        return text
    sign = tree.parts[0].parts[1]
    return f"{text[: sign.end]} ({text[sign.end :].strip()})"


def is_statement(gives: str) -> bool:
    """Return whether a derivation step's `gives` is a statement, and not just a name."""
    return parse(gives).kind != "name"
