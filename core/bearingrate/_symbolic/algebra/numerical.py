"""Finds by search the values of one symbol that give a rating, when all the others are given.

`solve.py` calls it. The rating is evaluated on a wide grid, which is then made finer wherever a
root may lie. It needs no closed form, and finds several roots if there are several.
"""

from collections.abc import Iterator

import numpy as np
import sympy

from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.engine.evaluation import trace_of
from bearingrate._kernel.engine.trace import Trace
from bearingrate._kernel.quantities.errors import InputError, join_words
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.algebra import names_of
from bearingrate._kernel.rules.method import RATING
from bearingrate._symbolic.proof.domain import Range

from .answer import Statement
from .subject import MethodCase, with_value
from .writing import DIGITS

_SMALLEST, _LARGEST = 1e-9, 1e12  # the sizes that are searched
_GRID_POINTS = 4000
_REFINEMENTS = 12  # each cuts an interval into 16, which ends at the precision of a float
_MOST_INTERVALS = 500  # one refinement cuts at most this many, those with the smallest error
_ROOT_TOLERANCE = 1e-9  # the relative error of the rating, within which a point is a root
_NOISE = 1e-13  # a relative error that is only the rounding of floats


def missing_symbols(case: MethodCase, name: str) -> list[str]:
    """Return the symbols that need a value before `name` can be found as a number."""
    needed = {RATING}
    for step, line in reversed(list(case.program.lines.items())):
        if step in needed and step != name:
            needed |= names_of(line.expression)
    needed -= {name, *case.fixed}
    missing = [
        symbol
        for symbol, variable in case.variables.items()
        if symbol in needed and not variable.optional
    ]
    return [RATING, *missing] if case.rating is None else missing


