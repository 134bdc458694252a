"""Show a `Reproduction`: a publication's printed cells beside their recomputed values.

`_report/render.py` looks up the public functions by name.
"""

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

_MAX_BRIEF_EXPLANATIONS = 5  # if more cells differ, the short report does not say why
# For each kind of cell, from best to worst: its verdict in words, its mark and its colour.
_CELL_STYLES: dict[str, tuple[str, str, Tone]] = {
    "agrees": ("agrees", "", "plain"),
    "slip": ("slip, replayed", "s", "warning"),
    "misread": ("probable misread", "m", "warning"),
    "unexplained": ("unexplained", "!", "bad"),
}


def _kind(cell: ReproducedCell) -> str:
    """Return whether a cell "agrees", is a "slip" or a "misread", or is "unexplained"."""
    return cell.explanation or cell.verdict


def rows(reproduction: Reproduction) -> list[dict[str, Any]]:
    """Return a row for each cell, for CSV and workbooks."""
    return [asdict(cell) for cell in reproduction.cells]


def data(reproduction: Reproduction) -> dict[str, Any]:
    """Return the reproduction as data for JSON."""
    return {
        "title": reproduction.title,
        "source": reproduction.source,
        "tolerance": reproduction.tolerance,
        "cells": rows(reproduction),
        "conventions": [asdict(convention) for convention in reproduction.conventions],
    }


def _summary(reproduction: Reproduction) -> str:
    """Return the sentences that count the cells of each kind."""
    counts = Counter(map(_kind, reproduction.cells))
    return (
        f"{count_text(len(reproduction.cells), 'cell')}, at a tolerance of "
        f"{format_number(100 * reproduction.tolerance)} %. "
        f"{counts['agrees']} {'agrees' if counts['agrees'] == 1 else 'agree'} under the author's "
        f"conventions; {counts['slip']} {'is' if counts['slip'] == 1 else 'are'} explained by "
        f"replaying a slip, {counts['misread']} by a probable misread; unexplained: "
        f"{counts['unexplained']}."
    )


def _difference_row(cell: ReproducedCell) -> tuple[Cell | str, ...]:
    """Return the table row for a cell that does not agree. Its last entry is the explanation."""
    words, _, tone = _CELL_STYLES[_kind(cell)]
    replayed = f" Replayed, it gives {format_number(cell.replayed)}." if cell.replayed else ""
    where = f"{cell.table}: {cell.row}, {cell.column}"
    return (
        where,
        format_number(cell.printed, 7),
        format_number(cell.computed),
        Cell(words, tone=tone),
        cell.note + replayed,
    )


def _opening(reproduction: Reproduction) -> list[Block]:
    """Return the title and the summary."""
    return [Heading(reproduction.title, level=1), Paragraph(_summary(reproduction))]


def _conventions_section(reproduction: Reproduction) -> list[Block]:
    """Return the section that lists the author's conventions, and how many cells each affects."""
    notes = []
    for convention in reproduction.conventions:
        place = f"{convention.table}: {', '.join(convention.columns)}"
        share = f"{convention.moved} of {count_text(convention.cells, 'cell')}"
        notes.append((place, f"{convention.note} ({share} would disagree without this.)"))
    return section("Where the working differs from what is stated", Notes(notes))


def _differences_section(reproduction: Reproduction, explain: bool = True) -> list[Block]:
    """Return the table of the cells that do not agree, worst first. `explain` adds the reasons."""
    worst_first = list(reversed(_CELL_STYLES))
    differing = sorted(
        (cell for cell in reproduction.cells if cell.verdict != "agrees"),
        key=lambda cell: worst_first.index(_kind(cell)),
    )
    head = ["cell", "printed", "computed", "verdict"]
    if explain:
        head.append("why")
    body = [_difference_row(cell)[: len(head)] for cell in differing]
    return section("The cells that do not agree", Grid(head, body, "lrrll"[: len(head)]))


def blocks(reproduction: Reproduction) -> list[Block]:
    """Return the full report."""
    return [
        *_opening(reproduction),
        Paragraph(f"Source: {reproduction.source}"),
        *_differences_section(reproduction),
        *_conventions_section(reproduction),
    ]


def brief(reproduction: Reproduction) -> list[Block]:
    """Return the short report. It is the full one if only a few cells differ."""
    if sum(cell.verdict != "agrees" for cell in reproduction.cells) <= _MAX_BRIEF_EXPLANATIONS:
        return blocks(reproduction)
    table = _differences_section(reproduction, explain=False)
    hint = full_output_hint({"the source": True, "why each cell differs": table})
    return [*_opening(reproduction), *table, *_conventions_section(reproduction), *hint]


def _whole_tables(reproduction: Reproduction) -> Iterator[Block]:
    """Yield each table twice: as it is printed, and with its correct values."""
    for table in dict.fromkeys(cell.table for cell in reproduction.cells):
        cells = {
            (cell.row, cell.column): cell for cell in reproduction.cells if cell.table == table
        }
        row_ids = list(dict.fromkeys(row for row, _ in cells))
        columns = list(dict.fromkeys(column for _, column in cells))
        for title, show in (
            ("as printed", _printed_cell),
            ("without the author's conventions", _correct_cell),
        ):
            body = [
                [Cell(row), *(show(cells.get((row, column))) for column in columns)]
                for row in row_ids
            ]
            yield from section(
                f"Table {table}, {title}", Grid(["", *columns], body, "l" + "r" * len(columns))
            )


def _printed_cell(cell: ReproducedCell | None) -> Cell:
    """Return a cell's printed value, marked with its verdict."""
    if cell is None:
        return Cell("")
    _, mark, tone = _CELL_STYLES[_kind(cell)]
    return Cell(format_number(cell.printed, 7), mark, tone)


def _correct_cell(cell: ReproducedCell | None) -> Cell:
    """Return a cell's value without the author's conventions, if it has one."""
    if cell is None or cell.correct is None:
        return Cell("")
    return Cell(format_number(cell.correct, 4))


def page(reproduction: Reproduction) -> list[PageBlock]:
    """Return the HTML report, which adds a plot of printed over correct, and the whole tables."""
    from bearingrate._report.plotting import AMBER, BLUE, INK, log_axis, plot, short_label

    from .comparison_plots import jitter

    columns: dict[str, list[ReproducedCell]] = {}
    for cell in reproduction.cells:
        if cell.correct and cell.printed / cell.correct > 0:
            columns.setdefault(f"{cell.table}: {cell.column}", []).append(cell)

    def draw(axes: Any) -> None:
        for row, cells in enumerate(columns.values()):
            colours = [BLUE if cell.verdict == "agrees" else AMBER for cell in cells]
            heights = [row + jitter(index) for index in range(len(cells))]
            axes.scatter(
                [cell.printed / (cell.correct or 1) for cell in cells],
                heights,
                s=22,
                c=colours,
                alpha=0.85,
            )
        axes.axvline(1, color=INK, linewidth=1)
        axes.set(
            yticks=range(len(columns)),
            yticklabels=list(map(short_label, columns)),
            xlabel="printed over correct",
        )
        axes.invert_yaxis()
        log_axis(axes, "x")

    caption = (
        "Each printed cell over its value on the stated terms. Amber cells differ even under "
        "the author's conventions."
    )
    legend = Paragraph("s marks a replayed slip, m a probable misread, and ! an unexplained cell.")
    figure = [plot(caption, height=1 + 0.3 * len(columns), draw=draw)] if columns else []
    return [*blocks(reproduction), *figure, *_whole_tables(reproduction), legend]
