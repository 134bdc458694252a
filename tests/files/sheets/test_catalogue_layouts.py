"""Catalogues as makers lay them out, and the commands that are suggested for them."""

import json
import shlex

import pytest

from bearingrate import InputError, Quantity, import_sheet, life, read_spec
from bearingrate._kernel.quantities.messages import MessageKind, message_kind
from bearingrate._kernel.quantities.shell import shell_word

ISO_BALL = {"type": "deep-groove-ball", "basis": "iso"}
OPTIONS = ["--type", "deep-groove-ball", "--basis", "iso"]
IN_NEWTONS = "6204,20,47,14,12800,6600,1300,670\n6205,25,52,15,14000,7850,1430,800\n"
THIN = "TS20,2.000,2.500,400,1010\nTS30,3.000,3.500,490,1170\nTS40,4.000,4.500,570,1290\n"


@pytest.fixture
def read(write):
    def read(text, name="list.csv", **options):
        return import_sheet(write(text, name), **(options or ISO_BALL))

    return read


def warnings(spec):
    return " ".join(spec.warnings)


def suggested(cli, write, *arguments):
    """The spec that the command at the end of a refusal gives."""
    refusal = cli("import", *arguments)
    assert refusal.status == 2
    return read_spec(write(cli(*shlex.split(refusal.err.splitlines()[-1])[1:]).out))


def test_a_greater_height_is_asked_about(cli, write, read):
    text = "code,d,D,T1,H,Ca [kN]\n29416,80,170,54,50,540\n29420,100,210,67,62,820\n"
    spec = suggested(cli, write, write(text, "a.csv"), "--type", "thrust-roller", "--basis", "iso")
    assert spec.bearings[0].width == Quantity(54, "mm")
    spec = read(text.replace("T1,H", "T,T1"), type="thrust-roller", basis="iso")
    assert spec.bearings[0].width == Quantity(54, "mm")


@pytest.mark.parametrize(
    ("head", "other"),
    [
        ("Part,Bore [in],Outside diameter [in],Dynamic [lbf],ISO radial [lbf]", "ISO radial [lbf]"),
        (
            "Part,Bore [in],Outside diameter [in],Dynamic [lbf],\n,,,Own radial,ISO radial",
            "ISO radial",
        ),
    ],
)
def test_a_second_rating_is_named(read, head, other):
    spec = read(f"{head}\n{THIN}")
    assert [bearing.rating.load.value for bearing in spec.bearings] == [400, 490, 570]
    assert f'--map "rating={other}"' in warnings(spec)
    spec = read(f"{head}\n{THIN}", map={"rating": other}, **ISO_BALL)
    assert (spec.bearings[0].rating.load, spec.warnings) == (Quantity(1010, "lbf"), ())


def test_thousands_marked_by_a_point_beside_a_decimal_point(cli, write):
    text = "No.;d;D;B;Cr [N];Mass [kg]\n6000;10;26;8;4.600;0.019\n6204;20;47;14;12.800;0.106\n"
    first = suggested(cli, write, write(text, "list.csv"), *OPTIONS).bearings[0]
    assert (first.rating.load, first.mass.value) == (Quantity(4600, "N"), 0.019)


def test_three_decimals_that_fit_the_sizes_are_decimals(read):
    spec = read("No.;d;D;B;Cr [kN];Mass [kg]\n6000;10;26;8;4.600;0.019\n")
    assert spec.bearings[0].rating.load == Quantity(4.6, "kN")


def test_a_bore_that_cannot_be_taken_from_above_is_named(read):
    spec = read("id,d,D,B,C [kN]\n6015,75,115,20,41.6\n6215,,130,25,68.9\n6416,,190,45,153\n")
    assert [bearing.bore and bearing.bore.value for bearing in spec.bearings] == [75, 75, None]
    assert "in row 4 the bore is empty, and no bore above agrees" in warnings(spec)


@pytest.mark.parametrize(
    "head",
    [
        "No.,d,D,B,Cr,C0r,Cr,C0r\n,mm,,,N,,kgf,",
        ",Sizes (mm),,,Load ratings,,,\n,,,,(N),,{kgf},\nNo.,d,D,B,Cr,C0r,Cr,C0r",
    ],
)
def test_a_unit_over_several_columns_holds_for_them_all(read, head):
    spec = read(f"{head}\n{IN_NEWTONS}")
    first = spec.bearings[0]
    values = [first.width, first.rating.load, first.static_rating]
    assert list(map(str, values)) == ["14 mm", "12800 N", "6600 N"]
    assert "no unit" not in warnings(spec)
    assert "may be one too" not in warnings(spec)


def test_a_unit_spans_only_the_columns_of_its_kind(read):
    text = "id,d,D,T,Cr,Weight\n,in,,,,\nA,1,2.5,0.75,40,1\n"
    first = read(text, type="tapered-roller", basis="iso", load_unit="kN").bearings[0]
    assert (str(first.width), str(first.rating.load), first.mass) == ("0.75 in", "40 kN", None)


