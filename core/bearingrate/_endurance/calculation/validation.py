"""Scores each rating method against endurance tests, and ranks the methods.

`api/validate.py` calls `run_validation`, and `views/validation.py` shows the result. `ratios.py`
gives, for each test, the load that a method allows over the load that the test had. The *bias* is
the geometric mean of these ratios, and the *scatter* their geometric standard deviation. The
ranking uses only the *shared* tests, which every ranked method can rate. A *fit* is the factor that
would remove a method's bias.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from attrs import evolve, field, frozen

from bearingrate._kernel.model.life_law import life_ratio
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.method import Method
from bearingrate._run.fits import (
    NO_MAKER,
    Fit,
    HeldOut,
    NeededFactor,
    fit_named,
    fit_of,
    fitting_setup,
    geometric_mean,
    geometric_scatter,
)
from bearingrate._run.outcome import Outcome
from bearingrate._run.setup import Setup

from .exponents import Exponent, exponents_of_ratings, exponents_of_tests
from .groups import EnduranceGroup
from .ratios import LoadRatios, load_ratios

CONFIDENCE = 0.9
Bounds = tuple[float, float] | None


class Score(NamedTuple):
    """A method's bias and scatter on some `tests`, each weighted by its number of bearings.

    `bias` is None for a method that states no life, or has no value for its constant. The bounds
    are two-sided, at 90 %. `life_scatter` is the scatter of the predicted over the observed life.
    """

    tests: int
    bias: float | None = None
    scatter: float | None = None
    bias_bounds: Bounds = None
    scatter_bounds: Bounds = None
    life_scatter: float | None = None


@frozen(kw_only=True)
class Verdict:
    """The scores of one `method`: on all the `tests` that it rates, and on the `shared` ones."""

    method: str
    tests: int
    bias: float | None = None
    scatter: float | None = None
    bias_bounds: Bounds = None
    scatter_bounds: Bounds = None
    life_scatter: float | None = None
    outside: int = 0  # how many tests are outside its limits, and so are not rated
    rank: int | None = None  # from 1, by its scatter in life on the shared tests
    shared: Score | None = None
    dropped: str = ""  # why it has no rank
    left_out: str = ""  # why it does not rate the other tests
    makers: Mapping[str, Score] = field(factory=dict, hash=False)
    # For each maker, how well a factor that is fitted on the other makers predicts its tests.
    held_out: tuple[HeldOut, ...] = ()
    # The exponents that its own ratings follow over the same tests.
    exponents: Mapping[str, float] = field(factory=dict, hash=False)
    assumptions: tuple[str, ...] = field(default=(), repr=False)
    # For each test, the L10 that was reached and the one that is predicted, in revolutions.
    lives: Mapping[str, tuple[float, float]] = field(factory=dict, hash=False, repr=False)


@frozen(kw_only=True)
class Validation(Outcome):
    """The result of `validate`: a verdict for each of the `methods`, best first.

    `tests` counts the endurance tests, and `bearings` the bearings in them (for single lives, only
    those that failed). The ranking is on the `shared` tests, which every ranked method can rate.
    `exponents` are those that the tests themselves give; `no_exponents` says why any is lacking.
    """

    _view = "bearingrate._endurance.views.validation"

    methods: tuple[Verdict, ...]
    tests: int
    bearings: int
    shared: int
    exponents: Mapping[str, Exponent] = field(hash=False)
    no_exponents: str = ""
    fits: tuple[Fit, ...] = field(default=(), repr=False)
    assumptions: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()

    def fit(self, method: str) -> Fit:
        """Return the fit that would remove the bias of the method with this id."""
        return fit_named(self.fits, method)


def _score(
    ratios: LoadRatios, groups: Sequence[EnduranceGroup], indexes: Sequence[int], has_bias: bool
) -> Score:
    """Return a method's score on the groups at these indexes.

    The bounds of the bias are from Student's t, and those of the scatter from chi-squared.
    """
    from scipy.special import chdtri, stdtrit

    values = [ratios.ratio[index] for index in indexes]
    weights = [groups[index].size for index in indexes]
    bias = geometric_mean(values, weights) if has_bias else None
    scatter = geometric_scatter(values, weights)
    if scatter is None:
        return Score(len(indexes), bias)
    freedom = len(indexes) - 1  # degrees of freedom
    tails = ((1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2)
    margin = scatter ** float(stdtrit(freedom, tails[1]) / math.sqrt(len(indexes)))
    low, high = (scatter ** math.sqrt(freedom / chdtri(freedom, tail)) for tail in tails)
    return Score(
        tests=len(indexes),
        bias=bias,
        scatter=scatter,
        bias_bounds=(bias / margin, bias * margin) if bias else None,
        scatter_bounds=(low, high),
        life_scatter=life_ratio(scatter, ratios.exponent),
    )


def _methods_to_rank(ratios: Mapping[Method, LoadRatios]) -> tuple[list[Method], list[int]]:
    """Return the methods to rank, and the indexes of the tests that they all rate.

    The methods join in order of how many tests they rate. One is skipped if it would leave fewer
    than two shared tests, or fewer than half of those that the first method rates.
    """
    ranked: list[Method] = []
    shared: set[int] = set()
    by_count = sorted(ratios, key=lambda method: -len(ratios[method].ratio))
    for method in by_count:
        rated = set(ratios[method].ratio)
        still_shared = shared & rated if ranked else rated
        if len(still_shared) >= max(2, len(ratios[by_count[0]].ratio) / 2):
            ranked.append(method)
            shared = still_shared
    return ranked, sorted(shared)


def _unranked_verdict(
    method: Method, ratios: LoadRatios, groups: Sequence[EnduranceGroup], has_bias: bool
) -> Verdict:
    """Return a method's verdict on all the tests that it rates. The caller adds its rank."""
    empty = Verdict(method=method.id, tests=0, outside=ratios.outside, left_out=ratios.left_out)
    indexes = list(ratios.ratio)
    if not indexes:
        return empty
    indexes_by_maker: dict[str, list[int]] = {}
    lives = {}
    for index, ratio in ratios.ratio.items():
        group = groups[index]
        indexes_by_maker.setdefault(group.bearing.maker or NO_MAKER, []).append(index)
        lives[group.bearing.id] = (group.l10, group.l10 * life_ratio(ratio, ratios.exponent))
    rated_groups = [groups[index] for index in indexes]
    size_exponents = exponents_of_ratings(rated_groups, list(ratios.rating.values()))
    return evolve(
        empty,
        **_score(ratios, groups, indexes, has_bias)._asdict(),
        makers={
            maker: _score(ratios, groups, maker_indexes, has_bias)
            for maker, maker_indexes in indexes_by_maker.items()
        },
        exponents={} if method.confidential else {"load": ratios.exponent, **size_exponents},
        assumptions=ratios.assumptions,
        lives=lives if has_bias else {},
    )


