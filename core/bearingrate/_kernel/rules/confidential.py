"""Hides the details of the faults in a confidential rule, and reports only where they are.

Any message may quote a formula, a constant or a name. So none is trusted, and all are replaced.
`Formula`, `extend` and the file readers declare such a rule inside `hiding_fault_details`.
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

_ALREADY_HIDING = ContextVar("within a confidential rule", default=False)

Place = tuple[str, ...]
"""Where a fault is in a declaration, from the outermost key inwards: ("steps.k", "unit")."""


def words_of(place: Place) -> list[str]:
    """Return the keys and names in a place, one by one. "steps.k" and "limit 'a'" have two each."""
    words: list[str] = []
    for part in place:
        match = re.fullmatch(r"(\w+) '(.*)'", part)
        words += match.groups() if match else part.split(".", 1)
    return words


def column_of(fault: Fault) -> str:
    """Return a text like "column 7" if the fault points into a formula, and else ""."""
    return detail_of(fault.message, MessageKind.FORMULA_FAULT)


def public_place(fault: Fault, names: Mapping[str, Sequence[str]] | None = None) -> Place:
    """Return a fault's place without the rule's own names, and with the column of its formula.

    `names` lists the names under some keys, such as `steps`, in their order. Each of these is
    replaced by its number in the list. Any other word that is not a known key is dropped.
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
def hiding_fault_details(
    confidential: bool, owner: str, place_of: Callable[[Fault], Place] = public_place
) -> Iterator[None]:
    """If `confidential`, hide the messages of the faults and warnings that arise in this block.

    A fault keeps only the place that `place_of` gives it. The warnings become one, which names the
    `owner` and counts them. If such blocks are nested, the outer one does this, as it knows the
    places better.
    """
    if not confidential or _ALREADY_HIDING.get():
        yield
        return
    token = _ALREADY_HIDING.set(True)
    try:
        with notices.silencing_warnings(), notices.collecting_warnings() as warnings:
            yield
    except InputError as error:
        faults = dict.fromkeys(Fault(place_of(fault), WITHHELD) for fault in error.faults)
        raise InputError(*faults) from None
    finally:
        _ALREADY_HIDING.reset(token)
    if warnings:
        warn = notices.warn_of_doubt if notices.any_doubt(warnings) else notices.warn
        warn(
            f"{owner} has {count_text(len(set(warnings)), 'warning')}, not shown as it is "
            "confidential; its author can set confidential to false in a copy to see more"
        )
