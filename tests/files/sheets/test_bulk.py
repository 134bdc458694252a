"""A long duty of plain numbers is read all at once, and gives what it gives cell by cell."""

import numpy as np
import pytest

import bearingrate
from bearingrate import InputError
from bearingrate._files.sheets import bulk, grid
from bearingrate._sizing.readers.duty_file import read_duty_sheet

HEAD = ["time [s]", "speed [rpm]", "radial [N]", "axial [N]"]
STEPS = np.round(
    np.random.default_rng(7).uniform([1, 100, 500, -99], [60, 3000, 900, 99], (700, 4)), 2
)


def sheet(changes=(), head=HEAD, delimiter=",", mark=".", form="{:g}"):
    rows = [[form.format(value).replace(".", mark) for value in step] for step in STEPS]
    for row, column, text in changes:
        rows[row][column] = text
    return "\n".join(delimiter.join(row) for row in [head, *rows]) + "\n"


def outcome(path, **options):
    try:
        duty = read_duty_sheet(path, **options)
    except InputError as error:
        return str(error)
    return repr([part.tolist() if isinstance(part, np.ndarray) else part for part in duty])


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ","), ("\t", "."), (", ", ".")])
def test_the_life_is_miners(write, delimiter, mark):
    text = sheet([(row, 3, "0") for row in range(len(STEPS))], delimiter=delimiter, mark=mark)
    assert bulk.split_head_and_bulk(text, delimiter.strip(" "))[1] is not None
    turns = STEPS[:, 0] * STEPS[:, 1]
    found = bearingrate.life(type="deep-groove-ball", rating="9 kN", duty=write(text, "duty.csv"))
    expected = 1e6 * turns.sum() / (turns * (STEPS[:, 2] / 9000) ** 3).sum()
    assert found.shortest.l10_revolutions == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        sheet(),
        sheet() + "\n\n",
        sheet().replace("\n", "\r\n"),
        sheet(head=["time [%]", *HEAD[1:]]),
        sheet(head=["revolutions", *HEAD[1:]]),
        sheet(head=["distance", *HEAD[1:]]),
        sheet(head=[*HEAD[:3], "step"]),
        sheet(head=[*HEAD[:3], "tilt [deg]"]),
        sheet(head=[*HEAD[:3], "factor"]),
        sheet(head=HEAD[:3]),
        sheet(head=[*HEAD, "moment [N*m]"]),
        *(sheet([(650, 0, text)]) for text in ("-1", "", "0", "1:30", "2 min", "1e999", "1,5")),
        *(sheet([(650, 2, text)]) for text in ("-", "1.2.3", "+5", "5.", "1e3", "nan", "14.000")),
        sheet([(600, 3, "1\n")]),
        sheet([(699, 0, f"{STEPS[:-1, 0].sum():.2f}"), (699, 2, "")]),
        sheet([(3, 2, '"1,5"')]),
        sheet([(650, 2, "14.000")], form="{:.0f}"),
        sheet([(650, 2, "14.000")], delimiter=";", mark=","),
        sheet([*((n, 2, "700") for n in range(700)), (650, 2, "14,000")], delimiter=";", mark=","),
    ],
    ids=lambda text: "",
)
@pytest.mark.parametrize("decimal", [None, "comma"])
def test_it_is_read_or_refused_as_it_is_cell_by_cell(write, monkeypatch, text, decimal):
    path = write(text, "duty.csv")
    at_once = outcome(path, decimal=decimal)
    monkeypatch.setattr(grid, "split_head_and_bulk", lambda text, delimiter: (text, None))
    assert at_once == outcome(path, decimal=decimal)


def test_a_fault_in_the_bulk_names_its_row(write):
    assert "row 652: column time [s]: the time is negative" in outcome(
        write(sheet([(650, 0, "-1")]), "duty.csv")
    )


def test_a_plain_number_is_held_to_its_bounds(write):
    path = write("time [h],radial [kN],tilt [deg]\n1,2,0.1\n1,2,50\n", "duty.csv")
    assert "row 3: column tilt [deg]: 50 deg is no tilt" in outcome(path)
