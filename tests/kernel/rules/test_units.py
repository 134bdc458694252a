"""Units are never only labels: two units of one kind are not mixed in silence."""

import math

import pytest
from attrs import evolve

import bearingrate
from bearingrate import (
    Formula,
    Input,
    InputError,
    Limit,
    Parameter,
    Remark,
    Rule,
    Step,
    Table,
    check,
    evaluate,
    life,
)
from bearingrate._kernel.quantities.messages import MessageKind, message_kind
from bearingrate._kernel.quantities.notices import collecting_warnings

INPUTS = {
    "Fr": Input("radial", "N"),
    "Fa": Input("axial", "kN"),
    "d": Input("bore", "mm"),
    "B": Input("width", "in"),
    "Z": Input("elements_per_row"),
    "n": Input("speed", "rpm"),
    "T": Input("temperature", "degC"),
    "alpha": Input("contact_angle", "deg"),
    "psi": Input("tilt", "mrad"),
    "hardness": Input("extra.hardness", "HRC"),
}
PARAMETERS = {
    "kilo": 1000,
    "per_kN": Parameter(1000, "N/kN"),
    "hours": Parameter(2, "h"),
    "minutes": Parameter(30, "min"),
    "turns": Parameter(9000, "rev"),
    "stress": Parameter(5, "MPa"),
    "rise": Parameter(10, "K"),
    "hottest": Parameter(300, "degF"),
    "room": Parameter(20, "degC"),
    "T0": Parameter(343.15, "K"),
    "zero": Parameter(273.15, "K"),
    "fit": Parameter(20, "um"),
    "Fm": Parameter(5000, "lbf"),
    "beta": Parameter(0.5, "rad"),
    "vickers": Parameter(700, "HV"),
}
VALUES = {"Fr": 3000, "Fa": 2, "d": 50, "B": 1, "Z": 10, "n": 100, "T": 80, "alpha": 60}
MINIMUM_LOAD = """
id = "least"
kind = "limit"
source = "SKF's minimum load"
[inputs]
nu = { field = "viscosity", unit = "cSt" }
n = { field = "speed", unit = "rpm" }
dm = { field = "pitch_diameter", unit = "mm" }
Fr = { field = "radial", unit = "N" }
[steps]
Frm = { formula = "0.03 * (nu * n / 1000)^(2/3) * (dm / 100)^2", unit = "kN" }
[[limit]]
id = "least"
rule = "CONDITION"
message = "Too light"
"""


def formula(text="1", unit="", **more):
    return Formula(
        id="f",
        title="",
        source="s",
        inputs=INPUTS,
        parameters=PARAMETERS,
        tables={"k": Table(points=[(0, 1), (1e4, 2)], holds="both")},
        steps={"y": Step(text, unit), **more.pop("steps", {})},
        **more,
    )


def test_a_limit_between_newtons_and_kilonewtons_is_refused_with_its_fix(write):
    with pytest.raises(InputError) as error:
        bearingrate.read_rule(write(MINIMUM_LOAD.replace("CONDITION", "Fr >= Frm")))
    assert "limit 'least': column 7: Fr is in N but Frm is in kN" in str(error.value)
    assert "write 1000 * Frm; if the bare numbers are meant, write 1 * Frm" in str(error.value)


@pytest.mark.parametrize("condition", ["Fr >= 1000 * Frm", "Fr / 1000 >= Frm"])
@pytest.mark.parametrize(("load", "is_flagged"), [("241 N", True), ("242 N", False)])
def test_a_conversion_by_hand_keeps_its_result(write, condition, load, is_flagged):
    # 0.03 * 60^(2/3) * 0.725^2 is 0.2417 kN.
    result = life(
        type="deep-groove-ball",
        rating="55.3 kN",
        basis="iso",
        fields={"pitch_diameter": "72.5 mm", "static_rating": "31.5 kN"},
        radial=load,
        speed="3000 rpm",
        viscosity="20 cSt",
        contamination=0.5,
        rules=[write(MINIMUM_LOAD.replace("CONDITION", condition))],
    ).shortest
    assert any(flag.rule == "least" for flag in result.flags) == is_flagged


