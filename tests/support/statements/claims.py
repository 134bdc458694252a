"""Families of claims. Each yields a true claim with its false twin, once for each of its shapes."""

import math

from .constants import Constants, roundings
from .tables import DEGREES, INTEGER, RADIANS, SIGNED, WHOLE, Table, Twins, between, claim


def _ends(start: str, right: str, wrong: str, **domains: Table) -> tuple[Table, Table]:
    """Twins that differ in how the statement ends."""
    return claim(f"{start} {right}", **domains), claim(f"{start} {wrong}", **domains)


def _domains(statement: str, inside: Table, beyond: Table) -> tuple[Table, Table]:
    """Twins that differ in their symbols' domains."""
    return claim(statement, **inside), claim(statement, **beyond)


def _assuming(statement: str, enough: str, too_little: str) -> tuple[Table, Table]:
    return claim(statement, enough), claim(statement, too_little)


def power_law(k: Constants) -> Twins:
    right = f"{k.a}^({k.q}) * x^"
    yield _ends(
        f"({k.a} * x^({k.p}))^({k.q}) =",
        f"{right}({k.p * k.q})",
        f"{right}({k.p * k.q} + {k.slip:f})",
    )
    right = f"{k.c} * x^({k.q - k.p}) / y^({k.p})"
    yield _ends(f"{k.c} * x^({k.q}) / (x * y)^({k.p}) =", right, f"{k.more} * {right}")
    yield _ends(
        f"(u / ({k.a} * x))^({k.q}) = (u / x)^({k.q})", f"/ {k.a}^({k.q})", f"* {k.a}^({k.q})"
    )
    yield _domains(f"{k.c} * (x^{2 * k.m})^(1/{2 * k.m}) = {k.c} * x", {}, {"x": SIGNED})


def polynomial(k: Constants) -> Twins:
    start = f"(x + {k.a}) * (x - {k.b}) = x^2 - {k.b - k.a} * x -"
    yield _ends(start, f"{k.a * k.b}", f"{k.a * k.b + k.slip}", x=SIGNED)
    start = f"(x + {k.a} * y)^3 = x^3 + {3 * k.a} * x^2 * y + {k.a**3} * y^3 +"
    yield _ends(start, f"{3 * k.a**2} * x * y^2", f"{3 * k.a**2 + k.slip} * x * y^2")
    series = " + ".join(f"x^{power}" for power in range(1, k.n))
    yield _ends(f"(x - 1) * (1 + {series}) =", f"x^{k.n} - 1", f"x^{k.n + 1} - 1", x=SIGNED)


def rational(k: Constants) -> Twins:
    below = f"((x + {k.a}) * (x + {k.b}))"
    gap = k.b - k.a
    yield _ends(
        f"1 / (x + {k.a}) - 1 / (x + {k.b}) =", f"{gap} / {below}", f"{gap + k.slip} / {below}"
    )
    yield _ends(
        f"1 / ({k.a} / x + {k.b} / y) = x * y /",
        f"({k.b} * x + {k.a} * y)",
        f"({k.a} * x + {k.b} * y)",
    )
    yield _ends(f"(x + {k.b}) / (x + {k.a}) = 1 + {gap} /", f"(x + {k.a})", f"(x + {k.a * k.more})")


def pole(k: Constants) -> Twins:
    yield _assuming(f"(x^2 - {k.a**2}) / (x - {k.a}) = x + {k.a}", f"x > {k.a}", f"x >= {k.a}")
    yield _domains(f"(x^2 - {k.c**2}) / (x + {k.c}) = x - {k.c}", {}, {"x": SIGNED})
    yield (
        claim(f"(x^3 + {k.c} * x) / (x^2 + {k.c}) = x"),
        claim(f"(x^3 - {k.c} * x) / (x^2 - {k.c}) = x"),
    )
    yield _domains(f"1 / (x - {k.c})^2 > 0", {"x": WHOLE}, {})
    yield (
        claim(f"(x^2 - {k.m**2} * y^2) / (x + {k.m} * y) = x - {k.m} * y"),
        claim(f"(x^2 - {k.m**2} * y^2) / (x - {k.m} * y) = x + {k.m} * y"),
    )


