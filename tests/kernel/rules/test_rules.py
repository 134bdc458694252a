"""Rules of every kind, from TOML alone, and what applying them does."""

import math
import shlex
import tomllib
from pathlib import Path

import jsonschema
import pytest

import bearingrate
from bearingrate import Bearing, Input, InputError, Rating, Rule, hookimpl, life, select

HOT_STEEL = """
id = "hot-steel"
kind = "factor"
scales = "rating"                    # or static-rating, load, life
source = "Acme note 21"

[inputs]
T = { field = "temperature", unit = "degC" }

[result]
formula = "1 if T <= 150 else 0.9"
"""
PREMIUM_LIFE = """
id = "premium-life"
extends = "life-modification"        # a variant has its parent's kind, and takes its place
source = "Acme note 22"

[steps]
x = "1.4 * inherited"
"""
HOUSING = """
id = "housing"
kind = "limit"
source = "Acme purchasing rule 4"

[inputs]
D = { field = "outside_diameter", unit = "mm" }

[[limit]]
id = "housing"
rule = "D <= 80"
message = "Our housings take 80 mm at most"
severity = "error"
"""
TIMKEN_THRUST = """
id = "timken-thrust"
kind = "load"
gives = "induced-thrust"
source = "Timken, Engineering Manual"
applies_to = ["tapered-roller"]
inputs = { Fr = { field = "radial", unit = "lbf" }, K = { field = "extra.K" } }
result = { formula = "0.47 * Fr / K", unit = "lbf" }
"""
TIMKEN_LOAD = """
id = "timken-load"
kind = "load"
source = "Timken, Engineering Manual"
applies_to = ["tapered-roller"]
[inputs]
Fr = { field = "radial", unit = "kN" }
Fa = { field = "axial", unit = "kN" }
K = { field = "extra.K" }
[result]
formula = "max(Fr, 0.4 * Fr + K * Fa)"
unit = "kN"
"""
PAIR = 'speed = "500 rpm"\naxial = "1 kN"\n' + "".join(
    f'[[support]]\nname = "{name}"\nradial = "{load} kN"\ntakes = "{takes}"\n[support.bearing]\n'
    f'id = "{name}"\ntype = "tapered-roller"\ny_factor = 1.46\nextra = {{ K = 1.42 }}\n'
    'rating = { load = "9460 N", basis = "c90" }\n'
    for name, load, takes in (("A", 2, "forward"), ("B", 6, "backward"))
)
BALL = {"type": "deep-groove-ball", "rating": "30 kN", "basis": "iso", "speed": "1000 rpm"}
L10 = 1e9 / 60_000  # of that bearing under 3 kN
KINDS = ["load", "factor", "life", "dispersion", "limit"]


def close(value):
    return pytest.approx(value, rel=0.001)


def factor(scales, formula, inputs="", name="own"):
    head = f'id = "{name}"\nkind = "factor"\nscales = "{scales}"\nsource = "s"\n'
    return f'{head}[inputs]\n{inputs}\n[result]\nformula = "{formula}"\n'


@pytest.fixture
def rule(write):
    return lambda text: write(text, f"{tomllib.loads(text)['id']}.toml")


def one(**given):
    return life(**{"radial": "3 kN", **BALL, **given}).shortest


def values(found):
    return {used.id: used.value for used in found.rules if used.kind == "factor"}


@pytest.mark.parametrize(("heat", "times"), [("120 degC", 1), ("338 degF", 0.9), ("443 K", 0.9)])
def test_a_factor_on_the_rating_changes_l10(rule, heat, times):
    found = one(rules=[rule(HOT_STEEL)], temperature=heat)
    assert (found.l10_hours, found.rating) == close((L10 * times**3, 30 * times))
    assert values(found) == {"hot-steel": times}


def test_a_factor_that_lacks_its_input_gives_no_life(rule):
    with pytest.raises(InputError, match=r"hot-steel needs temperature \(--temperature\)"):
        one(rules=[rule(HOT_STEEL)])


