"""The lives of one endurance test."""

import os
from fractions import Fraction
from pathlib import Path

import numpy as np
from attrs import evolve

from bearingrate._endurance.calculation.weibull import (
    Lives,
    Rig,
    WeibullFit,
    demonstrate,
    fit_lives,
    load_exponent,
    with_sudden_deaths,
)
from bearingrate._endurance.readers.lives import Endurance, agree, read_life_unit, read_lives
from bearingrate._kernel.engine.conversion import BaseTerms
from bearingrate._kernel.engine.dispersion import DEFAULT_DISPERSION
from bearingrate._kernel.model.basis import Basis, exponent_text, read_base
from bearingrate._kernel.model.bearing import optional_exponent
from bearingrate._kernel.model.bearing_types import read_type, usual_exponent
from bearingrate._kernel.model.life_law import life_ratio
from bearingrate._kernel.quantities import notices, units
from bearingrate._kernel.quantities.errors import Faults, InputError, at, join_words
from bearingrate._kernel.quantities.numbers import format_number, read_share
from bearingrate._kernel.quantities.quantity import Quantity, read_positive
from bearingrate._run.dispersion import read_dispersion
from bearingrate._run.plugins import installed_registry
from bearingrate._run.specs import FilePath
from bearingrate._run.warnings import with_warnings


@with_warnings
def weibull(
    file: FilePath,
    *,
    life_unit: str | None = None,
    confidence: float | str = 0.9,
    slope: float | None = None,
    sudden_death: int | None = None,
    type: str | None = None,
    load: Quantity | str | None = None,
    speed: Quantity | str | None = None,
    claimed: Quantity | str | None = None,
    basis: Basis | str | None = None,
    exponent: Fraction | float | str | None = None,
    target_life: Quantity | str | None = None,
    unit: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> WeibullFit:
    """Fit the lives in a sheet with the columns `life`, and if wanted `status` and `count`.

    With the test's `load` and `speed`, give the rating on `basis` that it demonstrates, against the
    `claimed` one. With a `target_life`, give the load to test at. `slope` fixes the shape.
    The basis is ISO's unless it is given. The load and the speed may be columns of the sheet.
    Lives at several loads are moved to `load`, or else to the first. With `sudden_death`, each row
    is the first to end in a group of so many.
    """
    faults, given = Faults(), dict[str, Quantity | None]()
    for name, value in {"load": load, "claimed": claimed, "speed": speed}.items():
        with faults.at(name):
            kind = units.SPEED if name == "speed" else units.FORCE
            given[name] = None if value is None else read_positive(value, kind)
    with faults.at("target life"):
        target = None if target_life is None else Quantity.parse(target_life).positive()
        if target and not read_life_unit(target.unit):
            raise InputError('it has no unit; write it like "50 h"')
    with faults.at("confidence"):
        level = read_share(confidence, at_least=0.5)
    if slope is not None and not 0.1 <= slope <= 20:
        faults.add("give a Weibull slope from 0.1 to 20", "slope")
    if (given.get("load") or target) and not type:
        faults.add("a rating needs the bearing's type; add one, like --type deep-groove-ball")
    faults.raise_any()
    test = read_lives(Path(file), life_unit, sheet=sheet, decimal=decimal, encoding=encoding)
    with at(os.fspath(file)):
        common = (given["load"] or test.loads[0]) if test.loads else None
        given |= _test_conditions(
            test._replace(load=common or test.load), given, bool(type), target
        )
        lives, sizes = _lives(test, sudden_death)
        power = optional_exponent(exponent) or (usual_exponent(read_type(type)) if type else None)
        if common and not power:
            raise InputError(
                "tests at two loads cannot be fitted as one without a load-life exponent; add "
                "--type or --exponent"
            )
    if common and power:
        fit = _at_one_load(lives, sizes, test.loads, common, power, level, slope)
    else:
        fit = fit_lives(with_sudden_deaths(lives, sizes), level, slope)
    if not (given["load"] or target):
        idle = {
            "claimed": claimed,
            "type": None if common and not exponent else type,
            "basis": basis,
            "exponent": None if common else exponent,
            "unit": unit,
        }
        for name, option in idle.items():
            if option is not None:
                notices.warn_unused(f"--{name}", "there is no --load to work out a rating from")
    force = given["load"] or given["claimed"]
    if not (type and (force or target)):
        return fit
    unit = units.require(unit or (force.unit if force else "N"), units.FORCE)
    terms = BaseTerms(
        read_base(basis or "iso"), read_dispersion(DEFAULT_DISPERSION, installed_registry())
    )
    rig = Rig(read_type(type), terms, unit, optional_exponent(exponent), target=target, **given)
    return demonstrate(fit, rig)


def _test_conditions(
    test: Endurance, given: dict[str, Quantity | None], has_type: bool, target: Quantity | None
) -> dict[str, Quantity | None]:
    """The test's load and speed, from the options or else from the sheet."""
    for name, stated in (("load", test.load), ("speed", test.speed)):
        if stated and (option := given[name]) and not agree(option, stated):
            raise InputError(f"its {name} is {stated}, and --{name} is {option}; mend one")
    load, speed = given["load"], given["speed"] or test.speed
    in_hours = units.kind_of(test.unit) is units.TIME
    if test.load and not load:
        needs = {"--type": has_type, "--life-unit": test.unit, "--speed": speed or not in_hours}
        if lacking := [option for option, met in needs.items() if not met]:
            if not test.loads:
                what = f"the sheet's load of {test.load}"
                notices.warn_unused(what, f"a rating needs {join_words(lacking)}")
        else:
            load = test.load
    needs_speed = (load and in_hours) or (target and units.kind_of(target.unit) is units.TIME)
    if speed and not needs_speed:
        what = "--speed" if given["speed"] else f"the sheet's speed of {speed}"
        notices.warn_unused(what, "no rating or test load is worked out from a life in hours")
    return {"load": load, "speed": speed}


def _lives(test: Endurance, sudden_death: int | None) -> tuple[Lives, list[int]]:
    """The lives as they are listed, and the size of each one's group."""
    if sudden_death is not None and (test.sizes or not 1 <= sudden_death <= 10_000):
        raise InputError("give a sudden-death group's size once, as a count of its bearings")
    sizes = test.sizes or [sudden_death or 1] * len(test.life)
    return Lives(test.life, test.failed, test.counts, test.unit), sizes


def _at_one_load(
    lives: Lives,
    sizes: list[int],
    loads: list[Quantity],
    load: Quantity,
    power: Fraction,
    level: float,
    slope: float | None,
) -> WeibullFit:
    """The fit of lives at several loads, once each is moved to one by the load-life law."""
    ratios = np.array([each.to(load.unit) / load.value for each in loads])
    moved = lives._replace(life=lives.life * life_ratio(ratios, float(power)))
    fit = fit_lives(with_sudden_deaths(moved, sizes), level, slope)
    all_ratios = with_sudden_deaths(lives._replace(life=ratios), sizes).life
    own, (low, high) = load_exponent(with_sudden_deaths(lives, sizes), all_ratios, level, slope)
    if own and not (low or 0) <= power <= (high or np.inf):
        notices.warn_of_doubt(
            f"the lives follow a load-life exponent of {format_number(own, 3)}, and not "
            f"{exponent_text(power)}; --exponent sets it"
        )
    said = f"the lives are moved to {load} by the load-life exponent {exponent_text(power)}"
    return evolve(
        fit,
        load=load,
        load_exponent=own,
        bounds={**fit.bounds, "load_exponent": (low, high)},
        assumptions=(said, *fit.assumptions),
    )
