"""Deep groove bearings whose inside is not published, judged by an estimate of it."""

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

_BALLS = "estimated-geometry"  # the id of the formula


@frozen
class Estimate:
    """A standard's `rating` from estimated balls. Nine sound claims in ten lie in its band."""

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
        return self.claimed is not None and self.low <= self.claimed <= self.high


def _with_balls(bearings: list[Bearing], trace: Trace) -> Iterator[Bearing]:
    for row, bearing in enumerate(bearings):
        diameter = Quantity(value_at(trace["D_w"], row), "mm")
        yield evolve(
            bearing, element_diameter=diameter, elements_per_row=int(value_at(trace["Z"], row))
        )


def estimates(comparison: Comparison) -> Iterator[Estimate]:
    setup = setup_of(comparison)
    methods = tuple(method for method in standard_methods(setup) if not method.static)
    bare = [
        b
        for b in comparison.bearings
        if b.type == "deep-groove-ball" and b.bore and b.outside_diameter
        if not (b.element_diameter or b.elements_per_row)
    ]
    if not (bare and methods):
        return
    trace = Trace(program_for(supplied_formula(_BALLS), None), Batch.of(bare).source)
    rated = run_comparison(list(_with_balls(bare, trace)), evolve(setup, methods=methods[:1]))
    for bearing in rated.bearings:
        value = rated.result(bearing.id, methods[0].id).value
        if value and bearing.elements_per_row and bearing.element_diameter:
            yield Estimate(
                bearing.id,
                methods[0].id,
                bearing.elements_per_row,
                bearing.element_diameter,
                value,
                value_at(trace["low"], 0) * value,
                value_at(trace["high"], 0) * value,
                rated.result(bearing.id, CATALOGUE).value,
            )
