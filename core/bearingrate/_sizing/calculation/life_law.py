"""Find the load-life exponent of a user's life rule, and compare it with the rating's.

The load-life law is L10 = (C / P)^p. A life rule may have any formula, so its p is measured by
trying some loads. `totals` takes its means with that exponent, and `life` and `columns` show the
flag and the assumptions from here.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from bearingrate._kernel.engine.column import Mask
from bearingrate._kernel.engine.flags import Flag
from bearingrate._kernel.model.basis import exponent_text
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.formula import program_for
from bearingrate._kernel.rules.rule import RESULT

from .chain import Block, Chain, Link

_TRIAL_LOADS = (1 / 4, 1 / 8, 1 / 16)  # as shares of the rating, each half of the one before


class LifeLaw:
    """The load-life exponent of one chain.

    `exponent` is the life rule's own, or the rating's if the rule is no plain power of the load.

    The rating's exponent converts the rating from its own life basis to a million revolutions. If
    the life rule has another, a bearing under its rated load does not get the life that it is rated
    for.
    """

    def __init__(self, chain: Chain) -> None:
        self._chain, self.exponent, self._differs = chain, chain.rater.exponent, False
        rule = chain.rules.get("life")
        if rule is None or chain.has_element_loads or rule not in chain.setup.rules.applied:
            return
        program = program_for(rule, chain.batch.type)
        measured = _measured_exponent(chain)
        if measured is None:
            self._differs = not program.reads("exponent", RESULT)
        elif not math.isclose(measured, self.exponent):
            self.exponent, self._differs = measured, True
        self._reads_rating = program.reads("dynamic_rating", RESULT)

    @property
    def shown_exponent(self) -> float | None:
        """The exponent, or None if it would give away a constant of a confidential rule."""
        is_secret = self._differs and self._chain.rules["life"].confidential
        return None if is_secret else self.exponent

    def _own_law(self) -> str:
        """Return the words that say how the life rule's law differs from the rating's."""
        rule = self._chain.rules["life"].id
        if self.exponent == self._chain.rater.exponent:
            return f"{rule} has a load-life law of its own"
        if self._chain.rules["life"].confidential:
            return f"{rule} has another exponent"
        fraction = Fraction(self.exponent).limit_denominator(30)
        exact = math.isclose(fraction, self.exponent)
        shown = exponent_text(fraction) if exact else format_number(self.exponent)
        return f"{rule} has the load-life exponent {shown}"

    def flags(self) -> Iterator[tuple[Mask, Flag]]:
        """Yield a warning for the bearings whose rating was converted with another exponent."""
        rater = self._chain.rater
        if not (self._differs and self._reads_rating):
            return
        moved = rater.is_converted()
        if moved.any():
            statement = (
                f"The rating is moved to a million revolutions with the exponent "
                f"{exponent_text(rater.power)}, but {self._own_law()}; give the rating the same "
                "exponent, with --exponent or in its spec"
            )
            yield moved, Flag("life-exponent", "warning", "outside", statement)

    def assumptions(self, row: int) -> Iterator[str]:
        """Yield the assumptions in one bearing's rating, and in the law that gives its life."""
        chain, rater = self._chain, self._chain.rater
        yield from rater.assumptions(row)
        if not (chain.has_element_loads or self._differs):
            yield from rater.exponent_assumptions()
            return
        if chain.batch.claims.exponent or rater.conversion(row).factor != 1:
            yield from (
                f"for the rating's basis alone, {text}" for text in rater.exponent_assumptions()
            )
        if self._differs:
            yield self._own_law()


def _measured_exponent(chain: Chain) -> float | None:
    """Return the exponent p with which the life falls as the load rises.

    Return None unless it is positive, and the same for all the bearings and all the trial loads.
    """
    block = Block(chain, slice(0, chain.batch.size), slice(0, 1))
    with np.errstate(all="ignore"):
        rating = block.column("dynamic_rating")
        lives = [
            Link(block, chain.rules["life"], {"equivalent_load": rating * share}).value
            for share in _TRIAL_LOADS
        ]
        slopes = np.ravel(np.diff(np.log2(np.broadcast_arrays(*lives)), axis=0))
    block.release()
    slopes = slopes[~np.isnan(slopes)]
    if slopes.size and 0 < slopes[0] < math.inf and np.allclose(slopes, slopes[0], rtol=1e-9):
        return round(float(slopes[0]), 12)
    return None
