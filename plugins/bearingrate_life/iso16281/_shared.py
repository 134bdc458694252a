"""What the reference life of balls and of rollers have in common. Units are N, mm and MPa."""

from collections.abc import Sequence

from bearingrate import Input, Limit, Parameter, Remark, Step

_MATERIALS = ("52100", "440C", "M50", "silicon-nitride")

INPUTS = {
    "C": Input("dynamic_rating", "N"),
    "radial": Input("radial", "N"),
    "axial": Input("axial", "N"),
    "moment": Input("signed_moment", "N*mm", optional=True),
    "tilt": Input("tilt", "rad", optional=True),
    "f": Input("load_factor", default=1, optional=True),
    "n": Input("speed", "rpm", optional=True),
    "rotating": Input("rotating", default="inner", optional=True),
    "material": Input("material", choices=_MATERIALS, default="52100", optional=True),
    "oil": Input("viscosity", "mm^2/s", optional=True),
    "Z": Input("elements_per_row"),
    "D_w": Input("element_diameter", "mm"),
    "L_we": Input("roller_length", "mm"),
    "D_pw": Input("pitch_diameter", "mm"),
    "alpha": Input("contact_angle", "deg"),
    "f_i": Input("inner_groove_ratio", optional=True),
    "f_e": Input("outer_groove_ratio", optional=True),
    "shape": Input("roller_shape", default="cylindrical"),
    "clearance": Input("clearance", "mm", optional=True),
    "F_p": Input("preload", "N", default=0, optional=True),
    "i": Input("rows_in_set", default=1, optional=True),
    "n_t": Input("bearings_in_tandem", default=1, optional=True),
    "i_contact": Input("contact_rows", default=1, optional=True),
    "arrangement": Input("arrangement", default="single", optional=True),
    "spacing": Input("row_spacing", "mm", optional=True),
    "B": Input("width", "mm", optional=True),
}
PARAMETERS = {
    "E": Parameter(207_000, "MPa", "modulus of the steel"),
    "n_s": Parameter(30, description="laminae of a roller"),
    "profile": Parameter(
        "standard", description="the rollers' profile", choices=("standard", "none")
    ),
    "unconfirmed": Parameter(
        "flagged", description="a type that nothing confirms", choices=("flagged", "accepted")
    ),
    "edge": Parameter(
        "iso-2025", description="the edge factor", choices=("iso-2025", "iso-2008", "none")
    ),
}

