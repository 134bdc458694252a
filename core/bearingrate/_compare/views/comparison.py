"""A comparison: bearings down, methods across."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import median

from bearingrate._compare.calculation.comparison import (
    Comparison,
    Spread,
    comparable,
    rows_of,
    setup_of,
)
from bearingrate._kernel.engine.result import Result
from bearingrate._kernel.quantities.errors import count_text, join_words
from bearingrate._kernel.quantities.messages import MessageKind, message_kind
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.method import CATALOGUE, CATALOGUE_STATIC
from bearingrate._report.document import (
    Block,
    Cell,
    Folded,
    Grid,
    Heading,
    Notes,
    PageBlock,
    Paragraph,
    Tone,
    bullets,
    full_output_hint,
    section,
)
from bearingrate._report.records import Row

from . import footnotes
from .comparison_records import csv_lines as csv_lines
from .comparison_records import data as data
from .comparison_records import rows as rows

SHOWS_RATIOS = True

_NO_FIGURE = {"missing-input": "-", "not-applicable": "n/a", "outside": "none"}
_CLAIMS = (CATALOGUE, CATALOGUE_STATIC)
_NO_RATING = "No method gives a rating for these bearings."

OfMethod = Sequence[Result]


def tabs(comparison: Comparison) -> list[tuple[str, Iterable[Row]]]:
    """The table, each result in full, and what the results rest on."""
    from bearingrate._report.formats.workbook import Marked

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


def _columns(comparison: Comparison) -> tuple[list[OfMethod], list[OfMethod]]:
    """Each method's results; and those of the methods that have something to show."""
    width = len(comparison.methods)
    columns: list[OfMethod] = [comparison.results[index::width] for index in range(width)]
    return columns, [c for c in columns if any(r.native or r.status == "outside" for r in c)]


def _answer(comparison: Comparison) -> list[Block]:
    return [Heading(comparison.title or "Load ratings", 1), Paragraph(headline(comparison))]


def _parts(comparison: Comparison, ratio: bool) -> tuple[list[Block], list[Block], list[Block]]:
    """The first table; the other ratings and figures beside it; and the notes."""
    columns, shown = _columns(comparison)
    notes = footnotes.Footnotes(result for column in columns for result in column)
    leads = _is_about_static(comparison, shown)
    tables: list[list[Block]] = [
        [Heading(_caption(comparison, static, ratio)), _grid(comparison, group, notes, ratio)]
        for static in (leads, not leads)
        if (group := [column for column in shown if column[0].static == static])
    ]
    first, *others = tables or [[Paragraph(_NO_RATING)]]
    others.append(section("Other figures", _reports(comparison, notes)))
    said = section("Notes", Notes([*notes.notes(), *_legend(comparison, columns, shown)]))
    said += section("Assumptions", bullets(list(footnotes.assumptions(comparison.results))))
    return first, [block for table in others for block in table], said


def blocks(comparison: Comparison, ratio: bool = False) -> list[Block]:
    return [*_answer(comparison), *(block for part in _parts(comparison, ratio) for block in part)]


def brief(comparison: Comparison, ratio: bool = False) -> list[Block]:
    """One table, with the notes that its marks need and the assumptions that are not routine."""
    columns, shown = _columns(comparison)
    static = _is_about_static(comparison, shown)
    if not (table := [column for column in shown if column[0].static == static]):
        return blocks(comparison, ratio)
    results = [result for column in table for result in column]
    notes = footnotes.Footnotes(results)
    # Static ratings may lead only because the methods for the base lack something; say what.
    kinds = {static, comparison.base.kind == "static"}
    alike = [c for c in columns if c[0].static in kinds and not _is_idle(c)]
    alike = [c for c in alike if not (static and c[0].method == CATALOGUE)]
    said = [*notes.notes(), *_legend(comparison, alike, table)]
    said += (("-", text) for text in footnotes.assumptions(results, routine=False))
    assumed = (text for result in comparison.results for text in result.assumptions)
    rest = {
        "dynamic ratings" if static else "static ratings": len(shown) > len(table),
        "other figures": any(result.reports for result in comparison.results),
        "routine assumptions": any(message_kind(text) is MessageKind.ROUTINE for text in assumed),
        "methods for other types": any(map(_is_idle, columns)),
    }
    return [
        *_answer(comparison),
        Heading(_caption(comparison, static, ratio)),
        _grid(comparison, table, notes, ratio),
        *section("Notes and assumptions", Notes(said)),
        *full_output_hint(rest),
    ]


