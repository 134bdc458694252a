"""Lundberg and Palmgren's theory of fatigue, from the stress-volume law to the ratings.

Each chain has four links: one raceway, the ring that stands still, the ratio of the two rings, and
the bearing. A result that a later link takes as a premise is written once, and shared.
"""

from bearingrate import Derivation, Move, Symbol

_BALLS = "Lundberg and Palmgren, Dynamic Capacity of Rolling Bearings (1947)"
_ROLLERS = "Lundberg and Palmgren, Dynamic Capacity of Roller Bearings (1952)"

BALL_FITS = {
    "A": "life tests of ball bearings, as are c, h and e of the stress-volume law",
    "lambda": "an allowance for uneven loading and for sliding, by type of bearing",
    "0.41": "Hertz's ellipses for usual grooves, within 5 %; 1.39 and 1.72 follow from it",
    "1.4": "tests of balls above 1 in, which fall short of the 1.8 that is derived",
}

# The inner raceway, under the same load from every element. Its capacity Q_i is the load for a risk
# of 1 at a life of 1. The first premise tries a pair of exponents: only the right ones make the
# load and the life drop out.

_LAW = ["risk = K * tau^c * (u * L)^e * V / z^h", "c = 31/3", "h = 7/3", "z = zeta * b"]
_RACEWAY = ["rho = 2 / (D_w * r_i)", "d = D_w * cos(alpha) * r_i / gamma", "u = Z * r_e / 2"]
_RADIAL = ["r_i = 1 - gamma", "r_e = 1 + gamma", "gamma > 0", "cos(alpha) > 0"]
_RADIAL_SYMBOLS = {"r_i": "inner raceway over pitch diameter", "r_e": "outer raceway over it"}
_LAW_SYMBOLS = {
    "Q_i": "capacity of the inner raceway",
    "Q": "load on an element",
    "L": "millions of revolutions",
    "risk": "ln(1 / survival), over its value at 90 %",
    "K": "constant of the material",
    "B": "K, with the plain numbers",
    "tau": "greatest orthogonal shear stress",
    "z": "its depth",
    "V": "stressed volume",
    "u": "stress cycles per revolution",
    **dict.fromkeys(("c", "h", "e"), "exponents from tests, e being the Weibull slope"),
    "b": "half width of the contact",
    "d": "raceway diameter",
    "rho": "curvature along the track",
    **_RADIAL_SYMBOLS,
}

_POINT_INNER = (
    "Q_i = B * (2 / fit_i)^0.41 * r_i^1.39 / r_e^(1/3) "
    "* gamma^0.3 * D_w^1.8 / (cos(alpha)^0.3 * Z^(1/3))"
)
_POINT = Derivation(
    id="point-contact",
    title="A raceway under balls, whose life goes as load^-3",
    source=_BALLS,
    type="deep-groove-ball",
    symbols={
        **_LAW_SYMBOLS,
        "a": "half length of the contact",
        **dict.fromkeys(("m", "n", "k", "zeta"), "Hertz's factors for the shape of the ellipse"),
        "ellipse": "those four in one, which is fitted by a power law",
    },
    premises=[
        "Q_i = Q * L^(1/3) / risk^(3/10)",
        *_LAW,
        "e = 10/9",
        "V = a * z * d",
        "tau = k * Q / (a * b)",
        "a = m * cbrt(Q / rho)",
        "b = n * cbrt(Q / rho)",
        "k = (m^2.8 * n^3.5 * zeta^0.4 / ellipse)^(10/31)",
        "ellipse = (rho * D_w / fit_i)^0.41",
        *_RACEWAY,
        "B = 2^(1/3 - 2.1) / K^0.3",
        *_RADIAL,
    ],
    steps=[
        Move(
            substitute=["risk", "c", "h", "e", "V", "tau", "z", "a", "b", "k"],
            gives="Q_i = ellipse / (K^0.3 * rho^2.1 * d^0.3 * u^(1/3))",
        ),
        Move(substitute=["ellipse", "rho", "d", "u", "gamma"], gives=_POINT_INNER),
    ],
)

