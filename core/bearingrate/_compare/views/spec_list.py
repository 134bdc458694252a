"""The bundled specs."""

from typing import Any

from bearingrate._compare.calculation.listing import SpecList
from bearingrate._report.document import Block, Grid, Heading


def rows(specs: SpecList) -> list[dict[str, Any]]:
    return [
        {
            "name": bundled.name,
            "title": bundled.spec.title,
            "bearings": len(bundled.spec.bearings),
            "base": str(bundled.spec.base or "iso"),
        }
        for bundled in specs
    ]


def data(specs: SpecList) -> dict[str, Any]:
    return {"specs": rows(specs)}


def blocks(specs: SpecList) -> list[Block]:
    body = [[str(value) for value in row.values()] for row in rows(specs)]
    return [Heading("Bundled specs", 1), Grid(["name", "title", "bearings", "base"], body, "llrl")]
