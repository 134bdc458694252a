"""Grids, tables in files, roots, sums, the gamma function, and units with a shift."""

import math
import tomllib
from xml.etree import ElementTree

import jsonschema
import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator
from scipy.optimize import brentq

import bearingrate as br
from bearingrate import Formula, Input, InputError, Quantity, Step, Table
from bearingrate._files.sheets.table import split_header
from bearingrate._kernel.engine.evaluation import trace_of
from bearingrate._kernel.quantities import units
from bearingrate._kernel.rules.formula import program_for
from bearingrate._report.formulas.mathml import equation

GRID = {"rows": [1, 2, 4], "columns": [10, 30], "values": [[1, 3], [2, 7], [5, 11]]}
LINE = Table(points=[(0, 0), (4, 8)])
HEAD = """
id = "acme"
source = "Note 1"
basis = "iso"
applies_to = ["deep-groove-ball"]
[inputs]
d = { field = "element_diameter", unit = "mm" }
Z = { field = "elements_per_row" }
"""
WHOLE = (
    HEAD
    + """
[tables.k]
file = "k.csv"
[steps]
x = { solve = "x^3 + x = d / 0.8", between = [0, "d + 10"] }
J = "sum(cos(2 * pi * j / Z)^2 if j >= 0 else 0, j, 0, Z - 1)"
[rating]
formula = "100 * k(d, Z) * x * J * gamma(1.5)"
unit = "N"
"""
)
K_CSV = "d \\ Z,3,23\n4,1,2\n12,3,4\n"
SPEC = """
[[bearing]]
id = "b"
type = "deep-groove-ball"
element_diameter = "8 mm"
elements_per_row = 8
extra = { oil = "212 degF" }
"""
# x = 2, J = Z / 2, and k is halfway down and a quarter across.
RATING = 100 * 2.25 * 2 * 4 * math.sqrt(math.pi) / 2


def formula(step, inputs="ab", **more):
    given = {name: Input(signed=True) for name in inputs}
    steps = {"y": step, **more.pop("steps", {})}
    return Formula(id="f", title="f", source="s", inputs=given, steps=steps, **more)


def value(step, tables=None, **values):
    return br.evaluate(formula(step, values, tables=tables or {}), **values)["y"]


def flags(step, tables, **values):
    found = br.evaluate(formula(step, values, tables=tables), **values).flags()
    return [(flag.rule, flag.verdict, pytest.approx(flag.value), flag.bound) for flag in found]


def verdicts(subject):
    return {check.check: check for check in br.check(subject).checks}


@pytest.fixture
def whole(write):
    write(K_CSV, "k.csv")
    return write(WHOLE, "acme.toml")


@pytest.fixture
def table_in(write):
    def read(content, call="k(d)", file="k.csv"):
        write(content, "folder/k.csv")
        text = f'{HEAD}[tables.k]\nfile = "{file}"\n[rating]\nformula = "{call}"\nunit = "N"'
        return br.read_method(write(text, "folder/acme.toml"))

    return read


def test_gamma_is_a_function_unless_it_is_a_symbol_or_a_table():
    assert value("gamma(a)", a=[0.5, 5]) == pytest.approx([math.sqrt(math.pi), 24])
    assert value("2 * gamma", gamma=3) == 6
    assert value("gamma(a)", {"gamma": LINE}, a=3) == 6
    with pytest.raises(InputError, match="write \\* to multiply"):
        value("gamma(1 - gamma)", gamma=0.2)
    with pytest.raises(InputError, match="no real, finite value"):
        value("gamma(a)", a=-1)


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("212 °F", "degC", 100),
        ("-40 degC", "degF", -40),
        ("32 deg F", "K", 273.15),
        ("9 um/K", "um/degF", 5),
        ("100 rad/s", "rpm", 3000 / math.pi),
        ("360 deg/s", "rpm", 60),
        ("2 km", "m", 2000),
        *((f"2 {spelling}", "N*mm", 2000) for spelling in ("Nm", "N·m", "N.m", "N-m", "N*m")),
        ("2 kNm", "N*m", 2000),
        ("1 ft-lbf", "lbf*in", 12),
    ],
)
def test_units_convert(text, unit, expected):
    assert Quantity.parse(text).to(unit) == pytest.approx(expected, rel=1e-12)


def test_units_that_have_no_factor_are_refused():
    assert units.convert(np.array([32.0, 212.0]), "degF", "degC").tolist() == [0, 100]
    for source, target in (("degF", "degC"), ("degC", "K"), ("HRC", "HV"), ("k", "K")):
        with pytest.raises(InputError):
            units.factor(source, target)


