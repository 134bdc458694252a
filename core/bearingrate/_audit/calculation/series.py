"""Estimate the value that each relation (see `relations.py`) should have in each row.

A row's series is its neighbours: the rows of the same list that are nearest in shape and size. The
estimates are medians, so that a few wrong rows cannot move them. `typos.py` calls
`expectations_for`, and passes the result on to `blame.py`.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.column import Column, Mask

from .relations import RelationValues

_MIN_SERIES_ROWS = 4
# A list is off as a whole only if it has this many rows, and if this share of them are off by
# about the same factor.
_MIN_LIST_ROWS = 3
_MIN_SHARE_ALIKE = 0.75
_NEIGHBOURS = 8
_MAX_DEVIATIONS = 5  # a row is off its series if it is more standard deviations away than this
_MAD_TO_SIGMA = 1.48  # a normal standard deviation divided by the median absolute deviation


class Expectation(NamedTuple):
    """What one relation should be in each row, and which rows differ. Numbers are logarithms."""

    centre: Column  # the expected value
    spread: Column  # the standard deviation of correct rows about the centre
    list_offset: float  # how far the list is off as a whole; 0 if it is not
    outside: Mask  # the rows that are beyond the tolerance for a row taken alone
    off_series: Mask  # the rows that differ from their neighbours
    has_series: bool = False  # whether there were enough rows to find neighbours

    @property
    def suspect(self) -> Mask:
        """The rows that fail either test."""
        return self.outside | self.off_series


def _list_offset(values: RelationValues) -> float:
    """Return the median ratio if it is beyond tolerance and most rows are near it, or else 0."""
    known = np.isfinite(values.ratio)
    if known.sum() < _MIN_LIST_ROWS:
        return 0
    ratios = values.ratio[known]
    median = float(np.median(ratios))
    alike = abs(ratios - median) < np.minimum(values.row_tolerance[known], abs(median) / 2)
    is_far = abs(median) > np.median(values.list_tolerance[known])
    return median if is_far and alike.mean() >= _MIN_SHARE_ALIKE else 0


def _coordinates(batch: Batch) -> Any:
    """Return a point for each row. Rows of one dimension series and similar size lie close."""

    def logarithm(size: Column) -> Any:
        with np.errstate(all="ignore"):
            return np.log(np.broadcast_to(size, batch.size))

    bore, outside = batch.column("bore"), batch.column("outside_diameter")
    log_outside, log_section = logarithm(outside), logarithm(outside - bore)
    axes = [
        # The two proportions that tell one dimension series from another have the most weight.
        3 * (log_section - 0.9 * log_outside),
        3 * (logarithm(batch.column("width")) - log_section),
        log_outside,
        0.3 * logarithm(batch.column("pitch_diameter")),
        0.3 * logarithm(bore),
    ]
    return np.nan_to_num(np.column_stack(axes))


def _nearest_rows(coordinates: Any, candidates: Any) -> Any:
    """Return for each row the indexes of its nearest `candidates`, leaving out the row itself."""
    from scipy.spatial import KDTree

    count = min(_NEIGHBOURS + 1, len(candidates))
    _, positions = KDTree(coordinates[candidates]).query(coordinates, count)
    nearest = candidates[positions]
    # Move the row itself to the end, if it is there at all, and drop the last.
    is_self = nearest == np.arange(len(coordinates))[:, None]
    order = np.argsort(is_self, axis=1, kind="stable")
    return np.take_along_axis(nearest, order, axis=1)[:, :-1]


def _expectation(
    values: RelationValues, neighbours: Any, *, list_centre: float, offset: float, outside: Mask
) -> Expectation:
    """Return what each row's neighbours suggest, or `list_centre` if `neighbours` is None."""
    ratio = values.ratio
    if neighbours is None:
        centre = np.full(len(ratio), list_centre)
        spread = np.minimum(values.row_tolerance, 1) / 3
        return Expectation(centre, spread, offset, outside, off_series=np.zeros_like(outside))
    nearby = ratio[neighbours]
    centre = np.median(nearby, axis=1)
    residual = abs(ratio - centre)
    local_deviation = np.median(abs(nearby - centre[:, None]), axis=1)
    overall_deviation = np.nanmedian(residual[neighbours[:, 0]])
    spread = np.maximum(
        _MAD_TO_SIGMA * np.maximum(local_deviation, overall_deviation),
        values.series_tolerance / _MAX_DEVIATIONS,
    )
    # If a neighbour has a similar ratio, the two are of another design, and neither is a typo.
    is_alone = abs(nearby - ratio[:, None]).min(axis=1) > residual / 2
    off_series = is_alone & (residual > _MAX_DEVIATIONS * spread)
    return Expectation(centre, spread, offset, outside, off_series, has_series=True)


def expectations_for(batch: Batch, evaluated: Sequence[RelationValues]) -> list[Expectation]:
    """Return an expectation for each of the evaluated relations.

    A row that is outside any tolerance is not used as a neighbour. If the list is off as a whole,
    the tolerances are measured from the list's own medians.
    """
    offsets = [_list_offset(values) for values in evaluated]
    list_is_off = any(offset != 0 for offset in offsets)
    centres, outside = [], []
    for values in evaluated:
        centre = float(np.nanmedian(values.ratio)) if list_is_off else 0
        centres.append(centre)
        if centre != 0:
            outside.append(abs(values.ratio - centre) > values.row_tolerance)
        else:
            outside.append(np.broadcast_to(values.outside, batch.size))
    inside_all = ~np.any(outside, axis=0)
    coordinates = _coordinates(batch)

    expectations = []
    neighbours: dict[bytes, Any] = {}  # relations that have the same candidates share one search
    for index, values in enumerate(evaluated):
        candidates = np.flatnonzero(inside_all & np.isfinite(values.ratio))
        key = candidates.tobytes()
        if key not in neighbours and len(candidates) >= _MIN_SERIES_ROWS:
            neighbours[key] = _nearest_rows(coordinates, candidates)
        expectation = _expectation(
            values,
            neighbours.get(key),
            list_centre=centres[index],
            offset=offsets[index],
            outside=outside[index],
        )
        expectations.append(expectation)
    return expectations
