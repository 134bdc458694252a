"""The public function `validate`: judges the rating methods against endurance tests.

This module turns the rows of a spreadsheet (`readers/endurance_tests.py`) into groups, each with a
load and an L10. `calculation/validation.py` then scores the methods on them. Functions that take a
list of `assumptions` add to it what they assume.
"""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from attrs import evolve

from bearingrate._endurance.calculation.groups import (
    EnduranceGroup,
    pitch_estimate_text,
    with_pitch_diameters,
)
from bearingrate._endurance.calculation.validation import Validation, run_validation
from bearingrate._endurance.calculation.weibull import (
    FEW_FAILURES,
    Lives,
    WeibullFit,
    fit_lives,
    with_sudden_deaths,
)
from bearingrate._endurance.readers.endurance_tests import EnduranceRow, read_tests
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
from bearingrate._run.unused import check_use_of_options, warn_of_unused_plugins
from bearingrate._run.warnings import with_warnings


def _groups_from_single_lives(
    rows: Sequence[EnduranceRow], assumptions: list[str]
) -> Iterator[EnduranceGroup]:
    """Yield a group for each set of rows, with the L10 of a Weibull fit to their lives.

    Rows with one group name belong together. Rows with no name belong together if their bearing,
    load and speed are the same. A group with fewer than two failures is left out, with a warning.
    """
    rows_by_group: dict[object, list[EnduranceRow]] = {}
    for row in rows:
        # Each row's bearing has its own id, which must not keep equal bearings apart.
        key = (row.group, evolve(row.bearing, id="any"), row.load, row.speed)
        rows_by_group.setdefault(key, []).append(row)
    names = [group_rows[0].group for group_rows in rows_by_group.values()]
    if len(rows_by_group) == len(rows) > 1 and all(names):
        raise InputError("each life has a name of its own; name the groups, or head it 'specimen'")
    small_groups = 0
    for group_rows in rows_by_group.values():
        first = group_rows[0]
        name = first.group or f"the group of row {first.number}"
        if first.group and names.count(first.group) > 1:
            raise InputError(
                f"the rows of {name} differ in load, speed or bearing; name each group"
            )
        fit = _fit_rows(group_rows)
        if not (fit and fit.l10):
            notices.warn_of_doubt(f"{name} is left out, as it has fewer than two failures")
            continue
        if fit.failures < FEW_FAILURES:
            small_groups += 1
        assumptions += (f"in {name}, {text}" for text in fit.assumptions)
        bearing = evolve(first.bearing, id=name)
        yield EnduranceGroup(bearing, first.load, fit.l10, size=fit.failures, speed=first.speed)
    assumptions.append(
        "each group's L10 is that of a Weibull fit, and its weight is its count of failures"
    )
    if small_groups > 0:
        count = count_text(small_groups, "group")
        notices.warn_of_doubt(f"{count} of under ten failures: their L10 tends to be too long")


def _fit_rows(rows: Sequence[EnduranceRow]) -> WeibullFit | None:
    """Return the Weibull fit of one group's lives, or None if it has fewer than two failures."""
    lives = Lives(
        life=np.array([row.lives["life"] for row in rows]),
        failed=np.array([row.failed for row in rows]),
        count=np.array([row.bearing_count for row in rows]),
        unit="rev",
    )
    if lives.count[lives.failed].sum() < 2:
        return None
    lives = with_sudden_deaths(lives, [row.group_size for row in rows])
    return fit_lives(lives, confidence=0.9, fixed_slope=None)


def _groups_from_group_rows(
    rows: Sequence[EnduranceRow], setup: Setup, assumptions: list[str]
) -> Iterator[EnduranceGroup]:
    """Yield a group for each row. A missing L10 is found from the L50, by the dispersion model."""
    dispersion, names = setup.terms.dispersion, [row.group for row in rows]
    if any("l10" not in row.lives for row in rows):
        assumptions.append(f"where a group has no L10, {dispersion.assumption('L50', 'L10')}")
    if any(len(row.lives) > 1 for row in rows):
        assumptions.append("where a group has both, its L10 is used, and not its L50")
    for row in rows:
        l10 = row.lives.get("l10") or row.lives["l50"] / dispersion.over_l10("L50")
        name = row.group if names.count(row.group) == 1 else f"{row.group} {row.bearing.id}"
        bearing = evolve(row.bearing, id=name.strip() or row.bearing.id)
        yield EnduranceGroup(bearing, row.load, l10, row.bearing_count, row.speed)


