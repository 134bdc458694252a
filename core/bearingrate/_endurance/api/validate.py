"""Methods against endurance tests."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from attrs import evolve

from bearingrate._endurance.calculation.groups import (
    Group,
    pitch_estimate_text,
    with_pitch_diameters,
)
from bearingrate._endurance.calculation.validation import Validation, run_validation
from bearingrate._endurance.calculation.weibull import (
    FEW_FAILURES,
    Lives,
    fit_lives,
    with_sudden_deaths,
)
from bearingrate._endurance.readers.endurance_tests import Row, read_tests
from bearingrate._kernel.engine.batch import require_possible
from bearingrate._kernel.engine.dispersion import DEFAULT_DISPERSION
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.bearing_types import read_type
from bearingrate._kernel.model.fields import BEARING_FIELDS
from bearingrate._kernel.quantities import notices, units
from bearingrate._kernel.quantities.errors import (
    InputError,
    at,
    count_text,
    join_words,
    unknown_name_text,
)
from bearingrate._kernel.quantities.quantity import Quantity, read_positive
from bearingrate._run.options import Assignments, MethodChoice, read_setup, with_extras
from bearingrate._run.plugins import Plugins, load_registry
from bearingrate._run.setup import Setup
from bearingrate._run.specs import FilePath
from bearingrate._run.unused import name_unused_plugins, name_unused_setup
from bearingrate._run.warnings import with_warnings


def _of_single_lives(rows: Sequence[Row], said: list[str]) -> Iterator[Group]:
    """Rows of one name are a group, and so are those with none that are alike."""
    groups: dict[object, list[Row]] = {}
    for row in rows:
        alike = evolve(row.bearing, id="any"), row.load, row.speed
        groups.setdefault((row.group, *alike), []).append(row)
    names = [own[0].group for own in groups.values()]
    if len(groups) == len(rows) > 1 and all(names):
        raise InputError("each life has a name of its own; name the groups, or head it 'specimen'")
    few = 0
    for first, *others in groups.values():
        own, name = (first, *others), first.group or f"the group of row {first.number}"
        if first.group and names.count(first.group) > 1:
            raise InputError(
                f"the rows of {name} differ in load, speed or bearing; name each group"
            )
        columns = zip(*((r.lives["life"], r.failed, r.counted) for r in own), strict=True)
        life, failed, count = map(np.array, columns)
        lives = Lives(life, failed, count, "rev")
        fit = lives.count[lives.failed].sum() > 1 and fit_lives(
            with_sudden_deaths(lives, [row.group_size for row in own]), 0.9, None
        )
        if not (fit and fit.l10):
            notices.warn_of_doubt(f"{name} is left out, as it has fewer than two failures")
            continue
        few += fit.failures < FEW_FAILURES
        said += (f"in {name}, {text}" for text in fit.assumptions)
        yield Group(evolve(first.bearing, id=name), first.load, fit.l10, fit.failures, first.speed)
    said.append(
        "each group's L10 is that of a Weibull fit, and its weight is its count of failures"
    )
    if few:
        notices.warn_of_doubt(
            f"{count_text(few, 'group')} of under ten failures: their L10 tends to be too long"
        )


def _of_groups(rows: Sequence[Row], setup: Setup, said: list[str]) -> Iterator[Group]:
    model, names = setup.terms.dispersion, [row.group for row in rows]
    if any("l10" not in row.lives for row in rows):
        said.append(f"where a group has no L10, {model.assumption('L50', 'L10')}")
    if any(len(row.lives) > 1 for row in rows):
        said.append("where a group has both, its L10 is used, and not its L50")
    for row in rows:
        l10 = row.lives.get("l10") or row.lives["l50"] / model.over_l10("L50")
        name = row.group if names.count(row.group) == 1 else f"{row.group} {row.bearing.id}"
        bearing = evolve(row.bearing, id=name.strip() or row.bearing.id)
        yield Group(bearing, row.load, l10, row.counted, row.speed)


def _filled(fill: Assignments, said: list[str]) -> dict[str, object]:
    found = {}
    for name, value in fill.items():
        with at(f"fill {name}"):
            if name not in BEARING_FIELDS:
                raise InputError(unknown_name_text("field", name, BEARING_FIELDS))
            found[name] = BEARING_FIELDS[name].read(value)
        said.append(f"where {name} is not given, it is taken as {value}")
    return found


def _estimated(groups: list[Group], said: list[str]) -> list[Group]:
    filled = list(with_pitch_diameters(groups))
    if count := sum(one is not other for one, other in zip(groups, filled, strict=True)):
        formula = pitch_estimate_text()
        said.append(f"in {count_text(count, 'test')} the pitch diameter is taken as {formula}")
    else:
        notices.warn_unused("--estimate-geometry", "no test has Z and Dw without a pitch diameter")
    return filled


@with_warnings
def validate(
    file: FilePath,
    *,
    type: str | None = None,
    methods: MethodChoice = (),
    speed: Quantity | str | None = None,
    life_unit: str | None = None,
    fill: Assignments | None = None,
    estimate_geometry: bool = False,
    settings: Assignments | None = None,
    assume_basis: Basis | str | None = None,
    dispersion: str = DEFAULT_DISPERSION,
    plugins: Plugins = (),
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Validation:
    """Judge the methods against a sheet of endurance tests: of groups, or of single lives.

    The `type`, `speed`, `life_unit` and the fields in `fill` are for the rows that lack them. With
    `estimate_geometry`, a missing pitch diameter is taken as Z Dw / 1.9.
    """
    registry, said = load_registry(plugins), list[str]()
    setup = read_setup(
        [],
        registry,
        methods=methods,
        settings=settings,
        assume_basis=assume_basis,
        dispersion=dispersion,
    )
    if static := [method.id for method in setup.methods if method.static and methods]:
        notices.warn_unused(f"--method {join_words(static)}", "a static rating gives no life")
    with at("speed"):
        rpm = None if speed is None else read_positive(speed, units.SPEED).to("rpm")
    saved = {"sheet": sheet, "decimal": decimal, "encoding": encoding}
    rows = read_tests(
        Path(file), type and read_type(type), life_unit, rpm, _filled(fill or {}, said), **saved
    )
    with at(os.fspath(file)):
        require_possible([row.bearing for row in rows])
        single = "life" in rows[0].lives
        groups = list(_of_single_lives(rows, said) if single else _of_groups(rows, setup, said))
        if not groups:
            raise InputError("no group has two failures; give each row its group")
    bearings = with_extras([group.bearing for group in groups], setup.extras)
    groups = [g._replace(bearing=b) for g, b in zip(groups, bearings, strict=True)]
    groups = _estimated(groups, said) if estimate_geometry else groups
    types = {bearing.type for bearing in bearings}
    wanted = (m for m in setup.methods if not m.static and (methods or types & {*m.types}))
    setup = evolve(setup, methods=tuple(wanted))
    by_median = any("l10" not in row.lives for row in rows) and not single
    name_unused_plugins(
        plugins, registry, name_unused_setup(setup, bearings, other_share=by_median)
    )
    said.append("each test's load is taken as its equivalent load")
    return evolve(run_validation(groups, setup, said), problems=registry.problems)
