"""Loading plugins one at a time, so that a broken one stops no other."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from importlib.metadata import Distribution, entry_points
from typing import Any

import pluggy
from attrs import evolve

from bearingrate._kernel.model.finding import Finding
from bearingrate._kernel.quantities.errors import InputError, at, unknown_name_text
from bearingrate._kernel.quantities.notices import warn_of_doubt
from bearingrate._kernel.rules.company_limits import with_rules
from bearingrate._kernel.rules.declaration import Limit
from bearingrate._kernel.rules.formula import skip_validation
from bearingrate._kernel.rules.method import Method
from bearingrate._kernel.rules.rule import Rule, RuleKind

from . import answers, hooks
from .failures import failure_text
from .registry import Registry
from .rulebook import BUILT_IN, INSTALLED, Origin, Rulebook, Supplier, extendable, takes_id

_HOOKS = [name for name in vars(hooks) if name.startswith(f"{hooks.PROJECT}_")]
_CHECKS: dict[str, Callable[[Any], None]] = {
    "bearingrate_methods": answers.check_rule,
    "bearingrate_rules": answers.check_rule,
    "bearingrate_limits": answers.check_limit,
    "bearingrate_findings": answers.check_finding,
    "bearingrate_design_lives": answers.check_design_life,
}


def _origin_of(package: Distribution) -> Origin:
    name = package.name
    return Origin(name, package.version, BUILT_IN if name == hooks.PROJECT else INSTALLED)


class Loader:
    """Builds a `Registry` from plugins."""

    def __init__(self) -> None:
        self._manager = pluggy.PluginManager(hooks.PROJECT)
        self._manager.add_hookspecs(hooks)
        self.methods: dict[str, Method] = {}
        self.book = Rulebook(self.report)
        self._origins: dict[str, Origin] = {}
        self._problems: list[str] = []
        self._installed: dict[str, Method] = {}
        self._installed_origins: set[str] = set()
        self._our_own: set[str] = set()
        self._finished = False

    def add_installed(self, allowed: Callable[..., bool], disabled: Callable[..., bool]) -> None:
        """Load the entry points of our own package and those `allowed`, but none `disabled`."""
        # Our own come first, so that an outside plugin cannot take one of their ids.
        points = entry_points(group=hooks.PROJECT)
        # A package's metadata is slow to read, so it is read once for all its entry points.
        origins = {dist: _origin_of(dist) for dist in {p.dist for p in points} if dist}
        found = [(origins[p.dist] if p.dist else Origin(p.module), p) for p in points]
        found.sort(key=lambda pair: (pair[0].name != hooks.PROJECT, pair[0].name, pair[1].name))
        for origin, point in found:
            wanted = origin.name == hooks.PROJECT or allowed(origin.name, point.name)
            if wanted and not disabled(point.name):
                name = f"{point.name} ({origin})"
                if origin.name == hooks.PROJECT:
                    self._our_own.add(name)
                self.add(name, origin, point.load)
                self._installed_origins.add(origin.name)
        self._installed = dict(self.methods)

    def add(self, name: str, origin: Origin, load: Callable[[], object]) -> None:
        """Register the plugin that `load` returns, and take what it gives."""
        with self._reporting(name):
            plugin = load()
            self._check_hooks(plugin)
            self._manager.register(plugin, name)
            rules: list[Rule] = self._call("bearingrate_methods", plugin, Method)
            if self._takes_kind(plugin):
                self.book.suppliers.append(
                    Supplier(name, origin, partial(self._rules, name, plugin))
                )
                rules += (
                    rule for rule in self._rules(name, plugin, "rating") if rule.kind == "rating"
                )
            else:
                rules += self._rules(name, plugin, "rating")
            for rule in rules:
                self._take(rule, name, origin)
            self.book.estimators.insert(0, partial(self._estimates, name, plugin))
            if self._has("bearingrate_findings", plugin):
                test = partial(self._ask, "bearingrate_findings", name, plugin, Finding)
                self.book.list_tests.append(test)
            for rule_id in self._call("bearingrate_audit_rules", plugin, str):
                self.book.audit_rules.setdefault(rule_id, name)
            for rule_id in self._call("bearingrate_defaults", plugin, str):
                self.book.defaults.setdefault(rule_id, name)
            for machine, least, most in self._call("bearingrate_design_lives", plugin, tuple):
                self.book.design_lives["-".join(machine.casefold().split())] = least, most

    def find(self, rule_id: str) -> Rule:
        """What a variant extends."""
        return extendable(self.methods, self.book, rule_id)

    def _take(self, rule: Rule, name: str, origin: Origin) -> None:
        if not isinstance(rule, Method):
            self.book.add(rule, name, origin)
        elif takes_id(rule.id, self._origins.get(rule.id), origin, name, self.report):
            self.methods[rule.id] = rule
            self._origins[rule.id] = evolve(origin, version=rule.version or origin.version)

    def _takes_kind(self, plugin: object) -> bool:
        found = self._manager.hook.bearingrate_rules.get_hookimpls()
        return any(hook.plugin is plugin and "kind" in hook.argnames for hook in found)

    def _rules(
        self, name: str, plugin: object, kind: RuleKind, wanted: Collection[str] | None = None
    ) -> list[Rule]:
        return self._ask("bearingrate_rules", name, plugin, Rule, kind=kind, wanted=wanted)

    def _estimates(self, name: str, plugin: object, size: int, **given: object) -> list[Any]:
        """A plugin's estimates for `size` bearings; or none, if any of them is not usable."""
        with self._reporting(name):
            estimates = self._call("bearingrate_geometry", plugin, dict, **given)
            with at("bearingrate_geometry"):
                for estimate in estimates:
                    answers.check_estimate(size, estimate)
            return estimates
        return []

    def _ask(
        self, hook: str, name: str, plugin: object, item: type, /, **given: object
    ) -> list[Any]:
        """A hook that is called in the middle of a run."""
        with self._reporting(name):
            return self._call(hook, plugin, item, **given)
        return []

    def registry(self, again: Callable[[], Registry]) -> Registry:
        """The methods, each with the company rules of every plugin. `again` loads them anew."""
        methods = dict(sorted(self.methods.items()))
        for hook in self._manager.hook.bearingrate_limits.get_hookimpls():
            for method in methods.values():
                with self._reporting(hook.plugin_name):
                    if rules := self._call("bearingrate_limits", hook.plugin, Limit, method=method):
                        with at(f"on {method.id}"):
                            methods[method.id] = with_rules(method, rules)
        added = {name for name, m in methods.items() if self._installed.get(name) is not m}
        origins = self.book.origins.items()
        added |= {name for name, origin in origins if origin.name not in self._installed_origins}
        self._finished = True
        problems = tuple(dict.fromkeys(self._problems))
        return Registry(methods, self._origins, problems, frozenset(added), self.book, again)

    def _check_hooks(self, plugin: object) -> None:
        marked = [
            n for n in dir(plugin) if self._manager.parse_hookimpl_opts(plugin, n) is not None
        ]
        for name in marked:
            options = self._manager.parse_hookimpl_opts(plugin, name)
            is_known = ((options and options.get("specname")) or name) in _HOOKS
            if not (is_known or (options and options.get("optionalhook"))):
                raise InputError(unknown_name_text("hook", name, _HOOKS))
        if not marked:
            raise InputError(f"it has no hook; mark {_HOOKS[0]} with @bearingrate.hookimpl")

    def _has(self, hook: str, plugin: object) -> bool:
        return any(
            each.plugin is plugin for each in getattr(self._manager.hook, hook).get_hookimpls()
        )

    def _call(self, hook: str, plugin: object, item: type, /, **arguments: object) -> list[Any]:
        """Call one plugin's hook alone, so that what it gives or raises can be put to its name."""
        if not self._has(hook, plugin):
            return []
        others = [other for other in self._manager.get_plugins() if other is not plugin]
        found: list[Any] = []
        for answer in self._manager.subset_hook_caller(hook, others)(**arguments):
            found += (
                answer if isinstance(answer, Iterable) and not isinstance(answer, str) else [answer]
            )
        if not all(isinstance(each, item) for each in found):
            ours = "" if item in (str, tuple, dict) else "bearingrate."
            raise InputError(f"{hook} must return a list of {ours}{item.__name__}")
        if hook in _CHECKS:
            with at(hook):
                for each in found:
                    _CHECKS[hook](each)
        return found

    @contextmanager
    def _reporting(self, name: str) -> Iterator[None]:
        try:
            with skip_validation() if name in self._our_own else nullcontext():
                yield
        except (Exception, SystemExit) as error:  # a plugin is other people's code
            self.report(name, failure_text(error))

    def report(self, name: str, problem: str) -> None:
        if self._finished:  # its rules were asked for in the middle of a run
            warn_of_doubt(f"plugin {name}: {problem}")
        else:
            self._problems.append(f"plugin {name}: {problem}")
