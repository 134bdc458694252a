"""A plugin whose hook raises or returns rubbish is named, and the run is as without it."""

import pytest

import bearingrate
from bearingrate._kernel.registry import hooks

from support import STORED

SIZES = ("--field", "bore=30mm", "--field", "outside_diameter=72mm", "--static-rating", "18kN")
INSIDE = ("--radial", "1kN", "--speed", "100rpm", "--model", "iso16281", "--estimate-geometry")
LIFE = ("life", "--type", "deep-groove-ball", "--basis", "iso", "--rating", "30kN", *SIZES, *INSIDE)
SELECT = ("select", "lecture-6200", *INSIDE, "--life", "1000h")
PLAIN = ("life", "lecture-6200", "-b", "6208", "--radial", "1kN", "--speed", "100rpm")
AUDIT = ("audit", "thin-section", "-m", "kaydon")
COMPARE = ("compare", "example", "-m", "rollway")
METHOD = (
    "Method(id='mine', source='-', applies_to=ROLLER, basis='iso', rating=Step('1', 'N'), {})"
).format
ANY_HOOK = ["1 / 0", "5", "'text'", "[None]", "(1 / 0 for _ in 'a')"]
# The command that calls each hook, and the answers that are wrong for that hook alone.
HOOKS = {
    "methods()": (
        COMPARE,
        [f"[{METHOD('title=str(), groups=[5]')}]", f"[{METHOD('title=str(), assumptions=[5]')}]"],
    ),
    "rules(kind)": (PLAIN, ["[Limit('a', '1 > 0', 'Why')]"]),
    "limits(method)": (
        COMPARE,
        [
            "[Limit('a', 'rating < 1', None)]",
            "[Limit(5, 'rating < 1', 'Why')]",
            "[Limit('a', 'rating < 1', 'Why', severity='fatal')]",
            "[Limit('a', 'no_such < 1', 'Why')]",
        ],
    ),
    "defaults()": (PLAIN, ["['no-such']", "['iso16281']"]),
    "audit_rules()": (AUDIT, ["['no-such']"]),
    "findings(bearings)": (
        AUDIT,
        [
            "[Finding('all', 'a', 'fatal', 'Why')]",
            "[Finding(None, 'a', 'note', 'Why')]",
            "[Finding('all', 'a', 'note', None)]",
            "[Finding('all', 'a', 'note', 'Why', factor=float('nan'))]",
            "[Finding('all', 'a', 'note', 'Why', expected='x')]",
            "[Finding('all', 'a', 'note', 'Why', field=5)]",
        ],
    ),
    "geometry(bearing_type, fields)": (
        LIFE,
        [
            "[{'element_diameter': 'x'}]",
            "[{'no_such': 1}]",
            "[{'element_diameter': -1}]",
            "[{'element_diameter': float('inf')}]",
            "[{'element_diameter': [1, 2, 3]}]",
            "[{'elements_per_row': 0.2}]",
            "[{'arrangement': 1}]",
            "[{'element_diameter': 9}, {'element_diameter': {}}]",
            "[{'element_diameter': fields['no_such'][5]}]",
        ],
    ),
    "design_lives()": (
        (*PLAIN, "--machine", "elevator"),
        ["[('elevator', 'a', 'b')]", "[('elevator', 1)]", "[('elevator', 9, -1)]", "[(5, 1, 2)]"],
    ),
}
CASES = [(hook, answer) for hook, (_, own) in HOOKS.items() for answer in (*ANY_HOOK, *own)]


@pytest.fixture
def plugin(write):
    def written(hook, answer):
        head = "from bearingrate import *\n@hookimpl\n"
        return write(f"{head}def bearingrate_{hook}:\n    return {answer}\n", "house.py")

    return written


def figures(run):
    return {key: value for key, value in run.json.items() if key != "warnings"}


def test_every_hook_is_tried():
    declared = {name for name in vars(hooks) if name.startswith("bearingrate_")}
    assert declared == {f"bearingrate_{hook.partition('(')[0]}" for hook in HOOKS}


@pytest.mark.parametrize(("hook", "answer"), CASES)
def test_a_wrong_answer_is_put_to_the_plugins_name(cli, plugin, hook, answer):
    command = (*HOOKS[hook][0], "-f", "json")
    run = cli(*command, "--plugin", plugin(hook, answer), "--strict")
    assert (run.status, "house.py: " in run.err) == (1, True), run.err
    assert figures(run) == figures(cli(*command))


def test_select_names_a_wrong_estimate_too(cli, plugin):
    path = plugin("geometry(bearing_type, fields)", "[{'element_diameter': 'x'}]")
    run = cli(*SELECT, "--plugin", path)
    assert run.status == 0
    assert "house.py: bearingrate_geometry: element_diameter: give an array of numbers" in run.err


