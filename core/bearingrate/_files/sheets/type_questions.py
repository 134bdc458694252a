"""Ask for the bearing types that a catalogue does not state, or states in unknown words.

`catalogue` calls this after the columns are chosen. The designations suggest the likeliest answer.
"""

from collections.abc import Iterator

from bearingrate._kernel.model.bearing_types import BEARING_TYPES
from bearingrate._kernel.quantities.errors import count_text, shortened, unknown_name_text
from bearingrate._kernel.quantities.shell import shell_word

from .cells import as_text, is_error
from .designations import likely_type
from .mapping import SheetMapping
from .options import Sheet
from .questions import MappingQuestion
from .table import is_missing
from .vocabulary import type_named

_MOST_NAMES = 12


def type_questions(mapping: SheetMapping, options: Sheet) -> Iterator[MappingQuestion]:
    """Yield a question for a missing column of types, or for each unknown name in it.

    Yield none if --type is given. Only the first `_MOST_NAMES` unknown names are asked about.
    """
    if options.type:
        return
    ids = mapping.sources["id"].column.cells if "id" in mapping.sources else None
    if "type" not in mapping.sources:
        likely = likely_type([as_text(cell) for cell in (ids or [])[:200] if not is_missing(cell)])
        text = f"the sheet gives no bearing type; add one, like --type {likely or BEARING_TYPES[0]}"
        yield MappingQuestion(text, {"type": likely} if likely else None)
        return
    cells = mapping.sources["type"].column.cells
    ids_by_type: dict[str, list[str]] = {}
    for cell, name in zip(cells, ids or [""] * len(cells), strict=True):
        if not (is_missing(cell) or is_error(cell) or (ids and is_missing(name))):
            ids_by_type.setdefault(as_text(cell), []).append(as_text(name))
    unknown_names = [
        name for name in ids_by_type if name not in options.map_type and not type_named(name)
    ]
    for name in unknown_names[:_MOST_NAMES]:
        likely = likely_type(ids_by_type[name][:200])
        suggestion = likely or "TYPE"
        option = "--map-type " + shell_word(f"{shortened(name)}={suggestion}", f"NAME={suggestion}")
        problem = unknown_name_text("bearing type", name, BEARING_TYPES)
        text = f"in {count_text(len(ids_by_type[name]), 'row')}: {problem} (add {option})"
        yield MappingQuestion(text, {"map_type": {name: likely}} if likely else None)
