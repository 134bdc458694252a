"""`LifeReport`: the lives of a list of bearings, or of the bearings on one shaft.

`models` calls `run_lives` once for each life rule. That takes the lives from a `Calculation` and,
if the user asks for a certain life (the goal), adds the answers from `goal`. The views read a
report's private attributes through the small functions here.

A bearing is unrated if the user gave no rating and wants the required one. It then carries a
placeholder rating, which shows only the life basis on which the answer is wanted.
"""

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
    SHARE_THAT_MEETS_GOAL,
    PlacedBearings,
    Reliability,
    load_scale,
    reliabilities,
    with_greatest,
    with_reliability,
    with_required,
)
from .life import Life, LifeWithNotes, finite_or_none, lacks_modified_life, what_is_lacking
from .prepared import Calculation
from .system import life_needed_of_each, system_life

_BEARINGS_AT_ONCE = 2_000  # the progress bar moves once for each so many
_AT_REQUIRED = "no rating is given, so the figures are those at the required one"
_AT_GREATEST = "no load is given, so the figures are those at the greatest one"


class LifeOrigin(NamedTuple):
    """What a life was worked out from, so that `working` can work it out again to show it."""

    placed_bearings: PlacedBearings
    # The bearing's row in the batch of `placed_bearings`.
    row: int = 0
    multipliers: Multipliers = AS_GIVEN
    # On a shaft, the life that this bearing needs for the shaft to reach the goal.
    goal: float | None = None

    @property
    def bearing(self) -> Bearing:
        return self.placed_bearings.batch.bearings[self.row]


@frozen(kw_only=True)
class LifeReport(Outcome):
    """The lives of some bearings in one application.

    `lives` has each bearing's life, and `life` is the one that was asked for, if any.
    `system_hours` is the L10 of a shaft's bearings together, and `system_modified_hours` is their
    modified life at the `reliability`. `system_reliability_at_life` is the reliability with which
    they reach `life`. `meets_life` is whether the shaft reaches `life`; with no shaft, whether
    every bearing does. With several models, `by_model` has a report for each, and the shaft's
    figures here are those of the model that gives the shortest life.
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
    # One for each of `lives`.
    _origins: tuple[LifeOrigin, ...] = field(repr=False, eq=False)
    # The names of the supports, or the ids of the bearings, that have no rating.
    _unrated: frozenset[str] = field(default=frozenset(), repr=False)
    # Says how the reliability at `life` lies beyond the dispersion model, if it does.
    _beyond: str = field(default="", repr=False)
    # Whether the user asked to see the working.
    _explained: bool = field(default=False, repr=False)

    @property
    def shortest(self) -> Life:
        """The life that ends first; the only one, for one bearing."""
        return min(self.lives, key=_shortest_first)


def _shortest_first(life: Life) -> tuple[float, ...]:
    """Return a sort key that puts the shortest life first, and incomplete results last.

    Several lives may all equal the goal. Then the most demanding answer is first: the highest
    required rating, the lowest greatest load, or the lowest static safety.
    """
    only_basic = lacks_modified_life(life)
    revolutions = life.l10_revolutions if only_basic else life.modified_revolutions
    return (
        bool(life.reason),
        only_basic,
        float(f"{revolutions or math.inf:.9g}"),  # rounded, so that equal lives tie
        -(life.required_iso or 0),
        life.greatest_load or 0,
        life.static_safety or math.inf,
    )


def origins_of(report: LifeReport) -> tuple[LifeOrigin, ...]:
    """Return the origin of each of the report's lives, in the same order."""
    return report._origins


def calculation_of(report: LifeReport) -> Calculation:
    """Return the calculation that the report's first life came from."""
    return report._origins[0].placed_bearings.calculation


def has_no_rating(report: LifeReport, life: Life) -> bool:
    """Return whether the life is at the required rating, because no rating was given."""
    return (life.support or life.bearing) in report._unrated


def reliability_reached(report: LifeReport) -> Reliability:
    """Return the reliability with which the shaft, or the only bearing, reaches the goal."""
    is_one_bearing = len(report.lives) == 1
    value = (
        report.lives[0].reliability_at_life if is_one_bearing else report.system_reliability_at_life
    )
    return Reliability(value, report._beyond)


