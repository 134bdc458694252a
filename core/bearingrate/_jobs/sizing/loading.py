"""The loads on each bearing of an application, for each step of its duty."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._engine.numeric import Column
from ..._engine.trace import Trace
from ..._mechanics import shaft
from ..._mechanics.loads import EQUIVALENT_LOAD
from ..._model.application import Application, Duty, Gear, Support
from ..._quantities.errors import InputError, at, listed
from ..._quantities.numbers import figures
from ..._quantities.quantity import Quantity
from .worksheet import Subject, Worksheet

_OPPOSED = {"forward", "backward"}
_INDUCING = ("tapered-roller", "angular-contact-ball")


class Loads(NamedTuple):
    """Columns with a row for each step, in N and rpm. A speed that is not given is NaN."""

    radial: Column
    axial: Column
    speed: Column
    time: Column


def _newtons(force: Quantity | None) -> float:
    return force.to("N") if force else 0.0


def _filled(column: Column, value: float) -> Column:
    return np.where(np.isnan(column), value, column)


def _steps(application: Application) -> Duty:
    """The duty with the application's own values filled in; one step if there is no cycle."""
    one, unknown = np.ones(1), np.full(1, np.nan)
    duty = application.duty or Duty(one, unknown, unknown, unknown, one)
    speed = _filled(duty.speed, application.speed.to("rpm") if application.speed else np.nan)
    if application.duty and np.isnan(speed).any():
        raise InputError("a step of the duty cycle has no speed; give it one, or give one for all")
    return duty._replace(speed=speed, axial=_filled(duty.axial, _newtons(application.axial)))


def on_one_bearing(application: Application) -> Loads:
    if application.loads or application.gears or application.preload:
        raise InputError(
            "a shaft's loads, gears and preload need its bearings; add two [[support]]"
        )
    duty = _steps(application)
    given = (
        application.duty and not np.isnan([application.duty.radial, application.duty.axial]).all()
    )
    if not (application.radial or application.axial or given):
        raise InputError('there is no load; give one, like --radial "2.5 kN"')
    radial = _filled(duty.radial, _newtons(application.radial))
    return Loads(radial * duty.factor, abs(duty.axial) * duty.factor, duty.speed, duty.time)


def _mesh(gear: Gear, application: Application, sheet: Worksheet) -> dict[str, Any]:
    needs = {"helical": "helix_angle", "bevel": "cone_angle"}.get(gear.kind)
    for key in ("helix_angle", "cone_angle"):
        if (getattr(gear, key) is None) == (key == needs):
            raise InputError(
                f"a {gear.kind} gear has {'a' if key == needs else 'no'} {key}; mend that"
            )
    if needs and not gear.thrust:
        raise InputError(
            'say which way its thrust acts on the shaft: thrust = "forward" or "backward"'
        )
    if len(application.gears) + len(application.loads) > 1 and not gear.role:
        raise InputError('with other loads its direction matters; add role = "driving" or "driven"')
    if not (application.speed and application.speed.value):
        raise InputError("its forces follow from the power and the speed; give the speed")
    angles = {"alpha": gear.pressure_angle, "gamma": gear.helix_angle, "beta": gear.cone_angle}
    forces = sheet.exact(
        shaft.GEAR_FORCES,
        H=gear.power.to("W"),
        n=application.speed.to("rpm"),
        d=gear.pitch_diameter.to("mm"),
        **{name: angle.to("deg") for name, angle in angles.items() if angle},
    )
    shown = [figures(sheet.force(forces[name]) or 0) for name in "PST"]
    sheet.assumptions.append(
        f"the {gear.kind} gear at {gear.position} has a tangential force of {shown[0]}, a "
        f"separating force of {shown[1]} and a thrust of {shown[2]} {sheet.unit}"
    )
    return {
        "r": gear.pitch_diameter.to("mm") / 2,
        "F_r": -forces["S"],
        "F_t": forces["P"] * (-1 if gear.role == "driving" else 1),
        "F_a": forces["T"] * (-1 if gear.thrust == "backward" else 1),
    }


def _forces(
    application: Application, sheet: Worksheet
) -> Iterator[tuple[Quantity, dict[str, Any]]]:
    for load in application.loads:
        forces = {"F_r": load.radial.to("N"), "F_a": load.axial.to("N"), "r": load.radius.to("mm")}
        yield load.position, forces | {"theta": load.angle.to("deg")}
    for number, gear in enumerate(application.gears, start=1):
        with at(f"gear {number}"):
            yield gear.position, _mesh(gear, application, sheet) | {"theta": gear.angle.to("deg")}


