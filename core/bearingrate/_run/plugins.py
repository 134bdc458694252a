"""Build the registry of a run from the installed plugins and from those that the caller gives.

Three environment variables take part. `BEARINGRATE_PLUGINS` lists more files and folders,
`BEARINGRATE_ALLOW` lists the only outside plugins that may load, and `BEARINGRATE_DISABLE` switches
installed plugins off. The public functions that read one rule file are here too.
"""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from pathlib import Path

from bearingrate._files.text import read_text
from bearingrate._kernel.model.spec import Spec
from bearingrate._kernel.quantities.errors import InputError, at
from bearingrate._kernel.registry.loading import Loader
from bearingrate._kernel.registry.registry import Registry
from bearingrate._kernel.registry.rulebook import NAMED, Origin
from bearingrate._kernel.rules.declaration import as_tuple
from bearingrate._kernel.rules.method import Method
from bearingrate._kernel.rules.rule import Rule

from .plugin_files import PluginFile, SingleRulePlugin, add_plugin_files, plugin_files_at

Plugins = Iterable[object] | str | os.PathLike[str] | Registry
"""What the public functions take as `plugins`. See `load_registry`."""

NameTest = Callable[..., bool]
"""Takes all the names of one plugin, and returns whether any of them is on some list."""


def load_registry(
    plugins: Plugins = (),
    *,
    allow: Iterable[str] | None = None,
    disable: Iterable[str] | None = None,
) -> Registry:
    """Return the rules of the installed plugins, of `BEARINGRATE_PLUGINS` and of `plugins`.

    Each of `plugins` is a rule file, a folder of them, a Python file, a `Rule`, or an object
    with hooks. If `allow` is given, a package or file that does not come with bearingrate is loaded
    only if it is named there. `disable` names installed plugins to switch off. Their defaults are
    the lists in `BEARINGRATE_ALLOW` and `BEARINGRATE_DISABLE`.

    The result can be given as the `plugins` of any command. If `plugins` is such a result already,
    it is returned as it is, and `allow` and `disable` are ignored.
    """
    if isinstance(plugins, Registry):
        return plugins
    plugins = _as_list(plugins)
    allow = None if allow is None else as_tuple(allow)
    disable = None if disable is None else as_tuple(disable)
    is_allowed = _name_test(allow, "BEARINGRATE_ALLOW", without_list=True)
    is_disabled = _name_test(disable, "BEARINGRATE_DISABLE", without_list=False)

    loader = Loader()
    loader.add_installed(is_allowed, is_disabled)
    files = []
    for path in os.environ.get("BEARINGRATE_PLUGINS", "").split(os.pathsep):
        if path:
            files += plugin_files_at(Path(path).expanduser(), is_from_caller=False)
    for plugin in plugins:
        if isinstance(plugin, str | os.PathLike):
            files += plugin_files_at(Path(plugin).expanduser(), is_from_caller=True)
        else:
            _add_object(loader, plugin)
    add_plugin_files(loader, _allowed_files(files, is_allowed, loader))
    return loader.registry(again=partial(load_registry, plugins, allow=allow, disable=disable))


def installed_registry() -> Registry:
    """Return the registry with no plugins of the caller's.

    It is cached, unless `BEARINGRATE_PLUGINS` is set.
    """
    if os.environ.get("BEARINGRATE_PLUGINS"):  # these are files, which may have been edited
        return load_registry()
    allow, disable = os.environ.get("BEARINGRATE_ALLOW"), os.environ.get("BEARINGRATE_DISABLE")
    return _cached_registry(allow, disable)


def registry_for(plugins: Plugins, specs: Sequence[Spec] = ()) -> Registry:
    """Return the registry with the caller's `plugins` and the rule files that the specs list.

    If `plugins` is a `Registry`, it is returned as it is, and the specs' files are not loaded.
    """
    if isinstance(plugins, Registry):
        return plugins
    files_of_specs = [path for spec in specs for path in spec.plugins]
    return load_registry([*_as_list(plugins), *files_of_specs])


