"""Where a bearing works, read from an application and the options into a calculation."""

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
from bearingrate._run.unused import name_unused_plugins, name_unused_setup
from bearingrate._run.warnings import name_unused
from bearingrate._sizing.calculation.account import CONDITIONS_FOR_RULES
from bearingrate._sizing.calculation.application import CONDITIONS, Application
from bearingrate._sizing.calculation.distribution import has_stress_safety
from bearingrate._sizing.calculation.models import PreparedRun
from bearingrate._sizing.calculation.oscillation import check_speed_inputs
from bearingrate._sizing.calculation.prepared import Calculation, Question

Amount = Quantity | str | None


# A type checker needs these keywords written out. A test holds them to `CONDITION_OPTIONS`.
class Surroundings(TypedDict, total=False):
    """What a life needs beside its loads."""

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

    `sheet`, `decimal` and `encoding` say how the sheet of a duty cycle was saved. `duty_sheet` is
    `sheet` too, for the command line, where that may be a catalogue's. With `estimate_geometry`,
    a model that needs the inside of a bearing gets one that is inferred from its sizes and ratings.
    `duty_time` is "elapsed" if a duty cycle's times are timestamps, or else "durations".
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


def overridden(application: Application, options: Mapping[str, Any]) -> Application:
    faults, changes = Faults(), {}
    for name, read in CONDITIONS.items():
        if options.get(name) not in (None, [], ()):
            with faults.at(name):
                changes[name] = read(options[name])
    faults.raise_any()
    return evolve(application, **changes)


def read_conditions(options: Conditions) -> tuple[Application, list[SpecSource]]:
    """The application, and the specs that it names."""
    require_declared(options, Conditions)
    saved = {
        "sheet": options.get("duty_sheet") or options.get("sheet"),
        "decimal": options.get("decimal"),
        "encoding": options.get("encoding"),
    }
    application, named, duty = Application(), list[SpecSource](), options.get("duty")
    duty_time = options.get("duty_time")
    if file := options.get("application"):
        from bearingrate._sizing.readers.application_file import read_application

        # The options are for the duty that counts, which is --duty's before the application's own.
        application = read_application(Path(file), duty_time, with_duty=not duty, **saved)
        named = [locate_relative_to(name, Path(file).parent) for name in application.specs]
    application = overridden(application, options)
    if duty:
        from bearingrate._sizing.readers.duty_file import read_duty_sheet

        application = evolve(application, duty=read_duty_sheet(Path(duty), duty_time, **saved))
    if len({support.name for support in application.supports}) < len(application.supports):
        raise InputError(f"{file}: two supports have one name; give each its own")
    if not (application.duty and application.duty.from_sheet):
        given = {f"--{name} {value}": value for name, value in saved.items()}
        name_unused(given, "no duty is read from a sheet")
    if not application.duty:
        name_unused({f"--duty-time {duty_time}": duty_time}, "there is no duty cycle")
    return application, named


def setup_for_lives(
    application: Application,
    options: Surroundings,
    registry: Registry,
    specs: Sequence[Spec],
    methods: Sequence[str | Method],
    unit: str | None,
    models: Sequence[Rule] = (),
) -> Setup:
    """It has none of the `models` applied, but it has their settings."""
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
    for rule in setup.rules.applied if models else ():
        if rule.kind == "life" and rule not in models:
            warn_unused(f"--rule {rule.id}", "--model chooses the life rule; name it there too")
    return evolve(setup, rules=evolve(setup.rules, defaults=default_rules(registry)))


def prepare_calculations(
    application: Application,
    options: Conditions,
    registry: Registry,
    specs: Sequence[Spec],
    bearings: Sequence[Bearing],
    placed: Mapping[str, Bearing],
    methods: MethodChoice,
    models: RuleChoice,
    question: Question,
    said: Sequence[str] = (),
) -> list[PreparedRun]:
    """One for each of the `models`. What the run has no use for is named here.

    `placed` are the bearings in the supports.
    """
    wanted, stated = as_tuple(methods), {b.rating.load.unit for b in bearings if b.rating}
    unit = next(iter(stated)) if len(stated) == 1 else "N" if stated else application.force_unit
    lives = read_models(models, registry)
    types = {bearing.type for bearing in (*bearings, *placed.values())}
    if question.static:
        lives = _for_static_check(lives, types)
    setup = setup_for_lives(
        application, options, registry, specs, wanted, options.get("unit") or unit, lives
    )
    chosen = _dynamic(wanted, setup)
    setup = _with_induced(setup, application.induced, types)
    if _may_be_left_out(application, [*bearings, *placed.values()]):
        setup = with_other_models(setup, registry)
    fixed = with_extras(list(placed.values()), setup.extras)
    bearings = with_extras(bearings, setup.extras)
    estimators = rulebook(registry).estimators if options.get("estimate_geometry") else []
    ready = []
    for rules in [setup.rules.with_model(model) for model in lives] or [setup.rules]:
        one = Calculation(application, evolve(setup, rules=rules), {}, question, said)
        filled = partial(one.estimates.filled, estimators, one.setup, one.distributes)
        one.placed = {name: Batch.of([b]) for name, b in zip(placed, filled(fixed), strict=True)}
        ready.append(PreparedRun(one, filled(bearings), chosen))
    calculations = [each.calculation for each in ready]
    calculation = calculations[0]
    applied = tuple(r for r in setup.rules.applied if not lives or r.kind != "life")
    run = name_unused_setup(
        evolve(setup, methods=tuple(filter(None, chosen)), rules=RuleSet(applied)),
        [*bearings, *fixed],
        [rule for each in calculations for rule in each.rules_in_use(types)],
        claims=None in chosen,
        other_share=bool(calculation.shared.rules or (question.life and question.finds_load)),
    )
    if "amplitude" in calculation.conditions.given:
        check_speed_inputs((rule for rule in run if _is_chosen(rule, setup, lives)), types)
    if estimators and not any(each.estimates for each in calculations):
        why = "no --model here needs the inside of a bearing"
        if any(each.distributes(name) for each in calculations for name in types):
            why = "each bearing's inside is given, or none fits its type, sizes and ratings"
        warn_unused("--estimate-geometry", why)
    name_unused_plugins(options.get("plugins", ()), registry, run, bool(estimators))
    _name_replaced_by_steps(application)
    _name_unused_terms(calculation)
    for method in filter(None, chosen):
        if application.rotating == "outer" and "rotating" in parameters_of(method):
            warn(
                f"--rotating outer is allowed for in the equivalent load, and not by {method.id}; "
                f"setting {method.id}.rotating as well counts it twice"
            )
    return ready


