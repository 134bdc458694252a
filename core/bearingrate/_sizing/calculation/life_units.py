"""Convert a life in revolutions to hours, years, oscillations or a distance, and back.

Each of these is a measure of life. `motion` works out the `LifeUnits` of an application. `prepared`
uses them to read the life that is asked for, and `life` to show the lives.
"""

import math
from typing import NamedTuple

from bearingrate._kernel.engine.column import Column, scalar
from bearingrate._kernel.engine.evaluation import trace_of
from bearingrate._kernel.engine.trace import Trace
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.formula import program_for

from .life_formulas import LIFE_MEASURES

# Each measure of a life, and its step of `life-measures`.
MEASURES = {"revolutions": "L", "hours": "L_h", "years": "L_y", "cycles": "L_osc", "km": "L_km"}
# By the kind of a life's unit: its measure, and what the user must give to convert it.
_BY_KIND = {
    units.REVOLUTIONS: ("revolutions", ""),
    units.TIME: ("hours", 'the speed; add one above zero, like --speed "600 rpm"'),
    units.CYCLES: ("cycles", 'the --amplitude; if the bearing turns, give it in "rev"'),
    units.LENGTH: ("km", 'the wheel; add one, like --wheel-diameter "600 mm"'),
}
_UNITS = {"revolutions": "rev", "hours": "h", "years": "year", "cycles": "cycle", "km": "km"}
WHOLE_YEAR = units.factor("year", "h")


def measure_of(life: Quantity) -> str:
    """Return the measure that a life is given in. Raise InputError if its unit fits none.

    Days and years are those of the calendar, of which the bearing may run only a part.
    """
    kind = units.kind_of(life.unit)
    if not life.unit:
        raise InputError(f'{life} has no unit; write "{life} h", or give revolutions')
    if kind not in _BY_KIND:
        raise InputError(f"{life.unit} is no unit of life; use h, years, rev, Mrev, cycles or km")
    return "years" if life.unit in ("day", "year") else _BY_KIND[kind][0]


class LifeUnits(NamedTuple):
    """The rates that convert revolutions to the other measures of life. NaN means unknown.

    The first four are named for the inputs of the formula `life-measures`.
    """

    # The mean speed, in rpm.
    n: float = math.nan
    # The revolutions in one oscillation.
    swing: float = math.nan
    # The distance in one revolution, in km.
    turn: float = math.nan
    # The hours of running in a year.
    use: float = math.nan
    # The revolutions in one run through the duty cycle.
    run: float = math.nan

    def measures(self, l10: Column, a1: float = 1, a: Column | float = 1) -> Trace:
        """Evaluate `life-measures` for the life `a1 * a * l10`. `MEASURES` names its steps."""
        rates = self._asdict() | {"n": self.n or math.nan, "a1": a1}
        columns = {name: scalar(value) for name, value in rates.items()}
        columns |= {"L10": l10, "a": scalar(1) * a}
        return trace_of(program_for(LIFE_MEASURES, None), columns)

    def revolutions(self, life: Quantity) -> float:
        """Return a life in revolutions. Raise InputError if the rate that it needs is unknown."""
        measure = measure_of(life)
        per_revolution = float(self.measures(scalar(1))[MEASURES[measure]])
        if math.isnan(per_revolution):
            raise InputError(f"a life in {measure} needs {_BY_KIND[units.kind_of(life.unit)][1]}")
        return life.to(_UNITS[measure]) / per_revolution
