"""What each relation is in a sound row of a series, by a fit that a few bad rows cannot drag."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.column import Column, Mask

from .relations import Reading

FEWEST = 4
_FEWEST_AS_WHOLE, _MOST_OF_ALL = 3, 0.75
_NEIGHBOURS = 8
_DEVIATIONS = 5  # that a row must be off its series
_OF_MAD = 1.48


class Level(NamedTuple):
    """For each row, a relation's logarithm as it should be, and the `spread` of sound rows.

    `offset` is how far the list is off as a whole, if by this relation it is. Rows are `outside`
    their band, or `off` their series.
    """

    centre: Column
    spread: Column
    offset: float
    outside: Mask
    off: Mask
    has_series: bool = False


def _as_whole(reading: Reading) -> float:
    known = np.isfinite(reading.ratio)
    if known.sum() < _FEWEST_AS_WHOLE:
        return 0
    ratios, whole = reading.ratio[known], reading.whole[known]
    middle = float(np.median(ratios))
    alike = abs(ratios - middle) < np.minimum(reading.band[known], abs(middle) / 2)
    return middle if abs(middle) > np.median(whole) and alike.mean() >= _MOST_OF_ALL else 0


def _places(batch: Batch) -> Any:
    """Rows of one dimension series and of like size are near each other."""
    bore, outside, width = (batch.column(name) for name in ("bore", "outside_diameter", "width"))
    sizes = (outside, outside - bore, width, batch.column("pitch_diameter"), batch.column("bore"))
    with np.errstate(all="ignore"):
        ring, section, across, *others = np.log([np.broadcast_to(s, batch.size) for s in sizes])
    shape = (3 * (section - 0.9 * ring), 3 * (across - section))
    return np.nan_to_num(np.column_stack([*shape, ring, *(0.3 * each for each in others)]))


def _neighbours(places: Any, among: Any) -> Any:
    """For each row, the nearest of the rows `among`, but for itself."""
    from scipy.spatial import KDTree

    count = min(_NEIGHBOURS + 1, len(among))
    near = among[KDTree(places[among]).query(places, count)[1]]
    is_self = near == np.arange(len(places))[:, None]
    return np.take_along_axis(near, np.argsort(is_self, axis=1, kind="stable"), 1)[:, :-1]


def _level(reading: Reading, middle: float, offset: float, outside: Mask, near: Any) -> Level:
    ratio = reading.ratio
    if near is None:
        spread = np.minimum(reading.band, 1) / 3
        return Level(np.full(len(ratio), middle), spread, offset, outside, outside & False)
    around = ratio[near]
    centre = np.median(around, axis=1)
    left = abs(ratio - centre)
    local = np.median(abs(around - centre[:, None]), axis=1)
    overall = np.nanmedian(left[near[:, 0]])
    spread = np.maximum(_OF_MAD * np.maximum(local, overall), reading.in_series / _DEVIATIONS)
    # A row that has company is of another design, and no slip.
    alone = abs(around - ratio[:, None]).min(axis=1) > left / 2
    return Level(centre, spread, offset, outside, alone & (left > _DEVIATIONS * spread), True)


def levels_of(batch: Batch, readings: Sequence[Reading]) -> list[Level]:
    """A row that is outside any band is nobody's neighbour. An off list has bands of its own."""
    offsets = list(map(_as_whole, readings))
    middles = [float(np.nanmedian(r.ratio)) if any(offsets) else 0 for r in readings]
    outside = [
        abs(r.ratio - middle) > r.band if middle else np.broadcast_to(r.outside, batch.size)
        for r, middle in zip(readings, middles, strict=True)
    ]
    sound, places = ~np.any(outside, axis=0), _places(batch)
    found, near = [], dict[bytes, Any]()
    for reading, middle, offset, rows in zip(readings, middles, offsets, outside, strict=True):
        among = np.flatnonzero(sound & np.isfinite(reading.ratio))
        if (key := among.tobytes()) not in near:
            near[key] = _neighbours(places, among) if len(among) >= FEWEST else None
        found.append(_level(reading, middle, offset, rows, near[key]))
    return found
