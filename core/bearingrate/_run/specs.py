"""Reading and writing specs."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from attrs import evolve

from bearingrate._files.bundled import locate
from bearingrate._files.sheets.options import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, Sheet
from bearingrate._files.spec_file import read_spec_file, spec_text
from bearingrate._files.text import write_atomically
from bearingrate._kernel.engine.batch import require_possible
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.plausibility import magnitude_warnings, row_warnings
from bearingrate._kernel.model.spec import Spec
from bearingrate._kernel.quantities.errors import Faults, InputError, unknown_name_text
from bearingrate._kernel.quantities.notices import collecting_warnings, keep_warnings, warn_of_doubt
from bearingrate._kernel.quantities.shell import shell_word

FilePath = str | os.PathLike[str]
SpecSource = FilePath | Sheet | Spec | Bearing | Iterable["SpecSource"]


def is_sheet(path: FilePath) -> bool:
    return Path(path).suffix.casefold() in (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)


def read_spec(source: FilePath | Sheet) -> Spec:
    """Read a spec by its path or its bundled name, or a sheet. Warnings go to the log too."""
    with collecting_warnings() as gathered:
        spec = _read(source)
    return evolve(spec, warnings=tuple(gathered)) if gathered else spec


def _read(source: FilePath | Sheet) -> Spec:
    if not isinstance(source, Sheet) and is_sheet(source):
        source = Sheet(source)
    if isinstance(source, Sheet):
        from bearingrate._files.sheets.catalogue import read_catalogue

        path = Path(source.path).expanduser()
        spec = read_catalogue(path, source)
    else:
        path = locate(os.fspath(source))
        spec = read_spec_file(path)
    _warn_of(spec.bearings, f"{path}: ")
    return spec


def _warn_of(bearings: Sequence[Bearing], place: str = "") -> None:
    for warning in (*magnitude_warnings(bearings), *row_warnings(bearings)):
        warn_of_doubt(place + warning)


def import_sheet(path: FilePath, **options: Any) -> Spec:
    """Read a catalogue sheet, whatever its file is called. The `options` are those of `Sheet`."""
    return read_spec(Sheet(path, **options))


def write_spec(spec: Spec, path: FilePath) -> None:
    """Write a spec as TOML, with each quantity in the unit that it was given in."""
    write_atomically(Path(path), spec_text(spec, Path(path).parent))


def read_specs(sources: Sequence[SpecSource]) -> list[Spec]:
    """Every spec that the caller names or gives, with the faults of all of them at once."""
    faults, found = Faults(), list[Spec]()
    for source in sources:
        with faults.at():
            if isinstance(source, str | os.PathLike | Sheet):
                found.append(read_spec(source))
                continue
            if hasattr(source, "columns") or isinstance(source, Mapping):
                raise InputError("this takes specs and bearings; give columns to compare_columns")
            items = [source] if isinstance(source, Spec | Bearing) else list(source)
            if loose := [item for item in items if isinstance(item, Bearing)]:
                require_possible(loose)
                _warn_of(loose)
                found.append(Spec(loose))
            for item in items:
                if isinstance(item, Spec):
                    require_possible(item.bearings)
                    keep_warnings(item.warnings)
                    found.append(item)
                elif not isinstance(item, Bearing):
                    found += read_specs([item])
    faults.raise_any()
    return found


def merge_specs(found: Sequence[Spec]) -> Spec:
    """One spec of all the bearings, with no base."""
    if not any(spec.bearings for spec in found):
        raise InputError("there are no bearings; name a spec file or a bundled spec")
    bearings = [bearing for spec in found for bearing in spec.bearings]
    title = "; ".join(dict.fromkeys(spec.title for spec in found if spec.title))
    return Spec(bearings, title, note=" ".join(dict.fromkeys(s.note for s in found if s.note)))


def pick_bearing(spec: Spec, bearing_id: str | None) -> Bearing:
    by_id = {bearing.id: bearing for bearing in spec.bearings}
    if bearing_id is None:
        if len(by_id) > 1:
            first = shell_word(spec.bearings[0].id, "ID")
            raise InputError(
                f"the spec has {len(by_id)} bearings; choose one, like --bearing {first}"
            )
        return spec.bearings[0]
    if bearing_id not in by_id:
        raise InputError(unknown_name_text("bearing", bearing_id, by_id))
    return by_id[bearing_id]
