"""Work out how a bearing moves in each duty step: how fast it turns, and how far.

A speed may be of rotation, of oscillation or of travel on a wheel, and a step's length may be in
hours, revolutions, oscillations or km. `duty` calls `motion_of` to get them all as rpm and
revolutions.
"""

import math
from typing import NamedTuple

import numpy as np

from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.engine.evaluation import trace_of
from bearingrate._kernel.engine.trace import Trace
from bearingrate._kernel.quantities.errors import InputError, join_words
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.formula import program_for

from .application import Application, Duty, speed_form
from .life_formulas import MOTION
from .life_units import LifeUnits

_NO_WHEEL = 'needs the wheel; add one, like --wheel-diameter "600 mm"'


class Motion(NamedTuple):
    """How a bearing moves. Each array has a value for each duty step."""

    # In rpm, without its sign.
    speed: Column
    # In degrees, or NaN if the bearing does not oscillate.
    amplitude: Column
    # The step's weight in the sum of damage. The weights need not add up to 1.
    weight: Column
    # Converts a life in revolutions to other units.
    life_units: LifeUnits
    # The values of the steps of the formula `motion`, which gave the speeds.
    kinematics: Trace
    assumptions: tuple[str, ...]
    # The sign of each speed.
    direction: Column


def fill_gaps(column: Column, value: float) -> Column:
    """Return the column with `value` in place of each NaN."""
    return np.where(np.isnan(column), value, column)


def _is_given_in_every_step(column: Column, what: str) -> bool:
    """Return True if every step has a value, and False if none has. Else raise InputError."""
    gaps = np.isnan(column)
    if gaps.any() and not gaps.all():
        raise InputError(
            f"step {gaps.argmax() + 1:,} of the duty cycle has no {what}; give it one, or give "
            "one for all"
        )
    return not gaps.any()


def _speeds(application: Application, duty: Duty) -> tuple[Column, set[str]]:
    """Return each step's speed as it is given, and the forms (see `speed_form`) that they have."""
    if not (application.speed and np.isnan(duty.speed).any()):
        return duty.speed, set(duty.speed_forms)
    speed, form = speed_form(application.speed)
    forms = set(duty.speed_forms)
    if speed:  # a speed of zero suits any form
        forms.add(form)
    return fill_gaps(duty.speed, speed), forms


def _speed_step(forms: set[str], swings: bool, has_wheel: bool) -> str | None:
    """Return the step of the formula `motion` that gives rpm, or None if the speeds are in rpm.

    Raise InputError if the forms of the speeds do not suit each other, the amplitude or the wheel.
    """
    if swings and forms - {"cpm", "Hz"}:
        raise InputError(
            f"with an amplitude the speed counts oscillations, and this one is in "
            f'{join_words(sorted(forms - {"cpm", "Hz"}))}; give it like "30 cpm" or "0.5 Hz"'
        )
    if "cpm" in forms and not swings:
        raise InputError('a speed in cpm needs the amplitude; add one, like --amplitude "20 deg"')
    if "km/h" in forms and len(forms) > 1:
        raise InputError("some speeds are of travel and some of rotation; give all in one way")
    if "km/h" in forms and not has_wheel:
        raise InputError(f"a speed of travel {_NO_WHEEL}")
    if swings:
        return "n_swing"
    return "n_wheel" if "km/h" in forms else None


def motion_of(application: Application, duty: Duty) -> Motion:
    """Return the motion in each step of a duty.

    A step's weight is its revolutions. With no speed, or at rest, it is the step's length. For an
    oscillation with times and no speed, it is the time multiplied by the amplitude.
    """
    given_speed, forms = _speeds(application, duty)
    default_amplitude, wheel = application.amplitude, application.wheel_diameter
    amplitude = fill_gaps(
        duty.amplitude, default_amplitude.to("deg") if default_amplitude else math.nan
    )
    has_speed, swings = (
        _is_given_in_every_step(given_speed, "speed"),
        _is_given_in_every_step(amplitude, "amplitude"),
    )
    if swings and wheel:
        raise InputError("a wheel turns, and an amplitude is for a bearing that swings; keep one")
    step = _speed_step(forms, swings, wheel is not None)
    values = {"f": abs(given_speed), "v": abs(given_speed), "theta": amplitude}
    values["D"] = scalar(wheel.to("mm") if wheel else math.nan)
    kinematics = trace_of(program_for(MOTION, None), values)
    speed = kinematics[step] if step else abs(given_speed)
    turns, minutes = _revolutions_and_minutes(duty, speed, kinematics)
    is_timed = duty.time_unit in ("", "h")
    with np.errstate(all="ignore"):
        mean_speed = float(turns.sum() / minutes.sum())
        weight = turns if turns.sum() > 0 else duty.time
        if not has_speed and is_timed and swings and amplitude.any():
            weight = duty.time * amplitude
        moving = (weight > 0) & (amplitude > 0)
        # The mean revolutions in one oscillation: all the revolutions over all the oscillations.
        swing = weight[moving].sum() / (weight / kinematics["swing"])[moving].sum()
    life_units = LifeUnits(
        n=mean_speed,
        swing=float(swing),
        turn=float(kinematics["turn"]),
        use=application.hours_per_year or math.nan,
        run=float(turns.sum()) if duty.time_unit else math.nan,
    )
    assumptions = []
    if (given_speed < 0).any():
        assumptions.append("a speed counts by its size, whichever way the bearing turns")
    if not has_speed and len(speed) > 1 and is_timed:
        assumptions.append("no speed is given, so it is taken to be the same in every step")
    if duty.time_unit == "cycle" and not swings:
        assumptions.append("with no amplitude, a cycle is taken as one revolution")
    if swings and math.isfinite(swing):
        assumptions.append(
            f"an oscillation travels four times its amplitude, {format_number(swing)} of a "
            "revolution, and does the damage of that part of one (Harris); the speed is the "
            "mean one"
        )
    return Motion(
        speed=speed,
        amplitude=amplitude,
        weight=weight,
        life_units=life_units,
        kinematics=kinematics,
        assumptions=tuple(assumptions),
        direction=np.sign(given_speed),
    )


def _revolutions_and_minutes(duty: Duty, speed: Column, kinematics: Trace) -> tuple[Column, Column]:
    """Return each step's revolutions and minutes; if the times are shares, only in proportion."""
    if duty.time_unit in ("", "h"):
        return 60 * duty.time * speed, 60 * duty.time
    turns = duty.time
    if duty.time_unit == "cycle":
        turns = duty.time * fill_gaps(kinematics["swing"], 1)
    elif duty.time_unit == "km":
        turns = duty.time / kinematics["turn"]
        if np.isnan(turns).any():
            raise InputError(f"a duty cycle of distances {_NO_WHEEL}")
    stuck = (turns > 0) & (speed == 0)
    if stuck.any():
        raise InputError(
            f"step {stuck.argmax() + 1:,} of the duty cycle has revolutions and a speed of zero; "
            "mend one"
        )
    with np.errstate(all="ignore"):
        return turns, np.where(turns > 0, turns / speed, 0)
