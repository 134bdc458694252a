"""The tool `contrast`: one method's rating over another's, as a simplified formula.

Both methods are first written in the same symbols and units. Each rating is then moved from its
own life basis to the common base, so that what is left is a real difference between them.
"""

import numpy as np
import sympy
from attrs import evolve

from bearingrate._kernel.engine import numeric
from bearingrate._kernel.engine.column import Column
from bearingrate._kernel.engine.conversion import BaseTerms
from bearingrate._kernel.engine.evaluation import trace_of
from bearingrate._kernel.model.bearing_types import usual_exponent
from bearingrate._kernel.model.fields import FIELDS
from bearingrate._kernel.model.life_law import load_ratio
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError, at, join_words
from bearingrate._kernel.rules.algebra import names_of, simplified_form
from bearingrate._kernel.rules.binding import binder_of
from bearingrate._kernel.rules.functions import Call, Function
from bearingrate._kernel.rules.method import RATING
from bearingrate._kernel.rules.sympy_types import Expr, SympySymbol
from bearingrate._kernel.rules.table import Lookup
from bearingrate._kernel.rules.terms import rational
from bearingrate._kernel.rules.variable import Variable

from .answer import Algebra, Statement
from .steps import NamedSteps, is_short, qualified_name
from .subject import MethodCase, convert_expression, symbol_for
from .verification import (
    disagreement_error,
    evaluate_statements,
    is_close,
    verification_note,
    write_and_verify,
)
from .writing import FormulaWriter, branches, tidy

_RATIO = "ratio"
_ROWS = 1000  # sampled bearings, on which the answer is checked


def _is_same_function(one: Function, other: Function) -> bool:
    """Return whether two functions are one object, or are lookups in equal tables."""
    if one is other:
        return True
    return isinstance(one, Lookup) and isinstance(other, Lookup) and one.table == other.table


class _CommonSymbols:
    """The symbols and functions that both methods are written in, with sampled values.

    A symbol that stands for a field is named after that field.
    """

    def __init__(self) -> None:
        self.variables = {"speed": Variable("speed", units.SPEED.unit, "", "positive")}
        self.columns: dict[str, Column] = {"speed": np.geomspace(10, 3000, _ROWS)}
        self.functions: dict[str, Function] = {}

    def add_variable(self, case: MethodCase, variable: Variable) -> tuple[SympySymbol, str]:
        """Return the common symbol for a method's variable, and its unit.

        A new symbol is added to `variables` and `columns`. A standard field has its own unit. Any
        other variable keeps the unit of the first method that uses it.
        """
        name = (variable.field or variable.name).replace(".", "_")
        if not variable.field and name in self.variables:
            name = qualified_name(name, case.method.id)
        if name not in self.variables:
            field = FIELDS.get(variable.field or "")
            unit = field.kind_for(variable.unit).unit if field else variable.unit
            self.variables[name] = evolve(variable, name=name, unit=unit)
            column = np.resize(case.sample.columns[variable.name], _ROWS)
            self.columns[name] = units.convert(column, variable.unit, unit)
        return symbol_for(name, variable), self.variables[name].unit

    def add_functions(self, case: MethodCase) -> dict[str, Function]:
        """Return the common function for each of a method's own, by the method's name for it.

        They are added to `self.functions`. One is renamed if the other method has a different
        function of the same name.
        """
        functions = {}
        for name, function in case.functions.items():
            common = self.functions.setdefault(name, function)
            if not _is_same_function(common, function):
                common = evolve(function, name=qualified_name(name, case.method.id))
                self.functions[common.name] = common
            functions[name] = common
        return functions


