"""Whatever is wrong with a confidential rule, no output shows any of it. The place is given."""

import re
import zipfile
from importlib.metadata import entry_points

import pytest

import bearingrate
from bearingrate import Input, InputError, Method, Step

# Each secret name has "zeta" in it, and each secret number 731.
SECRET = re.compile("zeta|731", re.IGNORECASE)
FILE = """id = "sec"
source = "A note"
confidential = true
applies_to = ["cylindrical-roller"]
basis = "iso"
constant = "kzeta"
[inputs]
dzeta = { field = "element_diameter", unit = "in" }
Lzeta = { field = "roller_length", unit = "in" }
[parameters]
kzeta = { default = 9731.5, named = { zetahard = 8731.5 } }
[tables.tzeta]
points = [[0.0731, 1.731], [5.731, 2.731]]
[steps]
szeta = { formula = "tzeta(Lzeta / dzeta) * 0.8731", report = true }
rzeta = { solve = "rzeta^3 + rzeta = 4.731 * dzeta", between = [0, 7.731] }
[rating]
formula = "kzeta * szeta * rzeta * Lzeta^0.731"
unit = "lbf"
[empirical]
kzeta = "tests"
[[limit]]
id = "slender"
rule = "Lzeta / dzeta <= 0.6731"
message = "Too slender"
[[remark]]
when = "dzeta > 0.0731"
text = "the factor is {szeta}"
[[example]]
inputs = { dzeta = 1.731, Lzeta = 1 }
expect = "72731 lbf"
[[claim]]
id = "czeta"
statement = "szeta > 0.731"
"""
VARIANT = """id = "other"
source = "A note"
extends = "sec"
[steps]
szeta = { formula = "1.1731 * inherited" }
"""
TYPO = FILE.replace("Lzeta^0.731", "Lzeta^0.731 * oops")
PYTHON = """from bearingrate import *

KZETA = 9731.5

@hookimpl
def bearingrate_methods():
    return [Method(
        id="sec", title="", source="A note", applies_to=ROLLER, basis="iso",
        confidential=True,
        inputs={"dzeta": Input("element_diameter", "mm")},
        steps={"azeta": 1, "szeta": f"{KZETA} * dzeta"},
        rating=Step("azeta * szeta^0.731", "N"),
    )]
"""
LOADS = ("--radial", "1 kN", "--speed", "100 rpm")
_ALL_INSTALLED = [point.name for point in entry_points(group="bearingrate")]


def typos(text):
    """The text with one word, number or sign changed, doubled or left out; or one line."""
    for token in re.finditer(r"\w+(\.\d+)?|[^\s\w]", text):
        before, word, after = text[: token.start()], token[0], text[token.end() :]
        if word not in ("true", "confidential"):
            for other in ("", f"{word}x" if word[0].isalnum() else word * 2):
                yield before + other + after
    for line in text.splitlines(keepends=True):
        yield text.replace(line, line * 2)
        yield text.replace(line, "") + line


def told(run):
    """A run's output, without the paths and fingerprints that may hold any digits."""
    return re.sub(r"\S*pytest-\S*|\b[0-9a-f]{16}\b", "", run.out + run.err)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_no_typo_in_a_file_shows_any_of_it(write):
    faulty = 0
    for text in typos(FILE):
        write(text, "rules/sec.toml")
        problems = bearingrate.load_registry("rules", disable=_ALL_INSTALLED).problems
        assert not SECRET.search("".join(problems)), text
        faulty += bool(problems)
    assert faulty > 400


@pytest.mark.parametrize("parent", [FILE, TYPO, FILE + "]"], ids=["sound", "typo", "not TOML"])
def test_no_typo_in_a_variant_shows_any_of_it_or_of_its_parent(write, caplog, parent):
    write(parent, "rules/sec.toml")
    for text in typos(VARIANT):
        if re.search(r'^extends = "sec"', text, re.MULTILINE):
            write(text, "rules/other.toml")
            problems = bearingrate.load_registry("rules", disable=_ALL_INSTALLED).problems
            assert not SECRET.search("".join(problems) + caplog.text), text


