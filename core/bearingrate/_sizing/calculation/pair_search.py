"""The search for the smallest pairs of bearings that give a shaft its life.

A bearing's life depends on its partner only through the thrust that the partner induces. So each
support is judged once for each such thrust, and not once for each partner. The pairs are then tried
in blocks and only the best are kept, so memory does not grow with the number of pairs.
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

from .goal import MET
from .prepared import Calculation
from .ranking import LIFE, Entrants, Ranking
from .system import together

_MOST_PAIRS = 5
_STEPS_SAMPLED = 64
_RUNS_BETWEEN_COLLECTIONS = 16
_PAIRS_AT_ONCE = 200_000
_LIVES_AT_ONCE = 10_000_000  # of one support, which is 80 MB

Places = NDArray[np.intp]
Pairs = NDArray[np.void]
"""`first` and `second` are positions in the `places` of the two sides; `life` is the shaft's."""
_PAIR = np.dtype([("first", np.intp), ("second", np.intp), ("life", float)])


class Side:
    """One support's bearings. `places` are those within its bounds, smallest first.

    The other arrays follow `places`. Bearings of one `kind` put the same thrust on their partner,
    and `examples` has the place of one of each kind. Variants of one size share a `size_rank`.
    """

    def __init__(self, entrants: Entrants, calculation: Calculation) -> None:
        self.entrants, self.calculation, self.name = entrants, calculation, entrants.task.support
        self.alone = Ranking(entrants, calculation, calculation.goal)
        keys = np.nan_to_num([self.alone.judged.life, *entrants.sizes[::-1]], nan=np.inf)
        fitting = np.all([np.ones(len(keys[0])), *(c <= 1 for c in entrants.misfits.values())], 0)
        order = np.lexsort(keys)
        self.places: Places = order[fitting[order]]
        _, first, self.kind = np.unique(
            self._thrusts()[self.places], axis=0, return_index=True, return_inverse=True
        )
        self.kind, self.examples = self.kind.ravel(), self.places[first]
        self.is_ball = np.array([each.type in BALL for each in entrants.bearings])[self.places]
        sizes = entrants.sizes[:, self.places]
        self.size_rank = np.cumsum(np.r_[True, (sizes[:, 1:] != sizes[:, :-1]).any(axis=0)])

    def _thrusts(self) -> Column:
        found = np.zeros((len(self.entrants.bearings), 2))
        shaft, task = self.calculation.shaft, self.entrants.task
        for places, batch in self.entrants.groups if shaft and shaft.has_pair else ():
            found[places, 1] = batch.type in BALL  # which a preload is shared by
            for block in self.calculation.chain(batch, task.method, self.name).blocks(
                _STEPS_SAMPLED
            ):
                block.column("axial")
                if link := block.others.get(self.name):
                    induced = link.value.mean(axis=1) if link.value.ndim else link.value
                    found[places[block.rows], 0] = np.nan_to_num(induced, nan=-1).round(6)
        return found


