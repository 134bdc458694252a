"""The answer of an algebra tool as data, rows and a document, for `_report/render.py`."""

from collections.abc import Sequence
from typing import Any

from bearingrate._report.document import Block, Code, Heading, Notes, bullets, section
from bearingrate._symbolic.algebra import Algebra, Statement


def rows(algebra: Algebra) -> list[dict[str, Any]]:
    """Return a row of a spreadsheet for each statement and each step."""
    return _statement_rows((*algebra.statements, *algebra.steps))


def _statement_rows(statements: Sequence[Statement]) -> list[dict[str, Any]]:
    return [
        {
            "symbol": statement.symbol,
            "formula": statement.text,
            "unit": statement.unit,
            "remark": statement.remark,
        }
        for statement in statements
    ]


def data(algebra: Algebra) -> dict[str, Any]:
    """Return the answer as plain data, for JSON and TOML."""
    return {
        "title": algebra.title,
        "statements": _statement_rows(algebra.statements),
        "steps": _statement_rows(algebra.steps),
        "symbols": dict(algebra.symbols),
        "assumptions": list(algebra.assumptions),
    }


def blocks(algebra: Algebra) -> list[Block]:
    """Return the answer as a document: its equations, its symbols and its notes."""
    lines = []
    for statement in (*algebra.statements, *algebra.steps):
        equation = f"{statement.symbol} = {statement.text}"
        remark = ", ".join(filter(None, (statement.unit, statement.remark)))
        lines.append(f"{equation}   [{remark}]" if remark else equation)
    return [
        Heading(algebra.title, level=1),
        Code(lines),
        *section("Symbols", Notes(list(algebra.symbols.items()))),
        *section("Notes", bullets(algebra.assumptions)),
    ]
