"""Audits, and the replay of their records."""

import logging
import os
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import attrs
from attrs import evolve

from bearingrate._audit.calculation.record import Replay, changes, record_of
from bearingrate._audit.calculation.run import Audit, run_audit
from bearingrate._audit.readers.record_file import read_record
from bearingrate._compare.calculation.comparison import run_comparison
from bearingrate._files.bundled import bundled_files
from bearingrate._files.sheets.options import Sheet
from bearingrate._files.spec_file import spec_from
from bearingrate._kernel.engine.dispersion import DEFAULT_DISPERSION
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.fields import EXTRA
from bearingrate._kernel.model.spec import Spec
from bearingrate._kernel.quantities.errors import InputError, at
from bearingrate._kernel.registry.registry import Registry, origin_of, rulebook
from bearingrate._kernel.registry.rulebook import Origin
from bearingrate._kernel.rules.fingerprint import limits_fingerprint
from bearingrate._kernel.rules.formula import parameters_of, programs
from bearingrate._kernel.rules.method import CATALOGUE
from bearingrate._kernel.rules.rule import Rule, result_fingerprint, result_step
from bearingrate._run.options import Assignments, MethodChoice, read_setup, with_extras
from bearingrate._run.plugins import Plugins, load_registry, registry_for
from bearingrate._run.rule_set import RuleSet
from bearingrate._run.rules import RuleChoice, audit_rules
from bearingrate._run.setup import Setup
from bearingrate._run.specs import FilePath, SpecSource, merge_specs, read_specs
from bearingrate._run.unused import name_unused_plugins, name_unused_setup
from bearingrate._run.warnings import with_warnings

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
    found = read_specs(specs)
    spec, registry = merge_specs(found), registry_for(plugins, found)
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
    chosen = [] if model.name == DEFAULT_DISPERSION else [model.rule]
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
    places = [
        *(Path(base, name) for base in (folder, "")),
        *filter(None, [bundled_files().get(name)]),
    ]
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


def _with_whole_fingerprints(record: dict[str, Any], rules: dict[str, Rule]) -> dict[str, Any]:
    """An older record's fingerprints cover only a rule's result. That alone is no change."""
    entries = []
    for entry in record["method"]:
        rule = rules.get(entry["id"])
        if rule and entry["fingerprint"] == result_fingerprint(rule):
            entries.append(entry | {"fingerprint": rule.fingerprint})
        else:
            entries.append(entry)
    return record | {"method": entries}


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
    return Replay(
        now,
        tuple(changes(_with_whole_fingerprints(old, known), record_of(now))),
        len(old["result"]),
    )
