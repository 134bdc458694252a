"""`proved` must mean proved: side conditions, the witness, and the search for counterexamples."""

from collections import Counter

import pytest
import sympy
import tomli_w

import bearingrate
from bearingrate import Claim, Derivation, Formula, Move, Symbol, check

from measures import soundness

SIGNED, ANGLE, WHOLE = {"signed": True}, {"unit": "rad"}, {"whole": True}
PLAIN = dict.fromkeys(("x", "y", "z", "w", "a", "J"), "")
ROLLER = {
    "id": "own",
    "source": "s",
    "applies_to": ["cylindrical-roller"],
    "basis": "iso",
    "inputs": {
        "d": {"field": "element_diameter", "unit": "mm"},
        "dm": {"field": "pitch_diameter", "unit": "mm"},
        "Z": {"field": "elements_per_row"},
        "play": {"field": "clearance", "unit": "mm"},
    },
}


@pytest.fixture
def judged(write):
    def judge(kind, table, **method):
        found = check(write(tomli_w.dumps({**method, kind: [{"id": "it", **table}]})))
        (one,) = (each for each in found.checks if each.check == f"{kind}:it")
        return one.verdict, one.detail

    return judge


def test_no_false_statement_is_proved_and_no_true_one_refuted():
    counts = Counter((case.true, verdict) for case, verdict in soundness.verdicts(188))
    assert counts[False, "proved"] == counts[True, "refuted"] == 0
    assert counts[False, "supported"] <= 1
    assert counts[True, "proved"] >= 0.8 * 94


@pytest.mark.parametrize(
    ("statement", "more", "verdict", "detail"),
    [
        ("min(x, 5000) = x", {}, "refuted", "it gives 5,000"),
        ("(3 * x if 12.69 < x < 12.71 else x) = x", {}, "refuted", "at x = 12."),
        ("1e-25 * x = 3e-25 * x", {}, "refuted", "3 times too low"),
        ("x + exp(-150) = x", {}, "refuted", "beyond its 15th digit"),
        ("ln(x^4) = 4 * ln(x)", {"x": SIGNED}, "refuted", "logarithm"),
        ("ln(x^4) = 4 * ln(x)", {}, "proved", ""),
        ("abs(x) = x", {"x": {"whole": True, "signed": True}}, "refuted", "at x = -"),
        ("x^2 < 30", {"x": {"whole": True, "range": [-6, 5]}}, "refuted", "at x = -6"),
        ("a / (x - x) = a / (x - x)", {}, "refuted", "divides by zero"),
        ("tan(90 deg) = 3 * tan(90 deg)", {}, "refuted", "divides by zero"),
        ("(x^2 - 9) / (x - 3) = x + 3", {}, "undecided", "at x = 3 "),
        ("(x^3 - 2 * x) / (x^2 - 2) = x", {}, "undecided", "changes its sign"),
        ("cbrt(x^3) = x", {"x": SIGNED}, "proved", ""),
        ("cbrt(-8) = -2", {}, "proved", ""),
        ("floor(x) = x", {"x": WHOLE}, "proved", ""),
        ("floor(x) = x", {}, "refuted", ""),
        ("abs(x - 2) = 2 - x", {"x": {"range": [-1, 2]}}, "proved", ""),
        ("abs(x - 2) = 2 - x", {"x": {"range": [-1, 2.001]}}, "refuted", "x = 2.00"),
        ("max(x, y) + min(x, y) = x + y", {}, "proved", ""),
        ("gamma(x + 1) = x * gamma(x)", {}, "proved", ""),
        ("x + y >= 2 * sqrt(x * y)", {}, "proved", ""),
        ("x^2 - 6 * x + 9 > 0", {}, "refuted", "at x = 3 "),
        ("(2^x + 1) - 2^x = 1", {}, "proved", ""),
        ("ln(1 / (1 - (1 - exp(-x^1.5)))) = x^1.5", {}, "proved", ""),
        ("abs(x^5 - x - 1) > 0", {}, "undecided", "so close"),
        ("1 + exp(-x) > 1", {}, "proved", ""),
    ],
)
def test_a_claim(judged, statement, more, verdict, detail):
    found = judged("claim", {"statement": statement, "symbols": PLAIN | more})
    assert (found[0], detail in found[1]) == (verdict, True), found


