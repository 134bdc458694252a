"""The lives of many load cases, as columns in and columns out."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, Unpack

import numpy as np
from attrs import evolve

from bearingrate._kernel.engine.claims import CatalogueRatings
from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.bearing import Bearing, Rating, optional_exponent, read_dynamic_basis
from bearingrate._kernel.model.bearing_types import BEARING_TYPES
from bearingrate._kernel.model.fields import FIELDS, LOAD_LIKE, Field
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import Faults, InputError, at
from bearingrate._kernel.quantities.messages import MessageKind, detail_of
from bearingrate._kernel.quantities.notices import collecting_warnings
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.registry.registry import Registry
from bearingrate._kernel.rules.rule import Rule, place_of
from bearingrate._run.column_reading import common_size, doubt_rows, read_fields, read_numbers
from bearingrate._run.columns import Columns, batches_of_columns, require_in_range
from bearingrate._run.options import require_declared
from bearingrate._run.plugins import installed_registry, load_registry
from bearingrate._run.rules import read_models
from bearingrate._run.setup import Setup
from bearingrate._run.specs import FilePath
from bearingrate._run.unused import name_unused_setup
from bearingrate._sizing.calculation.account import unused_conditions
from bearingrate._sizing.calculation.application import Application, read_tilt
from bearingrate._sizing.calculation.chain import Chain
from bearingrate._sizing.calculation.columns import OF_LOADS, LifeColumns
from bearingrate._sizing.calculation.conditions import DutyColumns, rules_at_work
from bearingrate._sizing.calculation.duty import loaded, surroundings
from bearingrate._sizing.calculation.prepared import at_reliability, chain_for, require_life_rules

from .conditions import (
    Surroundings,
    name_unused_conditions,
    overridden,
    setup_for_lives,
    with_other_models,
)

_SIGNED = Field("a number of either sign", at_least=-np.inf)


def _checked(given: Mapping[str, Any], ranges: Mapping[str, Field]) -> dict[str, Column]:
    columns = {}
    for name, values in given.items():
        if values is not None:
            with at(name):
                columns[name] = np.asarray(read_numbers(values), dtype=float)[()]
            require_in_range(name, ranges.get(name) or Field(name), columns[name])
    return columns


def _turning(moment: Any, tilt: Any, force: str) -> dict[str, Column]:
    """The duty's columns for a moment or a tilt, in their own units."""
    found = _checked({"moment": moment, "tilt": tilt}, dict.fromkeys(("moment", "tilt"), _SIGNED))
    if "moment" in found:
        signed = found["moment"] * units.factor(units.moment_of(force), "N*mm")
        return {"signed_moment": signed, "moment": abs(signed)}
    if "tilt" in found:
        with at("tilt"):
            read_tilt(Quantity(float(np.nanmax(abs(found["tilt"]), initial=0)), "mrad"))
    return {name: column * units.factor("mrad", "deg") for name, column in found.items()}


