"""The values that a symbol can have, by its field or its sign, and by the limits."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import sympy

from bearingrate._kernel.engine.column import Column, Mask
from bearingrate._kernel.model.fields import FIELDS
from bearingrate._kernel.quantities import units
from bearingrate._kernel.rules.program import Program
from bearingrate._kernel.rules.variable import Variable
from bearingrate._symbolic.proof.intervals import MayHaveNoValue, span_of

_COLDEST = {"degC": -273.15, "degF": -459.67}


class Domain(NamedTuple):
    """From `low` to `high`. If it is `open`, `low` itself is left out."""

    low: float = -math.inf
    high: float = math.inf
    open: bool = False
    whole: bool = False

    def allows(self, values: Column) -> Mask:
        above = values > self.low if self.open else values >= self.low
        allowed: Mask = above & (values <= self.high)
        return allowed & (values == np.round(values)) if self.whole else allowed

    def meet(self, other: "Domain") -> "Domain":
        low, is_open = max((self.low, self.open), (other.low, other.open))
        high, whole = min(self.high, other.high), self.whole or other.whole
        if whole:
            low = np.floor(low) + 1 if is_open else np.ceil(low)
            return Domain(float(low), float(np.floor(high)), whole=True)
        return Domain(low, high, is_open)


def domain_of(variable: Variable) -> Domain:
    """In the symbol's own unit."""
    if variable.choices:
        return Domain(0, len(variable.choices) - 1, whole=True)
    field = FIELDS.get(variable.field or "")
    if field is None or variable.keeps_sign:
        low = _COLDEST.get(variable.unit, -math.inf) if variable.sign == "real" else 0
        return Domain(low, open=variable.sign == "positive")
    # The rounding drops the slack that a field leaves for the conversion of units.
    ends = field.above if field.at_least is None else field.at_least, round(field.at_most, 6)
    held_in = field.kind_for(variable.unit).unit
    low, high = (float(units.convert(end, held_in, variable.unit)) for end in ends)
    return Domain(whole=field.whole).meet(Domain(low, high, field.at_least is None))


def stated_ranges(program: Program) -> dict[Any, Domain]:
    """The range of each expression that the limits compare with a number in every case."""
    ranges: dict[Any, Domain] = {}
    for rule in program.limits:
        for subject, found in _ranges_in(rule.condition):
            ranges[subject] = found.meet(ranges.get(subject, Domain()))
    return ranges


def _ranges_in(condition: Any) -> Iterator[tuple[Any, Domain]]:
    if isinstance(condition, sympy.And):
        for part in condition.args:
            yield from _ranges_in(part)
    elif condition.is_Relational and not condition.rhs.free_symbols:
        try:
            low, high = span_of(condition.rhs)
        except MayHaveNoValue:
            return
        if condition.rel_op in (">", ">=", "=="):
            yield condition.lhs, Domain(low, open=condition.rel_op == ">")
        if condition.rel_op in ("<", "<=", "=="):
            yield condition.lhs, Domain(high=high)
