"""Pickle a frozen object that holds a read-only mapping, which Python cannot pickle itself.

Classes such as `Bearing` and `Result` call `reduce_with_mappings` from their `__reduce__`.
"""

from types import MappingProxyType
from typing import Any

import attrs


def reduce_with_mappings(instance: Any) -> tuple[Any, ...]:
    """Return what `__reduce__` should, with each read-only mapping copied to a dict."""
    plain, read_only = {}, {}
    for field in attrs.fields(type(instance)):
        value = getattr(instance, field.name)
        if isinstance(value, MappingProxyType):
            read_only[field.name] = dict(value)
        else:
            plain[field.name] = value
    return _restore, (type(instance), plain, read_only)


def _restore(cls: type, plain: dict[str, Any], read_only: dict[str, dict[str, Any]]) -> Any:
    """Rebuild a pickled instance without running its converters or checks."""
    instance: Any = object.__new__(cls)
    mappings = {name: MappingProxyType(value) for name, value in read_only.items()}
    for name, value in (plain | mappings).items():
        object.__setattr__(instance, name, value)
    return instance
