"""Keeps a long answer readable by leaving the method's named steps in it.

`restate` and `contrast` first write all steps out. If that is not short, they use `NamedSteps`.
"""

from collections import Counter
from collections.abc import Callable, Container, Mapping
from typing import Any, NamedTuple

import sympy
from attrs import evolve

from bearingrate._kernel.quantities import units
from bearingrate._kernel.rules.algebra import simplified_form
from bearingrate._kernel.rules.method import RATING
from bearingrate._kernel.rules.sympy_types import Expr, SympySymbol
from bearingrate._kernel.rules.variable import Variable

from .answer import Statement
from .subject import MethodCase, convert_expression, is_inherited
from .writing import FormulaWriter, branches, tidy

# An expression is short if it is within all three of these.
_MOST_OPERATIONS = 30  # in one branch
_LONGEST = 150  # characters in one branch
_MOST_BRANCHES = 4


class _KeptStep(NamedTuple):
    """A step that is not written out."""

    placeholder: SympySymbol  # stands for it until it gets its name
    variable: Variable
    method_id: str


def is_short(expression: Expr) -> bool:
    """Return whether an expression reads well with its steps written out."""
    values = [tidy(value) for value, _ in branches(expression)]
    writer = FormulaWriter({})
    return len(values) <= _MOST_BRANCHES and all(
        sympy.count_ops(value) <= _MOST_OPERATIONS and len(writer.text(value)) <= _LONGEST
        for value in values
    )


def qualified_name(name: str, method_id: str) -> str:
    """Return a name with its method's id appended, to tell it from another of the same name."""
    return f"{name}_{method_id.replace('-', '_')}"


class NamedSteps:
    """The steps of one method or two. Those with the same formula are one step.

    Call `rating` for each method, then `assign_names` on the answer, and then `statements`.
    """

    def __init__(self) -> None:
        self._steps_by_formula: dict[Expr, _KeptStep] = {}
        self._formulas_by_name: dict[str, Expr] = {}
        self.variables: dict[str, Variable] = {}  # of the steps that have been named

    def rating(
        self,
        case: MethodCase,
        substitutions: Mapping[SympySymbol, Expr],
        new_units: Mapping[Any, str],
        rewrite: Callable[[Expr], Expr] = lambda formula: formula,
    ) -> Expr:
        """Return the rating with a placeholder for each step that is worth keeping.

        Those steps are stored in this object. A step is written out instead if it is inherited, a
        number, or a multiple of one symbol. `substitutions` replace the method's symbols.
        `new_units` are for steps, by kind of quantity. `rewrite` is applied to each formula.
        """
        known = {**substitutions, **case.substitutions}
        lines = case.program.lines
        for name, line in lines.items():
            if name not in lines[RATING].needs:
                continue
            variable = line.variable
            value = rewrite(simplified_form(line.expression, known))
            _constant, varying = value.as_independent(*value.free_symbols, as_Add=False)
            is_trivial = value.is_number or varying.is_Symbol
            if not (is_trivial or is_inherited(case.program, name)):
                unit = new_units.get(units.kind_of(variable.unit), variable.unit)
                formula = convert_expression(value, variable.unit, unit)
                sign = "positive" if formula.is_positive else "real"
                step = _KeptStep(
                    sympy.Dummy(**{sign: True}), evolve(variable, unit=unit), case.method.id
                )
                step = self._steps_by_formula.setdefault(formula, step)
                value = convert_expression(step.placeholder, unit, variable.unit)
            known[variable.symbol] = value
        return rewrite(simplified_form(lines[RATING].expression, known))

    def assign_names(self, expression: Expr, taken: Container[str]) -> Expr:
        """Return the expression with a name in place of each placeholder, and store the names.

        A step keeps its own name, unless that is `taken` or two steps share it. Then its method's
        id is appended.
        """
        needed_symbols = set(expression.free_symbols)
        needed_steps: list[tuple[Expr, _KeptStep]] = []
        for formula, step in reversed(self._steps_by_formula.items()):
            if step.placeholder in needed_symbols:
                needed_symbols |= formula.free_symbols
                needed_steps.insert(0, (formula, step))
        name_counts = Counter(step.variable.name for _, step in needed_steps)
        symbols = {}
        for formula, step in needed_steps:
            name = step.variable.name
            while name in taken or name in self.variables or name_counts[name] > 1:
                name = qualified_name(name, step.method_id)
            symbols[step.placeholder] = sympy.Symbol(name, **step.placeholder.assumptions0)
            self.variables[name] = evolve(step.variable, name=name)
            self._formulas_by_name[name] = formula.xreplace(symbols)
        return expression.xreplace(symbols)

    def statements(
        self, writer: FormulaWriter, symbol: str, expression: Expr, unit: str
    ) -> list[Statement]:
        """Return the statements of an expression from `assign_names`, and then of its steps."""
        statements = writer.statements(symbol, expression, unit)
        for name, formula in self._formulas_by_name.items():
            text = writer.text(tidy(formula))
            statements.append(Statement(name, text, self.variables[name].unit, expression=formula))
        return [
            evolve(statement, expression=self._written_out(statement.expression))
            for statement in statements
        ]

    def _written_out(self, expression: Expr) -> Expr:
        """Return an expression with each named step replaced by its formula."""
        formulas = {
            symbol: self._written_out(self._formulas_by_name[symbol.name])
            for symbol in expression.free_symbols
            if symbol.name in self._formulas_by_name
        }
        return expression.xreplace(formulas)

    @property
    def legend(self) -> dict[str, str]:
        """The meaning of each named step that has a description."""
        return {name: step.description for name, step in self.variables.items() if step.description}