STEPS = {
    "rows": Step("i", description="rows of contacts"),
    "sharing": Step("n_t", description="like bearings that share the load"),
    "i_C": Step("i * n_t * i_contact", description="rows that the rating is for"),
    "F_r": Step("f * radial / sharing", "N", "radial load"),
    "F_a": Step("f * axial / sharing", "N", "axial load"),
    "free": Step("1 if known(moment) else 0", description="whether the tilt is free"),
    "M": Step("f * moment / sharing if known(moment) else 0", "N*mm", "moment that is given"),
    "psi_0": Step("tilt if known(tilt) else 0", "rad", "tilt that is given"),
    "G": Step("clearance if known(clearance) else 0", "mm", "diametral running clearance"),
    "gamma": Step("D_w * cos(alpha) / D_pw", description="element over pitch diameter"),
    "E_steel": Step("E / (1 - 0.3^2)", "MPa", "plane modulus of the steel"),
    "E_ceramic": Step("300000 / (1 - 0.26^2)", "MPa", "plane modulus of silicon nitride"),
    "E_c": Step(
        '2 / (1 / E_steel + 1 / E_ceramic) if material == "silicon-nitride" else E_steel',
        "MPa",
        "plane modulus of a contact",
    ),
    "paired": Step(
        '1 if arrangement == "back-to-back" or arrangement == "face-to-face" else 0',
        description="whether the rows are two bearings",
    ),
    "b_rows": Step(
        "spacing if known(spacing) else (B if paired == 1 else B / 2) if known(B) else b_usual",
        "mm",
        "distance between the rows",
    ),
    "z_1": Step(
        '0 if rows == 1 else b_rows / 2 if arrangement == "face-to-face" else -b_rows / 2',
        "mm",
        "place of the first row, which takes the thrust",
    ),
    "phi": Step(
        "360 deg * (j - 1) / Z", "deg", "place of element j, from the radial load", arguments="j"
    ),
    "s": Step("3 - 2 * m", description="direction of the thrust that row m takes", arguments="m"),
    "delta_r": Step("position(1)", "mm", "radial shift of the inner ring", report=True),
    "delta_a": Step("position(2)", "mm", "axial shift of the inner ring", report=True),
    "shift": Step("abs(delta_r)", "mm", "radial shift"),
    "w": Step("position(3)", "mm", "axial shift that the tilt gives at the pitch circle"),
    "psi": Step("asin(2 * w / D_pw)", "rad", "tilt of the inner ring", report=True),
    "Q_max": Step(
        "max(Q_row(1), Q_row(2) if rows > 1 else 0)", "N", "greatest element load", report=True
    ),
    "Q_row": Step("greatest(Q(j, m), j, 1, Z)", "N", "greatest load in row m", arguments="m"),
    "p_max": Step(
        "max(p_row(1), p_row(2) if rows > 1 else 0)", "MPa", "greatest contact stress", report=True
    ),
    "stress_safety": Step(
        "(p_0 / p_max)^stress_power", description="static safety by that stress", report=True
    ),
    "p_row": Step("greatest(stress(j, m), j, 1, Z)", "MPa", "greatest in row m", arguments="m"),
    "row_radial": Step(
        "sum(Q(j, m) * cos(angle(j, m)) * cos(phi(j)), j, 1, Z)",
        "N",
        "radial load on row m",
        arguments="m",
    ),
    "row_axial": Step(
        "sum(Q(j, m) * sin(angle(j, m)), j, 1, Z)", "N", "axial load on row m", arguments="m"
    ),
    "M_r": Step(
        "sharing * (row_moment(1) - (row_moment(2) if rows > 1 else 0))",
        "N*mm",
        "moment on the bearing",
        report=True,
    ),
    "imbalance": Step(
        "(abs(row_radial(1) + (row_radial(2) if rows > 1 else 0) - F_r) "
        "+ abs(row_axial(1) - (row_axial(2) if rows > 1 else 0) - F_a)) / Q_max "
        "if Q_max > 0 else 0",
        description="force left over, against the greatest element load",
    ),
    "speed_index": Step("n * D_pw if known(n) else 0", description="speed times pitch diameter"),
    "degrees": Step("abs(psi)", "deg"),
    "minutes": Step("60 * degrees", "arcmin", "tilt"),
    "result": Step("L_10r", "rev"),
    "P_ref": Step("C / (L_10r / 10^6)^(1 / p)", "N", "equivalent reference load"),
}

THRUST_STEPS = {
    "rows": Step(1, description="rows of contacts"),
    "sharing": Step("i * n_t", description="like rows that share the load"),
    "F_r": Step("f * radial / sharing if alpha < 90 else 0", "N", "radial load"),
    "G": Step(0, "mm", "diametral running clearance"),
}
ONE_ROW_HAS_NO_CLEARANCE = Step(
    "clearance if known(clearance) and (alpha == 0 or rows > 1 and F_p == 0) else 0",
    "mm",
    "diametral running clearance",
)
ENOUGH_THRUST = {
    "F_a_least": Step(
        "F_r * tan(alpha) if rows == 1 and alpha < 90 else 0", "N", "what this radial load needs"
    )
}
SELF_ALIGNING_STEPS = {"free": 0, "M": 0, "psi_0": 0, "z_1": 0, "M_r": Step(0, "N*mm")}


def static_stress(stress: float, power: int) -> dict[str, Step]:
    """ISO 76's stress at the static rating. An element's load goes as this power of its stress."""
    return {
        "p_0": Step(stress, "MPa", "the stress at the static rating"),
        "stress_power": Step(power, description="power of the stress that gives the load"),
    }


