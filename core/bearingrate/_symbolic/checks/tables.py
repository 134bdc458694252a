"""Whether a table keeps its trend, and whether any one value is out of line with the rest."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import pairwise, product
from typing import Any

import numpy as np

from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.table import Table
from bearingrate._symbolic.proof.verdict import CheckResult

Points = Sequence[Sequence[float]]
Scale = tuple[Callable[[Any], Any], Callable[[Any], Any]]
"""A function that may straighten a series, and its inverse."""

_SIGNS = {"rising": 1, "falling": -1}
_LINEAR: Scale = (np.positive, np.positive)
_LOG: Scale = (np.log, np.exp)
_INVERSE: Scale = (np.reciprocal, np.reciprocal)
_FEWEST = 4  # points, of which three can outvote one
_FAR = 4  # times the steps beside an end, or times the roughness of the other values
_MEND = "check it against the source"


def table_trend(table: Table) -> CheckResult | None:
    """Only a declared trend can be proved. Entries have no order unless they declare a trend."""
    if table.entries:
        return _entries(table) if table.trend else None
    if table.points:
        return _series(table.points, table.trend)
    lines = (
        ("row", table.rows, table.columns, table.values),
        ("column", table.columns, table.rows, tuple(zip(*table.values, strict=True))),
    )
    for word, places, axis, series in lines:
        for place, values in zip(places, series, strict=True):
            finding = _series([*zip(axis, values, strict=True)], table.trend)
            if finding.verdict == "refuted":
                return CheckResult(
                    "refuted", f"in the {word} at {format_number(place)}, {finding.detail}"
                )
    if table.trend:
        return CheckResult("proved", f"each row and each column is {table.trend}")
    return CheckResult(
        "supported", "no trend is declared, and no value stands out of a row or column"
    )


def _keeps(values: Sequence[float], trend: str) -> bool:
    return all(_SIGNS[trend] * (after - before) >= 0 for before, after in pairwise(values))


def _entries(table: Table) -> CheckResult:
    for (_, before), (key, after) in pairwise(table.entries.items()):
        if not _keeps([before, after], str(table.trend)):
            return _against(before, after, key, str(table.trend))
    return CheckResult("proved", f"all {len(table.entries)} values are {table.trend}, as written")


def _against(before: float, after: float, place: str, trend: str) -> CheckResult:
    found = f"it goes from {format_number(before)} to {format_number(after)} at {place}"
    return CheckResult("refuted", f"{found}, and should be {trend}")


def _series(points: Points, trend: str | None) -> CheckResult:
    values = [y for _, y in points]
    kept = [each for each in ([trend] if trend else _SIGNS) if _keeps(values, each)]
    with np.errstate(all="ignore"):
        if fault := (None if kept else _spike(points, trend)) or _slip(points):
            return CheckResult("refuted", f"{fault}; {_MEND}")
    if trend and not kept:
        at = next(n for n in range(1, len(values)) if not _keeps(values[n - 1 : n + 1], trend))
        return _against(values[at - 1], values[at], format_number(points[at][0]), trend)
    if trend:
        return CheckResult("proved", f"all {len(values)} values are {trend}")
    shape = f"all {len(values)} values are {kept[0]}" if kept else "it has no steady trend"
    judged = "no value stands out" if len(values) >= _FEWEST else "it is too short to show a slip"
    return CheckResult("supported", f"{shape}, and {judged}")


def _odd(points: Points, at: int, fault: str, fitting: float) -> str:
    series = ", ".join(format_number(y) for _, y in points[max(0, at - 1) : at + 2])
    found = f"the value {format_number(points[at][1])} at {format_number(points[at][0])}"
    return f"{found} {fault} ({series}); about {format_number(fitting, 2)} would fit"


def _spike(points: Points, declared: str | None) -> str | None:
    """An inner value without which the series would be steady."""
    values, margin = [y for _, y in points], 1 if declared else 2
    odd = [
        (abs(values[at] - fitting), at, fitting, trend)
        for trend in ([declared] if declared else _SIGNS)
        for at in range(margin, len(values) - margin)
        if not _keeps(values[at - 1 : at + 2], trend)
        and _keeps(values[:at] + values[at + 1 :], trend)
        for fitting in [_through(points[at - 1], points[at + 1], points[at][0])]
    ]
    if not odd:
        return None
    _, at, fitting, trend = max(odd)
    return _odd(points, at, f"breaks a {trend} series", fitting)


def _through(
    one: Sequence[float],
    other: Sequence[float],
    x: float,
    across: Scale = _LINEAR,
    up: Scale = _LINEAR,
) -> float:
    """The value at `x` of the line through two points, on paper with these scales."""
    x1, x2, at = across[0](np.array([one[0], other[0], x], dtype=float))
    y1, y2 = up[0](np.array([one[1], other[1]], dtype=float))
    return float(up[1](y1 + (y2 - y1) * (at - x1) / (x2 - x1)))


def _guesses(points: Points, at: int) -> list[float]:
    """A value as the pairs of points around it foretell it, on plain and logarithmic paper.

    A smooth curve, and one with a knee, both pass between the least and the greatest.
    """
    pairs = [(at - 1, at + 1), (at - 2, at - 1), (at + 1, at + 2)]
    found = (
        _through(points[one], points[other], points[at][0], *scales)
        for one, other in pairs
        if one >= 0 and other < len(points)
        for scales in product((_LINEAR, _LOG), repeat=2)
    )
    return [guess for guess in found if math.isfinite(guess)]


def _miss(value: float, guesses: Sequence[float]) -> float:
    return max(min(guesses) - value, value - max(guesses), 0)


def _slip(points: Points) -> str | None:
    if len(points) < _FEWEST:
        return None
    ends = [end for end in (0, len(points) - 1) if _leaps(points, end)]
    if (at := ends[0] if ends else _rough_place(points)) is None:
        return None
    return _odd(points, at, "is out of line with the rest", _guesses(points, at)[0])


def _last_digit(points: Points, size: float) -> float:
    """The rounding of a value of this size, in a table printed to fixed places or figures."""
    printed = [Decimal(str(y)).normalize().as_tuple() for _, y in points if y]
    place = min((int(each.exponent) for each in printed), default=0)
    digits = max((len(each.digits) for each in printed), default=1)
    return 10.0 ** max(place, math.floor(math.log10(abs(size) or 1e-300)) + 1 - digits)


def _misses(points: Points) -> dict[int, float]:
    """How far each inner value is from its guesses. One on a level run is not judged."""
    values, found = [y for _, y in points], {}
    for at in range(1, len(points) - 1):
        if values[at] not in (values[at - 1], values[at + 1]):
            found[at] = _miss(values[at], _guesses(points, at))
    return found


def _rough_place(points: Points) -> int | None:
    """An inner value that is far off a series which is smooth without it."""
    if len(points) <= _FEWEST:
        return None
    misses = _misses(points)
    for at in sorted(misses, key=misses.__getitem__, reverse=True)[:3]:
        size = _guesses(points, at)[0]
        rest = _misses([*points[:at], *points[at + 1 :]]).values()
        roughness = max(_last_digit(points, size), 0.005 * abs(size), *rest)
        if at in (1, len(points) - 2):  # foretold from one side only, so a bend could mislead
            near, far = points[2:4] if at == 1 else points[-4:-2]
            roughness = max(roughness, abs(near[1] - far[1]) / 2)
        if misses[at] > _FAR * roughness:
            return at
    return None


def _leaps(points: Points, end: int) -> bool:
    """Whether an end is far beyond where the steps beside it lead.

    A table may well start or stop at zero, or leave a level run, so those are not judged.
    """
    (x, value), near, middle, far = points[:4] if end == 0 else points[:-5:-1]
    if not value or near[1] == middle[1]:
        return False
    guesses = _guesses(points, end)
    # Near a pole, such as the tangent's, the reciprocals are the straighter series.
    plain, inverse = (_through(far, middle, near[0], up=up) - near[1] for up in (_LINEAR, _INVERSE))
    if abs(inverse) < abs(plain):
        beyond = _through(middle, near, x, up=_INVERSE)
        guesses.append(beyond if beyond * near[1] > 0 else math.copysign(math.inf, near[1]))
    onward = (value - near[1]) * (near[1] - middle[1]) > 0
    for scaled, _ in (_LINEAR, _LOG):
        last, *foretold = scaled(np.array([near[1], *guesses], dtype=float))
        steps = abs(np.diff(scaled(np.array([near[1], middle[1], far[1]], dtype=float))))
        ahead = abs(np.array(foretold) - last)
        step = np.max([*steps, *(ahead if onward else ahead[:1])])
        if _miss(scaled(float(value)), foretold) > _FAR * step:
            return True
    return False
