"""The makers' dynamic ratings of a batch, as a column that can be converted to any basis.

A *claim* is the rating in a maker's catalogue. The rows of a batch may state theirs for different
lives, so each row keeps the index of its basis. `Batch.claims` holds them.
"""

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
    """The catalogue ratings of a batch, each on the basis that its maker states."""

    load: Column  # in N
    bases: tuple[Basis, ...] = ()  # each different basis, once
    basis: NDArray[np.intp] = np.zeros((), np.intp)  # each row's index into `bases`
    exponent: Fraction | None = None  # the load-life exponent, if the ratings state one

    def conversions(
        self, terms: BaseTerms, bearing_type: str, whose: str = "base"
    ) -> list[Conversion]:
        """Return the conversion to the base from each of `bases`."""
        return [convert(basis, terms, self.exponent, bearing_type, whose) for basis in self.bases]

    def moved(self, conversions: Sequence[Conversion]) -> Column:
        """Return the loads after the conversions, with NaN where a conversion has no factor."""
        factors: Column = np.array(
            [conversion.factor or np.nan for conversion in conversions] or [np.nan]
        )
        return self.load * factors[self.basis]


NO_RATINGS = CatalogueRatings(UNKNOWN)


def catalogue_ratings_of(bearings: Sequence[Bearing]) -> CatalogueRatings:
    """Return the ratings of the bearings, which must all have the same exponent."""
    ratings = [bearing.rating for bearing in bearings]
    first = next(filter(None, ratings), None)
    if first is None:
        return NO_RATINGS
    # A catalogue's rows share a few basis objects, and a basis is slow to hash.
    bases_by_id = {id(rating.basis): rating.basis for rating in ratings if rating}
    bases: dict[Basis, int] = {}
    index_by_id = {key: bases.setdefault(basis, len(bases)) for key, basis in bases_by_id.items()}
    indexes = [index_by_id[id(rating.basis)] if rating else 0 for rating in ratings]
    load = magnitudes([rating.load if rating else None for rating in ratings], "N")
    return CatalogueRatings(load, tuple(bases), np.array(indexes), first.exponent)
