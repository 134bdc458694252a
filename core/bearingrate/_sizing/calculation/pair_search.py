"""Search for the smallest pairs of bearings that give a shaft its life. `pairing` calls this.

A bearing's life depends on its partner only through the thrust that the partner induces. Bearings
that induce the same thrust are of one kind. So each support is judged once for each kind of
partner, and not once for each partner. The pairs are then tried in blocks and only the best are
kept, so memory does not grow with the number of pairs.
"""

import gc
import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.column import Column
from bearingrate._kernel.model.bearing_types import BALL
from bearingrate._kernel.quantities.progress import with_progress

from .goal import SHARE_THAT_MEETS_GOAL
from .prepared import Calculation
from .ranking import LIFE, CandidatePool, Ranking
from .system import system_life

_MAX_PAIRS = 5
_RUNS_BETWEEN_COLLECTIONS = 16
_PAIRS_AT_ONCE = 200_000
_LIVES_AT_ONCE = 10_000_000  # of one support, which is 80 MB

Indices = NDArray[np.intp]
Pairs = NDArray[np.void]
"""`first` and `second` are positions in each support's `indices`; `life` is the shaft's."""
_PAIR = np.dtype([("first", np.intp), ("second", np.intp), ("life", float)])


class SupportOptions:
    """The bearings that may go in one support, sorted by size and grouped into kinds."""

    def __init__(self, pool: CandidatePool, calculation: Calculation) -> None:
        self.pool, self.calculation, self.name = pool, calculation, pool.task.support
        # The bearings judged without a chosen partner.
        self.ranking = Ranking(pool, calculation, calculation.goal)
        keys = np.nan_to_num([self.ranking.scores.life, *pool.sizes[::-1]], nan=np.inf)
        order = np.lexsort(keys)
        within_bounds = np.ones(len(pool.bearings), dtype=bool)
        for misfit in pool.misfits.values():
            within_bounds &= misfit <= 1
        # The positions in the pool of the bearings within the bounds, smallest first.
        # `kind`, `is_ball` and `size_rank` have a value for each of these.
        self.indices: Indices = order[within_bounds[order]]
        _, first_of_kind, kind = np.unique(
            self._thrusts()[self.indices], axis=0, return_index=True, return_inverse=True
        )
        self.kind = kind.ravel()
        # The position in the pool of one bearing of each kind.
        self.examples = self.indices[first_of_kind]
        self.is_ball = np.array([bearing.type in BALL for bearing in pool.bearings])[self.indices]
        sizes = pool.sizes[:, self.indices]
        # It rises with the size. Variants of one size have the same rank.
        self.size_rank = np.cumsum(np.r_[True, (sizes[:, 1:] != sizes[:, :-1]).any(axis=0)])

    def _thrusts(self) -> Column:
        """Return two numbers for each bearing, which together decide its kind.

        The first is its mean induced thrust over all the duty steps, in which an unknown thrust
        counts as -1. The second is whether it has balls, which decides how a preload is shared.
        Both are zero if the shaft has no opposed pair.
        """
        thrusts = np.zeros((len(self.pool.bearings), 2))
        shaft = self.calculation.shaft
        if not (shaft and shaft.has_pair):
            return thrusts
        for indices, batch in self.pool.groups:
            thrusts[indices, 1] = batch.type in BALL
            chain = self.calculation.chain(batch, self.pool.task.method, self.name)
            for block in chain.blocks():
                block.column("axial")  # this fills `thrust_links`
                if link := block.thrust_links.get(self.name):
                    induced = np.nan_to_num(link.value, nan=-1)
                    mean_of_block = induced.mean(axis=1) if induced.ndim else induced
                    share = (block.steps.stop - block.steps.start) / chain.conditions.steps
                    thrusts[indices[block.rows], 0] += share * mean_of_block
        return thrusts.round(6)


