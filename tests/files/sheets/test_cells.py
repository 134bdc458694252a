"""Cells that a reader could take for something else: errors, formats, times, totals and merges."""

import datetime
import random
import zipfile

import attrs
import numpy as np
import pytest

from bearingrate import BALL, ROLLER, InputError, import_sheet, life, weibull
from bearingrate._endurance.readers.lives import read_lives
from bearingrate._kernel.quantities import notices
from bearingrate._kernel.quantities.messages import MessageKind
from bearingrate._sizing.readers.application_file import read_application
from bearingrate._sizing.readers.duty_file import read_duty_sheet

from support.workbooks import DIV0, UNCALCULATED, WORKBOOKS, WRITERS, Formula, Shown

DG = {"type": "deep-groove-ball", "rating": "30 kN", "speed": "1000 rpm"}
ISO_BALL = {"type": "deep-groove-ball", "basis": "iso"}
HEAD = ["time", "radial [kN]", "factor", "speed [rpm]"]
# Half the time at 2 kN and 1,000 rpm, and half at 5 kN and 3,000 rpm: 2,350 h.
HOURS = 1e6 / 60 / (0.5 * 1000 * (2 / 30) ** 3 + 0.5 * 3000 * (5 / 30) ** 3)


every_form = pytest.mark.parametrize("form", WRITERS)


@pytest.fixture
def sheet(tmp_path):
    def sheet(rows, form="csv", merges=(), hidden=()):
        path = tmp_path / f"sheet.{form}"
        WRITERS[form](path, rows, merges, hidden)
        return path

    return sheet


def cycle(first=50, second=50, header="time", factor=2.5):
    return [[header, *HEAD[1:]], [first, 2, 1, 1000], [second, 2, factor, 3000]]


def hours(path):
    return life(duty=path, **DG).shortest.l10_hours


def said(result):
    return " ".join(result.warnings)


def doubts(function, *arguments, **options):
    with notices.collecting_warnings() as warnings:
        function(*arguments, **options)
    return "\n".join(text for text in warnings if text.kind is MessageKind.DOUBT)


def rewrite(path, part, old, new):
    with zipfile.ZipFile(path) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    assert old in parts[part]
    parts[part] = parts[part].replace(old, new)
    with zipfile.ZipFile(path, "w") as package:
        for name, content in parts.items():
            package.writestr(name, content)
    return path


@every_form
def test_a_sound_cycle_is_read_whatever_its_notes_and_other_sheets_hold(sheet, form):
    rows = [[*row, note] for row, note in zip(cycle(), ["note", DIV0, "fast"], strict=True)]
    assert hours(sheet(rows, form)) == pytest.approx(HOURS) == pytest.approx(2350, abs=0.5)
    assert doubts(read_duty_sheet, sheet(rows, form)) == ""


@every_form
def test_an_error_is_refused_by_its_place(sheet, form):
    with pytest.raises(InputError, match="row 3: column factor: it holds the error #DIV/0!"):
        hours(sheet(cycle(factor=DIV0), form))
    with pytest.raises(InputError, match="row 3: column time: it holds the error"):
        hours(sheet([*cycle()[:2], [DIV0] * 4], form))
    with pytest.raises(InputError, match=r"row 2: column life \[h\]: it holds the error"):
        weibull(sheet([["life [h]"], [DIV0], [250], [310]], form))
    with pytest.raises(InputError, match="row 1: column #3: it holds the error"):
        import_sheet(sheet([["id", "C [kN]", DIV0], ["A", 14, 7]], form), **ISO_BALL)


@pytest.mark.parametrize("text", ["#N/A", "#NV", "#WERT!", "#ЗНАЧ!", "#Н/Д", "Err:502", "#####"])
def test_an_error_in_any_language_is_no_designation(sheet, text):
    with pytest.raises(InputError, match="row 2: column id: it holds the error"):
        import_sheet(sheet([["id", "C [kN]"], [text, 14], ["#6205", 14]]), **ISO_BALL)


