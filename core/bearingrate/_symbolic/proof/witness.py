"""A statement put to the test of numbers, as it was written."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import sympy

from bearingrate._kernel.rules.binding import bindings_in, with_bodies
from bearingrate._kernel.rules.functions import Call
from bearingrate._kernel.rules.scope import ParsedStatement
from bearingrate._kernel.rules.sympy_text import formula_text

from .breaks import minus
from .conditions import value_conditions
from .digits import NoValue, Pole, Unsure, mp, number, total
from .domain import Domain
from .intervals import SIGNS
from .precise import value
from .search import Columns, Search, Spot, is_calculus

_EXACT, _IN_FLOATS = mp.mpf(10) ** -32, mp.mpf(10) ** -9
_MORE_DIGITS, _IN_MORE_DIGITS = 600, mp.mpf(10) ** -400
# How many points are tried: those that look wrong in floats, random ones, and those at breaks.
_QUICK, _SLOW = (12, 20, 40), (3, 5, 8)


class _Outside(Exception):
    """Nothing is claimed at this point."""


class Values(dict[str, Any]):
    """A point, at which each defined symbol is worked out when it is first asked for."""

    def __init__(self, spot: Spot, domain: Domain) -> None:
        super().__init__({name: number(each) for name, each in spot.items()})
        self.spot, self.domain = spot, domain
        for name, coordinate in spot.items():
            # The float for a right angle is just short of one, and its cosine is not zero.
            ends = domain.ranges[name].irrational_ends
            if float(coordinate) in ends:
                self[name] = value(ends[float(coordinate)], {})

    def __missing__(self, name: str) -> Any:
        return self.setdefault(name, value(self.domain.definitions[name], self))

    @property
    def meets_the_facts(self) -> bool:
        if not all(self.domain.ranges[name].contains(each) for name, each in self.spot.items()):
            return False
        with suppress(NoValue, Unsure):
            return all(value(fact, self) for fact in self.domain.facts)
        return False

    def text(self, *expressions: Any, without: str = "") -> str:
        """Like "at x = 2, y = 3 ", or nothing if the expressions hold no free symbol."""
        ranges, names = (
            self.domain.ranges,
            [n for n in self.domain.free(*expressions) if n != without],
        )
        said = ", ".join(f"{name} = {ranges[name].value_text(self.spot[name])}" for name in names)
        return f"at {said} " if said else ""


class Miss(NamedTuple):
    """A point at which the statement fails: by its `sides`, or else for want of a value."""

    point: Values
    sides: tuple[float, float] | None = None
    lacking: str = ""
    excess: float = 0


class Evidence(NamedTuple):
    """`gap` is a point with no value that may be the only one, so it refutes nothing."""

    agreed: int
    against: Miss | None = None
    gap: Miss | None = None
    unsure: int = 0


def tolerance_of(domain: Domain, *expressions: Any) -> Any:
    """Tables, plugins' functions and quadrature are good to fewer digits."""
    defined = domain.reach(*expressions) & domain.definitions.keys()
    parts = [*expressions, *(domain.definitions[name] for name in defined)]
    return _IN_FLOATS if any(part.has(Call, sympy.Float) for part in parts) else _EXACT


def sign_of_excess(left: Any, right: Any, tolerance: Any) -> int:
    excess = total(left, -right)
    return 0 if abs(excess) <= tolerance * max(abs(left), abs(right)) else int(mp.sign(excess))


