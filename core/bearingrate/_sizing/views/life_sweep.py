"""Lives over a range."""

from collections.abc import Iterator
from typing import Any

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
from bearingrate._sizing.calculation.life import Life
from bearingrate._sizing.calculation.report import LifeReport, calculation_of, has_no_rating
from bearingrate._sizing.calculation.sweep import LifeSweep, SweepPoint

from . import life as life_view
from .life_notes import assumptions_of, marks
from .life_summary import is_modified, life_text, name_of, named_lives

_MOST_CURVES = 8


def _reports(sweep: LifeSweep) -> list[LifeReport]:
    return [point.report for point in sweep.points if point.report]


def _head(sweep: LifeSweep, point: SweepPoint) -> dict[str, Any]:
    return {"field": sweep.field, "at": point.at, "field_unit": sweep.field_unit}


def rows(sweep: LifeSweep) -> Iterator[Row]:
    empty = dict.fromkeys(next(life_view.rows(_reports(sweep)[0])))
    for point in sweep.points:
        found = life_view.rows(point.report) if point.report else [empty | {"reason": point.reason}]
        yield from ({**_head(sweep, point), **row} for row in found)


def data(sweep: LifeSweep) -> dict[str, Any]:
    points = (
        {"at": p.at, **(life_view.data(p.report) if p.report else {"reason": p.reason})}
        for p in sweep.points
    )
    return {"field": sweep.field, "field_unit": sweep.field_unit, "points": points}


class _Curves(dict[str, list[tuple[float | None, str]]]):
    """By name, the figure and its mark at each point. `key`, `what` and `unit` say which."""

    def __init__(self, sweep: LifeSweep) -> None:
        super().__init__()
        first = _reports(sweep)[0]
        lives = [life for report in _reports(sweep) for life in report.lives]
        self.key, self.what, self.unit = _figure(first, lives)
        for number, point in enumerate(sweep.points):
            for name, value, mark in _shown(point.report, self.key) if point.report else ():
                self.setdefault(name, [(None, "")] * len(sweep.points))[number] = value, mark


def _figure(report: LifeReport, lives: list[Life]) -> tuple[str, str, str]:
    """Choose the figure to show, and return its attribute in a life, its name and its unit."""
    if calculation_of(report).question.static:
        return "static_safety", "static safety", ""
    if calculation_of(report).unloaded:
        return "greatest_load", "greatest load", report.unit
    if all(has_no_rating(report, life) for life in lives):
        return "required_rating", "rating required", report.unit
    modified = is_modified(report) or any(life.a1 != 1 for life in lives)
    if not any(life.modified_revolutions for life in lives):  # a factor on the life lacks an input
        in_hours = any(life.l10_hours for life in lives)
        return ("l10_hours", "L10", "h") if in_hours else ("l10_revolutions", "L10", "rev")
    what = "modified life" if modified else "L10"
    if any(life.modified_hours for life in lives):
        return "modified_hours", what, "h"
    return "modified_revolutions", what, "rev"


def _shown(report: LifeReport, key: str) -> Iterator[tuple[str, float | None, str]]:
    for life in report.lives:
        is_made_up = key.startswith(("l10", "modified")) and has_no_rating(report, life)
        yield name_of(life, report), None if is_made_up else getattr(life, key), marks(life)
    for each in report.by_model or [report]:
        if whole := getattr(each, f"system_{key.removeprefix('l10_')}", None):
            yield "together" + (f" by {each.lives[0].model}" if report.by_model else ""), whole, ""


def _axis(sweep: LifeSweep) -> str:
    return f"{sweep.field}, {sweep.field_unit}".rstrip(", ")


def _table(sweep: LifeSweep, curves: _Curves) -> Grid:
    def cell(value: float | None, mark: str) -> Cell:
        text = "-" if value is None else format_number(value)
        return Cell(text, mark, "warning" if "!" in mark else "plain")

    body = [
        [Cell(format_number(point.at)), *(cell(*curve[at]) for curve in curves.values())]
        for at, point in enumerate(sweep.points)
    ]
    return Grid([_axis(sweep), *curves], body, "r" * (len(curves) + 1))


def _cause(reason: str) -> str:
    """Return what a reason has in common with those of other points that break the same limit."""
    return detail_of(reason, MessageKind.OUTSIDE_LIMIT) or reason


