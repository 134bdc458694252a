"""What a report draws of a life that rests on the load of each element."""

from typing import Any, NamedTuple

import numpy as np

from bearingrate._kernel.engine.column import scalar
from bearingrate._kernel.engine.trace import Trace, value_at
from bearingrate._kernel.quantities import units
from bearingrate._kernel.rules.named_steps import ROWS, SLICE_PLACE, SLICE_STRESS, SLICES

from .chain import Block, Chain
from .distribution import ElementResults, has_steps
from .totals import modified_life

_CELL = (0, 0)
_POINTS = 25
_CLEARANCES = (-0.002, 0.005)  # over the elements' diameter
_MOST_CELLS = 2_000  # of a duty cycle times those points


class OverClearance(NamedTuple):
    """Modified lives in revolutions, against clearances in mm, and the bearing's `own` two."""

    clearances: Any
    lives: Any
    own: tuple[float, float]


class Pictures(NamedTuple):
    """`loads` in N have a row for each of the bearing's; `along_roller` has mm and MPa."""

    loads: Any = None
    along_roller: tuple[Any, Any] | None = None
    over_clearance: OverClearance | None = None


def _along_roller(trace: Trace, loads: Any) -> tuple[Any, Any] | None:
    if loads is None or not has_steps(trace, SLICE_STRESS, SLICE_PLACE, SLICES):
        return None
    row, roller = np.unravel_index(loads.argmax(), loads.shape)
    k = np.arange(1.0, value_at(trace[SLICES], _CELL) + 1)[:, None, None]
    places, stresses = trace.at(SLICE_PLACE, k), trace.at(SLICE_STRESS, roller + 1, k, row + 1)
    series = trace.program.series
    return (
        np.ravel(places) * units.factor(series[SLICE_PLACE].unit, "mm"),
        np.ravel(stresses) * units.factor(series[SLICE_STRESS].unit, "MPa"),
    )


def _over_clearance(block: Block, a1: float) -> OverClearance | None:
    chain, size = block.chain, value_at(block.column("element_diameter"), _CELL)
    if not chain.life_reads("clearance") or chain.conditions.steps * _POINTS > _MOST_CELLS:
        return None
    own = float(np.nan_to_num(value_at(block.column("clearance"), _CELL)))
    least, most = (size * share for share in _CLEARANCES)
    clearances = np.linspace(min(least, 1.2 * own), max(most, 1.2 * own), _POINTS)
    lives = a1 * np.array([_life_at(chain, each) for each in (own, *clearances)])
    if not np.isfinite(lives[0]) or np.allclose(lives, lives[0]):
        return None
    return OverClearance(clearances, lives[1:], (own, lives[0]))


def _life_at(chain: Chain, clearance: float) -> float:
    return float(modified_life(chain.given(clearance=scalar(clearance)))[0])


def pictures_of(block: Block, a1: float) -> Pictures:
    """Of a block of one cell."""
    if not block.chain.distributes or block.distribution.program.confidential:
        return Pictures()
    trace, loads = block.distribution, None
    if listed := ElementResults(trace, "N").at(_CELL).get("element_loads"):
        loads = np.reshape(listed, (int(value_at(trace[ROWS], _CELL)), -1))
    return Pictures(loads, _along_roller(trace, loads), _over_clearance(block, a1))
