"""Show a `MethodList`: the installed methods and rules, or which methods apply to a spec.

The list has a `base` only if a spec was given. `_report/render.py` looks up the public functions by
name.
"""

from collections.abc import Iterator
from typing import Any

from attrs import asdict

from bearingrate._compare.calculation.listing import InstalledRule, MethodList
from bearingrate._kernel.quantities.errors import count_text
from bearingrate._kernel.registry.rulebook import Origin
from bearingrate._kernel.rules.method import Method
from bearingrate._kernel.rules.rule import Rule
from bearingrate._report.document import (
    Block,
    Grid,
    Heading,
    Notes,
    Paragraph,
    full_output_hint,
    section,
)
from bearingrate._report.formulas.declaration import role_text, types_text
from bearingrate._report.records import Row


def _entry(rule: Rule, origin: Origin) -> dict[str, Any]:
    """Return what the JSON and the CSV say about any method or rule."""
    return {
        "id": rule.id,
        "kind": rule.kind,
        "title": rule.title,
        "source": rule.source,
        "applies_to": list(rule.types),
        "basis": str(rule.basis) if isinstance(rule, Method) else None,
        "groups": list(rule.groups),
        "origin": origin.name,
        "version": origin.version,
        "fingerprint": rule.fingerprint,
        "confidential": rule.confidential,
    }


def data(methods: MethodList) -> dict[str, Any]:
    """Return the methods and rules as data for JSON."""
    return {
        "base": str(methods.base) if methods.base else None,
        "methods": [
            _entry(installed.method, installed.origin)
            | {"coverage": list(map(asdict, installed.coverage))}
            for installed in methods
        ],
        "rules": [
            _entry(installed.rule, installed.origin)
            | {"role": role_text(installed.rule), "by_default": installed.by_default}
            for installed in methods.rules
        ],
        "problems": list(methods.problems),
    }


def rows(methods: MethodList) -> Iterator[Row]:
    """Yield a row for each method, and for each other rule too if no spec was given."""
    for installed in methods:
        coverage = [
            f"{group.bearings} {group.status} {group.reason}".strip()
            for group in installed.coverage
        ]
        yield _entry(installed.method, installed.origin) | {"coverage": coverage}
    if methods.base is None:
        for other in methods.rules:
            yield _entry(other.rule, other.origin) | {"coverage": []}


def _usage_text(installed: InstalledRule) -> str:
    """Return when a rule is used: "by default", or with which option."""
    if installed.by_default:
        return "by default"
    option = {"dispersion": "--dispersion", "life": "--model"}.get(installed.rule.kind, "--rule")
    return f"with {option}"


def _coverage_blocks(methods: MethodList) -> list[Block]:
    """Return the report of which methods apply to the bearings of a spec, and why not."""
    body = [
        (
            installed.method.id if number == 0 else "",
            f"{group.bearings:,}",
            group.status,
            group.reason,
        )
        for installed in methods
        for number, group in enumerate(installed.coverage)
    ]
    unrated = ("not-applicable", "missing-input")
    usable = sum(
        any(group.status not in unrated for group in installed.coverage) for installed in methods
    )
    return [
        Heading(f"What applies to these bearings, on {methods.base}", level=1),
        Paragraph(f"Of {count_text(len(methods), 'method')}, {usable} can be worked out here."),
        Grid(["method", "bearings", "status", "why"], body, "lrll"),
    ]


def _installed_blocks(methods: MethodList) -> list[Block]:
    """Return the title and the table of the installed rating methods."""
    body = [
        (
            installed.method.id,
            types_text(installed.method.types),
            str(installed.method.basis),
            ", ".join(installed.method.groups),
            str(installed.origin),
        )
        for installed in methods
    ]
    method_count = count_text(len(body), "rating method")
    rule_count = count_text(len(methods.rules), "other rule")
    return [
        Heading("Installed methods", level=1),
        Paragraph(f"{method_count} and {rule_count}. 'bearingrate explain ID' shows one."),
        Grid(["method", "for", "life basis", "group", "origin"], body, "lllll"),
    ]


def blocks(methods: MethodList) -> list[Block]:
    """Return the full report, with a row for each rule."""
    if methods.base:
        return _coverage_blocks(methods)
    rules = [
        (
            installed.rule.id,
            role_text(installed.rule),
            types_text(installed.rule.types),
            _usage_text(installed),
            str(installed.origin),
        )
        for installed in methods.rules
    ]
    grid = Grid(["rule", "kind", "for", "used", "origin"], rules, "lllll")
    return [*_installed_blocks(methods), *section("Other rules", grid)]


def brief(methods: MethodList) -> list[Block]:
    """Return the short report, which only names the other rules."""
    if methods.base:
        return _coverage_blocks(methods)
    ids_by_kind: dict[str, list[str]] = {}
    for installed in methods.rules:
        ids_by_kind.setdefault(installed.rule.kind, []).append(installed.rule.id)
    rules = section(
        "Other rules", Notes([(kind, ", ".join(ids)) for kind, ids in ids_by_kind.items()])
    )
    hint = full_output_hint({"what each rule is for, and when it is used": rules})
    return [*_installed_blocks(methods), *rules, *hint]
