"""What only the user can say of a sheet, and the command that says it."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from ..._quantities.errors import Fault, InputError
from .options import Sheet

_MOST_ROUNDS = 5


class Question(NamedTuple):
    """`answer` is the likeliest one, as fields of a `Sheet`; None if there is no telling."""

    text: str
    answer: Mapping[str, Any] | None = None


class Asked(InputError):
    """Faults that options can mend. `others` are those that they cannot."""

    def __init__(self, questions: Sequence[Question], others: Sequence[Fault] = ()) -> None:
        super().__init__(*others, *(question.text for question in questions))
        self.questions = questions


def quoted(word: str) -> str:
    """As it is typed in a shell."""
    if re.fullmatch(r"[\w=:./+-]+", word):
        return word
    return f"'{word}'" if re.search(r'["$`\\!]', word) and "'" not in word else f'"{word}"'


def _options(sheet: Sheet) -> Iterator[str]:
    for field in attrs.fields(Sheet)[1:]:
        option, value = "--" + field.name.replace("_", "-"), getattr(sheet, field.name)
        if isinstance(value, Mapping):
            yield from (f"{option} {quoted(f'{key}={each}')}" for key, each in value.items())
        elif value:
            yield option if value is True else f"{option} {quoted(value)}"


def answered(sheet: Sheet, answer: Mapping[str, Any]) -> Sheet:
    merged: dict[str, Any] = {
        k: {**getattr(sheet, k), **v} if isinstance(v, Mapping) else v for k, v in answer.items()
    }
    return attrs.evolve(sheet, **merged)


def with_a_tried_command(
    asked: Asked, sheet: Sheet, read: Callable[[Sheet], object]
) -> list[Fault]:
    """Every fault on the way to a reading, and the command if the likeliest answers give one."""
    faults, questions = list(asked.faults), asked.questions
    for _ in range(_MOST_ROUNDS):
        if not questions or any(question.answer is None for question in questions):
            break
        for question in questions:
            sheet = answered(sheet, question.answer or {})
        try:
            read(sheet)
        except InputError as error:
            faults += error.faults
            questions = error.questions if isinstance(error, Asked) else []
            continue
        command = " ".join(["bearingrate import", quoted(str(sheet.path)), *_options(sheet)])
        said = "check these answers; with them the sheet is read, by this or any other command:"
        return [*dict.fromkeys(faults), Fault((), f"{said}\n{command}")]
    return list(dict.fromkeys(faults))
