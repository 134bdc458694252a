"""Columns: a value for each row, or a single one that stands for every row."""

from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

Column = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]


def scalar(value: Any) -> Column:
    """A numpy number does all that an array of no dimensions does, and much faster."""
    return cast(Column, np.float64(value))


ALL_ROWS, NO_ROWS = cast(Mask, np.True_), cast(Mask, np.False_)
