"""The life of a bearing, and the bearing for a life."""

from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, TypedDict, Unpack

import numpy as np
from attrs import evolve

from .._engine.batch import require_possible
from .._files.application_file import read_application, read_duty_sheet
from .._files.bundled import beside
from .._files.sheets.lives import read_life_unit
from .._jobs.compare import Setup
from .._jobs.sizing.report import Calculation, LifeReport, run_lives
from .._jobs.sizing.selection import Selection, Task, run_selection
from .._jobs.sizing.worksheet import subjects
from .._mechanics.life import DESIGN_LIVES
from .._mechanics.materials import MATERIALS
from .._model.application import CONDITIONS, Application, Support
from .._model.basis import ISO, Basis
from .._model.bearing import Bearing, Rating
from .._model.bearing_types import THRUST, USUALLY_TWO_ROWS
from .._model.fields import BEARING_FIELDS, read_choice
from .._model.spec import Spec
from .._quantities import units
from .._quantities.errors import Faults, InputError, at, unknown
from .._quantities.notices import unused
from .._quantities.quantity import Quantity, read_positive
from .._rules.declaration import as_tuple
from .._rules.dispersion import Dispersion
from .._rules.method import CATALOGUE, CATALOGUE_STATIC, Method
from .options import Assignments, MethodChoice, read_setup, require_declared
from .plugins import Plugins, registry_for
from .rating import pick_bearing
from .specs import FilePath, SpecSource, gather, merged
from .warning import name_unused, name_unused_plugins, name_unused_terms, with_warnings

Amount = Quantity | str | None


class Conditions(TypedDict, total=False):
    """Where a bearing works. Each of these overrides the `application` file's.

    `sheet`, `decimal` and `encoding` say how the sheet of a duty cycle was saved. `duty_sheet` is
    `sheet` too, for the command line, where that may be a catalogue's.
    """

    application: FilePath | None
    sheet: str | None
    duty_sheet: str | None
    decimal: str | None
    encoding: str | None
    duty: FilePath | None
    radial: Amount
    axial: Amount
    speed: Amount
    rotating: str | None
    reliability: float | str | None
    viscosity: Sequence[str] | Amount
    contamination: float | str | None
    temperature: str | None
    material: str | None
    assume_basis: Basis | str | None
    dispersion: Dispersion | str
    unit: str | None
    settings: Assignments | None
    plugins: Plugins


def _application(options: dict[str, Any]) -> tuple[Application, list[SpecSource]]:
    require_declared(options, Conditions)
    path = options.get("application") and Path(options["application"])
    saved = {name: options.get(name) for name in ("sheet", "decimal", "encoding")}
    saved["sheet"] = options.get("duty_sheet") or saved["sheet"]
    # The options are for the duty that counts, which is --duty's before the application's own.
    own = {} if options.get("duty") else saved
    application = read_application(path, **own) if path else Application()
    faults, changes = Faults(), {}
    for name, read in CONDITIONS.items():
        if options.get(name) not in (None, [], ()):
            with faults.at(name):
                changes[name] = read(options[name])
    if options.get("duty"):
        with faults.at():
            changes["duty"] = read_duty_sheet(Path(options["duty"]), **saved)
    faults.raise_any()
    names = [support.name for support in application.supports]
    if len(set(names)) < len(names):
        raise InputError(f"{path}: two supports have one name; give each its own")
    application = evolve(application, **changes)
    if not (application.duty and application.duty.from_sheet):
        name_unused(
            {f"--{name} {v}": v for name, v in saved.items()}, "no duty is read from a sheet"
        )
    return application, [beside(name, path.parent) for name in application.specs if path]


def _name_unused_conditions(application: Application, bearings: Sequence[Bearing]) -> None:
    if application.material is not None:
        with at("material"):
            read_choice(application.material, tuple(MATERIALS))
        if application.temperature is None:
            unused("--material", "only a --temperature is checked against it")
    for name in ("radial", "axial", "speed"):
        in_steps = application.duty and not np.isnan(getattr(application.duty, name)).any()
        if in_steps and getattr(application, name) and not (name == "speed" and application.gears):
            unused(f"--{name}", "each step of the duty cycle has its own")
    types = {bearing.type for bearing in bearings}
    if application.rotating == "outer" and types <= set(THRUST):
        unused("--rotating", "a thrust bearing has no rotation factor")
    inducing = types & {"tapered-roller", "angular-contact-ball"}
    if application.induced and not (inducing and len(application.supports) > 1):
        unused("induced", "there is no opposed tapered or angular contact bearing")