def test_a_claim_may_assume_conditions(judged):
    claim = {"statement": "(x^2 - 9) / (x - 3) = x + 3", "symbols": PLAIN}
    assert judged("claim", claim | {"assume": ["x != 3"]})[0] == "proved"
    assert judged("claim", claim | {"assume": ["x > 4", "x < 1"]})[0] == "undecided"


def test_several_constants_are_rounded_at_once(judged):
    claim = {"statement": "(2 * x)^(2/3) = 1.59 * x^0.667", "symbols": PLAIN}
    assert judged("claim", claim | {"rounded": ["1.59", "0.667"]})[0] == "proved"
    claim["statement"] = "(2 * x)^(2/3) = 1.59 * x^0.666"
    verdict, detail = judged("claim", claim | {"rounded": ["1.59", "0.666"]})
    assert (verdict, "0.666 should be 0.666667" in detail) == ("refuted", True)


def solve(root):
    return {"solve": "x", "gives": f"x = {root}"}


def integrate(low, high, value, **more):
    return {"integrate": ["x", low, high], "gives": f"J = {value}", **more}


def rounded(operation, name, gives):
    return {operation: name, "gives": gives, "rounded": "1.0"}


@pytest.mark.parametrize(
    ("premises", "steps", "more", "verdict", "detail"),
    [
        (["(x - 5)^2 = 4"], [solve(7)], {}, "undecided", "x = 7 and 3"),
        (["(x - 5)^2 = 4"], [solve(3)], {}, "undecided", "x = 7 and 3"),
        (["(x - 5)^2 = 4"], [solve(6)], {}, "refuted", ""),
        (["(x - 5)^2 = 4", "x < 5"], [solve(3)], {}, "proved", ""),
        (["(2 - x)^2 = 9"], [solve(5)], {}, "proved", ""),
        (["x^2 = a"], [solve("sqrt(a)")], {"x": SIGNED}, "undecided", "-sqrt(a)"),
        (["a * x = y"], [solve("y / a")], {"a": SIGNED, "y": SIGNED}, "supported", "a != 0"),
        (["y = x + 3"], [solve("abs(y - 3)")], {}, "proved", ""),
        (["x + exp(x) = 1 + exp(1)"], [solve(1)], {}, "supported", "no other root"),
        (["y = abs(x)"], [integrate(-2, 2, 0)], {}, "refuted", "where 4 is right"),
        (["y = abs(x)"], [integrate(-2, 2, 4)], {}, "proved", ""),
        (["y = 1 / x^2"], [integrate(-1, 1, -2)], {"J": SIGNED}, "undecided", ""),
        (["y = abs(x)"], [{"sum": ["x", -2, 2], "gives": "J = 6"}], {}, "proved", ""),
        (["y = a * x", "a = x"], [integrate(0, 1, "a / 2")], {}, "refuted", "0.333333"),
        (["y = a * x", "a = x"], [integrate(0, 1, "1 / 3")], {}, "proved", ""),
        (["y = a * x", "a^2 + a = x"], [integrate(0, 1, "a / 2")], {}, "undecided", "ties a"),
        # The sophomore's dream, which Bernoulli gives as 0.7834305107.
        (["y = x^x"], [integrate(0, 1, "0.78343", rounded="0.78343")], {}, "supported", "closed"),
        (["y = x^x"], [integrate(0, 1, "0.78344", rounded="0.78344")], {}, "refuted", "0.783431"),
        (["y = x^2", "x = 3"], [{"gives": "y = 9"}, {"differentiate": "x"}], {}, "refuted", ""),
        (["y = x^2", "x = 3"], [{"differentiate": "x", "gives": "J = 6"}], {}, "proved", ""),
        (["y = x + z", "2 * z = 6 * x"], [{"gives": "y = 4 * x"}], {}, "proved", ""),
        (
            ["x = y + 1"],
            [{"solve": "y", "gives": "y = abs(x - 1)"}, integrate(0, 2, 1)],
            {},
            "refuted",
            "",
        ),
        (["y = x^3"], [{"differentiate": "x", "gives": "J = 3 * x^2"}], {}, "proved", ""),
        (["y = a * x", "a = x"], [{"differentiate": "x", "gives": "J = a"}], {}, "refuted", ""),
        (["y = abs(x - 2)"], [{"differentiate": "x", "gives": "J = 1"}], {}, "refuted", ""),
        (
            ["y = abs(x - 2) / (x - 2)"],
            [{"limit": ["x", 2], "gives": "y = 1"}],
            {},
            "refuted",
            "-1 from below and 1 from above",
        ),
        (
            ["y = abs(x - 2) / (x - 2)", "x > 2"],
            [{"limit": ["x", 2], "gives": "y = 1"}],
            {},
            "proved",
            "",
        ),
        (["y = cos(pi / x)"], [{"limit": ["x", 0], "gives": "y = 1"}], {}, "undecided", "converge"),
        (["y = x^a"], [{"limit": ["a", "infinity"], "gives": "y = 0"}], {}, "refuted", "at x = "),
        (["y = x", "x = 2 * z", "z = 5 * x"], [], {}, "refuted", "cannot all hold"),
        (["y = x", "x = 2", "x = 3"], [], {}, "refuted", "cannot all hold"),
        (["y = -x"], [], {}, "refuted", "declared signed"),
        (["y = 2 * x"], [{"gives": "3 * y = 6 * x"}], {}, "proved", ""),
        (["5 - 2 * x > y"], [{"solve": "x", "gives": "x < (5 - y) / 2"}], {}, "proved", ""),
        (["5 - 2 * x > y"], [{"solve": "x", "gives": "x > (5 - y) / 2"}], {}, "refuted", ""),
        (["5 - 2 * x > y"], [{"solve": "x"}], {}, "proved", "x < "),
        (
            ["y = 1.03 * x", "x = 1.03 * z"],
            [rounded("solve", "y", "y = 1.0 * x"), rounded("substitute", "x", "y = 1.0 * z")],
            {},
            "refuted",
            "should be 1.0609",
        ),
        (
            ["y = 1.03 * x"],
            [rounded("solve", "y", "y = 1.0 * x"), solve("y / 1.0")],
            {},
            "proved",
            "",
        ),
        (
            ["y = a * x", "a = 2 * x"],
            [{"units": {"x": ["ft", "in"]}}, {"substitute": "a", "gives": "y = x^2 / 72"}],
            {},
            "proved",
            "",
        ),
    ],
)
def test_a_derivation(judged, premises, steps, more, verdict, detail):
    table = {"title": "", "symbols": PLAIN | more, "premises": premises, "steps": steps}
    found = judged("derivation", table)
    assert (found[0], detail in found[1]) == (verdict, True), found
    assert not any(word in found[1] for word in ("Error", "Dummy", "rounded 0", "'"))


