import contextlib
import io
import zipfile

import pytest
import xlsxwriter
import xlwt
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from bearingrate import Basis, InputError, Quantity, import_sheet, read_spec, write_spec
from bearingrate._files import text
from bearingrate._files.sheets import workbook
from bearingrate._report import destination as output

BALL = {"type": "deep-groove-ball", "basis": "iso"}
OPTIONS = ["--type", "deep-groove-ball", "--basis", "iso"]
HEAD = "Designation,d [mm],D [mm],B [mm],C [kN]\n"
BODY = "6205,25,52,15,14.8\n6305,25,62,17,1320\n"
CLEAN = HEAD + BODY
EXPECTED = [("6205", 25, 52, 15, 14.8), ("6305", 25, 62, 17, 1320)]
ROWS = [HEAD.strip().split(","), [6205, 25, 52, 15, 14.8], [6305, 25, 62, 17, 1320]]
reusing_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def values(spec):
    return [
        (
            b.id,
            *(round(q.to("mm"), 6) for q in (b.bore, b.outside_diameter, b.width)),
            round(b.rating.load.to("kN"), 6),
        )
        for b in spec.bearings
    ]


def xlsx(path, merges=(), **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for cells in merges:
                sheet.merge_range(cells, "")
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


FORMS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16-without-bom": CLEAN.encode("utf-16-le"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "german-thousands": CLEAN.replace(",", ";").replace(".", ",").replace("1320", "1.320"),
    "sep-line": "sep=;\n" + CLEAN.replace(",", ";"),
    "thousands": CLEAN.replace("1320", '"1,320"'),
    "spaced-thousands": CLEAN.replace("1320", "1 320"),
    "spaces": CLEAN.replace(",", ", "),
    "trailing-comma": CLEAN.replace("\n", ",\n"),
    "titles-and-gaps": f"Catalogue 2026\n\n{HEAD}\nLight series\n{BODY},,,,\n* sealed\n",
    "repeated-header": CLEAN.replace("6305", HEAD + "6305"),
    "markers": CLEAN.replace("6205", "* 6205").replace("6305", "▶6305"),
    "spacer-columns": CLEAN.replace(",", ",,"),
    "line-breaks": 'Designation,"d\n[mm]","D\n(mm)","B\nmm","Dynamic load\nrating C, KN"\n' + BODY,
    "snake-case": "ID,bore_mm,OUTSIDE_DIAMETER_MM,Width_mm,Dynamic_Load_C_kN\n" + BODY,
    "units-row": "Designation,d,D,B,C_r\n,mm,mm,[mm],kN\n" + BODY,
    "two-header-rows": "Designation,Sizes,,,Rating\n,d,D,B,C\n-,mm,mm,mm,kN\n" + BODY,
    "units-in-cells": "id,d,D,B,C\n6205,25 mm,5.2 cm,15mm,14800 N\n6305,25 mm,62 mm,17 mm,1320 kN",
    "grouped-bore": CLEAN.replace("6305,25", "6305,"),
    "bore-as-heading": HEAD + ",25,,,\n" + BODY.replace(",25,", ",,"),
    "b-and-B": "Designation,d,D,b,B,C kN\n6205,25,52,1,15,14.8\n6305,25,62,2,17,1320",
    "d-twice": HEAD.replace("d [mm]", "d [mm],d [in]") + BODY.replace(",25,", ",25,0.9843,"),
    "german": (
        "Kurzzeichen,Bohrung,Außendurchmesser,Breite,Dynamische Tragzahl (kN)\n" + BODY
    ).encode("cp1252"),
    "split-unit": CLEAN.replace("C [kN]", "Dynamic Load C K N"),
    "decomposed": "Designation,d,D,B,Динамическая грузоподъе\u0308мность (кН)\n" + BODY,
    "cyrillic": ('Обозначение,"d, мм","D, мм","В, мм","С, кН"\n' + BODY).encode("cp1251"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_sheet_however_it_is_saved(write, form):
    assert values(import_sheet(write(FORMS[form], "list.csv"), **BALL)) == EXPECTED


def test_xlsx_with_merged_cells_and_a_second_sheet(tmp_path):
    rows = [["Catalogue"], ["Designation", "d", "D", "B", "C"], ["", "mm", "", "", "kN"]]
    rows += [[6205, 25, 52, 15, 14.8], [6305, "", 62, 17, "1 320"]]
    path = xlsx(
        tmp_path / "a.xlsx", ["A1:E1", "A2:A3", "B3:D3", "B4:B5"], Notes=[["Read me"]], List=rows
    )
    spec = import_sheet(path, **BALL)
    assert (values(spec), spec.note) == (EXPECTED, "")


def test_a_workbook_of_several_tables_asks_which(tmp_path):
    path = xlsx(tmp_path / "a.xlsx", One=ROWS[:2], Two=ROWS)
    with pytest.raises(InputError, match="--sheet One or --sheet Two"):
        import_sheet(path, **BALL)
    assert values(import_sheet(path, sheet="two", **BALL)) == EXPECTED


def test_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("List")
    for number, row in enumerate(ROWS):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    book.save(tmp_path / "a.xls")
    assert values(import_sheet(tmp_path / "a.xls", **BALL)) == EXPECTED


def test_ods(tmp_path):
    def cell(value):
        shown = f"<text:p>{value}</text:p>"
        kind = 'string"' if isinstance(value, str) else f'float" office:value="{value}"'
        return f'<table:table-cell office:value-type="{kind}>{shown}</table:table-cell>'

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in ROWS)
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        package.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        package.writestr("content.xml", f'<table:table table:name="List">{rows}</table:table>')
    assert values(import_sheet(tmp_path / "a.ods", **BALL)) == EXPECTED


@pytest.mark.parametrize("rating", ["C_r", "Cl", "X:Cl"])
def test_in_a_tapered_table_c_is_the_cup_width(write, rating):
    path = write(f"Designation,d,D,T,B,C,{rating} [kN]\n30205,25,52,16.25,15,13,30.8", "a.csv")
    spec = import_sheet(path, type="tapered-roller", basis="iso")
    assert values(spec) == [("30205", 25, 52, 16.25, 30.8)]
    assert spec.bearings[0].extra == {"B": 15, "C": 13}


def test_a_tapered_table_with_c_alone_has_no_rating(write):
    path = write("Designation,Type,d,D,C\n30205,Kegelrollenlager,25,52,13", "a.csv")
    assert import_sheet(path, basis="iso").bearings[0].rating is None


def test_pu_is_a_fatigue_limit_only_if_it_can_be(write):
    head = "Designation,C [kN],Pu [kgf]\n"
    limit, again = (
        import_sheet(write(f"{head}6205,14.8,{pu}", "a.csv"), **BALL).bearings[0]
        for pu in (34, 1510)
    )
    assert limit.fatigue_limit == Quantity(34, "kgf")
    assert (again.fatigue_limit, again.extra) == (None, {"Pu [kgf]": 1510})


@pytest.mark.parametrize(
    ("content", "options", "mend"),
    [
        ("Designation,d,D,X:Cl\n6205,25,52,14800", OPTIONS, ["--load-unit", "N"]),
        (CLEAN, OPTIONS[:2], OPTIONS[2:]),
        (CLEAN, OPTIONS[2:], OPTIONS[:2]),
        (
            CLEAN.replace("Designation", "Item").replace("\n6", "\nX-R"),
            OPTIONS,
            ["--map", "id=Item"],
        ),
        ("Designation,d,D,Pu\n6205,25,52,1510", OPTIONS, ["--map", "rating=Pu:kgf"]),
        ("Designation,d,D,d,C kN\nA,25,52,31,14.8", OPTIONS, ["--map", "bore=#2"]),
        ("Designation,d,C lbf\nR8,0.5,1150", OPTIONS, ["--length-unit", "in"]),
        ('Designation,C kN\n22340,"1,320"', OPTIONS, ["--decimal", "point"]),
        ("Designation;C N\n6205;14.800", OPTIONS, ["--decimal", "comma"]),
        (CLEAN.replace("14.8", "high"), OPTIONS, ["--skip-invalid"]),
    ],
)
def test_what_is_not_said_is_asked_for_with_the_option_to_add(cli, write, content, options, mend):
    path = write(content, "a.csv")
    asked = cli("import", path, *options)
    assert (asked.status, asked.out) == (2, "")
    assert " ".join(mend) in asked.err.replace('"', "")
    assert cli("import", path, *options, *mend).status == 0


def test_missing_values_extras_and_the_report_of_the_mapping(cli, write):
    path = write("Designation,C0 [kN],C [kN],Mass [kg],Seal,Code\n6205,–,-,0.13,2RS,007", "a.csv")
    (bearing,) = import_sheet(path, **BALL).bearings
    assert (bearing.rating, bearing.static_rating) == (None, None)
    assert bearing.extra == {"Mass [kg]": 0.13, "Seal": "2RS", "Code": "007"}
    assert str(bearing.mass) == "0.13 kg"
    said = " ".join(cli("import", path, *OPTIONS).err.split())
    assert "Designation id 6205 its header Mass [kg] mass kg 0.13" in said
    assert "not found: d (bore), D (outside_diameter), B (width), C (rating) and C0" in said
    assert "kept in extra: Mass [kg], Seal, Code" in said


def test_a_c90_column_has_its_own_basis(write):
    path = write("Part number,C90 (N)\nLM67043,9460", "a.csv")
    assert import_sheet(path, type="tapered-roller").bearings[0].rating.basis == Basis.parse("c90")
    with pytest.raises(InputError, match="write --basis c90"):
        import_sheet(path, type="tapered-roller", basis="iso")


def test_bad_rows_are_listed_by_row_and_column(cli, write):
    bad = "6206,30,62,16,oops\n6205,25,52,15,14\n,1,2,3,4\n6207,72,35,17,25\n6208,40,80,18,29,1\n"
    path = write(CLEAN + bad, "a.csv")
    places = [
        "4: column C [kN]",
        "5: column Designation",
        "6: column Designation",
        "7: column D [mm]",
        "8: it has more",
    ]
    for extra, status in (([], 2), (["--skip-invalid"], 0)):
        run = cli("import", path, *OPTIONS, *extra)
        assert run.status == status
        assert [place for place in places if f"row {place}" not in run.err] == []
    assert run.out.count("[[bearing]]") == 2


def test_what_is_passed_over_or_filled_in_is_reported(cli, write):
    assert (
        "rows 1, 5 and 9" in cli("import", write(FORMS["titles-and-gaps"], "a.csv"), *OPTIONS).err
    )
    assert (
        "in row 3 the bore is empty"
        in cli("import", write(FORMS["grouped-bore"], "a.csv"), *OPTIONS).err
    )


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("Designation,d,D,C [N]\n6205,25,52,14.8", "far too low for the size: is it in kN"),
        ("Designation,d [mm],D [mm],C [kN]\n6205,0.984,2.047,14.8", "are the sizes in inches"),
    ],
)
def test_an_absurd_magnitude_is_warned_of(cli, write, content, warning):
    assert warning in cli("compare", write(content, "a.csv"), *OPTIONS).err


