"""Hertz's formulas for the size, stress and deflection of an elastic contact.

`POINT_CONTACT` and `LINE_CONTACT` are general, and take curvatures and a contact modulus. The other
four are for a ball on a particular body, and take diameters and materials. `contact` lists them.
The *approach* is how much closer the two bodies come under the load.
"""

from typing import NamedTuple

from bearingrate._kernel.rules.declaration import Example, Input, Limit, Parameter, Step
from bearingrate._kernel.rules.derivation import Derivation, Move
from bearingrate._kernel.rules.formula import Formula, core_formula
from bearingrate._kernel.rules.table import Table

from .solvers import ELLIPTIC_E, ELLIPTIC_K, ELLIPTICITY


class Material(NamedTuple):
    """The elastic constants of a bearing material."""

    modulus: float  # in MPa
    poisson: float


# From the lecture Rolling Element Bearings. It gives no Poisson's ratios; these are the usual ones.
MATERIALS = {
    "52100": Material(207_000, 0.3),
    "440C": Material(200_000, 0.3),
    "M50": Material(193_000, 0.3),
    "silicon-nitride": Material(310_000, 0.26),
}

_HERTZ = "Hertz, Über die Berührung fester elastischer Körper (1882)"
_ANDERSON = "Anderson (1937), Part II"
_CURVATURES = "A curvature is 1 / radius summed over both bodies, negative where one is concave."

_LOAD = Input(unit="N", description="normal load")
_MODULUS = Input(unit="MPa", description="contact modulus, 1 / ((1 - nu^2) / E summed over both)")
_BALL_DIAMETER = Input(unit="mm", description="ball diameter")

_POINT_STEPS = {
    "kappa": Step("ellipticity(rho_x / rho_y)", description="major over minor axis"),
    "m": Step("1 - 1 / kappa^2", description="parameter of the elliptic integrals"),
    "a": Step(
        "cbrt(3 * kappa^2 * elliptic_e(m) * Q / (pi * (rho_x + rho_y) * E))",
        "mm",
        "major half axis",
    ),
    "b": Step("a / kappa", "mm", "minor half axis"),
    "area": Step("pi * a * b", "mm^2", "contact area"),
    "mean_stress": Step("Q / area", "MPa", "mean contact stress"),
    "peak_stress": Step("3/2 * mean_stress", "MPa", "peak contact stress"),
    "approach": Step("3 * Q * elliptic_k(m) / (2 * pi * a * E)", "mm", "approach of the bodies"),
}
_SOLVERS = (ELLIPTICITY, ELLIPTIC_K, ELLIPTIC_E)

POINT_CONTACT = core_formula(
    id="point-contact",
    title="Hertz contact of two bodies that touch at a point",
    source=_HERTZ,
    inputs={
        "Q": _LOAD,
        "rho_x": Input(unit="1/mm", description="curvature in one principal plane"),
        "rho_y": Input(unit="1/mm", description="curvature in the other"),
        "E": _MODULUS,
    },
    functions=_SOLVERS,
    steps=_POINT_STEPS,
    limits=[
        Limit(
            "convex",
            "rho_x > 0 and rho_y > 0",
            "A hollow must be wider than the body in it",
            severity="error",
        )
    ],
    notes=[_CURVATURES],
)

LINE_CONTACT = core_formula(
    id="line-contact",
    title="Hertz contact of two parallel cylinders",
    source=f"{_HERTZ}; the approach is Lundberg's (1939), for an even load along the length",
    inputs={
        "Q": _LOAD,
        "L": Input(unit="mm", description="length of the contact"),
        "rho": Input(unit="1/mm", description="curvature across the contact"),
        "E": _MODULUS,
    },
    steps={
        "b": Step("sqrt(4 * Q / (pi * L * rho * E))", "mm", "half width"),
        "area": Step("2 * b * L", "mm^2", "contact area"),
        "mean_stress": _POINT_STEPS["mean_stress"],
        "peak_stress": Step("4 / pi * mean_stress", "MPa", "peak contact stress"),
        "approach": Step(
            "2 * Q / (pi * L * E) * (ln(2 * L / b) + 1/2)", "mm", "approach of the bodies"
        ),
    },
    limits=[Limit("narrow", "2 * b <= L / 5", "For a contact much longer than it is wide")],
    notes=[_CURVATURES, "The stress concentration at the ends of a roller is left out."],
)


