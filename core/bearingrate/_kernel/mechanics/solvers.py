"""The steps of contact mechanics that have no closed form, as functions that formulas can call.

`hertz` and `distribution` use them, as does the calculation of a shaft. Each works on whole
columns. Scipy is slow to load, so it is imported inside the functions.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy

from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.rules.functions import Function

_MOST_ITERATIONS = 200


def _find_zero(
    function: Callable[..., Column], low: Column, high: Column, *columns: Column
) -> Column:
    """Return where `function` is zero between `low` and `high`, or NaN if it does not converge.

    `columns` are the function's other arguments.
    """
    from scipy.optimize.elementwise import find_root

    if not np.isfinite(low + high).any():
        return low + high + np.nan  # NaN in the shape of the bounds
    solution = find_root(function, (low, high), args=columns, maxiter=_MOST_ITERATIONS)
    return np.where(solution.success, solution.x, np.nan)


def _ellipticity(ratio: Column) -> Column:
    """Return the major over the minor axis of a contact, from the ratio of its curvatures."""
    from scipy.optimize import brentq
    from scipy.special import elliprd

    # Hertz's equation, written with Carlson's integrals. This form loses no digits when the
    # contact is nearly a circle. kappa is the result, and `excess` is zero at the solution.
    def excess(log_kappa: Column, log_ratio: Column) -> Column:
        square = np.exp(-2 * log_kappa)
        ratio: Column = elliprd(0, 1, square) / elliprd(0, square, 1)
        return np.log(ratio) - log_ratio

    log_ratio = abs(np.log(ratio))  # a ratio and its inverse give the same shape
    # kappa lies between ratio^(1/2) and ratio^(2/3), and 0.1 is a margin.
    bracket = log_ratio / 2 - 0.1, log_ratio / 1.5 + 0.1
    if np.ndim(ratio) == 0 and log_ratio < 50:  # for one value this is a hundred times quicker
        return scalar(np.exp(brentq(excess, *bracket, args=(log_ratio,), xtol=1e-16)))
    return np.exp(_find_zero(excess, *bracket, log_ratio))


def _scipy_special(name: str) -> Callable[[Column], Column]:
    """Return a function that calls `scipy.special.<name>`, and imports scipy only then."""

    def implementation(parameter: Column) -> Any:
        import scipy.special

        return getattr(scipy.special, name)(parameter)

    return implementation


def _carried_load(approach: Column, count: Column, exponent: Column, gap: Column) -> Column:
    """Return the radial load on a row, when the element on the line of the load is at `approach`.

    The row has `count` elements and the radial play `gap`. Lengths are in units of the approach of
    one element under the whole load, so the row is in balance when the result is 1.
    """
    total = approach**exponent
    for number in range(1, int(np.nanmax(count, initial=0)) // 2 + 1):
        cosine = np.cos(2 * np.pi * number / count)
        # There are 2 elements at this angle, one on each side of the load. There is 1 if it is
        # opposite the load, and 0 if this row has too few elements to reach `number`.
        elements = np.clip(count - 2 * number + 1, 0, 2)
        squeeze = np.maximum((approach + gap) * cosine - gap, 0)
        total = total + elements * cosine * squeeze**exponent
    return total


def _peak_share(count: Column, exponent: Column, gap: Column) -> Column:
    """Return the share of the radial load that the most loaded element carries."""

    def excess(approach: Column, count: Column, exponent: Column, gap: Column) -> Column:
        return _carried_load(approach, count, exponent, gap) - 1

    preload = np.maximum(-gap, 0)
    low = preload + 0 * count  # the product gives it the shape and the NaNs of `count`
    high = 2 * preload + 2
    approach = _find_zero(excess, low, high, count, exponent, gap)
    return approach**exponent


def _preload_shift(load: Column, exponent: Column) -> Column:
    """Return the axial shift of a preloaded pair, in units of the preload's deflection.

    `load` is in units of the preload. The shift loads one bearing and relieves the other.
    """

    def excess(shift: Column, load: Column, exponent: Column) -> Column:
        return (1 + shift) ** exponent - np.maximum(1 - shift, 0) ** exponent - load

    low, high = 0 * load, load + 1  # `low` is zero, in the shape of `load`
    return _find_zero(excess, low, high, load, exponent)


PRELOAD_SHIFT = Function(
    "preload_shift",
    ("load", "exponent"),
    _preload_shift,
    "shift of a preloaded pair over its preload deflection, from its load over the preload",
    "the solver for the preloaded pair did not converge",
)
TOTAL = Function("total", ("x",), np.sum, "the sum over all rows", units=("N", "N"))
ELLIPTICITY = Function(
    "ellipticity",
    ("curvature_ratio",),
    _ellipticity,
    "major over minor axis of a Hertz contact, from the ratio of its two curvatures",
    "the solver for the shape of the contact did not converge",
)
ELLIPTIC_K = Function(
    "elliptic_k",
    ("m",),
    _scipy_special("ellipk"),
    "complete elliptic integral of the first kind",
    exact={(0,): sympy.pi / 2},
)
ELLIPTIC_E = Function(
    "elliptic_e",
    ("m",),
    _scipy_special("ellipe"),
    "complete elliptic integral of the second kind",
    exact={(0,): sympy.pi / 2},
)
PEAK_SHARE = Function(
    "peak_share",
    ("Z", "exponent", "gap"),
    _peak_share,
    "load on the most loaded element over the radial load; gap is the radial play over the "
    "approach of one element under the whole load",
    "the solver for the load distribution did not converge",
)
