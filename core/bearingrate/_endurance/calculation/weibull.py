"""Fits endurance lives to a Weibull distribution, and finds the rating that they demonstrate.

`api/weibull.py` calls it for one test, and `api/validate.py` for each group of single lives. The
distribution has a *shape*, which bearing engineers call the *slope*, and a *scale*, the life at
which 63.2 % have failed. Both are fitted by maximum likelihood. The confidence bounds of a figure
are where its *profile likelihood*, the best that is possible with the figure held fixed, falls to a
threshold.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve, field, frozen

from bearingrate._kernel.engine.conversion import BaseTerms, convert
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.life_law import life_ratio
from bearingrate._kernel.quantities.errors import InputError, count_text
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._run.outcome import Outcome

FEW_FAILURES = 10
# Roos and Hansen expect 1.0 to 1.5 of bearing steel; Lundberg and Palmgren take 10/9 for balls.
USUAL_SLOPE = 1.1
_SLOPE_RANGE = (0.02, 200.0)
_EXPONENT_RANGE = (0.2, 20.0)
_MAX_LOG = 600  # math.exp overflows a little above 700

Bounds = tuple[float | None, float | None]

# For each life, log(life / scale), as a function of the shape.
_LOG_LIFE_OVER_SCALE: dict[str, Callable[[float], float]] = {
    "scale": lambda shape: 0.0,
    "l10": lambda shape: math.log(-math.log(0.9)) / shape,
    "l50": lambda shape: math.log(math.log(2)) / shape,
    "mean": lambda shape: math.lgamma(1 + 1 / shape),
}


class Lives(NamedTuple):
    """The lives of a test, as three arrays of equal length."""

    life: Any
    failed: Any  # whether the life ended in a failure, and not in a suspension
    count: Any  # how many bearings had that life
    unit: str = ""


@frozen
class Demonstration:
    """The `rating` that a test's L10 demonstrates, beside the `claimed` one. Both are on `basis`.

    `test_load` is the load at which the L10 would be the target life. It is found from the claimed
    rating if there is one, and otherwise from the demonstrated rating.
    """

    basis: Basis
    unit: str
    rating: float | None = None
    bounds: Bounds = (None, None)
    claimed: float | None = None
    test_load: float | None = None

    @property
    def verdict(self) -> str | None:
        """`demonstrated` if the claim is below the lower bound, `refuted` if above the upper.

        It is `open` between them, and None if there is no claim or no bound.
        """
        low, high = self.bounds
        if not self.claimed or not (low or high):
            return None
        if low and self.claimed <= low:
            return "demonstrated"
        if high and self.claimed > high:
            return "refuted"
        return "open"


@frozen
class WeibullFit(Outcome):
    """The result of `weibull`: maximum-likelihood estimates of the distribution and its lives.

    `bounds` has each estimate's two-sided likelihood-ratio bounds at `confidence`. Lives are in
    `unit`. If no bearing failed, the lives are None and have only a lower bound.

    If the test had several loads, the lives are converted to one `load`. `load_exponent` is then
    the load-life exponent that fits the lives best, and not the one that converted them.
    """

    _view = "bearingrate._endurance.views.weibull"

    shape: float
    scale: float | None
    l10: float | None
    l50: float | None
    mean: float | None
    bounds: Mapping[str, Bounds] = field(hash=False)
    confidence: float
    failures: int
    suspensions: int
    unit: str
    warnings: tuple[str, ...]
    assumptions: tuple[str, ...]
    demonstration: Demonstration | None
    _lives: Lives = field(repr=False, eq=False)
    load: Quantity | None = None
    load_exponent: float | None = None


def lives_of(fit: WeibullFit) -> Lives:
    """Return the lives that were fitted. This is a function, to keep them out of the public API."""
    return fit._lives


class _Likelihood:
    """The Weibull likelihood of some lives. It works in logarithms, as powers of lives overflow."""

    def __init__(self, lives: Lives) -> None:
        self.log_lives, self.counts = np.log(lives.life), lives.count
        self.failures = int(lives.count[lives.failed].sum())
        self.failed_log_sum = float((self.log_lives * lives.count)[lives.failed].sum())

    def log_sum_of_powers(self, shape: float) -> float:
        """Return the logarithm of the sum of life^shape over all the bearings."""
        longest = self.log_lives.max()
        relative_powers = np.exp(shape * (self.log_lives - longest))
        return float(shape * longest + np.log(np.sum(self.counts * relative_powers)))

    def best_log_scale(self, shape: float) -> float:
        """Return the logarithm of the most likely scale for this shape."""
        return (self.log_sum_of_powers(shape) - math.log(self.failures)) / shape

    def at(self, shape: float, log_scale: float) -> float:
        """Return the log-likelihood of a shape and a scale."""
        # The cumulative hazard: the sum of (life / scale)^shape over all the bearings.
        hazard = math.exp(min(self.log_sum_of_powers(shape) - shape * log_scale, _MAX_LOG))
        return (
            self.failures * (math.log(shape) - shape * log_scale)
            + (shape - 1) * self.failed_log_sum
            - hazard
        )

    def best_with_shape(self, shape: float) -> float:
        """Return the greatest log-likelihood that is possible with this shape."""
        return self.at(shape, self.best_log_scale(shape))

    def derivative(self, shape: float) -> float:
        """Return the derivative of `best_with_shape`, per failure.

        It falls as the shape grows, and is zero at the most likely shape.
        """
        weights = self.counts * np.exp(shape * (self.log_lives - self.log_lives.max()))
        weighted_mean = np.average(self.log_lives, weights=weights)
        return float(1 / shape + self.failed_log_sum / self.failures - weighted_mean)

    def best_with_life(self, name: str, log_life: float, fixed_slope: float | None) -> float:
        """Return the greatest log-likelihood with one life, such as "l10", held at this value.

        The shape is free to vary, unless a `fixed_slope` is given.
        """
        from scipy.optimize import minimize_scalar

        log_over_scale = _LOG_LIFE_OVER_SCALE[name]
        if fixed_slope:
            return self.at(fixed_slope, log_life - log_over_scale(fixed_slope))

        def loss(log_shape: float) -> float:
            shape = math.exp(log_shape)
            return -self.at(shape, log_life - log_over_scale(shape))

        # Find the best point of a coarse grid, and then search between its neighbours.
        grid = np.log(np.geomspace(*_SLOPE_RANGE, 24))
        best = int(np.argmin([loss(point) for point in grid]))
        neighbours = (grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)])
        return -float(minimize_scalar(loss, bounds=neighbours).fun)


def _likelihood_bounds(excess: Callable[[float], float], centre: float, reach: float) -> Bounds:
    """Return the lower and upper bound of a figure. A bound is None if none is within reach.

    `excess` takes the figure's logarithm, and returns how far its profile likelihood is above the
    threshold. The search starts at the logarithm `centre`, and goes at most `reach` to each side.
    """
    from scipy.optimize import brentq

    def bound_on_side(sign: int) -> float | None:
        near, step = centre, 0.05
        while step <= 2 * reach:
            far = centre + sign * min(step, reach)
            if excess(far) < 0:
                return math.exp(brentq(excess, near, far))
            near, step = far, 2 * step
        return None

    return bound_on_side(-1), bound_on_side(1)


def fit_lives(lives: Lives, confidence: float, fixed_slope: float | None) -> WeibullFit:
    """Return the Weibull fit of the lives, with bounds. A `fixed_slope` is used and not fitted.

    If the lives do not determine a slope, the usual one is assumed, with a warning. Raise
    InputError if no bearing failed and no slope is given.
    """
    from scipy.optimize import brentq

    likelihood = _Likelihood(lives)
    failures = likelihood.failures
    if failures == 0 and not fixed_slope:
        advice = f"add --slope {USUAL_SLOPE} for a lower bound on the life"
        raise InputError(f"no bearing failed, so there is nothing to fit; {advice}")
    warnings = []
    if 0 < failures < FEW_FAILURES:
        few = count_text(failures, "failure")
        warnings.append(f"only {few}: the estimates are rough, and the bounds too narrow")
    if not fixed_slope:
        least, greatest = _SLOPE_RANGE
        has_maximum = likelihood.derivative(greatest) < 0 < likelihood.derivative(least)
        if not has_maximum:
            fixed_slope = USUAL_SLOPE
            warnings.append("these lives do not fix a slope, so one is assumed; --slope sets it")
    shape = fixed_slope or float(brentq(likelihood.derivative, *_SLOPE_RANGE, xtol=1e-13))
    if failures > 0:
        estimates, bounds = _estimates_and_bounds(likelihood, shape, fixed_slope, confidence)
    else:
        estimates, bounds = {}, _bounds_without_failures(likelihood, shape, confidence)
        warnings.append("no bearing failed, so the lives have lower bounds only")
    assumptions = []
    if fixed_slope:
        assumptions.append(f"the slope is taken as {format_number(shape)}, and not fitted")
    return WeibullFit(
        shape=shape,
        scale=estimates.get("scale"),
        l10=estimates.get("l10"),
        l50=estimates.get("l50"),
        mean=estimates.get("mean"),
        bounds=bounds,
        confidence=confidence,
        failures=failures,
        suspensions=int(lives.count.sum()) - failures,
        unit=lives.unit,
        warnings=tuple(warnings),
        assumptions=tuple(assumptions),
        demonstration=None,
        lives=lives,
    )


def _threshold(best_log_likelihood: float, confidence: float) -> float:
    """Return the log-likelihood at the confidence bounds, by the likelihood-ratio test."""
    from scipy.special import chdtri

    return float(best_log_likelihood - chdtri(1, 1 - confidence) / 2)


def _estimates_and_bounds(
    likelihood: _Likelihood, shape: float, fixed_slope: float | None, confidence: float
) -> tuple[dict[str, float], dict[str, Bounds]]:
    """Return the scale, L10, L50 and mean by name, and the bounds of these and of the shape.

    `fixed_slope` is None if the `shape` was fitted. A shape that was assumed has no bounds.
    """
    log_scale = likelihood.best_log_scale(shape)
    threshold = _threshold(likelihood.at(shape, log_scale), confidence)

    def shape_excess(log_shape: float) -> float:
        return likelihood.best_with_shape(math.exp(log_shape)) - threshold

    def life_excess(name: str, log_life: float) -> float:
        return likelihood.best_with_life(name, log_life, fixed_slope) - threshold

    estimates = {}
    bounds: dict[str, Bounds] = {"shape": (None, None)}
    if not fixed_slope:
        bounds["shape"] = _likelihood_bounds(shape_excess, math.log(shape), reach=6)
    for name, log_over_scale in _LOG_LIFE_OVER_SCALE.items():
        log_life = log_scale + log_over_scale(shape)
        estimates[name] = math.exp(min(log_life, _MAX_LOG))
        bounds[name] = _likelihood_bounds(partial(life_excess, name), log_life, reach=30)
    return estimates, bounds


def _bounds_without_failures(
    likelihood: _Likelihood, shape: float, confidence: float
) -> dict[str, Bounds]:
    """Return a lower bound for each life, when every bearing survived."""
    # The bound is the scale at which all the bearings would survive this long with only this
    # chance. It is halved, as for one side of two-sided bounds.
    chance = (1 - confidence) / 2
    log_scale = (likelihood.log_sum_of_powers(shape) - math.log(-math.log(chance))) / shape
    bounds: dict[str, Bounds] = {"shape": (None, None)}
    for name, log_over_scale in _LOG_LIFE_OVER_SCALE.items():
        bounds[name] = (math.exp(log_scale + log_over_scale(shape)), None)
    return bounds


def with_sudden_deaths(lives: Lives, sizes: Sequence[int]) -> Lives:
    """Return the lives with the suspensions of a sudden-death test added.

    In such a test, a whole group is stopped when its first bearing fails. Each life is that of the
    first in a group, and `sizes` has the number of bearings in each group.
    """
    suspended_counts = lives.count * (np.array(sizes) - 1)
    has_others = suspended_counts > 0
    return Lives(
        life=np.concatenate([lives.life, lives.life[has_others]]),
        failed=np.concatenate([lives.failed, np.zeros(has_others.sum(), bool)]),
        count=np.concatenate([lives.count, suspended_counts[has_others]]),
        unit=lives.unit,
    )


def load_exponent(
    lives: Lives, loads: Any, confidence: float, fixed_slope: float | None
) -> tuple[float | None, Bounds]:
    """Return the most likely load-life exponent and its bounds.

    `loads` has each life's load over a reference load. All loads are taken to share one slope. The
    exponent and its bounds are None if there are fewer than four failures, if all the failures are
    at one load, or if the best exponent is at an end of the range that is searched.
    """
    from scipy.optimize import minimize_scalar

    def log_likelihood(log_exponent: float) -> float:
        life_factors = life_ratio(loads, math.exp(log_exponent))
        likelihood = _Likelihood(lives._replace(life=lives.life * life_factors))
        # Multiplying a life changes its probability density. This term undoes that.
        log_jacobian = float((np.log(life_factors) * lives.count)[lives.failed].sum())
        if fixed_slope:
            return log_jacobian + likelihood.best_with_shape(fixed_slope)
        best_shape = minimize_scalar(
            lambda log_shape: -likelihood.best_with_shape(math.exp(log_shape)),
            bounds=np.log(_SLOPE_RANGE),
        )
        return log_jacobian - float(best_shape.fun)

    if len(np.unique(loads[lives.failed])) < 2 or lives.count[lives.failed].sum() < 4:
        return None, (None, None)
    best = minimize_scalar(lambda log: -log_likelihood(log), bounds=np.log(_EXPONENT_RANGE))
    exponent = math.exp(best.x)
    if not 1.01 * _EXPONENT_RANGE[0] < exponent < 0.99 * _EXPONENT_RANGE[1]:
        return None, (None, None)  # the search ran to an end of its range
    threshold = _threshold(-best.fun, confidence)
    bounds = _likelihood_bounds(lambda log: log_likelihood(log) - threshold, best.x, reach=2)
    return exponent, bounds


@frozen
class RigConditions:
    """The conditions of a test, and what it is to be judged against."""

    bearing_type: str
    terms: BaseTerms  # the life basis on which the rating is stated
    unit: str  # of force, for the results
    exponent: Fraction | None  # of the load-life law; None for the type's usual one
    load: Quantity | None
    speed: Quantity | None
    claimed: Quantity | None  # the rating that is claimed
    target: Quantity | None  # the L10 for which a test load is wanted


def with_demonstration(fit: WeibullFit, rig: RigConditions) -> WeibullFit:
    """Return the fit with the rating that its L10 demonstrates, and the load for a target life."""
    assumptions = list(fit.assumptions)

    def load_to_rating(life: Quantity) -> float:
        """Return the factor from the load that gives an L10 of `life` to the rating."""
        conversion = convert(
            Basis("life", life, "L10", rig.speed), rig.terms, rig.exponent, rig.bearing_type
        )
        if conversion.factor is None:
            raise InputError("hours cannot be turned into revolutions without a speed; add --speed")
        assumptions.extend(conversion.assumptions)
        return conversion.factor

    demonstration = Demonstration(
        rig.terms.base, rig.unit, claimed=rig.claimed.to(rig.unit) if rig.claimed else None
    )
    if rig.load:
        if not fit.unit:
            raise InputError("the lives have no unit; add --life-unit h, rev or Mrev")
        load = rig.load.to(rig.unit)
        rating, low, high = (
            life and load * load_to_rating(Quantity(life, fit.unit))
            for life in (fit.l10, *fit.bounds["l10"])
        )
        demonstration = evolve(demonstration, rating=rating, bounds=(low, high))
    if rig.target:
        rating = demonstration.claimed or demonstration.rating
        if not rating:
            raise InputError("a test load needs a rating; add --claimed, or this test's --load")
        demonstration = evolve(demonstration, test_load=rating / load_to_rating(rig.target))
    return evolve(fit, demonstration=demonstration, assumptions=tuple(dict.fromkeys(assumptions)))
