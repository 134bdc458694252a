"""The exponents of L10 = (k Z^a Dw^b / load)^p that some tests give, by weighted least squares."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._model.bearing_types import BALL
from .groups import Group

SIZES = ("elements_per_row", "element_diameter", "roller_length")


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
    designs = [
        (g.bearing.maker, g.bearing.type, g.bearing.rows, g.bearing.contact_angle) for g in groups
    ]
    columns = np.column_stack([-loads, *sizes.values(), _constants(designs)])
    solved = _solved(columns, np.log([g.l10 for g in groups]), [g.size for g in groups])
    if solved is None:
        return {}, "the tests are too few, or their loads and sizes do not vary apart"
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
    designs = [(g.bearing.type, g.bearing.rows, g.bearing.contact_angle) for g in groups]
    columns = np.column_stack([*sizes.values(), _constants(designs)])
    solved = _solved(columns, np.log(ratings), [group.size for group in groups])
    return dict(zip(sizes, solved[0].tolist(), strict=False)) if solved else {}