@pytest.mark.parametrize(
    ("text", "unit", "fix"),
    [
        ("Fr + Fa", "", "write 1000 * Fa"),
        ("Fa - Fr", "", "write Fr / 1000"),
        ("max(d, 3, B)", "", "write 25.4 * B"),
        ("hours if Z > 3 else minutes", "", "write minutes / 60"),
        ("1 if 0 < Fr <= Fa else 2", "", "write 1000 * Fa"),
        ("Fr", "kN", "write Fr / 1000"),
        ("Fr + Fr", "kN", "write (Fr + Fr) / 1000"),
        ("Z * max(1.2 * Fr, Fa)", "N", "multiply each part that is in kN by 1000"),
        ("2 * pi * n", "rad/s", "the numbers include the factor 0.1047"),
        ("1 / (1 + Fr / Fm)", "", "write Fr / Fm / 4.448"),
        ("exp(-Fr / Fm)", "", "write -Fr / Fm / 4.448"),
        ("2^(Fa / Fr)", "", "write 1000 * Fa / Fr"),
        ("(Fa / Fr)^3", "Mrev", "write 1000000000 * (Fa / Fr)^3"),
        ("(Fa / Fr)^Z", "Mrev", "declare both parts of the ratio in one unit"),
        ("1 + ln(Fa / Fr)", "", "declare both parts of the ratio in one unit"),
        ("1 - (T - T0) / 500", "", "(T0 - 273.15) for a temperature on its scale, or 1 * T0"),
        ("2^(-(T0 - T) / 15)", "", "write (T0 - 273.15)"),
        ("(T + T0) / 2", "", "write (T0 - 273.15)"),
        ("T0 / T", "", "write (T + 273.15)"),
        ("1 if T + 10 < T0 else 2", "", "write (T0 - 273.15)"),
        ("Z * Fa * cos(alpha)", "N", "write 1000 * Z * Fa * cos(alpha)"),
        ("Fr * d", "N*m", "write Fr * d / 1000"),
        ("turns / n", "h", "write turns / n / 60"),
        ("sqrt(Fr^2 + Fa^2)", "", "write 1000000 * Fa^2"),
        ("1 if Fa / d^2 > stress else 2", "", "write stress / 1000"),
        ("sum(Fr + Fa, j, 1, 3)", "", "write 1000 * Fa"),
        ("root(x + Fr = 5, x, 0, 9)", "kN", "write Fr / 1000"),
        ("k(Fr) * k(Fa)", "", "write 1000 * Fa"),
        ("k(alpha) * k(beta)", "", "write 57.29577951 * beta"),
        ("psi + beta", "", "write 1000 * beta"),
        ("T", "K", "write (T + 273.15)"),
        ("min(hottest, T)", "", "write (T * 9/5 + 32)"),
        ("1 if T < rise else 2", "", "write (rise - 273.15)"),
        ("min(hardness, vickers)", "", "use one scale for both"),
    ],
)
def test_mixed_units_get_a_warning_that_strict_counts(text, unit, fix):
    with collecting_warnings() as warnings:
        formula(text, unit)
    (warning,) = warnings
    assert message_kind(warning) is MessageKind.DOUBT
    assert warning.startswith("f: steps.y: column")
    assert fix in warning
    assert "if the bare numbers are meant, write 1 * " in warning


@pytest.mark.parametrize("mean", ["(d + d) / 2", "0.5 * d", "1/2 * d", "pi * d", "d"])
@pytest.mark.parametrize("text", ["1 if dm < B else 0.9", "min(B, dm / 2)"])
def test_a_step_is_not_compared_with_a_value_in_another_unit(mean, text):
    with pytest.raises(InputError, match=r"is in mm.* nothing converts it"):
        formula(text, steps={"dm": mean})


