"""The equilibrium of a bearing, as functions for its formulas. Cases go a part at a time."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np

from bearingrate import Function

from ._contacts import Balls, Ring, Rollers
from ._newton import Array, Rows, balance

_CONTACTS = 1 << 17  # in one part, so that its arrays stay in the processor's cache
_FURTHEST = 100  # pitch diameters; the limits refuse a ring that has moved much less
_MOST_ELEMENTS, _MOST_LAMINAE = 1000, 1000

Given = Mapping[str, Array]
Prepare = Callable[[Given], tuple[Balls | Rollers, Array, Array]]
"""From some cases to their contacts, a first position, and the size of a deflection."""

_LOADS = ("F_r", "F_a", "M", "psi", "free", "Z", "rows", "D_w", "D_pw")
BALL_ARGUMENTS = (*_LOADS, "c_P", "A", "R_0", "X_0", "z_1", "shoulders")
ROLLER_ARGUMENTS = (*_LOADS, "c_L", "n_s", "L_we", "n_r", "n_a", "h_0", "cos_beta", "play", "P")
_UNITS = {"F_r": "N", "F_a": "N", "M": "N*mm", "psi": "rad"}
_UNITS |= {"c_P": "N/mm^(3/2)", "c_L": "N/mm^(10/9)"}
_UNITS |= dict.fromkeys(("D_w", "D_pw", "A", "R_0", "X_0", "z_1", "L_we", "h_0", "play", "P"), "mm")


def _load(given: Given) -> Array:
    """The moment acts as a force at the pitch radius."""
    return np.array([given["F_r"], given["F_a"], given["free"] * given["M"] / given["D_pw"] * 2])


def _deflection(given: Given, spring: Array, exponent: float) -> Array:
    size = np.sqrt((_load(given) ** 2).sum(axis=0))
    deflection: Array = (3 * size / (given["Z"] * given["rows"] * spring)) ** (1 / exponent)
    return deflection


def _balls(given: Given) -> tuple[Balls, Array, Array]:
    gap, radial, axial = given["A"], given["R_0"], given["X_0"]
    least = np.where(given["shoulders"] > 1, -np.inf, 0)
    lean = given["z_1"] / given["D_pw"] * 2
    balls = Balls(Ring.of(given["Z"]), given["rows"], given["c_P"], gap, radial, axial, lean, least)
    # Start with the ball on the line of the load in contact, at the angle of the load.
    (f_r, f_a, f_w), deflection = _load(given), _deflection(given, given["c_P"], 3 / 2)
    along, reach = abs(f_a) + abs(f_w), gap + deflection
    shift = np.maximum(reach * np.cos(np.arctan2(along, f_r)) - radial, 0) * (f_r > 0)
    push = np.sqrt(np.maximum(reach**2 - (radial + shift) ** 2, 0)) - axial
    opposed = (given["rows"] > 1) & (axial > 0)
    shift = np.where(
        opposed, np.minimum(shift, deflection + np.maximum(gap - np.hypot(radial, axial), 0)), shift
    )
    push = np.where(opposed, np.maximum(push, 0), push)
    share = np.where(along > 0, f_a / along, 1 * (given["rows"] * given["shoulders"] == 1))
    return balls, np.array([shift, push * share, push * np.nan_to_num(f_w / along)]), deflection


def _rollers(given: Given) -> tuple[Rollers, Array, Array]:
    cos_beta, profile = given["cos_beta"], given["P"]
    there = np.isfinite(profile)
    lever = (given["h_0"] + given["x"]) / (given["D_pw"] / 2 * cos_beta)
    gap = np.where(there, given["play"] + 2 * profile, 1e3 * given["D_w"])
    radial, axial, spring = given["n_r"], given["n_a"], given["c_L"] / given["n_s"]
    rollers = Rollers(Ring.of(given["Z"]), given["rows"], spring, radial, axial, lever, gap)
    load, deflection = _load(given), _deflection(given, given["c_L"], 10 / 9)
    direction = np.nan_to_num(load / np.sqrt((load**2).sum(axis=0)))
    squeeze = radial * direction[0] + axial * direction[1] + abs(lever[0] * direction[2])
    travel = (deflection + np.maximum(gap.min(axis=0), 0)) / np.maximum(squeeze, 0.1)
    return rollers, direction * travel, deflection


class Solution:
    """`position` has the radial and axial shifts, the tilt times the pitch radius, the outcome."""

    def __init__(self, given: Given, prepare: Prepare) -> None:
        self.given, self._prepare = given, prepare
        self.position = np.full((4, len(given["Z"])), np.nan)
        for rows, part in self._parts():
            contacts, start, deflection = prepare(part)
            free, size = part["free"], part["D_w"]
            start[2] = np.where(free, start[2], part["D_pw"] / 2 * np.sin(part["psi"]))
            # With no load at all, a single row backs out of contact.
            loose = (deflection == 0) & (part["rows"] == 1) & _backs_out(contacts)
            start[1] = np.where(loose, -size / 2, start[1])
            radius = 10 * deflection + abs(start[2]) + 1e-4 * size
            furthest = _FURTHEST * part["D_pw"]
            position, outcome = balance(contacts, _load(part), start, free, radius, furthest)
            self.position[:3, rows], self.position[3, rows] = position, outcome

    def _parts(self) -> Iterator[tuple[Rows, Given]]:
        """The cases that lack nothing, with like counts of elements together."""
        given, elements = self.given, self.given["Z"]
        usable = np.all([np.isfinite(each) for each in given.values() if each.ndim == 1], axis=0)
        usable &= (elements >= 2) & (elements <= _MOST_ELEMENTS) & (given["rows"] <= 2)
        usable &= given["R_0"] >= 0 if "R_0" in given else True  # or the balls have no groove
        rows = np.flatnonzero(usable)
        rows = rows[np.lexsort([elements[rows], given["rows"][rows]])]
        contacts = (elements[rows] // 2 + 1) * (len(given["P"]) if "P" in given else 4)
        ends = np.flatnonzero(np.diff(np.cumsum(contacts) // _CONTACTS)) + 1
        for part in np.split(rows, ends) if rows.size else ():
            yield part, {name: column[..., part] for name, column in given.items()}

    @cached_property
    def stiffness(self) -> Array:
        """5 by 5, in N, mm and rad: along the radial load, across it, axial, and the two tilts."""
        matrix = np.zeros((5, 5, len(self.given["Z"])))
        for rows, part in self._parts():
            contacts, position = self._prepare(part)[0], self.position[:3, rows]
            entries = (*contacts.state(position).stiffness, *contacts.across(position))
            places = ((0, 0), (0, 2), (0, 3), (2, 2), (2, 3), (3, 3), (1, 1), (1, 4), (4, 4))
            for (a, b), entry in zip(places, entries, strict=True):
                arms = (part["D_pw"] / 2) ** ((a > 2) + (b > 2))
                matrix[a, b, rows] = matrix[b, a, rows] = entry * arms
        return np.where(np.isnan(self.position[0]), np.nan, matrix)


def _backs_out(contacts: Balls | Rollers) -> Any:
    return contacts.least == 0 if isinstance(contacts, Balls) else contacts.axial > 0


class Solver:
    """A formula asks for one figure of a solution at a time, so the last solution is kept."""

    def __init__(self, arguments: tuple[str, ...], prepare: Prepare) -> None:
        self.arguments, self._prepare = arguments, prepare
        self._last: Solution | None = None

    def solution(self, *values: Any) -> Solution:
        given = dict(zip(self.arguments, values, strict=True))
        if "P" in given:
            given |= _laminae(given["P"], given["n_s"], given["L_we"])
        size = max(np.shape(each)[-1] if np.ndim(each) else 1 for each in given.values())
        given = {
            name: np.broadcast_to(each, (*np.shape(each)[:-1], size)).astype(float)
            for name, each in given.items()
        }
        last = self._last
        if not (
            last and all(np.array_equal(last.given[n], c, equal_nan=True) for n, c in given.items())
        ):
            with np.errstate(all="ignore"):
                self._last = last = Solution(given, self._prepare)
        return last

    def functions(self, what: str) -> list[Function]:
        """`what` is "ball" or "roller"."""

        def position(which: Any, *values: Any) -> Any:
            return _as_given(self.solution(*values).position[int(which) - 1])

        def stiffness(row: Any, column: Any, *values: Any) -> Any:
            with np.errstate(all="ignore"):
                return _as_given(self.solution(*values).stiffness[int(row) - 1, int(column) - 1])

        units = tuple(_UNITS.get(name, "") for name in self.arguments)
        common: dict[str, Any] = {"positive": False, "curves": ("P",)}
        return [
            Function(
                f"{what}_equilibrium",
                ("which", *self.arguments),
                position,
                "the radial or the axial shift, or the tilt times the pitch radius",
                f"it takes from 2 to {_MOST_ELEMENTS:,} elements in one row or two, in balance",
                units=("", *units, "mm"),
                **common,
            ),
            Function(
                f"{what}_outcome",
                self.arguments,
                partial(position, 4),
                "0 at an equilibrium, 1 if there is none, and 2 if the solver does not converge",
                f"it takes from 2 to {_MOST_ELEMENTS:,} elements in one row or two",
                **common,
            ),
            Function(
                f"{what}_stiffness",
                ("row", "column", *self.arguments),
                stiffness,
                "an entry of the stiffness matrix at the equilibrium",
                **common,
            ),
        ]


def _as_given(column: Array) -> Any:
    return column[0] if len(column) == 1 else column


def _laminae(profile: Callable[[Array], Array], count: Any, length: Any) -> dict[str, Array]:
    """The middle of each lamina, and the profile there: infinite beyond a roller's count."""
    most = int(min(np.nan_to_num(np.nanmax(count), nan=1), _MOST_LAMINAE))
    number = np.arange(1, most + 1)[:, None]
    x = np.where(number <= count, (number - (count + 1) / 2) * length / count, 0)
    drop = profile(x) + 0 * x
    faulty = np.where(np.isfinite(drop).all(axis=0), count, np.nan)
    return {"x": x, "P": np.where(number <= count, drop, np.inf), "n_s": faulty}


BALLS, ROLLERS = Solver(BALL_ARGUMENTS, _balls), Solver(ROLLER_ARGUMENTS, _rollers)
FUNCTIONS = (*BALLS.functions("ball"), *ROLLERS.functions("roller"))