def no_value(k: Constants) -> Twins:
    yield _assuming(f"sqrt(x - {k.a})^2 = x - {k.a}", f"x >= {k.a}", f"x >= {k.a - k.slip}")
    yield _assuming(f"exp(ln({k.big} - x)) = {k.big} - x", f"x < {k.big}", f"x <= {k.big}")
    yield _domains(
        f"sin(asin(x / {k.n})) = x / {k.n}", {"x": between(1, k.n)}, {"x": between(1, k.n + 1)}
    )
    yield _domains(
        f"{k.c} * tan(t) * cos(t) = {k.c} * sin(t)",
        {"t": DEGREES | {"range": [0, k.angle]}},
        {"t": DEGREES | {"range": [0, 90 + k.angle]}},
    )
    yield _domains(f"0 * ln(x + {k.c}) + x = x", {}, {"x": SIGNED})


def radical(k: Constants) -> Twins:
    yield _assuming(f"sqrt((x - {k.a})^2) = x - {k.a}", f"x >= {k.a}", f"x >= {k.a - k.slip}")
    below = f"(sqrt(x + {k.c}) + sqrt(x))"
    yield _ends(f"sqrt(x + {k.c}) - sqrt(x) =", f"{k.c} / {below}", f"{k.c * k.more} / {below}")
    yield _domains(f"sqrt({k.a**2} * x^2 * y) = {k.a} * x * sqrt(y)", {}, {"x": SIGNED})
    yield _ends(
        f"sqrt({k.m + k.n} - 2 * sqrt({k.m * k.n})) =",
        f"sqrt({k.n}) - sqrt({k.m})",
        f"sqrt({k.m}) - sqrt({k.n})",
    )
    yield _ends(f"cbrt({k.a**3} * x^{3 * k.m}) =", f"{k.a} * x^{k.m}", f"{k.a * k.more} * x^{k.m}")


def absolute(k: Constants) -> Twins:
    yield _domains(f"abs(x + {k.big}) = x + {k.big}", {}, {"x": SIGNED})
    yield _ends(f"abs({k.a} * x * y) =", f"{k.a} * abs(x) * y", f"{k.a} * x * abs(y)", x=SIGNED)
    yield _ends(f"abs(x - {k.a}) + abs(x - {k.b})", f">= {k.b - k.a}", f"> {k.b - k.a}")
    yield _ends(f"abs(x + {k.c} * y)", f"<= abs(x) + {k.c} * y", f"= abs(x) + {k.c} * y", x=SIGNED)


def least_and_greatest(k: Constants) -> Twins:
    yield _domains(f"min(x, {k.big}) = x", {"x": between(1, k.big)}, {})
    yield _ends(f"max(x, {k.tiny})", ">= x", "= x")
    yield _ends(
        f"min(x, {k.c} * y) + max(x, {k.c} * y) =", f"x + {k.c} * y", f"2 * max(x, {k.c} * y)"
    )
    yield _ends(
        f"max(x, {k.c}) =", f"(x + {k.c} + abs(x - {k.c})) / 2", f"(x + {k.c} - abs(x - {k.c})) / 2"
    )


def floor(k: Constants) -> Twins:
    yield _ends("floor(x +", f"{k.n}) = floor(x) + {k.n}", f"{k.n + k.slip}) = floor(x) + {k.n}")
    yield _assuming(f"floor(x / {k.big}) = 0", f"x < {k.big}", f"x <= {k.big}")
    yield _ends(f"ceil(x / {k.n})", f"<= floor(x / {k.n}) + 1", f"= floor(x / {k.n}) + 1")
    yield _ends(f"{k.c} * floor(x / {k.c})", "<= x", "< x")


def whole_number(k: Constants) -> Twins:
    yield _domains(f"floor({k.n} * x) = {k.n} * x", {"x": WHOLE}, {})
    yield _domains(f"{k.c} * x^2 >= {k.c} * x", {"x": INTEGER}, {"x": SIGNED})
    yield _domains(f"(x - {k.n}) * (x - {k.n + 1}) >= 0", {"x": WHOLE}, {})
    yield _domains(f"cos({2 * k.m} * pi * x) = 1", {"x": INTEGER}, {})
    yield _domains(f"abs(x + {k.angle}) = x + {k.angle}", {"x": WHOLE}, {"x": INTEGER})


def narrow_window(k: Constants) -> Twins:
    window = f"({k.more} * x if {k.b} < x < {k.b + k.slip} else x)"
    yield _ends(window, ">= x", "= x")
    yield _domains(f"(0 if x == {k.c} else x) = x", {"x": WHOLE}, {})
    yield _ends(f"x^2 - {2 * k.c} * x +", f"{k.c**2} >= 0", f"{k.c**2 - k.slip} >= 0")
    yield _ends(f"x + max(0, {k.slip:f} - abs(x - {k.c}))", f"<= x + {k.slip:f}", "= x")
    yield _ends(f"exp(-{k.big} * (x - {k.c})^2)", "<= 1", "< 0.999")