def test_temperatures_reach_inputs_examples_and_algebra(write, cli):
    def method(name, unit, celsius):
        oil = f'T = {{ field = "extra.oil", unit = "{unit}" }}\n'
        rating = f'[rating]\nformula = "d * Z * (300 - {celsius})"\nunit = "N"'
        return write(HEAD.replace("acme", name) + oil + rating, f"{name}.toml")

    kelvin, celsius = method("kelvin", "K", "(T - 273.15)"), method("celsius", "degC", "T")
    run = cli(
        "compare", write(SPEC), "--plugin", kelvin, "-m", "kelvin", "--unit", "N", "-f", "json"
    )
    assert run.result("b", "kelvin")["value"] == pytest.approx(64 * 200)
    restated = br.restate(kelvin, {"T": "degF"}).statements[0].text
    assert value(restated, d=8, Z=8, T=-40) == pytest.approx(64 * 340, rel=1e-5)
    assert br.contrast(kelvin, celsius).statements[0].expression.simplify() == pytest.approx(1)
    warmer = Formula(
        id="f",
        title="f",
        source="s",
        inputs={"T": Input(unit="degC")},
        steps={"y": Step("T + 20", "degC")},
        examples=[br.Example(inputs={"T": "14 degF"}, expect="283.15 K", step="y", tolerance=1e-9)],
    )
    assert verdicts(warmer)["example 1"].verdict == "supported"
    with pytest.raises(InputError, match="absolute zero"):
        br.evaluate(warmer, T="-500 degF")


@pytest.mark.parametrize(
    ("step", "unit", "verdict"),
    [
        ("w * r", "mm/s", "proved"),
        ("w + 2 * n", "", "refuted"),
        ("w - 2 * v", "", "refuted"),
        ("root(x^2 = r * r, x, 0, r)", "mm", "proved"),
        ("root(x^2 = r, x, 0, r)", "mm", "refuted"),
        ("sum(r * j + w, j, 1, 3)", "", "refuted"),
        ("sum(r * 2^j, j, 1, 3)", "mm", "proved"),
    ],
)
def test_dimensions(step, unit, verdict):
    given = {"w": "rad/s", "v": "deg/s", "n": "rpm", "r": "mm"}
    inputs = {name: Input(unit=unit) for name, unit in given.items()}
    subject = Formula(id="f", title="f", source="s", inputs=inputs, steps={"y": Step(step, unit)})
    assert verdicts(subject)["dimensions"].verdict == verdict


@pytest.mark.parametrize("how", ["linear", "log"])
def test_a_grid_is_interpolated_as_scipy_does(how):
    a, b = np.random.default_rng(1).uniform([1, 10], [4, 30], (50, 2)).T
    there, back = (np.log, np.exp) if how == "log" else (np.array, np.array)
    oracle = RegularGridInterpolator(
        (there(GRID["rows"]), there(GRID["columns"])), there(GRID["values"])
    )
    found = value("k(a, b)", {"k": Table(**GRID, interpolation=how)}, a=a, b=b)
    assert found == pytest.approx(back(oracle((there(a), there(b)))))


@pytest.mark.parametrize(
    ("a", "b", "end", "reading"),
    [(0, 10, 1, (0, 1)), (5, 10, 5, (5, 4)), (2, 9, 2, (9, 10)), (2, 31, 7, (31, 30))],
)
def test_each_end_of_a_grid_is_flagged(a, b, end, reading):
    assert value("k(a, b)", {"k": Table(**GRID)}, a=a, b=b) == end
    assert flags("k(a, b)", {"k": Table(**GRID)}, a=a, b=b) == [("k-table", "outside", *reading)]
    assert flags("k(a, b)", {"k": Table(**GRID, holds="both")}, a=a, b=b) == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rows": [1, 4, 2]}, "row 3 is at 2"),
        ({"values": [[1, 3], [2], [5, 11]]}, "row 2: give a value for each"),
        ({"values": [[1, 3]]}, "each of the 3 rows"),
        ({"points": [(1, 1), (2, 2)]}, "give either"),
        ({"rows": range(101), "columns": range(100)}, "at most 10,000"),
    ],
)
def test_a_bad_grid_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        formula("k(a, b)", tables={"k": Table(**GRID | change)})