@pytest.mark.parametrize("formula", ["-1", "0", "sqrt(1 - P)"])
def test_a_factor_must_be_a_positive_number(rule, formula):
    with pytest.raises(InputError, match="own has no"):
        one(rules=[rule(factor("life", formula, 'P = { field = "equivalent_load", unit = "N" }'))])


def test_loading_alone_applies_nothing(cli, rule):
    words = "life --type deep-groove-ball --rating 30kN --radial 3kN --speed 1000rpm -f json"
    words = [*words.split(), "--temperature", "170degC", "--plugin", rule(HOT_STEEL)]
    loaded, applied = cli(*words), cli(*words, "--rule", "hot-steel")
    assert (loaded.json["l10_hours"], applied.json["l10_hours"]) == close((L10, L10 * 0.729))
    assert "--plugin is not used" in loaded.err
    assert applied.json["model"] == "rating-life"
    assert {"id": "hot-steel", "value": 0.9}.items() <= applied.json["rules"][2].items()


def test_skfs_premium_steel_takes_the_place_of_a_iso(rule):
    fields = {"fatigue_limit": "3 kN", "pitch_diameter": "81 mm"}
    given = {"type": "spherical-roller", "radial": "10 kN", "fields": fields, "contamination": 0.5}
    found = one(**given, viscosity=f"{4500 / 1000**0.5 / 9} cSt", rules=[rule(PREMIUM_LIFE)])
    a_iso = 0.1 * (1 - (1.5859 - 1.2348) * (1.4 * 0.5 * 3 / 10) ** 0.4) ** -9.185  # at kappa = 1
    assert values(found) == {"premium-life": close(a_iso)}
    assert (found.a_iso, found.modified_hours) == close((a_iso, a_iso * found.l10_hours))
    assert found.l10_revolutions == close(3 ** (10 / 3) * 1e6)


def test_a_stainless_factor_by_the_bearings_own_field(rule):
    steel = 'steel = { field = "extra.steel", choices = ["52100", "440C"], default = "52100" }'
    stainless = rule(factor("rating", "0.85 if steel == '440C' else 1", steel, "stainless"))
    given = {"type": "deep-groove-ball", "rating": Rating("30 kN", "iso")}
    bearings = [Bearing(id="chrome", **given), Bearing(id="S", extra={"steel": "440C"}, **given)]
    duty = {"radial": "3 kN", "speed": "1000 rpm", "rules": [stainless]}
    chrome, own = life(bearings, **duty).lives
    assert (chrome.l10_hours, own.l10_hours) == close((L10, L10 * 0.85**3))
    assert "extra.steel is not given, and is taken as 52100" in chrome.assumptions
    both = life(bearings, **duty, settings={"extra.steel": "440C"}).lives
    assert [each.l10_hours for each in both] == close([L10 * 0.85**3] * 2)


def test_a_temperature_table_from_a_csv_file(rule, write):
    write("degC,factor\n125,1\n150,1\n175,0.95\n200,0.90\n250,0.75\n", "heat.csv")
    text = factor("rating", "by_heat(T)", 'T = { field = "temperature", unit = "degC" }')
    heat = rule(text + '[tables.by_heat]\nfile = "heat.csv"\nholds = "below"')
    assert one(rules=[heat], temperature="175 degC").l10_hours == close(14290)
    beyond = one(rules=[heat], temperature="255 degC", material="440C")
    assert [f.rule for f in beyond.flags if f.verdict == "outside"] == ["by_heat-table"]


def test_factors_stack_and_each_scales_its_own_figure(rule):
    sizes = {"rating": 0.9, "static-rating": 0.5, "load": 1.5, "life": 2}
    rules = [rule(factor(scales, size, name=scales)) for scales, size in sizes.items()]
    found = one(rules=[*rules, rule(factor("rating", 0.8))], fields={"static_rating": "18 kN"})
    l10 = L10 * (0.9 * 0.8 / 1.5) ** 3
    assert (found.l10_hours, found.modified_hours, found.static_safety) == close((l10, 2 * l10, 3))
    assert (found.equivalent_load, values(found)) == (close(4.5), sizes | {"own": 0.8})