def test_a_wrong_answer_of_sympys_does_not_get_past_the_witness(monkeypatch):
    monkeypatch.setattr(sympy, "integrate", lambda *_: sympy.Integer(7))
    move = Move(integrate=("x", 0, 2), gives="J = 7")
    table = {"symbols": {"x": Symbol(), "y": "", "J": ""}, "premises": ["y = x"], "steps": [move]}
    derivations = [Derivation(id="d", title="", **table)]
    (found,) = check(Formula(id="f", title="", source="s", derivations=derivations)).checks
    assert found.verdict == "refuted"


def method(formula, **more):
    return {**ROLLER, "rating": {"formula": formula, "unit": "N"}, **more}


def test_a_claim_is_made_inside_the_limits(judged):
    claim, limit = {"statement": "abs(dm - d) = dm - d"}, {"id": "l", "message": "m"}
    assert judged("claim", claim, **method("Z * d * dm"))[0] == "refuted"
    limited = method("Z * d^2", limit=[limit | {"rule": "d / dm <= 0.3"}])
    assert judged("claim", claim, **limited) == ("proved", "the two sides cancel inside the limits")


def test_a_step_is_not_taken_to_be_positive(judged):
    own = method("Z * gap^2", steps={"gap": "dm - 5 * d"})
    assert judged("claim", {"statement": "sqrt(gap^2) = gap"}, **own)[0] == "refuted"


def test_a_claim_can_use_an_input_that_the_formula_does_not(judged):
    assert judged("claim", {"statement": "abs(play) >= play"}, **method("Z * d^2"))[0] == "proved"


