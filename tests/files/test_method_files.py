import contextlib
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bearingrate
from bearingrate import Formula, Input, InputError, compare, evaluate, read_method

from support import STORED

ACME = (STORED / "method-1.toml").read_text()
RATING = "k * d * L * Z**(3/4) / n**0.3"
BASE = ["--base", "3000 h L10 @ 100 rpm"]
RLS_26 = 9000 * 0.875 * 24**0.75 / 100**0.3
VARIANT = 'id = "premium"\nsource = "Note 3"\nextends = "iso281"\n'


def value(text, unit="", **given):
    inputs = {name: Input(unit=unit) for name in given}
    return evaluate(
        Formula(id="f", title="", source="s", inputs=inputs, steps={"y": text}), **given
    )["y"]


def test_the_acme_file_works_in_compare_explain_and_check(cli, write):
    path = write(ACME, "acme.toml")
    result = cli("compare", "example", "--plugin", path, *BASE, "-f", "json").result(
        "RLS-26", "acme"
    )
    assert (result["status"], result["value"]) == ("ok", pytest.approx(RLS_26))
    assert (
        "9000 * 1 * 0.875 * 24**(3/4) / 100**0.3"
        in cli("explain", "acme", "example", "--plugin", path).out
    )
    assert "slenderness <= 2" in cli("explain", path).out
    assert cli("check", path).status == cli("check", "acme", "--plugin", path).status == 0


def test_every_way_of_loading_a_file(cli, write, monkeypatch, tmp_path):
    path = write(ACME, "methods/acme.toml")
    spec = write('plugins = ["acme.toml"]\n' + cli("specs", "example").out, "methods/spec.toml")
    assert "acme" in compare("example", plugins=path.parent).methods
    assert "acme" in compare(spec).methods
    bearingrate.write_spec(bearingrate.read_spec(spec), tmp_path / "moved.toml")
    assert "acme" in compare(tmp_path / "moved.toml").methods
    monkeypatch.setenv("BEARINGRATE_PLUGINS", str(path))
    assert "acme" in compare("example").methods
    assert compare(spec, plugins=[path, path.parent]).problems == ()


def test_a_spec_cannot_load_python(cli, write, tmp_path):
    write(f"open({str(tmp_path / 'ran')!r}, 'w')", "evil.py")
    run = cli("compare", write('plugins = ["evil.py"]\n' + cli("specs", "example").out))
    assert (run.status, (tmp_path / "ran").exists()) == (2, False)
    assert "not a .toml method file" in run.err


@pytest.mark.parametrize(
    "method", bearingrate.load_registry().select(["thesis", "modern"]), ids=lambda m: m.id
)
def test_a_built_in_method_written_as_a_file_is_the_same_method(cli, write, method):
    text = cli("explain", method.id, "--format", "toml").out
    copy = read_method(write(text.replace(f'id = "{method.id}"', 'id = "copy"', 1)))
    constants = {f"{name}.C": 5 for name in ("mundt", "copy")} if method.id == "mundt" else {}
    specs = ["thesis-rollers", "thesis-balls", "thin-section", "modern"]
    results = compare(*specs, base="c90", methods=[method, copy], settings=constants).results
    original, copied = (
        [(r.status, r.value, r.native, r.flags, r.reports) for r in results if r.method == name]
        for name in (method.id, "copy")
    )
    assert copied == original
    assert any(native for _, _, native, _, _ in original)
    assert (copy.fingerprint, copy.derivations, copy.claims) == (
        method.fingerprint,
        method.derivations,
        method.claims,
    )


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (
            '"L / d"',
            '"Ll / d"',
            "steps.slenderness: column 1: unknown symbol 'Ll'; did you mean 'L'?",
        ),
        ('"L / d"', '"L / slenderness"', "circular (slenderness -> slenderness)"),
        ('"L / d"', '"L / (d"', "column 7: expected ')'"),
        ('"L / d"', '"2 L"', "write * to multiply"),
        ('"L / d"', '"cos(30)"', "this angle has no unit"),
        ('"L / d"', '"log(d)"', "write ln or log10"),
        ('"L / d"', '"L < d"', "a condition, not a number"),
        (
            '"slenderness <= 2"',
            '"slenderness"',
            "limit 'slender': column 1: this is not a condition",
        ),
        ('diameter", unit = "in"', 'diameter", unit = "lbf"', "inputs.d: lbf measures a force"),
        (', unit = "rpm"', "", "inputs.n: there is no unit"),
        ('"roller_length"', '"rollerlength"', "did you mean 'roller_length'"),
        ('unit = "lbf"', 'unit = "mm"', "rating: unit: mm measures a length"),
        (
            "[rating]",
            "[tables.t]\npoints = [[2, 1], [1, 2]]\n[rating]",
            "tables.t: point 2 is at 1, after 2",
        ),
        ("basis =", "# basis =", "basis: this is missing"),
        ("source =", "# source =", "source: this is missing"),
        ("3000 h L10", "3000 h L10 @ 5 rpm", "remove '@ 5 rpm'"),
        ("k = 9000", "k = nan", "parameters: k: nan is not a usable number"),
        ("k = 9000", "k = 9000\nd = 1", "d is declared twice"),
        ("message =", "mesage =", "did you mean 'message'"),
        ("message =", 'severity = "fatal"\nmessage =', "unknown choice 'fatal'"),
        ("[[limit]]", "[limit]", "double brackets"),
        ("format = 1", "format = 2", "upgrade bearingrate"),
        ('id = "acme"', 'id = "a;import os"', "not a usable id"),
        ("k = 9000", 'k = 9000\n"x=print(1)" = 1', "cannot be a symbol"),
        (RATING, "__import__('os').system('true')", "column 17"),
        (RATING, "d.__class__", "column 2"),
        (RATING, "[x for x in d]", "column 1"),
    ],
)
def test_an_error_points_at_its_key(cli, write, old, new, expected):
    path = write(ACME.replace(old, new), "acme.toml")
    run = cli("compare", "example", "--plugin", path)
    assert (run.status, run.out) == (2, "")
    assert f"error: {path}: " in run.err
    assert expected in run.err