def is_explained(report: LifeReport) -> bool:
    """Return whether the user asked to see the working."""
    return report._explained


def _with_assumption(life_with_notes: LifeWithNotes, text: str) -> LifeWithNotes:
    """Return the life with `text` as its first assumption."""
    life = life_with_notes.life
    return life_with_notes._replace(life=evolve(life, assumptions=(text, *life.assumptions)))


def _with_required_ratings(
    placed_bearings: PlacedBearings, rows: Sequence[int], goal: float
) -> tuple[PlacedBearings, list[int]]:
    """Give the bearings in `rows` the ratings with which they last for `goal`.

    Return a copy that has those ratings, and the rows for which no rating gives that life.
    """
    scales, bearings = placed_bearings.rating_scale(goal), list(placed_bearings.batch.bearings)
    for row in rows:
        placeholder = bearings[row].rating
        if placeholder and not math.isnan(scale := value_at(scales, row)):
            load = Quantity(placeholder.load.value * scale, placeholder.load.unit)
            bearings[row] = evolve(bearings[row], rating=evolve(placeholder, load=load))
    failed = [row for row in rows if math.isnan(value_at(scales, row))]
    return placed_bearings._replace(batch=Batch.of(bearings)), failed


def _unanswered(life_with_notes: LifeWithNotes, sought: str) -> LifeWithNotes:
    """Return an empty result, which says why the `sought` "load" or "rating" is not found."""
    life = life_with_notes.life
    reason = what_is_lacking(life) or f"no {sought} gives just that life"
    identity = {name: getattr(life, name) for name in ("bearing", "method", "model", "support")}
    return LifeWithNotes(Life(**identity, reason=reason))


def _lives_of_batch(
    placed_bearings: PlacedBearings, unrated: frozenset[str]
) -> Iterator[tuple[LifeWithNotes, LifeOrigin]]:
    """Return the life and origin of each bearing of one batch that is not on a shaft."""
    calculation, multipliers = placed_bearings.calculation, AS_GIVEN
    if calculation.question.life is None:
        lives = placed_bearings.lives(find_unused=True)
    elif calculation.unloaded:
        multipliers, lives = _lives_at_greatest_load(placed_bearings)
    else:
        placed_bearings, lives = _lives_against_goal(placed_bearings, unrated)
    return (
        (life_with_notes, LifeOrigin(placed_bearings, row, multipliers))
        for row, life_with_notes in enumerate(lives)
    )


def _lives_at_greatest_load(
    placed_bearings: PlacedBearings,
) -> tuple[Multipliers, list[LifeWithNotes]]:
    """Return the multipliers on the load that give the goal, and the lives under those loads."""
    scales = load_scale(placed_bearings.life_at, placed_bearings)
    multipliers = Multipliers(load=np.nan_to_num(scales, nan=1))
    lives = with_greatest(
        placed_bearings, placed_bearings.lives(multipliers, find_unused=True), scales
    )
    for row, life_with_notes in enumerate(lives):
        if math.isnan(value_at(scales, row)):
            lives[row] = _unanswered(life_with_notes, "load")
        else:
            lives[row] = _with_assumption(life_with_notes, _AT_GREATEST)
    return multipliers, lives


def _lives_against_goal(
    placed_bearings: PlacedBearings, unrated: frozenset[str]
) -> tuple[PlacedBearings, list[LifeWithNotes]]:
    """Return a copy with a rating for each unrated bearing, and the lives of its bearings.

    Every life gets its required rating. That of a rated bearing also gets its greatest load and
    its reliability at the goal.
    """
    goal = placed_bearings.calculation.goal
    bearings = placed_bearings.batch.bearings
    unrated_rows = [row for row, bearing in enumerate(bearings) if bearing.id in unrated]
    failed_rows: list[int] = []
    if unrated_rows:
        placed_bearings, failed_rows = _with_required_ratings(placed_bearings, unrated_rows, goal)
    lives = with_rating_only = with_required(
        placed_bearings, placed_bearings.lives(find_unused=True), goal
    )
    if len(unrated_rows) < placed_bearings.batch.size:
        lives = with_greatest(
            placed_bearings, lives, load_scale(placed_bearings.life_at, placed_bearings)
        )
        lives = with_reliability(placed_bearings, lives)
    for row in unrated_rows:
        lives[row] = _with_assumption(with_rating_only[row], _AT_REQUIRED)
    for row in failed_rows:
        lives[row] = _unanswered(lives[row], "rating")
    return placed_bearings, lives


