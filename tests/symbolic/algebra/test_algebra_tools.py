"""The author's tools: every root, numbers for given values, named steps, and checked answers."""

import math
import re

import numpy as np
import pytest

import bearingrate as br
from bearingrate import InputError
from bearingrate._symbolic.algebra import closed_form
from bearingrate._symbolic.algebra.writing import FormulaWriter

METHOD = """
id = "acme"
source = "test"
applies_to = ["angular-contact-ball"]
basis = "iso"
[inputs]
d = { field = "element_diameter", unit = "mm" }
dm = { field = "pitch_diameter", unit = "mm" }
Z = { field = "elements_per_row" }
a = { field = "contact_angle", unit = "deg" }
grade = { field = "extra.grade", choices = ["plain", "best"] }
[rating]
unit = "N"
"""
RLS_26 = {"i": 1, "d": 1, "L": 0.875, "n": 100}
RLS_26_RATING = 30000 * 0.875 * 21 / 2700 ** (1 / 3)
INTERNAL = re.compile(r"Dummy|call_|inherited|Piecewise|Error|ITE|True|False|\*\*|Abs|Max|\b_\w")


@pytest.fixture
def method(write):
    return lambda formula, more="": write(f"{METHOD}formula = '{formula}'\n{more}", "acme.toml")


def at(statement, **values):
    expression = statement.expression
    return complex(expression.subs({s: values[s.name] for s in expression.free_symbols}))


def numbers(answer, name):
    return [s for s in answer.statements if s.symbol == name and s.expression.is_number]


def pasted(answer, step, **values):
    """The printed statements, as the steps of a formula of their own."""
    steps = {s.symbol: br.Step(s.text, s.unit) for s in (*answer.statements, *answer.steps)}
    inputs = {name: br.Input() for name in values}
    formula = br.Formula(id="f", title="f", source="s", inputs=inputs, steps=steps)
    return br.evaluate(formula, **values)[step]


def test_both_roots_are_given_with_what_tells_them_apart(method):
    found = {s.remark: s for s in br.solve(method("15 * (d - dm)^2"), "dm").statements}
    assert found.keys() == {"if dm >= d", "if dm <= d and dm > 0"}
    assert at(found["if dm >= d"], d=10, rating=60) == pytest.approx(12)
    assert at(found["if dm <= d and dm > 0"], d=10, rating=60) == pytest.approx(8)


@pytest.mark.parametrize(
    ("formula", "name", "given", "expected"),
    [
        ("d^2 + dm * d", "d", {"dm": 3, "rating": 10}, 2),
        ("d^4 + dm * d^2", "d", {"dm": 3, "rating": 28}, 2),
        ("d^3 + dm * d", "d", {"dm": 3, "rating": 14}, 2),
        ("(d / dm)^0.3 / (1 + d / dm)^0.3", "d", {"dm": 3, "rating": 0.4**0.3}, 2),
        ("d * cos(a)^0.7", "a", {"d": 2, "rating": 2 * 0.5**0.7}, 60),
        ("ln(d + 1) * exp(Z / 10) * dm^(d / 100)", "Z", {"d": 1, "dm": 1, "rating": 2}, 10.5966),
    ],
)
def test_an_impossible_root_is_dropped(method, formula, name, given, expected):
    answer = br.solve(method(formula), name)
    (root,) = (s for s in answer.statements if s.symbol == name)
    assert at(root, **given) == pytest.approx(expected, rel=1e-5)
    assert pasted(answer, name, **given) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("rollers", [4, 8, 24, 60])
def test_rollways_count_of_rollers_in_closed_form(rollers):
    rating = 30000 * 0.875 * (rollers - 3) / (100 * (rollers + 3)) ** (1 / 3)
    answer = br.solve("rollway", "z")
    (root,) = (s for s in answer.statements if s.symbol == "z")
    assert at(root, **RLS_26, k=30000, rating=rating) == pytest.approx(rollers)
    assert pasted(answer, "z", **RLS_26, rating=rating) == pytest.approx(rollers, rel=1e-5)


