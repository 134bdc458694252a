"""Every bearing of a catalogue judged against a task, by its numbers alone."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from attrs import frozen

from bearingrate._kernel.engine.batch import Batch, batches_by_type
from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.life_law import load_ratio
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.method import Method

from .account import REJECTING
from .application import BOUNDS
from .goal import MET
from .prepared import Calculation
from .totals import totals_of

TIE = 1e-4  # a size in inches is a rounded one in millimetres
_MOST_VARIANTS = 6

# The causes of a miss, beside the names of the bounds, and the ids of limits after `LIMIT`.
LIFE, STATIC, UNJUDGED, LIMIT = "life", "static safety", "unjudged", "limit "


@frozen
class Task:
    """On a shaft, the candidates go in `support`, and in any other that has no bearing."""

    bounds: Mapping[str, Quantity]
    static_safety: float
    method: Method | None = None
    support: str = ""

    @property
    def order(self) -> tuple[str, ...]:
        if "min_bore" in self.bounds:
            return "bore", "outside_diameter", "width"
        return "outside_diameter", "bore", "width"


class Judged(NamedTuple):
    """Each bearing's life at the reliability, and for each cause the factor by which it misses."""

    life: Column
    margin: Column
    short: dict[str, Column]

    def shortfall(self, but: Sequence[str] = ()) -> Column:
        worst: Column = np.ones(len(self.life))
        for cause, column in self.short.items():
            worst = worst if cause in but else np.fmax(worst, column)
        return worst


class Entrants:
    """The bearings for one task, in batches. `sizes` has a row for each that they are ranked by."""

    def __init__(self, bearings: Sequence[Bearing], task: Task) -> None:
        self.bearings, self.task, self.groups = bearings, task, list(batches_by_type(bearings))
        self.sizes = np.round([self.column(name) for name in task.order], 2)
        self.misfits = {name: self._misfit(name, bound) for name, bound in task.bounds.items()}

    def column(self, field: str) -> Column:
        found = np.empty(len(self.bearings))
        for places, batch in self.groups:
            found[places] = batch.given.get(field, np.nan)
        return found

    def _misfit(self, name: str, bound: Quantity) -> Column:
        field, sign = BOUNDS[name]
        miss = (bound.to("mm") / self.column(field)) ** sign
        return np.where(miss <= 1 + TIE, 1, np.nan_to_num(miss, nan=np.inf))

    def judged(self, calculation: Calculation, goal: float) -> Judged:
        count = len(self.bearings)
        found = Judged(np.empty(count), np.empty(count), dict(self.misfits))
        for places, batch in self.groups:
            with np.errstate(all="ignore"):
                part = self._judged(batch, calculation, goal)
            found.life[places], found.margin[places] = part.life, part.margin
            for cause, column in part.short.items():
                found.short.setdefault(cause, np.ones(count))[places] = np.fmax(column, 1)
        return found

    def _judged(self, batch: Batch, calculation: Calculation, goal: float) -> Judged:
        chain = calculation.chain(batch, self.task.method, self.task.support)
        totals = totals_of(chain, REJECTING)
        unjudged = totals.incomplete
        life = np.where(unjudged, np.nan, calculation.shared.a1 * totals.life(modified=True))
        margin = load_ratio(life / goal, chain.rater.exponent)
        short = {
            LIFE: np.where(life >= MET * goal, 1, 1 / margin),
            STATIC: self.task.static_safety / totals.sums["static_safety"],
        }
        marks = {UNJUDGED: unjudged} | {LIMIT + n: rows for n, rows in totals.broken.items()}
        short |= {cause: np.where(rows, np.inf, scalar(1)) for cause, rows in marks.items()}
        return Judged(life, margin, short)

    def size_of(self, place: int) -> Hashable:
        """What the variants of one size have in common."""
        bearing, sizes = self.bearings[place], self.sizes[:, place]
        if np.isnan(sizes).any():
            return place
        basis = bearing.rating and bearing.rating.basis
        return bearing.type, bearing.rows, bearing.arrangement, basis, *sizes.tolist()


class Ranking:
    """`fits` and `misses` are places, best first. `common` are the causes that every bearing has.

    A limit that all break tells none apart, so the misses are ranked as if it were met, and those
    that would then fit are the `best_of_the_rest`.
    """

    def __init__(self, entrants: Entrants, calculation: Calculation, goal: float) -> None:
        self.entrants, self.calculation, self.goal = entrants, calculation, goal
        self.task, self.bearings = entrants.task, entrants.bearings
        self.judged = judged = entrants.judged(calculation, goal)
        self.shortfall, known = judged.shortfall(), judged.short[UNJUDGED] == 1
        self.any_judged = bool(known.any())
        self.common = [
            cause
            for cause, column in judged.short.items()
            if cause not in (LIFE, UNJUDGED) and self.any_judged
            if ((column if cause in BOUNDS else column[known]) > 1).all()
        ]
        rest = judged.shortfall([cause for cause in self.common if cause.startswith(LIMIT)])
        fit = self.shortfall <= 1
        rest = np.where(np.isinf(judged.life) & ~fit, np.inf, rest)  # its load was left out
        self.sized = bool(np.isfinite(entrants.sizes[0][rest <= 1]).all())
        keys = [entrants.column("mass"), judged.margin, *entrants.sizes[::-1], rest]
        ranked = np.lexsort(np.nan_to_num(keys, nan=np.inf, posinf=np.inf))
        self.fits, self.misses = ranked[fit[ranked]].tolist(), ranked[~fit[ranked]].tolist()
        self.best_of_the_rest = [] if self.fits else ranked[rest[ranked] <= 1].tolist()

    def causes(self, place: int) -> tuple[str, ...]:
        return tuple(cause for cause, column in self.judged.short.items() if column[place] > 1)

    @cached_property
    def unjudged(self) -> list[int]:
        """The places that cannot be judged, and are not known to miss in size or static safety."""
        short = self.judged.short
        known = np.max([short[name] for name in (STATIC, *self.task.bounds)], axis=0)
        only = (short[UNJUDGED] > 1) & (known <= 1)
        return [place for place in self.misses if only[place]]

    def may_be_smaller(self, place: int, other: int) -> bool:
        own, others = (self.entrants.sizes[:, each].tolist() for each in (place, other))
        return self.sized and not own >= others  # so too if a size is not given

    @cached_property
    def closest_within_bounds(self) -> int | None:
        """The first miss that has the sizes which are asked for, and that can be judged."""
        causes = [self.judged.short[name] for name in (UNJUDGED, *self.task.bounds)]
        within = np.max(causes, axis=0) <= 1
        return next((place for place in self.misses if within[place]), None)

    def by_size(self, places: Sequence[int], most: int) -> list[list[int]]:
        """The first sizes among some places, each with a few variants of one verdict."""
        rows: dict[Hashable, list[int]] = {}
        for place in places:
            key = (self.entrants.size_of(place), self.causes(place))
            if key not in rows and len(rows) == most:
                break
            if len(row := rows.setdefault(key, [])) < _MOST_VARIANTS:
                row.append(place)
        return list(rows.values())
