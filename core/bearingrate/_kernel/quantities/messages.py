"""A text for the user, with its kind beside it.

The program never searches the English of a warning, an assumption, a reason or an error. Where it
must treat some of them in a special way, it makes them as a `Message` and asks for their
`MessageKind`.
"""

from enum import Enum, auto
from typing import Any


class MessageKind(Enum):
    """What a message is about. A comment names the `detail` of each kind that has one."""

    PLAIN = auto()

    # Warnings and assumptions
    # It can change a number, so --strict counts it; detail, if any: the text without its advice.
    DOUBT = auto()
    ROUTINE = auto()  # an assumption that everyone makes, which a short report may leave out
    INFERRED = auto()  # a field is not published; detail: its name
    UNUSED_FIELDS = auto()  # a bearing states fields that change nothing

    # Reasons why there is no result
    BASIS_UNSTATED = auto()  # a rating does not say which life it is for
    NO_RATING = auto()  # detail: what is wrong with the rating, without the name of its source
    LACKS_INPUT = auto()
    CANNOT_BE_JUDGED = auto()  # of a bearing in a selection; detail: what it lacks
    OUTSIDE_LIMIT = auto()  # detail: which limit it is, without the figures of this one case

    # Errors
    AMBIGUOUS_NUMBER = auto()  # a comma or a point may mark thousands or decimals
    NO_UNIT = auto()
    NAME_SUGGESTED = auto()  # a name is unknown, and the message offers a similar one
    FORMULA_FAULT = auto()  # detail: the position, like "column 7"
    TOML_SYNTAX = auto()  # detail: the position, like "line 3, column 7"
    WITHHELD = auto()  # it replaces a message about a confidential rule

    # Sentences of a report
    OPENS_WITH_SYMBOL = auto()  # like "L10 is ...", so its first letter must stay a capital


class Message(str):
    """A string with a `kind`. Its `detail` is a part of it that other code needs on its own.

    It compares, hashes and prints as its text. Pickling, copying and `+` keep the kind. An f-string
    gives a plain string, so use `+` or `reworded` to build on a message.
    """

    __slots__ = ("detail", "kind")
    kind: MessageKind
    detail: str

    def __new__(cls, text: str, kind: MessageKind, detail: str = "") -> "Message":
        message = super().__new__(cls, text)
        message.kind = kind
        message.detail = detail
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (str(self), self.kind, self.detail)

    def __add__(self, after: str) -> "Message":
        return reworded(self, str(self) + str.__str__(after))

    def __radd__(self, before: str) -> "Message":
        return reworded(self, str.__str__(before) + str(self))


def message_kind(text: str) -> MessageKind:
    """Return the kind of a message. An ordinary string, such as a plugin's, is plain."""
    kind: MessageKind = getattr(text, "kind", MessageKind.PLAIN)
    return kind


def detail_of(text: str, kind: MessageKind) -> str:
    """Return the detail of a message of this `kind`, or "" for any other text."""
    return getattr(text, "detail", "") if message_kind(text) is kind else ""


def reworded(message: str, text: str) -> Message:
    """Return `text` with the kind and the detail of `message`."""
    return Message(text, message_kind(message), getattr(message, "detail", ""))


def as_doubt(text: str, detail: str = "") -> Message:
    """Mark a warning as a *doubt*: it is about something that can change a number."""
    return Message(text, MessageKind.DOUBT, detail)


def as_routine(text: str) -> Message:
    """Mark an assumption as one that everyone makes."""
    return Message(text, MessageKind.ROUTINE)
