"""The public function `weibull`: fits the lives of one endurance test.

This module checks the options, reads the spreadsheet (`readers/lives.py`), and settles the test's
load and speed from both. `calculation/weibull.py` makes the fit and finds the rating that it
demonstrates, and `views/weibull.py` shows them.
"""

import os
from fractions import Fraction
from pathlib import Path

import numpy as np
from attrs import evolve

from bearingrate._endurance.calculation.weibull import (
    Lives,
    RigConditions,
    WeibullFit,
    fit_lives,
    load_exponent,
    with_demonstration,
    with_sudden_deaths,
)
from bearingrate._endurance.readers.lives import (
    EnduranceSheet,
    nearly_equal,
    read_life_unit,
    read_lives,
)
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
    """Fit a Weibull distribution to the lives of one endurance test.

    The spreadsheet has a column `life`. It may also have `status` (failed or suspended), `count`,
    `group size`, `load` and `speed`.

    - `life_unit` is for the lives that have no unit: "h", "rev" or "Mrev".
    - `confidence` is that of the two-sided bounds.
    - `slope` is the Weibull shape parameter. If it is given, it is used and not fitted.
    - `sudden_death` is the number of bearings in each group of a sudden-death test. A row is then
      the life of the first bearing to fail in its group, at which the others were stopped.
    - With the bearing's `type` and the test's `load`, the result has the rating that the test
      demonstrates. Lives in hours also need the `speed`. If the rows have different loads, their
      lives are converted to `load`, or else to the load of the first row.
    - `claimed` is a rating to compare with the demonstrated one. Both are for the life `basis`,
      which is ISO's by default.
    - `exponent` is the load-life exponent. The default is the usual one for the `type`.
    - With a `target_life`, the result has the test load that would give this L10.
    - `unit` is the unit of force of the results.
    - `sheet` names the worksheet, `decimal` is the decimal mark, and `encoding` is the file's.
    """
    faults = Faults()
    quantities: dict[str, Quantity | None] = {}
    for name, value in {"load": load, "claimed": claimed, "speed": speed}.items():
        with faults.at(name):
            kind = units.SPEED if name == "speed" else units.FORCE
            quantities[name] = None if value is None else read_positive(value, kind)
    with faults.at("target life"):
        target = None if target_life is None else Quantity.parse(target_life).positive()
        if target and not read_life_unit(target.unit):
            raise InputError('it has no unit; write it like "50 h"')
    with faults.at("confidence"):
        confidence_level = read_share(confidence, at_least=0.5)
    if slope is not None and not 0.1 <= slope <= 20:
        faults.add("give a Weibull slope from 0.1 to 20", "slope")
    if (quantities.get("load") or target) and not type:
        faults.add("a rating needs the bearing's type; add one, like --type deep-groove-ball")
    faults.raise_any()

    test = read_lives(Path(file), life_unit, sheet=sheet, decimal=decimal, encoding=encoding)
    with at(os.fspath(file)):
        # If the rows have different loads, all the lives are moved to this one.
        reference_load = (quantities["load"] or test.loads[0]) if test.loads else None
        quantities |= _load_and_speed(
            test._replace(load=reference_load or test.load),
            quantities,
            has_type=bool(type),
            target=target,
        )
        lives, sizes = _lives_and_group_sizes(test, sudden_death)
        life_exponent = optional_exponent(exponent)
        if not life_exponent and type:
            life_exponent = usual_exponent(read_type(type))
        if reference_load and not life_exponent:
            raise InputError(
                "tests at two loads cannot be fitted as one without a load-life exponent; add "
                "--type or --exponent"
            )
    if reference_load and life_exponent:
        fit = _fit_at_one_load(
            lives,
            sizes,
            test.loads,
            reference_load=reference_load,
            exponent=life_exponent,
            confidence=confidence_level,
            slope=slope,
        )
    else:
        fit = fit_lives(with_sudden_deaths(lives, sizes), confidence_level, slope)

    if not (quantities["load"] or target):
        # None stands for an option that was not given, or that was used to move the lives.
        rating_options = {
            "claimed": claimed,
            "type": None if reference_load and not exponent else type,
            "basis": basis,
            "exponent": None if reference_load else exponent,
            "unit": unit,
        }
        for name, option in rating_options.items():
            if option is not None:
                notices.warn_unused(f"--{name}", "there is no --load to work out a rating from")
    force = quantities["load"] or quantities["claimed"]
    if not (type and (force or target)):
        return fit
    unit = units.require(unit or (force.unit if force else "N"), units.FORCE)
    terms = BaseTerms(
        read_base(basis or "iso"), read_dispersion(DEFAULT_DISPERSION, installed_registry())
    )
    rig = RigConditions(
        read_type(type), terms, unit, optional_exponent(exponent), target=target, **quantities
    )
    return with_demonstration(fit, rig)


