"""Load plugins one at a time, so that a broken one does not stop the others.

A run makes a `Loader`, adds the installed plugins and those that the user names, and then asks for
the `Registry`. A plugin's error is recorded as a problem under the plugin's name, and is not
raised.

In this module, `name` is the name of a plugin, and `plugin` is the module or object with its hooks.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from importlib.metadata import Distribution, EntryPoint, entry_points
from typing import Any

import pluggy
from attrs import evolve

from bearingrate._kernel.model.finding import Finding
from bearingrate._kernel.quantities.errors import InputError, at, unknown_name_text
from bearingrate._kernel.quantities.notices import warn_of_doubt
from bearingrate._kernel.rules.company_limits import with_company_limits
from bearingrate._kernel.rules.declaration import Limit
from bearingrate._kernel.rules.formula import skip_validation
from bearingrate._kernel.rules.method import Method
from bearingrate._kernel.rules.rule import Rule, RuleKind

from . import answers, hooks
from .failures import failure_text
from .registry import Registry
from .rulebook import BUILT_IN, INSTALLED, Origin, Rulebook, Supplier, find_extendable, may_take_id

_HOOKS = [name for name in vars(hooks) if name.startswith(f"{hooks.PROJECT}_")]
# The check of each item that a hook returns.
_CHECKS: dict[str, Callable[[Any], None]] = {
    "bearingrate_methods": answers.check_rule,
    "bearingrate_rules": answers.check_rule,
    "bearingrate_limits": answers.check_limit,
    "bearingrate_findings": answers.check_finding,
    "bearingrate_design_lives": answers.check_design_life,
}


def _origin_of(package: Distribution) -> Origin:
    """Return the origin of the rules that come from an installed package."""
    name = package.name
    return Origin(name, package.version, BUILT_IN if name == hooks.PROJECT else INSTALLED)


class Loader:
    """Builds a `Registry` from plugins."""

    def __init__(self) -> None:
        self._manager = pluggy.PluginManager(hooks.PROJECT)
        self._manager.add_hookspecs(hooks)
        self.methods: dict[str, Method] = {}
        self.book = Rulebook(self.report)
        self._origins: dict[str, Origin] = {}  # by method id
        self._problems: list[str] = []
        self._installed_methods: dict[str, Method] = {}
        self._installed_origins: set[str] = set()  # the names of the installed packages
        # The names of the built-in plugins. The tests check their formulas, so a run does not.
        self._built_in_plugins: set[str] = set()
        self._finished = False  # whether the registry has been built

    def add_installed(self, allowed: Callable[..., bool], disabled: Callable[..., bool]) -> None:
        """Load the built-in plugins, and the installed ones that are `allowed`.

        `allowed` takes the names of a package and of its entry point. `disabled` takes the name of
        an entry point, and can switch off a built-in plugin too.
        """
        points = entry_points(group=hooks.PROJECT)
        # A package's metadata is slow to read, so it is read once for all its entry points.
        packages = {point.dist for point in points if point.dist}
        origins = {package: _origin_of(package) for package in packages}

        def origin_of_point(point: EntryPoint) -> Origin:
            return origins[point.dist] if point.dist else Origin(point.module)

        def loading_order(point: EntryPoint) -> tuple[bool, str, str]:
            # The built-in plugins come first, so that another plugin cannot take one of their ids.
            package_name = origin_of_point(point).name
            return package_name != hooks.PROJECT, package_name, point.name

        for point in sorted(points, key=loading_order):
            origin = origin_of_point(point)
            is_built_in = origin.name == hooks.PROJECT
            if (is_built_in or allowed(origin.name, point.name)) and not disabled(point.name):
                name = f"{point.name} ({origin})"
                if is_built_in:
                    self._built_in_plugins.add(name)
                self.add(name, origin, point.load)
                self._installed_origins.add(origin.name)
        self._installed_methods = dict(self.methods)

    def add(self, name: str, origin: Origin, load: Callable[[], object]) -> None:
        """Register the plugin that `load` returns, and collect what its hooks give.

        An error is reported, and not raised. What was collected before the error is kept.
        """
        with self._reporting_errors(name):
            plugin = load()
            self._check_hooks(plugin)
            self._manager.register(plugin, name)
            self._collect_rules(name, origin, plugin)
            self._collect_other_hooks(name, plugin)

    def _collect_rules(self, name: str, origin: Origin, plugin: object) -> None:
        """Add a plugin's methods and rules.

        If its hook takes a `kind`, only the ratings are added now. The rulebook asks for the other
        kinds when they are needed.
        """
        rules: list[Rule] = self._call_hook("bearingrate_methods", plugin, Method)
        if self._takes_kind(plugin):
            ask_for_rules = partial(self._ask_for_rules, name, plugin)
            self.book.suppliers.append(Supplier(name, origin, ask_for_rules))
            rules += (rule for rule in ask_for_rules("rating") if rule.kind == "rating")
        else:
            # This hook does not take the kind, so it gives its rules of every kind now.
            rules += self._ask_for_rules(name, plugin, "rating")
        for rule in rules:
            self._add_rule(rule, name, origin)

    def _collect_other_hooks(self, name: str, plugin: object) -> None:
        """Put a plugin's estimator, audit tests, default rules and design lives in the rulebook."""
        self.book.estimators.insert(0, partial(self._estimates, name, plugin))
        if self._implements("bearingrate_findings", plugin):
            test = partial(self._call_or_report, "bearingrate_findings", name, plugin, Finding)
            self.book.list_tests.append(test)
        for rule_id in self._call_hook("bearingrate_audit_rules", plugin, str):
            self.book.audit_rules.setdefault(rule_id, name)
        for rule_id in self._call_hook("bearingrate_defaults", plugin, str):
            self.book.defaults.setdefault(rule_id, name)
        for machine, least_hours, most_hours in self._call_hook(
            "bearingrate_design_lives", plugin, tuple
        ):
            self.book.design_lives["-".join(machine.casefold().split())] = least_hours, most_hours

    def find(self, rule_id: str) -> Rule:
        """Return the method or rule with this id among those loaded, for a variant to extend."""
        return find_extendable(self.methods, self.book, rule_id)

    def _add_rule(self, rule: Rule, name: str, origin: Origin) -> None:
        """Add a method to `methods`, or another rule to the rulebook, if it may take its id."""
        if not isinstance(rule, Method):
            self.book.add(rule, name, origin)
        elif may_take_id(rule.id, self._origins.get(rule.id), origin, name, self.report):
            self.methods[rule.id] = rule
            self._origins[rule.id] = evolve(origin, version=rule.version or origin.version)

    def _takes_kind(self, plugin: object) -> bool:
        """Whether the plugin's `bearingrate_rules` has the argument `kind`."""
        implementations = self._manager.hook.bearingrate_rules.get_hookimpls()
        return any(hook.plugin is plugin and "kind" in hook.argnames for hook in implementations)

    def _ask_for_rules(
        self, name: str, plugin: object, kind: RuleKind, wanted: Collection[str] | None = None
    ) -> list[Rule]:
        """Return the rules that a plugin gives when asked for one kind, or none if it fails."""
        return self._call_or_report(
            "bearingrate_rules", name, plugin, Rule, kind=kind, wanted=wanted
        )

    def _estimates(self, name: str, plugin: object, size: int, **arguments: object) -> list[Any]:
        """Return a plugin's estimates for `size` bearings, or none if any is not usable."""
        with self._reporting_errors(name):
            estimates = self._call_hook("bearingrate_geometry", plugin, dict, **arguments)
            with at("bearingrate_geometry"):
                for estimate in estimates:
                    answers.check_estimate(size, estimate)
            return estimates
        return []

    def _call_or_report(
        self, hook: str, name: str, plugin: object, item_type: type, /, **arguments: object
    ) -> list[Any]:
        """Return what a hook gives. If it fails, report that and return an empty list.

        This is for hooks that may be called in the middle of a run.
        """
        with self._reporting_errors(name):
            return self._call_hook(hook, plugin, item_type, **arguments)
        return []

    def registry(self, again: Callable[[], Registry]) -> Registry:
        """Finish loading, and return the registry. `again` repeats the loading, for unpickling."""
        methods = self._methods_with_company_limits()
        # The ids of all that differs from what the installed plugins alone would give.
        asked_for = {
            method_id
            for method_id, method in methods.items()
            if self._installed_methods.get(method_id) is not method
        }
        asked_for |= {
            rule_id
            for rule_id, origin in self.book.origins.items()
            if origin.name not in self._installed_origins
        }
        self._finished = True
        return Registry(
            methods=methods,
            origins=self._origins,
            problems=tuple(dict.fromkeys(self._problems)),
            asked_for=frozenset(asked_for),
            book=self.book,
            load_again=again,
        )

    def _methods_with_company_limits(self) -> dict[str, Method]:
        """Return the methods in order of id, each with the limits that any plugin adds to it."""
        methods = dict(sorted(self.methods.items()))
        for hook in self._manager.hook.bearingrate_limits.get_hookimpls():
            for method in methods.values():
                with self._reporting_errors(hook.plugin_name):
                    limits = self._call_hook(
                        "bearingrate_limits", hook.plugin, Limit, method=method
                    )
                    if limits:
                        with at(f"on {method.id}"):
                            methods[method.id] = with_company_limits(method, limits)
        return methods

    def _check_hooks(self, plugin: object) -> None:
        """Raise an InputError if a plugin has no hook, or one with an unknown name."""
        has_hook = False
        for attribute in dir(plugin):
            options = self._manager.parse_hookimpl_opts(plugin, attribute)
            if options is None:
                continue
            has_hook = True
            hook_name = options.get("specname") or attribute
            if hook_name not in _HOOKS and not options.get("optionalhook"):
                raise InputError(unknown_name_text("hook", attribute, _HOOKS))
        if not has_hook:
            raise InputError(f"it has no hook; mark {_HOOKS[0]} with @bearingrate.hookimpl")

    def _implements(self, hook: str, plugin: object) -> bool:
        """Whether the plugin has this hook."""
        implementations = getattr(self._manager.hook, hook).get_hookimpls()
        return any(implementation.plugin is plugin for implementation in implementations)

    def _call_hook(
        self, hook: str, plugin: object, item_type: type, /, **arguments: object
    ) -> list[Any]:
        """Call the hook of one plugin, and return its checked items as a list.

        Plugins are called one at a time, so that a fault can be reported under the right name. The
        list is empty if the plugin does not have the hook. Raise an InputError if an item is not an
        `item_type`, or fails its check.
        """
        if not self._implements(hook, plugin):
            return []
        others = [other for other in self._manager.get_plugins() if other is not plugin]
        items: list[Any] = []
        for answer in self._manager.subset_hook_caller(hook, others)(**arguments):
            if isinstance(answer, Iterable) and not isinstance(answer, str):
                items.extend(answer)
            else:
                items.append(answer)
        if not all(isinstance(item, item_type) for item in items):
            package = "" if item_type in (str, tuple, dict) else "bearingrate."
            raise InputError(f"{hook} must return a list of {package}{item_type.__name__}")
        if hook in _CHECKS:
            with at(hook):
                for item in items:
                    _CHECKS[hook](item)
        return items

    @contextmanager
    def _reporting_errors(self, name: str) -> Iterator[None]:
        """Run a block of a plugin's code, and report any error in place of raising it.

        The formulas that a built-in plugin declares in the block are not validated.
        """
        try:
            with skip_validation() if name in self._built_in_plugins else nullcontext():
                yield
        except (Exception, SystemExit) as error:  # a plugin is other people's code
            self.report(name, failure_text(error))

    def report(self, name: str, problem: str) -> None:
        """Record a problem with a plugin, or warn of it if the registry is already built."""
        if self._finished:  # its rules were asked for in the middle of a run
            warn_of_doubt(f"plugin {name}: {problem}")
        else:
            self._problems.append(f"plugin {name}: {problem}")
