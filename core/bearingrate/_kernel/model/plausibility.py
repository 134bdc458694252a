"""What is possible but unlikely: a rating that is absurd for its size, or a missing row."""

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
_LEAST, _MOST = 0.1, 200
_SMALLEST_RATING = 5  # N
_SIZES = ("bore", "outside_diameter", "pitch_diameter", "element_diameter")
_TOO_LOW = "far too low for the size: is it in kN, or are the sizes in mm?"
_TOO_HIGH = "far too high for the size: is it in N, or are the sizes in inches?"


def implausible_loads(newtons: Any, sizes: Mapping[str, Any]) -> dict[str, Any]:
    """Where a load cannot be right, by the likely cause. Sizes are numbers or columns, in mm."""
    bore, outside, pitch, element = (sizes.get(name, math.nan) for name in _SIZES)
    faces = outside**2 - bore**2, 7 * pitch * element
    no_outer, no_inner = (face != face for face in faces)
    low = [newtons < _LEAST * face for face in faces]
    high = [newtons > _MOST * face for face in faces]
    return {
        _TOO_LOW: low[0] | no_outer & (low[1] | no_inner & (newtons < _SMALLEST_RATING)),
        _TOO_HIGH: high[0] | no_outer & high[1],
    }


def implausible_fields(bearing: Bearing) -> Iterator[tuple[str, str]]:
    """Each load of a bearing that cannot be right, by field, with the likely cause."""
    loads = {
        "rating": bearing.rating and bearing.rating.load,
        "static_rating": bearing.static_rating,
    }
    sizes = {name: size.to("mm") for name in _SIZES if (size := getattr(bearing, name))}
    for field, load in loads.items():
        if load:
            yield from (
                (field, why) for why, so in implausible_loads(load.to("N"), sizes).items() if so
            )


def row_warnings(bearings: Sequence[Bearing]) -> Iterator[str]:
    if single := [
        b for b in bearings if b.type in USUALLY_TWO_ROWS and b.rows == 1 and not b.y1_factor
    ]:
        more = f" and {count_text(len(single) - 1, 'more bearing')}" if len(single) > 1 else ""
        yield (
            f"one row is taken for {single[0].id!r}{more}, but a {single[0].type} bearing nearly "
            "always has two; if so, write rows = 2"
        )


def implausible_bearings(bearings: Sequence[Bearing]) -> list[Bearing]:
    """The bearings that have an absurd load, found on columns."""
    sizes = {name: magnitudes([getattr(b, name) for b in bearings], "mm") for name in _SIZES}
    dynamic = [b.rating.load if b.rating else None for b in bearings]
    absurd = np.zeros(len(bearings), dtype=bool)
    for loads in (dynamic, [b.static_rating for b in bearings]):
        for rows in implausible_loads(magnitudes(loads, "N"), sizes).values():
            absurd |= rows
    return [bearings[row] for row in np.flatnonzero(absurd).tolist()]


def magnitude_warnings(bearings: Sequence[Bearing]) -> Iterator[str]:
    found: dict[tuple[str, str], list[Bearing]] = {}
    for bearing in implausible_bearings(bearings):
        for key in implausible_fields(bearing):
            found.setdefault(key, []).append(bearing)
    for (field, why), (first, *others) in found.items():
        load = first.rating.load if field == "rating" and first.rating else first.static_rating
        shown = f"{format_number(load.value, 6)} {load.unit}" if load else ""
        more = f" and {count_text(len(others), 'more bearing')}" if others else ""
        yield f"the {field} of {first.id!r} ({shown}){more} is {why}"
