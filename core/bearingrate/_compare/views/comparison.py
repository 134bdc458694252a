"""Show a `Comparison` as tables with a row for each bearing and a column for each method.

`_report/render.py` looks up the public functions by name. `data`, `rows` and `csv_lines` come from
`comparison_records.py`. A document is a list of blocks, such as headings and tables. Dynamic and
static ratings have separate tables, and the one that comes first is the main table.
"""

from collections.abc import Iterable, Iterator, Sequence
from statistics import median

from bearingrate._compare.calculation.comparison import (
    Comparison,
    Spread,
    comparable_rating,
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

SHOWS_RATIOS = True  # tells `render` that this view takes the option `ratio`

# By status, what a cell shows if it has no rating.
_NO_FIGURE = {"missing-input": "-", "not-applicable": "n/a", "outside": "none"}
_CATALOGUE_IDS = (CATALOGUE, CATALOGUE_STATIC)
_NO_RATING = "No method gives a rating for these bearings."

MethodResults = Sequence[Result]  # a column of the table: one method's result for each bearing


def tabs(comparison: Comparison) -> list[tuple[str, Iterable[Row]]]:
    """Return a workbook's worksheets: the two tables, each result in full, and the assumptions."""
    from bearingrate._report.formats.workbook import Marked

    def cell(result: Result) -> Marked:
        placeholder = "not on the base" if result.native else _NO_FIGURE.get(result.status)
        return Marked(comparable_rating(result) or placeholder, result.status)

    def table(static: bool) -> Iterator[Row]:
        rated = {
            result.method
            for result in comparison.results
            if result.native and result.static == static
        }
        head = {
            method: f"{method} [{comparison.unit}]"
            for method in comparison.methods
            if method in rated
        }
        if not head:
            return
        for row in rows_of(comparison):
            yield {"bearing": row[0].bearing} | {
                head[result.method]: cell(result) for result in row if result.method in head
            }

    assumptions = [
        f"Dynamic ratings are on {comparison.base}, with {comparison.dispersion} dispersion.",
        "! marks a figure outside a limit, and ? one with a limit that could not be checked.",
        "A rating that is not on the base is under native_value in Results.",
        *(text for _, text in footnotes.LimitFootnotes(comparison.results).notes()),
        *footnotes.missing_input_notes(comparison.results),
        *footnotes.assumption_notes(comparison.results),
    ]
    results = ({**row, "value": Marked(row["value"], row["status"])} for row in rows(comparison))
    return [
        ("Ratings", table(static=False)),
        ("Static ratings", table(static=True)),
        ("Results", results),
        ("Assumptions", ({"assumption": text} for text in assumptions)),
    ]


def _columns(comparison: Comparison) -> list[MethodResults]:
    """Return each method's results."""
    width = len(comparison.methods)
    return [comparison.results[index::width] for index in range(width)]


def _worth_showing(columns: Sequence[MethodResults]) -> list[MethodResults]:
    """Return the columns that have a rating, or a result that is outside a limit."""
    return [
        column
        for column in columns
        if any(result.native or result.status == "outside" for result in column)
    ]


def _opening(comparison: Comparison) -> list[Block]:
    """Return the title, and the sentence that sums up the comparison."""
    return [Heading(comparison.title or "Load ratings", level=1), Paragraph(_headline(comparison))]


def _report_parts(
    comparison: Comparison, ratio: bool
) -> tuple[list[Block], list[Block], list[Block]]:
    """Return the three parts of the full report: the main table, the other tables, the notes."""
    columns = _columns(comparison)
    shown = _worth_showing(columns)
    limits = footnotes.LimitFootnotes(result for column in columns for result in column)
    static_first = _static_comes_first(comparison, shown)
    tables: list[list[Block]] = []
    for static in (static_first, not static_first):
        table_columns = [column for column in shown if column[0].static == static]
        if table_columns:
            heading = Heading(_caption(comparison, static, ratio))
            tables.append([heading, _ratings_table(comparison, table_columns, limits, ratio)])
    main_table: list[Block] = tables[0] if tables else [Paragraph(_NO_RATING)]
    other_tables = [block for table in tables[1:] for block in table]
    other_tables += section("Other figures", _other_figures_table(comparison, limits))
    notes = section("Notes", Notes([*limits.notes(), *_legend(comparison, columns, shown)]))
    notes += section("Assumptions", bullets(list(footnotes.assumption_notes(comparison.results))))
    return main_table, other_tables, notes


def blocks(comparison: Comparison, ratio: bool = False) -> list[Block]:
    """Return the full report. With `ratio`, ratings are shown as multiples of the catalogue's."""
    main_table, other_tables, notes = _report_parts(comparison, ratio)
    return [*_opening(comparison), *main_table, *other_tables, *notes]


def brief(comparison: Comparison, ratio: bool = False) -> list[Block]:
    """Return the short report: the main table, its notes, and assumptions that are not routine."""
    columns = _columns(comparison)
    shown = _worth_showing(columns)
    static = _static_comes_first(comparison, shown)
    table_columns = [column for column in shown if column[0].static == static]
    if not table_columns:
        return blocks(comparison, ratio)
    results = [result for column in table_columns for result in column]
    limits = footnotes.LimitFootnotes(results)
    # Static ratings may come first only because the methods for the base lack an input. So the
    # notes cover the methods of the base's kind as well as those of the table's.
    static_base = comparison.base.kind == "static"
    noted_columns = [
        column
        for column in columns
        if column[0].static in (static, static_base)
        and not _never_applies(column)
        and not (static and column[0].method == CATALOGUE)
    ]
    notes = [*limits.notes(), *_legend(comparison, noted_columns, table_columns)]
    notes += (("-", text) for text in footnotes.assumption_notes(results, routine=False))
    assumptions = (text for result in comparison.results for text in result.assumptions)
    omitted = {
        "dynamic ratings" if static else "static ratings": len(shown) > len(table_columns),
        "other figures": any(result.reports for result in comparison.results),
        "routine assumptions": any(
            message_kind(text) is MessageKind.ROUTINE for text in assumptions
        ),
        "methods for other types": any(map(_never_applies, columns)),
    }
    return [
        *_opening(comparison),
        Heading(_caption(comparison, static, ratio)),
        _ratings_table(comparison, table_columns, limits, ratio),
        *section("Notes and assumptions", Notes(notes)),
        *full_output_hint(omitted),
    ]


def _static_comes_first(comparison: Comparison, shown: Sequence[MethodResults]) -> bool:
    """Return whether the static ratings are the main table.

    They are if the base is static, or if no dynamic method has anything to show. The catalogue's
    columns decide only if there are no others.
    """
    first_row = [column[0] for column in shown]
    if comparison.base.kind == "static":
        return any(result.static for result in first_row)
    of_methods = [result for result in first_row if result.method not in _CATALOGUE_IDS]
    return all(result.static for result in of_methods or first_row)


def _never_applies(column: MethodResults) -> bool:
    """Return whether a method applies to none of the bearings."""
    return all(result.status == "not-applicable" for result in column)


def page(comparison: Comparison, ratio: bool = False) -> list[PageBlock]:
    """Return the HTML report, which adds plots and the formulas of the methods that were used."""
    from bearingrate._report.formulas.typeset import appendix

    from .comparison_plots import applicability_plot, load_life_plot, ratio_plot

    main_table, other_tables, notes = _report_parts(comparison, ratio)
    static_first = _static_comes_first(comparison, _worth_showing(_columns(comparison)))
    other_kind = "Dynamic" if static_first else "Static"
    folded = (
        [Folded(f"{other_kind} ratings and other figures", other_tables)] if other_tables else []
    )
    used_ids = {result.method for result in comparison.results if result.native or result.reports}
    methods = [method for method in setup_of(comparison).methods if method.id in used_ids]
    types = {bearing.type for bearing in comparison.bearings}
    plots: list[PageBlock] = [
        Heading("Limits and life"),
        *applicability_plot(comparison),
        *load_life_plot(comparison),
    ]
    return [
        *_opening(comparison),
        *ratio_plot(comparison),
        *main_table,
        *notes,
        *folded,
        *(plots if len(plots) > 1 else []),  # no heading without a plot under it
        *appendix(methods, types),
    ]


def _caption(comparison: Comparison, static: bool, ratio: bool) -> str:
    """Return the heading of the table of static or of dynamic ratings."""
    kind = "Static ratings" if static else "Dynamic ratings"
    on_base = "" if static or comparison.base.kind == "static" else f", on {comparison.base}"
    ratios = "; each method as a multiple of the catalogue" if ratio else ""
    return f"{kind} in {comparison.unit}{on_base}{ratios}"


def _ratings_table(
    comparison: Comparison,
    columns: Sequence[Sequence[Result]],
    limits: footnotes.LimitFootnotes,
    ratio: bool,
) -> Grid:
    """Return a table of ratings. A rating that is not on the base is shown in brackets."""

    def cell(result: Result) -> Cell:
        figure = comparable_rating(result)
        if not result.native:
            text = _NO_FIGURE[result.status]
        elif ratio and result.method not in _CATALOGUE_IDS:
            multiple = comparison.ratio(result)
            text = format_number(multiple, 3, padded=True) if multiple else "no ratio"
        else:
            text = format_number(figure or result.native.value, padded=True)
            text = text if figure else f"({text})"
        marks = limits.marks(result) if result.status != "missing-input" else ""
        return Cell(text, marks, _tone(result))

    methods = [column[0].method for column in columns]
    head = [CATALOGUE if method == CATALOGUE_STATIC else method for method in methods]
    body = [[Cell(row[0].bearing), *map(cell, row)] for row in zip(*columns, strict=True)]
    return Grid(["bearing", *head], body, "l" + "r" * len(head))


def _tone(result: Result) -> Tone:
    """Return how a result's cell is coloured."""
    if result.status == "outside":
        return "bad" if any(flag.severity == "error" for flag in result.flags) else "warning"
    return "plain" if comparable_rating(result) else "quiet"


def _other_figures_table(comparison: Comparison, limits: footnotes.LimitFootnotes) -> Grid:
    """Return the table of the figures, other than ratings, that the methods report."""
    units = {
        (result.method, name): figure.unit
        for result in comparison.results
        for name, figure in result.reports.items()
    }

    def cell(result: Result, name: str) -> Cell:
        figure = result.reports.get(name)
        if not figure:
            return Cell("-")
        return Cell(format_number(figure.value, padded=True), limits.marks(result))

    body = []
    for row in rows_of(comparison):
        if any(result.reports for result in row):
            by_method = {result.method: result for result in row}
            cells = [cell(by_method[method], name) for method, name in units]
            body.append([Cell(row[0].bearing), *cells])
    head = [f"{method} {name} {unit}".rstrip() for (method, name), unit in units.items()]
    return Grid(["bearing", *head], body, "l" + "r" * len(head))


def _legend(
    comparison: Comparison, columns: Sequence[MethodResults], shown: Sequence[MethodResults]
) -> Iterator[tuple[str, str]]:
    """Yield the marks other than those of limits, each with its explanation.

    `shown` are the columns in the table. `columns` are those whose missing ratings need a note.
    """
    shown_results = [result for column in shown for result in column]
    not_on_base: dict[str, dict[str, None]] = {}  # by reason, the methods
    for result in shown_results:
        if result.native and not comparable_rating(result):
            not_on_base.setdefault(result.reason, {})[result.method] = None
    for reason, methods in not_on_base.items():
        if message_kind(reason) is MessageKind.BASIS_UNSTATED:
            reason += "; --assume-basis puts it on the base"
        yield "( )", f"{', '.join(methods)}: {reason}."
    unrated = (result for column in columns for result in column if not result.native)
    for note in footnotes.missing_input_notes(unrated):
        yield "-", note
    for method in setup_of(comparison).methods:
        if method.confidential:
            yield "", f"{method.id} is confidential; its fingerprint is {method.fingerprint}."
    unused = [column[0].method for column in columns if _never_applies(column)]
    if unused:
        yield "n/a", f"Not for these types of bearing: {join_words(unused)}."
    elif any(result.status == "not-applicable" for result in shown_results):
        yield "n/a", "The method is not for this type of bearing."


def _headline(comparison: Comparison) -> str:
    """Return how far the methods disagree with each other, or else with the catalogue."""
    spread, inside = comparison.spread(), comparison.spread(inside_only=True)
    if spread is None:
        return " ".join(_sentences_against_catalogue(comparison)) or (
            "No bearing has two methods' ratings on the base, so they cannot be set side by side."
        )
    line = f"On this base the methods disagree by {_spread_text(spread)}."
    if inside is None:
        return f"{line} Without the results that are outside a limit, no two are left to compare."
    return line if inside == spread else f"{line} Within their limits: {_spread_text(inside)}."


def _sentences_against_catalogue(comparison: Comparison) -> Iterator[str]:
    """Yield a sentence for each method of the main table on how it compares with the catalogue."""
    shown = _worth_showing(_columns(comparison))
    static = _static_comes_first(comparison, shown)
    reference = f"the catalogue's {'static ' if static else ''}rating"
    for column in shown:
        method = column[0].method
        if column[0].static != static or method in _CATALOGUE_IDS:
            continue
        rated = [(ratio, result) for result in column if (ratio := comparison.ratio(result))]
        if not rated:
            continue
        ratios = [ratio for ratio, _ in rated]
        results = [result for _, result in rated]
        outside = sum(result.status == "outside" for result in results)
        lowest, highest = format_number(min(ratios), 3), format_number(max(ratios), 3)
        if len(rated) == 1:
            amount = f"{lowest} times {reference} of {results[0].bearing}"
            caveat = ", outside its limits"
        else:
            amount = (
                f"{lowest} to {highest} times {reference}, with a median of "
                f"{format_number(median(ratios), 3)} over {count_text(len(rated), 'bearing')}"
            )
            caveat = f"; it is outside its limits for {outside:,}"
        yield f"{method} gives {amount}{caveat if outside else ''}."


def _spread_text(spread: Spread) -> str:
    """Return a spread in words, to follow "the methods disagree by"."""
    worst = f"{spread.worst:.2f} ({spread.bearing}: {spread.highest} over {spread.lowest})"
    if spread.bearings == 1:
        return f"a factor of {worst}"
    bearings = count_text(spread.bearings, "bearing")
    return f"a median factor of {spread.median:.2f} over {bearings}, and at worst {worst}"
