"""The values of one symbol that give a rating, found by search when all the others are given."""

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
from .subject import Subject, with_value
from .writing import DIGITS

_SMALLEST, _LARGEST = 1e-9, 1e12
_POINTS = 4000
_ROUNDS = 12  # each cuts a stretch into 16, which ends at the precision of a float
_MOST_STRETCHES = 500
_HIT, _NOISE = 1e-9, 1e-13


def lacking(subject: Subject, name: str) -> list[str]:
    """The symbols that need a value before this one can be found as a number."""
    lines, needed = subject.program.lines, {RATING}
    for step in reversed(list(lines)):
        if step in needed and step != name:
            needed |= names_of(lines[step].expression)
    needed -= {name, *subject.fixed}
    found = [each for each, v in subject.variables.items() if each in needed and not v.optional]
    return [RATING, *found] if subject.rating is None else found


class Search:
    """`known` are roots from closed forms, which are tried along with a grid over the range."""

    def __init__(self, subject: Subject, name: str, ends: Range, known: list[float]) -> None:
        self.subject, self.name, self.ends = subject, name, ends
        self.unit = subject.program.variable(name).unit
        self._given = trace_of(subject.program, {n: scalar(v) for n, v in subject.fixed.items()})
        sizes = np.geomspace(_SMALLEST, _LARGEST, _POINTS)
        low, high = max(ends.low, -_LARGEST), min(ends.high, _LARGEST)
        even = np.linspace(low, high, _POINTS)
        points = np.unique([*sizes, *-sizes, *even, *range(1000), *known])
        points = points[(points >= ends.low) & (points <= ends.high)]
        self.points = points[points > 0] if ends.positive else points
        self.ratings = self._ratings(self.points)
        for _ in range(_ROUNDS):
            self._refine()

    def _run(self, values: Column) -> Trace:
        return with_value(self._given, self.name, values)

    def _ratings(self, values: Column) -> Column:
        ratings = np.broadcast_to(self._run(values)[RATING], values.shape)
        return np.where(np.isfinite(ratings), ratings, np.nan)

    @property
    def _excess(self) -> Column:
        return self.ratings / (self.subject.rating or np.nan) - 1

    def _refine(self) -> None:
        """Add points where the excess changes sign, ceases to have a value, or is least."""
        sign, size = np.nan_to_num(np.sign(self._excess), nan=2), abs(self._excess)
        wanted = (sign[:-1] != sign[1:]) & ~(np.maximum(size[:-1], size[1:]) < _NOISE)
        sides = np.stack([size[:-2], size[2:]])
        dips = (size[1:-1] <= sides.min(axis=0)) & (size[1:-1] < sides.max(axis=0) - _NOISE)
        wanted[:-1] |= dips
        wanted[1:] |= dips
        at = np.flatnonzero(wanted)
        at = at[np.argsort(np.fmin(size[at], size[at + 1]))[:_MOST_STRETCHES]]
        fresh = np.linspace(self.points[at], self.points[at + 1], 17)[1:-1].ravel()
        if fresh.size:
            self.points, order = np.unique([*self.points, *fresh], return_index=True)
            self.ratings = np.concatenate([self.ratings, self._ratings(fresh)])[order]

    def statements(self) -> list[Statement]:
        """Each root, those inside the limits first. Raises `InputError` if there is none."""
        size, found = abs(self._excess), []
        hits = np.flatnonzero(size < _HIT)
        if not hits.size:
            raise InputError(self._why_none())
        for run in np.split(hits, np.flatnonzero(np.diff(hits) > 1) + 1):
            level = self.points[run[size[run] < _NOISE]]
            is_stretch = level.size and np.ptp(level) > 1e-4 * max(1, abs(level[0]))
            value = float(level[0] if is_stretch else self.points[run[np.argmin(size[run])]])
            remarks = [*self._outside(value)]
            is_outside = bool(remarks)
            if is_stretch:
                is_endless = level[-1] == self.points[-1] and np.isinf(self.ends.high)
                end = "above it" if is_endless else f"up to {format_number(level[-1], DIGITS)}"
                remarks.insert(0, f"or any value {end}")
            text = self._text(value)
            if self.ends.whole and not float(text).is_integer():
                remarks.append(self._whole_neighbours(value))
            statement = Statement(
                self.name, text, self.unit, "; ".join(remarks), sympy.Float(value)
            )
            found.append((is_outside, statement))
        return [statement for _, statement in sorted(found, key=lambda pair: pair[0])]

    def _text(self, value: float) -> str:
        """In enough digits to give the rating."""
        texts = [f"{value:.{digits}g}" for digits in range(DIGITS, 18)]
        excess = self._ratings(np.array(texts, dtype=float)) / (self.subject.rating or np.nan) - 1
        return texts[int(np.argmax(abs(excess) < 1e-4))]

    def _outside(self, value: float) -> Iterator[str]:
        run = self._run(scalar(value))
        for rule in self.subject.program.limits:
            if run.verdict(rule)[1].any():
                yield f"outside the limit {rule.limit.id}: {rule.limit.rule}"

    def undecided_limits(self, statements: list[Statement]) -> list[str]:
        run = self._run(np.array([float(each.expression) for each in statements]))
        limits = self.subject.program.limits
        ids = [rule.limit.id for rule in limits if not np.logical_or(*run.verdict(rule)).all()]
        return [f"limits that these values do not settle: {join_words(ids)}"] if ids else []

    def _load(self, rating: float) -> str:
        return f"{format_number(rating, DIGITS)} {self.subject.unit}"

    def _whole_neighbours(self, value: float) -> str:
        whole = np.array([np.floor(value), np.ceil(value)])
        pairs = zip(whole, self._ratings(whole), strict=True)
        gives = [f"{count:.0f} gives {self._load(load)}" for count, load in pairs if load > 0]
        return f"not whole: {join_words(gives)}" if gives else "not whole"

    @property
    def span(self) -> str:
        low, high = (format_number(float(end)) for end in self.points[[0, -1]])
        return f"from {low} to {high} {self.unit}".rstrip()

    def _why_none(self) -> str:
        wanted = self._load(self.subject.rating or np.nan)
        start = f"no {self.name} {self.span} gives a rating of {wanted}"
        if np.isnan(self.ratings).all():
            return f"{start}, as the method has no value there; check the other values"
        nearest = np.nanargmin(abs(self._excess))
        place = f"{self.name} = {format_number(self.points[nearest], DIGITS)}"
        return f"{start}; the nearest is {self._load(self.ratings[nearest])}, at {place}"
