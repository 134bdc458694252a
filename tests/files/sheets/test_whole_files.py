"""A file is read whole or refused: stray quotes, ditto marks, hidden worksheets, far-off cells."""

import zipfile

import pytest
import xlsxwriter
import xlwt

from bearingrate import InputError, import_sheet, life, validate, weibull
from bearingrate._sizing.readers.duty_file import read_duty_sheet

from support.workbooks import WORKBOOKS, WRITERS

ISO_BALL = {"type": "deep-groove-ball", "basis": "iso"}
DUTY = "time [h],speed [rpm],radial [kN],note\n70,1500,2,{}\n25,900,4,{}\n5,300,12,{}\n"
# Miner's rule with C = 29.1 kN: 8,430 h.
HOURS = 29.1**3 * 1e6 / 60 / (0.7 * 1500 * 2**3 + 0.25 * 900 * 4**3 + 0.05 * 300 * 12**3)
HEAD = ["Designation", "d [mm]", "D [mm]", "C [kN]"]
NEW, OLD = [HEAD, ["6205", 25, 52, 14.8]], [HEAD, ["6205", 25, 52, 10.8]]


def rating(path, **options):
    return import_sheet(path, **ISO_BALL, **options).bearings[0].rating.load.to("kN")


@pytest.mark.parametrize(
    ("notes", "message"),
    [
        (('"normal', "heavy", "stall"), "row 2: a quote opens here and is never closed"),
        (("normal", '"', "stall"), "row 3: a quote opens here and is never closed"),
        (("normal", '"', '"'), "row 3: a quote opens here and joins 2 lines"),
        (('"normal', 'shaft 2"', "stall"), "row 2: a quote opens here and joins 2 lines"),
        (('"normal', "heavy", '"stall"'), "row 2: a quote opens here and joins 3 lines"),
    ],
)
def test_a_quote_that_takes_in_rows_is_refused_by_its_row(write, notes, message):
    with pytest.raises(InputError, match=message):
        read_duty_sheet(write(DUTY.format(*notes), "duty.csv"))


@pytest.mark.parametrize(
    "notes",
    [
        ('"normal,\nwarm"', '"heavy" load', 'shaft 2"'),
        ('"Seals:\nZ, ZZ, RS, 2RS, N, NR"', "heavy", "stall"),
        ('"normal" ', '""""', '"stall'),
        ('"steps:\n1. start\n2. run"', "heavy", '"'),
    ],
)
def test_quotes_that_lose_nothing_are_read(write, notes):
    duty = write(DUTY.format(*notes), "duty.csv")
    report = life(type="deep-groove-ball", rating="29.1 kN", duty=duty)
    assert report.shortest.l10_hours == pytest.approx(HOURS)
    assert not any("quotes join" in warning for warning in report.warnings)


def test_a_quote_that_takes_in_a_row_with_units_is_refused(write):
    with pytest.raises(InputError, match="row 2: a quote opens here and joins 2 lines"):
        read_duty_sheet(write('time,Fr,note\n5h,8kN,"a\n3h,4kN,b"\n2h,1kN,c\n', "duty.csv"))


def test_lines_that_may_be_rows_are_named(write):
    path = write(DUTY.format('"normal\n1,2"', "heavy", "stall"), "duty.csv")
    warnings = life(type="deep-groove-ball", rating="29.1 kN", duty=path).warnings
    assert "in row 2 quotes join 2 lines" in warnings[0]


@pytest.mark.parametrize("quoted", [(10,), (10, 20), (490, 510), (600,), (600, 650)])
def test_a_long_duty_loses_no_rows_to_a_quote(write, quoted):
    rows = ['1,900,"2' if number in quoted else "1,900,2" for number in range(2, 700)]
    path = write("\n".join(["time [s],speed [rpm],radial [kN]", *rows]), "duty.csv")
    with pytest.raises(InputError, match=f"row {quoted[0]}: a quote opens"):
        read_duty_sheet(path)


def test_a_quote_in_a_very_long_file_is_refused_by_its_row(write):
    path = write('time,radial [kN]\n1,2\n1,"2\n' + "1,2\n" * 50_000, "duty.csv")
    with pytest.raises(InputError, match=r"row 3: .*check its quotes"):
        read_duty_sheet(path)


def test_ditto_marks_side_by_side_do_not_shift_a_row(write):
    text = 'id,seal,cage,C [kN],C0 [kN]\nA,open,steel,14,8\nB,",",20,11\nC,open,brass,27,15\n'
    with pytest.raises(InputError, match="row 3: two quotes join several cells"):
        rating(write(text, "list.csv"))


def test_ditto_marks_in_one_column_of_lives(write):
    with pytest.raises(InputError, match="row 3: a quote opens"):
        weibull(write('life [h]\n41\n"\n77\n"\n90\n', "lives.csv"))


def test_a_ditto_mark_needs_a_value_above_it(write):
    with pytest.raises(InputError, match="row 2: column maker: it is a ditto mark"):
        rating(write("id,maker,C [kN]\nA,〃,14\nB,Acme,20\n", "list.csv"))


