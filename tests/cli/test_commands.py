import csv
import io
import tomllib

import pytest

HOSTILE = """
title = "[bold red]<script>alert(1)</script>"
[[bearing]]
id = "=1+1|*a*\\u001b[31m"
type = "deep-groove-ball"
rating = { load = "10 kN", basis = "iso" }
"""


def test_json_has_the_documented_shape(cli):
    run = cli("compare", "thesis-rollers", "--format", "json")
    assert (
        run.json.items() >= {"format": 1, "base": "10000 h mean @ 100 rpm", "unit": "lbf"}.items()
    )
    value = pytest.approx(30000 * 0.875 * 21 / 2700 ** (1 / 3))
    expected = {"status": "ok", "value": value, "flags": [], "assumptions": []}
    expected["native"] = {"value": value, "basis": "10000 h mean @ 100 rpm"}
    result = run.result("RLS-26", "rollway")
    assert {key: result[key] for key in expected} == expected
    assert run.result("RLS-26", "goodman")["status"] == "not-applicable"
    assert run.result("BLF140", "marks")["flags"][0].keys() >= {"rule", "severity", "message"}


@pytest.mark.parametrize("spec", ["thesis-rollers", "thesis-balls"])
def test_the_table_fits_100_columns_without_colour(cli, spec):
    run = cli("compare", spec)
    assert (run.status, run.err) == (0, "")
    assert max(map(len, run.out.splitlines())) <= 100
    assert "\x1b" not in run.out
    assert "the methods disagree by a median factor of" in run.prose


def test_a_narrow_terminal_loses_no_figure(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    run = cli("compare", "thesis-rollers")
    assert max(map(len, run.out.splitlines())) <= 60
    assert all(figure in run.out for figure in ("35,000", "39,590", "82,230", "(14,030)"))


def test_flags_are_marks_with_one_footnote_each(cli):
    run = cli("compare", "thesis-rollers", "--method", "marks")
    assert "(38,430) a" in run.out
    assert run.prose.count("For rollers about one diameter long") == 1
    assert "1.857 to 4.124, limit at most 1.6" in run.prose


def test_the_answer_comes_first_and_fits_a_screen(cli):
    lines = cli("compare", "thesis-rollers").out.splitlines()
    assert (len(lines) <= 55, max(map(len, lines)) <= 100) == (True, True)
    assert lines[1].startswith("On this base the methods disagree")
    assert lines[-1].startswith("--full adds static ratings")
    short, full = (cli("compare", "thesis-rollers", *more).prose for more in ([], ["--full"]))
    assert "mean life taken as 5 times L10" in short
    for left_out in ("Static ratings in lbf", "Other figures", "moved to the base's life"):
        assert (left_out in short, left_out in full) == (False, True)


def test_the_audit_of_a_sound_list_fits_a_screen_whatever_its_length(cli):
    run = cli("audit", "modern", "lecture-6200", "lecture-6300", "--base", "iso", "--unit", "N")
    assert "no findings" in run.prose
    assert len(run.out.splitlines()) <= 24
    assert "What reproduces each claim" in cli("audit", "modern", "--full").out


def test_help_groups_commands_and_options_and_cuts_no_summary(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "70")
    commands = cli("--help").prose
    assert "Size a bearing: life Find the life" in commands
    assert "or the rating and the load for a life. select" in commands
    assert "Where the bearing works: --radial" in cli("life", "--help").prose
    explain = cli("explain", "--help").prose
    assert "explain [OPTIONS] ID [SPEC]... Show" in explain
    assert "Arguments: ID A method, a rule" in explain


def test_ratios_and_the_headline(cli):
    run = cli("compare", "example", "-m", "navy", "-m", "rollway", "--ratio")
    assert "RLS-26 35,000 2.35 1.13" in run.prose  # 82,234 and 39,588 over 35,000
    assert "a factor of 2.08 (RLS-26: navy over rollway)" in run.prose


def test_strict_fails_only_with_a_flag(cli):
    assert cli("compare", "thesis-rollers", "--strict").status == 1
    assert cli("compare", "example", "--strict", "--method", "rollway").status == 0


@pytest.mark.parametrize(
    "command",
    [
        ["compare", "thesis-balls"],
        ["normalise", "1 kN", "--from", "c90", "--to", "iso", "--type", "needle-roller"],
        ["methods"],
        ["methods", "thesis-balls"],
        ["specs"],
        ["explain", "treves"],
        ["explain", "mundt", "example"],
    ],
    ids=" ".join,
)
def test_every_command_has_every_format(cli, command):
    assert cli(*command, "-f", "json").json["format"] == 1
    assert tomllib.loads(cli(*command, "-f", "toml").out)["format"] == 1
    assert list(csv.DictReader(io.StringIO(cli(*command, "-f", "csv").out)))
    assert cli(*command, "-f", "markdown").out.startswith("#")
    assert cli(*command).status == 0


def test_the_unit_and_the_output_file(cli, tmp_path):
    run = cli("compare", "example", "--unit", "kN", "--output", tmp_path / "out.csv")
    rows = list(csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text())))
    assert (run.out, rows[0]["unit"]) == ("", "kN")
    assert float(rows[0]["value"]) == pytest.approx(35 * 4.4482216)


def test_an_input_is_never_overwritten(cli, write):
    path = write(HOSTILE)
    assert cli("compare", path, "--output", path).status == 2
    assert path.read_text() == HOSTILE


def test_users_text_stays_text(cli, write):
    path = write(HOSTILE)
    table = cli("compare", path).out
    assert "[bold red]" in table
    assert "=1+1|*a*\\x1b[31m" in table
    markdown = cli("compare", path, "-f", "markdown").out
    assert "\\<script\\>" in markdown
    assert "=1+1\\|\\*a\\*" in markdown
    assert cli("compare", path, "-f", "csv").out.splitlines()[1].startswith("'=1+1")


def test_explain_works_a_bearing_through(cli):
    run = cli("explain", "navy", "thesis-rollers", "--bearing", "RLS-26")
    for part in (
        "US Navy Department (1935)",
        "rating = K * D * L * N * share * f = 9400 * 1 * 0.875 * 24 * 1 * 0.6 = 118,440 lbf",
        "factor = (18,000,000 / 60,000,000)^(1 / (3.3))",
        "speed-table inside",
        "82,234 lbf on 10000 h mean @ 100 rpm",
    ):
        assert part in run.prose


def test_methods_says_why_a_method_does_not_apply(cli):
    prose = cli("methods", "thesis-balls").prose
    assert "rollway 4 not-applicable does not cover deep-groove-ball" in prose
    assert "palmgren 4 outside tested-speed" in prose


@pytest.mark.parametrize(
    ("options", "mend"),
    [
        (["--method", "rolway"], "did you mean 'rollway'"),
        (["--set", "marks.K=1"], "did you mean 'k'"),
        (["--set", "marks.k=-1"], "above zero"),
        (["--set", "marks.k=soft"], "first-class"),
        (["--set", "mundt.C=5 mm"], "MPa or psi"),
        (["--set", "k"], "NAME=VALUE"),
        (["--base", "10000 h mean"], "@ 100 rpm"),
        (["--unit", "mm"], "use N, kN, lbf or kgf"),
        (["--dispersion", "normal"], "weibull:SLOPE"),
        (["--format", "jsn"], "did you mean 'json'"),
    ],
)
def test_a_bad_option_gets_its_mend(cli, options, mend):
    run = cli("compare", "example", *options)
    assert (run.status, run.out) == (2, "")
    assert mend in run.err
