"""Compare each maker's claim with each method's rating.

Each assessment gives their ratio, what that means for the life, and the implied constant: the value
of the method's leading constant at which it would give the claim exactly. `run.py` calls
`assess_claims` first, and the findings and gaps use the result.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial

import numpy as np
from attrs import field, frozen

from bearingrate._compare.calculation.comparison import (
    Comparison,
    catalogue_ratings_for,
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
from bearingrate._kernel.rules.sympy_types import Condition, Expr
from bearingrate._symbolic.algebra import solutions
from bearingrate._symbolic.algebra.subject import with_value
from bearingrate._symbolic.time_limit import run_with_time_limit

_SOLVE_SECONDS = 5.0


@frozen
class Assessment:
    """One maker's `claimed` rating beside the rating that one method `computed`."""

    bearing: str
    method: str
    status: str
    claimed: float
    computed: float | None
    ratio: float | None  # claimed divided by computed
    life_ratio: float | None  # how many times longer a life the claim promises under the same load
    # By name, the value of the method's constant that would give the claim.
    implied: Mapping[str, Quantity] = field(factory=dict, hash=False)


def life_ratio(bearing: Bearing, load_ratio: float) -> float:
    """Return how many times longer a bearing lives if its rating is `load_ratio` times higher."""
    exponent = (bearing.rating and bearing.rating.exponent) or usual_exponent(bearing.type)
    # The ratio is capped so that its power cannot overflow.
    return float(life_law.life_ratio(min(load_ratio, 1e12), float(exponent)))


def _solve_for_constant(run: MethodRun, constant: str) -> Column:
    """Return for each row the value of a constant at which the method gives the claim.

    It is NaN where no value does, or where several do. It is NaN in every row if the method's
    formula cannot be solved for the constant within the time limit.
    """
    if not run.conversion.factor or constant not in run.program.lines[RATING].needs:
        return UNKNOWN
    unit = run.program.lines[RATING].variable.unit
    conversions = run.batch.claims.conversions(run.terms, run.batch.type)
    on_base = converted_catalogue_ratings(run.batch, conversions)
    claimed = on_base * units.factor("N", unit) / run.conversion.factor  # on the method's basis

    column: Column = UNKNOWN
    is_ambiguous: Mask = NO_ROWS
    with suppress(InputError), np.errstate(all="ignore"):
        solve = partial(solutions, run.program, constant, substitutions={})
        for solution, condition in run_with_time_limit(_SOLVE_SECONDS, solve, otherwise=None) or []:
            value = _evaluate_solution(run, constant, claimed, solution, condition)
            is_ambiguous = is_ambiguous | (abs(value - column) > 1e-6 * abs(column))
            column = np.where(np.isnan(column), value, column)
    return np.where(is_ambiguous, np.nan, column)


def _evaluate_solution(
    run: MethodRun, constant: str, claimed: Column, solution: Expr, condition: Condition
) -> Column:
    """Return a solution's value where its condition holds and it gives the claim, or else NaN."""
    overrides = {RATING: claimed}

    def lookup(symbol: str) -> Column:
        return overrides[symbol] if symbol in overrides else run.trace[symbol]

    value = numeric.value_of_expression(solution, lookup)
    overrides[constant] = value
    gives_claim = abs(with_value(run.trace, constant, value)[RATING] - claimed) <= 1e-6 * claimed
    holds, _ = numeric.verdict(condition, lookup)
    return np.where(holds & gives_claim, value, np.nan)


def _implied_constants(comparison: Comparison) -> dict[tuple[str, str], dict[str, Quantity]]:
    """Return the constant that each claim implies, keyed by the ids of the bearing and method."""
    setup, implied = setup_of(comparison), {}
    for _, batch in batches_by_type(comparison.bearings):
        for method in setup.methods:
            constant = leading_constant(method)
            if (
                not constant
                or method.confidential
                or method.static
                or batch.type not in method.types
            ):
                continue
            run = setup.run(method, batch)
            column = _solve_for_constant(run, constant)
            is_solved = abs(column) < 1e100  # False for NaN too
            for row in np.flatnonzero(np.broadcast_to(is_solved, batch.size)).tolist():
                value = Quantity(value_at(column, row), run.program.variable(constant).unit)
                implied[batch.bearings[row].id, method.id] = {constant: value}
    return implied


def assess_claims(comparison: Comparison) -> Iterator[Assessment]:
    """Yield an assessment for each claim and each method that gives a rating or a constant."""
    implied = _implied_constants(comparison)
    solved_methods = {method for _, method in implied}
    columns = [
        (column, column.comparable, catalogue_ratings_for(comparison, column))
        for method, column in columns_of(comparison).items()
        if method not in (CATALOGUE, CATALOGUE_STATIC)
        if method in solved_methods or any(column.comparable)
    ]
    for row, bearing in enumerate(comparison.bearings):
        for column, ratings, claims in columns:
            template = column.templates[row]  # like this row's result, except for the numbers
            claimed, computed = claims[row], ratings[row]
            constants = implied.get((bearing.id, template.method), {})
            if not (claimed and (computed or constants)):
                continue
            ratio = computed and claimed / computed
            if template.reports and not template.native:
                # A method that gives no rating can only be reporting what the claim implies.
                constants = constants | _without_repeats(column.reports(row), constants)
            yield Assessment(
                bearing=bearing.id,
                method=template.method,
                status="outside"
                if template.flags and broken_limit_ids(template)
                else template.status,
                claimed=claimed,
                computed=computed,
                ratio=ratio,
                life_ratio=life_ratio(bearing, ratio) if ratio and not template.static else None,
                implied=constants,
            )


def _without_repeats(
    reports: Mapping[str, Quantity], constants: Mapping[str, Quantity]
) -> dict[str, Quantity]:
    """Return the reported figures that are not equal to any of the `constants`."""
    return {
        name: report
        for name, report in reports.items()
        if not any(
            report.unit == constant.unit
            and math.isclose(report.value, constant.value, rel_tol=1e-9)
            for constant in constants.values()
        )
    }