def _reactions(application: Application, sheet: Worksheet) -> tuple[list[float], float]:
    """The radial load on each support, and the shaft's own thrust."""
    supports = application.supports
    if not (application.loads or application.gears):
        for support in (support for support in supports if support.radial is None):
            raise InputError(
                f"support {support.name}: give its radial load, or the shaft a [[load]]"
            )
        return [_newtons(support.radial) for support in supports], 0.0
    places = [support.position.to("mm") for support in supports if support.position]
    if len(places) != 2 or len(supports) != 2 or any(support.radial for support in supports):
        raise InputError("a loaded shaft has two supports, each with a position and no radial load")
    totals, thrust = np.zeros(4), 0.0
    for position, forces in _forces(application, sheet):
        run = sheet.exact(
            shaft.SHAFT_LOADS, x=position.to("mm") - places[0], span=places[1] - places[0], **forces
        )
        totals += [run[name] for name in ("A_y", "A_z", "B_y", "B_z")]
        thrust += forces["F_a"]
    return [float(np.hypot(*totals[:2])), float(np.hypot(*totals[2:]))], thrust


def _induces(subject: Subject) -> bool:
    return subject.bearing.type in _INDUCING and bool(subject.value("rows_in_set") == 1)


def _axial_factor(subject: Subject, radial: Column, thrust: Column, name: str) -> Column:
    run = Worksheet("N", subject).run(
        EQUIVALENT_LOAD, F_r=0, F_a=np.maximum(abs(thrust), radial / 2) + 1
    )
    if np.isnan(run["Y"]).any():
        raise InputError(
            f"support {name}: its induced thrust needs y_factor or contact_angle; add one"
        )
    return run["Y"]


def _opposed(
    application: Application,
    pair: list[tuple[Support, Subject, Column]],
    thrust: Column,
    sheet: Worksheet,
) -> tuple[Column, Column]:
    """The axial loads on the support that takes forward thrust, and on the other."""
    forward, backward = np.maximum(thrust, 0), np.maximum(-thrust, 0)
    inducing = [support.name for support, subject, _ in pair if _induces(subject)]
    if inducing:
        # A bearing that induces no thrust is one with no radial load, as far as this goes.
        (r_a, y_a), (r_b, y_b) = (
            (radial, _axial_factor(subject, radial, thrust, support.name))
            if _induces(subject)
            else (0, 1)
            for support, subject, radial in pair
        )
        run = sheet.run(
            shaft.INDUCED_THRUST,
            R_A=r_a,
            R_B=r_b,
            Y_A=y_a,
            Y_B=y_b,
            K=thrust,
            k=application.induced,
        )
        forward, backward = run["T_A"], np.maximum(run["T_B"], 0)
        who = "each bearing" if len(inducing) > 1 else f"the bearing at {inducing[0]}"
        sheet.assumptions.append(f"{who} induces a thrust of {figures(float(run['k']))} Fr / Y")
    if application.preload:
        held: Trace = sheet.exact(
            shaft.PRELOAD, pair[0][1].bearing.type, F_0=application.preload.to("N"), K=thrust
        )
        forward = np.maximum(forward, np.where(thrust >= 0, held["loaded"], held["relieved"]))
        backward = np.maximum(backward, np.where(thrust >= 0, held["relieved"], held["loaded"]))
        sheet.assumptions.append(
            "the preloaded bearings are equally stiff, and carry at least their induced "
            "thrust; one "
            f"lifts off at a thrust of {figures(sheet.force(held['lift_off']) or 0)} {sheet.unit}"
        )
    return forward, backward


def on_supports(
    application: Application, placed: Mapping[str, Subject], sheet: Worksheet
) -> dict[str, Loads]:
    duty, supports = _steps(application), application.supports
    if application.radial or not np.isnan(duty.radial).all():
        raise InputError(
            "with supports, radial loads go on them or on the shaft; a duty step scales them "
            "by its factor"
        )
    radials, own_thrust = _reactions(application, sheet)
    radial = {s.name: load * duty.factor for s, load in zip(supports, radials, strict=True)}
    thrust = (own_thrust + duty.axial) * duty.factor
    axial = {support.name: 0 * thrust for support in supports}
    takers = {
        way: [s for s in supports if s.takes in (way, "both")]
        for way in sorted(_OPPOSED, reverse=True)
    }
    for (way, found), sign in zip(takers.items(), (1, -1), strict=True):
        if len(found) > 1 or (not found and (sign * thrust > 0).any()):
            raise InputError(
                f'one support must take the {way} thrust; give just one takes = "{way}" or "both"'
            )
        for support in found:
            axial[support.name] = axial[support.name] + np.maximum(sign * thrust, 0)
    ends = [found[0] for found in takers.values() if found]
    loose = [name for name, subject in placed.items() if _induces(subject)]
    if {support.takes for support in ends} == _OPPOSED:
        pair = [(support, placed[support.name], radial[support.name]) for support in ends]
        axial[ends[0].name], axial[ends[1].name] = _opposed(application, pair, thrust, sheet)
        loose = [name for name in loose if name not in (ends[0].name, ends[1].name)]
    elif application.preload or (loose and len(supports) == 2):
        raise InputError(
            "preload, and tapered or angular bearings of one row, need an opposed pair; give one "
            'support takes = "forward" and the other takes = "backward"'
        )
    if loose and len(supports) > 1:
        sheet.flag(
            "induced-thrust",
            f"The thrust that is induced at {listed(loose)} is left out, as nothing opposes it",
        )
    return {name: Loads(radial[name], axial[name], duty.speed, duty.time) for name in radial}
