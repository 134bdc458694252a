"""Show an `Audit`: first the findings, worst first, and then the figures that they rest on.

`_report/render.py` looks up the public functions by name. A document is a list of blocks, such as
headings, paragraphs and tables. Each private `_section` function returns the blocks of one section,
or none if it has nothing to show.
"""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from attrs import asdict

from bearingrate._audit.calculation.agreement import ALL_MAKERS, length_unit, ratings_per_length
from bearingrate._audit.calculation.estimates import Estimate
from bearingrate._audit.calculation.record import record_of
from bearingrate._audit.calculation.run import Audit
from bearingrate._audit.readers.record_file import record_text
from bearingrate._compare.calculation.comparison import columns_of, setup_of, standard_methods
from bearingrate._compare.views import comparison as comparison_view
from bearingrate._compare.views import footnotes
from bearingrate._kernel.model.finding import ratio_at_least_one
from bearingrate._kernel.quantities.errors import count_text, join_words
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.method import CATALOGUE
from bearingrate._report.document import (
    MARKS,
    Block,
    Cell,
    Grid,
    Heading,
    PageBlock,
    Paragraph,
    Tone,
    bullets,
    full_output_hint,
    section,
)
from bearingrate._report.records import Row
from bearingrate._run.fits import Fit

from .gaps import gap_blocks, gap_data, gap_rows, match_blocks

_TONES: dict[str, Tone] = {
    "error": "bad",
    "warning": "warning",
    "note": "quiet",
    "outside": "warning",
}
_MAX_BRIEF_GAPS = 3


def rows(audit: Audit) -> list[dict[str, Any]]:
    """Return a row for each finding, for CSV."""
    return [asdict(finding) for finding in audit.findings]


def _as_dict(item: Any) -> dict[str, Any]:
    """Return an attrs object as a dict, with each quantity and basis in it as text."""

    def serialise(_: Any, __: Any, value: Any) -> Any:
        return str(value) if type(value).__name__ in ("Quantity", "Basis") else value

    return asdict(item, value_serializer=serialise)


def _claims_per_length(audit: Audit) -> dict[str, float]:
    """Return by bearing the claim divided by the length of the roller, where both are known."""
    comparison = audit.comparison
    pairs = zip(comparison.bearings, ratings_per_length(comparison, CATALOGUE), strict=True)
    return {bearing.id: value for bearing, value in pairs if value}


def data(audit: Audit) -> dict[str, Any]:
    """Return the audit and its comparison as data for JSON. Long lists are iterators."""
    return {
        "findings": rows(audit),
        **comparison_view.data(audit.comparison),
        "assessments": map(_as_dict, audit.assessments),
        "agreements": map(_as_dict, audit.agreements),
        "per_length": _claims_per_length(audit),
        "fits": [_as_dict(fit) for fit in audit.fits],
        "gaps": map(gap_data, audit.gaps),
        "matches": map(_as_dict, audit.matches),
        "left_out": list(audit.left_out),
        "untested": list(audit.untested),
        "estimates": (
            _as_dict(estimate) | {"inside": estimate.inside} for estimate in audit.estimates
        ),
    }


def tabs(audit: Audit) -> list[tuple[str, Iterable[Row]]]:
    """Return the title and the rows of each worksheet of the audit's workbook."""
    claim_rows = (
        _as_dict(assessment)
        | {"implied": [f"{name} = {value.rounded()}" for name, value in assessment.implied.items()]}
        for assessment in audit.assessments
    )
    held_out_rows = (
        {"method": fit.method, "factor": fit.factor} | asdict(held_out)
        for fit in audit.fits
        for held_out in fit.held_out
    )
    return [
        ("Findings", rows(audit) or [{"message": "No findings."}]),
        ("Gaps", gap_rows(audit.gaps)),
        ("Nearest methods", map(_as_dict, audit.matches)),
        ("Claims", claim_rows),
        ("Agreement", map(_as_dict, audit.agreements)),
        ("Held-out makers", held_out_rows),
        ("Estimates", map(_as_dict, audit.estimates)),
        *comparison_view.tabs(audit.comparison),
    ]


def _number_text(value: float | None, significant: int = 3) -> str:
    """Return a number for a table's cell, or "-" if it is None or 0."""
    return format_number(value, significant, padded=True) if value else "-"


def _per_cent_text(ratio: float) -> str:
    """Return a ratio as a change in per cent, such as "+20%" for 1.2."""
    return f"{100 * (ratio - 1):+.0f}%"


