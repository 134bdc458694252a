"""The hooks that a plugin can implement.

A hook is a function with one of the names below, marked with `@bearingrate.hookimpl`. These are
only the specifications for pluggy. `loading` calls the implementations.
"""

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
    """Return the rating methods that this plugin adds."""


@hookspec
def bearingrate_limits(method: Method) -> Iterable[Limit] | None:
    """Return a company's own limits to add to `method`, whoever wrote the method."""


@hookspec
def bearingrate_rules(  # type: ignore[empty-body]
    kind: RuleKind, wanted: Collection[str] | None
) -> Iterable[Rule]:
    """Return the rules that this plugin adds, of any kinds.

    A plugin that takes `kind` is asked for each kind when a run first needs it. Unless `wanted` is
    None, the run so far needs only the rules with those ids, and others may be left out.
    """


@hookspec
def bearingrate_defaults() -> Iterable[str]:  # type: ignore[empty-body]
    """Return the ids of the rules that every life uses, unless others replace them."""


@hookspec
def bearingrate_audit_rules() -> Iterable[str]:  # type: ignore[empty-body]
    """Return the ids of the limit rules that every audit checks each row against."""


@hookspec
def bearingrate_findings(bearings: Sequence[Bearing]) -> Iterable[Finding] | None:
    """Test a whole list of bearings, and return the findings. Every audit calls this."""


@hookspec
def bearingrate_geometry(
    bearing_type: str, fields: Mapping[str, Any]
) -> Iterable[dict[str, Any]] | None:
    """Return estimates of internal geometry for --estimate-geometry.

    Give the best estimate first, and then those at the edges of its uncertainty.

    `fields` maps each field's name to an array with a value for each bearing, in N, mm and deg. NaN
    means unknown. It also has "rating", on ISO's basis. An estimate is a dictionary of such arrays
    for the fields that it fills, with NaN where it has no value.
    """


@hookspec
def bearingrate_design_lives() -> Iterable[tuple[str, float, float]]:  # type: ignore[empty-body]
    """Return kinds of machine, each with the least and the most hours it is designed for."""