DOUBLING = "\n".join(f's{n + 1} = "s{n} * s{n} + s{n}"' for n in range(60))
POWERS = "\n".join(f's{n + 1} = "(2 * s{n})^99"' for n in range(60))


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ('s60 = "9**9**9**9"', "an exponent is at most 100"),
        ('s60 = "(9^99)^99"', "usable size"),
        ('s60 = "1e999999999"', "at most 30 digits"),
        (f's60 = "{"(" * 500}1{")" * 500}"', "nested more than 30 deep"),
        (f's60 = "{"-" * 500}1"', "nested more than 30 deep"),
        (f's60 = "{"d + " * 600}1"', "over 2,000 characters"),
        (f's0 = "d"\n{DOUBLING}', "over 20,000 terms"),
        (f's0 = "d"\n{POWERS}', "over 20,000 terms"),
        ("\n".join(f's{n} = "1"' for n in range(400)), "at most 300 symbols"),
    ],
    ids=lambda text: text[:20],
)
def test_what_would_take_for_ever_is_refused(write, steps, expected):
    with pytest.raises(InputError, match=expected):
        read_method(write(ACME.replace("[steps]", f"[steps]\n{steps}").replace(RATING, "s60")))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2^3**2", 512),
        ("-2^2", -4),
        ("2^-1", 0.5),
        ("8 / 4 / 2 - 1 - 1", -1),
        ("E * N * S * I + gamma * lambda + γ", 37),
        ("1 if 1 < E <= 2 and not (N > 3 or S != 4) else 0", 1),
        ("cos(60 deg) + sin(30°) + tan(pi / 4) + cot(45 deg)", 3),
        ("1 if acos(0.5) > 59 deg else 0", 1),
        ("min(E, N, 9) + max(1, 2) + abs(-1) + floor(1.5) + ceil(1.5)", 8),
        ("sqrt(16) * cbrt(8) + ln(exp(2)) + log10(1000)", 13),
    ],
)
def test_the_language(text, expected):
    symbols = {"E": 2, "N": 3, "S": 4, "I": 1, "gamma": 2, "lambda": 5, "γ": 3}
    assert value(text, **symbols) == pytest.approx(expected)


@pytest.mark.parametrize("text", ["cos(a)", "sin(90 deg - a)", "sin(pi / 2 - a)", "sin(a / 2)"])
def test_an_angle_carries_its_unit(text):
    assert value(text, "deg", a=60) == pytest.approx(0.5)
    assert value(text, "rad", a=math.pi / 3) == pytest.approx(0.5)


def test_an_angle_converted_by_its_author_is_not_converted_twice():
    assert value("cos(a * pi / 180)", "deg", a=60) == pytest.approx(0.5)