def _notes(sweep: LifeSweep) -> list[Block]:
    """Each flag and reason once, in the words of the first point and bearing that have it."""
    first: dict[tuple[str, str], tuple[str, list[float]]] = {}
    several = len(_reports(sweep)[0].lives) > 1
    for point in sweep.points:
        found = [] if point.report else [("-", _cause(point.reason), point.reason)]
        for name, life in named_lives(point.report) if point.report else ():
            who = f"{name}: " if several else ""
            found += [("-", who + _cause(life.reason), who + life.reason)] if life.reason else []
            found += (
                ("!" if f.verdict == "outside" else "?", f.rule, who + f.message)
                for f in life.flags
            )
        for sign, cause, text in found:
            first.setdefault((sign, cause), (text, []))[1].append(point.at)
    notes = [(sign, _where(sweep, at) + text) for (sign, _), (text, at) in first.items()]
    said = [dict.fromkeys(assumptions_of(named_lives(report))) for report in _reports(sweep)]
    common = [text for text in said[0] if all(text in other for other in said)]
    if any(len(other) > len(common) for other in said):
        common.append("some points assume more; JSON has it, and so has life at that point")
    return [*section("Flags", Notes(notes)), *section("Assumptions", bullets(common))]


def _where(sweep: LifeSweep, points: list[float]) -> str:
    first, count = f"{format_number(points[0])} {sweep.field_unit}".rstrip(), len(set(points))
    return f"At {first}{f' and {count - 1} more' if count > 1 else ''}: "


def _lead(sweep: LifeSweep, curves: _Curves) -> list[Block]:
    report = _reports(sweep)[0]
    share = f" at {format_number(report.reliability, 6)} % reliability"
    if curves.key.startswith("l10"):
        share = ", as the modified life is not found"
    elif sweep.field == "reliability":
        share = ""
    what = f"{curves.what} in {curves.unit}" if curves.unit else curves.what
    return [
        Heading(report.title or "Bearing life", 1),
        Paragraph(
            f"The {what}{share}, over a range of {sweep.field}."
            f"{_extremes(sweep, curves)}{_against_goal(sweep)}"
        ),
    ]


def _against_goal(sweep: LifeSweep) -> str:
    """Nothing, if the sweep finds the rating or the load for the life."""
    reports = _reports(sweep)
    first = reports[0]
    unrated = [has_no_rating(first, life) for life in first.lives]
    calculation = calculation_of(first)
    if not first.life or calculation.unloaded or (any if calculation.shaft else all)(unrated):
        return ""
    goal = life_text(first.life)
    verdicts = list(map(_reaches_goal, reports))
    if all(verdict is None for verdict in verdicts):
        return f" It is not known whether the life of {goal} is reached."
    reached = verdicts.count(True)
    several = len(first.lives) > 1 and not calculation.shaft
    by = " by every life that is found" if several else ""
    return f" The life of {goal} is reached{by} at {reached} of the {len(sweep.points)} points."


def _reaches_goal(report: LifeReport) -> bool | None:
    """By the shaft, or by every modified life that is found; None if none is found."""
    if calculation_of(report).shaft:
        return report.meets_life
    if not any(life.modified_revolutions for life in report.lives):
        return None
    return report.meets_life is not False


def _extremes(sweep: LifeSweep, curves: _Curves) -> str:
    found = [
        (value, f"{name} at" if len(curves) > 1 else "at", point.at, mark)
        for name, curve in curves.items()
        for point, (value, mark) in zip(sweep.points, curve, strict=True)
        if value is not None
    ]
    if not found:
        return ""

    def text(value: float, who: str, at: float, mark: str) -> str:
        where = f"{who} {format_number(at)} {sweep.field_unit}".rstrip()
        return f"{format_number(value)} ({where}{', outside a limit' if '!' in mark else ''})"

    least, most = min(found), max(found)
    if format_number(least[0]) == format_number(most[0]):
        return f" It is {format_number(least[0])} wherever it is found."
    return f" The least is {text(*least)}, and the most {text(*most)}."


def blocks(sweep: LifeSweep) -> list[Block]:
    curves = _Curves(sweep)
    return [*_lead(sweep, curves), _table(sweep, curves), *_notes(sweep)]


def page(sweep: LifeSweep) -> list[PageBlock]:
    from .element_plots import life_figure

    curves = _Curves(sweep)
    shown = {name: [value for value, _ in curves[name]] for name in list(curves)[:_MOST_CURVES]}
    caption = f"The first {_MOST_CURVES} of the table." if len(curves) > len(shown) else ""
    caption = f"{caption} The table marks the points that are outside a limit.".lstrip()
    label = f"{curves.what}, {curves.unit}" if curves.unit else curves.what
    figure = life_figure([p.at for p in sweep.points], shown, _axis(sweep), label, caption)
    return [*_lead(sweep, curves), figure, _table(sweep, curves), *_notes(sweep)]
