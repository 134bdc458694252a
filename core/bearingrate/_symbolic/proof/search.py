"""Points of a domain at which to test a statement: all over it, and where formulas break."""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy

from bearingrate._kernel.engine import numeric
from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.rules.binding import bindings_in, with_bodies

from .breaks import breaks_in
from .domain import Domain, Range

SEED = 1937
_ROWS, _PLAIN = 1500, 300  # the first rows have plain values, which read well in a message
_CORNERS = np.arange(_ROWS) % 5 == 0  # rows in which most symbols are at an end of their range
_GENERATIONS = 20
_LINE = np.concatenate(
    [10.0 ** np.arange(-30, -9), np.geomspace(1e-9, 1e12, 421), 10.0 ** np.arange(13, 31)]
)
_ZOOMS, _ACROSS = 11, np.linspace(0, 1, 33)
_NEAR = np.array([1, 1 - 1e-7, 1 + 1e-7, 1 - 1e-3, 1 + 1e-3])
_MOST_BREAKS, _MOST_DIPS = 24, 6

Columns = dict[str, Column]
Spot = dict[str, float]


@lru_cache(maxsize=4096)
def is_calculus(expression: Any) -> bool:
    """Whether only the witness can evaluate it, and slowly."""
    calls = (call for part in with_bodies(expression) for call in bindings_in(part))
    return any(call.function.name in ("integral", "limit", "derivative") for call in calls) or (
        bool(bindings_in(expression)) and expression.has(sympy.oo)
    )


@lru_cache(maxsize=4096)
def _is_beyond_floats(expression: Any) -> bool:
    return is_calculus(expression) or bool(expression.has(sympy.Float))


class _Values(dict[str, Column]):
    def __init__(self, columns: Columns, domain: Domain) -> None:
        super().__init__(columns)
        self.domain = domain

    def __missing__(self, name: str) -> Column:
        return self.setdefault(name, self.of(self.domain.definitions[name]))

    def of(self, expression: Any) -> Column:
        if _is_beyond_floats(expression):
            return scalar(np.nan)
        with np.errstate(all="ignore"):
            return numeric.number(expression, self.__getitem__)


def rounded(values: Any, digits: int) -> Column:
    return np.array([float(f"{value:.{digits}g}") for value in np.ravel(values)])


def _rounded_fast(values: Column, digits: int) -> Column:
    with np.errstate(all="ignore"):
        power = digits - 1 - np.floor(np.log10(np.where(values == 0, 1, abs(values))))
        up, down = 10.0 ** np.maximum(power, 0), 10.0 ** np.maximum(-power, 0)
        found: Column = np.round(values * up / down) * down / up
    return found


