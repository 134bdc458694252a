"""The installed methods, and how they cover a spec."""

from typing import Any

from attrs import asdict

from .._jobs.listing import InstalledMethod, MethodList
from .declared import types_text
from .document import Block, Grid, Heading, section
from .records import Row


def _entry(installed: InstalledMethod) -> dict[str, Any]:
    method = installed.method
    return {
        "id": method.id,
        "title": method.title,
        "source": method.source,
        "applies_to": list(method.types),
        "basis": str(method.basis),
        "groups": list(method.groups),
        "origin": installed.origin.name,
        "version": installed.origin.version,
        "fingerprint": method.fingerprint,
        "confidential": method.confidential,
        "coverage": [asdict(coverage) for coverage in installed.coverage],
    }


def data(methods: MethodList) -> dict[str, Any]:
    return {
        "base": str(methods.base) if methods.base else None,
        "methods": list(map(_entry, methods)),
        "problems": list(methods.problems),
    }


def rows(methods: MethodList) -> list[Row]:
    return [
        _entry(m)
        | {"coverage": [f"{c.bearings} {c.status} {c.reason}".strip() for c in m.coverage]}
        for m in methods
    ]


def blocks(methods: MethodList) -> list[Block]:
    coverage = [
        (m.method.id if not number else "", f"{c.bearings:,}", c.status, c.reason)
        for m in methods
        for number, c in enumerate(m.coverage)
    ]
    if coverage:
        head = ["method", "bearings", "status", "why"]
        return section(
            f"What applies to these bearings, on {methods.base}", Grid(head, coverage, "lrll")
        )
    installed = [
        (
            m.method.id,
            types_text(m.method.types),
            str(m.method.basis),
            ", ".join(m.method.groups),
            str(m.origin),
        )
        for m in methods
    ]
    return [
        Heading("Installed methods", 1),
        Grid(["method", "for", "life basis", "group", "origin"], installed, "lllll"),
    ]
