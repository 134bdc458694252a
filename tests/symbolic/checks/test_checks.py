import os
import subprocess
import sys

import pytest
import sympy

import bearingrate
from bearingrate import check
from bearingrate._symbolic.time_limit import run_with_time_limit

from support import STORED

ACME = (STORED / "method-1.toml").read_text().split("[[example]]")[0]
RATING = "k * d * L * Z**(3/4) / n**0.3"


def verdicts(path, **options):
    return {c.check: (c.verdict, c.detail) for c in check(path, **options).checks}


def test_everything_that_ships_passes_and_proofs_stand_apart_from_samples(cli):
    run = cli("check", "--strict", "--format", "json")
    found = {(c["subject"], c["check"]): c["verdict"] for c in run.json["checks"]}
    assert run.status == 0
    assert found["rollway", "speed-law"] == found["rollway", "branches:k"] == "quirk"
    assert found["goodman", "positive"] == "proved"
    assert found["rollway", "positive"] == found["navy", "example 1"] == "supported"
    algebra = {v for (_, name), v in found.items() if name.startswith(("derivation", "claim"))}
    assert algebra == {"proved"}
    for method in bearingrate.load_registry().methods.values():
        assert all(found[method.id, name] == "quirk" for name in method.quirks)


@pytest.mark.parametrize(
    ("method", "right", "printed", "name", "hints"),
    [
        (
            "mundt",
            "8.904e-5",
            "180",
            "derivation:pounds-and-inches",
            ["should be 8.90386e-5", "upside down give 180.1"],
        ),
        (
            "mundt",
            "Z^(3/10)",
            "Z^(10/3)",
            "derivation:fatigue-law",
            ["exponent of Z is -10/3, and should be -0.3"],
        ),
        (
            "mundt",
            '/ (c * N)^0.3"',
            '/ (c * N)^(10/3)"',
            "life-law",
            ["N^(-10/3)", "needs N^(-0.3)"],
        ),
        (
            "iso281",
            "3.647 * D_w^1.4",
            "3.647 * D_w^1.8",
            "branches:size",
            ["exponent of D_w were 1.4 and not 1.8"],
        ),
        (
            "kaydon",
            "Z * i^0.7",
            "Z^0.7",
            "derivation:equation-8",
            ["exponent of Z is 0.7, and should be 1"],
        ),
        (
            "treves",
            "5,\n        6,",
            "5,\n        9,",
            "table:speed",
            ["(7, 9, 5)", "about 6 would fit"],
        ),
    ],
)
def test_a_misprint_is_refuted_with_its_mend(cli, write, method, right, printed, name, hints):
    text = cli("explain", method, "--format", "toml").out
    assert right in text
    path = write(text.replace(right, printed))
    verdict, detail = verdicts(path)[name]
    assert verdict == "refuted"
    assert [hint for hint in hints if hint not in detail] == []


@pytest.mark.parametrize(
    ("formula", "name", "hint"),
    [
        ("k * (d + d * L) * Z / n^0.3", "dimensions", "adds d (in) and L*d (in^2)"),
        ("k * (pi * d^2 / 4 + 2 * L) * Z / n^0.3", "dimensions", "(in^2)"),
        ("k * d * L * (1 + d) * Z / n^0.3", "dimensions", "adds 1 (no unit) and d (in)"),
        ("k * d * L * Z / n^0.3 + d", "dimensions", "comes out in in, not lbf"),
        (f"{RATING} * (1 if d < 2 else 0.8)", "branches:rating", "(20 %)"),
        (f"{RATING} * (1 if Z < 30 else 1.1)", "branches:rating", "(10 %)"),
        ("k * d * L * Z * n^0.3", "falls-with:speed", "rises as n rises"),
        ("k * d * L / Z / n^0.3", "rises-with:elements_per_row", "falls as Z rises"),
        ("k * d * L * (Z - 8) / n^0.3", "positive", "add a limit"),
        ("k * d * L * sqrt(Z - 8) / n^0.3", "positive", "no real, finite value"),
        ("k * d * L * Z / n^0.5", "speed-law", "needs n^(-0.3)"),
    ],
)
def test_a_fault_is_refuted_with_nothing_declared(cli, write, formula, name, hint):
    path = write(ACME.replace(RATING, formula))
    verdict, detail = verdicts(path)[name]
    assert (verdict, hint in detail) == ("refuted", True), detail
    assert cli("check", path).status == 1


