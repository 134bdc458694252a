"""Families of derivations that substitute, rewrite, solve, change units and round."""

from decimal import Decimal

from .constants import Constants, roundings
from .tables import (
    DEGREES,
    RADIANS,
    SIGNED,
    WHOLE,
    Table,
    Twins,
    between,
    derivation,
    endings,
    rounded_endings,
)

_SOLVE = {"solve": "x"}
_REWRITE: Table = {}
_NEWTONS_IN_LBF = 4.4482216152605  # 0.45359237 kg at 9.80665 m/s^2


def _root(premise: str, root: str, alone: Table, with_another: Table) -> tuple[Table, Table]:
    """Twins in which x's domain holds this root alone, or a second one too."""
    step = _SOLVE | {"gives": f"x = {root}"}
    return derivation([premise], step, **alone), derivation([premise], step, **with_another)


def substitution(k: Constants) -> Twins:
    right = f"y = {k.a * k.b**k.m} * z^({k.p * k.m})"
    premises = [f"y = {k.a} * x^{k.m}", f"x = {k.b} * z^({k.p})"]
    yield endings(premises, [{"substitute": ["x"]}], right, f"{right} * {k.more}")
    premises = [f"y = {k.a} * x - z", f"x = u + {k.b}", f"z = {k.c} - u"]
    start = f"y = {k.a + 1} * u + {k.a * k.b}"
    yield endings(premises, [{"substitute": ["x", "z"]}], f"{start} - {k.c}", f"{start} + {k.c}")
    premises = ["y = x / z", f"x = {k.a} * u^({k.q})", f"z = u^({k.p}) * v", f"v = {k.m} * w"]
    steps = [{"substitute": ["x", "z"]}, {"substitute": ["v"]}]
    start = f"y = {k.a} / ({k.m} * w) * u^"
    yield endings(premises, steps, f"{start}({k.q - k.p})", f"{start}({k.q + k.p})")
    premises = ["y = sqrt(x^2)", f"x = z - {k.c}"]
    yield endings(
        premises, [{"substitute": ["x"]}], f"y = abs(z - {k.c})", f"y = z - {k.c}", x=SIGNED
    )


def rewrite(k: Constants) -> Twins:
    yield endings(
        [f"y = (x + {k.a})^2 - {k.a**2}"],
        [_REWRITE],
        f"y = x * (x + {2 * k.a})",
        f"y = x * (x + {2 * k.a + k.slip})",
    )
    yield endings(
        [f"y = sqrt({k.c**2} * x^2) + 1"],
        [_REWRITE],
        f"y = {k.c} * abs(x) + 1",
        f"y = {k.c} * x + 1",
        x=SIGNED,
    )
    yield endings(
        [f"y = {k.c} * min(x, {k.big})"],
        [_REWRITE],
        f"y = min({k.c} * x, {k.c * k.big})",
        f"y = {k.c} * x",
    )
    yield endings(
        [f"y = {k.tiny} * x / (x + {k.a})"],
        [_REWRITE],
        f"y = {k.tiny} / (1 + {k.a} / x)",
        f"y = {k.tiny} / (1 + {k.b} / x)",
    )


def linear_equation(k: Constants) -> Twins:
    yield endings(
        [f"y = {k.a} * x + {k.b}"],
        [_SOLVE],
        f"x = (y - {k.b}) / {k.a}",
        f"x = y / {k.a} - {k.b}",
        x=SIGNED,
        y=SIGNED,
    )
    yield endings(
        [f"{k.a} / x = 1 / u + {k.c} / v"],
        [_SOLVE],
        f"x = {k.a} * u * v / (v + {k.c} * u)",
        f"x = {k.a} * u * v / (u + {k.c} * v)",
    )
    right = f"x = y / {k.b - k.a}"
    yield endings([f"{k.b} * x = {k.a} * x + y"], [_SOLVE], right, f"{right} + {k.tiny}")


def inverse_law(k: Constants) -> Twins:
    yield endings(
        [f"y = (u / x)^({k.q})"],
        [_SOLVE],
        f"x = u / y^({1 / k.q})",
        f"x = u / y^({1 / k.q} + {k.slip:f})",
    )
    yield endings(
        [f"y = {k.c} * z * x^({k.p})"],
        [_SOLVE],
        f"x = (y / ({k.c} * z))^({1 / k.p})",
        f"x = (y / z)^({1 / k.p}) / {k.c}",
    )
    yield endings(
        [f"y = {k.a} * exp(-x / {k.b})"],
        [_SOLVE],
        f"x = {k.b} * ln({k.a} / y)",
        f"x = {k.b} * ln(y / {k.a})",
        x=SIGNED,
    )
    yield endings(
        [f"y = {k.a} * ln(1 + x)"], [_SOLVE], f"x = exp(y / {k.a}) - 1", f"x = exp(y / {k.a} - 1)"
    )


