"""Warn of values that are possible but unlikely.

These are a rating that is absurd for the bearing's size, which suggests a wrong unit, and a single
row in a type that nearly always has two. They are checked when bearings are read.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from bearingrate._kernel.quantities.errors import count_text
from bearingrate._kernel.quantities.numbers import format_number

from .bearing import Bearing
from .bearing_types import USUALLY_TWO_ROWS
from .columnwise import magnitudes

# Rating over (outside^2 - bore^2), in MPa. Real bearings run from about 0.5 (thin section) to 60
# (needle). A factor of 1,000 for kN, or of 645 for inches, lands outside these bounds.
_MIN_STRESS, _MAX_STRESS = 0.1, 200
_SMALLEST_RATING = 5  # N
_SIZES = ("bore", "outside_diameter", "pitch_diameter", "element_diameter")
_TOO_LOW = "far too low for the size: is it in kN, or are the sizes in mm?"
_TOO_HIGH = "far too high for the size: is it in N, or are the sizes in inches?"


def implausible_loads(newtons: Any, sizes: Mapping[str, Any]) -> dict[str, Any]:
    """Return, for each likely cause, whether it makes the load absurd for the sizes.

    Loads in N and sizes in mm may be numbers or columns, and each answer is then a bool or a mask.
    The load is judged by the bore and the outside diameter. If one is unknown, it is judged by the
    pitch and element diameters, and if one of those is unknown too, by a fixed least rating.
    """
    bore, outside, pitch, element = (sizes.get(name, math.nan) for name in _SIZES)
    area = outside**2 - bore**2
    # `area` equals 4 * mean diameter * radial section. This takes the section as 1.75 elements.
    estimated_area = 7 * pitch * element
    # Only NaN differs from itself. Any other comparison with it is false.
    no_area, no_estimate = area != area, estimated_area != estimated_area
    low_by_estimate = (newtons < _MIN_STRESS * estimated_area) | (
        no_estimate & (newtons < _SMALLEST_RATING)
    )
    high_by_estimate = newtons > _MAX_STRESS * estimated_area
    return {
        _TOO_LOW: (newtons < _MIN_STRESS * area) | (no_area & low_by_estimate),
        _TOO_HIGH: (newtons > _MAX_STRESS * area) | (no_area & high_by_estimate),
    }


def implausible_fields(bearing: Bearing) -> Iterator[tuple[str, str]]:
    """Yield the field of each absurd rating of a bearing, with the likely cause."""
    loads = {
        "rating": bearing.rating and bearing.rating.load,
        "static_rating": bearing.static_rating,
    }
    sizes = {name: size.to("mm") for name in _SIZES if (size := getattr(bearing, name))}
    for field, load in loads.items():
        if not load:
            continue
        for cause, applies in implausible_loads(load.to("N"), sizes).items():
            if applies:
                yield field, cause


def row_warnings(bearings: Sequence[Bearing]) -> Iterator[str]:
    """Yield one warning if any bearings have one row, but are of a type that usually has two.

    A bearing with a Y1 above zero is not counted, as the engine takes it to have two rows.
    """
    one_row = [
        bearing
        for bearing in bearings
        if bearing.type in USUALLY_TWO_ROWS and bearing.rows == 1 and not bearing.y1_factor
    ]
    if one_row:
        others_text = (
            f" and {count_text(len(one_row) - 1, 'more bearing')}" if len(one_row) > 1 else ""
        )
        yield (
            f"one row is taken for {one_row[0].id!r}{others_text}, but a {one_row[0].type} bearing "
            "nearly always has two; if so, write rows = 2"
        )


def implausible_bearings(bearings: Sequence[Bearing]) -> list[Bearing]:
    """Return the bearings that have an absurd rating. It works on columns, for speed."""
    sizes = {
        name: magnitudes([getattr(bearing, name) for bearing in bearings], "mm") for name in _SIZES
    }
    dynamic = [bearing.rating.load if bearing.rating else None for bearing in bearings]
    absurd = np.zeros(len(bearings), dtype=bool)
    static = [bearing.static_rating for bearing in bearings]
    for loads in (dynamic, static):
        for rows in implausible_loads(magnitudes(loads, "N"), sizes).values():
            absurd |= rows
    return [bearings[row] for row in np.flatnonzero(absurd).tolist()]


def magnitude_warnings(bearings: Sequence[Bearing]) -> Iterator[str]:
    """Yield a warning for each field and cause of absurd ratings, naming the first bearing."""
    by_field_and_cause: dict[tuple[str, str], list[Bearing]] = {}
    for bearing in implausible_bearings(bearings):
        for key in implausible_fields(bearing):
            by_field_and_cause.setdefault(key, []).append(bearing)
    for (field, cause), (first, *others) in by_field_and_cause.items():
        load = first.rating.load if field == "rating" and first.rating else first.static_rating
        shown = f"{format_number(load.value, 6)} {load.unit}" if load else ""
        others_text = f" and {count_text(len(others), 'more bearing')}" if others else ""
        yield f"the {field} of {first.id!r} ({shown}){others_text} is {cause}"
