"""What a check finds."""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

Verdict = Literal["proved", "supported", "refuted", "undecided", "quirk"]

_WORST_FIRST: tuple[Verdict, ...] = ("refuted", "undecided", "supported", "proved")


class CheckResult(NamedTuple):
    """`proved` is by algebra alone. Whatever rests on evaluating numbers is `supported`."""

    verdict: Verdict
    detail: str
    parts: tuple[str, ...] = ()  # the items of a `detail` that is a list


NamedCheck = tuple[str, Callable[[], CheckResult | None]]
"""A check's name and its work, which gives None if it finds that the check does not apply."""


def weakest(findings: Iterable[CheckResult]) -> CheckResult:
    return min(findings, key=lambda finding: _WORST_FIRST.index(finding.verdict))
