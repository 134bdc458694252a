"""An application's duty and surroundings, as the columns that the chain starts from."""

import math

import numpy as np

from ..._engine.column import Column, single
from ..._model.application import Application, Duty
from ..._model.fields import DUTY_FIELDS
from ..._quantities.errors import InputError
from ..._quantities.quantity import Quantity
from .chain import Conditions, collapsed


def newtons(force: Quantity | None) -> float:
    return force.to("N") if force else 0.0


def _filled(column: Column, value: float) -> Column:
    return np.where(np.isnan(column), value, column)


def across(column: Column) -> Column:
    """A column with a value for each step, as one of the chain's."""
    column = collapsed(column)
    return column[None, :] if column.ndim else column


def steps_of(application: Application) -> Duty:
    """The duty with the application's speed and thrust filled in; one step if there is no cycle."""
    one, unknown = np.ones(1), np.full(1, np.nan)
    duty = application.duty or Duty(one, unknown, unknown, unknown, one)
    speed = _filled(duty.speed, application.speed.to("rpm") if application.speed else np.nan)
    if application.duty and np.isnan(speed).any():
        raise InputError("a step of the duty cycle has no speed; give it one, or give one for all")
    return duty._replace(speed=speed, axial=_filled(duty.axial, newtons(application.axial)))


def surroundings(application: Application) -> Conditions:
    """The conditions that are the same in every step."""
    values: dict[str, float | None] = {
        "rotating": DUTY_FIELDS["rotating"].number(application.rotating),
        "reliability": application.reliability,
        "temperature": application.temperature,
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
    given = {name: single(value) for name, value in values.items() if value is not None}
    return Conditions(given, names)


def conditions_of(application: Application, duty: Duty) -> Conditions:
    """All but the radial and axial loads. At rest, or with no speed, steps weigh by their time."""
    turns = duty.time * duty.speed
    speed = float(turns.sum() / duty.time.sum())
    weight = turns if speed > 0 else duty.time
    steady = surroundings(application)
    given = {**steady.given, "speed": across(duty.speed)}
    if application.moment:
        given["moment"] = across(application.moment.to("N*mm") * duty.factor)
    shares = (weight / weight.sum())[None, :] if len(weight) > 1 else single(1)
    return Conditions(given, steady.names, shares, speed if math.isfinite(speed) else math.nan)


def loaded(conditions: Conditions, radial: Column, axial: Column) -> Conditions:
    loads = {"radial": across(radial), "axial": across(axial)}
    return conditions._replace(given={**conditions.given, **loads})


def on_one_bearing(application: Application) -> Conditions:
    if application.loads or application.gears or application.preload:
        raise InputError(
            "a shaft's loads, gears and preload need its bearings; add two [[support]]"
        )
    duty, cycle = steps_of(application), application.duty
    in_steps = cycle and not np.isnan([cycle.radial, cycle.axial]).all()
    if not (application.radial or application.axial or in_steps):
        raise InputError('there is no load; give one, like --radial "2.5 kN"')
    radial = _filled(duty.radial, newtons(application.radial)) * duty.factor
    return loaded(conditions_of(application, duty), radial, abs(duty.axial) * duty.factor)
