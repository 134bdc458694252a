"""Measure how well each method agrees with the catalogues, as published and with a fitted constant.

`run.py` calls this with the rows in which the audit found no error.
"""

from collections.abc import Iterator, Sequence
from statistics import geometric_mean, median

import numpy as np
from attrs import frozen

from bearingrate._compare.calculation.comparison import (
    Comparison,
    catalogue_ratings_for,
    columns_of,
    setup_of,
)
from bearingrate._kernel.engine.batch import batches_by_type
from bearingrate._kernel.engine.result import STATUSES
from bearingrate._kernel.engine.trace import value_at
from bearingrate._kernel.rules.method import CATALOGUE, CATALOGUE_STATIC
from bearingrate._run.fits import (
    NO_MAKER,
    Fit,
    NeededFactor,
    fit_of,
    fitting_setup,
    geometric_scatter,
)

ALL_MAKERS = "all"


@frozen
class Agreement:
    """How one method's ratings compare with one maker's catalogue, or with all catalogues."""

    method: str
    maker: str  # a maker's name, or "all"
    bearings: int  # how many bearings the maker has
    rated: int  # how many of those the method rates
    outside: int  # how many of the rated ones are outside its limits, and so left out
    compared: int  # how many of the rest have a claim to compare with
    bias: float | None  # the geometric mean of method divided by catalogue
    scatter: float | None  # the geometric standard deviation of that ratio
    per_length: float | None  # the median of the rating divided by the roller's length


def length_unit(force_unit: str) -> str:
    """Return the unit of length that goes with a unit of force."""
    return "in" if force_unit in ("lbf", "kip") else "mm"


def ratings_per_length(comparison: Comparison, method: str) -> list[float | None]:
    """Return each rating divided by the length of its roller, or None if either is missing."""
    unit = length_unit(comparison.unit)
    ratings = columns_of(comparison)[method].values
    lengths = (bearing.roller_length for bearing in comparison.bearings)
    return [
        rating / length.to(unit) if rating and length else None
        for rating, length in zip(ratings, lengths, strict=True)
    ]


def measure_agreement(comparison: Comparison, usable_rows: Sequence[int]) -> Iterator[Agreement]:
    """Yield each method's agreement with all makers, and with each maker if there are several.

    `usable_rows` are the indexes of the bearings to count.
    """
    rows_by_maker: dict[str, list[int]] = {}
    for row in usable_rows:
        rows_by_maker.setdefault(comparison.bearings[row].maker or NO_MAKER, []).append(row)
    groups = [(ALL_MAKERS, usable_rows)]
    if len(rows_by_maker) > 1:
        groups += rows_by_maker.items()
    for method, column in columns_of(comparison).items():
        if method == CATALOGUE_STATIC or not any(column.natives):
            continue
        ratings, claims = column.comparable, catalogue_ratings_for(comparison, column)
        per_length = ratings_per_length(comparison, method)
        for maker, rows in groups:
            rated = [row for row in rows if column.natives[row]]
            if not rated or (maker != ALL_MAKERS and not any(ratings[row] for row in rated)):
                continue
            inside = [row for row in rated if column.templates[row].status != "outside"]
            pairs = ((ratings[row], claims[row]) for row in inside)
            ratios = [rating / claim for rating, claim in pairs if rating and claim]
            known_per_length = [value for row in inside if (value := per_length[row])]
            yield Agreement(
                method=method,
                maker=maker,
                bearings=len(rows),
                rated=len(rated),
                outside=len(rated) - len(inside),
                compared=len(ratios),
                bias=geometric_mean(ratios) if ratios else None,
                scatter=geometric_scatter(ratios),
                per_length=median(known_per_length) if known_per_length else None,
            )


def fit_methods(comparison: Comparison, usable_rows: Sequence[int]) -> Iterator[Fit]:
    """Yield a fit to the claims for each dynamic method that has enough bearings to fit.

    It needs two or more bearings that have a claim, and that it rates inside its limits.
    """
    values = columns_of(comparison)[CATALOGUE].values
    claims = [(comparison.bearings[row], claim) for row in usable_rows if (claim := values[row])]
    if not claims:
        return
    setup = fitting_setup(setup_of(comparison))
    # The factor on a method's rating that would give a claim: by method, then by index in `claims`.
    needed: dict[str, dict[int, NeededFactor]] = {method.id: {} for method in setup.methods}
    for indexes, batch in batches_by_type([bearing for bearing, _ in claims]):
        for method in setup.methods:
            if batch.type not in method.types:
                continue
            run = setup.run(method, batch)
            usable = ~np.isnan(run.value) & (run.status != STATUSES.index("outside"))
            for row in np.flatnonzero(np.broadcast_to(usable, batch.size)).tolist():
                bearing, claim = claims[indexes[row]]
                factor = claim / value_at(run.value, row)
                needed[method.id][indexes[row]] = NeededFactor(bearing, factor)
    for method in setup.methods:
        factors = needed[method.id]
        if len(factors) > 1:
            in_order = [factors[index] for index in sorted(factors)]
            yield fit_of(method, in_order, setup, "catalogue ratings")
