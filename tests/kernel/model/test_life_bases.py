import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bearingrate import Basis, InputError, normalise

BALL, ROLLER = "deep-groove-ball", "cylindrical-roller"

bases = st.builds(
    "{} {} {} @ {} rpm".format,
    st.integers(1, 10**8),
    st.sampled_from(["h", "rev"]),
    st.sampled_from(["mean", "L1", "L5", "L10", "L13.6", "L50"]),
    st.integers(1, 20_000),
)
conditions = st.fixed_dictionaries(
    {
        "type": st.sampled_from([BALL, ROLLER]),
        "dispersion": st.sampled_from(["conventional", "iso-1990", "tata", "weibull:1.17"]),
    }
)


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("iso", "1e6 rev L10"),
        ("ISO @ 500 r/min", "1e6 rev L10 @ 500 rpm"),
        ("c90", "3000 h L10 @ 500 rpm"),
        ("c90 @ 100 rpm", "90e6 rev L10 @ 100 rpm"),
        ("10,000 hours average at 100 RPM", "10000 h mean @ 100 rpm"),
        ("3500h l13,6@100rpm", "3500 h L13.6 @ 100 rpm"),
        ("unstated @ 100 rpm", "unstated @ 100 rpm"),
    ],
)
def test_a_basis_is_read_and_written(text, written):
    assert str(Basis.parse(text)) == written
    assert Basis.parse(written) == Basis.parse(text)


@pytest.mark.parametrize(
    "text", ["", "3000 h", "3000 L10", "3 mm L10", "0 h L10", "1 h L100", "iso @ 5"]
)
def test_a_bad_basis_is_refused(text):
    with pytest.raises(InputError):
        Basis.parse(text)


def test_timkens_c90_becomes_its_c1(cli):
    run = cli(
        "normalise",
        "9460 N",
        "--from",
        "c90",
        "--to",
        "iso",
        "--type",
        "tapered-roller",
        "-f",
        "json",
    )
    assert (round(run.json["value"]), run.json["unit"]) == (36489, "N")
    assert "10/3" in run.json["assumptions"][0]


def test_the_other_spelling_of_the_command(cli):
    assert (
        "2 kN"
        in cli("normalize", "1 kN", "--from", "8e6 rev L10", "--to", "iso", "--type", BALL).out
    )


def test_mean_life_is_five_times_l10():
    moved = normalise("1000 N", "5e6 rev mean", "iso", BALL)
    assert moved.value == pytest.approx(1000)
    assert moved.assumptions == ("mean life taken as 5 times L10 (conventional dispersion)",)


def test_a_declared_exponent_replaces_the_usual_one():
    assert normalise("1 N", "16e6 rev L10", "iso", BALL, exponent=4).value == pytest.approx(2)


@pytest.mark.parametrize(
    ("model", "statistic", "expected", "within"),
    [
        ("conventional", "L5", 0.64, 0.005),
        ("conventional", "L1", 0.25, 0.005),
        ("conventional", "L0.1", 0.093, 0.0005),
        ("conventional", "L50", 5, 1e-9),
        ("iso-1990", "L4", 0.53, 0.005),
        ("iso-1990", "L1", 0.21, 0.005),
        ("tata", "L2", 0.33, 1e-9),
        ("tata", "L50", 4, 1e-9),
        ("tata", "L60", 5, 1e-9),
        ("weibull:1", "mean", -1 / math.log(0.9), 1e-9),
        ("weibull:2", "L50", math.sqrt(math.log(0.5) / math.log(0.9)), 1e-9),
    ],
)
def test_dispersion_models_give_the_published_factors(model, statistic, expected, within):
    moved = normalise("1 N", "iso", f"1e6 rev {statistic}", BALL, exponent=1, dispersion=model)
    assert moved.value == pytest.approx(expected, abs=within)


def test_a_statistic_beyond_the_models_range_says_so():
    assert "extrapolated" in normalise("1 N", "1e6 rev L90", "iso", BALL).assumptions[0]


@pytest.mark.parametrize(
    ("basis", "base", "message"),
    [
        ("static", "iso", "do not convert"),
        ("unstated", "iso", "unstated life"),
        ("3000 h L10", "iso", "no speed"),
    ],
)
def test_what_cannot_be_converted_is_refused(basis, base, message):
    with pytest.raises(InputError, match=message):
        normalise("1 N", basis, base, BALL)


@given(bases, bases, conditions)
def test_conversions_round_trip(one, other, given):
    there = normalise("1000 N", one, other, **given).value
    assert normalise(f"{there} N", other, one, **given).value == pytest.approx(1000)


@given(bases, bases, bases, conditions)
def test_conversions_compose(first, second, third, given):
    halfway = normalise("1000 N", first, second, **given).value
    direct = normalise("1000 N", first, third, **given).value
    assert normalise(f"{halfway} N", second, third, **given).value == pytest.approx(direct)