def _is_chosen(rule: Rule, setup: Setup, models: Sequence[Rule]) -> bool:
    """Whether the user brought a rule into the life, and it is no rating method."""
    return rule in (*setup.rules.applied, *models) and rule not in setup.rules.defaults


def _for_static_check(models: Sequence[Rule], types: Collection[str]) -> list[Rule]:
    """The first of the models that gives a contact stress, if any does."""
    usable = [rule for rule in models if any(has_stress_safety(rule, name) for name in types)]
    for rule in (rule for rule in models if rule not in usable[:1]):
        why = "a static check is by one model" if rule in usable else "a static check has no life"
        warn_unused(f"--model {rule.id}" if usable else "--model", why)
    return usable[:1]


def _may_be_left_out(application: Application, bearings: Sequence[Bearing]) -> bool:
    """Whether anything load-like is given beside the radial and axial loads."""
    for name in (name for name in LOAD_LIKE if name not in ("radial", "axial")):
        in_steps = getattr(application.duty, name, None)
        if getattr(application, name, None) or (in_steps is not None and (abs(in_steps) > 0).any()):
            return True
        if name in BEARING_FIELDS and any(getattr(bearing, name) for bearing in bearings):
            return True
    return any(support.play for support in application.supports)


def with_other_models(setup: Setup, registry: Registry) -> Setup:
    """With every installed life rule, for a flag to suggest. They are slow to load for each run."""
    models = tuple(rulebook(registry).of_kinds("life").values())
    return evolve(setup, rules=evolve(setup.rules, other_models=models))


def _dynamic(wanted: Collection[str | Method], setup: Setup) -> list[Method | None]:
    chosen: list[Method | None] = [None] if not wanted or CATALOGUE in wanted else []
    chosen += (method for method in setup.methods if not method.static)
    if not chosen:
        raise InputError("a static rating gives no life; choose a dynamic method, or catalogue")
    for name in (CATALOGUE_STATIC, *(method.id for method in setup.methods if method.static)):
        if name in wanted:
            warn_unused(f"--method {name}", "a static rating gives no life")
    return chosen


def _with_induced(setup: Setup, induced: float | None, types: Collection[str]) -> Setup:
    """An application's `induced` is the parameter k of the rules for the induced thrust."""
    if induced is None:
        return setup
    standing = (setup.rules.for_type(name).get("induced-thrust") for name in types)
    settings = {}
    for rule in dict.fromkeys(filter(None, standing)):
        if "k" in parameters_of(rule):
            settings[rule.id] = {"k": induced, **setup.settings.get(rule.id, {})}
        else:
            warn_unused("the application's induced", f"{rule.id} has no parameter k")
    if not any("induced-thrust" in setup.rules.for_type(name) for name in types):
        warn_unused("the application's induced", "none of these bearings induces a thrust")
    return evolve(setup, settings={**setup.settings, **settings})


def _name_unused_terms(calculation: Calculation) -> None:
    application, static = calculation.application, calculation.question.static
    if static:
        given = {
            flag_for_field("reliability"): application.reliability
            if application.reliability != 90
            else None,
            flag_for_field("hours_per_year"): application.hours_per_year,
        }
        name_unused(given, "a static check has no life")
    elif not calculation.conditions.speed > 0:
        given = {flag_for_field("hours_per_year"): application.hours_per_year}
        name_unused(given, "there is no life in hours")


def name_unused_conditions(unused_inputs: Collection[str]) -> None:
    """Name the options for the surroundings among the inputs that nothing depends on."""
    for field in CONDITIONS_FOR_RULES:
        if field in unused_inputs:
            warn_unused(flag_for_field(field), "no result here depends on it")


def _name_replaced_by_steps(application: Application) -> None:
    for name in ("radial", "axial", "moment", "tilt", "speed", "amplitude"):
        in_steps = application.duty and not np.isnan(getattr(application.duty, name)).any()
        if in_steps and getattr(application, name) and not (name == "speed" and application.gears):
            warn_unused(flag_for_field(name), "each step of the duty cycle has its own")
