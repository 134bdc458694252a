"""A *finding*: one thing that an audit reports about a bearing, or about a whole list.

The class is here, and not with the audit, because plugins return findings through a hook.
"""

from typing import Literal

import attrs

Severity = Literal["error", "warning", "note"]


def ratio_at_least_one(ratio: float) -> float:
    """Return a ratio or its inverse, whichever is at least 1."""
    return max(ratio, 1 / ratio)


@attrs.frozen
class Finding:
    """Something that an audit found to be wrong or unusual.

    `factor` is the size of the discrepancy, as a ratio of at least 1. `field` is the one that is
    most likely wrong, and `expected` its likely value, in `unit`. For a finding on a list as a
    whole, `bearing` starts with "all"; otherwise it is the bearing's id. `rule` is the id of the
    audit's test that gave the finding.
    """

    bearing: str
    rule: str
    severity: Severity
    message: str
    factor: float = attrs.field(default=1.0, converter=ratio_at_least_one)
    field: str | None = None
    expected: float | None = None
    unit: str = ""
