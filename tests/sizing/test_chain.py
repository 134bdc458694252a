"""One chain behind life, select and life_columns."""

import gc
import tracemalloc

import numpy as np
import pytest

import bearingrate
from bearingrate import BALL, ROLLER, Bearing, InputError, Rating, Rule, life, life_columns, select
from bearingrate._sizing.calculation import chain

from support import by_hand

OIL = {"viscosity": "20 cSt", "contamination": 0.5}


def close(value):
    return pytest.approx(value, rel=1e-6)


def duty_sheet(write, steps):
    rows = "".join(
        ",".join(map(repr, row)) + "\n" for row in np.transpose(list(steps.values())).tolist()
    )
    return write("time [h],speed [rpm],radial [N],axial [N]\n" + rows, "duty.csv")


def bearings_of(catalogue):
    return [
        Bearing(
            id=str(number),
            type="deep-groove-ball",
            bore=f"{d} mm",
            outside_diameter=f"{outside} mm",
            rating=Rating(f"{c} N", "iso"),
            static_rating=f"{c0} N",
            fatigue_limit=f"{cu} N",
            f0=f0,
        )
        for number, (d, outside, c, c0, cu, f0) in enumerate(zip(*catalogue.values(), strict=True))
    ]


@pytest.fixture
def small_blocks(monkeypatch):
    """Sets the size of a block. It returns a set, which gathers where the blocks then start."""

    def with_cells(cells):
        starts, release = set(), chain.Block.release

        def noting_its_start(block):
            starts.add((block.rows.start, block.steps.start))
            release(block)

        monkeypatch.setattr(chain, "CELLS", cells)
        monkeypatch.setattr(chain.Block, "release", noting_its_start)
        return starts

    return with_cells


@pytest.mark.parametrize(("cells", "blocks"), [(16, 21), (100, 4), (10_000, 1)])
def test_many_bearings_under_many_steps_agree_with_numpy_by_hand(
    write, small_blocks, cells, blocks
):
    starts = small_blocks(cells)
    catalogue, steps = by_hand.catalogue(7), by_hand.duty(40)
    given = {"duty": duty_sheet(write, steps), **OIL}
    hours, safety = by_hand.modified_lives(catalogue, steps, 20, 0.5)
    lives = life(bearings_of(catalogue), **given).lives
    assert len(starts) == blocks
    assert [each.modified_hours for each in lives] == close(hours)
    assert [each.static_safety for each in lives] == close(safety)
    found = select(bearings_of(catalogue), life=f"{np.median(hours) * 1.001} h", **given)
    assert {int(fit.bearing.id) for fit in found.fits} == {
        *np.flatnonzero(hours > np.median(hours))
    }
    for candidate in (*found.fits, *found.misses):
        assert candidate.life.flags == lives[int(candidate.bearing.id)].flags


def test_the_worst_step_is_found_across_blocks(write, small_blocks):
    starts = small_blocks(4)
    loads = [11, 1, 1, 1, 1, 14, 1, 1, 12, 1]
    rows = "".join(f"1,{load}\n" for load in loads) + "0,19\n"
    duty = write("time,radial [kN]\n" + rows, "duty.csv")
    found = life(type="deep-groove-ball", rating="20 kN", speed="9 rpm", duty=duty).shortest
    assert "in step 6 of the duty cycle, the worst of 3 such steps" in found.flags[0].message
    mean = bearingrate.evaluate("duty-cycle", P=np.array(loads), n=[9] * 10, t=[1] * 10, p=3)
    assert found.equivalent_load == close(mean["P_m"])
    assert len(starts) == 3


