"""Load the plugins that are files: rule files in TOML, folders of them, and Python files.

`plugins.load_registry` lists the files of a run, and adds them to its `Loader` with the functions
here. Only a Python file runs code, and only when it is named: a folder gives its TOML files alone.
"""

import sys
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from bearingrate._files.text import parse_toml, read_bytes, read_text
from bearingrate._kernel.quantities.errors import Faults, InputError
from bearingrate._kernel.registry.hooks import hookimpl
from bearingrate._kernel.registry.loading import Loader
from bearingrate._kernel.registry.rulebook import INSTALLED, NAMED, Origin
from bearingrate._kernel.rules.functions import PLUGIN_FILE_PREFIX
from bearingrate._kernel.rules.rule import Rule

# A folder may hold specs and applications beside its rule files. These keys mark them.
_KEYS_OF_OTHER_FILES = frozenset({"bearing", "project", "support", "duty"})

# Stands for the id and the parent of a file that is not valid TOML. Such a file seems to extend
# itself, so it is loaded after all the others.
_UNREADABLE = object()


class PluginFile(NamedTuple):
    """A file to load as a plugin."""

    path: Path
    # Whether a fault in reading this TOML file stops the run. Otherwise it is reported, and the run
    # goes on. A Python file's faults are always only reported.
    is_required: bool
    # Whether the caller named it or its folder. Otherwise BEARINGRATE_PLUGINS did.
    is_from_caller: bool

    @property
    def origin(self) -> Origin:
        """Where its rules come from. The caller's files take precedence over the others."""
        return Origin(str(self.path), precedence=NAMED if self.is_from_caller else INSTALLED)


class SingleRulePlugin:
    """A plugin that supplies one rule. It wraps the rule of a file, or a `Rule` object."""

    def __init__(self, rule: Rule) -> None:
        self.rule = rule

    @hookimpl
    def bearingrate_rules(self) -> list[Rule]:
        return [self.rule]


class _WaitingRuleFile(NamedTuple):
    """A rule file that is read, and not yet loaded."""

    text: str
    rule_id: object
    # The id of the rule that it extends.
    parent_id: object


def plugin_files_at(path: Path, is_from_caller: bool) -> list[PluginFile]:
    """Return the file at `path`, or the TOML files in the folder there.

    Only a file that the caller names by itself is required. It must exist.
    """
    if path.is_dir() and path.suffix != ".toml":
        return [
            PluginFile(file, is_required=False, is_from_caller=is_from_caller)
            for file in sorted(path.iterdir())
            if file.suffix.casefold() == ".toml" and not file.name.startswith(".")
        ]
    if is_from_caller and not path.exists():
        raise InputError(f"{path}: there is no such plugin file or folder; check the path")
    return [PluginFile(path, is_required=is_from_caller, is_from_caller=is_from_caller)]


def add_plugin_files(loader: Loader, files: Iterable[PluginFile]) -> None:
    """Add the Python files, and then the rule files, which may extend the Python files' rules."""
    rule_files = []
    for file in files:
        if file.path.suffix == ".py":
            loader.add(str(file.path), file.origin, partial(_run_python_file, file.path))
        else:
            rule_files.append(file)
    _add_rule_files(loader, rule_files)


def _run_python_file(path: Path) -> ModuleType:
    """Run a Python file as a module, and return the module."""
    module = ModuleType(PLUGIN_FILE_PREFIX + path.stem)
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look their module up here
    exec(compile(read_bytes(path), str(path), "exec"), vars(module))
    return module


def _add_rule_files(loader: Loader, files: Iterable[PluginFile]) -> None:
    """Add rule files, each after the file that it extends. Raise the required files' faults."""
    faults = Faults()

    def note_failure(file: PluginFile, error: InputError) -> None:
        if file.is_required:
            faults.faults += error.within(str(file.path)).faults
        else:
            loader.report(str(file.path), str(error))

    waiting: dict[PluginFile, _WaitingRuleFile] = {}
    for file in files:
        try:
            if contents := _read_rule_file(file):
                waiting[file] = contents
        except InputError as error:
            note_failure(file, error)
    while waiting:
        from bearingrate._files.method_file import parse_rule_file

        file = _next_to_load(waiting)
        try:
            rule = parse_rule_file(file.path, waiting.pop(file).text, loader.find)
            loader.add(str(file.path), file.origin, partial(SingleRulePlugin, rule))
        except InputError as error:
            note_failure(file, error)
    faults.raise_any()


def _read_rule_file(file: PluginFile) -> _WaitingRuleFile | None:
    """Return a file's text and ids, or None for a spec or an application that lies in a folder."""
    text = read_text(file.path)
    try:
        data = parse_toml(text)
    except InputError:
        # The fault is reported when the file is loaded. Only then is it known whether the file
        # extends a confidential rule, whose text the message must not quote.
        return _WaitingRuleFile(text, rule_id=_UNREADABLE, parent_id=_UNREADABLE)
    if not file.is_required and not _KEYS_OF_OTHER_FILES.isdisjoint(data):
        return None
    return _WaitingRuleFile(text, rule_id=data.get("id"), parent_id=data.get("extends"))


def _next_to_load(waiting: Mapping[PluginFile, _WaitingRuleFile]) -> PluginFile:
    """Return the first file whose parent is not waiting too. If each has one, return the first."""
    waiting_ids = [contents.rule_id for contents in waiting.values()]
    for file, contents in waiting.items():
        if contents.parent_id is None or contents.parent_id not in waiting_ids:
            return file
    return next(iter(waiting))
