"""The types that a sheet leaves open, each with the answer that its designations suggest."""

from collections.abc import Iterator

from bearingrate._kernel.model.bearing_types import BEARING_TYPES
from bearingrate._kernel.quantities.errors import count_text, shortened, unknown_name_text
from bearingrate._kernel.quantities.shell import shell_word

from .cells import as_text, is_error
from .designations import likely_type
from .options import Sheet
from .questions import MappingQuestion
from .reading import SheetMapping
from .table import is_missing
from .vocabulary import type_named

_MOST_NAMES = 12


def type_questions(reading: SheetMapping, sheet: Sheet) -> Iterator[MappingQuestion]:
    if sheet.type:
        return
    ids = reading.sources["id"].column.cells if "id" in reading.sources else None
    if "type" not in reading.sources:
        likely = likely_type([as_text(cell) for cell in (ids or [])[:200] if not is_missing(cell)])
        text = f"the sheet gives no bearing type; add one, like --type {likely or BEARING_TYPES[0]}"
        yield MappingQuestion(text, {"type": likely} if likely else None)
        return
    cells, rows = reading.sources["type"].column.cells, dict[str, list[str]]()
    for cell, name in zip(cells, ids or [""] * len(cells), strict=True):
        if not (is_missing(cell) or is_error(cell) or (ids and is_missing(name))):
            rows.setdefault(as_text(cell), []).append(as_text(name))
    open_names = [name for name in rows if name not in sheet.map_type and not type_named(name)]
    for name in open_names[:_MOST_NAMES]:
        likely = likely_type(rows[name][:200])
        meant = likely or "TYPE"
        option = "--map-type " + shell_word(f"{shortened(name)}={meant}", f"NAME={meant}")
        said = unknown_name_text("bearing type", name, BEARING_TYPES)
        text = f"in {count_text(len(rows[name]), 'row')}: {said} (add {option})"
        yield MappingQuestion(text, {"map_type": {name: likely}} if likely else None)
