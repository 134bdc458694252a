"""The static ratings of ISO 76, as the loads at which Hertz's stress reaches a set value."""

from bearingrate import Derivation, Move

_SOURCE = "Hertz (1882), with Stribeck's load distribution"

_RADIAL = ["Q = 5 * rating / (bearings * i * Z * cos(alpha))", "alpha <= 45 deg", "gamma < 1"]
_AXIAL = ["Q = rating / (tandem * i * Z * sin(alpha))", "alpha >= 45 deg", "gamma < 1"]


def _balls(name: str, kind: str, trial_stress: str, load: list[str]) -> Derivation:
    """Both axes of the ellipse grow as the cube root of the load, so one trial load fixes them."""
    return Derivation(
        id=name,
        title=f"The load at which the weaker contact of a {kind} bearing reaches p_0",
        source=_SOURCE,
        type=kind,
        symbols={
            "Q": "load on the most loaded ball",
            "area": "its contact area",
            "area_1": "that area under the trial load",
        },
        premises=[
            "p_0 = 3/2 * Q / area",
            "area = area_1 * (Q / Q_1)^(2/3)",
            f"area_1 = 3/2 * Q_1 / {trial_stress}",
            *load,
        ],
        steps=[
            Move(substitute=["area", "area_1"]),
            Move(solve="Q", gives=f"Q = Q_1 * (p_0 / {trial_stress})^3"),
            Move(substitute="Q"),
            Move(solve="rating"),
        ],
    )


def _rollers(name: str, kind: str, load: list[str], rating: str, rounded: str) -> Derivation:
    return Derivation(
        id=name,
        title=f"The load at which the inner contact of a {kind} bearing reaches 4,000 MPa",
        source=_SOURCE,
        type=kind,
        symbols={
            "Q": "load on the most loaded roller",
            "b": "half width of its contact",
            "rho": "curvature along the track",
            "E": "contact modulus of steel",
        },
        premises=[
            "4000 = 2 * Q / (pi * b * L_we)",
            "b = sqrt(4 * Q / (pi * L_we * rho * E))",
            "rho = 2 / (D_w * (1 - gamma))",
            "E = 207000 / (2 * (1 - 0.3^2))",
            *load,
        ],
        steps=[
            Move(substitute="b"),
            Move(solve="Q", gives="Q = pi * 4000^2 * L_we / (rho * E)"),
            Move(substitute=["Q", "rho", "E"]),
            Move(solve="rating", gives=f"rating = {rating}", rounded=rounded),
        ],
    )


DERIVATIONS = [
    _balls("radial-balls", "deep-groove-ball", "max(p_i, p_e)", _RADIAL),
    _balls("thrust-balls", "thrust-ball", "p_i", _AXIAL),
    _rollers(
        "radial-rollers",
        "cylindrical-roller",
        _RADIAL,
        "44 * (1 - gamma) * bearings * i * Z * L_we * D_w * cos(alpha)",
        rounded="44",
    ),
    _rollers(
        "thrust-rollers",
        "thrust-roller",
        _AXIAL,
        "2.2e2 * (1 - gamma) * tandem * i * Z * L_we * D_w * sin(alpha)",
        rounded="2.2e2",
    ),
]
