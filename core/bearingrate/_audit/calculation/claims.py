"""Each catalogue rating against each method: the ratio, the life, and the constant it implies."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from attrs import field, frozen

from bearingrate._compare.calculation.comparison import (
    Comparison,
    catalogue_results_beside,
    columns_of,
    setup_of,
)
from bearingrate._kernel.engine import numeric
from bearingrate._kernel.engine.batch import batches_by_type
from bearingrate._kernel.engine.column import NO_ROWS, Column, Mask
from bearingrate._kernel.engine.rating import MethodRun, converted_catalogue_ratings
from bearingrate._kernel.engine.result import broken_limit_ids
from bearingrate._kernel.engine.trace import UNKNOWN, value_at
from bearingrate._kernel.model import life_law
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.bearing_types import usual_exponent
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.method import CATALOGUE, CATALOGUE_STATIC, RATING, leading_constant
from bearingrate._symbolic.algebra import solutions
from bearingrate._symbolic.algebra.subject import with_value
from bearingrate._symbolic.time_limit import run_with_time_limit

_SOLVE_SECONDS = 5.0


@frozen
class Assessment:
    """A maker's `claimed` rating against a method's, which is `computed`.

    `ratio` is the first over the second, and `life_ratio` how many times longer a life the claim
    promises under one load. `implied` has the method's constant that would give the claim.
    """

    bearing: str
    method: str
    status: str
    claimed: float
    computed: float | None
    ratio: float | None
    life_ratio: float | None
    implied: Mapping[str, Quantity] = field(factory=dict, hash=False)


def life_ratio(bearing: Bearing, load_ratio: float) -> float:
    exponent = (bearing.rating and bearing.rating.exponent) or usual_exponent(bearing.type)
    return float(life_law.life_ratio(min(load_ratio, 1e12), float(exponent)))


def _implied_column(run: MethodRun, name: str) -> Column:
    """The formula solved for its constant, at the load that the catalogue claims.

    Where several values give that load, the claim implies none of them.
    """
    if not run.conversion.factor or name not in run.program.lines[RATING].needs:
        return UNKNOWN
    unit = run.program.lines[RATING].variable.unit
    on_base = converted_catalogue_ratings(
        run.batch, run.batch.claims.conversions(run.terms, run.batch.type)
    )
    claimed = on_base * units.factor("N", unit) / run.conversion.factor

    column: Column = UNKNOWN
    is_ambiguous: Mask = NO_ROWS
    with suppress(InputError), np.errstate(all="ignore"):
        for root in (
            run_with_time_limit(_SOLVE_SECONDS, partial(solutions, run.program, name, {}), None)
            or []
        ):
            value = _root_column(run, name, claimed, *root)
            is_ambiguous = is_ambiguous | (abs(value - column) > 1e-6 * abs(column))
            column = np.where(np.isnan(column), value, column)
    return np.where(is_ambiguous, np.nan, column)


def _root_column(run: MethodRun, name: str, claimed: Column, root: Any, condition: Any) -> Column:
    """One root, in the rows where its condition holds and it gives the claim."""
    given = {RATING: claimed}

    def lookup(symbol: str) -> Column:
        return given[symbol] if symbol in given else run.trace[symbol]

    given[name] = value = numeric.number(root, lookup)
    gives_claim = abs(with_value(run.trace, name, value)[RATING] - claimed) <= 1e-6 * claimed
    return np.where(numeric.verdict(condition, lookup)[0] & gives_claim, value, np.nan)


def _implied(comparison: Comparison) -> dict[tuple[str, str], dict[str, Quantity]]:
    setup, found = setup_of(comparison), {}
    for _, batch in batches_by_type(comparison.bearings):
        for method in setup.methods:
            name = leading_constant(method)
            if not name or method.confidential or method.static or batch.type not in method.types:
                continue
            run = setup.run(method, batch)
            column = _implied_column(run, name)
            for row in np.flatnonzero(np.broadcast_to(abs(column) < 1e100, batch.size)).tolist():
                value = Quantity(value_at(column, row), run.program.variable(name).unit)
                found[batch.bearings[row].id, method.id] = {name: value}
    return found


def assessments(comparison: Comparison) -> Iterator[Assessment]:
    implied = _implied(comparison)
    solved = {method for _, method in implied}
    columns = [
        (column, column.comparable, catalogue_results_beside(comparison, column))
        for method, column in columns_of(comparison).items()
        if method not in (CATALOGUE, CATALOGUE_STATIC)
        if method in solved or any(column.comparable)
    ]
    for row, bearing in enumerate(comparison.bearings):
        for column, own, claims in columns:
            like, claimed, computed = column.likes[row], claims[row], own[row]
            constants = implied.get((bearing.id, like.method), {})
            if not (claimed and (computed or constants)):
                continue
            ratio = computed and claimed / computed
            if like.reports and not like.native:
                constants = constants | _besides(constants, column.reports(row))
            yield Assessment(
                bearing.id,
                like.method,
                "outside" if like.flags and broken_limit_ids(like) else like.status,
                claimed,
                computed,
                ratio,
                life_ratio(bearing, ratio) if ratio and not like.static else None,
                constants,
            )


def _besides(known: Mapping[str, Quantity], reports: Mapping[str, Quantity]) -> dict[str, Quantity]:
    """A method with no rating of its own can only report what the claim implies."""
    return {
        name: report
        for name, report in reports.items()
        if not any(
            report.unit == each.unit and math.isclose(report.value, each.value, rel_tol=1e-9)
            for each in known.values()
        )
    }
