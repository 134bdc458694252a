"""Convert between many objects and columns of their fields, quickly.

A catalogue may have a great many rows, so these functions avoid a Python call for each. The
catalogue reader makes bearings from columns, and the engine makes columns from bearings.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import repeat
from operator import attrgetter
from typing import Any, TypeVar

import attrs
import numpy as np
from numpy.typing import NDArray

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.quantity import Quantity

from .bearing import Bearing
from .fields import BEARING_FIELDS

T = TypeVar("T", bound=attrs.AttrsInstance)


def instances_from_columns(cls: type[T], count: int, /, **columns: Iterable[Any]) -> list[T]:
    """Return `count` instances of a frozen attrs class, from a column of values for each field.

    Nothing is converted or checked, so the values must have been read already. A field with no
    column gets its default, which must not be a factory.
    """
    instances = [object.__new__(cls) for _ in range(count)]
    for field in attrs.fields(cls):
        set_slot = getattr(cls, field.name).__set__  # this works although the class is frozen
        values = columns.get(field.name, repeat(field.default))
        list(map(set_slot, instances, values))  # faster than a `for` loop
    return instances


def magnitudes(quantities: Sequence[Quantity | None], unit: str) -> NDArray[np.float64]:
    """Return sizes, angles or loads as a column in `unit`, with NaN for each that is None."""
    factor = cache(lambda source_unit: units.factor(source_unit, unit))
    return np.array(
        [
            quantity.value * factor(quantity.unit) if quantity else math.nan
            for quantity in quantities
        ]
    )


def field_columns(bearings: Sequence[Bearing]) -> dict[str, NDArray[np.float64]]:
    """Return a column for each field that any of the bearings has.

    The values are those that `Field.number` gives.
    """
    columns = {}
    by_field = zip(*map(attrgetter(*BEARING_FIELDS), bearings), strict=True)
    for (name, field), values in zip(BEARING_FIELDS.items(), by_field, strict=True):
        first = values[0]
        all_same = not isinstance(first, Quantity) and values.count(first) == len(values)
        if all_same:
            if first is not None:
                columns[name] = np.full(len(values), field.number(first))
        elif field.kind.unit:
            columns[name] = magnitudes(values, field.kind.unit)
        else:
            numbers = {value: field.number(value) for value in set(values)}
            columns[name] = np.array([numbers[value] for value in values])
    return columns
