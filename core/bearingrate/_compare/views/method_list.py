"""The installed methods, and how they cover a spec."""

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
    return {
        "base": str(methods.base) if methods.base else None,
        "methods": [
            _entry(m.method, m.origin) | {"coverage": list(map(asdict, m.coverage))}
            for m in methods
        ],
        "rules": [
            _entry(r.rule, r.origin) | {"role": role_text(r.rule), "by_default": r.by_default}
            for r in methods.rules
        ],
        "problems": list(methods.problems),
    }


def rows(methods: MethodList) -> Iterator[Row]:
    for m in methods:
        coverage = [f"{c.bearings} {c.status} {c.reason}".strip() for c in m.coverage]
        yield _entry(m.method, m.origin) | {"coverage": coverage}
    if methods.base is None:
        yield from (_entry(r.rule, r.origin) | {"coverage": []} for r in methods.rules)


def _when(installed: InstalledRule) -> str:
    if installed.by_default:
        return "by default"
    option = {"dispersion": "--dispersion", "life": "--model"}.get(installed.rule.kind, "--rule")
    return f"with {option}"


def _coverage(methods: MethodList) -> list[Block]:
    body = [
        (m.method.id if not number else "", f"{c.bearings:,}", c.status, c.reason)
        for m in methods
        for number, c in enumerate(m.coverage)
    ]
    unrated = ("not-applicable", "missing-input")
    rating = sum(any(c.status not in unrated for c in m.coverage) for m in methods)
    return [
        Heading(f"What applies to these bearings, on {methods.base}", 1),
        Paragraph(f"Of {count_text(len(methods), 'method')}, {rating} can be worked out here."),
        Grid(["method", "bearings", "status", "why"], body, "lrll"),
    ]


def _installed(methods: MethodList) -> list[Block]:
    body = [
        (
            m.method.id,
            types_text(m.method.types),
            str(m.method.basis),
            ", ".join(m.method.groups),
            str(m.origin),
        )
        for m in methods
    ]
    counts = f"{count_text(len(body), 'rating method')} and {count_text(len(methods.rules), 'other rule')}"
    return [
        Heading("Installed methods", 1),
        Paragraph(f"{counts}. 'bearingrate explain ID' shows one."),
        Grid(["method", "for", "life basis", "group", "origin"], body, "lllll"),
    ]


def blocks(methods: MethodList) -> list[Block]:
    if methods.base:
        return _coverage(methods)
    rules = [
        (r.rule.id, role_text(r.rule), types_text(r.rule.types), _when(r), str(r.origin))
        for r in methods.rules
    ]
    grid = Grid(["rule", "kind", "for", "used", "origin"], rules, "lllll")
    return [*_installed(methods), *section("Other rules", grid)]


def brief(methods: MethodList) -> list[Block]:
    if methods.base:
        return _coverage(methods)
    kinds: dict[str, list[str]] = {}
    for installed in methods.rules:
        kinds.setdefault(installed.rule.kind, []).append(installed.rule.id)
    rules = section("Other rules", Notes([(kind, ", ".join(ids)) for kind, ids in kinds.items()]))
    rest = full_output_hint({"what each rule is for, and when it is used": rules})
    return [*_installed(methods), *rules, *rest]
