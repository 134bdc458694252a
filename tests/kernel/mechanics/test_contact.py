import math

import numpy as np
import pytest
from scipy.integrate import quad

from bearingrate import InputError, compare, contact, evaluate
from bearingrate._kernel.mechanics import solvers

STEEL = 207_000 / (2 * 0.91)


@pytest.mark.parametrize(
    ("formula", "other", "curvature"),
    [
        (contact.SPHERE_ON_PLATE, {}, 1 / 10),
        (contact.SPHERE_ON_SPHERE, {"D_2": 30}, 1 / 10 + 1 / 30),
        (contact.SPHERE_IN_CUP, {"D_2": "3 cm"}, 1 / 10 - 1 / 30),
    ],
)
def test_spheres_follow_the_textbook_closed_form(formula, other, curvature):
    found = evaluate(formula, Q="0.5 kN", D=10, **other)
    radius = (3 / 8 * 500 / STEEL / curvature) ** (1 / 3)
    assert (found["a"], found["b"]) == pytest.approx((radius, radius))
    assert found["peak_stress"] == pytest.approx(3 * 500 / (2 * math.pi * radius**2))
    assert found["approach"] == pytest.approx(2 * radius**2 * curvature)


@pytest.mark.parametrize(
    ("material", "compliance"),
    [("440C", 0.91 / 200e3), ("M50", 0.91 / 193e3), ("silicon-nitride", (1 - 0.26**2) / 310e3)],
)
def test_materials(material, compliance):
    found = evaluate("sphere-on-plate", Q=1, D=1, ball=material)
    assert 1 / found["E"] == pytest.approx(compliance + 0.91 / 207e3)


@pytest.mark.parametrize("ratio", [1.0001, 3, 40, 5000])
def test_an_ellipse_satisfies_hertzs_integrals(ratio):
    found = evaluate(contact.POINT_CONTACT, Q=100, rho_x=0.2, rho_y=0.2 / ratio, E=STEEL)
    a, b = found["a"], found["b"]

    def integral(weight):
        def integrand(t):  # in w = t^2, which takes the singularity out
            return 2 * weight(t * t) / math.sqrt((a * a + t * t) * (b * b + t * t))

        return 3 * 100 / (4 * math.pi * STEEL) * quad(integrand, 0, np.inf, limit=200)[0]

    assert integral(lambda w: 1) == pytest.approx(found["approach"])
    assert integral(lambda w: 1 / (b * b + w)) == pytest.approx(0.2 / 2)
    assert integral(lambda w: 1 / (a * a + w)) == pytest.approx(0.2 / ratio / 2)


def test_line_contact():
    found = evaluate(contact.LINE_CONTACT, Q=1000, L=20, rho=0.2, E=STEEL)
    peak, b = math.sqrt(1000 * STEEL * 0.2 / (math.pi * 20)), found["b"]
    assert found["peak_stress"] == pytest.approx(peak)
    strip = quad(lambda x: math.sqrt(1 - (x / b) ** 2) * 2 * math.asinh(10 / x), 0, b)[0]
    assert found["approach"] == pytest.approx(2 * peak * strip / (math.pi * STEEL), rel=1e-4)


def test_line_contact_gives_the_constant_of_iso_76():
    unit = evaluate(contact.LINE_CONTACT, Q=1, L=1, rho=2, E=STEEL)["peak_stress"]
    assert (4000 / unit) ** 2 == pytest.approx(221.0, abs=0.05)


def test_the_ball_load_of_kc040cp0_with_its_clearance():
    """Roos and Hansen, Eq. 12, in pounds and inches."""
    ball, gamma, modulus = 0.1875, 0.1875 / 4.375, 29e6 / (2 * (1 - 0.25**2))
    rings = 2 / ball / np.array([1 - gamma, 1 + gamma])
    contacts = evaluate(
        "point-contact", Q=1073, rho_x=rings, rho_y=(2 - 1 / 0.548) / ball, E=modulus
    )
    found = evaluate(
        "load-distribution", F=1073, Z=35, n=1.5, delta=contacts["approach"].sum(), c=0.0016
    )
    assert (found["Q_max"], found["S"]) == pytest.approx((164.84, 5.3769), rel=0.001)


@pytest.mark.parametrize(
    ("exponent", "clearance", "count", "factor"),
    [(1.5, 0, 400, 4.3701), (1, 0, 12, 4), (1.5, 1e4, 12, 12), (1, -2, 12, 14), (1, -2, 13, 15)],
    ids=["balls", "linear", "one-ball-carries-all", "preload", "preload-odd"],
)
def test_load_distributions_with_a_closed_form(exponent, clearance, count, factor):
    found = evaluate("load-distribution", F=1, Z=count, n=exponent, delta=1, c=clearance)
    assert found["S"] == pytest.approx(factor, rel=1e-4)


def test_columns_give_what_single_values_give():
    counts, clearances = [7, 12, 35], [0.0, 0.3, -0.01]
    given = {"F": 100, "n": 10 / 9, "delta": 0.2}
    singly = [
        evaluate("load-distribution", Z=z, c=c, **given)["S"]
        for z, c in zip(counts, clearances, strict=True)
    ]
    assert evaluate("load-distribution", Z=counts, c=clearances, **given)["S"] == pytest.approx(
        singly
    )


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"f": 0.5}, "groove must be wider"),
        ({"gamma": 1}, "smaller than its pitch circle"),
        ({"f": [0.52, 0.4]}, "row 1: The groove"),
        ({"Q": None}, "give Q"),
        ({"Q": -1}, "above zero"),
    ],
)
def test_impossible_contacts_are_refused(values, message):
    given = {"Q": 100, "D": 10, "f": 0.52, "gamma": 0.2, "ring": "inner"}
    with pytest.raises(InputError, match=message):
        evaluate("ball-in-groove", **given | values)


def test_a_solver_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(solvers, "_MOST_ITERATIONS", 1)
    with pytest.raises(InputError, match="did not converge"):
        evaluate("load-distribution", F=1, Z=20, n=1.5, delta=1, c=0.1)
    result = compare("thin-section", methods=["kaydon"]).result("KC040CP0", "kaydon")
    assert result.value is None
    assert "did not converge" in result.flags[-1].message


def test_a_contact_is_explained_from_the_command_line(cli):
    run = cli("explain", "sphere-on-plate", "--set", "Q=1 kN", "--set", "D=10 mm")
    assert "peak_stress = 3/2 * mean_stress" in run.prose
    assert "small inside" in run.prose
