"""Lundberg and Palmgren's rating of a radial ball bearing, from its own groove ratios."""

from bearingrate import Case, Claim, Example, Limit, Method, Parameter, Step, hookimpl

from . import _standards as shared
from ._ball_fatigue import (
    ANGULAR_SET,
    BALL_SIZE,
    FC,
    NO_OUTER_GROOVE,
    RADIAL_CELLS,
    REDUCTION,
    SELF_ALIGNING,
)

# The source sets no floor. Ours is where the contact ellipse of a usual groove is cut off.
_GROOVES = {
    ring: Limit(
        f"{ring}-groove", f"{ring}_groove >= 0.51", f"So close an {ring} groove is overrated"
    )
    for ring in ("inner", "outer")
}

LUNDBERG_PALMGREN = Method(
    id="lundberg-palmgren",
    title="Lundberg and Palmgren's dynamic capacity, with the actual grooves",
    source=f"Palmgren (1959), as given in {shared.ROOS_HANSEN}, Eqs. 2 to 4",
    groups=["modern"],
    inputs=shared.INPUTS,
    parameters={"bm": Parameter(1, description="rating factor for the steel; ISO 281 has 1.3")},
    steps={
        **FC,
        "f_i": "inner_groove",
        "f_e": "outer_groove",
        "lambda": REDUCTION,
        "size": BALL_SIZE,
    },
    rating=Step("bm * fc * layout * Z^(2/3) * size", "N"),
    cases=[
        Case(applies_to=["deep-groove-ball"], limits=[_GROOVES["outer"]]),
        Case(
            applies_to=["angular-contact-ball"], steps={"lambda": 0.95}, limits=[_GROOVES["outer"]]
        ),
        Case(
            applies_to=["four-point-ball"],
            steps={"rows": "2 * i * bearings / tandem"},
            limits=[_GROOVES["outer"]],
            assumptions=["four-point contact rated as two rows of contact"],
        ),
        Case(applies_to=["self-aligning-ball"], steps=SELF_ALIGNING),
        Case(applies_to=["separable-ball"], steps=NO_OUTER_GROOVE),
    ],
    constant="bm",
    basis="iso",
    exponent=3,
    limits=[
        Limit("gamma", "0.01 <= gamma <= 0.4", "Beyond the range that the standards use it for"),
        _GROOVES["inner"],
        shared.RADIAL,
        shared.NOMINAL_CLEARANCE,
    ],
    notes=[
        "The paper misprints Eq. 2 above 1 in with the exponent 1.8 for 1.4.",
        "Its tests support this rating for thin sections once clearance is allowed for, and do "
        "not support bm = 1.3.",
    ],
    claims=[
        Claim(
            id="equation-4",
            title="Eq. 3's 4.1 lambda, in newtons",
            type="angular-contact-ball",
            statement="38.20 = 9.80665 * A * lambda",
            rounded="38.20",
        ),
    ],
    examples=[
        *RADIAL_CELLS,
        Example(
            type="angular-contact-ball",
            inputs=ANGULAR_SET,
            expect="424000 N",
            tolerance=0.001,
            source=shared.FROM_THE_TABLE,
        ),
        *(
            Example(
                type="deep-groove-ball",
                inputs={
                    "Z": Z,
                    "D_w": D_w,
                    "D_pw": D_pw,
                    "inner_groove": f,
                    "outer_groove": f,
                    "alpha": 0,
                    **shared.SINGLE,
                },
                expect=expect,
                tolerance=0.003,
                source=f"Table 2, {name}",
            )
            for name, Z, D_w, D_pw, f, expect in [
                ("KC040CP0", 35, "3/16 in", "4.375 in", 0.548, "1274 lbf"),
                ("KG400CP0", 123, "1/2 in", "41 in", 0.532, "13851 lbf"),
            ]
        ),
    ],
)


@hookimpl
def bearingrate_methods() -> list[Method]:
    return [LUNDBERG_PALMGREN]
