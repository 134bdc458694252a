"""How a bearing moves in each step of its duty: how fast it turns, and how far."""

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
from .pace import LifeUnits

_NO_WHEEL = 'needs the wheel; add one, like --wheel-diameter "600 mm"'


class Motion(NamedTuple):
    """For each step, its `speed` in rpm, its `amplitude` and its `weight` in the sum of damage.

    `kinematics` is the run of `motion` that gave the speeds, and `direction` has their signs.
    """

    speed: Column
    amplitude: Column
    weight: Column
    pace: LifeUnits
    kinematics: Trace
    said: tuple[str, ...]
    direction: Column


def filled(column: Column, value: float) -> Column:
    return np.where(np.isnan(column), value, column)


def _in_all_or_none(column: Column, what: str) -> bool:
    if (gaps := np.isnan(column)).any() and not gaps.all():
        raise InputError(
            f"step {gaps.argmax() + 1:,} of the duty cycle has no {what}; give it one, or give "
            "one for all"
        )
    return not gaps.any()


def _speeds(application: Application, duty: Duty) -> tuple[Column, set[str]]:
    """As they are given, with the forms that they are in."""
    if not (application.speed and np.isnan(duty.speed).any()):
        return duty.speed, set(duty.speed_forms)
    speed, form = speed_form(application.speed)
    return filled(duty.speed, speed), {*duty.speed_forms, *([form] if speed else [])}


def _step_for(forms: set[str], swings: bool, has_wheel: bool) -> str | None:
    """The step of `motion` that gives the speed in rpm, unless it is that already."""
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
    return "n_swing" if swings else "n_wheel" if "km/h" in forms else None


def motion_of(application: Application, duty: Duty) -> Motion:
    """With no speed, or at rest, the steps weigh by their lengths."""
    given, forms = _speeds(application, duty)
    own, wheel = application.amplitude, application.wheel_diameter
    amplitude = filled(duty.amplitude, own.to("deg") if own else math.nan)
    has_speed, swings = _in_all_or_none(given, "speed"), _in_all_or_none(amplitude, "amplitude")
    if swings and wheel:
        raise InputError("a wheel turns, and an amplitude is for a bearing that swings; keep one")
    step = _step_for(forms, swings, wheel is not None)
    values = {"f": abs(given), "v": abs(given), "theta": amplitude}
    values["D"] = scalar(wheel.to("mm") if wheel else math.nan)
    kinematics = trace_of(program_for(MOTION, None), values)
    speed = kinematics[step] if step else abs(given)
    turns, minutes = _lengths(duty, speed, kinematics)
    with np.errstate(all="ignore"):
        mean = float(turns.sum() / minutes.sum())
        weight = turns if turns.sum() > 0 else duty.time
        if not (has_speed or duty.time_unit not in ("", "h")) and swings and amplitude.any():
            weight = duty.time * amplitude
        moving = (weight > 0) & (amplitude > 0)
        swing = weight[moving].sum() / (weight / kinematics["swing"])[moving].sum()
    pace = LifeUnits(
        n=mean,
        swing=float(swing),
        turn=float(kinematics["turn"]),
        use=application.hours_per_year or math.nan,
        run=float(turns.sum()) if duty.time_unit else math.nan,
    )
    said = []
    if (given < 0).any():
        said.append("a speed counts by its size, whichever way the bearing turns")
    if not has_speed and len(speed) > 1 and duty.time_unit in ("", "h"):
        said.append("no speed is given, so it is taken to be the same in every step")
    if duty.time_unit == "cycle" and not swings:
        said.append("with no amplitude, a cycle is taken as one revolution")
    if swings and math.isfinite(swing):
        said.append(
            f"an oscillation travels four times its amplitude, {format_number(swing)} of a revolution, "
            "and does the damage of that part of one (Harris); the speed is the mean one"
        )
    return Motion(speed, amplitude, weight, pace, kinematics, tuple(said), np.sign(given))


def _lengths(duty: Duty, speed: Column, kinematics: Trace) -> tuple[Column, Column]:
    """Each step's revolutions and minutes; or, if the times are shares, figures in proportion."""
    if duty.time_unit in ("", "h"):
        return 60 * duty.time * speed, 60 * duty.time
    turns = duty.time
    if duty.time_unit == "cycle":
        turns = duty.time * filled(kinematics["swing"], 1)
    elif duty.time_unit == "km":
        turns = duty.time / kinematics["turn"]
        if np.isnan(turns).any():
            raise InputError(f"a duty cycle of distances {_NO_WHEEL}")
    if (stuck := (turns > 0) & (speed == 0)).any():
        raise InputError(
            f"step {stuck.argmax() + 1:,} of the duty cycle has revolutions and a speed of zero; "
            "mend one"
        )
    with np.errstate(all="ignore"):
        return turns, np.where(turns > 0, turns / speed, 0)
