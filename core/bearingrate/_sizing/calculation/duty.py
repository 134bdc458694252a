"""An application's duty and surroundings, as the columns that the chain starts from."""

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
from .motion import Motion, filled, motion_of

_NO_SUPPORTS = "a shaft's loads and gears need its bearings; add two [[support]]"
BY_SIZE = "a radial load or a moment counts by its size, whichever way it acts"


def newtons(force: Quantity | None) -> float:
    return force.to("N") if force else 0.0


def as_step_row(column: Column) -> Column:
    """A column with a value for each step, as one of the chain's."""
    column = collapsed(column)
    return column[None, :] if column.ndim else column


class DutySteps(NamedTuple):
    """A duty with the application's own values in its gaps; one step if there is no cycle.

    The loads are as they are given, and `factor` is the step's times the application's. `turning`
    has the signed moment or the tilt, if one is given. It is positive if it moves the loaded side
    of the inner ring with the thrust. `radial_sign` is the radial load's sign, as it was given.
    """

    radial: Column
    axial: Column
    moment: Column
    factor: Column
    motion: Motion
    said: tuple[str, ...]
    turning: dict[str, Column]
    radial_sign: Column


def steps_of(application: Application) -> DutySteps:
    one, unknown = np.ones(1), np.full(1, np.nan)
    duty = application.duty or Duty(one, unknown, unknown, unknown, one, unknown, unknown, unknown)
    radial = filled(duty.radial, newtons(application.radial))
    moment = filled(duty.moment, application.moment.to("N*mm") if application.moment else 0)
    motion = motion_of(application, duty)
    said = list(motion.said)
    if (radial < 0).any() or (moment < 0).any():
        said.append(BY_SIZE)
    if application.factor not in (None, 1):
        also = ", on top of each step's own" if (duty.factor != 1).any() else ""
        said.append(
            f"every load is multiplied by the application factor of "
            f"{format_number(application.factor or 1)}{also}, in the static check too"
        )
    axial = filled(duty.axial, newtons(application.axial))
    factor = duty.factor * (application.factor or 1)
    sense = np.where(radial < 0, -1, 1) * np.where(axial < 0, -1, 1)
    turning = {}
    if application.moment or not np.isnan(duty.moment).all():
        turning["signed_moment"] = sense * moment * factor
    if application.tilt or not np.isnan(duty.tilt).all():
        tilt = application.tilt.to("deg") if application.tilt else 0
        turning["tilt"] = sense * filled(duty.tilt, tilt)
    if len(turning) > 1:
        raise InputError("a moment sets the tilt, and a tilt the moment; give only one of them")
    return DutySteps(
        abs(radial), axial, abs(moment), factor, motion, tuple(said), turning, np.sign(radial)
    )


def _signs(**columns: Column) -> dict[str, Column]:
    """The signs of those columns that are negative in some step."""
    return {name: as_step_row(np.sign(c)) for name, c in columns.items() if (c < 0).any()}


def surroundings(application: Application) -> DutyColumns:
    """The conditions that are the same in every step."""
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
    """All but the radial and axial loads."""
    steady, motion = surroundings(application), steps.motion
    given = {**steady.given, "speed": as_step_row(motion.speed)}
    if application.moment or steps.moment.any():
        given["moment"] = as_step_row(steps.moment * steps.factor)
    given |= {name: as_step_row(column) for name, column in steps.turning.items()}
    swing = scalar(1)
    if not np.isnan(motion.amplitude).any():
        given["amplitude"] = as_step_row(motion.amplitude)
        given["frequency"] = as_step_row(motion.kinematics["f"])
        swing = as_step_row(motion.kinematics["swing"])
    moment = steps.turning.get("signed_moment", steps.moment)
    signs = _signs(radial=steps.radial_sign, moment=moment, speed=motion.direction)
    weight = motion.weight
    shares = (weight / weight.sum())[None, :] if len(weight) > 1 else scalar(1)
    speed = motion.pace.n if math.isfinite(motion.pace.n) else math.nan
    return DutyColumns(given, steady.names, shares, speed, static, signs, swing)


def loaded(conditions: DutyColumns, radial: Column, axial: Column) -> DutyColumns:
    """`axial` has the sign of its direction."""
    loads = {"radial": as_step_row(radial), "axial": as_step_row(abs(axial))}
    loads["reversing_thrust"] = scalar((axial > 0).any() and (axial < 0).any())
    signs = {**conditions.signs, **_signs(axial=axial)}
    return conditions._replace(given={**conditions.given, **loads}, signs=signs)


def has_loads(application: Application) -> bool:
    cycle = application.duty
    in_steps = cycle and not np.isnan([cycle.radial, cycle.axial, cycle.moment]).all()
    return bool(application.radial or application.axial or application.moment or in_steps)


def on_one_bearing(application: Application, steps: DutySteps, static: bool) -> DutyColumns:
    if application.loads or application.gears:
        raise InputError(_NO_SUPPORTS)
    conditions = conditions_of(application, steps, static)
    if application.preload:
        preload = scalar(newtons(application.preload))
        conditions = conditions._replace(given={**conditions.given, "preload": preload})
    return loaded(conditions, steps.radial * steps.factor, steps.axial * steps.factor)
