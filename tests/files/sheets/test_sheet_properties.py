"""A catalogue is read rightly or refused, and never misread, whatever was done to its headers.

No sheet of any kind loses a row in silence to a quote, a ditto mark or a hidden worksheet.
"""

import shlex
from random import Random

import pytest

from bearingrate import BALL, ROLLER, InputError, import_sheet, read_spec
from bearingrate._endurance.readers.endurance_tests import read_tests
from bearingrate._endurance.readers.lives import read_lives
from bearingrate._kernel.quantities import notices
from bearingrate._kernel.quantities.messages import MessageKind
from bearingrate._sizing.readers.duty_file import read_duty_sheet

from support.catalogues import DESIGNS, LOADS, SIZES, columns_of, damaged, save, sound_rows
from support.workbooks import WORKBOOKS, WRITERS

FIELDS = (*SIZES, *LOADS, "e_factor", "y_factor", "y1_factor")
DAMAGED_PER_TYPE = 24


def record(bearing):
    """The fields that were read, in mm and kN."""
    found = {"id": bearing.id}
    for field in FIELDS:
        value = getattr(bearing, field)
        if value is None:
            continue
        if field == "rating":
            value = value.load
        if field in SIZES + LOADS:
            value = value.to("mm" if field in SIZES else "kN")
        found[field] = value
    return found


def misreadings(spec, rows):
    truth = {row["id"]: row for row in rows}
    for found in map(record, spec.bearings):
        name = found.pop("id")
        if name not in truth:
            yield f"{name!r} is no designation"
            continue
        for field, value in found.items():
            right = truth[name].get(field)
            # The rating may come from its copy in kgf, which is rounded to three figures.
            if value != pytest.approx(right, rel=0.006 if field == "rating" else 1e-9):
                yield f"{field} of {name} is {right}, read as {value}"


def suggestion(error):
    """The arguments of the command that ends a refusal, if one does."""
    line = str(error).strip().splitlines()[-1].strip()
    return shlex.split(line)[1:] if line.startswith("bearingrate import ") else None


def without_units(kind, rows, load_unit, path):
    columns = columns_of(kind, rows, load_unit)
    for column in columns:
        column.unit = ""
    return save(columns, path)


def assert_read_in_full(spec, rows):
    assert [record(bearing) for bearing in spec.bearings] == [pytest.approx(row) for row in rows]


def test_every_type_has_a_design():
    assert set(DESIGNS) == {*BALL, *ROLLER}


@pytest.mark.parametrize("kind", DESIGNS)
def test_a_table_in_kilonewtons_needs_no_units(kind, tmp_path):
    for seed in range(3):
        rows = sound_rows(kind, Random(f"kN {kind} {seed}"))
        path = without_units(kind, rows, "kN", tmp_path / f"{seed}.csv")
        assert_read_in_full(import_sheet(path, type=kind, basis="iso"), rows)


@pytest.mark.parametrize("kind", DESIGNS)
def test_a_table_in_newtons_is_asked_its_unit_once(kind, tmp_path, cli, write):
    rows = sound_rows(kind, Random(f"N {kind}"))
    path = without_units(kind, rows, "N", tmp_path / "a list.csv")
    with pytest.raises(InputError) as refusal:
        import_sheet(path, type=kind, basis="iso")
    command = suggestion(refusal.value)
    assert command, refusal.value
    assert command[command.index("--load-unit") + 1] == "N"
    run = cli(*command)
    assert run.status == 0, run.err
    assert_read_in_full(read_spec(write(run.out)), rows)


def test_a_damaged_table_is_never_misread_and_mostly_read(tmp_path, cli, write):
    tables = [(kind, seed) for kind in DESIGNS for seed in range(DAMAGED_PER_TYPE)]
    faults, rated = [], 0
    for kind, seed in tables:
        random = Random(f"{kind} {seed}")
        rows = sound_rows(kind, random)
        columns = damaged(kind, rows, random)
        path = save(columns, tmp_path / f"{kind}-{seed}.csv")
        place = f"{path} ({', '.join(f'{c.header}={c.field}' for c in columns)})"
        try:
            spec = import_sheet(path, type=kind, basis="iso")
        except InputError as error:
            command = suggestion(error)
            if command is None:
                continue
            place += f" with {shlex.join(command[2:])}"
            run = cli(*command)
            if run.status != 0:
                faults.append(f"{place}: exits {run.status}: {run.err}")
                continue
            spec = read_spec(write(run.out))
        if wrong := next(misreadings(spec, rows), None):
            faults.append(f"{place}: {wrong}")
        elif sum(bearing.rating is not None for bearing in spec.bearings) == len(rows):
            rated += 1
    assert not faults, f"{len(faults)} of {len(tables)} tables:\n" + "\n".join(faults)
    assert rated >= len(tables) / 2