def _summary(audit: Audit) -> str:
    """Return the opening paragraph: the count of findings, and what could not be tested."""
    comparison = audit.comparison
    severities = Counter(finding.severity for finding in audit.findings)
    counts = [count_text(count, severity) for severity, count in severities.items()]
    sentences = [
        f"{count_text(len(comparison.bearings), 'bearing')}, in {comparison.unit} on "
        f"{comparison.base}: {join_words(counts) if counts else 'no findings'}."
    ]
    tested = {assessment.bearing for assessment in audit.assessments if assessment.ratio}
    if tested:
        sentences.append(f"A method could be set against the claim for {len(tested):,} of them.")
    else:
        sentences.append(
            "No method could be set against the claims, which leaves the tests of each row."
        )
    if audit.untested:
        untested = count_text(len(audit.untested), "rating")
        sentences.append(
            f"{untested} could not be tested at all, for want of sizes or of a rule for the type."
        )
    if audit.left_out:
        left_out = count_text(len(audit.left_out), "row")
        sentences.append(
            f"The fits and the comparisons of makers leave out {left_out} with an error."
        )
    could_estimate = not audit.estimates and any(
        bearing.type == "deep-groove-ball" and not bearing.element_diameter
        for bearing in comparison.bearings
    )
    if not standard_methods(setup_of(comparison)):
        sentences.append("No standard is among the methods, so no claim is held against one.")
    elif could_estimate:
        sentences.append(
            "--estimate-geometry gives a band for deep groove bearings with outer sizes only."
        )
    return " ".join(sentences)


def _findings_section(audit: Audit) -> list[Block]:
    """Return the title, the summary and the table of findings."""
    body = [
        (
            Cell(finding.severity, tone=_TONES[finding.severity]),
            finding.bearing,
            f"{finding.message} [{finding.rule}]",
        )
        for finding in audit.findings
    ]
    return [
        Heading(f"Audit: {audit.comparison.title or 'load ratings'}", level=1),
        Paragraph(_summary(audit)),
        *section("Findings", Grid(["severity", "bearing", "finding"], body, "lll")),
    ]


def _claims_section(audit: Audit) -> list[Block]:
    """Return the table of each claim beside each method's rating."""
    body = [
        (
            assessment.bearing,
            assessment.method,
            _number_text(assessment.claimed, 4),
            Cell(
                _number_text(assessment.computed, 4),
                MARKS.get(assessment.status, ""),
                _TONES.get(assessment.status, "plain"),
            ),
            _number_text(assessment.ratio),
            _number_text(assessment.life_ratio),
            ", ".join(f"{name} = {value.rounded(3)}" for name, value in assessment.implied.items()),
        )
        for assessment in audit.assessments
    ]
    head = [
        "bearing",
        "method",
        "claim",
        "method gives",
        "claim over method",
        "life ratio",
        "the claim implies",
    ]
    legend = Paragraph(
        "! is outside the method's limits, and ? has a limit that could not be checked."
    )
    table = section("Claims against the methods", Grid(head, body, "llrrrrl"))
    return [*table, legend] if table else []


def _agreement_section(audit: Audit) -> list[Block]:
    """Return the tables of each method's bias and scatter, and of the claims per roller length."""
    unit = f"{audit.comparison.unit}/{length_unit(audit.comparison.unit)}"
    head = ["method", "maker", "rated", "outside", "compared", "bias", "scatter"]
    if any(agreement.per_length for agreement in audit.agreements):
        head.append(f"per length, {unit}")
    body = []
    for agreement in audit.agreements:
        is_total = agreement.maker == ALL_MAKERS
        has_comparison = agreement.method != CATALOGUE and (agreement.compared or is_total)
        if agreement.per_length or has_comparison:
            cells = (
                agreement.method if is_total else "",
                agreement.maker,
                f"{agreement.rated:,} of {agreement.bearings:,}",
                f"{agreement.outside:,}",
                f"{agreement.compared:,}",
                _number_text(agreement.bias),
                _number_text(agreement.scatter),
                _number_text(agreement.per_length, 4),
            )
            body.append(cells[: len(head)])
    legend = Paragraph(
        "Bias is the geometric mean of method over catalogue, and scatter its geometric standard "
        "deviation. Ratings outside a limit, and those that state no life, are not compared."
    )
    table = section("Agreement with the catalogues", Grid(head, body, "llrrrrrr"))
    if table:
        table.append(legend)
    per_roller = [
        (name, _number_text(value, 4)) for name, value in _claims_per_length(audit).items()
    ]
    return table + section("Claims per length of roller", Grid(["bearing", unit], per_roller, "lr"))


