"""The public function `life_columns`: the lives of many load cases, from arrays to arrays.

It runs the same calculation as `life`, but builds no object and no message for each row. The rows
of one bearing type form a *batch*. Each batch goes through a *chain*, the sequence of rules from
the loads to the life (`calculation/chain.py`), and `LifeColumns` collects the results.
"""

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
from bearingrate._run.column_reading import (
    common_size,
    read_fields,
    read_numbers,
    warn_of_implausible_rows,
)
from bearingrate._run.columns import Columns, batches_of_columns, require_in_range
from bearingrate._run.options import require_declared
from bearingrate._run.plugins import installed_registry, load_registry
from bearingrate._run.rules import read_models
from bearingrate._run.setup import Setup
from bearingrate._run.specs import FilePath
from bearingrate._run.unused import check_use_of_options
from bearingrate._sizing.calculation.account import unused_conditions
from bearingrate._sizing.calculation.application import Application, read_tilt
from bearingrate._sizing.calculation.chain import Chain
from bearingrate._sizing.calculation.columns import LOAD_RULE_PLACES, LifeColumns
from bearingrate._sizing.calculation.conditions import DutyColumns, rules_at_work
from bearingrate._sizing.calculation.duty import surroundings, with_loads
from bearingrate._sizing.calculation.prepared import (
    chain_for,
    reliability_factor_results,
    require_life_rules,
)

from .conditions import (
    Surroundings,
    apply_condition_options,
    setup_for_lives,
    warn_of_unused_conditions,
    with_other_models,
)

_SIGNED = Field("a number of either sign", at_least=-np.inf)


def _read_columns(arrays: Mapping[str, Any], ranges: Mapping[str, Field]) -> dict[str, Column]:
    """Return as columns of floats the arrays that are not None. Raise if one is out of range."""
    columns = {}
    for name, values in arrays.items():
        if values is not None:
            with at(name):
                columns[name] = np.asarray(read_numbers(values), dtype=float)[()]
            require_in_range(name, ranges.get(name) or Field(name), columns[name])
    return columns


def _moment_or_tilt_columns(moment: Any, tilt: Any, force_unit: str) -> dict[str, Column]:
    """Return the columns for a moment in N*mm, or for a tilt in degrees; or none."""
    columns = _read_columns(
        {"moment": moment, "tilt": tilt}, dict.fromkeys(("moment", "tilt"), _SIGNED)
    )
    if "moment" in columns:
        signed = columns["moment"] * units.factor(units.moment_of(force_unit), "N*mm")
        return {"signed_moment": signed, "moment": abs(signed)}
    if "tilt" in columns:
        with at("tilt"):
            greatest_tilt = float(np.nanmax(abs(columns["tilt"]), initial=0))
            read_tilt(Quantity(greatest_tilt, "mrad"))  # raises if it is too great
    return {name: column * units.factor("mrad", "deg") for name, column in columns.items()}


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
        application = apply_condition_options(Application(), options)
        plugins = options.get("plugins", ())
        registry = load_registry(plugins) if plugins else installed_registry()
        setup = _setup_with_model(application, options, registry, model, unit)

        # Read and check the columns.
        faults = Faults()
        bearings = read_fields({"type": type}, setup, faults)
        bearings |= read_fields({} if fields is None else fields, setup, faults)
        faults.raise_any()
        forces = {"load": load, "radial": radial, "axial": axial}
        duty = _read_columns(forces | {"speed": speed}, _load_ranges(setup))
        ratings = _read_columns({"rating": rating, "static_rating": static_rating}, {})
        moment_or_tilt = _moment_or_tilt_columns(moment, tilt, setup.unit)
        row_count = common_size(bearings | duty | ratings | moment_or_tilt)
        types = bearings.pop("type")
        if moment_or_tilt or not bearings.keys().isdisjoint(LOAD_LIKE):
            setup = with_other_models(setup, registry)

        # Convert the forces to N.
        to_newtons = units.factor(setup.unit, "N")
        bearings |= {name: _scaled(column, to_newtons) for name, column in ratings.items()}
        duty = {
            name: column if name == "speed" else _scaled(column, to_newtons)
            for name, column in duty.items()
        }
        if load is None:
            duty = {"radial": scalar(0), "axial": scalar(0), **duty, **moment_or_tilt}
            warn_of_implausible_rows(types, bearings)
        else:
            duty["equivalent_load"] = duty.pop("load")
        catalogue_ratings = CatalogueRatings(
            bearings["rating"], (read_dynamic_basis(basis),), exponent=optional_exponent(exponent)
        )

        # Calculate one batch at a time.
        common_conditions = surroundings(application)
        common_results = reliability_factor_results(setup, application.reliability)
        lives = LifeColumns(
            row_count, setup.unit if unit else "", common_results, whole=not types.ndim
        )
        chains = []
        for rows, batch in batches_of_columns(types, bearings, row_count, catalogue_ratings):
            batch_duty = {
                name: column[rows, None] if column.ndim else column for name, column in duty.items()
            }
            conditions = _conditions_with_loads(common_conditions, batch_duty, setup)
            chain = chain_for(batch, conditions, setup, None)
            _require_a_life(chain)
            lives.add(chain, rows)
            chains.append(chain)

        if options:
            warn_of_unused_conditions(unused_conditions(chains, common_conditions))
            type_names = [BEARING_TYPES[int(code)] for code in np.unique(types)]
            samples = [
                Bearing(id=name, type=name, rating=Rating("1 N", basis)) for name in type_names
            ]
            _warn_of_unused_setup(
                application, setup, samples, from_loads=load is None, a1=common_results.a1
            )
    unit_is_irrelevant = load is not None and fields is None and not options
    result = lives.finished([] if unit or unit_is_irrelevant else ["forces are taken to be in N"])
    result.warnings = tuple(warnings)
    return result


