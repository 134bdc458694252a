"""Contact mechanics: formulas for `evaluate` and `explain`, and `FUNCTIONS` for methods."""

from bearingrate._kernel.mechanics.contact import FUNCTIONS
from bearingrate._kernel.mechanics.distribution import LOAD_DISTRIBUTION
from bearingrate._kernel.mechanics.hertz import (
    BALL_IN_GROOVE,
    LINE_CONTACT,
    POINT_CONTACT,
    SPHERE_IN_CUP,
    SPHERE_ON_PLATE,
    SPHERE_ON_SPHERE,
)

__all__ = [
    "BALL_IN_GROOVE",
    "FUNCTIONS",
    "LINE_CONTACT",
    "LOAD_DISTRIBUTION",
    "POINT_CONTACT",
    "SPHERE_IN_CUP",
    "SPHERE_ON_PLATE",
    "SPHERE_ON_SPHERE",
]
