"""Published tables in TOML."""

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
    table_of,
    text,
    texts,
)
from bearingrate._files.text import read_toml
from bearingrate._kernel.model.spec import Spec
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import Faults, InputError, at, unknown_name_text
from bearingrate._kernel.quantities.quantity import finite

FORMAT = 1


def _refused(_: Any) -> None:
    raise InputError("the bearings come from a spec; write spec = NAME")


_READ = Structurer()
_READ.teach(
    Treatment,
    'note = "Why", columns = ["Rating"] and base = "own"',
    columns=texts,
    rows=texts,
    steps=table_of(read_step),
    settings=table_of(plain_value),
    bearing=read_fields,
)
_READ.teach(
    PrintedColumn,
    'id = "Rating", method = "catalogue" and printed = { RLS-26 = 82700 }',
    printed=table_of(finite),
    settings=table_of(plain_value),
)
_READ.teach(
    PrintedTable,
    '[[table]] with id = "I", spec = "thesis-rollers" and a [[table.column]]',
    {"columns": "column", "conventions": "convention", "slips": "slip"},
    unit=lambda unit: units.require(text(unit), units.FORCE),
    given=table_of(table_of(finite)),
    columns=_READ.list_of(PrintedColumn, "table.column"),
    conventions=_READ.list_of(Treatment, "table.convention"),
    slips=_READ.list_of(Treatment, "table.slip"),
    bearings=_refused,
)
_READ.teach(
    Publication,
    'title = "Table 3", source = "Author (year)" and a [[table]]',
    {"tables": "table"},
    tables=_READ.list_of(PrintedTable, "table"),
)


def _check(table: PrintedTable, faults: Faults) -> None:
    place = f"table {table.id}"
    for column in table.columns:
        if bool(column.method) == bool(column.formula):
            faults.add("give either a method or a formula", place, f"column {column.id}")
    known = {
        "column": [column.id for column in table.columns],
        "row": list({row: None for column in table.columns for row in column.printed}),
    }
    for treatment in (*table.conventions, *table.slips):
        for what, names in (("column", treatment.columns), ("row", treatment.rows)):
            for name in (name for name in names if name not in known[what]):
                faults.add(unknown_name_text(what, name, known[what]), place)


def read_publication(path: Path, read_spec: Callable[[str, Path], Spec]) -> Publication:
    with at(str(path)):
        data = read_toml(path)
        check_format(data, FORMAT)
        publication = _READ.read(data, Publication)
        faults, tables = Faults(), []
        for table in publication.tables:
            _check(table, faults)
            with faults.at(f"table {table.id}", "spec"):
                spec = read_spec(table.spec, path.parent) if table.spec else Spec([])
                base = table.base or (str(spec.base) if spec.base else None)
                tables.append(evolve(table, bearings=spec.bearings, base=base))
        faults.raise_any()
    return evolve(publication, tables=tuple(tables))
