"""The view of a `LifeSweep`: lives calculated at several values of one input.

`_report/render.py` calls `data`, `rows`, `blocks` and `page` by name. A *point* is one value of the
input, with its `LifeReport` or the reason why it has none. The documents show one figure, usually
the life. A *curve* has that figure at every point, for one bearing or for the whole shaft.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from bearingrate._kernel.quantities.messages import MessageKind, detail_of
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._report.document import (
    Block,
    Cell,
    Grid,
    Heading,
    Notes,
    PageBlock,
    Paragraph,
    bullets,
    section,
)
from bearingrate._report.records import Row
from bearingrate._sizing.calculation.report import LifeReport, calculation_of, has_no_rating
from bearingrate._sizing.calculation.sweep import LifeSweep, SweepPoint

from . import life as life_view
from .life_notes import assumption_lines, life_marks
from .life_summary import has_life_factors, life_name, life_text, named_lives

_MAX_PLOTTED_CURVES = 8


def _reports(sweep: LifeSweep) -> list[LifeReport]:
    """Return the reports of the points that have one."""
    return [point.report for point in sweep.points if point.report]


def rows(sweep: LifeSweep) -> Iterator[Row]:
    """Yield a CSV row for each life at each point. A point with no report gets only its reason."""
    empty_row = dict.fromkeys(next(life_view.rows(_reports(sweep)[0])))
    for point in sweep.points:
        head = {"field": sweep.field, "at": point.at, "field_unit": sweep.field_unit}
        if point.report:
            for row in life_view.rows(point.report):
                yield {**head, **row}
        else:
            yield {**head, **empty_row, "reason": point.reason}


def _point_data(point: SweepPoint) -> dict[str, Any]:
    """Return one point as JSON data."""
    if point.report:
        return {"at": point.at, **life_view.data(point.report)}
    return {"at": point.at, "reason": point.reason}


def data(sweep: LifeSweep) -> dict[str, Any]:
    """Return the sweep as JSON data. The points are made one at a time, as they are written."""
    points = (_point_data(point) for point in sweep.points)
    return {"field": sweep.field, "field_unit": sweep.field_unit, "points": points}


class _SweptFigure(NamedTuple):
    """The figure that the documents show at each point."""

    key: str  # its attribute in a `Life`
    title: str
    unit: str


# By name, the value and the marks at each point.
_Curves = dict[str, list[tuple[float | None, str]]]


def _choose_figure(sweep: LifeSweep) -> _SweptFigure:
    """Return the figure that answers the user's question."""
    reports = _reports(sweep)
    first = reports[0]
    lives = [life for report in reports for life in report.lives]
    if calculation_of(first).question.static:
        return _SweptFigure("static_safety", "static safety", "")
    if calculation_of(first).unloaded:
        return _SweptFigure("greatest_load", "greatest load", first.unit)
    if all(has_no_rating(first, life) for life in lives):
        return _SweptFigure("required_rating", "rating required", first.unit)
    if not any(life.modified_revolutions for life in lives):  # a factor on the life lacks an input
        if any(life.l10_hours for life in lives):
            return _SweptFigure("l10_hours", "L10", "h")
        return _SweptFigure("l10_revolutions", "L10", "rev")
    is_modified = has_life_factors(first) or any(life.a1 != 1 for life in lives)
    title = "modified life" if is_modified else "L10"
    if any(life.modified_hours for life in lives):
        return _SweptFigure("modified_hours", title, "h")
    return _SweptFigure("modified_revolutions", title, "rev")


def _curves(sweep: LifeSweep, figure: _SweptFigure) -> _Curves:
    """Return the curves of a figure. A curve has None at the points where it has no value."""
    curves: _Curves = {}
    for index, point in enumerate(sweep.points):
        if point.report:
            for name, value, marks in _values_at_point(point.report, figure.key):
                curve = curves.setdefault(name, [(None, "")] * len(sweep.points))
                curve[index] = value, marks
    return curves


