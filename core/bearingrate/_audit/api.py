"""The public functions `audit` and `replay`.

`audit` reads the specs and options, compares the ratings, and calls `calculation/run.py`. It also
notes what was asked for, which goes into the record. `replay` reads such a record, calls `audit`
with the same options, and lists what has changed.
"""

import logging
import os
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import attrs
from attrs import evolve

from bearingrate._audit.calculation.record import Replay, changes_between, record_of
from bearingrate._audit.calculation.run import Audit, run_audit
from bearingrate._audit.readers.record_file import read_record
from bearingrate._compare.calculation.comparison import run_comparison
from bearingrate._files.bundled import bundled_files
from bearingrate._files.sheets.options import Sheet
from bearingrate._files.spec_file import spec_from_data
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
from bearingrate._run.unused import check_use_of_options, warn_of_unused_plugins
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
    """Test the makers' claims against the methods and against each other.

    A claim is the rating in a maker's catalogue. The arguments are those of `compare`, but `base`
    must be a life, and not static. Static ratings are audited in the same run.

    With `estimate_geometry`, the balls are estimated for each deep groove ball bearing that gives
    only its outer sizes. Its claim is then tested against a band: the range of ratings in which
    nine correct claims in ten lie.
    """
    loaded_specs = read_specs(specs)
    spec, registry = merge_specs(loaded_specs), registry_for(plugins, loaded_specs)
    setup = read_setup(
        loaded_specs,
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
    # Functions from plugins, each of which tests all the bearings together and returns findings.
    whole_list_tests = rulebook(registry).list_tests
    setup = evolve(setup, rules=evolve(setup.rules, defaults=audit_rules(registry)))
    types = {bearing.type for bearing in spec.bearings}
    rules_in_use = {rule for name in types for rule in setup.rules.for_type(name).values()}
    used_rules = check_use_of_options(
        setup, spec.bearings, more=rules_in_use & {*setup.rules.defaults}
    )
    # A plugin that adds only such a test has no rule in use, but it is not unused.
    if not whole_list_tests:
        warn_of_unused_plugins(plugins, registry, used_rules)
    request = {
        "bearingrate": version("bearingrate"),
        "options": _options_entry(setup) | {"estimate_geometry": estimate_geometry},
        "source": _source_entries(specs),
        "method": list(_method_entries(setup, registry)),
    }
    bearings = with_extras(spec.bearings, setup.extras)
    # A bearing that breaks a limit rule gets a finding from `run_audit`. The comparison must not
    # flag it too, or its ratings would count as outside the limits of the methods.
    without_rules = evolve(setup, rules=RuleSet())
    comparison = run_comparison(bearings, without_rules, spec.title, registry.problems)
    plugin_findings = [
        finding for test in whole_list_tests for finding in test(bearings=tuple(bearings))
    ]
    return run_audit(
        comparison,
        estimate_geometry=estimate_geometry,
        request=request,
        rules=setup.rules,
        plugin_findings=plugin_findings,
    )


def _rules_to_record(setup: Setup) -> list[Rule]:
    """Return the rules that a record lists: the methods, and the other rules that the user chose.

    The audit's default rules and the default dispersion model are left out. A replay uses those
    that are installed at the time.
    """
    model = setup.terms.dispersion
    chosen = [] if model.name == DEFAULT_DISPERSION else [model.rule]
    return list(dict.fromkeys([*setup.methods, *setup.rules.applied, *chosen]))


def _options_entry(setup: Setup) -> dict[str, Any]:
    """Return an audit's options for its record, without the settings of confidential rules."""
    settings: dict[str, Any] = {}
    for rule in (*_rules_to_record(setup), *setup.rules.defaults):
        if rule.confidential:
            continue  # a setting would reveal one of its constants
        for name, value in sorted(setup.settings.get(rule.id, {}).items()):
            parameter = parameters_of(rule)[name]
            settings[f"{rule.id}.{name}"] = parameter.show(value) if parameter.choices else value
    settings |= {EXTRA + name: value for name, value in setup.extras.items()}
    terms = setup.terms
    options = {"base": str(terms.base), "unit": setup.unit, "dispersion": terms.dispersion.name}
    if terms.assumed:
        options["assume_basis"] = str(terms.assumed)
    return options | {"settings": settings}


def _source_entries(specs: Sequence[SpecSource]) -> list[dict[str, Any]]:
    """Return a record's entry for each file as it was named, or none if any spec is not a file."""
    entries = []
    for source in specs:
        if isinstance(source, Sheet):
            options = {key: value for key, value in attrs.asdict(source).items() if value}
            entries.append(options | {"path": os.fspath(source.path), "is_sheet": True})
        elif isinstance(source, str | os.PathLike):
            entries.append({"path": os.fspath(source)})
    return entries if len(entries) == len(specs) else []


def _method_entries(setup: Setup, registry: Registry) -> Iterator[dict[str, str]]:
    """Yield a record's entry for each method and rule: its origin, version and fingerprints."""
    for rule in _rules_to_record(setup):
        file = setup.rules.files.get(rule.id, "Python")
        origin = origin_of(registry, rule) or Origin(file, rule.version)
        yield {
            "id": rule.id,
            **({} if rule.kind == "rating" else {"kind": rule.kind}),
            "origin": origin.name,
            "version": origin.version,
            "fingerprint": rule.fingerprint,
            "limits": limits_fingerprint(programs(rule), result_step(rule)),
        }


def _find_file(name: str, folder: Path) -> Path | None:
    """Return a file that a record names: in `folder`, in the working folder, or else bundled."""
    if "\0" in name:  # no path can hold this character
        return None
    candidates = [Path(folder, name), Path(name), bundled_files().get(name)]
    return next((path for path in candidates if path and path.is_file()), None)


def _recorded_specs(record: dict[str, Any], path: Path) -> list[SpecSource]:
    """Return the files that a record names, or its own copy of the bearings if any is missing."""
    sources = record["source"]
    files = [_find_file(source["path"], path.parent) for source in sources]
    if not files or None in files:
        _LOG.info("replaying the bearings as they are written in the record")
        with at(str(path)):
            return [
                spec_from_data(
                    {"title": record["title"], "bearing": record["bearing"]}, path.parent
                )
            ]
    names = ", ".join(source["path"] for source in sources)
    _LOG.info("replaying the bearings as they now are in %s", names)
    sheet_options = attrs.fields_dict(Sheet).keys() - {"path"}
    specs: list[SpecSource] = []
    for file, source in zip(filter(None, files), sources, strict=True):
        if "is_sheet" in source:
            specs.append(Sheet(file, **{key: source[key] for key in sheet_options & source.keys()}))
        else:
            specs.append(file)
    return specs


def _available_rules(registry: Registry, record: dict[str, Any]) -> dict[str, Rule]:
    """Return the registry's methods by id, and its other rules too if the record has any."""
    # Only the entry of a rule that is not a method has a "kind".
    has_rules = any("kind" in entry for entry in record["method"])
    return {**(registry.rules if has_rules else {}), **registry.methods}


def _with_whole_fingerprints(record: dict[str, Any], rules: dict[str, Rule]) -> dict[str, Any]:
    """Return a record with its fingerprints of the older kind brought up to date.

    An older fingerprint covers only a rule's result. If that still matches, the rule has not
    changed.
    """
    entries = []
    for entry in record["method"]:
        rule = rules.get(entry["id"])
        if rule and entry["fingerprint"] == result_fingerprint(rule):
            entries.append(entry | {"fingerprint": rule.fingerprint})
        else:
            entries.append(entry)
    return record | {"method": entries}


def _registry_for_replay(record: dict[str, Any], folder: Path, plugins: Plugins) -> Registry:
    """Load the plugins, and the TOML files of any recorded rules that they do not supply."""
    registry = load_registry(plugins)
    available = _available_rules(registry, record)
    recorded_ids = {entry["id"] for entry in record["method"]}
    used_rules = [available[name] for name in recorded_ids & available.keys()]
    warn_of_unused_plugins(plugins, registry, used_rules)
    origins = [entry["origin"] for entry in record["method"] if entry["id"] not in available]
    files = [_find_file(origin, folder) for origin in origins if origin.endswith(".toml")]
    return registry_for(plugins, [Spec([], plugins=tuple(filter(None, files)))])


@with_warnings
def replay(
    record: FilePath, *specs: SpecSource, settings: Assignments | None = None, plugins: Plugins = ()
) -> Replay:
    """Recompute an audit record, and return what has changed and why.

    The bearings are those of `specs`. Without `specs`, they are read from the files that the record
    names; if any of those is missing, the record's own copy of the bearings is used. `settings`
    replace the recorded settings of the same name.

    The TOML files of methods are looked for beside the record and in the working folder. Python
    plugins must be given again, in `plugins`.
    """
    path = Path(record)
    old_record = read_record(path)
    sources = specs or _recorded_specs(old_record, path)
    registry = _registry_for_replay(old_record, path.parent, plugins)
    available = _available_rules(registry, old_record)
    rules = [available[entry["id"]] for entry in old_record["method"] if entry["id"] in available]
    options = old_record["options"]
    # A setting is named "OWNER.NAME". Those of a rule that is no longer loaded are dropped.
    owners = {"extra", *(rule.id for rule in rules), *rulebook(registry).audit_rules}
    recorded_settings = {
        name: value
        for name, value in options["settings"].items()
        if name.partition(".")[0] in owners
    }
    new_audit = audit(
        *sources,
        base=options["base"],
        methods=[CATALOGUE, *(rule.id for rule in rules if rule.kind == "rating")],
        rules=[rule for rule in rules if rule.kind not in ("rating", "dispersion")],
        settings=recorded_settings | dict(settings or {}),
        assume_basis=options.get("assume_basis"),
        dispersion=options["dispersion"],
        unit=options["unit"],
        plugins=registry,
        estimate_geometry=options["estimate_geometry"],
    )
    changes = changes_between(_with_whole_fingerprints(old_record, available), record_of(new_audit))
    return Replay(audit=new_audit, changes=tuple(changes), results=len(old_record["result"]))
