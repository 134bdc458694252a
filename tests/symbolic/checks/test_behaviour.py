"""The checks that need nothing declared: what they must refute, and what they may call proved."""

import math
import random

import numpy as np
import pytest

import bearingrate
from bearingrate import Formula, Function, Input, Limit, Method, Parameter, Step, Table, check
from bearingrate._kernel.engine.evaluation import trace_of
from bearingrate._kernel.rules.formula import programs
from bearingrate._symbolic.checks.behaviour import trials
from bearingrate._symbolic.checks.behaviour.bounds import IntervalProver
from bearingrate._symbolic.checks.tables import check_table

INPUTS = {
    "d": Input("element_diameter", "mm"),
    "d_in": Input("element_diameter", "in"),
    "L_in": Input("roller_length", "in"),
    "Z": Input("elements_per_row"),
    "i": Input("rows"),
    "alpha": Input("contact_angle", "deg"),
    "beta": Input("contact_angle", "rad"),
    "play": Input("clearance", "mm"),
    "T": Input("extra.temperature", "degC"),
    "N": Input("life", "Mrev"),
    "n": Input("speed", "rpm"),
}
SIZE, COUNT = "rises-with:element_diameter", "rises-with:elements_per_row"


def method(formula, limit=None, **more):
    declared = {"applies_to": ["cylindrical-roller"], "basis": "iso", **more}
    limits = [Limit("limit", limit, "Outside")] if limit else []
    rating = Step(formula, "N")
    return Method(
        id="m", title="", source="s", inputs=INPUTS, rating=rating, limits=limits, **declared
    )


def found(*arguments, **more):
    return {c.check: (c.verdict, c.detail) for c in check(method(*arguments, **more)).checks}


@pytest.mark.parametrize(
    ("formula", "limit", "name", "hint"),
    [
        ("90 * Z * d^2 / (1 + floor(d / 10))", None, SIZE, "in a jump"),
        ("90 * d^2 / ceil(d / 7.3)", None, SIZE, "in a jump"),
        ("50 * Z * d^2 * T", None, "positive", "T = -"),
        ("50 * d * (T + 270)", None, "positive", "T = -27"),
        ("50 * d * (1 + play / 700)", None, "positive", "play = -"),
        ("50 * d * (Z - 1)", None, "positive", "Z = 1 "),
        ("50 * d * abs(i - 7)", None, "positive", "i = 7 "),
        ("50 * (d - 7.25)^2", None, "positive", "d = 7.25 mm"),
        ("50 / (d^2 - 2)^2", None, "positive", "d = 1.414 mm"),
        ("50 * d * (d - 3.3) / (d - 3.3)", None, "positive", "d = 3.3 mm"),
        ("50 * (d - 3)", "d >= 3", "positive", "d = 3 mm"),
        ("50 * (5000 - d)", None, "positive", "add a limit"),
        ("50 * d * cos(alpha)", None, "positive", "alpha = 90 deg"),
        ("50 * d * cos(beta)", None, "positive", "beta = 1.571 rad"),
        ("50 * d * (1 if d < 900 or Z < 900 else -1)", None, "positive", "add a limit"),
        ("50 * d * (1 - exp(-1e4 * (d - 37)^2) / 2)", None, SIZE, "falls as d rises"),
        ("50 * min(d, 4000 - d / 1000)", "d < 9000", SIZE, "falls as d rises"),
        ("50 * d^2 / d_in^3", None, SIZE, "exponent -1;"),
        ("50 * d * (1 if T < 0 else 2)", None, "branches:rating", "(100 %)"),
        ("50 * d * L_in", "L_in / d <= 2.5", "dimensions", "L_in/d (in/mm)"),
        ("50 * d * (1 if L_in / d < 2.6 else 1)", None, "dimensions", "in one unit"),
        ("50 * d * min(L_in / d, 3)", None, "dimensions", "in one unit"),
    ],
)
def test_a_fault_is_found_where_the_formula_breaks(formula, limit, name, hint):
    verdict, detail = found(formula, limit)[name]
    assert (verdict, hint in detail) == ("refuted", True), detail


@pytest.mark.parametrize(
    ("formula", "limit", "name"),
    [
        ("50 * (d - 3)", "d >= 3.1", "positive"),
        ("50 * d * (Z - 8)", "Z > 8", "positive"),
        ("50 * d * T", "T > 0", "positive"),
        ("50 * d * cos(alpha)", "alpha <= 45", "positive"),
        ("50 * (d^2 - 3 * d + 4)", "d <= 100", "positive"),
        ("50 * d * exp(-d)", None, "positive"),
        ("50 * (1 + sqrt(d - 3))", "d >= 3", "positive"),
        ("50 * d^2 / (1 + 0.007 * d^2)", None, SIZE),
        ("50 * d * (100 - d)", "d <= 40", SIZE),
        ("50 * (1 + floor(d))", None, SIZE),
        ("50 * min(d^2, 30 * d)", None, SIZE),
        ("50 * d * ln(1 + Z)", None, COUNT),
        ("50 * d * L_in", "25.4 * L_in / d <= 2.5", "dimensions"),
        ("50 * d * L_in", "L_in / d > 0 and d * n < 5e5", "dimensions"),
    ],
)
def test_what_holds_over_the_limits_is_proved(formula, limit, name):
    assert found(formula, limit)[name][0] == "proved"