def test_a_multiple_that_may_hold_the_conversion_is_not_refused(caplog):
    subject = formula("1 if Fr < least else 2", steps={"least": "5 * Fa"})
    assert (evaluate(subject, **VALUES)["y"], len(caplog.messages)) == (2, 1)


@pytest.mark.parametrize(
    ("text", "meant", "unit", "expected"),
    [
        ("1 if fit <= d else 2", "1 if fit <= 1 * d else 2", "", 1),
        ("d", "1 * d", "um", 50),
        ("1 + fit / d", "1 + 1 * fit / d", "", 1.4),
        ("exp(-fit / d)", "exp(1 * -fit / d)", "", math.exp(-0.4)),
        ("T0 - T", "1 * T0 - T", "", 263.15),
    ],
)
def test_a_rule_of_thumb_keeps_its_value_and_a_factor_1_ends_the_warning(
    caplog, text, meant, unit, expected
):
    for written in (text, meant):
        assert evaluate(formula(written, unit), **VALUES)["y"] == pytest.approx(expected)
        assert len(caplog.messages) == 1


@pytest.mark.parametrize(
    ("text", "is_proved"),
    [
        ("exp(-Fr / Fm)", False),
        ("exp(-0.3 * Fr / Fm)", False),
        ("2^(-0.3 * Fr / Fm)", False),
        ("2^(-(T - T0) / 15)", False),
        ("2^(-(T - room) / rise)", True),
        ("exp(-Fr / (4.448 * Fm))", True),
    ],
)
def test_check_proves_no_function_of_mixed_units(text, is_proved):
    (found,) = (each for each in check(formula(text)).checks if each.check == "dimensions")
    assert (found.verdict == "proved") == is_proved, found.detail


@pytest.mark.parametrize(
    ("place", "more"),
    [
        ("steps.z", {"steps": {"twice": "Fa + Fa", "z": "Fr + twice"}}),
        ("steps.z", {"steps": {"Q": Step("3 * j", "kN", arguments=["j"]), "z": "Fr + Q(1)"}}),
        ("steps.Q", {"steps": {"Q": Step("j * (Fr + Fa)", arguments=["j"])}}),
        ("limit 'thrust'", {"limits": [Limit("thrust", "not (Z > 1 and Fa > Fr)", "Too much")]}),
        ("remark 1", {"remarks": [Remark("Fa > Fr", "mostly thrust")]}),
    ],
)
def test_every_part_of_a_rule_is_read(caplog, place, more):
    formula(**more)
    (warning,) = caplog.messages
    assert warning.startswith(f"f: {place}: ")


def test_a_result_is_in_its_declared_unit_and_a_factor_is_a_plain_number(caplog):
    head = {"id": "r", "title": "", "source": "s", "inputs": INPUTS}
    Rule(**head, kind="load", steps={"P": Step("1.2 * Fa", "kN")}, result=Step("P", "N"))
    factor = Rule(**head, kind="factor", scales="life", result="Fa / Fr")
    assert "write 1000 * P" in caplog.messages[0]
    assert "in kN/N, but its unit says that it is a plain number" in caplog.messages[1]
    verdicts = {each.check: each.verdict for each in check(factor).checks}
    assert verdicts["dimensions"] == "undecided"


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("Fr + 1000 * Fa", "N", 5000),
        ("Fr / 10^3 + Fa", "kN", 5),
        ("Fr + kilo * Fa", "N", 5000),
        ("Fr + per_kN * Fa", "N", 5000),
        ("Fr / d^2 + stress", "N/mm^2", 6.2),
        ("turns / n", "min", 90),
        ("d * B", "lbf", 50),
        ("5.82e-7 * d * alpha * n", "m/s", 0.1746),
        ("alpha + beta", "deg", 60 + 90 / math.pi),
        ("T + rise", "degC", 90),
        ("T - rise", "degC", 70),
        ("T + zero", "K", 353.15),
        ("T - (T0 - 273.15)", "K", 10),
        ("(T - T0) + 273.15", "K", 10),
        ("T * 9/5 + 32", "degF", 176),
        ("4.5 * Fm", "N", 22500),
        ("1e9 * (Fa / Fr)^3", "Mrev", 8 / 27),
        ("log10(Fr / Fa) - 3", "", math.log10(1.5)),
        ("T - room", "K", 60),
        ("1 if T - room > rise else 2", "", 1),
        ("T + 273.15", "K", 353.15),
        ("min(1.8 * T + 32, hottest)", "degF", 176),
        ("root(x = 1, x, 0, Fr)", "kN", 1),
    ],
)
def test_what_is_converted_by_hand_or_mixed_on_purpose_keeps_its_value(
    caplog, text, unit, expected
):
    assert evaluate(formula(text, unit), **VALUES)["y"] == pytest.approx(expected)
    assert caplog.messages == []


