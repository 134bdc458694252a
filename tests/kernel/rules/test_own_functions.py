"""A plugin's own function hides the built-in one of that name, wherever a formula is read."""

import pytest

import bearingrate
from bearingrate import (
    ROLLER,
    Bearing,
    Claim,
    Derivation,
    Example,
    Function,
    Input,
    InputError,
    Method,
    Move,
    Step,
    extend,
)
from bearingrate._kernel.rules.functions import ELEMENTARY
from bearingrate._kernel.rules.syntax import BINDERS

BEARING = Bearing(
    id="r", type="cylindrical-roller", element_diameter="10 mm", roller_length="12 mm"
)
INPUTS = {"d": Input("element_diameter", "mm"), "L": Input("roller_length", "mm")}
every_name = pytest.mark.parametrize("name", [*ELEMENTARY, *BINDERS])


def own(name):
    """The second argument is where a built-in sum or root names a symbol of its own."""
    return Function(name, ("a", "b", "c", "e"), lambda a, b, c, e: a + 2 * b + 3 * c + 4 * e)


def method(name, **changes):
    """It gives 10 * (10 + 2 * 6 + 3 * 1 + 4 * 2) = 330 N for BEARING."""
    declaration = {
        "id": "mine",
        "title": "Mine",
        "source": "A note",
        "applies_to": ROLLER,
        "basis": "iso",
        "inputs": INPUTS,
        "parameters": {"k": 10},
        "steps": {"total": f"{name}(d, half, 1, 2)", "half": "L / 2"},
        "rating": Step("k * total", "N"),
        "functions": [own(name)],
    }
    return Method(**declaration | changes)


def rating_by(rule):
    comparison = bearingrate.compare(BEARING, methods=[rule.id], plugins=[rule], unit="N")
    return comparison.result("r", rule.id).value


def test_a_python_file_with_its_own_sum_runs(cli, write):
    plugin = write(
        "from bearingrate import *\n"
        "@hookimpl\n"
        "def bearingrate_methods():\n"
        "    add = Function('sum', ('a', 'b', 'c', 'd'), lambda *values: sum(values))\n"
        "    return [Method(id='mine', title='M', source='N', applies_to=ROLLER, basis='iso',\n"
        "        inputs={'d': Input('element_diameter', 'mm')},\n"
        "        rating=Step('sum(d, d, d, d)', 'kN'), functions=[add])]\n",
        "own.py",
    )
    options = ("--base", "iso", "--unit", "kN", "-f", "json")
    run = cli("compare", "example", "--plugin", plugin, "-m", "mine", *options)
    assert run.result("RLS-26", "mine")["value"] == pytest.approx(4 * 25.4)


@every_name
def test_it_gives_the_numbers_and_the_working(name):
    assert rating_by(method(name)) == pytest.approx(330)
    explanation = bearingrate.explain("mine", BEARING, plugins=[method(name)])
    assert f"{name}(10, 6, 1, 2)" in bearingrate.render(explanation)
    assert f"<mi>{name}</mi>" in method(name)._repr_html_()


@every_name
def test_a_variant_can_pass_it_the_inherited_step(name):
    steps = {"half": f"{name}(1, inherited, 1, 1)"}  # 1 + 2 * 6 + 3 + 4 = 20
    variant = extend(method(name), id="other", title="Other", source="A note", steps=steps)
    assert rating_by(variant) == pytest.approx(10 * (10 + 2 * 20 + 3 + 8))


@pytest.mark.parametrize("name", ["sqrt", "max", "gamma", *BINDERS])
def test_the_checks_and_the_algebra_call_it(name):
    rule = method(
        name,
        examples=[Example(inputs={"d": 10, "L": 12}, expect="330 N")],
        claims=[
            Claim(id="true", statement=f"{name}(d, L, 1, 1) = d + 2 * L + 7"),
            Claim(id="false", statement=f"{name}(d, L, 1, 1) = d + L"),
        ],
    )
    verdicts = {check.check: check.verdict for check in bearingrate.check(rule).checks}
    assert verdicts["example 1"] != "refuted"
    assert (verdicts["claim:true"], verdicts["claim:false"]) == ("supported", "refuted")
    restated = bearingrate.render(bearingrate.restate(rule, {}, unit="kN"))
    assert f"{name}(d, " in restated
    solved = bearingrate.solve(rule, "k", settings={"rating": "660 N", "d": 10, "L": 12})
    assert "k = 20" in bearingrate.render(solved)


def test_a_function_with_other_arguments_leaves_the_built_in_sum_in_use():
    add = Function("sum", ("a", "b"), lambda a, b: a + b)
    steps = {"total": "sum(d, L) + sum(j * d, j, 1, 3)"}  # 22 + 60
    rule = method("sum", steps=steps, functions=[add])
    assert rating_by(rule) == pytest.approx(820)
    twice = extend(rule, id="twice", title="Twice", source="A note", rating="2 * inherited")
    assert "= 2" in bearingrate.render(bearingrate.contrast(twice, rule))


def test_a_derived_square_root_is_not_taken_for_the_own_function():
    derivation = Derivation(
        id="area", title="Area", premises=["rating^2 = d * L"], steps=[Move(solve="rating")]
    )
    declaration = {"steps": {}, "parameters": {}, "derivations": [derivation]}
    declaration["rating"] = Step(unit="N", derivation="area")
    assert rating_by(method("sqrt", **declaration, functions=[])) == pytest.approx(120**0.5)
    with pytest.raises(InputError, match="built-in sqrt, which a function of yours hides"):
        method("sqrt", **declaration, functions=[Function("sqrt", ("x",), lambda x: 2 * x)])