@pytest.mark.parametrize("form", ["xlsx", "xls", "ods"])
def test_a_formula_that_was_never_calculated_is_refused(sheet, form):
    with pytest.raises(InputError, match="row 3: column factor: it is a formula with no stored"):
        hours(sheet(cycle(factor=UNCALCULATED), form))
    with pytest.raises(InputError, match="row 4: column time: it is a formula with no stored"):
        hours(sheet([*cycle(), [UNCALCULATED] * 4], form))


def test_what_an_xlsx_formula_has_stored(sheet):
    def saved(cell):
        path = sheet(cycle(factor=UNCALCULATED), "xlsx")
        rewrite(path, "xl/workbook.xml", b' fullCalcOnLoad="1"', b"")
        return rewrite(path, "xl/worksheets/sheet2.xml", b"><f>Z9</f><v>0</v>", cell)

    assert hours(sheet(cycle(factor=Formula(2.5)), "xlsx")) == pytest.approx(HOURS)
    assert read_duty_sheet(saved(b"><f>Z9</f><v>0</v>")).factor[1] == 0
    assert "factor is empty" in doubts(read_duty_sheet, saved(b' t="str"><f>Z9</f><v></v>'))
    for cell in (b"><f>Z9</f>", b"><f>Z9</f><v/>", b' t="str"><f>Z9</f>'):
        with pytest.raises(InputError, match="no stored value"):
            read_duty_sheet(saved(cell))


def test_a_workbook_that_cannot_be_checked_says_so(sheet):
    path = rewrite(
        sheet(cycle(), "ods"), "content.xml", b"<office:spreadsheet>", b"<a/><office:spreadsheet>"
    )
    assert "cannot be checked for errors" in doubts(read_duty_sheet, path)


@every_form
def test_in_a_catalogue_a_bad_cell_is_a_bad_row(sheet, form):
    rows = [["id", "d [mm]", "C [kN]", "C0 [kN]", "Mass", "Note"], ["A", 20, 12, 6, 1, DIV0]]
    rows += [["B", DIV0, 14, 7, 1, ""], ["C", "", 15, 8, 1, ""], ["D", 30, 19, DIV0, 1, ""]]
    rows += [["E", 35, 25, 15, DIV0, ""], [DIV0] * 6, ["F", 40, 30, 19, 1, ""]]
    path = sheet(rows, form)
    with pytest.raises(InputError, match="mend 5 rows, or add --skip-invalid"):
        import_sheet(path, **ISO_BALL)
    assert [b.id for b in import_sheet(path, skip_invalid=True, **ISO_BALL).bearings] == ["A", "F"]
    said = doubts(import_sheet, path, skip_invalid=True, **ISO_BALL)
    assert "skipped row 3: column d [mm]: it holds the error" in said


def test_the_defaults_of_empty_cells_are_said(sheet):
    said = doubts(read_duty_sheet, sheet([HEAD, [50, 2, 1, 1000], [50, 2, "", ""]]))
    assert "the factor is empty in 1 row, from row 3; it is taken as 1" in said
    assert "the speed is empty in 1 row, from row 3" in said
    assert "count is empty" in doubts(weibull, sheet([["life", "count"], [4, ""], [7, 2]]))


@every_form
@pytest.mark.parametrize(
    ("header", "first", "second", "total"),
    [
        ("time", Shown(0.5), "50%", 100),
        ("time", 0.5, "50 %", 100),
        ("time", 50, Shown(0.5), 100),
        ("time [%]", Shown(0.5), Shown(0.5), 100),
        ("time [%]", 50, Shown(0.5), 100),
        ("Time in %", 30, 30, 60),
        ("share", 0.3, 0.3, 60),
        ("share", 60, 60, 120),
        ("time", 0.5, 0.5, 100),
        ("time", 3, 3, None),
        ("time [h]", 0.5, 0.5, None),
        ("time", Shown(1 / 48, "h:mm"), Shown(1 / 48, "[h]:mm"), None),
        ("time", Shown(1.25, "[h]:mm"), "30 h", None),
        ("time", "0:30", "0:30", None),
        ("time [h]", "0:30", 0.5, None),
        ("time [h:mm]", "0:30", "30 min", None),
        ("time", "1:30:00", "90 min", None),
    ],
)
def test_two_equal_times_however_they_are_written(sheet, form, header, first, second, total):
    duty = read_duty_sheet(sheet(cycle(first, second, header), form))
    assert (duty.time[0], duty.share_total) == (pytest.approx(duty.time[1]), total)


