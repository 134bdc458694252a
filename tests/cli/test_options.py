"""Nothing is passed over: each option and each field changes the output, or is refused or named.

The options and fields are taken from the product, so a new one is tried without being listed here.
"""

import re
import shlex
import shutil

import attrs
import pytest

import bearingrate

from measures import interface
from support import STORED

ONE_BALL = "--type deep-groove-ball --rating 30kN --static-rating 18kN"
DUTY = "--radial 2kN --speed 900rpm"
SHEET = "list.csv --type deep-groove-ball --basis iso"
# The ways in which each command is run. Every option that a line lacks is added to it in turn.
LINES = {
    "compare": ["example -m navy", f"{SHEET} -m iso281", "example -m navy --sweep rows=1:2"],
    "normalise": [
        "9460N --from c90 --to iso --type tapered-roller",
        "9460N --from iso --to iso --type tapered-roller",
    ],
    "methods": ["", "example"],
    "specs": [""],
    "import": [SHEET],
    "explain": ["rollway", "navy example", "sphere-on-plate --set Q=1kN --set D=10mm"],
    "life": [
        f"{ONE_BALL} {DUTY}",
        "--type thrust-ball --rating 30kN --axial 2kN",
        f"modern -b NSK-6205 -m iso281 {DUTY}",
        f"{ONE_BALL} --duty duty.csv",
        "--application application-1.toml",
    ],
    "select": [
        f"{SHEET} {DUTY} --life 1000h",
        "--application application-1.toml --support A --life 1000h",
    ],
    "audit": [f"{SHEET} -m iso281", "--replay record-1.toml"],
    "reproduce": ["printed-1.toml"],
    "weibull": ["lives.csv", "lives.csv --type deep-groove-ball --load 525lbf --speed 1780rpm"],
    "validate": ["groups.csv --type deep-groove-ball --estimate-geometry --speed 100rpm"],
    "new-method": ["fresh"],
    "check": ["goodman"],
    "restate": ["rollway"],
    "solve": ["goodman n"],
    "sensitivity": ["rollway"],
    "contrast": ["goodman stribeck"],
    "schema": ["spec"],
}
LINES["normalize"] = LINES["normalise"][:1]
# A value for each placeholder of --help, and for the options whose placeholder says too little.
VALUES = {
    "ANGLE": "12deg",
    "BASIS": "c90",
    "FIELD=COLUMN[:UNIT]": "rating=Mass:kN",
    "FIELD=FROM:TO[:N]": "speed=10rpm:99rpm:2",
    "FORMAT": "csv",
    "ID.PARAM=V": "marks.k=1e6",
    "LIFE": "77h",
    "LOAD": "7kN",
    "MARK": "comma",
    "MODEL": "tata",
    "N": "2",
    "P": "4",
    "PATH": "other.toml",
    "SECONDS": "1e-5",
    "SHARE": "95%",
    "SIZE": "61mm",
    "SPEED": "77rpm",
    "SYMBOL=UNIT": "length=m",
    "SYMBOL=V": "d=7",
    "T": "70degC",
    "TYPE": "needle-roller",
    "UNIT": "kgf",
    "--application": "application-1.toml",
    "--arrangement": "tandem",
    "--bearing": "6205",
    "--contamination": "0.5",
    "--duty": "duty.csv",
    "--duty-sheet": "Cycle",
    "--duty-time": "elapsed",
    "--encoding": "cp1250",
    "--length-unit": "in",
    "--life-unit": "Mrev",
    "--machine": "pump",
    "--material": "M50",
    "--method": "marks",
    "--output": "out.txt",
    "--ratings-of": "one-bearing",
    "--record": "out.toml",
    "--rotating": "outer",
    "--viscosity": "20cSt",
}
# It acts only on what it is there to catch, and has tests of its own below.
GUARDS = {"--strict"}


@pytest.fixture
def folder(tmp_path, monkeypatch, write):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    write("Designation,d [mm],D [mm],C [kN],C0 [kN],Mass\n6205,25,52,14.8,7.8,13\n", "list.csv")
    write("time [h],radial [kN],axial [kN],speed [rpm]\n1,2,0,900\n1,3,0,600\n", "duty.csv")
    write((STORED / "method-1.toml").read_text().replace('"acme"', '"other"'), "other.toml")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def without_warnings(run):
    if not run.out.startswith("{"):
        return run.status, run.out
    return run.status, {key: value for key, value in run.json.items() if key != "warnings"}


@pytest.mark.parametrize(
    ("command", "line"),
    [(name, line) for name in interface.commands() for line in LINES.get(name, [None])],
)
def test_every_option_changes_the_output_or_is_refused_or_named(cli, folder, command, line):
    assert line is not None, "add a line for this command"
    options = [p for p in interface.commands()[command].params if p.opts[0].startswith("--")]
    words = [command, *shlex.split(line)]
    form = ["-f", "json"] if any("--format" in option.opts for option in options) else []

    def outcome(*more):
        before = set(folder.iterdir())
        run = cli(*words, *(form if "--format" not in more else ()), *more)
        made = set(folder.iterdir()) - before
        for path in made:
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        return run, (without_warnings(run), made)

    plain, usual = outcome()
    assert plain.status == 0, plain.err
    silent = []
    for option in options:
        flag = option.opts[0]
        if flag in GUARDS or set(option.opts) & set(words):
            continue
        value = [] if option.is_flag else [VALUES.get(flag) or VALUES.get(option.metavar, "1.5")]
        run, changed = outcome(flag, *value)
        named = any(
            word in said and "not used" in said
            for said in set(run.err.splitlines()) - set(plain.err.splitlines())
            for word in (flag, *(each for each in value if each.istitle()))
        )
        if changed == usual and not named:
            silent.append(flag)
    assert silent == []


