"""Estimate the rating of deep groove ball bearings whose internal geometry is not published.

A plugin's formula estimates the size and number of the balls from the outer sizes. The bearing is
then rated by the first of the chosen standards that gives a dynamic rating.
`run.py` calls this for `--estimate-geometry`.
"""

from collections.abc import Iterator

from attrs import evolve, frozen

from bearingrate._compare.calculation.comparison import (
    Comparison,
    run_comparison,
    setup_of,
    standard_methods,
)
from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.trace import Trace, value_at
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.formula import program_for
from bearingrate._kernel.rules.method import CATALOGUE
from bearingrate._kernel.rules.supplied import supplied_formula

_GEOMETRY_FORMULA = "estimated-geometry"


@frozen
class Estimate:
    """A standard's `rating` for a bearing with estimated balls, beside the maker's `claimed` one.

    Nine correct claims in ten lie in the band from `low` to `high`.
    """

    bearing: str
    method: str
    balls: int
    ball_diameter: Quantity
    rating: float
    low: float
    high: float
    claimed: float | None

    @property
    def inside(self) -> bool:
        """Whether there is a claim, and it lies in the band."""
        return self.claimed is not None and self.low <= self.claimed <= self.high


def _with_balls(bearings: list[Bearing], trace: Trace) -> Iterator[Bearing]:
    """Yield each bearing with the balls that `trace`, the evaluated formula, gives for its row."""
    for row, bearing in enumerate(bearings):
        diameter = Quantity(value_at(trace["D_w"], row), "mm")
        yield evolve(
            bearing, element_diameter=diameter, elements_per_row=int(value_at(trace["Z"], row))
        )


def _has_only_outer_sizes(bearing: Bearing) -> bool:
    has_outer_sizes = bool(bearing.bore and bearing.outside_diameter)
    return has_outer_sizes and not (bearing.element_diameter or bearing.elements_per_row)


def estimate_ratings(comparison: Comparison) -> Iterator[Estimate]:
    """Yield an estimate for each deep groove ball bearing that has only its outer sizes.

    Yield nothing if no dynamic standard is among the methods.
    """
    setup = setup_of(comparison)
    standards = [method for method in standard_methods(setup) if not method.static]
    bearings = [
        bearing
        for bearing in comparison.bearings
        if bearing.type == "deep-groove-ball" and _has_only_outer_sizes(bearing)
    ]
    if not (bearings and standards):
        return
    standard = standards[0]
    trace = Trace(
        program_for(supplied_formula(_GEOMETRY_FORMULA), bearing_type=None),
        Batch.of(bearings).source,
    )
    rated = run_comparison(list(_with_balls(bearings, trace)), evolve(setup, methods=(standard,)))
    for bearing in rated.bearings:
        rating = rated.result(bearing.id, standard.id).value
        if rating and bearing.elements_per_row and bearing.element_diameter:
            yield Estimate(
                bearing=bearing.id,
                method=standard.id,
                balls=bearing.elements_per_row,
                ball_diameter=bearing.element_diameter,
                rating=rating,
                # "low" and "high" are constant factors, so row 0 serves for every bearing.
                low=value_at(trace["low"], 0) * rating,
                high=value_at(trace["high"], 0) * rating,
                claimed=rated.result(bearing.id, CATALOGUE).value,
            )