def _is_about_static(comparison: Comparison, shown: Sequence[OfMethod]) -> bool:
    """Whether the base is static, or else only static methods give a rating."""
    firsts = [column[0] for column in shown]
    if comparison.base.kind == "static":
        return any(result.static for result in firsts)
    return all(result.static for result in [r for r in firsts if r.method not in _CLAIMS] or firsts)


def _is_idle(column: OfMethod) -> bool:
    return all(result.status == "not-applicable" for result in column)


def page(comparison: Comparison, ratio: bool = False) -> list[PageBlock]:
    from bearingrate._report.formulas.typeset import appendix

    from .comparison_plots import applicability, load_and_life, ratios

    first, others, notes = _parts(comparison, ratio)
    kind = "Dynamic" if _is_about_static(comparison, _columns(comparison)[1]) else "Static"
    folded = [Folded(f"{kind} ratings and other figures", others)] if others else []
    used = {result.method for result in comparison.results if result.native or result.reports}
    methods = [method for method in setup_of(comparison).methods if method.id in used]
    types = {bearing.type for bearing in comparison.bearings}
    plots: list[PageBlock] = [
        Heading("Limits and life"),
        *applicability(comparison),
        *load_and_life(comparison),
    ]
    return [
        *_answer(comparison),
        *ratios(comparison),
        *first,
        *notes,
        *folded,
        *(plots if len(plots) > 1 else []),
        *appendix(methods, types),
    ]


def _caption(comparison: Comparison, static: bool, ratio: bool) -> str:
    what = "Static ratings" if static else "Dynamic ratings"
    where = "" if static or comparison.base.kind == "static" else f", on {comparison.base}"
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
        elif ratio and result.method not in _CLAIMS:
            times = comparison.ratio(result)
            text = format_number(times, 3, padded=True) if times else "no ratio"
        else:
            text = format_number(figure or result.native.value, padded=True)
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
            Cell(format_number(found.value, padded=True), notes.marks(results[method]))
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
        if message_kind(reason) is MessageKind.BASIS_UNSTATED:
            reason += "; --assume-basis puts it on the base"
        yield "( )", f"{', '.join(methods)}: {reason}."
    gaps = footnotes.gaps(r for column in columns for r in column if not r.native)
    yield from (("-", gap) for gap in gaps)
    for method in (method for method in setup_of(comparison).methods if method.confidential):
        yield "", f"{method.id} is confidential; its fingerprint is {method.fingerprint}."
    unused = [column[0].method for column in columns if _is_idle(column)]
    if unused:
        yield "n/a", f"Not for these types of bearing: {join_words(unused)}."
    elif any(r.status == "not-applicable" for column in shown for r in column):
        yield "n/a", "The method is not for this type of bearing."


def headline(comparison: Comparison) -> str:
    spread, inside = comparison.spread(), comparison.spread(inside_only=True)
    if spread is None:
        return " ".join(_beside_claims(comparison)) or (
            "No bearing has two methods' ratings on the base, so they cannot be set side by side."
        )
    line = f"On this base the methods disagree by {_by(spread)}."
    if inside is None:
        return f"{line} Without the results that are outside a limit, no two are left to compare."
    return line if inside == spread else f"{line} Within their limits: {_by(inside)}."


def _beside_claims(comparison: Comparison) -> Iterator[str]:
    """Each method of the first table over the catalogue, for when there is no other to compare."""
    shown = _columns(comparison)[1]
    static = _is_about_static(comparison, shown)
    for column in (c for c in shown if c[0].static == static and c[0].method not in _CLAIMS):
        rated = [(ratio, result) for result in column if (ratio := comparison.ratio(result))]
        if not rated:
            continue
        ratios = sorted(ratio for ratio, _ in rated)
        what = f"the catalogue's {'static ' if static else ''}rating"
        outside = sum(result.status == "outside" for _, result in rated)
        if len(rated) == 1:
            how = f"{format_number(ratios[0], 3)} times {what} of {rated[0][1].bearing}"
            flagged = ", outside its limits"
        else:
            how = (
                f"{format_number(ratios[0], 3)} to {format_number(ratios[-1], 3)} times {what}, with a median "
                f"of {format_number(median(ratios), 3)} over {count_text(len(rated), 'bearing')}"
            )
            flagged = f"; it is outside its limits for {outside:,}"
        yield f"{column[0].method} gives {how}{flagged if outside else ''}."


def _by(spread: Spread) -> str:
    worst = f"{spread.worst:.2f} ({spread.bearing}: {spread.highest} over {spread.lowest})"
    if spread.bearings == 1:
        return f"a factor of {worst}"
    among = count_text(spread.bearings, "bearing")
    return f"a median factor of {spread.median:.2f} over {among}, and at worst {worst}"