def _lives_without_shaft(
    calculation: Calculation,
    bearings: Sequence[Bearing],
    methods: Sequence[Method | None],
    unrated: frozenset[str],
) -> list[tuple[LifeWithNotes, LifeOrigin]]:
    """Return each bearing's life by each method, with its origin, in the order of the bearings."""
    by_row_and_method: dict[tuple[int, int], tuple[LifeWithNotes, LifeOrigin]] = {}
    starts = range(0, len(bearings), _BEARINGS_AT_ONCE)
    for start in with_progress(starts, len(starts), "Lives"):
        for rows, batch in batches_by_type(bearings[start : start + _BEARINGS_AT_ONCE]):
            for order, method in enumerate(methods):
                lives = _lives_of_batch(PlacedBearings(calculation, batch, method), unrated)
                by_row_and_method.update(
                    zip(((start + row, order) for row in rows), lives, strict=True)
                )
    return [by_row_and_method[key] for key in sorted(by_row_and_method)]


class _ShaftLives:
    """Works out the lives on a shaft. It first finds a rating for each `unrated` support."""

    def __init__(
        self, calculation: Calculation, method: Method | None, unrated: frozenset[str]
    ) -> None:
        self.calculation, self.method, self.unrated = calculation, method, unrated
        self.types = [batch.type for batch in calculation.placed.values()]
        self.goal = calculation.goal
        # The life that one bearing needs for the shaft to reach its goal.
        self.bearing_goal = calculation.goal
        self._require_lives()
        if calculation.question.life and len(self.types) > 1:
            self.bearing_goal = self._life_needed_of_each()
        self._find_missing_ratings()

    def _require_lives(self) -> None:
        """Raise InputError if the bearing at some support has no life."""
        for placed_bearings in self.at_supports:
            if np.isnan(placed_bearings.life_at(AS_GIVEN)).any():
                life = placed_bearings.lives()[0].life
                # A rating is found for the modified life, so that must be known at each support.
                reason = what_is_lacking(life) if self.unrated else life.reason
                if reason:
                    raise InputError(reason).within(f"support {placed_bearings.support}")

    def _find_missing_ratings(self) -> None:
        """Put a bearing with its required rating in each unrated support."""
        for placed_bearings in self.at_supports:
            if placed_bearings.support not in self.unrated:
                continue
            rated, failed = _with_required_ratings(placed_bearings, [0], self.bearing_goal)
            if failed:
                raise InputError("no rating gives just that life").within(
                    f"support {placed_bearings.support}"
                )
            placed = {**self.calculation.placed, placed_bearings.support: rated.batch}
            self.calculation = self.calculation.with_placed(placed)

    @property
    def at_supports(self) -> list[PlacedBearings]:
        """A `PlacedBearings` for each support, with the bearing that is now in it."""
        placed = self.calculation.placed.items()
        return [
            PlacedBearings(self.calculation, batch, self.method, name) for name, batch in placed
        ]

    def _life_needed_of_each(self) -> float:
        """Return the life that each unrated bearing needs, if all of them get the same life.

        If none is unrated, it is the life that every bearing needs. Raise InputError if a rated
        bearing alone keeps the shaft from its goal.
        """
        a1 = self.calculation.common_results.a1
        rated_supports = [
            placed_bearings
            for placed_bearings in self.at_supports
            if self.unrated and placed_bearings.support not in self.unrated
        ]
        lives = [a1 * placed_bearings.life_at(AS_GIVEN) for placed_bearings in rated_supports]
        needed = life_needed_of_each(
            self.goal, len(self.types) - len(rated_supports), lives, self.types
        )
        if not math.isfinite(needed):
            raise InputError(
                f"support {rated_supports[0].support}: "
                "with this bearing the shaft cannot last so long, "
                "whatever the other is; take a stronger one, or leave its rating out"
            )
        return needed

    def life_at(self, multipliers: Multipliers) -> Column:
        """Return the modified life of the whole shaft in revolutions, at 90 % reliability."""
        return system_life(
            (placed_bearings.life_at(multipliers) for placed_bearings in self.at_supports),
            self.types,
        )

    def lives(self) -> Iterator[tuple[LifeWithNotes, LifeOrigin]]:
        """Yield the life and origin for each support. Raise InputError if one has no life."""
        has_goal = self.calculation.question.life is not None
        scale = (
            load_scale(self.life_at, self.at_supports[0]) if has_goal and not self.unrated else None
        )
        for placed_bearings in self.at_supports:
            lives, is_unrated = (
                placed_bearings.lives(find_unused=True),
                placed_bearings.support in self.unrated,
            )
            if reason := lives[0].life.reason:
                raise InputError(reason).within(f"support {placed_bearings.support}")
            if has_goal and (is_unrated or not self.unrated):
                lives = with_required(placed_bearings, lives, self.bearing_goal)
            if scale is not None:
                lives = with_greatest(placed_bearings, lives, scale)
            if has_goal and not is_unrated:
                lives = with_reliability(placed_bearings, lives)
            life_with_notes = _with_assumption(lives[0], _AT_REQUIRED) if is_unrated else lives[0]
            yield life_with_notes, LifeOrigin(placed_bearings, goal=self.bearing_goal)

    def figures(self, lives: Sequence[Life]) -> dict[str, Any]:
        """Return the figures of the shaft as a whole, by their names in a `LifeReport`."""
        if len(lives) < 2 or self.calculation.question.static:
            return {}
        figures: dict[str, Any] = {}
        kinds = {"system": "l10"}
        if has_modified := not any(map(lacks_modified_life, lives)):
            kinds["system_modified"] = "modified"
        for name, key in kinds.items():
            revolutions = (getattr(life, f"{key}_revolutions") or math.inf for life in lives)
            measures = self.calculation.common_results.life_units.measures(
                system_life(map(scalar, revolutions), self.types)
            )
            figures[f"{name}_revolutions"] = finite_or_none(float(measures["L"]))
            figures[f"{name}_hours"] = finite_or_none(float(measures["L_h"]))
        if self.calculation.question.life and has_modified:
            shaft_life = figures["system_modified_revolutions"] or math.inf
            figures["meets_life"] = shaft_life >= SHARE_THAT_MEETS_GOAL * self.goal
            if not self.unrated:
                (reached,) = reliabilities(self.life_at, self.at_supports)
                figures["system_reliability_at_life"], figures["beyond"] = reached
        return figures


