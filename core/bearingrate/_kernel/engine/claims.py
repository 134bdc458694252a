"""The makers' dynamic ratings of a batch, as a column that can be put on any life."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.columnwise import magnitudes

from .column import Column
from .conversion import BaseTerms, Conversion, convert
from .trace import UNKNOWN


class CatalogueRatings(NamedTuple):
    """Each row's `load` in N, and the place of its basis among `bases`."""

    load: Column
    bases: tuple[Basis, ...] = ()
    basis: NDArray[np.intp] = np.zeros((), np.intp)
    exponent: Fraction | None = None

    def conversions(
        self, terms: BaseTerms, bearing_type: str, whose: str = "base"
    ) -> list[Conversion]:
        """One for each of `bases`."""
        return [convert(basis, terms, self.exponent, bearing_type, whose) for basis in self.bases]

    def moved(self, conversions: Sequence[Conversion]) -> Column:
        factors: Column = np.array([each.factor or np.nan for each in conversions] or [np.nan])
        return self.load * factors[self.basis]


NO_RATINGS = CatalogueRatings(UNKNOWN)


def catalogue_ratings_of(bearings: Sequence[Bearing]) -> CatalogueRatings:
    """The bearings' ratings all have one exponent."""
    ratings = [bearing.rating for bearing in bearings]
    first = next(filter(None, ratings), None)
    if first is None:
        return NO_RATINGS
    # A catalogue's rows share a few basis objects, and a basis is slow to hash.
    shared = {id(each.basis): each.basis for each in ratings if each}
    bases: dict[Basis, int] = {}
    places = {key: bases.setdefault(basis, len(bases)) for key, basis in shared.items()}
    basis = [places[id(each.basis)] if each else 0 for each in ratings]
    load = magnitudes([each.load if each else None for each in ratings], "N")
    return CatalogueRatings(load, tuple(bases), np.array(basis), first.exponent)
