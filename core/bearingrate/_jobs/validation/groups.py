"""Groups of like bearings that were run to failure under one load."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import evolve

from ..._engine.batch import Batch
from ..._engine.trace import cell
from ..._model.bearing import Bearing
from ..._quantities.quantity import Quantity
from ..._rules.geometry import FULLNESS


class Group(NamedTuple):
    """`size` bearings under a `load` in N, with an `l10` in revolutions, at a `speed` in rpm."""

    bearing: Bearing
    load: float
    l10: float
    size: int = 1
    speed: float | None = None


def with_pitch_diameters(groups: Sequence[Group]) -> Iterator[Group]:
    """A group whose pitch diameter follows from nothing gets an estimate."""
    for group in groups:
        bearing, pitch = group.bearing, cell(Batch.of([group.bearing]).column("pitch_diameter"), 0)
        if pitch != pitch and bearing.elements_per_row and (size := bearing.element_diameter):
            estimate = Quantity(bearing.elements_per_row * size.value / FULLNESS, size.unit)
            group = group._replace(bearing=evolve(bearing, pitch_diameter=estimate))
        yield group