def test_an_estimate_does_not_replace_what_is_given(cli, plugin):
    estimate = "[{'element_diameter': 11, 'elements_per_row': 8, 'bore': 20}]"
    run = cli(*LIFE, "--plugin", plugin("geometry(bearing_type, fields)", estimate), "-f", "json")
    assert run.json["lives"][0]["estimated"] == ["element_diameter", "elements_per_row"]


def test_a_machine_is_found_however_the_plugin_spells_it(cli, plugin):
    path = plugin("design_lives()", "[('Rock Crusher', 20_000, 35_000)]")
    assert "35,000 h" in cli(*PLAIN, "--machine", "rock crusher", "--plugin", path).prose


def test_a_function_with_too_many_values_spoils_only_its_own_results(plugin):
    more = "title='', functions=[Function('f', ('x',), lambda x: [1, 2, 3])]"
    path = plugin("methods()", f"[{METHOD(more)}]".replace("'1'", "'f(1)'"))
    comparison = bearingrate.compare("example", methods=["mine", "rollway"], plugins=path)
    assert "f must return one value for each row" in comparison.result("RLS-26", "mine").reason
    assert comparison.result("RLS-26", "rollway").status == "ok"


def test_an_optional_hook_of_a_later_release_is_passed_over(cli, plugin):
    path = plugin("limits(method)", "[Limit('stock', 'rating < 1', 'We stock none')]")
    later = "@hookimpl(optionalhook=True)\ndef bearingrate_later():\n    return []\n"
    path.write_text(path.read_text() + later)
    run = cli(*COMPARE, "--plugin", path, "-f", "json")
    assert [flag["rule"] for flag in run.result("RLS-26", "rollway")["flags"]] == ["stock"]
    assert run.json["warnings"] == []


ACME = (STORED / "method-1.toml").read_text()
COATED = 'id = "coated"\nsource = "-"\nkind = "factor"\nscales = "life"\nresult = {}\n'


@pytest.fixture
def _installed(write, monkeypatch, tmp_path):
    """A package with the method acme, and with the factor coated of 2."""
    files = [str(write(ACME, "site/acme.toml")), str(write(COATED.format(2), "site/coated.toml"))]
    module = f"acme_{tmp_path.name}"
    code = "from bearingrate import *\n@hookimpl\ndef bearingrate_rules():\n"
    write(f"{code}    return [read_rule(name) for name in {files!r}]\n", f"site/{module}.py")
    info = "site/acme_rules-1.0.dist-info"
    write("Metadata-Version: 2.1\nName: acme-rules\nVersion: 1.0\n", f"{info}/METADATA")
    write(f"[bearingrate]\nacme = {module}\n", f"{info}/entry_points.txt")
    monkeypatch.syspath_prepend(tmp_path / "site")


@pytest.mark.usefixtures("_installed")
@pytest.mark.parametrize("named", ["edited/acme.toml", "edited"])
def test_a_named_file_goes_before_an_installed_method(cli, write, tmp_path, named):
    write(ACME.replace("9000", "4500"), "edited/acme.toml")
    command = ("compare", "example", "-m", "acme", "-f", "json", "--strict")
    installed, edited = cli(*command), cli(*command, "--plugin", tmp_path / named)
    values = [run.result("RLS-26", "acme")["value"] for run in (installed, edited)]
    assert (edited.status, values[1]) == (0, pytest.approx(values[0] / 2))
    (note,) = edited.json["warnings"]
    assert "acme.toml, which is named here, and not from acme-rules" in note


@pytest.mark.usefixtures("_installed")
def test_a_named_file_goes_before_an_installed_factor(cli, write):
    edited = write(COATED.format(3), "coated.toml")
    (life,) = cli(*PLAIN, "--rule", "coated", "--plugin", edited, "-f", "json").json["lives"]
    assert life["modified_hours"] == pytest.approx(3 * life["l10_hours"])


def test_a_named_file_goes_before_one_in_the_environment(write, monkeypatch):
    monkeypatch.setenv("BEARINGRATE_PLUGINS", str(write(COATED.format(2), "usual.toml")))
    registry = bearingrate.load_registry(write(COATED.format(3), "edited.toml"))
    assert (registry.rules["coated"].result.formula, registry.problems) == ("3", ())


def test_two_named_files_cannot_share_an_id(write):
    files = [write(COATED.format(n), f"{n}.toml") for n in (2, 3)]
    assert "the id 'coated' is taken by" in bearingrate.load_registry(files).problems[0]
