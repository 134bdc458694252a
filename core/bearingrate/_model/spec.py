"""A titled list of bearings, with the base to compare them on."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from attrs import field, frozen

from .basis import Basis, read_base
from .bearing import Bearing, bearing_place
from .errors import Fault, InputError


def _optional_base(value: Basis | str | None) -> Basis | None:
    return None if value is None else read_base(value)


def _bearings(values: Iterable[Bearing]) -> tuple[Bearing, ...]:
    return tuple(values)


@frozen
class Spec:
    """The contents of a spec file. `plugins` are the method files that it asks for."""

    bearings: tuple[Bearing, ...] = field(converter=_bearings)
    title: str = ""
    base: Basis | None = field(default=None, converter=_optional_base)
    note: str = ""
    plugins: tuple[Path, ...] = ()

    def __attrs_post_init__(self) -> None:
        if faults := duplicate_ids(bearing.id for bearing in self.bearings):
            raise InputError(*faults)


def duplicate_ids(ids: Iterable[str]) -> list[Fault]:
    return [
        Fault((bearing_place(name), "id"), f"{count} bearings have this id; give each its own")
        for name, count in Counter(ids).items()
        if count > 1
    ]