def test_shares_under_a_row_of_units(sheet):
    rows = [["time", "radial"], ["%", "kN"], [10, 3], [20, 2], [30, 1]]
    assert read_duty_sheet(sheet(rows)).share_total == 60


def test_a_bare_one_beside_99_per_cent_is_one_per_cent(sheet):
    assert list(read_duty_sheet(sheet(cycle(1, "99 %"))).time) == [1, 99]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (cycle(0.3, "50 %"), "fractions, for a total of 80 %, or per cents, for 50.3 %"),
        (cycle("0:30", "30 min"), "may be h:mm or m:ss"),
        (cycle("0:30", "1:30:00"), "may be h:mm or m:ss"),
        (cycle(Shown(1 / 48, "h:mm"), 30, "time [min]"), "may be h:mm or m:ss"),
        (cycle("1 h", Shown(0.5)), "some times are durations"),
        (cycle(1, Shown(0.5), "time [h]"), "50 % is a share"),
        (cycle(Shown(datetime.date(2020, 1, 2), "yyyy-mm-dd")), "is a date"),
        ([HEAD, [1, 0.5, 1, 9], [1, Shown(0.5), 1, 9]], r"row 3: column radial \[kN\]: 50 % is a"),
        ([["time", "radial [%]"], [1, 50]], "headed in per cent"),
        ([["step", "time"], ["a", 40], ["b", 60], ["Total", 100]], "row 4: it is a total"),
        ([["time", "torque"], [1, 2]], "torque is not read"),
    ],
)
def test_a_doubtful_cycle_is_refused(sheet, rows, message):
    with pytest.raises(InputError, match=message):
        read_duty_sheet(sheet(rows, "xlsx"))


def test_clock_times_that_rise_are_doubted(sheet):
    assert "times of day" in doubts(
        read_duty_sheet, sheet([["time"], ["0:10"], ["0:30"], ["2:10"]])
    )


@pytest.mark.parametrize("factor", [Shown(2.5), "250 %", Shown(250, '0"%"')])
def test_a_factor_in_per_cent(sheet, factor):
    assert hours(sheet(cycle(factor=factor), "xlsx")) == pytest.approx(HOURS)


@pytest.mark.parametrize("form", WORKBOOKS)
def test_a_unit_in_a_format_is_read_as_it_shows(sheet, form):
    rows = [["time", "radial [kN]", "speed [rpm]"], [Shown(3, '0 "h"'), 3, 1000]]
    rows += [[Shown(60, '0 "min"'), Shown(6000, '0 "N"'), 500]]
    by_hand = 1e6 / 60 / (0.75 * 1000 * 0.1**3 + 0.25 * 500 * 0.2**3)
    assert hours(sheet(rows, form)) == pytest.approx(by_hand) == pytest.approx(9524, abs=0.5)

    lives = [["life"], [Shown(90, '0 "h"')], [Shown(90, '0 "min"')]]
    assert list(read_lives(sheet(lives, form), None).life) == [90, 1.5]

    rows = [["id", "d", "C"], ["A", Shown(1.125, '0.000 "in"'), Shown(14800, '0.0," kN"')]]
    (bearing,) = import_sheet(sheet(rows, form), decimal="comma", **ISO_BALL).bearings
    assert (str(bearing.bore), str(bearing.rating.load)) == ("1.125 in", "14.8 kN")


