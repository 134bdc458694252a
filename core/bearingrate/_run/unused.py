"""Naming the rules, settings and plugins that a run has no use for."""

from collections.abc import Collection, Iterable, Mapping

from bearingrate._kernel.engine.dispersion import DEFAULT_DISPERSION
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


def name_unused_plugins(
    plugins: Plugins, registry: Registry, run: Iterable[Formula], has_estimated: bool = False
) -> None:
    """A plugin that failed is reported as such, and one may have estimated a geometry."""
    if not plugins or isinstance(plugins, Registry) or registry.problems or has_estimated:
        return
    # A rule that comes by its file or as an object may extend one of the plugins'.
    rules = (each for each in run if isinstance(each, Rule))
    if not any(asked_for(registry, rule) or not origin_of(registry, rule) for rule in rules):
        warn_unused("--plugin", "nothing that it adds is run here; name it with --method or --rule")


def cases_for(rules: Iterable[Rule], types: Collection[str]) -> dict[Rule, list[Program]]:
    """The rules that cover any of some types, each with its cases for them."""
    return {rule: found for rule in rules if (found := programs_for(rule, types))}


def fields_read(cases: Mapping[Rule, list[Program]]) -> set[str | None]:
    return {v.field for found in cases.values() for p in found for v in p.inputs.values()}


def name_unused_setup(
    setup: Setup,
    bearings: Iterable[Bearing],
    in_life: Iterable[Rule] | None = None,
    *,
    claims: bool = True,
    other_share: bool = False,
    more: Iterable[Rule] = (),
) -> list[Rule]:
    """Name the rules, settings and terms that these bearings have no use for, and give the rest.

    `in_life` are the rules at work, if the run is of lives. `claims` is whether it shows the
    makers' ratings, and `other_share` whether it is for another share failed than its base. It runs
    `more` rules without being asked.
    """
    types, terms = {bearing.type for bearing in bearings}, setup.terms
    acting = filter(acts_without_duty, setup.rules.applied) if in_life is None else in_life
    cases = cases_for([*setup.methods, *acting, *more], types)
    read = fields_read(cases)
    bases = {method.basis for method in setup.methods if method in cases}
    if claims or "catalogue_rating" in read:
        bases |= {bearing.rating.basis for bearing in bearings if bearing.rating}
    if terms.assumed and any(basis.kind == "unstated" for basis in bases):
        bases.add(terms.assumed)
    elif terms.assumed:
        warn_unused("--assume-basis", "every rating here states its life")
    shares = {basis.statistic for basis in (*bases, terms.base)} - {None}
    if other_share or len(shares) > 1:
        if terms.dispersion.name != DEFAULT_DISPERSION or terms.dispersion.settings:
            cases |= cases_for([terms.dispersion.rule], types)
    elif terms.dispersion.name != DEFAULT_DISPERSION:
        option = "--rule" if terms.dispersion.rule in setup.rules.applied else "--dispersion"
        warn_unused(
            f"{option} {terms.dispersion.name}", "all the lives here are for one share failed"
        )
    for rule in setup.rules.applied:
        if rule not in cases and rule.kind != "dispersion":
            warn_unused(f"--rule {rule.id}", _why_idle(rule, types, in_life is not None))
    _name_unused_settings(setup, cases)
    return list(cases)


def _why_idle(rule: Rule, types: Collection[str], in_life: bool) -> str:
    if not cases_for([rule], types):
        return "it is for other types of bearing"
    if not in_life:
        return "it acts on a life, and not on a comparison of ratings"
    if rule.only_with:
        return f"it acts only with a {' or '.join(rule.only_with)}"
    return "nothing here needs what it gives"


def _name_unused_settings(setup: Setup, cases: Mapping[Rule, list[Program]]) -> None:
    run = {rule.id: found for rule, found in cases.items()}
    for owner, values in setup.settings.items():
        if owner not in run:
            warn_unused(f"--set for {owner}", "it is run for none of these bearings")
        elif any(all(name not in p.parameters for p in run[owner]) for name in values):
            warn_unused(f"a --set for {owner}", "its parameter is for other types of bearing")
    for name in setup.extras:
        if EXTRA + name not in fields_read(cases):
            warn_unused(f"--set {EXTRA}{name}", "no rule that is run here reads that field")