class _RatingOnBase:
    """A method's rating in N and in the common symbols, moved to the base if it states a life."""

    def __init__(self, case: MethodCase, terms: BaseTerms, common: _CommonSymbols) -> None:
        self.case = case
        self.notes: list[str] = []
        self.factor = rational(units.exact_factor(case.unit, "N"))  # multiplies the method's rating
        base_fields = self._move_to_base(terms)
        self.substitutions = {}
        for name, variable in case.variables.items():
            if name not in case.fixed:
                with at(case.method.id, variable.field or name):
                    symbol, unit = common.add_variable(case, variable)
                    value = base_fields.get(variable.field or "", symbol)
                    value = convert_expression(value, unit, variable.unit)
                    self.substitutions[variable.symbol] = value
        self.functions = common.add_functions(case)

    def _move_to_base(self, terms: BaseTerms) -> dict[str, Expr]:
        """Multiply `self.factor` by the conversion to the base, and add to `self.notes`.

        Return the values that the base gives to the fields `speed` and `life`. The speed stays a
        symbol if the base has none, and `life` is left out unless it can be found.
        """
        case, base, basis = self.case, terms.base, self.case.method.basis
        speed = sympy.Symbol("speed", positive=True)
        fields = {"speed": rational(base.speed.to("rpm")) if base.speed else speed}
        if basis.statistic and base.statistic and base.revolutions:
            statistic_ratio = terms.dispersion.ratio(basis.statistic, base.statistic)
            fields["life"] = rational(base.revolutions * statistic_ratio)
            if basis.life:
                if basis.revolutions:
                    method_life = rational(basis.revolutions)
                else:
                    method_life = rational(basis.life.to("min")) * fields["speed"]
                exponent = rational(case.program.exponent or usual_exponent(case.type))
                life_ratio = method_life / sympy.Float(fields["life"])
                self.factor *= sympy.Float(1) * load_ratio(life_ratio, exponent)
            if basis.statistic != base.statistic:
                self.notes.append(terms.dispersion.assumption(basis.statistic, base.statistic))
        elif basis.kind == "unstated":
            name = case.method.id
            self.notes.append(f"{name} states no life, so this compares formulas, not ratings")
        return fields

    def _with_common_functions(self, expression: Expr) -> Expr:
        """Return an expression that calls the common functions in place of the method's own."""

        def is_own_call(part: Expr) -> bool:
            is_call = isinstance(part, Call) and not binder_of(part)
            return is_call and part.function.name in self.functions

        return expression.replace(
            is_own_call, lambda call: self.functions[call.function.name].symbolic(*call.args)
        )

    def written_out(self) -> Expr:
        """Return the rating as one expression."""
        rating = simplified_form(self.case.expression(), self.substitutions)
        return self.factor * self._with_common_functions(rating)

    def in_steps(self, steps: NamedSteps) -> Expr:
        """Return the rating in terms of its steps, which are added to `steps`."""
        rating = steps.rating(
            self.case, self.substitutions, new_units={}, rewrite=self._with_common_functions
        )
        return self.factor * rating

    def sampled_values(self, common: _CommonSymbols) -> Column:
        """Return the rating of each sampled bearing as the engine finds it, without algebra."""
        lookup = common.columns.__getitem__
        columns = {
            symbol.name: numeric.value_of_expression(value, lookup)
            for symbol, value in self.substitutions.items()
        }
        columns |= {name: np.full(_ROWS, value) for name, value in self.case.fixed.items()}
        return (
            numeric.value_of_expression(self.factor, lookup)
            * trace_of(self.case.program, columns)[RATING]
        )


def _dependence(numerator: Expr, denominator: Expr) -> tuple[list[str], list[str]]:
    """Return the symbols that the ratio depends on, and notes on them and on those that cancel."""
    parts = []
    for value, condition in branches(tidy(numerator) / tidy(denominator)):
        parts += [tidy(value), condition]
    remaining = sorted(names_of(*parts))
    notes = [f"it depends on {join_words(remaining)}" if remaining else "it is a constant"]
    if cancelled := sorted(names_of(numerator, denominator) - set(remaining)):
        notes.append(f"{join_words(cancelled)} {'cancel' if len(cancelled) > 1 else 'cancels'} out")
    return remaining, notes


def contrasted(one: MethodCase, other: MethodCase, terms: BaseTerms) -> Algebra:
    """Return the rating of `one` over that of `other`, both on the base of `terms`."""
    if one.method.static != other.method.static:
        raise InputError("a static rating has no ratio to a dynamic one; choose two of one kind")
    if terms.base.kind == "static" and not one.method.static:
        raise InputError("dynamic ratings cannot be put on a static base; name a life, like iso")
    common, steps = _CommonSymbols(), NamedSteps()
    first = _RatingOnBase(one, terms, common)
    second = _RatingOnBase(other, terms, common)
    numerator, denominator = first.written_out(), second.written_out()
    ratio = tidy(numerator) / tidy(denominator)
    if not is_short(ratio):
        ratio = tidy(first.in_steps(steps)) / tidy(second.in_steps(steps))
        ratio = steps.assign_names(ratio, {*common.variables, _RATIO})

    with np.errstate(all="ignore"):
        sampled_ratios = first.sampled_values(common) / second.sampled_values(common)
    expected = np.broadcast_to(sampled_ratios, _ROWS)
    rows = np.isfinite(expected)

    def write(digits: int) -> list[Statement]:
        writer = FormulaWriter(common.variables | steps.variables, digits)
        return steps.statements(writer, _RATIO, ratio, unit="")

    def agrees(statements: list[Statement]) -> bool:
        trace = evaluate_statements(statements, common.variables, common.functions, common.columns)
        return bool(is_close(trace[_RATIO], expected)[rows].all())

    statements = write_and_verify(write, agrees)
    if not statements:
        raise disagreement_error("the simplified ratio")
    names, dependence_notes = _dependence(numerator, denominator)
    notes = [*one.assumptions, *other.assumptions, *first.notes, *second.notes, *dependence_notes]
    notes.append(verification_note("it gives the ratio of the methods", rows))
    on_base = "" if one.method.static else f", on {terms.base}"
    return Algebra(
        title=f"{one.method.id} over {other.method.id}{on_base}",
        statements=tuple(statement for statement in statements if statement.symbol == _RATIO),
        symbols={name: common.variables[name].unit or "no unit" for name in names} | steps.legend,
        assumptions=tuple(dict.fromkeys(notes)),
        steps=tuple(statement for statement in statements if statement.symbol != _RATIO),
    )