def _ball_contact(
    name: str,
    title: str,
    inputs: dict[str, Input],
    curvatures: tuple[str, str],
    *limits: Limit,
    examples: tuple[Example, ...] = (),
    derivations: tuple[Derivation, ...] = (),
) -> Formula:
    """Return the formula for the point contact of a ball with another body.

    `curvatures` are the formulas of the summed curvature along the track and across it. `inputs`
    and `limits` are added to those that every such contact has.
    """
    return Formula(
        id=name,
        title=title,
        source=_HERTZ,
        inputs={"Q": _LOAD, "D": _BALL_DIAMETER, **inputs},
        parameters={
            body: Parameter("52100", description=f"material of the {body}", choices=MATERIALS)
            for body in ("ball", "track")
        },
        tables={
            "young": Table(
                description="elastic modulus in MPa",
                entries={name: material.modulus for name, material in MATERIALS.items()},
            ),
            "poisson": Table(
                description="Poisson's ratio, the usual value",
                entries={name: material.poisson for name, material in MATERIALS.items()},
            ),
        },
        functions=_SOLVERS,
        steps={
            "E": Step(
                "1 / ((1 - poisson(ball)^2) / young(ball) + (1 - poisson(track)^2) / young(track))",
                "MPa",
                "contact modulus",
            ),
            "rho_x": Step(curvatures[0], "1/mm", "curvature along the track"),
            "rho_y": Step(curvatures[1], "1/mm", "curvature across it"),
            **_POINT_STEPS,
        },
        limits=[
            *limits,
            Limit(
                "elastic",
                "peak_stress <= 4200",
                "The contact no longer stays elastic",
                "ISO 76's static limit",
            ),
            Limit("small", "a <= D / 4", "For a contact that is small against the ball"),
        ],
        examples=examples,
        derivations=derivations,
    )


def _printed_constant(step: str, printed: str, form: str) -> Derivation:
    """Return the derivation of one of the three constants that Anderson gives for two spheres.

    It shows that `step` equals `printed` times the cube root of `form`, for a Poisson's ratio of
    0.3.
    """
    return Derivation(
        id=f"hertz-{printed}",
        title=f"The constant {printed} in the {step.replace('_', ' ')} of two steel spheres",
        source=_ANDERSON,
        symbols={"X": step, "alpha": "1 / elastic modulus", "r": "r1 r2 / (r1 + r2)"},
        premises=[
            f"X = {step}",
            "kappa = 1",
            "E = 1 / (2 * (1 - 0.3^2) * alpha)",
            "rho_x = 1 / r",
            "rho_y = 1 / r",
        ],
        steps=[
            Move(substitute=[step, "mean_stress", "area", "b", "a", "m"]),
            Move(
                substitute=["kappa", "E", "rho_x", "rho_y"],
                gives=f"X = {printed} * cbrt({form})",
                rounded=printed,
            ),
        ],
    )


_STRIBECK_INPUTS = {"Q": "100 kgf", "D": "5/8 in"}

SPHERE_ON_SPHERE = _ball_contact(
    "sphere-on-sphere",
    "Hertz contact of two spheres",
    {"D_2": Input(unit="mm", description="diameter of the other sphere")},
    ("2 / D + 2 / D_2", "rho_x"),
    examples=(
        Example(
            inputs={**_STRIBECK_INPUTS, "D_2": "5/8 in"},
            step="approach",
            expect="0.002185 cm",
            outside=["elastic"],
            source=f"{_ANDERSON}, Figure 1: 0.0001014 P^(2/3) cm",
        ),
    ),
    derivations=(
        _printed_constant("approach", "1.23", "Q^2 * alpha^2 / r"),
        _printed_constant("a", "1.11", "Q * alpha * r"),
        _printed_constant("peak_stress", "0.388", "Q / (alpha^2 * r^2)"),
    ),
)

SPHERE_ON_PLATE = _ball_contact(
    "sphere-on-plate",
    "Hertz contact of a sphere and a plate",
    {},
    ("2 / D", "rho_x"),
    examples=(
        Example(
            inputs=_STRIBECK_INPUTS,
            step="approach",
            expect="0.001734 cm",
            source=f"{_ANDERSON}, Figure 1: 0.0000805 P^(2/3) cm, which reads 0.0000850",
        ),
    ),
)

SPHERE_IN_CUP = _ball_contact(
    "sphere-in-cup",
    "Hertz contact of a sphere in a spherical cup",
    {"D_2": Input(unit="mm", description="diameter of the cup")},
    ("2 / D - 2 / D_2", "rho_x"),
    Limit("cup", "D_2 > D", "The cup must be larger than the sphere", severity="error"),
)

BALL_IN_GROOVE = _ball_contact(
    "ball-in-groove",
    "Hertz contact of a ball in the groove of a raceway",
    {
        "f": Input(description="groove radius over ball diameter"),
        "gamma": Input(description="D cos(contact angle) / pitch diameter", signed=True),
        "ring": Input(description="ring", choices=("inner", "outer")),
    },
    ('2 / D / (1 - gamma if ring == "inner" else 1 + gamma)', "(2 - 1 / f) / D"),
    Limit("groove", "f > 0.5", "The groove must be wider than the ball", severity="error"),
    Limit(
        "gamma",
        "0 <= gamma < 1",
        "The ball must be smaller than its pitch circle",
        severity="error",
    ),
)
