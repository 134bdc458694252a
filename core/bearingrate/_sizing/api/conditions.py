"""Reads the conditions under which a bearing works, and prepares the calculation.

`life` and `select` both start here. `read_conditions` merges the application file, the duty cycle
and the options into one `Application`. `prepare_calculations` then chooses the rules and rating
methods, and warns of every option that has no effect. A *model* is a life rule, such as iso16281.
"""

from collections.abc import Collection, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypedDict

import numpy as np
from attrs import evolve

from bearingrate._files.bundled import locate_relative_to
from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.dispersion import DEFAULT_DISPERSION
from bearingrate._kernel.model.basis import ISO, Basis
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.fields import BEARING_FIELDS, LOAD_LIKE
from bearingrate._kernel.model.input_options import flag_for_field
from bearingrate._kernel.model.spec import Spec
from bearingrate._kernel.quantities.errors import Faults, InputError
from bearingrate._kernel.quantities.notices import warn, warn_unused
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.registry.registry import Registry, rulebook
from bearingrate._kernel.rules.declaration import as_tuple
from bearingrate._kernel.rules.formula import parameters_of
from bearingrate._kernel.rules.method import CATALOGUE, CATALOGUE_STATIC, Method
from bearingrate._kernel.rules.rule import Rule
from bearingrate._run.options import (
    Assignments,
    MethodChoice,
    read_setup,
    require_declared,
    with_extras,
)
from bearingrate._run.plugins import Plugins
from bearingrate._run.rule_set import RuleSet
from bearingrate._run.rules import RuleChoice, default_rules, each_rule, read_models
from bearingrate._run.setup import Setup
from bearingrate._run.specs import FilePath, SpecSource
from bearingrate._run.unused import check_use_of_options, warn_of_unused_plugins
from bearingrate._run.warnings import warn_of_unused_options
from bearingrate._sizing.calculation.account import CONDITIONS_FOR_RULES
from bearingrate._sizing.calculation.application import CONDITIONS, Application
from bearingrate._sizing.calculation.distribution import has_stress_safety
from bearingrate._sizing.calculation.models import PreparedRun
from bearingrate._sizing.calculation.oscillation import check_speed_inputs
from bearingrate._sizing.calculation.prepared import Calculation, Question

# A value with a unit as the user gives it, such as "2.5 kN"; or None, if it is not given.
Amount = Quantity | str | None


# A type checker needs these keywords written out. A test holds them to `CONDITION_OPTIONS`.
class Surroundings(TypedDict, total=False):
    """The options that a life needs beside its loads and speed. `life_columns` takes only these."""

    rotating: str | None
    reliability: float | str | None
    viscosity: Sequence[str] | Amount
    contamination: float | str | None
    temperature: str | None
    material: str | None
    assume_basis: Basis | str | None
    dispersion: str
    settings: Assignments | None
    rules: RuleChoice
    plugins: Plugins


class Conditions(Surroundings, total=False):
    """Where a bearing works. Each of these overrides the `application` file's, but `rules` add up.

    `sheet`, `decimal` and `encoding` say how the spreadsheet of a duty cycle was saved.
    `duty_sheet` replaces `sheet`; the command line needs it when --sheet is for a catalogue. With
    `estimate_geometry`, if a model needs a bearing's internal geometry, that is inferred from its
    sizes and ratings. `duty_time` is "elapsed" if a duty cycle's times are timestamps, or else
    "durations".
    """

    application: FilePath | None
    duty: FilePath | None
    sheet: str | None
    duty_sheet: str | None
    duty_time: str | None
    decimal: str | None
    encoding: str | None
    radial: Amount
    axial: Amount
    moment: Amount
    tilt: Amount
    factor: float | str | None
    speed: Amount
    amplitude: Amount
    wheel_diameter: Amount
    hours_per_year: float | Amount
    unit: str | None
    estimate_geometry: bool


def apply_condition_options(application: Application, options: Mapping[str, Any]) -> Application:
    """Return the application, with each condition that is in `options` replacing its own."""
    faults, changes = Faults(), {}
    for name, read in CONDITIONS.items():
        if options.get(name) not in (None, [], ()):
            with faults.at(name):
                changes[name] = read(options[name])
    faults.raise_any()
    return evolve(application, **changes)


