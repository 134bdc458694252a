"""The inside of a catalogue bearing, from its sizes and ratings, by inverting ISO 281 and ISO 76.

The two ratings grow almost alike with the elements' size and count, so they do not fix both. Each
geometry of a grid is scored by how far it is from them, and from the usual proportions of its type.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from bearingrate import compare_columns

Array = Any
_AT_ONCE = 40  # bearings
_WORST_FIT = 16  # a sum of squared standard deviations
_NEARLY_AS_GOOD = 4  # likewise, above the best


class Usual(NamedTuple):
    """A mean and a standard deviation."""

    mean: float
    spread: float

    def grid(self, count: int) -> Array:
        return np.clip(self.mean + self.spread * np.linspace(-3, 3, count), 0.05, 0.97)

    def score(self, value: Array) -> Array:
        return ((value - self.mean) / self.spread) ** 2


class Proportions(NamedTuple):
    """An element's diameter over the section, how full the pitch circle is, and a roller's length
    over the width of its row. In a thrust roller bearing, section and width change places.
    """

    diameter: Usual
    fill: Usual
    length: Usual | None = None


# These are our own judgement. Those of deep groove, cylindrical and tapered bearings are set by the
# published geometries in the spec `modern`.
_PROPORTIONS = {
    "deep-groove-ball": Proportions(Usual(0.59, 0.05), Usual(0.58, 0.04)),
    "angular-contact-ball": Proportions(Usual(0.6, 0.06), Usual(0.8, 0.07)),
    "four-point-ball": Proportions(Usual(0.6, 0.06), Usual(0.8, 0.07)),
    "separable-ball": Proportions(Usual(0.52, 0.08), Usual(0.65, 0.1)),
    "self-aligning-ball": Proportions(Usual(0.5, 0.06), Usual(0.72, 0.1)),
    "thrust-ball": Proportions(Usual(0.7, 0.12), Usual(0.8, 0.1)),
    "cylindrical-roller": Proportions(Usual(0.52, 0.06), Usual(0.78, 0.07), Usual(0.57, 0.1)),
    "needle-roller": Proportions(Usual(0.45, 0.15), Usual(0.7, 0.12), Usual(0.65, 0.15)),
    "tapered-roller": Proportions(Usual(0.5, 0.05), Usual(0.88, 0.04), Usual(0.63, 0.08)),
    "spherical-roller": Proportions(Usual(0.5, 0.06), Usual(0.85, 0.05), Usual(0.76, 0.08)),
    "thrust-roller": Proportions(Usual(0.4, 0.1), Usual(0.6, 0.15), Usual(0.75, 0.15)),
}
# The logarithm of a maker's rating over ISO's. Makers keep to ISO 76, and add to ISO 281.
_RATINGS = {"iso76": ("static_rating", Usual(0, 0.03)), "iso281": ("rating", Usual(0.04, 0.08))}
_BY_E = ("tapered-roller", "spherical-roller", "self-aligning-ball")


def _or(given: Array, otherwise: Array) -> Array:
    return np.where(np.isnan(given), otherwise, given)


def _angle(bearing_type: str, fields: Mapping[str, Array]) -> Array:
    """By ISO 281, e = 1.5 tan(alpha) for these types; and for a tapered row, Y = 0.4 cot(alpha)."""
    angle = fields["contact_angle"]
    if bearing_type in _BY_E and np.isnan(angle).any():
        tangent = fields["e_factor"] / 1.5
        if bearing_type == "tapered-roller":
            one_row = _or(fields["rows"], 1) == 1
            factor = _or(fields["y_factor"], fields["k_factor"])
            tangent = _or(
                tangent, np.where(one_row & (fields["rows_in_set"] == 1), 0.4 / factor, np.nan)
            )
        angle = _or(angle, np.degrees(np.arctan(tangent)))
    return angle


def _grid(bearing_type: str, given: Mapping[str, Array]) -> tuple[dict[str, Array], Array]:
    """Geometries across, for a bearing in each row, and how unusual each is."""
    usual, pitch = _PROPORTIONS[bearing_type], given["pitch_diameter"]
    room = [(given["outside_diameter"] - given["bore"]) / 2, given["width"] / _or(given["rows"], 1)]
    across, along = room[::-1] if bearing_type == "thrust-roller" else room
    lengths = usual.length.grid(13) if usual.length else [1]
    shares = [
        np.ravel(g) for g in np.meshgrid(usual.diameter.grid(41), usual.fill.grid(15), lengths)
    ]
    diameter = _or(given["element_diameter"], across * shares[0])
    count = _or(given["elements_per_row"], np.floor(shares[1] * np.pi * pitch / diameter))
    grid = {"elements_per_row": count, "element_diameter": diameter}
    score = usual.fill.score(count * diameter / (np.pi * pitch))
    score += np.isnan(given["element_diameter"]) * usual.diameter.score(shares[0])
    if usual.length:
        grid["roller_length"] = _or(given["roller_length"], along * shares[2])
        score += np.isnan(given["roller_length"]) * usual.length.score(shares[2])
    possible = (count >= 4) & (count <= 500) & (diameter < np.sin(np.pi / count) * pitch)
    for column in (*grid.values(), given["contact_angle"]):
        possible &= np.isfinite(column)
    return grid, np.where(possible, score, np.inf)


def _misfit(
    bearing_type: str, given: Mapping[str, Array], grid: Mapping[str, Array], tried: Array
) -> Array:
    """How far the ratings of the geometries that are `tried` are from those that are stated."""

    def flat(column: Array) -> Array:
        return np.broadcast_to(column, tried.shape)[tried]

    columns = {
        "type": bearing_type,
        "rows": flat(given["rows_in_set"] * given["bearings_in_tandem"] * given["contact_rows"]),
        "pitch_diameter [mm]": flat(given["pitch_diameter"]),
        "contact_angle [deg]": flat(given["contact_angle"]),
        **{n + ("" if n == "elements_per_row" else " [mm]"): flat(c) for n, c in grid.items()},
    }
    rated = compare_columns(columns, methods=list(_RATINGS), base="iso", unit="N")
    score = np.zeros(tried.shape)
    for method, (field, usual) in _RATINGS.items():
        stated = flat(given[field])
        off = usual.score(np.log(stated / rated.get(method, rated.get(f"{method} native"))))
        score[tried] += np.where(np.isnan(stated), 0, np.nan_to_num(off, nan=np.inf))
    return score


def _fits(bearing_type: str, given: Mapping[str, Array]) -> list[dict[str, Array]]:
    grid, score = _grid(bearing_type, given)
    score = np.where(np.isnan(given["rating"]) & np.isnan(given["static_rating"]), np.inf, score)
    if (tried := score < _WORST_FIT + _NEARLY_AS_GOOD).any():
        score = score + _misfit(bearing_type, given, grid, tried)
    best = score.min(axis=1, keepdims=True)
    near = score <= best + _NEARLY_AS_GOOD
    places = [score.argmin(axis=1)]
    for column in grid.values():  # at each end of each field, the best
        for way in (1, -1):
            end = np.where(near, way * column, np.inf).min(axis=1, keepdims=True)
            places.append(np.where(near & (way * column == end), score, np.inf).argmin(axis=1))
    rows, fits = np.arange(len(score)), best[:, 0] <= _WORST_FIT
    return [{n: np.where(fits, c[rows, at], np.nan) for n, c in grid.items()} for at in places]


def estimate(bearing_type: str, fields: Mapping[str, Array]) -> list[dict[str, Array]]:
    """The best fit, and those at the ends of the ranges that fit nearly as well."""
    if bearing_type not in _PROPORTIONS:
        return []
    names = ["bore", "outside_diameter", "width", "pitch_diameter", "rating", "static_rating"]
    names += ["rows", "rows_in_set", "bearings_in_tandem", "contact_rows"]
    names += ["elements_per_row", "element_diameter", "roller_length"]
    with np.errstate(all="ignore"):
        given = {name: fields[name] for name in names}
        given["contact_angle"] = _angle(bearing_type, fields)
        parts = [
            _fits(bearing_type, {n: c[start : start + _AT_ONCE, None] for n, c in given.items()})
            for start in range(0, len(given["bore"]), _AT_ONCE)
        ]
    found = []
    for pieces in zip(*parts, strict=True):
        fit = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
        fit["contact_angle"] = given["contact_angle"] + 0 * fit["element_diameter"]
        found.append({n: np.where(np.isnan(fields[n]), c, np.nan) for n, c in fit.items()})
    return found
