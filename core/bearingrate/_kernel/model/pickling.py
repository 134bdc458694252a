"""Pickling a frozen object that holds a read-only mapping, which Python cannot pickle itself."""

from types import MappingProxyType
from typing import Any

import attrs


def reduce_with_mappings(instance: Any) -> tuple[Any, ...]:
    """The answer of `__reduce__` for an instance of an attrs class."""
    plain, read_only = {}, {}
    for field in attrs.fields(type(instance)):
        value = getattr(instance, field.name)
        if isinstance(value, MappingProxyType):
            read_only[field.name] = dict(value)
        else:
            plain[field.name] = value
    return _restored, (type(instance), plain, read_only)


def _restored(cls: type, plain: dict[str, Any], read_only: dict[str, dict[str, Any]]) -> Any:
    instance: Any = object.__new__(cls)
    mappings = {name: MappingProxyType(value) for name, value in read_only.items()}
    for name, value in (plain | mappings).items():
        object.__setattr__(instance, name, value)
    return instance
