"""A header proposes a field, and the numbers decide. Sizes and ratings are SKF's and NSK's."""

import shlex
import tomllib

import pytest

import bearingrate
from bearingrate import InputError, Quantity, import_sheet

BALLS = "6204,20,47,14,13.5,6.55\n6205,25,52,15,14.8,7.8\n6306,30,72,19,29.6,16\n"
IN_NEWTONS = "6204,20,47,14,13500,6550\n6205,25,52,15,14800,7800\n6306,30,72,19,29600,16000\n"
HEAD = "Designation,d,D,B,C,C0\n"
OPTIONS = ["--type", "deep-groove-ball", "--basis", "iso"]


@pytest.fixture
def read(write):
    def reader(text, type="deep-groove-ball", **options):
        return import_sheet(write(text, "list.csv"), type=type, basis="iso", **options)

    return reader


def fields(bearing, *names):
    values = (
        bearing.rating and bearing.rating.load if n == "C" else getattr(bearing, n) for n in names
    )
    return [None if value is None else str(value) for value in values]


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        (
            "needle-roller",
            "Name,Fw,D,C,C_dyn,C0\nNK 16/16,16,24,16,11.7,15.3\nNK 22/20,22,30,20,17.9,29\n",
            {"width": "16 mm", "C": "11.7 kN", "bore": None, "inner_race_diameter": "16 mm"},
        ),
        (
            "needle-roller",
            "Name,Fw,D,C\nNK 16/16,16,24,16\nNK 22/20,22,30,20\nNK 28/20,28,37,20\n",
            {"width": "16 mm", "C": None},
        ),
        (
            "cylindrical-roller",
            "Name,d,D,B,C1,C\nNNF 5007,35,62,36,30.2,70.4\nNNF 5008,40,68,38,32.2,85.8\n",
            {"C": "70.4 kN"},
        ),
        (
            "tapered-roller",
            "Name,d,D,T,B,C,C,Pu\n30207,35,72,18.25,17,15,63.2,6.1\n30208,40,80,19.75,18,16,75.8,7.65\n",
            {"width": "18.25 mm", "C": "63.2 kN", "fatigue_limit": "6.1 kN"},
        ),
        (
            "tapered-roller",
            "Name,d,D,Cr [N],Pu,e,Y1\n30211,55,100,94500,9650,0.41,1.5\n",
            {"fatigue_limit": None, "y_factor": "1.5", "y1_factor": None},
        ),
        (
            "spherical-roller",
            "Name,d,D,e,Y1,Y2\n22208,40,80,0.28,2.4,3.6\n",
            {"y_factor": "3.6", "y1_factor": "2.4"},
        ),
        ("thrust-roller", "Name,d,D,B,H,C\n81206,30,52,4.25,16,50\n", {"width": "16 mm"}),
        ("cylindrical-roller", 'Name,d,D,"F, E"\nNU 207,35,72,44\n', {"outer_groove_ratio": None}),
        ("deep-groove-ball", "ID,d,D,Item\n1,20,47,6204\n2,25,52,6205\n", {"id": "6204"}),
        ("deep-groove-ball", "NAME,D,D,B\n6204,47,20,14\n", {"bore": "20 mm"}),
        ("deep-groove-ball", "Name,d,d,B\n6204,20,47,14\n", {"outside_diameter": "47 mm"}),
        ("deep-groove-ball", "Name,d,d,D\n6204,28.8,20,47\n", {"bore": "20 mm"}),
        ("deep-groove-ball", "Name,d,D,C lbf\nR8,0.5,1.125,1150\n", {"bore": "0.5 in"}),
        (
            "angular-contact-ball",
            "Name,d,D,Balls No. x Dia. [mm]\nA207,35,72,13 x 11.11\n",
            {"elements_per_row": "13", "element_diameter": "11.11 mm"},
        ),
        ("spherical roller thrust", "Name,d,D\n29412,60,130\n", {"roller_shape": "spherical"}),
        (
            "deep-groove-ball",
            "Name,Limiting speed,Gewicht_g\n6204,20000,110\n6205,see note,130\n",
            {"limiting_speed": "20000 rpm", "mass": "110 g"},
        ),
    ],
)
def test_the_numbers_decide(read, kind, text, expected):
    assert fields(read(text, kind).bearings[0], *expected) == list(expected.values())