class Search:
    """`names` are the free symbols of some expressions, and of the facts that bear on them."""

    def __init__(self, domain: Domain, expressions: Sequence[Any]) -> None:
        self.domain = domain = domain.about(*expressions)
        self.expressions = expressions
        self.names = domain.free(*expressions, *domain.facts)
        defined = sorted(domain.reach(*expressions, *domain.facts) & domain.definitions.keys())
        whole = [*expressions, *domain.facts, *(domain.definitions[name] for name in defined)]
        self._parts = [body for part in whole for body in with_bodies(part)]
        self._random = np.random.default_rng(SEED)

    def values(self, expression: Any, columns: Columns) -> Column:
        size = max((np.size(column) for column in columns.values()), default=1)
        return np.broadcast_to(_Values(columns, self.domain).of(expression), size)

    def _broken(self, columns: Columns) -> Column:
        """How many facts and ranges each row is known to break."""
        values, size = _Values(columns, self.domain), max(map(np.size, columns.values()), default=1)
        count = np.zeros(size)
        for fact in self.domain.facts:
            if not is_calculus(self.domain.written_out(fact)):
                with np.errstate(all="ignore"):
                    count += ~numeric.verdict(fact, values.__getitem__)[0]
        for name in self.names:
            count += ~self.domain.ranges[name].allows(columns[name])
        return count

    @cached_property
    def _anchors(self) -> Column:
        """The numbers that the statement itself holds."""
        found = {abs(float(n)) for part in self._parts for n in part.atoms(sympy.Rational)}
        sizes = np.array(sorted({*found, 1.0, 2.0} - {0.0}))
        return np.concatenate([sizes, sizes, 1 / sizes, sizes * 1.01, sizes * 0.99, sizes * 3])

    def _drawn(self, own: Range) -> Column:
        random, kind = self._random, self._random.random(_ROWS)
        plain = np.exp(random.uniform(np.log(0.1), np.log(80), _ROWS))
        far = 10 ** (random.uniform(-1, 1, _ROWS) * np.where(kind < 0.25, 9, 4))
        values = np.where(kind < 0.55, _rounded_fast(far, 3), random.choice(self._anchors, _ROWS))
        is_plain = (kind > 0.75) | (np.arange(_ROWS) < _PLAIN)
        values = np.where(is_plain, _rounded_fast(plain, 3), values)
        values *= random.choice([-1, 1], _ROWS) if own.low < 0 else 1
        if np.isfinite(own.high - own.low):
            spare = _rounded_fast(random.uniform(own.low, own.high, _ROWS), 4)
            values = np.where(random.random(_ROWS) < 0.5, values, spare)
        else:
            spare = own.low + abs(values) if np.isfinite(own.low) else own.high - abs(values)
        values = np.where(own._replace(whole=False).allows(values), values, spare)
        ends = [end for end in (own.low, own.high, 0) if own.allows(scalar(end))] or [np.nan]
        at_end = ((random.random(_ROWS) < 0.05) | _CORNERS) & ~is_plain & np.isfinite(ends[0])
        values = np.where(at_end, random.choice(ends, _ROWS), values)
        return (
            np.clip(np.ceil(values - 0.5), max(own.low, own.positive), own.high)
            if own.whole
            else values
        )

    @cached_property
    def pool(self) -> Columns:
        """Random rows that meet the facts. Where those are tight, rows are bred to meet them."""
        columns = {name: self._drawn(self.domain.ranges[name]) for name in self.names}
        if not set(self.domain.limits).isdisjoint(self.domain.facts):
            for name, seeds in self.domain.seeds().items():
                if name in columns and np.ptp(seeds if seeds.size else 0) > 0:
                    columns[name][_ROWS // 2 :] = np.resize(seeds, _ROWS // 2)
        for _ in range(_GENERATIONS if columns else 0):
            broken = self._broken(columns)
            if (broken == 0).sum() >= _ROWS // 30:
                break
            parents = self._random.choice(np.flatnonzero(broken == broken.min()), _ROWS)
            for name, column in columns.items():
                how, nudge = self._random.random(_ROWS), self._random.normal(1, 0.05, _ROWS)
                own = self.domain.ranges[name]
                near = column[parents] if own.whole else _rounded_fast(column[parents] * nudge, 4)
                kept = np.where(how < 0.5, near, column[parents])
                columns[name] = np.where(how < 0.25, self._drawn(own), kept)
        return self._kept(columns)

    def _kept(self, columns: Columns) -> Columns:
        rows = self._broken(columns) == 0
        return {name: column[rows] for name, column in columns.items()}

    def spots(self, columns: Columns, rows: Any = slice(None)) -> list[Spot]:
        if not self.names:
            return [{}]
        found = zip(*(columns[name][rows].tolist() for name in self.names), strict=True)
        return [dict(zip(self.names, row, strict=True)) for row in dict.fromkeys(found)]

    @cached_property
    def edges(self) -> Columns:
        """Rows at and around each place where a part turns, jumps or loses its value."""
        found: list[Columns] = []
        every = dict.fromkeys(each for part in self._parts for each in breaks_in(part))
        known = {*self.names, *self.domain.definitions}
        turns = [each for each in every if known >= {s.name for s in each.free_symbols}]
        # A symbol is zero only at a value that the pool has already.
        turns = [turn for turn in turns if not (turn.is_Symbol and turn.name in self.names)]
        turns = [turn for turn in turns if not self.domain.is_positive(turn)][:_MOST_BREAKS]
        reach = {turn: self.domain.reach(turn) for turn in turns}
        for start in self.spots(self.pool, slice(2 if len(self.names) < 5 else 1)):
            for name in self.names:
                own = [turn for turn in turns if name in reach[turn]]
                places = np.unique([p for turn in own for p in self.dips(turn, start, name)])
                near = np.concatenate([np.outer(places, _NEAR).ravel(), _middles(places)])
                if self.domain.ranges[name].whole:
                    near = np.unique(np.add.outer(np.round(places), [0, -1, 1]))
                found.append({n: np.full(near.size, v) for n, v in start.items()} | {name: near})
        return self._joined(found)

    def lowest(self, expression: Any) -> Columns:
        """Rows bred to make an expression as small as the facts allow."""
        columns = {name: np.append(self.pool[name], self.edges[name]) for name in self.names}
        for size in np.geomspace(1, 1e-7, 3 * _GENERATIONS):
            best = np.argsort(self.values(expression, columns))[:10]
            parents, bred = self._random.choice(best, _PLAIN), {}
            for name, column in columns.items():
                own = self.domain.ranges[name]
                nudge = self._random.normal(0, size, _PLAIN) * self._random.choice(
                    [0, 1, 5], _PLAIN
                )
                moved = np.clip(
                    _rounded_fast(column[parents] * np.exp(nudge), 12), own.low, own.high
                )
                bred[name] = np.append(column[best], np.round(moved) if own.whole else moved)
            columns = self._kept(bred)
        return columns

    @property
    def ladder(self) -> Columns:
        """Rows in which one symbol goes through the powers of ten."""
        powers = 10.0 ** np.array([*range(-14, 15, 2), -60, -40, -20, 20, 40, 60])
        found = [
            {n: np.full(powers.size, v) for n, v in start.items()} | {name: sign * powers}
            for start in self.spots(self.pool, slice(1))
            for name in self.names
            for sign in (1, -1)
        ]
        return self._joined(found)

    @property
    def irrational_ends(self) -> Columns:
        """Rows in which one symbol is at an end of its range that is irrational, such as pi/2."""
        parts = [
            {other: np.array([value]) for other, value in (start | {name: end}).items()}
            for name in self.names
            for end in self.domain.ranges[name].irrational_ends
            for start in self.spots(self.pool, slice(2))
        ]
        return self._joined(parts)

    def _joined(self, parts: Sequence[Columns]) -> Columns:
        joined = {
            name: np.concatenate([[], *(each[name] for each in parts)]) for name in self.names
        }
        return self._kept(joined) if any(map(np.size, joined.values())) else joined

    def line(self, name: str) -> Column:
        """Values of a symbol from one end of its range to the other."""
        own = self.domain.ranges[name]
        even = np.linspace(max(own.low, -20), min(own.high, 20), 161)
        if np.isfinite(own.high - own.low):
            even = np.linspace(own.low, own.high, 161)
        places = np.concatenate([-_LINE, [0], _LINE, even, self._anchors, -self._anchors])
        return np.unique(places[(own.low <= places) & (places <= own.high)])

    def dips(
        self, expression: Any, start: Spot, name: str, most: int = _MOST_DIPS
    ) -> Iterator[float]:
        """Where an expression comes nearest to zero as one symbol changes."""

        def size(places: Column) -> Column:
            columns = {n: scalar(value) for n, value in start.items()} | {name: places.ravel()}
            found = abs(self.values(expression, columns)).reshape(places.shape)
            return np.where(np.isnan(found), np.inf, found)

        line = self.line(name)
        sizes = np.concatenate([[np.inf], size(line), [np.inf]])
        before, here, after = sizes[:-2], sizes[1:-1], sizes[2:]
        lowest = (
            (here <= before) & (here <= after) & (here < (1 - 1e-9) * np.maximum(before, after))
        )
        lowest[[0, -1]] &= here[[0, -1]] == 0
        at = np.flatnonzero(lowest)
        at = at[np.argsort(abs(np.log(abs(line[at]) + 0.3)))[:most]]
        low, high = line[np.maximum(at - 1, 0)], line[np.minimum(at + 1, len(line) - 1)]
        for _ in range(_ZOOMS if at.size else 0):
            grid = low[:, None] + (high - low)[:, None] * _ACROSS
            best, rows = size(grid).argmin(axis=1), np.arange(at.size)
            low, high = (grid[rows, np.clip(best + way, 0, _ACROSS.size - 1)] for way in (-1, 1))
        yield from np.where(here[at] == 0, line[at], rounded((low + high) / 2, 11)).tolist()


def _middles(places: Column) -> Column:
    return rounded((places[1:] + places[:-1]) / 2, 11)
