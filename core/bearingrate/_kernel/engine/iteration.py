"""Evaluate the roots and sums of a formula, for all rows at once.

`numeric` calls `evaluate_binder` when it meets `root(...)`, `sum(...)` or a related call. Such a
call is a *binder*: it has a variable of its own, which runs between two bounds. Its *body* is the
equation to solve, or the term to add up. The columns may have any shapes that broadcast. In this
module a *root* is the solution of an equation, and never a square root.

The root finder is written by hand, because scipy's `find_root` reports success at a pole.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from bearingrate._kernel.rules.binding import MOST_TERMS, Binder

Columns = Mapping[str, Any]
Body = Callable[[Any, Columns], list[Any]]
"""Takes values of the binder's variable and of the other symbols, and returns the two sides of
the equation, or the one term of the sum."""

_VALUES_AT_ONCE = 1 << 18  # this limits the memory that is used
# For each operation: how two terms are combined, and the result if there are no terms.
_FOLDS = {"sum": (np.add, 0.0), "least": (np.minimum, np.inf), "greatest": (np.maximum, -np.inf)}
# A failure's code is its index in one of these two arrays. A row that has a value gets a code too,
# usually 0, which is never shown.
_SUM_FAILURES = np.array(
    [
        "a term of its sum has no real, finite value",
        "the bounds of its sum are not whole numbers",
        "its sum runs backwards; put the lower bound first",
        f"its sum has over {MOST_TERMS:,} terms",
    ],
    dtype=object,
)
_NO_ROOT, _BAD_BOUNDS, _SEVERAL_ROOTS, _NO_REAL_VALUE, _POLE_OR_JUMP = range(5)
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

# Where to look for a root, as shares of the interval. The steps are even, with ever finer ones
# towards each bound, since bounds often span several powers of ten.
_NEAR_A_BOUND = 2.0 ** np.arange(-30, -7)
_SCAN_POINTS = np.array(sorted({*np.linspace(0, 1, 129), *_NEAR_A_BOUND, *(1 - _NEAR_A_BOUND)}))[
    :, None
]
_ROUNDING = 4e-15  # sides this close are equal
_FLAT_SHARE = 1e-5  # equal sides over this share of the interval are more than one root
_HALVINGS = 80
_EARLY_HALVINGS = 8  # the bracket after this many is compared with the last one


def evaluate_binder(binder: Binder, body: Body, arguments: list[Any]) -> tuple[Any, Any]:
    """Return the value of a root or a sum, and each row's reason in case it has no value."""
    bounds = binder.bounds(arguments)
    symbols = {
        slot.name: column
        for slot, column in binder.slot_values(arguments).items()
        if slot.is_Symbol
    }
    if binder.name == "at":  # the body at one value, used to check a table's range at a root
        return np.where(np.isnan(bounds[0]), np.nan, body(bounds[0], symbols)[0])[()], ""
    shape = np.broadcast_shapes(*map(np.shape, arguments))
    with np.errstate(all="ignore"):
        if binder.name == "root":
            return _find_roots(body, bounds[0], bounds[1], symbols, shape)
        return _fold_terms(binder.name, body, bounds[0], bounds[1], symbols, shape)


