"""The position of the inner ring at which the contacts balance the load, for all rows at once.

The contacts store an energy that is convex in that position. So Newton's method, damped to stay in
a radius of trust, finds the one equilibrium if there is any, and otherwise runs away.
"""

from typing import NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Rows = NDArray[np.intp]

BALANCED, RAN_AWAY, STALLED = 0, 1, 2
_CLOSE = 1e-10  # of the load
_ROUNDING = 1e-15  # of the forces inside the bearing
_SLACK = 50  # on both, where no step does better
_MOST_STEPS = 400


class State(NamedTuple):
    """At a position: the stored energy, the three forces, and the forces on all contacts together.

    `stiffness` has the entries 00, 01, 02, 11, 12 and 22 of its symmetric matrix.
    """

    energy: Array
    force: Array
    stiffness: Array
    inside: Array


class Contacts(Protocol):
    """The last axis of each array runs over the load cases."""

    def state(self, position: Array) -> State: ...
    def take(self, rows: Rows) -> Self: ...


def _size(vector: Array) -> Array:
    size: Array = np.sqrt((vector * vector).sum(axis=0))
    return size


def _solved(stiffness: Array, damping: Array, free: Array, force: Array) -> Array:
    """By Cholesky's factors. The third freedom is held where `free` is 0."""
    k00, k01, k02, k11, k12, k22 = stiffness
    damping = damping + 1e-15 * (k00 + k11 + k22)
    d0 = k00 + damping
    l1, l2 = k01 / d0, free * k02 / d0
    d1 = np.maximum(k11 - l1 * k01, 0) + damping
    m = (free * k12 - l2 * k01) / d1
    d2 = np.maximum(k22 - l2 * l2 * d0 - m * m * d1, 0) + damping
    y1 = force[1] - l1 * force[0]
    x2 = (force[2] - l2 * force[0] - m * y1) / d2
    x1 = y1 / d1 - m * x2
    return np.array([force[0] / d0 - l1 * x1 - l2 * x2, x1, x2])


def balance(
    contacts: Contacts, load: Array, start: Array, free: Array, radius: Array, furthest: Array
) -> tuple[Array, Array]:
    """The position and the outcome of each row. A position beyond `furthest` has run away."""
    found, outcome = start.copy(), np.full(load.shape[1], float(STALLED))
    rows: Rows = np.arange(load.shape[1])
    position, state = start, contacts.state(start)
    for _ in range(_MOST_STEPS):
        lack = _lack(load, state, free)
        size, stuck = _size(lack), radius < 1e-15 * _size(position)
        balanced = size <= np.where(stuck, _SLACK, 1) * _tolerance(load, state)
        away = _size(position) > furthest
        done = balanced | away | stuck | np.isnan(size)
        if 8 * done.sum() >= len(rows):
            found[:, rows] = position
            outcome[rows[balanced]], outcome[rows[away]] = BALANCED, RAN_AWAY
            if not (left := np.flatnonzero(~done)).size:
                break
            contacts, state = contacts.take(left), State(*(part[..., left] for part in state))
            rows, done = rows[left], done[left]
            position, load, lack, size, free, radius, furthest = (
                each[..., left] for each in (position, load, lack, size, free, radius, furthest)
            )
        step = _solved(state.stiffness, size / radius, free, lack)
        trial = contacts.state(position + step)
        better = _is_better(state, trial, step, load, size, free) & ~done
        position = np.where(better, position + step, position)
        state = State(*(np.where(better, new, old) for new, old in zip(trial, state, strict=True)))
        wider = np.minimum(4 * radius, furthest)
        radius = np.where(done, radius, np.where(better, wider, _size(step) / 2))
    else:
        found[:, rows] = position
        balanced = _size(_lack(load, state, free)) <= _SLACK * _tolerance(load, state)
        outcome[rows[balanced]] = BALANCED
        outcome[rows[_size(position) > furthest]] = RAN_AWAY
    return np.where(outcome == BALANCED, found, np.nan), outcome


def _tolerance(load: Array, state: State) -> Array:
    """With no load, it is that of 1 N."""
    size = _size(load)
    return _CLOSE * np.where(size > 0, size, 1) + _ROUNDING * state.inside


def _lack(load: Array, state: State, free: Array) -> Array:
    lack = load - state.force
    lack[2] *= free
    return lack


def _is_better(
    state: State, trial: State, step: Array, load: Array, size: Array, free: Array
) -> NDArray[np.bool_]:
    """Whether the potential fell. Near the end rounding hides that, and the forces tell."""
    lack, fall = _lack(load, trial, free), state.energy - trial.energy + (load * step).sum(axis=0)
    is_level = abs(fall) <= 1e-9 * state.energy
    still_falling = (lack * step).sum(axis=0) >= 0
    better: NDArray[np.bool_] = still_falling | np.where(is_level, _size(lack) < size, fall > 0)
    return better