def test_a_factor_is_evaluated_step_by_step(rule, write):
    duty = write("time,radial [kN],speed [rpm]\n3,3,1000\n1,6,200\n1,9,0\n", "duty.csv")
    slow = rule(factor("rating", "0.8 if n < 500 else 1", 'n = { field = "speed", unit = "rpm" }'))
    found = life(**BALL, duty=duty, rules=[slow]).shortest
    per_hour = 60 * (0.6 * 1000 / (30 / 3) ** 3 + 0.2 * 200 / (24 / 6) ** 3) / 1e6
    plain = 60 * (0.6 * 1000 / (30 / 3) ** 3 + 0.2 * 200 / (30 / 6) ** 3) / 1e6
    assert (found.l10_hours, values(found)["own"]) == close(
        (1 / per_hour, (plain / per_hour) ** (1 / 3))
    )


def test_timkens_induced_thrust_and_load(rule, write):
    rule(TIMKEN_THRUST), rule(TIMKEN_LOAD)
    path = write('rules = ["timken-thrust.toml", "timken-load.toml"]\n' + PAIR, "pair.toml")
    a, b = life(application=path, unit="kN").lives
    thrust = 0.47 * 6 / 1.42 + 1
    load = 0.4 * 2 + 1.42 * thrust
    assert (a.axial, b.axial, a.equivalent_load, b.equivalent_load) == close(
        (thrust, thrust - 1, load, 6)
    )
    assert a.l10_hours == close(3000 * (9.46 / load) ** (10 / 3))
    assert {"timken-thrust", "timken-load"} <= {used.id for used in a.rules}


def test_a_variant_of_the_induced_thrust(rule, write):
    nsk = rule('id = "nsk"\nsource = "NSK"\nextends = "induced-thrust"\n[parameters]\nk = 0.6')
    _, b = life(application=write(PAIR), rules=[nsk], unit="kN").lives
    assert b.axial == close(0.6 * 6 / 1.46)


def test_a_rule_for_some_types_leaves_the_others_their_own(rule):
    found = one(rules=[rule(TIMKEN_LOAD)], fields={"static_rating": "18 kN"})
    assert found.rules[0].id == "equivalent-load"
    report = life(**BALL, radial="3 kN", rules=[rule(TIMKEN_LOAD)])
    assert "--rule timken-load is not used, as it is for other types of bearing" in report.warnings


@pytest.mark.parametrize("text", [PREMIUM_LIFE, TIMKEN_LOAD], ids=["factor", "load"])
def test_two_rules_for_one_place_are_an_error_that_names_both(rule, text):
    name = tomllib.loads(text)["id"]
    with pytest.raises(InputError, match=f"{name} and rival both take the place"):
        one(rules=[rule(text), rule(text.replace(name, "rival"))])


def test_a_factor_can_replace_another(rule):
    text = factor("life", "nu / 10", 'nu = { field = "viscosity", unit = "cSt" }')
    found = one(rules=[rule('replaces = "life-modification"\n' + text)], viscosity="20 cSt")
    assert (values(found), found.a_iso, found.modified_hours) == ({"own": 2}, None, close(2 * L10))


def test_a_rule_that_needs_its_own_result_is_refused(rule):
    text = TIMKEN_LOAD.replace('"axial"', '"equivalent_load"')
    with pytest.raises(InputError, match="needed to work out itself"):
        one(type="tapered-roller", rules=[rule(text)], settings={"extra.K": 1})


def test_a_life_rule_and_a_dispersion_model_of_ones_own(tmp_path):
    law, scatter = (
        bearingrate.new_method(k[0], kind=k, folder=tmp_path) for k in ("life", "dispersion")
    )
    found = one(rules=[law, scatter], settings={"l.a": 2, "d.slope": 1}, reliability=99)
    a1 = math.log(0.99) / math.log(0.9)
    assert (found.model, found.l10_hours, found.a1) == ("l", close(2 * L10), close(a1))
    with pytest.raises(InputError, match="tata and d both take the place"):
        one(rules=[scatter], dispersion="tata")
    moved = bearingrate.normalise(
        "1 N", "iso", "1e6 rev L1", "thrust-ball", exponent=1, dispersion="d:1", plugins=[scatter]
    )
    assert moved.value == close(a1)


