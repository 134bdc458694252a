"""Ratings that are absurd for the size of their bearing, as a wrong unit makes them."""

from collections.abc import Iterator, Sequence

from .bearing import Bearing
from .errors import counted
from .numbers import figures

# Rating over (outside^2 - bore^2), in MPa. Real bearings run from about 0.5 (thin section) to 60
# (needle). A factor of 1,000 for kN, or of 645 for inches, lands outside these bounds.
_LEAST, _MOST = 0.1, 200
_SMALLEST_RATING = 5  # N


def _face(bearing: Bearing) -> float | None:
    if bearing.bore and bearing.outside_diameter:
        return bearing.outside_diameter.to("mm") ** 2 - bearing.bore.to("mm") ** 2
    if bearing.pitch_diameter and bearing.element_diameter:
        return 7 * bearing.pitch_diameter.to("mm") * bearing.element_diameter.to("mm")
    return None


def absurdities(bearing: Bearing) -> Iterator[tuple[str, str]]:
    """Each load of a bearing that cannot be right, by field, with the likely cause."""
    loads = {
        "rating": bearing.rating and bearing.rating.load,
        "static_rating": bearing.static_rating,
    }
    face = _face(bearing)
    for field, load in loads.items():
        if not load:
            continue
        newtons = load.to("N")
        if newtons < (_LEAST * face if face else _SMALLEST_RATING):
            yield field, "far too low for the size: is it in kN, or are the sizes in mm?"
        elif face and newtons > _MOST * face:
            yield field, "far too high for the size: is it in N, or are the sizes in inches?"


def magnitude_warnings(bearings: Sequence[Bearing]) -> Iterator[str]:
    found: dict[tuple[str, str], list[Bearing]] = {}
    for bearing in bearings:
        for key in absurdities(bearing):
            found.setdefault(key, []).append(bearing)
    for (field, why), (first, *others) in found.items():
        load = first.rating.load if field == "rating" and first.rating else first.static_rating
        shown = f"{figures(load.value, 6)} {load.unit}" if load else ""
        more = f" and {counted(len(others), 'more bearing')}" if others else ""
        yield f"the {field} of {first.id!r} ({shown}){more} is {why}"
