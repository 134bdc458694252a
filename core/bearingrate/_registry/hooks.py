"""The hooks that a plugin can implement."""

from collections.abc import Iterable

import pluggy

from .._rules.declaration import Limit
from .._rules.method import Method
from .._rules.rule import Kind, Rule

PROJECT = "bearingrate"

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)
"""Marks a function of a plugin as one of the hooks."""


@hookspec
def bearingrate_methods() -> Iterable[Method]:  # type: ignore[empty-body]
    """The rating methods that this plugin adds."""


@hookspec
def bearingrate_limits(method: Method) -> Iterable[Limit] | None:
    """Company rules: limits to add to `method`, whoever wrote it."""


@hookspec
def bearingrate_rules(kind: Kind) -> Iterable[Rule]:  # type: ignore[empty-body]
    """The rules that this plugin adds, of any kinds.

    A plugin that takes the argument is asked for each kind when a run first needs it.
    """


@hookspec
def bearingrate_defaults() -> Iterable[str]:  # type: ignore[empty-body]
    """The ids of the rules that every life uses, unless another is applied in their place."""


@hookspec
def bearingrate_design_lives() -> Iterable[tuple[str, float, float]]:  # type: ignore[empty-body]
    """Kinds of machine, each with the least and the most hours that it is designed for."""
