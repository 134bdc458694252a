"""Ratios that are near 1 in a sound row: those of the limit rules, and claim over standard."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from bearingrate._compare.calculation.comparison import standard_methods
from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.column import NO_ROWS, Column, Mask, scalar
from bearingrate._kernel.engine.numeric import marked_in_any
from bearingrate._kernel.engine.rating import converted_catalogue_ratings
from bearingrate._kernel.engine.result import STATUSES
from bearingrate._kernel.model.fields import BEARING_FIELDS
from bearingrate._kernel.quantities import units
from bearingrate._kernel.rules.formula import program_for
from bearingrate._kernel.rules.method import RATING, Method
from bearingrate._kernel.rules.named_steps import RATIO, TOLERANCES
from bearingrate._kernel.rules.rule import Rule
from bearingrate._run.limits import acts_without_duty, limit_trace, ratings_on_iso_basis
from bearingrate._run.setup import Setup

_AS_RATING = ("dynamic_rating", "catalogue_rating")
# A list that follows a standard keeps to it closely, and twice its rating is no matter of opinion.
_OFF_A_LINE, VERY_FAR = 1.12, 2.0


class Reading(NamedTuple):
    """Logarithms: of the ratio, and of the factors by which it may be off.

    Those are for a row by itself, against its series, and with its whole list. `outside` marks the
    rows that break a limit.
    """

    ratio: Column
    band: Column
    in_series: Column
    whole: Column
    outside: Mask


class Relation(NamedTuple):
    """It reads `fields`, and is about the first."""

    id: str
    message: str
    fields: tuple[str, ...]
    read: Callable[[Batch], Reading]


def is_relation(rule: Rule, bearing_type: str) -> bool:
    lines = program_for(rule, bearing_type).lines
    return acts_without_duty(rule) and all(name in lines for name in (RATIO, *TOLERANCES))


def _logs(size: int, *columns: Column) -> Iterator[Column]:
    with np.errstate(all="ignore"):
        yield from (np.broadcast_to(np.log(column), size) for column in columns)


def _fields(names: Iterator[str | None]) -> tuple[str, ...]:
    own = ("rating" if name in _AS_RATING else str(name) for name in names)
    return tuple(name for name in dict.fromkeys(own) if name in (*BEARING_FIELDS, "rating"))


def _by_rule(rule: Rule, setup: Setup, reads_rating: bool, batch: Batch) -> Reading:
    """A rating that states no life can still be held against its series."""
    rating = ratings_on_iso_basis(batch, setup.terms)
    unstated = np.isnan(rating)
    trace = limit_trace(rule, batch, np.where(unstated, batch.claims.load, rating), setup.settings)
    ratio, band, in_series, whole = _logs(batch.size, *(trace[n] for n in (RATIO, *TOLERANCES)))
    outside = marked_in_any([trace.verdict(limit)[1] for limit in trace.program.limits])
    if reads_rating and unstated.any():
        band, whole = (np.where(unstated, np.inf, each) for each in (band, whole))
        outside = outside & ~unstated
    return Reading(ratio, band, in_series, whole, outside)


def _by_standard(method: Method, setup: Setup, batch: Batch) -> Reading:
    run = setup.run(method, batch)
    claim, own = batch.column("static_rating"), run.native
    if not method.static:
        claim, own = (
            converted_catalogue_ratings(batch, batch.claims.conversions(setup.terms, batch.type)),
            run.value,
        )
    whole = np.where(run.status == STATUSES.index("outside"), math.inf, VERY_FAR)
    ratio = claim * units.factor("N", setup.unit) / own
    ratio, band, line, whole = _logs(
        batch.size, ratio, scalar(math.inf), scalar(_OFF_A_LINE), whole
    )
    return Reading(ratio, band, line, whole, NO_ROWS)


def relations_for(bearing_type: str, setup: Setup) -> Iterator[Relation]:
    for rule in setup.rules.for_type(bearing_type).values():
        if is_relation(rule, bearing_type):
            program = program_for(rule, bearing_type)
            fields = _fields(variable.field for variable in program.inputs.values())
            read = partial(_by_rule, rule, setup, "rating" in fields)
            yield Relation(rule.id, program.limits[0].limit.message, fields, read)
    for method in (each for each in standard_methods(setup) if bearing_type in each.types):
        program = program_for(method, bearing_type)
        inputs = (variable.field for variable in program.inputs_of(program.lines[RATING].needs))
        fields = ("static_rating" if method.static else "rating", *_fields(inputs))
        what = fields[0].replace("_", " ")
        message = f"The {what} does not suit what {method.id} gives for its geometry"
        yield Relation("far-from-standard", message, fields, partial(_by_standard, method, setup))
