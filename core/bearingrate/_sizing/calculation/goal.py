"""Find the rating, the load and the reliability at which a bearing has a given life.

That life is the goal, in revolutions. The rules may be any formulas, so they are not inverted. The
chain is run again with trial `Multipliers`, until `search` finds the ones that give the goal.
`report` and `candidates` call this module, and its `with_...` functions add the answers to lives.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from attrs import evolve

from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.engine.flags import Flag, flags_for
from bearingrate._kernel.engine.trace import Trace, value_at
from bearingrate._kernel.model.basis import ISO, Basis
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.bearing_types import THRUST, usual_exponent
from bearingrate._kernel.rules.formula import program_for
from bearingrate._kernel.rules.method import Method
from bearingrate._kernel.rules.rule import RESULT

from .conditions import AS_GIVEN, Multipliers
from .life import Life, LifeWithNotes, finite_or_none, lacks_modified_life
from .prepared import Calculation
from .search import find_crossing
from .totals import modified_life

SHARE_THAT_MEETS_GOAL = 1 - 1e-9
"""The share of a goal that counts as all of it."""
# The ranges that are searched, as natural logarithms. The hazard is explained in `reliabilities`.
_LOG_MULTIPLIER_SPAN = (-25, 25)
_LOG_HAZARD_SPAN = (-12, 5)  # a reliability from 99.9999 % to nearly none

# A function that returns modified lives in revolutions, without a1, under some multipliers.
LifeAt = Callable[[Multipliers], Column]


class PlacedBearings(NamedTuple):
    """A batch of bearings in one position of an application, with the source of their ratings."""

    calculation: Calculation
    batch: Batch
    # None means the catalogue's ratings.
    method: Method | None
    # The name of the support, on a shaft.
    support: str = ""

    @property
    def exponent(self) -> float:
        """The load-life exponent, which the searches take as their first guess of the slope."""
        return float(self.batch.claims.exponent or usual_exponent(self.batch.type))

    def life_at(self, multipliers: Multipliers) -> Column:
        """Return each bearing's modified life in revolutions, without a1."""
        return modified_life(
            self.calculation.chain(self.batch, self.method, self.support, multipliers)
        )

    def lives(
        self, multipliers: Multipliers = AS_GIVEN, find_unused: bool = False
    ) -> list[LifeWithNotes]:
        """Return each bearing's full result. `find_unused` also looks for unused inputs."""
        return self.calculation.lives(
            self.batch, self.method, self.support, multipliers, find_unused
        )

    def rating_scale(self, goal: float) -> Column:
        """Return the multiplier on each rating that gives `goal`, at the reliability asked for."""
        wanted = goal / self.calculation.common_results.a1
        return _find_multiplier(
            lambda scale: self.life_at(Multipliers(rating=scale)) / wanted, self.exponent, self
        )


def _find_multiplier(
    ratio: Callable[[Column], Column], slope: float, placed_bearings: PlacedBearings
) -> Column:
    """Return for each bearing the multiplier at which `ratio`, its life over its goal, is 1.

    It is NaN if there is none. `slope` is about the power of the multiplier that the life follows.
    """
    as_given = ratio(scalar(1))
    has_life = ~np.isnan(as_given)
    if not has_life.any():
        return as_given

    def excess(log_multiplier: Column) -> Column:
        ratios = ratio(np.exp(log_multiplier)) if log_multiplier.any() else as_given
        return np.where(has_life, np.log(ratios), 0)

    logarithm = find_crossing(excess, slope, placed_bearings.batch.size, _LOG_MULTIPLIER_SPAN)
    return np.where(has_life & np.isfinite(logarithm), np.exp(logarithm), np.nan)


def load_scale(life_at: LifeAt, placed_bearings: PlacedBearings) -> Column:
    """Return the multiplier on all the loads at which `life_at` gives the goal."""
    wanted = placed_bearings.calculation.goal / placed_bearings.calculation.common_results.a1
    return _find_multiplier(
        lambda scale: life_at(Multipliers(load=scale)) / wanted,
        -placed_bearings.exponent,
        placed_bearings,
    )