class RootSearch:
    """A search for the values of `name` that give the case's rating. Making one runs it.

    `known_roots` come from closed forms, and are tried along with a grid over the allowed range.
    """

    def __init__(
        self, case: MethodCase, name: str, allowed: Range, known_roots: list[float]
    ) -> None:
        self.case = case
        self.name = name
        self.allowed = allowed
        self.unit = case.program.variable(name).unit
        self._target = case.rating or np.nan
        fixed = {symbol: scalar(value) for symbol, value in case.fixed.items()}
        self._fixed_trace = trace_of(case.program, fixed)

        sizes = np.geomspace(_SMALLEST, _LARGEST, _GRID_POINTS)
        low, high = max(allowed.low, -_LARGEST), min(allowed.high, _LARGEST)
        evenly_spaced = np.linspace(low, high, _GRID_POINTS)
        points = np.unique([*sizes, *-sizes, *evenly_spaced, *range(1000), *known_roots])
        points = points[(points >= allowed.low) & (points <= allowed.high)]
        self.points = points[points > 0] if allowed.positive else points  # in rising order
        self.ratings = self._ratings_at(self.points)
        for _ in range(_REFINEMENTS):
            self._refine()

    def _trace_at(self, values: Column) -> Trace:
        return with_value(self._fixed_trace, self.name, values)

    def _ratings_at(self, values: Column) -> Column:
        """Return the rating for each value of the symbol; NaN where it is not finite."""
        ratings = np.broadcast_to(self._trace_at(values)[RATING], values.shape)
        return np.where(np.isfinite(ratings), ratings, np.nan)

    @property
    def _errors(self) -> Column:
        """The relative error of the rating at each point."""
        return self.ratings / self._target - 1

    def _refine(self) -> None:
        """Add points where the error changes sign, becomes NaN, or has a local minimum in size."""
        sign = np.nan_to_num(np.sign(self._errors), nan=2)  # "no value" is a sign of its own
        error_size = abs(self._errors)
        is_noise = np.maximum(error_size[:-1], error_size[1:]) < _NOISE
        to_cut = (sign[:-1] != sign[1:]) & ~is_noise  # for each interval between two points
        inner, neighbours = error_size[1:-1], np.stack([error_size[:-2], error_size[2:]])
        is_minimum = (inner <= neighbours.min(axis=0)) & (inner < neighbours.max(axis=0) - _NOISE)
        to_cut[:-1] |= is_minimum
        to_cut[1:] |= is_minimum
        starts = np.flatnonzero(to_cut)
        starts = starts[
            np.argsort(np.fmin(error_size[starts], error_size[starts + 1]))[:_MOST_INTERVALS]
        ]
        new_points = np.linspace(self.points[starts], self.points[starts + 1], 17)[1:-1].ravel()
        if new_points.size:
            self.points, order = np.unique([*self.points, *new_points], return_index=True)
            self.ratings = np.concatenate([self.ratings, self._ratings_at(new_points)])[order]

    def statements(self) -> list[Statement]:
        """Return each root, those inside the limits first. Raise `InputError` if there is none."""
        error_size = abs(self._errors)
        hits = np.flatnonzero(error_size < _ROOT_TOLERANCE)
        if not hits.size:
            raise InputError(self._no_root_message())
        inside_limits, outside_limits = [], []
        # Neighbouring hits are one root, or an interval in which the rating is constant.
        for group in np.split(hits, np.flatnonzero(np.diff(hits) > 1) + 1):
            exact = self.points[group[error_size[group] < _NOISE]]
            remarks = []
            if exact.size and np.ptp(exact) > 1e-4 * max(1, abs(exact[0])):
                value = float(exact[0])
                is_endless = exact[-1] == self.points[-1] and np.isinf(self.allowed.high)
                end = "above it" if is_endless else f"up to {format_number(exact[-1], DIGITS)}"
                remarks.append(f"or any value {end}")
            else:
                value = float(self.points[group[np.argmin(error_size[group])]])
            broken_limits = list(self._broken_limits(value))
            remarks += broken_limits
            text = self._root_text(value)
            if self.allowed.whole and not float(text).is_integer():
                remarks.append(self._whole_neighbours_text(value))
            root = Statement(self.name, text, self.unit, "; ".join(remarks), sympy.Float(value))
            if broken_limits:
                outside_limits.append(root)
            else:
                inside_limits.append(root)
        return inside_limits + outside_limits

    def _root_text(self, value: float) -> str:
        """Return a root in `DIGITS` digits, or in more if those do not give the rating."""
        texts = [f"{value:.{digits}g}" for digits in range(DIGITS, 18)]
        errors = self._ratings_at(np.array(texts, dtype=float)) / self._target - 1
        first_good = int(np.argmax(abs(errors) < 1e-4))
        return texts[first_good]

    def _broken_limits(self, value: float) -> Iterator[str]:
        """Yield a remark for each limit that this value breaks."""
        trace = self._trace_at(scalar(value))
        for compiled in self.case.program.limits:
            _holds, fails = trace.verdict(compiled)
            if fails.any():
                yield f"outside the limit {compiled.limit.id}: {compiled.limit.rule}"

    def undecided_limit_notes(self, roots: list[Statement]) -> list[str]:
        """Return a note that names the limits which neither hold nor fail at a root, if any."""
        trace = self._trace_at(np.array([float(root.expression) for root in roots]))
        limits = self.case.program.limits
        ids = [
            compiled.limit.id
            for compiled in limits
            if not np.logical_or(*trace.verdict(compiled)).all()
        ]
        return [f"limits that these values do not settle: {join_words(ids)}"] if ids else []

    def _rating_text(self, rating: float) -> str:
        return f"{format_number(rating, DIGITS)} {self.case.unit}"

    def _whole_neighbours_text(self, value: float) -> str:
        """Return a remark on a count that is not whole, with the ratings of the nearest counts."""
        counts = np.array([np.floor(value), np.ceil(value)])
        options = [
            f"{count:.0f} gives {self._rating_text(rating)}"
            for count, rating in zip(counts, self._ratings_at(counts), strict=True)
            if rating > 0
        ]
        return f"not whole: {join_words(options)}" if options else "not whole"

    @property
    def range_text(self) -> str:
        """The range that was searched, as `from ... to ...`."""
        low, high = (format_number(float(end)) for end in self.points[[0, -1]])
        return f"from {low} to {high} {self.unit}".rstrip()

    def _no_root_message(self) -> str:
        """Return the message that there is no root, with the nearest rating that there is."""
        target = self._rating_text(self._target)
        start = f"no {self.name} {self.range_text} gives a rating of {target}"
        if np.isnan(self.ratings).all():
            return f"{start}, as the method has no value there; check the other values"
        nearest = np.nanargmin(abs(self._errors))
        place = f"{self.name} = {format_number(self.points[nearest], DIGITS)}"
        return f"{start}; the nearest is {self._rating_text(self.ratings[nearest])}, at {place}"