def test_inches_and_millimetres_are_unlike(write):
    text = ACME.replace('length", unit = "in"', 'length", unit = "mm"').replace(
        "d * L", "d * (d + 2 * L)"
    )
    assert "adds d (in) and 2*L (mm)" in verdicts(write(text))["dimensions"][1]


def test_an_empirical_constant_is_given_its_unit(write):
    found = verdicts(write(ACME.replace(RATING, f"{RATING} / (1 + 0.007 * d^0.5)")))
    assert found["dimensions"] == ("proved", "k carries psi*rpm^0.3; 0.007 carries 1/in^0.5")


def test_a_fault_outside_the_limits_does_not_count(write):
    limit = '[[limit]]\nid = "many"\nrule = "Z > 8 and 9 < d < 9.5"\nmessage = "Few"'
    found = verdicts(write(ACME.replace("Z**(3/4)", "(Z - 8)") + limit))
    assert (found["positive"][0], found["limits"][0]) == ("proved", "supported")


def test_limits_that_cannot_be_met(write):
    limit = '[[limit]]\nid = "long"\nrule = "slenderness >= 3"\nmessage = "Short"'
    assert verdicts(write(ACME + limit))["limits"] == (
        "refuted",
        "no value of slenderness meets slender and long; check the bounds and their units",
    )


def test_an_example_outside_the_limits_must_say_so(write):
    example = '[[example]]\ninputs = { d = 1, L = 3, Z = 16, n = 1 }\nexpect = "216000 lbf"\n'
    assert verdicts(write(ACME + example))["examples-inside"][0] == "refuted"
    assert not check(write(ACME + example + 'outside = ["slender"]')).refuted


def test_a_declared_quirk_shows_and_does_not_fail(cli, write):
    run = cli(
        "check", write(ACME.replace("n**0.3", "n**0.4") + '[quirks]\nspeed-law = "As published"')
    )
    assert run.status == 0
    assert "speed-law quirk As published. Found:" in run.prose


def test_a_spike_in_a_table_needs_no_declared_trend(write):
    table = "[tables.t]\npoints = [[1, 9], [2, 8], [3, 12], [4, 6], [5, 5]]"
    assert "about 7 would fit" in verdicts(write(ACME + table))["table:t"][1]


@pytest.mark.parametrize(
    ("claim", "verdict", "detail"),
    [
        ('statement = "x^1.4 * x^0.4 = x^1.8"', "proved", ""),
        ('statement = "(x + 1)^2 = x^2 + 2 * x + 1"', "proved", ""),
        ('statement = "(x + 1)^2 = x^2 + 1"', "refuted", "at x = "),
        ('statement = "ellipticity(x) = ellipticity(1 / x)"', "supported", "no proof"),
        ('statement = "16667 = 10^6 / 60"\nrounded = "16667"', "proved", ""),
        ('statement = "16660.0 = 10^6 / 60"\nrounded = "16660.0"', "refuted", "should be 16,666.7"),
        ('statement = "3.647 = 25.4^0.4"', "refuted", "% too high"),
    ],
)
def test_a_claim_can_stand_alone(write, claim, verdict, detail):
    (found,) = check(write(f'[[claim]]\nid = "c"\nsymbols = {{ x = "any" }}\n{claim}')).checks
    assert (found.verdict, detail in found.detail) == (verdict, True)


@pytest.mark.parametrize(
    ("premise", "step", "verdict"),
    [
        ("y = x", 'sum = ["x", 1, "m"], gives = "y = m * (m + 1) / 2"', "proved"),
        ("y = x^2", 'integrate = ["x", 0, "m"], gives = "y = m^3 / 3"', "proved"),
        ("y = x^2", 'integrate = ["x", 0, "m"], gives = "y = m^3 / 2"', "refuted"),
        ("y = m * x / (x + 1)", 'limit = ["x", "infinity"], gives = "y = m"', "proved"),
        ("y = 2 * x", 'units = { x = ["ft", "in"] }, gives = "y = x / 6"', "proved"),
        ("y = x + exp(x) * x^x", 'solve = "x"', "undecided"),
    ],
)
def test_the_steps_of_a_derivation(write, premise, step, verdict):
    head = '[[derivation]]\nid = "d"\ntitle = ""\nsymbols = { x = "", y = "", m = "" }\n'
    (found,) = check(write(f'{head}premises = ["{premise}"]\nsteps = [{{ {step} }}]')).checks
    assert found.verdict == verdict


def test_work_that_never_ends_is_stopped():
    def for_ever():
        while True:
            pass

    assert (
        run_with_time_limit(0.01, lambda: run_with_time_limit(600, for_ever, "inner"), "outer")
        == "outer"
    )