def solved_by(function: str, arguments: Sequence[str]) -> dict[str, Step]:
    given = ", ".join("psi_0" if name == "psi" else name for name in arguments)
    return {
        "position": Step(
            f"{function}_equilibrium(which, {given})",
            "mm",
            "the position at which the elements' loads balance those given",
            arguments="which",
        ),
        "outcome": Step(f"{function}_outcome({given})", description="outcome of the solver"),
        "stiffness": Step(
            f"sharing * {function}_stiffness(a, b, {given})",
            description="stiffness matrix",
            arguments=("a", "b"),
        ),
    }


def _error(name: str, rule: str, message: str, leaves_out: str = "") -> Limit:
    return Limit(name, rule, message, severity="error", leaves_out=leaves_out)


LIMITS = [
    _error("rows", "i <= 2 or rows == 1", "The method is for one row or two"),
    _error(
        "equilibrium",
        "outcome != 1",
        "No position of the rings balances these loads; a single row needs thrust, the more for a "
        "moment, which is taken about its middle",
    ),
    _error(
        "overturned", "2 * abs(w) < D_pw", "The ring would have to turn over to carry the moment"
    ),
    _error("convergence", "outcome != 2", "The solver did not converge"),
    _error("balance", "imbalance <= 10^-5", "The elements' loads do not add up to those given"),
    Limit("shift", "shift <= D_w", "The ring moves further than any bearing allows"),
    Limit("speed", "speed_index <= 10^6", "So fast, the inertia of the elements is not negligible"),
    Limit("half-rating", "P_ref <= C / 2", "Above half the rating, ask the maker"),
    Limit(
        "preload",
        "F_p == 0 or i == 2 and rows == 2",
        "The preload is left out, as this bearing has no two opposed rows; give a spring's force "
        "as thrust, or that of a shaft's two supports as preload at the top of its file",
        leaves_out="preload",
    ),
    Limit(
        "one-row",
        "not known(clearance) or clearance == G",
        "The clearance or the fit is left out, as the thrust or the preload sets this bearing's",
        leaves_out="clearance",
    ),
    Limit(
        "tandem",
        "sharing == 1 or psi == 0",
        "The bearings of a tandem set are taken to tilt alike, with no distance between them",
    ),
    _error(
        "hybrid",
        'material != "silicon-nitride" or not known(oil)',
        "The standard gives a hybrid bearing no life modification factor",
    ),
]
NO_MOMENT = _error(
    "moment",
    "not known(moment) or moment == 0",
    "The moment is left out, as the rings align freely",
    leaves_out="moment",
)
THRUST_LIMITS = [
    Limit(
        "contact-angle", "alpha >= 45", "A thrust bearing has a contact angle of at least 45 deg"
    ),
    _error(
        "no-radial",
        "radial == 0 or alpha < 90",
        "At 90 deg the radial load is left out, as it cannot be carried",
        leaves_out="radial",
    ),
]
STRESS = Limit("stress", "p_max <= p_0", "The contact stress is above that of the static rating")
RADIAL_ANGLE = Limit(
    "contact-angle", "alpha <= 45", "A radial bearing has a contact angle of at most 45 deg"
)
UNCONFIRMED = Limit(
    "unconfirmed",
    'unconfirmed == "accepted"',
    "For this type the method is our own reading, which nothing confirms",
)

HELD = Remark(
    "not known(moment) and not known(tilt)",
    "the tilt is held at zero, as by a stiff shaft; with a --moment it is free, and then the life "
    "can be half of this or much less",
)
REMARKS = [
    Remark(
        "known(moment) and rows == 1 and 0 < alpha < 90",
        "the moment is about the row's middle, and not its load centre; with none, a radial load "
        "tilts the ring",
    ),
    Remark(
        'material == "silicon-nitride"',
        "the elements are of silicon nitride, and the rings of steel",
    ),
    Remark(
        "z_1 != 0 and not known(spacing)",
        "row_spacing is not given, and is taken as {b_rows}; it matters for a tilt or a moment",
    ),
    Remark("z_1 != 0 and paired == 0 and alpha > 0", "its two rows are taken to be back to back"),
]
NO_CLEARANCE = Remark(
    "not known(clearance) and (alpha == 0 or rows > 1 and F_p == 0)",
    "no clearance is given, and the running clearance is taken as zero",
)
