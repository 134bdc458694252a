"""An output is what its name promises, costs no other file, and fails in one line."""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer.core

import bearingrate
from bearingrate._cli.main import main

from support import STORED

COMPARE = ("compare", "example", "-m", "rollway")
AUDIT = ("audit", "thin-section", "-m", "kaydon")
LONG = "n" * 300


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def files():
    return sorted(path.name for path in Path().iterdir())


def program(*arguments, stdout):
    command = [sys.executable, "-m", "bearingrate", *arguments]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, text=True)


def assert_refused(status, message):
    assert (status, message.count("\n"), message[:7]) == (2, 1, "error: "), message


@pytest.mark.parametrize("name", ["out.pdf", "out.xls", "out.ODS", "out.xml", "out.tsv"])
@pytest.mark.parametrize(
    "command", [COMPARE, ("check", "rollway"), ("specs", "example"), ("schema", "spec")]
)
def test_a_name_that_promises_another_format_is_refused(cli, command, name):
    run = cli(*command, "-o", name)
    assert_refused(run.status, run.err)
    assert ".json, .csv, .toml, .md, .html or .xlsx" in run.err
    assert files() == []


def test_save_refuses_such_a_name_too():
    with pytest.raises(bearingrate.InputError, match=r"no format for \.pdf"):
        bearingrate.save(bearingrate.specs(), "out.pdf")


def test_a_schema_is_not_written_as_a_workbook(cli):
    assert cli("schema", "spec", "-o", "spec.xlsx").status == 2
    assert cli("schema", "spec", "-o", "spec.schema.json").status == 0
    assert files() == ["spec.schema.json"]


@pytest.mark.parametrize("name", ["out.txt", "out.log", "report", "run.2", "rev.b1", ".hidden"])
def test_a_name_that_promises_nothing_gets_the_table(cli, name):
    assert cli(*COMPARE, "-o", name).status == 0
    assert "39,590" in Path(name).read_text(encoding="utf-8")


def test_a_stated_format_goes_under_any_name(cli):
    assert cli(*COMPARE, "-f", "json", "-o", "out.result").status == 0
    assert json.loads(Path("out.result").read_text(encoding="utf-8"))["results"]
    assert cli(*AUDIT, "--record", "audit.rec").status == 0
    assert tomllib.loads(Path("audit.rec").read_text(encoding="utf-8"))["format"] == 1


@pytest.mark.parametrize(
    "outputs",
    [
        ("--record", "same.toml", "-o", "same.toml"),
        ("--record", "same.toml", "-o", "../{folder}/same.toml"),
        ("--record", "same.toml", "--save-fit", "kaydon=same.toml"),
        ("--save-fit", "kaydon=same.toml", "-o", "./same.toml"),
    ],
)
def test_two_outputs_cannot_share_a_file(cli, outputs):
    run = cli(*AUDIT, *(word.format(folder=Path.cwd().name) for word in outputs))
    assert_refused(run.status, run.err)
    assert "two outputs" in run.err
    assert files() == []


def test_a_record_cannot_share_its_file_with_the_redirected_result():
    with Path("same.toml").open("w") as file:
        done = program(*AUDIT, "--record", "same.toml", stdout=file)
    assert_refused(done.returncode, done.stderr)


def test_outputs_may_share_a_device(cli):
    assert cli(*AUDIT, "--record", os.devnull, "-o", os.devnull).status == 0


@pytest.mark.parametrize(
    ("source", "command"),
    [
        ("spec-1.toml", ("audit", "{}", "--record", "record.toml", "-o")),
        ("method-1.toml", (*COMPARE, "--plugin", "{}", "-o")),
        ("application-1.toml", ("life", "--application", "{}", "-o")),
        ("lives.csv", ("weibull", "{}", "-o")),
        ("record-1.toml", ("audit", "--replay", "{}", "-o")),
    ],
)
def test_no_output_is_written_if_one_is_an_input(cli, write, source, command):
    contents = (STORED / source).read_bytes()
    write(contents, source)
    run = cli(*(word.format(source) for word in command), source)
    assert (run.status, "this file is an input" in run.err) == (2, True)
    assert (files(), Path(source).read_bytes()) == ([source], contents)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize(
    "command",
    [("specs", "example"), ("schema", "method"), ("--help",), ("specs", "-o", "/dev/full")],
)
def test_a_full_disk_is_one_line(command):
    with Path("/dev/full").open("w") as full:
        done = program(*command, stdout=full)
    assert_refused(done.returncode, done.stderr)
    assert "free some space" in done.stderr