@pytest.mark.parametrize("form", WORKBOOKS)
@pytest.mark.parametrize("code", ["0,", '0.0,"k"', '0 "weeks"', '0"000"'])
def test_a_format_that_changes_the_amount_in_another_way_is_refused(sheet, form, code):
    cell = Shown(3000, code)
    with pytest.raises(InputError, match=r"row 2: column time: .*format it as a plain number"):
        hours(sheet(cycle(cell), form))
    with pytest.raises(InputError, match=r"row 3: column life: .*format it as a plain number"):
        read_lives(sheet([["life"], [3000], [cell]], form), "h")
    with pytest.raises(InputError, match=r"row 2: column C \[kN\]: .*format it as a plain number"):
        import_sheet(sheet([["id", "C [kN]"], ["A", cell]], form), **ISO_BALL)


@pytest.mark.parametrize(
    ("code", "newtons"),
    [
        ("#,##0.00", 2000),
        ("0.00E+00", 2000),
        ("# ?/16", 2000),
        ('"Ø"0', 2000),
        ('_(* #,##0_);_(* (#,##0);_(* "-"??_);_(@_)', 2000),
        ("[$-407]0.0;[Red]-0.0", 2000),
        ('General" N"', 2),
        ("0\\ \\N", 2),
        ('"N "0', 2),
        ('0 "(N)";-0 "(N)";0', 2),
        ('#,##0.0,,"MN"', 2),
        ('[>=1000]0.0,"kN";0"N"', None),
        ('0"."0', None),
        ('0 "mm"', None),
    ],
)
def test_what_a_format_makes_of_2_under_kilonewtons(sheet, code, newtons):
    path = sheet([["time", "radial [kN]"], [1, Shown(2, code)]], "xlsx")
    if newtons is None:
        with pytest.raises(InputError, match="row 2: column radial"):
            read_duty_sheet(path)
    else:
        assert read_duty_sheet(path).radial[0] == pytest.approx(newtons)


def test_an_ods_cell_has_the_format_of_its_column(sheet):
    path = sheet([["time", "radial [kN]"], [1, Shown(2, '0 "N"')]], "ods")
    rewrite(path, "content.xml", b'table:style-name="c0"', b"")
    columns = b'<table:table-column/><table:table-column table:default-cell-style-name="c0"/>'
    rewrite(path, "content.xml", b'"Data" table:style-name="seen">', b'"Data">' + columns)
    assert read_duty_sheet(path).radial[0] == 2


@every_form
def test_a_row_of_totals_with_no_label_is_refused(sheet, form):
    steps = [["time", "speed [rpm]", "radial [kN]"], [75, 1000, 3], [25, 500, 6]]
    for total in ([100, "", ""], [100, 875, ""], [101, "", ""]):
        with pytest.raises(InputError, match=r"row 4: its time is the sum .* 0 for an idle step"):
            hours(sheet([*steps, total], form))
    assert hours(sheet([*steps, [100, "", 0]], form)) == pytest.approx(2 * 9524, abs=1)
    assert "is empty" in doubts(read_duty_sheet, sheet([*steps, [60, "", ""]], form))
    assert "row 4 is the sum" in doubts(read_duty_sheet, sheet([*steps, [100, 1500, 9]], form))
    assert doubts(read_duty_sheet, sheet([*steps, [100, 1500, 2]], form)) == ""

    with pytest.raises(InputError, match="row 4: its life is the sum"):
        read_lives(sheet([["life", "count"], [40, 2], [70, 1], [110, ""]], form), "h")
    lives = sheet([["life"], [40], [70], [95], [205]], form)
    assert "row 5 is the sum" in doubts(read_lives, lives, "h")

    for label, message in (("", "the id is empty"), ("Total", "it is a total")):
        rows = [["id", "C [kN]", "Stock"], ["A", 14, 1], ["B", 16, 2], [label, 30, 3]]
        with pytest.raises(InputError, match=f"row 4: column id: {message}"):
            import_sheet(sheet(rows, form), **ISO_BALL)


