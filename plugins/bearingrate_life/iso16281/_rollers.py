"""The reference life of roller bearings. Each roller is cut into laminae."""

from bearingrate import Case, Limit, Step

from . import _shared as shared
from ._solver import ROLLER_ARGUMENTS

_ELEMENT, _LAMINA, _SLICE = ("j", "m"), ("j", "k", "m"), ("k", "m")
_DROP = "the standard's drop of the profile at x from the roller's middle"

_STRAIGHT = (
    "-0.00035 * D_w * ln(1 - (2 * x / L_we)^2) if L_we <= 2.5 * D_w "
    "else -0.0005 * D_w * ln(1 - (max(0, 2 * abs(x) - L_we + 2.5 * D_w) / (2.5 * D_w))^2)"
)
_TAPERED = "-0.00045 / cos_beta * D_w * ln(1 - (2 * x / L_we)^2)"
_CROWNED = "x^2 / 2 * (1 / (0.97 * r_e) - 1 / r_e)"
_HALF_ANGLE = "cos(atan(D_w * sin(alpha) / (D_pw + D_w * cos(alpha))))"
_COS_BETA = "cosine of half the roller's cone angle"

_STEPS = {
    "p": Step("10/3", description="load-life exponent"),
    **shared.static_stress(4000, 2),
    "b_usual": Step("1.5 * L_we", "mm"),
    "G": shared.ONE_ROW_HAS_NO_CLEARANCE,
    "F_a": Step("f * axial / sharing if alpha > 0 else 0", "N", "axial load"),
    "cos_beta": Step(1, description=_COS_BETA),
    "c_L": Step(
        "35948 * (L_we * cos_beta)^(8/9) * E_c * (1 - 0.3^2) / 207000",
        "N/mm^(10/9)",
        "spring constant of a roller",
    ),
    "x_k": Step("(k - (n_s + 1) / 2) * L_we / n_s", "mm", "middle of lamina k", arguments="k"),
    "P_standard": Step(_STRAIGHT, "mm", _DROP, arguments="x"),
    "P": Step('0 if profile == "none" else P_standard(x)', "mm", "the profile", arguments="x"),
    "n_r": Step("cos(alpha) / cos_beta", description="squeeze for a radial shift"),
    "n_a": Step("sin(alpha) / cos_beta", description="squeeze for an axial shift"),
    "h_0": Step("D_pw / 2 * sin(alpha) - z_1 * cos(alpha)", "mm", "lever of the roller's middle"),
    "delta_p": Step(
        "root(Z * n_a * sum(c_L / n_s * max(0, n_a * u - 2 * P(x_k(k)))^(10/9), k, 1, n_s) = F_p, "
        "u, 0, D_w) if F_p > 0 and i == 2 and rows == 2 and alpha > 0 else 0",
        "mm",
        "travel of each row under the preload",
    ),
    "play": Step("n_r * G / 2 - n_a * delta_p", "mm", "gap at each roller at rest"),
    **shared.solved_by("roller", ROLLER_ARGUMENTS),
    "delta": Step(
        "(n_r * delta_r + s(m) * (h_0 + x_k(k)) / cos_beta * sin(psi)) * cos(phi(j)) "
        "+ (s(m) * n_a * delta_a - play - 2 * P(x_k(k)))",
        "mm",
        "squeeze of lamina k of roller j in row m",
        arguments=_LAMINA,
    ),
    "q": Step("c_L / n_s * max(0, delta(j, k, m))^(10/9)", "N", "its load", arguments=_LAMINA),
    "Q": Step("sum(q(j, k, m), k, 1, n_s) / cos_beta", "N", "roller load", arguments=_ELEMENT),
    "angle": Step("alpha", "deg", "contact angle", arguments=_ELEMENT),
    "lamina_stress": Step(
        "sqrt(q(j, k, m) * n_s / L_we * E_c / (pi * D_w * (1 - gamma)))",
        "MPa",
        "nominal stress on the inner raceway",
        arguments=_LAMINA,
    ),
    "stress": Step(
        "greatest(lamina_stress(j, k, m), k, 1, n_s)",
        "MPa",
        "peak contact stress",
        arguments=_ELEMENT,
    ),
    "roller_moment": Step(
        "sum(q(j, k, m) * (h_0 + x_k(k)), k, 1, n_s) / cos_beta",
        "N*mm",
        "moment of a roller",
        arguments=_ELEMENT,
    ),
    "row_moment": Step(
        "sum(roller_moment(j, m) * cos(phi(j)), j, 1, Z)", "N*mm", "moment of row m", arguments="m"
    ),
    "f_k": Step(
        '1 if edge == "none" else 1 - 0.01 / ln(1.985 * abs(x_k(k)) / L_we) if edge == "iso-2025" '
        "else 1 - 0.01 / ln(1.985 * abs(2 * k - n_s - 1) / (2 * n_s - 2))",
        description="edge factor of lamina k",
        arguments="k",
    ),
    "T": Step(
        "((1 - gamma) / (1 + gamma))^(143/108)",
        description="capacity of the inner ring over that of the outer",
    ),
    "Q_ci": Step(
        "C / (0.83 * 0.378 * Z * cos(alpha) * i_C^(7/9)) * (1 + (1.038 * T)^(9/2))^(2/9)",
        "N",
        "capacity of the inner raceway",
    ),
    "Q_ce": Step(
        "C / (0.83 * 0.364 * Z * cos(alpha) * i_C^(7/9)) * (1 + (1.038 * T)^(-9/2))^(2/9)",
        "N",
        "capacity of the outer raceway",
    ),
    "q_ci": Step("Q_ci * n_s^(-7/9)", "N", "capacity of an inner lamina"),
    "q_ce": Step("Q_ce * n_s^(-7/9)", "N", "capacity of an outer lamina"),
    "k_i": Step('4 if rotating == "inner" else 9/2', description="power of the inner ring's mean"),
    "k_e": Step('9/2 if rotating == "inner" else 4', description="power of the outer ring's mean"),
    "q_ei": Step(
        "f_k(k) * (sum(q(j, k, m)^k_i, j, 1, Z) / Z)^(1 / k_i)",
        "N",
        "mean load on an inner lamina",
        arguments=_SLICE,
    ),
    "q_ee": Step(
        "f_k(k) * (sum(q(j, k, m)^k_e, j, 1, Z) / Z)^(1 / k_e)",
        "N",
        "mean load on an outer lamina",
        arguments=_SLICE,
    ),
    "D_k": Step(
        "(q_ei(k, m) / q_ci)^(9/2) + (q_ee(k, m) / q_ce)^(9/2)",
        description="damage of a lamina",
        arguments=_SLICE,
    ),
    "weight": Step("1.038 * q_ci / q_ce", description="weight of the outer ring"),
    "P_k": Step(
        "0.323 * Z * n_s * cos(alpha) "
        "* ((q_ei(k, m)^(9/2) + (weight * q_ee(k, m))^(9/2)) / (1 + weight^(9/2)))^(2/9)",
        "N",
        "equivalent load of a lamina",
        arguments=_SLICE,
    ),
    "parts": Step("rows * n_s", description="laminae of all rows"),
    "row_of": Step("ceil(u / n_s)", description="row of part u", arguments="u"),
    "part_damage": Step(
        "D_k(u - n_s * (row_of(u) - 1), row_of(u))", description="damage of part u", arguments="u"
    ),
    "part_load": Step(
        "i_C * P_k(u - n_s * (row_of(u) - 1), row_of(u))",
        "N",
        "the load at which its life is modified",
        arguments="u",
    ),
    "slope": Step("9/8", description="Weibull slope"),
    "damage": Step(
        "sharing * sum(part_damage(u), u, 1, parts)", description="damage of all laminae"
    ),
    "L_10r": Step("10^6 * damage^(-1 / slope)", "rev", "basic reference life"),
    "off_standard": Step(
        "sum(abs(P(x_k(k)) - P_standard(x_k(k))), k, 1, n_s)",
        "mm",
        "departure from the standard's profile",
    ),
}
_LIMITS = [
    shared.STRESS,
    Limit("laminae", "n_s >= 30", "The standard asks for more laminae"),
    Limit(
        "profile",
        "off_standard == 0",
        "The edge factor is for the standard's profile; another needs its edge stress worked out",
    ),
]
_TILT = Limit("tilt", "minutes <= 4", "The edge factor is for less tilt")
_NO_THRUST = Limit(
    "no-thrust",
    "axial == 0 or alpha > 0",
    "With no contact angle the axial load is left out; ask the maker",
    severity="error",
    leaves_out="axial",
)
_LITTLE_THRUST = Limit(
    "little-thrust",
    "F_a >= F_a_least",
    "A single row has no equilibrium with so little thrust; give the thrust of the bearing that "
    "opposes it, or put both on a shaft",
    severity="error",
)
_RADIAL_LIMITS = [_LITTLE_THRUST, *_LIMITS, shared.RADIAL_ANGLE, _NO_THRUST]
_LONGER = (
    "a roller bearing's reference life is several times its L10 by design: it takes out the "
    "rating's allowance of {allowance} for edge stress, which it works out instead, and has the "
    "exponent 4 in place of 10/3"
)

