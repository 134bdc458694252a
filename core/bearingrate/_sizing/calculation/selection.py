"""`Selection`: which bearings of some catalogues are suitable, and why the others are not.

`_sizing/api/select.py` calls `run_selection`. `ranking` orders the bearings at once, and
`candidates` describes them only when they are asked for. The views read a selection's private
attributes through the small functions here.
"""

from collections.abc import Sequence
from functools import cached_property

from attrs import field, frozen

from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._run.outcome import Outcome

from .candidates import Candidate, candidates, common_causes
from .prepared import Calculation
from .ranking import CandidatePool, Ranking, Task


@frozen
class Selection(Outcome):
    """The bearings that fit, smallest first; and those that do not, closest first.

    A static selection has no `life`.
    """

    _view = "bearingrate._sizing.views.selection"

    title: str
    unit: str
    life: Quantity | None
    reliability: float
    assumptions: tuple[str, ...]
    _ranking: Ranking = field(repr=False, eq=False)
    problems: tuple[str, ...] = ()
    _explained: bool = field(default=False, repr=False, kw_only=True)

    @cached_property
    def fits(self) -> tuple[Candidate, ...]:
        return candidates(self._ranking, self._ranking.fits)

    @cached_property
    def misses(self) -> tuple[Candidate, ...]:
        return candidates(self._ranking, self._ranking.misses)

    @cached_property
    def common_causes(self) -> tuple[str, ...]:
        """The causes for which every bearing fails, other than its life."""
        return common_causes(self._ranking)

    @property
    def _first_choice(self) -> tuple[Candidate, ...]:
        return candidates(self._ranking, self._ranking.fits[:1])


def ranking_of(selection: Selection) -> Ranking:
    return selection._ranking


def first_choice(selection: Selection) -> tuple[Candidate, ...]:
    """Return the bearing that is chosen, or one for each support; or none, if nothing fits."""
    return selection._first_choice


def wants_working(selection: Selection) -> bool:
    """Return whether the user asked to see the working."""
    return selection._explained


def requirements_text(task: Task) -> str:
    """Return a phrase that lists the task's bounds and its static safety."""
    asked = [f"a {name.replace('_', ' ')} of {bound}" for name, bound in task.bounds.items()]
    asked.append(
        f"a static safety of {format_number(task.static_safety)} or more, where C0 is known"
    )
    return join_words(asked)


def run_selection(bearings: Sequence[Bearing], calculation: Calculation, task: Task) -> Selection:
    """Rank the bearings for a task, and return the selection."""
    order = ", then ".join(name.replace("_", " ") for name in task.order)
    assumptions = (
        f"the task asks for {requirements_text(task)}",
        f"bearings are ranked by {order}",
    )
    application = calculation.application
    return Selection(
        title=application.title,
        unit=calculation.setup.unit,
        life=calculation.question.life,
        reliability=application.reliability,
        assumptions=assumptions,
        ranking=Ranking(CandidatePool(bearings, task), calculation, calculation.goal),
    )
