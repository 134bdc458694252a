"""The reference life of ball bearings."""

from bearingrate import Case, Limit, Remark, Step

from . import _shared as shared
from ._solver import BALL_ARGUMENTS

_ELEMENT = ("j", "m")


def _contact(ring: str, track: str, groove: str) -> dict[str, Step]:
    """Hertz's terms for the inner contact, i, or the outer, e."""
    rho, chi, m = (f"{name}_{ring}" for name in ("rho", "chi", "m"))
    return {
        f"along_{ring}": Step(f"2 / D_w * (1 + {track})", "1/mm", "curvature along the track"),
        f"across_{ring}": Step(f"2 / D_w - 1 / {groove}", "1/mm", "curvature across it"),
        rho: Step(f"along_{ring} + across_{ring}", "1/mm", "their sum"),
        chi: Step(f"ellipticity(along_{ring} / across_{ring})", description="shape of the contact"),
        m: Step(f"1 - 1 / {chi}^2"),
        f"b_{ring}": Step(f"elliptic_k({m}) * ({rho} / ({chi}^2 * elliptic_e({m})))^(1/3)"),
        f"p_{ring}": Step(
            f"point_peak_stress(Q_1, along_{ring}, across_{ring}, E_c / 2)",
            "MPa",
            "peak stress under that load",
        ),
    }


_STEPS = {
    "p": Step(3, description="load-life exponent"),
    **shared.static_stress(4200, 3),
    "b_usual": Step("2 * D_w", "mm"),
    "r_i": Step("D_w * (f_i if known(f_i) else 0.52)", "mm", "inner groove radius"),
    "r_e": Step("D_w * (f_e if known(f_e) else 0.53)", "mm", "outer groove radius"),
    "g_i": Step("r_i / D_w", description="inner groove ratio"),
    "g_e": Step("r_e / D_w", description="outer groove ratio"),
    "Q_1": Step(1, "N", "a trial load"),
    **_contact("i", "gamma / (1 - gamma)", "r_i"),
    **_contact("e", "-gamma / (1 + gamma)", "r_e"),
    "c_P": Step("1.48 * E_c * (b_i + b_e)^(-3/2)", "N/mm^(3/2)", "spring constant of a ball"),
    "A": Step("r_i + r_e - D_w", "mm", "distance of the grooves' centres when a ball just fits"),
    "R_0": Step("A * cos(alpha) - G / 2", "mm", "radial distance of those centres at rest"),
    "X_0": Step("A * sin(alpha) + delta_p", "mm", "axial distance of those centres at rest"),
    "reach": Step(
        "sqrt(R_0^2 + (A * sin(alpha) + u)^2)", "mm", "their distance at a shift u", arguments="u"
    ),
    "delta_p": Step(
        "root(Z * c_P * max(0, reach(u) - A)^(3/2) * (A * sin(alpha) + u) / reach(u) = F_p, "
        "u, 0, D_w) if F_p > 0 and i == 2 and rows == 2 else 0",
        "mm",
        "travel of each row under the preload",
    ),
    "shoulders": Step(1, description="shoulders of a groove"),
    **shared.solved_by("ball", BALL_ARGUMENTS),
    "R": Step(
        "R_0 + (delta_r - s(m) * z_1 * sin(psi)) * cos(phi(j))",
        "mm",
        "radial distance of the centres at ball j of row m",
        arguments=_ELEMENT,
    ),
    "X_free": Step(
        "X_0 + s(m) * (delta_a + w * cos(phi(j)))", "mm", "their axial distance", arguments=_ELEMENT
    ),
    "X": Step(
        "X_free(j, m) if shoulders > 1 else max(X_free(j, m), 0)",
        "mm",
        "the same, as far as a shoulder takes it",
        arguments=_ELEMENT,
    ),
    "distance": Step("sqrt(R(j, m)^2 + X(j, m)^2)", "mm", arguments=_ELEMENT),
    "Q": Step("c_P * max(0, distance(j, m) - A)^(3/2)", "N", "ball load", arguments=_ELEMENT),
    "angle": Step(
        "2 * atan(X(j, m) / (distance(j, m) + R(j, m)))", "deg", "contact angle", arguments=_ELEMENT
    ),
    "stress": Step(
        "max(p_i, p_e) * (Q(j, m) / Q_1)^(1/3)", "MPa", "peak contact stress", arguments=_ELEMENT
    ),
    "row_moment": Step(
        "sum(Q(j, m) * cos(phi(j)) "
        "* (D_pw / 2 * sin(angle(j, m)) - z_1 * cos(angle(j, m))), j, 1, Z)",
        "N*mm",
        "moment of row m",
        arguments="m",
    ),
    "T": Step(
        "((1 - gamma) / (1 + gamma))^1.72 * (r_i / r_e * (2 * r_e - D_w) / (2 * r_i - D_w))^0.41",
        description="capacity of the inner ring over that of the outer",
    ),
    "Q_ci": Step(
        "C / (0.407 * Z * cos(alpha) * i_C^0.7) * (1 + (1.044 * T)^(10/3))^0.3",
        "N",
        "capacity of the inner raceway",
    ),
    "Q_ce": Step(
        "C / (0.389 * Z * cos(alpha) * i_C^0.7) * (1 + (1.044 * T)^(-10/3))^0.3",
        "N",
        "capacity of the outer raceway",
    ),
    "k_i": Step('3 if rotating == "inner" else 10/3', description="power of the inner ring's mean"),
    "k_e": Step('10/3 if rotating == "inner" else 3', description="power of the outer ring's mean"),
    "Q_ei": Step(
        "(sum(Q(j, m)^k_i, j, 1, Z) / Z)^(1 / k_i)",
        "N",
        "mean load on the inner raceway",
        arguments="m",
    ),
    "Q_ee": Step(
        "(sum(Q(j, m)^k_e, j, 1, Z) / Z)^(1 / k_e)",
        "N",
        "mean load on the outer raceway",
        arguments="m",
    ),
    "part_damage": Step(
        "(Q_ei(m) / Q_ci)^(10/3) + (Q_ee(m) / Q_ce)^(10/3)",
        description="damage of row m",
        arguments="m",
    ),
    "part_load": Step(
        "C * (i_C * part_damage(m))^0.3",
        "N",
        "the load at which row m's life is modified",
        arguments="m",
    ),
    "parts": "rows",
    "slope": Step("10/9", description="Weibull slope"),
    "damage": Step("sharing * sum(part_damage(m), m, 1, parts)", description="damage of all rows"),
    "L_10r": Step("10^6 * damage^(-1 / slope)", "rev", "basic reference life"),
}
_LIMITS = [
    shared.STRESS,
    Limit(
        "clearance", "G < A", "So large a clearance leaves the balls no groove", severity="error"
    ),
]
_TILT = Limit(
    "tilt", "minutes <= 10", "Makers allow a ball bearing no more tilt", "SKF, Rolling Bearings"
)
_GROOVES = Remark(
    "not known(f_i * f_e)",
    "the groove ratios are taken as {g_i} and {g_e}, where they are not given",
)
_RADIAL_LIMITS = [*_LIMITS, shared.RADIAL_ANGLE, _TILT]
_REMARKS = [shared.HELD, _GROOVES, shared.NO_CLEARANCE]
_LITTLE_THRUST = Limit(
    "little-thrust",
    "F_a >= F_a_least",
    "With so little thrust the ring slides away, and the balls lose their contact angle",
)