def test_the_trend_of_a_grid():
    def trend(values):
        table = Table(**GRID | {"values": values}, trend="rising")
        return verdicts(formula("k(a, b)", tables={"k": table}))["table:k"]

    assert trend(GRID["values"]).verdict == "proved"
    assert "column at 30, the value 70 at 2" in trend([[1, 3], [2, 70], [5, 11]]).detail


@pytest.mark.parametrize(
    "content",
    [
        "1.5,2\n3,4.25\n",
        "\ufeffd;k\r\n1,5;2\r\n3;4,25\r\n",
        "1,5;2\n3;4,25",
        "Table 3, factors\n\n,d,k\n,1.5,2\n,3,4.25\n,,\n",
        "d\tk\n1,5\t2\n3\t4,25\n".encode("utf-16"),
    ],
)
def test_points_from_a_file(table_in, content):
    assert table_in(content).tables["k"].points == ((1.5, 2), (3, 4.25))


def test_entries_and_a_grid_from_a_file(table_in):
    entries = table_in("steel,factor\n52100,1\n440c,0.8\n", "d").tables["k"].entries
    assert entries == {"52100": 1, "440c": 0.8}
    assert table_in(";10;30\n1;1;3\n2;2;7\n4;5;11", "k(d, Z)").tables["k"] == Table(**GRID)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("d,k\n1,2\n2,\n3,4", "row 3, column 2: this cell is empty"),
        ("d,k\n1,#REF!\n2,3\n3,4", "row 2, column 2: it holds the error"),
        ("a,\nb,1\nc,2", "row 1, column 2: this cell is empty"),
        ("steel,k\na,about 2\nb,1\nc,2", "row 2, column 2"),
        ("a,n/a\nb,1\nc,2", "row 1, column 2"),
        ("x,y,z\n1,,3\n4,,6", "column 2 has a header and no numbers"),
        ("1,2\n2O,3\n30,4", "row 2, column 1"),
        ("1;1,320\n2;3", "ambiguous"),
        ("a,1\nb,2\na,3", "twice"),
        ("x,y,z\n1,2,3\n4,5,6\n7,8,9", "corner"),
        ("", "no numbers"),
        pytest.param("".join(f"{n},1\n" for n in range(10_001)), "10,000", id="long"),
        pytest.param(" " * 1_000_001, "1 MB", id="large"),
    ],
)
def test_a_bad_file_is_refused_by_place(table_in, content, message):
    with pytest.raises(InputError, match=message):
        table_in(content)


def test_a_file_stays_in_its_folder(table_in, write, tmp_path):
    outside = write("1,2\n3,4", "outside.csv")
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder/link.csv").symlink_to(outside)
    for file in ("../outside.csv", outside.as_posix(), "link.csv"):
        with pytest.raises(InputError, match="leads out of"):
            table_in("", file=file)
    with pytest.raises(InputError, match="no such file"):
        table_in("", file=".")


def test_roots_agree_with_brent():
    a = np.random.default_rng(2).uniform(0.01, 500, 2000)
    expected = [brentq(lambda x, c=c: x * math.exp(x) - c, 0, 10, xtol=1e-15) for c in a]
    assert value("root(x * exp(x) = a, x, 0, a)", a=a) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("step", "expected"),
    [
        ("root(y^3 + y = 10 * a, y, 0, 10)", 2),
        ("root(x^3 + 1 = a, x, 0, 10)", 0),
        ("root(x^2 = 2 * a, x, 0, sqrt(2))", math.sqrt(2)),
        ("root(x = a, x, a, a)", 1),
        ("root(tan(x) = a, x, 0, pi)", math.pi / 4),
        ("root(ln(x) = -20 * a, x, 0, 1e6)", math.exp(-20)),
        ("root(sqrt(x - a) = 0.01, x, 0, 10)", 1.0001),
        ("root(cbrt(x - a / 3) = 0, x, 0, 10)", 1 / 3),
        ("root(sin(x) = a / 2, x, 0, 90 deg)", 30),
        (Step("root(sin(y) = a / 2, y, 0, pi / 2)", "deg"), 30),
        (Step("root(sin(x) = a / 2, x, 0, 90)", "deg"), 30),
        (Step("root(sin(y) = a / 2, y, 0, 90 deg)", "rad"), math.pi / 6),
        ("root(sum(x^j, j, 1, 3) = 14 * a, x, 0, 5)", 2),
        ("sum(j, j, a, 1000)", 500_500),
        ("sum(2, j, 1, a - 1)", 0),
    ],
)
def test_values_of_roots_and_sums(step, expected):
    assert value(step, a=1) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("step", "reason"),
    [
        ("root(x^2 = -a, x, 0, 10)", "no root between"),
        ("root(x^2 = a, x, -3, 10)", "more than one"),
        ("root(x^2 = a, x, -1, 1)", "more than one"),
        ("root((x - a) * (x - 3) * (x - 5e5) = 0, x, 0, 1e6)", "more than one"),
        ("root(max(x, 2) = 2 * a, x, 0, 10)", "more than one"),
        ("root(1 / (x - a) = 0, x, 0, 10)", "pole or a jump"),
        ("root(1 / (x - a) = 0, x, 0, 2)", "pole or a jump"),
        ("root(x + floor(x) = 1.5 * a, x, 0, 10)", "pole or a jump"),
        ("root(ln(-x) = a, x, 1, 10)", "no real value"),
        ("root(x = a, x, 2, a)", "higher is first"),
        ("sum(j, j, 1, 2.5 * a)", "not whole"),
        ("sum(j, j, 5, a)", "backwards"),
        ("sum(j, j, 0, 1000 * a)", "over 1,000 terms"),
        ("sum(ln(j), j, -a, 3)", "a term of its sum"),
    ],
)
def test_no_value_has_a_reason(step, reason):
    with pytest.raises(InputError, match=reason):
        value(step, a=1)