WORDS = "d a 1 0 2.5 9e9 pi deg + - * / ^ ** ( ) ( ) , < <= == if else and or not"
WORDS += ' cos sqrt min ln "x" . _ γ'


@settings(max_examples=600)
@given(
    st.one_of(
        st.lists(st.sampled_from(WORDS.split()), max_size=9).map(" ".join), st.text(max_size=12)
    )
)
def test_the_parser_gives_a_formula_or_a_located_error(text):
    inputs = {"d": Input(unit="mm"), "a": Input(unit="deg")}
    try:
        formula = Formula(id="f", title="", source="s", inputs=inputs, steps={"y": text})
    except InputError as error:
        faults = error.faults
    else:
        faults = ()
        with contextlib.suppress(InputError):
            assert math.isfinite(evaluate(formula, d=2, a=30)["y"])
    assert all(
        f.place == ("steps.y",)
        and any(word in f.message for word in ("column", "circular", "give its formula"))
        for f in faults
    )


def test_extra_fields_tables_cases_and_contact_functions(cli, write):
    method = write(
        """
        id = "house"
        source = "Note 1"
        basis = "iso"
        [inputs]
        d = { field = "element_diameter", unit = "mm" }
        t = { field = "extra.case_depth", unit = "mm" }
        steel = { field = "extra.steel", choices = ["plain", "clean"] }
        [tables]
        depth = { points = [[1, 1], [100, 10]], interpolation = "log" }
        grade = { entries = { plain = 1, clean = 2 } }
        [[case]]
        applies_to = ["deep-groove-ball"]
        rating = { formula = "grade(steel) * depth(t) * line_area(pi, 1, 4, 1) * d", unit = "N" }
        """,
        "house.toml",
    )
    bearing = '[[bearing]]\nid = "A"\ntype = "deep-groove-ball"\nelement_diameter = "10 mm"\n'
    spec = write(bearing + 'extra = { case_depth = "0.4 cm", steel = "Clean" }')
    assert compare(spec, plugins=method).result("A", "house").value == pytest.approx(2 * 2 * 2 * 10)
    assert compare(write(bearing), plugins=method).result("A", "house").missing == (
        "extra.steel",
        "extra.case_depth",
    )
    run = cli("compare", write(bearing + "extra = { case_depth = 4 }"), "--plugin", method)
    assert "bearing 'A': extra.case_depth: 4 has no unit" in run.err


@pytest.mark.parametrize(
    ("changes", "ball", "roller"),
    [
        ('[rating]\nformula = "1.2 * inherited"', 1.2, 1.2),
        ('[steps]\nbm = "steel * inherited"\n[parameters]\nsteel = 1.1', 1.1, 1.1),
        ("[parameters]\nbm = 1.43", 1.1, 1.3),
        ('[[case]]\napplies_to = ["cylindrical-roller"]\nsteps = { bm = 2.2 }', 1, 2),
    ],
)
def test_a_variant_is_stated_by_its_differences(write, changes, ball, roller):
    found = compare("modern", plugins=write(VARIANT + changes))
    for bearing, factor in (("NSK-6205", ball), ("roller-14", roller)):
        iso, premium = (found.result(bearing, method) for method in ("iso281", "premium"))
        assert premium.value == pytest.approx(factor * iso.value)
        assert premium.flags == iso.flags


def test_a_variant_can_tighten_a_limit_and_narrow_the_types(write):
    limit = '[[limit]]\nid = "roller-length"\nrule = "L_we / D_w <= 0.9"\nmessage = "Short"'
    found = compare("modern", plugins=write(VARIANT + limit))
    assert found.result("roller-14", "premium").flags[0].bound == 0.9
    assert found.result("NSK-6205", "premium").flags == found.result("NSK-6205", "iso281").flags
    assert read_method(write(VARIANT + 'applies_to = ["needle-roller"]')).types == (
        "needle-roller",
    )


def test_a_variant_that_changes_nothing_is_refused(write):
    with pytest.raises(InputError, match=r"parameters.b_m: this changes nothing.*'bm'"):
        read_method(write(VARIANT + "[parameters]\nb_m = 1.5"))


def test_a_file_can_extend_another_file(write):
    write('id = "a"\nsource = "s"\nextends = "acme"\n[parameters]\nk = 18000', "m/a.toml")
    found = compare("example", base=BASE[1], plugins=write(ACME, "m/z.toml").parent)
    assert found.result("RLS-26", "a").value == pytest.approx(2 * RLS_26)


