"""The result of one check: a verdict and its explanation. Every check and proof returns one."""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

Verdict = Literal["proved", "supported", "refuted", "undecided", "quirk"]

_WORST_FIRST: tuple[Verdict, ...] = ("refuted", "undecided", "supported", "proved")


class CheckResult(NamedTuple):
    """A verdict, and the text that explains it to the user.

    `proved` needs an argument that covers every value. What was only tested at some points is
    `supported`. A `quirk` is a failed check that the method's author has declared and explained.
    """

    verdict: Verdict
    detail: str
    parts: tuple[str, ...] = ()  # the items of a `detail` that is a list


NamedCheck = tuple[str, Callable[[], CheckResult | None]]
"""A check's name and the function that runs it, which returns None if the check does not apply."""


def weakest(results: Iterable[CheckResult]) -> CheckResult:
    """Return the first of the results that have the worst verdict.

    The results must not include a `quirk`, which has no place in that order.
    """
    return min(results, key=lambda result: _WORST_FIRST.index(result.verdict))
