"""Judge every bearing of a catalogue against a task, and rank them, by numbers alone.

`selection` and `pairing` call this, and `candidates` then describes the few bearings that are
shown. A bearing fits, or else it is a miss, for one or more causes. Its shortfall for a cause is
the factor by which it misses, so 1 means that it does not. An index is a bearing's position in the
list that was given.

Variants are bearings that have the same type, rows, arrangement, life basis and sizes, such as an
open bearing and a sealed one. A bearing is unjudged if a result that the choice needs cannot be
found for it. A common limit is one that every judged bearing breaks.
"""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from attrs import frozen

from bearingrate._kernel.engine.batch import Batch, batches_by_type
from bearingrate._kernel.engine.column import Column, Mask, scalar
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.life_law import load_ratio
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.method import Method

from .account import LOADS_THAT_MUST_COUNT
from .application import BOUNDS
from .goal import SHARE_THAT_MEETS_GOAL
from .prepared import Calculation
from .totals import totals_of

SIZE_TOLERANCE = 1e-4  # a size in inches is a rounded one in millimetres
_MAX_VARIANTS = 6

# The causes of a miss. A bound's name is a cause too, and so is `LIMIT` followed by a limit's id.
LIFE, STATIC, UNJUDGED, LIMIT = "life", "static safety", "unjudged", "limit "


@frozen
class Task:
    """What a bearing must meet, apart from its life."""

    # The bounds on its size, by their names in `BOUNDS`.
    bounds: Mapping[str, Quantity]
    static_safety: float
    # The source of the ratings. None means the catalogue.
    method: Method | None = None
    # On a shaft, the candidates go in this support, and in any other that has no bearing.
    support: str = ""

    @property
    def order(self) -> tuple[str, ...]:
        """The sizes that bearings are ranked by, most important first."""
        if "min_bore" in self.bounds:
            return "bore", "outside_diameter", "width"
        return "outside_diameter", "bore", "width"


class Scores(NamedTuple):
    """How well each bearing meets a task. Each array has a value for each bearing."""

    # The modified life in revolutions, at the application's reliability.
    life: Column
    # The rating over the one that is needed, by the load-life law.
    margin: Column
    # By cause, the factor by which the bearing misses.
    shortfalls: dict[str, Column]

    def shortfall(self, ignored: Sequence[str] = ()) -> Column:
        """Return each bearing's worst shortfall, over all the causes that are not `ignored`."""
        worst: Column = np.ones(len(self.life))
        for cause, column in self.shortfalls.items():
            if cause not in ignored:
                worst = np.fmax(worst, column)
        return worst


class CandidatePool:
    """The bearings to choose from for one task.

    `groups` has a batch for each type, with the indices of its bearings. `sizes` has a row for each
    size in the task's `order`. `misfits` has the shortfalls for each bound.
    """

    def __init__(self, bearings: Sequence[Bearing], task: Task) -> None:
        self.bearings, self.task, self.groups = bearings, task, list(batches_by_type(bearings))
        self.sizes = np.round([self.column(name) for name in task.order], 2)
        self.misfits = {name: self._misfit(name, bound) for name, bound in task.bounds.items()}

    def column(self, field: str) -> Column:
        """Return one field of all the bearings, with NaN where it is not given."""
        values = np.empty(len(self.bearings))
        for indices, batch in self.groups:
            values[indices] = batch.stated_columns.get(field, np.nan)
        return values

    def _misfit(self, name: str, bound: Quantity) -> Column:
        """Return the factor by which each bearing misses a bound; infinity for an unknown size."""
        field, sign = BOUNDS[name]
        miss = (bound.to("mm") / self.column(field)) ** sign
        return np.where(miss <= 1 + SIZE_TOLERANCE, 1, np.nan_to_num(miss, nan=np.inf))

    def score(self, calculation: Calculation, goal: float) -> Scores:
        """Return the scores of all the bearings, for a life of `goal` revolutions."""
        count = len(self.bearings)
        scores = Scores(np.empty(count), np.empty(count), dict(self.misfits))
        for indices, batch in self.groups:
            with np.errstate(all="ignore"):
                of_batch = self._score(batch, calculation, goal)
            scores.life[indices], scores.margin[indices] = of_batch.life, of_batch.margin
            for cause, column in of_batch.shortfalls.items():
                scores.shortfalls.setdefault(cause, np.ones(count))[indices] = np.fmax(column, 1)
        return scores

    def _score(self, batch: Batch, calculation: Calculation, goal: float) -> Scores:
        """Run the chain for one batch, and return its scores for all causes but the bounds."""
        chain = calculation.chain(batch, self.task.method, self.task.support)
        totals = totals_of(chain, LOADS_THAT_MUST_COUNT)
        unjudged = totals.incomplete
        life = np.where(
            unjudged, np.nan, calculation.common_results.a1 * totals.life(modified=True)
        )
        margin = load_ratio(life / goal, chain.rater.exponent)
        shortfalls = {
            LIFE: np.where(life >= SHARE_THAT_MEETS_GOAL * goal, 1, 1 / margin),
            STATIC: self.task.static_safety / totals.sums["static_safety"],
        }
        marks = {UNJUDGED: unjudged} | {
            LIMIT + limit_id: rows for limit_id, rows in totals.broken.items()
        }
        shortfalls |= {cause: np.where(rows, np.inf, scalar(1)) for cause, rows in marks.items()}
        return Scores(life, margin, shortfalls)

    def size_of(self, index: int) -> Hashable:
        """Return a key that is the same for the variants of one size.

        A bearing with an unknown size gets a key of its own, so it has no variants.
        """
        bearing, sizes = self.bearings[index], self.sizes[:, index]
        if np.isnan(sizes).any():
            return index
        basis = bearing.rating and bearing.rating.basis
        return bearing.type, bearing.rows, bearing.arrangement, basis, *sizes.tolist()


