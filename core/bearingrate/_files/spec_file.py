"""Read and write a *spec*: a TOML file that lists bearings.

`_run/specs.py` calls `read_spec_file`. Other files that describe a bearing use `read_bearing` and
`read_fields`. A catalogue in a spreadsheet is read by `sheets` instead, and gives the same `Spec`.
"""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from bearingrate._kernel.engine.batch import impossible_geometry
from bearingrate._kernel.model.basis import read_base, read_exponent
from bearingrate._kernel.model.bearing import (
    Bearing,
    Rating,
    bearing_place,
    read_dynamic_basis,
    read_extra,
    read_id,
    read_inferred,
    read_load,
)
from bearingrate._kernel.model.bearing_types import BEARING_TYPES, read_type
from bearingrate._kernel.model.fields import BEARING_FIELDS
from bearingrate._kernel.model.spec import DEFAULTS, Spec, duplicate_ids, spec_data
from bearingrate._kernel.quantities.errors import (
    Faults,
    InputError,
    at,
    shortened,
    unknown_name_text,
)
from bearingrate._kernel.quantities.numbers import decimal_mark_in
from bearingrate._kernel.quantities.progress import with_progress
from bearingrate._kernel.quantities.quantity import Quantity

from .structuring import (
    Structurer,
    check_format,
    require_text,
    require_texts,
    tables,
    with_known_key_case,
)
from .text import read_toml, toml_document

FORMAT = 1
_SETTING_READERS = {"title": require_text, "base": read_base, "note": require_text}
_KEYS = ("format", *_SETTING_READERS, "plugins", "rules", "bearing")


def _field_by_catalogue_name(key: str) -> str | None:
    """Return the field that a key would name as a catalogue's header, to suggest in an error."""
    from bearingrate._files.sheets.vocabulary import meaning

    match = meaning(shortened(key))
    return match.field if match else None


_STRUCTURER = Structurer(_field_by_catalogue_name)
_STRUCTURER.register(
    Rating,
    'rating = { load = "35000 lbf", basis = "iso" }',
    load=read_load,
    basis=read_dynamic_basis,
    exponent=read_exponent,
)
_STRUCTURER.register(
    Bearing,
    '[[bearing]] with id = "6205" and type = "deep-groove-ball"',
    id=read_id,
    type=read_type,
    extra=read_extra,
    inferred=read_inferred,
    **{name: field.read for name, field in BEARING_FIELDS.items()},
)


def read_spec_file(path: Path) -> Spec:
    """Return the spec in a TOML file."""
    with at(str(path)):
        return spec_from_data(read_toml(path), path.parent)


def _plugin_paths(names: Any, folder: Path) -> tuple[Path, ...]:
    """Return the paths of the method files that a spec names.

    A spec is data, so it can ask for method files but never for Python.
    """
    if not isinstance(names, list):
        raise InputError('this is a list of method files; write plugins = ["acme.toml"]')
    for name in map(require_text, names):
        if not name.casefold().endswith(".toml") or "\0" in name:
            raise InputError(f"{name!r} is not a .toml method file; load Python with --plugin")
    return tuple((folder / name).absolute() for name in names)


def read_rule_names(names: Any, folder: Path) -> tuple[str | Path, ...]:
    """Return a list of rules: each id as it is, and each file as a path from `folder`."""
    return tuple(
        _plugin_paths([name], folder)[0] if Path(name).suffix else name
        for name in require_texts(names)
    )


def spec_from_data(data: dict[str, Any], folder: Path) -> Spec:
    """Return the spec in a file's data. Raise one error with all its faults.

    Files that the spec names are looked for in `folder`.
    """
    data = with_known_key_case(data, _KEYS)
    check_format(data, FORMAT)
    if "bearing" not in data and {"id", "source"} <= data.keys():
        raise InputError("it is a method or a rule, and no spec; give it with --plugin or --rule")
    faults, settings = Faults(), dict[str, Any]()
    for key, value in data.items():
        with faults.at(key):
            if key in _SETTING_READERS:
                settings[key] = _SETTING_READERS[key](value)
            elif key == "plugins":
                settings[key] = _plugin_paths(value, folder)
            elif key == "rules":
                settings[key] = read_rule_names(value, folder)
            elif key != "bearing":
                raise InputError(unknown_name_text("key", key, _KEYS))
    bearings: list[Bearing] = []
    with faults.at("bearing"):
        entries = tables(data.get("bearing", []), "bearing")
        if not entries:
            raise InputError("there are no bearings; start each one with [[bearing]]")
    if isinstance(data.get("bearing"), list):
        bearings = _read_bearings(data["bearing"], faults)
    faults.raise_any()
    return Spec(bearings, **settings)


