"""Bearing materials, from the lecture Rolling Element Bearings."""

from typing import NamedTuple


class Material(NamedTuple):
    """The modulus is in MPa. The lecture gives no Poisson's ratio; these are the usual ones."""

    modulus: float
    poisson: float


MATERIALS = {
    "52100": Material(207_000, 0.3),
    "440C": Material(200_000, 0.3),
    "M50": Material(193_000, 0.3),
    "silicon-nitride": Material(310_000, 0.26),
}
