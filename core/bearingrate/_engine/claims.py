"""The makers' dynamic ratings of a batch, as a column that can be put on any life."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._model.basis import Basis
from .._model.bearing import Bearing
from .conversion import Conversion, Terms, convert
from .numeric import Column
from .trace import UNKNOWN


class Claims(NamedTuple):
    """Each row's `load` in N, and the place of its basis among `bases`."""

    load: Column
    bases: tuple[Basis, ...] = ()
    basis: Column = np.intp(0)
    exponent: Fraction | None = None

    def conversions(self, terms: Terms, bearing_type: str, whose: str = "base") -> list[Conversion]:
        """One for each of `bases`."""
        return [convert(basis, terms, self.exponent, bearing_type, whose) for basis in self.bases]

    def moved(self, conversions: Sequence[Conversion]) -> Column:
        factors = np.array([each.factor or np.nan for each in conversions] or [np.nan])
        return self.load * factors[self.basis]


NO_CLAIMS = Claims(UNKNOWN)


def claims_of(bearings: Sequence[Bearing]) -> Claims:
    """The bearings' ratings all have one exponent."""
    ratings = [bearing.rating for bearing in bearings]
    first = next(filter(None, ratings), None)
    if first is None:
        return NO_CLAIMS
    places: dict[Basis, int] = {}
    basis = [places.setdefault(each.basis, len(places)) if each else 0 for each in ratings]
    load = [each.load.to("N") if each else np.nan for each in ratings]
    return Claims(np.array(load), tuple(places), np.array(basis), first.exponent)
