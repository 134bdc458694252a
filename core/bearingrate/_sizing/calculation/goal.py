"""The question turned round: the rating, the load and the reliability for a life."""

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
from .life import Life, LifeWithNotes, lacks_modified_life, number
from .prepared import Calculation
from .search import crossing
from .totals import modified_life

MET = 1 - 1e-9
"""The share of a goal that counts as all of it."""
_MULTIPLIERS = (-25, 25)  # as logarithms
_HAZARDS = (-12, 5)  # likewise, over that at L10: a reliability from 99.9999 % to nearly none

LifeAt = Callable[[Multipliers], Column]


class Place(NamedTuple):
    """Some bearings in one place of an application, rated by a method or by their catalogue."""

    calculation: Calculation
    batch: Batch
    method: Method | None
    support: str = ""

    @property
    def exponent(self) -> float:
        return float(self.batch.claims.exponent or usual_exponent(self.batch.type))

    def life_at(self, trial: Multipliers) -> Column:
        return modified_life(self.calculation.chain(self.batch, self.method, self.support, trial))

    def lives(
        self, trial: Multipliers = AS_GIVEN, name_unused: bool = False
    ) -> list[LifeWithNotes]:
        return self.calculation.lives(self.batch, self.method, self.support, trial, name_unused)

    def rating_scale(self, goal: float) -> Column:
        """The multiplier on each rating that gives a life at the application's reliability."""
        wanted = goal / self.calculation.shared.a1
        return _multiplier(
            lambda m: self.life_at(Multipliers(rating=m)) / wanted, self.exponent, self
        )


def _multiplier(ratio: Callable[[Column], Column], slope: float, place: Place) -> Column:
    """Where a life over its goal is 1. It is NaN in a row that never gets there."""
    if not (rated := ~np.isnan(first := ratio(scalar(1)))).any():
        return first

    def excess(x: Column) -> Column:
        return np.where(rated, np.log(ratio(np.exp(x)) if x.any() else first), 0)

    found = crossing(excess, slope, place.batch.size, _MULTIPLIERS)
    return np.where(rated & np.isfinite(found), np.exp(found), np.nan)


def load_scale(life_at: LifeAt, place: Place) -> Column:
    """The multiplier on all the loads at which `life_at` is the goal."""
    wanted = place.calculation.goal / place.calculation.shared.a1
    return _multiplier(lambda m: life_at(Multipliers(load=m)) / wanted, -place.exponent, place)


class Reliability(NamedTuple):
    """In per cent, if the dispersion model gives one; and what must be said of it."""

    value: float | None
    said: str = ""


def reliabilities(life_at: LifeAt, places: Sequence[Place]) -> list[Reliability]:
    """The reliability at which `life_at`, which is of these places, is the goal."""
    calculation, size = places[0].calculation, places[0].batch.size
    model = calculation.setup.terms.dispersion
    chains = (calculation.chain(p.batch, p.method, p.support) for p in places)
    steady = None if any(chain.reads("reliability") for chain in chains) else life_at(AS_GIVEN)

    def at(x: Column) -> tuple[Column, Trace]:
        share = 100 * 0.9 ** np.exp(x)
        return share, Trace(program_for(model.rule, None), lambda _: share, model.settings)

    def excess(x: Column) -> Column:
        share, trace = at(x)
        life = life_at(Multipliers(reliability=share)) if steady is None else steady
        return np.log(trace[RESULT] * life / calculation.goal)

    found = crossing(excess, 2 / 3, size, _HAZARDS)
    shares, trace = at(found)

    def worded(row: int) -> Reliability:
        flags = flags_for(trace, row, model.rule.id)
        if not np.isfinite(found[row]) or any(flag.severity == "error" for flag in flags):
            way = "above" if found[row] < 0 else "below"
            return Reliability(None, f"{way} the range of the {model.name} dispersion")
        said = f"extrapolated beyond the range of the {model.name} dispersion" if flags else ""
        return Reliability(value_at(shares, row), said)

    return [worded(row) for row in range(size)]


