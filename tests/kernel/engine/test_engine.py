import math
import re
from pathlib import Path

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import bearingrate
from bearingrate import Bearing, Input, InputError, Limit, Method, Rating, Step, Table, compare
from bearingrate._kernel.engine.numeric import compared

INPUTS = {
    "d": Input("element_diameter", "mm"),
    "L": Input("roller_length", "mm"),
    "B": Input("width", "mm"),
}


def method(formula="1000 * d", **parts):
    head = {"id": "m", "title": "", "source": "test", "applies_to": ["cylindrical-roller"]}
    return Method(**head | {"inputs": INPUTS, "basis": "iso"} | parts, rating=Step(formula, "N"))


def rate(declared, base=None, **fields):
    bearing = Bearing(id="x", type="cylindrical-roller", **{"element_diameter": "10 mm"} | fields)
    return compare(bearing, methods=[declared], base=base).result("x", "m")


@pytest.mark.parametrize(
    ("rule", "status"),
    [
        ("d < 20", "ok"),
        ("d > 20", "outside"),
        ("L < 20", "unverified"),
        ("not L < 20", "unverified"),
        ("L != 20", "unverified"),
        ("d < 20 and L < 20", "unverified"),
        ("d > 20 and L < 20", "outside"),
        ("d < 20 or L < 20", "ok"),
        ("d > 20 or L < 20", "unverified"),
        ("(1 if L < 20 else 1) == 1", "unverified"),
    ],
)
def test_limits_have_three_values(rule, status):
    result = rate(method(limits=[Limit("rule", rule, "Message")]))
    assert (result.status, result.value) == (status, 10000)
    if status == "unverified":
        assert "needs roller_length" in result.flags[0].message


def test_an_unknown_condition_picks_no_branch():
    result = rate(method("1 if L > 2 else 2"))
    assert (result.status, result.value, result.missing) == (
        "missing-input",
        None,
        ("roller_length",),
    )


def test_an_input_of_the_branch_not_taken_is_not_needed():
    assert rate(method("d if d > 2 else L")).value == 10


@pytest.mark.parametrize("formula", ["d - 20", "sqrt(d - 20)", "1 / (d - 10)", "exp(d^3)"])
def test_a_formula_with_no_usable_value_says_so(formula):
    result = rate(method(formula))
    assert (result.status, result.value, result.native) == ("outside", None, None)
    assert result.flags[-1].rule == "no-rating"


def test_a_table_is_not_left_in_silence():
    tables = {"k": Table(points=[(1, 100), (5, 50)])}
    result = rate(method("k(d)", tables=tables))
    assert (result.value, result.status, result.flags[0].bound) == (50, "outside", 5)
    assert rate(method("k(d) if d < 5 else 7", tables=tables)).status == "ok"


def test_a_value_just_past_its_bound_shows_enough_digits():
    result = rate(method(limits=[Limit("r", "d <= 10", "M")]), element_diameter="10.0001 mm")
    assert "is 10.0001 mm, limit at most 10 mm" in result.flags[0].message


def test_a_method_that_needs_a_speed_reports_it_missing():
    assert rate(method(basis="500 h L10")).missing == ("speed",)
    assert rate(method(basis="500 h L10"), "iso @ 100/3 rpm").value == pytest.approx(10000)


def test_a_method_can_be_declared_with_sympy():
    d, length = sympy.symbols("d L", positive=True)
    declared = method(sympy.Piecewise((d ** sympy.Rational(3, 2), length > d), (0.5 * d, True)))
    assert rate(declared, roller_length="11 mm").value == pytest.approx(10**1.5)
    assert rate(declared, roller_length="9 mm").value == pytest.approx(5)


def test_a_method_gives_its_formula_as_sympy_with_exact_exponents():
    d = sympy.Symbol("d", positive=True)
    assert method("x * d^0.4", steps={"x": "d^1.4"}).expression() == d ** sympy.Rational(9, 5)


