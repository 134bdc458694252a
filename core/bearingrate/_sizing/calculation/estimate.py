"""Estimate the internal geometry of catalogue bearings: the size and count of their elements.

A life rule that finds the load on each element needs these, and catalogues do not give them. With
--estimate-geometry, a plugin's estimator infers them from the outer sizes and the ratings.
`_sizing/api` fills the bearings through `Estimates`, and `prepared` marks the lives that rest on an
estimate.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from bearingrate._kernel.engine.batch import Batch, batches_by_type
from bearingrate._kernel.engine.column import Column
from bearingrate._kernel.engine.trace import value_at
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.fields import BEARING_FIELDS
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._run.limits import ratings_on_iso_basis
from bearingrate._run.setup import Setup

INTERNAL_GEOMETRY = ("elements_per_row", "element_diameter", "roller_length")
_DIGITS = 4

# An estimator returns its fits, best first. Each fit has a column for each field that it gives.
Estimator = Callable[..., Sequence[Mapping[str, Any]]]


class GeometryEstimate(NamedTuple):
    """The internal geometry that was estimated for one bearing."""

    # The fields of the geometry that fits best.
    best: Mapping[str, Any]
    # The geometries that fit nearly as well.
    others: Sequence[Mapping[str, Any]]
    # The names of the fields that the estimator read.
    read: frozenset[str]

    @property
    def assumptions(self) -> tuple[str, str]:
        """The texts that explain the mark on an estimated life, and list the estimated fields."""
        return (
            "~ marks a life from an inside that is estimated from the sizes and ratings; its band "
            "covers the geometries that fit nearly as well, and not clearance, grooves or profile; "
            "a required rating is for this same inside",
            "estimated: " + join_words(f"{name} {value}" for name, value in self.best.items()),
        )


class _RecordedFields(dict[str, Column]):
    """A batch's columns, made when an estimator asks for them, so the keys are those it read.

    The column "rating" is for a million revolutions at L10.
    """

    def __init__(self, batch: Batch, setup: Setup) -> None:
        super().__init__()
        self._batch, self._setup = batch, setup

    def __missing__(self, name: str) -> Column:
        if name == "rating":
            column = np.ravel(ratings_on_iso_basis(self._batch, self._setup.terms))
        else:
            column = np.ravel(self._batch.column(name))
        self[name] = np.broadcast_to(column, self._batch.size)
        return self[name]


def _estimated_fields(fields: Mapping[str, Any], row: int, bearing: Bearing) -> dict[str, Any]:
    """Return one row of a fit, without the fields that the bearing already has."""
    values: dict[str, Any] = {}
    for name, column in fields.items():
        field, value = BEARING_FIELDS[name], value_at(np.asarray(column, dtype=float), row)
        if np.isfinite(value) and getattr(bearing, name) is None:
            value = float(f"{value:.{_DIGITS}g}")
            unit = field.kind.unit
            if field.whole:
                values[name] = round(value)
            elif unit:
                values[name] = Quantity(value, unit)
            else:
                values[name] = value
    return values


def _key(bearing: Bearing) -> tuple[Any, ...]:
    """Return the key under which the estimate for a filled bearing is kept."""
    return bearing.id, bearing.type, *(getattr(bearing, name) for name in INTERNAL_GEOMETRY)


class Estimates:
    """Fills in the geometry of bearings, and remembers each estimate. It is false if empty."""

    def __init__(self) -> None:
        self._by_bearing: dict[tuple[Any, ...], GeometryEstimate] = {}

    def __bool__(self) -> bool:
        return bool(self._by_bearing)

    def of(self, bearing: Bearing) -> GeometryEstimate | None:
        """Return the estimate with which a bearing was filled, or None."""
        return self._by_bearing.get(_key(bearing))

    def fill_geometry(
        self,
        estimators: Sequence[Estimator],
        setup: Setup,
        wanted: Callable[[str], bool],
        bearings: Sequence[Bearing],
    ) -> Sequence[Bearing]:
        """Return the bearings. Those of the `wanted` types get the fields that they lack.

        For each type, the first estimator that has an answer is used.
        """
        if not estimators:
            return bearings
        filled = list(bearings)
        for indices, batch in batches_by_type(bearings):
            if not wanted(batch.type):
                continue
            fields = _RecordedFields(batch, setup)
            answers = (
                ask(batch.size, bearing_type=batch.type, fields=fields) for ask in estimators
            )
            fits = next(filter(None, answers), ())
            if not fits:
                continue
            for row, index in enumerate(indices):
                best, *others = (_estimated_fields(fit, row, filled[index]) for fit in fits)
                if best:
                    filled[index] = evolve(filled[index], **best)
                    estimate = GeometryEstimate(best, others, read=frozenset(fields))
                    self._by_bearing[_key(filled[index])] = estimate
        return filled

    def fields_involved(self, batch: Batch) -> set[str]:
        """Return the fields of a batch that are estimated, and those that the estimates read."""
        if not self:
            return set()
        estimates = filter(None, map(self.of, batch.bearings))
        return {name for estimate in estimates for name in (*estimate.best, *estimate.read)}

    def others(self, batch: Batch) -> Iterator[Batch]:
        """Yield the same batch again with each of the geometries that fit nearly as well."""
        if not self:
            return
        estimates = [self.of(bearing) for bearing in batch.bearings]
        count = max((len(estimate.others) for estimate in estimates if estimate), default=0)
        for index in range(count):
            bearings = [
                evolve(bearing, **estimate.others[index]) if estimate else bearing
                for bearing, estimate in zip(batch.bearings, estimates, strict=True)
            ]
            yield Batch.of(bearings)