def _all_meet_life(lives: Sequence[Life]) -> bool | None:
    """Return whether every bearing reaches the goal.

    Return None if none is known to fall short, but the modified life of one is not found, or no
    method gives any life for one.
    """
    if any(life.meets_life is False for life in lives):
        return False
    all_ids = {life.bearing for life in lives}
    ids_with_life = {life.bearing for life in lives if not life.reason}
    if ids_with_life != all_ids or any(map(lacks_modified_life, lives)):
        return None
    return True


def run_lives(
    calculation: Calculation,
    bearings: Sequence[Bearing],
    methods: Sequence[Method | None],
    unrated: frozenset[str] = frozenset(),
) -> tuple[LifeReport, set[str]]:
    """Return the report for one life rule, and the inputs that none of its lives depends on.

    A shaft has only one method. `unrated` names the supports or bearings that have a placeholder
    rating.
    """
    application, overall = calculation.application, dict[str, Any]()
    if application.supports:
        shaft = _ShaftLives(calculation, methods[0], unrated)
        results = list(shaft.lives())
        overall = shaft.figures([life_with_notes.life for life_with_notes, _ in results])
    else:
        results = _lives_without_shaft(calculation, bearings, methods, unrated)
    lives = tuple(life_with_notes.life for life_with_notes, _ in results)
    if calculation.question.life:
        overall.setdefault("meets_life", _all_meet_life(lives))
        overall.setdefault("beyond", results[0][0].beyond if len(results) == 1 else "")
    report = LifeReport(
        title=application.title,
        unit=calculation.setup.unit,
        reliability=application.reliability,
        lives=lives,
        life=calculation.question.life,
        origins=tuple(origin for _, origin in results),
        unrated=unrated,
        **overall,
    )
    unused = [
        set(life_with_notes.unused)
        for life_with_notes, _ in results
        if not life_with_notes.life.reason
    ]
    return report, set.intersection(*unused) if unused else set()
