"""Loading plugins one at a time, so that a broken one stops no other."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib.metadata import EntryPoint, entry_points
from typing import Any

import pluggy

from .._quantities.errors import InputError, at, unknown
from .._rules.declaration import Limit
from .._rules.method import Method
from .._rules.variant import with_rules
from . import hooks
from .registry import Origin, Registry

_HOOKS = [name for name in vars(hooks) if name.startswith(f"{hooks.PROJECT}_")]


class Loader:
    """Builds a `Registry` from plugins."""

    def __init__(self) -> None:
        self._manager = pluggy.PluginManager(hooks.PROJECT)
        self._manager.add_hookspecs(hooks)
        self.methods: dict[str, Method] = {}
        self._origins: dict[str, Origin] = {}
        self._problems: list[str] = []
        self._installed: dict[str, Method] = {}

    def add_installed(self, allowed: Callable[..., bool]) -> None:
        """Load the entry points of our own package, and those whose names are `allowed`."""
        # Our own come first, so that an outside plugin cannot take one of their ids.
        found = [(_origin(point), point) for point in entry_points(group=hooks.PROJECT)]
        found.sort(key=lambda pair: (pair[0].name != hooks.PROJECT, pair[0].name, pair[1].name))
        for origin, point in found:
            if origin.name == hooks.PROJECT or allowed(origin.name, point.name):
                self.add(f"{point.name} ({origin})", origin, point.load)
        self._installed = dict(self.methods)

    def add(self, name: str, origin: Origin, load: Callable[[], object]) -> None:
        """Register the plugin that `load` returns, and take its methods."""
        with self._reporting(name):
            plugin = load()
            self._check_hooks(plugin)
            self._manager.register(plugin, name)
            for method in self._call("bearingrate_methods", plugin, Method):
                if method.id in self.methods:
                    owner = self._origins[method.id]
                    self.report(name, f"the id {method.id!r} is taken by {owner}; choose another")
                else:
                    self.methods[method.id] = method
                    self._origins[method.id] = Origin(origin.name, method.version or origin.version)

    def registry(self) -> Registry:
        """The methods, each with the company rules of every plugin."""
        methods = dict(sorted(self.methods.items()))
        for hook in self._manager.hook.bearingrate_limits.get_hookimpls():
            for method in methods.values():
                with self._reporting(hook.plugin_name):
                    if rules := self._call("bearingrate_limits", hook.plugin, Limit, method=method):
                        with at(f"on {method.id}"):
                            methods[method.id] = with_rules(method, rules)
        added = frozenset(name for name, m in methods.items() if self._installed.get(name) is not m)
        return Registry(methods, self._origins, tuple(dict.fromkeys(self._problems)), added)

    def _check_hooks(self, plugin: object) -> None:
        marked = [
            n for n in dir(plugin) if self._manager.parse_hookimpl_opts(plugin, n) is not None
        ]
        for name in marked:
            options = self._manager.parse_hookimpl_opts(plugin, name)
            if ((options and options.get("specname")) or name) not in _HOOKS:
                raise InputError(unknown("hook", name, _HOOKS))
        if not marked:
            raise InputError(f"it has no hook; mark {_HOOKS[0]} with @bearingrate.hookimpl")

    def _call(self, hook: str, plugin: object, kind: type, **arguments: object) -> list[Any]:
        """Call one plugin's hook alone, so that what it gives or raises can be put to its name."""
        others = [other for other in self._manager.get_plugins() if other is not plugin]
        found: list[Any] = []
        for answer in self._manager.subset_hook_caller(hook, others)(**arguments):
            found += answer if isinstance(answer, Iterable) else [answer]
        if not all(isinstance(item, kind) for item in found):
            raise InputError(f"{hook} must return a list of bearingrate.{kind.__name__}")
        return found

    @contextmanager
    def _reporting(self, name: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.report(name, str(error))
        except (Exception, SystemExit) as error:  # a plugin is other people's code
            self.report(name, f"{type(error).__name__}: {error}")

    def report(self, name: str, problem: str) -> None:
        self._problems.append(f"plugin {name}: {problem}")


def _origin(point: EntryPoint) -> Origin:
    return Origin(point.dist.name, point.dist.version) if point.dist else Origin(point.module)