def _values_at_point(report: LifeReport, key: str) -> Iterator[tuple[str, float | None, str]]:
    """Yield the name, the value and the marks of each bearing, and then of the whole shaft."""
    for life in report.lives:
        # A bearing with no rating is calculated with the required one, so its life is no result.
        is_no_result = key.startswith(("l10", "modified")) and has_no_rating(report, life)
        value = None if is_no_result else getattr(life, key)
        yield life_name(life, report), value, life_marks(life)
    for model_report in report.by_model or [report]:
        if system_life := getattr(model_report, f"system_{key.removeprefix('l10_')}", None):
            by_model = f" by {model_report.lives[0].model}" if report.by_model else ""
            yield f"together{by_model}", system_life, ""


def _input_title(sweep: LifeSweep) -> str:
    """Return the name of the swept input, with its unit if it has one."""
    return f"{sweep.field}, {sweep.field_unit}".rstrip(", ")


def _table(sweep: LifeSweep, curves: _Curves) -> Grid:
    """Return a table with a row for each point and a column for each curve."""

    def cell(value: float | None, marks: str) -> Cell:
        text = "-" if value is None else format_number(value)
        return Cell(text, marks, "warning" if "!" in marks else "plain")

    body = [
        [Cell(format_number(point.at)), *(cell(*curve[index]) for curve in curves.values())]
        for index, point in enumerate(sweep.points)
    ]
    return Grid([_input_title(sweep), *curves], body, "r" * (len(curves) + 1))


def _cause(reason: str) -> str:
    """Return what a reason has in common with those of other points that break the same limit."""
    return detail_of(reason, MessageKind.OUTSIDE_LIMIT) or reason


def _notes_at_point(point: SweepPoint, with_names: bool) -> Iterator[tuple[str, str, str]]:
    """Yield the mark, the cause and the text of each flag, and of each reason for no result."""
    if not point.report:
        yield "-", _cause(point.reason), point.reason
        return
    for name, life in named_lives(point.report):
        prefix = f"{name}: " if with_names else ""
        if life.reason:
            yield "-", prefix + _cause(life.reason), prefix + life.reason
        for flag in life.flags:
            yield "!" if flag.verdict == "outside" else "?", flag.rule, prefix + flag.message


def _flags_section(sweep: LifeSweep) -> list[Block]:
    """Return the section Flags. Each cause appears once, as worded at the first point with it."""
    has_several_lives = len(_reports(sweep)[0].lives) > 1
    # By mark and cause: the first text, and the input's value at every point with that cause.
    by_cause: dict[tuple[str, str], tuple[str, list[float]]] = {}
    for point in sweep.points:
        for mark, cause, text in _notes_at_point(point, has_several_lives):
            _, values = by_cause.setdefault((mark, cause), (text, []))
            values.append(point.at)
    notes = [
        (mark, _points_prefix(sweep, values) + text)
        for (mark, _), (text, values) in by_cause.items()
    ]
    return section("Flags", Notes(notes))


def _points_prefix(sweep: LifeSweep, values: list[float]) -> str:
    """Return the words that say where a note applies, such as "At 2 kN and 3 more: "."""
    first = f"{format_number(values[0])} {sweep.field_unit}".rstrip()
    others = len(set(values)) - 1
    return f"At {first} and {others} more: " if others else f"At {first}: "


def _assumptions_section(sweep: LifeSweep) -> list[Block]:
    """Return the section Assumptions, with those that all the points share."""
    by_point = [dict.fromkeys(assumption_lines(named_lives(report))) for report in _reports(sweep)]
    common = [text for text in by_point[0] if all(text in texts for texts in by_point)]
    if any(len(texts) > len(common) for texts in by_point):
        common.append("some points assume more; JSON has it, and so has life at that point")
    return section("Assumptions", bullets(common))