def test_the_one_unit_that_fits_is_taken_and_said(read):
    spec = read(HEAD + BALLS)
    assert fields(spec.bearings[0], "C", "static_rating") == ["13.5 kN", "6.55 kN"]
    assert "no unit for C and C0, and only kN fits the sizes" in spec.note
    assert "only kN fits" in str(bearingrate.compare(spec).warnings)


def test_one_message_ends_in_a_command_that_reads_the_sheet(cli, write):
    asked = cli("import", write(HEAD + IN_NEWTONS + "6207,35,72,17,oops,15300\n", "my list.csv"))
    needed = ["no bearing type", "what life", "no unit for C and C0", "row 5: column C"]
    assert (asked.status, [part for part in needed if part not in asked.err]) == (2, [])
    run = cli(*shlex.split(asked.err.splitlines()[-1])[1:])
    first = tomllib.loads(run.out)["bearing"][0]
    assert [first["type"], first["static_rating"]] == ["deep-groove-ball", "6550 N"]


def test_kgf_and_dan_are_not_guessed_between(read):
    with pytest.raises(InputError, match="--load-unit UNIT") as asked:
        read(HEAD + "6204,20,47,14,1380,670\n")
    assert "bearingrate import" not in str(asked.value)


def test_the_ratings_unit_serves_the_other_loads(read):
    first = read(HEAD + IN_NEWTONS, map={"rating": "C:N"}).bearings[0]
    assert first.static_rating == Quantity(6550, "N")


def test_a_map_that_the_numbers_contradict_names_the_better_column(read):
    text = (
        "Name,Fw,D,C,C_dyn\nNK 16/16,16,24,16,11.7\nNK 22/20,22,30,20,17.9\nNK 28/20,28,37,20,22\n"
    )
    spec = read(text, "needle-roller", map={"rating": "C:kN"})
    assert "C_dyn fits: --map rating=C_dyn" in str(spec.warnings)
    assert "does not fit" not in str(read(text, "needle-roller", map={"rating": "C_dyn"}).warnings)
    assert "d fits: --map bore=d" in str(read(HEAD + BALLS, map={"bore": "B"}).warnings)


def test_a_rating_with_no_known_header_is_named_and_not_taken(read):
    spec = read(HEAD.replace(",C,", ",K,") + BALLS)
    assert spec.bearings[0].rating is None
    assert "add --map rating=K:kN" in str(spec.warnings)


def test_a_column_can_be_unmapped_and_a_type_name_mapped(read):
    text = "Name,type,d,D,B\n6204,s_row,20,47,14\nNU 204,CRB,20,47,14\n"
    with pytest.raises(InputError, match="--map-type s_row=deep-groove-ball"):
        read(text, None)
    ball, roller = read(text, None, map_type={"s_row": "DGBB"}, map={"width": "none"}).bearings
    assert (ball.type, roller.type) == ("deep-groove-ball", "cylindrical-roller")
    assert (ball.width, ball.extra) == (None, {"B": 14})


def test_a_field_is_given_for_all_rows(cli, write):
    path = write("Name,d,D,Cr [kN]\n7208B,40,80,36.4\n", "a.csv")
    duty = [
        "--type",
        "angular-contact-ball",
        "--basis",
        "iso",
        "--radial",
        "2kN",
        "--axial",
        "1kN",
        "--life",
        "9Mrev",
    ]
    lacking = cli("select", path, *duty).prose
    assert "No bearing can be judged" in lacking
    assert "--fill contact_angle=VALUE" in lacking
    assert (
        "7208B is the smallest" in cli("select", path, *duty, "--fill", "contact_angle=40deg").prose
    )


