"""The public function `life_sweep`: `life`, repeated over a range of one input.

This module reads the range, and works out which argument of `life` the input belongs in.
`calculation/sweep.py` runs the points, and `views/life_sweep.py` shows them.
"""

from typing import Any

import numpy as np

from bearingrate._kernel.model.fields import BEARING_FIELDS, EXTRA
from bearingrate._kernel.quantities.errors import InputError, at, unknown_name_text
from bearingrate._kernel.quantities.notices import silencing_warnings, warn_unused
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._run.options import field_name
from bearingrate._run.specs import SpecSource, read_specs
from bearingrate._run.warnings import with_warnings
from bearingrate._sizing.calculation.application import CONDITIONS
from bearingrate._sizing.calculation.report import LifeReport
from bearingrate._sizing.calculation.sweep import LifeSweep, run_life_sweep

from .life import life

_MAX_POINTS = 500
_NUMERIC_CONDITIONS = [name for name in CONDITIONS if name not in ("rotating", "material")]
_NUMERIC_FIELDS = [name for name, field in BEARING_FIELDS.items() if not field.choices]


def _sweep_values(name: str, ends: list[Quantity], count: int) -> tuple[list[float], str]:
    """Return `count` evenly spaced values between the two ends, and their unit.

    A bare 0 needs no unit. For a field that is a whole number, the values are rounded and not
    repeated.
    """
    unit = ends[1].unit or ends[0].unit
    first, last = (0 if end == Quantity(0) else end.to(unit) for end in ends)
    if not 2 <= count <= _MAX_POINTS or first == last:
        raise InputError(f"give two different ends, and from 2 to {_MAX_POINTS} points")
    values = [float(f"{value:.12g}") for value in np.linspace(first, last, count).round(14)]
    if name in BEARING_FIELDS and BEARING_FIELDS[name].whole:
        values = list(dict.fromkeys(map(round, values)))
    return values, unit


@with_warnings
def life_sweep(
    *specs: SpecSource,
    over: str,
    start: Quantity | str | float,
    stop: Quantity | str | float,
    points: int = 21,
    **options: Any,
) -> LifeSweep:
    """`life`, with its `options`, as one input runs in equal steps from `start` to `stop`.

    `over` names that input: a condition such as `tilt` or `radial`, the `rating`, or a field of the
    bearings. `points` is the number of values, with both ends included.
    """
    name = field_name(over)
    known = [*_NUMERIC_CONDITIONS, "rating", *_NUMERIC_FIELDS]
    with at("sweep"):
        if name not in known and not name.startswith(EXTRA):
            raise InputError(unknown_name_text("field", over, [*known, EXTRA + name]))
        values, unit = _sweep_values(name, [Quantity.parse(end) for end in (start, stop)], points)
    # The argument of `life` that holds the input. A condition or the rating is an argument itself.
    if name not in known:
        group = "settings"
    elif name in _NUMERIC_FIELDS:
        group = "fields"
    else:
        group = ""
    inputs = (options.get(group) or {}) if group else options
    if inputs.get(name) not in (None, [], ()):
        warn_unused(f"the {name} that is given", "the sweep sets it")
    if options.pop("explain", False):
        warn_unused("--explain", "the working is that of one point")
    loaded_specs = read_specs(specs)

    def lives_at(value: Quantity) -> LifeReport:
        changed = {**inputs, name: str(value) if value.unit else value.value}
        arguments = {**options, group: changed} if group else changed
        with silencing_warnings():
            return life(*loaded_specs, **arguments)

    return run_life_sweep(name, unit, values, lives_at)
