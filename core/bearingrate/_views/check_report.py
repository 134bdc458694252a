"""The verdicts of the checks."""

from collections import Counter
from itertools import groupby
from typing import Any

from attrs import asdict

from .._jobs.checks.run import Check, CheckReport, formulas_of
from .._jobs.proof.verdict import Verdict
from .document import Block, Cell, Grid, Heading, PageBlock, Paragraph, Tone, section

_VERDICTS: dict[Verdict, tuple[str, Tone]] = {
    "refuted": ("refuted", "bad"),
    "undecided": ("undecided", "warning"),
    "quirk": ("known quirks", "warning"),
    "proved": ("proved by algebra", "good"),
    "supported": ("supported by numbers only, which is no proof", "plain"),
}


def rows(report: CheckReport) -> list[dict[str, Any]]:
    return [asdict(check) for check in report.checks]


def data(report: CheckReport) -> dict[str, Any]:
    return {"checks": rows(report), "problems": list(report.problems)}


def _row(check: Check) -> list[Cell]:
    return [
        Cell(check.check),
        Cell(check.verdict, tone=_VERDICTS[check.verdict][1]),
        Cell(check.detail),
    ]


def summary(report: CheckReport) -> str:
    counts = Counter(check.verdict for check in report.checks)
    parts = [
        f"{counts[verdict]} {words}"
        for verdict, (words, _) in _VERDICTS.items()
        if counts[verdict] or verdict == "refuted"
    ]
    failing = ", ".join(dict.fromkeys(check.subject for check in report.refuted))
    return f"{len(report.checks)} checks: {'; '.join(parts)}." + (
        failing and f" Refuted in: {failing}."
    )


def blocks(report: CheckReport) -> list[Block]:
    found: list[Block] = [Heading("Checks", 1), Paragraph(summary(report))]
    for subject, group in groupby(report.checks, key=lambda check: check.subject):
        checks = sorted(group, key=lambda check: check.verdict != "refuted")
        found += section(subject, Grid(["check", "verdict", "detail"], [*map(_row, checks)], "lll"))
    return found


def page(report: CheckReport) -> list[PageBlock]:
    from .typeset import appendix

    title, answer, *body = blocks(report)
    open_checks = [c for c in report.checks if c.verdict in ("refuted", "undecided", "quirk")]
    rows = [
        [Cell(c.subject), *_row(c)]
        for c in sorted(open_checks, key=lambda c: c.verdict != "refuted")
    ]
    first = section("Not passed", Grid(["subject", "check", "verdict", "detail"], rows, "llll"))
    return [title, answer, *first, *body, *appendix(formulas_of(report))]