@pytest.mark.parametrize("form", WORKBOOKS)
def test_a_hidden_row_counts_and_is_named(sheet, form):
    path = sheet(cycle(), form, hidden=[2])
    assert hours(path) == pytest.approx(HOURS)
    assert "row 3 is hidden" in doubts(read_duty_sheet, path)
    path = sheet([["life"], [40], [70], [90]], form, hidden=[1, 3])
    assert "rows 2 and 4 are hidden" in doubts(read_lives, path, "h")
    path = sheet([["id", "C [kN]"], ["A", 14], ["B", 16]], form, hidden=[0, 1])
    spec = import_sheet(path, **ISO_BALL)
    assert (len(spec.bearings), "row 2 is hidden" in said(spec)) == (2, True)
    assert doubts(import_sheet, path, **ISO_BALL) == ""


def test_a_fraction_beside_a_per_cent_in_toml(write):
    steps = '[[duty]]\ntime = 0.5\nradial = "2 kN"\n'
    steps += '[[duty]]\ntime = "50 %"\nradial = "5 kN"\nspeed = "3000 rpm"\n'
    assert life(application=write(steps), **DG).shortest.l10_hours == pytest.approx(HOURS)
    duty = read_application(write(steps)).duty
    assert (duty.share_total, duty.from_sheet) == (100, False)


def test_an_application_hands_its_options_to_its_sheet(write):
    write('time,radial [kN]\n1,"1,250"', "cycle.csv")
    duty = read_application(write('duty = "cycle.csv"'), decimal="comma").duty
    assert (duty.radial[0], duty.from_sheet) == (1250, True)


@pytest.mark.parametrize("form", WORKBOOKS)
def test_what_adds_up_cannot_be_merged(sheet, form):
    with pytest.raises(InputError, match="row 3: column time: it is merged with row 2"):
        read_duty_sheet(sheet(cycle(second=""), form, [(1, 0, 2, 0)]))
    with pytest.raises(InputError, match="row 3: column count: it is merged with row 2"):
        weibull(sheet([["life", "count"], [4, 3], [7, ""]], form, [(1, 1, 2, 1)]))
    with pytest.raises(InputError, match="row 3: column factor: it is merged with another"):
        read_duty_sheet(sheet(cycle(factor=""), form, [(2, 1, 2, 2)]))
    rows = [HEAD, [50, 2, 1, 1000], [50, "", 2.5, 3000]]
    assert hours(sheet(rows, form, [(1, 1, 2, 1)])) == pytest.approx(HOURS)


@pytest.mark.parametrize(("header", "words"), [("censored", "no yes"), ("Failed", "TRUE FALSE")])
def test_a_column_of_yes_and_no_says_which_failed(sheet, header, words):
    failed, survived = words.split()
    rows = [["life [h]", header], *([n, failed] for n in (300, 500, 700)), *[[1000, survived]] * 7]
    assert weibull(sheet(rows)).l10 == pytest.approx(430.8, abs=0.05)


@pytest.mark.parametrize("first", ["1", "100 h"])
def test_a_first_suspension_is_no_row_of_units(write, first):
    path = write(f"life,status\n{first},S\n300 h,F\n500 h,F", "a.csv")
    assert weibull(path, life_unit="h").suspensions == 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("life [h],load [kN]\n40,6\n70,6\n300,3", "two loads .* add --type or --exponent"),
        ("life [h],speed [rpm]\n40,600\n70,900", "two speeds"),
        ("life,result\n40,ok", "result is not read"),
        ("life,status\n40,2", "unknown status '2'"),
        ("life,censored\n40,1", "write yes or no"),
        ("life,status,censored\n40,failed,yes", "differ on whether it failed"),
        ("life,note\n40,spall\n90,still running", "row 3: column note: .* did not fail"),
        ("number,life\n1,40\n2,70\n3,90", "may be no count"),
        ("life\n50 %", "50 % is a share"),
        ("life\n1:30", "h:mm or m:ss"),
    ],
)
def test_doubtful_lives_are_refused(write, content, message):
    with pytest.raises(InputError, match=message):
        weibull(write(content, "a.csv"))


