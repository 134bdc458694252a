"""Write a rule as a TOML file, which `method_file` can read back. `explain` uses this."""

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

# If one of these has only this key, the key's value is written in place of a table.
_SHORT_FORMS = {Step: "formula", Parameter: "default"}


def _is_default(field: Any, value: Any) -> bool:
    """Return whether a value is its attrs field's default. True is not the same as 1 here."""
    default = field.default.factory() if hasattr(field.default, "factory") else field.default
    return bool(value == default and isinstance(value, bool) == isinstance(default, bool))


def _toml_data(value: Any) -> Any:
    """Return a rule, or any part of one, as plain data for TOML. Defaults are left out."""
    if isinstance(value, Basis | Quantity):
        return str(value)
    if isinstance(value, Fraction):
        return exponent_text(value)
    if isinstance(value, Mapping):
        return {key: _toml_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_toml_data(item) for item in value]
    if not attrs.has(type(value)):
        return value
    table = {}
    for field in attrs.fields(type(value)):
        if field.init and field.name != "functions":
            part = getattr(value, field.name)
            if not _is_default(field, part):
                table[KEYS.get(field.name, field.name)] = _toml_data(part)
    short_key = _SHORT_FORMS.get(type(value))
    return table[short_key] if short_key and table.keys() == {short_key} else table


def method_text(method: Rule) -> str:
    """Return the text of a file that reads back as the same rule.

    Raise `InputError` if the rule is confidential, or calls a Python function that is not built in.
    """
    require_not_confidential(method)
    # Functions are compared by name and description, as an unpickled rule has copies of them.
    built_in = {(function.name, function.description) for function in FUNCTIONS}
    for function in method.functions:
        if (function.name, function.description) not in built_in:
            raise InputError(f"{method.id} calls Python ({function.name}), which no file can hold")
    return tomli_w.dumps({"format": FORMAT, **_toml_data(method)})
