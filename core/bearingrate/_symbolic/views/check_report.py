"""The verdicts of the checks."""

from collections import Counter
from itertools import groupby
from typing import Any

from attrs import asdict

from bearingrate._kernel.quantities.errors import count_text
from bearingrate._report.document import (
    Block,
    Cell,
    Grid,
    Heading,
    PageBlock,
    Paragraph,
    Tone,
    full_output_hint,
    section,
)
from bearingrate._symbolic.checks.run import Check, CheckReport, formulas_of
from bearingrate._symbolic.proof.verdict import Verdict

_MOST_LISTED = 40
_VERDICTS: dict[Verdict, tuple[str, Tone]] = {
    "refuted": ("refuted", "bad"),
    "undecided": ("undecided", "warning"),
    "quirk": ("known quirk", "warning"),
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
        count_text(counts[verdict], words) if verdict == "quirk" else f"{counts[verdict]} {words}"
        for verdict, (words, _) in _VERDICTS.items()
        if counts[verdict] or verdict == "refuted"
    ]
    failing = ", ".join(dict.fromkeys(check.subject for check in report.refuted))
    return f"{len(report.checks)} checks: {'; '.join(parts)}." + (
        failing and f" Refuted in: {failing}."
    )


def _answer(report: CheckReport) -> list[Block]:
    return [Heading("Checks", 1), Paragraph(summary(report))]


def _by_subject(report: CheckReport) -> list[tuple[str, list[Check]]]:
    groups = groupby(report.checks, key=lambda check: check.subject)
    return [(name, sorted(group, key=lambda c: c.verdict != "refuted")) for name, group in groups]


def _tables(report: CheckReport) -> list[Block]:
    head = ["check", "verdict", "detail"]
    tables = (
        section(n, Grid(head, [*map(_row, checks)], "lll")) for n, checks in _by_subject(report)
    )
    return [block for table in tables for block in table]


def _not_passed(report: CheckReport, *verdicts: Verdict) -> list[Block]:
    body = [[Cell(c.subject), *_row(c)] for v in verdicts for c in report.checks if c.verdict == v]
    return section("Not passed", Grid(["subject", "check", "verdict", "detail"], body, "llll"))


def blocks(report: CheckReport) -> list[Block]:
    return [*_answer(report), *_tables(report)]


def brief(report: CheckReport) -> list[Block]:
    """Many checks of several subjects are counted, and those that are left open are shown."""
    subjects = _by_subject(report)
    if len(subjects) == 1 or len(report.checks) <= _MOST_LISTED:
        return blocks(report)
    counts = [
        [name, *(str(sum(c.verdict == verdict for c in checks) or "") for verdict in _VERDICTS)]
        for name, checks in subjects
    ]
    return [
        *_answer(report),
        *_not_passed(report, "refuted", "undecided"),
        Grid(["subject", *_VERDICTS], counts, "l" + "r" * len(_VERDICTS)),
        *full_output_hint({"each check, with what it found": True}),
    ]


def page(report: CheckReport) -> list[PageBlock]:
    from bearingrate._report.formulas.typeset import appendix

    first = _not_passed(report, "refuted", "undecided", "quirk")
    return [*_answer(report), *first, *_tables(report), *appendix(formulas_of(report))]