def lost_root(k: Constants) -> Twins:
    yield _root(f"x^2 - {k.b - k.a} * x = {k.a * k.b}", f"{k.b}", {}, {"x": SIGNED})
    yield _root(f"{k.c} * x^{2 * k.m} = y", f"(y / {k.c})^(1/{2 * k.m})", {}, {"x": SIGNED})
    yield _root(f"(x - {k.a}) * (x - {k.big}) = 0", f"{k.a}", {"x": between(1, 10)}, {})
    yield _root(f"(x - {k.n}) * (x - {k.c}) = 0", f"{k.n}", {"x": WHOLE}, {})
    yield _root(f"x^2 = {k.c} * x", f"{k.c}", {}, {"x": SIGNED})
    yield _root(f"abs(x - {k.a}) = {k.b}", f"{k.a + k.b}", {}, {"x": SIGNED})
    step = _SOLVE | {"gives": f"x = {k.c}"}
    yield (
        derivation([f"(x - {k.c}) * (x + {k.tiny}) = 0"], step),
        derivation([f"(x - {k.c}) * (x - {k.tiny}) = 0"], step),
    )


def false_root(k: Constants) -> Twins:
    # Squaring gives (x - n) * (x + n - 1) = 0, and the negative root fails the premise.
    yield endings(
        [f"sqrt(x + {k.n * (k.n - 1)}) = x"], [_SOLVE], f"x = {k.n}", f"x = {1 - k.n}", x=SIGNED
    )
    yield endings([f"(x + {k.a})^2 = {k.b**2}"], [_SOLVE], f"x = {k.b - k.a}", f"x = -{k.a + k.b}")
    yield endings(
        [f"x^3 + {k.c} * x = {k.m**3 + k.c * k.m}"], [_SOLVE], f"x = {k.m}", f"x = {k.m + k.slip}"
    )
    yield endings(
        [f"ln(x) + ln(x + {k.n - k.m}) = ln({k.m * k.n})"],
        [_SOLVE],
        f"x = {k.m}",
        f"x = -{k.n}",
        x=SIGNED,
    )


def angle_equation(k: Constants) -> Twins:
    yield _root(
        f"{k.b} * cos(x) = {k.a}",
        f"acos({k.a} / {k.b})",
        {"x": RADIANS | {"range": [0, 3]}},
        {"x": RADIANS},
    )
    yield _root(
        f"{k.n} * sin(x) = {k.m - 1}",
        f"asin({k.m - 1} / {k.n})",
        {"x": DEGREES | {"range": [0, 90]}},
        {"x": DEGREES | {"range": [0, 180]}},
    )


def solved_inequality(k: Constants) -> Twins:
    bound = f"(y - {k.b}) / {k.a}"
    yield endings([f"{k.a} * x + {k.b} < y"], [_SOLVE], f"x < {bound}", f"x > {bound}", x=SIGNED)
    bound = f"({k.b} - y) / {k.a}"
    yield endings([f"{k.b} - {k.a} * x <= y"], [_SOLVE], f"x >= {bound}", f"x <= {bound}", x=SIGNED)
    bound = f"u / {k.c}^({1 / k.q})"
    yield endings([f"(u / x)^({k.q}) >= {k.c}"], [_SOLVE], f"x <= {bound}", f"x < {bound}")
    step = _SOLVE | {"gives": f"x > {k.c}"}
    square = [f"x^2 > {k.c**2}"]
    yield derivation(square, step), derivation(square, step, x=SIGNED)
    step = _SOLVE | {"gives": f"x < {k.c} / u"}
    product = [f"u * x < {k.c}"]
    yield derivation(product, step, x=SIGNED), derivation(product, step, x=SIGNED, u=SIGNED)