@pytest.mark.parametrize(
    ("formula", "premises", "verdict", "detail"),
    [
        ("7 * Z * area", ["rating = Z * Q", "Q = 7 * d^2"], "proved", "ends in the formula's"),
        (
            "7 * Z * (area if d < 900 else 900 * d)",
            ["rating = Z * Q", "Q = 7 * d^2"],
            "refuted",
            "",
        ),
        ("7 * Z * area", ["rating = 7 * Z * Q", "Q = d^3", "area = d^3"], "refuted", ""),
        ("7 * Z * area", ["C = Z * Q", "Q = 9 * d^2"], "proved", "tied to nothing"),
    ],
)
def test_the_tie_to_the_formula(judged, formula, premises, verdict, detail):
    table = {"title": "", "symbols": {"Q": "", "C": ""}, "premises": premises}
    own = method(formula, steps={"area": "d^2"})
    found = judged("derivation", table | {"steps": [{"substitute": "Q"}]}, **own)
    assert (found[0], detail in found[1]) == (verdict, True), found


def test_a_range_is_two_numbers_in_order():
    claim = Claim(id="c", symbols={"x": Symbol(range=[2, 1])}, statement="x = x")
    with pytest.raises(bearingrate.InputError, match="symbols: x: give its least and greatest"):
        check(Formula(id="f", title="", source="s", claims=[claim]))


@pytest.mark.parametrize(
    ("premises", "steps", "verdict"),
    [
        (["rating = Z * d^2 / 25.4^2"], [{"units": {"d": ["mm", "in"]}}], "refuted"),
        (["rating = Z * d^2"], [{"units": {"d": ["mm", "in"], "rating": ["N", "kN"]}}], "proved"),
        (["rating = Z * d^2"], [{"units": {"d": ["in", "mm"]}}] * 2, "undecided"),
        (["rating = 2 * Z * d^2"], [{"substitute": "rating"}], "refuted"),
        (["7 * Z * d^2 = rating"], [], "refuted"),
        (["rating < 0.1 * Z * d^2"], [], "refuted"),
        (["rating = Z * area", "area = 3 * d^2"], [], "refuted"),
        (["y = x^2", "J = 5"], [integrate(0, 1, "1 / 3")], "undecided"),
        (["y = x"], [{"integrate": ["x", 0, 1], "gives": "d = 1 / 2"}], "undecided"),
    ],
)
def test_a_derivation_is_held_to_the_formulas_steps_and_units(judged, premises, steps, verdict):
    table = {"title": "", "symbols": PLAIN, "premises": premises, "steps": steps}
    found = judged("derivation", table, **method("Z * area", steps={"area": "d^2"}))
    assert found[0] == verdict, found


def test_a_right_angle_is_the_end_of_its_range(judged):
    inputs = ROLLER["inputs"] | {"alpha": {"field": "contact_angle", "unit": "deg"}}
    claim = {"statement": "cos(alpha) >= 0"}
    assert judged("claim", claim, **method("Z * d^2", inputs=inputs))[0] == "proved"


def test_a_length_to_a_varying_power_has_no_one_unit(write):
    found = check(write(tomli_w.dumps(method("Z * d^2 * (1 + d^Z)")))).checks
    assert [c.verdict for c in found if c.check == "dimensions"] == ["undecided"]


@pytest.mark.parametrize(
    ("statement", "verdict"),
    [
        ("cos(alpha) > 0", "refuted"),
        ("cos(alpha) >= 0", "proved"),
        ("alpha <= 1.570796", "refuted"),
        ("alpha < pi / 2", "refuted"),
        ("alpha <= pi / 2", "proved"),
        ("sin(alpha) < 1", "refuted"),
        ("cos(tilt) > 0", "refuted"),
        ("tilt > -pi / 2", "refuted"),
        ("2 * f - 1 > 0", "proved"),
        ("f > 0.5000001", "refuted"),
        ("f < 49", "refuted"),
    ],
)
def test_the_ends_of_a_fields_range_are_exact_and_may_be_open(judged, statement, verdict):
    inputs = {
        "alpha": {"field": "contact_angle", "unit": "rad"},
        "tilt": {"field": "tilt", "unit": "rad"},
        "f": {"field": "inner_groove_ratio"},
    }
    rating = {"formula": "100 * (2 + sin(alpha) + sin(tilt)) * f / (2 * f - 1)", "unit": "N"}
    method = {**ROLLER, "applies_to": ["thrust-ball"], "inputs": inputs, "rating": rating}
    assert judged("claim", {"statement": statement}, **method)[0] == verdict
