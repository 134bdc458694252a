"""Merge the lives of the same bearings by several models and methods into one report.

A model is a life rule, and a method is a formula for the rating. `_sizing/api/life.py` calls
`merged_life_report`, even for one model, and that calls `report.run_lives` for each.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import evolve

from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.quantities.errors import InputError, as_reason
from bearingrate._kernel.rules.method import CATALOGUE, Method

from .goal import PlacedBearings
from .life import Life
from .prepared import Calculation
from .report import LifeOrigin, LifeReport, origins_of, run_lives


class PreparedRun(NamedTuple):
    """All that one model needs to run. None among the `methods` means the catalogue's rating."""

    calculation: Calculation
    bearings: Sequence[Bearing]
    methods: list[Method | None]


def _report_of_failure(run: PreparedRun, error: InputError) -> LifeReport:
    """Return the report of a model that gives a shaft no life. Each support has the reason."""
    calculation, method = run.calculation, run.methods[0]
    model, application = calculation.setup.rules.model, calculation.application
    at_supports = [
        PlacedBearings(calculation, batch, method, name)
        for name, batch in calculation.placed.items()
    ]
    lives = (
        Life(
            bearing=placed_bearings.batch.bearings[0].id,
            method=method.id if method else CATALOGUE,
            model=model.id if model else None,
            support=placed_bearings.support,
            reason=as_reason(error),
        )
        for placed_bearings in at_supports
    )
    return LifeReport(
        title=application.title,
        unit=calculation.setup.unit,
        reliability=application.reliability,
        lives=tuple(lives),
        origins=tuple(map(LifeOrigin, at_supports)),
    )


def _with_ratios(lives: Sequence[Life], per_bearing: int) -> Iterator[Life]:
    """Yield the lives, each with its ratio to the first life of the same bearing.

    The lives of one bearing are next to each other, and there are `per_bearing` of them. There is
    no ratio if that is 1, or if either modified life is not found.
    """
    for index, life in enumerate(lives):
        first = lives[index - index % per_bearing].modified_revolutions
        if per_bearing > 1 and first and life.modified_revolutions:
            yield evolve(life, ratio=life.modified_revolutions / first)
        else:
            yield life


def _shortest_first(report: LifeReport) -> tuple[bool, float]:
    """Return a sort key that puts the shortest shaft life first, and reports with no life last."""
    shaft_life = report.system_modified_revolutions or report.system_revolutions
    return bool(report.shortest.reason), shaft_life or 0


def merged_life_report(
    runs: Sequence[PreparedRun], unrated: frozenset[str]
) -> tuple[LifeReport, set[str]]:
    """Return the merged report, and the inputs that none of its lives depends on.

    The figures of a whole shaft are those of the model by which it fails first.

    On a shaft, a model that raises InputError gets empty lives with the reason, unless every model
    raises. If there is only one life and it is not found, raise InputError with its reason.
    """
    reports: list[LifeReport] = []
    unused_by_model: list[set[str]] = []
    errors: list[InputError] = []
    for run in runs:
        try:
            report, unused = run_lives(run.calculation, run.bearings, run.methods, unrated)
        except InputError as error:
            if len(runs) == 1 or not run.calculation.shaft:
                raise
            errors.append(error)
            report, unused = _report_of_failure(run, error), set()
        reports.append(report)
        if any(not life.reason for life in report.lives):
            unused_by_model.append(unused)
    if len(errors) == len(runs):
        raise errors[0]
    lives = [life for group in zip(*(one.lives for one in reports), strict=True) for life in group]
    if len(lives) == 1 and lives[0].reason:
        raise InputError(lives[0].reason)
    origins = (origin for group in zip(*map(origins_of, reports), strict=True) for origin in group)
    shortest = min(reports, key=_shortest_first)
    report = evolve(
        shortest,
        lives=tuple(_with_ratios(lives, len(runs) * len(runs[0].methods))),
        origins=tuple(origins),
        by_model=tuple(reports) if len(runs) > 1 else (),
    )
    if shortest.meets_life:
        report = evolve(report, meets_life=all(one.meets_life is not False for one in reports))
    return report, set.intersection(*unused_by_model) if unused_by_model else set()
