"""Find the rules that a run applies.

The user names a rule by its id or by its file, or gives it as an object: with --rule, with
--model, or in a spec. Plugins name the default rules and the rules of an audit.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

from bearingrate._kernel.model.spec import Spec
from bearingrate._kernel.quantities.errors import (
    Faults,
    InputError,
    at,
    join_words,
    unknown_name_text,
)
from bearingrate._kernel.quantities.notices import warn_of_doubt
from bearingrate._kernel.registry.registry import Registry, find_rule, rulebook
from bearingrate._kernel.rules.rule import Rule, RuleKind, place_of

from .plugins import read_rule_file
from .rule_set import RuleSet

RuleSource = str | os.PathLike[str] | Rule
"""A rule's id, the path of its file, or the rule itself."""

RuleChoice = Iterable[RuleSource] | RuleSource
"""One rule or several, as the public functions take them."""


def each_rule(rules: RuleChoice) -> list[RuleSource]:
    """Return the caller's choice as a list, whether it is one rule or several."""
    return [rules] if isinstance(rules, str | os.PathLike | Rule) else list(rules)


def rules_for(specs: Sequence[Spec], chosen: RuleChoice, registry: Registry) -> RuleSet:
    """Return the rules that the specs list and the rules that the caller has `chosen`.

    All of them act on every bearing of the run. So a spec's rule is refused if another spec with
    bearings lacks it: one maker's factor must not be applied to another maker's catalogue.
    """
    callers_rules = each_rule(chosen)
    specs_rules = [source for spec in specs for source in spec.rules]
    rule_set = _applied_rules([*specs_rules, *callers_rules], registry)
    catalogues = [spec for spec in specs if spec.bearings]
    if len(catalogues) < 2 or not any(spec.rules for spec in catalogues):
        return rule_set
    # A spec without bearings gives its rules to all the others, as the caller does.
    shared_rules = [source for spec in specs if not spec.bearings for source in spec.rules]
    for spec in catalogues:
        expected = (*spec.rules, *shared_rules, *callers_rules)
        expected_ids = {_find(source, registry)[0].id for source in expected}
        foreign_ids = [rule.id for rule in rule_set.applied if rule.id not in expected_ids]
        if foreign_ids:
            raise InputError(
                f"one spec applies {join_words(foreign_ids)}, and that of {spec.bearings[0].id} "
                "does not; run them apart, or apply it to all with --rule"
            )
    return rule_set


def read_models(sources: RuleChoice, registry: Registry) -> list[Rule]:
    """Return the life rules that --model names, each once."""
    models: dict[str, Rule] = {}
    with at("model"):
        for source in each_rule(sources):
            if isinstance(source, str):
                _require_known_model(source.strip().casefold(), registry)
            (rule,) = _applied_rules([source], registry).applied
            if rule.kind != "life":
                raise InputError(f"{rule.id} is no life rule; apply it with --rule")
            _add_by_id(models, rule)
    return list(models.values())


def default_rules(registry: Registry) -> tuple[Rule, ...]:
    """Return the rules that the plugins name as the defaults of a life calculation."""
    ids = rulebook(registry).defaults
    return _rules_named_by_hook(registry, "defaults", ids, "load", "factor", "life", "limit")


def audit_rules(registry: Registry) -> tuple[Rule, ...]:
    """Return the limits that the plugins name as the tests of an audit."""
    ids = rulebook(registry).audit_rules
    return _rules_named_by_hook(registry, "audit_rules", ids, "limit")


def _find(source: RuleSource, registry: Registry) -> tuple[Rule, str]:
    """Return the rule, and the path of its file. The path is "" if no file was named."""
    if isinstance(source, Rule):
        return source, ""
    name = os.fspath(source)
    if Path(name).suffix.casefold() == ".toml":
        return _read_file(name, registry), name
    if Path(name).suffix == ".py":
        raise InputError(f"{name}: load Python with --plugin, and give --rule the id")
    rule_id = name.strip().casefold()
    rule = _loaded_rule(rule_id, registry) or registry.methods.get(rule_id)
    if rule is None:
        raise registry.unknown(unknown_name_text("rule", name, registry.rules))
    return rule, ""