def read_conditions(options: Conditions) -> tuple[Application, list[SpecSource]]:
    """Return the application that the files and options describe, and the specs that it names."""
    require_declared(options, Conditions)
    sheet_options = {
        "sheet": options.get("duty_sheet") or options.get("sheet"),
        "decimal": options.get("decimal"),
        "encoding": options.get("encoding"),
    }
    duty_file, duty_time = options.get("duty"), options.get("duty_time")
    application = Application()
    spec_sources: list[SpecSource] = []
    if file := options.get("application"):
        from bearingrate._sizing.readers.application_file import read_application

        # --duty replaces the application's own duty cycle, which is then not read at all.
        path = Path(file)
        application = read_application(path, duty_time, with_duty=not duty_file, **sheet_options)
        spec_sources = [locate_relative_to(name, path.parent) for name in application.specs]
    application = apply_condition_options(application, options)
    if duty_file:
        from bearingrate._sizing.readers.duty_file import read_duty_sheet

        duty = read_duty_sheet(Path(duty_file), duty_time, **sheet_options)
        application = evolve(application, duty=duty)
    if len({support.name for support in application.supports}) < len(application.supports):
        raise InputError(f"{file}: two supports have one name; give each its own")
    if not (application.duty and application.duty.from_sheet):
        as_typed = {f"--{name} {value}": value for name, value in sheet_options.items()}
        warn_of_unused_options(as_typed, "no duty is read from a sheet")
    if not application.duty:
        warn_of_unused_options({f"--duty-time {duty_time}": duty_time}, "there is no duty cycle")
    return application, spec_sources


def setup_for_lives(
    application: Application,
    options: Surroundings,
    registry: Registry,
    *,
    specs: Sequence[Spec],
    methods: Sequence[str | Method],
    unit: str | None,
    models: Sequence[Rule] = (),
) -> Setup:
    """Return the methods, rules and settings for a life calculation.

    The settings of the `models` are read, but no model is applied yet: the caller applies one at a
    time.
    """
    setup = read_setup(
        specs,
        registry,
        methods=[CATALOGUE, *methods],
        base=ISO,
        settings=options.get("settings"),
        assume_basis=options.get("assume_basis"),
        dispersion=options.get("dispersion", DEFAULT_DISPERSION),
        unit=unit,
        rules=[*application.rules, *each_rule(options.get("rules", ()))],
        models=models,
    )
    for rule in setup.rules.applied:
        if models and rule.kind == "life" and rule not in models:
            warn_unused(f"--rule {rule.id}", "--model chooses the life rule; name it there too")
    return evolve(setup, rules=evolve(setup.rules, defaults=default_rules(registry)))


