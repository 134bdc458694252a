"""Turn TOML tables into attrs classes strictly, and report each fault with its place.

Every reader of a TOML file uses this. It wraps cattrs, which by default turns 9.7 into 9 and
"false" into True, and drops a misspelt key. A *reader* is a function that takes a TOML value and
returns it checked and converted, or raises `InputError`.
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
    if version in tuple("123456789"):  # a digit in quotes
        version = int(version)
    if isinstance(version, bool) or not isinstance(version, int) or version < 1:
        raise InputError(Fault(("format",), f"{version!r} is no version; write format = {newest}"))
    if version > newest:
        message = f"this file has format {version}, and this release reads up to {newest}"
        raise InputError(Fault(("format",), f"{message}; upgrade bearingrate"))


def with_known_key_case(data: dict[str, Any], known: Container[str]) -> dict[str, Any]:
    """Return a copy of the table, with keys such as "Outside Diameter" respelt as the `known` ones.

    A key is left as it is if the table has the known spelling already.
    """
    respelt = {}
    for key, value in data.items():
        usual = key if key in known else re.sub("[ -]", "_", key.casefold())
        can_respell = usual in known and usual not in data and usual not in respelt
        respelt[usual if can_respell else key] = value
    return respelt


def require_text(value: Any) -> str:
    """Return the value if it is text, or raise `InputError`."""
    if not isinstance(value, str):
        raise InputError(f"{shortened(str(value))} is not text; put it in quotes")
    return value


def _whole_number(value: Any) -> int:
    """Return the value as an int, or raise `InputError` if it is not a whole number."""
    if finite(value) % 1:
        raise InputError(f"{value} is not a whole number; give one")
    return int(value)


def plain_value(item: Any) -> Any:
    """Return text, a boolean or a finite number as it is written. Refuse anything else."""
    if not isinstance(item, str | bool):
        finite(item)
    return item


def each(reader: Reader) -> Reader:
    """Return a reader of a list, which also accepts one item in place of a list."""
    return lambda value: [reader(item) for item in (value if isinstance(value, list) else [value])]


def require_texts(value: Any) -> tuple[str, ...]:
    """Return a list of texts, or a single text, as a tuple."""
    return tuple(each(require_text)(value))


def table_reader(reader: Reader) -> Reader:
    """Return a reader of a table with any keys, which reads each value with `reader`."""

    def read(table: Any) -> dict[str, Any]:
        if not isinstance(table, dict):
            raise InputError("this is a table; write its entries as NAME = VALUE under a [heading]")
        faults, values = Faults(), {}
        for name, value in table.items():
            with faults.at(shortened(name)):
                values[name] = reader(value)
        faults.raise_any()
        return values

    return read


def tables(value: Any, key: str) -> list[Any]:
    """Return an array of tables, such as every [[bearing]], or raise `InputError`."""
    if not isinstance(value, list):
        raise InputError(f"start each one with [[{key}]], in double brackets")
    return value


class Structurer:
    """Reads the classes that it has been taught, and the classes nested in them.

    `suggest_key` returns the key that an unknown one may stand for, or None.
    """

    def __init__(self, suggest_key: Callable[[str], str | None] = lambda key: None) -> None:
        self._suggest_key = suggest_key
        self._converter = converter = cattrs.Converter(detailed_validation=True)
        strict: dict[type, Reader] = {str: require_text, float: finite, int: _whole_number}
        strict[bool] = lambda value: read_choice(value, YES_NO)
        for kind, reader in strict.items():
            converter.register_structure_hook(kind, _as_hook(reader))
        converter.register_structure_hook_func(
            _is_choice, lambda value, kind: read_choice(value, get_args(kind))
        )

    def register(
        self,
        cls: type,
        example: str,
        renamed: Mapping[str, str] | None = None,
        /,
        **readers: Reader,
    ) -> None:
        """Register how to read `cls` from a table.

        `example` shows the table's form in error messages. `renamed` gives the TOML key of each
        field whose key is not its name. `readers` read single fields; the others are read by their
        type.
        """
        keys = {
            field.name: (renamed or {}).get(field.name, field.name) for field in attrs.fields(cls)
        }
        overrides: dict[str, Any] = {
            name: cattrs.override(
                rename=key, struct_hook=_as_hook(readers[name]) if name in readers else None
            )
            for name, key in keys.items()
        }
        build: Any = make_dict_structure_fn(cls, self._converter, **overrides)
        allowed = set(keys.values())
        required = [
            keys[field.name] for field in attrs.fields(cls) if field.default is attrs.NOTHING
        ]

        def structure(data: Any, _: type) -> Any:
            """Return the instance, or raise one error for all unknown, missing and bad keys."""
            if not isinstance(data, dict):
                raise InputError(f"this is a table; write it like {example}")
            data = with_known_key_case(data, allowed)
            faults = [
                Fault((shortened(key),), self._unknown_key_text(key, list(keys.values())))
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
                raise InputError(*faults, *_faults_in(error, keys)) from None
            if faults:
                raise InputError(*faults)
            return built

        self._converter.register_structure_hook(cls, structure)

    def _unknown_key_text(self, key: str, known: list[str]) -> str:
        """Return the message for an unknown key, with a suggestion if there is one."""
        suggestion = self._suggest_key(key)
        if suggestion in known:
            return f"unknown key {shortened(key)!r}; did you mean {suggestion!r}?"
        return unknown_name_text("key", key, known)

    def read(self, data: Any, cls: type[T]) -> T:
        """Return `data` as an instance of `cls`, or raise `InputError`."""
        return self._converter.structure(data, cls)

    def list_of(self, cls: type, key: str) -> Reader:
        """Return a reader of the `[[key]]` tables, each of which is read as `cls`."""

        def read(value: Any) -> list[Any]:
            faults, items = Faults(), list[Any]()
            for number, entry in enumerate(tables(value, key), start=1):
                with faults.at(f"number {number}"):
                    items.append(self.read(entry, cls))
            faults.raise_any()
            return items

        return read


def _is_choice(kind: Any) -> bool:
    return get_origin(kind) is Literal


def _as_hook(reader: Reader) -> Callable[[Any, Any], Any]:
    """Return a reader in the form that cattrs calls, with the type as a second argument."""
    return lambda value, _: reader(value)


def _faults_in(error: BaseException, keys: Mapping[str, str]) -> Iterator[Fault]:
    """Return the faults in an error from cattrs. `keys` gives each field's TOML key."""
    place = []
    for note in getattr(error, "__notes__", ()):
        if isinstance(note, AttributeValidationNote):
            place.append(keys.get(note.name, note.name))
    if isinstance(error, InputError):
        faults = list(error.faults)
    elif isinstance(error, BaseExceptionGroup):
        faults = [fault for part in error.exceptions for fault in _faults_in(part, keys)]
    elif isinstance(error, KeyError):
        faults = []  # a missing key, which is reported with an example
    else:
        faults = [Fault((), "this has the wrong form; see the documentation of the file's format")]
    return (Fault((*place, *fault.place), fault.message) for fault in faults)
