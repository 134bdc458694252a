"""Fits the exponents of L10 = (k Z^a Dw^b / load)^p to endurance tests, by weighted least squares.

Z is the number of rolling elements in a row, and Dw their diameter; a roller's length gets an
exponent too. These three are the *sizes*. A *design* is everything else about a bearing, and each
design has its own constant k. In logarithms the law is linear. `validation.py` shows the exponents
of the tests beside those that each rating method follows.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.bearing_types import BALL
from bearingrate._kernel.model.fields import BEARING_FIELDS

from .groups import EnduranceGroup

_SIZES = ("elements_per_row", "element_diameter", "roller_length")
# What makes one design differ from another of the same sizes: every count and choice, and angles
# and ratios. `ratings_of` says only how a catalogue is to be read.
_DESIGN_FIELDS = (
    *(
        name
        for name, field in BEARING_FIELDS.items()
        if (field.whole or field.choices) and name not in (*_SIZES, "ratings_of")
    ),
    *("contact_angle", "inner_groove_ratio", "outer_groove_ratio"),
)


class Exponent(NamedTuple):
    """A fitted exponent. `error` is one standard error."""

    value: float
    error: float


def _varying_log_sizes(groups: Sequence[EnduranceGroup]) -> dict[str, Any]:
    """Return, by name, the logarithms of each size that all the groups give and that varies."""
    log_sizes: dict[str, Any] = {}
    for name in _SIZES:
        values = [getattr(group.bearing, name) for group in groups]
        if None not in values:
            logs = np.log([value if isinstance(value, int) else value.to("mm") for value in values])
            if np.ptp(logs) > 1e-6:
                log_sizes[name] = logs
    return log_sizes


def _design_keys(groups: Sequence[EnduranceGroup]) -> list[tuple[object, ...]]:
    """Return a key for each group's design. Equal keys differ only in sizes that get an exponent.

    Any other difference would be blamed on the load, because a stronger bearing is tested at a
    higher load. So a size that some group lacks is part of the design. If some group lacks the
    elements' diameter, all the fields that are not sizes are part of it too.
    """
    bearings = [group.bearing for group in groups]
    lacking = [
        name for name in _SIZES if any(getattr(bearing, name) is None for bearing in bearings)
    ]
    names = [*_DESIGN_FIELDS, *lacking]
    if "element_diameter" in lacking:
        names += (name for name in BEARING_FIELDS if name not in _SIZES)

    def field_text(bearing: Bearing, name: str) -> str:
        """Return a field as text, so that it compares equal in any unit, and NaN equals NaN."""
        return f"{BEARING_FIELDS[name].number(getattr(bearing, name)):.6g}"

    return [(bearing.type, *(field_text(bearing, name) for name in names)) for bearing in bearings]


def _indicator_columns(keys: Sequence[object]) -> Any:
    """Return a column for each different key, with 1 in the rows that have it and 0 elsewhere."""
    distinct_keys = list(dict.fromkeys(keys))
    return np.eye(len(distinct_keys))[[distinct_keys.index(key) for key in keys]]


def _weighted_least_squares(columns: Any, values: Any, weights: Any) -> tuple[Any, Any] | None:
    """Return the coefficients of the columns that fit the values best, and their covariance.

    Return None if there are too few rows, or if the columns are not independent.
    """
    scale = np.sqrt(weights)
    count, unknowns = columns.shape
    matrix, targets = columns * scale[:, None], values * scale
    if count <= unknowns or np.linalg.matrix_rank(matrix, rtol=1e-6) < unknowns:
        return None
    coefficients = np.linalg.lstsq(matrix, targets)[0]
    variance = ((targets - matrix @ coefficients) ** 2).sum() / (count - unknowns)
    return coefficients, variance * np.linalg.inv(matrix.T @ matrix)


def exponents_of_tests(groups: Sequence[EnduranceGroup]) -> tuple[dict[str, Exponent], str]:
    """Return the exponents that the tests show, and the reason if any cannot be found.

    Each design of each maker has its own constant.
    """
    if len({group.bearing.type in BALL for group in groups}) > 1:
        return {}, "balls and rollers have different ones, so validate them apart"
    log_sizes, log_loads = _varying_log_sizes(groups), np.log([group.load for group in groups])
    makers = [group.bearing.maker for group in groups]
    designs = list(zip(makers, _design_keys(groups), strict=True))
    columns = np.column_stack([-log_loads, *log_sizes.values(), _indicator_columns(designs)])
    solution = _weighted_least_squares(
        columns, np.log([group.l10 for group in groups]), [group.size for group in groups]
    )
    if solution is None:
        return (
            {},
            "the tests of a design are too few, or their loads and sizes do not vary apart",
        )
    (load_exponent, *coefficients), covariance = solution
    exponents = {"load": Exponent(float(load_exponent), math.sqrt(covariance[0, 0]))}
    if load_exponent <= 2 * exponents["load"].error:
        return exponents, "the tests do not show that the life falls with the load"
    for index, name in enumerate(log_sizes, start=1):
        # The fit gives the product of p and this exponent, so the errors of both propagate.
        value = coefficients[index - 1] / load_exponent
        gradient = np.array([-value, 1]) / load_exponent
        error = math.sqrt(max(gradient @ covariance[np.ix_([0, index], [0, index])] @ gradient, 0))
        exponents[name] = Exponent(float(value), error)
    return exponents, ""


def exponents_of_ratings(
    groups: Sequence[EnduranceGroup], ratings: Sequence[float]
) -> Mapping[str, float]:
    """Return the exponents of the sizes that a method's ratings follow over these groups."""
    log_sizes = _varying_log_sizes(groups)
    columns = np.column_stack([*log_sizes.values(), _indicator_columns(_design_keys(groups))])
    solution = _weighted_least_squares(columns, np.log(ratings), [group.size for group in groups])
    if solution is None:
        return {}
    coefficients, _ = solution
    # The exponents come first. The constants of the designs follow, and are dropped.
    return dict(zip(log_sizes, coefficients.tolist(), strict=False))
