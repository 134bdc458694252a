"""The exponents of L10 = (k Z^a Dw^b / load)^p that some tests give, by weighted least squares."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.bearing_types import BALL
from bearingrate._kernel.model.fields import BEARING_FIELDS

from .groups import Group

SIZES = ("elements_per_row", "element_diameter", "roller_length")
# What makes one design differ from another of the same sizes: every count and choice, and angles
# and ratios. `ratings_of` says only how a catalogue is to be read.
_DESIGN = (
    *(
        name
        for name, field in BEARING_FIELDS.items()
        if (field.whole or field.choices) and name not in (*SIZES, "ratings_of")
    ),
    *("contact_angle", "inner_groove_ratio", "outer_groove_ratio"),
)


class Exponent(NamedTuple):
    """`error` is one standard error."""

    value: float
    error: float


def _varying(groups: Sequence[Group]) -> dict[str, Any]:
    """The logarithms of those sizes that every group gives, and that differ."""
    found: dict[str, Any] = {}
    for name in SIZES:
        values = [getattr(group.bearing, name) for group in groups]
        if None not in values:
            logs = np.log([v if isinstance(v, int) else v.to("mm") for v in values])
            found |= {name: logs} if np.ptp(logs) > 1e-6 else {}
    return found


def _designs(groups: Sequence[Group]) -> list[tuple[object, ...]]:
    """A key for each group. Groups with one key differ only in the sizes that have an exponent.

    Any other difference would be put down to the load, as a stronger bearing is tested harder. So a
    size that some group lacks is part of the design, and without the elements' size every field is.
    """
    bearings = [group.bearing for group in groups]
    lacking = [name for name in SIZES if any(getattr(each, name) is None for each in bearings)]
    names = [*_DESIGN, *lacking]
    if "element_diameter" in lacking:
        names += (name for name in BEARING_FIELDS if name not in SIZES)

    def value(bearing: Bearing, name: str) -> str:
        """As text, which is the same in any unit, and for any two gaps."""
        return f"{BEARING_FIELDS[name].number(getattr(bearing, name)):.6g}"

    return [(each.type, *(value(each, name) for name in names)) for each in bearings]


def _constants(keys: Sequence[object]) -> Any:
    kinds = list(dict.fromkeys(keys))
    return np.eye(len(kinds))[[kinds.index(key) for key in keys]]


def _solved(columns: Any, values: Any, weights: Any) -> tuple[Any, Any] | None:
    """The coefficients and their covariance, if the columns can be told apart."""
    scale, (count, unknowns) = np.sqrt(weights), columns.shape
    design, wanted = columns * scale[:, None], values * scale
    if count <= unknowns or np.linalg.matrix_rank(design, rtol=1e-6) < unknowns:
        return None
    found = np.linalg.lstsq(design, wanted)[0]
    variance = ((wanted - design @ found) ** 2).sum() / (count - unknowns)
    return found, variance * np.linalg.inv(design.T @ design)


def of_tests(groups: Sequence[Group]) -> tuple[dict[str, Exponent], str]:
    """With a constant for each maker and design; or else why there are none."""
    if len({group.bearing.type in BALL for group in groups}) > 1:
        return {}, "balls and rollers have different ones, so validate them apart"
    sizes, loads = _varying(groups), np.log([group.load for group in groups])
    makers = [group.bearing.maker for group in groups]
    designs = list(zip(makers, _designs(groups), strict=True))
    columns = np.column_stack([-loads, *sizes.values(), _constants(designs)])
    solved = _solved(columns, np.log([g.l10 for g in groups]), [g.size for g in groups])
    if solved is None:
        return (
            {},
            "the tests of a design are too few, or their loads and sizes do not vary apart",
        )
    (power, *others), covariance = solved
    found = {"load": Exponent(float(power), math.sqrt(covariance[0, 0]))}
    if power <= 2 * found["load"].error:
        return found, "the tests do not show that the life falls with the load"
    for at, name in enumerate(sizes, start=1):
        value = others[at - 1] / power
        slope = np.array([-value, 1]) / power
        error = math.sqrt(max(slope @ covariance[np.ix_([0, at], [0, at])] @ slope, 0))
        found[name] = Exponent(float(value), error)
    return found, ""


def of_ratings(groups: Sequence[Group], ratings: Sequence[float]) -> Mapping[str, float]:
    """The powers of the sizes that a method's ratings follow over these same groups."""
    sizes = _varying(groups)
    columns = np.column_stack([*sizes.values(), _constants(_designs(groups))])
    solved = _solved(columns, np.log(ratings), [group.size for group in groups])
    return dict(zip(sizes, solved[0].tolist(), strict=False)) if solved else {}
