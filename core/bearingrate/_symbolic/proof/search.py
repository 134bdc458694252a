"""Find points of a domain at which to test a statement: all over it, and where formulas break.

The search works in floats, on many rows at once. A row is a point: one value for each free symbol.
The witness then evaluates a few of these rows in many digits. Random numbers are seeded, so a
verdict is the same in every run.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy

from bearingrate._kernel.engine import numeric
from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.rules.binding import bindings_in, with_bodies
from bearingrate._kernel.rules.sympy_types import Expr

from .breaks import breaks_in
from .domain import Domain, Range

SEED = 1937
_ROWS = 1500
_PLAIN_ROWS = 300  # the first rows have plain values, which read well in a message
_CORNERS = np.arange(_ROWS) % 5 == 0  # rows in which most symbols are at an end of their range
_GENERATIONS = 20
_CHILDREN = 300  # in each generation of a search for a least value
_MAGNITUDES = np.concatenate(
    [10.0 ** np.arange(-30, -9), np.geomspace(1e-9, 1e12, 421), 10.0 ** np.arange(13, 31)]
)
_ZOOMS = 11
_ZOOM_GRID = np.linspace(0, 1, 33)
_NEARBY_FACTORS = np.array([1, 1 - 1e-7, 1 + 1e-7, 1 - 1e-3, 1 + 1e-3])
_MOST_BREAKS = 24
_MOST_MINIMA = 6  # of each break, along each symbol

Columns = dict[str, Column]
Coordinates = dict[str, float]
"""One row: the value of each free symbol, by name."""


@lru_cache(maxsize=4096)
def has_calculus(expression: Expr) -> bool:
    """Return whether it contains an integral, a limit, a derivative or an infinite sum.

    Only the precise evaluator can compute these, and slowly. An infinite sum is recognised by an
    infinity beside any sum or root. One that is inside another's body is not found.
    """
    calls = (call for part in with_bodies(expression) for call in bindings_in(part))
    if any(call.function.name in ("integral", "limit", "derivative") for call in calls):
        return True
    return bool(bindings_in(expression) and expression.has(sympy.oo))


@lru_cache(maxsize=4096)
def _needs_many_digits(expression: Expr) -> bool:
    """Return whether it is left to the precise evaluator: it has calculus or a `sympy.Float`."""
    return has_calculus(expression) or bool(expression.has(sympy.Float))


class _LazyColumns(dict[str, Column]):
    """Columns by name. That of a defined symbol is computed when it is first asked for."""

    def __init__(self, columns: Columns, domain: Domain) -> None:
        super().__init__(columns)
        self.domain = domain

    def __missing__(self, name: str) -> Column:
        return self.setdefault(name, self.evaluate(self.domain.definitions[name]))

    def evaluate(self, expression: Expr) -> Column:
        """Return the values of an expression, or NaN if it cannot be evaluated in floats."""
        if _needs_many_digits(expression):
            return scalar(np.nan)
        with np.errstate(all="ignore"):
            return numeric.value_of_expression(expression, self.__getitem__)


def _rounded(values: Column, digits: int) -> Column:
    """Return the floats nearest to the values' decimals of so many significant digits."""
    return np.array([float(f"{value:.{digits}g}") for value in np.ravel(values)])


def _rounded_fast(values: Column, digits: int) -> Column:
    """Return what `_rounded` does, but quickly, and not always to the last bit."""
    with np.errstate(all="ignore"):
        power = digits - 1 - np.floor(np.log10(np.where(values == 0, 1, abs(values))))
        up, down = 10.0 ** np.maximum(power, 0), 10.0 ** np.maximum(-power, 0)
        rounded: Column = np.round(values * up / down) * down / up
    return rounded


def _midpoints(places: Column) -> Column:
    return _rounded((places[1:] + places[:-1]) / 2, 11)


def _varying(start: Coordinates, name: str, values: Column) -> Columns:
    """Return rows that are all like `start`, except that one symbol goes through these values."""
    return {other: np.full(values.size, value) for other, value in start.items()} | {name: values}


