"""The columns that a chain starts from, and the choice of the rules that apply to them.

`duty` fills `DutyColumns` from an application, and `chain` reads them. See `chain` for the words
column, place and factor.
"""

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

# By a field, the place of the rule that gives it.
PLACES = {gives.field: place for place, gives in GIVES.items()} | {"rating_life": "life"}
STRESS_ONLY = "stress-only"
"""In a static check, the place of a life rule that gives the contact stress."""
# The fields that belong to a fatigue life, and so mean nothing in a static check.
FATIGUE_FIELDS = {
    "equivalent_load",
    "catalogue_load",
    "dynamic_rating",
    "catalogue_rating",
    "rating_life",
}


def collapsed(column: Column) -> Column:
    """Return one number if every value of the column is the same, or else the column."""
    if not column.ndim or not column.size:
        return column
    first = column.flat[0]
    all_equal = np.isnan(column).all() if np.isnan(first) else (column == first).all()
    return scalar(first) if all_equal else column


class DutyColumns(NamedTuple):
    """The loads, speed and surroundings of a bearing in each duty step."""

    # The numeric fields, each in its standard unit. Loads and speeds are here without signs.
    given: Mapping[str, Column]
    # The fields whose values are names, such as the material.
    names: Mapping[str, str]
    # Each step's share of the revolutions.
    weight: Column = scalar(1)
    # The mean speed in rpm, or NaN.
    speed: float = math.nan
    # Whether this is a static check, which asks for no life.
    static: bool = False
    # The signs of each load or speed that is negative in some step.
    signs: Mapping[str, Column] = {}
    # The revolutions in one oscillation.
    swing: Column = scalar(1)

    @property
    def steps(self) -> int:
        return int(self.weight.size)

    @property
    def at_rest(self) -> bool:
        return self.speed == 0


class Multipliers(NamedTuple):
    """Trial values that `goal` puts into a chain, for each bearing or one for all.

    `rating` and `load` multiply the given ones. `reliability`, in per cent, replaces the given one.
    None leaves a value as it is given.
    """

    rating: Column | None = None
    load: Column | None = None
    reliability: Column | None = None


AS_GIVEN = Multipliers()


def as_bearing_column(column: Column) -> Column:
    """Reshape an array with a value for each bearing into a column of the chain."""
    column = collapsed(column)
    return column[:, None] if column.ndim else column


def rules_at_work(rules: RuleSet, conditions: DutyColumns, bearing_type: str) -> dict[str, Rule]:
    """Return the rules that apply to a bearing type under these conditions, by their places.

    A rule is left out if the user gave its result, or if it is `only_with` some fields and none
    of them is available. A static check keeps only the rules that it needs.
    """
    given = {*conditions.given, *conditions.names}
    given_by_duty = given & DUTY_FIELDS.keys()
    not_needed = {place for place, gives in GIVES.items() if gives.field in given_by_duty}

    def rules_with(available: set[str]) -> dict[str, Rule]:
        def can_apply(rule: Rule) -> bool:
            return not rule.only_with or not available.isdisjoint(rule.only_with)

        by_place = rules.for_type(bearing_type, can_apply)
        return {place: rule for place, rule in by_place.items() if place not in not_needed}

    # A field that one rule gives may let another rule apply, so there are two passes.
    first_pass = rules_with(given)
    chosen = rules_with(given | {field for field, place in PLACES.items() if place in first_pass})
    if not conditions.static:
        return chosen
    static = {place: rule for place, rule in chosen.items() if _is_static(rule, bearing_type)}
    if has_stress_safety(chosen.get("life"), bearing_type):
        static[STRESS_ONLY] = chosen["life"]
    return static


def fields_of(rule: Rule, bearing_type: str) -> set[str | None]:
    """Return the fields that a rule reads for this type of bearing."""
    return {variable.field for variable in program_for(rule, bearing_type).inputs.values()}


def _is_static(rule: Rule, bearing_type: str) -> bool:
    """Return whether a rule belongs in a static check."""
    if rule.kind == "limit":
        return fields_of(rule, bearing_type).isdisjoint(FATIGUE_FIELDS)
    return rule.scales == "static-rating" or place_of(rule) in ("static-load", "induced-thrust")


def any_reads(rules: Iterable[Rule], bearing_type: str, *fields: str) -> bool:
    """Return whether any of the rules reads one of the fields. Limit rules do not count."""
    acting = (rule for rule in rules if rule.kind != "limit" and bearing_type in rule.types)
    return any(not fields_of(rule, bearing_type).isdisjoint(fields) for rule in acting)
