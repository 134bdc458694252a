"""A published table, which a formula calls like a function."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from attrs import field, frozen

from .errors import InputError
from .functions import Function
from .numbers import figures
from .quantity import finite


def _points(points: Iterable[Sequence[float]]) -> tuple[tuple[float, ...], ...]:
    return tuple(tuple(point) for point in points)


@frozen(kw_only=True)
class Table:
    """Either `points` to interpolate between, or `entries` keyed by a choice.

    Beyond its first or last point a table gives that point's value. This raises a flag, unless
    the source says that the value holds there: `holds` is then `below`, `above` or `both`.
    """

    description: str = ""
    points: tuple[tuple[float, ...], ...] = field(default=(), converter=_points)
    entries: Mapping[str, float] = field(factory=dict, hash=False)
    interpolation: Literal["linear", "log"] = "linear"
    holds: Literal["below", "above", "both"] | None = None
    trend: Literal["rising", "falling"] | None = None
    source: str = ""

    def validate(self) -> None:
        if bool(self.points) == bool(self.entries):
            raise InputError("give either points = [[x, y], ...] or entries = { key = y, ... }")
        for value in (*self.entries.values(), *(v for point in self.points for v in point)):
            finite(value)
        if self.entries:
            return
        if len(self.points) < 2 or any(len(point) != 2 for point in self.points):
            raise InputError("give two points or more, each a pair [x, y]")
        for number, ((before, _), (x, _)) in enumerate(pairwise(self.points), start=2):
            if x <= before:
                raise InputError(
                    f"point {number} is at {figures(x)}, after {figures(before)}; "
                    "sort the points by their first value, with none repeated"
                )
        if self.interpolation == "log" and np.min(self.points) <= 0:
            raise InputError("log interpolation needs values above zero; use linear")

    def function(self, name: str) -> "Lookup":
        positive = all(y > 0 for _, y in self.points)
        return Lookup(
            name, ("x",), self._interpolate, self.description, positive=positive, table=self
        )

    def _interpolate(self, x: Any) -> Any:
        xs, ys = np.transpose(self.points)
        if self.interpolation == "log":
            return np.exp(np.interp(np.log(np.maximum(x, xs[0])), np.log(xs), np.log(ys)))
        return np.interp(x, xs, ys)


@frozen(eq=False)
class Lookup(Function):
    """A table as a function."""

    table: Table = Table()
