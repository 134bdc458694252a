"""An audit: findings first, worst first."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from attrs import asdict

from bearingrate._audit.calculation.agreement import ALL_MAKERS, length_unit, per_length
from bearingrate._audit.calculation.record import record_of
from bearingrate._audit.calculation.run import Audit
from bearingrate._audit.readers.record_file import record_text
from bearingrate._compare.calculation.comparison import columns_of, setup_of, standard_methods
from bearingrate._compare.views import comparison as comparison_view
from bearingrate._compare.views import footnotes
from bearingrate._kernel.model.finding import either_way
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
_MOST_GAPS = 3


def rows(audit: Audit) -> list[dict[str, Any]]:
    return [asdict(finding) for finding in audit.findings]


def _plain(item: Any) -> dict[str, Any]:
    """An attrs object, with each quantity and basis in it as text."""

    def text(_: Any, __: Any, value: Any) -> Any:
        return str(value) if type(value).__name__ in ("Quantity", "Basis") else value

    return asdict(item, value_serializer=text)


def _per_length(audit: Audit) -> dict[str, float]:
    comparison = audit.comparison
    found = zip(comparison.bearings, per_length(comparison, CATALOGUE), strict=True)
    return {bearing.id: value for bearing, value in found if value}


def data(audit: Audit) -> dict[str, Any]:
    return {
        "findings": rows(audit),
        **comparison_view.data(audit.comparison),
        "assessments": map(_plain, audit.assessments),
        "agreements": map(_plain, audit.agreements),
        "per_length": _per_length(audit),
        "fits": [_plain(fit) for fit in audit.fits],
        "gaps": map(gap_data, audit.gaps),
        "matches": map(_plain, audit.matches),
        "left_out": list(audit.left_out),
        "untested": list(audit.untested),
        "estimates": (
            _plain(estimate) | {"inside": estimate.inside} for estimate in audit.estimates
        ),
    }


def tabs(audit: Audit) -> list[tuple[str, Iterable[Row]]]:
    implied = (
        _plain(a) | {"implied": [f"{n} = {q.rounded()}" for n, q in a.implied.items()]}
        for a in audit.assessments
    )
    held = (
        {"method": fit.method, "factor": fit.factor} | asdict(h)
        for fit in audit.fits
        for h in fit.held_out
    )
    return [
        ("Findings", rows(audit) or [{"message": "No findings."}]),
        ("Gaps", gap_rows(audit.gaps)),
        ("Nearest methods", map(_plain, audit.matches)),
        ("Claims", implied),
        ("Agreement", map(_plain, audit.agreements)),
        ("Held-out makers", held),
        ("Estimates", map(_plain, audit.estimates)),
        *comparison_view.tabs(audit.comparison),
    ]


def _figure(value: float | None, significant: int = 3) -> str:
    return format_number(value, significant, padded=True) if value else "-"


def _per_cent(ratio: float) -> str:
    return f"{100 * (ratio - 1):+.0f}%"


def _summary(audit: Audit) -> str:
    comparison = audit.comparison
    counts = Counter(finding.severity for finding in audit.findings)
    found = (
        join_words(count_text(n, name) for name, n in counts.items()) if counts else "no findings"
    )
    tested = len({a.bearing for a in audit.assessments if a.ratio})
    bare = not audit.estimates and any(
        b.type == "deep-groove-ball" and not b.element_diameter for b in comparison.bearings
    )
    said = [
        f"{count_text(len(comparison.bearings), 'bearing')}, in {comparison.unit} on "
        f"{comparison.base}: {found}.",
        f"A method could be set against the claim for {tested:,} of them."
        if tested
        else "No method could be set against the claims, which leaves the tests of each row.",
    ]
    if audit.untested:
        rows = count_text(len(audit.untested), "rating")
        said.append(
            f"{rows} could not be tested at all, for want of sizes or of a rule for the type."
        )
    if audit.left_out:
        rows = count_text(len(audit.left_out), "row")
        said.append(f"The fits and the comparisons of makers leave out {rows} with an error.")
    if not standard_methods(setup_of(comparison)):
        said.append("No standard is among the methods, so no claim is held against one.")
    elif bare:
        said.append(
            "--estimate-geometry gives a band for deep groove bearings with outer sizes only."
        )
    return " ".join(said)


def _findings(audit: Audit) -> list[Block]:
    body = [
        (Cell(f.severity, tone=_TONES[f.severity]), f.bearing, f"{f.message} [{f.rule}]")
        for f in audit.findings
    ]
    return [
        Heading(f"Audit: {audit.comparison.title or 'load ratings'}", 1),
        Paragraph(_summary(audit)),
        *section("Findings", Grid(["severity", "bearing", "finding"], body, "lll")),
    ]


def _claims(audit: Audit) -> list[Block]:
    body = [
        (
            a.bearing,
            a.method,
            _figure(a.claimed, 4),
            Cell(
                _figure(a.computed, 4),
                MARKS.get(a.status, ""),
                _TONES.get(a.status, "plain"),
            ),
            _figure(a.ratio),
            _figure(a.life_ratio),
            ", ".join(f"{name} = {value.rounded(3)}" for name, value in a.implied.items()),
        )
        for a in audit.assessments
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
    key = Paragraph(
        "! is outside the method's limits, and ? has a limit that could not be checked."
    )
    found = section("Claims against the methods", Grid(head, body, "llrrrrl"))
    return [*found, key] if found else []


def _agreement(audit: Audit) -> list[Block]:
    unit = f"{audit.comparison.unit}/{length_unit(audit.comparison.unit)}"
    shown = slice(None if any(a.per_length for a in audit.agreements) else -1)
    body = [
        (
            a.method if a.maker == ALL_MAKERS else "",
            a.maker,
            f"{a.rated:,} of {a.bearings:,}",
            f"{a.outside:,}",
            f"{a.compared:,}",
            _figure(a.bias),
            _figure(a.scatter),
            _figure(a.per_length, 4),
        )[shown]
        for a in audit.agreements
        if a.per_length or (a.method != CATALOGUE and (a.compared or a.maker == ALL_MAKERS))
    ]
    head = [
        "method",
        "maker",
        "rated",
        "outside",
        "compared",
        "bias",
        "scatter",
        f"per length, {unit}",
    ]
    key = Paragraph(
        "Bias is the geometric mean of method over catalogue, and scatter its geometric standard "
        "deviation. Ratings outside a limit, and those that state no life, are not compared."
    )
    found = section("Agreement with the catalogues", Grid(head[shown], body, "llrrrrrr"))
    per_roller = [(name, _figure(value, 4)) for name, value in _per_length(audit).items()]
    if found:
        found.append(key)
    return found + section("Claims per length of roller", Grid(["bearing", unit], per_roller, "lr"))


def _fit_row(fit: Fit) -> tuple[str, ...]:
    constant = (
        f"{fit.constant} = {fit.value.rounded(3)}"
        if fit.value
        else f"{format_number(fit.factor, 3)} x rating"
    )
    errors = ", ".join(f"{held.maker} {_per_cent(held.bias)}" for held in fit.held_out)
    return fit.method, f"{fit.bearings:,}", constant, errors or "needs two makers"


def _fits(audit: Audit) -> list[Block]:
    head = ["method", "bearings", "fitted on all", "error on each maker, fitted on the others"]
    found = section(
        "Does one constant fit every maker?", Grid(head, [*map(_fit_row, audit.fits)], "lrll")
    )
    worst = [
        (max((h.bias for h in fit.held_out), key=either_way), fit)
        for fit in audit.fits
        if fit.held_out
    ]
    if worst:
        bias, best = min(worst, key=lambda pair: either_way(pair[0]))
        line = f"{best.method} carries over best: of its {len(best.held_out)} makers, the worst"
        found.append(Paragraph(f"{line} is off by {_per_cent(bias)}."))
    return found


def _estimates(audit: Audit) -> list[Block]:
    body = [
        (
            e.bearing,
            f"{e.balls} x {e.ball_diameter.rounded(3)}",
            f"{format_number(e.low, 3)} to {format_number(e.high, 3)}",
            _figure(e.claimed, 4),
            "-" if not e.claimed else "inside" if e.inside else Cell("outside", tone="warning"),
        )
        for e in audit.estimates
    ]
    head = ["bearing", "estimated balls", "estimated band", "claim", "against the estimate"]
    return section("Estimates from the outer sizes alone", Grid(head, body, "lrrrl"))


def _details(audit: Audit) -> list[Block]:
    return [
        *_estimates(audit),
        *match_blocks(audit),
        *_fits(audit),
        *_agreement(audit),
        *_claims(audit),
    ]


def blocks(audit: Audit) -> list[Block]:
    assumed = section("Assumptions", bullets(list(footnotes.assumptions(audit.comparison.results))))
    return [*_findings(audit), *gap_blocks(audit), *_details(audit), *assumed]


def brief(audit: Audit) -> list[Block]:
    """The findings and the widest gaps, with the assumptions that those can rest on."""
    names = {CATALOGUE, *(method.id for method in standard_methods(setup_of(audit.comparison)))}
    columns = [c for method, c in columns_of(audit.comparison).items() if method in names]
    results = (
        column.result(row, bearing.id)
        for row, bearing in enumerate(audit.comparison.bearings)
        for column in columns
    )
    assumed = section("Assumptions", bullets(list(footnotes.assumptions(results, routine=False))))
    rest = {
        f"all {len(audit.gaps):,} gaps": len(audit.gaps) > _MOST_GAPS,
        "each claim against the methods": audit.assessments,
        "the fits": audit.fits,
        "the other assumptions": True,
    }
    return [*_findings(audit), *gap_blocks(audit, _MOST_GAPS), *assumed, *full_output_hint(rest)]


def page(audit: Audit) -> list[PageBlock]:
    ratings = comparison_view.page(audit.comparison)
    formulas = next(
        (at for at, block in enumerate(ratings) if block == Heading("Formulas and sources")),
        len(ratings),
    )
    return [
        *_findings(audit),
        *gap_blocks(audit),
        Heading("Ratings on one base"),
        *ratings[1:formulas],
        *_details(audit),
        *ratings[formulas:],
    ]


def toml_text(audit: Audit) -> str:
    """Return the audit as a record, which can be replayed."""
    return record_text(record_of(audit))
