"""Families of derivations that sum, integrate, differentiate and take limits."""

import math

from .constants import Constants, roundings
from .tables import RADIANS, SIGNED, WHOLE, Table, Twins, derivation, endings, rounded_endings

_DIFFERENTIATE = {"differentiate": "x"}


def _step(term: str, step: Table, right: str, wrong: str, **domains: Table) -> tuple[Table, Table]:
    """Twins that apply one step to a term, and give a right or a wrong value."""
    left = "y" if "limit" in step else "S"
    return endings([f"y = {term}"], [step], f"{left} = {right}", f"{left} = {wrong}", **domains)


def finite_sum(k: Constants) -> Twins:
    yield _step(
        f"{k.a} * j + {k.b}",
        {"sum": ["j", 1, "z"]},
        f"{k.a} * z * (z + 1) / 2 + {k.b} * z",
        f"{k.a} * z * (z - 1) / 2 + {k.b} * z",
        j=WHOLE,
        z=WHOLE,
    )
    total = sum(j**k.m for j in range(1, k.angle + 1))
    yield _step(f"x * j^{k.m}", {"sum": ["j", 1, k.angle]}, f"{total} * x", f"{total + 1} * x")
    yield _step(
        f"{k.c} / (j * (j + 1))",
        {"sum": ["j", 1, "z"]},
        f"{k.c} * z / (z + 1)",
        f"{k.c} * z / (z + {k.more})",
        z=WHOLE,
    )
    yield _step(
        f"{k.c} * cos(2 * pi * j / {k.n})^2",
        {"sum": ["j", 1, k.n]},
        f"{k.c * k.n / 2}",
        f"{k.c * (k.n + 1) / 2}",
    )


def series(k: Constants) -> Twins:
    ratio = 1 / (1 - k.p)
    forever = {"sum": ["j", 0, "infinity"]}
    yield _step(f"x * ({k.p})^j", forever, f"{ratio} * x", f"{ratio - 1} * x")
    # The formula of the geometric series, used where the series diverges.
    yield (
        derivation([f"y = {k.c} / {k.a}^j"], forever | {"gives": f"S = {k.c} / (1 - 1 / {k.a})"}),
        derivation(
            [f"y = {k.c} * {k.a}^j"], forever | {"gives": f"S = {k.c} / (1 - {k.a})"}, S=SIGNED
        ),
    )
    step = forever | {"gives": f"S = {k.c} / ({k.c} - x)"}
    term = f"y = (x / {k.c})^j"
    yield derivation([term, f"x < {k.c}"], step, S=SIGNED), derivation([term], step, S=SIGNED)
    yield _step(
        f"{k.c} / j^2", {"sum": ["j", 1, "infinity"]}, f"{k.c} * pi^2 / 6", f"{k.c} * 1.644934"
    )


def negative_range(k: Constants) -> Twins:
    above, below = k.n * (k.n + 1) // 2, k.m * (k.m + 1) // 2
    yield _step(
        f"{k.c} * abs(j)",
        {"sum": ["j", -k.m, k.n]},
        f"{k.c * (above + below)}",
        f"{k.c * (above - below)}",
    )
    over = {"integrate": ["x", -k.m, k.n]}
    yield _step(
        f"{k.c} * sqrt(x^2)",
        over,
        f"{k.c * (k.n**2 + k.m**2) / 2}",
        f"{k.c * (k.n**2 - k.m**2) / 2}",
    )
    yield _step("u * max(x, 0)", over, f"{k.n**2} * u / 2", f"{k.n**2 - k.m**2} * u / 2")
    yield _step(
        f"{k.c} * abs(sin(t))",
        {"integrate": ["t", "-pi/2", "pi"]},
        f"{3 * k.c}",
        f"{k.c}",
        t=RADIANS,
    )


def integral(k: Constants) -> Twins:
    right = f"{k.c} * u^({k.q + 1}) / ({k.q + 1})"
    yield _step(f"{k.c} * x^({k.q})", {"integrate": ["x", 0, "u"]}, right, f"{k.more} * {right}")
    yield _step(
        f"u / (x + {k.a})",
        {"integrate": ["x", 0, k.n]},
        f"u * ln({k.n + k.a} / {k.a})",
        f"u * ln({k.n + k.a})",
    )
    yield _step(
        f"{k.c} * sin({k.m} * t)^2",
        {"integrate": ["t", 0, "pi"]},
        f"{k.c} * pi / 2",
        f"{k.c} * 355 / 226",
        t=RADIANS,
    )
    yield _step(
        f"min(x, {k.a})",
        {"integrate": ["x", 0, k.n + 3]},
        f"{k.a * (k.n + 3) - k.a**2 / 2}",
        f"{(k.n + 3) ** 2} / 2",
    )
    yield _step(
        f"u * sqrt(1 - (x / {k.n})^2)",
        {"integrate": ["x", -k.n, k.n]},
        f"{k.n} * pi * u / 2",
        f"{k.n} * pi * u / 4",
    )


