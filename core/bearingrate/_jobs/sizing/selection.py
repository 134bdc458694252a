"""Which bearings of some catalogues will do, and why the others will not."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
from attrs import field, frozen

from ..._engine.batch import Batch, batches
from ..._engine.column import Column, single
from ..._model.basis import ISO, Basis
from ..._model.bearing import Bearing
from ..._model.life_law import load_ratio
from ..._quantities.errors import listed
from ..._quantities.numbers import figures
from ..._quantities.quantity import Quantity
from ..._rules.formula import Formula
from ..._rules.method import Method
from ..outcome import Outcome
from .calculation import Calculation
from .life import Life, Worded, number
from .report import formulas_behind
from .totals import totals_of

# A bound: its field, and whether it is the least or the most.
BOUNDS = {
    "min_bore": ("bore", 1),
    "max_bore": ("bore", -1),
    "max_outside_diameter": ("outside_diameter", -1),
    "max_width": ("width", -1),
}
_TIE = 1e-4  # a size in inches is a rounded one in millimetres


@frozen
class Candidate:
    """A bearing against the task. `margin` is its `rating` over the `required_rating`.

    Both are on its catalogue's own `basis`, or a method's on ISO's;
    `required_iso` is for a million revolutions at L10.
    `failures` says why it will not do, and `shortfall` by what factor at worst.
    """

    bearing: Bearing
    rating: float | None
    basis: Basis | None
    required_rating: float | None
    required_iso: float | None
    margin: float | None
    life: Life | None = field(repr=False)
    failures: tuple[str, ...]
    shortfall: float


@frozen
class Task:
    """On a shaft, the candidates go in `support`, and in any other that has no bearing."""

    life: Quantity
    bounds: Mapping[str, Quantity]
    static_safety: float
    method: Method | None = None
    support: str = ""

    @property
    def order(self) -> tuple[str, ...]:
        if "min_bore" in self.bounds:
            return "bore", "outside_diameter", "width"
        return "outside_diameter", "bore", "width"


class Ranking:
    """Every bearing judged by its numbers alone. `fits` and `misses` are places, best first."""

    def __init__(self, bearings: Sequence[Bearing], calculation: Calculation, task: Task) -> None:
        self.bearings, self.calculation, self.task = bearings, calculation, task
        self._groups = list(batches(bearings))
        self.margin, self.shortfall = np.empty(len(bearings)), np.empty(len(bearings))
        sizes = np.empty((len(task.order), len(bearings)))
        for places, batch in self._groups:
            with np.errstate(all="ignore"):
                self.margin[places], self.shortfall[places] = self._judged(batch)
            for size, name in zip(sizes, task.order, strict=True):
                size[places] = np.round(batch.given.get(name, np.nan), 2)
        fit = self.shortfall <= 1
        self.sized = bool(np.isfinite(sizes[0][fit]).all())
        keys = np.nan_to_num([self.margin, *sizes[::-1], self.shortfall], nan=np.inf, posinf=np.inf)
        ranked = np.lexsort(keys)
        self.fits, self.misses = ranked[fit[ranked]].tolist(), ranked[~fit[ranked]].tolist()

    def _judged(self, batch: Batch) -> tuple[Column, Column]:
        """Each bearing's margin, and the factor by which it falls short at worst."""
        calculation, task = self.calculation, self.task
        chain = calculation.chain(batch, task.method, task.support)
        totals = totals_of(chain, full=False)
        life = calculation.shared.a1 * totals.life(modified=True)
        if Basis("life", task.life).in_hours:
            wanted = task.life.to("min") * (calculation.conditions.speed or math.nan)
        else:
            wanted = task.life.to("rev")
        margin = np.where(totals.failed, np.nan, load_ratio(life / wanted, chain.rater.exponent))
        shortfall = np.fmax(1 / margin, task.static_safety / totals.sums["static_safety"])
        for name, bound in task.bounds.items():
            what, sign = BOUNDS[name]
            miss = (bound.to("mm") / batch.given.get(what, single(np.nan))) ** sign
            shortfall = np.fmax(
                shortfall, np.where(miss <= 1 + _TIE, 1, np.nan_to_num(miss, nan=np.inf))
            )
        return margin, np.where(totals.failed | totals.broken, np.inf, np.fmax(shortfall, 1))

    def candidates(self, places: Sequence[int]) -> tuple[Candidate, ...]:
        """Some of the bearings, in words."""
        wanted, found = set(places), dict[int, Candidate]()
        for group, batch in self._groups:
            if rows := [row for row, place in enumerate(group) if place in wanted]:
                lives = self.calculation.lives(
                    batch.take(rows), self.task.method, self.task.support
                )
                for row, worded in zip(rows, lives, strict=True):
                    found[group[row]] = self._candidate(group[row], worded)
        return tuple(found[place] for place in places)

    def _candidate(self, place: int, worded: Worded) -> Candidate:
        bearing, life, margin = self.bearings[place], worded.life, number(self.margin.item(place))
        rating, basis = worded.plain_rating, None
        if self.task.method:
            basis = ISO if rating else None
        elif bearing.rating:
            rating, basis = (
                bearing.rating.load.to(self.calculation.setup.unit),
                bearing.rating.basis,
            )
        shortfall = self.shortfall.item(place)
        failures = [*_misfits(bearing, self.task), *_weaknesses(life, margin, self.task)]
        return Candidate(
            bearing,
            rating,
            basis,
            rating / margin if rating and margin else None,
            worded.plain_rating / margin if worded.plain_rating and margin else None,
            margin,
            None if life.reason else life,
            tuple(failures) if shortfall > 1 else (),
            shortfall,
        )


