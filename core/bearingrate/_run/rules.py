"""The rules that a run applies, by their ids, their files or as objects."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

from bearingrate._kernel.engine.dispersion import DEFAULT_DISPERSION, Dispersion
from bearingrate._kernel.model.spec import Spec
from bearingrate._kernel.quantities.errors import (
    Faults,
    InputError,
    at,
    join_words,
    unknown_name_text,
)
from bearingrate._kernel.quantities.notices import warn_of_doubt
from bearingrate._kernel.quantities.numbers import format_exactly
from bearingrate._kernel.registry.registry import Registry, find_rule, rulebook
from bearingrate._kernel.rules.formula import parameters_of, read_setting
from bearingrate._kernel.rules.rule import Rule, RuleKind, place_of

from .plugins import read_rule_file
from .rule_set import RuleSet

RuleChoice = Iterable[str | os.PathLike[str] | Rule] | str | os.PathLike[str] | Rule


def each_rule(rules: RuleChoice) -> list[str | os.PathLike[str] | Rule]:
    return [rules] if isinstance(rules, str | os.PathLike | Rule) else list(rules)


def _one(source: str | os.PathLike[str] | Rule, registry: Registry) -> tuple[Rule, str]:
    """The rule, and its file if it is named by one."""
    if isinstance(source, Rule):
        return source, ""
    name, book = os.fspath(source), rulebook(registry)
    if Path(name).suffix.casefold() == ".toml":
        rule = read_rule_file(Path(name), partial(find_rule, registry))
        same = book.of_kinds(ids=(rule.id,)).get(rule.id)
        if same and rule.kind != "rating" and same.fingerprint != rule.fingerprint:
            origin = book.origins[rule.id]
            raise InputError(f"{name}: the id {rule.id!r} is taken by {origin}; choose another")
        return rule, name
    if Path(name).suffix == ".py":
        raise InputError(f"{name}: load Python with --plugin, and give --rule the id")
    plain = name.strip().casefold()
    found = book.of_kinds(ids=(plain,)).get(plain) or registry.methods.get(plain)
    if found is None:
        raise registry.unknown(unknown_name_text("rule", name, registry.rules))
    return found, ""


def applied_rules(sources: Iterable[str | os.PathLike[str] | Rule], registry: Registry) -> RuleSet:
    faults, found, files = Faults(), dict[str, Rule](), dict[str, str]()
    for source in sources:
        with faults.at():
            rule, file = _one(source, registry)
            if rule.kind == "rating":
                raise InputError(f"{rule.id} is a rating method; choose it with --method")
            if found.setdefault(rule.id, rule).fingerprint != rule.fingerprint:
                raise InputError(f"two rules have the id {rule.id!r}; give each its own")
            files |= {rule.id: file} if file else {}
    for rule in (rule for rule in found.values() if rule.replaces):
        known = {**rulebook(registry).of_kinds(rule.kind), **found}
        ids = [name for name, other in known.items() if other.kind == rule.kind]
        if rule.replaces not in ids and rule.id in files:
            faults.add(
                unknown_name_text(rule.kind, str(rule.replaces), ids), files[rule.id], "replaces"
            )
        elif rule.replaces not in ids:  # in Python it may extend a rule that was never loaded
            warn_of_doubt(
                f"{rule.id} replaces nothing: {unknown_name_text(rule.kind, str(rule.replaces), ids)}"
            )
    faults.raise_any()
    return RuleSet(tuple(found.values()), files=files)


def read_models(sources: RuleChoice, registry: Registry) -> list[Rule]:
    """The life rules that --model names."""
    with at("model"):
        found: dict[str, Rule] = {}
        for source in each_rule(sources):
            name = source.strip().casefold() if isinstance(source, str) else ""
            if name and not Path(name).suffix and name not in {*registry.rules, *registry.methods}:
                known = rulebook(registry).of_kinds("life")
                raise registry.unknown(unknown_name_text("life rule", name, known))
            (rule,) = applied_rules([source], registry).applied
            if rule.kind != "life":
                raise InputError(f"{rule.id} is no life rule; apply it with --rule")
            if found.setdefault(rule.id, rule).fingerprint != rule.fingerprint:
                raise InputError(f"two rules have the id {rule.id!r}; give each its own")
    return list(found.values())


def rules_for(specs: Sequence[Spec], given: RuleChoice, registry: Registry) -> RuleSet:
    """One maker's factor must not be credited to another's catalogue in the same run."""
    sources = each_rule(given)
    everything = applied_rules([*(r for spec in specs for r in spec.rules), *sources], registry)
    listing = [spec for spec in specs if spec.bearings]
    for spec in listing if any(spec.rules for spec in listing) and len(listing) > 1 else ():
        shared = (r for other in specs if not other.bearings for r in other.rules)
        own = {_one(source, registry)[0].id for source in (*spec.rules, *shared, *sources)}
        if others := [rule.id for rule in everything.applied if rule.id not in own]:
            raise InputError(
                f"one spec applies {join_words(others)}, and that of {spec.bearings[0].id} does not; "
                "run them apart, or apply it to all with --rule"
            )
    return everything


def _named(
    registry: Registry, hook: str, ids: Mapping[str, str], *kinds: RuleKind
) -> tuple[Rule, ...]:
    known = rulebook(registry).of_kinds(*kinds, ids=tuple(ids))
    for name in (name for name in ids if name not in known):
        warn_of_doubt(
            f"plugin {ids[name]}: bearingrate_{hook} names an {unknown_name_text('rule', name, known)}"
        )
    rules: list[Rule] = []
    for name in (name for name in ids if name in known):
        try:
            rivals = (rule for rule in rules if place_of(rule) == place_of(known[name]))
            RuleSet(defaults=(*rivals, known[name]))  # which refuses two rules in one place
            rules.append(known[name])
        except InputError as error:
            warn_of_doubt(
                f"plugin {ids[name]}: bearingrate_{hook} is not followed for {name}: {error}"
            )
    return tuple(rules)


def default_rules(registry: Registry) -> tuple[Rule, ...]:
    ids = rulebook(registry).defaults
    return _named(registry, "defaults", ids, "load", "factor", "life", "limit")


def audit_rules(registry: Registry) -> tuple[Rule, ...]:
    return _named(registry, "audit_rules", rulebook(registry).audit_rules, "limit")


def _model(name: str, registry: Registry) -> Rule:
    models = rulebook(registry).of_kinds("dispersion")
    if name in models:
        return models[name]
    if Path(name).suffix == ".toml":
        raise InputError(f"load {name} with --plugin, and give --dispersion its id")
    if not models:
        raise InputError(
            "no dispersion model is loaded; take 'dispersion' out of BEARINGRATE_DISABLE"
        )
    raise InputError(unknown_name_text("dispersion model", name, map(_usage, models.values())))


def _to_be_given(rule: Rule) -> list[str]:
    return [name for name, parameter in parameters_of(rule).items() if parameter.default is None]


def _usage(rule: Rule) -> str:
    needs = [] if rule.confidential else _to_be_given(rule)
    more = ",".join(name for name in parameters_of(rule) if name not in needs)
    values = ",".join(needs) + (f"[,{more}]" if more else "")
    return f"{rule.id}:{values.upper()}" if needs else rule.id


def read_dispersion(
    text: str,
    registry: Registry,
    applied: Iterable[Rule] = (),
    settings: Mapping[str, Mapping[str, float]] | None = None,
) -> Dispersion:
    """`text` is like "tata", or "weibull:1.5" with values for the model's parameters in order."""
    name, _, rest = (part.strip() for part in text.casefold().partition(":"))
    own = next((rule for rule in applied if rule.kind == "dispersion"), None)
    if own and name not in (DEFAULT_DISPERSION, own.id):
        raise InputError(f"{name} and {own.id} both take the place of the dispersion; choose one")
    values = dict((settings or {}).get(own.id if own else name, {}))
    if not own and name == DEFAULT_DISPERSION and not rest:
        return Dispersion(DEFAULT_DISPERSION, partial(_model, DEFAULT_DISPERSION, registry), values)
    rule = own or _model(name, registry)
    parameters = list(parameters_of(rule))
    parts = rest.split(",") if rest else []
    if len(parameters) != 2 and len(_to_be_given(rule)) < 2 and re.fullmatch(r"\d+,\d+", rest):
        parts = [rest]  # one value, with a decimal comma
    if len(parts) > len(parameters):
        raise InputError(f"{text} has too many values; write {_usage(rule)}")
    with at(rule.id):
        given = {n: read_setting(rule, n, part) for n, part in zip(parameters, parts, strict=False)}
        if lacking := [n for n in _to_be_given(rule) if n not in {*given, *values}]:
            what = "values" if rule.confidential else join_words(lacking)
            raise InputError(f"it needs its {what}; write {_usage(rule)}")
        shown = f"{rule.id}:{','.join(map(format_exactly, given.values()))}" if given else rule.id
        model = Dispersion(shown, lambda: rule, values | given)
        model.require_l10()
    return model


def unless_usual(dispersion: str) -> str | None:
    """The dispersion model, unless it is the default."""
    return None if dispersion == DEFAULT_DISPERSION else dispersion