def test_a_setting_with_a_unit_is_converted_and_one_of_another_kind_is_refused():
    subject = formula("hours", "h")
    assert evaluate(subject, hours="90 min")["y"] == pytest.approx(1.5)
    assert evaluate(formula("hottest", "degF"), hottest="100 degC")["y"] == pytest.approx(212)
    with pytest.raises(InputError, match="kN measures a force"):
        evaluate(formula("kilo"), kilo="1 kN")


def test_the_messages_about_a_confidential_rule_show_nothing_of_it(caplog):
    with pytest.raises(InputError, match="confidential") as error:
        formula("min(Fr, hidden)", steps={"hidden": "Fa"}, confidential=True)
    formula(steps={"hidden": "Fr + Fa"}, confidential=True)
    (warning,) = caplog.messages
    shown = f"{error.value} {warning}"
    assert [word for word in ("hidden", "Fr", "Fa", "kN") if word in shown] == []


def test_every_bundled_rule_would_load_as_a_users_without_a_warning(caplog):
    registry = bearingrate.load_registry()
    for rule in {**registry.rules, **registry.methods}.values():
        assert evolve(rule).fingerprint == rule.fingerprint
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("condition", "verdict", "hint"),
    [
        ("Fr >= 1000 * Fa", "proved", "1,000 carries N/kN"),
        ("Fr / 1000 >= 1.3 * Fa", "proved", "1,000 carries N/kN"),
        ("Fr >= 0.0002 * kilo * Fa", "proved", "carries N/kN"),
        ("Fr >= 1.3 * Fa", "undecided", "right only if it includes the factor 1,000 N/kN"),
        ("Fr >= 1300 * Fa", "undecided", "1,300 stands between two units of one kind"),
        ("Fr >= Fa / 1000", "undecided", "includes the factor 0.001 kN/N"),
        ("Fr >= k(Z) * Fa", "undecided", "table k stands between"),
        ("k(Fa / Fr) > 1", "undecided", "takes Fa/Fr in kN/N, as a bare number"),
        ("7.7 * (Fa / Fr)^3 > turns", "undecided", "takes Fa/Fr in kN/N, as a bare number"),
        ("Fr >= 2 * Fa", "refuted", "compares Fr (N) and 2*Fa (kN)"),
        ("Fr / Fa >= 1.3", "refuted", "in one unit"),
        ("Fr >= (2 * Fr if Z > 9 else 2 * Fa)", "refuted", "has branches in N and kN"),
    ],
)
def test_check_judges_a_number_between_two_units(condition, verdict, hint):
    checks = check(formula(limits=[Limit("own", condition, "Outside")])).checks
    (found,) = (each for each in checks if each.check == "dimensions")
    assert (found.verdict, hint in found.detail) == (verdict, True), found.detail