def catalogue_values(path):
    spec = import_sheet(path, type="deep-groove-ball", basis="iso")
    return [(b.rating and b.rating.load.value, b.bore and b.bore.value) for b in spec.bearings]


def duty_values(path):
    duty = read_duty_sheet(path)
    return list(zip(duty.time, duty.speed, strict=True))


def lives_values(path):
    lives = read_lives(path, None)
    return list(zip(lives.life, lives.counts, strict=True))


def endurance_values(path):
    rows = read_tests(path, "deep-groove-ball", None, None, {})
    return [(row.load, row.bearing_count) for row in rows]


# Each kind's reader, and its headers: of a number that differs in each row, of one that is the same
# in all, and of a text. Endurance tests need a life too.
SHEET_KINDS = {
    "catalogue": (catalogue_values, ["C [kN]", "d [mm]", "Designation"]),
    "duty": (duty_values, ["duration [h]", "speed [rpm]", "name"]),
    "lives": (lives_values, ["life [h]", "count", "id"]),
    "endurance": (endurance_values, ["load [N]", "count", "group", "L10 [Mrev]"]),
}


def sound_sheet(kind, random):
    """The rows of a sheet with its columns in any order, and the two numbers of each row."""
    values = [(first, 25) for first in random.sample(range(11, 40), random.randint(2, 7))]
    headers = [*SHEET_KINDS[kind][1], "note"]
    life = [50] if kind == "endurance" else []
    rows = [headers, *([*pair, f"B{pair[0]}", *life, "usual"] for pair in values)]
    order = random.sample(range(len(headers)), len(headers))
    return [[row[column] for column in order] for row in rows], values


def plant_ditto_marks(rows, random, marks):
    """Put ditto marks in some cells that repeat the cell above."""
    repeats = [
        (row, column)
        for row in range(2, len(rows))
        for column in range(len(rows[0]))
        if rows[row][column] == rows[row - 1][column]
    ]
    for row, column in random.sample(repeats, random.randint(1, min(4, len(repeats)))):
        rows[row][column] = random.choice(marks)


def plant_quotes(rows, random):
    for _ in range(random.randint(1, 4)):
        row, column = random.choice(rows), random.randrange(len(rows[0]))
        if '"' not in str(row[column]):  # "" is an empty cell, and no stray quote
            row[column] = random.choice(['"{}', '"{}', '{}"', '"{}"']).format(row[column])


@pytest.mark.parametrize("kind", SHEET_KINDS)
def test_no_row_of_a_text_file_is_lost_in_silence(kind, write):
    read_whole = 0
    for seed in range(300):
        random = Random(f"{kind} {seed}")
        rows, values = sound_sheet(kind, random)
        if seed % 3:
            plant_ditto_marks(rows, random, ['"', '"', '""""', "〃"])
        if seed % 3 != 1:
            plant_quotes(rows, random)
        delimiter = random.choice(",;\t")
        text = "\n".join(delimiter.join(map(str, row)) for row in rows) + random.choice(["", "\n"])
        try:
            with notices.collecting_warnings() as warnings:
                read = SHEET_KINDS[kind][0](write(text, "sheet.csv"))
        except InputError:
            continue
        doubts = " ".join(each for each in warnings if each.kind is MessageKind.DOUBT)
        assert read == values or "quotes join" in doubts, text
        read_whole += read == values
    assert read_whole > 30


@pytest.mark.parametrize("form", WORKBOOKS)
@pytest.mark.parametrize("kind", SHEET_KINDS)
def test_a_workbook_with_ditto_marks_and_a_hidden_worksheet_is_read_whole(kind, form, tmp_path):
    for seed in range(4):
        random = Random(f"{kind} {form} {seed}")
        (rows, values), (old_rows, _) = sound_sheet(kind, random), sound_sheet(kind, random)
        plant_ditto_marks(rows, random, ['"', "''", "〃", "ditto"])
        path = tmp_path / f"sheet.{form}"
        WRITERS[form](path, rows, old=old_rows)
        with notices.collecting_warnings() as warnings:
            assert SHEET_KINDS[kind][0](path) == values
        assert "the worksheet 'Data' is read" in warnings[0]
        assert "the hidden 'Old'" in warnings[0]