def _setup(
    found: list[Spec],
    bearings: Sequence[Bearing],
    application: Application,
    methods: Sequence[str | Method],
    options: dict[str, Any],
) -> tuple[Setup, tuple[str, ...]]:
    registry = registry_for(options.get("plugins", ()), found)
    rated = any(bearing.rating for spec in found for bearing in spec.bearings)
    setup = read_setup(
        found,
        registry,
        methods=[CATALOGUE, *methods],
        base=ISO,
        settings=options.get("settings"),
        assume_basis=options.get("assume_basis"),
        dispersion=options.get("dispersion", "conventional"),
        unit=options.get("unit") or (None if rated else application.force_unit),
    )
    statistics = [] if application.reliability == 90 else ["the reliability's"]
    name_unused_terms(setup, bearings, statistics, claims=not methods or CATALOGUE in methods)
    name_unused_plugins(options.get("plugins", ()), registry, setup.methods)
    _name_unused_conditions(application, bearings)
    return setup, registry.problems


def _placed(support: Support, found: list[Spec]) -> Bearing | None:
    with at(f"support {support.name}"):
        if isinstance(support.bearing, str):
            if not found:
                raise InputError(f"no spec has the bearing {support.bearing!r}; add specs = [...]")
            return pick_bearing(merged(found), support.bearing)
        require_possible([support.bearing] if support.bearing else [])
        return support.bearing


def _rerated(
    bearing: Bearing,
    load: Quantity | str,
    basis: Basis | str | None,
    exponent: Fraction | float | str | None,
) -> Bearing:
    """Without a `basis`, the new load is for the life that the old one was for."""
    if bearing.rating and not basis:
        basis = bearing.rating.basis
        exponent = bearing.rating.exponent if exponent is None else exponent
    return evolve(bearing, rating=Rating(load, basis or ISO, exponent))


@with_warnings
def life(
    *specs: SpecSource,
    bearing: str | None = None,
    methods: MethodChoice = (),
    type: str | None = None,
    rating: Amount = None,
    basis: Basis | str | None = None,
    exponent: Fraction | float | str | None = None,
    fields: Assignments | None = None,
    **conditions: Unpack[Conditions],
) -> LifeReport:
    """The life of the bearings of `specs`, of an application's supports, or of one bearing.

    That one is given by its `type`, `rating` and `basis`. `fields` are more fields of a bearing,
    such as `static_rating`, and override a spec's. `methods` replace the catalogue's rating.
    """
    options = dict[str, Any](conditions)
    application, named = _application(options)
    found, said = gather([*specs, *named]), list[str]()
    changes: dict[str, Any] = {
        name: value for name, value in (fields or {}).items() if value is not None
    }
    for name in changes.keys() - BEARING_FIELDS.keys():
        raise InputError(unknown("field", name, BEARING_FIELDS))
    if rating is None and exponent is not None:
        raise InputError("an exponent belongs to a rating; give it with --rating, or in the spec")
    name_unused({"--basis": None if rating else basis}, "no --rating is given")
    if application.supports or found:
        name_unused({"--type": type}, "the bearings give their own types")
    if application.supports or not found:
        name_unused({"--bearing": bearing}, "there is no spec to choose from")
    if application.supports:
        bearings = [b for support in application.supports if (b := _placed(support, found))]
        if len(bearings) < len(application.supports):
            raise InputError("each support needs its bearing; add bearing = ID, or use select")
    elif found:
        spec = merged(found)
        bearings = list(spec.bearings) if bearing is None else [pick_bearing(spec, bearing)]
    elif type and (rating is not None or methods):
        bearings = [Bearing(id="bearing", type=type)]
        if bearings[0].type in USUALLY_TWO_ROWS and "rows" not in changes:
            changes["rows"] = 2
            said.append("the bearing is taken to have two rows; --rows says otherwise")
    else:
        raise InputError(
            'name a spec, or give one bearing: --type deep-groove-ball --rating "29.1 kN"'
        )
    bearings = [evolve(each, **changes) for each in bearings] if changes else bearings
    if rating is not None:
        bases = dict.fromkeys(each.rating.basis if each.rating else ISO for each in bearings)
        said += [
            f"the rating is taken to be for {b}; --basis says otherwise" for b in bases if not basis
        ]
        with at("rating"):
            bearings = [_rerated(each, rating, basis, exponent) for each in bearings]
    require_possible(bearings)
    wanted = as_tuple(methods)
    described = [evolve(spec, bearings=()) for spec in found] + [
        Spec([each]) for each in bearings[:1000]
    ]
    setup, problems = _setup(described, bearings, application, wanted, options)
    chosen: list[Method | None] = [None] if not wanted or CATALOGUE in wanted else []
    chosen += (method for method in setup.methods if not method.static)
    if not chosen:
        raise InputError("a static rating gives no life; choose a dynamic method, or catalogue")
    for name in (
        CATALOGUE_STATIC,
        *(method.id for method in setup.methods if method not in chosen),
    ):
        if name in wanted:
            unused(f"--method {name}", "a static rating gives no life")
    if application.supports and len(chosen) > 1:
        raise InputError("the supports of a shaft are rated by one method; choose one")
    notes = dict.fromkeys(spec.note for spec in found if spec.note)
    report, idle = run_lives(Calculation(application, setup, [*said, *notes]), bearings, chosen)
    given = {**(fields or {}), "rating": rating}
    for name in (name for name in idle if given.get(name) is not None):
        option = name.removesuffix("_factor").replace("_", "-")
        unused(f"--{option}", f"the {name} changes nothing here")
    return evolve(report, problems=problems)


