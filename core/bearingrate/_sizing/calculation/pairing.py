"""`ShaftSelection`: a bearing for each of a shaft's two supports, chosen together.

`_sizing/api/select.py` calls `run_pairing`. `pair_search` finds the best pairs by numbers alone,
and each of those is then worked out in full here.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from attrs import evolve, field, frozen

from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.column import scalar
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.quantities.errors import join_words

from .candidates import Candidate, candidates, common_causes, unjudged_text
from .life import finite_or_none
from .pair_search import SupportOptions, best_pairs, size_order
from .prepared import Calculation
from .ranking import LIFE, CandidatePool, Ranking, Task
from .selection import Selection, requirements_text
from .system import life_needed_of_each, system_life


@frozen
class Pair:
    """A candidate for each support, and their modified life together.

    A required rating is what the shaft's life needs, given the other bearing. If the other one
    alone is too weak for that life, it is the rating that gives both bearings equal lives.
    """

    candidates: Mapping[str, Candidate]
    system_modified_revolutions: float | None
    system_modified_hours: float | None
    _calculation: Calculation = field(repr=False, eq=False)


@frozen
class ShaftSelection(Selection):
    """The pairs of bearings that suit a shaft.

    `pairs` has up to five pairs that give the shaft's life, smallest first. None is larger than
    another at both supports. If there is no such pair, `closest` is the pair with the longest life
    that meets all the other requirements. `fits` has the first pair's two candidates, and `misses`
    those of `closest`.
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
        """The closest pair's candidates; or, with no pair at all, one support's misses."""
        if self.closest:
            return tuple(self.closest.candidates.values())
        if self.pairs:
            return ()
        return candidates(self._ranking, self._ranking.misses)

    @cached_property
    def common_causes(self) -> tuple[str, ...]:
        return () if self.pairs or self.closest else common_causes(self._ranking)

    @property
    def _first_choice(self) -> tuple[Candidate, ...]:
        return self.fits


def calculation_for(pair: Pair) -> Calculation:
    """Return the calculation that has this pair's bearings in their supports."""
    return pair._calculation


def has_unjudged(selection: ShaftSelection) -> bool:
    """Return whether some bearing that might have been in a pair could not be judged."""
    return selection._unjudged


def _worked_pair(calculation: Calculation, chosen: Sequence[tuple[Task, Bearing]]) -> Pair:
    """Work out a pair in full, with each bearing's real partner and not one of the same kind."""
    placed = {task.support: Batch.of([bearing]) for task, bearing in chosen}
    calculation = calculation.with_placed(placed)
    goal = calculation.goal
    pools = [CandidatePool([bearing], task) for task, bearing in chosen]
    types = [bearing.type for _, bearing in chosen]
    lives = [scalar(pool.score(calculation, goal).life[0]) for pool in pools]
    by_support = {}
    for pool, partner_life in zip(pools, reversed(lives), strict=True):
        needed = life_needed_of_each(goal, count=1, others=[partner_life], types=types)
        if not math.isfinite(needed):
            needed = life_needed_of_each(goal, count=2, others=[], types=types)
        by_support[pool.task.support] = candidates(Ranking(pool, calculation, needed), [0])[0]
    measures = calculation.common_results.life_units.measures(system_life(lives, types))
    return Pair(
        candidates=by_support,
        system_modified_revolutions=finite_or_none(float(measures["L"])),
        system_modified_hours=finite_or_none(float(measures["L_h"])),
        calculation=calculation,
    )


def _assumptions(sides: Sequence[SupportOptions]) -> Iterator[str]:
    """Yield what each support asks for, how pairs are ranked, and what could not be judged."""
    asked = {side.name: requirements_text(side.pool.task) for side in sides}
    if len(set(asked.values())) == 1:
        yield f"the task asks for {asked[sides[0].name]}"
    else:
        yield from (f"support {name} asks for {text}" for name, text in asked.items())
    order = ", then ".join(name.replace("_", " ") + "s" for name in size_order(*sides))
    yield f"pairs are ranked by the sum of their {order}"
    unjudged = {side.name: unjudged_text(side.ranking) for side in sides if side.ranking.unjudged}
    for text in dict.fromkeys(unjudged.values()):
        yield f"at {join_words(name for name in unjudged if unjudged[name] == text)}, {text}"


def run_pairing(
    lists: Sequence[tuple[Task, Sequence[Bearing]]], calculation: Calculation
) -> Selection:
    """Choose the pairs for a shaft. `lists` has each support's task, and the bearings for it."""
    calculation = calculation.with_placed({})
    one, two = sides = [
        SupportOptions(CandidatePool(bearings, task), calculation) for task, bearings in lists
    ]
    pairs = []
    for indices in best_pairs(one, two):
        chosen = [
            (side.pool.task, side.pool.bearings[index])
            for side, index in zip(sides, indices, strict=True)
        ]
        pairs.append(_worked_pair(calculation, chosen))
    fitting = [
        pair
        for pair in pairs
        if not any(candidate.failures for candidate in pair.candidates.values())
    ]
    # If no pair can be formed, the reason lies with a support for which nothing is suitable.
    hardest = max(sides, key=lambda side: side.ranking.scores.shortfall(ignored=[LIFE]).min())
    application = calculation.application
    selection = ShaftSelection(
        title=application.title,
        unit=calculation.setup.unit,
        life=calculation.question.life,
        reliability=application.reliability,
        assumptions=tuple(_assumptions(sides)),
        ranking=hardest.ranking,
        unjudged=any(side.ranking.unjudged for side in sides),
    )
    closest = pairs[0] if pairs and not fitting else None
    return evolve(selection, pairs=tuple(fitting), closest=closest)