def _misfits(bearing: Bearing, task: Task) -> Iterator[str]:
    for name, bound in task.bounds.items():
        what, sign = BOUNDS[name]
        if (size := getattr(bearing, what)) is None:
            yield f"its {what} is not given"
        elif (bound.value / size.to(bound.unit)) ** sign > 1 + _TIE:
            way = "below" if sign > 0 else "above"
            yield f"its {what} of {figures(size.to(bound.unit))} {bound.unit} is {way} {bound}"


def _weaknesses(life: Life, margin: float | None, task: Task) -> Iterator[str]:
    if life.reason:
        yield f"it cannot be judged: {life.reason}"
    if margin is not None and margin < 1:
        yield f"its rating is {figures(100 * (1 - margin), 2)} % short"
    if life.static_safety is not None and life.static_safety < task.static_safety:
        yield f"its static safety is {figures(life.static_safety, 3)}"
    yield from (flag.message for flag in life.flags if flag.severity == "error")


@frozen
class Selection(Outcome):
    """The bearings that fit, smallest first; and those that do not, closest first."""

    title: str
    unit: str
    life: Quantity
    reliability: float
    assumptions: tuple[str, ...]
    _ranking: Ranking = field(repr=False, eq=False)
    problems: tuple[str, ...] = ()

    @cached_property
    def fits(self) -> tuple[Candidate, ...]:
        return self._ranking.candidates(self._ranking.fits)

    @cached_property
    def misses(self) -> tuple[Candidate, ...]:
        return self._ranking.candidates(self._ranking.misses)


def ranking_of(selection: Selection) -> Ranking:
    return selection._ranking


def formulas_for(selection: Selection, shown: Sequence[Candidate]) -> tuple[Formula, ...]:
    ranking, lives = selection._ranking, [each.life for each in shown if each.life]
    bearings = (each.bearing for each in shown)
    return formulas_behind(ranking.calculation, bearings, lives, [ranking.task.method])


def run_selection(bearings: Sequence[Bearing], calculation: Calculation, task: Task) -> Selection:
    asked = [f"a {name.replace('_', ' ')} of {bound}" for name, bound in task.bounds.items()]
    asked.append(f"a static safety of {figures(task.static_safety)} or more, where C0 is known")
    said = (
        f"the task asks for {listed(asked)}",
        f"bearings are ranked by {', then '.join(name.replace('_', ' ') for name in task.order)}",
    )
    application, ranking = calculation.application, Ranking(bearings, calculation, task)
    return Selection(
        application.title, calculation.setup.unit, task.life, application.reliability, said, ranking
    )
