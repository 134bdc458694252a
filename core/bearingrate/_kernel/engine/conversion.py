"""Moving a load from the life that it is for to another life."""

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
    """What a comparison puts its ratings on. `assumed` is the basis of those that state none."""

    base: Basis
    dispersion: Dispersion
    assumed: Basis | None = None


@frozen
class Conversion:
    """The factor on a load; or None, with the `reason` and any input that is `missing`."""

    factor: float | None
    assumptions: tuple[str, ...] = ()
    working: tuple[str, ...] = ()
    reason: str = ""
    missing: tuple[str, ...] = ()
    uses_exponent: bool = False  # whether the load-life law was needed


@lru_cache(maxsize=1024)
def convert(
    basis: Basis,
    terms: BaseTerms,
    exponent: Fraction | None,
    bearing_type: str,
    whose: str = "base",
) -> Conversion:
    """From `basis` to the base, at constant revolutions and by the load-life law.

    `whose` is what the assumptions call the base.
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
        moved = convert(assumed, terms, exponent, bearing_type, whose)
        said = f"states no life; assumed to be for {assumed}"
        return evolve(moved, assumptions=(said, *moved.assumptions))
    if not (basis.life and basis.statistic and base.life and base.statistic):
        return Conversion(None, reason="a rating cannot be moved to an unstated life; name one")
    if basis.revolutions and base.revolutions:
        own, wanted, unit = basis.revolutions, base.revolutions, "rev"
    elif basis.in_hours and base.in_hours and not (basis.speed or base.speed):
        own, wanted, unit = basis.life.to("h"), base.life.to("h"), "h"
    else:
        lacking = base if basis.revolutions else basis
        reason = f"'{lacking}' has no speed to turn hours into revolutions; add one: '@ 500 rpm'"
        return Conversion(None, reason=reason, missing=("speed",))

    assumptions = ["both lives taken to be at one speed"] if unit == "h" else []
    if basis.speed and base.speed and not _same(basis.speed.to("rpm"), base.speed.to("rpm")):
        assumptions.append(as_routine("life in revolutions taken to be the same at any speed"))
    working = [f"life of the rating: {format_number(own, 6)} {unit} {basis.statistic}"]
    working.append(f"life of the base: {format_number(wanted, 6)} {unit} {base.statistic}")
    if basis.statistic != base.statistic:
        try:
            wanted *= terms.dispersion.ratio(basis.statistic, base.statistic)
        except InputError as error:
            return _unconverted(error)
        assumptions.append(terms.dispersion.assumption(basis.statistic, base.statistic))
        working[-1] += f" = {format_number(wanted, 6)} {unit} {basis.statistic}"
    if _same(own, wanted):
        return Conversion(1.0, tuple(assumptions), tuple(working))
    power = exponent or usual_exponent(bearing_type)
    usual = "" if exponent else f", the usual one for {element_name(bearing_type)}s"
    law = f"moved to the {whose}'s life with exponent {exponent_text(power)}{usual}"
    assumptions.append(as_routine(law))
    factor = load_ratio(own / wanted, float(power)) if wanted else math.inf
    if not 1 / _LARGEST_FACTOR < factor < _LARGEST_FACTOR:
        raise InputError(
            f"'{basis}' and '{base}' are too far apart to move a rating from one to the other; "
            "check both, and the dispersion"
        )
    working.append(
        f"factor = ({format_number(own, 6)} / {format_number(wanted, 6)})^(1 / ({exponent_text(power)}))"
        f" = {format_number(factor, 6)}"
    )
    return Conversion(factor, tuple(assumptions), tuple(working), uses_exponent=True)


def restated(terms: BaseTerms, statistic: str) -> tuple[Basis, Conversion]:
    """The base as a life of another statistic, for a formula that takes the life as an input."""
    base = terms.base
    if not (base.life and base.statistic):
        unstated = Basis("any", statistic=statistic)
        return unstated, Conversion(None, reason="a static base has no life to rate for")
    if statistic == base.statistic:
        return base, Conversion(1.0, working=("the formula is evaluated at the base's life",))
    try:
        times = terms.dispersion.ratio(statistic, base.statistic)
    except InputError as error:
        return Basis("any", statistic=statistic), _unconverted(error)
    life = Quantity(base.life.value * times, base.life.unit)
    working = f"the formula is evaluated at {life.rounded(6)} {statistic}, which is the base's life"
    assumption = terms.dispersion.assumption(statistic, base.statistic)
    return Basis("life", life, statistic, base.speed), Conversion(1.0, (assumption,), (working,))


def _unconverted(error: InputError) -> Conversion:
    return Conversion(None, reason=f"is for another share failed, and {error.faults[0]}")


def _same(one: float, other: float) -> bool:
    return abs(one - other) <= 1e-12 * one
