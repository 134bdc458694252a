"""Ratings over a range."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from attrs import evolve

from bearingrate._compare.calculation.sweep import Curve, Sweep
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.method import CATALOGUE
from bearingrate._report.document import (
    MARKS,
    Block,
    Cell,
    Grid,
    Heading,
    Notes,
    PageBlock,
    Paragraph,
    bullets,
    full_output_hint,
    section,
)

_MOST_PLOTS = 30
_FEW_BEARINGS = 3
_MEANINGS = {
    "outside": "outside a limit; compare or explain at that point names it",
    "unverified": "a limit could not be checked",
}


def rows(sweep: Sweep) -> Iterator[dict[str, Any]]:
    for curve in sweep.curves:
        for point, value, status in zip(curve.points, curve.values, curve.statuses, strict=True):
            yield {
                "bearing": curve.bearing,
                "method": curve.method,
                "field": sweep.field,
                "at": point,
                "field_unit": sweep.field_unit,
                "status": status,
                "value": value if curve.on_base else None,
                "native": None if curve.on_base else value,
                "unit": sweep.unit,
            }


def data(sweep: Sweep) -> dict[str, Any]:
    head = {"title": sweep.title, "base": str(sweep.base), "unit": sweep.unit}
    return head | {"assumptions": list(sweep.assumptions), "results": rows(sweep)}


def _by_bearing(sweep: Sweep) -> list[tuple[str, list[Curve]]]:
    return [(name, list(curves)) for name, curves in groupby(sweep.curves, lambda c: c.bearing)]


def _axis(sweep: Sweep) -> str:
    return f"{sweep.field}, {sweep.field_unit}".rstrip(", ")


def _table(sweep: Sweep, curves: list[Curve]) -> Grid:
    def cell(curve: Curve, at: int) -> Cell:
        value, status = curve.values[at], curve.statuses[at]
        text = "-" if value is None else format_number(value, padded=True)
        tone: Any = "warning" if status == "outside" else "plain"
        return Cell(
            text if curve.on_base or not value else f"({text})", MARKS.get(status, ""), tone
        )

    body = [
        [Cell(format_number(p)), *(cell(c, at) for c in curves)]
        for at, p in enumerate(curves[0].points)
    ]
    return Grid([_axis(sweep), *(curve.method for curve in curves)], body, "r" * (len(curves) + 1))


def _spreads(sweep: Sweep) -> list[tuple[float, str, float]]:
    """The greatest rating over the least, with its bearing and its point."""
    spreads = []
    for name, curves in _by_bearing(sweep):
        rated = [curve.values for curve in curves if curve.on_base and curve.method != CATALOGUE]
        for at, values in zip(curves[0].points, zip(*rated, strict=True), strict=False):
            if len(known := [value for value in values if value]) > 1:
                spreads.append((max(known) / min(known), name, at))
    return spreads


def _disagreement(sweep: Sweep) -> str:
    if not (spreads := _spreads(sweep)):
        return ""
    least, most = (
        f"{format_number(ratio, 3)} ({f'{name} at {format_number(at)} {sweep.field_unit}'.rstrip()})"
        for ratio, name, at in (min(spreads), max(spreads))
    )
    return f"Inside their limits or not, the methods disagree by a factor of {least} to {most}. "


def _head(sweep: Sweep) -> list[Block]:
    on = "each on its own basis" if sweep.base.kind == "static" else f"on {sweep.base}"
    what = f"Dynamic ratings in {sweep.unit}, {on}, over a range of {sweep.field}."
    return [Heading(sweep.title or "Load ratings", 1), Paragraph(_disagreement(sweep) + what)]


def _notes(sweep: Sweep) -> list[Block]:
    statuses = {status for curve in sweep.curves for status in curve.statuses}
    notes = [(MARKS[status], text) for status, text in _MEANINGS.items() if status in statuses]
    if not all(curve.on_base for curve in sweep.curves):
        notes.append(("( )", "not on the base"))
    return [*section("Notes", Notes(notes)), *section("Assumptions", bullets(sweep.assumptions))]


def blocks(sweep: Sweep) -> list[Block]:
    tables = (
        block
        for name, curves in _by_bearing(sweep)
        for block in section(name, _table(sweep, curves))
    )
    return [*_head(sweep), *tables, *_notes(sweep)]


def brief(sweep: Sweep) -> list[Block]:
    """Of more than a few bearings, the table of the one on which the methods disagree most."""
    tables, spreads = dict(_by_bearing(sweep)), _spreads(sweep)
    if len(tables) <= _FEW_BEARINGS:
        return blocks(sweep)
    name = max(spreads)[1] if spreads else next(iter(tables))
    return [
        *_head(sweep),
        *section(name, _table(sweep, tables[name])),
        *_notes(evolve(sweep, curves=tuple(tables[name]))),
        *full_output_hint({f"the tables of the other {len(tables) - 1:,} bearings": True}),
    ]


def page(sweep: Sweep) -> list[PageBlock]:
    from functools import partial

    from bearingrate._report.plotting import plot

    from .comparison_plots import draw_curves

    found: list[PageBlock] = [*_head(sweep)]
    for number, (name, curves) in enumerate(_by_bearing(sweep)):
        caption = f"{name}: a line is dashed where its method is outside its limits."
        draw = partial(draw_curves, curves=curves, across=_axis(sweep), up=f"rating, {sweep.unit}")
        found += [
            Heading(name),
            *([plot(caption, 3.8, draw)] if number < _MOST_PLOTS else []),
            _table(sweep, curves),
        ]
    return [*found, *_notes(sweep)]
