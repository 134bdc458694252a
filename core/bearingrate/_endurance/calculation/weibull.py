"""Endurance lives fitted to a Weibull distribution, and the rating that they demonstrate."""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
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
_SLOPES = (0.02, 200.0)
_EXPONENTS = (0.2, 20.0)

Bounds = tuple[float | None, float | None]

# The logarithm of each life over the scale, as a function of the shape.
_LIVES: dict[str, Callable[[float], float]] = {
    "scale": lambda shape: 0.0,
    "l10": lambda shape: math.log(-math.log(0.9)) / shape,
    "l50": lambda shape: math.log(math.log(2)) / shape,
    "mean": lambda shape: math.lgamma(1 + 1 / shape),
}


class Lives(NamedTuple):
    """Columns: each life, whether it ended in failure, and how many bearings had it."""

    life: Any
    failed: Any
    count: Any
    unit: str = ""


@frozen
class Demonstration:
    """The `rating` on `basis` that the test's L10 shows, against the one `claimed`.

    `test_load` would give an L10 of the target life, by the claim if there is one.
    """

    basis: Basis
    unit: str
    rating: float | None = None
    bounds: Bounds = (None, None)
    claimed: float | None = None
    test_load: float | None = None

    @property
    def verdict(self) -> str | None:
        """`demonstrated` if the claim is below the lower bound, `refuted` if above the upper."""
        low, high = self.bounds
        if not self.claimed or not (low or high):
            return None
        return (
            "demonstrated"
            if low and self.claimed <= low
            else "refuted"
            if high and self.claimed > high
            else "open"
        )


