"""Lundberg and Palmgren's theory of fatigue, from the stress-volume law to the ratings.

Each chain has four links: one raceway, the ring that stands still, the ratio of the two rings, and
the bearing. A result that a later link takes as a premise is written once, and shared.
"""

from collections.abc import Sequence

from bearingrate import Derivation, Move, Symbol

_SOURCE = "Lundberg and Palmgren, Dynamic Capacity of Rolling Bearings (1947)"
_ROLLER_SOURCE = "Lundberg and Palmgren, Dynamic Capacity of Roller Bearings (1952)"

BALL_FITS = {
    "A": "life tests of ball bearings, as are c, h and e of the stress-volume law",
    "lambda": "an allowance for uneven loading and for sliding, by type of bearing",
    "0.41": "a power law through Hertz's ellipses for usual grooves; 1.39 and 1.72 follow from it",
    "1.4": "tests of balls above 1 in, which fall short of the 1.8 that is derived",
}

# One raceway, under the same load from every element

_LAW = ["risk = K * tau^c * (u * L)^e * V / z^h", "c = 31/3", "h = 7/3"]
_LAW_SYMBOLS: dict[str, str | Symbol] = {
    "risk": "ln(1 / survival), over its value at 90 %",
    "K": "constant of the material",
    "tau": "greatest orthogonal shear stress",
    "z": "its depth",
    "V": "stressed volume",
    "u": "stress cycles per revolution",
    "L": "millions of revolutions",
    "c": "exponent of stress, from tests",
    "h": "exponent of depth, from tests",
    "e": "Weibull slope, from tests",
    "Q": "load on an element",
    "b": "half width of the contact",
    "d": "raceway diameter",
    "rho": "curvature along the track",
    "side": Symbol(description="1 for the inner ring, -1 for the outer", range=(-1, 1)),
    "B": "K, with the plain numbers",
}
_RACEWAY = [
    "rho = 2 / (D_w * (1 - side * gamma))",
    "d = D_pw * (1 - side * gamma)",
    "u = Z * (1 + side * gamma) / 2",
]
_RADIAL = ["gamma < 1", "alpha <= 45 deg"]

_POINT_CAPACITY = (
    "B * (2 / fit)^0.41 * (1 - side * gamma)^1.39 / (1 + side * gamma)^(1/3) "
    "* (gamma / cos(alpha))^0.3 * D_w^1.8 / Z^(1/3)"
)
_POINT = Derivation(
    id="point-contact",
    title="A raceway under balls: life goes as load^-3, and risk as load^(10/3)",
    source=_SOURCE,
    type="deep-groove-ball",
    symbols={
        **_LAW_SYMBOLS,
        "a": "half length of the contact",
        "fit": "curvature across the track, times D_w",
        **dict.fromkeys(("m", "n", "k", "zeta"), "Hertz's factors for the ellipse's shape"),
        "ellipse": "those four in one, fitted by a power law",
    },
    premises=[
        *_LAW,
        "e = 10/9",
        "V = a * z * d",
        "tau = k * Q / (a * b)",
        "z = zeta * b",
        "a = m * cbrt(Q / rho)",
        "b = n * cbrt(Q / rho)",
        "k = (m^2.8 * n^3.5 * zeta^0.4 / ellipse)^(10/31)",
        "ellipse = (rho * D_w / fit)^0.41",
        *_RACEWAY,
        "B = 2^(1/3 - 2.1) / K^0.3",
        *_RADIAL,
    ],
    steps=[
        Move(substitute=["c", "h", "e", "V", "tau", "z", "a", "b", "k"]),
        Move(solve="Q", gives="Q = (risk / (K * d))^0.3 * ellipse / (rho^2.1 * cbrt(u * L))"),
        Move(
            substitute=["ellipse", "rho", "d", "u", "gamma"],
            gives=f"Q = risk^0.3 / L^(1/3) * {_POINT_CAPACITY}",
        ),
    ],
)