def prepare_calculations(
    application: Application,
    options: Conditions,
    registry: Registry,
    *,
    specs: Sequence[Spec],
    bearings: Sequence[Bearing],
    placed: Mapping[str, Bearing],
    methods: MethodChoice,
    models: RuleChoice,
    question: Question,
    assumptions: Sequence[str] = (),
) -> list[PreparedRun]:
    """Return a prepared run for each of the `models`, or one by the default life rule.

    A static check uses one model at most. `placed` has the bearing in each support, by the
    support's name. This also warns of the options that no run uses.
    """
    requested_methods = as_tuple(methods)
    default_unit = _default_force_unit(application, bearings)
    life_rules = read_models(models, registry)
    types = {bearing.type for bearing in (*bearings, *placed.values())}
    if question.static:
        life_rules = _model_for_static_check(life_rules, types)
    setup = setup_for_lives(
        application,
        options,
        registry,
        specs=specs,
        methods=requested_methods,
        unit=options.get("unit") or default_unit,
        models=life_rules,
    )
    rating_methods = _dynamic_methods(requested_methods, setup)
    setup = _with_induced_thrust_factor(setup, application.induced, types)
    if _has_other_load_like_inputs(application, [*bearings, *placed.values()]):
        setup = with_other_models(setup, registry)
    in_supports = with_extras(list(placed.values()), setup.extras)
    bearings = with_extras(bearings, setup.extras)
    estimators = rulebook(registry).estimators if options.get("estimate_geometry") else []

    runs = []
    rule_sets = [setup.rules.with_model(model) for model in life_rules] or [setup.rules]
    for rules in rule_sets:
        calculation = Calculation(
            application, evolve(setup, rules=rules), {}, question, assumptions
        )
        with_geometry = partial(
            calculation.estimates.fill_geometry,
            estimators,
            calculation.setup,
            calculation.has_element_loads,
        )
        calculation.placed = {
            support: Batch.of([bearing])
            for support, bearing in zip(placed, with_geometry(in_supports), strict=True)
        }
        runs.append(PreparedRun(calculation, with_geometry(bearings), rating_methods))

    # The rest only checks the options against what the runs will use.
    calculations = [run.calculation for run in runs]
    first = calculations[0]
    applied = tuple(rule for rule in setup.rules.applied if not life_rules or rule.kind != "life")
    uses_catalogue_rating = None in rating_methods  # None stands for the catalogue
    # A rule for the reliability has run, or the reliability at the goal is going to be found.
    needs_other_reliability = first.common_results.rules or (question.life and question.finds_load)
    rules_in_use = check_use_of_options(
        evolve(setup, methods=tuple(filter(None, rating_methods)), rules=RuleSet(applied)),
        [*bearings, *in_supports],
        [rule for each in calculations for rule in each.rules_in_use(types)],
        claims=uses_catalogue_rating,
        other_reliability=bool(needs_other_reliability),
    )
    if "amplitude" in first.conditions.given:
        users_rules = (rule for rule in rules_in_use if _is_chosen_by_user(rule, setup, life_rules))
        check_speed_inputs(users_rules, types)
    if estimators:
        _warn_if_nothing_is_estimated(calculations, types)
    warn_of_unused_plugins(options.get("plugins", ()), registry, rules_in_use, bool(estimators))
    _warn_of_conditions_replaced_by_steps(application)
    _warn_of_unused_life_options(first)
    if application.rotating == "outer":
        _warn_of_rotation_counted_twice(rating_methods)
    return runs


def _default_force_unit(application: Application, bearings: Sequence[Bearing]) -> str | None:
    """Return the unit of the ratings, or N if they differ; with no rating, that of the loads."""
    rating_units = {bearing.rating.load.unit for bearing in bearings if bearing.rating}
    if not rating_units:
        return application.force_unit
    return rating_units.pop() if len(rating_units) == 1 else "N"


def _warn_if_nothing_is_estimated(
    calculations: Sequence[Calculation], types: Collection[str]
) -> None:
    """Warn that --estimate-geometry has no effect, if no bearing's geometry was estimated."""
    if any(calculation.estimates for calculation in calculations):
        return
    if any(calculation.has_element_loads(name) for calculation in calculations for name in types):
        reason = "each bearing's inside is given, or none fits its type, sizes and ratings"
    else:
        reason = "no --model here needs the inside of a bearing"
    warn_unused("--estimate-geometry", reason)


def _warn_of_rotation_counted_twice(methods: Sequence[Method | None]) -> None:
    """Warn of each rating method that can itself allow for a rotating outer ring."""
    for method in methods:
        if method and "rotating" in parameters_of(method):
            warn(
                f"--rotating outer is allowed for in the equivalent load, and not by {method.id}; "
                f"setting {method.id}.rotating as well counts it twice"
            )


def _is_chosen_by_user(rule: Rule, setup: Setup, models: Sequence[Rule]) -> bool:
    """Return whether the user asked for this rule, as a rule or a model, and it is no default."""
    return rule in (*setup.rules.applied, *models) and rule not in setup.rules.defaults


def _model_for_static_check(models: Sequence[Rule], types: Collection[str]) -> list[Rule]:
    """Return a list of the first model that gives a contact stress, if any. Warn of the others."""
    usable = [model for model in models if any(has_stress_safety(model, name) for name in types)]
    chosen = usable[:1]
    for model in models:
        if model in chosen:
            continue
        option = f"--model {model.id}" if usable else "--model"
        if model in usable:
            warn_unused(option, "a static check is by one model")
        else:
            warn_unused(option, "a static check has no life")
    return chosen