def _read_bearings(entries: list[Any], faults: Faults) -> list[Bearing]:
    """Return the bearings of the [[bearing]] tables, and add their faults to `faults`.

    A bearing with a bad field is kept without that field, so that the rest can still be checked.
    One with no valid type is left out.
    """
    bearings, places, ids = [], [], []
    entries = [
        with_known_key_case(entry, DEFAULTS) if isinstance(entry, dict) else entry
        for entry in entries
    ]
    _settle_decimals(entries)
    for number, entry in enumerate(with_progress(entries, len(entries), "Reading"), start=1):
        place = f"bearing number {number}"
        with suppress(InputError, KeyError, TypeError):
            ids.append(read_id(entry["id"]))
            place = bearing_place(ids[-1])
        try:
            bearing = _STRUCTURER.read(entry, Bearing)
        except InputError as error:
            faults.faults += error.within(place).faults
            remainder = _without_bad_fields(entry, error)
            if remainder is None:
                continue
            bearing = remainder
        bearings.append(bearing)
        places.append(place)
    faults.faults += duplicate_ids(ids)
    for index, fault in impossible_geometry(bearings):
        faults.add(fault.message, places[index], *fault.place)
    return bearings


def _settle_decimals(entries: list[Any]) -> None:
    """Parse values such as `1,320 kN` in place, by the decimal mark that the others prove."""
    value_tables = [entry for entry in entries if isinstance(entry, dict)]
    value_tables += [
        entry["rating"] for entry in value_tables if isinstance(entry.get("rating"), dict)
    ]
    places = [
        (table, key)
        for table in value_tables
        for key, value in table.items()
        if isinstance(value, str) and (key == "load" or key in BEARING_FIELDS)
    ]
    if any("," in table[key] for table, key in places):
        mark = decimal_mark_in(table[key] for table, key in places)
        for table, key in places:
            parse = BEARING_FIELDS[key].parse if key in BEARING_FIELDS else Quantity.parse
            with suppress(InputError):
                table[key] = parse(table[key], mark)


def _without_bad_fields(entry: Any, error: InputError) -> Bearing | None:
    """Return the bearing without the fields that `error` names, or None if it has no type."""
    bad_keys = {fault.place[0] for fault in error.faults if fault.place}
    if not isinstance(entry, dict) or "type" in bad_keys:
        return None
    valid = {key: value for key, value in entry.items() if key in DEFAULTS.keys() - bad_keys}
    return _STRUCTURER.read({"id": "unnamed", **valid}, Bearing)


def read_bearing(table: dict[str, Any]) -> Bearing:
    """Return the bearing that one TOML table describes."""
    return _STRUCTURER.read(table, Bearing)


def read_fields(fields: Any) -> dict[str, Any]:
    """Return some fields of a bearing, read and checked, to use as changes to a bearing."""
    if not isinstance(fields, dict):
        raise InputError('this is a table of fields; write it like { roller_length = "1 in" }')
    bearing = read_bearing({"id": "any", "type": BEARING_TYPES[0], **fields})
    return {name: getattr(bearing, name) for name in with_known_key_case(fields, DEFAULTS)}


def spec_text(spec: Spec, folder: Path = Path()) -> str:
    """Return a spec as TOML text. Paths in it are relative to `folder`."""

    def as_written(item: str | Path) -> str:
        return Path(os.path.relpath(item, folder)).as_posix() if isinstance(item, Path) else item

    lists = {
        "plugins": list(map(as_written, spec.plugins)),
        "rules": list(map(as_written, spec.rules)),
    }
    nonempty = {key: names for key, names in lists.items() if names}
    return toml_document({"format": FORMAT, **spec_data(spec), **nonempty})
