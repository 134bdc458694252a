"""Find one of a bearing's extra fields, which are those that the user has added.

A rule reads such a field as `extra.hardness`. The bearing's name for it may end in a unit, as a
catalogue's headers do: "hardness [HRC]". `engine/batch.py` uses this module to make the column.
"""

import re
from collections.abc import Mapping

from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.quantity import Quantity

from .bearing import Extra

# The first pattern matches the end of "hardness [HRC]" or "hardness (HRC)". The second matches
# that of "hardness, HRC", "hardness in HRC" or "hardness_HRC".
_IN_BRACKETS = re.compile(r"\s*[\[({]\s*(?P<unit>[^\[\](){}]*?)\s*[\])}]")
_AFTER_THE_NAME = re.compile(r"(?:,? in |, ?| ?/ ?|[ _])(?P<unit>[^ _,]+)")
_NO_UNIT = ("", "-", "1")
# Letter case matters in a symbol: da is not Da. A longer name is a word, in which it does not.
_LONGEST_SYMBOL = 3


def extra_value(extra: Mapping[str, Extra], name: str, unit: str) -> Extra | Quantity | None:
    """Return the extra field `name` for an input in `unit`, or None if the bearing lacks it.

    A field with just that name comes first. Otherwise one such as "hardness [HRC]" gives the value,
    and a bare number in it has that unit.
    """
    if name in extra:
        return extra[name]
    for key, value in extra.items():
        if (key_unit := _unit_after(name, key, unit)) is not None:
            return _with_unit(value, key_unit, key)
    return None


def may_give(key: str, name: str) -> bool:
    """Whether the extra field `key` may be the one that a rule reads as `name`."""
    return _unit_after(name, key, None) is not None


def _unit_after(name: str, key: str, wanted_unit: str | None) -> str | None:
    """Return the unit that follows `name` in `key`.

    Return "" if the key is the name alone, and None if it is the key of another field.
    """
    start, rest = key[: len(name)], key[len(name) :]
    is_same_word = len(name) > _LONGEST_SYMBOL and start.casefold() == name.casefold()
    if start != name and not is_same_word:
        return None
    if not rest:
        return ""
    if parts := _IN_BRACKETS.fullmatch(rest):
        return parts["unit"]
    parts = _AFTER_THE_NAME.fullmatch(rest)
    return parts["unit"] if parts and _is_unit_like(parts["unit"], wanted_unit) else None


def _is_unit_like(text: str, unit: str | None) -> bool:
    """Whether `text` is a unit of the same kind as `unit`, or any unit if `unit` is None.

    This keeps the "min" of "d_min" from being read as minutes.
    """
    try:
        if unit is None:
            return bool(units.read_unit(text))
        return bool(unit) and units.measures(text, units.kind_of(unit))
    except InputError:
        return False


def _with_unit(value: Extra, unit: str, key: str) -> Extra | Quantity:
    """Return a value with the `unit` from its key, unless it is a word or has a unit already."""
    if unit in _NO_UNIT or (isinstance(value, str) and value[:1].isalpha()):
        return value
    if (quantity := Quantity.parse(value)).unit:
        return quantity
    try:
        return Quantity(quantity.value, unit)
    except InputError:
        raise InputError(
            f"the unit of {key!r} is not known; give the values in a known unit, or read them "
            "as plain numbers by taking the unit out of that name"
        ) from None