@frozen
class WeibullFit(Outcome):
    """Maximum-likelihood estimates, with two-sided likelihood-ratio `bounds` at `confidence`.

    Lives are in `unit`. With no failures the lives are None, and have a lower bound alone. Lives
    at several loads are moved to one `load`, and `load_exponent` is what they give by themselves.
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
    return fit._lives


class _Likelihood:
    """Everything is in logarithms, as powers of long lives overflow."""

    def __init__(self, lives: Lives) -> None:
        self.logs, self.counts = np.log(lives.life), lives.count
        self.failures = int(lives.count[lives.failed].sum())
        self.failed_sum = float((self.logs * lives.count)[lives.failed].sum())

    def log_sum(self, shape: float) -> float:
        top = self.logs.max()
        return float(shape * top + np.log(np.sum(self.counts * np.exp(shape * (self.logs - top)))))

    def best_scale(self, shape: float) -> float:
        return (self.log_sum(shape) - math.log(self.failures)) / shape

    def at(self, shape: float, log_scale: float) -> float:
        hazard = math.exp(min(self.log_sum(shape) - shape * log_scale, 600))
        return (
            self.failures * (math.log(shape) - shape * log_scale)
            + (shape - 1) * self.failed_sum
            - hazard
        )

    def slope(self, shape: float) -> float:
        """Zero at the most likely shape, and falling."""
        weights = self.counts * np.exp(shape * (self.logs - self.logs.max()))
        return float(
            1 / shape + self.failed_sum / self.failures - np.average(self.logs, weights=weights)
        )

    def best_with(self, name: str, log_life: float) -> float:
        from scipy.optimize import minimize_scalar

        def loss(log_shape: float) -> float:
            shape = math.exp(log_shape)
            return -self.at(shape, log_life - _LIVES[name](shape))

        grid = np.log(np.geomspace(*_SLOPES, 24))
        best = int(np.argmin([loss(point) for point in grid]))
        return -float(
            minimize_scalar(loss, bounds=(grid[max(best - 1, 0)], grid[min(best + 1, 23)])).fun
        )


def _crossings(excess: Callable[[float], float], centre: float, reach: float) -> Bounds:
    """Where a profile likelihood falls to its threshold on each side; None if it never does."""
    from scipy.optimize import brentq

    def side(sign: int) -> float | None:
        near, step = centre, 0.05
        while step <= 2 * reach:
            far = centre + sign * min(step, reach)
            if excess(far) < 0:
                return math.exp(brentq(excess, near, far))
            near, step = far, 2 * step
        return None

    return side(-1), side(1)


def fit_lives(lives: Lives, confidence: float, slope: float | None) -> WeibullFit:
    from scipy.optimize import brentq
    from scipy.special import chdtri

    model = _Likelihood(lives)
    failures, suspensions = model.failures, int(lives.count.sum()) - model.failures
    if not failures and not slope:
        mend = f"add --slope {USUAL_SLOPE} for a lower bound on the life"
        raise InputError(f"no bearing failed, so there is nothing to fit; {mend}")
    warnings = []
    if 0 < failures < FEW_FAILURES:
        few = count_text(failures, "failure")
        warnings.append(f"only {few}: the estimates are rough, and the bounds too narrow")
    if not slope and not model.slope(_SLOPES[1]) < 0 < model.slope(_SLOPES[0]):
        slope = USUAL_SLOPE
        warnings.append("these lives do not fix a slope, so one is assumed; --slope sets it")
    shape = slope or float(brentq(model.slope, *_SLOPES, xtol=1e-13))
    values: dict[str, float | None] = dict.fromkeys(_LIVES)
    bounds: dict[str, Bounds] = {"shape": (None, None)}
    if failures:
        scale = model.best_scale(shape)
        floor = model.at(shape, scale) - chdtri(1, 1 - confidence) / 2
        if not slope:
            bounds["shape"] = _crossings(
                lambda log: model.at(math.exp(log), model.best_scale(math.exp(log))) - floor,
                math.log(shape),
                6,
            )
        for name, offset in _LIVES.items():

            def excess(log_life: float, name: str = name) -> float:
                fixed = model.at(shape, log_life - _LIVES[name](shape))
                return float((fixed if slope else model.best_with(name, log_life)) - floor)

            values[name] = math.exp(min(scale + offset(shape), 600))
            bounds[name] = _crossings(excess, scale + offset(shape), 30)
    else:
        # The scale at which all would have survived this long only as rarely as one bound allows.
        scale = (model.log_sum(shape) - math.log(-math.log((1 - confidence) / 2))) / shape
        bounds |= {name: (math.exp(scale + offset(shape)), None) for name, offset in _LIVES.items()}
        warnings.append("no bearing failed, so the lives have lower bounds only")
    assumptions = (
        (f"the slope is taken as {format_number(shape)}, and not fitted",) if slope else ()
    )
    return WeibullFit(
        shape, values["scale"], values["l10"], values["l50"], values["mean"], bounds, confidence,
        failures, suspensions, lives.unit, tuple(warnings), assumptions, None, lives,
    )  # fmt: skip


def with_sudden_deaths(lives: Lives, sizes: Sequence[int]) -> Lives:
    """Each row is a group of that size, whose others were stopped when its first one ended."""
    others = lives.count * (np.array(sizes) - 1)
    stopped = others > 0
    more = lives.life[stopped], np.zeros(stopped.sum(), bool), others[stopped]
    life, failed, count = (np.concatenate(pair) for pair in zip(lives, more, strict=False))
    return Lives(life, failed, count, lives.unit)


def load_exponent(
    lives: Lives, loads: Any, confidence: float, slope: float | None
) -> tuple[float | None, Bounds]:
    """The likeliest exponent for one slope at all the `loads`, which are ratios; and its bounds."""
    from scipy.optimize import minimize_scalar
    from scipy.special import chdtri

    def likelihood(log_power: float) -> float:
        moves = life_ratio(loads, math.exp(log_power))
        model = _Likelihood(lives._replace(life=lives.life * moves))
        stretch = float((np.log(moves) * lives.count)[lives.failed].sum())
        if slope:
            return stretch + model.at(slope, model.best_scale(slope))
        best = minimize_scalar(
            lambda log: -model.at(math.exp(log), model.best_scale(math.exp(log))),
            bounds=np.log(_SLOPES),
        )
        return stretch - float(best.fun)

    if len(np.unique(loads[lives.failed])) < 2 or lives.count[lives.failed].sum() < 4:
        return None, (None, None)
    best = minimize_scalar(lambda log: -likelihood(log), bounds=np.log(_EXPONENTS))
    if not 1.01 * _EXPONENTS[0] < math.exp(best.x) < 0.99 * _EXPONENTS[1]:
        return None, (None, None)
    floor = -best.fun - chdtri(1, 1 - confidence) / 2
    return math.exp(best.x), _crossings(lambda log: likelihood(log) - floor, best.x, 2)


@frozen
class Rig:
    """The conditions of a test, and what it is to be judged against."""

    bearing_type: str
    terms: BaseTerms
    unit: str
    exponent: Fraction | None
    load: Quantity | None
    speed: Quantity | None
    claimed: Quantity | None
    target: Quantity | None


def demonstrate(fit: WeibullFit, rig: Rig) -> WeibullFit:
    said = list(fit.assumptions)

    def factor(life: Quantity) -> float:
        """From the load for an L10 of `life` to the rating."""
        moved = convert(
            Basis("life", life, "L10", rig.speed), rig.terms, rig.exponent, rig.bearing_type
        )
        if moved.factor is None:
            raise InputError("hours cannot be turned into revolutions without a speed; add --speed")
        said.extend(moved.assumptions)
        return moved.factor

    shown = Demonstration(
        rig.terms.base, rig.unit, claimed=rig.claimed.to(rig.unit) if rig.claimed else None
    )
    if rig.load:
        if not fit.unit:
            raise InputError("the lives have no unit; add --life-unit h, rev or Mrev")
        load = rig.load.to(rig.unit)
        rating, low, high = (
            life and load * factor(Quantity(life, fit.unit))
            for life in (fit.l10, *fit.bounds["l10"])
        )
        shown = evolve(shown, rating=rating, bounds=(low, high))
    if rig.target:
        if not (rating := shown.claimed or shown.rating):
            raise InputError("a test load needs a rating; add --claimed, or this test's --load")
        shown = evolve(shown, test_load=rating / factor(rig.target))
    return evolve(fit, demonstration=shown, assumptions=tuple(dict.fromkeys(said)))
