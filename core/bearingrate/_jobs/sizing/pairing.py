"""A bearing for each of a shaft's two supports, chosen together for the life of the shaft.

A bearing's life depends on its partner only through the thrust that the partner induces. So each
support is judged once for each such thrust, and not once for each partner.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from attrs import evolve, field, frozen
from numpy.typing import NDArray

from ..._engine.batch import Batch
from ..._engine.column import Column, single
from ..._model.bearing import Bearing
from ..._model.bearing_types import BALL
from ..._quantities.errors import listed
from ..._quantities.progress import watched
from .calculation import Calculation
from .candidates import Candidate, candidates, common_causes, unjudged_text
from .goal import MET
from .life import number
from .ranking import LIFE, Entrants, Ranking, Task
from .selection import Selection, asked_of
from .system import equal_part, together

_MOST_PAIRS = 5
_STEPS_SAMPLED = 64
Places = NDArray[np.intp]


@frozen
class Pair:
    """A candidate for each support, and their modified life together.

    A required rating is what the shaft's life needs beside the other bearing; or, if that one
    leaves nothing to spare, what it needs of two with equal lives.
    """

    candidates: Mapping[str, Candidate]
    system_modified_revolutions: float | None
    system_modified_hours: float | None
    _calculation: Calculation = field(repr=False, eq=False)


@frozen
class ShaftSelection(Selection):
    """`pairs` are those that give the shaft's life, smallest first; none is larger in both places.

    If there is none, `closest` has the longest life of those that meet all else. `fits` has the
    first pair's two candidates, and `misses` the closest's.
    """

    pairs: tuple[Pair, ...] = field(default=(), kw_only=True)
    closest: Pair | None = field(default=None, kw_only=True)
    _unjudged: bool = field(default=False, kw_only=True, repr=False)

    @cached_property
    def fits(self) -> tuple[Candidate, ...]:
        return tuple(self.pairs[0].candidates.values()) if self.pairs else ()

    @cached_property
    def misses(self) -> tuple[Candidate, ...]:
        if self.pairs or self.closest:
            return tuple(self.closest.candidates.values()) if self.closest else ()
        return candidates(self._ranking, self._ranking.misses)

    @cached_property
    def common_causes(self) -> tuple[str, ...]:
        return () if self.pairs or self.closest else common_causes(self._ranking)

    @property
    def _first_choice(self) -> tuple[Candidate, ...]:
        return self.fits


def calculation_for(pair: Pair) -> Calculation:
    return pair._calculation


def has_unjudged(selection: ShaftSelection) -> bool:
    """Whether some bearing that might have been in a pair could not be judged."""
    return selection._unjudged


class _Side:
    """One support's bearings. Those of one `kind` put the same thrust on their partner."""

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

    def lives_beside(self, other: "_Side") -> Column:
        """A row for each of the other's kinds; 0 for a bearing that misses for another cause."""
        calculation, lives = self.calculation, []
        for example in watched(other.examples, len(other.examples), f"Support {self.name}"):
            judged = self.alone.judged
            if calculation.shaft and calculation.shaft.has_pair:
                partner = {other.name: Batch.of([other.entrants.bearings[example]])}
                judged = self.entrants.judged(calculation.with_placed(partner), calculation.goal)
            lives.append(np.where(judged.shortfall([LIFE]) <= 1, judged.life, 0)[self.places])
        return np.reshape(lives, (len(lives), len(self.places)))

    def worth_trying(self, lives: Column) -> Places:
        """Those that outlast every smaller one of their kind, beside some partner."""
        kept = np.zeros(len(self.places), dtype=bool)
        for kind in range(len(self.examples)):
            own = lives[:, (members := np.flatnonzero(self.kind == kind))]
            best = np.maximum.accumulate(own, axis=1)
            kept[members] = (own > np.hstack([np.zeros((len(own), 1)), best[:, :-1]])).any(axis=0)
        return np.flatnonzero(kept)


class _Choice(NamedTuple):
    """A place among the `places` of each side, and the life of the two."""

    first: int
    second: int
    life: float


