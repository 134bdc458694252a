"""A published table against its recomputation."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from attrs import asdict

from bearingrate._compare.calculation.reproduce import ReproducedCell, Reproduction
from bearingrate._kernel.quantities.errors import count_text
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._report.document import (
    Block,
    Cell,
    Grid,
    Heading,
    Notes,
    PageBlock,
    Paragraph,
    Tone,
    full_output_hint,
    section,
)

_MOST_EXPLAINED = 5
_LOOKS: dict[str, tuple[str, str, Tone]] = {
    "agrees": ("agrees", "", "plain"),
    "slip": ("slip, replayed", "s", "warning"),
    "misread": ("probable misread", "m", "warning"),
    "unexplained": ("unexplained", "!", "bad"),
}


def _kind(cell: ReproducedCell) -> str:
    return cell.explanation or cell.verdict


def rows(reproduction: Reproduction) -> list[dict[str, Any]]:
    return [asdict(cell) for cell in reproduction.cells]


def data(reproduction: Reproduction) -> dict[str, Any]:
    return {
        "title": reproduction.title,
        "source": reproduction.source,
        "tolerance": reproduction.tolerance,
        "cells": rows(reproduction),
        "conventions": [asdict(convention) for convention in reproduction.conventions],
    }


def _summary(reproduction: Reproduction) -> str:
    counts = Counter(map(_kind, reproduction.cells))
    return (
        f"{count_text(len(reproduction.cells), 'cell')}, at a tolerance of "
        f"{format_number(100 * reproduction.tolerance)} %. "
        f"{counts['agrees']} {'agrees' if counts['agrees'] == 1 else 'agree'} under the author's "
        f"conventions; {counts['slip']} {'is' if counts['slip'] == 1 else 'are'} explained by "
        f"replaying a slip, {counts['misread']} by a probable misread; unexplained: "
        f"{counts['unexplained']}."
    )


def _difference(cell: ReproducedCell) -> tuple[Cell | str, ...]:
    words, _, tone = _LOOKS[_kind(cell)]
    replayed = f" Replayed, it gives {format_number(cell.replayed)}." if cell.replayed else ""
    where = f"{cell.table}: {cell.row}, {cell.column}"
    return (
        where,
        format_number(cell.printed, 7),
        format_number(cell.computed),
        Cell(words, tone=tone),
        cell.note + replayed,
    )


def _answer(reproduction: Reproduction) -> list[Block]:
    return [Heading(reproduction.title, 1), Paragraph(_summary(reproduction))]


def _conventions(reproduction: Reproduction) -> list[Block]:
    conventions = [
        (
            f"{c.table}: {', '.join(c.columns)}",
            f"{c.note} ({c.moved} of {count_text(c.cells, 'cell')} would disagree without this.)",
        )
        for c in reproduction.conventions
    ]
    return section("Where the working differs from what is stated", Notes(conventions))


def _differences(reproduction: Reproduction, columns: int = 5) -> list[Block]:
    order = list(_LOOKS)[::-1]
    differing = sorted(
        (c for c in reproduction.cells if c.verdict != "agrees"),
        key=lambda c: order.index(_kind(c)),
    )
    head = ["cell", "printed", "computed", "verdict", "why"][:columns]
    body = [_difference(cell)[:columns] for cell in differing]
    return section("The cells that do not agree", Grid(head, body, "lrrll"[:columns]))


def blocks(reproduction: Reproduction) -> list[Block]:
    return [
        *_answer(reproduction),
        Paragraph(f"Source: {reproduction.source}"),
        *_differences(reproduction),
        *_conventions(reproduction),
    ]


def brief(reproduction: Reproduction) -> list[Block]:
    if sum(cell.verdict != "agrees" for cell in reproduction.cells) <= _MOST_EXPLAINED:
        return blocks(reproduction)
    table = _differences(reproduction, columns=4)
    rest = full_output_hint({"the source": True, "why each cell differs": table})
    return [*_answer(reproduction), *table, *_conventions(reproduction), *rest]


def _tables(reproduction: Reproduction) -> Iterator[Block]:
    for table in dict.fromkeys(cell.table for cell in reproduction.cells):
        cells = {(c.row, c.column): c for c in reproduction.cells if c.table == table}
        names, columns = (list(dict.fromkeys(key[side] for key in cells)) for side in (0, 1))
        for title, value in (
            ("as printed", "printed"),
            ("without the author's conventions", "correct"),
        ):
            body = [
                [Cell(row), *(_shown(cells.get((row, column)), value) for column in columns)]
                for row in names
            ]
            yield from section(
                f"Table {table}, {title}", Grid(["", *columns], body, "l" + "r" * len(columns))
            )


def _shown(cell: ReproducedCell | None, value: str) -> Cell:
    if cell is None or getattr(cell, value) is None:
        return Cell("")
    _, mark, tone = _LOOKS[_kind(cell) if value == "printed" else "agrees"]
    return Cell(format_number(getattr(cell, value), 7 if value == "printed" else 4), mark, tone)


def page(reproduction: Reproduction) -> list[PageBlock]:
    from bearingrate._report.plotting import AMBER, BLUE, INK, label, log_axis, plot

    columns: dict[str, list[ReproducedCell]] = {}
    for cell in reproduction.cells:
        if cell.correct and cell.printed / cell.correct > 0:
            columns.setdefault(f"{cell.table}: {cell.column}", []).append(cell)

    def draw(axes: Any) -> None:
        for row, cells in enumerate(columns.values()):
            colours = [BLUE if cell.verdict == "agrees" else AMBER for cell in cells]
            heights = [row + (n * 0.382 % 1 - 0.5) * 0.4 for n in range(len(cells))]
            axes.scatter(
                [c.printed / (c.correct or 1) for c in cells], heights, s=22, c=colours, alpha=0.85
            )
        axes.axvline(1, color=INK, linewidth=1)
        axes.set(
            yticks=range(len(columns)),
            yticklabels=list(map(label, columns)),
            xlabel="printed over correct",
        )
        axes.invert_yaxis()
        log_axis(axes, "x")

    caption = (
        "Each printed cell over its value on the stated terms. Amber cells differ even under "
        "the author's conventions."
    )
    key = Paragraph("s marks a replayed slip, m a probable misread, and ! an unexplained cell.")
    figure = [plot(caption, 1 + 0.3 * len(columns), draw)] if columns else []
    return [*blocks(reproduction), *figure, *_tables(reproduction), key]
