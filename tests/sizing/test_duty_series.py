"""Duty cycles whose times are timestamps."""

import datetime

import numpy as np
import pytest

from bearingrate import InputError, life
from bearingrate._files.sheets.bulk import split_head_and_bulk
from bearingrate._kernel.quantities.messages import MessageKind
from bearingrate._sizing.readers.duty_file import read_duty_sheet

from support.workbooks import WRITERS, Shown

BEARING = {"type": "deep-groove-ball", "rating": "30 kN", "speed": "1000 rpm"}
OPTIONS = ["--type", "deep-groove-ball", "--rating", "30kN", "--speed", "1000rpm"]
LOADS = [8, 8, 4, 2, 2, 2]
STAMPS = [10, 20, 30, 40, 50, 60]


def miner_hours(lengths, loads):
    return 30**3 * 1e6 / 60_000 / np.average(np.array(loads) ** 3.0, weights=lengths)


@pytest.fixture
def duty(write):
    def duty(times, header="time [s]"):
        rows = (f"{time},{LOADS[row % 6]}" for row, time in enumerate(times))
        return write("\n".join([f"{header},Fr [kN]", *rows]), "duty.csv")

    return duty


def seconds(path, duty_time=None):
    return pytest.approx(list(read_duty_sheet(path, duty_time).time * 3600), rel=1e-6)


def test_evenly_spaced_times_are_a_series_and_the_result_says_so(cli, duty):
    report = life(duty=duty(STAMPS), **BEARING)
    assert report.shortest.l10_hours == pytest.approx(miner_hours([10] * 6, LOADS))  # 2,428 h
    assert "is read as a time series" in report.warnings[0]
    assert report.warnings[0].kind is MessageKind.DOUBT
    run = cli("life", *OPTIONS, "--duty", duty(STAMPS), "--duty-time", "elapsed", "-f", "json")
    assert run.json["warnings"][0].endswith("the last as long as the one before")


def test_durations_can_be_asked_for(duty):
    report = life(duty=duty(STAMPS), duty_time="durations", **BEARING)
    assert report.shortest.l10_hours == pytest.approx(miner_hours(STAMPS, LOADS))  # 5,114 h


@pytest.mark.parametrize(
    ("times", "header", "lengths"),
    [
        ([0, 5, 10], "time [s]", [5, 5, 5]),
        ([-2, -1, 0, 1, 2], "time [s]", [1] * 5),
        ([-3, -1, 4], "elapsed [s]", [2, 5, 5]),
        ([0, 5, 10], "time [min]", [300] * 3),
        ([f"{stamp} s" for stamp in STAMPS], "time", [10] * 6),
        (["11:00:00 AM", "12:00:00 PM", "01:30:00 PM"], "time", [3600, 5400, 5400]),
        (["11:59 pm", "12:01 a.m.", "1:00AM"], "time", [120, 3540, 3540]),
        ([3, 4, 9], "elapsed time [s]", [1, 5, 5]),
        ([1, 1, 2], "timestamp [min]", [0, 60, 60]),
        (["23:59:50", "0:00:10", "0:00:15"], "timestamp", [20, 5, 5]),
        (["2024-02-28 23:59:00", "2024-02-29 00:01:00"], "time", [120, 120]),
        (["2024-03-31T01:59:00+01:00", "2024-03-31T03:00:00+02:00"], "Date/Time", [60, 60]),
    ],
)
def test_a_clear_series(duty, times, header, lengths):
    assert seconds(duty(times, header)) == lengths


@pytest.mark.parametrize(
    ("times", "header"),
    [
        ([1, 2, 5], "time [h]"),
        ([1, 2, 3], "time [h]"),
        ([70, 25, 5], "time [h]"),
        ([70, 25, 0], "time [h]"),
        ([40, 30, 20, 10], "time [h]"),
        ([500, 200, 100, 50, 20, 10, 5], "time [h]"),
        ([1, 2, 3, 1, 2, 3], "time [h]"),
        ([1, 5, 20, 100, 500, 2000], "time [h]"),
        ([1, 1, 2, 5, 10, 20, 50, 100], "time [h]"),
        ([5, 5, 5, 5, 5, 5], "time [h]"),
        ([10, 20, 70], "time [%]"),
        ([10, 20, 30, 40], "time"),
        ([5, 10, 15, 20, 25, 30], "time [%]"),
        (STAMPS, "duration [h]"),
    ],
)
def test_clear_durations(duty, times, header):
    assert list(read_duty_sheet(duty(times, header)).time) == times


