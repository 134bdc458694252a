"""Convert a load rating from the life that it is for to another life.

A rating's *basis* is the life that it is for, such as "3000 h L10 @ 500 rpm". The *base* is the
common basis of a comparison. `convert` finds the factor between the two, for `rating`, `claims` and
`catalogue`. A life's *share failed* is the part of the bearings that have failed by then: 10 % for
L10. If the two lives differ in that, `convert` asks `dispersion` for their ratio.
"""

import math
from fractions import Fraction
from functools import lru_cache

from attrs import evolve, frozen

from bearingrate._kernel.model.basis import Basis, exponent_text
from bearingrate._kernel.model.bearing_types import element_name, usual_exponent
from bearingrate._kernel.model.life_law import load_ratio
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.messages import Message, MessageKind, as_routine
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.quantities.quantity import Quantity

from .dispersion import Dispersion

_LARGEST_FACTOR = 1e50
_NO_LIFE = Message(
    "states no life, so it is shown as it is and left out of every ratio",
    MessageKind.BASIS_UNSTATED,
)


@frozen
class BaseTerms:
    """What is needed to put ratings on a common base."""

    base: Basis
    dispersion: Dispersion  # relates lives for different shares failed
    assumed: Basis | None = None  # the basis to assume for ratings that state none


@frozen
class Conversion:
    """The factor that converts a rating to another basis, or the reason why there is none."""

    factor: float | None
    assumptions: tuple[str, ...] = ()
    working: tuple[str, ...] = ()  # the lines of the calculation, for `explain`
    reason: str = ""  # why `factor` is None
    missing: tuple[str, ...] = ()  # the inputs that would make the conversion possible
    uses_exponent: bool = False  # whether the load-life law was needed


@lru_cache(maxsize=1024)
def convert(
    basis: Basis,
    terms: BaseTerms,
    exponent: Fraction | None,
    bearing_type: str,
    whose: str = "base",
) -> Conversion:
    """Return the conversion of a rating from `basis` to the base.

    Both lives are counted in revolutions, and the load-life law gives the factor. If `exponent` is
    None, the usual one for the bearing type is used. `whose` is what the assumptions call the base.

    If no conversion is possible, the result has no factor and gives the reason. But an InputError
    is raised if the two lives are absurdly far apart.
    """
    base = terms.base
    if "static" in (basis.kind, base.kind):
        if basis.kind == base.kind:
            return Conversion(1.0)
        return Conversion(None, reason="static and dynamic ratings do not convert to each other")
    if basis.kind == "unstated":
        if terms.assumed is None:
            return Conversion(None, reason=_NO_LIFE)
        assumed = terms.assumed.at_speed(basis.speed or base.speed)
        conversion = convert(assumed, terms, exponent, bearing_type, whose)
        assumption = f"states no life; assumed to be for {assumed}"
        return evolve(conversion, assumptions=(assumption, *conversion.assumptions))
    if not (basis.life and basis.statistic and base.life and base.statistic):
        return Conversion(None, reason="a rating cannot be moved to an unstated life; name one")
    if basis.revolutions and base.revolutions:
        rating_life, base_life, unit = basis.revolutions, base.revolutions, "rev"
    elif basis.in_hours and base.in_hours and not (basis.speed or base.speed):
        rating_life, base_life, unit = basis.life.to("h"), base.life.to("h"), "h"
    else:
        without_speed = base if basis.revolutions else basis
        reason = (
            f"'{without_speed}' has no speed to turn hours into revolutions; add one: '@ 500 rpm'"
        )
        return Conversion(None, reason=reason, missing=("speed",))

    assumptions = ["both lives taken to be at one speed"] if unit == "h" else []
    if (
        basis.speed
        and base.speed
        and not _nearly_equal(basis.speed.to("rpm"), base.speed.to("rpm"))
    ):
        assumptions.append(as_routine("life in revolutions taken to be the same at any speed"))
    working = [f"life of the rating: {format_number(rating_life, 6)} {unit} {basis.statistic}"]
    working.append(f"life of the base: {format_number(base_life, 6)} {unit} {base.statistic}")
    if basis.statistic != base.statistic:
        try:
            base_life *= terms.dispersion.ratio(basis.statistic, base.statistic)
        except InputError as error:
            return _failed_dispersion(error)
        assumptions.append(terms.dispersion.assumption(basis.statistic, base.statistic))
        working[-1] += f" = {format_number(base_life, 6)} {unit} {basis.statistic}"
    if _nearly_equal(rating_life, base_life):
        return Conversion(1.0, tuple(assumptions), tuple(working))
    power = exponent or usual_exponent(bearing_type)
    usual_note = "" if exponent else f", the usual one for {element_name(bearing_type)}s"
    law = f"moved to the {whose}'s life with exponent {exponent_text(power)}{usual_note}"
    assumptions.append(as_routine(law))
    factor = load_ratio(rating_life / base_life, float(power)) if base_life else math.inf
    if not 1 / _LARGEST_FACTOR < factor < _LARGEST_FACTOR:
        raise InputError(
            f"'{basis}' and '{base}' are too far apart to move a rating from one to the other; "
            "check both, and the dispersion"
        )
    ratio = f"{format_number(rating_life, 6)} / {format_number(base_life, 6)}"
    working.append(
        f"factor = ({ratio})^(1 / ({exponent_text(power)})) = {format_number(factor, 6)}"
    )
    return Conversion(factor, tuple(assumptions), tuple(working), uses_exponent=True)


def base_for_statistic(terms: BaseTerms, statistic: str) -> tuple[Basis, Conversion]:
    """Return the base expressed as a life of another statistic, and a conversion to go with it.

    This is for a formula that takes the life as an input. It is evaluated at the returned life, so
    the factor is 1, unless there is no such life.
    """
    base = terms.base
    if not (base.life and base.statistic):
        unstated = Basis("any", statistic=statistic)
        return unstated, Conversion(None, reason="a static base has no life to rate for")
    if statistic == base.statistic:
        return base, Conversion(1.0, working=("the formula is evaluated at the base's life",))
    try:
        life_ratio = terms.dispersion.ratio(statistic, base.statistic)
    except InputError as error:
        return Basis("any", statistic=statistic), _failed_dispersion(error)
    life = Quantity(base.life.value * life_ratio, base.life.unit)
    working = f"the formula is evaluated at {life.rounded(6)} {statistic}, which is the base's life"
    assumption = terms.dispersion.assumption(statistic, base.statistic)
    return Basis("life", life, statistic, base.speed), Conversion(1.0, (assumption,), (working,))


def _failed_dispersion(error: InputError) -> Conversion:
    """Return a conversion with no factor, for an error of the dispersion model."""
    return Conversion(None, reason=f"is for another share failed, and {error.faults[0]}")


def _nearly_equal(one: float, other: float) -> bool:
    """Whether two positive numbers are equal but for rounding."""
    return abs(one - other) <= 1e-12 * one