def plainest_first(places: Column) -> Any:
    """Return the indexes that sort places with the plainest first: those of a size near 1.

    The 0.3 gives zero a finite place in the order, and so moves the best size to 0.7.
    """
    return np.argsort(abs(np.log(abs(places) + 0.3)))


class PointSearch:
    """Several sets of rows inside a domain, chosen to test some expressions.

    `names` are the free symbols of the expressions, and of the facts that matter to them.
    """

    def __init__(self, domain: Domain, expressions: Sequence[Expr]) -> None:
        self.domain = domain = domain.relevant_to(*expressions)
        written = [*expressions, *domain.facts]
        self.names = domain.free_names(*written)
        defined = sorted(domain.dependencies(*written) & domain.definitions.keys())
        written += [domain.definitions[name] for name in defined]
        self._parts = [body for part in written for body in with_bodies(part)]
        self._random = np.random.default_rng(SEED)

    def evaluate(self, expression: Expr, columns: Columns) -> Column:
        """Return the value of an expression in each row, in floats."""
        size = max((np.size(column) for column in columns.values()), default=1)
        return np.broadcast_to(_LazyColumns(columns, self.domain).evaluate(expression), size)

    def coordinates(self, columns: Columns, rows: Any = slice(None)) -> list[Coordinates]:
        """Return the chosen rows one by one, without repeats."""
        if not self.names:
            return [{}]
        chosen = zip(*(columns[name][rows].tolist() for name in self.names), strict=True)
        return [dict(zip(self.names, row, strict=True)) for row in dict.fromkeys(chosen)]

    def _violations(self, columns: Columns) -> Column:
        """Return how many facts and ranges each row is not seen to meet.

        A fact with calculus in it is not counted, since floats cannot evaluate it.
        """
        values = _LazyColumns(columns, self.domain)
        count = np.zeros(max(map(np.size, columns.values()), default=1))
        for fact in self.domain.facts:
            if not has_calculus(self.domain.written_out(fact)):
                with np.errstate(all="ignore"):
                    holds, _fails = numeric.verdict(fact, values.__getitem__)
                    count += ~holds
        for name in self.names:
            count += ~self.domain.ranges[name].allows(columns[name])
        return count

    def _inside_domain(self, columns: Columns) -> Columns:
        """Return the rows that meet all facts and ranges."""
        rows = self._violations(columns) == 0
        return {name: column[rows] for name, column in columns.items()}

    def _joined_inside_domain(self, parts: Sequence[Columns]) -> Columns:
        """Return the rows of all parts that meet all facts and ranges."""
        joined = {
            name: np.concatenate([[], *(part[name] for part in parts)]) for name in self.names
        }
        return self._inside_domain(joined) if any(map(np.size, joined.values())) else joined

    @cached_property
    def _special_numbers(self) -> Column:
        """Values that are worth trying: the constants, their inverses, and some near them.

        The constants are 1, 2 and the absolute values of the numbers in the expressions, the facts
        and the definitions.
        """
        constants = {abs(float(n)) for part in self._parts for n in part.atoms(sympy.Rational)}
        sizes = np.array(sorted({*constants, 1.0, 2.0} - {0.0}))
        return np.concatenate([sizes, sizes, 1 / sizes, sizes * 1.01, sizes * 0.99, sizes * 3])

    def _random_sizes(self) -> tuple[Column, Any]:
        """Return positive values that are plain, extreme or special, and which rows are plain."""
        random = self._random
        kind = random.random(_ROWS)
        plain = np.exp(random.uniform(np.log(0.1), np.log(80), _ROWS))
        extreme = 10 ** (random.uniform(-1, 1, _ROWS) * np.where(kind < 0.25, 9, 4))
        special = random.choice(self._special_numbers, _ROWS)
        sizes = np.where(kind < 0.55, _rounded_fast(extreme, 3), special)
        is_plain = (kind > 0.75) | (np.arange(_ROWS) < _PLAIN_ROWS)
        return np.where(is_plain, _rounded_fast(plain, 3), sizes), is_plain

    def _random_column(self, allowed: Range) -> Column:
        """Return random values in a range, some of which are at its ends or at zero."""
        random, low, high = self._random, allowed.low, allowed.high
        values, is_plain = self._random_sizes()
        if low < 0:
            values *= random.choice([-1, 1], _ROWS)
        if np.isfinite(high - low):
            fallback = _rounded_fast(random.uniform(low, high, _ROWS), 4)
            values = np.where(random.random(_ROWS) < 0.5, values, fallback)
        else:
            fallback = low + abs(values) if np.isfinite(low) else high - abs(values)
        values = np.where(allowed._replace(whole=False).allows(values), values, fallback)
        ends = [end for end in (low, high, 0) if allowed.allows(scalar(end))] or [np.nan]
        at_end = ((random.random(_ROWS) < 0.05) | _CORNERS) & ~is_plain & np.isfinite(ends[0])
        values = np.where(at_end, random.choice(ends, _ROWS), values)
        if allowed.whole:
            least = max(low, 1) if allowed.positive else low
            values = np.clip(np.ceil(values - 0.5), least, high)
        return values

    @cached_property
    def random_rows(self) -> Columns:
        """Random rows that meet the facts.

        If few do, new rows are made from those that break the fewest, for some generations.
        """
        columns = {name: self._random_column(self.domain.ranges[name]) for name in self.names}
        if not columns:
            return columns
        if not set(self.domain.limits).isdisjoint(self.domain.facts):
            # The formula's limits apply, so half the rows come from bearings that are inside them.
            for name, sampled in self.domain.seeds().items():
                if name in columns and sampled.size and np.ptp(sampled) > 0:
                    columns[name][_ROWS // 2 :] = np.resize(sampled, _ROWS // 2)
        for _ in range(_GENERATIONS):
            violations = self._violations(columns)
            if (violations == 0).sum() >= _ROWS // 30:
                break
            parents = self._random.choice(np.flatnonzero(violations == violations.min()), _ROWS)
            for name, column in columns.items():
                columns[name] = self._mutated(column[parents], self.domain.ranges[name])
        return self._inside_domain(columns)

    def _mutated(self, values: Column, allowed: Range) -> Column:
        """Return the values with a quarter drawn anew, and a quarter moved a little."""
        chance, factor = self._random.random(_ROWS), self._random.normal(1, 0.05, _ROWS)
        moved = values if allowed.whole else _rounded_fast(values * factor, 4)
        inherited = np.where(chance < 0.5, moved, values)
        return np.where(chance < 0.25, self._random_column(allowed), inherited)

    def _breaks(self) -> list[Expr]:
        """Return the first `_MOST_BREAKS` breaks that are worth a search for their zeros."""
        known = {*self.names, *self.domain.definitions}
        breaks = []
        for break_ in dict.fromkeys(b for part in self._parts for b in breaks_in(part)):
            if not known >= {symbol.name for symbol in break_.free_symbols}:
                continue  # it contains the variable of a sum or a root
            if break_.is_Symbol and break_.name in self.names:
                continue  # the random rows have its zero already
            if not self.domain.is_positive(break_):
                breaks.append(break_)
        return breaks[:_MOST_BREAKS]

    @cached_property
    def rows_at_breaks(self) -> Columns:
        """Rows at, around and between the places where a part bends, jumps or loses its value."""
        parts: list[Columns] = []
        dependencies = {break_: self.domain.dependencies(break_) for break_ in self._breaks()}
        start_count = 2 if len(self.names) < 5 else 1
        for start in self.coordinates(self.random_rows, slice(start_count)):
            for name in self.names:
                breaks = [break_ for break_, names in dependencies.items() if name in names]
                places = np.unique([x for b in breaks for x in self._near_zeros(b, start, name)])
                if self.domain.ranges[name].whole:
                    values = np.unique(np.add.outer(np.round(places), [0, -1, 1]))
                else:
                    nearby = np.outer(places, _NEARBY_FACTORS).ravel()
                    values = np.concatenate([nearby, _midpoints(places)])
                parts.append(_varying(start, name, values))
        return self._joined_inside_domain(parts)

    def rows_minimising(self, expression: Expr) -> Columns:
        """Return rows in which an expression is as small as the facts allow.

        Each generation keeps the ten best rows, and moves copies of them by ever smaller steps.
        """
        random = self._random
        columns = {
            name: np.append(self.random_rows[name], self.rows_at_breaks[name])
            for name in self.names
        }
        for step_size in np.geomspace(1, 1e-7, 3 * _GENERATIONS):
            best = np.argsort(self.evaluate(expression, columns))[:10]
            parents, children = random.choice(best, _CHILDREN), {}
            for name, column in columns.items():
                allowed = self.domain.ranges[name]
                step = random.normal(0, step_size, _CHILDREN) * random.choice([0, 1, 5], _CHILDREN)
                moved = _rounded_fast(column[parents] * np.exp(step), 12)
                moved = np.clip(moved, allowed.low, allowed.high)
                children[name] = np.append(
                    column[best], np.round(moved) if allowed.whole else moved
                )
            columns = self._inside_domain(children)
        return columns

    @property
    def rows_at_powers_of_ten(self) -> Columns:
        """Rows in which one symbol goes through the powers of ten."""
        powers = 10.0 ** np.array([*range(-14, 15, 2), -60, -40, -20, 20, 40, 60])
        parts = [
            _varying(start, name, sign * powers)
            for start in self.coordinates(self.random_rows, slice(1))
            for name in self.names
            for sign in (1, -1)
        ]
        return self._joined_inside_domain(parts)

    @property
    def rows_at_irrational_ends(self) -> Columns:
        """Rows in which one symbol is at an end of its range that is irrational, such as pi/2."""
        parts = [
            _varying(start, name, np.array([end]))
            for name in self.names
            for end in self.domain.ranges[name].irrational_ends
            for start in self.coordinates(self.random_rows, slice(2))
        ]
        return self._joined_inside_domain(parts)

    def grid(self, name: str) -> Column:
        """Return sorted values of a symbol from one end of its range to the other."""
        low, high = self.domain.ranges[name].low, self.domain.ranges[name].high
        if np.isfinite(high - low):
            even = np.linspace(low, high, 161)
        else:
            even = np.linspace(max(low, -20), min(high, 20), 161)
        special = self._special_numbers
        places = np.concatenate([-_MAGNITUDES, [0], _MAGNITUDES, even, special, -special])
        return np.unique(places[(low <= places) & (places <= high)])

    def _near_zeros(self, expression: Expr, start: Coordinates, name: str) -> Iterator[float]:
        """Yield the values of one symbol at which an expression comes nearest to zero.

        The other symbols stay at `start`. Up to `_MOST_MINIMA` local minima on the grid are zoomed
        in on, so a zero is found even where the sign does not change.
        """

        def size_at(places: Column) -> Column:
            columns = {other: scalar(x) for other, x in start.items()} | {name: places.ravel()}
            sizes = abs(self.evaluate(expression, columns)).reshape(places.shape)
            return np.where(np.isnan(sizes), np.inf, sizes)

        grid = self.grid(name)
        padded = np.concatenate([[np.inf], size_at(grid), [np.inf]])
        before, here, after = padded[:-2], padded[1:-1], padded[2:]
        is_minimum = (here <= before) & (here <= after)
        is_minimum &= here < (1 - 1e-9) * np.maximum(before, after)  # not on a level stretch
        is_minimum[[0, -1]] &= here[[0, -1]] == 0
        minima = np.flatnonzero(is_minimum)
        minima = minima[plainest_first(grid[minima])[:_MOST_MINIMA]]
        if not minima.size:
            return
        low, high = grid[np.maximum(minima - 1, 0)], grid[np.minimum(minima + 1, len(grid) - 1)]
        rows, last = np.arange(minima.size), _ZOOM_GRID.size - 1
        for _ in range(_ZOOMS):
            finer = low[:, None] + (high - low)[:, None] * _ZOOM_GRID
            best = size_at(finer).argmin(axis=1)
            low, high = (finer[rows, np.clip(best + way, 0, last)] for way in (-1, 1))
        zoomed = _rounded((low + high) / 2, 11)
        yield from np.where(here[minima] == 0, grid[minima], zoomed).tolist()