@pytest.mark.parametrize(
    ("times", "header"),
    [
        ([10, 20, 30, 40], "time [s]"),
        ([10, 25, 30, 50, 60], "time [s]"),
        ([0, 2, 5], "time [h]"),
        ([45352.33, 45352.34, 45364.36], "time"),
        (["8:00", "8:30", "9:10"], "time"),
        ([*range(1, 30), *range(1, 30)], "time [s]"),
        ([step // 10 for step in range(100)], "time [s]"),
        (range(30, 0, -1), "time [s]"),
        (STAMPS, "distance [km]"),
        (range(140, -1, -10), "time [s]"),
        ([0, 10, 20, 30] * 3, "time [s]"),
        ([30, 20, 10, 0] * 3, "time [s]"),
        ([0, 10, 20, 30, 0, 10], "time [s]"),
        ([f"{hour:02}:00:00" for hour in range(17, 2, -1)], "time"),
        (["01:00:00", "00:00:00", "23:00:00", "22:00:00"], "time"),
        ([5, 10, 15, 20, 25, 30], "time [min]"),
        ([-2, 1, 9], "time [s]"),
    ],
)
def test_times_that_could_be_either_are_asked_about(duty, times, header):
    with pytest.raises(InputError, match="add --duty-time elapsed or --duty-time durations"):
        read_duty_sheet(duty(times, header))


@pytest.mark.parametrize(
    ("times", "header", "duty_time", "message"),
    [
        ([1, 3, 2], "time [s]", "elapsed", "row 4: column time .s.: its time is before"),
        ([5, -3, 2], "time [s]", None, "row 3: column time .s.: the time is negative"),
        ([-1, 0, 1], "time [s]", "durations", "row 2: .* negative"),
        (["1:00 AM", "2:00 AM"], "time", "durations", "AM or PM is no duration"),
        (["11:00 AM", "1:00"], "time", "elapsed", "row 3: .* AM or PM"),
        (["11:00 AM", "13:00 PM"], "time", "elapsed", "row 3: .* no time of day"),
        ([1], "time [s]", "elapsed", "two samples or more"),
        ([10, 90], "time [%]", "elapsed", "shares are not timestamps"),
        (["2024-01-02", "2024-01-03"], "time", "durations", "is a date"),
        (["2024-01-02 08:00Z", "2024-01-02 09:00"], "time", None, "row 3: .* time zone"),
        (["01/02/2024 08:00", "01/02/2024 09:00"], "time", None, "write it like 2024-03-31"),
        ([1, 2], "time", "stamps", "duty_time: unknown choice"),
    ],
)
def test_a_faulty_series_is_refused(duty, times, header, duty_time, message):
    with pytest.raises(InputError, match=message):
        read_duty_sheet(duty(times, header), duty_time)


def test_a_pause_and_a_repeated_timestamp_are_named(duty):
    path = duty([0, 1, 1, 2, 100, 101])
    warnings = " ".join(life(duty=path, duty_time="elapsed", **BEARING).warnings)
    assert "in row 3 the sample lasts no time" in warnings
    assert "in row 5 the sample lasts over 10 times" in warnings


def test_a_long_series_is_read_in_bulk(duty):
    path = duty([f"{step / 100:.2f}" for step in range(1200)])
    assert split_head_and_bulk(path.read_text(), ",")[1] is not None
    assert seconds(path) == [0.01] * 1200


def test_date_cells_of_a_workbook(tmp_path):
    moments = [datetime.datetime(2024, 1, 1, 23), datetime.datetime(2024, 1, 2)]
    rows = [["time", "Fr [kN]"], *([Shown(each, "yyyy-mm-dd hh:mm"), 2] for each in moments)]
    WRITERS["xlsx"](tmp_path / "duty.xlsx", rows)
    assert seconds(tmp_path / "duty.xlsx") == [3600, 3600]


def test_an_application_says_what_its_times_are_and_the_option_overrides_it(duty, write):
    duty([10, 20, 30, 40])
    path = write('duty = "duty.csv"\nduty_time = "elapsed"\n')
    hours = [
        life(application=path, duty_time=told, **BEARING).shortest.l10_hours
        for told in (None, "durations")
    ]
    assert hours == pytest.approx([miner_hours(each, LOADS[:4]) for each in ([1] * 4, STAMPS[:4])])


def test_a_duty_that_is_replaced_asks_nothing(duty, write):
    duty([10, 20, 30, 40])
    other = write("time,Fr [kN]\n1,3\n", "other.csv")
    report = life(application=write('duty = "duty.csv"\n'), duty=other, **BEARING)
    assert report.shortest.l10_hours == pytest.approx(miner_hours([1], [3]))
    assert "its duty cycle is not used" in report.warnings[0]


@pytest.mark.parametrize(
    ("times", "duty_time", "lengths"),
    [
        (['"1 h"', '"2 h"', '"5 h"'], None, [1, 2, 5]),
        (['"1 h"', '"2 h"', '"5 h"'], "elapsed", [1, 3, 3]),
        ([f"2024-01-01T0{hour}:00:00" for hour in (1, 2, 5)], None, [1, 3, 3]),
    ],
)
def test_the_tables_of_an_application(write, times, duty_time, lengths):
    path = write("".join(map('[[duty]]\ntime = {}\nradial = "{} kN"\n'.format, times, LOADS)))
    report = life(application=path, duty_time=duty_time, **BEARING)
    assert report.shortest.l10_hours == pytest.approx(miner_hours(lengths, LOADS[:3]))


def test_the_option_is_named_if_there_is_no_duty_cycle():
    report = life(radial="2 kN", duty_time="elapsed", **BEARING)
    assert report.warnings == ("--duty-time elapsed is not used, as there is no duty cycle",)


def test_a_unit_over_both_loads(write, caplog):
    path = write("time,Fr,Fa\nh,kN,\n1,2,0.5\n", "duty.csv")
    assert read_duty_sheet(path).axial[0] == 500
    assert "Fa has no unit of its own, and is read in kN" in caplog.text
