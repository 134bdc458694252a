"""Bearing materials, from the lecture Rolling Element Bearings."""

from typing import NamedTuple


class Material(NamedTuple):
    """In MPa and degC. The lecture gives no Poisson's ratio; these are the usual ones."""

    modulus: float
    poisson: float
    hottest: float


MATERIALS = {
    "52100": Material(207_000, 0.3, 180),
    "440C": Material(200_000, 0.3, 260),
    "M50": Material(193_000, 0.3, 320),
    "silicon-nitride": Material(310_000, 0.26, 1200),
}