def test_the_load_unit_comes_before_a_unit_over_another_column(read):
    spec = read("No.,d,D,Cr,C0r\n,mm,,kN,\n6204,20,47,12.8,6600\n", load_unit="N", **ISO_BALL)
    assert spec.bearings[0].static_rating == Quantity(6600, "N")


@pytest.mark.parametrize(
    ("unit", "loads", "static_unit", "newtons"),
    [
        ("N", ("13500,668", "14800,795"), "kgf", 668 * 9.80665),
        ("kN", ("13.5,6550", "14.8,7800"), "N", 6550),
    ],
)
def test_a_spanning_unit_must_fit_the_static_rating(read, unit, loads, static_unit, newtons):
    text = "No,d,D,B,Cr,C0r\n,mm,,,{},\n6204,20,47,14,{}\n6205,25,52,15,{}\n".format(unit, *loads)
    spec = read(text)
    assert spec.bearings[0].static_rating is None
    assert "C0r has no unit that is sure" in warnings(spec)
    spec = read(text, map={"static_rating": f"C0r:{static_unit}"}, **ISO_BALL)
    assert spec.bearings[0].static_rating.to("N") == pytest.approx(newtons)
    assert "C0r" not in warnings(spec)


def test_a_spanning_unit_must_fit_the_rating(read):
    text = "No,d,D,B,C0r,Cr\n,mm,,,N,\n6204,20,47,14,6550,{}\n"
    assert read(text.format(13500)).bearings[0].rating.load == Quantity(13500, "N")
    assert read(text.format(13.5)).bearings[0].rating.load == Quantity(13.5, "kN")
    with pytest.raises(InputError, match="no unit for Cr"):
        read(text.format(1377))


def test_a_spanning_unit_must_fit_the_sizes(read):
    with pytest.raises(InputError, match="B has no unit of its own, and does not fit"):
        read("No,d,D,B,Cr\n,mm,,,N\n6204,20,47,0.551,13500\n")


def test_a_rating_in_kgf_under_a_spanning_unit_is_no_fatigue_limit(read):
    spec = read("No,d,D,B,Cr,C0r,Pu\n,mm,,,N,,\n6206,30,62,16,20300,11200,2070\n")
    assert spec.bearings[0].fatigue_limit is None


@pytest.mark.parametrize(
    "head",
    ["id,d,D,B,Cr,C0r,Cr,C0r\n,mm,,,N,,kgf,", "id,d,D,B,Cr [N],C0r [N],Cr [kgf],C0r [kgf]\n"],
)
@pytest.mark.parametrize("size", [4, 400])
def test_a_row_in_which_twin_columns_disagree_is_named(read, head, size):
    rows = [f"A{number},25,52,15,14800,7800,1509,795" for number in range(size)]
    assert "disagree" not in warnings(read("\n".join([head, *rows])))
    rows[1] = rows[1].replace("14800", "18400")
    [warning] = [text for text in read("\n".join([head, *rows])).warnings if "disagree" in text]
    assert message_kind(warning) is MessageKind.DOUBT
    assert "in row 4 " in warning
    assert "18400 N is not 1509 kgf" in warning


def test_twin_columns_may_differ_by_their_rounding(read):
    spec = read("id,C [kN],C [kgf]\nA,0.3,34\nB,14.8,1509\nC,20.3,2070\n")
    assert "disagree" not in warnings(spec)


def test_records_beside_an_object_that_describes_them(read):
    items = {"6204": {"d_mm": 20, "C_kN": 12.8}, "6205": {"d_mm": 25, "C_kN": 14}}
    spec = read(json.dumps({"about": {"title": "list"}, "items": items}), "list.json")
    assert [(b.id, b.rating.load.value) for b in spec.bearings] == [("6204", 12.8), ("6205", 14)]
    assert "and not 'about'" in warnings(spec)


def test_plain_words_and_words_run_together(read):
    head = "Name,Inner diameter,Outer diameter,Thickness,CDynamic [kN],CStatic [kN]"
    first = read(f"{head}\n6204,20,47,14,12.8,6.6\n6205,25,52,15,14,7.85\n").bearings[0]
    assert (first.width.value, first.rating.load.value, first.static_rating.value) == (
        14,
        12.8,
        6.6,
    )


def test_a_fatigue_limit_of_zero_is_unknown_and_a_rating_of_zero_is_refused(read):
    text = "id;d;D;C [kN];C0 [kN];Cu [kN]\n619/8;8;19;2,2;0,9;0,0\n6000;10;26;4,6;2;0,1\n"
    spec = read(text)
    assert [b.fatigue_limit for b in spec.bearings] == [None, Quantity(0.1, "kN")]
    assert "in row 2 Cu [kN] is 0, and is taken as unknown" in warnings(spec)
    with pytest.raises(InputError, match=r"row 2: column C \[kN\]"):
        read(text.replace("2,2", "0"))


