"""Finding the methods for a run: installed plugins, method files and Python files."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

from .._files.text import read_bytes, read_toml
from .._model.spec import Spec
from .._quantities.errors import Faults, InputError, at
from .._registry.hooks import hookimpl
from .._registry.loading import Loader
from .._registry.registry import Registry
from .._registry.rulebook import Origin
from .._rules.declaration import as_tuple
from .._rules.functions import PLUGIN_FILE_PREFIX
from .._rules.method import Method
from .._rules.rule import Rule

Plugins = Iterable[object] | str | os.PathLike[str] | Registry


def load_registry(
    plugins: Plugins = (),
    *,
    allow: Iterable[str] | None = None,
    disable: Iterable[str] | None = None,
) -> Registry:
    """The rules of the installed plugins, of `BEARINGRATE_PLUGINS` and of `plugins`.

    Each of `plugins` is a rule file, a folder of them, a Python file, a `Rule`, or an object
    with hooks. With `allow`, or else `BEARINGRATE_ALLOW`, an outside package or file is loaded only
    if it is named there. The installed plugins in `disable`, or else in `BEARINGRATE_DISABLE`, are
    switched off. The result can be given as the `plugins` of any command.
    """
    if isinstance(plugins, Registry):
        return plugins
    plugins = list(_each(plugins))
    allow, disable = (None if names is None else as_tuple(names) for names in (allow, disable))
    allowed, loader = _named_in(allow, "BEARINGRATE_ALLOW", otherwise=True), Loader()
    loader.add_installed(allowed, _named_in(disable, "BEARINGRATE_DISABLE", otherwise=False))
    ambient = filter(None, os.environ.get("BEARINGRATE_PLUGINS", "").split(os.pathsep))
    files: dict[Path, tuple[Path, bool]] = {}
    for source, required in (
        *((name, False) for name in ambient),
        *((p, True) for p in plugins),
    ):
        if not isinstance(source, str | os.PathLike):
            _add_object(loader, source)
            continue
        for path, is_required in _files_of(Path(source).expanduser(), required):
            if not allowed(path.name, path.stem):
                loader.report(str(path), "it is not on the allow-list, BEARINGRATE_ALLOW")
            elif is_required or path.resolve() not in files:
                files[path.resolve()] = path, is_required
    for path, _ in files.values():
        if path.suffix == ".py":
            loader.add(str(path), Origin(str(path)), _importer(path))
    _add_method_files(loader, {p: needed for p, needed in files.values() if p.suffix != ".py"})
    return loader.registry(again=partial(load_registry, plugins, allow=allow, disable=disable))


def installed_registry() -> Registry:
    """The registry without plugins of the caller's. It is kept, for calls that must be quick."""
    if os.environ.get("BEARINGRATE_PLUGINS"):  # these are files, which may have been edited
        return load_registry()
    return _installed(*map(os.environ.get, ("BEARINGRATE_ALLOW", "BEARINGRATE_DISABLE")))


@lru_cache(maxsize=1)
def _installed(*environment: str | None) -> Registry:
    return load_registry()


def registry_for(plugins: Plugins, specs: Sequence[Spec] = ()) -> Registry:
    """The registry with the method files that the specs ask for."""
    if isinstance(plugins, Registry):
        return plugins
    return load_registry([*_each(plugins), *(path for spec in specs for path in spec.plugins)])


def _each(plugins: Iterable[object] | str | os.PathLike[str]) -> Iterable[object]:
    return [plugins] if isinstance(plugins, str | os.PathLike | Rule) else plugins


def _named_in(given: Iterable[str] | None, variable: str, otherwise: bool) -> Callable[..., bool]:
    """A test of whether any of a plugin's names is `given`, or else in an environment variable."""
    if given is None and variable not in os.environ:
        return lambda *names: otherwise

    def key(name: str) -> str:
        return re.sub(r"[-_.]+", "-", name.strip().casefold())

    listed = os.environ[variable].split(",") if given is None else as_tuple(given)
    return lambda *names: not {*map(key, listed)}.isdisjoint(map(key, names))