def test_every_command_that_takes_a_spec_takes_a_sheet(cli, write):
    path = write("Designation,Z,Dw [mm],Dpw [mm],C [N]\n6205,9,7.90,38.5,14000", "a.csv")
    assert "13,900" in cli("compare", path, *OPTIONS).out
    assert "13,900 N" in cli("explain", "iso281", path, *OPTIONS).out
    assert "iso281 1 unverified" in cli("methods", path, *OPTIONS).prose


SPEC = 'title = "Größe"\n[[bearing]]\nid = "A"\ntype = "deep-groove-ball"\n'
SPEC += 'bore = "7.94 mm"\nwidth = "9.578 in"\n'
SPEC += 'static_rating = "35000 lbf"\nrating = { load = "1.32 kN", basis = "iso" }\n'


@pytest.mark.parametrize(
    "content",
    [
        SPEC.encode("utf-8-sig"),
        SPEC.encode("utf-16"),
        SPEC.replace("\n", "\r\n").encode("cp1252"),
        SPEC.replace("bore", "Bore")
        .replace("bearing", "Bearing")
        .replace("deep-groove", "Deep Groove"),
        SPEC.replace("7.94", "7,94")
        .replace("1.32 kN", "1,320 KN")
        .replace("35000 lbf", "35,000 lbs"),
        SPEC.replace(" = ", "\u00a0= "),
    ],
    ids=["bom", "utf-16", "windows", "letter-case", "commas", "web-page"],
)
def test_a_spec_however_it_is_saved(write, content):
    assert read_spec(write(content)) == read_spec(write(SPEC))