class _Share:
    """The bearings of some kinds of a side. `members` are their positions in its `places`.

    `kind` has each member's kind, counted from the first of this share.
    """

    def __init__(self, side: Side, kinds: Places) -> None:
        self.side, self.examples = side, side.examples[kinds]
        self.members = np.flatnonzero(np.isin(side.kind, kinds))
        self.kind = side.kind[self.members] - kinds[0]

    def lives_beside(self, partners: "_Share") -> Column:
        """A row for each kind of partner; 0 for a bearing that misses for another cause."""
        side, calculation = self.side, self.side.calculation
        bearings = [side.entrants.bearings[place] for place in side.places[self.members]]
        entrants, count = Entrants(bearings, side.entrants.task), len(partners.examples)
        lives = np.empty((count, len(bearings)))
        for row, example in enumerate(
            with_progress(partners.examples, count, f"Support {side.name}")
        ):
            if side.calculation.shaft and side.calculation.shaft.has_pair:
                partner = Batch.of([partners.side.entrants.bearings[example]])
                calculation = side.calculation.with_placed({partners.side.name: partner})
            judged = entrants.judged(calculation, calculation.goal)
            lives[row] = np.where(judged.shortfall([LIFE]) <= 1, judged.life, 0)
            if row % _RUNS_BETWEEN_COLLECTIONS == 0:
                gc.collect(0)  # a run leaves cycles, and the command line has the collector off
        return lives

    def worth_trying(self, lives: Column) -> Places:
        """The members that outlast every smaller one of their kind, beside some partner."""
        kept = np.zeros(len(self.members), dtype=bool)
        rows_at_once = max(1, _PAIRS_AT_ONCE // len(self.members))
        for kind in range(len(self.examples)):
            of_kind = np.flatnonzero(self.kind == kind)
            for start in range(0, len(lives), rows_at_once):
                own = lives[start : start + rows_at_once, of_kind]
                longest = np.maximum.accumulate(own, axis=1)
                of_smaller = np.hstack([np.zeros((len(own), 1)), longest[:, :-1]])
                kept[of_kind] |= (own > of_smaller).any(axis=0)
        return np.flatnonzero(kept)


def _divided(side: Side, count: int) -> list[_Share]:
    parts = np.array_split(np.arange(len(side.examples)), count)
    return [_Share(side, kinds) for kinds in parts if kinds.size]


def _shares(one: Side, two: Side) -> list[tuple[_Share, _Share]]:
    """The two sides, divided just so far that the lives of two shares fit in memory."""
    for count in range(1, max(len(one.examples), len(two.examples)) + 1):
        shares = list(itertools.product(_divided(one, count), _divided(two, count)))
        most_lives = max(
            len(own.members) * len(partners.examples)
            for both in shares
            for own, partners in (both, both[::-1])
        )
        if most_lives <= _LIVES_AT_ONCE:
            break
    return shares


def _blocks(one: _Share, two: _Share) -> Iterator[Pairs]:
    """The pairs from two shares that are worth trying, with their lives."""
    lives_one, lives_two = one.lives_beside(two), two.lives_beside(one)
    firsts, seconds = one.worth_trying(lives_one), two.worth_trying(lives_two)
    count = len(firsts) * len(seconds)
    for start in range(0, count, _PAIRS_AT_ONCE):
        rows, columns = np.divmod(np.arange(start, min(start + _PAIRS_AT_ONCE, count)), len(firsts))
        first, second = firsts[columns], seconds[rows]
        lives = lives_one[two.kind[second], first], lives_two[one.kind[first], second]
        pairs = np.empty(len(first), _PAIR)
        pairs["first"], pairs["second"] = one.members[first], two.members[second]
        has_balls = one.side.is_ball[pairs["first"]] | two.side.is_ball[pairs["second"]]
        by_scatter = (together(lives, [n]) for n in ("deep-groove-ball", "cylindrical-roller"))
        pairs["life"] = np.nan_to_num(np.where(has_balls, *by_scatter), posinf=np.inf)
        yield pairs


def size_order(one: Side, two: Side) -> tuple[str, ...]:
    """The sizes that pairs are ranked by. The bore is first if either support has a least one."""
    return min(one.entrants.task.order, two.entrants.task.order)


def _by_size(pairs: Pairs, one: Side, two: Side) -> Pairs:
    """Smallest first, by the sums of their sizes, and then by their life."""
    firsts, seconds = one.places[pairs["first"]], two.places[pairs["second"]]
    sums = [
        np.nan_to_num(one.entrants.column(n)[firsts] + two.entrants.column(n)[seconds], nan=np.inf)
        for n in size_order(one, two)
    ]
    ranked: Pairs = pairs[np.lexsort([pairs["first"], pairs["second"], pairs["life"], *sums[::-1]])]
    return ranked


def _unbeaten(pairs: Pairs, one: Side, two: Side) -> Pairs:
    """Smallest first, those that are smaller at some support than each pair before them."""
    pairs = _by_size(pairs, one, two)
    first_ranks, second_ranks = one.size_rank[pairs["first"]], two.size_rank[pairs["second"]]
    kept, left = [], np.arange(len(pairs))
    while left.size:
        kept.append(best := left[0])
        is_smaller = first_ranks[left] < first_ranks[best]
        left = left[is_smaller | (second_ranks[left] < second_ranks[best])]
    return pairs[kept]


def _longest_lasting(pairs: Pairs, one: Side, two: Side) -> Pairs:
    """The smallest of those with the longest life; or none, if none has a life."""
    lives = pairs["life"]
    return _by_size(pairs[(lives == lives.max()) & (lives > 0)], one, two)[:1]


def best_pairs(one: Side, two: Side) -> list[tuple[int, int]]:
    """The pairs that give the life, smallest first; or else the one that comes closest.

    Each is a place among the bearings of each side.
    """
    if not (one.places.size and two.places.size):
        return []
    enough = closest = np.empty(0, _PAIR)
    for shares in _shares(one, two):
        for block in _blocks(*shares):
            lasting = block[block["life"] >= MET * one.calculation.goal]
            enough = _unbeaten(np.concatenate([enough, lasting]), one, two)
            closest = _longest_lasting(np.concatenate([closest, block]), one, two)
    chosen = enough[:_MOST_PAIRS] if enough.size else closest
    return [(int(one.places[pair["first"]]), int(two.places[pair["second"]])) for pair in chosen]
