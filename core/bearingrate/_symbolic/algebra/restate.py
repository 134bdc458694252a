"""The tool `restate`: a method's formula in other units, with its constants converted."""

from collections.abc import Mapping

import numpy as np
from attrs import evolve

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError, at, unknown_name_text
from bearingrate._kernel.rules.algebra import names_of, simplified_form
from bearingrate._kernel.rules.method import RATING

from .answer import Algebra, Statement
from .steps import NamedSteps, is_short
from .subject import MethodCase, convert_expression, symbol_for
from .verification import (
    disagreement_error,
    evaluate_statements,
    is_close,
    verification_note,
    write_and_verify,
)
from .writing import FormulaWriter


def _read_new_units(case: MethodCase, requested: Mapping[str, str]) -> dict[str, str]:
    """Return the new unit of each symbol that gets one. Raise for an unknown symbol or unit."""
    known_names = ["length", *case.variables]
    for name in requested:
        if name not in known_names:
            raise InputError(unknown_name_text("symbol", name, known_names))
    new_units = {}
    for name, variable in case.variables.items():
        kind = units.kind_of(variable.unit)
        unit_of_kind = requested.get("length") if kind is units.LENGTH else None
        if unit := requested.get(name, unit_of_kind):
            with at(name):
                new_units[name] = units.require(unit, kind)
    return new_units


def restated(case: MethodCase, requested: Mapping[str, str], rating_unit: str | None) -> Algebra:
    """Return the method's rating in `rating_unit`, with its symbols in the `requested` units.

    `requested` gives new units by symbol, or under `length` for every length.
    """
    new_units = _read_new_units(case, requested)
    sample = case.sample
    force_unit = units.require(rating_unit or case.unit, units.FORCE)
    substitutions = {}
    variables = dict(case.variables)
    columns = dict(sample.columns)
    for name, unit in new_units.items():
        old = case.variables[name]
        substitutions[old.symbol] = convert_expression(symbol_for(name, old), unit, old.unit)
        variables[name] = evolve(old, unit=unit)
        columns[name] = units.convert(columns[name], old.unit, unit)

    steps = NamedSteps()
    rating = simplified_form(case.expression(), substitutions)
    used_names = names_of(rating)
    if not is_short(rating):
        step_units = {units.FORCE: force_unit}
        if "length" in requested:
            step_units[units.LENGTH] = units.require(requested["length"], units.LENGTH)
        rating = steps.assign_names(steps.rating(case, substitutions, step_units), variables)
    rating = convert_expression(rating, case.unit, force_unit)

    sampled_ratings = np.broadcast_to(sample.trace[RATING], sample.size)
    expected = sampled_ratings * units.factor(case.unit, force_unit)
    rows = np.isfinite(expected)

    def write(digits: int) -> list[Statement]:
        writer = FormulaWriter(variables | steps.variables, digits)
        return steps.statements(writer, RATING, rating, force_unit)

    def agrees(statements: list[Statement]) -> bool:
        actual = evaluate_statements(statements, variables, case.functions, columns)[RATING]
        return bool(is_close(actual, expected)[rows].all())

    statements = write_and_verify(write, agrees)
    if not statements:
        raise disagreement_error("the restated formula")
    notes = [*case.assumptions, f"on {case.method.basis}"]
    if steps.variables:
        notes.append("a step that shows no unit has the same value as in the method's own units")
    notes.append(verification_note("it gives the method's rating", rows))
    return Algebra(
        title=f"{case.method.id} in other units",
        statements=tuple(statement for statement in statements if statement.symbol == RATING),
        symbols=case.legend(used_names, new_units) | steps.legend,
        assumptions=tuple(notes),
        steps=tuple(statement for statement in statements if statement.symbol != RATING),
    )