def test_each_row_has_its_own_reason():
    trace = trace_of(
        program_for(formula("root(x^2 = a, x, -1, 3)"), None), {"a": np.r_[4, 0.5, 10]}
    )
    assert trace["y"][0] == pytest.approx(2)
    assert "more than one" in trace.failure("y", 1)
    assert "no root" in trace.failure("y", 2)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("sum(a, a, 1, 3)", "a is a symbol already"),
        ("sum(z, z, 1, 3)", "z is a symbol already"),
        ("root(sum(x, x, 1, 2) = 1, x, 0, 1)", "x is a symbol already"),
        ("sum(sum(i, i, 1, j), j, 1, 3)", "cannot stand inside"),
        ("sum(root(x = j, x, 0, 9), j, 1, 3)", "cannot stand inside"),
        ("sum(j, j, 1, j)", "unknown symbol 'j'"),
        ("sum(j, j, 1, 1e9)", "at most 1,000"),
        ("sum(a, b)", "write sum"),
        ("root(x - 1, x, 0, 2)", "not one equation"),
        ("root(a = 1, x, 0, 2)", "x is not in"),
        ("root(sin(x) = a, x, 0, 1)", "no unit"),
    ],
)
def test_a_bad_root_or_sum_is_refused(step, message):
    with pytest.raises(InputError, match=message):
        formula(step, steps={"z": "1"})


def test_sum_and_root_stay_usable_as_names():
    assert value("sum(root) + sum(j, j, 1, root)", {"sum": LINE}, root=3) == 12


@pytest.mark.parametrize(
    ("step", "inside", "outside", "reading"),
    [
        ("root(k(y) + y = a, y, -100, 100)", 6, 13, (5, 4)),
        ("2 * root(k(2 * x) + x = a, x, -100, 100)", 5, 11, (6, 4)),
        ("sum(k(j), j, 1, a)", 4, 6, (6, 4)),
        ("sum(k(j), j, a, 2)", 0, -1, (-1, 0)),
        ("sum(k(j) if j < a else 0, j, 1, 9)", 5, 6, (5, 4)),
        ("root(sum(k(j * x), j, 1, 2) + x = a, x, 0, 100)", 7, 17, (6, 4)),
    ],
)
def test_a_table_at_a_bound_name_is_flagged(step, inside, outside, reading):
    assert flags(step, {"k": LINE}, a=inside) == []
    assert flags(step, {"k": LINE}, a=outside) == [("k-table", "outside", *reading)]
    checks = verdicts(formula(step, tables={"k": LINE}))
    assert checks["dimensions"].verdict == "proved"


