"""The data for the plots of a life that comes from the load on each element.

`working` offers it for one bearing in one duty step, and `views/element_plots.py` draws it.
"""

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
_RELATIVE_CLEARANCES = (-0.002, 0.005)  # as shares of the elements' diameter
_MAX_CELLS = 2_000  # the most that the duty steps times `_POINTS` may be


class OverClearance(NamedTuple):
    """The modified life in revolutions at each of some clearances in mm."""

    clearances: Any
    lives: Any
    # The bearing's own clearance, and its life.
    own: tuple[float, float]


class Pictures(NamedTuple):
    """The data for each plot, or None if that plot cannot be drawn."""

    # The load on each element in N, with a row for each row of the bearing.
    loads: Any = None
    # Positions in mm along the most loaded roller, and the stress at each in MPa.
    along_roller: tuple[Any, Any] | None = None
    over_clearance: OverClearance | None = None


def _along_roller(trace: Trace, loads: Any) -> tuple[Any, Any] | None:
    """Return the positions and the stresses along the most loaded roller, if the rule has them."""
    if loads is None or not has_steps(trace, SLICE_STRESS, SLICE_PLACE, SLICES):
        return None
    row, roller = np.unravel_index(loads.argmax(), loads.shape)
    slices = np.arange(1.0, value_at(trace[SLICES], _CELL) + 1)[:, None, None]
    positions, stresses = (
        trace.at(SLICE_PLACE, slices),
        trace.at(SLICE_STRESS, roller + 1, slices, row + 1),
    )
    series = trace.program.series
    return (
        np.ravel(positions) * units.factor(series[SLICE_PLACE].unit, "mm"),
        np.ravel(stresses) * units.factor(series[SLICE_STRESS].unit, "MPa"),
    )


def _over_clearance(block: Block, a1: float) -> OverClearance | None:
    """Return the life over a range of clearances.

    Return None if the life is unknown or does not depend on the clearance, or if the duty cycle is
    too long for so many runs.
    """
    chain, diameter = block.chain, value_at(block.column("element_diameter"), _CELL)
    if not chain.life_reads("clearance") or chain.conditions.steps * _POINTS > _MAX_CELLS:
        return None
    own_clearance = float(np.nan_to_num(value_at(block.column("clearance"), _CELL)))
    least, greatest = (diameter * share for share in _RELATIVE_CLEARANCES)
    clearances = np.linspace(
        min(least, 1.2 * own_clearance), max(greatest, 1.2 * own_clearance), _POINTS
    )
    lives = a1 * np.array(
        [_life_at(chain, clearance) for clearance in (own_clearance, *clearances)]
    )
    if not np.isfinite(lives[0]) or np.allclose(lives, lives[0]):
        return None
    return OverClearance(clearances, lives[1:], (own_clearance, lives[0]))


def _life_at(chain: Chain, clearance: float) -> float:
    """Return the modified life of the chain's one bearing at another clearance, without a1."""
    return float(modified_life(chain.with_fields(clearance=scalar(clearance)))[0])


def pictures_of(block: Block, a1: float) -> Pictures:
    """Return the plot data for a block that has one bearing and one duty step.

    It is empty if the life rule does not find the load on each element, or is confidential.
    """
    if not block.chain.has_element_loads or block.distribution.program.confidential:
        return Pictures()
    trace, loads = block.distribution, None
    if listed := ElementResults(trace, "N").at(_CELL).get("element_loads"):
        loads = np.reshape(listed, (int(value_at(trace[ROWS], _CELL)), -1))
    return Pictures(loads, _along_roller(trace, loads), _over_clearance(block, a1))
