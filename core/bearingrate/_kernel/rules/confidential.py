"""Faults of a confidential rule, told by their place alone.

Any message may quote a formula, a constant or a name. So none is trusted, and all are replaced.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from bearingrate._kernel.quantities import notices
from bearingrate._kernel.quantities.errors import Fault, InputError, count_text
from bearingrate._kernel.quantities.messages import Message, MessageKind, detail_of

WITHHELD = Message(
    "there is a fault here, which is not described as the rule is confidential; "
    "its author can see it by setting confidential to false in a copy",
    MessageKind.WITHHELD,
)
NAMED_PARTS = ("inputs", "parameters", "tables", "steps")
# Keys of a declaration, which say where a fault is and nothing about the formula.
_KEYS = {
    *NAMED_PARTS,
    *("format", "id", "title", "source", "version", "extends", "kind", "confidential", "notes"),
    *("applies_to", "basis", "exponent", "constant", "gives", "scales", "replaces", "only_with"),
    *("rating", "result", "case", "limit", "remark", "example", "derivation", "claim", "groups"),
    *("assumptions", "quirks", "empirical", "formula", "unit", "field", "default", "file", "rule"),
    *("points", "message", "severity", "expect", "premises", "statement", "symbols"),
}
_NUMBERED = re.compile(r"(number|remark|example|row) \d+(, column \d+)?")

_GUARDED = ContextVar("within a confidential rule", default=False)

Place = tuple[str, ...]


def words_of(place: Place) -> list[str]:
    """The keys and names in a place, one by one: "steps.k" and "limit 'short'" have two each."""
    words: list[str] = []
    for part in place:
        named = re.fullmatch(r"(\w+) '(.*)'", part)
        words += named.groups() if named else part.split(".", 1)
    return words


def column_of(fault: Fault) -> str:
    """Like "column 7", if the fault points into a formula."""
    return detail_of(fault.message, MessageKind.FORMULA_FAULT)


def public_place(fault: Fault, names: Mapping[str, Sequence[str]] | None = None) -> Place:
    """A fault's place without the rule's own names, and with the column of its formula.

    `names` has the names under some keys, in their order. Each of these is given by its number.
    """
    place, words = [], words_of(fault.place)
    for key, word in zip(["", *words], words, strict=False):
        if names and word in names.get(key, ()):
            place.append(f"number {names[key].index(word) + 1}")
        elif word in _KEYS or _NUMBERED.fullmatch(word):
            place.append(word)
    column = column_of(fault)
    return (*place, f"{column} of the formula") if column else tuple(place)


@contextmanager
def without_details(
    confidential: bool, owner: str, place_of: Callable[[Fault], Place] = public_place
) -> Iterator[None]:
    """If `confidential`, the faults and warnings of the block lose all but their public places.

    Of two such blocks the outer one does this, as it knows the places better.
    """
    if not confidential or _GUARDED.get():
        yield
        return
    token = _GUARDED.set(True)
    try:
        with notices.silencing_warnings(), notices.collecting_warnings() as warnings:
            yield
    except InputError as error:
        faults = dict.fromkeys(Fault(place_of(fault), WITHHELD) for fault in error.faults)
        raise InputError(*faults) from None
    finally:
        _GUARDED.reset(token)
    if warnings:
        warn = notices.warn_of_doubt if notices.any_doubt(warnings) else notices.warn
        warn(
            f"{owner} has {count_text(len(set(warnings)), 'warning')}, not shown as it is "
            "confidential; its author can set confidential to false in a copy to see more"
        )