def _load_and_speed(
    test: EnduranceSheet,
    options: dict[str, Quantity | None],
    has_type: bool,
    target: Quantity | None,
) -> dict[str, Quantity | None]:
    """Return the test's "load" and "speed", from the options or else from the spreadsheet.

    Raise InputError if an option and the spreadsheet disagree. Warn of a load or a speed that
    cannot be used. The spreadsheet's load is not returned if a rating cannot be found from it.
    """
    for name, in_sheet in (("load", test.load), ("speed", test.speed)):
        option = options[name]
        if in_sheet and option and not nearly_equal(option, in_sheet):
            raise InputError(f"its {name} is {in_sheet}, and --{name} is {option}; mend one")
    load, speed = options["load"], options["speed"] or test.speed
    in_hours = units.kind_of(test.unit) is units.TIME
    if test.load and not load:
        needs = {"--type": has_type, "--life-unit": test.unit, "--speed": speed or not in_hours}
        lacking = [name for name, is_met in needs.items() if not is_met]
        if not lacking:
            load = test.load
        elif not test.loads:  # several loads are used in any case, to move the lives
            what = f"the sheet's load of {test.load}"
            notices.warn_unused(what, f"a rating needs {join_words(lacking)}")
    needs_speed = (load and in_hours) or (target and units.kind_of(target.unit) is units.TIME)
    if speed and not needs_speed:
        what = "--speed" if options["speed"] else f"the sheet's speed of {speed}"
        notices.warn_unused(what, "no rating or test load is worked out from a life in hours")
    return {"load": load, "speed": speed}


def _lives_and_group_sizes(
    test: EnduranceSheet, sudden_death: int | None
) -> tuple[Lives, list[int]]:
    """Return the lives as they are listed, and the size of each one's sudden-death group."""
    if sudden_death is not None and (test.sizes or not 1 <= sudden_death <= 10_000):
        raise InputError("give a sudden-death group's size once, as a count of its bearings")
    sizes = test.sizes or [sudden_death or 1] * len(test.life)
    return Lives(test.life, test.failed, test.counts, test.unit), sizes


def _fit_at_one_load(
    lives: Lives,
    sizes: list[int],
    loads: list[Quantity],
    *,
    reference_load: Quantity,
    exponent: Fraction,
    confidence: float,
    slope: float | None,
) -> WeibullFit:
    """Return the fit of lives at several loads, after the load-life law has moved them to one.

    Warn if the lives themselves show a different `exponent`.
    """
    ratios = np.array([load.to(reference_load.unit) / reference_load.value for load in loads])
    moved = lives._replace(life=lives.life * life_ratio(ratios, float(exponent)))
    fit = fit_lives(with_sudden_deaths(moved, sizes), confidence, slope)
    # The added suspensions need their load ratios too, so the ratios are extended in the same way.
    all_ratios = with_sudden_deaths(lives._replace(life=ratios), sizes).life
    all_lives = with_sudden_deaths(lives, sizes)
    fitted_exponent, (low, high) = load_exponent(all_lives, all_ratios, confidence, slope)
    if fitted_exponent and not (low or 0) <= exponent <= (high or np.inf):
        notices.warn_of_doubt(
            f"the lives follow a load-life exponent of {format_number(fitted_exponent, 3)}, "
            f"and not {exponent_text(exponent)}; --exponent sets it"
        )
    assumption = (
        f"the lives are moved to {reference_load} by the load-life exponent "
        f"{exponent_text(exponent)}"
    )
    return evolve(
        fit,
        load=reference_load,
        load_exponent=fitted_exponent,
        bounds={**fit.bounds, "load_exponent": (low, high)},
        assumptions=(assumption, *fit.assumptions),
    )