def test_one_load_and_speed_throughout_are_the_tests(write):
    path = write("No.,life [h],load [kN],speed [rpm]\n1,40,6,900\n2,70,6,900\n3,110,6,900", "a.csv")
    fit = weibull(path, type="deep-groove-ball")
    assert fit.demonstration.rating == pytest.approx(6 * (fit.l10 * 60 * 900 / 1e6) ** (1 / 3))
    assert said(weibull(path, type="deep-groove-ball", load="1349 lbf")).count("not used") == 0
    assert "load of 6 kN is not used, as a rating needs --type" in said(weibull(path))
    for option in ({"load": "5 kN"}, {"speed": "1000 rpm"}):
        with pytest.raises(InputError, match="mend one"):
            weibull(path, type="deep-groove-ball", **option)


@pytest.mark.parametrize(
    "options",
    [
        "--life-unit Mrev",
        "--claimed 4kN",
        "--claimed 4kN --type thrust-ball",
        "--speed 900rpm",
        "--basis iso --exponent 3 --unit kN",
        "--sheet Data --decimal comma",
    ],
)
def test_each_option_that_weibull_does_not_use_is_named(cli, write, options):
    run = cli("weibull", write("life [h]\n40\n70\n110", "a.csv"), *options.split())
    assert run.status == 0
    for option in options.split()[::2]:
        assert f"{option} is not used" in run.err.replace(" Mrev", "").replace(" Data", "")


def test_each_option_that_a_catalogue_does_not_use_is_named(sheet):
    rows = [["id", "type", "basis", "d [mm]", "C [kN]"], ["A", "needle-roller", "iso", 20, 14]]
    options = {"encoding": "cp1250", "length_unit": "in", "decimal": "comma", **ISO_BALL}
    named = said(import_sheet(sheet(rows, "xlsx"), **options))
    assert [o for o in options if f"--{o.replace('_', '-')} is not used" not in named] == []
    del options["decimal"], options["encoding"]
    assert said(import_sheet(sheet([["id", "d", "C kN"], ["A", 1, 14]]), **options)) == ""


@pytest.mark.parametrize("form", WORKBOOKS)
@pytest.mark.parametrize("seed", range(4))
def test_a_csv_file_and_a_workbook_of_one_table_agree(sheet, form, seed):
    draw = random.Random(seed)

    def number(most):
        return draw.randint(10, 100 * most) / 100

    def time():
        share = draw.randint(2, 60)
        if seed % 2:
            return draw.choice([share, Shown(share / 100), f"{share} %"])
        return draw.choice([f"{share} min", Shown(share / 24, "[h]:mm")])

    steps = [
        [time(), draw.choice([number(9), ""]), draw.choice([number(2), Shown(1.5), ""]), 900]
        for _ in range(8)
    ]
    one, other = (read_duty_sheet(sheet([HEAD, *steps], f)) for f in ("csv", form))
    np.testing.assert_allclose(one[:5], other[:5])
    assert one.share_total == other.share_total

    lives = [["life [h]", "status", "count"]]
    lives += [[number(900), draw.choice("FS"), draw.randint(1, 5)] for _ in range(8)]
    np.testing.assert_equal(*(tuple(read_lives(sheet(lives, f), None)) for f in ("csv", form)))

    rows = [["id", "type", "arrangement", "d [mm]", "D [mm]", "C [kN]", "C0 [kN]", "e", "Mass"]]
    for kind in (*BALL, *ROLLER):
        for arrangement in ("", "single", "tandem", "back-to-back", "face-to-face"):
            static, e = draw.choice([number(30), "-", ""]), draw.choice([Shown(0.37), 0.4, ""])
            sizes = [round(least + number(9), 2) for least in (20, 50, 10)]
            rows.append([6000 + len(rows), kind, arrangement, *sizes, static, e, number(2)])
    one, other = (import_sheet(sheet(rows, f), basis="iso").bearings for f in ("csv", form))
    assert (one, len(one)) == (other, len(rows) - 1)
    for bearing in one:  # made a column at a time, it is what its own constructor makes
        assert repr(bearing) == repr(attrs.evolve(bearing, rating=attrs.evolve(bearing.rating)))
