"""The answer of one of the author's tools."""

from collections.abc import Sequence
from typing import Any

from bearingrate._report.document import Block, Code, Heading, Notes, bullets, section
from bearingrate._symbolic.algebra import Algebra, Statement


def rows(algebra: Algebra) -> list[dict[str, Any]]:
    return _rows((*algebra.statements, *algebra.steps))


def _rows(statements: Sequence[Statement]) -> list[dict[str, Any]]:
    return [
        {"symbol": s.symbol, "formula": s.text, "unit": s.unit, "remark": s.remark}
        for s in statements
    ]


def data(algebra: Algebra) -> dict[str, Any]:
    return {
        "title": algebra.title,
        "statements": _rows(algebra.statements),
        "steps": _rows(algebra.steps),
        "symbols": dict(algebra.symbols),
        "assumptions": list(algebra.assumptions),
    }


def blocks(algebra: Algebra) -> list[Block]:
    lines = []
    for statement in (*algebra.statements, *algebra.steps):
        remark = ", ".join(filter(None, (statement.unit, statement.remark)))
        lines.append(f"{statement.symbol} = {statement.text}" + (remark and f"   [{remark}]"))
    return [
        Heading(algebra.title, 1),
        Code(lines),
        *section("Symbols", Notes(list(algebra.symbols.items()))),
        *section("Notes", bullets(algebra.assumptions)),
    ]
