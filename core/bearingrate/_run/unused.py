"""Warn of the rules, settings and plugins that a run does not use.

Every input is used, refused or reported as unused. This module does that for the options of a
`Setup`. Sizing does it for loads and conditions, in its account of inputs.
"""

from collections.abc import Collection, Iterable, Mapping

from bearingrate._kernel.engine.dispersion import DEFAULT_DISPERSION
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.fields import EXTRA
from bearingrate._kernel.quantities.notices import warn_unused
from bearingrate._kernel.registry.registry import Registry, asked_for, origin_of
from bearingrate._kernel.rules.formula import Formula, programs_for
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.rule import Rule

from .limits import acts_without_duty
from .plugins import Plugins
from .setup import Setup

CasesByRule = Mapping[Rule, list[Program]]
"""The rules that are run, each with its compiled cases for the run's types of bearing."""


def warn_of_unused_plugins(
    plugins: Plugins, registry: Registry, run: Iterable[Formula], has_estimated: bool = False
) -> None:
    """Warn if none of the formulas that are `run` comes from the caller's `plugins`.

    There is no warning if a plugin failed, because that is reported already. There is none either
    if the run `has_estimated` a geometry, because one of the plugins may have done that. A whole
    `Registry` gets none, as it is made to serve many calls.
    """
    if not plugins or isinstance(plugins, Registry) or registry.problems or has_estimated:
        return
    for rule in run:
        # A rule with no origin came by its file or as an object, and may extend a plugin's rule.
        if isinstance(rule, Rule) and (asked_for(registry, rule) or not origin_of(registry, rule)):
            return
    warn_unused("--plugin", "nothing that it adds is run here; name it with --method or --rule")


def check_use_of_options(
    setup: Setup,
    bearings: Collection[Bearing],
    rules_on_lives: Iterable[Rule] | None = None,
    *,
    claims: bool = True,
    other_reliability: bool = False,
    more: Iterable[Rule] = (),
) -> list[Rule]:
    """Warn of each option in `setup` that these bearings do not use. Return the rules that run.

    - `rules_on_lives` are the rules that acted on the lives, or None if the run calculates no life.
    - `claims` is whether the run shows the makers' own ratings.
    - `other_reliability` is whether it needs a life at another reliability than the base's, such
      as L50 where the base is L10.
    - `more` are the rules that the command runs without being asked.
    """
    types = {bearing.type for bearing in bearings}
    if rules_on_lives is None:
        acting_rules = [rule for rule in setup.rules.applied if acts_without_duty(rule)]
    else:
        acting_rules = list(rules_on_lives)
    cases = _cases_by_rule([*setup.methods, *acting_rules, *more], types)

    bases = {method.basis for method in setup.methods if method in cases}
    if claims or "catalogue_rating" in _fields_read(cases):
        bases |= {bearing.rating.basis for bearing in bearings if bearing.rating}
    if setup.terms.assumed:
        if any(basis.kind == "unstated" for basis in bases):
            bases.add(setup.terms.assumed)
        else:
            warn_unused("--assume-basis", "every rating here states its life")

    dispersion = setup.terms.dispersion
    is_default_model = dispersion.name == DEFAULT_DISPERSION
    if other_reliability or _mix_statistics([*bases, setup.terms.base]):
        if not is_default_model or dispersion.settings:
            cases |= _cases_by_rule([dispersion.rule], types)
    elif not is_default_model:
        option = "--rule" if dispersion.rule in setup.rules.applied else "--dispersion"
        warn_unused(f"{option} {dispersion.name}", "all the lives here are for one share failed")

    for rule in setup.rules.applied:
        if rule not in cases and rule.kind != "dispersion":
            reason = _why_unused(rule, types, run_gives_lives=rules_on_lives is not None)
            warn_unused(f"--rule {rule.id}", reason)
    _warn_of_unused_settings(setup, cases)
    return list(cases)


def _cases_by_rule(rules: Iterable[Rule], types: Collection[str]) -> dict[Rule, list[Program]]:
    """Return the rules that cover any of these types of bearing, each with its cases for them."""
    cases = {rule: programs_for(rule, types) for rule in rules}
    return {rule: programs for rule, programs in cases.items() if programs}


def _fields_read(cases: CasesByRule) -> set[str | None]:
    """Return the name of every field that is an input of any of these cases."""
    return {
        variable.field
        for programs in cases.values()
        for program in programs
        for variable in program.inputs.values()
    }


def _mix_statistics(bases: Iterable[Basis]) -> bool:
    """Return whether the bases mix statistics, such as L10 and the mean life."""
    statistics = {basis.statistic for basis in bases if basis.statistic is not None}
    return len(statistics) > 1


def _why_unused(rule: Rule, types: Collection[str], run_gives_lives: bool) -> str:
    """Return the reason why an applied rule did not act."""
    if not programs_for(rule, types):
        return "it is for other types of bearing"
    if not run_gives_lives:
        return "it acts on a life, and not on a comparison of ratings"
    if rule.only_with:
        return f"it acts only with a {' or '.join(rule.only_with)}"
    return "nothing here needs what it gives"


def _warn_of_unused_settings(setup: Setup, cases: CasesByRule) -> None:
    """Warn of each --set whose parameter or extra field none of the `cases` has."""
    cases_by_id = {rule.id: programs for rule, programs in cases.items()}
    for rule_id, values in setup.settings.items():
        if rule_id not in cases_by_id:
            warn_unused(f"--set for {rule_id}", "it is run for none of these bearings")
            continue
        parameters = {name for program in cases_by_id[rule_id] for name in program.parameters}
        if not parameters.issuperset(values):
            warn_unused(f"a --set for {rule_id}", "its parameter is for other types of bearing")
    for name in setup.extras:
        if EXTRA + name not in _fields_read(cases):
            warn_unused(f"--set {EXTRA}{name}", "no rule that is run here reads that field")