@pytest.mark.parametrize(
    "command",
    [
        (*COMPARE, "-o", f"{LONG}.html"),
        (*COMPARE, "-o", f"{LONG}/out.csv"),
        (*COMPARE, "--plugin", f"{LONG}.toml"),
        (*AUDIT, "--record", LONG),
        ("compare", LONG),
        ("compare", f"{LONG}.csv"),
        ("check", f"{LONG}.toml"),
        ("reproduce", LONG),
        ("weibull", f"{LONG}.csv"),
    ],
    ids=lambda command: " ".join(command).replace(LONG, "LONG"),
)
def test_a_name_that_is_too_long_is_one_line(cli, command):
    run = cli(*command)
    assert_refused(run.status, run.err)
    assert files() == []


def test_a_file_is_written_with_no_standard_output(monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    with pytest.raises(SystemExit) as stop:
        main(["specs", "-o", "out.csv"])
    assert (stop.value.code, files()) == (0, ["out.csv"])


def test_the_longest_name_that_the_system_allows_is_written(cli):
    assert cli("specs", "-o", "n" * 250 + ".csv").status == 0


@pytest.mark.parametrize(
    "options",
    [
        ("--base", "1e-9 h L10 @ 1e-300 rpm"),
        ("--base", "1e-320 rev L10"),
        ("--base", "1e-200 h L10 @ 1e-200 rpm"),
        ("--base", "1e99 h L10 @ 1e99 rpm"),
        ("--base", "iso @ 1e-305 rpm"),
        ("--assume-basis", "1e-320 rev L10"),
        ("--base", "1e6 rev L0.001", "--dispersion", "weibull:0.013"),
    ],
    ids=" ".join,
)
def test_a_base_that_would_overflow_is_one_line(cli, options):
    run = cli("compare", "example", *options)
    assert_refused(run.status, run.err)


def test_a_file_is_drafted_beside_its_target_with_the_usual_permissions(monkeypatch):
    drafts, replace = [], Path.replace
    monkeypatch.setattr(Path, "replace", lambda a, b: drafts.append(a) or replace(a, b))
    bearingrate.save(bearingrate.specs(), "out.csv")
    Path("usual.csv").touch()
    assert [draft.parent for draft in drafts] == [Path.cwd().resolve()]
    assert Path("out.csv").stat().st_mode == Path("usual.csv").stat().st_mode
    assert files() == ["out.csv", "usual.csv"]


def test_a_failure_in_the_middle_leaves_the_old_file_and_no_draft(monkeypatch):
    def half(*arguments, **options):
        yield "half"
        raise bearingrate.InputError("it broke")

    Path("out.csv").write_text("old")
    monkeypatch.setattr("bearingrate._report.render.text_pieces", half)
    with pytest.raises(bearingrate.InputError):
        bearingrate.save(bearingrate.specs(), "out.csv")
    assert (files(), Path("out.csv").read_text()) == (["out.csv"], "old")


def test_on_windows_a_wildcard_is_expanded(write, monkeypatch, capsys):
    for name in "ab":
        write(f'[[bearing]]\nid = "{name}"\ntype = "needle-roller"', f"{name}.toml")
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["bearingrate", "compare", "*.toml", "-f", "json"])
    with pytest.raises(SystemExit):
        main()
    results = json.loads(capsys.readouterr().out)["results"]
    assert {result["bearing"] for result in results} == {"a", "b"}
