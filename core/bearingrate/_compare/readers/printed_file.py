"""Read the TOML file of a publication's printed tables, for `api/reproduce.py`.

`calculation/publication.py` has the classes that the file describes. Each call of `register` below
gives a class, an example for error messages, and readers for the keys that need one.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from attrs import evolve

from bearingrate._compare.calculation.publication import (
    PrintedColumn,
    PrintedTable,
    Publication,
    Treatment,
)
from bearingrate._files.method_file import read_step
from bearingrate._files.spec_file import read_fields
from bearingrate._files.structuring import (
    Structurer,
    check_format,
    plain_value,
    require_text,
    require_texts,
    table_reader,
)
from bearingrate._files.text import read_toml
from bearingrate._kernel.model.spec import Spec
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import Faults, InputError, at, unknown_name_text
from bearingrate._kernel.quantities.quantity import finite

FORMAT = 1


def _refuse_bearings(_: Any) -> None:
    """Raise `InputError`: a table's bearings may not be written in the file."""
    raise InputError("the bearings come from a spec; write spec = NAME")


_READER = Structurer()
_READER.register(
    Treatment,
    'note = "Why", columns = ["Rating"] and base = "own"',
    columns=require_texts,
    rows=require_texts,
    steps=table_reader(read_step),
    settings=table_reader(plain_value),
    bearing=read_fields,
)
_READER.register(
    PrintedColumn,
    'id = "Rating", method = "catalogue" and printed = { RLS-26 = 82700 }',
    printed=table_reader(finite),
    settings=table_reader(plain_value),
)
_READER.register(
    PrintedTable,
    '[[table]] with id = "I", spec = "thesis-rollers" and a [[table.column]]',
    {"columns": "column", "conventions": "convention", "slips": "slip"},
    unit=lambda unit: units.require(require_text(unit), units.FORCE),
    given=table_reader(table_reader(finite)),
    columns=_READER.list_of(PrintedColumn, "table.column"),
    conventions=_READER.list_of(Treatment, "table.convention"),
    slips=_READER.list_of(Treatment, "table.slip"),
    bearings=_refuse_bearings,
)
_READER.register(
    Publication,
    'title = "Table 3", source = "Author (year)" and a [[table]]',
    {"tables": "table"},
    tables=_READER.list_of(PrintedTable, "table"),
)


def _check_table(table: PrintedTable, faults: Faults) -> None:
    """Add a fault for each badly defined column, and each unknown name in a treatment."""
    place = f"table {table.id}"
    for column in table.columns:
        if bool(column.method) == bool(column.formula):
            faults.add("give either a method or a formula", place, f"column {column.id}")
    column_ids = [column.id for column in table.columns]
    row_ids = list(dict.fromkeys(row for column in table.columns for row in column.printed))
    for treatment in (*table.conventions, *table.slips):
        for name in treatment.columns:
            if name not in column_ids:
                faults.add(unknown_name_text("column", name, column_ids), place)
        for name in treatment.rows:
            if name not in row_ids:
                faults.add(unknown_name_text("row", name, row_ids), place)


def read_publication(path: Path, read_spec: Callable[[str, Path], Spec]) -> Publication:
    """Return the publication in a file, with each table's bearings and base filled in.

    `read_spec` is called with the name of a table's spec and the file's folder.
    """
    with at(str(path)):
        data = read_toml(path)
        check_format(data, FORMAT)
        publication = _READER.read(data, Publication)
        faults, tables = Faults(), []
        for table in publication.tables:
            _check_table(table, faults)
            with faults.at(f"table {table.id}", "spec"):
                spec = read_spec(table.spec, path.parent) if table.spec else Spec([])
                base = table.base or (str(spec.base) if spec.base else None)
                tables.append(evolve(table, bearings=spec.bearings, base=base))
        faults.raise_any()
    return evolve(publication, tables=tuple(tables))
