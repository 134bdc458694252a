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


@pytest.mark.parametrize("asked", [("--method", "iso76"), ("--base", "static")])
def test_static_ratings_lead_when_they_are_what_is_asked_for(cli, asked):
    run = cli("compare", "example", *asked)
    assert "Static ratings in lbf bearing iso76" in run.prose
    assert "--full adds dynamic ratings" in run.prose
    assert "needs speed" not in run.prose


def test_one_method_is_set_against_the_catalogue(cli):
    # Anderson's 39,588 lbf over the maker's 35,000
    line = cli("compare", "example", "--method", "rollway").out.splitlines()[1]
    assert line == "rollway gives 1.13 times the catalogue's rating of RLS-26."


def test_an_assumption_about_a_few_bearings_names_them(cli, write):
    sheet = write(
        "id,type,C [kN],basis,arrangement\n"
        "two,deep-groove-ball,20,iso,back-to-back\n"
        "old,deep-groove-ball,20,unstated,single\n"
        "new,deep-groove-ball,20,iso,single\n",
        "list.csv",
    )
    prose = cli("compare", sheet, "--assume-basis", "iso").prose
    assert "catalogue (two): the ratings are taken as the whole pair's" in prose
    assert "catalogue (old): states no life" in prose


def test_a_limit_that_many_lives_break_is_said_once(cli, write):
    rows = "".join(f"B{n},20,{100 * n}\n" for n in range(1, 9))
    sheet = write("id,C [kN],limiting speed [rpm]\n" + rows, "list.csv")
    given = ("--type", "deep-groove-ball", "--basis", "iso", "--life", "1e4 h")
    prose = cli("life", sheet, *given, *LOAD).prose
    assert prose.count("Too fast") == 1
    assert "(at worst, speed is 900 rpm, limit at most 100 rpm" in prose
    assert "8 reach 10,000 h at 90 % reliability, 8 of them outside a limit" in prose


def test_a_list_of_lives_has_rating_and_required_rating_on_one_basis(cli):
    def row(name, *more):
        lines = cli("life", "modern", *LOAD, "--life", "20000 h", *more).out.splitlines()
        return next(line for line in lines if line.startswith(name)).split()

    required = 2000 * 1080**0.3  # for 1,080 million revolutions
    assert f"{round(required, -1):,.0f}" in row("LM67043")
    assert f"{required / 90**0.3:,.0f}" not in row("LM67043")
    assert {f"{required / 90**0.3:,.0f}", "3000"} <= {*row("LM67043", "--full")}
    assert row("roller-14")[1] == "-"  # it has no rating


def test_a_sweep_is_judged_against_the_life_that_is_asked_for(cli):
    bearing = (*BALL[:5], "--basis", "iso", "--static-rating", "20 kN", "--speed", "900 rpm")
    swept = (*bearing, "--sweep", "radial=2kN:4kN:3", "--strict", "--life")
    # The lives are 18,520, 5,487 and 2,315 h.
    assert "is reached at 2 of the 3 points" in (run := cli(*swept, "5000 h")).prose
    assert (run.status, cli(*swept, "2000 h").status) == (1, 0)


def test_no_word_is_broken_in_a_table_that_has_room_for_it(cli):
    lines = cli("methods", "--full").out.splitlines()
    assert "angular-contact-ball" in " ".join(lines[lines.index("Other rules") :])
    assert max(map(len, lines)) <= 100


def test_a_warning_is_not_repeated_in_the_table(cli, write):
    run = cli("weibull", write("life [h]\n100\n", "one.csv"), "--claimed", "1 kN")
    assert (run.out + run.err).count("--claimed is not used") == 1
    assert "only 1 failure" in run.prose


def test_a_limit_on_an_optional_input_names_it_when_it_is_lacking(cli, write):
    method = write(
        'id = "hard"\nextends = "rollway"\nsource = "a note"\n'
        '[inputs]\nh = { field = "extra.hardness", optional = true }\n'
        '[[limit]]\nid = "soft"\nrule = "h >= 58"\nmessage = "Too soft"\n',
        "hard.toml",
    )
    run = cli("compare", "example", "--plugin", method, "--method", "hard")
    assert "not checked without extra.hardness" in run.prose
    assert "it is a method or a rule, and no spec" in cli("compare", method).err


def test_a_sweep_gives_no_life_to_a_bearing_with_no_rating(cli, write):
    sheet = write("id,C [kN]\nrated,20\nbare,\n", "list.csv")
    given = ("--type", "deep-groove-ball", "--basis", "iso", "--speed", "900 rpm")
    prose = cli("life", sheet, *given, "--life", "5000 h", "--sweep", "radial=2kN:4kN:3").prose
    assert "2 18,520 ? - ?" in prose
    assert "reached by every life that is found at 2 of the 3 points" in prose


def test_a_repeated_option_that_takes_one_value_is_named(cli):
    assert "--radial is given 2 times, and only the last" in cli(*BALL, "--radial", "3 kN").err
    assert not cli("compare", "example", "-m", "navy", "-m", "rollway").err