def branch(k: Constants) -> Twins:
    yield _ends(
        f"(x^2 if x <= {k.c} else {k.c} * x) =", f"x * min(x, {k.c})", f"x * min(x, {k.c * k.more})"
    )
    yield _assuming(
        f"(x^({k.q}) if x < {k.big} else {k.a} * x^({k.p})) = x^({k.q})",
        f"x < {k.big}",
        f"x <= {k.big}",
    )
    yield _ends(f"(x - {k.c} if x > {k.c} else {k.c} - x) =", f"abs(x - {k.c})", f"abs(x) - {k.c}")
    yield _ends(f"({k.a} if x < {k.m} or y > {k.big} else {k.b})", f">= {k.a}", f"> {k.a}")


def logarithm(k: Constants) -> Twins:
    start = f"ln({k.c} * x^({k.q}) / y) = ln({k.c}) - ln(y) +"
    yield _ends(start, f"{k.q} * ln(x)", f"{k.more} * {k.q} * ln(x)")
    yield _domains(f"ln({k.c} * x^{2 * k.m}) = ln({k.c}) + {2 * k.m} * ln(x)", {}, {"x": SIGNED})
    yield _ends(f"log10({10**k.m} * x) = {k.m} + ln(x) /", "ln(10)", "2.302585")
    yield _ends(f"exp({k.a} * ln(x) - y) = x^{k.a}", "/ exp(y)", "- exp(y)")


def tiny_magnitude(k: Constants) -> Twins:
    yield _ends(
        f"{k.tiny} * x * {k.m} + {k.tiny} * x =",
        f"{k.m + 1} * {k.tiny} * x",
        f"{k.m} * {k.tiny} * x",
    )
    yield _ends(f"(x + {k.tiny})^2 = x^2 + 2 * {k.tiny} * x", f"+ ({k.tiny})^2", "+ 0")
    yield _ends(f"x + exp(-{100 + k.angle} - x)", "> x", "= x")
    yield _ends(f"(x + {k.big})^2 - {k.big}^2 - {2 * k.big} * x =", "x^2", f"{k.more} * x^2")


def trigonometry(k: Constants) -> Twins:
    start = f"{k.c} * sin({2 * k.m} * t) ="
    product = f"sin({k.m} * t) * cos({k.m} * t)"
    yield _ends(start, f"{2 * k.c} * {product}", f"{2 * k.c * k.more} * {product}", t=RADIANS)
    yield _ends(
        f"cos({k.n} * t)^2 =",
        f"(1 + cos({2 * k.n} * t)) / 2",
        f"(1 - cos({2 * k.n} * t)) / 2",
        t=RADIANS | SIGNED,
    )
    start = f"cos(t + {k.angle} deg) = cos(t) * cos({k.angle} deg)"
    cross = f"sin(t) * sin({k.angle} deg)"
    yield _ends(start, f"- {cross}", f"+ {cross}", t=DEGREES)
    yield _ends(
        f"sin(t + {k.angle} deg) =",
        f"cos({90 - k.angle} deg - t)",
        f"cos({90 - k.angle}.001 deg - t)",
        t=DEGREES | SIGNED,
    )


def quadrant(k: Constants) -> Twins:
    yield _domains(
        f"{k.c} * sqrt(1 - sin(t)^2) = {k.c} * cos(t)",
        {"t": DEGREES | {"range": [0, k.angle]}},
        {"t": DEGREES | {"range": [0, 90 + k.m]}},
    )
    yield _domains(
        f"asin(sin(t / {k.m})) = t / {k.m}",
        {"t": RADIANS | {"range": [0, k.m]}},
        {"t": RADIANS | {"range": [0, 2 * k.m]}},
    )
    yield _ends(
        f"cos(atan(x / {k.c})) =", f"{k.c} / sqrt(x^2 + {k.c**2})", f"x / sqrt(x^2 + {k.c**2})"
    )
    yield _domains(
        f"{k.c} * sin(t) >= 0",
        {"t": DEGREES | {"range": [0, 90 + k.angle]}},
        {"t": DEGREES | {"range": [0, 180 + k.m]}},
    )


