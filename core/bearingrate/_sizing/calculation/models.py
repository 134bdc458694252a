"""The lives of the same bearings by several models and methods, in one report."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import evolve

from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.quantities.errors import InputError, as_reason
from bearingrate._kernel.rules.method import CATALOGUE, Method

from .goal import Place
from .life import Life
from .prepared import Calculation
from .report import LifeOrigin, LifeReport, origins_of, run_lives


class PreparedRun(NamedTuple):
    """A run by one model. None among the `methods` stands for the catalogue's rating."""

    calculation: Calculation
    bearings: Sequence[Bearing]
    methods: list[Method | None]


def _refused(ready: PreparedRun, error: InputError) -> LifeReport:
    """A model that gives a shaft no life still has its rows."""
    calculation, method = ready.calculation, ready.methods[0]
    model, application = calculation.setup.rules.model, calculation.application
    places = [Place(calculation, batch, method, name) for name, batch in calculation.placed.items()]
    lives = (
        Life(
            bearing=place.batch.bearings[0].id,
            method=method.id if method else CATALOGUE,
            model=model.id if model else None,
            support=place.support,
            reason=as_reason(error),
        )
        for place in places
    )
    return LifeReport(
        title=application.title,
        unit=calculation.setup.unit,
        reliability=application.reliability,
        lives=tuple(lives),
        origins=tuple(map(LifeOrigin, places)),
    )


def _with_ratios(lives: Sequence[Life], in_a_group: int) -> Iterator[Life]:
    for number, life in enumerate(lives):
        first, own = (
            lives[number - number % in_a_group].modified_revolutions,
            life.modified_revolutions,
        )
        yield evolve(life, ratio=own / first) if in_a_group > 1 and first and own else life


def _urgency(report: LifeReport) -> tuple[bool, float]:
    shaft_life = report.system_modified_revolutions or report.system_revolutions
    return bool(report.shortest.reason), shaft_life or 0


def side_by_side(
    runs: Sequence[PreparedRun], unrated: frozenset[str]
) -> tuple[LifeReport, set[str]]:
    """The report, and the inputs that none of its lives depends on.

    The figures of a whole shaft are those of the model by which it ends first.
    """
    reports: list[LifeReport] = []
    unused_by_model: list[set[str]] = []
    errors: list[InputError] = []
    for ready in runs:
        try:
            report, unused = run_lives(*ready, unrated)
        except InputError as error:
            if len(runs) == 1 or not ready.calculation.shaft:
                raise
            errors.append(error)
            report, unused = _refused(ready, error), set()
        reports.append(report)
        if any(not life.reason for life in report.lives):
            unused_by_model.append(unused)
    if len(errors) == len(runs):
        raise errors[0]
    lives = [life for group in zip(*(r.lives for r in reports), strict=True) for life in group]
    if len(lives) == 1 and lives[0].reason:
        raise InputError(lives[0].reason)
    origins = (each for group in zip(*map(origins_of, reports), strict=True) for each in group)
    first = min(reports, key=_urgency)
    report = evolve(
        first,
        lives=tuple(_with_ratios(lives, len(runs) * len(runs[0].methods))),
        origins=tuple(origins),
        by_model=tuple(reports) if len(runs) > 1 else (),
    )
    if first.meets_life:
        report = evolve(report, meets_life=all(r.meets_life is not False for r in reports))
    return report, set.intersection(*unused_by_model) if unused_by_model else set()