class Witness:
    """With `derived`, the right side is what a step gives: where that has no value, the premises
    have none, and nothing is claimed. `closed` is a quick form of it, to show where to look."""

    def __init__(
        self, statement: ParsedStatement, domain: Domain, derived: bool, closed: Any = None
    ) -> None:
        self.statement, self.derived = statement, derived
        self._quick = statement if closed is None else statement._replace(right=closed)
        watched = [*statement[:2], *self._quick[:2]]
        if not statement.is_equation:
            watched.append(self._quick.condition)
        self.search = Search(domain, watched)
        self.domain = self.search.domain
        self._tolerance = tolerance_of(domain, *statement[:2])
        whole = domain.written_out(statement.condition)
        self._slow = is_calculus(whole)
        names = {call.function.name for part in with_bodies(whole) for call in bindings_in(part)}
        self._is_integral = self._slow and not names <= {"limit", "derivative"}

    def _suspects(self, columns: Columns, most: int) -> list[Spot]:
        left, right = (self.search.values(side, columns) for side in self._quick[:2])
        with np.errstate(all="ignore"):
            size = abs(left - right) / np.maximum(abs(left), abs(right))
            wrong = ~np.isin(np.sign(left - right), [*SIGNS[self.statement.relation]])
        lacks = (
            np.isfinite(left) != np.isfinite(right)
            if self._slow
            else ~(np.isfinite(left) & np.isfinite(right))
        )
        far, near = wrong & (size > 1e-6), wrong & (size > 1e-12) & (size <= 1e-6)
        level = (
            (size <= 1e-12) | (left == right)
            if 0 not in SIGNS[self.statement.relation]
            else np.False_
        )
        kinds = [(far, most), (near, most // 2), (lacks, most // 2), (level, most // 2)]
        rows = np.concatenate([np.flatnonzero(marks)[:count] for marks, count in kinds])
        return self.search.spots(columns, rows)

    def _spots(self, closer: bool) -> Iterator[Spot]:
        search, (suspects, plain, at_breaks) = self.search, _SLOW if self._is_integral else _QUICK
        if not search.names:
            yield {}
            return
        if closer and not self.statement.is_equation and self.statement.relation != "!=":
            left, right = (
                self._quick[:2] if 1 in SIGNS[self.statement.relation] else self._quick[1::-1]
            )
            size = sympy.Add(
                *(sympy.Abs(side, evaluate=False) for side in (left, right)), evaluate=False
            )
            share = sympy.Mul(
                minus(left, right), sympy.Pow(size, -1, evaluate=False), evaluate=False
            )
            yield from self._suspects(search.lowest(share), suspects)
            yield from search.spots(search.ladder)
        yield from self._suspects(search.pool, suspects)
        rows = len(search.pool[search.names[0]])
        yield from search.spots(search.pool, slice(plain // 2 + 1))
        yield from search.spots(search.pool, slice(None, None, -max(1, 2 * rows // plain)))[:plain]
        if edges := len(search.edges[search.names[0]]):
            yield from self._suspects(search.edges, suspects)
            yield from search.spots(search.edges, slice(None, None, 1 + edges // at_breaks))
        yield from search.spots(search.irrational_ends)

    def _miss_at(self, spot: Spot, tolerance: Any) -> tuple[Miss | None, bool]:
        """How it fails there, if it does, and whether that refutes it."""
        point, found, lacks = Values(spot, self.domain), [], []
        if not point.meets_the_facts:
            raise _Outside
        for word, side in zip(("left", "right"), self.statement[:2], strict=True):
            try:
                found.append(value(side, point))
            except NoValue as why:
                if (
                    self.derived
                    and word == "right"
                    and not is_calculus(side)
                    and not side.has(Call)
                ):
                    raise _Outside from None
                whose = (
                    {"left": "it", "right": "the step"}[word]
                    if self.derived
                    else f"the {word} side"
                )
                lacks.append((f"{whose} has no value, as {why}", isinstance(why, Pole)))
        if lacks:
            return Miss(point, lacking=lacks[-1][0]), len(lacks) == 1 and not lacks[0][1]
        if sign_of_excess(found[0], found[1], tolerance) in SIGNS[self.statement.relation]:
            return None, False
        if self._tolerance is _IN_FLOATS and not sign_of_excess(
            found[0], found[1], self._tolerance
        ):
            raise Unsure  # too close for a strict inequality to be judged
        return Miss(point, (float(found[0]), float(found[1])), "", float(found[0] - found[1])), True

    def evidence(self, closer: bool = False) -> Evidence:
        """A `closer` look is in hundreds of digits, for a statement that has no proof."""
        agreed, gap, unsure, seen = 0, None, 0, set()
        for spot in self._spots(closer):
            if (key := tuple(spot.values())) in seen:
                continue
            seen.add(key)
            try:
                miss, refutes = self._miss_at(spot, self._tolerance)
                if not self._slow and (miss or (closer and len(seen) < _QUICK[0])):
                    with mp.workdps(_MORE_DIGITS):
                        miss, refutes = self._in_more_digits(spot)
            except _Outside:
                continue
            except Unsure:
                unsure += self._slow
                continue
            if refutes:
                return Evidence(agreed, miss)
            agreed, gap = agreed + (miss is None), gap or miss
        return Evidence(agreed, None, gap, unsure) if agreed else Evidence(0, gap, None, unsure)

    def doubt(self) -> str:
        """A sign that it fails at a point which no float can hit, such as a pole at sqrt(2)."""
        search, statement = self.search, self._quick
        if not search.names or any(self.domain.ranges[name].whole for name in search.names):
            return ""
        rows = {name: np.append(search.pool[name], search.edges[name]) for name in search.names}
        for condition in value_conditions(statement.left) + value_conditions(statement.right):
            if isinstance(condition, sympy.Ne) and condition not in self.domain.facts:
                values = search.values(condition.lhs, rows)
                if (values > 0).any() and (values < 0).any():
                    return f"it divides by {formula_text(condition.lhs)}, which changes its sign"
        left, right = (search.values(side, search.edges) for side in statement[:2])
        with np.errstate(all="ignore"):
            close = abs(left - right) < 2e-7 * np.where(right == 0, 0.1, abs(right))
        if 0 not in SIGNS[statement.relation] and close.any():
            return "its sides come so close that they may be equal"
        return ""

    def _in_more_digits(self, spot: Spot) -> tuple[Miss | None, bool]:
        """Sides that only seemed level, as x and x + 1e-40 do, are told apart here."""
        tolerance = _IN_MORE_DIGITS if self._tolerance is _EXACT else self._tolerance
        mp.swamped = False
        miss, refutes = self._miss_at(spot, tolerance)
        if miss and mp.swamped:  # as 1 + exp(-x) is 1 in any number of digits, if x is large
            raise Unsure
        return miss, refutes
