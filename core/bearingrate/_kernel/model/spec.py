"""A *spec*: a titled list of bearings, with the base to compare them on.

It is what a TOML file of bearings or a catalogue is read into. `spec_data` goes the other way, to
the plain data from which a file is written.
"""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from typing import Any

import attrs
from attrs import field, frozen

from bearingrate._kernel.quantities.errors import Fault, InputError

from .basis import Basis, exponent_text, read_base
from .bearing import Bearing, Rating, bearing_place

# The default of each field of a `Bearing`.
DEFAULTS: dict[str, Any] = {f.name: f.default for f in attrs.fields(Bearing)} | {"extra": {}}


def _optional_base(value: Basis | str | None) -> Basis | None:
    return None if value is None else read_base(value)


def _bearings(values: Iterable[Bearing]) -> tuple[Bearing, ...]:
    """Return the bearings as a tuple. Unlike `tuple` itself, this converter has types."""
    return tuple(values)


@frozen
class Spec:
    """A list of bearings, as a spec file or a catalogue holds it. Each must have a different id.

    `base` is the life on which their ratings are compared unless the caller names another, like
    "iso". `plugins` are rule files to load, which makes their rules available. `rules` are the
    rules to apply to the bearings, each given by its id or by its file. `warnings` are the warnings
    that were given when the file was read.
    """

    bearings: tuple[Bearing, ...] = field(converter=_bearings)
    title: str = ""
    base: Basis | None = field(default=None, converter=_optional_base)
    note: str = ""
    plugins: tuple[Path, ...] = ()
    rules: tuple[str | Path, ...] = field(default=(), kw_only=True)
    warnings: tuple[str, ...] = field(default=(), kw_only=True, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        if faults := duplicate_ids(bearing.id for bearing in self.bearings):
            raise InputError(*faults)


def duplicate_ids(ids: Iterable[str]) -> list[Fault]:
    """Return a fault for each id that occurs more than once."""
    return [
        Fault((bearing_place(name), "id"), f"{count} bearings have this id; give each its own")
        for name, count in Counter(ids).items()
        if count > 1
    ]


def _as_plain_data(value: Any) -> Any:
    """Return a field's value as the strings, numbers, lists and dicts that a file can hold."""
    if isinstance(value, Rating):
        parts = attrs.asdict(value, recurse=False)
        return {key: _as_plain_data(part) for key, part in parts.items() if part is not None}
    if isinstance(value, Fraction):
        return exponent_text(value)
    if isinstance(value, tuple):
        return list(value)
    if hasattr(value, "items"):
        return dict(value)
    return value if isinstance(value, str | float | int) else str(value)


def bearing_data(bearing: Bearing) -> dict[str, Any]:
    """Return the fields that differ from their defaults, each in the unit it was given in."""
    values = ((name, getattr(bearing, name)) for name in DEFAULTS)
    return {name: _as_plain_data(value) for name, value in values if value != DEFAULTS[name]}


def spec_data(spec: Spec) -> dict[str, Any]:
    """Return a spec as plain data, with the keys of a spec file, except `plugins` and `rules`."""
    head = {
        key: _as_plain_data(value)
        for key in ("title", "base", "note")
        if (value := getattr(spec, key))
    }
    return {**head, "bearing": list(map(bearing_data, spec.bearings))}
