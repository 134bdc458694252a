"""Compute ratings over a range of speed, of life or of one field of the bearing.

`api/sweep.py` calls `run_sweep`, and the plots of a comparison call `life_curves`. Speed and life
belong to the base, so each of their points needs a run of its own. A field is swept in one run, on
a batch (bearings held as columns) with a row for each point.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from attrs import evolve, frozen

from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.catalogue import catalogue_result
from bearingrate._kernel.engine.claims import catalogue_ratings_of
from bearingrate._kernel.engine.conversion import BaseTerms
from bearingrate._kernel.engine.result import STATUSES, Status
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.fields import EXTRA, FIELDS
from bearingrate._kernel.quantities.errors import InputError, join_words
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.formula import programs
from bearingrate._kernel.rules.geometry import DEPENDENTS
from bearingrate._kernel.rules.method import CATALOGUE
from bearingrate._run.outcome import Outcome
from bearingrate._run.setup import Setup

from .comparison import Comparison, setup_of


class Curve(NamedTuple):
    """One method's ratings of one bearing, at each of the `points`."""

    bearing: str
    method: str
    points: tuple[float, ...]
    values: tuple[float | None, ...]  # None where there is no rating
    statuses: tuple[Status, ...]
    on_base: bool = True  # False if the values are still on the method's own basis
    assumptions: tuple[str, ...] = ()


@frozen
class Sweep(Outcome):
    """The result of `sweep`: a curve for each bearing and method, over `field` in `field_unit`."""

    _view = "bearingrate._compare.views.sweep"

    title: str
    field: str
    field_unit: str
    base: Basis
    unit: str
    curves: tuple[Curve, ...]
    assumptions: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()

    @property
    def flagged(self) -> bool:
        """Whether any point is outside a limit, or has a limit that could not be checked."""
        return any(
            not {"outside", "unverified"}.isdisjoint(curve.statuses) for curve in self.curves
        )


def _method_curves(
    bearing: Bearing,
    setup: Setup,
    points: Sequence[float],
    cases: Sequence[tuple[Batch, BaseTerms]],
) -> Iterator[Curve]:
    """Yield a curve for each dynamic method that rates the bearing at any point.

    The rows of all the `cases` together are the points. There is either one case with a row for
    each point, or a case of one row for each point.
    """
    for method in setup.methods:
        if method.static or bearing.type not in method.types:
            continue
        runs = [evolve(setup, terms=terms).run(method, batch) for batch, terms in cases]
        on_base = all(run.conversion.factor for run in runs)
        values = np.concatenate(
            [np.broadcast_to(run.value if on_base else run.native, run.batch.size) for run in runs]
        )
        if np.isnan(values).all():
            continue
        codes = np.concatenate([np.broadcast_to(run.status, run.batch.size) for run in runs])
        assumptions = dict.fromkeys(text for run in runs for text in run.assumptions_of_any_row())
        yield Curve(
            bearing=bearing.id,
            method=method.id,
            points=tuple(points),
            values=tuple(None if np.isnan(value) else float(value) for value in values),
            statuses=tuple(STATUSES[code] for code in codes),
            on_base=on_base,
            assumptions=tuple(assumptions),
        )


def _curves_over_bases(
    bearing: Bearing, setup: Setup, points: Sequence[float], bases: Sequence[Basis]
) -> Iterator[Curve]:
    """Yield the catalogue's curve and the methods' curves, with one of `bases` for each point.

    The catalogue has a curve only if its rating can be converted to every one of the bases.
    """
    batch = Batch.of([bearing])
    cases = [(batch, evolve(setup.terms, base=base)) for base in bases]
    claims = [catalogue_result(bearing, terms, setup.unit) for _, terms in cases]
    if all(claim.value for claim in claims):
        status: Status = "ok"
        assumptions = dict.fromkeys(text for claim in claims for text in claim.assumptions)
        yield Curve(
            bearing=bearing.id,
            method=CATALOGUE,
            points=tuple(points),
            values=tuple(claim.value for claim in claims),
            statuses=(status,) * len(points),
            assumptions=tuple(assumptions),
        )
    yield from _method_curves(bearing, setup, points, cases)


def life_curves(comparison: Comparison, bearing_id: str) -> list[Curve]:
    """Return a bearing's curves of load against life, for the ratings that state a life.

    The life runs from a tenth of the base's life to a hundred times it. If the base has no life,
    there are no curves.
    """
    base = comparison.base
    bearing = next(bearing for bearing in comparison.bearings if bearing.id == bearing_id)
    if not base.life:
        return []
    points = (base.life.value * np.geomspace(0.1, 100, 19)).tolist()
    bases = [evolve(base, life=Quantity(point, base.life.unit)) for point in points]
    return [
        curve
        for curve in _curves_over_bases(bearing, setup_of(comparison), points, bases)
        if curve.on_base
    ]


