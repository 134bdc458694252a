import re

import pytest

import bearingrate


def curve(sweep, method):
    return next(c for c in sweep.curves if c.method == method)


def test_over_speed_each_method_keeps_its_own_law():
    sweep = bearingrate.sweep("example", over="speed", start="10 rpm", stop="10000 rpm", points=4)
    speeds = [10, 100, 1000, 10000]
    assert curve(sweep, "rollway").points == pytest.approx(speeds)
    assert curve(sweep, "rollway").values == pytest.approx(
        [551250 / (27 * n) ** (1 / 3) for n in speeds]
    )
    assert curve(sweep, "catalogue").values == pytest.approx(
        [35000 * (100 / n) ** 0.3 for n in speeds]
    )
    assert curve(sweep, "navy").statuses == ("ok", "ok", "ok", "outside")
    assert not curve(sweep, "marks").on_base
    assert any(text.startswith("iso281") and "mean life" in text for text in sweep.assumptions)


def test_over_a_size_the_limits_are_crossed_where_the_source_puts_them(cli):
    run = cli("compare", "example", "--sweep", "roller_length=0.5in:4in:4", "-f", "json")
    rows = [row for row in run.json["results"] if row["method"] == "rollway"]
    assert [row["status"] for row in rows] == ["outside", "ok", "ok", "ok"]
    assert [row["value"] for row in rows] == pytest.approx(
        [k * 21 / 2700 ** (1 / 3) for k in (15000, 30000, 45000, 90000)]
    )


def test_a_bearing_that_cannot_be_built_has_no_rating():
    sweep = bearingrate.sweep("example", over="elements_per_row", start=20, stop=200, points=2)
    assert curve(sweep, "navy").values[1] is None
    assert curve(sweep, "navy").statuses == ("ok", "outside")


@pytest.mark.parametrize(("top", "dashed"), [("1000rpm", False), ("9000rpm", True)])
def test_a_line_is_dashed_only_outside_its_limits(cli, top, dashed):
    run = cli("compare", "example", "-m", "navy", "--sweep", f"speed=10rpm:{top}", "-f", "html")
    assert bool(re.search("stroke-dasharray", run.out)) == dashed
    strict = cli("compare", "example", "-m", "navy", "--sweep", f"speed=10rpm:{top}", "--strict")
    assert strict.status == dashed


@pytest.mark.parametrize(
    ("sweep", "said"),
    [
        ("speed", "FIELD=FROM:TO"),
        ("sped=1rpm:2rpm", "did you mean 'speed'"),
        ("speed=1:2", "no unit"),
        ("speed=0rpm:2rpm", "above zero"),
        ("speed=5rpm:5rpm", "two different ends"),
        ("speed=1rpm:5rpm:1", "points"),
        ("bore=1kN:5kN", "length"),
    ],
)
def test_a_bad_range_is_refused(cli, sweep, said):
    run = cli("compare", "example", "--sweep", sweep)
    assert (run.status, run.out) == (2, "")
    assert said in run.err


def test_a_sweep_has_no_ratios(cli):
    run = cli("compare", "example", "--sweep", "speed=10rpm:100rpm:2", "--ratio")
    assert run.status == 2
    assert "leave out --ratio" in run.err