def test_the_fingerprint_follows_the_numbers_and_not_the_words(write):
    def fingerprint(old, new):
        return read_method(write(ACME.replace(old, new))).fingerprint

    original = fingerprint("", "")
    assert fingerprint("Acme roller", "Other") == fingerprint("Z**(3/4)", "Z ^ (3/4)") == original
    assert original not in (fingerprint("9000", "9001"), fingerprint("3000 h", "300 h"))


SECRET = (
    ACME.replace("format = 1", "confidential = true")
    .replace("9000", "9137")
    .replace("<= 2", "<= 0.7319")
)
SECRET = SECRET.replace('"L / d"', '{ formula = "1.0417 * L / d", report = true }')


@pytest.mark.parametrize("form", ["table", "json", "csv", "toml", "markdown"])
def test_a_confidential_method_shows_results_and_nothing_else(cli, write, form):
    path = write(SECRET, "acme.toml")
    commands = [
        ["compare", "example"], ["explain", "acme"], ["explain", "acme", "example"], ["methods"],
        ["explain", "acme", "--set", "d=1"], ["check", "acme"], ["solve", "acme", "d"],
        ["restate", "acme"], ["sensitivity", "acme"], ["contrast", "rollway", "acme"],
    ]  # fmt: skip
    runs = [cli(*command, "--plugin", path, "--format", form) for command in commands]
    shown = "".join(run.out + run.err for run in runs).replace(",", "")
    assert [
        s for s in ("9137", "0.7319", "1.0417", "0.911", "slenderness", "(3/4)") if s in shown
    ] == []
    assert read_method(path).fingerprint in runs[0].out
    assert "Fitted to rollers" in runs[0].out


def test_a_variant_of_a_confidential_method_is_confidential(write):
    write('id = "open"\nsource = "s"\nextends = "acme"\nconfidential = false', "m/open.toml")
    assert bearingrate.load_registry(write(SECRET, "m/acme.toml").parent)["open"].confidential


def test_a_method_that_knows_nothing_of_rows_is_flagged_on_two(cli, write):
    bearing = (
        'type = "cylindrical-roller"\nelements_per_row = 16\n'
        'element_diameter = "1 in"\nroller_length = "1 in"\n'
    )
    spec = write("".join(f'[[bearing]]\nid = "{n}"\nrows = {n}\n{bearing}' for n in (1, 2)))
    method = write(ACME, "acme.toml")
    run = cli("compare", spec, "--plugin", method, "--base", "3000 h L10 @ 1 rpm", "-f", "json")
    assert run.result("1", "acme")["status"] == "ok"
    assert [flag["rule"] for flag in run.result("2", "acme")["flags"]] == ["single-row"]
    assert "--plugin" in cli("compare", spec, "--method", "acme.toml").err


@pytest.mark.parametrize("form", ["table", "json", "html"])
def test_a_confidential_methods_names_stay_out_of_flags_and_errors(cli, write, form):
    head = 'id = "acme"\nsource = "s"\nconfidential = true\nbasis = "iso"\n'
    head += 'applies_to = ["cylindrical-roller"]\n'
    body = """
    [inputs]
    d = { field = "element_diameter", unit = "mm" }
    [parameters]
    hidden_a = 2
    hidden_b = { named = { hidden_grade = 3 } }
    [tables.hidden_curve]
    points = [[1, 1], [2, 2]]
    [rating]
    formula = "hidden_a * hidden_b * hidden_curve(d)"
    unit = "N"
    """
    plugin = ("--plugin", write(head + body, "acme.toml"), "-f", form)
    variant = write('id = "v"\nsource = "s"\nextends = "acme"\n[steps]\nx = "hidden"', "v.toml")
    settings = [(), ("acme.hidden_b=1",), ("acme.hidden=1",), ("acme.zz=1",)]
    runs = [
        cli(*command, *plugin, *(word for each in given for word in ("--set", each)))
        for command in (("compare", "example"), ("life", "example", "-m", "acme", "--radial", "1N"))
        for given in settings
    ]
    runs.append(cli("compare", "example", *plugin, "--plugin", variant))
    assert "Beyond one of its tables" in runs[1].prose
    assert [run.out + run.err for run in runs if "hidden_" in run.out + run.err] == []
