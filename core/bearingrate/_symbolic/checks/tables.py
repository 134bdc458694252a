"""The check `table:NAME`: whether a table keeps its trend, and whether a value looks like a typo.

`run.py` calls `check_table` for each table of a formula. A table of two variables is checked row
by row and column by column. Each of those, like a table of one variable, is a series of points.
A value is suspect if it is far from what the points around it predict.
"""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.table import Table
from bearingrate._symbolic.proof.verdict import CheckResult

Points = Sequence[Sequence[float]]
"""A series, as (x, y) pairs in the order of x."""


class _AxisScale(NamedTuple):
    """A function that may straighten a curved series, and its inverse."""

    forward: Callable[[Any], Any]
    backward: Callable[[Any], Any]


_TREND_SIGNS = {"rising": 1, "falling": -1}
_LINEAR = _AxisScale(np.positive, np.positive)
_LOG = _AxisScale(np.log, np.exp)
_RECIPROCAL = _AxisScale(np.reciprocal, np.reciprocal)
_FEWEST_POINTS = 4  # three points are needed to show that a fourth is wrong
_OUTLIER_FACTOR = 4  # times the steps beside an end, or times the roughness of the other values


def check_table(table: Table) -> CheckResult | None:
    """Return the verdict on a table. Only a declared trend can be proved.

    Return None for named entries with no declared trend, as they have no order.
    """
    if table.entries:
        return _check_entries(table, table.trend) if table.trend else None
    if table.points:
        return _check_series(table.points, table.trend)
    directions = (
        ("row", table.rows, table.columns, table.values),
        ("column", table.columns, table.rows, tuple(zip(*table.values, strict=True))),
    )
    for direction, positions, axis, all_series in directions:
        for position, values in zip(positions, all_series, strict=True):
            result = _check_series(list(zip(axis, values, strict=True)), table.trend)
            if result.verdict == "refuted":
                place = f"in the {direction} at {format_number(position)}"
                return CheckResult("refuted", f"{place}, {result.detail}")
    if table.trend:
        return CheckResult("proved", f"each row and each column is {table.trend}")
    return CheckResult(
        "supported", "no trend is declared, and no value stands out of a row or column"
    )


def _follows_trend(values: Sequence[float], trend: str) -> bool:
    """Return whether no value goes against the trend. Equal neighbours are allowed."""
    return all(_TREND_SIGNS[trend] * (after - before) >= 0 for before, after in pairwise(values))


def _possible_trends(declared: str | None) -> list[str]:
    return [declared] if declared else list(_TREND_SIGNS)


def _check_entries(table: Table, trend: str) -> CheckResult:
    """Return whether named entries follow the trend, in the order in which they are written."""
    for (_, before), (key, after) in pairwise(table.entries.items()):
        if not _follows_trend([before, after], trend):
            return _broken_trend(before, after, key, trend)
    return CheckResult("proved", f"all {len(table.entries)} values are {trend}, as written")


def _broken_trend(before: float, after: float, place: str, trend: str) -> CheckResult:
    change = f"it goes from {format_number(before)} to {format_number(after)} at {place}"
    return CheckResult("refuted", f"{change}, and should be {trend}")


def _check_series(points: Points, declared: str | None) -> CheckResult:
    """Return the verdict on one series: first on a likely typo, and then on its declared trend."""
    values = [y for _, y in points]
    followed = [trend for trend in _possible_trends(declared) if _follows_trend(values, trend)]
    with np.errstate(all="ignore"):
        spike = None if followed else _find_spike(points, declared)
        fault = spike or _find_outlier(points)
    if fault:
        return CheckResult("refuted", f"{fault}; check it against the source")
    if declared:
        for (_, before), (x, after) in pairwise(points):
            if not _follows_trend([before, after], declared):
                return _broken_trend(before, after, format_number(x), declared)
        return CheckResult("proved", f"all {len(values)} values are {declared}")
    shape = f"all {len(values)} values are {followed[0]}" if followed else "it has no steady trend"
    if len(values) < _FEWEST_POINTS:
        return CheckResult("supported", f"{shape}, and it is too short to show a slip")
    return CheckResult("supported", f"{shape}, and no value stands out")


def _suspect_value_text(points: Points, index: int, fault: str, expected: float) -> str:
    """Return a message that shows a suspect value, its neighbours, and a value that would fit."""
    x, y = points[index]
    around = ", ".join(format_number(value) for _, value in points[max(0, index - 1) : index + 2])
    suspect = f"the value {format_number(y)} at {format_number(x)}"
    return f"{suspect} {fault} ({around}); about {format_number(expected, 2)} would fit"


def _find_spike(points: Points, declared: str | None) -> str | None:
    """Return a message about an inner value without which the series would be steady, or None.

    If no trend is declared, the first two and the last two values are not judged.
    """
    values = [y for _, y in points]
    margin = 1 if declared else 2
    spikes = []
    for trend in _possible_trends(declared):
        for index in range(margin, len(values) - margin):
            breaks_trend = not _follows_trend(values[index - 1 : index + 2], trend)
            if breaks_trend and _follows_trend(values[:index] + values[index + 1 :], trend):
                expected = _line_value(points[index - 1], points[index + 1], points[index][0])
                spikes.append((abs(values[index] - expected), index, expected, trend))
    if not spikes:
        return None
    _, index, expected, trend = max(spikes)
    return _suspect_value_text(points, index, f"breaks a {trend} series", expected)