def _batch_over_field(bearing: Bearing, field: str, unit: str, points: Sequence[float]) -> Batch:
    """Return a batch with a copy of the bearing for each point, in which `field` has that value.

    The pitch diameter and the other fields stay as they are, except those that depend on `field`.
    """
    original = Batch.of([bearing])
    values = {
        name: column[0] if column.ndim else column
        for name, column in original.stated_columns.items()
    }
    values["pitch_diameter"] = np.ravel(original.column("pitch_diameter"))[0]
    dependents = DEPENDENTS.get(field, ())
    columns = {name: value for name, value in values.items() if name not in dependents}
    if field in FIELDS:
        columns[field] = np.array(points) * Quantity(1, unit).to(FIELDS[field].kind.unit)
        copies = [bearing] * len(points)
    else:
        extras = ({field.removeprefix(EXTRA): str(Quantity(point, unit))} for point in points)
        copies = [evolve(bearing, extra={**bearing.extra, **extra}) for extra in extras]
    return Batch(bearing.type, len(points), columns, copies, catalogue_ratings_of(copies))


def _curves_over_field(
    bearing: Bearing, setup: Setup, field: str, unit: str, points: Sequence[float]
) -> Iterator[Curve]:
    """Yield the methods' curves over a field, with no rating where the bearing cannot be built."""
    batch = _batch_over_field(bearing, field, unit, points)
    impossible = {row for row, _ in batch.geometry_faults()}
    for curve in _method_curves(bearing, setup, points, [(batch, setup.terms)]):
        values = tuple(
            None if row in impossible else value for row, value in enumerate(curve.values)
        )
        statuses = tuple(
            "outside" if row in impossible else status for row, status in enumerate(curve.statuses)
        )
        yield curve._replace(values=values, statuses=statuses)


def _points(field: str, first: float, last: float, count: int) -> list[float]:
    """Return the points of a range, on a logarithmic scale if both ends are positive.

    For a field that is a count, they are rounded to whole numbers, and repeats are removed.
    """
    if min(first, last) > 0:
        points = np.geomspace(first, last, count)
    else:
        points = np.linspace(first, last, count)
    if field in FIELDS and FIELDS[field].whole:
        points = np.unique(np.round(points))
    return list(points.tolist())


def _is_read_by_a_method(field: str, setup: Setup) -> bool:
    return any(
        variable.field == field
        for method in setup.methods
        for program in programs(method)
        for variable in program.inputs.values()
    )


def _assumptions(field: str, curves: Sequence[Curve]) -> list[str]:
    """Return the sweep's own assumptions, and then those of the curves with their methods."""
    assumptions = []
    if field != "speed":
        fixed_sizes = "the other sizes stay as they are"
        if field in DEPENDENTS:
            fixed_sizes += f", except that {join_words(DEPENDENTS[field])} follow or are set aside"
        assumptions = [fixed_sizes, "a bearing that cannot be built has no rating"]
    methods_by_text: dict[str, dict[str, None]] = {}
    for curve in curves:
        for text in curve.assumptions:
            methods_by_text.setdefault(text, {})[curve.method] = None
    assumptions += [f"{', '.join(methods)}: {text}" for text, methods in methods_by_text.items()]
    return assumptions


def run_sweep(
    bearings: Sequence[Bearing],
    setup: Setup,
    field: str,
    ends: tuple[Quantity, Quantity],
    count: int,
) -> Sweep:
    """Return the curves of each bearing as `field` takes `count` values between the `ends`.

    Raise `InputError` if `field` is an extra field that no method reads, or if there is no curve.
    """
    unit, base = ends[0].unit, setup.terms.base
    first, last = (end.to(unit) for end in ends)
    points = _points(field, first, last, count)
    if field not in FIELDS and not _is_read_by_a_method(field, setup):
        raise InputError(f"no method reads {field}; check its name, or load one with --plugin")
    curves: list[Curve] = []
    for bearing in bearings:
        if field == "speed":
            bases = [evolve(base, speed=Quantity(point, unit)) for point in points]
            curves += _curves_over_bases(bearing, setup, points, bases)
        else:
            curves += _curves_over_field(bearing, setup, field, unit, points)
    if not curves and all(method.static for method in setup.methods):
        raise InputError("a sweep is of dynamic ratings; choose a method that gives one")
    if not curves:
        raise InputError("no method rates these bearings; bearingrate methods SPEC says why")
    return Sweep(
        title="",
        field=field,
        field_unit=unit,
        base=evolve(base, speed=None) if field == "speed" else base,
        unit=setup.unit,
        curves=tuple(curves),
        assumptions=tuple(_assumptions(field, curves)),
    )
