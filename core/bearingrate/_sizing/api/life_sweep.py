"""Lives over a range."""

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

_MOST_POINTS = 500
_OF_THE_DUTY = [name for name in CONDITIONS if name not in ("rotating", "material")]
_OF_A_BEARING = [name for name, field in BEARING_FIELDS.items() if not field.choices]


def _values(name: str, ends: list[Quantity], count: int) -> tuple[list[float], str]:
    unit = ends[1].unit or ends[0].unit
    first, last = (0 if end == Quantity(0) else end.to(unit) for end in ends)
    if not 2 <= count <= _MOST_POINTS or first == last:
        raise InputError(f"give two different ends, and from 2 to {_MOST_POINTS} points")
    values = [float(f"{v:.12g}") for v in np.linspace(first, last, count).round(14)]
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

    That is a condition such as `tilt` or `radial`, the `rating`, or a field of the bearings.
    """
    name = field_name(over)
    known = [*_OF_THE_DUTY, "rating", *_OF_A_BEARING]
    with at("sweep"):
        if name not in known and not name.startswith(EXTRA):
            raise InputError(unknown_name_text("field", over, [*known, EXTRA + name]))
        values, unit = _values(name, [Quantity.parse(end) for end in (start, stop)], points)
    group = "settings" if name not in known else "fields" if name in _OF_A_BEARING else ""
    given = (options.get(group) or {}) if group else options
    if given.get(name) not in (None, [], ()):
        warn_unused(f"the {name} that is given", "the sweep sets it")
    if options.pop("explain", False):
        warn_unused("--explain", "the working is that of one point")
    found = read_specs(specs)

    def lives_at(value: Quantity) -> LifeReport:
        own = {**given, name: str(value) if value.unit else value.value}
        with silencing_warnings():
            return life(*found, **({**options, group: own} if group else own))

    return run_life_sweep(name, unit, values, lives_at)
