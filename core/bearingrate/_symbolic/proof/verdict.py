"""What a check finds."""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

Verdict = Literal["proved", "supported", "refuted", "undecided", "quirk"]

_WORST_FIRST: tuple[Verdict, ...] = ("refuted", "undecided", "supported", "proved")


class Finding(NamedTuple):
    """`proved` is by algebra alone. Whatever rests on evaluating numbers is `supported`."""

    verdict: Verdict
    detail: str
    parts: tuple[str, ...] = ()  # the items of a `detail` that is a list


Trial = tuple[str, Callable[[], Finding | None]]
"""A check's name and its work, which gives None if it finds that the check does not apply."""


def weakest(findings: Iterable[Finding]) -> Finding:
    return min(findings, key=lambda finding: _WORST_FIRST.index(finding.verdict))