@pytest.mark.parametrize(
    "step",
    [
        "k(a, 10 * b)",
        "sum(a * j + c, j, b, 4)",
        "root(sum(k(x, 10 * j), j, 1, b) + x = 9 * a, x, c, 99)",
    ],
)
@pytest.mark.parametrize("shapes", [((3, 1), (1, 2)), ((3, 2), ()), ((), (3, 2)), ((0, 1), (1, 2))])
def test_columns_of_any_shapes_give_what_single_rows_do(step, shapes):
    random = np.random.default_rng(3)
    a, b = (random.integers(1, 4, shape).astype(float)[()] for shape in shapes)
    program = program_for(formula(step, "abc", tables={"k": Table(**GRID)}), None)

    def run(a, b):
        trace = trace_of(program, {"a": np.float64(a), "b": np.float64(b), "c": np.float64(-20)})
        return trace["y"] + sum(1000 * trace.verdict(rule)[1] for rule in program.limits)

    expected = np.vectorize(run, otypes=[float])(a, b)
    assert np.isfinite(expected).all()
    np.testing.assert_allclose(run(a, b), expected, strict=True)


def test_branches_inside_a_sum_are_checked():
    checks = verdicts(formula("sum(j if a < 2 else 2 * j, j, 1, 3)"))
    assert "jumps from 6 to 12" in checks["branches:y"].detail
    assert verdicts(formula("sum(1 if j < a else 2, j, 1, 3)"))["branches:y"].verdict == "undecided"


def test_a_method_file_with_all_of_them(whole, write, cli):
    run = cli("compare", write(SPEC), "--plugin", whole, "-m", "acme", "--unit", "N", "-f", "json")
    assert run.result("b", "acme")["value"] == pytest.approx(RATING)
    jsonschema.validate(tomllib.loads(WHOLE), br.schema("method"))
    assert "Columns: 3 | 23. Rows: 4: 1 | 2; 12: 3 | 4" in cli("explain", whole).prose
    assert "<munderover>" in cli("explain", whole, "-f", "html").out
    method = br.read_method(whole)
    for step in ("x", "J", "rating"):
        ElementTree.fromstring(equation(program_for(method, None), step))
    copy = write(cli("explain", whole, "-f", "toml").out, "elsewhere/copy.toml")
    assert br.read_method(copy).fingerprint == method.fingerprint
    checks = verdicts(whole)
    assert (
        checks["positive"].verdict == checks["rises-with:elements_per_row"].verdict == "supported"
    )


def test_the_fingerprint_covers_every_number(whole, write):
    found = {br.read_method(whole).fingerprint}
    for old, new in (("x^3", "x^5"), ("d + 10", "d + 11"), ("Z)^2", "Z)^4")):
        found.add(br.read_method(write(WHOLE.replace(old, new), "other.toml")).fingerprint)
    for old, new in (("23", "24"), ("12", "13"), ("3,4", "3,5")):
        write(K_CSV.replace(old, new), "k.csv")
        found.add(br.read_method(whole).fingerprint)
    assert len(found) == 7


def test_a_variant_inherits_a_root_and_keeps_a_secret(whole, write, cli):
    write("confidential = true\n" + WHOLE, "acme.toml")
    variant = 'id = "v"\nextends = "acme"\nsource = "s"\n[steps]\nx = "1.5 * inherited"'
    plugins = ("--plugin", whole, "--plugin", write(variant, "elsewhere/v.toml"))
    run = cli("compare", write(SPEC), *plugins, "-m", "v", "--unit", "N", "-f", "json")
    assert run.result("b", "v")["value"] == pytest.approx(1.5 * RATING)
    run = cli("compare", write(SPEC.replace("8 mm", "14 mm")), *plugins, "-m", "v", "-f", "json")
    assert [flag["rule"] for flag in run.result("b", "v")["flags"]] == ["table"]
    assert "x^3" not in cli("explain", "v", *plugins).out


def test_algebra_on_roots_and_sums(whole):
    tables = br.read_method(whole).tables
    text = br.restate(whole, {"length": "in"}).statements[0].text
    assert value(text, tables, d=8 / 25.4, Z=8) == pytest.approx(RATING, rel=1e-5)
    text = br.solve(whole, "x").statements[0].text
    assert value(text, tables, d=8, Z=8, J=4, rating=RATING) == pytest.approx(2, rel=1e-5)
    with pytest.raises(InputError, match="stands in a root or a sum"):
        br.solve(whole, "d")
    exponents = {statement.symbol: statement.text for statement in br.sensitivity(whole).statements}
    assert exponents["Z"] == "undecided"
    assert "sampled" in exponents["d"]


def test_k_in_a_header_is_the_kelvin_only_in_brackets():
    for header in ("Y K", "K", "Factor K", "Nut KM"):
        assert split_header(header) == (header, None)
    assert split_header("C k N") == ("C", "kN")
    assert split_header("T [K]") == ("T", "K")