def _signed_fields(setup: Setup) -> set[str]:
    """Return the fields that some applied rule reads with their signs."""
    inputs = (declared for rule in setup.rules.applied for declared in rule.inputs.values())
    return {declared.field for declared in inputs if declared.signed and declared.field}


def _load_ranges(setup: Setup) -> dict[str, Field]:
    """Return the allowed range of each load. It may be negative only if a rule reads its sign."""
    signed = _signed_fields(setup)
    return {name: _SIGNED if name in signed else FIELDS[name] for name in ("radial", "axial")}


def _conditions_with_loads(
    common_conditions: DutyColumns, duty: Mapping[str, Column], setup: Setup
) -> DutyColumns:
    """Return the common conditions with the loads and speeds of some rows added.

    A column that a rule reads with its sign is split into magnitudes and signs.
    """
    columns, signs = {**common_conditions.given, **duty}, {}
    for name in _signed_fields(setup) & duty.keys():
        signs[name] = np.sign(duty.get(f"signed_{name}", duty[name]))
        columns[name] = abs(duty[name])
    return common_conditions._replace(given=columns, signs=signs)


def _setup_with_model(
    application: Application,
    options: Surroundings,
    registry: Registry,
    model: FilePath | Rule | None,
    unit: str | None,
) -> Setup:
    """Return the setup with the life rule `model` applied, or with the default one."""
    models = read_models([model] if model else [], registry)
    setup = setup_for_lives(
        application, options, registry, specs=[], methods=[], unit=unit, models=models
    )
    if models:
        setup = evolve(setup, rules=setup.rules.with_model(*models))
    require_life_rules(setup)
    return setup


def _require_a_life(chain: Chain) -> None:
    """Raise InputError if the life rule or the rating cannot give a life for any row of a batch."""
    has_equivalent_load = "equivalent_load" in chain.conditions.given
    if "life" not in chain.rules or (chain.has_element_loads and has_equivalent_load):
        need = (
            "radial and axial loads"
            if chain.has_element_loads
            else f"no {chain.batch.type} bearing"
        )
        raise InputError(f"the life rule takes {need}; choose another model")
    # The first refusal is for the rows that have no rating. Those only get NaN as their life.
    for rows, reason in chain.refusals[1:]:
        if rows.all():
            raise InputError(f"the rating {detail_of(reason, MessageKind.NO_RATING) or reason}")


def _warn_of_unused_setup(
    application: Application, setup: Setup, samples: list[Bearing], from_loads: bool, a1: float
) -> None:
    """Warn of the rules and settings that no row uses.

    `samples` has a bearing of each type in the columns. `from_loads` is true if radial and axial
    loads were given, and not the equivalent load.
    """
    types, conditions = [sample.type for sample in samples], surroundings(application)
    if from_loads:
        conditions = with_loads(conditions, scalar(0), scalar(0))
    rules_in_use = [
        rule for name in types for rule in rules_at_work(setup.rules, conditions, name).values()
    ]
    if not from_loads:
        rules_in_use = [rule for rule in rules_in_use if place_of(rule) not in LOAD_RULE_PLACES]
    check_use_of_options(setup, samples, rules_in_use, other_reliability=a1 != 1)


def _scaled(column: Column, scale: float) -> Column:
    """Return the column times `scale`, without making a copy if that is 1."""
    return column if scale == 1 else column * scale
