"""Duty as people state it."""

import math

import pytest

import bearingrate
from bearingrate import InputError

BALL = {"type": "deep-groove-ball", "rating": "20 kN"}
STEADY = {**BALL, "radial": "2 kN", "speed": "500 rpm"}
SWINGING = {"radial": "2 kN", "speed": "30 cpm", **BALL}
# Menck and Stammler's bearing, as in the rule's example.
SEVEN = {"elements_per_row": 7, "element_diameter": "5.953 mm", "pitch_diameter": "22 mm"}


def life(**options):
    return bearingrate.life(**options).shortest


def rules(flags):
    return {flag.rule for flag in flags if flag.verdict == "outside"}


def test_an_application_factor_is_on_every_load_and_on_top_of_a_steps(write):
    assert life(**STEADY, factor=1.5).l10_hours == pytest.approx(9877, abs=0.5)
    duty = write("time,radial [kN],Thrust [kN],Service factor\n1 h,3,1,1.5\n", "duty.csv")
    found = life(**BALL, duty=duty, speed="100 rad/s", factor=2, fields={"static_rating": "9 kN"})
    assert (found.radial, found.axial, found.static_safety) == pytest.approx((9, 3, 1))
    assert found.speed == pytest.approx(954.93, abs=0.005)


@pytest.mark.parametrize(
    ("sheet", "revolutions", "used"),
    [
        ("time [%],radial [kN]\n30,20\n50,25\n20,30\n", 0.5124e6, None),
        ("revolutions,radial [kN]\n200000,18\n266631,30\n", 0.4462e6, 104.57),
        ("time [Mrev],radial [kN]\n0.2,18\n0.266631,30\n", 0.4462e6, 104.57),
    ],
)
def test_steps_need_no_speed(write, sheet, revolutions, used):
    found = life(**BALL, duty=write(sheet, "duty.csv"))
    assert (found.l10_revolutions, found.l10_hours) == (pytest.approx(revolutions, 2e-4), None)
    assert found.life_used == (used and pytest.approx(used, 1e-4))


def test_steps_in_revolutions_take_their_time_from_their_speeds(write):
    steps = (
        f'[[duty]]\nrevolutions = {count}\nspeed = "{speed} rpm"\nradial = "{load} kN"\n'
        for count, speed, load in ((6000, 100, 2), (6000, 300, 4))
    )
    found = life(**BALL, application=write("".join(steps), "cycle.toml"))
    assert found.speed == pytest.approx(12000 / 80)
    assert found.life_used == pytest.approx(100 * (6000 / 1e9 + 6000 / 125e6))


def test_signs_are_dropped_and_that_is_said(write):
    sheet = "time [s],speed [rpm],radial [kN],axial [kN]\n1,20,2,0.5\n1,-20,-2,-0.5\n2,0,1,0\n"
    options = {"fields": {"static_rating": "7.8 kN"}, "duty": write(sheet, "duty.csv")}
    found = life(type="deep-groove-ball", rating="14.8 kN", **options)
    assert (found.l10_hours, found.flags) == (pytest.approx(675_400, abs=50), ())
    assert sum("by its size" in text for text in found.assumptions) == 2


def test_a_thrust_that_reverses_is_flagged_on_a_bearing_of_one_direction(write):
    duty = write("time,axial [kN]\n1,2\n1,-2\n", "duty.csv")
    options = {"type": "tapered-roller", "rating": "50 kN", "duty": duty, "radial": "3 kN"}
    assert rules(life(**options, fields={"y_factor": 1.6}).flags) == {"thrust-direction"}
    assert not rules(life(**options, fields={"y_factor": 1.6, "arrangement": "face-to-face"}).flags)


def test_a_life_in_kilometres(write):
    assert life(**STEADY, wheel_diameter="600 mm").l10_km == pytest.approx(1e9 * math.pi * 0.6e-3)
    driven = life(**BALL, radial="2 kN", wheel_diameter="600 mm", speed="50 mph")
    assert driven.l10_hours == pytest.approx(1e9 * math.pi * 0.6e-3 / (50 * 1.609344))
    duty = write("distance [km],speed [km/h],radial [kN]\n900,90,2\n100,20,4\n", "duty.csv")
    found = life(**BALL, wheel_diameter="600 mm", duty=duty, life="1e5 km")
    assert found.l10_km == pytest.approx(math.pi * 0.6e-3 / (0.9 / 1e9 + 0.1 / 125e6))
    assert found.l10_hours == pytest.approx(found.l10_km * 15 / 1000)
    assert found.required_rating == pytest.approx(20 * (1e5 / found.l10_km) ** (1 / 3))


@pytest.mark.parametrize(("use", "hours"), [(None, 8760), (2000, 2000), ("16 h/day", 5840)])
def test_a_life_in_years(use, hours):
    found = life(**STEADY, life="2 years", hours_per_year=use)
    assert found.required_rating == pytest.approx(2 * (2 * hours * 0.03) ** (1 / 3))
    assert found.l10_years == pytest.approx(1e9 / 30_000 / hours)
    assert any("8,760 h" in text for text in found.assumptions) == (use is None)