def test_a_bearing_with_no_inner_ring_takes_no_bore_from_above(read):
    text = "Name,d,D\nNU 206,30,62\nRNU 206,,62\nNU 306,,72\nNU 307,,80\n"
    bores = [fields(each, "bore")[0] for each in read(text, "cylindrical-roller").bearings]
    assert bores == ["30 mm", None, "30 mm", None]


def test_ids_from_makers_and_from_a_second_column(read):
    by_maker = read("Maker,Name,d\nA,6204,20\nB,6204,20\nB,6204,20\n")
    assert [each.id for each in by_maker.bearings] == ["A 6204", "B 6204"]
    two = read("Designation,Designation sealed,d\n6204,6204-2Z,20\n6205,-,25\n-,6206-2Z,30\n")
    assert [each.id for each in two.bearings] == ["6204", "6205", "6206-2Z"]


def test_one_cause_is_said_once(read):
    rows = "".join(f"B{n},{20 + n},{60 + n},{'?' if n % 2 else 10}\n" for n in range(40))
    with pytest.raises(InputError) as refused:
        read("Name,d,D,Cr [kN]\n" + rows)
    assert str(refused.value).count("column Cr") == 1
    assert "the same in 19 more rows" in str(refused.value)


def test_a_record_replays_the_new_options(cli, write, tmp_path):
    path, record = write(HEAD + IN_NEWTONS, "a.csv"), tmp_path / "record.toml"
    cli("audit", path, *OPTIONS, "--load-unit", "N", "--fill", "maker=A", "--record", record)
    assert "nothing has moved" in cli("audit", "--replay", record).prose


def test_the_life_basis_chooses_between_timkens_ratings(write):
    path = write(
        "Part,d [mm],D [mm],T [mm],C1 [N],C90 [N]\nLM11949,19.05,45.237,15.494,39100,10100\n",
        "a.csv",
    )
    for basis, load in (("c90", "10100 N"), ("iso", "39100 N")):
        (bearing,) = import_sheet(path, type="tapered-roller", basis=basis).bearings
        assert fields(bearing, "C") == [load]


def test_pounds_as_an_option_put_millimetres_in_doubt(read):
    with pytest.raises(InputError, match="--length-unit in or"):
        read("Name,d,D,B,Cr\nKA020CP0,2,2.5,0.25,39\nKA025CP0,2.5,3,0.25,44\n", load_unit="lbf")


def test_a_ring_width_headed_c_is_no_rating(read):
    spec = read("Name,d,D,B,C\nUC205,25,52,34.1,17\nUC206,30,62,38.1,19\n")
    assert spec.bearings[0].rating is None
    assert "C looks like a size" in str(spec.warnings)


def test_a_static_rating_in_newtons_does_not_inherit_pounds(read):
    (bearing,) = read("Name,d [mm],D [mm],C [lbf],C0\n6205,25,52,3150,7850\n").bearings
    assert bearing.static_rating is None


def test_each_type_may_have_its_own_symbols(read):
    text = "Name,type,d,D,B,T,H,Cr [kN],Ca [kN]\n6205,DGBB,25,52,15,,,14.8,\n"
    text += "30205,TRB,25,52,15,16.25,,38.1,\n51205,thrust ball,25,47,,,15,,26.5\n"
    found = [fields(each, "width", "C") for each in read(text, None).bearings]
    assert found == [["15 mm", "14.8 kN"], ["16.25 mm", "38.1 kN"], ["15 mm", "26.5 kN"]]


def test_a_bore_that_is_given_goes_before_the_one_above(read):
    _, second = read("Name,d,D\nA,20,47\nB,,52\n", fill={"bore": "25 mm"}).bearings
    assert str(second.bore) == "25 mm"


def test_swapped_diameters_are_one_question(read):
    with pytest.raises(InputError, match=r"import .* --map bore=D --map outside_diameter=d"):
        read(HEAD.replace("d,D", "D,d") + BALLS)