def improper_integral(k: Constants) -> Twins:
    forever = {"integrate": ["x", 0, "infinity"]}
    yield _step(
        f"exp(-(x / u)^({k.q}))", forever, f"u * gamma(1 + {1 / k.q})", f"u * gamma({1 / k.q})"
    )
    yield _step(
        f"x^{k.m} * exp(-{k.a} * x)",
        forever,
        f"{math.factorial(k.m)} / {k.a}^{k.m + 1}",
        f"{math.factorial(k.m)} / {k.a}^{k.m}",
    )
    # Each false twin takes the antiderivative's ends, though the integral diverges.
    across = {"integrate": ["x", 0, k.n]}
    yield (
        derivation([f"y = 1 / (x + {k.m})^2"], across | {"gives": f"S = 1/{k.m} - 1/{k.n + k.m}"}),
        derivation(
            [f"y = 1 / (x - {k.m})^2"],
            across | {"gives": f"S = -1/{k.m} - 1/{k.n - k.m}"},
            S=SIGNED,
        ),
    )
    tail = {"integrate": ["x", 1, "infinity"], "gives": f"S = {k.c} / (u - 1)"}
    term = f"y = {k.c} / x^u"
    yield derivation([term, "u > 1"], tail, S=SIGNED), derivation([term], tail, S=SIGNED)


def load_distribution(k: Constants) -> Twins:
    power = float(k.q)
    # Wallis's integral, in gamma functions.
    wallis = math.sqrt(math.pi) * math.gamma((power + 1) / 2) / math.gamma(power / 2 + 1)
    premises = ["y = v * cos(t)", f"v = u * cos(t)^({k.q - 1})"]
    steps: list[Table] = [{"substitute": ["v"]}, {"integrate": ["t", "-pi/2", "pi/2"]}]
    yield rounded_endings(premises, steps, "S = # * u", roundings(wallis), t=RADIANS)
    steps = [steps[0], steps[1] | {"gives": "S"}, {"solve": "u"}]
    yield rounded_endings(premises, steps, "u = # * S", roundings(1 / wallis), t=RADIANS)
    count = 4 * k.m + 2
    loaded = range(-k.m, k.m + 1)
    total = sum(math.cos(2 * math.pi * j / count) ** power for j in loaded)
    yield rounded_endings(
        [f"y = u * cos(t)^({k.q})", f"t = 2 * pi * j / {count}"],
        [{"substitute": ["t"]}, {"sum": ["j", -k.m, k.m]}],
        "S = # * u",
        roundings(total),
        t=RADIANS | SIGNED,
        j=WHOLE | SIGNED,
    )


def tied_symbol(k: Constants) -> Twins:
    # Each false twin holds u fixed, though a premise makes it move with x.
    premises = [f"y = {k.a} * u * x", f"u = {k.b} * x"]
    both = k.a * k.b
    shapes: list[tuple[Table, str, str]] = [
        ({"integrate": ["x", 0, 1]}, f"S = {both} / 3", f"S = {k.a} * u / 2"),
        ({"sum": ["x", 1, 3]}, f"S = {14 * both}", f"S = {6 * k.a} * u"),
        (_DIFFERENTIATE, f"S = {2 * both} * x", f"S = {k.a} * u"),
    ]
    for step, right, wrong in shapes:
        yield (
            derivation(premises, {"substitute": ["u"]}, step | {"gives": right}),
            derivation(premises, step | {"gives": wrong}),
        )
    step = {"integrate": ["x", 0, 1], "gives": f"S = {k.a} * u / 2"}
    premises = [f"y = {k.a} * u * x", f"u = {k.b} * v"]
    yield (
        derivation([*premises, f"v = w + {k.c}"], step),
        derivation([*premises, f"v = x + {k.c}"], step),
    )
    step = {"limit": ["x", "infinity"], "gives": f"y = {k.a}"}
    yield (
        derivation([f"y = {k.a} + u / x", f"u = {k.b} * w"], step),
        derivation([f"y = {k.a} + u / x", f"u = {k.b} * x"], step),
    )


def limit_at_a_point(k: Constants) -> Twins:
    zero = {"limit": ["x", 0]}
    yield _step(f"(u^({k.a} * x) - 1) / x", zero, f"{k.a} * ln(u)", f"ln({k.a} * u)", y=SIGNED)
    yield _step(
        f"(x^{k.n} - {k.m**k.n}) / (x - {k.m})",
        {"limit": ["x", k.m]},
        f"{k.n * k.m ** (k.n - 1)}",
        f"{k.n * k.m ** (k.n - 1) + k.slip}",
    )
    yield _step(f"(1 - cos({k.n} * x)) / x^2", zero, f"{k.n**2} / 2", f"{k.n} / 2", x=RADIANS)
    yield _step(f"(1 + {k.a} * x)^({k.m} / x)", zero, f"exp({k.a * k.m})", "1")


