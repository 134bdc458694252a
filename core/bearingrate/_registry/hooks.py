"""The hooks that a plugin can implement."""

from collections.abc import Iterable

import pluggy

from .._rules.declaration import Limit
from .._rules.method import Method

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
