"""A group of equal bearings that ran to failure under one load: one test, as `validate` sees it.

`api/validate.py` builds the groups from a spreadsheet, and `validation.py` judges the rating
methods against them. This module can also estimate a pitch diameter that a test does not report.
"""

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


class EnduranceGroup(NamedTuple):
    """The bearing, the conditions and the result of one endurance test."""

    bearing: Bearing
    load: float  # N
    l10: float  # revolutions
    # The test's weight in every average: its number of bearings, or its number of failures if the
    # L10 was fitted to single lives.
    size: int = 1
    speed: float | None = None  # rpm


def _pitch_estimate() -> Program:
    """Return the compiled formula, supplied by a plugin, that estimates a pitch diameter."""
    return program_for(supplied_formula("estimated-pitch"), bearing_type=None)


def pitch_estimate_text() -> str:
    """Return the formula by which a missing pitch diameter is estimated, for a reader."""
    return _pitch_estimate().variable("D_pw").description


def with_pitch_diameters(groups: Sequence[EnduranceGroup]) -> Iterator[EnduranceGroup]:
    """Yield each group, with an estimated pitch diameter if it is unknown and cannot be derived.

    The estimate needs the number and the diameter of the rolling elements.
    """
    for group in groups:
        bearing, batch = group.bearing, Batch.of([group.bearing])
        is_unknown = math.isnan(value_at(batch.column("pitch_diameter"), 0))
        if is_unknown and bearing.elements_per_row and bearing.element_diameter:
            trace = Trace(_pitch_estimate(), batch.source)
            estimate = Quantity(value_at(trace["D_pw"], 0), "mm")
            group = group._replace(bearing=evolve(bearing, pitch_diameter=estimate))
        yield group