CASES = [
    Case(
        applies_to=["cylindrical-roller", "needle-roller"],
        steps={**_STEPS, **shared.ENOUGH_THRUST},
        limits=[*_RADIAL_LIMITS, _TILT],
        remarks=[shared.HELD, shared.NO_CLEARANCE],
        assumptions=[_LONGER.format(allowance=0.83)],
    ),
    Case(
        applies_to=["tapered-roller"],
        steps={
            **_STEPS,
            **shared.ENOUGH_THRUST,
            "cos_beta": Step(_HALF_ANGLE, description=_COS_BETA),
            "P_standard": Step(_TAPERED, "mm", _DROP, arguments="x"),
        },
        limits=[*_RADIAL_LIMITS, _TILT],
        remarks=[shared.HELD, shared.NO_CLEARANCE],
        assumptions=[_LONGER.format(allowance=0.83)],
    ),
    Case(
        applies_to=["spherical-roller"],
        steps={
            **_STEPS,
            **shared.ENOUGH_THRUST,
            **shared.SELF_ALIGNING_STEPS,
            "r_e": Step("D_pw / (2 * cos(alpha)) + D_w / 2", "mm", "radius of the raceways"),
            "P_standard": Step(_CROWNED, "mm", _DROP, arguments="x"),
        },
        limits=[*_RADIAL_LIMITS, shared.NO_MOMENT, shared.UNCONFIRMED],
        remarks=[shared.NO_CLEARANCE],
        assumptions=[_LONGER.format(allowance=0.83)],
    ),
    Case(
        applies_to=["thrust-roller"],
        steps={
            **_STEPS,
            **shared.ENOUGH_THRUST,
            **shared.THRUST_STEPS,
            "free": Step('1 if known(moment) and shape != "spherical" else 0'),
            "psi_0": Step('tilt if known(tilt) and shape != "spherical" else 0', "rad"),
            "cos_beta": Step(f'{_HALF_ANGLE} if shape == "tapered" else 1', description=_COS_BETA),
            "r_e": Step(
                "(D_pw + D_w * cos(45 deg)) / (2 * cos(alpha))", "mm", "radius of the raceways"
            ),
            "P_standard": Step(
                f'{_CROWNED} if shape == "spherical" else {_TAPERED} if shape == "tapered" '
                f"else {_STRAIGHT}",
                "mm",
                _DROP,
                arguments="x",
            ),
            "Q_ci": Step(
                "C / (0.73 * Z * sin(alpha) * i_C^(7/9)) * (1 + T^(9/2))^(2/9)",
                "N",
                "capacity of the shaft washer",
            ),
            "Q_ce": Step(
                "C / (0.73 * Z * sin(alpha) * i_C^(7/9)) * (1 + T^(-9/2))^(2/9)",
                "N",
                "that of the housing washer",
            ),
            "P_k": Step(
                "Z * n_s * sin(alpha) * ((q_ei(k, m)^(9/2) + q_ee(k, m)^(9/2)) / 2)^(2/9)",
                "N",
                "equivalent load of a lamina",
                arguments=_SLICE,
            ),
        },
        limits=[
            _LITTLE_THRUST,
            *_LIMITS,
            *shared.THRUST_LIMITS,
            _TILT,
            Limit(
                "unconfirmed",
                f'shape != "spherical" or {shared.UNCONFIRMED.rule}',
                shared.UNCONFIRMED.message,
            ),
            Limit(
                "moment",
                f'shape != "spherical" or {shared.NO_MOMENT.rule}',
                shared.NO_MOMENT.message,
                severity="error",
                leaves_out="moment",
            ),
        ],
        remarks=[shared.HELD],
        assumptions=[_LONGER.format(allowance=0.73)],
    ),
]
