"""Turn an application's duty and surroundings into the columns that a chain starts from.

`steps_of` fills the gaps in the duty cycle, with the speeds from `motion`. Then `prepared` calls
`on_one_bearing` to get the `DutyColumns`; or, on a shaft, `shaft` makes them for each support.
"""

import math
from typing import NamedTuple

import numpy as np

from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.model.fields import DUTY_FIELDS
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.quantities.quantity import Quantity

from .application import Application, Duty
from .conditions import DutyColumns, collapsed
from .motion import Motion, fill_gaps, motion_of

_NO_SUPPORTS = "a shaft's loads and gears need its bearings; add two [[support]]"
SIGN_IGNORED = "a radial load or a moment counts by its size, whichever way it acts"


def newtons(force: Quantity | None) -> float:
    """Return a force in N, or zero if it is not given."""
    return force.to("N") if force else 0.0


def as_step_row(column: Column) -> Column:
    """Reshape an array with a value for each duty step into a column of the chain."""
    column = collapsed(column)
    return column[None, :] if column.ndim else column


class DutySteps(NamedTuple):
    """The duty steps, with the application's own values in their gaps.

    Each array has a value for each step. With no duty cycle there is one step. The loads are before
    any factor, and only `axial` keeps its sign.
    """

    radial: Column
    axial: Column
    moment: Column
    # The step's own factor times the application factor.
    factor: Column
    motion: Motion
    assumptions: tuple[str, ...]
    # The field "signed_moment" or "tilt", if one is given. It is positive if it moves the loaded
    # side of the inner ring in the direction of the thrust. This moment does include `factor`.
    moment_or_tilt: dict[str, Column]
    # The sign with which the radial load was given.
    radial_sign: Column


def steps_of(application: Application) -> DutySteps:
    """Return an application's duty steps. Raise InputError if it has both a moment and a tilt."""
    one, unknown = np.ones(1), np.full(1, np.nan)
    duty = application.duty or Duty(
        time=one,
        speed=unknown,
        radial=unknown,
        axial=unknown,
        factor=one,
        moment=unknown,
        amplitude=unknown,
        tilt=unknown,
    )
    radial = fill_gaps(duty.radial, newtons(application.radial))
    moment = fill_gaps(duty.moment, application.moment.to("N*mm") if application.moment else 0)
    motion = motion_of(application, duty)
    assumptions = list(motion.assumptions)
    if (radial < 0).any() or (moment < 0).any():
        assumptions.append(SIGN_IGNORED)
    if application.factor not in (None, 1):
        also = ", on top of each step's own" if (duty.factor != 1).any() else ""
        assumptions.append(
            f"every load is multiplied by the application factor of "
            f"{format_number(application.factor or 1)}{also}, in the static check too"
        )
    axial = fill_gaps(duty.axial, newtons(application.axial))
    factor = duty.factor * (application.factor or 1)
    # Reversing the radial load or the thrust reverses the sense of a moment or a tilt.
    sense = np.where(radial < 0, -1, 1) * np.where(axial < 0, -1, 1)
    moment_or_tilt = {}
    if application.moment or not np.isnan(duty.moment).all():
        moment_or_tilt["signed_moment"] = sense * moment * factor
    if application.tilt or not np.isnan(duty.tilt).all():
        tilt = application.tilt.to("deg") if application.tilt else 0
        moment_or_tilt["tilt"] = sense * fill_gaps(duty.tilt, tilt)
    if len(moment_or_tilt) > 1:
        raise InputError("a moment sets the tilt, and a tilt the moment; give only one of them")
    return DutySteps(
        radial=abs(radial),
        axial=axial,
        moment=abs(moment),
        factor=factor,
        motion=motion,
        assumptions=tuple(assumptions),
        moment_or_tilt=moment_or_tilt,
        radial_sign=np.sign(radial),
    )


def _signs(**columns: Column) -> dict[str, Column]:
    """Return the signs of those columns that are negative in some step."""
    return {
        name: as_step_row(np.sign(column)) for name, column in columns.items() if (column < 0).any()
    }


def surroundings(application: Application) -> DutyColumns:
    """Return the conditions that are the same in every step, such as the oil and temperature."""
    values: dict[str, float | None] = {
        "rotating": DUTY_FIELDS["rotating"].number(application.rotating),
        "reliability": application.reliability,
        "temperature": application.temperature,
        "application_factor": application.factor,
    }
    match application.viscosity:
        case [(running, _)]:
            values["viscosity"] = running
        case [first, second]:
            values["viscosity_a"], values["temperature_a"] = first
            values["viscosity_b"], values["temperature_b"] = second
    names = {"material": application.material} if application.material else {}
    if isinstance(application.contamination, str):
        names["cleanliness"] = application.contamination
    else:
        values["contamination"] = application.contamination
    given = {name: scalar(value) for name, value in values.items() if value is not None}
    return DutyColumns(given, names)


def conditions_of(application: Application, steps: DutySteps, static: bool) -> DutyColumns:
    """Return all the conditions of the duty, except the radial and axial loads."""
    steady, motion = surroundings(application), steps.motion
    given = {**steady.given, "speed": as_step_row(motion.speed)}
    if application.moment or steps.moment.any():
        given["moment"] = as_step_row(steps.moment * steps.factor)
    given |= {name: as_step_row(column) for name, column in steps.moment_or_tilt.items()}
    swing = scalar(1)
    if not np.isnan(motion.amplitude).any():
        given["amplitude"] = as_step_row(motion.amplitude)
        given["frequency"] = as_step_row(motion.kinematics["f"])
        swing = as_step_row(motion.kinematics["swing"])
    moment = steps.moment_or_tilt.get("signed_moment", steps.moment)
    signs = _signs(radial=steps.radial_sign, moment=moment, speed=motion.direction)
    weight = motion.weight
    shares = (weight / weight.sum())[None, :] if len(weight) > 1 else scalar(1)
    speed = motion.life_units.n if math.isfinite(motion.life_units.n) else math.nan
    return DutyColumns(
        given, steady.names, weight=shares, speed=speed, static=static, signs=signs, swing=swing
    )


def with_loads(conditions: DutyColumns, radial: Column, axial: Column) -> DutyColumns:
    """Return the conditions with these loads added. The sign of `axial` is its direction."""
    loads = {"radial": as_step_row(radial), "axial": as_step_row(abs(axial))}
    loads["reversing_thrust"] = scalar((axial > 0).any() and (axial < 0).any())
    signs = {**conditions.signs, **_signs(axial=axial)}
    return conditions._replace(given={**conditions.given, **loads}, signs=signs)


def has_loads(application: Application) -> bool:
    """Return whether the application or its duty cycle gives a radial load, thrust or moment."""
    cycle = application.duty
    in_steps = cycle and not np.isnan([cycle.radial, cycle.axial, cycle.moment]).all()
    return bool(application.radial or application.axial or application.moment or in_steps)


def on_one_bearing(application: Application, steps: DutySteps, static: bool) -> DutyColumns:
    """Return the conditions, with their loads, for an application that has no supports."""
    if application.loads or application.gears:
        raise InputError(_NO_SUPPORTS)
    conditions = conditions_of(application, steps, static)
    if application.preload:
        preload = scalar(newtons(application.preload))
        conditions = conditions._replace(given={**conditions.given, "preload": preload})
    return with_loads(conditions, steps.radial * steps.factor, steps.axial * steps.factor)