def _has_other_load_like_inputs(application: Application, bearings: Sequence[Bearing]) -> bool:
    """Return whether a moment, tilt, preload or similar input is given, which a rule may ignore."""
    for name in LOAD_LIKE:
        if name in ("radial", "axial"):
            continue
        if getattr(application, name, None):
            return True
        step_values = getattr(application.duty, name, None)
        if step_values is not None and (abs(step_values) > 0).any():
            return True
        if name in BEARING_FIELDS and any(getattr(bearing, name) for bearing in bearings):
            return True
    return any(support.play for support in application.supports)


def with_other_models(setup: Setup, registry: Registry) -> Setup:
    """Return the setup with a list of every installed life rule, so that a flag can suggest one.

    They are slow to load, so this is done only for a run in which such a flag is possible.
    """
    models = tuple(rulebook(registry).of_kinds("life").values())
    return evolve(setup, rules=evolve(setup.rules, other_models=models))


def _dynamic_methods(requested: Collection[str | Method], setup: Setup) -> list[Method | None]:
    """Return the methods that give a dynamic rating, in which None stands for the catalogue.

    Warn of the static methods that were requested. Raise InputError if there are no others.
    """
    chosen: list[Method | None] = [None] if not requested or CATALOGUE in requested else []
    chosen += (method for method in setup.methods if not method.static)
    if not chosen:
        raise InputError("a static rating gives no life; choose a dynamic method, or catalogue")
    for name in (CATALOGUE_STATIC, *(method.id for method in setup.methods if method.static)):
        if name in requested:
            warn_unused(f"--method {name}", "a static rating gives no life")
    return chosen


def _with_induced_thrust_factor(
    setup: Setup, induced: float | None, types: Collection[str]
) -> Setup:
    """Return the setup with `induced` as the parameter k of each rule for the induced thrust.

    `induced` comes from the application file. A k that the user has set takes precedence.
    """
    if induced is None:
        return setup
    thrust_rules = (setup.rules.for_type(name).get("induced-thrust") for name in types)
    settings = {}
    for rule in dict.fromkeys(filter(None, thrust_rules)):
        if "k" in parameters_of(rule):
            settings[rule.id] = {"k": induced, **setup.settings.get(rule.id, {})}
        else:
            warn_unused("the application's induced", f"{rule.id} has no parameter k")
    if not any("induced-thrust" in setup.rules.for_type(name) for name in types):
        warn_unused("the application's induced", "none of these bearings induces a thrust")
    return evolve(setup, settings={**setup.settings, **settings})


def _warn_of_unused_life_options(calculation: Calculation) -> None:
    """Warn of a reliability or hours per year, if there is no life to which they could apply."""
    application = calculation.application
    hours_per_year = {flag_for_field("hours_per_year"): application.hours_per_year}
    if calculation.question.static:
        reliability = None if application.reliability == 90 else application.reliability
        options = {flag_for_field("reliability"): reliability, **hours_per_year}
        warn_of_unused_options(options, "a static check has no life")
    elif not calculation.conditions.speed > 0:  # also if the speed is NaN
        warn_of_unused_options(hours_per_year, "there is no life in hours")


def warn_of_unused_conditions(unused_inputs: Collection[str]) -> None:
    """Warn of each condition for rules, such as the viscosity, that is among `unused_inputs`."""
    for field in CONDITIONS_FOR_RULES:
        if field in unused_inputs:
            warn_unused(flag_for_field(field), "no result here depends on it")


def _warn_of_conditions_replaced_by_steps(application: Application) -> None:
    """Warn of each condition that is given for all steps, though every duty step has its own."""
    if not application.duty:
        return
    for name in ("radial", "axial", "moment", "tilt", "speed", "amplitude"):
        if name == "speed" and application.gears:
            continue  # the forces of the gears are still calculated from it
        is_in_every_step = not np.isnan(getattr(application.duty, name)).any()
        if is_in_every_step and getattr(application, name):
            warn_unused(flag_for_field(name), "each step of the duty cycle has its own")
