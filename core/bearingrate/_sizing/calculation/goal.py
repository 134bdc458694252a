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
_MULTIPLIERS = (-25, 25)  # as logarithms
_HAZARDS = (-12, 5)  # likewise, over that at L10: a reliability from 99.9999 % to nearly none

# A function that returns modified lives in revolutions, without a1, under some multipliers.
LifeAt = Callable[[Multipliers], Column]


class PlacedBearings(NamedTuple):
    """A batch of bearings in one position of an application, with the source of their ratings.

    This is not the place of a rule in the chain.
    """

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
    ratio: Callable[[Column], Column], slope: float, place: PlacedBearings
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

    logarithm = find_crossing(excess, slope, place.batch.size, _MULTIPLIERS)
    return np.where(has_life & np.isfinite(logarithm), np.exp(logarithm), np.nan)


def load_scale(life_at: LifeAt, place: PlacedBearings) -> Column:
    """Return the multiplier on all the loads at which `life_at` gives the goal."""
    wanted = place.calculation.goal / place.calculation.common_results.a1
    return _find_multiplier(
        lambda scale: life_at(Multipliers(load=scale)) / wanted, -place.exponent, place
    )


class Reliability(NamedTuple):
    """The reliability with which a life is reached."""

    # In per cent, or None if the dispersion model gives none.
    value: float | None
    # Says how it lies beyond the range of the dispersion model, if it does.
    beyond: str = ""


def reliabilities(life_at: LifeAt, places: Sequence[PlacedBearings]) -> list[Reliability]:
    """Return for each row the reliability at which `life_at` gives the goal.

    `places` are those whose life `life_at` gives: one, or all the supports of a shaft. The search
    is over the logarithm of the hazard, -ln(reliability), as a multiple of that at 90 %.
    """
    calculation, size = places[0].calculation, places[0].batch.size
    model = calculation.setup.terms.dispersion
    chains = (calculation.chain(place.batch, place.method, place.support) for place in places)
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

    log_hazards = find_crossing(excess, 2 / 3, size, _HAZARDS)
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
    bearing: Bearing, noted: LifeWithNotes, place: PlacedBearings
) -> tuple[float | None, Basis | None]:
    """Return a rating and its life basis: a catalogue's on its own, and a method's on ISO's."""
    if place.method:
        return noted.plain_rating, ISO if noted.plain_rating else None
    if bearing.rating:
        return bearing.rating.load.to(place.calculation.setup.unit), bearing.rating.basis
    return None, None


def scaled_or_none(value: float | None, scale: float) -> float | None:
    """Return `value * scale`, or None if either is unknown."""
    return None if value is None else finite_or_none(value * scale)


def _lives_at(place: PlacedBearings, name: str, scale: Column) -> list[Life]:
    """Return the lives with the "rating" or the "load" multiplied by `scale`; by 1 if NaN."""
    multipliers = Multipliers(**{name: np.nan_to_num(scale, nan=1)})
    return [noted.life for noted in place.lives(multipliers)]


def _caveats(life: Life, changed: Life, where: str) -> Iterator[Flag]:
    """Yield the flags of the limits that the `changed` life breaks and `life` does not."""
    known = {(flag.rule, flag.source) for flag in life.flags if flag.verdict == "outside"}
    for flag in changed.flags:
        if flag.verdict == "outside" and (flag.rule, flag.source) not in known:
            statement = f"At the {where}: {flag.statement[:1].lower()}{flag.statement[1:]}"
            yield evolve(flag, statement=statement)


def with_required(
    place: PlacedBearings, lives: Sequence[LifeWithNotes], goal: float
) -> list[LifeWithNotes]:
    """Return the lives with the ratings that give `goal` filled in.

    On a shaft, `goal` is what this bearing needs for the whole shaft to last long enough.
    """
    scales, whole_goal = place.rating_scale(goal), place.calculation.goal
    scales_alone = place.rating_scale(whole_goal) if goal != whole_goal else scales * math.nan
    at_required, answered = _lives_at(place, "rating", scales), []
    for row, (bearing, noted) in enumerate(zip(place.batch.bearings, lives, strict=True)):
        life, scale = noted.life, value_at(scales, row)
        rating, basis = stated_rating(bearing, noted, place)
        if not (life.reason or lacks_modified_life(life)):
            life = evolve(
                life,
                required_rating=scaled_or_none(rating, scale),
                required_basis=str(basis) if basis else None,
                required_iso=scaled_or_none(noted.plain_rating, scale),
                required_rating_alone=scaled_or_none(rating, value_at(scales_alone, row)),
                meets_life=(life.modified_revolutions or math.inf)
                >= SHARE_THAT_MEETS_GOAL * whole_goal,
                caveats=(*life.caveats, *_caveats(life, at_required[row], "required rating")),
            )
        answered.append(noted._replace(life=life))
    return answered


def with_greatest(
    place: PlacedBearings, lives: Sequence[LifeWithNotes], scales: Column
) -> list[LifeWithNotes]:
    """Return the lives with their greatest loads filled in: the given ones times `scales`."""
    calculation, answered = place.calculation, []
    at_greatest = before_factor = _lives_at(place, "load", scales)
    if factor := calculation.application.factor:
        before_factor = _lives_at(place, "load", scales / factor)
    for row, noted in enumerate(lives):
        life, scale = noted.life, value_at(scales, row)
        has_life = not (life.reason or lacks_modified_life(life))
        if has_life and math.isnan(scale):
            note = "no multiple of these loads gives just that life"
            life = evolve(life, assumptions=(*life.assumptions, note))
        elif has_life:
            radial, axial = before_factor[row].radial or None, before_factor[row].axial or None
            main_load = (axial or radial) if place.batch.type in THRUST else (radial or axial)
            life = evolve(
                life,
                greatest_load=main_load,
                greatest_radial=radial,
                greatest_axial=axial,
                greatest_moment=before_factor[row].moment or None,
                load_margin=None if calculation.unloaded else scale,
                caveats=(*life.caveats, *_caveats(life, at_greatest[row], "greatest load")),
            )
        answered.append(noted._replace(life=life))
    return answered


def with_reliability(place: PlacedBearings, lives: Sequence[LifeWithNotes]) -> list[LifeWithNotes]:
    """Return the lives with the reliability at which each reaches the goal filled in."""
    answered = []
    for noted, (value, beyond) in zip(lives, reliabilities(place.life_at, [place]), strict=True):
        life = noted.life
        if life.modified_revolutions:
            more = [f"the reliability at that life is {beyond}"] if beyond else []
            life = evolve(life, reliability_at_life=value, assumptions=(*life.assumptions, *more))
            noted = noted._replace(life=life, beyond=beyond)
        answered.append(noted)
    return answered