@pytest.mark.parametrize(
    "line",
    [
        "confidential = True",
        "confidental = true",
        "Confidential = 'yes'",
        "confidential true",
        "confidential: true",
        "confidential =",
        '"confidential" = true',
    ],
)
def test_the_typo_may_be_in_the_word_confidential(cli, write, line):
    text = TYPO.replace("confidential = true", line).replace("9731.5,", '"9731.5 zeta",')
    run = cli("check", write(text + "zeta = 1", "sec.toml"))
    assert run.status == 2
    assert not SECRET.search(told(run))


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [
        ("^0.731", "^0.731 * oops", "line 18: rating: column 39 of the formula"),
        ("0.8731", "0.8731 +", "line 15: steps: column 32 of the formula"),
        ("report", "reprot", "line 15: steps"),
        ('"roller_length", unit = "in"', '"roller_length", unit = "N"', "line 9: inputs"),
        ('unit = "lbf"', 'unit = "mm"', "line 19: rating: unit"),
        ("[5.731,", "[0.001,", "line 12: tables"),
        ("<= 0.6731", "<= zeta", "line 24: limit: column 18 of the formula"),
        ("{szeta}", "{zeta}", "line 26: remark 1"),
        ("expect =", "expected =", "line 31: example: number 1"),
        ("[steps]", "[steps", "line 14, column 7: the TOML syntax"),
        ('basis = "iso"', "zeta = 731", "line 5: there"),
        ('basis = "iso"', "", "sec.toml: basis: there"),
    ],
)
def test_the_author_is_told_the_place(cli, write, old, new, place):
    write(FILE.replace(old, new), "sec.toml")
    run = cli("check", "sec.toml")
    assert (run.status, place in run.err) == (2, True), run.err
    assert "setting confidential to false" in run.err


@pytest.mark.parametrize("heading", ["[inputs]", "[parameters]", "[steps]", "[[example]]"])
def test_the_word_confidential_under_a_heading_is_refused(cli, write, heading):
    text = FILE.replace("confidential = true\n", "")
    write(text.replace(heading, f"{heading}\nconfidential = true"), "sec.toml")
    run = cli("explain", "sec.toml")
    assert (run.status, SECRET.search(told(run))) == (2, None)


def test_a_file_that_is_not_confidential_is_told_in_full(cli, write):
    notes = 'notes = """\nConfidential data were not used. It\nextends the older rule.\n"""'
    text = TYPO.replace("confidential = true", f"confidential = false # or true\n{notes}")
    assert "unknown symbol 'oops'" in cli("check", write(text, "sec.toml")).err


@pytest.mark.parametrize("form", ["table", "json", "csv", "toml", "markdown", "html", "xlsx"])
def test_no_format_of_a_report_holds_the_fault(cli, write, tmp_path, form):
    write(TYPO, "rules/sec.toml")
    run = cli("compare", "example", "-m", "rollway", "--plugin", "rules", "-f", form, "-o", "out")
    assert (run.status, "sec.toml: line 18" in run.err) == (0, True)
    if form == "xlsx":
        with zipfile.ZipFile(tmp_path / "out") as book:
            text = "".join(book.read(name).decode() for name in book.namelist())
    else:
        text = (tmp_path / "out").read_text(encoding="utf-8")
    assert not re.search(r"zeta|\.731\b|oops", re.sub("(?s)<svg.*?</svg>", "", text) + run.err)


@pytest.mark.parametrize(
    "command",
    [
        ("methods", "--plugin", "rules"),
        ("check", "rollway", "--plugin", "rules"),
        ("check", "rules/sec.toml"),
        ("explain", "sec", "--plugin", "rules"),
        ("explain", "rules/sec.toml"),
        ("restate", "rules/sec.toml"),
        ("audit", "example", "--plugin", "rules", "-f", "toml"),
        ("compare", "example", "--plugin", "rules/sec.toml"),
        ("life", "example", *LOADS, "--rule", "rules/sec.toml"),
        ("select", "example", *LOADS, "--life", "1 h", "--model", "rules/sec.toml"),
    ],
    ids=" ".join,
)
def test_no_command_shows_the_fault(cli, write, command):
    write(TYPO, "rules/sec.toml")
    output = told(cli(*command))
    assert "line 18: rating" in output
    assert not re.search(r"zeta|\.731\b|oops", output)


