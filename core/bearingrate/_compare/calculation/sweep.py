"""Ratings over a range of speed, of life or of one dimension."""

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
from bearingrate._kernel.rules.method import CATALOGUE, Method
from bearingrate._run.outcome import Outcome
from bearingrate._run.setup import Setup

from .comparison import Comparison, setup_of


class Curve(NamedTuple):
    """One method's `values` at `points`. Unless `on_base`, they are its native ones."""

    bearing: str
    method: str
    points: tuple[float, ...]
    values: tuple[float | None, ...]
    statuses: tuple[Status, ...]
    on_base: bool = True
    assumptions: tuple[str, ...] = ()


@frozen
class Sweep(Outcome):
    """A curve for each bearing and method, as `field` runs over its range in `field_unit`."""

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
        return any(
            not {"outside", "unverified"}.isdisjoint(curve.statuses) for curve in self.curves
        )


def _curves(
    bearing: Bearing, setup: Setup, points: Sequence[float], runs: Sequence[tuple[Batch, BaseTerms]]
) -> Iterator[Curve]:
    """`runs` give the points between them: one run of many rows, or many runs of one."""
    methods: list[Method] = [m for m in setup.methods if bearing.type in m.types and not m.static]
    for method in methods:
        done = [evolve(setup, terms=terms).run(method, batch) for batch, terms in runs]
        on_base = all(run.conversion.factor for run in done)
        values, statuses = (
            np.concatenate([np.broadcast_to(getattr(run, name), run.batch.size) for run in done])
            for name in ("value" if on_base else "native", "status")
        )
        if not np.isnan(values).all():
            loads = tuple(None if np.isnan(value) else float(value) for value in values)
            yield Curve(
                bearing.id,
                method.id,
                tuple(points),
                loads,
                tuple(STATUSES[s] for s in statuses),
                on_base,
                tuple(dict.fromkeys(t for run in done for t in run.assumptions_of_any_row())),
            )


def _over_bases(
    bearing: Bearing, setup: Setup, points: Sequence[float], bases: Sequence[Basis]
) -> Iterator[Curve]:
    terms, batch = [evolve(setup.terms, base=base) for base in bases], Batch.of([bearing])
    claims = [catalogue_result(bearing, each, setup.unit) for each in terms]
    if all(values := tuple(claim.value for claim in claims)):
        said = tuple(dict.fromkeys(text for claim in claims for text in claim.assumptions))
        statuses = STATUSES[:1] * len(points)
        yield Curve(bearing.id, CATALOGUE, tuple(points), values, statuses, True, said)
    yield from _curves(bearing, setup, points, [(batch, each) for each in terms])


def life_curves(comparison: Comparison, bearing_id: str) -> list[Curve]:
    """From a tenth of the base's life to a hundred times it, for the ratings that state a life."""
    base, bearing = comparison.base, next(b for b in comparison.bearings if b.id == bearing_id)
    if not base.life:
        return []
    points = (base.life.value * np.geomspace(0.1, 100, 19)).tolist()
    bases = [evolve(base, life=Quantity(point, base.life.unit)) for point in points]
    return [
        curve
        for curve in _over_bases(bearing, setup_of(comparison), points, bases)
        if curve.on_base
    ]


def _over_field(
    bearing: Bearing, setup: Setup, field: str, unit: str, points: Sequence[float]
) -> Iterator[Curve]:
    own = Batch.of([bearing])
    given = {name: values[0] if values.ndim else values for name, values in own.given.items()}
    given["pitch_diameter"] = np.ravel(own.column("pitch_diameter"))[0]
    kept = {name: value for name, value in given.items() if name not in DEPENDENTS.get(field, ())}
    copies = [bearing] * len(points)
    if field in FIELDS:
        kept[field] = np.array(points) * Quantity(1, unit).to(FIELDS[field].kind.unit)
    else:
        extras = ({field.removeprefix(EXTRA): str(Quantity(point, unit))} for point in points)
        copies = [evolve(bearing, extra={**bearing.extra, **extra}) for extra in extras]
    batch = Batch(bearing.type, len(points), kept, copies, catalogue_ratings_of(copies))
    impossible = {row for row, _ in batch.impossible()}
    for curve in _curves(bearing, setup, points, [(batch, setup.terms)]):
        values = tuple(
            None if row in impossible else value for row, value in enumerate(curve.values)
        )
        statuses = tuple(
            "outside" if row in impossible else s for row, s in enumerate(curve.statuses)
        )
        yield curve._replace(values=values, statuses=statuses)


def run_sweep(
    bearings: Sequence[Bearing],
    setup: Setup,
    field: str,
    ends: tuple[Quantity, Quantity],
    count: int,
) -> Sweep:
    unit, base = ends[0].unit, setup.terms.base
    first, last = (end.to(unit) for end in ends)
    points = (np.geomspace if min(first, last) > 0 else np.linspace)(first, last, count)
    points = (
        np.unique(np.round(points)) if field in FIELDS and FIELDS[field].whole else points
    ).tolist()
    curves: list[Curve] = []
    inputs = (v for method in setup.methods for p in programs(method) for v in p.inputs.values())
    if field not in FIELDS and all(variable.field != field for variable in inputs):
        raise InputError(f"no method reads {field}; check its name, or load one with --plugin")
    said = []
    for bearing in bearings:
        if field == "speed":
            curves += _over_bases(
                bearing, setup, points, [evolve(base, speed=Quantity(p, unit)) for p in points]
            )
        else:
            curves += _over_field(bearing, setup, field, unit, points)
    if field != "speed":
        follow = (
            f", except that {join_words(DEPENDENTS[field])} follow or are set aside"
            if field in DEPENDENTS
            else ""
        )
        said = [
            f"the other sizes stay as they are{follow}",
            "a bearing that cannot be built has no rating",
        ]
    if not curves and all(method.static for method in setup.methods):
        raise InputError("a sweep is of dynamic ratings; choose a method that gives one")
    if not curves:
        raise InputError("no method rates these bearings; bearingrate methods SPEC says why")
    makers: dict[str, dict[str, None]] = {}
    for curve in curves:
        for text in curve.assumptions:
            makers.setdefault(text, {})[curve.method] = None
    said += [f"{', '.join(methods)}: {text}" for text, methods in makers.items()]
    shown = evolve(base, speed=None) if field == "speed" else base
    return Sweep("", field, unit, shown, setup.unit, tuple(curves), tuple(said))
