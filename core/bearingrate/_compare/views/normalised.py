"""Show a `Normalised` rating. `_report/render.py` looks up these functions by name."""

from typing import Any

from bearingrate._compare.calculation.normalise import Normalised
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._report.document import Block, Code, Heading, Paragraph, bullets, section
from bearingrate._report.records import Row


def data(result: Normalised) -> dict[str, Any]:
    """Return the result as data for JSON."""
    return {
        "value": result.value,
        "unit": result.unit,
        "base": str(result.base),
        "load": str(result.load),
        "basis": str(result.basis),
        "assumptions": list(result.assumptions),
    }


def rows(result: Normalised) -> list[Row]:
    """Return the result as one row, for CSV and workbooks."""
    return [data(result)]


def blocks(result: Normalised) -> list[Block]:
    """Return the result as a document: the answer, the calculation and the assumptions."""
    return [
        Heading(f"{format_number(result.value, 5)} {result.unit} on {result.base}", level=1),
        Paragraph(f"from {result.load.rounded(8)} on {result.basis}"),
        *section("Conversion", Code(result.working)),
        *section("Assumptions", bullets(result.assumptions)),
    ]