def read_rule(path: str | os.PathLike[str]) -> Rule:
    """Read a rule file of any kind, and return its rule.

    The file's `extends` can name only a rule that comes with bearingrate. To extend another
    plugin's rule, give the file to `load_registry` instead.
    """
    return _read_rule(Path(path), _find_built_in)


def read_method(path: str | os.PathLike[str]) -> Method:
    """Read a rule file as `read_rule` does, and refuse it unless it is a rating method."""
    rule = read_rule(path)
    if not isinstance(rule, Method):
        raise InputError(f"{path}: this is a {rule.kind} rule; read it with read_rule")
    return rule


def read_rule_file(path: Path, find: Callable[[str], Rule]) -> Rule:
    """Read a rule file that a run names. Like a plugin, it must be on the allow-list.

    `find` returns the rule with some id, for a file that extends one.
    """
    is_allowed = _name_test(None, "BEARINGRATE_ALLOW", without_list=True)
    if not is_allowed(path.name, path.stem):
        raise InputError(f"{path}: it is not on the allow-list; add it to BEARINGRATE_ALLOW")
    return _read_rule(path, find)


@lru_cache(maxsize=1)
def _cached_registry(allow: str | None, disable: str | None) -> Registry:
    """Load the installed plugins. The arguments are only the cache's key."""
    return load_registry()


def _as_list(plugins: Iterable[object] | str | os.PathLike[str]) -> list[object]:
    """Return the caller's plugins as a list. One path or one `Rule` becomes a list of one."""
    return [plugins] if isinstance(plugins, str | os.PathLike | Rule) else list(plugins)


def _name_test(names: Iterable[str] | None, variable: str, without_list: bool) -> NameTest:
    """Return a test of whether a plugin is among `names`.

    If `names` is None, the environment variable lists them. If that is not set either, the test
    answers `without_list` for every plugin.
    """
    if names is None:
        if variable not in os.environ:
            return lambda *plugin_names: without_list
        names = os.environ[variable].split(",")
    listed = {_comparable_name(name) for name in names}
    return lambda *plugin_names: any(_comparable_name(name) in listed for name in plugin_names)


def _comparable_name(name: str) -> str:
    """Return a name as Python compares the names of packages: "My_Rules" gives "my-rules"."""
    return re.sub(r"[-_.]+", "-", name.strip().casefold())


def _allowed_files(
    files: Iterable[PluginFile], is_allowed: NameTest, loader: Loader
) -> list[PluginFile]:
    """Return the files on the allow-list, each once, and report the others to the `loader`."""
    by_path: dict[Path, PluginFile] = {}
    for file in files:
        if not is_allowed(file.path.name, file.path.stem):
            loader.report(str(file.path), "it is not on the allow-list, BEARINGRATE_ALLOW")
            continue
        earlier = by_path.get(file.path.resolve())
        if earlier is None or not earlier.is_required:
            by_path[file.path.resolve()] = file
    return list(by_path.values())


def _add_object(loader: Loader, plugin: object) -> None:
    """Add a `Rule`, or a module or another object with hooks."""
    if isinstance(plugin, Rule):
        name, load = plugin.id, partial(SingleRulePlugin, plugin)
        loader.add(name, Origin(name, precedence=NAMED), load)
    else:
        name = getattr(plugin, "__name__", repr(plugin))
        loader.add(name, Origin(name, precedence=NAMED), lambda: plugin)


def _read_rule(path: Path, find: Callable[[str], Rule]) -> Rule:
    """Read a rule file, and name the file in its faults."""
    from bearingrate._files.method_file import parse_rule_file

    with at(os.fspath(path)):
        return parse_rule_file(path, read_text(path), find)


def _find_built_in(rule_id: str) -> Rule:
    """Return a rule of the plugins that come with bearingrate.

    Outside plugins are not loaded: the caller may be one of them, in the middle of being loaded.
    """
    loader = Loader()
    loader.add_installed(allowed=lambda *names: False, disabled=lambda *names: False)
    return loader.find(rule_id)