def _loaded_rule(rule_id: str, registry: Registry) -> Rule | None:
    """Return the plugins' rule with this id, or None. No other rule is built to find it."""
    return rulebook(registry).of_kinds(ids=(rule_id,)).get(rule_id)


def _read_file(path: str, registry: Registry) -> Rule:
    """Read a rule file. Raise `InputError` if a plugin has a different rule with the same id.

    A rating method is let through, so that `_applied_rules` can point to --method.
    """
    rule = read_rule_file(Path(path), partial(find_rule, registry))
    loaded = _loaded_rule(rule.id, registry)
    if loaded and rule.kind != "rating" and loaded.fingerprint != rule.fingerprint:
        origin = rulebook(registry).origins[rule.id]
        raise InputError(f"{path}: the id {rule.id!r} is taken by {origin}; choose another")
    return rule


def _add_by_id(rules: dict[str, Rule], rule: Rule) -> None:
    """Add a rule under its id. The same rule may come twice, and a different one is refused."""
    if rules.setdefault(rule.id, rule).fingerprint != rule.fingerprint:
        raise InputError(f"two rules have the id {rule.id!r}; give each its own")


def _applied_rules(sources: Iterable[RuleSource], registry: Registry) -> RuleSet:
    """Return the named rules as a set without defaults, or raise the faults of all at once."""
    faults = Faults()
    rules: dict[str, Rule] = {}
    files: dict[str, str] = {}
    for source in sources:
        with faults.at():
            rule, path = _find(source, registry)
            if rule.kind == "rating":
                raise InputError(f"{rule.id} is a rating method; choose it with --method")
            _add_by_id(rules, rule)
            if path:
                files[rule.id] = path
    for rule in rules.values():
        problem = _unknown_replaced_rule(rule, rules, registry)
        if problem and rule.id in files:
            faults.add(problem, files[rule.id], "replaces")
        elif problem:
            # A rule that is made in Python may extend a rule that was never loaded.
            warn_of_doubt(f"{rule.id} replaces nothing: {problem}")
    faults.raise_any()
    return RuleSet(tuple(rules.values()), files=files)


def _unknown_replaced_rule(
    rule: Rule, applied: Mapping[str, Rule], registry: Registry
) -> str | None:
    """Return a message if `rule.replaces` names no known rule of the same kind, or else None."""
    if not rule.replaces:
        return None
    known = {**rulebook(registry).of_kinds(rule.kind), **applied}
    ids_of_kind = [rule_id for rule_id, other in known.items() if other.kind == rule.kind]
    if rule.replaces in ids_of_kind:
        return None
    return unknown_name_text(rule.kind, rule.replaces, ids_of_kind)


def _require_known_model(name: str, registry: Registry) -> None:
    """Raise an error that lists the life rules, if `name` is not a known id.

    An empty name is left to `_find`. So is one with a suffix, which may be a file.
    """
    if not name or Path(name).suffix:
        return
    if name not in registry.rules and name not in registry.methods:
        life_rules = rulebook(registry).of_kinds("life")
        raise registry.unknown(unknown_name_text("life rule", name, life_rules))


def _rules_named_by_hook(
    registry: Registry, hook: str, plugin_by_id: Mapping[str, str], *kinds: RuleKind
) -> tuple[Rule, ...]:
    """Return the rules whose ids the plugins gave in answer to a hook.

    An unknown id is skipped with a warning. So is a rule whose place an earlier rule has taken.
    """
    known = rulebook(registry).of_kinds(*kinds, ids=tuple(plugin_by_id))
    for rule_id, plugin in plugin_by_id.items():
        if rule_id not in known:
            problem = unknown_name_text("rule", rule_id, known)
            warn_of_doubt(f"plugin {plugin}: bearingrate_{hook} names an {problem}")
    rules: list[Rule] = []
    for rule_id, plugin in plugin_by_id.items():
        if rule_id not in known:
            continue
        rule = known[rule_id]
        rivals = [earlier for earlier in rules if place_of(earlier) == place_of(rule)]
        try:
            RuleSet(defaults=(*rivals, rule))  # raises if they share a place and a bearing type
        except InputError as error:
            warn_of_doubt(
                f"plugin {plugin}: bearingrate_{hook} is not followed for {rule_id}: {error}"
            )
        else:
            rules.append(rule)
    return tuple(rules)
