"""Formulas that derivations supply, the standards' derivations, and the parts that are fitted."""

import math

import numpy as np
import pytest
from attrs import evolve
from scipy import optimize, special

from bearingrate import InputError, Step, explain, load_registry, render
from bearingrate._symbolic.checks.derivations import check_derivation

LAW = """
id = "law"
source = "A note"
applies_to = ["deep-groove-ball"]
basis = "unstated"
{top}
[inputs]
Z = {{ field = "elements_per_row" }}
d = {{ field = "element_diameter", unit = "mm" }}
alpha = {{ field = "contact_angle", unit = "deg" }}

[parameters]
k = 10

[steps]
{steps}

[rating]
unit = "N"
{rating}

[[derivation]]
id = "law"
title = "The law"
symbols = {{ Q = "load on a ball" }}
premises = {premises}
steps = [{moves}]
{more}
"""
PARTS = {
    "top": "",
    "steps": "",
    "rating": 'derivation = "law"',
    "premises": ["Q = 5 * rating / Z", "Q = k * d^2"],
    "moves": '{ substitute = "Q" }, { solve = "rating" }',
    "more": "",
}
SOLVE = '{ solve = "rating" }'


@pytest.fixture
def law(write):
    return lambda **changes: write(LAW.format(**PARTS | changes), "law.toml")


def built_in(name):
    (method,) = load_registry().select([name])
    return method


def verdicts(run):
    return {check["check"]: check for check in run.json["checks"]}


def value_of(path, **settings):
    return explain(str(path), settings=settings).working.steps[-1].value


@pytest.mark.parametrize(
    ("name", "step", "published"),
    [
        ("stribeck", "rating", "k * C * N * D^2 / 5"),
        ("palmgren", "K_i", "A / cbrt(stresses + 5) + K_0"),
        ("mundt", "rating", "C * Z_w * d * L / (c * N)^0.3"),
    ],
)
def test_a_law_supplies_the_published_formula(name, step, published, write):
    method = built_in(name)
    supplied = method.steps.get(step, method.rating)
    assert supplied.derivation
    assert supplied.formula == published
    text = render(explain(method), "toml").replace(f'id = "{name}"', 'id = "copy"', 1)
    for written in (text, text.replace(f'formula = "{published}"\n', "")):
        copy = explain(str(write(written, "copy.toml"))).formula
        assert (copy.fingerprint, copy.empirical) == (method.fingerprint, method.empirical)
        assert copy.steps.get(step, copy.rating) == supplied


@pytest.mark.parametrize(
    ("premise", "expected"),
    [
        ("rating^2 = k * Z * d", math.sqrt(10 * 12 * 8)),
        ("Z = (rating / k - d)^3", 10 * (12 ** (1 / 3) + 8)),
        ("d = (k - rating / Z)^3 + 2 * d", 12 * (10 + 2)),
        ("rating / cos(alpha) = k * Z * d", 960 * math.cos(math.radians(40))),
        ("rating * Z = k * d + rating / 2", 80 / 11.5),
        ("ln(rating / k) = Z / d", 10 * math.exp(1.5)),
        ("1 / rating = 1 / (k * d) + 1 / (Z * d)", 1 / (1 / 80 + 1 / 96)),
        ("k * (Z - 2 * (d - 5)) = 3 * rating", 20),
        ("rating / max(Z, d + 1) = k * (1 if d < 5 else 2)", 240),
    ],
)
def test_a_supplied_formula_meets_its_law(premise, expected, law):
    path = law(premises=[premise], moves=SOLVE)
    settings = {"Z": 12, "d": 8} | ({"alpha": 40} if "alpha" in premise else {})
    assert value_of(path, **settings) == pytest.approx(expected)


def test_gives_chooses_among_roots(law):
    moves = '{ solve = "rating", gives = "rating = k + sqrt(Z * d)" }'
    path = law(premises=["(rating - k)^2 = Z * d", "0 < k < rating"], moves=moves)
    assert value_of(path, Z=8, d=2) == 14


