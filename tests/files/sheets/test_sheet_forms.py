"""Sheets as people have them: other languages, code pages, JSON and tall headings."""

import json

import pytest

import bearingrate as br
from bearingrate._files.sheets import size_limits
from bearingrate._files.sheets.table import read_table, split_header
from bearingrate._files.sheets.vocabulary import meaning, roller_shape_named, type_named
from bearingrate._files.spec_file import spec_text
from bearingrate._kernel.model.bearing_types import BEARING_TYPES

FIELDS = ["id", "bore", "outside_diameter", "width", "rating", "static_rating", "mass"]
HEADERS = [
    (
        "cp1252",
        "Designación;Diámetro interior;Diametro exterior;Ancho;Dinámica;Estática;Peso",
    ),
    ("cp1252", "Désignation;Alésage;Diamètre extérieur;Largeur;Charge dynamique;Statique;Poids"),
    ("cp1252", "Cuscinetto;Foro;Diametro esterno;Larghezza;Carico dinamico;Carico statico;Massa"),
    ("cp1252", "Designação;Furo;Diâmetro externo;Largura;Carga dinâmica;Carga estática;Peso"),
    (
        "cp1250",
        "Oznaczenie;Średnica otworu;Średnica zewnętrzna;Szerokość;Cr;Statyczna;Waga",
    ),
    ("cp1251", "Обозначение;Внутренний диаметр;Наружный диаметр;Ширина;C;Статическая;Масса"),
    ("gbk", "型号;内径d;外径D;宽度;基本额定动载荷Cr;额定静载荷;重量"),
    ("big5", "型號;內徑;外徑;寬度;基本額定動負荷;基本額定靜負荷;重量"),
    ("shift_jis", "呼び番号;内径;外径;幅;基本動定格荷重;基本静定格荷重;質量"),
    ("euc_kr", "호칭 번호;내경;외경;폭;기본 동정격 하중;기본 정정격 하중;질량"),
]


