"""Show the list of bundled specs. `_report/render.py` looks up these functions by name."""

from typing import Any

from bearingrate._compare.calculation.listing import SpecList
from bearingrate._report.document import Block, Grid, Heading


def rows(specs: SpecList) -> list[dict[str, Any]]:
    """Return a row for each spec, for CSV and workbooks."""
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
    """Return the list as data for JSON."""
    return {"specs": rows(specs)}


def blocks(specs: SpecList) -> list[Block]:
    """Return the list as a document with one table."""
    body = [[str(value) for value in row.values()] for row in rows(specs)]
    return [
        Heading("Bundled specs", level=1),
        Grid(["name", "title", "bearings", "base"], body, "llrl"),
    ]