def test_given_values_give_a_number_and_evaluate_the_closed_form():
    answer = br.solve("rollway", "z", settings={**RLS_26, "rating": RLS_26_RATING})
    assert [(s.text, s.remark) for s in numbers(answer, "z")] == [("24", "")]
    assert "the closed form gives 24" in answer.assumptions
    answer = br.solve("rollway", "z", settings={**RLS_26, "rating": "40000 lbf"})
    assert answer.statements[0].remark.startswith("not whole: 24 gives 39,587.7 lbf and 25 gives")


def test_all_three_roots_of_a_cubic(method):
    answer = br.solve(method("1000 + d^3 - 30 * d^2 + 200 * d"), "d", settings={"rating": 1100})
    expected = sorted(np.roots([1, -30, 200, -100]))
    assert [float(s.text) for s in answer.statements[:3]] == pytest.approx(expected, rel=1e-5)
    closed = sorted(at(s, rating=1100).real for s in answer.statements[3:6])
    assert closed == pytest.approx(expected)


def test_a_root_outside_the_limits_is_flagged():
    """14,032 N is ISO 281's rating of nine balls of 7.94 mm on 39.04 mm, within 0.1 %."""
    given = {"rating": "14.032 kN", "i": 1, "Z": 9, "D_pw": 39.04}
    inside, outside = br.solve("iso281", "D_w", settings=given).statements
    assert (float(inside.text), inside.remark) == (pytest.approx(7.94, rel=1e-3), "")
    assert "outside the limit gamma" in outside.remark


@pytest.mark.parametrize(
    ("formula", "rating", "expected"),
    [
        ("5 + ln(d / 7)^2 * (d + 1)", 5, [7]),
        ("5 + ln(d / 7)^2 * (d + 7) / 14", 5 + 1e-7, [7 - 7 * 1e-7**0.5, 7 + 7 * 1e-7**0.5]),
        ("d * ln(d) * sqrt(10 - d)", 9.999 * math.log(9.999) * 0.001**0.5, [None, 9.999]),
    ],
)
def test_the_search_finds_touching_close_and_edge_roots(method, formula, rating, expected):
    found = numbers(br.solve(method(formula), "d", settings={"rating": rating}), "d")
    assert len(found) == len(expected)
    for root, value in zip(found, expected, strict=True):
        assert value is None or float(root.text) == pytest.approx(value, rel=1e-5)


def test_a_jump_is_no_root_and_a_level_stretch_is_said(method):
    stepped = method("100 * floor(d)")
    with pytest.raises(InputError, match="gives a rating of 530 N; the nearest is 500 N"):
        br.solve(stepped, "d", settings={"rating": 530})
    (root,) = br.solve(stepped, "d", settings={"rating": 500}).statements
    assert (root.text, root.remark) == ("5", "or any value up to 6")


def test_without_values_the_error_names_those_to_give():
    with pytest.raises(
        InputError, match=r"give --set rating=\.\.\. --set z=\.\.\. --set L=\.\.\.$"
    ):
        br.solve("navy", "n", settings={"i": 1, "D": 1})
    with pytest.raises(InputError, match="is a choice"):
        br.solve("iso281", "arrangement")


def test_a_branch_that_does_not_fix_the_symbol_is_named(method):
    answer = br.solve(method('(2 if grade == "best" else 1) * dm * max(d, 5)'), "d")
    assert any('grade == "best"' in s.remark for s in answer.statements)
    assert any(note.startswith("the rating does not depend on d if") for note in answer.assumptions)


def test_a_wrong_formula_is_never_printed(monkeypatch):
    right = FormulaWriter.text
    monkeypatch.setattr(
        FormulaWriter, "text", lambda *given: right(*given).replace("*", "*1.001*", 1)
    )
    for tool in (
        lambda: br.restate("goodman", {"length": "mm"}),
        lambda: br.contrast("goodman", "stribeck"),
    ):
        with pytest.raises(InputError, match="does not agree with the method"):
            tool()
    with pytest.raises(InputError, match="failed its check"):
        br.solve("goodman", "n")


def test_a_missing_root_fails_the_check(method, monkeypatch):
    every = closed_form.roots
    monkeypatch.setattr(closed_form, "roots", lambda *given: every(*given)[:1])
    with pytest.raises(InputError, match="failed its check"):
        br.solve(method("d * (dm - 100)^2"), "dm")