def _fit_row(fit: Fit) -> tuple[str, ...]:
    """Return the cells of one fit: method, count of bearings, constant and error for each maker."""
    constant = (
        f"{fit.constant} = {fit.value.rounded(3)}"
        if fit.value
        else f"{format_number(fit.factor, 3)} x rating"
    )
    errors = ", ".join(f"{held.maker} {_per_cent_text(held.bias)}" for held in fit.held_out)
    return fit.method, f"{fit.bearings:,}", constant, errors or "needs two makers"


def _fits_section(audit: Audit) -> list[Block]:
    """Return the table of fits, and name the method whose worst error for a maker is smallest."""
    head = ["method", "bearings", "fitted on all", "error on each maker, fitted on the others"]
    table = section(
        "Does one constant fit every maker?", Grid(head, [*map(_fit_row, audit.fits)], "lrll")
    )
    worst_biases = [
        (max((held_out.bias for held_out in fit.held_out), key=ratio_at_least_one), fit)
        for fit in audit.fits
        if fit.held_out
    ]
    if worst_biases:
        bias, best = min(worst_biases, key=lambda pair: ratio_at_least_one(pair[0]))
        line = f"{best.method} carries over best: of its {len(best.held_out)} makers, the worst"
        table.append(Paragraph(f"{line} is off by {_per_cent_text(bias)}."))
    return table


def _estimate_verdict(estimate: Estimate) -> Cell | str:
    if not estimate.claimed:
        return "-"
    return "inside" if estimate.inside else Cell("outside", tone="warning")


def _estimates_section(audit: Audit) -> list[Block]:
    """Return the table of claims beside the bands from estimated geometry."""
    body = [
        (
            estimate.bearing,
            f"{estimate.balls} x {estimate.ball_diameter.rounded(3)}",
            f"{format_number(estimate.low, 3)} to {format_number(estimate.high, 3)}",
            _number_text(estimate.claimed, 4),
            _estimate_verdict(estimate),
        )
        for estimate in audit.estimates
    ]
    head = ["bearing", "estimated balls", "estimated band", "claim", "against the estimate"]
    return section("Estimates from the outer sizes alone", Grid(head, body, "lrrrl"))


def _detail_sections(audit: Audit) -> list[Block]:
    """Return the sections that the short report leaves out."""
    return [
        *_estimates_section(audit),
        *match_blocks(audit),
        *_fits_section(audit),
        *_agreement_section(audit),
        *_claims_section(audit),
    ]


def blocks(audit: Audit) -> list[Block]:
    """Return the full report."""
    assumptions = section(
        "Assumptions", bullets(list(footnotes.assumption_notes(audit.comparison.results)))
    )
    return [*_findings_section(audit), *gap_blocks(audit), *_detail_sections(audit), *assumptions]


def brief(audit: Audit) -> list[Block]:
    """Return the short report: the findings, the widest gaps and the assumptions behind them."""
    relevant = {CATALOGUE, *(method.id for method in standard_methods(setup_of(audit.comparison)))}
    columns = [
        column for method, column in columns_of(audit.comparison).items() if method in relevant
    ]
    results = (
        column.result(row, bearing.id)
        for row, bearing in enumerate(audit.comparison.bearings)
        for column in columns
    )
    assumptions = section(
        "Assumptions", bullets(list(footnotes.assumption_notes(results, routine=False)))
    )
    omitted = {
        f"all {len(audit.gaps):,} gaps": len(audit.gaps) > _MAX_BRIEF_GAPS,
        "each claim against the methods": audit.assessments,
        "the fits": audit.fits,
        "the other assumptions": True,
    }
    return [
        *_findings_section(audit),
        *gap_blocks(audit, _MAX_BRIEF_GAPS),
        *assumptions,
        *full_output_hint(omitted),
    ]


def page(audit: Audit) -> list[PageBlock]:
    """Return the HTML report, which also holds the comparison's page without its title."""
    comparison_page = comparison_view.page(audit.comparison)
    appendix_start = next(
        (
            index
            for index, block in enumerate(comparison_page)
            if block == Heading("Formulas and sources")
        ),
        len(comparison_page),
    )
    return [
        *_findings_section(audit),
        *gap_blocks(audit),
        Heading("Ratings on one base"),
        *comparison_page[1:appendix_start],  # block 0 is the title
        *_detail_sections(audit),
        *comparison_page[appendix_start:],
    ]


def toml_text(audit: Audit) -> str:
    """Return the audit as a record, which can be replayed."""
    return record_text(record_of(audit))
