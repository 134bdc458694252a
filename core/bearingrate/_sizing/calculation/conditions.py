"""The columns that a chain starts from, and the rules that are at work under them."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.model.fields import DUTY_FIELDS
from bearingrate._kernel.rules.formula import program_for
from bearingrate._kernel.rules.rule import GIVES, Rule, place_of
from bearingrate._run.rule_set import RuleSet

from .distribution import has_stress_safety

PLACES = {gives.field: place for place, gives in GIVES.items()} | {"rating_life": "life"}
STRESS_ONLY = "stress-only"
"""In a static check, the place of a life rule that gives the contact stress."""
OF_FATIGUE = {
    "equivalent_load",
    "catalogue_load",
    "dynamic_rating",
    "catalogue_rating",
    "rating_life",
}


def collapsed(column: Column) -> Column:
    """One number, if every value of the column is the same."""
    if not column.ndim or not column.size:
        return column
    first = column.flat[0]
    same = np.isnan(column).all() if first != first else (column == first).all()
    return scalar(first) if same else column


class DutyColumns(NamedTuple):
    """The duty's fields, in their own units, and those of them that are names.

    `weight` is each step's share of the revolutions, and `speed` the mean one in rpm, or NaN.
    A `static` check asks for no life. The loads and the speed are sizes, and `signs` has the sign
    of each that is negative in some step. `swing` is the revolutions in one oscillation.
    """

    given: Mapping[str, Column]
    names: Mapping[str, str]
    weight: Column = scalar(1)
    speed: float = math.nan
    static: bool = False
    signs: Mapping[str, Column] = {}
    swing: Column = scalar(1)

    @property
    def steps(self) -> int:
        return int(self.weight.size)

    @property
    def at_rest(self) -> bool:
        return self.speed == 0


class Multipliers(NamedTuple):
    """For each bearing, or for all: multipliers on its rating and its loads, and a reliability."""

    rating: Column | None = None
    load: Column | None = None
    reliability: Column | None = None


AS_GIVEN = Multipliers()


def as_bearing_column(column: Column) -> Column:
    """A batch's column as one of the chain's."""
    column = collapsed(column)
    return column[:, None] if column.ndim else column


def rules_at_work(rules: RuleSet, conditions: DutyColumns, bearing_type: str) -> dict[str, Rule]:
    """By place, the rules that do not stand aside, and whose result is not given already."""
    given = {*conditions.given, *conditions.names}
    filled = {place for place, gives in GIVES.items() if gives.field in given & DUTY_FIELDS.keys()}

    def acting(available: set[str]) -> dict[str, Rule]:
        found = rules.for_type(
            bearing_type, lambda rule: not (rule.only_with and available.isdisjoint(rule.only_with))
        )
        return {place: rule for place, rule in found.items() if place not in filled}

    first = acting(given)
    found = acting(given | {field for field, place in PLACES.items() if place in first})
    if conditions.static:
        static = {place: rule for place, rule in found.items() if _is_static(rule, bearing_type)}
        if has_stress_safety(found.get("life"), bearing_type):
            static[STRESS_ONLY] = found["life"]
        return static
    return found


def fields_of(rule: Rule, bearing_type: str) -> set[str | None]:
    return {variable.field for variable in program_for(rule, bearing_type).inputs.values()}


def _is_static(rule: Rule, bearing_type: str) -> bool:
    if rule.kind == "limit":
        return fields_of(rule, bearing_type).isdisjoint(OF_FATIGUE)
    return rule.scales == "static-rating" or place_of(rule) in ("static-load", "induced-thrust")


def any_reads(rules: Iterable[Rule], bearing_type: str, *fields: str) -> bool:
    """Whether any of some fields has a say in a figure, and not in a limit alone."""
    acting = (rule for rule in rules if rule.kind != "limit" and bearing_type in rule.types)
    return any(not fields_of(rule, bearing_type).isdisjoint(fields) for rule in acting)
