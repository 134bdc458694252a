"""The static ratings of ISO 76, as the loads at which Hertz's stress reaches a set value."""

from bearingrate import Derivation, Move

_SOURCE = "Hertz (1882), with Stribeck's load distribution"

# The most loaded element carries 5 / Z of a radial load, and 1 / Z of an axial one.
_RADIAL = "rating = bearings * i * Z * Q * cos(alpha) / 5"
_AXIAL = "rating = tandem * i * Z * Q * sin(alpha)"

# The axes of Hertz's ellipse grow in proportion to the peak stress, so one trial load fixes them.
_POINT = ["Q = 2/3 * p_0 * area", "area = area_1 * (p_0 / p_1)^2", "area_1 = 3/2 * Q_1 / p_1"]
_POINT_SYMBOLS = {
    "Q": "load on the most loaded ball",
    "area": "its contact area",
    "area_1": "that area under the trial load",
    "p_1": "peak stress of the weaker contact under the trial load",
}
_POINT_NAMES = ["Q", "area", "area_1"]

_LINE = [
    "Q = pi / 2 * p * b * L_we",
    "b = 2 * p / (rho * E)",
    "rho = 2 / (D_w * (1 - gamma))",
    "E = 207000 / (2 * (1 - 0.3^2))",
    "p = 4000",
]
_LINE_SYMBOLS = {
    "Q": "load on the most loaded roller",
    "p": "peak stress on the inner raceway, in MPa",
    "b": "half width of the contact",
    "rho": "curvature along the track",
    "E": "contact modulus of steel",
}
_LINE_NAMES = ["Q", "b", "rho", "E", "p"]

DERIVATIONS = [
    Derivation(
        id="radial-balls",
        title="The radial load at which a ball's weaker contact reaches p_0",
        source=_SOURCE,
        type="deep-groove-ball",
        symbols=_POINT_SYMBOLS,
        premises=[_RADIAL, *_POINT, "p_1 = max(p_i, p_e)"],
        steps=[
            Move(
                substitute=_POINT_NAMES,
                gives="rating = (Q_1 * (p_0 / p_1)^3 / (5 * D_w^2)) "
                "* bearings * i * Z * D_w^2 * cos(alpha)",
            )
        ],
    ),
    Derivation(
        id="thrust-balls",
        title="The axial load at which a ball's contact reaches p_0",
        source=_SOURCE,
        type="thrust-ball",
        symbols=_POINT_SYMBOLS,
        premises=[_AXIAL, *_POINT, "p_1 = p_i"],
        steps=[
            Move(
                substitute=_POINT_NAMES,
                gives="rating = (Q_1 * (p_0 / p_1)^3 / D_w^2) "
                "* tandem * i * Z * D_w^2 * sin(alpha)",
            )
        ],
    ),
    Derivation(
        id="radial-rollers",
        title="The radial load at which a roller's contact reaches 4,000 MPa",
        source=_SOURCE,
        type="cylindrical-roller",
        symbols=_LINE_SYMBOLS,
        premises=[_RADIAL, *_LINE],
        steps=[
            Move(
                substitute=_LINE_NAMES,
                gives="rating = 44 * (1 - gamma) * bearings * i * Z * L_we * D_w * cos(alpha)",
                rounded="44",
            )
        ],
    ),
    Derivation(
        id="thrust-rollers",
        title="The axial load at which a roller's contact reaches 4,000 MPa",
        source=_SOURCE,
        type="thrust-roller",
        symbols=_LINE_SYMBOLS,
        premises=[_AXIAL, *_LINE],
        steps=[
            Move(
                substitute=_LINE_NAMES,
                gives="rating = 220 * (1 - gamma) * tandem * i * Z * L_we * D_w * sin(alpha)",
                rounded="220",
            )
        ],
    ),
]
