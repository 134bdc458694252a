"""The ratios by which the audit tests a row of a catalogue.

A relation is a ratio that is near 1 when the row is correct. A limit rule may declare one, and each
standard gives another: the maker's rating divided by the standard's. `typos.py` evaluates the
relations on a batch, which is a group of bearings of one type held as columns. A row's series is
the rows that are most like it (see `series.py`).
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from bearingrate._compare.calculation.comparison import standard_methods
from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.column import NO_ROWS, Column, Mask, scalar
from bearingrate._kernel.engine.numeric import rows_in_any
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

_RATING_FIELDS = ("dynamic_rating", "catalogue_rating")  # both come from the cell "rating"
# A maker who uses a standard follows it closely, so a row may differ only a little from its series.
_STANDARD_SERIES_TOLERANCE = 1.12
# A value that is off by more than this factor is an error, and not a difference of opinion.
VERY_FAR = 2.0


class RelationValues(NamedTuple):
    """A relation evaluated on a batch. All the numbers are natural logarithms."""

    ratio: Column
    row_tolerance: Column  # the factor by which a row, taken alone, may be off
    series_tolerance: Column  # the factor by which a row may differ from its series
    list_tolerance: Column  # the factor by which the whole list may be off
    outside: Mask  # the rows that break a limit


class Relation(NamedTuple):
    """A ratio that is near 1 in a correct row."""

    id: str
    message: str  # what a finding says if the ratio is off
    fields: tuple[str, ...]  # the fields that it reads; the first is the one that it tests
    evaluate: Callable[[Batch], RelationValues]


def is_relation(rule: Rule, bearing_type: str) -> bool:
    """Return whether a rule declares a ratio and its three tolerances, and needs no duty cycle."""
    lines = program_for(rule, bearing_type).lines
    return acts_without_duty(rule) and all(name in lines for name in (RATIO, *TOLERANCES))


def _logarithms(size: int, *columns: Column) -> list[Column]:
    """Return the natural logarithm of each column, with `size` rows."""
    with np.errstate(all="ignore"):
        return [np.broadcast_to(np.log(column), size) for column in columns]


def _catalogue_fields(input_fields: Iterator[str | None]) -> tuple[str, ...]:
    """Return, without repeats, those of a formula's input fields that a catalogue's row holds."""
    names = ("rating" if name in _RATING_FIELDS else str(name) for name in input_fields)
    return tuple(name for name in dict.fromkeys(names) if name in (*BEARING_FIELDS, "rating"))


def _evaluate_rule(rule: Rule, setup: Setup, reads_rating: bool, batch: Batch) -> RelationValues:
    """Evaluate the relation that a limit rule declares.

    A rating that states no life cannot be converted, so it is used as printed. It is then tested
    against its series only.
    """
    rating = ratings_on_iso_basis(batch, setup.terms)
    no_life = np.isnan(rating)
    trace = limit_trace(rule, batch, np.where(no_life, batch.claims.load, rating), setup.settings)
    ratio, row_tolerance, series_tolerance, list_tolerance = _logarithms(
        batch.size, *(trace[name] for name in (RATIO, *TOLERANCES))
    )
    verdicts = [trace.verdict(limit) for limit in trace.program.limits]
    outside = rows_in_any([outside_limit for _, outside_limit in verdicts])
    if reads_rating and no_life.any():
        row_tolerance = np.where(no_life, np.inf, row_tolerance)
        list_tolerance = np.where(no_life, np.inf, list_tolerance)
        outside = outside & ~no_life
    return RelationValues(ratio, row_tolerance, series_tolerance, list_tolerance, outside)


def _evaluate_standard(method: Method, setup: Setup, batch: Batch) -> RelationValues:
    """Evaluate the maker's rating divided by a standard's.

    The tolerance for a row taken alone is infinite, because `findings.py` makes that test.
    """
    run = setup.run(method, batch)
    if method.static:
        claimed, computed = batch.column("static_rating"), run.native
    else:
        conversions = batch.claims.conversions(setup.terms, batch.type)
        claimed, computed = converted_catalogue_ratings(batch, conversions), run.value
    ratio, row_tolerance, series_tolerance, list_tolerance = _logarithms(
        batch.size,
        claimed * units.factor("N", setup.unit) / computed,
        scalar(math.inf),
        scalar(_STANDARD_SERIES_TOLERANCE),
        np.where(run.status == STATUSES.index("outside"), math.inf, VERY_FAR),
    )
    return RelationValues(ratio, row_tolerance, series_tolerance, list_tolerance, outside=NO_ROWS)


def relations_for(bearing_type: str, setup: Setup) -> Iterator[Relation]:
    """Yield the relations for a type of bearing: those of the rules, then of the standards."""
    for rule in setup.rules.for_type(bearing_type).values():
        if is_relation(rule, bearing_type):
            program = program_for(rule, bearing_type)
            fields = _catalogue_fields(variable.field for variable in program.inputs.values())
            evaluate = partial(_evaluate_rule, rule, setup, "rating" in fields)
            yield Relation(rule.id, program.limits[0].limit.message, fields, evaluate)
    for method in standard_methods(setup):
        if bearing_type not in method.types:
            continue
        program = program_for(method, bearing_type)
        inputs = (variable.field for variable in program.inputs_of(program.lines[RATING].needs))
        fields = ("static_rating" if method.static else "rating", *_catalogue_fields(inputs))
        label = fields[0].replace("_", " ")
        message = f"The {label} does not suit what {method.id} gives for its geometry"
        evaluate = partial(_evaluate_standard, method, setup)
        yield Relation("far-from-standard", message, fields, evaluate)
