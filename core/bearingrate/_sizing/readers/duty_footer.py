"""The rows at the foot of a duty sheet that sum up the steps, found by their numbers alone."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bearingrate._files.sheets.columns import ends_in_sum

Values = NDArray[np.float64]

_FOOTER_ROWS = 4
_FEWEST_STEPS = 3
_MANY_STEPS = 20  # so many that the next is not their total by chance
_ROUNDED = 0.002
_STATISTICS: dict[str, Callable[[Values], Any]] = {
    "mean": np.mean,
    "greatest": np.max,
    "least": np.min,
}


def footer_of(times: Values, others: Sequence[Values]) -> tuple[int, str] | None:
    """The first of the last few rows that looks like a summary of those above it, and why."""
    for row in range(max(_FEWEST_STEPS, len(times) - _FOOTER_ROWS), len(times)):
        above, beside = times[: row + 1], [column[: row + 1] for column in others]
        if _is_total(above, beside):
            return row, "lasts as long as all the rows above"
        for name, statistic in _STATISTICS.items():
            if _is_statistic([above, *beside], statistic):
                return row, f"has the {name} values of the rows above"
    return None


def _ends_in(column: Values, value: float) -> bool:
    return math.isclose(column[-1], value, rel_tol=_ROUNDED)


def _varies(column: Values) -> bool:
    return bool(np.ptp(column[:-1]) > 0)


def _is_total(times: Values, others: Sequence[Values]) -> bool:
    """Whether the last row has the total time, beside a mean or after many steps."""
    return ends_in_sum(times) and (
        len(times) > _MANY_STEPS
        or any(
            _ends_in(column, float(np.average(column[:-1], weights=weights)))
            for column in filter(_varies, others)
            for weights in (None, times[:-1])
        )
    )


def _is_statistic(columns: Sequence[Values], statistic: Callable[[Values], Any]) -> bool:
    """Whether the last row has it in every column, and does not merely repeat a step."""
    if not all(_ends_in(column, statistic(column[:-1])) for column in columns):
        return False
    repeats = np.all([column[:-1] == column[-1] for column in columns], axis=0)
    return sum(map(_varies, columns)) > 1 and not repeats.any()
