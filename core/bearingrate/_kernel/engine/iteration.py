"""Roots and sums worked out for all rows at once, on columns of any shapes that broadcast."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from bearingrate._kernel.rules.binding import MOST_TERMS, Binder

Columns = Mapping[str, Any]
Body = Callable[[Any, Columns], list[Any]]
"""The sides of an equation or the term of a sum, at values of the bound name and of the symbols."""

_CELLS = 1 << 18  # values worked on at once
_FOLDS = {"sum": (np.add, 0.0), "least": (np.minimum, np.inf), "greatest": (np.maximum, -np.inf)}
_SUM_FAILURES = np.array(
    [
        "a term of its sum has no real, finite value",
        "the bounds of its sum are not whole numbers",
        "its sum runs backwards; put the lower bound first",
        f"its sum has over {MOST_TERMS:,} terms",
    ],
    dtype=object,
)
_ROOT_FAILURES = np.array(
    [
        "its equation has no root between its bounds; widen them",
        "the bounds of its root have no value, or the higher is first",
        "its equation has more than one root between its bounds; narrow them",
        "its equation has no real value between its bounds",
        "its equation has a pole or a jump between its bounds, and no root",
    ],
    dtype=object,
)

# Even steps, and ever finer ones towards each bound, since bounds often span decades.
_NEAR = 2.0 ** np.arange(-30, -7)
_SCAN = np.array(sorted({*np.linspace(0, 1, 129), *_NEAR, *(1 - _NEAR)}))[:, None]
_ROUNDING = 4e-15  # sides this close are equal
_FLAT = 1e-5  # equal sides over this share of the interval are more than one root
_HALVINGS = 80


def iterated(binder: Binder, body: Body, arguments: list[Any]) -> tuple[Any, Any]:
    """The value of a root or a sum, and for each row what to say if it has none."""
    bounds = binder.bounds(arguments)
    given = {slot.name: c for slot, c in binder.filled(arguments).items() if slot.is_Symbol}
    if binder.name == "at":
        return np.where(np.isnan(bounds[0]), np.nan, body(bounds[0], given)[0])[()], ""
    shape = np.broadcast_shapes(*map(np.shape, arguments))
    with np.errstate(all="ignore"):
        if binder.name == "root":
            return _roots(body, bounds[0], bounds[1], given, shape)
        return _folded(binder.name, body, bounds[0], bounds[1], given, shape)


def _folded(
    operation: str, body: Body, low: Any, high: Any, given: Columns, shape: tuple[int, ...]
) -> tuple[Any, Any]:
    fold, empty = _FOLDS[operation]
    first, last = np.round(low), np.round(high)
    count = last - first + 1
    whole = (abs(low - first) < 1e-9) & (abs(high - last) < 1e-9)
    failure = np.select([~whole, count < 0, count > MOST_TERMS], [1, 2, 3], 0)
    count = np.where(failure, 0, count)
    most, block = int(count.max(initial=0)), max(1, _CELLS // max(1, math.prod(shape)))
    total = np.full(shape, empty)
    for start in range(0, most, block):
        offsets = np.arange(start, min(start + block, most)).reshape(-1, *[1] * len(shape))
        terms = np.where(offsets < count, body(first + offsets, given)[0], empty)
        total = fold(total, fold.reduce(terms))
    return np.where(failure, np.nan, total)[()], _SUM_FAILURES[np.broadcast_to(failure, shape)]


def _rows(given: Columns, rows: Any) -> Columns:
    return {name: column[rows] if np.ndim(column) else column for name, column in given.items()}


def _roots(
    body: Body, low: Any, high: Any, given: Columns, shape: tuple[int, ...]
) -> tuple[Any, Any]:
    low, high = (np.broadcast_to(bound, shape).ravel() for bound in (low, high))
    flat = {n: np.broadcast_to(c, shape).ravel() if np.ndim(c) else c for n, c in given.items()}
    values, failures = np.full(low.size, np.nan), np.ones(low.size, dtype=int)
    usable, block = np.flatnonzero((low <= high) & np.isfinite(high - low)), _CELLS // len(_SCAN)
    for start in range(0, len(usable), block):
        rows = usable[start : start + block]
        values[rows], failures[rows] = _only_root(body, low[rows], high[rows], _rows(flat, rows))
    return values.reshape(shape)[()], _ROOT_FAILURES[failures.reshape(shape)]


def _excess(body: Body, x: Any, given: Columns) -> tuple[Any, Any]:
    """The left side less the right, and where the two are equal but for rounding."""
    left, right = body(x, given)
    excess = np.broadcast_to(left - right, x.shape)
    return excess, np.isfinite(excess) & (abs(excess) <= _ROUNDING * (abs(left) + abs(right)))


def _only_root(body: Body, low: Any, high: Any, given: Columns) -> tuple[Any, Any]:
    """Scan each row's interval, and look into every step over which the sign changes or ends."""
    x = np.minimum(low + _SCAN * (high - low), high)
    excess, equal = _excess(body, x, given)
    sign = np.where(equal, 0, np.sign(excess))
    valued = ~np.isnan(sign)
    turns = (sign[:-1] != sign[1:]) & ~(equal[:-1] | equal[1:]) & (valued[:-1] | valued[1:])
    steps, rows = np.nonzero(turns)
    near, far = steps + ~valued[steps, rows], steps + valued[steps, rows]
    found, is_root = _bisected(body, x[near, rows], x[far, rows], _rows(given, rows))

    again = equal[:-1] & equal[1:] & (np.diff(x, axis=0) <= _FLAT * (high - low))
    count = equal.sum(axis=0) - again.sum(axis=0) + np.bincount(rows[is_root], minlength=len(low))
    value = x[np.argmin(np.where(equal, abs(excess), np.inf), axis=0), np.arange(len(low))]
    value[rows[is_root]] = found[is_root]
    broken = np.bincount(rows[valued[far, rows]], minlength=len(low)) > 0
    failure = np.select([count > 1, ~valued.any(axis=0), broken], [2, 3, 4], 0)
    return np.where(count == 1, value, np.nan), failure


def _bisected(body: Body, near: Any, far: Any, given: Columns) -> tuple[Any, Any]:
    """Where the sign at `near` ends on the way to `far`, and whether that is at a root."""
    if not near.size:
        return near, np.zeros(0, dtype=bool)
    sign = np.sign(_excess(body, near, given)[0])
    early = near, far
    for halving in range(_HALVINGS):
        middle = (near + far) / 2
        if ((middle == near) | (middle == far)).all():
            break
        same = np.sign(_excess(body, middle, given)[0]) == sign
        near, far = np.where(same, middle, near), np.where(same, far, middle)
        if halving < 8:
            early = near, far
    excess, equal = _excess(body, np.stack([near, far, *early]), given)
    # As the bracket closes, the gap across a root shrinks. That of a jump or a pole does not.
    gap, early_gap = abs(excess[0] - excess[1]), abs(excess[2] - excess[3])
    early_gap = np.where(np.isfinite(early_gap), early_gap, abs(excess[2]))
    closes = np.isfinite(gap) & (gap <= early_gap / 100)
    return np.where(abs(excess[1]) < abs(excess[0]), far, near), closes | equal[0] | equal[1]