def substituted_inequality(k: Constants) -> Twins:
    put = {"substitute": ["y"]}
    yield endings(
        [f"y <= {k.a * k.b}", f"y = {k.a} * x"],
        [put, _SOLVE],
        f"x <= {k.b}",
        f"x <= {k.b - k.slip}",
    )
    yield endings(
        ["y > u", f"y = {k.c} / x^{k.m}"], [put], f"{k.c} / x^{k.m} > u", f"{k.c} / x^{k.m} < u"
    )
    steps: list[Table] = [put, _SOLVE | {"gives": f"x > {k.c} / (u - {k.a})"}]
    premises = [f"y > {k.c}", f"y = (u - {k.a}) * x"]
    yield (
        derivation([*premises, f"u > {k.a}"], *steps, x=SIGNED),
        derivation([*premises, f"u < {k.a}"], *steps, x=SIGNED),
    )


def contradiction(k: Constants) -> Twins:
    put = {"substitute": ["x"], "gives": f"y = {k.a + 1} * z"}
    premises = ["y = x + z", f"x = {k.a} * z"]
    for possible, impossible in (
        ([f"z = {k.b} * u"], [f"z = {k.b} * x"]),
        ([f"z > {k.a}", f"z < {k.b}"], [f"z < {k.a}", f"z > {k.b}"]),
        (["x > z"], ["x < z"]),
        ([f"z = {k.b} - {k.a}"], [f"z = {k.a} - {k.b}"]),
        ([f"z = u + {k.c**2} / u", f"z < {3 * k.c}"], [f"z = u + {k.c**2} / u", f"z < {2 * k.c}"]),
    ):
        yield derivation(premises + possible, put), derivation(premises + impossible, put)


def units(k: Constants) -> Twins:
    yield endings(
        [f"y = {k.c} * x^({k.q})"],
        [{"units": {"x": ["in", "mm"]}}],
        f"y = {k.c} * (x / 25.4)^({k.q})",
        f"y = {k.c} * (x * 25.4)^({k.q})",
    )
    yield endings(
        [f"y = {k.c} * x^2"],
        [{"units": {"y": ["kgf", "N"]}}],
        f"y = {k.c} * 9.80665 * x^2",
        f"y = {k.c} * 9.81 * x^2",
    )
    yield endings(
        [f"y = {k.c} * x * z"],
        [{"units": {"y": ["N", "kN"], "x": ["mm", "m"], "z": ["mm", "m"]}}],
        f"y = {1000 * k.c} * x * z",
        f"y = {k.c} * x * z",
    )
    yield rounded_endings(
        [f"y = {k.angle} * x^({k.q})"],
        [{"units": {"y": ["lbf", "N"], "x": ["in", "mm"]}}],
        f"y = # * x^({k.q})",
        roundings(k.angle * _NEWTONS_IN_LBF / 25.4 ** float(k.q)),
    )


def carried_rounding(k: Constants) -> Twins:
    # The first rounding drops 0.004, which the next factor makes more than a last digit.
    shown = k.a.quantize(Decimal("0.01"))
    exact = shown + Decimal("0.004")
    factor = k.c + 4
    first = {"substitute": ["x"], "gives": f"y = {shown} * z", "rounded": f"{shown}"}
    digits = len(f"{exact * factor:.2f}") - 1
    yield rounded_endings(
        [f"y = {exact / 2} * x", "x = 2 * z", f"z = {factor} * w"],
        [first, {"substitute": ["z"]}],
        "y = # * w",
        (roundings(exact * factor, digits)[0], f"{shown * factor:.2f}"),
    )
    right = roundings(exact**3, 5)[0]
    carried = (shown**3).quantize(Decimal(right))
    yield rounded_endings(
        [f"y = {exact / 2} * x", "x = 2 * z", f"z = {exact**2} * w"],
        [first, {"substitute": ["z"]}],
        "y = # * w",
        (right, f"{carried}"),
    )


def several_roundings(k: Constants) -> Twins:
    # The two figures lie on either side of 1, so they never read alike.
    above = roundings(float(k.b + 1) ** float(k.p))
    below = roundings(1 / (k.n + k.c))
    premises = [f"y = x^({k.p}) + z / {k.n + k.c}", f"x = {k.b + 1} * u"]

    def ending(first: str, second: str) -> Table:
        gives = f"y = {first} * u^({k.p}) + {second} * z"
        step = {"substitute": ["x"], "gives": gives, "rounded": [first, second]}
        return derivation(premises, step)

    yield ending(above[0], below[0]), ending(above[1], below[0])
    yield ending(above[0], below[0]), ending(above[0], below[1])


FAMILIES = (
    substitution, rewrite, linear_equation, inverse_law, lost_root, false_root, angle_equation,
    solved_inequality, substituted_inequality, contradiction, units, carried_rounding,
    several_roundings,
)  # fmt: skip
