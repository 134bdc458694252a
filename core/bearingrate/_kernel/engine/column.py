"""The types of data that the whole engine works on.

A column has a value for each row. Where all rows have the same value, it may be a single numpy
number instead, whose `ndim` is 0. A mask is a column of true and false, which selects rows.

The engine often writes `array[()]`. That turns an array of no dimensions into a numpy number, and
leaves any other array as it is.
"""

from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

Column = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]


def scalar(value: Any) -> Column:
    """Return a column that has one value for all rows.

    It is a numpy number, which does all that an array of no dimensions does, and much faster.
    """
    return cast(Column, np.float64(value))


ALL_ROWS, NO_ROWS = cast(Mask, np.True_), cast(Mask, np.False_)
