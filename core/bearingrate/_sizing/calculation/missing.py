"""The side results: those that a bearing can lack while it still has its main answer.

If a rule lacks an input, `wording` asks here which result is lost. `life` then gives the bearing a
`MissingResult` flag, and keeps its other figures.
"""

from typing import NamedTuple

from attrs import frozen

from bearingrate._kernel.engine.flags import Flag
from bearingrate._kernel.rules.named_steps import STRESS_SAFETY
from bearingrate._kernel.rules.rule import place_of

from .chain import Link


class SideResult(NamedTuple):
    """A result that the basic life does not need. `figure` is its name among the totals."""

    id: str
    name: str
    figure: str


NO_MODIFIED_LIFE = SideResult("no-modified-life", "modified life", "modified damage")
NO_STATIC_SAFETY = SideResult("no-static-safety", "static safety", "static_safety")
NO_CONTACT_STRESS = SideResult("no-contact-stress", "contact stress", "stress_safety")


@frozen
class MissingResult(Flag):
    """The flag of a result that could not be worked out, for a `cause`."""

    cause: str = ""

    @property
    def message(self) -> str:
        return f"{self.statement}: {self.cause}"


def flag_of(result: SideResult, cause: str) -> MissingResult:
    """Return the warning that a side result is not found, and why."""
    statement = f"The {result.name} is not found"
    return MissingResult(result.id, "warning", "unknown", statement, cause=cause)


def side_result_of(link: Link) -> SideResult | None:
    """Return the one result that is lost if a link lacks an input; None for the main answer."""
    if link.step == STRESS_SAFETY:
        return NO_CONTACT_STRESS
    if link.block.chain.conditions.static:
        return None
    if link.rule.scales == "life" or place_of(link.rule) in ("viscosity", "contamination"):
        return NO_MODIFIED_LIFE
    return NO_STATIC_SAFETY if link.rule.scales == "static-rating" else None
