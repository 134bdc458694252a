"""Pick out the rows of a catalogue that hold bearings.

Printed catalogues have titles and footnotes among their rows, and often give a bore only once, at
the top of a group. `catalogue` calls `bearing_rows` to drop the titles and footnotes and to fill in
the bores, before it reads any value.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.messages import as_doubt
from bearingrate._kernel.quantities.progress import with_progress

from .cells import SheetCell, as_text, is_error
from .designations import has_inner_ring, may_have_bore, read_designation
from .mapping import SheetMapping
from .table import SheetColumn, is_missing, rows_text


class BearingRows(NamedTuple):
    """The rows of a catalogue that hold bearings."""

    numbers: list[int]  # each row's number in the file
    cells: list[list[SheetCell]]  # a list for each column
    overlong: list[int]  # the numbers of the rows left out for having more cells than headers
    remarks: list[str]  # what the user is told about rows that were skipped or filled in


def _can_take_bore_above(mapping: SheetMapping, designation: SheetCell, bore: SheetCell) -> bool:
    """Return whether a bearing can have the bore that stands above it.

    Always False with --fill bore, which fills the gap instead. Otherwise True if the bore or the
    designation cannot be read, so that the bad cell is reported later.
    """
    column, unit, _ = mapping.sources["bore"]
    if "bore" in mapping.options.fill:
        return False
    with suppress(InputError):
        size = mapping.table.quantity(bore, column, unit or "").to("mm")
        return may_have_bore(read_designation(as_text(designation)), size)
    return True


def bearing_rows(mapping: SheetMapping, columns: Sequence[SheetColumn]) -> BearingRows:
    """Return the cells of `columns` in the rows that hold bearings, with bores filled in."""
    table, sources = mapping.table, mapping.sources
    bore_index = columns.index(sources["bore"].column) if "bore" in sources else None
    id_index = columns.index(sources["id"].column)
    skipped, filled = list(table.skipped_rows), list[int]()
    bore_above: SheetCell = ""
    kept: dict[int, tuple[SheetCell, ...]] = {}
    rows = zip(
        table.row_numbers, zip(*(column.cells for column in columns), strict=True), strict=True
    )
    for number, row in with_progress(rows, len(table.row_numbers), "Reading"):
        cells: tuple[SheetCell, ...] = row
        if number in table.overlong:
            continue
        distinct_cells = set(cells)
        distinct_cells.discard("")
        if len(distinct_cells) == 1 and len(cells) > 2 and not any(map(is_error, distinct_cells)):
            # A title, a footnote, or a bore that heads its group.
            is_bore = bore_index is not None and cells[bore_index] != ""
            is_bore = is_bore and cells.count("") == len(cells) - 1
            bore_above = distinct_cells.pop() if is_bore else ""
            if not (is_bore and as_text(bore_above)[:1].isdigit()):
                skipped.append(number)
            continue
        if bore_index is not None:
            if cells[bore_index] != "":
                bore_above = cells[bore_index]
            elif not is_missing(bore_above) and _can_take_bore_above(
                mapping, cells[id_index], bore_above
            ):
                cells = (*cells[:bore_index], bore_above, *cells[bore_index + 1 :])
                filled.append(number)
        kept[number] = cells
    remarks: list[str] = []
    if bore_index is not None and "bore" not in mapping.options.fill:
        empty = (number for number, cells in kept.items() if cells[bore_index] == "")
        lacking = [number for number in empty if has_inner_ring(as_text(kept[number][id_index]))]
        if lacking:
            remarks.append(
                f"in {rows_text(lacking)} the bore is empty, and no bore above agrees with the "
                "designation, so it is unknown; fill it in"
            )
    if filled:
        remarks.append(
            as_doubt(f"in {rows_text(filled)} the bore is empty, and is taken from above")
        )
    if skipped:
        remarks.append(f"passed over {rows_text(sorted(skipped))}: titles, notes or headers")
    if table.hidden:
        remarks.append(table.hidden_note())
    by_column = [[cells[index] for cells in kept.values()] for index in range(len(columns))]
    return BearingRows(list(kept), by_column, sorted(table.overlong), remarks)
