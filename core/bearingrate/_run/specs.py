"""Read the specs that a caller names or gives, and write one.

A spec is a list of bearings. It comes from a TOML file, a bundled name, a catalogue sheet or
Python objects. The file formats themselves are in `_files`.
"""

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
"""Anything that the public functions accept as bearings."""


def is_sheet(path: FilePath) -> bool:
    """Return whether a file's suffix is that of a spreadsheet or another catalogue table."""
    return Path(path).suffix.casefold() in (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)


def read_spec(source: FilePath | Sheet) -> Spec:
    """Read a list of bearings from a TOML file or a catalogue sheet.

    `source` is a path, a bundled name like "thesis-rollers", or a `Sheet`. Any warnings are in the
    spec's `warnings`, and go to the log too.
    """
    with collecting_warnings() as warnings:
        spec = _read_file(source)
    return evolve(spec, warnings=tuple(warnings)) if warnings else spec


def import_sheet(path: FilePath, **options: Any) -> Spec:
    """Read a catalogue sheet, whatever its file is called. The `options` are those of `Sheet`."""
    return read_spec(Sheet(path, **options))


def write_spec(spec: Spec, path: FilePath) -> None:
    """Write a spec as TOML, with each quantity in the unit that it was given in."""
    write_atomically(Path(path), spec_text(spec, Path(path).parent))


def read_specs(sources: Sequence[SpecSource]) -> list[Spec]:
    """Return every spec that the caller names or gives, or raise the faults of all at once."""
    faults = Faults()
    specs: list[Spec] = []
    for source in sources:
        with faults.at():
            if isinstance(source, str | os.PathLike | Sheet):
                specs.append(read_spec(source))
            elif hasattr(source, "columns") or isinstance(source, Mapping):
                raise InputError("this takes specs and bearings; give columns to compare_columns")
            elif isinstance(source, Spec | Bearing):
                specs += _specs_of_objects([source])
            else:
                specs += _specs_of_objects(list(source))
    faults.raise_any()
    return specs


def merge_specs(specs: Sequence[Spec]) -> Spec:
    """Return one spec with all the bearings, titles and notes, and no base, plugins or rules.

    Raise `InputError` if there are no bearings, or if two have the same id.
    """
    if not any(spec.bearings for spec in specs):
        raise InputError("there are no bearings; name a spec file or a bundled spec")
    bearings = [bearing for spec in specs for bearing in spec.bearings]
    titles = dict.fromkeys(spec.title for spec in specs if spec.title)
    notes = dict.fromkeys(spec.note for spec in specs if spec.note)
    return Spec(bearings, "; ".join(titles), note=" ".join(notes))


def pick_bearing(spec: Spec, bearing_id: str | None) -> Bearing:
    """Return the bearing with this id. With no id, the spec must have only one bearing."""
    by_id = {bearing.id: bearing for bearing in spec.bearings}
    if bearing_id is None:
        if len(by_id) > 1:
            first_id = shell_word(spec.bearings[0].id, "ID")
            raise InputError(
                f"the spec has {len(by_id)} bearings; choose one, like --bearing {first_id}"
            )
        return spec.bearings[0]
    if bearing_id not in by_id:
        raise InputError(unknown_name_text("bearing", bearing_id, by_id))
    return by_id[bearing_id]


def _read_file(source: FilePath | Sheet) -> Spec:
    """Read a sheet or a TOML spec, and warn of its implausible values."""
    if not isinstance(source, Sheet) and is_sheet(source):
        source = Sheet(source)
    if isinstance(source, Sheet):
        from bearingrate._files.sheets.catalogue import read_catalogue

        path = Path(source.path).expanduser()
        spec = read_catalogue(path, source)
    else:
        path = locate(os.fspath(source))
        spec = read_spec_file(path)
    _warn_of_implausible_values(spec.bearings, prefix=f"{path}: ")
    return spec


def _specs_of_objects(sources: Sequence[SpecSource]) -> list[Spec]:
    """Return the specs in a list from Python. Its single bearings together make the first spec.

    Objects get the same checks as bearings that are read from a file.
    """
    specs = []
    single_bearings = [source for source in sources if isinstance(source, Bearing)]
    if single_bearings:
        require_possible(single_bearings)
        _warn_of_implausible_values(single_bearings)
        specs.append(Spec(single_bearings))
    for source in sources:
        if isinstance(source, Spec):
            require_possible(source.bearings)
            keep_warnings(source.warnings)
            _warn_of_implausible_values(source.bearings, already_given=source.warnings)
            specs.append(source)
        elif not isinstance(source, Bearing):
            specs += read_specs([source])
    return specs


def _warn_of_implausible_values(
    bearings: Sequence[Bearing], prefix: str = "", already_given: Sequence[str] = ()
) -> None:
    """Warn of values that are possible but unlikely, such as a rating in the wrong unit.

    A spec that was read from a file has these warnings already, each after the file's name.
    """
    for warning in (*magnitude_warnings(bearings), *row_warnings(bearings)):
        if not any(earlier.endswith(warning) for earlier in already_given):
            warn_of_doubt(prefix + warning)