def _read_fill(fill: Assignments, assumptions: list[str]) -> dict[str, object]:
    """Return the values of the fields that --fill gives for the rows that lack them."""
    fields = {}
    for name, value in fill.items():
        with at(f"fill {name}"):
            if name not in BEARING_FIELDS:
                raise InputError(unknown_name_text("field", name, BEARING_FIELDS))
            fields[name] = BEARING_FIELDS[name].read(value)
        assumptions.append(f"where {name} is not given, it is taken as {value}")
    return fields


def _estimate_pitch_diameters(
    groups: list[EnduranceGroup], assumptions: list[str]
) -> list[EnduranceGroup]:
    """Return the groups with their missing pitch diameters estimated. Warn if none is estimated."""
    filled = list(with_pitch_diameters(groups))
    count = sum(old is not new for old, new in zip(groups, filled, strict=True))
    if count > 0:
        formula = pitch_estimate_text()
        assumptions.append(
            f"in {count_text(count, 'test')} the pitch diameter is taken as {formula}"
        )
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
    """Judge the rating methods against a spreadsheet of endurance tests.

    A row is either a whole group of bearings with its L10 or L50, or one bearing with its life.

    - `type`, `speed` and `life_unit` are used for the rows that lack them. So is `fill`, which maps
      the names of a bearing's fields to values.
    - With `estimate_geometry`, a missing pitch diameter is taken as Z Dw / 1.9, where Z is the
      number of rolling elements in a row and Dw is their diameter.
    - `methods`, `settings`, `assume_basis`, `dispersion` and `plugins` are as in `compare`.
    - `sheet` names the worksheet, `decimal` is the decimal mark, and `encoding` is the file's.
    """
    registry = load_registry(plugins)
    assumptions: list[str] = []
    setup = read_setup(
        [],
        registry,
        methods=methods,
        settings=settings,
        assume_basis=assume_basis,
        dispersion=dispersion,
    )
    static_ids = [method.id for method in setup.methods if method.static]
    if methods and static_ids:
        notices.warn_unused(f"--method {join_words(static_ids)}", "a static rating gives no life")
    with at("speed"):
        rpm = None if speed is None else read_positive(speed, units.SPEED).to("rpm")
    sheet_options = {"sheet": sheet, "decimal": decimal, "encoding": encoding}
    rows = read_tests(
        Path(file),
        type and read_type(type),
        life_unit,
        rpm,
        _read_fill(fill or {}, assumptions),
        **sheet_options,
    )
    with at(os.fspath(file)):
        require_possible([row.bearing for row in rows])
        has_single_lives = "life" in rows[0].lives
        if has_single_lives:
            groups = list(_groups_from_single_lives(rows, assumptions))
        else:
            groups = list(_groups_from_group_rows(rows, setup, assumptions))
        if not groups:
            raise InputError("no group has two failures; give each row its group")
    bearings = with_extras([group.bearing for group in groups], setup.extras)
    groups = [
        group._replace(bearing=bearing) for group, bearing in zip(groups, bearings, strict=True)
    ]
    if estimate_geometry:
        groups = _estimate_pitch_diameters(groups, assumptions)
    types = {bearing.type for bearing in bearings}
    # Unless the user chose the methods, keep only those for the types that were tested.
    wanted = (
        method
        for method in setup.methods
        if not method.static and (methods or types & {*method.types})
    )
    setup = evolve(setup, methods=tuple(wanted))
    uses_l50 = any("l10" not in row.lives for row in rows) and not has_single_lives
    rules_in_use = check_use_of_options(setup, bearings, other_reliability=uses_l50)
    warn_of_unused_plugins(plugins, registry, rules_in_use)
    assumptions.append("each test's load is taken as its equivalent load")
    return evolve(run_validation(groups, setup, assumptions), problems=registry.problems)
