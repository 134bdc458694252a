"""The lives of a list of bearings, or of the bearings of one application."""

import math
from collections.abc import Iterable, Sequence

from attrs import field, frozen

from ..._engine.batch import batches
from ..._mechanics.damage import DUTY_CYCLE, SYSTEM_LIFE
from ..._mechanics.shaft import RUNNING_CLEARANCE
from ..._model.bearing import Bearing
from ..._model.bearing_types import BALL
from ..._quantities.errors import InputError
from ..._quantities.progress import watched
from ..._rules.formula import Formula
from ..._rules.method import Method
from ..._rules.sets import BEARING_SET
from ..outcome import Outcome
from .calculation import Calculation
from .life import Life, Worded
from .worksheet import Worksheet

_AT_ONCE = 2_000  # bearings, between two moves of the progress bar


@frozen
class LifeReport(Outcome):
    """`lives` has each bearing's life.

    `system_hours` is the L10 of a shaft's bearings together, and `system_modified_hours` their
    modified life, at the `reliability`.
    """

    title: str
    unit: str
    reliability: float
    lives: tuple[Life, ...]
    system_hours: float | None
    problems: tuple[str, ...]
    system_modified_hours: float | None
    _formulas: tuple[Formula, ...] = field(repr=False)
    _types: tuple[str, ...] = field(repr=False)

    @property
    def shortest(self) -> Life:
        """The life that ends first; the only one, for one bearing."""
        return min(
            self.lives, key=lambda life: (bool(life.reason), life.modified_revolutions or math.inf)
        )


def used_in(report: LifeReport) -> tuple[list[Formula], tuple[str, ...]]:
    """The formulas of a report, and the bearing types that they were for."""
    return list(report._formulas), report._types


def under_cycle(report: LifeReport) -> bool:
    return DUTY_CYCLE in report._formulas


def formulas_behind(
    calculation: Calculation,
    bearings: Iterable[Bearing],
    lives: Sequence[Life],
    methods: Iterable[Method | None],
) -> tuple[Formula, ...]:
    used = {rule.id for life in lives for rule in life.rules if rule.kind != "rating"}
    rules = calculation.setup.rules
    found: list[Formula] = [method for method in methods if method]
    found += calculation.shaft.formulas if calculation.shaft else ()
    if any(bearing.arrangement != "single" for bearing in bearings):
        found.append(BEARING_SET)
    found += (rule for rule in (*rules.defaults, *rules.applied) if rule.id in used)
    found += calculation.shared.rules
    if calculation.conditions.steps > 1:
        found.append(DUTY_CYCLE)
    if any(life.running_clearance for life in lives):
        found.append(RUNNING_CLEARANCE)
    return tuple(dict.fromkeys(found))


def _system_hours(lives: Iterable[float | None], types: Sequence[str]) -> float | None:
    hours = [life for life in lives if life]
    # With balls among them, the balls' wider scatter is the safe one to take.
    kind = next((name for name in types if name in BALL), types[0])
    while len(hours) > 1:
        hours[:2] = [float(Worksheet("N").run(SYSTEM_LIFE, kind, L_1=hours[0], L_2=hours[1])["L"])]
    return hours[0] if hours else None


def _on_a_shaft(calculation: Calculation, method: Method | None) -> list[Worded]:
    found = []
    for name, batch in calculation.placed.items():
        found += calculation.lives(batch, method, name, name_idle=True)
        if reason := found[-1].life.reason:
            raise InputError(reason).within(f"support {name}")
    return found


def _alone(
    calculation: Calculation, bearings: Sequence[Bearing], methods: Sequence[Method | None]
) -> list[Worded]:
    found: dict[tuple[int, int], Worded] = {}
    starts = range(0, len(bearings), _AT_ONCE)
    for start in watched(starts, len(starts), "Lives"):
        for places, batch in batches(bearings[start : start + _AT_ONCE]):
            for number, method in enumerate(methods):
                keys = ((start + place, number) for place in places)
                found.update(
                    zip(keys, calculation.lives(batch, method, name_idle=True), strict=True)
                )
    if len(found) == 1 and (reason := found[0, 0].life.reason):
        raise InputError(reason)
    return [found[key] for key in sorted(found)]


def run_lives(
    calculation: Calculation, bearings: Sequence[Bearing], methods: Sequence[Method | None]
) -> tuple[LifeReport, set[str]]:
    """The report, and the fields that change none of its lives. A shaft has one method."""
    application, system, modified = calculation.application, None, None
    types = tuple(dict.fromkeys(bearing.type for bearing in bearings))
    if application.supports:
        found = _on_a_shaft(calculation, methods[0])
    else:
        found = _alone(calculation, bearings, methods)
    lives = tuple(each.life for each in found)
    formulas = formulas_behind(calculation, bearings, lives, methods)
    if len(application.supports) > 1:
        system = _system_hours((life.l10_hours for life in lives), types)
        modified = _system_hours((life.modified_hours for life in lives), types)
        formulas += (SYSTEM_LIFE,)
    report = LifeReport(
        title=application.title,
        unit=calculation.setup.unit,
        reliability=application.reliability,
        lives=lives,
        system_hours=system,
        problems=(),
        system_modified_hours=modified,
        formulas=formulas,
        types=types,
    )
    idle = [set(each.idle) for each in found if not each.life.reason]
    return report, set.intersection(*idle) if idle else set()