@pytest.mark.parametrize("steps", [8, 9, 10])
def test_a_limit_on_the_bearing_alone_names_no_step(write, small_blocks, steps):
    small_blocks(4)
    inputs = {"D": bearingrate.Input("outside_diameter", "mm")}
    limit = bearingrate.Limit("housing", "D <= 1", "Too large")
    own = Rule(id="own", kind="limit", title="", source="s", inputs=inputs, limits=[limit])
    duty = write("time,radial [N]\n" + "".join(f"1,{900 + n}\n" for n in range(steps)), "duty.csv")
    for found in life(bearings_of(by_hand.catalogue(2)), duty=duty, rules=[own]).lives:
        (message,) = [flag.message for flag in found.flags if flag.rule == "housing"]
        assert message.startswith("Too large (")


def test_steps_are_counted_in_a_block_that_is_all_outside_a_limit(write, small_blocks):
    small_blocks(4)
    inputs = {"F": bearingrate.Input("radial", "kN")}
    limit = bearingrate.Limit("range", "F <= 5 and F >= 1", "Out of range")
    own = Rule(id="own", kind="limit", title="", source="s", inputs=inputs, limits=[limit])
    duty = write(
        "time,radial [kN]\n" + "".join(f"1,{n}\n" for n in (6, 9, 7, 6, 2, 8, 2, 2)), "d.csv"
    )
    found = life(type="deep-groove-ball", rating="90 kN", duty=duty, rules=[own]).shortest
    (message,) = [flag.message for flag in found.flags if flag.rule == "range"]
    assert "in step 2 of the duty cycle, the worst of 5 such steps" in message


@pytest.mark.parametrize(
    ("spec", "bearing", "method"),
    [
        ("thesis-balls", "322M", "palmgren"),
        *(("example", "RLS-26", m) for m in ("navy", "rollway")),
    ],
)
def test_a_method_is_evaluated_at_each_steps_own_speed_and_load(write, spec, bearing, method):
    # The load that the method allows for each life, from a comparison on that life.
    steps = [(100, 2000), (1500, 9000)]
    rows = "time,speed [rpm],radial [lbf]\n1,0,99999\n"
    for speed, hours in steps:
        done = bearingrate.compare(spec, base=f"{hours} h L10 @ {speed} rpm", unit="lbf")
        rows += f"1,{speed},{done.result(bearing, method).value}\n"
    found = life(spec, bearing=bearing, methods=[method], duty=write(rows, "duty.csv")).shortest
    assert found.l10_hours == close(3 / (1 / 2000 + 1 / 9000))


def test_select_by_a_method(cli):
    words = ["select", "modern", "--radial", "1390 N", "--life", "990 Mrev", "--unit", "N"]
    found = cli(*words, "-m", "iso281", "-f", "json").json
    fit = next(each for each in found["fits"] if each["bearing"] == "NSK-6205")
    assert (fit["rating"], fit["required_rating"]) == pytest.approx(
        (13900, 1390 * 990 ** (1 / 3)), 1e-3
    )
    assert "iso281 needs element_diameter" in str(found["misses"])


def test_a_selection_words_only_the_rows_that_it_shows(monkeypatch):
    from bearingrate._sizing.calculation import life as module

    made, real = [], module.Life
    monkeypatch.setattr(module, "Life", lambda **given: made.append(1) or real(**given))
    found = select(bearings_of(by_hand.catalogue(500)), radial="5 kN", life="1000 Mrev")
    assert made == []
    bearingrate.render(found)
    assert len(made) == 15


