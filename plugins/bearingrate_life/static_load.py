"""The equivalent static load of ISO 76."""

from attrs import evolve

from bearingrate import Case, Example, Input, Limit, Rule, Step

from . import _bearing as bearing
from ._sources import ISO_76, SKF

_ONE_OR_TWO_ROWS = {"rows": bearing.ROWS, "X_0": "0.5 if rows == 1 else 1"}
_BY_TANGENT = {**_ONE_OR_TWO_ROWS, "Y_0": "0 if t == 0 else rows * 0.22 / t"}
_THRUST = {
    "rows": bearing.DIRECTIONS,
    "P_0": Step("F_a + X_0 * F_r if F_r > 0 else F_a", "N", "equivalent static load"),
}
_MAINLY_AXIAL = Limit(
    "static-radial",
    "F_r == 0 or F_r <= F_r_most or (rows > 1 and F_r_most > 0)",
    "Too much of the load is radial for the static formula",
)
# Where there is a dynamic load, its rule has said which loads the bearing can carry.
_NO_THRUST = Limit(
    "static-no-thrust",
    "known(P_dynamic) or F_a == 0 or known(Y0_own) or not known(t) or t > 0",
    "With no contact angle the axial load is left out of the static load; ask the maker",
    severity="error",
    leaves_out="axial",
)
_NO_RADIAL = Limit(
    "static-no-radial",
    "known(P_dynamic) or F_r == 0 or not known(t) or t > 0",
    "At 90 deg the radial load is left out of the static load, as it cannot be carried",
    severity="error",
    leaves_out="radial",
)
_Y0_OF_STRAIGHT_ROLLERS = Limit(
    "static-y0",
    "F_a_flange == 0",
    "The static load leaves out the thrust on the flanges, as makers do; ask the maker what thrust "
    "they carry at rest",
    leaves_out="axial",
)
_ALLOWED = "what this thrust allows"


def _if_static_only(limit: Limit) -> Limit:
    """A limit of the dynamic load, for a run that has none."""
    return Limit(f"static-{limit.id}", f"known(P_dynamic) or {limit.rule}", limit.message)


_RADIAL_ANGLE = _if_static_only(bearing.RADIAL_ANGLE)
_TANGENT_LIMITS = [_NO_THRUST, _RADIAL_ANGLE]
_THRUST_LIMITS = [_NO_RADIAL, _MAINLY_AXIAL, _if_static_only(bearing.THRUST_ANGLE)]

STATIC_LOAD = Rule(
    id="static-load",
    kind="load",
    gives="static-load",
    title="The equivalent static load, and the static safety",
    source=f"{ISO_76}; spherical roller thrust bearings as in {SKF}",
    inputs={
        **bearing.INPUTS,
        "Y0_own": Input("y0_factor", optional=True),
        "type": Input("type"),
        "P_dynamic": Input("equivalent_load", "N", optional=True),
    },
    tables={
        "Y0_angular": bearing.table(
            "Y0 of one row by the angle",
            bearing.ANGLES,
            (0.52, 0.5, 0.46, 0.42, 0.38, 0.33, 0.29, 0.26, 0.22),
        )
    },
    steps={
        "P_0": Step(
            "max(F_r, X_0 * F_r + (Y0_own if known(Y0_own) else Y_0) * F_a) if F_a > 0 else F_r",
            "N",
            "equivalent static load",
        ),
        "s_0": Step("C_0 / P_0", description="static safety"),
    },
    result=Step("P_0", "N"),
    cases=[
        Case(applies_to=["deep-groove-ball", "separable-ball"], steps={"X_0": 0.6, "Y_0": 0.5}),
        Case(
            applies_to=["angular-contact-ball", "four-point-ball"],
            steps={**_ONE_OR_TWO_ROWS, "Y_0": "rows * Y0_angular(alpha)"},
            limits=[_RADIAL_ANGLE],
        ),
        Case(
            applies_to=["self-aligning-ball"],
            steps={"t": bearing.SELF_ALIGNING_TANGENT, **_BY_TANGENT},
            limits=_TANGENT_LIMITS,
        ),
        Case(
            applies_to=["spherical-roller"],
            steps={"t": bearing.ROLLER_TANGENT, **_BY_TANGENT},
            limits=_TANGENT_LIMITS,
        ),
        Case(
            applies_to=["cylindrical-roller", "needle-roller"],
            steps={
                "t": bearing.STRAIGHT_TANGENT,
                **_BY_TANGENT,
                "F_a_flange": Step(
                    "F_a if t == 0 and known(Y_own) and not known(Y0_own) else 0",
                    "N",
                    "that thrust",
                ),
            },
            limits=[
                evolve(_NO_THRUST, rule=f"{_NO_THRUST.rule} or known(Y_own)"),
                _RADIAL_ANGLE,
                _if_static_only(bearing.STRAIGHT_ROLLERS),
                _Y0_OF_STRAIGHT_ROLLERS,
            ],
        ),
        Case(
            applies_to=["tapered-roller"],
            steps={"t": bearing.TAPERED_TANGENT, **_BY_TANGENT},
            limits=_TANGENT_LIMITS,
        ),
        Case(
            applies_to=["crossed-roller"],
            steps={
                "R": bearing.WITH_MOMENT,
                "Y_0": "Y0_own if known(Y0_own) else 0.44",
                "P_0": Step("R + Y_0 * F_a", "N", "equivalent static load"),
            },
            assumptions=[bearing.CROSSED_RATING],
        ),
        Case(
            applies_to=["thrust-ball"],
            steps={
                **_THRUST,
                "t": bearing.THRUST_BALL_TANGENT,
                "X_0": "2.3 * t",
                "F_r_most": Step("0 if t == 0 else 0.44 * F_a / t", "N", _ALLOWED),
            },
            limits=_THRUST_LIMITS,
        ),
        Case(
            applies_to=["thrust-roller"],
            steps={
                **_THRUST,
                "t": bearing.THRUST_ROLLER_TANGENT,
                "X_0": '2.7 / 1.2 * t if rollers == "spherical" and not known(alpha) else 2.3 * t',
                "F_r_most": Step(
                    '0 if t == 0 else (0.66 if rollers == "spherical" else 0.44) * F_a / t',
                    "N",
                    _ALLOWED,
                ),
            },
            limits=_THRUST_LIMITS,
        ),
    ],
    limits=[
        bearing.SIGNS,
        Limit(
            "static-rating",
            "not known(C_0) or s_0 >= 1",
            "The static load is above the static rating, and dents the raceways",
        ),
    ],
    quirks=bearing.FLAT,
    examples=[Example(inputs={"F_r": 1000, "F_a": 2000}, expect="1600 N", source="worked out")],
)
