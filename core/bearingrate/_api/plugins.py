"""Finding the methods for a run: installed plugins, method files and Python files."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from .._files.text import read_bytes, read_toml
from .._model.spec import Spec
from .._quantities.errors import Faults, InputError, at
from .._registry.hooks import hookimpl
from .._registry.loading import Loader
from .._registry.registry import Origin, Registry
from .._rules.declaration import as_tuple
from .._rules.method import Method

Plugins = Iterable[object] | str | os.PathLike[str] | Registry


def load_registry(plugins: Plugins = (), *, allow: Iterable[str] | None = None) -> Registry:
    """The methods of the installed plugins, of `BEARINGRATE_PLUGINS` and of `plugins`.

    Each of `plugins` is a method file, a folder of them, a Python file, a `Method`, or an object
    with hooks. With `allow`, or else `BEARINGRATE_ALLOW`, an outside package or file is loaded only
    if it is named there. The result can be given as the `plugins` of any command.
    """
    if isinstance(plugins, Registry):
        return plugins
    allowed, loader = _allow_list(allow), Loader()
    loader.add_installed(allowed)
    ambient = filter(None, os.environ.get("BEARINGRATE_PLUGINS", "").split(os.pathsep))
    files: dict[Path, tuple[Path, bool]] = {}
    for source, required in (
        *((name, False) for name in ambient),
        *((p, True) for p in _each(plugins)),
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
    return loader.registry()


def registry_for(plugins: Plugins, specs: Sequence[Spec] = ()) -> Registry:
    """The registry with the method files that the specs ask for."""
    if isinstance(plugins, Registry):
        return plugins
    return load_registry([*_each(plugins), *(path for spec in specs for path in spec.plugins)])


def _each(plugins: Iterable[object] | str | os.PathLike[str]) -> Iterable[object]:
    return [plugins] if isinstance(plugins, str | os.PathLike | Method) else plugins


def _allow_list(allow: Iterable[str] | None) -> Callable[..., bool]:
    if allow is None and "BEARINGRATE_ALLOW" not in os.environ:
        return lambda *names: True

    def key(name: str) -> str:
        return re.sub(r"[-_.]+", "-", name.strip().casefold())

    listed = os.environ["BEARINGRATE_ALLOW"].split(",") if allow is None else as_tuple(allow)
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


class _OneMethod:
    """The plugin that a method file, or a bare `Method`, is registered as."""

    def __init__(self, method: Method) -> None:
        self.method = method

    @hookimpl
    def bearingrate_methods(self) -> list[Method]:
        return [self.method]


def _add_object(loader: Loader, plugin: object) -> None:
    name = plugin.id if isinstance(plugin, Method) else getattr(plugin, "__name__", repr(plugin))
    loader.add(
        name, Origin(name), lambda: _OneMethod(plugin) if isinstance(plugin, Method) else plugin
    )


def _importer(path: Path) -> Callable[[], ModuleType]:
    def load() -> ModuleType:
        module = ModuleType(f"bearingrate_plugin_{path.stem}")
        module.__file__ = str(path)
        sys.modules[module.__name__] = module  # dataclasses look their module up here
        exec(compile(read_bytes(path), str(path), "exec"), vars(module))
        return module

    return load


def _add_method_files(loader: Loader, files: dict[Path, bool]) -> None:
    if not files:
        return
    from .._files.method_file import method_from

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
        if required or not data.keys() & {"bearing", "project"}:  # a folder may hold other TOML
            pending[path] = data
    while pending:
        # A variant waits for the file that it extends.
        waiting = [data.get("id") for data in pending.values()]
        ready = (p for p, data in pending.items() if data.get("extends", ...) not in waiting)
        path = next(ready, next(iter(pending)))
        try:
            method = method_from(pending.pop(path), loader.methods, path.resolve().parent)
            loader.add(str(path), Origin(str(path)), partial(_OneMethod, method))
        except InputError as error:
            failed(path, error)
    faults.raise_any()


def read_method(path: str | os.PathLike[str]) -> Method:
    """Read a method file. It can extend a built-in method only, unless loaded as a plugin."""
    from .._files.method_file import method_from

    with at(os.fspath(path)):
        data = read_toml(Path(path))
        known = _own_methods() if "extends" in data else {}
        return method_from(data, known, Path(path).resolve().parent)


def _own_methods() -> dict[str, Method]:
    # Not every installed plugin: the caller may be one of them, in the middle of being loaded.
    loader = Loader()
    loader.add_installed(lambda *names: False)
    return loader.methods