def one_sided_limit(k: Constants) -> Twins:
    for term, value in (
        (f"{k.b} + {k.a} * abs(x) / x", k.b + k.a),
        (f"{k.a} + {k.c} / (1 + exp(-1 / x))", k.a + k.c),
        (f"{k.c} + floor(x)", k.c),
    ):
        step = {"limit": ["x", 0], "gives": f"y = {value}"}
        yield derivation([f"y = {term}"], step), derivation([f"y = {term}"], step, x=SIGNED)
    step = {"limit": ["x", k.m], "gives": f"y = {k.c * k.m}"}
    yield (
        derivation([f"y = {k.c} * x if x >= {k.m} else {k.c * k.m}"], step),
        derivation([f"y = {k.c} * x if x >= {k.m} else {k.c * k.m + k.slip}"], step),
    )


def limit_at_infinity(k: Constants) -> Twins:
    far = {"limit": ["x", "infinity"]}
    yield _step(
        f"({k.a} * x^2 + {k.big} * x) / ({k.b} * x^2 + 1)",
        far,
        f"{k.a} / {k.b}",
        f"{k.a + k.slip} / {k.b}",
    )
    yield _step(f"sqrt(x^2 + {k.c} * x) - x", far, f"{k.c / 2}", "0", y=SIGNED)
    step = far | {"gives": f"y = {k.c}"}
    term = f"y = {k.c} + u^x"
    yield derivation([term, "u < 1"], step), derivation([term, "u <= 1"], step)
    yield (
        derivation([f"y = {k.c} + sin(x) / x"], step, x=RADIANS),
        derivation([f"y = {k.c} + sin(x)"], step, x=RADIANS),
    )
    yield _step(f"{k.a} + {k.c} * x / (x + {k.big}^2)", far, f"{k.a + k.c}", f"{k.a}")


def derivative(k: Constants) -> Twins:
    right = f"{k.c} * {k.q} * x^({k.q - 1})"
    yield _step(f"{k.c} * x^({k.q})", _DIFFERENTIATE, right, f"{right} * {k.more}")
    yield _step(
        f"x / (x + {k.a})", _DIFFERENTIATE, f"{k.a} / (x + {k.a})^2", f"{k.a} / (x + {k.a})"
    )
    survival = f"exp(-(x / u)^({k.q}))"
    density = f"{k.q} * (x / u)^({k.q - 1}) * {survival}"
    yield _step(f"1 - {survival}", _DIFFERENTIATE, f"{density} / u", density)
    slope = f"{k.c * k.m} * sin({k.m} * x)"
    yield _step(
        f"{k.c} * cos({k.m} * x)", _DIFFERENTIATE, f"-{slope}", slope, x=RADIANS, y=SIGNED, S=SIGNED
    )
    step = _DIFFERENTIATE | {"gives": f"S = {k.c}"}
    kinked = [f"y = {k.c} * abs(x + {k.big})"]
    yield derivation(kinked, step, S=SIGNED), derivation(kinked, step, x=SIGNED, S=SIGNED)


def chain(k: Constants) -> Twins:
    # The false twin errs in a middle step, and the last step is right again.
    premises = ["y = u * x", f"u = {k.c} * v * x^{k.m}"]
    area = {"integrate": ["x", 0, "w"]}
    last = {"solve": "v", "gives": f"v = {k.m + 2} * S / ({k.c} * w^{k.m + 2})"}
    right, wrong = (
        area | {"gives": f"S = {k.c} * v * w^{k.m + 2} / {below}"} for below in (k.m + 2, k.m + 1)
    )
    yield (
        derivation(premises, {"substitute": ["u"]}, right, last),
        derivation(premises, {"substitute": ["u"]}, wrong, last),
    )
    yield endings(
        ["y = u * v", f"u = {k.a} * x^2", f"v = {k.m} * x"],
        [{"substitute": ["u", "v"]}, _DIFFERENTIATE | {"gives": "S"}, {"solve": "x"}],
        f"x = sqrt(S / {3 * k.a * k.m})",
        f"x = sqrt(S / {2 * k.a * k.m})",
    )
    yield endings(
        ["y = u * j", f"u = {k.c} * x^2"],
        [
            {"substitute": ["u"]},
            {"sum": ["j", 1, k.n], "gives": "S"},
            {"units": {"x": ["in", "mm"]}},
        ],
        f"S = {k.c * k.n * (k.n + 1) / 2} * x^2 / 645.16",
        f"S = {k.c * k.n * (k.n + 1) / 2} * x^2 / 25.4",
    )


FAMILIES = (
    finite_sum, series, negative_range, integral, improper_integral, load_distribution, tied_symbol,
    limit_at_a_point, one_sided_limit, limit_at_infinity, derivative, chain,
)  # fmt: skip
