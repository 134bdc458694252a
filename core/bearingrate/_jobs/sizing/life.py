"""The life of one bearing under its loads."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from attrs import evolve, field, frozen

from ..._engine.batch import Batch
from ..._engine.conversion import Terms
from ..._engine.flags import Flag
from ..._engine.numeric import Column
from ..._engine.rating import catalogue_result
from ..._engine.result import Result
from ..._engine.trace import Trace
from ..._mechanics import life as formulas
from ..._mechanics.loads import EQUIVALENT_LOAD, STATIC_LOAD
from ..._model.application import Application
from ..._model.basis import ISO, exponent_text
from ..._model.bearing_types import element_name, usual_exponent
from ..._quantities.errors import InputError, listed, unknown
from ..._quantities.numbers import exactly, figures
from ..._quantities.quantity import Quantity
from ..._rules.dispersion import RELIABILITY
from ..._rules.method import CATALOGUE, Method
from ..compare import Setup
from .loading import Loads
from .worksheet import Subject, Worksheet, number

_LIVES_SEARCHED = (1e3, 1e15)


@frozen(kw_only=True)
class Life:
    """Forces are in the report's unit, and viscosities in mm^2/s. What cannot be found is None.

    `rating` is for a million revolutions at L10. Under a duty cycle the loads are the greatest, and
    `equivalent_load` and `speed` are the means. `reason` says why there is no life.
    """

    bearing: str
    method: str
    support: str | None = None
    radial: float | None = None
    axial: float | None = None
    speed: float | None = None
    rating: float | None = None
    exponent: float | None = None
    e: float | None = None
    x: float | None = None
    y: float | None = None
    equivalent_load: float | None = None
    static_load: float | None = None
    static_safety: float | None = None
    l10_revolutions: float | None = None
    l10_hours: float | None = None
    speed_factor: float | None = None
    life_factor: float | None = None
    a1: float = 1.0
    viscosity: float | None = None
    required_viscosity: float | None = None
    viscosity_ratio: float | None = None
    a_iso: float | None = None
    modified_revolutions: float | None = None
    modified_hours: float | None = None
    running_clearance: Quantity | None = None
    flags: tuple[Flag, ...] = ()
    assumptions: tuple[str, ...] = field(default=(), repr=False)
    reason: str = ""


class Surroundings:
    """What is the same for every bearing of an application: its oil, heat and reliability."""

    def __init__(self, application: Application, setup: Setup, sheet: Worksheet) -> None:
        self.application, self.setup = application, setup
        self.a1 = self._reliability(application.reliability, sheet)
        hot, points = application.temperature, application.viscosity
        if hot is not None:
            sheet.checked(sheet.run(formulas.TEMPERATURE, T=hot, material=application.material))
            sheet.assumptions.append(
                f"the temperature of {figures(hot)} degC is checked against the limits of "
                f"{application.material or '52100 steel'}, and does not lower the rating"
            )
        self.viscosity = points[0][0] if points else None
        if len(points) == 2:
            if hot is None:
                raise InputError(
                    'two viscosities need the running temperature; add --temperature "70 degC"'
                )
            (nu_a, t_a), (nu_b, t_b) = points
            oil = sheet.exact(formulas.VISCOSITY, nu_a=nu_a, T_a=t_a, nu_b=nu_b, T_b=t_b, T=hot)
            if not (viscosity := number(oil["nu"])) or viscosity <= 0:
                raise InputError("no viscosity follows from these two points; check them")
            self.viscosity = viscosity
        level = application.contamination
        if (level is None) == bool(points):
            raise InputError(
                "a_ISO needs both --viscosity and --contamination, like 0.5 or normal-cleanliness"
            )
        if isinstance(level, str) and level not in formulas.CLEANLINESS:
            raise InputError(unknown("contamination level", level, formulas.CLEANLINESS))

    def _reliability(self, share: float, sheet: Worksheet) -> float:
        dispersion, statistic = self.setup.terms.dispersion, f"L{exactly(round(100 - share, 9))}"
        if statistic == "L10":
            return 1.0
        a1 = dispersion.over_l10(statistic)
        if share > 90 and dispersion.name in ("conventional", "iso-1990"):
            sheet.checked(sheet.run(RELIABILITY, S=share))
            sheet.assumptions.append(
                f"a1 = {figures(a1)} ({dispersion.name} dispersion) is rounded to two figures, as "
                "in ISO 281"
            )
            return float(f"{a1:.2g}")
        sheet.assumptions.append(dispersion.assumption(statistic, "L10"))
        return a1

    def contamination(self, pitch_diameter: float, sheet: Worksheet) -> float:
        level = self.application.contamination
        if not isinstance(level, str):
            return level or 0
        factor = formulas.CLEANLINESS[level][bool(pitch_diameter >= 100)]
        sheet.assumptions.append(f"e_C is {factor}, the low end of the range for {level}")
        return factor


def _require(trace: Trace, step: str, what: str) -> Column:
    unknown_rows = np.isnan(trace[step])
    if unknown_rows.any():
        lacks = trace.missing(trace.program.lines[step].needs, int(np.argmax(unknown_rows)), "")
        options = [f"{name} (in the spec, or life's --{name.replace('_', '-')})" for name in lacks]
        raise InputError(f"{what} needs {listed(options)}" if lacks else f"{what} has no value")
    return trace[step]


def _rating(
    subject: Subject, method: Method | None, setup: Setup, load: float, speed: float | None
) -> tuple[float, Fraction, Result]:
    """The rating in N on the ISO basis, the exponent, and the result behind them."""
    bearing = subject.bearing
    base = ISO.at_speed(Quantity(speed, "rpm") if speed else None)
    if method and (method.static or bearing.type not in method.types):
        raise InputError(f"{method.id} gives no dynamic rating for a {bearing.type} bearing")

    def rated(revolutions: float) -> Result:
        terms: Terms = evolve(setup.terms, base=evolve(base, life=Quantity(revolutions, "rev")))
        if method:
            result = evolve(setup, terms=terms, unit="N").run(method, Batch.of([bearing])).result(0)
        else:
            result = catalogue_result(bearing, terms, "N")
        if result.value is None:
            mend = (
                "; give its life with --assume-basis"
                if result.native and not result.missing
                else ""
            )
            raise InputError(f"{result.method} {result.reason.partition(', so')[0]}{mend}")
        return result

    declared = bearing.rating.exponent if bearing.rating else None
    if method:
        declared = setup.run(method, Batch.of([bearing])).exponent
    exponent = declared or usual_exponent(bearing.type)
    if not (method and method.basis.kind == "any" and load):
        result = rated(1e6)
        return result.value or 0, exponent, result
    # The method has a life law of its own, so find the life at which it gives this load.
    from scipy.optimize import brentq

    def excess(log_life: float) -> float:
        return (rated(math.exp(log_life)).value or 0) - load

    shortest, longest = map(math.log, _LIVES_SEARCHED)
    if not excess(longest) < 0 < excess(shortest):
        end = (
            "below its fatigue limit, so no life ends"
            if excess(longest) >= 0
            else "too high for any life"
        )
        raise InputError(f"by {method.id} this load is {end}")
    life = math.exp(brentq(excess, shortest, longest))
    return load * (life / 1e6) ** float(1 / exponent), exponent, rated(life)


def life_of(
    subject: Subject, loads: Loads, method: Method | None, around: Surroundings, sheet: Worksheet
) -> Life:
    """Raises `InputError` if the bearing lacks what its life needs."""
    bearing, cycle = subject.bearing, len(loads.time) > 1
    steps = np.arange(1, len(loads.time) + 1) if cycle else None
    forces = {"F_r": loads.radial, "F_a": loads.axial}
    dynamic = sheet.checked(
        sheet.run(EQUIVALENT_LOAD, rotating=around.application.rotating, **forces), steps
    )
    load = _require(dynamic, "P", "the equivalent load")
    sheet.estimates("contact_angle", "static_rating", "factor_rows")
    if loads.axial.any():
        sheet.estimates("x_factor", "y_factor", "y0_factor")
        _note_special_factors(subject, sheet)
    if "entry" in dynamic.program.lines and loads.axial.any() and not bearing.filling_slot:
        _note_usual_f0(dynamic, sheet)
    static = sheet.checked(sheet.run(STATIC_LOAD, **forces), steps)
    turning = (loads.speed != 0) * loads.time > 0
    counted_speed = np.nan_to_num(loads.speed, nan=1) if turning.any() else np.ones(len(load))

    def means(exponent: Fraction, a: Any = None) -> Trace:
        return Worksheet("N").run(
            formulas.DUTY_CYCLE, P=load, n=counted_speed, t=loads.time, p=float(exponent), a=a
        )

    first = means(usual_exponent(bearing.type))
    speed = number(first["n_m"]) if turning.any() and not np.isnan(loads.speed).any() else None
    rating, exponent, result = _rating(
        subject, method, around.setup, number(first["P_m"]) or 0, speed
    )
    mean_load = number(means(exponent)["P_m"]) or 0.0
    sheet.flags += result.flags
    sheet.assumptions += result.assumptions
    usual = f", the usual one for {element_name(bearing.type)}s" * (
        exponent == usual_exponent(bearing.type)
    )
    sheet.assumptions.append(f"the load-life exponent is {exponent_text(exponent)}{usual}")
    if cycle:
        sheet.formulas.append(formulas.DUTY_CYCLE)
        sheet.assumptions += ["the method is evaluated at the cycle's mean speed and load"] * bool(
            method
        )
    sheet.checked(sheet.run(formulas.RATING_LIFE, C=rating, P=load), steps)
    basic = sheet.run(formulas.RATING_LIFE, C=rating, P=mean_load, p=float(exponent), n=speed)
    if not mean_load:
        sheet.flag(
            "no-load", "The bearing turns under no load that counts, so fatigue sets no life"
        )
    total = around.application.duty.share_total if around.application.duty else None
    if total is not None and abs(total - 100) > 1:
        sheet.flag(
            "duty-shares",
            f"The shares of the duty cycle total {figures(total)} %, and are scaled to 100 %",
        )
    if not turning.any():
        sheet.flag("no-speed", "At rest there is no life in hours; judge by the static safety")

    running = np.where(turning & (load > 0), loads.speed, np.nan)
    needed = Worksheet("N", subject).run(formulas.REQUIRED_VISCOSITY, n=running)["nu_1"]
    a_iso = None
    if around.viscosity and mean_load and turning.any():
        factors = _modification(around, sheet, load, running, steps)
        a_iso = number(means(exponent, factors)["a_m"])
    most_needed = None if np.isnan(needed).all() else float(np.nanmax(needed))
    sheet.estimates(*["pitch_diameter"] * bool(most_needed))
    modification = around.a1 * (a_iso or 1)
    return Life(
        bearing=bearing.id,
        method=method.id if method else CATALOGUE,
        radial=sheet.force(loads.radial.max()),
        axial=sheet.force(loads.axial.max()),
        speed=speed,
        rating=sheet.force(rating),
        exponent=float(exponent),
        e=number(dynamic["e"]) if loads.axial.any() and not cycle else None,
        x=None if cycle else number(dynamic["X"]),
        y=None if cycle else number(dynamic["Y"]),
        equivalent_load=sheet.force(mean_load),
        static_load=sheet.force(np.max(static["P_0"])),
        static_safety=number(np.min(static["s_0"])),
        l10_revolutions=number(basic["L10"]),
        l10_hours=number(basic["L10h"]),
        speed_factor=number(basic["f_n"]),
        life_factor=number(basic["f_h"]),
        a1=around.a1,
        viscosity=around.viscosity,
        required_viscosity=most_needed,
        viscosity_ratio=around.viscosity / most_needed
        if around.viscosity and most_needed
        else None,
        a_iso=a_iso,
        modified_revolutions=number(modification * basic["L10"]),
        modified_hours=number(modification * basic["L10h"]),
    )


def _note_special_factors(subject: Subject, sheet: Worksheet) -> None:
    bearing = subject.bearing
    if bearing.type == "deep-groove-ball" and bearing.filling_slot and not bearing.y_factor:
        sheet.assumptions.append("with a filling slot P = Fr + Fa, as SKF gives it")
    if bearing.type == "four-point-ball":
        sheet.assumptions.append("four-point contact takes the X, Y and Y0 of two rows")
    flat = not np.isnan(subject.value("contact_angle"))
    if bearing.type == "thrust-roller" and bearing.roller_shape == "spherical" and not flat:
        sheet.assumptions.append("X is 1.2 unless it is given, and X0 is 2.25 X, as makers have it")


def _note_usual_f0(dynamic: Trace, sheet: Worksheet) -> None:
    """Say so where the table is entered without the bearing's own f0 or balls."""
    known = [~np.isnan(dynamic[name]).all() for name in ("f0", "stress", "Y_own")]
    steep = "alpha" in dynamic.program.inputs and dynamic["alpha"] >= 20
    if known == [False, True, False] and not steep:
        sheet.assumptions.append(
            "f0 is not given, so the table of X and Y is read at Fa / (Z Dw^2)"
        )
    if not (any(known) or steep):
        usual = figures(float(dynamic["f0_usual"]))
        sheet.assumptions.append(
            f"f0 is not given, and is taken as {usual}, as in the older table by Fa / C0"
        )