def test_a_difference_gets_the_digits_that_it_needs(method):
    answer = br.restate(method("(1 + d / 70000) ^ 2 - 1"), {"length": "in"}, unit="lbf")
    expected = ((1 + 2.54 / 70000) ** 2 - 1) / 4.4482216
    assert pasted(answer, "rating", d=0.1) == pytest.approx(expected, rel=1e-4)


def test_a_long_formula_is_restated_in_its_steps():
    answer = br.restate("iso281", {"length": "in"}, unit="lbf")
    assert {"fc", "gamma", "size"} <= {s.symbol for s in answer.steps}
    assert max(len(s.text) for s in (*answer.statements, *answer.steps)) < 100
    bearing = {"i": 1, "Z": 9, "D_w": 7.94 / 25.4, "D_pw": 39.04 / 25.4}
    assert pasted(answer, "rating", **bearing) == pytest.approx(14032 / 4.44822, rel=1e-3)
    assert at(answer.statements[0], **bearing) == pytest.approx(14032 / 4.44822, rel=1e-3)
    assert any(note.startswith("checked") for note in answer.assumptions)


def test_a_ratio_keeps_the_steps_that_differ():
    """With the standard's own grooves, only its factor of 1.3 is left."""
    answer = br.contrast("iso281", "lundberg-palmgren")
    assert answer.statements[0].text == "1.3*fc_iso281/fc_lundberg_palmgren"
    grooves = {"inner_groove_ratio": 0.52, "outer_groove_ratio": 0.52}
    found = pasted(answer, "ratio", rows=1, element_diameter=8, pitch_diameter=40, **grooves)
    assert found == pytest.approx(1.3, rel=1e-4)


def test_two_tables_of_one_name_are_told_apart():
    assert "speed_treves(" in br.contrast("navy", "treves").statements[0].text


def test_a_variant_shows_no_internal_name(write, cli):
    changes = '[steps]\nfc = "0.9 * inherited"\n[rating]\nformula = "1.1 * inherited"'
    path = write(f'id = "v"\nextends = "iso281"\nsource = "s"\n{changes}', "v.toml")
    for command in (["solve", "Z"], ["solve", "nothing"], ["restate"], ["contrast", "kaydon"]):
        run = cli(command[0], path, *command[1:])
        assert run.status == (2 if "nothing" in command else 0)
        assert not INTERNAL.search(run.out + run.err)


@pytest.mark.parametrize("name", sorted(br.load_registry().methods))
def test_each_method_is_restated_and_checked(name, cli):
    run = cli("restate", name, "--in", "length=m", "--unit", "kN")
    assert "checked: as printed" in run.prose
    assert not INTERNAL.search(run.out)


@pytest.mark.parametrize(
    ("formula", "implied"),
    [("100 * d * (k + 10)^2", 2), ("100 * d * (k - 20)^2", None), ("100 * d * (k - 5)^2", 17)],
)
def test_a_claim_implies_a_constant_only_if_one_value_gives_it(method, write, formula, implied):
    spec = """
    [[bearing]]
    id = "b"
    type = "angular-contact-ball"
    element_diameter = "1 mm"
    rating = { load = "14400 N", basis = "iso" }
    """
    path = method(formula, "[parameters]\nk = 3")
    (found,) = br.audit(write(spec), methods=["acme"], plugins=[path]).assessments
    values = [quantity.value for quantity in found.implied.values()]
    assert values == ([pytest.approx(implied)] if implied else [])


def test_a_formula_that_divides_by_the_cosine_says_so():
    answer = br.solve("iso76", "D_w", type="thrust-roller")
    assert "the formula does not hold if cos(alpha) == 0" in answer.assumptions
    (root, *_) = br.solve("iso76", "D_w", type="thrust-roller", settings={"alpha": 90}).statements
    assert at(root, rating=220 * 10 * 12 * 8, Z=10, L_we=12, i=1, tandem=1) == pytest.approx(8)


def test_a_method_with_no_sampled_bearing_says_that_it_is_not_checked(method):
    path = method("d^2 * Z", '[[limit]]\nid = "none"\nrule = "d > 1e9"\nmessage = "Too small"')
    for answer in (br.solve(path, "d"), br.restate(path, {"length": "in"})):
        assert answer.assumptions[-1].startswith("not checked")
