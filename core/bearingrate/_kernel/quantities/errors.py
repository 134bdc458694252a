"""Errors in the user's input, and the helpers that word them.

A *fault* is one thing that is wrong. It has a *place*, such as the file, the bearing and the field,
and a message that says how to fix it. An `InputError` carries one or more faults. Code raises it
with a message alone, and each caller adds its part of the place with `at`.
"""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from .messages import Message, MessageKind, detail_of, message_kind


class Fault(NamedTuple):
    """One thing wrong with the input. `place` runs from the file down to the field."""

    place: tuple[str, ...]
    message: str

    def __str__(self) -> str:
        return ": ".join((*self.place, self.message))


class InputError(ValueError):
    """The caller's input cannot be used. `faults` lists everything found wrong with it."""

    def __init__(self, *faults: Fault | str) -> None:
        self.faults = tuple(
            Fault((), fault) if isinstance(fault, str) else fault for fault in faults
        )
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))

    def within(self, *place: str) -> "InputError":
        """Return an error with the same faults, and `place` put in front of their places."""
        return InputError(*(Fault((*place, *fault.place), fault.message) for fault in self.faults))


def as_reason(error: InputError) -> str:
    """Return the text of an error, for use as the reason why there is no result.

    If all its faults are broken limits, the text keeps the kind `OUTSIDE_LIMIT`.
    """
    limits = [detail_of(fault.message, MessageKind.OUTSIDE_LIMIT) for fault in error.faults]
    if not all(limits):
        return str(error)
    return Message(
        str(error), MessageKind.OUTSIDE_LIMIT, detail=str(Fault(error.faults[0].place, limits[0]))
    )


def any_of_kind(faults: Iterable[Fault], kind: MessageKind) -> bool:
    """Whether the message of any of the faults is of this kind."""
    return any(message_kind(fault.message) is kind for fault in faults)


@contextmanager
def at(*place: str) -> Iterator[None]:
    """Add `place` to any fault raised in the block."""
    try:
        yield
    except InputError as error:
        raise error.within(*place) from None


class Faults:
    """Gathers faults, so that the user hears of all of them at once."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []

    def add(self, message: str, *place: str) -> None:
        """Keep a fault with this message and place."""
        self.faults.append(Fault(place, message))

    @contextmanager
    def at(self, *place: str) -> Iterator[None]:
        """Keep the faults raised in the block, and carry on after it."""
        try:
            yield
        except InputError as error:
            self.faults.extend(error.within(*place).faults)

    def raise_any(self) -> None:
        """Raise an InputError with the faults so far, without repeats, if there are any."""
        if self.faults:
            raise InputError(*dict.fromkeys(self.faults))


_HIDE_KNOWN_NAMES: ContextVar[bool] = ContextVar("names withheld", default=False)


@contextmanager
def hiding_known_names(confidential: bool) -> Iterator[None]:
    """If `confidential`, make `unknown_name_text` suggest no names inside the block.

    The errors themselves are still raised.
    """
    token = _HIDE_KNOWN_NAMES.set(confidential or _HIDE_KNOWN_NAMES.get())
    try:
        yield
    finally:
        _HIDE_KNOWN_NAMES.reset(token)


def unknown_name_text(what: str, word: str, known: Iterable[str]) -> str:
    """Return a message that `word` is not a known `what`.

    It offers the nearest known name, or else the whole list, unless the names are confidential.
    """
    names = list(known)
    folded = {name.casefold(): name for name in names}
    word = shortened(word)
    if _HIDE_KNOWN_NAMES.get():
        return f"unknown {what} {word!r}; the known ones are confidential, so ask the author"
    nearest = difflib.get_close_matches(word.casefold(), folded, n=1)
    if nearest:
        text = f"unknown {what} {word!r}; did you mean {folded[nearest[0]]!r}?"
        return Message(text, MessageKind.NAME_SUGGESTED)
    if not names:
        return f"unknown {what} {word!r}; there are none here"
    return f"unknown {what} {word!r}; use one of {shortened(', '.join(names), 600)}"


def shortened(text: str, max_length: int = 60) -> str:
    """Return `text`, cut to `max_length` characters with "..." if it is longer."""
    return text if len(text) <= max_length else text[: max_length - 3] + "..."


def join_words(words: Iterable[str], last: str = "and") -> str:
    """Return the words as a list in English: "a", "a and b" or "a, b and c"."""
    *first, final = words
    return f"{', '.join(first)} {last} {final}" if first else final


def count_text(number: int, noun: str) -> str:
    """Return a number with its noun: "1 bearing" or "1,200 bearings"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
