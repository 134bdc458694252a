"""Bearing specs in TOML."""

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

from .structuring import Structurer, check_format, tables, text, texts, with_known_key_case
from .text import read_toml, toml_document

FORMAT = 1
_HEAD = {"title": text, "base": read_base, "note": text}
_KEYS = ("format", *_HEAD, "plugins", "rules", "bearing")


def _by_catalogue_name(key: str) -> str | None:
    from bearingrate._files.sheets.vocabulary import meaning

    return found.field if (found := meaning(shortened(key))) else None


_STRUCTURER = Structurer(_by_catalogue_name)
_STRUCTURER.teach(
    Rating,
    'rating = { load = "35000 lbf", basis = "iso" }',
    load=read_load,
    basis=read_dynamic_basis,
    exponent=read_exponent,
)
_STRUCTURER.teach(
    Bearing,
    '[[bearing]] with id = "6205" and type = "deep-groove-ball"',
    id=read_id,
    type=read_type,
    extra=read_extra,
    inferred=read_inferred,
    **{name: field.read for name, field in BEARING_FIELDS.items()},
)


def read_spec_file(path: Path) -> Spec:
    with at(str(path)):
        return spec_from(read_toml(path), path.parent)


def _plugins(names: Any, folder: Path) -> tuple[Path, ...]:
    """A spec is data, so it can ask for method files and never for Python."""
    if not isinstance(names, list):
        raise InputError('this is a list of method files; write plugins = ["acme.toml"]')
    for name in map(text, names):
        if not name.casefold().endswith(".toml") or "\0" in name:
            raise InputError(f"{name!r} is not a .toml method file; load Python with --plugin")
    return tuple((folder / name).absolute() for name in names)


def read_rule_names(names: Any, folder: Path) -> tuple[str | Path, ...]:
    """Ids as they are, and rule files from `folder`."""
    return tuple(
        _plugins([name], folder)[0] if Path(name).suffix else name for name in texts(names)
    )


def spec_from(data: dict[str, Any], folder: Path) -> Spec:
    data = with_known_key_case(data, _KEYS)
    check_format(data, FORMAT)
    if "bearing" not in data and {"id", "source"} <= data.keys():
        raise InputError("it is a method or a rule, and no spec; give it with --plugin or --rule")
    faults, head = Faults(), dict[str, Any]()
    for key, value in data.items():
        with faults.at(key):
            if key in _HEAD:
                head[key] = _HEAD[key](value)
            elif key == "plugins":
                head[key] = _plugins(value, folder)
            elif key == "rules":
                head[key] = read_rule_names(value, folder)
            elif key != "bearing":
                raise InputError(unknown_name_text("key", key, _KEYS))
    bearings: list[Bearing] = []
    with faults.at("bearing"):
        entries = tables(data.get("bearing", []), "bearing")
        if not entries:
            raise InputError("there are no bearings; start each one with [[bearing]]")
    if isinstance(data.get("bearing"), list):
        bearings = _bearings(data["bearing"], faults)
    faults.raise_any()
    return Spec(bearings, **head)


def _bearings(entries: list[Any], faults: Faults) -> list[Bearing]:
    """Each bearing, without any field at fault, so that the rest of it can still be checked."""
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
            faults.found += error.within(place).faults
            if not (sound := _sound_part(entry, error)):
                continue
            bearing = sound
        bearings.append(bearing)
        places.append(place)
    faults.found += duplicate_ids(ids)
    for index, fault in impossible_geometry(bearings):
        faults.add(fault.message, places[index], *fault.place)
    return bearings


def _settle_decimals(entries: list[Any]) -> None:
    """Read `1,320 kN` by the decimal mark that the file's other numbers prove."""
    owners = [entry for entry in entries if isinstance(entry, dict)]
    owners += [entry["rating"] for entry in owners if isinstance(entry.get("rating"), dict)]
    places = [
        (owner, key)
        for owner in owners
        for key, value in owner.items()
        if isinstance(value, str) and (key == "load" or key in BEARING_FIELDS)
    ]
    if any("," in owner[key] for owner, key in places):
        mark = decimal_mark_in(owner[key] for owner, key in places)
        for owner, key in places:
            parse = BEARING_FIELDS[key].parse if key in BEARING_FIELDS else Quantity.parse
            with suppress(InputError):
                owner[key] = parse(owner[key], mark)


def _sound_part(entry: Any, error: InputError) -> Bearing | None:
    unsound = {fault.place[0] for fault in error.faults if fault.place}
    if not isinstance(entry, dict) or "type" in unsound:
        return None
    sound = {key: value for key, value in entry.items() if key in DEFAULTS.keys() - unsound}
    return _STRUCTURER.read({"id": "unnamed", **sound}, Bearing)


def read_bearing(table: dict[str, Any]) -> Bearing:
    return _STRUCTURER.read(table, Bearing)


def read_fields(fields: Any) -> dict[str, Any]:
    """Some of a bearing's fields, as changes to make to one."""
    if not isinstance(fields, dict):
        raise InputError('this is a table of fields; write it like { roller_length = "1 in" }')
    bearing = read_bearing({"id": "any", "type": BEARING_TYPES[0], **fields})
    return {name: getattr(bearing, name) for name in with_known_key_case(fields, DEFAULTS)}


def spec_text(spec: Spec, folder: Path = Path()) -> str:
    def named(item: str | Path) -> str:
        return Path(os.path.relpath(item, folder)).as_posix() if isinstance(item, Path) else item

    lists = {"plugins": list(map(named, spec.plugins)), "rules": list(map(named, spec.rules))}
    given = {key: names for key, names in lists.items() if names}
    return toml_document({"format": FORMAT, **spec_data(spec), **given})