def test_a_proof_says_what_it_covers():
    verdicts = found("(k - 1) * d", "d < 9", parameters={"k": Parameter(2)})
    assert verdicts["positive"] == (
        "proved",
        "for all inputs inside the limits, with k at its default",
    )


def test_a_function_is_not_taken_at_its_word():
    declared = Function("f", ("x",), lambda x: np.where(x < 1e40, 1.0, -1.0), positive=True)
    assert found("50 * d * f(d)", functions=[declared])["positive"][0] == "supported"


def test_a_jump_at_an_if_is_for_branches_and_bars_a_proof_of_the_trend():
    verdicts = found("50 * d * (1 if d < 10 else 0.5)")
    assert (verdicts[SIZE][0], verdicts["branches:rating"][0]) == ("supported", "refuted")


def test_the_witness_stops_a_false_proof(monkeypatch):
    monkeypatch.setattr(IntervalProver, "shows", lambda *_: True)
    monkeypatch.setattr(trials._BehaviourChecks, "_local_exponents", lambda *_: np.ones((2, 1)))
    assert found("50 / d")[SIZE][0] == "supported"


def generated(choose, depth):
    """A formula of d that Python can read too."""
    if not depth:
        return choose.choice(["d", "d", "0.5", "2", "7"])
    a, b = generated(choose, depth - 1), generated(choose, choose.randrange(depth))
    forms = "A + B", "A - B", "A * B", "A / B", "A**2", "A**0.3", "min(A, B)", "max(A, B)"
    forms += "ln(A)", "exp(-A)", "floor(A)", "abs(A)", "A if d < 3 else B"
    return f"({choose.choice(forms).replace('A', a).replace('B', b)})"


def test_intervals_prove_nothing_that_plain_arithmetic_refutes():
    choose, proofs = random.Random(14), 0
    names = {"ln": math.log, "exp": math.exp, "floor": math.floor}
    sizes = sorted({*np.geomspace(0.25, 9, 150).tolist(), 0.5, 1.0, 2.0, 3.0, 7.0})
    for _ in range(80):
        text = generated(choose, 3)
        try:
            proof = IntervalProver(programs(method(text, "0.25 <= d <= 9"))[0], "rating")
        except bearingrate.InputError:
            continue
        positive = proof.shows(lambda bounds: bounds.positive)
        rising = proof.shows(lambda bounds: bounds.slope[0] >= 0, "element_diameter")
        if positive or rising:
            proofs += 1
            values = np.array([float(eval(text, {**names, "d": d})) for d in sizes])
            assert not positive or (values >= 0).all(), text
            assert not rising or (np.diff(values) >= -1e-9 * (1 + abs(values[1:]))).all(), text
    assert proofs > 30


@pytest.mark.parametrize(
    ("formula", "types", "verdict", "hint"),
    [
        ("90 * d / N^3", ["cylindrical-roller"], "refuted", "10/3 needs N^(-0.3)"),
        ("90 * d / N^0.3", ["cylindrical-roller"], "proved", "for all inputs"),
        ("90 * d / cbrt(N)", ["deep-groove-ball"], "proved", "exponent 3 "),
        ("90 * d / cbrt(N)", ["deep-groove-ball", "needle-roller"], "refuted", "10/3"),
        ("90 * d / min(N, 5e5)^0.3", ["needle-roller"], "refuted", "goes as N^(0)"),
        ("90 * d / N^0.30001", ["needle-roller"], "supported", "sampled"),
    ],
)
def test_the_usual_exponent_is_checked_too(formula, types, verdict, hint):
    law = found(formula, applies_to=types, basis="any L10")["life-law"]
    assert (law[0], hint in law[1]) == (verdict, True), law


def test_a_speed_law_that_breaks_beyond_the_sample():
    verdicts = found("90 * d / min(n, 90000)^0.3", basis="3000 h L10")
    assert verdicts["speed-law"][0] == "refuted"


def test_a_check_with_nothing_to_compare_says_so():
    verdicts = found("50 * i * Z * (d if d < 20 else 2 * d)", "i == 1 and d < 9 and Z^2 == 81")
    assert verdicts["rises-with:rows"] == ("proved", "the limits allow one value of i only")
    assert verdicts[COUNT][0] == "undecided"
    assert "no sampled bearing inside the limits crosses d < 20" in verdicts["branches:rating"][1]


