"""Show a `Sweep`: for each bearing, a table or plot of the ratings over the range.

`_report/render.py` looks up the public functions by name.
"""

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

_MAX_PLOTS = 30
_MAX_BRIEF_BEARINGS = 3
_STATUS_NOTES = {
    "outside": "outside a limit; compare or explain at that point names it",
    "unverified": "a limit could not be checked",
}


def rows(sweep: Sweep) -> Iterator[dict[str, Any]]:
    """Yield a row for each point of each curve, for CSV and workbooks."""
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
    """Return the sweep as data for JSON."""
    head = {"title": sweep.title, "base": str(sweep.base), "unit": sweep.unit}
    return head | {"assumptions": list(sweep.assumptions), "results": rows(sweep)}


def _by_bearing(sweep: Sweep) -> list[tuple[str, list[Curve]]]:
    """Return each bearing's id with its curves."""
    return [
        (name, list(curves)) for name, curves in groupby(sweep.curves, lambda curve: curve.bearing)
    ]


def _axis_label(sweep: Sweep) -> str:
    """Return the name of the swept field, with its unit if it has one."""
    return f"{sweep.field}, {sweep.field_unit}".rstrip(", ")


def _table(sweep: Sweep, curves: list[Curve]) -> Grid:
    """Return one bearing's table, with a row for each point and a column for each method."""

    def cell(curve: Curve, index: int) -> Cell:
        value, status = curve.values[index], curve.statuses[index]
        text = "-" if value is None else format_number(value, padded=True)
        tone: Any = "warning" if status == "outside" else "plain"
        return Cell(
            text if curve.on_base or not value else f"({text})", MARKS.get(status, ""), tone
        )

    body = [
        [Cell(format_number(point)), *(cell(curve, index) for curve in curves)]
        for index, point in enumerate(curves[0].points)
    ]
    return Grid(
        [_axis_label(sweep), *(curve.method for curve in curves)], body, "r" * (len(curves) + 1)
    )


def _spreads(sweep: Sweep) -> list[tuple[float, str, float]]:
    """Return (highest rating over lowest, bearing, point) wherever two methods give a rating."""
    spreads = []
    for name, curves in _by_bearing(sweep):
        rated = [curve.values for curve in curves if curve.on_base and curve.method != CATALOGUE]
        # The outer zip is not strict, because `rated` may be empty.
        for point, values in zip(curves[0].points, zip(*rated, strict=True), strict=False):
            if len(known := [value for value in values if value]) > 1:
                spreads.append((max(known) / min(known), name, point))
    return spreads


def _disagreement_text(sweep: Sweep) -> str:
    """Return a sentence on where the methods disagree least and most.

    Return "" if no point has the ratings of two methods.
    """
    spreads = _spreads(sweep)
    if not spreads:
        return ""

    def describe(ratio: float, bearing: str, point: float) -> str:
        place = f"{bearing} at {format_number(point)} {sweep.field_unit}".rstrip()
        return f"{format_number(ratio, 3)} ({place})"

    least, most = describe(*min(spreads)), describe(*max(spreads))
    return f"Inside their limits or not, the methods disagree by a factor of {least} to {most}. "


def _opening(sweep: Sweep) -> list[Block]:
    """Return the title, and the paragraph that says what the sweep shows."""
    base = "each on its own basis" if sweep.base.kind == "static" else f"on {sweep.base}"
    description = f"Dynamic ratings in {sweep.unit}, {base}, over a range of {sweep.field}."
    return [
        Heading(sweep.title or "Load ratings", level=1),
        Paragraph(_disagreement_text(sweep) + description),
    ]


def _notes(sweep: Sweep) -> list[Block]:
    """Return the sections that explain the marks in use, and list the assumptions."""
    statuses = {status for curve in sweep.curves for status in curve.statuses}
    notes = [(MARKS[status], text) for status, text in _STATUS_NOTES.items() if status in statuses]
    if not all(curve.on_base for curve in sweep.curves):
        notes.append(("( )", "not on the base"))
    return [*section("Notes", Notes(notes)), *section("Assumptions", bullets(sweep.assumptions))]


def blocks(sweep: Sweep) -> list[Block]:
    """Return the full report, with a table for each bearing."""
    tables = (
        block
        for name, curves in _by_bearing(sweep)
        for block in section(name, _table(sweep, curves))
    )
    return [*_opening(sweep), *tables, *_notes(sweep)]


def brief(sweep: Sweep) -> list[Block]:
    """Return the short report. Of many bearings, it shows the one with the widest disagreement."""
    curves_by_bearing, spreads = dict(_by_bearing(sweep)), _spreads(sweep)
    if len(curves_by_bearing) <= _MAX_BRIEF_BEARINGS:
        return blocks(sweep)
    if spreads:
        _, name, _ = max(spreads)
    else:
        name = next(iter(curves_by_bearing))
    return [
        *_opening(sweep),
        *section(name, _table(sweep, curves_by_bearing[name])),
        *_notes(evolve(sweep, curves=tuple(curves_by_bearing[name]))),
        *full_output_hint(
            {f"the tables of the other {len(curves_by_bearing) - 1:,} bearings": True}
        ),
    ]


def page(sweep: Sweep) -> list[PageBlock]:
    """Return the HTML report, which adds a plot for each of the first bearings."""
    from functools import partial

    from bearingrate._report.plotting import plot

    from .comparison_plots import draw_curves

    document: list[PageBlock] = [*_opening(sweep)]
    for number, (name, curves) in enumerate(_by_bearing(sweep)):
        document.append(Heading(name))
        if number < _MAX_PLOTS:
            caption = f"{name}: a line is dashed where its method is outside its limits."
            draw = partial(
                draw_curves,
                curves=curves,
                x_label=_axis_label(sweep),
                y_label=f"rating, {sweep.unit}",
            )
            document.append(plot(caption, height=3.8, draw=draw))
        document.append(_table(sweep, curves))
    return [*document, *_notes(sweep)]
