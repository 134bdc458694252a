"""TOML tables into attrs classes, strictly, with every fault placed.

By default cattrs turns 9.7 into 9 and "false" into True, and drops a misspelt key.
"""

import re
from collections.abc import Callable, Container, Iterator, Mapping
from typing import Any, Literal, TypeVar, get_args, get_origin

import attrs
import cattrs
from cattrs.errors import AttributeValidationNote
from cattrs.gen import make_dict_structure_fn

from bearingrate._kernel.model.fields import YES_NO, read_choice
from bearingrate._kernel.quantities.errors import (
    Fault,
    Faults,
    InputError,
    shortened,
    unknown_name_text,
)
from bearingrate._kernel.quantities.quantity import finite

T = TypeVar("T")
Reader = Callable[[Any], Any]


def check_format(data: dict[str, Any], newest: int) -> None:
    """Take the `format` key out of a file's data, and refuse one from a later release."""
    version = data.pop("format", newest)
    version = int(version) if version in tuple("123456789") else version
    if isinstance(version, bool) or not isinstance(version, int) or version < 1:
        raise InputError(Fault(("format",), f"{version!r} is no version; write format = {newest}"))
    if version > newest:
        message = f"this file has format {version}, and this release reads up to {newest}"
        raise InputError(Fault(("format",), f"{message}; upgrade bearingrate"))


def with_known_key_case(data: dict[str, Any], known: Container[str]) -> dict[str, Any]:
    """The table with each key that is a known one in another letter case spelt as that one."""
    found = {}
    for key, value in data.items():
        usual = key if key in known else re.sub("[ -]", "_", key.casefold())
        found[usual if usual in known and usual not in data and usual not in found else key] = value
    return found


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"{shortened(str(value))} is not text; put it in quotes")
    return value


def _whole(value: Any) -> int:
    if finite(value) % 1:
        raise InputError(f"{value} is not a whole number; give one")
    return int(value)


def plain_value(item: Any) -> Any:
    """Text, a truth or a finite number, kept as it is written."""
    if not isinstance(item, str | bool):
        finite(item)
    return item


def each(reader: Reader) -> Reader:
    """A reader of a list, or of one item that stands for a list."""
    return lambda value: [reader(item) for item in (value if isinstance(value, list) else [value])]


def texts(value: Any) -> tuple[str, ...]:
    return tuple(each(text)(value))


def table_of(reader: Reader) -> Reader:
    def read(table: Any) -> dict[str, Any]:
        if not isinstance(table, dict):
            raise InputError("this is a table; write its entries as NAME = VALUE under a [heading]")
        faults, found = Faults(), {}
        for name, value in table.items():
            with faults.at(shortened(name)):
                found[name] = reader(value)
        faults.raise_any()
        return found

    return read


def tables(value: Any, key: str) -> list[Any]:
    """An array of tables, such as every [[bearing]]."""
    if not isinstance(value, list):
        raise InputError(f"start each one with [[{key}]], in double brackets")
    return value


class Structurer:
    """Reads the classes that it has been taught, and the classes nested in them.

    `meant` gives the key that an unknown one may stand for.
    """

    def __init__(self, meant: Callable[[str], str | None] = lambda key: None) -> None:
        self._meant = meant
        self._converter = converter = cattrs.Converter(detailed_validation=True)
        strict: dict[type, Reader] = {str: text, float: finite, int: _whole}
        strict[bool] = lambda value: read_choice(value, YES_NO)
        for kind, reader in strict.items():
            converter.register_structure_hook(kind, _as_hook(reader))
        converter.register_structure_hook_func(
            _is_choice, lambda v, kind: read_choice(v, get_args(kind))
        )

    def teach(
        self,
        cls: type,
        example: str,
        renamed: Mapping[str, str] | None = None,
        /,
        **readers: Reader,
    ) -> None:
        """`readers` read single fields. `example` shows the form, and `renamed` gives TOML keys."""
        keys = {f.name: (renamed or {}).get(f.name, f.name) for f in attrs.fields(cls)}
        overrides: dict[str, Any] = {
            name: cattrs.override(
                rename=key, struct_hook=_as_hook(readers[name]) if name in readers else None
            )
            for name, key in keys.items()
        }
        build: Any = make_dict_structure_fn(cls, self._converter, **overrides)
        allowed = set(keys.values())
        required = [keys[f.name] for f in attrs.fields(cls) if f.default is attrs.NOTHING]

        def structure(data: Any, _: type) -> Any:
            if not isinstance(data, dict):
                raise InputError(f"this is a table; write it like {example}")
            data = with_known_key_case(data, allowed)
            faults = [
                Fault((shortened(key),), self._unknown(key, list(keys.values())))
                for key in data
                if key not in allowed
            ]
            faults += (
                Fault((key,), f"this is missing; add it, as in {example}")
                for key in required
                if key not in data
            )
            try:
                built = build(data, cls)
            except cattrs.BaseValidationError as error:
                raise InputError(*faults, *_faults(error, keys)) from None
            if faults:
                raise InputError(*faults)
            return built

        self._converter.register_structure_hook(cls, structure)

    def _unknown(self, key: str, known: list[str]) -> str:
        if (meant := self._meant(key)) in known:
            return f"unknown key {shortened(key)!r}; did you mean {meant!r}?"
        return unknown_name_text("key", key, known)

    def read(self, data: Any, cls: type[T]) -> T:
        return self._converter.structure(data, cls)

    def list_of(self, cls: type, key: str) -> Reader:
        """A reader of `[[key]]` tables."""

        def read(value: Any) -> list[Any]:
            faults, found = Faults(), list[Any]()
            for number, entry in enumerate(tables(value, key), start=1):
                with faults.at(f"number {number}"):
                    found.append(self.read(entry, cls))
            faults.raise_any()
            return found

        return read


def _is_choice(kind: Any) -> bool:
    return get_origin(kind) is Literal


def _as_hook(reader: Reader) -> Callable[[Any, Any], Any]:
    return lambda value, _: reader(value)


def _faults(error: BaseException, keys: Mapping[str, str]) -> Iterator[Fault]:
    place = []
    for note in getattr(error, "__notes__", ()):
        if isinstance(note, AttributeValidationNote):
            place.append(keys.get(note.name, note.name))
    if isinstance(error, InputError):
        found = list(error.faults)
    elif isinstance(error, BaseExceptionGroup):
        found = [fault for part in error.exceptions for fault in _faults(part, keys)]
    elif isinstance(error, KeyError):
        found = []  # a missing key, which is reported with an example
    else:
        found = [Fault((), "this has the wrong form; see the documentation of the file's format")]
    return (Fault((*place, *fault.place), fault.message) for fault in found)
