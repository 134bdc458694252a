"""A published table, which a formula calls like a function.

An author declares a `Table`. `Formula` checks it with `validate_table`, and makes it callable with
`lookup_of`. `program` adds a limit for the table's range wherever it is called.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from attrs import field, frozen

from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.quantities.quantity import finite

from .functions import Function

MOST_VALUES = 10_000


def _axis(values: Iterable[float]) -> tuple[float, ...]:
    return tuple(values)


def _points(points: Iterable[Sequence[float]]) -> tuple[tuple[float, ...], ...]:
    return tuple(tuple(point) for point in points)


@frozen(kw_only=True)
class Table:
    """A published table, which a formula calls like a function. It has one of three forms.

    `points` are pairs (x, y), sorted by x. `entries` maps each word of a choice to a number. A grid
    has `rows`, `columns`, and a list of `values` for each row. It is called with two arguments: the
    first is looked up in `rows`, and the second in `columns`.

    `interpolation` is "linear", or "log" for a straight line between the logarithms of both the
    arguments and the values.

    Beyond its first or last point, a table gives that point's value, and the result gets a flag. If
    the source says that the end value still holds there, set `holds` to "below", "above" or "both".
    That end then gives no flag.

    `trend` states that the values are "rising" or "falling", which `check` verifies.
    """

    description: str = ""
    points: tuple[tuple[float, ...], ...] = field(default=(), converter=_points)
    entries: Mapping[str, float] = field(factory=dict, hash=False)
    rows: tuple[float, ...] = field(default=(), converter=_axis)
    columns: tuple[float, ...] = field(default=(), converter=_axis)
    values: tuple[tuple[float, ...], ...] = field(default=(), converter=_points)
    interpolation: Literal["linear", "log"] = "linear"
    holds: Literal["below", "above", "both"] | None = None
    trend: Literal["rising", "falling"] | None = None
    source: str = ""


@frozen(eq=False)
class Lookup(Function):
    """A table as a function that formulas can call."""

    table: Table = Table()


def validate_table(table: Table) -> None:
    """Raise `InputError` unless a table has exactly one form, and its numbers suit that form."""
    grid = table.rows or table.columns or table.values
    if sum(map(bool, (table.points, table.entries, grid))) != 1:
        raise InputError(
            "give either points = [[x, y], ...] or entries = { key = y, ... }, "
            "or rows, columns and values"
        )
    numbers = (table.rows, table.columns, *table.values, *table.points, table.entries.values())
    least = min((finite(value) for series in numbers for value in series), default=0)
    if table.entries:
        return
    if grid:
        _validate_grid(table)
    elif len(table.points) < 2 or any(len(point) != 2 for point in table.points):
        raise InputError("give two points or more, each a pair [x, y]")
    else:
        _require_rising("point", axes_of(table)[0], "points by their first value")
    if table.interpolation == "log" and least <= 0:
        raise InputError("log interpolation needs values above zero; use linear")


def _require_rising(what: str, axis: Sequence[float], to_sort: str) -> None:
    """Raise `InputError` unless each value on `axis` is above the one before it.

    For the message, `what` names one value, such as "row", and `to_sort` names them all.
    """
    for number, (before, x) in enumerate(pairwise(axis), start=2):
        if x <= before:
            raise InputError(
                f"{what} {number} is at {format_number(x)}, after {format_number(before)}; "
                f"sort the {to_sort}, with none repeated"
            )


def _validate_grid(table: Table) -> None:
    """Raise `InputError` unless a grid has a value for each row and column, both in order."""
    height, width = len(table.rows), len(table.columns)
    if min(height, width) < 2:
        raise InputError("give two rows or more and two columns or more")
    if height * width > MOST_VALUES:
        raise InputError(f"a table has at most {MOST_VALUES:,} values; thin this one out")
    if len(table.values) != height:
        raise InputError(f"give a list of values for each of the {height} rows")
    for number, values in enumerate(table.values, start=1):
        if len(values) != width:
            raise InputError(f"row {number}: give a value for each of the {width} columns")
    _require_rising("row", table.rows, "rows from low to high")
    _require_rising("column", table.columns, "columns from low to high")


def axes_of(table: Table) -> tuple[tuple[float, ...], ...]:
    """Return, for each argument of an interpolated table, the places that it has values at."""
    return (table.rows, table.columns) if table.values else (tuple(x for x, _ in table.points),)


def values_of(table: Table) -> list[float]:
    """Return all the values that an interpolated table gives at its points."""
    return [*(y for _, y in table.points), *(value for row in table.values for value in row)]


def lookup_of(table: Table, name: str) -> Lookup:
    """Return the function with which a formula calls this table by `name`."""
    return Lookup(
        name=name,
        arguments=("x", "y") if table.values else ("x",),
        implementation=partial(_interpolate_grid if table.values else _interpolate, table),
        description=table.description,
        positive=all(value > 0 for value in values_of(table)),
        table=table,
    )


def _interpolate(table: Table, x: Any) -> Any:
    """Return the values of a table of points at `x`. Beyond an end, it is the end's value."""
    xs, ys = np.transpose(table.points)
    if table.interpolation == "log":
        return np.exp(np.interp(np.log(np.maximum(x, xs[0])), np.log(xs), np.log(ys)))
    return np.interp(x, xs, ys)


def _interpolate_grid(table: Table, x: Any, y: Any) -> Any:
    """Return the values of a grid at (`x`, `y`), by bilinear interpolation."""
    scaled: Any = np.log if table.interpolation == "log" else np.asarray

    def locate(axis: tuple[float, ...], value: Any) -> tuple[Any, Any]:
        """Return the index of the interval that a value is in, and how far across: 0 to 1."""
        knots, value = scaled(axis), scaled(np.clip(value, axis[0], axis[-1]))
        index = np.searchsorted(knots[1:-1], value)
        return index, (value - knots[index]) / (knots[index + 1] - knots[index])

    (row, down), (column, across) = locate(table.rows, x), locate(table.columns, y)
    values = scaled(table.values)
    upper, lower = (
        (1 - across) * values[r, column] + across * values[r, column + 1] for r in (row, row + 1)
    )
    interpolated = (1 - down) * upper + down * lower
    return np.exp(interpolated) if table.interpolation == "log" else interpolated
