"""Groups of like bearings that were run to failure under one load."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import evolve

from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.trace import Trace, value_at
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.formula import program_for
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.supplied import supplied_formula


class Group(NamedTuple):
    """`size` bearings under a `load` in N, with an `l10` in revolutions, at a `speed` in rpm."""

    bearing: Bearing
    load: float
    l10: float
    size: int = 1
    speed: float | None = None


def _pitch_estimate() -> Program:
    return program_for(supplied_formula("estimated-pitch"), None)


def pitch_estimate_text() -> str:
    """Return the formula by which a missing pitch diameter is estimated, for a reader."""
    return _pitch_estimate().variable("D_pw").description


def with_pitch_diameters(groups: Sequence[Group]) -> Iterator[Group]:
    """A group whose pitch diameter follows from nothing gets an estimate."""
    for group in groups:
        bearing, batch = group.bearing, Batch.of([group.bearing])
        is_unknown = math.isnan(value_at(batch.column("pitch_diameter"), 0))
        if is_unknown and bearing.elements_per_row and bearing.element_diameter:
            estimate = Quantity(value_at(Trace(_pitch_estimate(), batch.source)["D_pw"], 0), "mm")
            group = group._replace(bearing=evolve(bearing, pitch_diameter=estimate))
        yield group
