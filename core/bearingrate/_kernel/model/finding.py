"""One thing that an audit has to say."""

from typing import Literal

import attrs

Severity = Literal["error", "warning", "note"]


def either_way(ratio: float) -> float:
    return max(ratio, 1 / ratio)


@attrs.frozen
class Finding:
    """`factor` is the size of the discrepancy, as a ratio of at least 1.

    `field` is the one that is most likely wrong, and `expected` its likely value, in `unit`. For a
    finding on a list as a whole, `bearing` starts with "all".
    """

    bearing: str
    rule: str
    severity: Severity
    message: str
    factor: float = attrs.field(default=1.0, converter=either_way)
    field: str | None = None
    expected: float | None = None
    unit: str = ""