class Reliability(NamedTuple):
    """The reliability with which a life is reached."""

    # In per cent, or None if the dispersion model gives none.
    value: float | None
    # Says how it lies beyond the range of the dispersion model, if it does.
    beyond: str = ""


def reliabilities(life_at: LifeAt, at_supports: Sequence[PlacedBearings]) -> list[Reliability]:
    """Return for each row the reliability at which `life_at` gives the goal.

    `at_supports` has the bearings whose life `life_at` gives: one entry for each support of a
    shaft, or a single entry. The hazard is -ln(reliability). The search is over the logarithm of
    the hazard divided by the hazard at 90 %.
    """
    calculation, size = at_supports[0].calculation, at_supports[0].batch.size
    model = calculation.setup.terms.dispersion
    chains = (
        calculation.chain(placed_bearings.batch, placed_bearings.method, placed_bearings.support)
        for placed_bearings in at_supports
    )
    # If no rule reads the reliability, one run of the chain serves the whole search.
    fixed_life = None if any(chain.reads("reliability") for chain in chains) else life_at(AS_GIVEN)

    def dispersion_at(log_hazard: Column) -> tuple[Column, Trace]:
        """Return the reliability in per cent, and the trace of the dispersion model at it."""
        share = 100 * 0.9 ** np.exp(log_hazard)
        return share, Trace(program_for(model.rule, None), lambda _: share, model.settings)

    def excess(log_hazard: Column) -> Column:
        share, trace = dispersion_at(log_hazard)
        life = life_at(Multipliers(reliability=share)) if fixed_life is None else fixed_life
        return np.log(trace[RESULT] * life / calculation.goal)

    # With the usual Weibull slope of 3/2, the life grows as the hazard to the power 2/3.
    log_hazards = find_crossing(excess, slope=2 / 3, size=size, span=_LOG_HAZARD_SPAN)
    shares, trace = dispersion_at(log_hazards)

    def reliability_in(row: int) -> Reliability:
        """Return one row's reliability, checked against the range of the dispersion model."""
        flags = flags_for(trace, row, model.rule.id)
        if not np.isfinite(log_hazards[row]) or any(flag.severity == "error" for flag in flags):
            side = "above" if log_hazards[row] < 0 else "below"
            return Reliability(None, f"{side} the range of the {model.name} dispersion")
        beyond = f"extrapolated beyond the range of the {model.name} dispersion" if flags else ""
        return Reliability(value_at(shares, row), beyond)

    return [reliability_in(row) for row in range(size)]


def stated_rating(
    bearing: Bearing, life_with_notes: LifeWithNotes, placed_bearings: PlacedBearings
) -> tuple[float | None, Basis | None]:
    """Return a bearing's rating and its life basis, or None for both if it has no rating.

    A catalogue's rating is on the basis that the catalogue states. A method's is on ISO's basis.
    """
    if placed_bearings.method:
        return life_with_notes.plain_rating, ISO if life_with_notes.plain_rating else None
    if bearing.rating:
        return bearing.rating.load.to(placed_bearings.calculation.setup.unit), bearing.rating.basis
    return None, None


def scaled_or_none(value: float | None, scale: float) -> float | None:
    """Return `value * scale`, or None if either is unknown."""
    return None if value is None else finite_or_none(value * scale)


def _lives_at(placed_bearings: PlacedBearings, name: str, scale: Column) -> list[Life]:
    """Return the lives with `name`, which is "rating" or "load", multiplied by `scale`.

    Where `scale` is NaN, the given value is kept.
    """
    multipliers = Multipliers(**{name: np.nan_to_num(scale, nan=1)})
    return [life_with_notes.life for life_with_notes in placed_bearings.lives(multipliers)]


def _caveats(life: Life, changed: Life, where: str) -> Iterator[Flag]:
    """Yield the flags of the limits that the `changed` life breaks and `life` does not."""
    known = {(flag.rule, flag.source) for flag in life.flags if flag.verdict == "outside"}
    for flag in changed.flags:
        if flag.verdict == "outside" and (flag.rule, flag.source) not in known:
            statement = f"At the {where}: {flag.statement[:1].lower()}{flag.statement[1:]}"
            yield evolve(flag, statement=statement)


