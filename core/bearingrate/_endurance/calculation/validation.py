"""Each method's bias and scatter against the tests, and a ranking on the tests that they share."""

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
    mean_of,
    scatter_of,
)
from bearingrate._run.outcome import Outcome
from bearingrate._run.setup import Setup

from .exponents import Exponent, of_ratings, of_tests
from .groups import Group
from .ratios import Ratios, ratios_of

CONFIDENCE = 0.9
Bounds = tuple[float, float] | None


class Score(NamedTuple):
    """Of the method's rating over the demonstrated one, on some `tests`, weighted by their counts.

    `bias` is the geometric mean, and None for a method that states no life. `scatter` is the
    geometric standard deviation. The bounds are two-sided, at 90 %. `life_scatter` is that of the
    predicted life over the observed one.
    """

    tests: int
    bias: float | None = None
    scatter: float | None = None
    bias_bounds: Bounds = None
    scatter_bounds: Bounds = None
    life_scatter: float | None = None


@frozen(kw_only=True)
class Verdict:
    """One `method` on all the `tests` that it rates inside its limits, and on the `shared` ones.

    Its `rank` goes by its scatter in life on those; with none, `dropped` says why. `left_out` says
    why it rates no more. `exponents` are those that its own ratings follow over the same tests.
    `lives` has the L10 that each test reached, and the one predicted, in revolutions.
    """

    method: str
    tests: int
    bias: float | None = None
    scatter: float | None = None
    bias_bounds: Bounds = None
    scatter_bounds: Bounds = None
    life_scatter: float | None = None
    outside: int = 0
    rank: int | None = None
    shared: Score | None = None
    dropped: str = ""
    left_out: str = ""
    makers: Mapping[str, Score] = field(factory=dict, hash=False)
    held_out: tuple[HeldOut, ...] = ()
    exponents: Mapping[str, float] = field(factory=dict, hash=False)
    assumptions: tuple[str, ...] = field(default=(), repr=False)
    lives: Mapping[str, tuple[float, float]] = field(factory=dict, hash=False, repr=False)


@frozen(kw_only=True)
class Validation(Outcome):
    """The `methods`, best first, against `tests` groups of `bearings`, ranked on `shared` of them.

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
        return fit_named(self.fits, method)


def _score(ratios: Ratios, groups: Sequence[Group], places: Sequence[int], has_life: bool) -> Score:
    from scipy.special import chdtri, stdtrit

    values, weights = [ratios.ratio[at] for at in places], [groups[at].size for at in places]
    bias, scatter = mean_of(values, weights) if has_life else None, scatter_of(values, weights)
    if scatter is None:
        return Score(len(places), bias)
    freedom, tails = len(places) - 1, ((1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2)
    margin = scatter ** float(stdtrit(freedom, tails[1]) / math.sqrt(len(places)))
    low, high = (scatter ** math.sqrt(freedom / chdtri(freedom, tail)) for tail in tails)
    around = (bias / margin, bias * margin) if bias else None
    return Score(
        len(places), bias, scatter, around, (low, high), life_ratio(scatter, ratios.exponent)
    )


def _shared(found: Mapping[Method, Ratios]) -> tuple[list[Method], list[int]]:
    """The methods to rank, and their tests. None may cost the others over half of theirs."""
    ranked, places = list[Method](), set[int]()
    by_count = sorted(found, key=lambda method: -len(found[method].ratio))
    for method in by_count:
        left = places & found[method].ratio.keys() if ranked else set(found[method].ratio)
        if len(left) >= max(2, len(found[by_count[0]].ratio) / 2):
            ranked, places = [*ranked, method], left
    return ranked, sorted(places)


def _verdict(method: Method, ratios: Ratios, groups: Sequence[Group], has_life: bool) -> Verdict:
    places, makers = list(ratios.ratio), dict[str, list[int]]()
    bare = Verdict(method=method.id, tests=0, outside=ratios.outside, left_out=ratios.left_out)
    if not places:
        return bare
    for at in places:
        makers.setdefault(groups[at].bearing.maker or NO_MAKER, []).append(at)
    sizes = of_ratings([groups[at] for at in places], list(ratios.rating.values()))
    lives = {
        groups[at].bearing.id: (groups[at].l10, groups[at].l10 * life_ratio(ratio, ratios.exponent))
        for at, ratio in ratios.ratio.items()
    }
    return evolve(
        bare,
        **_score(ratios, groups, places, has_life)._asdict(),
        makers={name: _score(ratios, groups, own, has_life) for name, own in makers.items()},
        exponents={} if method.confidential else {"load": ratios.exponent, **sizes},
        assumptions=ratios.assumptions,
        lives=lives if has_life else {},
    )


def _fits(found: Mapping[Method, Ratios], groups: Sequence[Group], setup: Setup) -> Iterator[Fit]:
    for method, ratios in found.items():
        needed = [
            NeededFactor(groups[at].bearing, 1 / r, groups[at].size)
            for at, r in ratios.ratio.items()
        ]
        speeds = [speed for at in ratios.ratio if (speed := groups[at].speed)]
        base = setup.terms.base.at_speed(Quantity(speeds[0], "rpm") if speeds else None)
        if len(needed) > 1:
            own = evolve(setup, terms=evolve(setup.terms, base=base))
            fit = fit_of(method, needed, own, "endurance tests")
            tested = {"speed": (min(speeds), max(speeds))} if "speed" in fit.ranges else {}
            yield evolve(fit, ranges={**fit.ranges, **tested})


def run_validation(groups: Sequence[Group], setup: Setup, said: Sequence[str]) -> Validation:
    """A method with no life, or no value for its constant, still has a scatter and a fit."""
    fitting = fitting_setup(setup)
    if setup.terms.assumed:
        fitting = evolve(fitting, terms=setup.terms)
    found = {method: ratios_of(method, groups, fitting) for method in fitting.methods}
    has_life = {
        method: (method.basis.kind != "unstated" or bool(setup.terms.assumed))
        and fitting.settings[method.id] == setup.settings.get(method.id, {})
        for method in found
    }
    ranked, shared = _shared(found)
    scores = {method: _score(found[method], groups, shared, has_life[method]) for method in ranked}
    # In loads, a greater load-life exponent alone would make a method's scatter look smaller.
    ranked.sort(key=lambda method: round(scores[method].life_scatter or 0, 9))
    # A fit gives a method with no life the base as its life, whatever else is assumed.
    on_base = fitting_setup(setup)
    again = (m for m in found if m.basis.kind == "unstated" and setup.terms.assumed)
    to_fit = found | {method: ratios_of(method, groups, on_base) for method in again}
    fits = {fit.method: fit for fit in _fits(to_fit, groups, on_base)}
    verdicts = []
    for method in (*ranked, *(method for method in found if method not in ranked)):
        verdict = _verdict(method, found[method], groups, has_life[method])
        held_out = fits[method.id].held_out if method.id in fits else ()
        if method in ranked:
            verdict = evolve(verdict, rank=ranked.index(method) + 1, shared=scores[method])
        else:
            few = f"it shares too few of its {verdict.tests:,} tests; {verdict.left_out}"
            verdict = evolve(verdict, dropped=few if verdict.tests else verdict.left_out)
        verdicts.append(evolve(verdict, held_out=held_out))
    exponents, why_not = of_tests(groups)
    return Validation(
        methods=tuple(verdicts),
        tests=len(groups),
        bearings=sum(group.size for group in groups),
        shared=len(shared),
        exponents=exponents,
        no_exponents=why_not,
        fits=tuple(fits.values()),
        assumptions=tuple(said),
    )
