import math

import numpy as np
import pytest
from scipy import stats

from bearingrate import InputError, weibull

# Lieblein and Zelen (1956): 23 ball bearings, in millions of revolutions.
LIVES = [
    17.88, 28.92, 33.00, 41.52, 42.12, 45.60, 48.48, 51.84, 51.96, 54.12, 55.56, 67.80, 68.64,
    68.64, 68.88, 84.12, 93.12, 98.64, 105.12, 105.84, 127.92, 128.04, 173.40,
]  # fmt: skip


@pytest.fixture
def lives(write):
    return write("life\n" + "\n".join(map(str, LIVES)), "lives.csv")


def test_lieblein_and_zelen(cli, lives):
    fit = cli("weibull", lives, "--format", "json").json
    assert [fit["shape"], fit["scale"], fit["l10"]] == pytest.approx(
        [2.10206, 81.878, 28.069], rel=2e-5
    )
    known = stats.weibull_min(2.10206, scale=81.878)
    assert [fit["l50"], fit["mean"]] == pytest.approx([known.median(), known.mean()], rel=2e-5)
    assert fit["warnings"] == []


def test_the_bounds_are_those_of_a_search_of_the_likelihood(lives):
    shape, scale = np.meshgrid(np.linspace(1.2, 3.2, 401), np.linspace(60, 110, 401))
    likelihood = sum(stats.weibull_min.logpdf(life, shape, scale=scale) for life in LIVES)
    region = likelihood >= likelihood.max() - stats.chi2.ppf(0.9, 1) / 2
    grids = {"shape": shape, "scale": scale, "l10": stats.weibull_min.ppf(0.1, shape, scale=scale)}
    bounds = weibull(lives).bounds
    for name, grid in grids.items():
        assert bounds[name] == pytest.approx((grid[region].min(), grid[region].max()), rel=0.004)


@pytest.mark.parametrize("scale", [1, 1e60])
def test_heavy_censoring_converges(write, scale):
    rows = "".join(f"{life * scale};Failed;\n" for life in range(1, 6))
    fit = weibull(write(f"Life;Status;Count\n{rows}{6 * scale};suspended;100", "a.csv"))
    assert (fit.shape, fit.scale / scale) == pytest.approx((1.2155, 71.83), rel=1e-4)
    assert (fit.suspensions, "only 5 failures" in fit.warnings[0]) == (100, True)


def test_one_failure_is_answered_with_warnings(write):
    fit = weibull(write("life\n40", "a.csv"))
    assert (fit.scale, len(fit.warnings)) == (pytest.approx(40), 2)


def test_no_failure_gives_a_lower_bound_once_a_slope_is_given(write):
    path = write("life,status,count\n100,suspended,30", "a.csv")
    with pytest.raises(InputError, match="add --slope"):
        weibull(path)
    fit = weibull(path, slope=1)
    assert (fit.l10, fit.bounds["mean"]) == (None, (pytest.approx(3000 / -math.log(0.05)), None))


def test_the_rating_that_a_test_demonstrates(lives):
    rig = {"type": "deep-groove-ball", "load": "1 kN", "life_unit": "Mrev"}
    shown = weibull(lives, claimed="4 kN", **rig).demonstration
    assert (shown.rating, shown.verdict) == (pytest.approx(28.069 ** (1 / 3), rel=1e-5), "refuted")
    assert weibull(lives, claimed="2 kN", **rig).demonstration.verdict == "demonstrated"
    assert weibull(lives, claimed="3 kN", **rig).demonstration.verdict == "open"


def test_the_test_load_for_a_target_life(lives):
    """Roos and Hansen, Eq. 6: a little less than 60 % of the rating, for 50 h at 1,780 rpm."""
    fit = weibull(
        lives, type="deep-groove-ball", claimed="880 lbf", speed="1780 rpm", target_life="50 h"
    )
    assert fit.demonstration.test_load == pytest.approx(
        880 * (16667 / (1780 * 50)) ** (1 / 3), rel=1e-4
    )


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("life\n1\n-2", [], "row 3: column life: -2 is not above zero"),
        ("life,status\n1,broke", [], "unknown status 'broke'"),
        ("life,status\n1,", [], "row 2: column status: it is empty"),
        ("life,count\n1,2.5", [], "whole number"),
        ("hours\n1", [], "no column headed 'life'"),
        ("life\n1\n2", ["--load", "1 kN"], "--type"),
        ("life\n1\n2", ["--load", "1 kN", "--type", "thrust-ball"], "--life-unit"),
        ("life [h]\n1\n2", ["--load", "1 kN", "--type", "thrust-ball"], "add --speed"),
    ],
)
def test_bad_lives_are_refused(cli, write, content, options, message):
    run = cli("weibull", write(content, "a.csv"), *options)
    assert (run.status, message in run.err) == (2, True), run.err


def test_a_column_that_may_hold_counts_is_not_passed_over_in_silence(cli, write):
    run = cli("weibull", write("life [h],No.\n41,3\n77,1\n118,5\n", "lives.csv"))
    assert (run.status, "No. is not read" in run.err) == (2, True)
