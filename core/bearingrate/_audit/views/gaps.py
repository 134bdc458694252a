"""Show the gaps between makers, and the method that is nearest to each claim.

These are two sections of the audit's report, which `views/audit.py` puts together.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from attrs import asdict

from bearingrate._audit.calculation.gaps import ROUNDING_TOLERANCE, Gap, Match
from bearingrate._audit.calculation.run import Audit
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._report.document import Block, Grid, section
from bearingrate._report.records import Row


def gap_data(gap: Gap) -> dict[str, Any]:
    """Return a gap as data for JSON."""
    return asdict(gap, recurse=False) | {"parts": [part._asdict() for part in gap.parts]}


def _part_sentences(gap: Gap) -> Iterator[str]:
    """Yield a sentence for each factor of a gap."""
    for part in gap.parts:
        factor = format_number(part.factor, 3)
        if part.cause == "basis":
            printed = format_number(gap.printed, 3)
            yield f"As printed it is {printed} times, of which {factor} is {part.text}."
        else:
            left = " is left, and" if part.cause == "left" else ""
            yield f"{factor}{left} is consistent with {part.text}."


def gap_rows(gaps: Iterable[Gap]) -> Iterator[Row]:
    """Return a workbook row for each gap, with its factors as sentences."""
    return (gap_data(gap) | {"parts": list(_part_sentences(gap))} for gap in gaps)


def _gap_text(gap: Gap) -> str:
    """Return the size of a gap in load and in life, followed by its factors."""
    load, life = format_number(gap.ratio, 3), format_number(gap.life_ratio, 3)
    return " ".join([f"{load} times the load, and {life} times the life.", *_part_sentences(gap)])


def gap_blocks(audit: Audit, max_gaps: int | None = None) -> list[Block]:
    """Return the section on the gaps between makers, with the widest first."""
    unit = audit.comparison.unit
    body = [
        (
            f"{gap.bearing}: {format_number(gap.claim)}",
            f"{gap.against}: {format_number(gap.lowest)}",
            _gap_text(gap),
        )
        for gap in sorted(audit.gaps, key=lambda gap: -gap.ratio)[:max_gaps]
    ]
    head = [f"claim, {unit}", f"lowest claim, {unit}", "the gap"]
    return section("One size from several makers", Grid(head, body, "lll"))


def _match_text(match: Match) -> str:
    """Return in words what it takes for the nearest method to give the claim."""
    if abs(match.ratio - 1) < ROUNDING_TOLERANCE:
        how = f"as it stands, within {format_number(max(100 * abs(match.ratio - 1), 0.1), 1)} %"
    elif match.value:
        how = f"with {match.constant} = {match.value.rounded(3)}"
    else:
        how = f"times {format_number(match.ratio, 3)}"
    return f"{how}, outside its limits" if match.outside else how


def match_blocks(audit: Audit) -> list[Block]:
    """Return the section that names the nearest method for each claim."""
    body = [(match.bearing, match.method, _match_text(match)) for match in audit.matches]
    return section("What reproduces each claim", Grid(["bearing", "method", "how"], body, "lll"))