def test_columns_of_mixed_types_and_loads_agree_with_one_life_at_a_time():
    random, types = np.random.default_rng(281), [*BALL, *ROLLER] * 2
    angles = [60 if "thrust" in kind else 0 if "cyl" in kind else 12 for kind in types]
    rating, radial, axial, speed = random.uniform(
        [30, 1, 0, 90], [90, 5, 5, 3000], (len(types), 4)
    ).T
    fields = {"contact_angle [deg]": angles, "pitch_diameter [mm]": 60, "rows": 1}
    shock = Rule(id="shock", kind="factor", scales="load", title="", source="s", result=1.2)
    options = {"rules": [shock], "reliability": 99, "unit": "kN", **OIL}
    found = life_columns(
        types, rating, speed=speed, basis="c90", static_rating=40, radial=radial, axial=axial,
        fields=fields, **options,
    )  # fmt: skip
    for row, kind in enumerate(types):
        own = {"contact_angle": f"{angles[row]} deg", "pitch_diameter": "60 mm", "rows": 1}
        expected = life(
            type=kind, rating=f"{rating[row]} kN", basis="c90", radial=f"{radial[row]} kN",
            axial=f"{axial[row]} kN", speed=f"{speed[row]} rpm",
            fields=own | {"static_rating": "40 kN"}, **options,
        ).shortest  # fmt: skip
        for name in ("equivalent_load", "static_safety", "l10_hours", "modified_hours"):
            assert found[name][row] == close(getattr(expected, name))
        flagged = {name[8:] for name in found if name.startswith("outside ") and found[name][row]}
        assert flagged == {flag.rule for flag in expected.flags if flag.verdict == "outside"}


def test_columns_give_nsks_example_and_say_what_a_row_lacks():
    found = life_columns(
        ["deep-groove-ball", "tapered-roller"], 29100, speed=900, basis="iso", static_rating=17900,
        radial=2500, axial=1000, fields={"f0": 14},
    )  # fmt: skip
    assert found["l10_hours"] == pytest.approx([15828, np.nan], rel=1e-3, nan_ok=True)
    assert "needs contact_angle" in str(found.assumptions)
    with pytest.raises(InputError, match="either the equivalent load, or"):
        life_columns("deep-groove-ball", 1, 1, basis="iso", radial=1)


def test_of_two_fields_that_say_the_same_only_one_is_named_as_unused():
    fields = {"e_factor": 0.4, "y_factor": 1.5, "contact_angle": "15 deg"}
    bearing = Bearing(id="b", type="tapered-roller", rating=Rating("50 kN", "iso"), **fields)
    found = life(bearing, radial="1 kN", axial="3 kN").shortest
    assert found.assumptions[-1] == "not used, as they change nothing here: contact_angle"


def test_the_usual_f0_is_said_whenever_the_table_is_read():
    fields = {"static_rating": "20 kN", "contact_angle": "25 deg"}
    report = life(
        type="deep-groove-ball", rating="30 kN", radial="3 kN", axial="3 kN", fields=fields
    )
    assert any("f0 is not given, and is taken as 12.3" in s for s in report.shortest.assumptions)
    assert "--contact-angle is not used" in report.warnings[0]


def test_a_y1_that_shows_two_rows_gets_no_warning_of_one():
    given = {"type": "spherical-roller", "y1_factor": 2.8, "y_factor": 4.2, "e_factor": 0.24}
    bearing = Bearing(id="b", rating=Rating("107 kN", "iso"), **given)
    assert life(bearing, radial="20 kN", axial="2 kN").warnings == ()


def test_memory_does_not_grow_with_the_catalogue_though_the_collector_is_off(tmp_path):
    duty = tmp_path / "duty.csv"
    header = "time [h],speed [rpm],radial [N],axial [N]"
    steps = np.column_stack(list(by_hand.duty(2000).values()))
    np.savetxt(duty, steps, "%g", ",", header=header, comments="")

    def peak(size):
        bearings = bearings_of(by_hand.catalogue(size))
        gc.disable()
        tracemalloc.start()
        try:
            select(bearings, duty=duty, life="1000 h", **OIL)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
            gc.enable()

    peak(1)
    assert peak(400) < 1.5 * peak(50)


def test_a_table_too_wide_for_the_terminal_loses_no_digit(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    words = "select lecture-6300 --radial 650lbf --speed 600rpm --life 30000h"
    row = next(line for line in cli(*words.split()).out.splitlines() if line.startswith("6308  "))
    assert {"7,050", "6,669"} <= set(row.split())