_LINE_INNER = (
    "Q_i = B * r_i^(29/27) / r_e^(1/4) "
    "* gamma^(2/9) * L_we^(7/9) * D_w^(29/27) / (cos(alpha)^(2/9) * Z^(1/4))"
)
_LINE = Derivation(
    id="line-contact",
    title="A raceway under rollers, whose life goes as load^-4",
    source=_ROLLERS,
    type="cylindrical-roller",
    symbols={
        **_LAW_SYMBOLS,
        **dict.fromkeys(("n", "k", "zeta"), "Hertz's constants for a line"),
        "strip": "those three in one",
    },
    premises=[
        "Q_i = Q * L^(1/4) / risk^(2/9)",
        *_LAW,
        "e = 9/8",
        "V = L_we * z * d",
        "tau = k * Q / (L_we * b)",
        "b = n * sqrt(Q / (L_we * rho))",
        "k = (n^35 * zeta^4 / strip^(27/2))^(1/31)",
        *_RACEWAY,
        "B = 2^(1/4 - 35/27) * strip / K^(2/9)",
        *_RADIAL,
    ],
    steps=[
        Move(
            substitute=["risk", "c", "h", "e", "V", "tau", "z", "b", "k"],
            gives="Q_i = strip * L_we^(7/9) / (K^(2/9) * rho^(35/27) * d^(2/9) * u^(1/4))",
        ),
        Move(substitute=["rho", "d", "u", "gamma"], gives=_LINE_INNER),
    ],
)

# The ring that stands still. A point of the turning ring meets every load in turn, so the life
# exponent averages them. On the standing ring each point keeps its load, and the risks add.

_POINT_ZONE = Derivation(
    id="standing-ring",
    title="The mean ball load on the standing ring is t times that on the turning one",
    source=_BALLS,
    type="deep-groove-ball",
    symbols={
        "psi": Symbol(unit="rad", description="angle from the line of the load", signed=True),
        "q": "load at psi over the greatest, without clearance",
        "part": "share of psi in the mean",
        "turning": "mean of (t q)^3",
        "standing": "mean of q^(10/3), which is Wallis's integral of cos^5",
    },
    premises=[
        "part = (t * q)^3 / (2 * pi)",
        "q = cos(psi)^(3/2)",
        "standing = 16/15 / (2 * pi)",
    ],
    steps=[
        Move(substitute=["q", "t"]),
        Move(integrate=("psi", "-pi / 2", "pi / 2"), gives="turning"),
        Move(gives="turning^(1/3) / standing^(3/10) = 1.00", rounded="1.00"),
    ],
)

# The inner ring against the outer


def _outer(inner: str) -> str:
    """The same law serves the outer raceway, with the subscripts i and e exchanged."""
    return "_i".join(part.replace("_i", "_e") for part in inner.split("_e"))


_RING_SYMBOLS = {
    "Q_i": _LAW_SYMBOLS["Q_i"],
    "Q_e": "that of the outer, by the same law with i and e exchanged",
    "B": _LAW_SYMBOLS["B"],
    **_RADIAL_SYMBOLS,
}
_POINT_RINGS = Derivation(
    id="ring-ratio",
    title="The capacity of the inner ring over that of the outer, for balls",
    source=_BALLS,
    type="deep-groove-ball",
    symbols=_RING_SYMBOLS,
    premises=["T = t * Q_i / Q_e", _POINT_INNER, _outer(_POINT_INNER), *_RADIAL],
    steps=[
        Move(
            substitute=["Q_i", "Q_e"],
            gives="T = t * (r_i / r_e)^1.72 * (fit_e / fit_i)^0.41",
            rounded="1.72",
        )
    ],
)
_LINE_RINGS = Derivation(
    id="roller-ring-ratio",
    title="The same ratio for rollers, with the 1.04 of balls",
    source=_ROLLERS,
    type="cylindrical-roller",
    symbols=_RING_SYMBOLS,
    premises=["T = 1.04 * Q_i / Q_e", _LINE_INNER, _outer(_LINE_INNER), *_RADIAL],
    steps=[Move(substitute=["Q_i", "Q_e"], gives="T = 1.04 * (r_i / r_e)^(143/108)")],
)

