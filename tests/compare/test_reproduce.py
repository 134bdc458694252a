from collections import Counter

import pytest

from bearingrate import InputError, reproduce

TABLE = """
title = "Legacy"
source = "Old handbook"
[[table]]
id = "A"
spec = "example"
unit = "lbf"
[[table.column]]
id = "Rollway"
method = "rollway"
printed = { RLS-26 = 29700 }
[[table.slip]]
note = "Why"
"""


def test_the_thesis(cli):
    cells = cli("reproduce", "thesis", "--tolerance", "3.5%", "--format", "json").json["cells"]
    assert cells[0].keys() >= {"table", "row", "column", "printed", "computed", "verdict"}
    counts = Counter((cell["verdict"], cell["explanation"]) for cell in cells)
    assert counts == {
        ("agrees", None): 136,
        ("explained", "slip"): 9,
        ("explained", "misread"): 8,
        ("unexplained", None): 2,
    }
    navy = next(c for c in cells if (c["row"], c["column"]) == ("ALF140", "Navy"))
    assert (navy["printed"], navy["correct"]) == (158000, pytest.approx(109645, abs=1))


def test_the_report_says_that_the_navy_row_is_off_its_base(cli):
    prose = cli("reproduce", "thesis").prose
    assert "The Navy row is NOT on the table's stated base" in prose
    assert "14 of 18 cells would disagree" in prose


def test_the_thin_section_tables():
    cells = reproduce("thin-section").cells
    assert len(cells) == 35
    assert [(c.row, c.printed) for c in cells if c.verdict != "agrees"] == [("RP487-Kaydon", 64)]


@pytest.mark.parametrize(
    ("slip", "verdict", "explanation"),
    [
        ("steps = { k = 22500 }", "explained", "slip"),
        ("steps = { k = 25000 }", "unexplained", None),
        ("reading = 39700", "explained", "misread"),
        ("reading = 39600", "unexplained", None),  # it agrees, but is two digits away
        ("reading = 49700", "unexplained", None),  # one digit away, but it does not agree
        ("", "unexplained", None),
    ],
)
def test_only_an_explanation_that_works_is_accepted(write, slip, verdict, explanation):
    (cell,) = reproduce(write(TABLE + slip)).cells
    assert (cell.verdict, cell.explanation) == (verdict, explanation)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE + 'rows = ["RLS-62"]', "did you mean 'RLS-26'"),
        (TABLE + "setings = {}", "did you mean 'settings'"),
        (
            TABLE.replace('"rollway"', '"rolway"'),
            "table A: column Rollway: row RLS-26: unknown method",
        ),
    ],
)
def test_a_wrong_table_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        reproduce(write(text))