@pytest.mark.parametrize("form", WORKBOOKS)
def test_a_hidden_worksheet_is_read_only_if_it_is_named(tmp_path, form):
    path = tmp_path / f"list.{form}"
    WRITERS[form](path, NEW, old=OLD)
    assert (rating(path), rating(path, sheet="Old")) == (14.8, 10.8)
    WRITERS[form](path, [["Nr", "inner", "load"], ["6205", 25, 14.8]], old=OLD)
    with pytest.raises(InputError):
        rating(path)


def test_the_only_worksheet_is_named_too(cli, tmp_path):
    WRITERS["xlsb"](tmp_path / "lives.xlsb", [["life [h]"], [41], [77], [160]])
    assert "the worksheet 'Data' is read" in cli("weibull", tmp_path / "lives.xlsb").err


def with_far_cell(path, cell, value, on_another_worksheet=False):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("List")
        for number, row in enumerate(NEW):
            sheet.write_row(number, 0, row)
        sheet = book.add_worksheet("Other") if on_another_worksheet else sheet
        sheet.write(cell, value, book.add_format({"bold": True}))
    return path


@pytest.mark.parametrize("cell", ["XFD1", "A1048576"])
def test_a_far_off_cell_with_only_a_format_is_no_cell(tmp_path, cell):
    assert rating(with_far_cell(tmp_path / "list.xlsx", cell, None)) == 14.8


def test_far_off_empty_cells_in_a_text_file(write):
    text = "id,C [kN]" + "," * 16_000 + "\n6205,14.8\n" + ",\n" * 1_048_000
    assert rating(write(text, "list.csv")) == 14.8


def test_a_far_off_cell_is_named(tmp_path):
    with pytest.raises(InputError, match="sheet 'List': it reaches AX900000, but only 9 of"):
        rating(with_far_cell(tmp_path / "list.xlsx", "AX900000", 1))
    assert rating(with_far_cell(tmp_path / "two.xlsx", "AX900000", 1, True), sheet="List") == 14.8


def test_a_far_off_cell_is_named_in_the_other_formats(tmp_path):
    book = xlwt.Workbook()
    book.add_sheet("List").write(59_999, 199, 1)
    book.save(tmp_path / "list.xls")
    WRITERS["xlsb"](tmp_path / "list.xlsb", [["id"], *[[]] * 59_998, [*[""] * 199, 1]])
    with zipfile.ZipFile(tmp_path / "list.ods", "w") as package:
        package.writestr(
            "content.xml",
            '<table:table table:name="List"><table:table-row table:number-rows-repeated="59999"/>'
            '<table:table-row><table:table-cell table:number-columns-repeated="199"/>'
            '<table:table-cell office:value-type="float" office:value="1"/>'
            "</table:table-row></table:table>",
        )
    for form in ("xls", "xlsb", "ods"):
        with pytest.raises(InputError, match="it reaches GR60000"):
            rating(tmp_path / f"list.{form}")


def lives_with(write, header, cells, has_status=True):
    rows = zip((41, 77, 118, 200), ("failed", "failed", "failed", "suspended"), cells, strict=True)
    lines = [f"life [h],status,{header}", *(",".join(map(str, row)) for row in rows)]
    if not has_status:
        lines = [",".join(line.split(",")[::2]) for line in lines]
    return write("\n".join(lines), "lives.csv")


@pytest.mark.parametrize(
    ("header", "cells", "has_status"),
    [
        ("operator", "abcd", True),
        ("operator", "abab", True),
        ("operator", "abcd", False),
        ("oil [degC]", (70, 71, 70, 69), False),
    ],
)
def test_a_column_that_cannot_change_a_fit_is_named(cli, write, header, cells, has_status):
    run = cli("weibull", lives_with(write, header, cells, has_status), "-f", "csv")
    assert (run.status, f"{header} is not read" in run.err) == (0, True)
    assert run.out == cli("weibull", lives_with(write, "note", cells, has_status), "-f", "csv").out


@pytest.mark.parametrize(
    ("header", "cells", "has_status"),
    [
        ("result", ("bad", "bad", "bad", "good"), False),
        ("mode", ("inner", "outer", "ball", "none"), False),
        ("mode", ("inner", "outer", "ball", "survived"), False),
        ("qty", (1, 1, 1, 16), True),
        ("Fr [kN]", (5, 5, 4, 4), True),
    ],
)
def test_a_column_that_may_change_a_fit_is_refused(write, header, cells, has_status):
    with pytest.raises(InputError, match=r"is not read|did not fail"):
        weibull(lives_with(write, header, cells, has_status))


def test_a_maker_is_one_whatever_its_case_accents_or_final_period(write):
    makers = ["ACME Inc.", "Acme inc", "Acmé Inc", "Bolt", "Bolt"]
    tests = ["20,4.5,8,8,41.5", "25,6,9,10.5,37", "18,12,8,14,29", "20,5,10,8,22", "24,16,9,17,38"]
    lines = ["maker,count,load [kN],Z,Dw [mm],L10 [Mrev]", *map("{},{}".format, makers, tests)]
    path = write("\n".join(lines), "tests.csv")
    result = validate(path, type="deep-groove-ball", methods="iso281", estimate_geometry=True)
    counts = {maker: score.tests for maker, score in result.methods[0].makers.items()}
    assert counts == {"ACME Inc.": 3, "Bolt": 2}
    assert "are taken as one maker" in result.warnings[0]