def table_of(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return read_table(path, lambda header: bool(meaning(split_header(header)[0])))


@pytest.mark.parametrize(("encoding", "headers"), HEADERS)
def test_a_language_in_its_code_page(tmp_path, encoding, headers):
    table = table_of(tmp_path / "a.csv", f"{headers}\n6205;25;52;15;14.8;7.8;0.13\n", encoding)
    assert [column.header for column in table.columns] == headers.split(";")
    assert [meaning(column.name).field for column in table.columns] == FIELDS


def test_initials_and_stems():
    assert (meaning("I.D.").field, meaning("ID").field) == ("bore", "id")
    assert meaning("Code").penalty > meaning("Designation").penalty
    assert meaning("E") is None


@pytest.mark.parametrize(
    ("text", "name"),
    [
        *((name, name) for name in BEARING_TYPES),
        ("deepBall", "deep-groove-ball"),
        ("BALL BEARINGS, DEEP GROOVE", "deep-groove-ball"),
        ("TRB", "tapered-roller"),
        ("Roulement à rotule sur rouleaux", "spherical-roller"),
        ("Rodamientos de bolas a rotula", "self-aligning-ball"),
        ("Axial-Nadellager", "thrust-roller"),
        ("радиально-упорный шариковый", "angular-contact-ball"),
        ("圆锥滚子轴承", "tapered-roller"),
        ("ball", None),
        ("spherical plain", None),
        ("double row deep groove ball", "deep-groove-ball"),
    ],
)
def test_type_names(text, name):
    assert type_named(text) == name


def test_a_thrust_type_names_its_rollers():
    assert roller_shape_named("spherical roller thrust") == "spherical"
    assert roller_shape_named("spherical roller") is None


@pytest.mark.parametrize(("mass", "grams"), [("0.13 kg", 130), ("130 g", 130), ("2 lb", 907.18474)])
def test_a_mass_is_written_as_it_was_given(tmp_path, mass, grams):
    bearing = br.Bearing(id="A", type="thrust-ball", mass=mass, limiting_speed="9000 1/min")
    assert bearing.mass.to("g") == pytest.approx(grams)
    assert bearing.mass.to("kg") == pytest.approx(grams / 1000)
    text = spec_text(br.Spec([bearing]))
    assert f'mass = "{mass}"' in text
    assert 'limiting_speed = "9000 rpm"' in text
    (tmp_path / "a.toml").write_text(text)
    assert br.read_spec(tmp_path / "a.toml").bearings[0] == bearing


@pytest.mark.parametrize(
    "given", [{"mass": 0.13}, {"mass": "1 N"}, {"mass": "1,320 kg"}, {"static_rating": "5 g"}]
)
def test_a_doubtful_mass_is_refused(given):
    with pytest.raises(br.InputError, match=next(iter(given))):
        br.Bearing(id="A", type="thrust-ball", **given)


def test_the_comma_in_a_mass_follows_the_file(tmp_path):
    path = tmp_path / "a.toml"
    path.write_text('[[bearing]]\nid="A"\ntype="thrust-ball"\nwidth="7,5 mm"\nmass="1,320 kg"')
    assert str(br.read_spec(path).bearings[0].mass) == "1.32 kg"


def test_g_is_a_unit_only_after_a_mass():
    assert split_header("Gewicht_g") == ("Gewicht", "g")
    assert split_header("n_G") == ("n_G", None)


SIZES = {"size": {"d": {"mm": 25}}, "C": {"value": 14.8, "unit": "kN"}, "D_mm": None}


@pytest.mark.parametrize("wrapped", [False, True])
@pytest.mark.parametrize("records", [[{"designation": 6205, **SIZES}], {"6205": SIZES}])
@pytest.mark.parametrize("name", ["a.json", "a.txt"])
def test_json_records(tmp_path, name, records, wrapped):
    (tmp_path / name).write_text(json.dumps({"bearings": records} if wrapped else records))
    [bearing] = br.import_sheet(tmp_path / name, type="deep-groove-ball", basis="iso").bearings
    assert (bearing.id, str(bearing.bore), bearing.outside_diameter) == ("6205", "25 mm", None)
    assert str(bearing.rating.load) == "14.8 kN"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('[{"d": 1},\n{"d" 2}]', "line 2, column 6: this is not valid JSON"),
        ('[{"d": 1}, 5]', "record 2: this is not an object"),
        ('{"6205": {"d": 1}, "6205": {"d": 2}}', "'6205' twice"),
        ("[]", "no records"),
        ("[" + '{"a":' * 40 + "1" + "}" * 40 + "]", "nest at most"),
        (
            json.dumps([{f"k{n}": 1} for n in range(size_limits.MOST_COLUMNS + 1)]),
            "a sheet has at most",
        ),
    ],
    ids=range(6),
)
def test_bad_json_names_its_place(tmp_path, text, said):
    with pytest.raises(br.InputError, match=said):
        table_of(tmp_path / "a.json", text)


@pytest.mark.parametrize(
    "heading",
    [
        "Designation,Sizes,,Ratings,\n,,,dynamic,static\n,d[mm],D[mm],C[kN],C0[kN]",
        "Designation,d,D,C,C0\n,min,,,\n,mm,mm,kN,kN",
        "Designation,d,D,C,C0\n,mm,mm,kN,kN\n,min,max,,",
        "Designation,d,D,Ratings,\n,,,C,C0\n,mm,mm,kN,kN",
        ",mm,mm,kN,kN\nDesignation,d,D,C,C0",
        "Designation,,,,\n,d[mm],D[mm],C[kN],C0[kN]",
        "A list\n,Bore [mm],Outside [mm],Dynamic [kN],\nDesignation,d,D,C,C0 [kN]",
    ],
)
def test_a_heading_of_several_rows(tmp_path, heading):
    table = table_of(tmp_path / "a.csv", f"{heading}\n6205,25,52,14.8,7.8\n")
    assert [(column.name, column.unit, *column.cells) for column in table.columns] == [
        ("Designation", None, "6205"),
        ("d", "mm", "25"),
        ("D", "mm", "52"),
        ("C", "kN", "14.8"),
        ("C0", "kN", "7.8"),
    ]