_LINE_CAPACITY = (
    "B * (1 - side * gamma)^(29/27) / (1 + side * gamma)^(1/4) "
    "* (gamma / cos(alpha))^(2/9) * L_we^(7/9) * D_w^(29/27) / Z^(1/4)"
)
_LINE = Derivation(
    id="line-contact",
    title="A raceway under rollers: life goes as load^-4, and risk as load^(9/2)",
    source=_ROLLER_SOURCE,
    type="cylindrical-roller",
    symbols={
        **_LAW_SYMBOLS,
        **dict.fromkeys(("n", "k", "zeta"), "Hertz's constants for a line"),
        "strip": "those three in one",
    },
    premises=[
        *_LAW,
        "e = 9/8",
        "V = L_we * z * d",
        "tau = k * Q / (L_we * b)",
        "z = zeta * b",
        "b = n * sqrt(Q / (L_we * rho))",
        "k = (n^35 * zeta^4 / strip^(27/2))^(1/31)",
        *_RACEWAY,
        "B = 2^(1/4 - 35/27) * strip / K^(2/9)",
        *_RADIAL,
    ],
    steps=[
        Move(substitute=["c", "h", "e", "V", "tau", "z", "b", "k"]),
        Move(
            solve="Q",
            gives="Q = (risk / (K * d))^(2/9) * strip * L_we^(7/9) / (rho^(35/27) * (u * L)^(1/4))",
        ),
        Move(
            substitute=["rho", "d", "u", "gamma"],
            gives=f"Q = risk^(2/9) / L^(1/4) * {_LINE_CAPACITY}",
        ),
    ],
)


def _inner(capacity: str) -> str:
    return "Q_i = " + capacity.replace("side * ", "").replace("fit", "fit_i")


def _outer(capacity: str) -> str:
    turned = capacity.replace("- side *", "+").replace("+ side *", "-")
    return "Q_e = " + turned.replace("fit", "fit_e")


# The ring that stands still. A point of the turning ring meets every load in turn, so its life
# exponent averages them. On the standing ring each point keeps its load, and the risks add.

_ZONE_SYMBOLS: dict[str, str | Symbol] = {
    "psi": Symbol(unit="rad", description="angle from the line of the load", signed=True),
    "q": "load at psi over the greatest, without clearance",
    "part": "share of psi in the mean",
    "turning": "mean of q to the life exponent",
    "standing": "mean of q to the exponent of risk, which is Wallis's integral of cos^5",
}
_STANDING = "standing = 16/15 / (2 * pi)"
_STANDING_FACTOR = "t = 1.04"
_ZONE_STEPS = [
    Move(substitute="q"),
    Move(integrate=("psi", "-pi / 2", "pi / 2"), gives="turning"),
    Move(substitute=["turning", "standing"]),
    Move(solve="t", gives=_STANDING_FACTOR, rounded="1.04"),
]
_POINT_ZONE = Derivation(
    id="standing-ring",
    title="The mean ball load on the standing ring, over that on the turning one",
    source=_SOURCE,
    type="deep-groove-ball",
    symbols=_ZONE_SYMBOLS,
    premises=[
        "part = q^3 / (2 * pi)",
        "q = cos(psi)^(3/2)",
        _STANDING,
        "turning = (standing^(3/10) / t)^3",
    ],
    steps=_ZONE_STEPS,
)

# The inner ring against the outer

_RING_SYMBOLS = {
    "B": "constant of the material",
    "Q_i": "the inner raceway's Q, at a risk and a life of 1",
    "Q_e": "the outer raceway's",
}
_POINT_RINGS = Derivation(
    id="ring-ratio",
    title="The capacity of the inner ring over that of the outer, for balls",
    source=_SOURCE,
    type="deep-groove-ball",
    symbols=_RING_SYMBOLS,
    premises=["T = t * Q_i / Q_e", _inner(_POINT_CAPACITY), _outer(_POINT_CAPACITY), *_RADIAL],
    steps=[
        Move(
            substitute=["Q_i", "Q_e"],
            gives="T = t * ((1 - gamma) / (1 + gamma))^1.72 * (fit_e / fit_i)^0.41",
            rounded="1.72",
        )
    ],
)

# The bearing. It survives if each ring of each row does, so their risks add up to 1 at its rating.