def test_a_comma_that_nothing_settles_is_ambiguous(write):
    with pytest.raises(InputError, match="'1,320' is ambiguous"):
        read_spec(write(SPEC.replace("7.94", "8").replace("1.32", "1,320")))


def test_xlsx_output(cli, write, tmp_path):
    spec = cli("specs", "thesis-rollers").out.replace('"22340"', '"=1+1"')
    assert cli("compare", write(spec), "-m", "rollway", "-o", tmp_path / "out.xlsx").status == 0
    book = CalamineWorkbook.from_path(tmp_path / "out.xlsx")
    ratings = book.get_sheet_by_name("Ratings").to_python()
    assert ratings[1][0] == "=1+1"
    assert ratings[2] == ["RLS-26", 35000, pytest.approx(39587.74)]
    assert "exponent 10/3" in str(book.get_sheet_by_name("Assumptions").to_python())
    with zipfile.ZipFile(tmp_path / "out.xlsx") as package:
        assert b"<f>" not in package.read("xl/worksheets/sheet1.xml")
        assert b"General&quot; !&quot;" in package.read("xl/styles.xml")
    assert "--output" in cli("compare", "example", "--format", "xlsx").err


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def failing():
        yield "half"
        raise OSError("disk full")

    (tmp_path / "out").write_text("old")
    with pytest.raises(InputError, match="disk full"):
        text.write_atomically(tmp_path / "out", failing())
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "old")]


