"""The forces and the stiffness of the balls or rollers, at a position of the inner ring.

A position is the radial shift, the axial shift, and the tilt times the pitch radius, all in mm. The
elements mirror each other about the plane of the load, so half a ring is worked out.
"""

from typing import NamedTuple

import numpy as np

from ._newton import Array, Rows, State


class Ring(NamedTuple):
    """Down the arrays go the places of half a ring: a cosine, and the elements that have it."""

    cosine: Array
    alike: Array

    @classmethod
    def of(cls, elements: Array) -> "Ring":
        elements = elements[:1] if (elements == elements[0]).all() else elements
        place = np.arange(int(elements.max()) // 2 + 1)[:, None]
        count = np.where(place == 0, 1, np.clip(elements - 2 * place + 1, 0, 2))
        return cls(np.cos(2 * np.pi * place / elements), count)

    def take(self, rows: Rows) -> "Ring":
        return self if self.cosine.shape[1] == 1 else Ring(*(each[:, rows] for each in self))


def _sides(rows: Array) -> tuple[Array, Array]:
    """The direction of each row's thrust, and whether the bearing has that row."""
    side = np.array([1.0, -1.0])[: int(rows.max())]
    return side, np.where(side[:, None] > 0, 1.0, rows > 1)


def _across(stiffness: Array, every: Array) -> Array:
    """The entries out of the plane of the load: sums with sin^2 where those in it have cos^2."""
    return every - stiffness[[0, 2, 5]]


class Balls(NamedTuple):
    """The grooves' centres are `gap` apart when a ball just fits, and `radial`, `axial` at rest.

    `lean` is the first row's place along the axis over the pitch radius. `least` is the least axial
    distance that counts: 0 in a groove with one shoulder.
    """

    ring: Ring
    rows: Array
    spring: Array
    gap: Array
    radial: Array
    axial: Array
    lean: Array
    least: Array

    def take(self, rows: Rows) -> "Balls":
        return Balls(self.ring.take(rows), *(each[rows] for each in self[1:]))

    def state(self, position: Array) -> State:
        return self._state(position, self.ring.cosine**2)

    def across(self, position: Array) -> Array:
        every = self._state(position, np.ones_like(self.ring.cosine)).stiffness[[0, 2, 5]]
        return _across(self.state(position).stiffness, every)

    def _state(self, position: Array, square: Array) -> State:
        (c, count), (shift, push, tilt), lean = self.ring, position, self.lean
        parts = []
        for side, present in zip(*_sides(self.rows), strict=True):
            r = self.radial + c * (shift - side * lean * tilt)
            x = self.axial + side * push + c * (side * tilt)
            on_shoulder, x = x > self.least, np.maximum(x, self.least)
            distance = np.sqrt(r * r + x * x)
            squeeze = np.maximum(distance - self.gap, 0)
            root = np.sqrt(squeeze) * count
            load, inverse = squeeze * root, 1 / np.maximum(distance, self.gap)
            r, x, turning = r * inverse, x * inverse, load * inverse
            along = 1.5 * root - turning
            rr, rx = along * r * r + turning, along * r * x
            xx = along * x * x + turning * on_shoulder
            f_r, f_x = _sum(c, load * r), load * x
            k_rr, k_rx, k_xx = (_sum(square, each) for each in (rr, rx, xx))
            k_ra = _sum(c, rx)
            row = [
                0.4 * _sum(load, squeeze),
                f_r,
                side * f_x.sum(axis=0),
                side * (_sum(c, f_x) - lean * f_r),
                k_rr,
                side * k_ra,
                side * (k_rx - lean * k_rr),
                xx.sum(axis=0),
                _sum(c, xx) - lean * k_ra,
                k_xx - 2 * lean * k_rx + lean * lean * k_rr,
                load.sum(axis=0),
            ]
            parts.append(np.array(row) * (self.spring * present))
        return _as_state(np.sum(parts, axis=0))


def _sum(weight: Array, values: Array) -> Array:
    total: Array = (weight * values).sum(axis=0)
    return total


def _as_state(sums: Array) -> State:
    return State(sums[0], sums[1:4], sums[4:10], sums[10])


class Rollers(NamedTuple):
    """A lamina is squeezed by `radial`, `axial` and its `lever` times the position, less its `gap`.

    Those two have a row for each lamina.
    """

    ring: Ring
    rows: Array
    spring: Array
    radial: Array
    axial: Array
    lever: Array
    gap: Array

    def take(self, rows: Rows) -> "Rollers":
        return Rollers(self.ring.take(rows), *(each[..., rows] for each in self[1:]))

    def state(self, position: Array) -> State:
        return self._state(position, self.ring.cosine**2)

    def across(self, position: Array) -> Array:
        every = self._state(position, np.ones_like(self.ring.cosine)).stiffness[[0, 2, 5]]
        return _across(self.state(position).stiffness, every)

    def _state(self, position: Array, square: Array) -> State:
        (c, count), (shift, push, tilt) = self.ring, position
        weights = np.array([count, count * c, count * square])
        parts = []
        for side, present in zip(*_sides(self.rows), strict=True):
            axial, lever = side * self.axial, side * self.lever
            swing, steady = self.radial * shift + lever * tilt, axial * push - self.gap
            squeeze = c[:, None] * swing + steady
            ninth = np.power(squeeze, 1 / 9, out=np.zeros_like(squeeze), where=squeeze > 0)
            k_0, k_1, k_2 = _round_the_ring(weights, ninth)
            q_0, q_1 = _round_the_ring(weights[:2], ninth * squeeze)
            row = [
                9 / 19 * (_sum(q_1, swing) + _sum(q_0, steady)),
                self.radial * q_1.sum(axis=0),
                axial * q_0.sum(axis=0),
                _sum(q_1, lever),
                10 / 9 * self.radial**2 * k_2.sum(axis=0),
                10 / 9 * self.radial * axial * k_1.sum(axis=0),
                10 / 9 * self.radial * _sum(k_2, lever),
                10 / 9 * axial**2 * k_0.sum(axis=0),
                10 / 9 * axial * _sum(k_1, lever),
                10 / 9 * _sum(k_2, lever * lever),
                q_0.sum(axis=0),
            ]
            parts.append(np.array(row) * (self.spring * present))
        return _as_state(np.sum(parts, axis=0))


def _round_the_ring(weights: Array, values: Array) -> Array:
    """For each of the weights and each lamina, the sum over the elements."""
    if weights.shape[2] == 1:
        return np.tensordot(weights[:, :, 0], values, 1)
    sums: Array = np.einsum("wjn,jkn->wkn", weights, values)
    return sums
