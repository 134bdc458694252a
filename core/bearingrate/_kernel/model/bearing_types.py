"""The types of rolling bearing, and the groups of them that a rule can apply to."""

import re
from fractions import Fraction

from bearingrate._kernel.quantities.errors import InputError, unknown_name_text

RADIAL_BALL = (
    "deep-groove-ball",
    "angular-contact-ball",
    "self-aligning-ball",
    "four-point-ball",
    "separable-ball",
)
RADIAL_ROLLER = ("cylindrical-roller", "needle-roller", "tapered-roller", "spherical-roller")
BALL = (*RADIAL_BALL, "thrust-ball")
ROLLER = (*RADIAL_ROLLER, "thrust-roller")
THRUST = ("thrust-ball", "thrust-roller")
# Their contact angle is zero, unless one is given.
STRAIGHT = ("deep-groove-ball", "separable-ball", "cylindrical-roller", "needle-roller")
USUALLY_TWO_ROWS = ("self-aligning-ball", "spherical-roller")
# A method for ROLLER was not written for crossed rollers, so they stand apart.
EVERY_ROLLER = (*ROLLER, "crossed-roller")
# A column holds a type as its index here, so new ones go last.
BEARING_TYPES = (*BALL, *EVERY_ROLLER)


def read_type(text: str) -> str:
    """Return a type's standard name. Accept any letter case, and spaces or _ for hyphens."""
    if text in BEARING_TYPES:
        return text
    name = re.sub(r"[\s_-]+", "-", str(text).strip().casefold())
    name = name.removesuffix("-bearing")
    if name not in BEARING_TYPES:
        raise InputError(unknown_name_text("bearing type", str(text), BEARING_TYPES))
    return name


def takes_angle(bearing_type: str, degrees: float) -> bool:
    """Whether the type is made with this contact angle. 45 deg divides radial from thrust.

    It is always False for the `STRAIGHT` types, even at 0 deg.
    """
    if bearing_type in THRUST:
        return degrees >= 45
    return bearing_type not in STRAIGHT and degrees <= 45


def usual_exponent(bearing_type: str) -> Fraction:
    """Return the load-life exponent for a rating that declares none."""
    return Fraction(3) if bearing_type in BALL else Fraction(10, 3)


def element_name(bearing_type: str) -> str:
    """Return "ball" or "roller"."""
    return "ball" if bearing_type in BALL else "roller"