def test_import_does_not_write_over_its_sheet(cli, write):
    path = write(CLEAN, "a.csv")
    assert (cli("import", path, *OPTIONS, "-o", path).status, path.read_text()) == (2, CLEAN)


def test_the_limits_on_size(write, tmp_path, monkeypatch):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        book.add_worksheet().write("XFD1048576", 1)
    with pytest.raises(InputError, match="at most 1,000,000 rows"):
        import_sheet(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="at most 1,000,000 rows"):
        import_sheet(write("a\n" * 1_000_002, "a.csv"))
    for deep in ("a = " + "[" * 5000, "a." * 5000 + "a = 1", "a = " + "[" * 40 + "]" * 40):
        with pytest.raises(InputError, match="nest at most 30 deep"):
            read_spec(write(deep))
    monkeypatch.setattr(workbook, "MOST_UNPACKED", 1000)
    with pytest.raises(InputError, match="unpacks to over"):
        import_sheet(xlsx(tmp_path / "a.xlsx", List=ROWS))
    monkeypatch.setattr(text, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="a file has at most"):
        import_sheet(write(CLEAN, "a.csv"))


def test_a_long_table_is_summarised(cli, write):
    path = write("id,C [kN]\n" + "".join(f"B{n},10\n" for n in range(250)), "a.csv")
    assert "50 more rows; --output FILE writes them all" in cli("compare", path, *OPTIONS).out


def test_a_progress_bar_loses_no_item(monkeypatch):
    monkeypatch.setattr(output, "_PROGRESS_DELAY", -1)
    assert list(output.progress_bar(range(5), 5, "Reading")) == [0, 1, 2, 3, 4]


NAMES = st.text(st.characters(exclude_categories=["C", "Z"]), min_size=1, max_size=8)


@reusing_folder
@given(
    st.dictionaries(
        NAMES, st.tuples(st.floats(1, 99), st.floats(1, 1e4), NAMES), min_size=1, max_size=4
    )
)
def test_import_write_read_gives_equal_bearings(tmp_path, rows):
    cells = [
        [f"B{name}x", bore, 100, load, f"x{seal}"] for name, (bore, load, seal) in rows.items()
    ]
    path = xlsx(tmp_path / "a.xlsx", List=[["id", "d [in]", "D [in]", "C [kN]", "Seal"], *cells])
    spec = import_sheet(path, **BALL)
    write_spec(spec, tmp_path / "a.toml")
    assert read_spec(tmp_path / "a.toml") == spec
    assert [b.bore.value for b in spec.bearings] == pytest.approx([row[1] for row in cells])


PIECES = [
    "1",
    "0",
    "320",
    ",",
    ".",
    " ",
    "/",
    "-",
    "e",
    "^",
    "½",
    "⁻¹",
    "mm",
    "kN",
    "h",
    "rev",
    "L10",
    "@",
    "rpm",
]
typed = st.one_of(st.lists(st.sampled_from(PIECES), max_size=8).map("".join), st.text(max_size=10))


@settings(max_examples=500)
@given(typed)
def test_the_quantity_and_basis_readers_give_a_value_or_an_error(typed):
    for reader in (Quantity, Basis):
        with contextlib.suppress(InputError):
            found = reader.parse(typed)
            assert reader.parse(str(found)) == found


CELLS = [
    "id",
    "d",
    "D",
    "C kN",
    "Pu",
    "type",
    "Z",
    "mm",
    "",
    "-",
    "1",
    "2,5",
    "1 320",
    "x",
    '"',
    "\n",
    "\n",
]


@settings(reusing_folder, max_examples=300)
@given(
    st.one_of(
        st.lists(st.sampled_from(CELLS), max_size=25).map(lambda cells: ";".join(cells).encode()),
        st.binary(max_size=30),
        st.binary(max_size=30).map(lambda rest: b"PK\x03\x04" + rest),
        st.binary(max_size=30).map(lambda rest: b"\xd0\xcf\x11\xe0" + rest),
    )
)
def test_the_sheet_reader_gives_bearings_or_a_located_error(write, content):
    path = write(content, "a.csv")
    try:
        outcome = bool(import_sheet(path, **BALL).bearings)
    except InputError as error:
        outcome = all(fault.place[0] == str(path) for fault in error.faults)
    assert outcome


def test_a_damaged_workbook_is_refused(write):
    whole = xlsx(io.BytesIO(), List=ROWS).getvalue()
    for damaged in (whole[:900], whole[:300] + b"\0" * 2000 + whole[2300:]):
        with pytest.raises(InputError, match="save it again"):
            import_sheet(write(damaged, "a.xlsx"))