def _fits(
    ratios_by_method: Mapping[Method, LoadRatios], groups: Sequence[EnduranceGroup], setup: Setup
) -> Iterator[Fit]:
    """Yield a fit for each method that rates two tests or more."""
    for method, ratios in ratios_by_method.items():
        needed_factors = [
            NeededFactor(groups[index].bearing, 1 / ratio, groups[index].size)
            for index, ratio in ratios.ratio.items()
        ]
        speeds = [speed for index in ratios.ratio if (speed := groups[index].speed)]
        base = setup.terms.base.at_speed(Quantity(speeds[0], "rpm") if speeds else None)
        if len(needed_factors) > 1:
            setup_at_speed = evolve(setup, terms=evolve(setup.terms, base=base))
            fit = fit_of(method, needed_factors, setup_at_speed, "endurance tests")
            tested_range = {"speed": (min(speeds), max(speeds))} if "speed" in fit.ranges else {}
            yield evolve(fit, ranges={**fit.ranges, **tested_range})


def run_validation(
    groups: Sequence[EnduranceGroup], setup: Setup, assumptions: Sequence[str]
) -> Validation:
    """Return every method's verdict, best first, and the exponents that the tests show.

    A method that states no life, or has no value for its constant, has no bias. It still gets a
    scatter and a fit, as it is rated with stand-ins for what it lacks.
    """
    fit_setup = fitting_setup(setup)
    rating_setup = evolve(fit_setup, terms=setup.terms) if setup.terms.assumed else fit_setup
    ratios = {method: load_ratios(method, groups, rating_setup) for method in rating_setup.methods}
    has_bias = {}
    for method in ratios:
        has_life = method.basis.kind != "unstated" or bool(setup.terms.assumed)
        # `fitting_setup` changes a method's settings only if its constant has no value.
        has_constants = rating_setup.settings[method.id] == setup.settings.get(method.id, {})
        has_bias[method] = has_life and has_constants

    ranked, shared = _methods_to_rank(ratios)
    scores = {method: _score(ratios[method], groups, shared, has_bias[method]) for method in ranked}
    # Rank by the scatter in life. The scatter in load would look smaller for a method only because
    # its load-life exponent is greater.
    ranked.sort(key=lambda method: round(scores[method].life_scatter or 0, 9))

    # A method that states no life is fitted as if it were on the common base, even if the user
    # assumed another basis for it.
    ratios_to_fit = dict(ratios)
    for method in ratios:
        if method.basis.kind == "unstated" and setup.terms.assumed:
            ratios_to_fit[method] = load_ratios(method, groups, fit_setup)
    fits = {fit.method: fit for fit in _fits(ratios_to_fit, groups, fit_setup)}

    verdicts = []
    unranked = [method for method in ratios if method not in ranked]
    for method in (*ranked, *unranked):
        verdict = _unranked_verdict(method, ratios[method], groups, has_bias[method])
        if method in ranked:
            verdict = evolve(verdict, rank=ranked.index(method) + 1, shared=scores[method])
        elif verdict.tests > 0:
            reason = f"it shares too few of its {verdict.tests:,} tests; {verdict.left_out}"
            verdict = evolve(verdict, dropped=reason)
        else:
            verdict = evolve(verdict, dropped=verdict.left_out)
        if method.id in fits:
            verdict = evolve(verdict, held_out=fits[method.id].held_out)
        verdicts.append(verdict)
    exponents, why_no_exponents = exponents_of_tests(groups)
    return Validation(
        methods=tuple(verdicts),
        tests=len(groups),
        bearings=sum(group.size for group in groups),
        shared=len(shared),
        exponents=exponents,
        no_exponents=why_no_exponents,
        fits=tuple(fits.values()),
        assumptions=tuple(assumptions),
    )
