"""Check bearings against limit rules when there is no duty, as in a comparison or an audit.

A limit rule gives no number. It only flags a bearing that breaks one of its conditions. Sizing
checks the same rules under a duty, in its own calculation.
"""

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
    """Return whether this is a limit rule that acts even if no load or other condition is given."""
    return rule.kind == "limit" and not rule.only_with


def ratings_on_iso_basis(batch: Batch, terms: BaseTerms) -> Column:
    """Return the makers' ratings, converted to a million revolutions at L10."""
    iso_terms = evolve(terms, base=ISO.at_speed(terms.base.speed))
    return converted_catalogue_ratings(batch, batch.claims.conversions(iso_terms, batch.type))


def limit_trace(rule: Rule, batch: Batch, rating: Column, settings: Settings) -> Trace:
    """Return the evaluation of a limit rule on a batch. `rating` is each bearing's, on ISO's basis.

    An input that only a duty could give is unknown.
    """
    computed_fields = {
        "dynamic_rating": rating,
        "catalogue_rating": rating,
        "exponent": scalar(batch.claims.exponent or usual_exponent(batch.type)),
    }

    def column_for(variable: Variable) -> Column:
        if variable.field is None:
            return scalar(np.nan)
        if variable.field in computed_fields:
            return input_column(computed_fields, variable)
        return batch.source(variable)

    return Trace(program_for(rule, batch.type), column_for, settings.get(rule.id))


def limit_traces(
    batch: Batch, rules: RuleSet, terms: BaseTerms, settings: Settings
) -> list[tuple[Rule, Trace]]:
    """Return each limit rule that acts on a batch without a duty, with its evaluation."""
    return [
        (rule, limit_trace(rule, batch, ratings_on_iso_basis(batch, terms), settings))
        for rule in rules.for_type(batch.type).values()
        if acts_without_duty(rule)
    ]


def limit_flags(
    bearings: Sequence[Bearing], rules: RuleSet, terms: BaseTerms, settings: Settings, unit: str
) -> list[list[Flag]]:
    """Return a list of flags for each bearing, in the order of `bearings`.

    A limit that needs a duty is flagged as one that could not be checked.
    """
    flags_by_bearing: list[list[Flag]] = [[] for _ in bearings]
    for positions, batch in batches_by_type(bearings):
        for rule, trace in limit_traces(batch, rules, terms, settings):
            for limit in trace.program.limits:
                is_inside = np.broadcast_to(trace.verdict(limit)[0], batch.size)
                flagger = LimitFlagger(trace, limit, rule.id, display_units(unit))
                for row in np.flatnonzero(~is_inside).tolist():
                    if flag := flagger.at(row):
                        flags_by_bearing[positions[row]].append(flag)
    return flags_by_bearing


def with_flags(result: Result, flags: Sequence[Flag]) -> Result:
    """Return a method's result with its bearing's flags added, and its status lowered to match.

    The catalogue's dynamic result always gets them. Any other gets them only if it has a rating.
    """
    takes_flags = result.native or result.method == CATALOGUE
    if not flags or not takes_flags:
        return result
    status = result.status
    if status in ("ok", "unverified"):
        status = "outside" if any(flag.verdict == "outside" for flag in flags) else "unverified"
    return evolve(result, status=status, flags=(*result.flags, *flags))
