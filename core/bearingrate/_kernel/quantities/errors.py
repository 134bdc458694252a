"""Bad input, reported with its place and its mend."""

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
        self.faults = tuple(Fault((), f) if isinstance(f, str) else f for f in faults)
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))

    def within(self, *place: str) -> "InputError":
        """The same faults, placed inside `place`."""
        return InputError(*(Fault((*place, *f.place), f.message) for f in self.faults))


def as_reason(error: InputError) -> str:
    """Return the text of an error. If all its faults are of broken limits, it keeps that kind."""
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
        self.found: list[Fault] = []

    def add(self, message: str, *place: str) -> None:
        self.found.append(Fault(place, message))

    @contextmanager
    def at(self, *place: str) -> Iterator[None]:
        """Keep the faults raised in the block, and carry on after it."""
        try:
            yield
        except InputError as error:
            self.found.extend(error.within(*place).faults)

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*dict.fromkeys(self.found))


_WITHHELD: ContextVar[bool] = ContextVar("names withheld", default=False)


@contextmanager
def hiding_errors(confidential: bool) -> Iterator[None]:
    """If `confidential`, the errors that are raised in the block offer no known names."""
    token = _WITHHELD.set(confidential or _WITHHELD.get())
    try:
        yield
    finally:
        _WITHHELD.reset(token)


def unknown_name_text(what: str, word: str, known: Iterable[str]) -> str:
    """Say that `word` is not a known `what`, and offer the nearest one or else the whole list."""
    names = list(known)
    folded = {name.casefold(): name for name in names}
    word = shortened(word)
    if _WITHHELD.get():
        return f"unknown {what} {word!r}; the known ones are confidential, so ask the author"
    nearest = difflib.get_close_matches(word.casefold(), folded, n=1)
    if nearest:
        text = f"unknown {what} {word!r}; did you mean {folded[nearest[0]]!r}?"
        return Message(text, MessageKind.NAME_SUGGESTED)
    if not names:
        return f"unknown {what} {word!r}; there are none here"
    return f"unknown {what} {word!r}; use one of {shortened(', '.join(names), 600)}"


def shortened(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."


def join_words(words: Iterable[str], last: str = "and") -> str:
    """`a`, `a and b`, `a, b and c`."""
    *first, final = words
    return f"{', '.join(first)} {last} {final}" if first else final


def count_text(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