def _required_life(life: Amount, machine: str | None) -> tuple[Quantity, list[str]]:
    if (life is None) == (machine is None):
        raise InputError('give the life, like --life "30000 h", or else the kind of --machine')
    if machine is None:
        with at("life"):
            wanted = Quantity.parse(life or "").positive()
            if not read_life_unit(wanted.unit):
                raise InputError(f'{wanted} has no unit; write "{wanted} h", or give revolutions')
        return wanted, []
    name = "-".join(machine.casefold().split()).removesuffix("s")
    if name not in DESIGN_LIVES:
        raise InputError(unknown("kind of machine", machine, DESIGN_LIVES))
    least, most = DESIGN_LIVES[name]
    return Quantity(most, "h"), [
        f"the life is the top of the {least:,} to {most:,} h usual for this machine"
    ]


@with_warnings
def select(
    *specs: SpecSource,
    life: Amount = None,
    machine: str | None = None,
    min_bore: Amount = None,
    max_bore: Amount = None,
    max_outside_diameter: Amount = None,
    max_width: Amount = None,
    static_safety: float = 1.0,
    support: str | None = None,
    **conditions: Unpack[Conditions],
) -> Selection:
    """Rank the bearings of catalogues for a `life`, or for the design life of a kind of `machine`.

    If the application has several supports, `support` names the one to choose for.
    """
    options = dict[str, Any](conditions)
    application, named = _application(options)
    wanted, said = _required_life(life, machine)
    sizes = {
        "min_bore": min_bore,
        "max_bore": max_bore,
        "max_outside_diameter": max_outside_diameter,
        "max_width": max_width,
    }
    faults, bounds = Faults(), {}
    for name, size in sizes.items():
        if size is not None:
            with faults.at(name):
                bounds[name] = read_positive(size, units.LENGTH)
    if not 0 <= static_safety < 1e6:
        faults.add("give a factor of zero or more", "static_safety")
    if Basis("life", wanted).in_hours and not (application.speed or application.duty):
        faults.add('a life in hours needs the speed; add one, like --speed "600 rpm"')
    names = [each.name for each in application.supports]
    support = support or (names[0] if len(names) == 1 else None)
    if (names or support) and support not in names:
        faults.add(
            unknown("support", support, names)
            if support
            else f"choose a support, like --support {names[0]}"
        )
    faults.raise_any()
    others = gather(named)
    catalogues = gather(specs) or others
    spec = merged(catalogues)
    fixed = {s.name: b for s in application.supports if (b := _placed(s, others or catalogues))}
    setup, problems = _setup(
        catalogues, [*spec.bearings, *fixed.values()], application, (), options
    )
    placed = dict(zip(fixed, subjects(list(fixed.values())), strict=True))
    task = Task(wanted, bounds, static_safety, support or "", placed)
    selection = run_selection(spec.bearings, Calculation(application, setup), task)
    said += filter(None, [*selection.assumptions, spec.note])
    return evolve(selection, assumptions=tuple(said), problems=problems)
