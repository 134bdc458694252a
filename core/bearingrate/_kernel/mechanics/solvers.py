"""The steps of contact mechanics that have no closed form. Each works on whole columns."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy

from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.rules.functions import Function

_MOST_ITERATIONS = 200


def _root(function: Callable[..., Column], low: Column, high: Column, *columns: Column) -> Column:
    """Where `function` is zero between `low` and `high`; NaN in a row that does not converge."""
    from scipy.optimize.elementwise import find_root

    if not np.isfinite(low + high).any():
        return low + high + np.nan
    found = find_root(function, (low, high), args=columns, maxiter=_MOST_ITERATIONS)
    return np.where(found.success, found.x, np.nan)


def _ellipticity(ratio: Column) -> Column:
    from scipy.optimize import brentq
    from scipy.special import elliprd

    # Hertz's equation in Carlson's integrals, where nothing cancels near a circle.
    def excess(log_kappa: Column, log_ratio: Column) -> Column:
        square = np.exp(-2 * log_kappa)
        ratio: Column = elliprd(0, 1, square) / elliprd(0, square, 1)
        return np.log(ratio) - log_ratio

    log_ratio = abs(np.log(ratio))
    ends = log_ratio / 2 - 0.1, log_ratio / 1.5 + 0.1
    if not np.ndim(ratio) and log_ratio < 50:  # for one value this is a hundred times quicker
        return scalar(np.exp(brentq(excess, *ends, args=(log_ratio,), xtol=1e-16)))
    return np.exp(_root(excess, *ends, log_ratio))


def _special(name: str) -> Callable[[Column], Column]:
    def implementation(parameter: Column) -> Any:
        import scipy.special

        return getattr(scipy.special, name)(parameter)

    return implementation


def _carried(approach: Column, count: Column, exponent: Column, gap: Column) -> Column:
    """The radial load on the row, when the element on the line of the load is at `approach`."""
    total = approach**exponent
    for number in range(1, int(np.nanmax(count, initial=0)) // 2 + 1):
        cosine = np.cos(2 * np.pi * number / count)
        elements = np.clip(count - 2 * number + 1, 0, 2)  # a pair, the one opposite, or none
        squeeze = np.maximum((approach + gap) * cosine - gap, 0)
        total = total + elements * cosine * squeeze**exponent
    return total


def _peak_share(count: Column, exponent: Column, gap: Column) -> Column:
    preload = np.maximum(-gap, 0)
    low, high = preload + 0 * count, 2 * preload + 2
    approach = _root(lambda *values: _carried(*values) - 1, low, high, count, exponent, gap)
    return approach**exponent


def _preload_shift(load: Column, exponent: Column) -> Column:
    def excess(shift: Column, load: Column, exponent: Column) -> Column:
        return (1 + shift) ** exponent - np.maximum(1 - shift, 0) ** exponent - load

    return _root(excess, 0 * load, load + 1, load, exponent)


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
    _special("ellipk"),
    "complete elliptic integral of the first kind",
    exact={(0,): sympy.pi / 2},
)
ELLIPTIC_E = Function(
    "elliptic_e",
    ("m",),
    _special("ellipe"),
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
