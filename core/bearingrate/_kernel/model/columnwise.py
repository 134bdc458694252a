"""From columns to many objects and back, without the cost of a call for each."""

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
    """Instances of a frozen class, from values that its own readers have already read.

    Nothing is converted or checked. A field with no column has its default, which is no factory.
    """
    made = [object.__new__(cls) for _ in range(count)]
    for field in attrs.fields(cls):
        fill = getattr(cls, field.name).__set__
        list(map(fill, made, columns.get(field.name, repeat(field.default))))
    return made


def magnitudes(quantities: Sequence[Quantity | None], unit: str) -> NDArray[np.float64]:
    """Sizes, angles or loads as a column in `unit`, with NaN for each that is unknown."""
    factor = cache(lambda own: units.factor(own, unit))
    return np.array([q.value * factor(q.unit) if q else math.nan for q in quantities])


def field_columns(bearings: Sequence[Bearing]) -> dict[str, NDArray[np.float64]]:
    """A column for each field that any of the bearings has, as `Field.number` gives its values."""
    found = {}
    by_field = zip(*map(attrgetter(*BEARING_FIELDS), bearings), strict=True)
    for (name, field), values in zip(BEARING_FIELDS.items(), by_field, strict=True):
        if not isinstance(values[0], Quantity) and values.count(values[0]) == len(values):
            if values[0] is not None:
                found[name] = np.full(len(values), field.number(values[0]))
        elif field.kind.unit:
            found[name] = magnitudes(values, field.kind.unit)
        else:
            numbers = {value: field.number(value) for value in set(values)}
            found[name] = np.array([numbers[value] for value in values])
    return found
