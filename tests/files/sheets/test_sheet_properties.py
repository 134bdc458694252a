"""A catalogue is read rightly or refused, and never misread, whatever was done to its headers."""

import shlex
from random import Random

import pytest

from bearingrate import BALL, ROLLER, InputError, import_sheet, read_spec

from support.catalogues import DESIGNS, LOADS, SIZES, columns_of, damaged, save, sound_rows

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
