"""Finding the methods for a run: installed plugins, method files and Python files."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from bearingrate._files.text import parse_toml, read_bytes, read_text
from bearingrate._kernel.model.spec import Spec
from bearingrate._kernel.quantities.errors import Faults, InputError, at
from bearingrate._kernel.registry.hooks import hookimpl
from bearingrate._kernel.registry.loading import Loader
from bearingrate._kernel.registry.registry import Registry
from bearingrate._kernel.registry.rulebook import INSTALLED, NAMED, Origin
from bearingrate._kernel.rules.declaration import as_tuple
from bearingrate._kernel.rules.functions import PLUGIN_FILE_PREFIX
from bearingrate._kernel.rules.method import Method
from bearingrate._kernel.rules.rule import Rule

Plugins = Iterable[object] | str | os.PathLike[str] | Registry

_OF_OTHER_FILES = frozenset({"bearing", "project", "support", "duty"})  # a folder may hold those
_LAST = object()  # the id and the parent of a file that is no TOML, which so waits for all others


class _File(NamedTuple):
    """One that is `required` must be sound. One that is `named` by the caller is meant to run."""

    path: Path
    required: bool
    named: bool

    @property
    def origin(self) -> Origin:
        return Origin(str(self.path), precedence=NAMED if self.named else INSTALLED)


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
    files: dict[Path, _File] = {}
    for source, named in (*((name, False) for name in ambient), *((p, True) for p in plugins)):
        if not isinstance(source, str | os.PathLike):
            _add_object(loader, source)
            continue
        for path, required in _files_of(Path(source).expanduser(), named):
            if not allowed(path.name, path.stem):
                loader.report(str(path), "it is not on the allow-list, BEARINGRATE_ALLOW")
            elif not ((known := files.get(path.resolve())) and known.required):
                files[path.resolve()] = _File(path, required, named)
    for file in files.values():
        if file.path.suffix == ".py":
            loader.add(str(file.path), file.origin, _importer(file.path))
    _add_method_files(loader, [file for file in files.values() if file.path.suffix != ".py"])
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
    origin = Origin(name, precedence=NAMED)
    loader.add(name, origin, lambda: _OneRule(plugin) if isinstance(plugin, Rule) else plugin)


def _importer(path: Path) -> Callable[[], ModuleType]:
    def load() -> ModuleType:
        module = ModuleType(PLUGIN_FILE_PREFIX + path.stem)
        module.__file__ = str(path)
        sys.modules[module.__name__] = module  # dataclasses look their module up here
        exec(compile(read_bytes(path), str(path), "exec"), vars(module))
        return module

    return load


def _add_method_files(loader: Loader, files: Iterable[_File]) -> None:
    faults, pending = Faults(), dict[_File, tuple[str, dict[str, Any]]]()

    def failed(file: _File, error: InputError) -> None:
        if file.required:
            faults.found += error.within(str(file.path)).faults
        else:
            loader.report(str(file.path), str(error))

    for file in files:
        try:
            text = read_text(file.path)
        except InputError as error:
            failed(file, error)
            continue
        try:
            data = parse_toml(text)
        except InputError:
            # It is reported below, once it is known whether it extends a confidential rule.
            data = {"id": _LAST, "extends": _LAST}
        if file.required or _OF_OTHER_FILES.isdisjoint(data):
            pending[file] = text, data
    while pending:
        from bearingrate._files.method_file import rule_in

        # A variant waits for the file that it extends.
        waiting = [data.get("id") for _, data in pending.values()]
        ready = (f for f, (_, data) in pending.items() if data.get("extends", ...) not in waiting)
        file = next(ready, next(iter(pending)))
        try:
            rule = rule_in(file.path, pending.pop(file)[0], loader.find)
            loader.add(str(file.path), file.origin, partial(_OneRule, rule))
        except InputError as error:
            failed(file, error)
    faults.raise_any()


def read_rule_file(path: Path, find: Callable[[str], Rule]) -> Rule:
    """A file that a run names, which the allow-list holds for as it does for a plugin."""
    if not _named_in(None, "BEARINGRATE_ALLOW", otherwise=True)(path.name, path.stem):
        raise InputError(f"{path}: it is not on the allow-list; add it to BEARINGRATE_ALLOW")
    return _read(path, find)


def _read(path: Path, find: Callable[[str], Rule]) -> Rule:
    from bearingrate._files.method_file import rule_in

    with at(os.fspath(path)):
        return rule_in(path, read_text(path), find)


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