def stated_rating(
    bearing: Bearing, worded: LifeWithNotes, place: Place
) -> tuple[float | None, Basis | None]:
    """A rating as its source gives it: the catalogue on its own basis, and a method on ISO's."""
    if place.method:
        return worded.plain_rating, ISO if worded.plain_rating else None
    if bearing.rating:
        return bearing.rating.load.to(place.calculation.setup.unit), bearing.rating.basis
    return None, None


def times(value: float | None, scale: float) -> float | None:
    return None if value is None else number(value * scale)


def _lives_at(place: Place, name: str, scale: Column) -> list[Life]:
    trial = Multipliers(**{name: np.nan_to_num(scale, nan=1)})
    return [worded.life for worded in place.lives(trial)]


def _caveats(life: Life, there: Life, where: str) -> Iterator[Flag]:
    known = {(flag.rule, flag.source) for flag in life.flags if flag.verdict == "outside"}
    for flag in there.flags:
        if flag.verdict == "outside" and (flag.rule, flag.source) not in known:
            said = f"At the {where}: {flag.statement[:1].lower()}{flag.statement[1:]}"
            yield evolve(flag, statement=said)


def with_required(place: Place, found: Sequence[LifeWithNotes], goal: float) -> list[LifeWithNotes]:
    """The lives with the rating that gives `goal`, which on a shaft is a bearing's part of it."""
    scales, own = place.rating_scale(goal), place.calculation.goal
    alone = place.rating_scale(own) if goal != own else scales * math.nan
    there, answered = _lives_at(place, "rating", scales), []
    for row, (bearing, worded) in enumerate(zip(place.batch.bearings, found, strict=True)):
        life, scale = worded.life, value_at(scales, row)
        rating, basis = stated_rating(bearing, worded, place)
        if not (life.reason or lacks_modified_life(life)):
            life = evolve(
                life,
                required_rating=times(rating, scale),
                required_basis=str(basis) if basis else None,
                required_iso=times(worded.plain_rating, scale),
                required_rating_alone=times(rating, value_at(alone, row)),
                meets_life=(life.modified_revolutions or math.inf) >= MET * own,
                caveats=(*life.caveats, *_caveats(life, there[row], "required rating")),
            )
        answered.append(worded._replace(life=life))
    return answered


def with_greatest(
    place: Place, found: Sequence[LifeWithNotes], scales: Column
) -> list[LifeWithNotes]:
    """The lives with the loads that `scales` makes of the application's."""
    calculation, answered = place.calculation, []
    there = typed = _lives_at(place, "load", scales)
    if factor := calculation.application.factor:
        typed = _lives_at(place, "load", scales / factor)
    for row, worded in enumerate(found):
        life, scale = worded.life, value_at(scales, row)
        has_life = not (life.reason or lacks_modified_life(life))
        if has_life and math.isnan(scale):
            said = "no multiple of these loads gives just that life"
            life = evolve(life, assumptions=(*life.assumptions, said))
        elif has_life:
            radial, axial = typed[row].radial or None, typed[row].axial or None
            life = evolve(
                life,
                greatest_load=(axial or radial) if place.batch.type in THRUST else radial or axial,
                greatest_radial=radial,
                greatest_axial=axial,
                greatest_moment=typed[row].moment or None,
                load_margin=None if calculation.unloaded else scale,
                caveats=(*life.caveats, *_caveats(life, there[row], "greatest load")),
            )
        answered.append(worded._replace(life=life))
    return answered


def with_reliability(place: Place, found: Sequence[LifeWithNotes]) -> list[LifeWithNotes]:
    answered = []
    for worded, (value, said) in zip(found, reliabilities(place.life_at, [place]), strict=True):
        life = worded.life
        if life.modified_revolutions:
            more = [f"the reliability at that life is {said}"] if said else []
            life = evolve(life, reliability_at_life=value, assumptions=(*life.assumptions, *more))
            worded = worded._replace(life=life, beyond=said)
        answered.append(worded)
    return answered