BEARINGS = {
    "deep-groove-ball": {},
    "angular-contact-ball": {"contact_angle": "40 deg", "arrangement": "back-to-back"},
    "tapered-roller": {"y_factor": 1.6},
    "thrust-roller": {},
}
FIELDS = {
    "maker": "Acme",
    "note": "spare",
    "extra": {"colour": "red"},
    "inferred": ["width"],
    "rows": 2,
    "elements_per_row": 9,
    "contact_angle": "12 deg",
    "inner_groove_ratio": 0.52,
    "outer_groove_ratio": 0.53,
    "arrangement": "tandem",
    "roller_shape": "spherical",
    "ratings_of": "one-bearing",
}


def values_for(name):
    """Each value that a field might take; the bearing refuses those that it cannot."""
    return [FIELDS[name]] if name in FIELDS else ["7 mm", "7 kN", "7 rpm", "7 kg", 2, True]


@pytest.mark.parametrize("kind", BEARINGS)
def test_every_field_changes_a_life_or_is_named(kind):
    given = {"id": "b", "type": kind, "rating": bearingrate.Rating("30 kN", "iso")}
    given |= {"static_rating": "18 kN", **BEARINGS[kind]}
    registry = bearingrate.load_registry()

    def life_of(bearing):
        found = bearingrate.life(
            bearing, radial="2 kN", axial="1 kN", speed="900 rpm", plugins=registry
        ).shortest
        unused = [said for said in found.assumptions if said.startswith("not used")]
        rest = tuple(said for said in found.assumptions if said not in unused)
        return attrs.evolve(found, assumptions=rest), re.findall(r"\w+", " ".join(unused))

    usual, _ = life_of(bearingrate.Bearing(**given))
    silent = []
    for name in attrs.fields_dict(bearingrate.Bearing).keys() - given.keys():
        bearings = []
        for value in values_for(name):
            try:
                bearings.append(bearingrate.Bearing(**given, **{name: value}))
            except bearingrate.InputError:
                continue
        assert bearings, f"add a value for {name}"
        try:
            found, unused = life_of(bearings[0])
        except bearingrate.InputError:
            continue
        if (found == usual) != (name in unused):
            silent.append(name)
    # A pair reads these two. Its X and Y are the same for two rows and for more, and it has two
    # bearings whether or not that is stated.
    assert sorted(silent) == (["bearings_in_set", "rows"] if "arrangement" in given else [])


@pytest.mark.parametrize(
    ("line", "named"),
    [
        (f"life modern -b NSK-6205 -m iso281 --rating 9kN {DUTY}", "--rating"),
        ("life --type thrust-ball --rating 27kN --axial 5kN --y 2", "--y"),
        ("life --type thrust-ball --rating 27kN --axial 5kN --y0 2", "--y0"),
        (f"life {ONE_BALL} {DUTY} --bearing 6205", "--bearing"),
        (f"life {ONE_BALL} {DUTY} --material M50", "--material"),
        ("compare example -m navy --set marks.k=1e6", "--set"),
        ("weibull lives.csv --type deep-groove-ball --claimed 5kN", "--claimed"),
    ],
)
def test_an_unused_option_is_named_in_the_json(cli, folder, line, named):
    run = cli(*shlex.split(line), "-f", "json")
    assert any(named in said and "not used" in said for said in run.json["warnings"])


@pytest.mark.parametrize(
    "line", ["explain navy --base soon", "explain navy --unit mm", "methods --base soon"]
)
def test_nonsense_is_refused_where_it_would_not_be_used(cli, line):
    assert cli(*line.split()).status == 2


@pytest.mark.parametrize("command", ["compare -m iso76", "audit", "methods", f"life {DUTY}"])
def test_a_warning_reaches_every_format_and_counts_if_it_can_change_a_number(cli, write, command):
    def run(text, *more):
        path = write(text.encode("cp1252"), "list.csv")
        return cli(*command.split(), path, "--type", "deep-groove-ball", "--basis", "iso", *more)

    bare = "Designation,D,B,C [kN],C0 [kN]\n6205,52,15,14.8,7.8\n"
    for form in ("json", "toml", "markdown", "html"):
        if (command, form) != ("audit", "toml"):  # a record has the bearings as they were read
            assert "so mm is assumed; " in run(bare, "-f", form).out
    assert run(bare, "--strict").status == 1
    harmless = run("Größen\n" + bare.replace("D,B", "D [mm],B [mm]"), "--strict", "-f", "json")
    assert (harmless.status, len(harmless.json["warnings"])) == (0, 2)


def test_warnings_reach_a_result_in_python(write):
    sheet = bearingrate.import_sheet(write("Designation,d\n1,25\n", "a.csv"), type="needle-roller")
    done = bearingrate.compare(sheet)
    assert any("mm is assumed" in said for said in done.warnings)
    assert "mm is assumed" in done._repr_html_()
