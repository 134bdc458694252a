"""Which bearings of some catalogues will do, and why the others will not."""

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
from .ranking import Entrants, Ranking, Task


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
        """What fails every bearing, if anything does but its life."""
        return common_causes(self._ranking)

    @property
    def _first_choice(self) -> tuple[Candidate, ...]:
        return candidates(self._ranking, self._ranking.fits[:1])


def ranking_of(selection: Selection) -> Ranking:
    return selection._ranking


def first_choice(selection: Selection) -> tuple[Candidate, ...]:
    """The bearing that is chosen, or one for each support; or none."""
    return selection._first_choice


def wants_working(selection: Selection) -> bool:
    return selection._explained


def asked_of(task: Task) -> str:
    asked = [f"a {name.replace('_', ' ')} of {bound}" for name, bound in task.bounds.items()]
    asked.append(
        f"a static safety of {format_number(task.static_safety)} or more, where C0 is known"
    )
    return join_words(asked)


def run_selection(bearings: Sequence[Bearing], calculation: Calculation, task: Task) -> Selection:
    order = ", then ".join(name.replace("_", " ") for name in task.order)
    said = (f"the task asks for {asked_of(task)}", f"bearings are ranked by {order}")
    application = calculation.application
    return Selection(
        application.title,
        calculation.setup.unit,
        calculation.question.life,
        application.reliability,
        said,
        Ranking(Entrants(bearings, task), calculation, calculation.goal),
    )
