"""The lives of a list of bearings, or of the bearings of one application."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve, field, frozen

from bearingrate._kernel.engine.batch import Batch, batches_by_type
from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.engine.trace import value_at
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.progress import with_progress
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.method import Method
from bearingrate._run.outcome import Outcome

from .conditions import AS_GIVEN, Multipliers
from .goal import (
    MET,
    Place,
    Reliability,
    load_scale,
    reliabilities,
    with_greatest,
    with_reliability,
    with_required,
)
from .life import Life, LifeWithNotes, lacks_modified_life, number, what_is_lacking
from .prepared import Calculation
from .system import equal_part, together

_AT_ONCE = 2_000  # bearings, between two moves of the progress bar
_AT_REQUIRED = "no rating is given, so the figures are those at the required one"
_AT_GREATEST = "no load is given, so the figures are those at the greatest one"


class LifeOrigin(NamedTuple):
    """Where a life was worked out: in a row of a place, under a trial.

    On a shaft, `goal` is this bearing's part of the life that is asked for.
    """

    place: Place
    row: int = 0
    trial: Multipliers = AS_GIVEN
    goal: float | None = None

    @property
    def bearing(self) -> Bearing:
        return self.place.batch.bearings[self.row]


@frozen(kw_only=True)
class LifeReport(Outcome):
    """`lives` has each bearing's life, and `life` is the one that was asked for, if any.

    `system_hours` is the L10 of a shaft's bearings together, `system_modified_hours` their modified
    life at the `reliability`, and `system_reliability_at_life` the one at which that is `life`.
    `meets_life` is whether the shaft lasts so long, or else whether each bearing does. With several
    models, `by_model` has a report for each, and the shaft's figures here are the shortest.
    """

    _view = "bearingrate._sizing.views.life"

    title: str
    unit: str
    reliability: float
    lives: tuple[Life, ...]
    system_hours: float | None = None
    problems: tuple[str, ...] = ()
    system_modified_hours: float | None = None
    system_revolutions: float | None = None
    system_modified_revolutions: float | None = None
    life: Quantity | None = None
    system_reliability_at_life: float | None = None
    meets_life: bool | None = None
    by_model: tuple["LifeReport", ...] = field(default=(), repr=False)
    _origins: tuple[LifeOrigin, ...] = field(repr=False, eq=False)
    _unrated: frozenset[str] = field(default=frozenset(), repr=False)
    _beyond: str = field(default="", repr=False)
    _explained: bool = field(default=False, repr=False)

    @property
    def shortest(self) -> Life:
        """The life that ends first; the only one, for one bearing."""
        return min(self.lives, key=_urgency)


def _urgency(life: Life) -> tuple[float, ...]:
    """Among lives that are all the one asked for, it is the most demanding answer."""
    revolutions = life.l10_revolutions if lacks_modified_life(life) else life.modified_revolutions
    length = float(f"{revolutions or math.inf:.9g}")
    safety = life.static_safety or math.inf
    is_lacking = bool(life.reason), lacks_modified_life(life)
    return *is_lacking, length, -(life.required_iso or 0), life.greatest_load or 0, safety


def origins_of(report: LifeReport) -> tuple[LifeOrigin, ...]:
    return report._origins


def calculation_of(report: LifeReport) -> Calculation:
    return report._origins[0].place.calculation


def has_no_rating(report: LifeReport, life: Life) -> bool:
    """Whether the life is worked out at the required rating, for want of another."""
    return (life.support or life.bearing) in report._unrated


def reliability_reached(report: LifeReport) -> Reliability:
    """At the life that is asked for, by the shaft or by the only bearing."""
    alone = len(report.lives) == 1
    value = report.lives[0].reliability_at_life if alone else report.system_reliability_at_life
    return Reliability(value, report._beyond)


def is_explained(report: LifeReport) -> bool:
    return report._explained


def _noting(worded: LifeWithNotes, text: str) -> LifeWithNotes:
    life = worded.life
    return worded._replace(life=evolve(life, assumptions=(text, *life.assumptions)))


def _at_required(place: Place, rows: Sequence[int], goal: float) -> tuple[Place, list[int]]:
    """The place with the rating that gives `goal` in some rows, and those in which none does."""
    scales, bearings = place.rating_scale(goal), list(place.batch.bearings)
    for row in rows:
        probe = bearings[row].rating
        if probe and not math.isnan(scale := value_at(scales, row)):
            load = Quantity(probe.load.value * scale, probe.load.unit)
            bearings[row] = evolve(bearings[row], rating=evolve(probe, load=load))
    failed = [row for row in rows if math.isnan(value_at(scales, row))]
    return place._replace(batch=Batch.of(bearings)), failed


def _unanswered(worded: LifeWithNotes, what: str) -> LifeWithNotes:
    life = worded.life
    reason = what_is_lacking(life) or f"no {what} gives just that life"
    same = {name: getattr(life, name) for name in ("bearing", "method", "model", "support")}
    return LifeWithNotes(Life(**same, reason=reason))


def _in_one_place(
    place: Place, unrated: frozenset[str]
) -> Iterator[tuple[LifeWithNotes, LifeOrigin]]:
    calculation, trial = place.calculation, AS_GIVEN
    rows = [row for row, each in enumerate(place.batch.bearings) if each.id in unrated]
    if calculation.question.life is None:
        found = place.lives(name_unused=True)
    elif calculation.unloaded:
        scales = load_scale(place.life_at, place)
        trial = Multipliers(load=np.nan_to_num(scales, nan=1))
        found = with_greatest(place, place.lives(trial, name_unused=True), scales)
        found = [
            _unanswered(each, "load")
            if math.isnan(value_at(scales, row))
            else _noting(each, _AT_GREATEST)
            for row, each in enumerate(found)
        ]
    else:
        place, failed = _at_required(place, rows, calculation.goal) if rows else (place, [])
        found = bare = with_required(place, place.lives(name_unused=True), calculation.goal)
        if len(rows) < place.batch.size:
            found = with_greatest(place, found, load_scale(place.life_at, place))
            found = with_reliability(place, found)
        for row in rows:
            found[row] = _noting(bare[row], _AT_REQUIRED)
        for row in failed:
            found[row] = _unanswered(found[row], "rating")
    return ((worded, LifeOrigin(place, row, trial)) for row, worded in enumerate(found))


def _alone(
    calculation: Calculation,
    bearings: Sequence[Bearing],
    methods: Sequence[Method | None],
    unrated: frozenset[str],
) -> list[tuple[LifeWithNotes, LifeOrigin]]:
    found: dict[tuple[int, int], tuple[LifeWithNotes, LifeOrigin]] = {}
    starts = range(0, len(bearings), _AT_ONCE)
    for start in with_progress(starts, len(starts), "Lives"):
        for rows, batch in batches_by_type(bearings[start : start + _AT_ONCE]):
            for order, method in enumerate(methods):
                lives = _in_one_place(Place(calculation, batch, method), unrated)
                found.update(zip(((start + row, order) for row in rows), lives, strict=True))
    return [found[key] for key in sorted(found)]


class _Shaft:
    """The bearings of the supports, with a rating for each that is `unrated`."""

    def __init__(
        self, calculation: Calculation, method: Method | None, unrated: frozenset[str]
    ) -> None:
        self.calculation, self.method, self.unrated = calculation, method, unrated
        self.types = [batch.type for batch in calculation.placed.values()]
        self.goal = self.part = calculation.goal
        for place in self.places:
            if np.isnan(place.life_at(AS_GIVEN)).any():
                life = place.lives()[0].life
                # A rating is found for the modified life, so that must be known at each support.
                if why := what_is_lacking(life) if unrated else life.reason:
                    raise InputError(why).within(f"support {place.support}")
        if calculation.question.life and len(self.types) > 1:
            self.part = self._part_of_goal()
        for place in (place for place in self.places if place.support in unrated):
            rated, failed = _at_required(place, [0], self.part)
            if failed:
                raise InputError("no rating gives just that life").within(
                    f"support {place.support}"
                )
            placed = {**self.calculation.placed, place.support: rated.batch}
            self.calculation = self.calculation.with_placed(placed)

    @property
    def places(self) -> list[Place]:
        placed = self.calculation.placed.items()
        return [Place(self.calculation, batch, self.method, name) for name, batch in placed]

    def _part_of_goal(self) -> float:
        """The bearings to be found get equal lives. If there are none to find, all do."""
        a1 = self.calculation.shared.a1
        kept = [
            place for place in self.places if self.unrated and place.support not in self.unrated
        ]
        lives = [a1 * place.life_at(AS_GIVEN) for place in kept]
        part = equal_part(self.goal, len(self.types) - len(kept), lives, self.types)
        if not math.isfinite(part):
            raise InputError(
                f"support {kept[0].support}: with this bearing the shaft cannot last so long, "
                "whatever the other is; take a stronger one, or leave its rating out"
            )
        return part

    def life_at(self, trial: Multipliers) -> Column:
        return together((place.life_at(trial) for place in self.places), self.types)

    def lives(self) -> Iterator[tuple[LifeWithNotes, LifeOrigin]]:
        asked = self.calculation.question.life is not None
        scale = load_scale(self.life_at, self.places[0]) if asked and not self.unrated else None
        for place in self.places:
            found, to_find = place.lives(name_unused=True), place.support in self.unrated
            if reason := found[0].life.reason:
                raise InputError(reason).within(f"support {place.support}")
            if asked and (to_find or not self.unrated):
                found = with_required(place, found, self.part)
            if scale is not None:
                found = with_greatest(place, found, scale)
            if asked and not to_find:
                found = with_reliability(place, found)
            yield (
                _noting(found[0], _AT_REQUIRED) if to_find else found[0],
                LifeOrigin(place, goal=self.part),
            )

    def figures(self, lives: Sequence[Life]) -> dict[str, Any]:
        """Those of the shaft as a whole, by their names in a report."""
        if len(lives) < 2 or self.calculation.question.static:
            return {}
        found: dict[str, Any] = {}
        kinds = {"system": "l10"}
        if has_modified := not any(map(lacks_modified_life, lives)):
            kinds["system_modified"] = "modified"
        for name, key in kinds.items():
            each = (getattr(life, f"{key}_revolutions") or math.inf for life in lives)
            measures = self.calculation.shared.pace.measures(
                together(map(scalar, each), self.types)
            )
            found[f"{name}_revolutions"] = number(float(measures["L"]))
            found[f"{name}_hours"] = number(float(measures["L_h"]))
        if self.calculation.question.life and has_modified:
            found["meets_life"] = (
                found["system_modified_revolutions"] or math.inf
            ) >= MET * self.goal
            if not self.unrated:
                (reached,) = reliabilities(self.life_at, self.places)
                found["system_reliability_at_life"], found["beyond"] = reached
        return found


def _all_meet_life(lives: Sequence[Life]) -> bool | None:
    """None if no bearing is known to fall short, but the modified life of one is not found."""
    if any(life.meets_life is False for life in lives):
        return False
    return None if any(map(lacks_modified_life, lives)) else True


def run_lives(
    calculation: Calculation,
    bearings: Sequence[Bearing],
    methods: Sequence[Method | None],
    unrated: frozenset[str] = frozenset(),
) -> tuple[LifeReport, set[str]]:
    """The report, and the inputs that none of its lives depends on. A shaft has one method.

    The supports or bearings that are named in `unrated` have a rating that only shows the basis
    on which the required one is wanted.
    """
    application, whole = calculation.application, dict[str, Any]()
    if application.supports:
        shaft = _Shaft(calculation, methods[0], unrated)
        found = list(shaft.lives())
        whole = shaft.figures([worded.life for worded, _ in found])
    else:
        found = _alone(calculation, bearings, methods, unrated)
    lives = tuple(worded.life for worded, _ in found)
    if calculation.question.life:
        whole.setdefault("meets_life", _all_meet_life(lives))
        whole.setdefault("beyond", found[0][0].beyond if len(found) == 1 else "")
    report = LifeReport(
        title=application.title,
        unit=calculation.setup.unit,
        reliability=application.reliability,
        lives=lives,
        life=calculation.question.life,
        origins=tuple(origin for _, origin in found),
        unrated=unrated,
        **whole,
    )
    unused = [set(worded.unused) for worded, _ in found if not worded.life.reason]
    return report, set.intersection(*unused) if unused else set()
