"""In the terminal the answer comes first, and --full has the rest."""

import pytest

from support import STORED

LOAD = ("--radial", "2 kN", "--speed", "900 rpm")
BALL = ("life", "--type", "deep-groove-ball", "--rating", "20 kN", *LOAD)


@pytest.mark.parametrize(
    ("words", "answer", "detail"),
    [
        (BALL, "L10 is 18,520 h", "speed factor"),  # 10^3 million revolutions at 54,000 an hour
        (("select", "lecture-6300", *LOAD, "--life", "1e4 h"), "is the smallest", "Near misses"),
        (("reproduce", "thesis"), "155 cells", "Probably 37,000"),
        (("compare", "thesis-rollers", "--sweep", "speed=10rpm:90rpm:3"), "disagree", "RMS26LL"),
        (("methods",), "14 rating methods", "with --model"),
        (("check", "navy", "mundt", "marks"), "0 refuted", "dimensions"),
        (
            (
                "validate",
                STORED / "groups.csv",
                "--type",
                "deep-groove-ball",
                "--estimate-geometry",
            ),
            "8 tests",
            "By maker",
        ),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else "",
)
def test_the_answer_is_in_the_second_line_and_the_detail_waits(cli, words, answer, detail):
    brief, full = cli(*words).out, cli(*words, "--full").out
    assert answer in brief.splitlines()[1]
    assert len(brief.splitlines()) <= 55
    assert "--full adds" in brief
    assert (detail in brief, detail in full) == (False, True)
    assert detail in cli(*words, "--format", "markdown").out


def test_what_can_change_a_decision_is_never_left_out(cli):
    prose = cli(
        *BALL, "--exponent", "4", "--temperature", "200 degC", "--rule", "temperature-factor"
    ).prose
    assert "the load-life exponent is 4" in prose
    assert "temperature-factor (0.9 on the rating)" in prose
    assert "the rating is taken to be for 1e6 rev L10" in prose


def test_a_refutation_among_many_checks_is_shown(cli, write):
    wrong = (STORED / "method-1.toml").read_text().replace("expect = ", 'expect = "1 N"\n#')
    run = cli("check", "navy", "mundt", "marks", write(wrong, "acme.toml"))
    assert run.status == 1
    assert "acme example 1 refuted" in run.prose


def test_a_worked_rating_and_a_sweep_lead_with_their_answers(cli):
    # Rollway's 39,588 lbf at 100 rpm, in Anderson's Part VII
    assert cli("explain", "rollway", "example").out.splitlines()[1].startswith("39,588 lbf")
    prose = cli(*BALL[:5], "--speed", "900 rpm", "--sweep", "radial=2kN:4kN:3").prose
    assert "The least is 2,315 (at 4 kN), and the most 18,520 (at 2 kN)." in prose