@pytest.mark.parametrize(
    ("text", "angles", "expected"),
    [
        ("cos(a)", [90, 270, 60], [0, 0, 0.5]),
        ("sin(a)", [180, 0, 1e-12], [0, 0, math.radians(1e-12)]),
        ("tan(a)", [90, 180, 45], [math.inf, 0, 1]),
        ("cot(a)", [0, 90, 180], [math.inf, 0, math.inf]),
        ("cos(a)^0.7 * tan(a)", [90, 0], [math.nan, 0]),
    ],
)
def test_a_right_angle_is_exact(text, angles, expected):
    formula = Formula(
        id="f", title="", source="s", inputs={"a": Input(unit="deg")}, steps={"y": text}
    )
    trace = trace_of(programs(formula)[0], {"a": np.array(angles, dtype=float)})
    np.testing.assert_allclose(trace["y"], expected, rtol=1e-12)


# ISO 281's fc for radial ball bearings, by gamma in hundredths.
GAMMAS = [5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30]
FC = [46.7, 49.1, 51.1, 52.8, 54.3, 55.5, 57.5, 58.8, 59.6, 59.9, 59.9, 59.6, 59, 58.2, 57.1, 56]


def judged(xs, ys, **more):
    return check_table(Table(points=zip(xs, ys, strict=True), **more))


@pytest.mark.parametrize("length", [8, 16])
@pytest.mark.parametrize("factor", [10, 0.1, 1.2, 0.8])
def test_a_slip_in_any_cell_is_refuted(length, factor):
    for at in range(length):
        values = FC[:length]
        values[at] = round(values[at] * factor, 1)
        if factor in (1.2, 0.8) and at < 2:
            continue  # here the steps are too large for a fifth to stand out
        verdict, detail, _ = judged(GAMMAS[:length], values)
        assert (verdict, f" at {GAMMAS[at]} " in detail) == ("refuted", True), (at, detail)


def test_a_slip_that_keeps_a_declared_trend_is_refuted():
    assert judged(GAMMAS[:8], [*FC[:7], 588], trend="rising").verdict == "refuted"
    assert judged(GAMMAS[:8], [4.67, *FC[1:8]], trend="rising").verdict == "refuted"
    assert judged(range(9), [10, 20, 30, 40, 58.0, 60, 70, 80.5, 90]).verdict == "refuted"


@pytest.mark.parametrize(
    ("xs", "ys"),
    [
        (GAMMAS, FC),
        (GAMMAS[:12], FC[:12]),
        ([90, 95, 96, 97, 98, 99, 99.9, 99.95], [1, 0.64, 0.55, 0.47, 0.37, 0.25, 0.093, 0.077]),
        ([100, 125, 150, 200, 250, 300], [1, 1, 1, 0.9, 0.75, 0.6]),
        ([50, 100, 150, 200], [1, 1, 1, 0.5]),
        ([0, 5, 6, 7, 8], [0, *FC[:4]]),
        ([50, 60, 70, 80, 89], [1.192, 1.732, 2.747, 5.671, 57.29]),
        ([1, 10, 20, 30, 40], [57.29, 5.671, 2.747, 1.732, 1.192]),
        ([50, 60, 70, 80, 89], [0.643, 0.5, 0.342, 0.174, 0.0175]),
        ([-20, 0, 20, 40, 60, 80, 100], [9000, 1200, 230, 68, 28, 14, 8.6]),
        (range(6), [1, 1, 0.85, 0.85, 0.85, 0.85]),
        (range(8), [1, 1, 1, 2, 2, 2, 3, 3]),
        (range(7), [-3, -2, -1, 0, 1, 2, 3]),
    ],
)
def test_a_sound_table_is_supported_and_no_more(xs, ys):
    assert judged(xs, ys).verdict == "supported"


def test_only_a_declared_trend_is_proved():
    assert judged(GAMMAS[:8], FC[:8], trend="rising")[:2] == ("proved", "all 8 values are rising")
    assert check_table(Table(entries={"a": 1, "b": 3, "c": 2}, trend="rising")).verdict == "refuted"


def test_a_slip_in_the_corner_of_a_grid():
    values = [[row * value for value in FC[:5]] for row in (1, 2)]
    values[1][4] *= 10
    grid = Table(rows=[1, 2], columns=GAMMAS[:5], values=values, trend="rising")
    assert check_table(grid).detail.startswith("in the row at 2, the value 1,086 at 9")


def test_the_ends_that_limits_state_are_exact_and_may_be_open():
    verdicts = found("50 * i * d", "i < 2")
    assert verdicts["rises-with:rows"] == ("proved", "the limits allow one value of i only")
    assert found("50 * d * (3 - i)", "i < 3")["positive"][0] == "proved"
    assert found("50 * d * (3 - i)", "i <= 3")["positive"][0] == "refuted"
    assert found("50 * d * (0.7 - d)", "d <= 0.7")["positive"][0] == "refuted"