class Ranking:
    """The bearings of a pool in order, for a life of `goal` revolutions.

    A common limit does not show which bearing is better, so the misses are ranked as if it were
    met.
    """

    def __init__(self, pool: CandidatePool, calculation: Calculation, goal: float) -> None:
        self.pool, self.calculation, self.goal = pool, calculation, goal
        self.task, self.bearings = pool.task, pool.bearings
        self.scores = scores = pool.score(calculation, goal)
        self.shortfall = scores.shortfall()
        is_judged = scores.shortfalls[UNJUDGED] == 1
        self.any_judged = bool(is_judged.any())
        # The causes, other than the life, for which every bearing misses.
        self.common = self._common_causes(is_judged) if self.any_judged else []
        does_fit = self.shortfall <= 1
        # The shortfall without the common limits.
        own_shortfall = scores.shortfall(
            [cause for cause in self.common if cause.startswith(LIMIT)]
        )
        # A miss with an infinite life had its load left out, so it goes last.
        own_shortfall = np.where(np.isinf(scores.life) & ~does_fit, np.inf, own_shortfall)
        # Whether the first size of the task's order is known for every bearing that fits, or that
        # would fit if the common limits were met.
        self.fits_have_sizes = bool(np.isfinite(pool.sizes[0][own_shortfall <= 1]).all())
        # lexsort sorts by the last key first.
        keys = [pool.column("mass"), scores.margin, *pool.sizes[::-1], own_shortfall]
        ranked = np.lexsort(np.nan_to_num(keys, nan=np.inf, posinf=np.inf))
        # Lists of indices, best first.
        self.fits = ranked[does_fit[ranked]].tolist()
        self.misses = ranked[~does_fit[ranked]].tolist()
        # If nothing fits, the bearings that would fit if the common limits were met.
        self.fits_except_for_common_limits = (
            [] if self.fits else ranked[own_shortfall[ranked] <= 1].tolist()
        )

    def _common_causes(self, is_judged: Mask) -> list[str]:
        """Return the causes, other than the life, for which every bearing misses.

        A bound must fail all the bearings. Any other cause must fail all that can be judged.
        """
        common = []
        for cause, shortfalls in self.scores.shortfalls.items():
            counted = shortfalls if cause in BOUNDS else shortfalls[is_judged]
            if cause not in (LIFE, UNJUDGED) and (counted > 1).all():
                common.append(cause)
        return common

    def causes(self, index: int) -> tuple[str, ...]:
        """Return the causes for which one bearing misses."""
        return tuple(cause for cause, column in self.scores.shortfalls.items() if column[index] > 1)

    @cached_property
    def unjudged(self) -> list[int]:
        """The bearings that cannot be judged, but that might fit.

        Each is known to be within every bound, so one that lacks a bounded size is not listed. Its
        static safety is either high enough or unknown.
        """
        shortfalls = self.scores.shortfalls
        worst_known = np.max([shortfalls[name] for name in (STATIC, *self.task.bounds)], axis=0)
        might_fit = (shortfalls[UNJUDGED] > 1) & (worst_known <= 1)
        return [index for index in self.misses if might_fit[index]]

    def may_be_smaller(self, index: int, other: int) -> bool:
        """Return whether bearing `index` is smaller than `other`, or may be, as a size is unknown.

        The sizes are compared in the task's order, and the first difference decides. The answer is
        always False if `fits_have_sizes` is False, as no bearing is then called the smallest.
        """
        sizes = self.pool.sizes[:, index].tolist()
        other_sizes = self.pool.sizes[:, other].tolist()
        return self.fits_have_sizes and not sizes >= other_sizes  # `<` would be false for NaN

    @cached_property
    def closest_within_bounds(self) -> int | None:
        """The first miss that has the sizes which are asked for, and that can be judged."""
        causes = [self.scores.shortfalls[name] for name in (UNJUDGED, *self.task.bounds)]
        within = np.max(causes, axis=0) <= 1
        return next((index for index in self.misses if within[index]), None)

    def by_size(self, indices: Sequence[int], max_groups: int) -> list[list[int]]:
        """Group the bearings by size and by their causes, and return the first `max_groups`.

        Each group keeps only its first few variants.
        """
        by_key: dict[Hashable, list[int]] = {}
        for index in indices:
            key = (self.pool.size_of(index), self.causes(index))
            if key not in by_key and len(by_key) == max_groups:
                break
            variants = by_key.setdefault(key, [])
            if len(variants) < _MAX_VARIANTS:
                variants.append(index)
        return list(by_key.values())
