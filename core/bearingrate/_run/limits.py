"""Limit rules held against bearings that are under no duty, as in a comparison or an audit."""

from collections.abc import Mapping, Sequence

import numpy as np
from attrs import evolve

from bearingrate._kernel.engine.batch import Batch, batches_by_type, input_column
from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.engine.conversion import BaseTerms
from bearingrate._kernel.engine.flags import Flag, LimitFlagger, display_units
from bearingrate._kernel.engine.rating import converted_catalogue_ratings
from bearingrate._kernel.engine.result import Result
from bearingrate._kernel.engine.trace import Trace
from bearingrate._kernel.model.basis import ISO
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.bearing_types import usual_exponent
from bearingrate._kernel.rules.formula import program_for
from bearingrate._kernel.rules.method import CATALOGUE
from bearingrate._kernel.rules.rule import Rule
from bearingrate._kernel.rules.variable import Variable

from .rule_set import RuleSet

Settings = Mapping[str, Mapping[str, float]]
"""Parameter values by the id of a rule and by symbol, each in its parameter's unit."""


def acts_without_duty(rule: Rule) -> bool:
    return rule.kind == "limit" and not rule.only_with


def ratings_on_iso_basis(batch: Batch, terms: BaseTerms) -> Column:
    """The makers' ratings for a million revolutions at L10."""
    terms = evolve(terms, base=ISO.at_speed(terms.base.speed))
    return converted_catalogue_ratings(batch, batch.claims.conversions(terms, batch.type))


def limit_trace(rule: Rule, batch: Batch, rating: Column, settings: Settings) -> Trace:
    own = {
        "dynamic_rating": rating,
        "catalogue_rating": rating,
        "exponent": scalar(batch.claims.exponent or usual_exponent(batch.type)),
    }

    def source(variable: Variable) -> Column:
        if variable.field is None:
            return scalar(np.nan)
        return input_column(own, variable) if variable.field in own else batch.source(variable)

    return Trace(program_for(rule, batch.type), source, settings.get(rule.id))


def limit_traces(
    batch: Batch, rules: RuleSet, terms: BaseTerms, settings: Settings
) -> list[tuple[Rule, Trace]]:
    acting = filter(acts_without_duty, rules.for_type(batch.type).values())
    return [
        (rule, limit_trace(rule, batch, ratings_on_iso_basis(batch, terms), settings))
        for rule in acting
    ]


def limit_flags(
    bearings: Sequence[Bearing], rules: RuleSet, terms: BaseTerms, settings: Settings, unit: str
) -> list[list[Flag]]:
    """Each bearing's flags. A limit that needs a duty is one that could not be checked."""
    found: list[list[Flag]] = [[] for _ in bearings]
    for places, batch in batches_by_type(bearings):
        for rule, trace in limit_traces(batch, rules, terms, settings):
            for limit in trace.program.limits:
                inside = np.broadcast_to(trace.verdict(limit)[0], batch.size)
                flagger = LimitFlagger(trace, limit, rule.id, display_units(unit))
                for row in np.flatnonzero(~inside).tolist():
                    if flag := flagger.at(row):
                        found[places[row]].append(flag)
    return found


def with_flags(result: Result, flags: Sequence[Flag]) -> Result:
    """A bearing's flags go on the catalogue's result, and on each that has a figure."""
    if not (flags and (result.native or result.method == CATALOGUE)):
        return result
    status = result.status
    if status in ("ok", "unverified"):
        status = "outside" if any(flag.verdict == "outside" for flag in flags) else "unverified"
    return evolve(result, status=status, flags=(*result.flags, *flags))
