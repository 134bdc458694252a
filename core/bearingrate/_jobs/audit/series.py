"""Rows that break their own series, as a dropped digit or a wrong unit makes them."""

import math
from collections.abc import Iterator, Sequence
from statistics import median

from ..._model.bearing import Bearing
from ..._model.bearing_types import ROLLER
from ..._model.life_law import load_ratio
from ..._quantities import units

FEWEST = 5
# Sound rows of mixed size series lie within a factor of about 1.5; a C90 given as C is off by 3.9.
BREAK = 2.5
_NEIGHBOURS = 3
_C90_TO_ISO = load_ratio(90.0, 10 / 3)
_CAUSES = (
    (10, "a dropped digit", "a digit too many"),
    (100, "two dropped digits", "two digits too many"),
    (1000, "kN given as N", "N given as kN"),
    (_C90_TO_ISO, "C90 given as C", "C given as C90"),
    (units.factor("lbf", "N"), "lbf given as N", "N given as lbf"),
)


def _size(bearing: Bearing) -> float | None:
    """The logarithm of a size that ratings roughly follow. The series sets its own slope on it."""
    if not (bearing.bore and bearing.outside_diameter):
        return math.log(bearing.bore.to("mm")) if bearing.bore else None
    bore, outside = bearing.bore.to("mm"), bearing.outside_diameter.to("mm")
    depth, ring = math.log(outside - bore), math.log(outside + bore)
    if bearing.type in ROLLER and (length := bearing.width or bearing.roller_length):
        return 0.5 * depth + 0.6 * ring + 0.8 * math.log(length.to("mm"))
    return 1.25 * depth + 0.55 * ring


def expected_loads(rows: Sequence[tuple[Bearing, float]]) -> Iterator[tuple[Bearing, float, float]]:
    """Each bearing and its load, with the load that its neighbours lead one to expect."""
    groups: dict[object, list[tuple[float, float, Bearing]]] = {}
    for place, (bearing, load) in enumerate(rows):
        size = _size(bearing)
        known = [
            v is None
            for v in (size, bearing.outside_diameter, bearing.width or bearing.roller_length)
        ]
        key = (bearing.maker, bearing.type, bearing.rows, bearing.arrangement, *known)
        # With no sizes at all, the order of the list is the series.
        groups.setdefault(key, []).append(
            (place if size is None else size, math.log(load), bearing)
        )
    for group in groups.values():
        if len(group) < FEWEST:
            continue
        group.sort(key=lambda row: row[0])
        spans = zip(group, group[len(group) // 3 :], strict=False)
        slopes = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in spans if b[0] > a[0]]
        slope = median(slopes) if slopes else 0
        levels = [load - slope * size for size, load, _ in group]
        for at, (size, load, bearing) in enumerate(group):
            first = max(0, min(at - _NEIGHBOURS, len(group) - 2 * _NEIGHBOURS - 1))
            around = levels[first:at] + levels[at + 1 : first + 2 * _NEIGHBOURS + 1]
            level = median(around)
            # Rows that scatter this much among themselves are no series.
            if median(abs(other - level) for other in around) < math.log(BREAK) / 3:
                yield bearing, math.exp(load), math.exp(level + slope * size)


def likely_causes(ratio: float) -> list[str]:
    """The usual slips that would make a load `ratio` times what it should be."""
    off = abs(math.log(ratio))
    near = [cause for cause in _CAUSES if abs(off - math.log(cause[0])) < 0.3]
    return [low if ratio < 1 else high for _, low, high in near]