@pytest.mark.parametrize("header", ["Type", "Kind"])
def test_a_type_may_name_its_rows(read, header):
    rows = "3205,Double-row angular contact ball,21\nNN3010,Double-row cylindrical roller,53\n"
    spec = read(f"Name,{header},C [kN]\n{rows}NU205,cylindrical roller,28\n", basis="iso")
    assert [(bearing.type, bearing.rows) for bearing in spec.bearings] == [
        ("angular-contact-ball", 2),
        ("cylindrical-roller", 2),
        ("cylindrical-roller", 1),
    ]


def test_a_kind_that_names_no_type_is_kept_in_extra(read):
    spec = read(
        "Name,Kind,C [kN]\n4205,sealed,19\n", type="double row deep groove ball", basis="iso"
    )
    assert (spec.bearings[0].extra, spec.bearings[0].rows) == ({"Kind": "sealed"}, 2)


SOFT = """
id = "soft"
kind = "factor"
scales = "rating"
source = "a test"
[inputs]
h = {{ field = "extra.{}", unit = "{}", default = 60 }}
[result]
formula = "min(1, (h / 58)^3.6)"
"""


def softened_life(write, header, cell, name="hardness", unit="HRC"):
    path = write(f'Designation,C [kN],"{header}"\n6205,14.8,{cell}\n', "list.csv")
    rule = write(SOFT.format(name, unit), "soft.toml")
    report = life(import_sheet(path, **ISO_BALL), radial="1 kN", speed="1000 rpm", rules=[rule])
    is_named_as_unused = any(f"extra.{header}" in text for text in report.shortest.assumptions)
    assert name == "da" or not is_named_as_unused
    return report.shortest.l10_hours


@pytest.mark.parametrize(
    "column",
    [
        ("hardness [HRC]", 50),
        ("Hardness (HRC)", 50),
        ("hardness, HRC", 50),
        ("hardness_HRC", 50),
        ("hardness", "50 HRC"),
        ("depth [cm]", 5, "depth", "mm"),
        ("depth [cm]", "50 mm", "depth", "mm"),
        ("hardness [HRC]", 50, "hardness [HRC]", ""),
    ],
)
def test_an_extra_column_reaches_a_rule_in_the_rules_unit(write, column):
    hours = (14.8 * (50 / 58) ** 3.6) ** 3 * 1e6 / 60_000  # 10,880 h
    assert softened_life(write, *column) == pytest.approx(hours)


@pytest.mark.parametrize(
    ("header", "message"), [("hardness [HV]", "Vickers"), ("hardness [HB]", "is not known")]
)
def test_an_extra_column_in_an_unsuitable_unit_is_refused(write, header, message):
    with pytest.raises(InputError, match=message):
        softened_life(write, header, 500)


def test_an_extra_column_with_a_longer_name_is_another_field(write):
    assert softened_life(write, "da_min", 50, "da", "mm") == pytest.approx(14.8**3 * 1e6 / 60_000)


@pytest.mark.parametrize(
    "text",
    ["maker's $(echo x)", "`x`", "%PATH%", "a!b", 'a" & b', "a” ; b", "a\\", "a\\\\b", "a\nb"],
)
def test_text_that_a_shell_could_act_on_is_left_out(text):
    assert shell_word(text, "NAME") == "NAME"


@pytest.mark.parametrize("text", ["maker's ball", "a & b; c | (d)", "#3", "C:\\lists\\a.csv", "@a"])
def test_other_text_is_put_in_double_quotes(text):
    assert (shell_word(text, "NAME"), shlex.split(shell_word(text, "NAME"))) == (
        f'"{text}"',
        [text],
    )


def test_no_command_holds_a_cell_that_a_shell_could_act_on(cli, write):
    text = "id;Type;C [kN]\n6205;maker's $(echo x) ball;14,8\n6305;deep groove ball;23,4\n"
    error = cli("import", write(text, "list.csv"), "--basis", "iso").err
    assert "(add --map-type NAME=deep-groove-ball)" in error
    assert "bearingrate import" not in error


def test_a_suggestion_names_such_a_column_by_its_place_and_such_a_file_not_at_all(cli, write):
    text = "id,d [mm],D [mm],it's $load [kN]\n6205,25,52,14.8\n6305,25,62,23.4\n"
    assert '--map "rating=#4"' in cli("import", write(text, "list.csv"), *OPTIONS).err
    error = cli("import", write(text, "it's $x.csv")).err
    assert error.endswith("bearingrate import FILE --type deep-groove-ball\n")


def test_a_bearing_is_suggested_as_one_word(cli, write):
    path = write("id,C [kN]\nA; echo x,14\nB,20\n", "list.csv")
    assert '--bearing "A; echo x"' in cli("explain", "marks", path, *OPTIONS).err
