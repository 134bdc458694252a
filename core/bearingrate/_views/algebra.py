"""The answer of one of the author's tools."""

from typing import Any

from .._jobs.algebra import Algebra
from .document import Block, Code, Heading, Notes, bullets, section


def rows(algebra: Algebra) -> list[dict[str, Any]]:
    return [
        {"symbol": s.symbol, "formula": s.text, "unit": s.unit, "remark": s.remark}
        for s in algebra.statements
    ]


def data(algebra: Algebra) -> dict[str, Any]:
    return {
        "title": algebra.title,
        "statements": rows(algebra),
        "symbols": dict(algebra.symbols),
        "assumptions": list(algebra.assumptions),
    }


def blocks(algebra: Algebra) -> list[Block]:
    lines = []
    for statement in algebra.statements:
        remark = ", ".join(filter(None, (statement.unit, statement.remark)))
        lines.append(f"{statement.symbol} = {statement.text}" + (remark and f"   [{remark}]"))
    return [
        Heading(algebra.title, 1),
        Code(lines),
        *section("Symbols", Notes(list(algebra.symbols.items()))),
        *section("Notes", bullets(algebra.assumptions)),
    ]