class _KindGroup:
    """Those of a support's bearings that are of some kinds, few enough to fit in memory.

    `members` are their positions in the support's `indices`. `kind` has each member's kind, counted
    from the first kind of this group.
    """

    def __init__(self, options: SupportOptions, kinds: Indices) -> None:
        self.options, self.examples = options, options.examples[kinds]
        self.members = np.flatnonzero(np.isin(options.kind, kinds))
        self.kind = options.kind[self.members] - kinds[0]

    def lives_with(self, partners: "_KindGroup") -> Column:
        """Return the life of each member, in a row for each kind of partner.

        It is 0 for a bearing that fails for a cause other than its life.
        """
        options, calculation = self.options, self.options.calculation
        bearings = [options.pool.bearings[index] for index in options.indices[self.members]]
        pool, count = CandidatePool(bearings, options.pool.task), len(partners.examples)
        lives = np.empty((count, len(bearings)))
        for row, example in enumerate(
            with_progress(partners.examples, count, f"Support {options.name}")
        ):
            if options.calculation.shaft and options.calculation.shaft.has_pair:
                partner = Batch.of([partners.options.pool.bearings[example]])
                calculation = options.calculation.with_placed({partners.options.name: partner})
            scores = pool.score(calculation, calculation.goal)
            lives[row] = np.where(scores.shortfall(ignored=[LIFE]) <= 1, scores.life, 0)
            if row % _RUNS_BETWEEN_COLLECTIONS == 0:
                gc.collect(0)  # free reference cycles; the command line turns the collector off
        return lives

    def worth_trying(self, lives: Column) -> Indices:
        """Return the positions in `members` of the bearings that are worth trying.

        With some partner, each of these outlasts every smaller bearing of its own kind.
        """
        kept = np.zeros(len(self.members), dtype=bool)
        rows_at_once = max(1, _PAIRS_AT_ONCE // len(self.members))
        for kind in range(len(self.examples)):
            of_kind = np.flatnonzero(self.kind == kind)
            for start in range(0, len(lives), rows_at_once):
                lives_of_kind = lives[start : start + rows_at_once, of_kind]
                longest = np.maximum.accumulate(lives_of_kind, axis=1)
                longest_of_smaller = np.hstack([np.zeros((len(lives_of_kind), 1)), longest[:, :-1]])
                kept[of_kind] |= (lives_of_kind > longest_of_smaller).any(axis=0)
        return np.flatnonzero(kept)


def _split_by_kind(options: SupportOptions, count: int) -> list[_KindGroup]:
    """Split a support's bearings into at most `count` groups of whole kinds."""
    parts = np.array_split(np.arange(len(options.examples)), count)
    return [_KindGroup(options, kinds) for kinds in parts if kinds.size]


def _group_pairs(one: SupportOptions, two: SupportOptions) -> list[tuple[_KindGroup, _KindGroup]]:
    """Return every pairing of a group from each support.

    The supports are split just so far that the lives of two groups fit in memory.
    """
    for count in range(1, max(len(one.examples), len(two.examples)) + 1):
        group_pairs = list(
            itertools.product(_split_by_kind(one, count), _split_by_kind(two, count))
        )
        greatest_life_count = max(
            len(group.members) * len(partners.examples)
            for both in group_pairs
            for group, partners in (both, both[::-1])
        )
        if greatest_life_count <= _LIVES_AT_ONCE:
            break
    return group_pairs


def _pair_blocks(one: _KindGroup, two: _KindGroup) -> Iterator[Pairs]:
    """Yield in blocks the pairs from two groups that are worth trying, with the shaft's lives."""
    lives_one, lives_two = one.lives_with(two), two.lives_with(one)
    firsts, seconds = one.worth_trying(lives_one), two.worth_trying(lives_two)
    count = len(firsts) * len(seconds)
    for start in range(0, count, _PAIRS_AT_ONCE):
        rows, columns = np.divmod(np.arange(start, min(start + _PAIRS_AT_ONCE, count)), len(firsts))
        first, second = firsts[columns], seconds[rows]
        lives = lives_one[two.kind[second], first], lives_two[one.kind[first], second]
        pairs = np.empty(len(first), _PAIR)
        pairs["first"], pairs["second"] = one.members[first], two.members[second]
        has_balls = one.options.is_ball[pairs["first"]] | two.options.is_ball[pairs["second"]]
        # Any ball or roller type would serve here, as the type only picks the scatter of lives.
        as_balls = system_life(lives, ["deep-groove-ball"])
        as_rollers = system_life(lives, ["cylindrical-roller"])
        pairs["life"] = np.nan_to_num(np.where(has_balls, as_balls, as_rollers), posinf=np.inf)
        yield pairs


def size_order(one: SupportOptions, two: SupportOptions) -> tuple[str, ...]:
    """Return the sizes that pairs are ranked by. The bore is first if either has a minimum bore."""
    # Of the two possible orders, the one that starts with "bore" is first in the alphabet.
    return min(one.pool.task.order, two.pool.task.order)


def _sorted_by_size(pairs: Pairs, one: SupportOptions, two: SupportOptions) -> Pairs:
    """Return the pairs, smallest first by the sums of their sizes, and then by their life."""
    firsts, seconds = one.indices[pairs["first"]], two.indices[pairs["second"]]
    sums = [
        np.nan_to_num(one.pool.column(name)[firsts] + two.pool.column(name)[seconds], nan=np.inf)
        for name in size_order(one, two)
    ]
    ranked: Pairs = pairs[np.lexsort([pairs["first"], pairs["second"], pairs["life"], *sums[::-1]])]
    return ranked


def _unbeaten(pairs: Pairs, one: SupportOptions, two: SupportOptions) -> Pairs:
    """Return, smallest first, the pairs that are smaller at some support than each earlier one."""
    pairs = _sorted_by_size(pairs, one, two)
    first_ranks, second_ranks = one.size_rank[pairs["first"]], two.size_rank[pairs["second"]]
    kept, remaining = [], np.arange(len(pairs))
    while remaining.size:
        best = remaining[0]
        kept.append(best)
        is_smaller = first_ranks[remaining] < first_ranks[best]
        remaining = remaining[is_smaller | (second_ranks[remaining] < second_ranks[best])]
    return pairs[kept]


def _longest_lasting(pairs: Pairs, one: SupportOptions, two: SupportOptions) -> Pairs:
    """Return the smallest of the pairs with the longest life; or no pair, if none has a life."""
    lives = pairs["life"]
    return _sorted_by_size(pairs[(lives == lives.max()) & (lives > 0)], one, two)[:1]


def best_pairs(one: SupportOptions, two: SupportOptions) -> list[tuple[int, int]]:
    """Return the best pairs that give the life, smallest first; or else the one that comes closest.

    There are at most `_MAX_PAIRS`, and each is smaller at some support than every earlier one. The
    list is empty if no pair meets the requirements other than the life. A pair is the position of a
    bearing in the pool of each support.
    """
    if not (one.indices.size and two.indices.size):
        return []
    good_pairs = closest = np.empty(0, _PAIR)
    for groups in _group_pairs(one, two):
        for block in _pair_blocks(*groups):
            good_in_block = block[block["life"] >= SHARE_THAT_MEETS_GOAL * one.calculation.goal]
            good_pairs = _unbeaten(np.concatenate([good_pairs, good_in_block]), one, two)
            closest = _longest_lasting(np.concatenate([closest, block]), one, two)
    chosen = good_pairs[:_MAX_PAIRS] if good_pairs.size else closest
    return [(int(one.indices[pair["first"]]), int(two.indices[pair["second"]])) for pair in chosen]
