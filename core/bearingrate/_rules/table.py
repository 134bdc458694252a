"""A published table, which a formula calls like a function."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from attrs import field, frozen

from .._quantities.errors import InputError
from .._quantities.numbers import figures
from .._quantities.quantity import finite
from .functions import Function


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


@frozen(eq=False)
class Lookup(Function):
    """A table as a function."""

    table: Table = Table()


def validate_table(table: Table) -> None:
    if bool(table.points) == bool(table.entries):
        raise InputError("give either points = [[x, y], ...] or entries = { key = y, ... }")
    for value in (*table.entries.values(), *(v for point in table.points for v in point)):
        finite(value)
    if table.entries:
        return
    if len(table.points) < 2 or any(len(point) != 2 for point in table.points):
        raise InputError("give two points or more, each a pair [x, y]")
    for number, ((before, _), (x, _)) in enumerate(pairwise(table.points), start=2):
        if x <= before:
            raise InputError(
                f"point {number} is at {figures(x)}, after {figures(before)}; "
                "sort the points by their first value, with none repeated"
            )
    if table.interpolation == "log" and np.min(table.points) <= 0:
        raise InputError("log interpolation needs values above zero; use linear")


def lookup_of(table: Table, name: str) -> Lookup:
    positive = all(y > 0 for _, y in table.points)
    return Lookup(
        name,
        ("x",),
        partial(_interpolate, table),
        table.description,
        positive=positive,
        table=table,
    )


def _interpolate(table: Table, x: Any) -> Any:
    xs, ys = np.transpose(table.points)
    if table.interpolation == "log":
        return np.exp(np.interp(np.log(np.maximum(x, xs[0])), np.log(xs), np.log(ys)))
    return np.interp(x, xs, ys)
