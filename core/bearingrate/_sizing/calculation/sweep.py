"""`LifeSweep`: the lives at each value in a range of one input.

`_sizing/api/life_sweep.py` supplies the function that gives the report for one value.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from attrs import frozen

from bearingrate._kernel.quantities.errors import InputError, as_reason
from bearingrate._kernel.quantities.notices import warn
from bearingrate._kernel.quantities.progress import with_progress
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._run.outcome import Outcome

from .report import LifeReport


class SweepPoint(NamedTuple):
    """The lives `at` one value, or the `reason` why there are none."""

    at: float
    report: LifeReport | None
    reason: str = ""


@frozen
class LifeSweep(Outcome):
    """The lives at each of some `points`, as `field` runs over its range in `field_unit`."""

    _view = "bearingrate._sizing.views.life_sweep"

    field: str
    field_unit: str
    points: tuple[SweepPoint, ...]
    problems: tuple[str, ...] = ()

    @property
    def flagged(self) -> bool:
        """Whether any point has no lives, or any life has a flag or could not be found."""
        lives = (life for point in self.points if point.report for life in point.report.lives)
        return any(point.reason for point in self.points) or any(
            life.flags or life.reason for life in lives
        )


def run_life_sweep(
    field: str, unit: str, values: Sequence[float], lives_at: Callable[[Quantity], LifeReport]
) -> LifeSweep:
    """Return the report at each value. Raise the last InputError if every value fails.

    A warning is passed on only if every point has it, as an input may be unused at one point alone.
    """
    points, errors = [], []
    for value in with_progress(values, len(values), "Sweep"):
        try:
            points.append(SweepPoint(value, lives_at(Quantity(value, unit))))
        except InputError as error:
            points.append(SweepPoint(value, None, as_reason(error)))
            errors.append(error)
    if len(errors) == len(points):
        raise errors[-1]
    first, *others = (point.report for point in points if point.report)
    for text in first.warnings:
        if all(text in other.warnings for other in others):
            warn(text)
    return LifeSweep(field, unit, tuple(points), first.problems)
