"""A method in other units."""

from collections.abc import Mapping

import numpy as np
from attrs import evolve

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError, at, unknown_name_text
from bearingrate._kernel.rules.algebra import evaluated, names_of
from bearingrate._kernel.rules.method import RATING

from .answer import Algebra, Statement
from .reading import check_note, close, confirmed, reread, withheld
from .steps import NamedSteps, is_short
from .subject import Subject, converted, symbol_for
from .writing import Writer


def _new_units(subject: Subject, wanted: Mapping[str, str]) -> dict[str, str]:
    for name in wanted.keys() - {"length"} - subject.variables.keys():
        raise InputError(unknown_name_text("symbol", name, ["length", *subject.variables]))
    changed = {}
    for name, variable in subject.variables.items():
        kind = units.kind_of(variable.unit)
        if unit := wanted.get(name, wanted.get("length") if kind is units.LENGTH else None):
            with at(name):
                changed[name] = units.require(unit, kind)
    return changed


def restated(subject: Subject, wanted: Mapping[str, str], force: str | None) -> Algebra:
    """`wanted` gives new units by symbol, or under `length` for every length."""
    changed, sample = _new_units(subject, wanted), subject.sample
    force = units.require(force or subject.unit, units.FORCE)
    values, variables, columns = {}, dict(subject.variables), dict(sample.columns)
    for name, unit in changed.items():
        old = subject.variables[name]
        values[old.symbol] = converted(symbol_for(name, old), unit, old.unit)
        variables[name] = evolve(old, unit=unit)
        columns[name] = units.convert(columns[name], old.unit, unit)

    steps, rating = NamedSteps(), evaluated(subject.expression(), values)
    used = names_of(rating)
    if not is_short(rating):
        step_units = {units.FORCE: force}
        if "length" in wanted:
            step_units[units.LENGTH] = units.require(wanted["length"], units.LENGTH)
        rating = steps.named(steps.rating(subject, values, step_units), variables)
    rating = converted(rating, subject.unit, force)
    expected = np.broadcast_to(sample.trace[RATING], sample.size) * units.factor(
        subject.unit, force
    )
    rows = np.isfinite(expected)

    def write(digits: int) -> list[Statement]:
        return steps.statements(Writer(variables | steps.variables, digits), RATING, rating, force)

    def agrees(statements: list[Statement]) -> bool:
        found = reread(statements, variables, subject.functions, columns)[RATING]
        return bool(close(found, expected)[rows].all())

    if not (statements := confirmed(write, agrees)):
        raise withheld("the restated formula")
    said = [*subject.assumptions, f"on {subject.method.basis}"]
    if steps.variables:
        said.append("a step that shows no unit has the same value as in the method's own units")
    return Algebra(
        f"{subject.method.id} in other units",
        tuple(s for s in statements if s.symbol == RATING),
        subject.legend(used, changed) | steps.legend,
        (*said, check_note("it gives the method's rating", rows)),
        steps=tuple(s for s in statements if s.symbol != RATING),
    )