CASES = [
    Case(
        applies_to=["deep-groove-ball"],
        steps={**_STEPS, "shoulders": Step(2, description="shoulders of a groove")},
        limits=_RADIAL_LIMITS,
        remarks=_REMARKS,
    ),
    Case(
        applies_to=["angular-contact-ball", "separable-ball"],
        steps={**_STEPS, "G": shared.ONE_ROW_HAS_NO_CLEARANCE, **shared.ENOUGH_THRUST},
        limits=[*_RADIAL_LIMITS, _LITTLE_THRUST],
        remarks=_REMARKS,
    ),
    Case(
        applies_to=["four-point-ball"],
        steps={
            **_STEPS,
            "rows": Step(2, description="the two diagonals, as two rows"),
            "z_1": 0,
            "Q_both": Step(
                "greatest(min(Q(j, 1), Q(j, 2)), j, 1, Z)",
                "N",
                "a ball's load on its second diagonal",
            ),
        },
        limits=[
            *_RADIAL_LIMITS,
            Limit("rows", "i == 1", "The method is for one four-point bearing", severity="error"),
            Limit("four-points", "Q_both <= 0", "A ball touches on both diagonals, and so slides"),
        ],
        remarks=_REMARKS,
    ),
    Case(
        applies_to=["self-aligning-ball"],
        steps={
            **_STEPS,
            **shared.SELF_ALIGNING_STEPS,
            **shared.static_stress(4600, 3),
            "G": shared.ONE_ROW_HAS_NO_CLEARANCE,
            "r_i": Step("D_w * (f_i if known(f_i) else 0.53)", "mm", "inner groove radius"),
            "r_e": Step("0.5 * (1 + 1 / gamma) * D_w", "mm", "radius of the outer sphere"),
        },
        limits=[*_LIMITS, shared.RADIAL_ANGLE, shared.NO_MOMENT, shared.UNCONFIRMED],
        remarks=[shared.NO_CLEARANCE],
    ),
    Case(
        applies_to=["thrust-ball"],
        steps={
            **_STEPS,
            **shared.THRUST_STEPS,
            **shared.ENOUGH_THRUST,
            "r_i": Step(
                "D_w * (f_i if known(f_i) else 0.54)", "mm", "groove radius of the shaft washer"
            ),
            "r_e": Step("D_w * (f_e if known(f_e) else 0.54)", "mm", "that of the housing washer"),
            "Q_ci": Step(
                "C / (Z * sin(alpha) * i_C^0.7) * (1 + T^(10/3))^0.3",
                "N",
                "capacity of the shaft washer",
            ),
            "Q_ce": Step(
                "C / (Z * sin(alpha) * i_C^0.7) * (1 + T^(-10/3))^0.3",
                "N",
                "that of the housing washer",
            ),
        },
        limits=[*_LIMITS, *shared.THRUST_LIMITS, _TILT, _LITTLE_THRUST],
        remarks=[shared.HELD, _GROOVES],
    ),
]