def _fold_terms(
    operation: str, body: Body, low: Any, high: Any, symbols: Columns, shape: tuple[int, ...]
) -> tuple[Any, Any]:
    """Return the sum, the least or the greatest of the terms from `low` to `high`.

    The second value returned is each row's reason in case it has no result.
    """
    fold, neutral = _FOLDS[operation]
    first, last = np.round(low), np.round(high)
    count = last - first + 1
    is_whole = (abs(low - first) < 1e-9) & (abs(high - last) < 1e-9)
    failure = np.select([~is_whole, count < 0, count > MOST_TERMS], [1, 2, 3], 0)
    count = np.where(failure != 0, 0, count)
    largest_count = int(count.max(initial=0))
    terms_at_once = max(1, _VALUES_AT_ONCE // max(1, math.prod(shape)))
    total = np.full(shape, neutral)
    for start in range(0, largest_count, terms_at_once):
        # The terms run along a new first axis, in front of those of the columns.
        offsets = np.arange(start, min(start + terms_at_once, largest_count))
        offsets = offsets.reshape(-1, *[1] * len(shape))
        terms = np.where(offsets < count, body(first + offsets, symbols)[0], neutral)
        total = fold(total, fold.reduce(terms))
    return np.where(failure != 0, np.nan, total)[()], _SUM_FAILURES[np.broadcast_to(failure, shape)]


def flattened(column: Any, shape: tuple[int, ...]) -> Any:
    """Return a column broadcast to `shape` and made flat. A single number stays as it is."""
    return np.broadcast_to(column, shape).ravel() if np.ndim(column) else column


def _take_rows(symbols: Columns, rows: Any) -> Columns:
    """Return these rows of each column."""
    return {name: column[rows] if np.ndim(column) else column for name, column in symbols.items()}


def _find_roots(
    body: Body, low: Any, high: Any, symbols: Columns, shape: tuple[int, ...]
) -> tuple[Any, Any]:
    """Return each row's only root between `low` and `high`, and its reason in case of none."""
    low, high = (np.broadcast_to(bound, shape).ravel() for bound in (low, high))
    flat_symbols = {name: flattened(column, shape) for name, column in symbols.items()}
    roots = np.full(low.size, np.nan)
    failures = np.full(low.size, _BAD_BOUNDS)  # rows with unusable bounds keep this code
    usable_rows = np.flatnonzero((low <= high) & np.isfinite(high - low))
    rows_at_once = _VALUES_AT_ONCE // len(_SCAN_POINTS)
    for start in range(0, len(usable_rows), rows_at_once):
        rows = usable_rows[start : start + rows_at_once]
        roots[rows], failures[rows] = _only_root(
            body, low[rows], high[rows], _take_rows(flat_symbols, rows)
        )
    return roots.reshape(shape)[()], _ROOT_FAILURES[failures.reshape(shape)]


def _excess(body: Body, x: Any, symbols: Columns) -> tuple[Any, Any]:
    """Return the left side minus the right at `x`, and where they are equal but for rounding."""
    left, right = body(x, symbols)
    excess = np.broadcast_to(left - right, x.shape)
    return excess, np.isfinite(excess) & (abs(excess) <= _ROUNDING * (abs(left) + abs(right)))


def _only_root(body: Body, low: Any, high: Any, symbols: Columns) -> tuple[Any, Any]:
    """Return each row's root, or NaN unless it has exactly one, and its code of failure.

    The interval is scanned. Each step of the scan is bisected if the sign changes over it, or if
    the equation has a value at only one of its ends.
    """
    row_count = len(low)
    x = np.minimum(low + _SCAN_POINTS * (high - low), high)  # indexed by scan point, then by row
    excess, is_equal = _excess(body, x, symbols)
    sign = np.where(is_equal, 0, np.sign(excess))
    has_value = ~np.isnan(sign)

    # Look for roots between the scan points. The `near` end of a step is one that has a value.
    sign_changes = (
        (sign[:-1] != sign[1:]) & ~(is_equal[:-1] | is_equal[1:]) & (has_value[:-1] | has_value[1:])
    )
    steps, rows = np.nonzero(sign_changes)
    starts_with_value = has_value[steps, rows]
    near = np.where(starts_with_value, steps, steps + 1)
    far = np.where(starts_with_value, steps + 1, steps)
    crossings, is_root = _bisect(body, x[near, rows], x[far, rows], _take_rows(symbols, rows))

    # Count the roots. Two scan points that are very close, and both roots, count as one.
    is_same_root = is_equal[:-1] & is_equal[1:] & (np.diff(x, axis=0) <= _FLAT_SHARE * (high - low))
    roots_at_points = is_equal.sum(axis=0) - is_same_root.sum(axis=0)
    root_count = roots_at_points + np.bincount(rows[is_root], minlength=row_count)

    best_point = np.argmin(np.where(is_equal, abs(excess), np.inf), axis=0)
    root = x[best_point, np.arange(row_count)]
    root[rows[is_root]] = crossings[is_root]
    # If the sign changes in a row that has no root, there is a pole or a jump.
    changes_sign = np.bincount(rows[has_value[far, rows]], minlength=row_count) > 0
    failure = np.select(
        [root_count > 1, ~has_value.any(axis=0), changes_sign],
        [_SEVERAL_ROOTS, _NO_REAL_VALUE, _POLE_OR_JUMP],
        default=_NO_ROOT,
    )
    return np.where(root_count == 1, root, np.nan), failure


def _bisect(body: Body, near: Any, far: Any, symbols: Columns) -> tuple[Any, Any]:
    """Return a point between `near` and `far` where the sign changes, and whether it is a root."""
    if not near.size:
        return near, np.zeros(0, dtype=bool)
    sign = np.sign(_excess(body, near, symbols)[0])
    early_bracket = near, far
    for halving in range(_HALVINGS):
        middle = (near + far) / 2
        if ((middle == near) | (middle == far)).all():
            break
        has_same_sign = np.sign(_excess(body, middle, symbols)[0]) == sign
        near, far = np.where(has_same_sign, middle, near), np.where(has_same_sign, far, middle)
        if halving < _EARLY_HALVINGS:
            early_bracket = near, far
    excess, is_equal = _excess(body, np.stack([near, far, *early_bracket]), symbols)
    near_excess, far_excess, early_near_excess, early_far_excess = excess
    near_is_equal, far_is_equal, _, _ = is_equal
    # As the bracket closes, the gap across a root shrinks. That of a jump or a pole does not.
    gap, early_gap = abs(near_excess - far_excess), abs(early_near_excess - early_far_excess)
    early_gap = np.where(np.isfinite(early_gap), early_gap, abs(early_near_excess))
    closes = np.isfinite(gap) & (gap <= early_gap / 100)
    closer_end = np.where(abs(far_excess) < abs(near_excess), far, near)
    return closer_end, closes | near_is_equal | far_is_equal