@pytest.mark.parametrize(
    "command",
    [
        ("compare",),
        ("reproduce",),
        ("audit", "--replay"),
        ("life", "--application"),
    ],
    ids=" ".join,
)
@pytest.mark.parametrize("text", [FILE, FILE + "[tables.tzeta]"], ids=["sound", "not TOML"])
def test_it_is_not_shown_when_it_is_given_for_another_kind_of_file(cli, write, command, text):
    run = cli(*command, write(text, "sec.toml"))
    assert run.status == 2
    assert not SECRET.search(told(run))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),  # its example is wrong as it stands
        ("dzeta = 1.731,", "dzetax = 1.731,"),
        ("dzeta = 1.731,", 'dzeta = "1.731 N",'),
        ("dzeta = 1.731,", "dzeta = -1.731,"),
        ("72731 lbf", "72731 mm"),
        ("expect =", 'step = "szetax"\nexpect ='),
        ("expect =", 'outside = ["zeta"]\nexpect ='),
    ],
)
def test_an_example_that_fails_shows_nothing(cli, write, old, new):
    run = cli("check", write(FILE.replace(old, new), "sec.toml"), "--full")
    assert run.status in (1, 2)
    assert "example" in told(run)
    assert not SECRET.search(told(run))


def test_a_warning_about_it_is_only_counted(cli, write):
    write(FILE.replace('kzeta = "tests"', '"0.9731" = "tests"'), "sec.toml")
    write(VARIANT.replace('inherited"', 'inherited", unit = "mm"'), "other.toml")
    run = cli("compare", "example", "-m", "sec", "--plugin", "sec.toml", "--plugin", "other.toml")
    assert (run.status, "sec.toml has 1 warning" in run.err) == (0, True)
    assert not SECRET.search(told(run))


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [
        ("* dzeta", "* dzetax", "line 7 of sec.py: steps: number 2: column 10 of the formula"),
        ("{KZETA}", "{KZETAX}", "line 11 of sec.py: NameError"),
        ("= 9731.5", "= float('9731,5')", "line 3 of sec.py: ValueError"),
        ("= 9731.5", "= Quantity.parse('9731.5 zeta')", "line 3 of sec.py"),
        ("= 9731.5", "= 9731.5.1", "line 3 of sec.py: SyntaxError"),
        ("confidential=True", "confidental=True, zeta=1", "line 7 of sec.py: TypeError"),
    ],
)
def test_a_python_plugin_is_told_by_its_line(cli, write, old, new, place):
    write(PYTHON.replace(old, new), "sec.py")
    run = cli("compare", "example", "-m", "rollway", "--plugin", "sec.py", "-f", "json")
    assert (run.status, place in run.err) == (0, True), run.err
    assert not re.search(r"(?i)zeta|9731|\.731\b", run.out + run.err)


def test_a_declaration_in_python_raises_no_more_than_the_place(write):
    parent = bearingrate.read_method(write(FILE, "sec.toml"))
    head = {"id": "other", "title": "", "source": "A note"}
    with pytest.raises(InputError, match=r"^steps: number 1: column") as of_variant:
        bearingrate.extend(parent, steps={"szeta": "0.731 * ("}, **head)
    with pytest.raises(InputError, match=r"^inputs: number 1") as of_method:
        Method(
            applies_to=["needle-roller"],
            basis="iso",
            confidential=True,
            inputs={"dzeta": Input("bore", "N")},
            rating=Step("dzeta", "N"),
            **head,
        )
    assert not SECRET.search(f"{of_variant.value} {of_method.value}")