def test_a_check_out_of_time_is_undecided(write):
    claim = '[[claim]]\nid = "c"\nsymbols = { x = "", y = "" }\nrounded = "2"\n'
    claim += 'statement = "2 * (x + y + 1)^99 = (x + 2 * y + 3)^98 * sqrt(x)"'
    assert verdicts(write(claim), time_limit=0.001)["claim:c"][0] == "undecided"


def test_an_awkward_exponent_does_not_stall_the_algebra(write):
    found = verdicts(write(ACME.replace("d * L", "(12 * d)^1.123456789 * L")))
    assert found["positive"][0] == "proved"


def at(statement, **values):
    expression = statement.expression
    return float(expression.subs({s: values[s.name] for s in expression.free_symbols}))


def test_restating_converts_the_constants():
    short, _ = bearingrate.restate("rollway", {"length": "mm"}, unit="N").statements
    assert short.text.startswith("206.843*")  # 30,000 psi in MPa
    assert at(short, d=25.4, L=22.225, i=1, z=24, n=100) == pytest.approx(39587.74 * 4.4482216)


def test_a_restated_formula_can_be_pasted_into_a_method():
    (restated,) = bearingrate.restate("iso76", {}, type="tapered-roller", unit="kN").statements
    inputs = {name: bearingrate.Input() for name in ("i", "Z", "L_we", "D_w", "D_pw")}
    inputs["alpha"] = bearingrate.Input(unit="deg")
    pasted = bearingrate.Formula(
        id="f", title="", source="s", inputs=inputs, steps={"y": restated.text}
    )
    found = bearingrate.evaluate(pasted, i=1, Z=10, L_we=10, D_w=10, D_pw=50, alpha=60)
    assert found["y"] == pytest.approx(44 * 0.9 * 0.5)


def test_solving_for_an_input_or_a_parameter():
    bearing = {"i": 1, "z": 12, "m": 12, "d": 1.5625, "D": 8.452, "rating": 28824.7}
    assert at(bearingrate.solve("goodman", "n").statements[0], **bearing) == pytest.approx(
        100, abs=0.01
    )
    assert at(bearingrate.solve("goodman", "k").statements[0], n=100, **bearing) == pytest.approx(
        2.5e6, rel=1e-5
    )
    with pytest.raises(bearingrate.InputError, match="closed form"):
        bearingrate.solve("navy", "n")


def test_sensitivity_is_the_local_exponent():
    found = {s.symbol: s for s in bearingrate.sensitivity("goodman").statements}
    assert found["z"].expression == 1
    assert at(found["n"], n=2000, D=1, d=1) == pytest.approx(-0.5)
    assert bearingrate.sensitivity("rollway").statements[-1].expression == -sympy.Rational(1, 3)


def test_two_methods_set_against_each_other(cli):
    small, _ = bearingrate.contrast("iso281", "abma9-1978").statements
    assert float(small.expression) == pytest.approx(1.3)
    prose = cli("contrast", "goodman", "stribeck").prose
    assert "it depends on element_diameter, outer_race_diameter and speed" in prose
    assert "elements_per_row and rows cancel out" in prose


def test_a_ratio_is_taken_on_one_base(write):
    other = write(ACME.replace('"acme"', '"longer"').replace("3000 h", "6000 h"), "longer.toml")
    (ratio,) = bearingrate.contrast(other, write(ACME)).statements
    assert float(ratio.expression) == pytest.approx(2**0.3)


def test_a_table_read_at_the_bases_speed_stays_in_the_ratio(cli):
    run = cli("contrast", "navy", "rollway", "--base", "20000 h mean @ 100 rpm")
    assert "speed(100)" in run.out


def test_dynamic_methods_have_no_ratio_on_a_static_base(cli):
    run = cli("contrast", "navy", "rollway", "--base", "static")
    assert (run.status, run.out) == (2, "")


def test_a_very_short_time_limit_ends_cleanly():
    """In a fresh process, so that the limit falls inside sympy's imports too."""
    command = [sys.executable, "-m", "bearingrate", "check", "iso76", "--time-limit", "0.003"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    assert "undecided" in done.stdout


def test_the_count_of_sampled_points_does_not_depend_on_the_hash_seed():
    command = [sys.executable, "-m", "bearingrate", "check", "equivalent-load", "--format", "csv"]
    first, second = (
        subprocess.check_output(
            command, env={**os.environ, "PYTHONHASHSEED": seed}, text=True, timeout=300
        )
        for seed in ("1", "2")
    )
    assert "sampled points" in first
    assert first == second
