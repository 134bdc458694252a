"""The inside of catalogue bearings, as a plugin infers it from their sizes and ratings."""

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

INSIDE = ("elements_per_row", "element_diameter", "roller_length")
_DIGITS = 4

Estimator = Callable[..., Sequence[Mapping[str, Any]]]


class GeometryEstimate(NamedTuple):
    """The fields of the `best` fit, and of `others` that fit nearly as well. It `read` these."""

    best: Mapping[str, Any]
    others: Sequence[Mapping[str, Any]]
    read: frozenset[str]

    @property
    def assumptions(self) -> tuple[str, str]:
        return (
            "~ marks a life from an inside that is estimated from the sizes and ratings; its band "
            "covers the geometries that fit nearly as well, and not clearance, grooves or profile; "
            "a required rating is for this same inside",
            "estimated: " + join_words(f"{name} {value}" for name, value in self.best.items()),
        )


class _Fields(dict[str, Column]):
    """A batch's columns, with "rating" for a million revolutions at L10. It keeps those read."""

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


def _values(fields: Mapping[str, Any], row: int, bearing: Bearing) -> dict[str, Any]:
    """A row of an estimate, without the fields that the `bearing` has: what is given stays."""
    found: dict[str, Any] = {}
    for name, column in fields.items():
        field, value = BEARING_FIELDS[name], value_at(np.asarray(column, dtype=float), row)
        if np.isfinite(value) and getattr(bearing, name) is None:
            value = float(f"{value:.{_DIGITS}g}")
            unit = field.kind.unit
            found[name] = round(value) if field.whole else Quantity(value, unit) if unit else value
    return found


def _key(bearing: Bearing) -> tuple[Any, ...]:
    return bearing.id, bearing.type, *(getattr(bearing, name) for name in INSIDE)


class Estimates:
    """It remembers the bearings that it has filled in."""

    def __init__(self) -> None:
        self._found: dict[tuple[Any, ...], GeometryEstimate] = {}

    def __bool__(self) -> bool:
        return bool(self._found)

    def of(self, bearing: Bearing) -> GeometryEstimate | None:
        return self._found.get(_key(bearing))

    def filled(
        self,
        estimators: Sequence[Estimator],
        setup: Setup,
        wanted: Callable[[str], bool],
        bearings: Sequence[Bearing],
    ) -> Sequence[Bearing]:
        """The bearings, of which those of the `wanted` types get the fields that they lack."""
        if not estimators:
            return bearings
        done = list(bearings)
        for rows, batch in (each for each in batches_by_type(bearings) if wanted(each[1].type)):
            fields = _Fields(batch, setup)
            answers = (
                ask(batch.size, bearing_type=batch.type, fields=fields) for ask in estimators
            )
            fits = next(filter(None, answers), ())
            for row, place in enumerate(rows if fits else ()):
                best, *others = (_values(fit, row, done[place]) for fit in fits)
                if best:
                    done[place] = evolve(done[place], **best)
                    self._found[_key(done[place])] = GeometryEstimate(
                        best, others, frozenset(fields)
                    )
        return done

    def fields_behind(self, batch: Batch) -> set[str]:
        """Those that are estimated, and those that the estimates rest on."""
        found = filter(None, map(self.of, batch.bearings if self else ()))
        return {name for each in found for name in (*each.best, *each.read)}

    def others(self, batch: Batch) -> Iterator[Batch]:
        """The same bearings with each of their other geometries."""
        estimates = list(map(self.of, batch.bearings if self else ()))
        for number in range(max((len(each.others) for each in estimates if each), default=0)):
            pairs = zip(batch.bearings, estimates, strict=True)
            yield Batch.of([evolve(b, **e.others[number]) if e else b for b, e in pairs])