class TestACompanysLimit:
    DUTY = ("--radial", "650 lbf", "--speed", "600 rpm")

    def test_is_a_flag_in_compare(self, cli, rule):
        run = cli("compare", "lecture-6300", "--rule", rule(HOUSING), "-f", "json", "--strict")
        inside, outside = (run.result(name, "catalogue") for name in ("6307", "6308"))
        assert (run.status, inside["flags"], outside["status"]) == (1, [], "outside")
        assert (outside["flags"][0]["rule"], outside["flags"][0]["value"]) == ("housing", close(90))

    def test_is_a_flag_in_life(self, cli, rule):
        run = cli("life", "lecture-6300", "-b", "6308", *self.DUTY, "--rule", rule(HOUSING))
        assert "Our housings take 80 mm at most (outside diameter is 90 mm" in run.prose

    @pytest.mark.parametrize(("severity", "chosen"), [("error", None), ("warning", "6308")])
    def test_is_a_miss_in_select_if_it_is_an_error(self, cli, rule, severity, chosen):
        path = rule(HOUSING.replace("error", severity))
        run = cli(
            "select", "lecture-6300", *self.DUTY, "--life", "30000 h", "--rule", path, "-f", "json"
        )
        missed = {miss["bearing"]: miss["failures"] for miss in run.json["misses"]}
        assert run.json["selected"] == chosen
        assert ("Our housings" in str(missed.get("6308"))) == (chosen is None)

    def test_is_not_met_by_a_bearing_that_cannot_be_checked(self, rule):
        bearing = Bearing(id="b", type="needle-roller", rating=Rating("90 kN", "iso"))
        (miss,) = select(bearing, radial="1 kN", life="1 Mrev", rules=[rule(HOUSING)]).misses
        assert "not checked: needs outside_diameter" in miss.failures[0]

    def test_is_a_finding_in_an_audit_and_in_its_record(self, cli, rule, write, tmp_path):
        text = HOUSING.replace("D <= 80", "C0 <= C").replace(
            'D = { field = "outside_diameter", unit = "mm" }',
            'C = { field = "dynamic_rating", unit = "kN" }\n'
            'C0 = { field = "static_rating", unit = "kN" }',
        )
        path, record = rule(text), tmp_path / "record.toml"
        spec = 'rules = ["housing.toml"]\n' + "".join(
            f'[[bearing]]\nid = "{name}"\ntype = "tapered-roller"\nstatic_rating = "30 kN"\n'
            f'rating = {{ load = "9460 N", basis = "{name}" }}\n'
            for name in ("c90", "iso")
        )
        run = cli("audit", write(spec), "--record", record, "-f", "json")
        found = [(f["bearing"], f["rule"], f["severity"]) for f in run.json["findings"]]
        assert found == [("iso", "housing", "error")]
        assert cli("audit", "--replay", record).status == 0
        path.write_text(text.replace("C0 <= C", "C0 <= 2 * C"))
        again = cli("audit", "--replay", record, "-f", "json")
        assert (again.status, again.json["changes"][0]["subject"]) == (1, "housing")


def test_a_spec_keeps_its_rules_when_it_is_written(rule, write, tmp_path):
    rule(HOUSING)
    text = 'rules = ["housing.toml", "temperature"]\n[[bearing]]\nid = "a"\ntype = "thrust-ball"'
    spec = bearingrate.read_spec(write(text))
    bearingrate.write_spec(spec, tmp_path / "again.toml")
    assert bearingrate.read_spec(tmp_path / "again.toml").rules == (
        tmp_path / "housing.toml",
        "temperature",
    )


