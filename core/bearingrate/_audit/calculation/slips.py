"""Cells that are most likely mistyped, and lists that are off as a whole."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from bearingrate._kernel.engine.batch import Batch, batches_by_type
from bearingrate._kernel.engine.column import scalar
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.bore_codes import coded_bores
from bearingrate._kernel.model.finding import Finding, either_way
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._run.setup import Setup

from .blame import SIZES, Blame, blames, scaled
from .causes import likely
from .relations import VERY_FAR, Relation, relations_for
from .series import Level, levels_of

BREAKS_SERIES, WHOLE_LIST = "breaks-series", "whole-list"
_RATINGS = ("rating", "static_rating")
_DIAMETERS = ("bore", "outside_diameter")
_INCH, _MENDED = units.factor("in", "mm"), math.log(1.6)
_KEEP_THE_CODE = 0.7  # of a list's rows, for their designations to count


def _stated(bearing: Bearing, field: str) -> Quantity:
    value = bearing.rating.load if field == "rating" and bearing.rating else getattr(bearing, field)
    return value if isinstance(value, Quantity) else Quantity(value)


def _coded(bearing: Bearing, bore: float, outside: float) -> float:
    """A name says nothing if it has two readings or an impossible one, or numbers a drawing."""
    found = coded_bores(bearing.id) if bore == bore else frozenset()
    if round(bore, 1) in found:
        return bore
    if len(found) != 1 or min(found) >= outside or re.search(r"\d{6}", bearing.id):
        return math.nan
    return min(found)


def _with_codes(batch: Batch) -> Batch:
    """With the bore that each designation gives, if the list keeps to that code."""
    bores, outsides = (np.broadcast_to(batch.column(n), batch.size) for n in _DIAMETERS)
    coded = np.array(list(map(_coded, batch.bearings, bores.tolist(), outsides.tolist())))
    known = ~np.isnan(coded)
    if known.sum() < 3 or np.isclose(coded, bores, rtol=0.01)[known].mean() < _KEEP_THE_CODE:
        return batch
    given = {**batch.given, "coded_bore": coded}
    return Batch(batch.type, batch.size, given, batch.bearings, batch.claims)


def _lists(bearings: Sequence[Bearing]) -> Iterator[Batch]:
    groups: dict[object, list[Bearing]] = {}
    for b in bearings:
        basis = b.rating.basis if b.rating and not b.rating.basis.revolutions else None
        groups.setdefault((b.maker, b.rows, b.arrangement, basis), []).append(b)
    return (_with_codes(batch) for group in groups.values() for _, batch in batches_by_type(group))


def _of_cell(batch: Batch, blame: Blame, level: Level) -> Finding:
    bearing = batch.bearings[blame.row]
    fields = [name for name in blame.fields if getattr(bearing, name) is not None]
    given, (first, *others) = _stated(bearing, fields[0]), fields
    expected = float(f"{given.value * blame.factor:.3g}")
    shown = f"{format_number(expected, 3 if either_way(blame.factor) < 1.5 else 2)} {given.unit}"
    message = f"The {first} is {given.rounded(6)}, where about {shown.rstrip()} is expected"
    if others:
        message += f", and the {join_words(others)} {'are' if others[1:] else 'is'} off alike"
    why = blame.worst.message[0].lower() + blame.worst.message[1:]
    outside = level.outside[blame.row]
    message += f": {why}{'' if outside else ', as the rest of its series has them'}."
    in_series = level.has_series and first in _RATINGS
    return Finding(
        bearing.id,
        BREAKS_SERIES if in_series or not outside else blame.worst.id,
        "error" if max(either_way(blame.factor), blame.off_by) > VERY_FAR else "warning",
        message + likely(first, 1 / blame.factor, None if others else given.value),
        blame.factor,
        first,
        expected,
        given.unit,
    )


def _of_list(batch: Batch, off: Sequence[tuple[Relation, Level]], alone: bool) -> Finding:
    """One finding. A relation that reads a field which is blamed already says nothing new."""
    by_field: dict[str, float] = {}
    for relation, level in off:
        if by_field.keys().isdisjoint(relation.fields):
            by_field[relation.fields[0]] = math.exp(level.offset)
    for factor in (_INCH, 1 / _INCH):
        mended = scaled(batch, SIZES, scalar(factor))
        if all(np.mean(abs(r.read(mended).ratio) < _MENDED) > 0.5 for r, _ in off):
            by_field = {name: 1 / factor for name in SIZES if batch.stated(name).any()}
    (field, ratio), *others = by_field.items()

    def times(ratio: float) -> str:
        size, way = either_way(ratio), "high" if ratio > 1 else "low"
        return f"about {format_number(size, 1 if 3 < size < 10 else 2)} times too {way}"

    first, why = batch.bearings[0], off[0][0].message
    more = "".join(f", and the {name} {times(each)}" for name, each in others)
    message = (
        f"Throughout these {batch.size:,} rows the {field} is {times(ratio)}{more}: "
        f"{why[0].lower()}{why[1:]}.{likely(field, ratio)} "
        "Check the list's columns, units, type and basis."
    )
    name = "all" if alone else " ".join(filter(None, ("all", first.maker, first.type)))
    return Finding(name, WHOLE_LIST, "error", message, ratio, field)


class Slips:
    """The `findings`; the rows that are `blamed` by one of their own, and those of `off_lists`.

    `tested` are the rows whose rating could be held against anything.
    """

    def __init__(self, bearings: Sequence[Bearing], setup: Setup) -> None:
        self.findings: list[Finding] = []
        self.off_lists: set[str] = set()
        self.tested: set[str] = set()
        self._behind_ratings: set[str] = set()
        for batch in _lists(bearings):
            self._add(batch, setup, alone=batch.size == len(bearings))
        self.blamed = {f.bearing: f for f in self.findings if f.rule != WHOLE_LIST}

    @property
    def in_error(self) -> set[str]:
        return self.off_lists | {n for n, found in self.blamed.items() if found.severity == "error"}

    @property
    def explained(self) -> set[str]:
        """The rows whose slip accounts for odd ratings. One in a mass or a factor does not."""
        return self.off_lists | {
            n for n, f in self.blamed.items() if f.field in self._behind_ratings
        }

    def _add(self, batch: Batch, setup: Setup, alone: bool) -> None:
        read = ((r, r.read(batch)) for r in relations_for(batch.type, setup))
        known = [(r, reading) for r, reading in read if np.isfinite(reading.ratio).any()]
        if not known:
            return
        for relation, reading in known:
            if relation.fields[0] in _RATINGS:
                self._behind_ratings.update(relation.fields)
            if "rating" in relation.fields:
                self.tested.update(
                    b.id for b in compress(batch.bearings, np.isfinite(reading.ratio))
                )
        levels = levels_of(batch, [reading for _, reading in known])
        tests = [(r, level) for (r, _), level in zip(known, levels, strict=True)]
        if off := [test for test in tests if test[1].offset]:
            self.findings.append(_of_list(batch, off, alone))
            self.off_lists.update(bearing.id for bearing in batch.bearings)
        by_relation = dict(tests)
        for blame in blames(batch, tests):
            # A row that agrees with itself, and is not far off, is of another design.
            if len(blame.fields) == 1 or either_way(blame.factor) > VERY_FAR:
                self.findings.append(_of_cell(batch, blame, by_relation[blame.worst]))