def _modification(
    around: Surroundings, sheet: Worksheet, load: Column, speed: Column, steps: Column | None
) -> Column:
    """a_ISO for each step; 1 in those that do no damage."""
    active = (load > 0) & (np.isnan(speed).all() | ~np.isnan(speed))
    oil = sheet.run(formulas.REQUIRED_VISCOSITY, n=speed[active])
    ratio = (around.viscosity or 0) / _require(oil, "nu_1", "a_ISO")
    clean = around.contamination(float(oil["D_pw"]), sheet)
    run = sheet.run(formulas.MODIFIED_LIFE, P=load[active], kappa=ratio, e_C=clean)
    factors = np.ones(len(load))
    factors[active] = _require(run, "a_ISO", "a_ISO, without --fatigue-limit,")
    sheet.checked(run, None if steps is None else steps[active])
    if np.isnan(run["C_u_own"]):
        estimate = f"{figures(sheet.force(run['C_u']) or 0)} {sheet.unit}"
        sheet.assumptions.append(
            f"the fatigue limit is estimated from the static rating, as {estimate}"
        )
    return factors


def finished(life: Life, sheets: Sequence[Worksheet]) -> Life:
    flags = dict.fromkeys(flag for sheet in sheets for flag in sheet.flags)
    said = dict.fromkeys(text for sheet in sheets for text in sheet.assumptions)
    return evolve(life, flags=tuple(flags), assumptions=tuple(said))
