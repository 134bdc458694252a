"""Audits, replays, printed tables and endurance tests."""

import logging
import os
from collections.abc import Iterator, Sequence
from fractions import Fraction
from importlib.metadata import version
from pathlib import Path
from typing import Any

import attrs
from attrs import evolve

from .._engine.conversion import Terms
from .._engine.dispersion import USUAL
from .._files.bundled import beside, bundled, locate
from .._files.printed_file import read_publication
from .._files.record_file import read_record
from .._files.sheets.lives import Endurance, agree, read_life_unit, read_lives
from .._files.sheets.options import Sheet
from .._files.spec_file import spec_from
from .._jobs.audit.record import Replay, changes, record_of
from .._jobs.audit.run import Audit, run_audit
from .._jobs.compare import Setup, run_comparison
from .._jobs.reproduce import Reproduction, run_reproduction
from .._jobs.rule_set import RuleSet
from .._jobs.weibull import Lives, Rig, WeibullFit, demonstrate, fit_lives
from .._model.basis import Basis, read_base
from .._model.bearing import optional_exponent
from .._model.bearing_types import read_type
from .._model.fields import EXTRA
from .._model.spec import Spec
from .._quantities import notices, units
from .._quantities.errors import Faults, InputError, at, listed
from .._quantities.numbers import read_share
from .._quantities.quantity import Quantity, read_positive
from .._registry.registry import Registry, origin_of, rulebook
from .._registry.rulebook import Origin
from .._rules.fingerprint import limits_fingerprint
from .._rules.formula import parameters_of, programs
from .._rules.method import CATALOGUE
from .._rules.rule import Rule, result_step
from .options import Assignments, MethodChoice, read_setup, with_extras
from .plugins import Plugins, installed_registry, load_registry, registry_for
from .rules import RuleChoice, audit_rules, read_dispersion
from .specs import FilePath, SpecSource, gather, merged, read_spec
from .warning import name_unused_plugins, name_unused_setup, with_warnings

_LOG = logging.getLogger("bearingrate")


@with_warnings
def audit(
    *specs: SpecSource,
    base: Basis | str | None = None,
    methods: MethodChoice = (),
    settings: Assignments | None = None,
    assume_basis: Basis | str | None = None,
    dispersion: str = "conventional",
    unit: str | None = None,
    rules: RuleChoice = (),
    plugins: Plugins = (),
    estimate_geometry: bool = False,
) -> Audit:
    """Test the makers' claims against the methods and each other. The options are `compare`'s.

    With `estimate_geometry`, deep groove bearings with only outer sizes get an estimated band.
    """
    found = gather(specs)
    spec, registry = merged(found), registry_for(plugins, found)
    setup = read_setup(
        found,
        registry,
        methods=methods,
        base=base,
        settings=settings,
        assume_basis=assume_basis,
        dispersion=dispersion,
        unit=unit,
        rules=rules,
    )
    if setup.terms.base.kind != "life":
        raise InputError("an audit needs a life to compare on; static ratings are audited with it")
    book = rulebook(registry)
    setup = evolve(setup, rules=evolve(setup.rules, defaults=audit_rules(registry)))
    types = {bearing.type for bearing in spec.bearings}
    at_work = {rule for name in types for rule in setup.rules.for_type(name).values()}
    run = name_unused_setup(setup, spec.bearings, more=at_work & {*setup.rules.defaults})
    if not book.list_tests:
        name_unused_plugins(plugins, registry, run)
    request = {
        "bearingrate": version("bearingrate"),
        "options": _options(setup) | {"estimate_geometry": estimate_geometry},
        "source": _sources(specs),
        "method": list(_methods(setup, registry)),
    }
    bearings = with_extras(spec.bearings, setup.extras)
    # A company's limit says nothing of a method's worth, so it is a finding and no flag.
    plain = evolve(setup, rules=RuleSet())
    comparison = run_comparison(bearings, plain, spec.title, registry.problems)
    of_plugins = [each for test in book.list_tests for each in test(bearings=tuple(bearings))]
    return run_audit(comparison, estimate_geometry, request, setup.rules, of_plugins)


def _recorded(setup: Setup) -> list[Rule]:
    """What decides an audit: its methods, its rules, and a dispersion model that was chosen."""
    model = setup.terms.dispersion
    chosen = [] if model.name == USUAL else [model.rule]
    return list(dict.fromkeys([*setup.methods, *setup.rules.applied, *chosen]))


def _options(setup: Setup) -> dict[str, Any]:
    terms = setup.terms
    settings = {
        f"{method.id}.{name}": parameter.show(value) if parameter.choices else value
        for method in (*_recorded(setup), *setup.rules.defaults)
        if not method.confidential  # a setting is one of its constants
        for name, value in sorted(setup.settings.get(method.id, {}).items())
        for parameter in [parameters_of(method)[name]]
    }
    settings |= {EXTRA + name: value for name, value in setup.extras.items()}
    assumed = {"assume_basis": str(terms.assumed)} if terms.assumed else {}
    options = {"base": str(terms.base), "unit": setup.unit, "dispersion": terms.dispersion.name}
    return options | assumed | {"settings": settings}


def _sources(specs: Sequence[SpecSource]) -> list[dict[str, Any]]:
    """The files, as they were named; none if any of the bearings came from elsewhere."""
    found = []
    for source in specs:
        if isinstance(source, Sheet):
            options = {key: value for key, value in attrs.asdict(source).items() if value}
            found.append(options | {"path": os.fspath(source.path), "is_sheet": True})
        elif isinstance(source, str | os.PathLike):
            found.append({"path": os.fspath(source)})
    return found if len(found) == len(specs) else []