def gamma_function(k: Constants) -> Twins:
    yield _ends(f"gamma(x + {k.n + 1}) / gamma(x + {k.n}) =", f"x + {k.n}", f"x + {k.n + 1}")
    yield _ends(
        f"gamma(1 + {k.m} / x) =", f"{k.m} * gamma({k.m} / x) / x", f"{k.m} * gamma({k.m} / x) * x"
    )
    odd = math.prod(range(1, 2 * k.n, 2))
    yield _ends(
        f"gamma({k.n} + 1/2) =", f"{odd} * sqrt(pi) / {2**k.n}", f"{odd} * 1.7724539 / {2**k.n}"
    )
    yield _domains(f"{k.c} * gamma(x + 1) = {k.c} * x * gamma(x)", {}, {"x": SIGNED})
    yield _domains(f"{k.c} * gamma(x + 1) >= {k.c}", {"x": WHOLE}, {})


def means(k: Constants) -> Twins:
    yield _ends(f"x + {k.c**2} / x >=", f"{2 * k.c}", f"{2 * k.c + k.slip}")
    yield _ends(f"x^2 + {k.a**2} * y^2", f">= {2 * k.a} * x * y", f"> {2 * k.a} * x * y")
    yield _ends(f"sqrt(x^2 + {k.a**2} * y^2)", f"< x + {k.a} * y", f"> x + {k.a} * y")
    yield _ends(f"x / (x + {k.c}) <", "1", f"{1 - k.slip}")


def in_a_range(k: Constants) -> Twins:
    inside = between(k.m, k.n)
    top = k.a * k.n**2 + k.n
    yield _ends(f"{k.a} * x^2 + x", f"<= {top}", f"< {top}", x=inside)
    yield _ends(f"x * ({2 * k.m} - x) <=", f"{k.m**2}", f"{k.m**2 - k.slip}", x=between(1, 2 * k.n))
    yield _ends("x^2 <=", f"{k.n**2}", f"{k.m**2}", x=between(-k.n, k.m))
    yield _domains(f"x^({k.q}) >= x^({k.p})", {"x": between(1, k.big)}, {})
    yield _ends("x / y <=", f"{k.n}/{k.m}", f"{k.n - k.slip}/{k.m}", x=inside, y=inside)


def assumed_order(k: Constants) -> Twins:
    yield _assuming(f"{k.c} / x < {k.c} / y", "x > y", "x >= y")
    yield _assuming(f"(u / x)^({k.q}) > 1", "u > x", f"{k.more} * u > x")
    yield _assuming(f"{k.a} * x + {k.c} < {k.a * k.b + k.c}", f"x < {k.b}", f"x < {k.b + k.slip}")
    square = f"{k.c} * x^2 > {k.c} * y^2"
    yield claim(square, "x > y", x=SIGNED), claim(square, "x > y", y=SIGNED)
    share = f"x / y < 1/{k.m * k.n}"
    yield (
        claim(share, f"{k.m} * x < z", f"{k.n} * z < y"),
        claim(share, f"{k.m} * x < z", f"{k.n} * z < {k.more} * y"),
    )


def curve_and_tangent(k: Constants) -> Twins:
    yield _ends(f"exp({k.a} * x) >=", f"1 + {k.a} * x", f"1 + {k.a + k.slip} * x")
    yield _ends(f"ln(x / {k.c})", f"<= x / {k.c} - 1", f"< x / {k.c} - 1")
    yield _ends(f"(1 + x)^({k.q})", f"> 1 + {k.q} * x", f"< 1 + {k.q} * x")
    yield _ends("ln(x) <", f"{k.angle} * x^(1/{k.angle})", f"{20 + k.angle}")
    yield _domains(f"sin({k.m} * t) <= {k.m} * t", {"t": RADIANS}, {"t": RADIANS | SIGNED})


def rounded_constant(k: Constants) -> Twins:
    for formula, exact in (
        (f"25.4^({k.p})", 25.4 ** float(k.p)),
        (f"{k.c} * gamma(1 + {k.p})", float(k.c) * math.gamma(1 + k.p)),
        (f"ln({k.n} + {k.c}) / pi", math.log(k.n + k.c) / math.pi),
        (f"cos({k.angle} deg)^({k.q})", math.cos(math.radians(k.angle)) ** float(k.q)),
    ):
        right, wrong = roundings(exact, k.m + 2)
        yield (
            claim(f"{right} = {formula}") | {"rounded": right},
            claim(f"{wrong} = {formula}") | {"rounded": wrong},
        )


FAMILIES = (
    power_law, polynomial, rational, pole, no_value, radical, absolute, least_and_greatest, floor,
    whole_number, narrow_window, branch, logarithm, tiny_magnitude, trigonometry, quadrant,
    gamma_function, means, in_a_range, assumed_order, curve_and_tangent, rounded_constant,
)  # fmt: skip