TWO_CASES = '[[case]]\napplies_to = ["separable-ball"]\nsteps = { f = "3" }'


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"rating": ""}, "rating: give its formula, or the derivation"),
        ({"rating": 'derivation = "lwa"'}, "rating: unknown derivation 'lwa'"),
        ({"moves": '{ substitute = "Q" }'}, "derivation 'law': it must end in rating = ...; add"),
        ({"moves": SOLVE}, "rating still holds Q; substitute"),
        ({"premises": ["(rating - k)^2 = Z"], "moves": SOLVE}, "step 1: rating has 2 roots"),
        ({"premises": ["rating + k * Z = 0"], "moves": SOLVE}, "step 1: rating has no root"),
        ({"premises": ["rating * exp(rating) = Z"], "moves": SOLVE}, "with root(...)"),
        ({"premises": ["rating < Z"], "moves": SOLVE}, "start from an equation"),
        ({"premises": ["Q = Z"], "moves": SOLVE}, "rating is not in the equation"),
        ({"moves": '{ limit = ["d", 0] }'}, "say what limit gives"),
        ({"more": "where = { k = 3 }"}, "where: rating is for all values"),
        (
            {
                "steps": 'f = "2"',
                "premises": ["rating = f * Z"],
                "moves": '{ substitute = "f" }',
                "more": TWO_CASES,
            },
            "f differs between the cases",
        ),
        ({"top": 'empirical = { kk = "tests" }'}, "empirical.kk: unknown symbol, table or number"),
        ({"top": 'empirical = { k = " " }'}, "say what it was fitted to"),
    ],
)
def test_errors_name_the_place_and_the_mend(changes, said, law):
    with pytest.raises(InputError) as error:
        explain(str(law(**changes)))
    assert said in str(error.value)


@pytest.mark.parametrize(
    ("changes", "check", "verdict"),
    [
        ({}, "derivation:law", "proved"),
        (
            {"rating": 'derivation = "law"\nformula = "k * Z * d^2 / 4"'},
            "derivation:law",
            "refuted",
        ),
        ({"rating": 'derivation = "no"\nformula = "k * Z * d"'}, "derivation-of:rating", "refuted"),
        (
            {"rating": 'derivation = "law"\nformula = "k * Z * d"', "moves": '{ solve = "Z" }'},
            "derivation-of:rating",
            "refuted",
        ),
        (
            {
                "rating": 'formula = "k * Z * d^2 / 5"',
                "more": '[[case]]\napplies_to = ["separable-ball"]\n'
                'rating = { derivation = "law", formula = "k * Z * d", unit = "N" }',
            },
            "derivation-of:rating",
            "refuted",
        ),
    ],
)
def test_check_ties_a_step_to_its_derivation(changes, check, verdict, law, cli):
    run = cli("check", law(**changes), "--format", "json")
    assert verdicts(run)[check]["verdict"] == verdict
    assert run.status == (verdict == "refuted")


def variant(write, parent, text):
    return explain(str(write(f'id = "v"\nsource = "s"\nextends = "{parent}"\n{text}', "v.toml")))


def test_a_variant_may_derive_a_step(write):
    text = """
    rating = { derivation = "own" }
    derivation = [{ id = "own", title = "t", premises = ["4 * rating = k * C * N * D^2"], steps = [
      { solve = "rating" }] }]
    """
    formula = variant(write, "stribeck", text).formula
    assert {case.steps["rating"].formula for case in formula.cases} == {"k * C * N * D^2 / 4"}
    assert set(formula.empirical) == {"k", "C"}


def test_a_variant_inherits_the_fits_that_it_leaves_alone(write):
    text = 'applies_to = ["deep-groove-ball"]\nsteps = { bm = 1.4 }\nempirical = { t = "ours" }'
    fits = variant(write, "iso281", text).formula.empirical
    assert fits["t"] == "ours"
    assert fits["0.41"] == built_in("iso281").empirical["0.41"]
    assert fits.keys().isdisjoint({"bm", "207.9"})


def test_every_method_says_what_is_fitted():
    methods = load_registry().select(["thesis", "modern"])
    assert len(methods) == 14
    assert [method.id for method in methods if not method.empirical] == []


@pytest.mark.parametrize("format", ["table", "markdown", "html", "json"])
def test_explain_shows_derivations_and_fits_unless_confidential(format, law, cli):
    fit = 'empirical = { k = "crushed balls" }'
    shown = cli("explain", law(top=fit), "--format", format)
    hidden = cli("explain", law(top=f"{fit}\nconfidential = true"), "--format", format)
    assert (shown.status, hidden.status) == (0, 0)
    for text in ("crushed balls", "The law", "substitute Q", "solve for rating", "load on a ball"):
        assert text in shown.prose
        assert text not in hidden.prose


def test_json_names_the_derived_step(cli):
    data = cli("explain", "stribeck", "--format", "json").json
    assert {d["id"]: d["derives"] for d in data["derivations"] if d["derives"]} == {
        "capacity": "rating"
    }
    assert [each["part"] for each in data["empirical"]] == ["k", "C", "5"]


