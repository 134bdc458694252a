"""What accounts for the claims: the gaps between makers, and the methods that reproduce them."""

from collections.abc import Iterable, Iterator
from typing import Any

from attrs import asdict

from bearingrate._audit.calculation.gaps import SAME, Gap, Match
from bearingrate._audit.calculation.run import Audit
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._report.document import Block, Grid, section
from bearingrate._report.records import Row


def gap_data(gap: Gap) -> dict[str, Any]:
    return asdict(gap, recurse=False) | {"parts": [part._asdict() for part in gap.parts]}


def _parts(gap: Gap) -> Iterator[str]:
    for part in gap.parts:
        factor = format_number(part.factor, 3)
        if part.cause == "basis":
            printed = format_number(gap.printed, 3)
            yield f"As printed it is {printed} times, of which {factor} is {part.text}."
        else:
            left = " is left, and" if part.cause == "left" else ""
            yield f"{factor}{left} is consistent with {part.text}."


def gap_rows(gaps: Iterable[Gap]) -> Iterator[Row]:
    return (gap_data(gap) | {"parts": list(_parts(gap))} for gap in gaps)


def gap_blocks(audit: Audit, most: int | None = None) -> list[Block]:
    """The widest first."""
    unit = audit.comparison.unit
    body = [
        (
            f"{gap.bearing}: {format_number(gap.claim)}",
            f"{gap.against}: {format_number(gap.lowest)}",
            f"{format_number(gap.ratio, 3)} times the load, and {format_number(gap.life_ratio, 3)} times the "
            f"life. {' '.join(_parts(gap))}".rstrip(),
        )
        for gap in sorted(audit.gaps, key=lambda gap: -gap.ratio)[:most]
    ]
    head = [f"claim, {unit}", f"lowest claim, {unit}", "the gap"]
    return section("One size from several makers", Grid(head, body, "lll"))


def _how(match: Match) -> str:
    if abs(match.ratio - 1) < SAME:
        how = f"as it stands, within {format_number(max(100 * abs(match.ratio - 1), 0.1), 1)} %"
    elif match.value:
        how = f"with {match.constant} = {match.value.rounded(3)}"
    else:
        how = f"times {format_number(match.ratio, 3)}"
    return f"{how}, outside its limits" if match.outside else how


def match_blocks(audit: Audit) -> list[Block]:
    body = [(match.bearing, match.method, _how(match)) for match in audit.matches]
    return section("What reproduces each claim", Grid(["bearing", "method", "how"], body, "lll"))
