"""Whatever a public function returns can be pickled and deep-copied, and shows the same."""

import copy
import inspect
import pickle
import subprocess
import sys

import numpy as np
import pytest

import bearingrate as br

from support import STORED

LOADS = {"radial": "2 kN", "axial": "500 N", "speed": "900 rpm"}
OIL = {"viscosity": "20 cSt", "contamination": 0.5, "reliability": 99}
SHAFT = STORED / "application-1.toml"
METHOD = STORED / "method-1.toml"
FILES = {
    "list.csv": "Designation,d,D,B,C [kN],C0 [kN]\n6205,25,52,15,14.8,7.8\n",
    "duty.csv": "share [%],radial [kN],speed [rpm]\n60,2,900\n40,3,500\n",
    "coated.toml": 'id = "coated"\nsource = "-"\nkind = "factor"\nscales = "life"\nresult = 1.5\n',
    "house.py": """
from bearingrate import *

def halved(x):
    return x / 2

@hookimpl
def bearingrate_rules():
    functions = [Function("half", ("x",), halved), Function("third", ("x",), lambda x: x / 3)]
    return [Rule(id="house", kind="factor", scales="life", title="", source="-",
                 result="half(third(3))", functions=functions)]
""",
}
GROOVED = {"type": "deep-groove-ball", "basis": "iso"}
ROLLER = {"type": "cylindrical-roller"}


def long_list():
    rating = br.Rating("10 kN", "iso")
    bearings = [br.Bearing(id=n, type="needle-roller", rating=rating) for n in range(2001)]
    comparison = br.compare(bearings, methods=["rollway"])
    comparison.result("7", "rollway")  # which it then keeps
    return comparison


# By the public function, and then by what is special about the call.
CALLS = {
    "audit": lambda: br.audit("thin-section", methods=["iso281", "kaydon"]),
    "audit, a fit": lambda: br.audit("thin-section", methods=["kaydon"]).fit("kaydon"),
    "check": lambda: br.check("rollway"),
    "compare": lambda: br.compare("example", plugins=[METHOD], dispersion="weibull:1.5"),
    "compare, a long list": long_list,
    "compare_columns": lambda: br.compare_columns(
        ROLLER | {"elements_per_row": 9, "element_diameter": "1 in", "roller_length [in]": [1, 2]}
    ),
    "contrast": lambda: br.contrast("goodman", "stribeck"),
    "evaluate": lambda: br.evaluate("sphere-on-plate", Q="1 kN", D="10 mm"),
    "explain": lambda: br.explain("iso281", "modern", bearing="NSK-6205"),
    "explain, a file": lambda: br.explain(str(METHOD)),
    "explain, by symbols": lambda: br.explain(
        "sphere-on-plate", settings={"Q": "1 kN", "D": "10 mm"}
    ),
    "extend": lambda: br.extend(br.read_method(METHOD), id="other", title="", source="-"),
    "import_sheet": lambda: br.import_sheet("list.csv", **GROOVED),
    "life": lambda: br.life("modern", **LOADS, **OIL, life="1000 h", rules=["coated.toml"]),
    "life, a duty": lambda: br.life("modern", bearing="NSK-6205", duty="duty.csv", explain=True),
    "life, a method": lambda: br.life("modern", bearing="NSK-6205", methods=["iso281"], **LOADS),
    "life, a plugin": lambda: br.life(
        "modern", bearing="NSK-6205", plugins=["house.py"], rules=["house"], explain=True, **LOADS
    ),
    "life, a shaft": lambda: br.life(application=SHAFT, life="1000 h", explain=True),
    "life, two models": lambda: br.life(
        br.Sheet("list.csv", **GROOVED),
        models=["rating-life", "iso16281"],
        estimate_geometry=True,
        **LOADS,
    ),
    "life_columns": lambda: br.life_columns("deep-groove-ball", 29100, [2500], 900, basis="iso"),
    "life_sweep": lambda: br.life_sweep(
        "modern", bearing="NSK-6205", over="factor", start=1, stop=2, points=2, **LOADS
    ),
    "load_registry": lambda: br.load_registry([METHOD, "house.py"]),
    "methods": lambda: br.methods("example"),
    "new_method": lambda: br.new_method("acme"),
    "normalise": lambda: br.normalise("9460 N", "c90", "iso", "tapered-roller"),
    "read_method": lambda: br.read_method(METHOD),
    "read_rule": lambda: br.read_rule("coated.toml"),
    "read_spec": lambda: br.read_spec("modern"),
    "read_spec, a bearing": lambda: br.Bearing(id="a", extra={"steel": "M50"}, **ROLLER),
    "render": lambda: br.render(br.specs()),
    "replay": lambda: br.replay(STORED / "record-1.toml"),
    "reproduce": lambda: br.reproduce("thin-section"),
    "restate": lambda: br.restate("rollway", {"length": "mm"}),
    "restate, a table": lambda: br.restate("abma9-1978", {"length": "in"}),
    "schema": lambda: br.schema("spec"),
    "select": lambda: br.select("lecture-6200", life="1000 h", explain=True, **LOADS),
    "select, a shaft": lambda: br.select("lecture-6300", application=SHAFT, life="1000 h"),
    "select, both supports": lambda: br.select(
        "lecture-tapered", application="opposed.toml", life="1000 h"
    ),
    "sensitivity": lambda: br.sensitivity("rollway"),
    "solve": lambda: br.solve("goodman", "n"),
    "specs": br.specs,
    "sweep": lambda: br.sweep("example", over="speed", start="10 rpm", stop="50 rpm", points=2),
    "validate": lambda: br.validate(
        STORED / "groups.csv", type="deep-groove-ball", estimate_geometry=True, methods=["iso281"]
    ),
    "weibull": lambda: br.weibull(STORED / "lives.csv"),
}
FILES["opposed.toml"] = 'speed = "900 rpm"\naxial = "2 kN"\n' + "".join(
    f'[[support]]\nname = "{name}"\nradial = "4 kN"\ntakes = "{way}"\n'
    for name, way in (("A", "forward"), ("B", "backward"))
)
RETURN_NOTHING = {"save", "write_spec"}