def _title_and_summary(sweep: LifeSweep, figure: _SweptFigure, curves: _Curves) -> list[Block]:
    """Return the heading, and a paragraph on what is shown, its extremes and the goal."""
    report = _reports(sweep)[0]
    if figure.key.startswith("l10"):
        qualifier = ", as the modified life is not found"
    elif sweep.field == "reliability":
        qualifier = ""
    else:
        qualifier = f" at {format_number(report.reliability, 6)} % reliability"
    subject = f"{figure.title} in {figure.unit}" if figure.unit else figure.title
    return [
        Heading(report.title or "Bearing life", 1),
        Paragraph(
            f"The {subject}{qualifier}, over a range of {sweep.field}."
            f"{_extremes_sentence(sweep, curves)}{_goal_sentence(sweep)}"
        ),
    ]


def _goal_sentence(sweep: LifeSweep) -> str:
    """Return a sentence on how many points reach the life that is asked for.

    It is empty if no life is asked for, or if the sweep finds the rating or the load for that life.
    """
    reports = _reports(sweep)
    first = reports[0]
    calculation = calculation_of(first)
    is_unrated = [has_no_rating(first, life) for life in first.lives]
    finds_rating = any(is_unrated) if calculation.shaft else all(is_unrated)
    if not first.life or calculation.unloaded or finds_rating:
        return ""
    goal = life_text(first.life)
    verdicts = list(map(_reaches_goal, reports))
    if all(verdict is None for verdict in verdicts):
        return f" It is not known whether the life of {goal} is reached."
    reached = verdicts.count(True)
    is_list = len(first.lives) > 1 and not calculation.shaft
    by = " by every life that is found" if is_list else ""
    return f" The life of {goal} is reached{by} at {reached} of the {len(sweep.points)} points."


def _reaches_goal(report: LifeReport) -> bool | None:
    """Return whether the shaft, or every modified life, reaches the goal; None if none is known."""
    if calculation_of(report).shaft:
        return report.meets_life
    if not any(life.modified_revolutions for life in report.lives):
        return None
    return report.meets_life is not False


def _extremes_sentence(sweep: LifeSweep, curves: _Curves) -> str:
    """Return a sentence on the least and the greatest value, or nothing if there is no value."""
    entries = [
        (value, f"{name} at" if len(curves) > 1 else "at", point.at, marks)
        for name, curve in curves.items()
        for point, (value, marks) in zip(sweep.points, curve, strict=True)
        if value is not None
    ]
    if not entries:
        return ""

    def describe(value: float, prefix: str, input_value: float, marks: str) -> str:
        where = f"{prefix} {format_number(input_value)} {sweep.field_unit}".rstrip()
        return f"{format_number(value)} ({where}{', outside a limit' if '!' in marks else ''})"

    least, greatest = min(entries), max(entries)
    if format_number(least[0]) == format_number(greatest[0]):
        return f" It is {format_number(least[0])} wherever it is found."
    return f" The least is {describe(*least)}, and the most {describe(*greatest)}."


def _table_and_notes(sweep: LifeSweep, curves: _Curves) -> list[Block]:
    """Return the table, the flags and the assumptions."""
    return [_table(sweep, curves), *_flags_section(sweep), *_assumptions_section(sweep)]


def blocks(sweep: LifeSweep) -> list[Block]:
    """Return the document: a summary, the table and the notes."""
    figure = _choose_figure(sweep)
    curves = _curves(sweep, figure)
    return [*_title_and_summary(sweep, figure, curves), *_table_and_notes(sweep, curves)]


def page(sweep: LifeSweep) -> list[PageBlock]:
    """Return the HTML page, which adds a plot of the curves to the document."""
    from .element_plots import life_figure

    figure = _choose_figure(sweep)
    curves = _curves(sweep, figure)
    plotted = {
        name: [value for value, _ in curves[name]] for name in list(curves)[:_MAX_PLOTTED_CURVES]
    }
    caption = "The table marks the points that are outside a limit."
    if len(curves) > len(plotted):
        caption = f"The first {_MAX_PLOTTED_CURVES} of the table. {caption}"
    plot = life_figure(
        [point.at for point in sweep.points],
        plotted,
        x_label=_input_title(sweep),
        y_label=f"{figure.title}, {figure.unit}" if figure.unit else figure.title,
        caption=caption,
    )
    return [*_title_and_summary(sweep, figure, curves), plot, *_table_and_notes(sweep, curves)]
