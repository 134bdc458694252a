"""What the dynamic and the static load both ask of a bearing: its rows and its contact angle."""

from collections.abc import Sequence

from bearingrate import Input, Limit, Step, Table

INPUTS = {
    "F_r": Input("radial", "N"),
    "F_a": Input("axial", "N"),
    "i": Input("rows_in_set", default=1),
    "i_XY": Input("factor_rows", optional=True),
    "alpha": Input("contact_angle", "deg"),
    "rollers": Input("roller_shape", default="cylindrical", optional=True),
    "C_0": Input("static_rating", "N"),
    "e_own": Input("e_factor", optional=True),
    "X_own": Input("x_factor", optional=True),
    "Y_own": Input("y_factor", optional=True),
    "K": Input("k_factor", optional=True),
    "M": Input("moment", "N*mm", default=0, optional=True),
    "D_pw": Input("pitch_diameter", "mm"),
}
SIGNS = Limit("loads", "F_r >= 0 and F_a >= 0", "A load is given by its size", severity="error")
RADIAL_ANGLE = Limit(
    "contact-angle",
    "not known(alpha) or alpha <= 45",
    "A radial bearing has a contact angle of at most 45 deg",
)
THRUST_ANGLE = Limit(
    "contact-angle",
    "not known(alpha) or alpha >= 45",
    "A thrust bearing has a contact angle of at least 45 deg",
)
STRAIGHT_ROLLERS = Limit(
    "straight-rollers",
    'F_a == 0 or type == "spherical-roller" or not known(alpha) or alpha == 0',
    "The thrust is carried by a contact angle that straight rollers do not have; check the type "
    "and the angle",
    of_bearing=True,
)

ROWS = Step("i_XY if known(i_XY) else min(i, 2)", description="rows that the factors are for")
DIRECTIONS = Step("i_XY if known(i_XY) else 1", description="directions of thrust that it takes")

_FROM_FACTORS = "tangent of the contact angle, from the maker's factors if there are any"
SELF_ALIGNING_TANGENT = Step(
    "(0.4 if rows == 1 else 0.65) / Y_own if known(Y_own) "
    "else e_own / 1.5 if known(e_own) else tan(alpha)",
    description=_FROM_FACTORS,
)
ROLLER_TANGENT = Step(
    "(0.4 if rows == 1 else 0.67) / Y_own if known(Y_own) "
    "else e_own / 1.5 if known(e_own) else tan(alpha)",
    description=_FROM_FACTORS,
)
TAPERED_TANGENT = Step(
    f"0.4 / K if known(K) and not known(Y_own) else {ROLLER_TANGENT.formula}",
    description=_FROM_FACTORS,
)
# A maker's Y for straight rollers is that of their flanges, and says nothing of an angle.
STRAIGHT_TANGENT = Step(
    "tan(alpha) if known(alpha) else 0", description="tangent of the contact angle"
)
CROSSED_RATING = (
    "the ratings are taken as the radial ones; a maker's axial rating is higher, and would give "
    "too long a life"
)
WITH_MOMENT = Step("F_r + 2 * M / D_pw if M > 0 else F_r", "N", "radial load, with the moment's")

_OF_THRUST = "tangent of the contact angle; 0 for a flat bearing"
THRUST_BALL_TANGENT = Step(
    "(tan(alpha) if alpha < 90 else 0) if known(alpha) else e_own / 1.25", description=_OF_THRUST
)
THRUST_ROLLER_TANGENT = Step(
    "(tan(alpha) if alpha < 90 else 0) if known(alpha) else X_own if known(X_own) "
    'else 1.2 if rollers == "spherical" else e_own / 1.5',
    description=_OF_THRUST,
)
FLAT = {"branches:t": "At 90 deg the standard has other formulas, with no radial load"}

ANGLES = (5, 10, 15, 20, 25, 30, 35, 40, 45)


def table(description: str, xs: Sequence[float], ys: Sequence[float]) -> Table:
    """The rules' own limits flag its ends, as they matter only under some loads."""
    return Table(description=description, points=zip(xs, ys, strict=True), holds="both")