@pytest.mark.parametrize("speed", ["30 cpm", "0.5 Hz"])
def test_harriss_life_in_oscillation(speed):
    found = life(
        type="needle-roller", rating="12 kN", radial="3 kN", speed=speed, amplitude="22.5deg"
    )
    assert found.l10_hours == pytest.approx(225_800, abs=50)
    assert found.l10_cycles == pytest.approx(4e6 * 4 ** (10 / 3))
    assert "critical-amplitude" in {flag.rule for flag in found.flags}


@pytest.mark.parametrize(("amplitude", "factor"), [(30, 2.754), (80, 90 / 80)])
def test_rumbargers_correction_is_for_swings_below_the_critical_one(amplitude, factor):
    found = life(**SWINGING, amplitude=f"{amplitude} deg", fields=SEVEN)
    assert found.l10_cycles == pytest.approx(factor * 1e9, 2e-4)
    assert found.modified_cycles == found.l10_cycles


def test_a_small_swing_is_flagged():
    assert rules(life(**SWINGING, amplitude="4 deg").flags) == {"small-swing"}


def test_each_step_may_have_its_own_amplitude(write):
    sheet = "cycles,amplitude [deg],radial [kN]\n3000,30,2\n1000,90,4\n500,0,4\n"
    found = life(**BALL, fields=SEVEN, duty=write(sheet, "duty.csv"), speed="10 cpm")
    assert found.life_used == pytest.approx(100 * (3000 / 2.754e9 + 1000 / 125e6), 1e-4)
    assert found.l10_cycles == pytest.approx(4000 / (3000 / 2.754e9 + 1000 / 125e6), 1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"speed": "30 cpm"}, "needs the amplitude"),
        ({"speed": "30 rpm", "amplitude": "20 deg"}, "counts oscillations"),
        ({"speed": "80 km/h"}, "needs the wheel"),
        ({"amplitude": "20 deg", "wheel_diameter": "1 m"}, "keep one"),
        ({"amplitude": "20"}, "has no unit"),
        ({"factor": 0}, "not above zero"),
        ({"hours_per_year": 9000}, "a year has 8760 h"),
        ({"duty": "revolutions,speed [rpm]\n5,10\n5,0\n"}, "step 2 .* speed of zero"),
        ({"duty": "time,speed [rpm]\n5,10\n5,\n"}, "step 2 .* no speed"),
        ({"duty": "time,revolutions\n5,10\n"}, "each say how long"),
        ({"duty": "time,factor\n5 h,1\n5 rev,2\n"}, "all in one way"),
        ({"duty": "distance,factor\n5,1\n7,2\n"}, "needs its unit"),
        ({"duty": "distance [km],factor\n5,1\n7,2\n"}, "needs the wheel"),
    ],
)
def test_a_motion_that_is_not_clear_is_refused(write, options, message):
    if "duty" in options:
        options = {"duty": write(options["duty"], "duty.csv")}
    with pytest.raises(InputError, match=message):
        life(**BALL, radial="2 kN", **options)


@pytest.mark.parametrize(
    ("axial", "load", "static"), [(300, 1435, 1432), (2600, 0.67 * 3900, 1300 + 0.44 * 2600)]
)
def test_crossed_rollers_take_a_moment(axial, load, static):
    bearing = {"type": "crossed-roller", "rating": "5000 N", "fields": {"pitch_diameter": "50 mm"}}
    found = life(**bearing, radial="500 N", axial=f"{axial} N", moment="20 N*m", speed="20 rpm")
    assert (found.equivalent_load, found.static_load, found.moment) == pytest.approx(
        (load, static, 20)
    )
    assert found.l10_hours == pytest.approx((5000 / load) ** (10 / 3) * 1e6 / 1200)


def test_a_moment_needs_the_pitch_diameter_and_may_be_the_only_load():
    bearing = {"type": "crossed-roller", "rating": "5000 N", "moment": "20 N*m"}
    with pytest.raises(InputError, match="needs pitch_diameter"):
        life(**bearing)
    found = life(**bearing, fields={"pitch_diameter": "50 mm"}, life="1e6 rev")
    assert (found.greatest_moment, found.greatest_load) == (pytest.approx(125), None)


@pytest.mark.parametrize(("axial", "load"), [(1, 2.62), (0.5, 2)])
def test_a_makers_x_and_y_need_no_e(axial, load):
    report = bearingrate.life(
        **STEADY, axial=f"{axial} kN", fields={"x_factor": 0.56, "y_factor": 1.5}
    )
    assert (report.shortest.equivalent_load, report.warnings) == (pytest.approx(load), ())