# The standards


def derivation_of(method, name):
    return next(derivation for derivation in method.derivations if derivation.id == name)


STANDARDS = [
    (name, derivation.id)
    for name in ("lundberg-palmgren", "abma9-1978", "iso281", "iso76")
    for derivation in built_in(name).derivations
]


@pytest.mark.parametrize(("name", "link"), STANDARDS)
def test_the_standards_are_proved_and_tied(name, link):
    method = built_in(name)
    finding = check_derivation(method, derivation_of(method, link))
    assert finding.verdict == "proved", finding.detail
    assert "tied to nothing" not in finding.detail


def with_change(method, old, new):
    def changed(steps):
        return {n: evolve(s, formula=s.formula.replace(old, new)) for n, s in steps.items()}

    cases = [evolve(case, steps=changed(case.steps)) for case in method.cases]
    rating: Step = changed({"rating": method.rating})["rating"]
    return evolve(method, steps=changed(method.steps), cases=cases, rating=rating, empirical={})


@pytest.mark.parametrize(
    ("name", "link", "old", "new"),
    [
        ("iso281", "ball-rating", "D_w^1.8", "D_w^1.81"),
        ("iso281", "ball-rating", "Z^(2/3)", "Z^0.67"),
        ("iso281", "ball-rating", "tandem^0.7", "tandem^0.71"),
        ("lundberg-palmgren", "ball-rating", "cos(alpha))^0.7", "cos(alpha))^0.71"),
        ("lundberg-palmgren", "ball-rating", "^1.39", "^1.4"),
        ("lundberg-palmgren", "ball-rating", "T^(10/3)", "T^3"),
        ("lundberg-palmgren", "ring-ratio", "^1.72", "^1.73"),
        ("lundberg-palmgren", "ring-ratio", "^0.41", "^0.42"),
        ("lundberg-palmgren", "standing-ring", "1.04", "1.05"),
        ("abma9-1978", "ball-rating", "(D^1.8", "(D^1.81"),
        ("iso281", "roller-rating", "D_w^(29/27)", "D_w^1.07"),
        ("iso281", "roller-rating", "^(7/9)", "^0.78"),
        ("iso281", "roller-ring-ratio", "143/108", "4/3"),
        ("iso76", "radial-balls", ")^3 /", ")^2.9 /"),
        ("iso76", "radial-rollers", "44 *", "45 *"),
        ("iso76", "thrust-rollers", "220 *", "230 *"),
    ],
)
def test_a_changed_formula_is_refuted_by_its_derivation(name, link, old, new):
    method = with_change(built_in(name), old, new)
    assert check_derivation(method, derivation_of(method, link)).verdict == "refuted"


@pytest.mark.parametrize(
    ("link", "old", "new"),
    [
        ("point-contact", "c = 31/3", "c = 10"),
        ("point-contact", "h = 7/3", "h = 2"),
        ("point-contact", "e = 10/9", "e = 9/8"),
        ("line-contact", "e = 9/8", "e = 10/9"),
    ],
)
def test_the_exponents_rest_on_the_law(link, old, new):
    method = built_in("iso281")
    derivation = derivation_of(method, link)
    premises = [new if premise == old else premise for premise in derivation.premises]
    assert check_derivation(method, evolve(derivation, premises=premises)).verdict == "refuted"


def ellipse_factor(kappa):
    """The ratio of curvatures and m^2.8 n^3.5 zeta^0.4 / k^3.1, for axes of kappa : 1."""
    first, second = special.ellipk(1 - kappa**-2), special.ellipe(1 - kappa**-2)
    ratio = (kappa**2 * second - first) / (first - second)
    m = (kappa**2 * second / (1 + 1 / ratio)) ** (1 / 3)
    t = optimize.brentq(lambda t: (t**2 - 1) * (2 * t - 1) - kappa**-2, 1, 2)
    k, zeta = math.sqrt(2 * t - 1) / (t * (t + 1)), 1 / ((t + 1) * math.sqrt(2 * t - 1))
    return ratio, m**2.8 * (m / kappa) ** 3.5 * zeta**0.4 / k**3.1


def test_the_power_law_fits_hertz_within_5_per_cent():
    """The ellipses are those of grooves of 0.56 to 0.51 ball diameters."""
    ratios, factors = np.log([ellipse_factor(kappa) for kappa in np.geomspace(4.3, 12, 20)]).T
    assert np.ptp(factors - 0.41 * ratios) < 0.1