# The bearing. It survives if each ring of each row does, so their risks add.

_BEARING_SYMBOLS = {
    "C": "the load at which the risk is 1",
    "risk": "the bearing's, under a load of 1",
    "F": "one row's share of that load",
    "C_i": "capacity of a row's inner ring",
    "C_e": "that of its outer ring",
    "J": "constant of the load distribution",
    "Q_i": _LAW_SYMBOLS["Q_i"],
    "B": _LAW_SYMBOLS["B"],
    **_RADIAL_SYMBOLS,
}
_ROW = ["F = 1 / (tandem * rows)", "C_e = C_i / T", "C_i = J * Z * cos(alpha) * Q_i"]


def _ball_bearing(allowances: str, small: str, rating: str) -> Derivation:
    """The theory gives no `allowances`: those for the type and the steel. It holds if `small`."""
    return Derivation(
        id="ball-rating",
        title="The load for a million revolutions at 90 % survival, for balls up to 1 in",
        source=_BALLS,
        type="deep-groove-ball",
        symbols=_BEARING_SYMBOLS,
        premises=[
            f"rating = {allowances} * C",
            "C = risk^(-3/10)",
            "risk = tandem * rows * ((F / C_i)^(10/3) + (F / C_e)^(10/3))",
            *_ROW,
            _POINT_INNER,
            "B = 9.80665 * A / J",
            small,
            *_RADIAL,
        ],
        steps=[
            Move(
                substitute=["C", "risk", "F", "C_e"],
                gives=f"rating = {allowances} * (tandem * rows)^0.7 * C_i * (1 + T^(10/3))^-0.3",
            ),
            Move(substitute=["C_i", "Q_i", "B"], gives=f"rating = {rating}"),
        ],
    )


_ROLLER_BEARING = Derivation(
    id="roller-rating",
    title="The load for a million revolutions at 90 % survival, for rollers",
    source=_ROLLERS,
    type="cylindrical-roller",
    symbols=_BEARING_SYMBOLS,
    premises=[
        "rating = bm * 0.83 * C",
        "C = risk^(-2/9)",
        "risk = tandem * rows * ((F / C_i)^(9/2) + (F / C_e)^(9/2))",
        *_ROW,
        _LINE_INNER,
        "B = 207.9 / J",
        *_RADIAL,
    ],
    steps=[
        Move(
            substitute=["C", "risk", "F", "C_e"],
            gives="rating = bm * 0.83 * (tandem * rows)^(7/9) * C_i * (1 + T^(9/2))^(-2/9)",
        ),
        Move(
            substitute=["C_i", "Q_i", "B"],
            gives="rating = bm * fc * layout * Z^(3/4) * D_w^(29/27)",
        ),
    ],
)

_RINGS = [_POINT, _POINT_ZONE, _POINT_RINGS]
BALLS_IN_NEWTONS = [
    *_RINGS,
    _ball_bearing("bm * lambda", "D_w <= 25.4", "bm * fc * layout * Z^(2/3) * size"),
]
BALLS_IN_POUNDS = [
    *_RINGS,
    _ball_bearing(
        "lambda / 4.4482216", "D <= 1", "fc_inch * layout * Z^(2/3) * (D^1.8 if D <= 1 else D^1.4)"
    ),
]
ROLLERS = [_LINE, _LINE_RINGS, _ROLLER_BEARING]