def test_an_estimated_pitch_diameter_is_an_assumption():
    declared = method("p", inputs={"p": Input("pitch_diameter", "mm")})
    estimated = rate(declared, bore="40 mm", outside_diameter="80 mm")
    assert (estimated.value, len(estimated.assumptions)) == (60, 1)
    exact = rate(declared, inner_race_diameter="52 mm", bore="40 mm", outside_diameter="80 mm")
    assert (exact.value, exact.assumptions) == (62, ())


def test_an_assumed_basis_is_said():
    result = compare("thesis-balls", assume_basis="80000 h mean").result("7322", "catalogue")
    assert result.value == pytest.approx(2 * 19630)
    assert "assumed to be for 80000 h mean @ 100 rpm" in result.assumptions[0]


def test_bearings_from_python_are_checked_too():
    with pytest.raises(InputError, match="cannot fit their pitch circle"):
        rate(method(), elements_per_row=50, pitch_diameter="50 mm")
    with pytest.raises(InputError, match="bearing 'x': bore: 25 has no unit"):
        rate(method(), bore="25")


@st.composite
def bearings(draw):
    """One bearing twice: in inches, and in millimetres."""
    d = draw(st.integers(2, 32)) / 16
    pitch = d * draw(st.integers(4, 20))
    sizes = {
        "element_diameter": d,
        "roller_length": d * draw(st.sampled_from([0.8, 1, 1.25, 1.6, 2, 2.5, 3])),
        "pitch_diameter": pitch,
        "bore": pitch - 2 * d,
        "outside_diameter": pitch + 2 * d,
    }
    common = {
        "type": draw(st.sampled_from([*bearingrate.BALL, *bearingrate.ROLLER])),
        "rows": draw(st.integers(1, 2)),
        "elements_per_row": draw(st.integers(2, 11)),
        "contact_angle": draw(st.sampled_from([None, "10 deg"])),
        "rating": Rating("1000 lbf", "c90"),
    }
    kept = {name: size for name, size in sizes.items() if draw(st.integers(0, 9))}
    return [
        common | {name: f"{size * scale:.10g} {unit}" for name, size in kept.items()}
        for unit, scale in (("in", 1), ("mm", 25.4))
    ]


def outcome(results):
    return [
        (r.method, r.status, [f.rule for f in r.flags], pytest.approx(r.value or 0, rel=1e-8))
        for r in results
    ]


@given(bearings())
def test_inches_and_millimetres_give_the_same_results(pair):
    inches, metric = (compare(Bearing(id="x", **fields), base="c90").results for fields in pair)
    assert outcome(inches) == [
        (r.method, r.status, [f.rule for f in r.flags], r.value or 0) for r in metric
    ]
    assert all(r.value is None or math.isfinite(r.value) for r in inches)


@given(st.lists(bearings(), min_size=2, max_size=5))
def test_a_bearing_gives_the_same_results_alone_and_in_a_batch(pairs):
    batch = [Bearing(id=str(number), **pair[0]) for number, pair in enumerate(pairs)]
    together = compare(batch, base="c90").results[-len(compare(batch[-1]).results) :]
    alone = compare(batch[-1], base="c90").results
    assert [(r.method, r.status, r.assumptions, len(r.flags)) for r in alone] == [
        (r.method, r.status, r.assumptions, len(r.flags)) for r in together
    ]
    assert [r.value for r in alone] == pytest.approx([r.value for r in together])


def test_the_core_names_no_method():
    """Only the examples in the command line's help may."""
    ids = "|".join(map(re.escape, bearingrate.load_registry().methods))
    for path in Path(bearingrate.__file__).parent.rglob("*.py"):
        assert not re.search(rf"""["']({ids})["'.]""", path.read_text(encoding="utf-8")), path


@pytest.mark.parametrize(
    ("relation", "holds"), [("==", False), ("!=", True), ("<", True), ("<=", True), (">=", False)]
)
def test_a_finite_number_is_less_than_infinity(relation, holds):
    assert compared(np.float64(5), relation, np.float64(np.inf)) == (holds, not holds)