_BEARING_SYMBOLS = {
    "B": _RING_SYMBOLS["B"],
    "Q_i": _RING_SYMBOLS["Q_i"],
    "C": "the bearing's capacity in theory, in N",
    "F": "the load on one row",
    "C_i": "capacity of a row's inner ring",
    "C_e": "capacity of its outer ring",
    "J": "constant of the load distribution",
}
_ROW = ["F = C / (tandem * rows)", "C_e = C_i / T", "C_i = J * Z * cos(alpha) * Q_i"]

# What the theory does not give: the allowances for the type, the steel and large balls.
IN_NEWTONS = ["C = rating / (bm * lambda * large)", "large = 1 if D_w <= 25.4 else 3.647 / D_w^0.4"]
IN_POUNDS = ["C = 4.4482216 * rating / (lambda * large)", "large = 1 if D <= 1 else 1 / D^0.4"]


def ball_derivations(allowances: Sequence[str]) -> list[Derivation]:
    """The chain for a method whose rating is the capacity C with these `allowances`."""
    bearing = Derivation(
        id="ball-rating",
        title="The load at which nine ball bearings in ten last a million revolutions",
        source=_SOURCE,
        type="deep-groove-ball",
        symbols={**_BEARING_SYMBOLS, "large": "allowance for balls above 1 in, from tests"},
        premises=[
            "1 = tandem * rows * ((F / C_i)^(10/3) + (F / C_e)^(10/3))",
            *_ROW,
            _inner(_POINT_CAPACITY),
            "B = 9.80665 * A / J",
            *allowances,
            *_RADIAL,
        ],
        steps=[
            Move(substitute=["F", "C_e"]),
            Move(solve="C", gives="C = (tandem * rows)^0.7 * C_i * (1 + T^(10/3))^-0.3"),
            Move(substitute=["C", "C_i", "Q_i", "B", "large"]),
            Move(solve="rating"),
        ],
    )
    return [_POINT, _POINT_ZONE, _POINT_RINGS, bearing]


_T = {"t": "factor for the ring that stands still"}
ROLLER_DERIVATIONS = [
    _LINE,
    Derivation(
        id="roller-standing-ring",
        title="The mean roller load on the standing ring, over that on the turning one",
        source=_ROLLER_SOURCE,
        type="cylindrical-roller",
        symbols={**_ZONE_SYMBOLS, **_T},
        premises=[
            "part = q^4 / (2 * pi)",
            "q = cos(psi)^(10/9)",
            _STANDING,
            "turning = (standing^(2/9) / t)^4",
        ],
        steps=_ZONE_STEPS,
    ),
    Derivation(
        id="roller-ring-ratio",
        title="The capacity of the inner ring over that of the outer, for rollers",
        source=_ROLLER_SOURCE,
        type="cylindrical-roller",
        symbols={**_RING_SYMBOLS, **_T},
        premises=[
            "T = t * Q_i / Q_e",
            _STANDING_FACTOR,
            _inner(_LINE_CAPACITY),
            _outer(_LINE_CAPACITY),
            *_RADIAL,
        ],
        steps=[
            Move(
                substitute=["t", "Q_i", "Q_e"],
                gives="T = 1.04 * ((1 - gamma) / (1 + gamma))^(143/108)",
            )
        ],
    ),
    Derivation(
        id="roller-rating",
        title="The load at which nine roller bearings in ten last a million revolutions",
        source=_ROLLER_SOURCE,
        type="cylindrical-roller",
        symbols=_BEARING_SYMBOLS,
        premises=[
            "1 = tandem * rows * ((F / C_i)^(9/2) + (F / C_e)^(9/2))",
            *_ROW,
            _inner(_LINE_CAPACITY),
            "B = 207.9 / J",
            "C = rating / (bm * 0.83)",
            *_RADIAL,
        ],
        steps=[
            Move(substitute=["F", "C_e"]),
            Move(solve="C", gives="C = (tandem * rows)^(7/9) * C_i * (1 + T^(9/2))^(-2/9)"),
            Move(substitute=["C", "C_i", "Q_i", "B"]),
            Move(solve="rating"),
        ],
    ),
]
