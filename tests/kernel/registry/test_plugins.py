import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from bearingrate import compare, load_registry
from bearingrate.testing import assert_checks_pass

PLUGIN = """
from bearingrate import *

METHOD = Method(
    id="mine", title="Mine", source="Note", version="2.1", applies_to=ROLLER, basis="iso",
    inputs={"d": Input("element_diameter", "mm")}, rating=Step("twice(d)", "kN"),
    functions=[Function("twice", ("x",), lambda x: 2 * x)],
)

@hookimpl
def bearingrate_methods():
    return [METHOD]
"""
RULE = """
from bearingrate import *

@hookimpl
def bearingrate_limits(method):
    inputs = {"d": Input("element_diameter", "mm")}
    return [CompanyRule("stock", "d <= 20", "We stock no larger rollers", inputs=inputs)]
"""


def test_a_python_file_adds_a_method(cli, write):
    path = write(PLUGIN, "mine.py")
    assert (
        compare("example", base="iso", unit="kN", plugins=path).result("RLS-26", "mine").value
        == 50.8
    )
    listed = {m["id"]: m for m in cli("methods", "--plugin", path, "-f", "json").json["methods"]}
    assert (listed["mine"]["origin"], listed["mine"]["version"]) == (str(path), "2.1")
    assert listed["navy"]["origin"] == "bearingrate"
    assert "no file can hold" in cli("explain", "mine", "--plugin", path, "-f", "toml").err


def test_a_company_rule_has_its_own_units_on_any_method(write):
    found = compare("example", plugins=write(RULE, "rule.py"))
    for method in ("rollway", "navy", "iso281"):  # Rollway has a d of its own, in inches
        (flag,) = found.result("RLS-26", method).flags
        assert (flag.rule, flag.value, flag.bound) == ("stock", 25.4, 20)
    assert found.result("RLS-26", "rollway").value == pytest.approx(39588, abs=1)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("import nothing_of_the_kind", "ModuleNotFoundError"),
        ("def broken(:", "SyntaxError"),
        ("raise SystemExit(3)", "SystemExit"),
        ("x = 1", "it has no hook"),
        (PLUGIN.replace("return [METHOD]", "raise ValueError('oops')"), "ValueError: oops"),
        (PLUGIN.replace("return [METHOD]", "return ['text']"), "list of bearingrate.Method"),
        (
            PLUGIN.replace("bearingrate_methods", "bearingrate_method"),
            "did you mean 'bearingrate_methods'",
        ),
        (PLUGIN.replace('id="mine"', 'id="rollway"'), "the id 'rollway' is taken by bearingrate"),
        (PLUGIN.replace("twice(d)", "twice(D)"), "unknown symbol 'D'"),
        (RULE.replace("return [", "return 1 / 0 or ["), "ZeroDivisionError"),
    ],
    ids=lambda text: text[-25:],
)
def test_a_broken_plugin_is_named_and_the_others_run(cli, write, text, problem):
    command = ["compare", "example", "-m", "rollway", "--plugin", write(text, "broken.py")]
    run = cli(*command)
    assert (run.status, "39,590" in run.out) == (0, True)
    assert "broken.py: " in run.err
    assert problem in run.err
    assert cli(*command, "--strict").status == 1


def test_a_function_that_raises_spoils_only_its_own_results(write):
    found = compare("example", plugins=write(PLUGIN.replace("2 * x", "{}[0]"), "mine.py"))
    assert "twice raised KeyError" in found.result("RLS-26", "mine").flags[0].message
    assert found.result("RLS-26", "rollway").status == "ok"


def test_a_broken_file_in_a_folder_is_named_and_the_others_run(write):
    registry = load_registry(write('id = "half"', "methods/half.toml").parent)
    assert "half.toml: source: this is missing" in registry.problems[0]
    assert "rollway" in registry.methods


def test_the_allow_list_turns_outside_plugins_off(write, monkeypatch):
    path = write(PLUGIN, "mine.py")
    monkeypatch.setenv("BEARINGRATE_ALLOW", "none")
    assert {"mine", "navy"} & load_registry(path).methods.keys() == {"navy"}
    monkeypatch.setenv("BEARINGRATE_ALLOW", "other, mine")
    assert "mine" in load_registry(path).methods


def test_a_new_method_runs_and_passes_as_it_is(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("new-method", "acme").status == 0
    assert cli("check", "acme.toml", "--strict").status == 0
    assert cli("compare", "example", "--plugin", "acme.toml", "-m", "acme", "--strict").status == 0
    assert "exists already" in cli("new-method", "acme").err
    assert "is taken" in cli("new-method", "navy").err
    assert "not a usable id" in cli("new-method", "../up").err
    Path("acme.toml").write_text(Path("acme.toml").read_text().replace("k = 60", "k = 66"))
    with pytest.raises(AssertionError, match=r"example 1: .* 10 % too high"):
        assert_checks_pass("acme.toml")


def test_the_scaffolded_package_installs_and_is_found(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("new-method", "acme-2", "--package").status == 0
    # A new environment that borrows this one's libraries, so that the test needs no network.
    venv.create("env")
    paths = sysconfig.get_paths("venv", vars={"base": "env", "platbase": "env"})
    borrowed = "".join(f"import site; site.addsitedir({p!r})\n" for p in site.getsitepackages())
    Path(paths["purelib"], "borrowed.pth").write_text(borrowed)

    def run(*arguments):
        python = Path(paths["scripts"], Path(sys.executable).name).absolute()
        done = subprocess.run(
            [python, "-m", *arguments], capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    run("pip", "install", "--no-index", "--no-build-isolation", "./bearingrate-acme-2")
    assert "acme-2" in run("bearingrate", "compare", "example")
    assert "1 passed" in run("pytest", "bearingrate-acme-2/tests")
    monkeypatch.setenv("BEARINGRATE_ALLOW", "none")
    assert "acme-2" not in run("bearingrate", "methods")