def _methods(setup: Setup, registry: Registry) -> Iterator[dict[str, str]]:
    for method in _recorded(setup):
        file = setup.rules.files.get(method.id, "Python")
        origin = origin_of(registry, method) or Origin(file, method.version)
        yield {
            "id": method.id,
            **({} if method.kind == "rating" else {"kind": method.kind}),
            "origin": origin.name,
            "version": origin.version,
            "fingerprint": method.fingerprint,
            "limits": limits_fingerprint(programs(method), result_step(method)),
        }


def _find(name: str, folder: Path) -> Path | None:
    """A file that another names: beside it, or else from here, or else bundled."""
    places = [*(Path(base, name) for base in (folder, "")), *filter(None, [bundled().get(name)])]
    return next((path for path in places if "\0" not in name and path.is_file()), None)


def _recorded_specs(record: dict[str, Any], path: Path) -> list[SpecSource]:
    files = [_find(source["path"], path.parent) for source in record["source"]]
    if not files or None in files:
        _LOG.info("replaying the bearings as they are written in the record")
        with at(str(path)):
            return [
                spec_from({"title": record["title"], "bearing": record["bearing"]}, path.parent)
            ]
    _LOG.info(
        "replaying the bearings as they now are in %s",
        ", ".join(s["path"] for s in record["source"]),
    )
    keys = attrs.fields_dict(Sheet).keys() - {"path"}
    return [
        Sheet(file, **{key: source[key] for key in keys & source.keys()})
        if "is_sheet" in source
        else file
        for file, source in zip(filter(None, files), record["source"], strict=True)
    ]


def _loaded(registry: Registry, record: dict[str, Any]) -> dict[str, Rule]:
    has_rules = any("kind" in entry for entry in record["method"])
    return {**(registry.rules if has_rules else {}), **registry.methods}


@with_warnings
def replay(
    record: FilePath, *specs: SpecSource, settings: Assignments | None = None, plugins: Plugins = ()
) -> Replay:
    """Recompute an audit record, and name whatever has moved and why.

    The bearings are those of `specs`, or else of the record's files if they are still there, or
    else the record's own. Method files are found likewise; Python plugins must be given again.
    """
    path = Path(record)
    old = read_record(path)
    sources = specs or _recorded_specs(old, path)
    registry = load_registry(plugins)
    recorded_ids = {method["id"] for method in old["method"]}
    known = _loaded(registry, old)
    name_unused_plugins(plugins, registry, [known[name] for name in recorded_ids & known.keys()])
    lost = [m["origin"] for m in old["method"] if m["id"] not in known]
    files = [file for name in lost if name.endswith(".toml") and (file := _find(name, path.parent))]
    registry = registry_for(plugins, [Spec([], plugins=tuple(files))])
    options, known = old["options"], _loaded(registry, old)
    run = [known[m["id"]] for m in old["method"] if m["id"] in known]
    owners = {"extra", *(rule.id for rule in run), *rulebook(registry).audit_rules}
    recorded = {k: v for k, v in options["settings"].items() if k.partition(".")[0] in owners}
    now = audit(
        *sources,
        base=options["base"],
        methods=[CATALOGUE, *(rule.id for rule in run if rule.kind == "rating")],
        rules=[rule for rule in run if rule.kind not in ("rating", "dispersion")],
        settings=recorded | dict(settings or {}),
        assume_basis=options.get("assume_basis"),
        dispersion=options["dispersion"],
        unit=options["unit"],
        plugins=registry,
        estimate_geometry=options["estimate_geometry"],
    )
    return Replay(now, tuple(changes(old, record_of(now))), len(old["result"]))


@with_warnings
def reproduce(
    name: FilePath, *, tolerance: float | str | None = None, plugins: Plugins = ()
) -> Reproduction:
    """Recompute a published table, by its bundled name or its file. `tolerance` is like "3.5%"."""
    path = locate(os.fspath(name), "printed", "printed table")
    publication = read_publication(path, lambda spec, folder: read_spec(beside(spec, folder)))
    with at("tolerance"):
        share = read_share(publication.tolerance if tolerance is None else tolerance)
    registry = load_registry(plugins)
    named = {column.method for table in publication.tables for column in table.columns}
    name_unused_plugins(plugins, registry, [m for m in registry.methods.values() if m.id in named])
    with at(str(path)):
        return run_reproduction(publication, registry, read_dispersion(USUAL, registry), share)


@with_warnings
def weibull(
    file: FilePath,
    *,
    life_unit: str | None = None,
    confidence: float | str = 0.9,
    slope: float | None = None,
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
        given |= _test_conditions(test, given, bool(type), target)
    fit = fit_lives(Lives(test.life, test.failed, test.counts, test.unit), level, slope)
    if not (given["load"] or target):
        idle = {
            "claimed": claimed,
            "type": type,
            "basis": basis,
            "exponent": exponent,
            "unit": unit,
        }
        for name, option in idle.items():
            if option is not None:
                notices.unused(f"--{name}", "there is no --load to work out a rating from")
    force = given["load"] or given["claimed"]
    if not (type and (force or target)):
        return fit
    unit = units.require(unit or (force.unit if force else "N"), units.FORCE)
    terms = Terms(read_base(basis or "iso"), read_dispersion(USUAL, installed_registry()))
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
            notices.unused(f"the sheet's load of {test.load}", f"a rating needs {listed(lacking)}")
        else:
            load = test.load
    needs_speed = (load and in_hours) or (target and units.kind_of(target.unit) is units.TIME)
    if speed and not needs_speed:
        what = "--speed" if given["speed"] else f"the sheet's speed of {speed}"
        notices.unused(what, "no rating or test load is worked out from a life in hours")
    return {"load": load, "speed": speed}