def life_columns(
    type: Any,
    rating: Any,
    load: Any = None,
    speed: Any = None,
    *,
    basis: Basis | str,
    static_rating: Any = None,
    exponent: Fraction | float | str | None = None,
    radial: Any = None,
    axial: Any = None,
    moment: Any = None,
    tilt: Any = None,
    fields: Any = None,
    model: FilePath | Rule | None = None,
    unit: str | None = None,
    **options: Unpack[Surroundings],
) -> Columns:
    """The life in each row, under an equivalent `load`, or under `radial` and `axial` loads.

    Each of these is one value or an array, and so is the `type`. Forces are in `unit`, and the
    `speed` is in rpm. `fields` has more columns of the bearings, named as for `compare_columns`.
    A `moment` is in the unit of force times m (in, for lbf and kip), and a `tilt` in mrad.
    `model` is the life rule, and the other options are `life`'s. The result has "l10_revolutions",
    "l10_hours", "outside LIMIT" and more; a limit that could be checked in no row has no column,
    and is in the assumptions.
    """
    require_declared(options, Surroundings)
    if (load is None) == (radial is None and axial is None):
        raise InputError("give either the equivalent load, or the radial and axial loads")
    if sum(each is not None for each in (load, moment, tilt)) > 1:
        raise InputError("give only one of the equivalent load, a moment and a tilt")
    with collecting_warnings() as warnings:
        application = overridden(Application(), options)
        plugins = options.get("plugins", ())
        registry = load_registry(plugins) if plugins else installed_registry()
        setup = _setup(application, options, registry, model, unit)
        faults, scale = Faults(), units.factor(setup.unit, "N")
        bearings = read_fields({"type": type}, setup, faults)
        bearings |= read_fields({} if fields is None else fields, setup, faults)
        faults.raise_any()
        forces = {"load": load, "radial": radial, "axial": axial}
        duty = _checked(forces | {"speed": speed}, _ranges_of_loads(setup))
        ratings = _checked({"rating": rating, "static_rating": static_rating}, {})
        turning = _turning(moment, tilt, setup.unit)
        size, types = common_size(bearings | duty | ratings | turning), bearings.pop("type")
        if turning or not bearings.keys().isdisjoint(LOAD_LIKE):
            setup = with_other_models(setup, registry)
        bearings |= {name: _scaled(column, scale) for name, column in ratings.items()}
        duty = {name: c if name == "speed" else _scaled(c, scale) for name, c in duty.items()}
        if load is None:
            duty = {"radial": scalar(0), "axial": scalar(0), **duty, **turning}
            doubt_rows(types, bearings)
        else:
            duty["equivalent_load"] = duty.pop("load")
        claims = CatalogueRatings(
            bearings["rating"], (read_dynamic_basis(basis),), exponent=optional_exponent(exponent)
        )
        steady = surroundings(application)
        shared = at_reliability(setup, application.reliability)
        lives = LifeColumns(size, (unit and setup.unit) or "", shared, whole=not types.ndim)
        chains = []
        for rows, batch in batches_of_columns(types, bearings, size, claims):
            own = {name: c[rows, None] if c.ndim else c for name, c in duty.items()}
            chains.append(chain_for(batch, _under(steady, own, setup), setup, None))
            _require_a_life(chains[-1])
            lives.add(chains[-1], rows)
        if options:
            name_unused_conditions(unused_conditions(chains, steady))
            names = [BEARING_TYPES[int(code)] for code in np.unique(types)]
            samples = [Bearing(id=name, type=name, rating=Rating("1 N", basis)) for name in names]
            _name_unused(application, setup, samples, from_loads=load is None, a1=shared.a1)
    in_any_unit = load is not None and fields is None and not options
    found = lives.finished([] if unit or in_any_unit else ["forces are taken to be in N"])
    found.warnings = tuple(warnings)
    return found


def _read_with_sign(setup: Setup) -> set[str]:
    """The fields that some applied rule reads with their signs."""
    inputs = (declared for rule in setup.rules.applied for declared in rule.inputs.values())
    return {declared.field for declared in inputs if declared.signed and declared.field}


def _ranges_of_loads(setup: Setup) -> dict[str, Field]:
    """A load may be negative only if a rule has a use for its sign."""
    signed = _read_with_sign(setup)
    return {name: _SIGNED if name in signed else FIELDS[name] for name in ("radial", "axial")}


def _under(steady: DutyColumns, duty: Mapping[str, Column], setup: Setup) -> DutyColumns:
    """The conditions with some rows' loads and speeds, which are held as sizes and signs."""
    given, signs = {**steady.given, **duty}, {}
    for name in _read_with_sign(setup) & duty.keys():
        signs[name] = np.sign(duty.get(f"signed_{name}", duty[name]))
        given[name] = abs(duty[name])
    return steady._replace(given=given, signs=signs)


def _setup(
    application: Application,
    options: Surroundings,
    registry: Registry,
    model: FilePath | Rule | None,
    unit: str | None,
) -> Setup:
    models = read_models([model] if model else [], registry)
    setup = setup_for_lives(application, options, registry, [], [], unit, models)
    setup = evolve(setup, rules=setup.rules.with_model(*models)) if models else setup
    require_life_rules(setup)
    return setup


def _require_a_life(chain: Chain) -> None:
    has_load = "equivalent_load" in chain.conditions.given
    if "life" not in chain.rules or (chain.distributes and has_load):
        need = "radial and axial loads" if chain.distributes else f"no {chain.batch.type} bearing"
        raise InputError(f"the life rule takes {need}; choose another model")
    for rows, reason in chain.refusals[1:]:
        if rows.all():
            raise InputError(f"the rating {detail_of(reason, MessageKind.NO_RATING) or reason}")


def _name_unused(
    application: Application, setup: Setup, samples: list[Bearing], from_loads: bool, a1: float
) -> None:
    """`samples` has a bearing of each type in the columns."""
    names, steady = [sample.type for sample in samples], surroundings(application)
    if from_loads:
        steady = loaded(steady, scalar(0), scalar(0))
    at_work = [rule for name in names for rule in rules_at_work(setup.rules, steady, name).values()]
    if not from_loads:
        at_work = [rule for rule in at_work if place_of(rule) not in OF_LOADS]
    name_unused_setup(setup, samples, at_work, other_share=a1 != 1)


def _scaled(column: Column, scale: float) -> Column:
    return column if scale == 1 else column * scale