def test_a_factor_is_named_as_unused_in_a_comparison(rule):
    done = bearingrate.compare("example", rules=[rule(HOT_STEEL)])
    assert "--rule hot-steel is not used, as it acts on a life" in done.warnings[0]


def test_an_extra_field_can_be_set_and_swept(rule):
    hard = rule(
        'id = "hard"\nsource = "s"\nextends = "rollway"\n'
        '[inputs]\nH = { field = "extra.hardness", unit = "HRC" }\n'
        '[rating]\nformula = "inherited * (H / 58)^3.6"'
    )
    options = {"methods": ["hard"], "plugins": [hard]}
    done = bearingrate.compare("example", settings={"extra.hardness": "55 HRC"}, **options)
    assert done.result("RLS-26", "hard").value == close(0.826 * 39588)
    swept = bearingrate.sweep(
        "example", over="extra.hardness", start="50 HRC", stop="58 HRC", **options
    )
    assert swept.curves[0].values[::24] == close((0.586 * 39588, 39588))


@pytest.mark.parametrize("kind", KINDS)
def test_every_tool_works_on_every_kind(cli, tmp_path, monkeypatch, kind):
    monkeypatch.chdir(tmp_path)
    assert cli("new-method", "acme", "--kind", kind).status == 0
    text = Path("acme.toml").read_text()
    jsonschema.validate(tomllib.loads(text), bearingrate.schema("method"))
    for line in text.splitlines()[1:3]:
        run = cli(*shlex.split(line)[2:])
        assert (run.status, run.err) == (0, ""), line
    assert cli("check", "acme.toml", "--strict").status == 0
    listed = cli("methods", "--plugin", "acme.toml", "-f", "json").json["rules"]
    entry = next(each for each in listed if each["id"] == "acme")
    assert (entry["kind"], entry["by_default"]) == (kind, False)
    assert cli("explain", "acme.toml", "-o", "copy.toml").status == 0
    assert bearingrate.read_rule("copy.toml").fingerprint == entry["fingerprint"]
    assert cli("explain", "acme.toml", "modern", "-b", "NSK-6205", "-f", "html").status == 0
    Path("variant.toml").write_text('id = "variant"\nsource = "s"\nextends = "acme"')
    assert bearingrate.load_registry(["variant.toml", "acme.toml"]).rules["variant"].kind == kind


def test_check_refutes_a_wrong_rule_of_each_kind(tmp_path):
    wrong = {
        "life": ("(C / P)^p", "(P / C)^p", "falls-with:equivalent_load"),
        "dispersion": ("/ ln(100 / 90))^", "/ ln(100 / 80))^", "at-l10"),
        "factor": ('"by_heat(T)"', '"by_heat(T) - 0.8"', "positive"),
        "load": ("Y * F_a", "Y * F_a^2", "dimensions"),
    }
    for kind, (old, new, check) in wrong.items():
        path = bearingrate.new_method(f"a-{kind}", kind=kind, folder=tmp_path)
        path.write_text(path.read_text().replace(old, new).replace("+ Y * F_a^2", "+ F_a^2"))
        assert check in [each.check for each in bearingrate.check(path).refuted]


@pytest.mark.parametrize("form", ["table", "json", "html"])
def test_a_confidential_rule_shows_its_results_and_nothing_else(cli, rule, form):
    secret = "confidential = true\n" + TIMKEN_LOAD.replace("0.4 *", "X *") + "[steps]\nX = 0.4173\n"
    secret += '[[limit]]\nid = "light"\nrule = "X * Fr < 0.6543"\nmessage = "Too heavy"\n'
    secret += '[[remark]]\nwhen = "X > 0"\ntext = "taken as {X}"'
    words = "life --type tapered-roller --rating 30kN --radial 3kN --axial 3kN --set extra.K=1"
    runs = [cli(*words.split(), "--rule", rule(secret), "-f", form), cli("explain", rule(secret))]
    assert "4.25" in runs[0].out
    assert not any(figure in run.out for run in runs for figure in ("0.4173", "0.6543"))


