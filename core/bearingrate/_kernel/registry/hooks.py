"""The hooks that a plugin can implement."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import pluggy

from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.finding import Finding
from bearingrate._kernel.rules.declaration import Limit
from bearingrate._kernel.rules.method import Method
from bearingrate._kernel.rules.rule import Rule, RuleKind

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
def bearingrate_rules(  # type: ignore[empty-body]
    kind: RuleKind, wanted: Collection[str] | None
) -> Iterable[Rule]:
    """The rules that this plugin adds, of any kinds.

    A plugin that takes `kind` is asked for each kind when a run first needs it. Unless `wanted` is
    None, the run needs the rules of those ids alone so far, and others may be left out.
    """


@hookspec
def bearingrate_defaults() -> Iterable[str]:  # type: ignore[empty-body]
    """The ids of the rules that every life uses, unless another is applied in their place."""


@hookspec
def bearingrate_audit_rules() -> Iterable[str]:  # type: ignore[empty-body]
    """The ids of the limit rules that every audit holds each row against."""


@hookspec
def bearingrate_findings(bearings: Sequence[Bearing]) -> Iterable[Finding] | None:
    """A test of a whole list, for every audit."""


@hookspec
def bearingrate_geometry(
    bearing_type: str, fields: Mapping[str, Any]
) -> Iterable[dict[str, Any]] | None:
    """For --estimate-geometry: the best fit, and then those that mark the edges of its band.

    `fields` gives any field's array in N, mm and deg, with NaN for a gap, and "rating" on ISO's
    basis. A fit has such arrays for the fields that it fills, with NaN where it fills none.
    """


@hookspec
def bearingrate_design_lives() -> Iterable[tuple[str, float, float]]:  # type: ignore[empty-body]
    """Kinds of machine, each with the least and the most hours that it is designed for."""
