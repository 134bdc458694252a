"""Writing a method as a TOML file."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import attrs
import tomli_w

from bearingrate._kernel.mechanics.contact import FUNCTIONS
from bearingrate._kernel.model.basis import Basis, exponent_text
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.declaration import Parameter, Step
from bearingrate._kernel.rules.formula import require_not_confidential
from bearingrate._kernel.rules.rule import Rule

from .method_file import FORMAT, KEYS

_SHORT_FORMS = {Step: "formula", Parameter: "default"}


def _is_default(field: Any, value: Any) -> bool:
    default = field.default.factory() if hasattr(field.default, "factory") else field.default
    return bool(value == default and isinstance(value, bool) == isinstance(default, bool))


def _data(value: Any) -> Any:
    if isinstance(value, Basis | Quantity):
        return str(value)
    if isinstance(value, Fraction):
        return exponent_text(value)
    if isinstance(value, Mapping):
        return {key: _data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_data(item) for item in value]
    if not attrs.has(type(value)):
        return value
    table = {
        KEYS.get(field.name, field.name): _data(part)
        for field in attrs.fields(type(value))
        if field.init and field.name != "functions"
        if not _is_default(field, part := getattr(value, field.name))
    }
    short = _SHORT_FORMS.get(type(value))
    return table[short] if short and table.keys() == {short} else table


def method_text(method: Rule) -> str:
    """A file that reads back as the same method."""
    require_not_confidential(method)
    built_in = {(each.name, each.description) for each in FUNCTIONS}  # a pickle has copies of them
    for function in method.functions:
        if (function.name, function.description) not in built_in:
            raise InputError(f"{method.id} calls Python ({function.name}), which no file can hold")
    return tomli_w.dumps({"format": FORMAT, **_data(method)})
