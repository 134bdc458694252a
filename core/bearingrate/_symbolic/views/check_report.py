"""The verdicts of `check` as data, rows and documents, for `_report/render.py`."""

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

_MOST_LISTED = 40  # with more checks than this, a brief report on several formulas counts them
# For each verdict, its words in the summary and its tone in a table.
_VERDICTS: dict[Verdict, tuple[str, Tone]] = {
    "refuted": ("refuted", "bad"),
    "undecided": ("undecided", "warning"),
    "quirk": ("known quirk", "warning"),
    "proved": ("proved by algebra", "good"),
    "supported": ("supported by numbers only, which is no proof", "plain"),
}


def rows(report: CheckReport) -> list[dict[str, Any]]:
    """Return a row of a spreadsheet for each check."""
    return [asdict(check) for check in report.checks]


def data(report: CheckReport) -> dict[str, Any]:
    """Return the report as plain data, for JSON and TOML."""
    return {"checks": rows(report), "problems": list(report.problems)}


def _cells(check: Check) -> list[Cell]:
    _words, tone = _VERDICTS[check.verdict]
    return [Cell(check.check), Cell(check.verdict, tone=tone), Cell(check.detail)]


def _summary_text(report: CheckReport) -> str:
    """Return the count of each verdict, and the names of the formulas that are refuted."""
    counts = Counter(check.verdict for check in report.checks)
    parts = [
        count_text(counts[verdict], words) if verdict == "quirk" else f"{counts[verdict]} {words}"
        for verdict, (words, _) in _VERDICTS.items()
        if counts[verdict] or verdict == "refuted"
    ]
    text = f"{len(report.checks)} checks: {'; '.join(parts)}."
    refuted = ", ".join(dict.fromkeys(check.subject for check in report.refuted))
    return f"{text} Refuted in: {refuted}." if refuted else text


def _opening(report: CheckReport) -> list[Block]:
    return [Heading("Checks", level=1), Paragraph(_summary_text(report))]


def _by_subject(report: CheckReport) -> list[tuple[str, list[Check]]]:
    """Return each formula's id with its checks, the refuted ones first."""
    return [
        (subject, sorted(checks, key=lambda check: check.verdict != "refuted"))
        for subject, checks in groupby(report.checks, key=lambda check: check.subject)
    ]


def _subject_sections(report: CheckReport) -> list[Block]:
    """Return a section for each formula, with a table of its checks."""
    sections = []
    for subject, checks in _by_subject(report):
        body = [_cells(check) for check in checks]
        sections += section(subject, Grid(["check", "verdict", "detail"], body, align="lll"))
    return sections


def _not_passed(report: CheckReport, *verdicts: Verdict) -> list[Block]:
    """Return a section that lists the checks with these verdicts, in the verdicts' order."""
    body = [
        [Cell(check.subject), *_cells(check)]
        for verdict in verdicts
        for check in report.checks
        if check.verdict == verdict
    ]
    return section(
        "Not passed", Grid(["subject", "check", "verdict", "detail"], body, align="llll")
    )


def blocks(report: CheckReport) -> list[Block]:
    """Return the whole report as a document."""
    return [*_opening(report), *_subject_sections(report)]


def brief(report: CheckReport) -> list[Block]:
    """Return the report for a terminal.

    Many checks of several formulas are only counted, apart from the refuted and the undecided.
    """
    subjects = _by_subject(report)
    if len(subjects) == 1 or len(report.checks) <= _MOST_LISTED:
        return blocks(report)
    body = []
    for subject, checks in subjects:
        counts = Counter(check.verdict for check in checks)
        body.append([subject, *(str(counts[verdict] or "") for verdict in _VERDICTS)])
    return [
        *_opening(report),
        *_not_passed(report, "refuted", "undecided"),
        Grid(["subject", *_VERDICTS], body, align="l" + "r" * len(_VERDICTS)),
        *full_output_hint({"each check, with what it found": True}),
    ]


def page(report: CheckReport) -> list[PageBlock]:
    """Return the report for HTML: what did not pass, every check, and the typeset formulas."""
    from bearingrate._report.formulas.typeset import appendix

    return [
        *_opening(report),
        *_not_passed(report, "refuted", "undecided", "quirk"),
        *_subject_sections(report),
        *appendix(formulas_of(report)),
    ]