@pytest.mark.parametrize(("axial", "load"), [(8, 0.57 * 5 + 0.93 * 8), (2, 5 + 0.55 * 2)])
def test_x_and_y_with_no_e_on_a_pair_give_koyos_factors(axial, load):
    fields = {"x_factor": 0.35, "y_factor": 0.57, "arrangement": "back-to-back"}
    options = {"type": "angular-contact-ball", "rating": "50 kN", "radial": "5 kN"}
    assert life(**options, axial=f"{axial} kN", fields=fields).equivalent_load == pytest.approx(
        load, 0.005
    )


def test_timkens_k_gives_the_induced_thrust_and_the_load(write):
    rating = 'rating = { load = "9460 N", basis = "c90" }'
    supports = (
        f'[[support]]\nname = "{name}"\nradial = "{load} N"\ntakes = "{takes}"\n'
        f'bearing = {{ id = "x", type = "tapered-roller", k_factor = {k}, {rating} }}\n'
        for name, load, takes, k in (("A", 2170, "forward", 1.42), ("B", 2654, "backward", 1.6))
    )
    file = write('axial = "1690 N"\n' + "".join(supports), "shaft.toml")
    first, second = bearingrate.life(application=file).lives
    assert first.equivalent_load == pytest.approx(0.4 * 2170 + 1.42 * (0.47 * 2654 / 1.6 + 1690))
    assert second.equivalent_load == pytest.approx(2654)


def test_a_sheets_k_is_timkens(write):
    sheet = "id,d [mm],D [mm],T [mm],C90 [N],K\nLM67043,28.575,59.131,15.875,9460,1.42\n"
    spec = bearingrate.import_sheet(write(sheet, "list.csv"), type="tapered-roller")
    assert spec.bearings[0].k_factor == 1.42


def test_the_temperature_factor_is_opt_in_and_the_flag_for_heat_names_it():
    hot = {
        **BALL,
        "rating": "30 kN",
        "radial": "3 kN",
        "speed": "1000 rpm",
        "temperature": "175 degC",
    }
    assert life(**hot).l10_hours == pytest.approx(16_667, abs=0.5)
    assert any("temperature-factor" in flag.message for flag in life(**hot).flags)
    assert life(**hot, rules="temperature-factor").l10_hours == pytest.approx(14_290, abs=0.5)


def test_a_status_of_1_is_a_failure_and_that_is_said(write):
    numbered = bearingrate.weibull(write("life [h],status\n300,1\n500,1\n1000,0\n", "a.csv"))
    worded = bearingrate.weibull(write("life [h],status\n300,F\n500,F\n1000,S\n", "b.csv"))
    assert numbered.shape == worded.shape
    assert any("1 is taken as failed" in text for text in numbered.warnings)


def life_under(cli, write, rows, header="time [h],speed [rpm],radial [N]"):
    sheet = write("\n".join([header, *rows]) + "\n", "duty.csv")
    return cli("life", "--type", "deep-groove-ball", "--rating", "30 kN", "--duty", sheet)


THREE_STEPS = ["2,1000,6000", "3,1500,3000", "5,500,1500"]


@pytest.mark.parametrize(
    ("rows", "doubted"),
    [
        ([*THREE_STEPS, "10,700,3500"], True),  # the plain mean of the loads
        ([*THREE_STEPS, "10,700,2850"], True),  # their mean over time
        ([*THREE_STEPS, "10,700,2000"], False),
        ([*THREE_STEPS * 10, "100,700,2000"], True),
    ],
)
def test_a_footer_of_total_time_and_mean_load_is_doubted(cli, write, rows, doubted):
    assert ("lasts as long as all the rows above" in life_under(cli, write, rows).err) == doubted


@pytest.mark.parametrize(
    ("footer", "said"),
    [
        (["3.33,1000,3500"], "row 5 has the mean values"),
        (["5,1500,6000"], "row 5 has the greatest values"),
        (["10,700,3500", "3.33,1000,3500"], "row 5 lasts as long"),
        (THREE_STEPS, None),
    ],
)
def test_a_footer_of_statistics_is_doubted(cli, write, footer, said):
    error = life_under(cli, write, [*THREE_STEPS, *footer]).err
    assert said in error if said else not error


def test_a_total_that_is_labelled_in_a_column_of_numbers_is_named(cli, write):
    error = life_under(cli, write, [*THREE_STEPS, "Grand total,,"]).err
    assert "row 5: column time [h]: it is a total" in error


def test_a_fault_that_a_whole_column_has_is_said_once(cli, write):
    (error,) = life_under(cli, write, THREE_STEPS * 5, "time [h],speed,radial [N]").err.splitlines()
    assert "and 5 more: column speed: 1000 has no unit" in error
    assert "in a header like 'speed [UNIT]'" in error


def test_many_small_shares_are_per_cents(cli, write):
    run = life_under(cli, write, ["0.5,1000,3000"] * 180, "share,speed [rpm],radial [N]")
    assert "total 90 %" in run.prose