def _files_of(path: Path, required: bool) -> Iterator[tuple[Path, bool]]:
    """A file that the caller names must be sound. One that is only found may fail by itself."""
    if path.is_dir() and path.suffix != ".toml":
        found = (file for file in sorted(path.iterdir()) if file.suffix.casefold() == ".toml")
        yield from ((file, False) for file in found if not file.name.startswith("."))
    elif required and not path.exists():
        raise InputError(f"{path}: there is no such plugin file or folder; check the path")
    else:
        yield path, required


class _OneRule:
    """The plugin that a rule file, or a bare `Rule`, is registered as."""

    def __init__(self, rule: Rule) -> None:
        self.rule = rule

    @hookimpl
    def bearingrate_rules(self) -> list[Rule]:
        return [self.rule]


def _add_object(loader: Loader, plugin: object) -> None:
    name = plugin.id if isinstance(plugin, Rule) else getattr(plugin, "__name__", repr(plugin))
    loader.add(name, Origin(name), lambda: _OneRule(plugin) if isinstance(plugin, Rule) else plugin)


def _importer(path: Path) -> Callable[[], ModuleType]:
    def load() -> ModuleType:
        module = ModuleType(PLUGIN_FILE_PREFIX + path.stem)
        module.__file__ = str(path)
        sys.modules[module.__name__] = module  # dataclasses look their module up here
        exec(compile(read_bytes(path), str(path), "exec"), vars(module))
        return module

    return load


def _add_method_files(loader: Loader, files: dict[Path, bool]) -> None:
    if not files:
        return
    from .._files.method_file import rule_from

    faults, pending = Faults(), dict[Path, dict[str, Any]]()

    def failed(path: Path, error: InputError) -> None:
        if files[path]:
            faults.found += error.within(str(path)).faults
        else:
            loader.report(str(path), str(error))

    for path, required in files.items():
        try:
            data = read_toml(path)
        except InputError as error:
            failed(path, error)
            continue
        if required or not data.keys() & {
            "bearing",
            "project",
            "support",
            "duty",
        }:  # a folder may hold other TOML
            pending[path] = data
    while pending:
        # A variant waits for the file that it extends.
        waiting = [data.get("id") for data in pending.values()]
        ready = (p for p, data in pending.items() if data.get("extends", ...) not in waiting)
        path = next(ready, next(iter(pending)))
        try:
            rule = rule_from(pending.pop(path), loader.find, path.resolve().parent)
            loader.add(str(path), Origin(str(path)), partial(_OneRule, rule))
        except InputError as error:
            failed(path, error)
    faults.raise_any()


def read_rule_file(path: Path, find: Callable[[str], Rule]) -> Rule:
    """A file that a run names, which the allow-list holds for as it does for a plugin."""
    if not _named_in(None, "BEARINGRATE_ALLOW", otherwise=True)(path.name, path.stem):
        raise InputError(f"{path}: it is not on the allow-list; add it to BEARINGRATE_ALLOW")
    return _read(path, find)


def _read(path: Path, find: Callable[[str], Rule]) -> Rule:
    from .._files.method_file import rule_from

    with at(os.fspath(path)):
        return rule_from(read_toml(path), find, path.resolve().parent)


def read_rule(path: str | os.PathLike[str]) -> Rule:
    """Read a rule file of any kind. It can extend a built-in rule only, unless it is a plugin."""
    return _read(Path(path), _built_in)


def read_method(path: str | os.PathLike[str]) -> Method:
    """`read_rule` for a file that must be of a rating method."""
    if not isinstance(rule := read_rule(path), Method):
        raise InputError(f"{path}: this is a {rule.kind} rule; read it with read_rule")
    return rule


def _built_in(rule_id: str) -> Rule:
    # Not every installed plugin: the caller may be one of them, in the middle of being loaded.
    loader = Loader()
    loader.add_installed(lambda *names: False, lambda *names: False)
    return loader.find(rule_id)
