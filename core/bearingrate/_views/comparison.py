"""A comparison: bearings down, methods across."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any

from .._engine.conversion import NO_LIFE
from .._engine.result import Result
from .._jobs.compare import Comparison, Spread, comparable, rows_of, setup_of
from .._quantities.errors import counted, listed
from .._quantities.numbers import figures
from .._quantities.progress import watched
from .._rules.method import CATALOGUE, CATALOGUE_STATIC
from . import footnotes
from .document import (
    Block,
    Cell,
    Grid,
    Heading,
    Notes,
    PageBlock,
    Paragraph,
    Tone,
    bullets,
    section,
)
from .records import Row, flag_data

_NO_FIGURE = {"missing-input": "-", "not-applicable": "n/a", "outside": "none"}


def result_data(result: Result) -> dict[str, Any]:
    native = result.native
    return {
        "bearing": result.bearing,
        "method": result.method,
        "fingerprint": result.fingerprint,
        "kind": "static" if result.static else "dynamic",
        "status": result.status,
        "value": result.value,
        "native": native and {"value": native.value, "basis": str(native.basis)},
        "flags": list(map(flag_data, result.flags)),
        "assumptions": list(result.assumptions),
        "missing": list(result.missing),
        "reason": result.reason or None,
        "reports": {name: {"value": q.value, "unit": q.unit} for name, q in result.reports.items()},
    }


def _all(comparison: Comparison) -> Iterable[Result]:
    return watched(comparison.results, len(comparison.results), "Writing")


def data(comparison: Comparison) -> dict[str, Any]:
    return {
        "title": comparison.title,
        "base": str(comparison.base),
        "unit": comparison.unit,
        "dispersion": comparison.dispersion,
        "results": (result_data(r) | {"ratio": comparison.ratio(r)} for r in _all(comparison)),
    }


def rows(comparison: Comparison) -> Iterator[Row]:
    base, basis_text = str(comparison.base), cache(str)
    for result in _all(comparison):
        native = result.native
        yield {
            "bearing": result.bearing,
            "method": result.method,
            "kind": "static" if result.static else "dynamic",
            "status": result.status,
            "value": result.value,
            "unit": comparison.unit,
            "base": base,
            "ratio": comparison.ratio(result),
            "native_value": native and native.value,
            "native_basis": native and basis_text(native.basis),
            "flags": [f"{flag.rule}: {flag.message}" for flag in result.flags],
            "assumptions": result.assumptions,
            "reason": result.reason,
            "reports": [f"{name} = {q.rounded(6)}" for name, q in result.reports.items()],
            "fingerprint": result.fingerprint,
        }


def tabs(comparison: Comparison) -> list[tuple[str, Iterable[Row]]]:
    """The table, each result in full, and what the results rest on."""
    from .workbook import Marked

    def cell(result: Result) -> Marked:
        gap = "not on the base" if result.native else _NO_FIGURE.get(result.status)
        return Marked(comparable(result) or gap, result.status)

    def table(static: bool) -> Iterator[Row]:
        rated = {r.method for r in comparison.results if r.native and r.static == static}
        head = {m: f"{m} [{comparison.unit}]" for m in comparison.methods if m in rated}
        for row in rows_of(comparison) if head else ():
            yield {"bearing": row[0].bearing} | {
                head[r.method]: cell(r) for r in row if r.method in head
            }

    said = [
        f"Dynamic ratings are on {comparison.base}, with {comparison.dispersion} dispersion.",
        "! marks a figure outside a limit, and ? one with a limit that could not be checked.",
        "A rating that is not on the base is under native_value in Results.",
        *(text for _, text in footnotes.Footnotes(comparison.results).notes()),
        *footnotes.gaps(comparison.results),
        *footnotes.assumptions(comparison.results),
    ]
    results = ({**row, "value": Marked(row["value"], row["status"])} for row in rows(comparison))
    return [
        ("Ratings", table(static=False)),
        ("Static ratings", table(static=True)),
        ("Results", results),
        ("Assumptions", ({"assumption": text} for text in said)),
    ]


def blocks(comparison: Comparison, ratio: bool = False) -> list[Block]:
    width = len(comparison.methods)
    columns = [comparison.results[index::width] for index in range(width)]
    shown = [column for column in columns if any(r.native or r.status == "outside" for r in column)]
    notes = footnotes.Footnotes(result for column in columns for result in column)
    found: list[Block] = [Heading(comparison.title or "Load ratings", 1)]
    for static in (False, True):
        if group := [column for column in shown if column[0].static == static]:
            found += [Paragraph(_caption(comparison, static, ratio))]
            found += [_grid(comparison, group, notes, ratio)]
    if not shown:
        found.append(Paragraph("No method gives a rating for these bearings."))
    found += section("Other figures", _reports(comparison, notes))
    found += section("Notes", Notes([*notes.notes(), *_legend(comparison, columns, shown)]))
    found += section("Assumptions", bullets(list(footnotes.assumptions(comparison.results))))
    return [*found, Paragraph(closing_line(comparison))]


def page(comparison: Comparison, ratio: bool = False) -> list[PageBlock]:
    from .comparison_plots import applicability, load_and_life, ratios
    from .typeset import appendix

    title, *body, closing = blocks(comparison, ratio)
    used = {result.method for result in comparison.results if result.native or result.reports}
    methods = [method for method in setup_of(comparison).methods if method.id in used]
    types = {bearing.type for bearing in comparison.bearings}
    plots: list[PageBlock] = [
        Heading("Limits and life"),
        *applicability(comparison),
        *load_and_life(comparison),
    ]
    return [
        title,
        closing,
        *ratios(comparison),
        *body,
        *plots * (len(plots) > 1),
        *appendix(methods, types),
    ]


def _caption(comparison: Comparison, static: bool, ratio: bool) -> str:
    what = "Static ratings" if static else "Dynamic ratings"
    where = "" if static else f", on {comparison.base}"
    ratios = "; each method as a multiple of the catalogue" if ratio else ""
    return f"{what} in {comparison.unit}{where}{ratios}"


def _grid(
    comparison: Comparison,
    columns: Sequence[Sequence[Result]],
    notes: footnotes.Footnotes,
    ratio: bool,
) -> Grid:
    def cell(result: Result) -> Cell:
        figure = comparable(result)
        if not result.native:
            text = _NO_FIGURE[result.status]
        elif ratio and result.method not in (CATALOGUE, CATALOGUE_STATIC):
            times = comparison.ratio(result)
            text = figures(times, 3, padded=True) if times else "no ratio"
        else:
            text = figures(figure or result.native.value, padded=True)
            text = text if figure else f"({text})"
        marks = notes.marks(result) if result.status != "missing-input" else ""
        return Cell(text, marks, _tone(result))

    head = [CATALOGUE if (m := column[0].method) == CATALOGUE_STATIC else m for column in columns]
    body = [[Cell(row[0].bearing), *map(cell, row)] for row in zip(*columns, strict=True)]
    return Grid(["bearing", *head], body, "l" + "r" * len(head))


def _tone(result: Result) -> Tone:
    if result.status == "outside":
        return "bad" if any(flag.severity == "error" for flag in result.flags) else "warning"
    return "plain" if comparable(result) else "quiet"


def _reports(comparison: Comparison, notes: footnotes.Footnotes) -> Grid:
    keys = {(r.method, name): q.unit for r in comparison.results for name, q in r.reports.items()}
    body = []
    for row in rows_of(comparison):
        results = {result.method: result for result in row}
        cells = [
            Cell(figures(found.value, padded=True), notes.marks(results[method]))
            if (found := results[method].reports.get(name))
            else Cell("-")
            for method, name in keys
        ]
        if any(result.reports for result in row):
            body.append([Cell(row[0].bearing), *cells])
    head = [f"{method} {name} {unit}".rstrip() for (method, name), unit in keys.items()]
    return Grid(["bearing", *head], body, "l" + "r" * len(head))


def _legend(
    comparison: Comparison, columns: Sequence[Sequence[Result]], shown: Sequence[Sequence[Result]]
) -> Iterator[tuple[str, str]]:
    apart: dict[str, dict[str, None]] = {}
    for result in (r for column in shown for r in column if r.native and not comparable(r)):
        apart.setdefault(result.reason, {})[result.method] = None
    for reason, methods in apart.items():
        if reason == NO_LIFE:
            reason += "; --assume-basis puts it on the base"
        yield "( )", f"{', '.join(methods)}: {reason}."
    gaps = footnotes.gaps(r for column in columns for r in column if not r.native)
    yield from (("-", gap) for gap in gaps)
    for method in (method for method in setup_of(comparison).methods if method.confidential):
        yield "", f"{method.id} is confidential; its fingerprint is {method.fingerprint}."
    unused = [c[0].method for c in columns if all(r.status == "not-applicable" for r in c)]
    if unused:
        yield "n/a", f"Not for these types of bearing: {listed(unused)}."
    elif any(r.status == "not-applicable" for column in shown for r in column):
        yield "n/a", "The method is not for this type of bearing."


def closing_line(comparison: Comparison) -> str:
    spread, inside = comparison.spread(), comparison.spread(inside_only=True)
    if spread is None:
        return (
            "No bearing has two methods' ratings on the base, so they cannot be set side by side."
        )
    line = f"On this base the methods disagree by {_by(spread)}."
    if inside is None:
        return f"{line} Without the results that are outside a limit, no two are left to compare."
    return line if inside == spread else f"{line} Within their limits: {_by(inside)}."


def _by(spread: Spread) -> str:
    worst = f"{spread.worst:.2f} ({spread.bearing}: {spread.highest} over {spread.lowest})"
    if spread.bearings == 1:
        return f"a factor of {worst}"
    among = counted(spread.bearings, "bearing")
    return f"a median factor of {spread.median:.2f} over {among}, and at worst {worst}"
