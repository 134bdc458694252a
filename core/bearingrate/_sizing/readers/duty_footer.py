"""Finds a row at the foot of a duty spreadsheet that summarises the steps, from its numbers alone.

A row of totals or means with no label would be read as one more step. `duty_file.py` warns of it.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bearingrate._files.sheets.columns import ends_in_sum

_Floats = NDArray[np.float64]

_FOOTER_ROWS = 4  # how many of the last rows are examined
_FEWEST_STEPS = 3
_MANY_STEPS = 20  # so many that the next is not their total by chance
_TOLERANCE = 0.002  # relative, as a summary may be rounded
_STATISTICS: dict[str, Callable[[_Floats], Any]] = {
    "mean": np.mean,
    "greatest": np.max,
    "least": np.min,
}


def find_summary_row(times: _Floats, other_columns: Sequence[_Floats]) -> tuple[int, str] | None:
    """Return the index of the first of the last few rows that looks like a summary, and why.

    Return None if there is no such row.
    """
    for row in range(max(_FEWEST_STEPS, len(times) - _FOOTER_ROWS), len(times)):
        times_so_far, others_so_far = (
            times[: row + 1],
            [column[: row + 1] for column in other_columns],
        )
        if _is_total(times_so_far, others_so_far):
            return row, "lasts as long as all the rows above"
        for name, statistic in _STATISTICS.items():
            if _is_statistic([times_so_far, *others_so_far], statistic):
                return row, f"has the {name} values of the rows above"
    return None


def _last_value_is(column: _Floats, value: float) -> bool:
    """Return whether a column ends in this value, apart from rounding."""
    return math.isclose(column[-1], value, rel_tol=_TOLERANCE)


def _varies(column: _Floats) -> bool:
    """Return whether the values above the last row differ from each other."""
    return bool(np.ptp(column[:-1]) > 0)


def _is_total(times: _Floats, other_columns: Sequence[_Floats]) -> bool:
    """Return whether the last row has the total time, after many steps or beside a mean value."""
    if not ends_in_sum(times):
        return False
    if len(times) > _MANY_STEPS:
        return True
    return any(
        _last_value_is(column, float(np.average(column[:-1], weights=weights)))
        for column in filter(_varies, other_columns)
        for weights in (None, times[:-1])  # the plain mean, and the mean by time
    )


def _is_statistic(columns: Sequence[_Floats], statistic: Callable[[_Floats], Any]) -> bool:
    """Return whether the last row has this statistic in every column, and repeats no step."""
    if not all(_last_value_is(column, statistic(column[:-1])) for column in columns):
        return False
    repeats = np.all([column[:-1] == column[-1] for column in columns], axis=0)
    return sum(map(_varies, columns)) > 1 and not repeats.any()