def _choices(one: _Side, two: _Side) -> list[_Choice]:
    """The pairs that give the life, smallest first; or else the one that comes closest."""
    lives = one.lives_beside(two), two.lives_beside(one)
    a, b = map(np.ravel, np.meshgrid(one.worth_trying(lives[0]), two.worth_trying(lives[1])))
    each = lives[0][two.kind[b], a], lives[1][one.kind[a], b]
    balls = [np.array([x.type in BALL for x in s.entrants.bearings])[s.places] for s in (one, two)]
    by_scatter = (together(each, [name]) for name in ("deep-groove-ball", "cylindrical-roller"))
    life = np.nan_to_num(np.where(balls[0][a] | balls[1][b], *by_scatter), posinf=np.inf)
    sizes = np.nan_to_num(
        [
            one.entrants.column(n)[one.places[a]] + two.entrants.column(n)[two.places[b]]
            for n in _order(one, two)
        ],
        nan=np.inf,
    )
    ranked = np.lexsort([life, *sizes[::-1]])
    chosen = ranked[life[ranked] >= MET * one.calculation.goal]
    if not chosen.size and life.any():
        chosen = ranked[[life[ranked].argmax()]]
    ranks, found = [_size_ranks(side) for side in (one, two)], list[_Choice]()
    while chosen.size and len(found) < _MOST_PAIRS:
        best = chosen[0]
        found.append(_Choice(int(a[best]), int(b[best]), float(life[best])))
        smaller = ranks[0][a[chosen]] < ranks[0][a[best]], ranks[1][b[chosen]] < ranks[1][b[best]]
        chosen = chosen[smaller[0] | smaller[1]]
    return found


def _order(one: _Side, two: _Side) -> tuple[str, ...]:
    """By bore if either has a least one."""
    return min(one.entrants.task.order, two.entrants.task.order)


def _size_ranks(side: _Side) -> Places:
    """They rise along its places, but not from one variant of a size to the next."""
    sizes = side.entrants.sizes[:, side.places]
    ranks: Places = np.cumsum(np.r_[True, (sizes[:, 1:] != sizes[:, :-1]).any(axis=0)])
    return ranks


def _pair(calculation: Calculation, chosen: Sequence[tuple[Task, Bearing]]) -> Pair:
    """Worked out anew, with each bearing's own partner."""
    calculation = calculation.with_placed({task.support: Batch.of([b]) for task, b in chosen})
    entrants, goal = [Entrants([b], task) for task, b in chosen], calculation.goal
    types = [bearing.type for _, bearing in chosen]
    lives = [single(each.judged(calculation, goal).life[0]) for each in entrants]
    found = {}
    for each, partner in zip(entrants, reversed(lives), strict=True):
        part = equal_part(goal, 1, [partner], types)
        part = part if math.isfinite(part) else equal_part(goal, 2, [], types)
        found[each.task.support] = candidates(Ranking(each, calculation, part), [0])[0]
    measures = calculation.shared.pace.measures(together(lives, types))
    return Pair(found, number(float(measures["L"])), number(float(measures["L_h"])), calculation)


def _said(sides: Sequence[_Side]) -> Iterator[str]:
    asked = {side.name: asked_of(side.entrants.task) for side in sides}
    if len(set(asked.values())) == 1:
        yield f"the task asks for {asked[sides[0].name]}"
    else:
        yield from (f"support {name} asks for {text}" for name, text in asked.items())
    order = ", then ".join(name.replace("_", " ") + "s" for name in _order(*sides))
    yield f"pairs are ranked by the sum of their {order}"
    lacks = {side.name: unjudged_text(side.alone) for side in sides if side.alone.unjudged}
    for text in dict.fromkeys(lacks.values()):
        yield f"at {listed(name for name in lacks if lacks[name] == text)}, {text}"


def run_pairing(
    lists: Sequence[tuple[Task, Sequence[Bearing]]], calculation: Calculation
) -> Selection:
    """`lists` has each support's task, and the bearings that may go in it."""
    calculation = calculation.with_placed({})
    one, two = sides = [_Side(Entrants(bearings, task), calculation) for task, bearings in lists]
    pairs = []
    for choice in _choices(one, two) if one.places.size and two.places.size else ():
        chosen = [
            (side.entrants.task, side.entrants.bearings[side.places[place]])
            for side, place in zip(sides, choice[:2], strict=True)
        ]
        pairs.append(_pair(calculation, chosen))
    fitting = [pair for pair in pairs if not any(c.failures for c in pair.candidates.values())]
    # If no pair can be formed, the reason lies with a support for which nothing will do.
    hardest = max(sides, key=lambda side: side.alone.judged.shortfall([LIFE]).min())
    application = calculation.application
    selection = ShaftSelection(
        application.title,
        calculation.setup.unit,
        calculation.question.life,
        application.reliability,
        tuple(_said(sides)),
        hardest.alone,
        unjudged=any(side.alone.unjudged for side in sides),
    )
    return evolve(
        selection, pairs=tuple(fitting), closest=None if fitting or not pairs else pairs[0]
    )