def _line_value(
    one: Sequence[float],
    other: Sequence[float],
    x: float,
    x_scale: _AxisScale = _LINEAR,
    y_scale: _AxisScale = _LINEAR,
) -> float:
    """Return the value at `x` of the straight line through two points, on axes of these scales."""
    x1, x2, scaled_x = x_scale.forward(np.array([one[0], other[0], x], dtype=float))
    y1, y2 = y_scale.forward(np.array([one[1], other[1]], dtype=float))
    return float(y_scale.backward(y1 + (y2 - y1) * (scaled_x - x1) / (x2 - x1)))


def _predictions(points: Points, index: int) -> list[float]:
    """Return a value as the pairs of points around it predict it, on plain and logarithmic axes.

    A smooth curve, and one with a knee, both pass between the least and the greatest prediction.
    """
    pairs = [(index - 1, index + 1), (index - 2, index - 1), (index + 1, index + 2)]
    predictions = (
        _line_value(points[one], points[other], points[index][0], x_scale, y_scale)
        for one, other in pairs
        if one >= 0 and other < len(points)
        for x_scale, y_scale in product((_LINEAR, _LOG), repeat=2)
    )
    return [value for value in predictions if math.isfinite(value)]


def _deviation(value: float, predictions: Sequence[float]) -> float:
    """Return how far a value lies outside the range of its predictions; 0 if it is inside."""
    return max(min(predictions) - value, value - max(predictions), 0)


def _find_outlier(points: Points) -> str | None:
    """Return a message about a value that is far from the rest, or None. The ends come first."""
    if len(points) < _FEWEST_POINTS:
        return None
    ends = [end for end in (0, len(points) - 1) if _is_outlying_end(points, end)]
    index = ends[0] if ends else _inner_outlier_index(points)
    if index is None:
        return None
    expected = _predictions(points, index)[0]
    return _suspect_value_text(points, index, "is out of line with the rest", expected)


def _rounding_step(points: Points, size: float) -> float:
    """Return one unit of the last printed digit, for a value of this size.

    The table may be printed to a fixed number of decimal places, or of significant figures.
    """
    printed = [Decimal(str(y)).normalize().as_tuple() for _, y in points if y]
    last_place = min((int(number.exponent) for number in printed), default=0)
    figures = max((len(number.digits) for number in printed), default=1)
    return 10.0 ** max(last_place, math.floor(math.log10(abs(size) or 1e-300)) + 1 - figures)


def _inner_deviations(points: Points) -> dict[int, float]:
    """Return the deviation of each inner value, by index. One equal to a neighbour is left out."""
    values = [y for _, y in points]
    return {
        index: _deviation(values[index], _predictions(points, index))
        for index in range(1, len(points) - 1)
        if values[index] not in (values[index - 1], values[index + 1])
    }


def _inner_outlier_index(points: Points) -> int | None:
    """Return the index of an inner value that is far off a series which is smooth without it."""
    if len(points) <= _FEWEST_POINTS:
        return None
    deviations = _inner_deviations(points)
    for index in sorted(deviations, key=deviations.__getitem__, reverse=True)[:3]:
        expected = _predictions(points, index)[0]
        others = _inner_deviations([*points[:index], *points[index + 1 :]]).values()
        roughness = max(_rounding_step(points, expected), 0.005 * abs(expected), *others)
        if index in (1, len(points) - 2):  # predicted from one side only, so a bend could mislead
            one, other = points[2:4] if index == 1 else points[-4:-2]
            roughness = max(roughness, abs(one[1] - other[1]) / 2)
        if deviations[index] > _OUTLIER_FACTOR * roughness:
            return index
    return None


def _is_outlying_end(points: Points, end: int) -> bool:
    """Return whether the first or last value is far beyond where the steps beside it lead.

    An end is not judged if it is zero, or if the two values next to it are equal. Both are
    common in correct tables.
    """
    from_the_end = points if end == 0 else points[::-1]
    (x, value), near, middle, far = from_the_end[:4]
    if not value or near[1] == middle[1]:
        return False
    predictions = _predictions(points, end)
    # Near a pole, such as the tangent's, the reciprocals are the straighter series.
    linear_error = _line_value(far, middle, near[0]) - near[1]
    reciprocal_error = _line_value(far, middle, near[0], y_scale=_RECIPROCAL) - near[1]
    if abs(reciprocal_error) < abs(linear_error):
        beyond = _line_value(middle, near, x, y_scale=_RECIPROCAL)
        is_before_pole = beyond * near[1] > 0
        predictions.append(beyond if is_before_pole else math.copysign(math.inf, near[1]))
    keeps_direction = (value - near[1]) * (near[1] - middle[1]) > 0
    for scale in (_LINEAR, _LOG):
        neighbour, *predicted = scale.forward(np.array([near[1], *predictions], dtype=float))
        steps = abs(np.diff(scale.forward(np.array([near[1], middle[1], far[1]], dtype=float))))
        predicted_steps = abs(np.array(predicted) - neighbour)
        if not keeps_direction:
            predicted_steps = predicted_steps[:1]
        largest_step = np.max([*steps, *predicted_steps])
        if _deviation(scale.forward(float(value)), predicted) > _OUTLIER_FACTOR * largest_step:
            return True
    return False