@pytest.fixture(autouse=True)
def _files(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        write(text, name)


def shown(result):
    """All that a user can see of a result, in a form that can be compared."""
    if isinstance(result, br.Formula):
        return result.fingerprint, result._repr_html_()
    if isinstance(result, br.Registry):
        return {name: rule.fingerprint for name, rule in {**result.methods, **result.rules}.items()}
    if isinstance(result, br.Columns):
        return vars(result), {
            name: np.asarray(each).astype(str).tolist() for name, each in result.items()
        }
    if isinstance(result, br.Evaluation):
        return result.values, result.flags()
    if type(result).__name__ == "Fit":
        return br.render(result, "toml")
    if isinstance(result, br.Spec) or hasattr(result, "_repr_html_"):
        return [br.render(result, form) for form in ("json", "toml", "markdown")]
    return result


def test_every_public_function_is_called_here():
    functions = {name for name in br.__all__ if inspect.isfunction(getattr(br, name))}
    assert functions - RETURN_NOTHING == {name.partition(",")[0] for name in CALLS}


@pytest.mark.parametrize("name", CALLS)
def test_a_result_survives_pickling_and_copying(name):
    result = CALLS[name]()
    before_use = pickle.loads(pickle.dumps(result))
    expected = shown(result)  # which fills its caches
    for other in (before_use, pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert type(other) is type(result)
        assert shown(other) == expected


def test_an_unpickled_life_is_equal_and_has_its_plots():
    report = CALLS["life, two models"]()
    again = pickle.loads(pickle.dumps(report))
    assert again == report
    assert br.render(again, "html") == br.render(report, "html")


def test_an_unpickled_bearing_is_still_read_only():
    bearing = pickle.loads(pickle.dumps(CALLS["read_spec, a bearing"]()))
    with pytest.raises(TypeError):
        bearing.extra["steel"] = "52100"


def test_another_process_reads_a_life_without_the_plugins_file(tmp_path):
    report = CALLS["life, a plugin"]()
    assert report.lives[0].modified_hours == pytest.approx(report.lives[0].l10_hours / 2)
    (tmp_path / "house.py").unlink()
    program = (
        "import pickle, sys, bearingrate\n"
        "report = pickle.load(sys.stdin.buffer)\n"
        "sys.stdout.buffer.write(bearingrate.render(report, 'markdown').encode())"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], input=pickle.dumps(report), capture_output=True
    )
    assert done.stdout.decode() == br.render(report, "markdown"), done.stderr.decode()


def test_an_error_comes_back_from_a_process_with_its_faults():
    with pytest.raises(br.InputError) as raised:
        br.Bearing(id="a", bore="1 kN", width="-1 mm", **ROLLER)
    assert pickle.loads(pickle.dumps(raised.value)).faults == raised.value.faults
