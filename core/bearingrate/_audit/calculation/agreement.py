"""How well each method agrees with the catalogues, as it stands and once its constant is fitted."""

from collections.abc import Iterator, Sequence
from statistics import geometric_mean, median

import numpy as np
from attrs import frozen

from bearingrate._compare.calculation.comparison import (
    Comparison,
    catalogue_results_beside,
    columns_of,
    setup_of,
)
from bearingrate._kernel.engine.batch import batches_by_type
from bearingrate._kernel.engine.result import STATUSES
from bearingrate._kernel.engine.trace import value_at
from bearingrate._kernel.rules.method import CATALOGUE, CATALOGUE_STATIC
from bearingrate._run.fits import NO_MAKER, Fit, NeededFactor, fit_of, fitting_setup, scatter_of

ALL_MAKERS = "all"


@frozen
class Agreement:
    """A method against one `maker`'s catalogue, or against `all`.

    It rates `rated` of the `bearings`. Those `outside` its limits are left out, and `compared` of
    the rest have a claim. `bias` is the geometric mean of method over catalogue, `scatter` the
    geometric standard deviation, and `per_length` the median rating over the roller's length.
    """

    method: str
    maker: str
    bearings: int
    rated: int
    outside: int
    compared: int
    bias: float | None
    scatter: float | None
    per_length: float | None


def length_unit(force_unit: str) -> str:
    return "in" if force_unit in ("lbf", "kip") else "mm"


def per_length(comparison: Comparison, method: str) -> list[float | None]:
    """Each bearing's rating over the length of its roller."""
    unit, values = length_unit(comparison.unit), columns_of(comparison)[method].values
    lengths = (bearing.roller_length for bearing in comparison.bearings)
    return [
        v / size.to(unit) if v and size else None for v, size in zip(values, lengths, strict=True)
    ]


def agreements(comparison: Comparison, sound: Sequence[int]) -> Iterator[Agreement]:
    """`sound` has the places of the bearings that count."""
    makers: dict[str, list[int]] = {}
    for row in sound:
        makers.setdefault(comparison.bearings[row].maker or NO_MAKER, []).append(row)
    groups = [(ALL_MAKERS, sound), *(makers.items() if len(makers) > 1 else ())]
    for method, column in columns_of(comparison).items():
        if method == CATALOGUE_STATIC or not any(column.natives):
            continue
        own, claims = column.comparable, catalogue_results_beside(comparison, column)
        by_length = per_length(comparison, method)
        for maker, rows in groups:
            rated = [row for row in rows if column.natives[row]]
            inside = [row for row in rated if column.likes[row].status != "outside"]
            ratios = [a / b for row in inside if (a := own[row]) and (b := claims[row])]
            lengths = [value for row in inside if (value := by_length[row])]
            if rated and (maker == ALL_MAKERS or any(own[row] for row in rated)):
                yield Agreement(
                    method,
                    maker,
                    len(rows),
                    len(rated),
                    len(rated) - len(inside),
                    len(ratios),
                    geometric_mean(ratios) if ratios else None,
                    scatter_of(ratios),
                    median(lengths) if lengths else None,
                )


def fits(comparison: Comparison, sound: Sequence[int]) -> Iterator[Fit]:
    values = columns_of(comparison)[CATALOGUE].values
    claims = [(comparison.bearings[row], claim) for row in sound if (claim := values[row])]
    if not claims:
        return
    setup = fitting_setup(setup_of(comparison))
    needed: dict[str, dict[int, NeededFactor]] = {method.id: {} for method in setup.methods}
    for places, batch in batches_by_type([bearing for bearing, _ in claims]):
        for method in (method for method in setup.methods if batch.type in method.types):
            run = setup.run(method, batch)
            usable = ~np.isnan(run.value) & (run.status != STATUSES.index("outside"))
            for row in np.flatnonzero(np.broadcast_to(usable, batch.size)).tolist():
                bearing, claim = claims[places[row]]
                needed[method.id][places[row]] = NeededFactor(
                    bearing, claim / value_at(run.value, row)
                )
    for method in setup.methods:
        if len(found := needed[method.id]) > 1:
            yield fit_of(method, [found[at] for at in sorted(found)], setup, "catalogue ratings")
