"""The product in an editor, a notebook and a shell."""

import json
import os
import re
import runpy
import shlex
import subprocess
import sys
import tomllib

import jsonschema
import pytest

import bearingrate

from measures import interface
from support import ROOT, STORED


def faults(kind, text):
    schema = bearingrate.schema(kind)
    jsonschema.Draft7Validator.check_schema(schema)
    return [e.message for e in jsonschema.Draft7Validator(schema).iter_errors(tomllib.loads(text))]


def test_the_generated_files_are_current():
    for path, text in runpy.run_path(ROOT / "docs" / "generate.py")["generated"]().items():
        assert path.read_text(encoding="utf-8") == text, f"run make docs for {path.name}"


@pytest.mark.parametrize("path", [STORED / "spec-1.toml", *(ROOT / "specs").glob("*.toml")])
def test_specs_meet_their_schema(path):
    assert faults("spec", path.read_text(encoding="utf-8")) == []


def test_methods_meet_their_schema(tmp_path):
    installed = bearingrate.load_registry().methods
    texts = [bearingrate.render(bearingrate.explain(name), "toml") for name in installed]
    files = [STORED / "method-1.toml", bearingrate.new_method("acme", folder=tmp_path)]
    texts += [path.read_text(encoding="utf-8") for path in files]
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    shown = re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)
    texts += [text for text in shown if {"id", "source"} <= tomllib.loads(text).keys()]
    assert [fault for text in texts for fault in faults("method", text)] == []


@pytest.mark.parametrize(
    ("kind", "old", "new"),
    [
        ("spec", "roller_length", "roler_length"),
        ("spec", '"cylindrical-roller"', '"roller"'),
        ("spec", '"1 in"', "1"),
        ("spec", "= 24", "= 0"),
        ("method", "basis =", "# basis ="),
        ("method", '"element_diameter"', '"diameter"'),
        ("method", "[[limit]]", "[[limits]]"),
    ],
)
def test_the_schemas_catch_slips(kind, old, new):
    assert faults(kind, (STORED / f"{kind}-1.toml").read_text().replace(old, new))


def test_the_schema_command(cli):
    assert json.loads(cli("schema", "spec").out)["required"] == ["bearing"]
    assert "did you mean 'method'" in cli("schema", "metod").err


def test_in_a_notebook_a_comparison_is_a_table_of_inert_text():
    bearings = [
        bearingrate.Bearing(
            id=f"<b>{number}",
            type="needle-roller",
            rating=bearingrate.Rating("1234 N", "iso"),
        )
        for number in range(205)
    ]
    shown = bearingrate.compare(bearings)._repr_html_()
    assert shown.count("1,234</td>") == 200
    assert "5 more rows" in shown
    assert "<b>" not in shown
    assert "<html" not in shown


def test_in_a_notebook_a_method_is_typeset_unless_it_is_confidential(write):
    text = (STORED / "method-1.toml").read_text()
    assert "<mfrac>" in bearingrate.read_method(write(text))._repr_html_()
    secret = bearingrate.read_method(write("confidential = true\n" + text))
    assert not re.search("<math|9000|slenderness", secret._repr_html_() + repr(secret))


@pytest.mark.parametrize("name", interface.commands())
def test_each_help_has_an_example_that_runs(name, cli, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for sheet in ("lives.csv", "groups.csv"):
        write((STORED / sheet).read_text(), sheet)
    write("Designation,d,D,B,C\n6205,25,52,15,14.8\n", "list.csv")
    example = cli(name, "--help").out.partition("Example:\n")[2].partition("\n\n")[0]
    lines = example.replace("\\\n", "").splitlines()
    assert lines
    for line in lines:
        program, *arguments = shlex.split(line)
        assert (program, cli(*arguments).status) == ("bearingrate", 0), line


def test_the_shell_can_complete_commands():
    asked = {"_BEARINGRATE_COMPLETE": "complete_bash", "COMP_WORDS": "bearingrate comp"}
    done = subprocess.run(
        [sys.executable, "-m", "bearingrate"],
        env=os.environ | asked | {"COMP_CWORD": "1"},
        capture_output=True,
        text=True,
    )
    assert done.stdout.split() == ["compare"]