def with_required(
    placed_bearings: PlacedBearings, lives: Sequence[LifeWithNotes], goal: float
) -> list[LifeWithNotes]:
    """Return the lives with the ratings that give `goal` filled in.

    On a shaft, `goal` is what this bearing needs for the whole shaft to last long enough.

    A bearing whose modified life is not found is returned unchanged.
    """
    scales, whole_goal = placed_bearings.rating_scale(goal), placed_bearings.calculation.goal
    scales_alone = (
        placed_bearings.rating_scale(whole_goal) if goal != whole_goal else scales * math.nan
    )
    at_required, answered = _lives_at(placed_bearings, "rating", scales), []
    for row, (bearing, life_with_notes) in enumerate(
        zip(placed_bearings.batch.bearings, lives, strict=True)
    ):
        life, scale = life_with_notes.life, value_at(scales, row)
        rating, basis = stated_rating(bearing, life_with_notes, placed_bearings)
        if not (life.reason or lacks_modified_life(life)):
            life = evolve(
                life,
                required_rating=scaled_or_none(rating, scale),
                required_basis=str(basis) if basis else None,
                required_iso=scaled_or_none(life_with_notes.plain_rating, scale),
                required_rating_alone=scaled_or_none(rating, value_at(scales_alone, row)),
                meets_life=(life.modified_revolutions or math.inf)
                >= SHARE_THAT_MEETS_GOAL * whole_goal,
                caveats=(*life.caveats, *_caveats(life, at_required[row], "required rating")),
            )
        answered.append(life_with_notes._replace(life=life))
    return answered


def with_greatest(
    placed_bearings: PlacedBearings, lives: Sequence[LifeWithNotes], scales: Column
) -> list[LifeWithNotes]:
    """Return the lives with their greatest loads filled in: the given ones times `scales`.

    They are stated without the application factor. Where a scale is NaN, the life gets an
    assumption that says so. A bearing whose modified life is not found is returned unchanged.
    """
    calculation, answered = placed_bearings.calculation, []
    at_greatest = before_factor = _lives_at(placed_bearings, "load", scales)
    if factor := calculation.application.factor:
        before_factor = _lives_at(placed_bearings, "load", scales / factor)
    for row, life_with_notes in enumerate(lives):
        life, scale = life_with_notes.life, value_at(scales, row)
        has_life = not (life.reason or lacks_modified_life(life))
        if has_life and math.isnan(scale):
            note = "no multiple of these loads gives just that life"
            life = evolve(life, assumptions=(*life.assumptions, note))
        elif has_life:
            radial, axial = before_factor[row].radial or None, before_factor[row].axial or None
            main_load = (
                (axial or radial) if placed_bearings.batch.type in THRUST else (radial or axial)
            )
            life = evolve(
                life,
                greatest_load=main_load,
                greatest_radial=radial,
                greatest_axial=axial,
                greatest_moment=before_factor[row].moment or None,
                load_margin=None if calculation.unloaded else scale,
                caveats=(*life.caveats, *_caveats(life, at_greatest[row], "greatest load")),
            )
        answered.append(life_with_notes._replace(life=life))
    return answered


def with_reliability(
    placed_bearings: PlacedBearings, lives: Sequence[LifeWithNotes]
) -> list[LifeWithNotes]:
    """Return the lives with the reliability at which each reaches the goal filled in."""
    answered = []
    for life_with_notes, (value, beyond) in zip(
        lives, reliabilities(placed_bearings.life_at, [placed_bearings]), strict=True
    ):
        life = life_with_notes.life
        if life.modified_revolutions:
            remarks = [f"the reliability at that life is {beyond}"] if beyond else []
            life = evolve(
                life, reliability_at_life=value, assumptions=(*life.assumptions, *remarks)
            )
            life_with_notes = life_with_notes._replace(life=life, beyond=beyond)
        answered.append(life_with_notes)
    return answered
