"""A bearing for each of a shaft's two supports, chosen together for the life of the shaft."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from attrs import evolve, field, frozen

from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.column import scalar
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.quantities.errors import join_words

from .candidates import Candidate, candidates, common_causes, unjudged_text
from .life import number
from .pair_search import Side, best_pairs, size_order
from .prepared import Calculation
from .ranking import LIFE, Entrants, Ranking, Task
from .selection import Selection, asked_of
from .system import equal_part, together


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

    _view = "bearingrate._sizing.views.shaft_selection"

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


def _pair(calculation: Calculation, chosen: Sequence[tuple[Task, Bearing]]) -> Pair:
    """Worked out anew, with each bearing's own partner."""
    calculation = calculation.with_placed({task.support: Batch.of([b]) for task, b in chosen})
    entrants, goal = [Entrants([b], task) for task, b in chosen], calculation.goal
    types = [bearing.type for _, bearing in chosen]
    lives = [scalar(each.judged(calculation, goal).life[0]) for each in entrants]
    found = {}
    for each, partner in zip(entrants, reversed(lives), strict=True):
        part = equal_part(goal, 1, [partner], types)
        part = part if math.isfinite(part) else equal_part(goal, 2, [], types)
        found[each.task.support] = candidates(Ranking(each, calculation, part), [0])[0]
    measures = calculation.shared.pace.measures(together(lives, types))
    return Pair(found, number(float(measures["L"])), number(float(measures["L_h"])), calculation)


def _said(sides: Sequence[Side]) -> Iterator[str]:
    asked = {side.name: asked_of(side.entrants.task) for side in sides}
    if len(set(asked.values())) == 1:
        yield f"the task asks for {asked[sides[0].name]}"
    else:
        yield from (f"support {name} asks for {text}" for name, text in asked.items())
    order = ", then ".join(name.replace("_", " ") + "s" for name in size_order(*sides))
    yield f"pairs are ranked by the sum of their {order}"
    lacks = {side.name: unjudged_text(side.alone) for side in sides if side.alone.unjudged}
    for text in dict.fromkeys(lacks.values()):
        yield f"at {join_words(name for name in lacks if lacks[name] == text)}, {text}"


def run_pairing(
    lists: Sequence[tuple[Task, Sequence[Bearing]]], calculation: Calculation
) -> Selection:
    """`lists` has each support's task, and the bearings that may go in it."""
    calculation = calculation.with_placed({})
    one, two = sides = [Side(Entrants(bearings, task), calculation) for task, bearings in lists]
    pairs = []
    for places in best_pairs(one, two):
        chosen = [
            (side.entrants.task, side.entrants.bearings[place])
            for side, place in zip(sides, places, strict=True)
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