@pytest.mark.parametrize(
    ("old", "new", "mend"),
    [
        ('scales = "rating"', "", "say what the factor multiplies"),
        ('"factor"', '"factr"', "did you mean 'factor'"),
        ('kind = "factor"', "", "say the kind"),
        ("[result]", "[rating]", r"write \[result\]"),
        ('"factor"', '"limit"', "needs a"),
        ('else 0.9"', 'else 0.9"\nunit = "N"', "a plain number"),
        ('field = "temperature", ', "", "name its field"),
        ('source = "', 'basis = "iso"\nsource = "', "has no such key"),
    ],
)
def test_a_wrong_rule_file_gets_its_mend(write, old, new, mend):
    with pytest.raises(InputError, match=mend):
        bearingrate.read_rule(write(HOT_STEEL.replace(old, new)))


def test_a_python_plugin_adds_a_rule_of_any_kind_and_a_default():
    class House:
        @hookimpl
        def bearingrate_rules(self):
            inputs = {"P": Input("equivalent_load", "kN")}
            given = {"title": "", "source": "s", "inputs": inputs}
            return [Rule(id="house", kind="factor", scales="life", result="6 / P", **given)]

        @hookimpl
        def bearingrate_defaults(self):
            return ["house"]

        @hookimpl
        def bearingrate_design_lives(self):
            return [("press", 10, 20)]

    assert one(plugins=[House()]).modified_hours == close(2 * L10)
    task = {"radial": "1 kN", "speed": "1 rpm", "machine": "press", "plugins": [House()]}
    assert str(select("lecture-6200", **task).life) == "20 h"


def test_a_rule_cannot_take_the_id_of_another(rule):
    taken = rule(HOT_STEEL.replace("hot-steel", "temperature"))
    assert "'temperature' is taken by bearingrate" in bearingrate.load_registry([taken]).problems[0]
    with pytest.raises(InputError, match="is taken by bearingrate"):
        one(rules=[taken])


def test_with_the_life_plugin_off_compare_works_and_life_says_what_is_missing(cli, monkeypatch):
    usual = cli("compare", "thesis-rollers")
    monkeypatch.setenv("BEARINGRATE_DISABLE", "life")
    assert cli("compare", "thesis-rollers") == usual
    run = cli("life", "modern", "--radial", "2 kN")
    assert (run.status, "no rule gives the equivalent load or the life" in run.err) == (2, True)


def test_without_a_dispersion_model_a_rating_stays_off_the_base():
    registry = bearingrate.load_registry(disable=["life", "dispersion"])
    done = bearingrate.compare("example", base="iso @ 100 rpm", plugins=registry)
    rollway, iso = (done.result("RLS-26", name) for name in ("rollway", "iso281"))
    assert (rollway.value, rollway.native.value, iso.value > 0) == (None, close(39588), True)
    assert "no dispersion model is loaded" in rollway.reason


def test_a_rule_must_replace_one_of_its_kind(rule):
    for name, hint in [("life-modifcation", "mean 'life-modification'"), ("temperature", "factor")]:
        with pytest.raises(InputError, match=f"own.toml: replaces: unknown.*{hint}"):
            one(rules=[rule(f'replaces = "{name}"\n' + factor("life", "3"))])


def test_a_rule_that_stands_aside_leaves_its_place_to_the_built_in_one(rule):
    head = 'replaces = "life-modification"\nonly_with = ["temperature"]\n'
    fields = {"fatigue_limit": "0.8 kN", "pitch_diameter": "60 mm"}
    oil = {"viscosity": "20 cSt", "contamination": 0.5, "fields": fields}
    rules = [rule(head + factor("life", "3"))]
    assert [*values(one(**oil, rules=rules))] == ["life-modification"]
    assert values(one(**oil, rules=rules, temperature="50 degC")) == {"own": 3}


