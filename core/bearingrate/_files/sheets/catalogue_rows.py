"""The rows of a catalogue that are bearings', with each bore that heads a group filled in."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.messages import as_doubt
from bearingrate._kernel.quantities.progress import with_progress

from .cells import SheetCell, as_text, is_error
from .designations import has_inner_ring, may_have_bore, read_designation
from .reading import SheetMapping
from .table import SheetColumn, is_missing, rows_named


class Rows(NamedTuple):
    """Their `numbers` in the file, and their `cells` column by column."""

    numbers: list[int]
    cells: list[list[SheetCell]]
    overlong: list[int]
    remarks: list[str]


def _may_have(reading: SheetMapping, designation: SheetCell, bore: SheetCell) -> bool:
    """Whether a bearing can have the bore that stands above it."""
    column, unit, _ = reading.sources["bore"]
    if "bore" in reading.sheet.fill:
        return False
    with suppress(InputError):
        size = reading.table.quantity(bore, column, unit or "").to("mm")
        return may_have_bore(read_designation(as_text(designation)), size)
    return True


def bearing_rows(reading: SheetMapping, columns: Sequence[SheetColumn]) -> Rows:
    table, sources = reading.table, reading.sources
    bore_at = columns.index(sources["bore"].column) if "bore" in sources else None
    id_at = columns.index(sources["id"].column)
    passed, filled = list(table.passed_over), list[int]()
    bore: SheetCell = ""
    kept: dict[int, tuple[SheetCell, ...]] = {}
    rows = zip(table.numbers, zip(*(column.cells for column in columns), strict=True), strict=True)
    for number, row in with_progress(rows, len(table.numbers), "Reading"):
        cells: tuple[SheetCell, ...] = row
        if number in table.overlong:
            continue
        content = set(cells)
        content.discard("")
        if len(content) == 1 and len(cells) > 2 and not any(map(is_error, content)):
            # A title, a footnote, or a bore that heads its group.
            is_bore = bore_at is not None and cells[bore_at] != ""
            is_bore = is_bore and cells.count("") == len(cells) - 1
            bore = content.pop() if is_bore else ""
            passed += [] if is_bore and as_text(bore)[:1].isdigit() else [number]
            continue
        if bore_at is not None and cells[bore_at] != "":
            bore = cells[bore_at]
        elif (
            bore_at is not None and not is_missing(bore) and _may_have(reading, cells[id_at], bore)
        ):
            cells = (*cells[:bore_at], bore, *cells[bore_at + 1 :])
            filled.append(number)
        kept[number] = cells
    remarks: list[str] = []
    if bore_at is not None and "bore" not in reading.sheet.fill:
        empty = (number for number, cells in kept.items() if cells[bore_at] == "")
        if lacking := [n for n in empty if has_inner_ring(as_text(kept[n][id_at]))]:
            remarks.append(
                f"in {rows_named(lacking)} the bore is empty, and no bore above agrees with the "
                "designation, so it is unknown; fill it in"
            )
    if filled:
        remarks.append(
            as_doubt(f"in {rows_named(filled)} the bore is empty, and is taken from above")
        )
    if passed:
        remarks.append(f"passed over {rows_named(sorted(passed))}: titles, notes or headers")
    if table.hidden:
        remarks.append(table.hidden_note())
    by_column = [[cells[at] for cells in kept.values()] for at in range(len(columns))]
    return Rows(list(kept), by_column, sorted(table.overlong), remarks)