def test_a_variant_in_another_unit_is_not_passed_over(cli, rule):
    text = 'id = "v"\nsource = "s"\nextends = "{}"\n[{}]\nformula = "1.1 * inherited"\nunit = "kN"'
    with pytest.raises(InputError, match="has result in N, and nothing converts it to kN"):
        one(rules=[rule(text.format("equivalent-load", "result"))])
    run = cli("compare", "example", "--plugin", rule(text.format("rollway", "rating")), "-m", "v")
    assert "has rating in lbf, and nothing converts it to kN" in run.err


def test_a_margin_in_the_load_rule_does_not_lower_the_induced_thrust(rule, write):
    harsh = 'id = "v"\nsource = "s"\nextends = "equivalent-load"\nresult = "1.5 * inherited"'
    bearing = 'type = "tapered-roller", rating = { load = "50 kN", basis = "iso" }, y_factor = 1.5'
    supports = (
        f'[[support]]\nname = "{name}"\nradial = "{load}"\ntakes = "{way}"\n'
        f'bearing = {{ id = "{name}", {bearing}, e_factor = 0.4, x_factor = 0.4 }}\n'
        for name, load, way in [("A", "6 kN", "backward"), ("B", "2 kN", "forward")]
    )
    shaft = write('format = 1\nspeed = "1000 rpm"\n' + "".join(supports), "shaft.toml")
    _, b = life(application=shaft, rules=[rule(harsh)]).lives
    assert (b.axial, b.equivalent_load) == close((0.5 * 6 / 1.5, 1.5 * (0.4 * 2 + 1.5 * 2)))


def test_one_specs_rules_do_not_reach_anothers_bearings(rule):
    path, duty = rule(factor("rating", "1.2")), {"radial": "3 kN", "speed": "1000 rpm"}
    ours, theirs = (
        bearingrate.Spec(
            [Bearing(id=n, type="deep-groove-ball", rating=Rating("30 kN", "iso"))], rules=r
        )
        for n, r in [("ours", (path,)), ("theirs", ())]
    )
    with pytest.raises(InputError, match="one spec applies own, and that of theirs does not"):
        life(ours, theirs, **duty)
    assert life(ours, theirs, rules=[path], **duty).lives[1].l10_hours == close(L10 * 1.2**3)


def test_a_rule_reads_the_makers_rating_though_a_method_rates_the_bearing(rule):
    path = rule(factor("life", "C / 30", 'C = { field = "catalogue_rating", unit = "kN" }'))
    balls = {"elements_per_row": 9, "element_diameter": "8 mm", "pitch_diameter": "39 mm"}
    assert values(one(methods=["iso281"], fields=balls, rules=[path])) == {"own": close(1)}


def test_a_dispersion_model_is_refused_where_it_cannot_hold():
    def model(result):
        tested = bearingrate.Limit("tested", "S <= 99", "Tested to 99 %", severity="error")
        given = {"inputs": {"S": Input("reliability")}, "result": result, "limits": [tested]}
        return [Rule(id="own", kind="dispersion", title="", source="s", **given)]

    assert one(rules=model("(100 - S) / 10"), reliability=98).a1 == close(0.2)
    with pytest.raises(InputError, match="Tested to 99 %"):
        one(rules=model("(100 - S) / 10"), reliability=99.9)
    with pytest.raises(InputError, match="own: at a reliability of 90, in per cent"):
        one(rules=model("(100 - S) / 20"), reliability=98)


def test_a_default_that_no_plugin_has_is_a_doubt():
    class Plugin:
        @hookimpl
        def bearingrate_defaults(self):
            return ["rating-lif"]

    found = life(**BALL, radial="3 kN", plugins=[Plugin()])
    assert "unknown rule 'rating-lif'; did you mean 'rating-life'?" in str(found.warnings)


def test_columns_of_equivalent_loads_name_a_load_rule_as_unused(rule):
    path = rule('id = "v"\nsource = "s"\nextends = "equivalent-load"\nresult = "1.5 * inherited"')
    found = bearingrate.life_columns("deep-groove-ball", 30, [3], 1000, basis="iso", rules=[path])
    assert found["l10_hours"] == close([L10])
    assert "--rule v is not used" in str(found.warnings)
