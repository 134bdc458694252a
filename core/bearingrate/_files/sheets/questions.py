"""What only the user can say of a sheet, and the command that says it."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from bearingrate._kernel.quantities.errors import Fault, InputError
from bearingrate._kernel.quantities.shell import is_safe_to_paste, shell_word

from .options import Sheet

_MOST_ROUNDS = 5
_OPTION = re.compile(r"--[a-z-]+")


class MappingQuestion(NamedTuple):
    """`answer` is the likeliest one, as fields of a `Sheet`; None if there is no telling."""

    text: str
    answer: Mapping[str, Any] | None = None


class Asked(InputError):
    """Faults that options can mend. `others` are those that they cannot."""

    def __init__(self, questions: Sequence[MappingQuestion], others: Sequence[Fault] = ()) -> None:
        super().__init__(*others, *(question.text for question in questions))
        self.questions = questions


def _option_words(sheet: Sheet) -> Iterator[str]:
    for field in attrs.fields(Sheet)[1:]:
        option, value = "--" + field.name.replace("_", "-"), getattr(sheet, field.name)
        if isinstance(value, Mapping):
            for key, each in value.items():
                yield from (option, f"{key}={each}")
        elif value:
            yield from (option,) if value is True else (option, value)


def _command(sheet: Sheet) -> str | None:
    """Return the command that imports the sheet, unless a shell could act on a text in it."""
    words = list(_option_words(sheet))
    if not all(map(is_safe_to_paste, words)):
        return None
    path = str(sheet.path)
    file = shell_word(f"./{path}" if path.startswith("-") else path, "FILE")
    options = (word if _OPTION.fullmatch(word) else shell_word(word, "VALUE") for word in words)
    return " ".join(["bearingrate import", file, *options])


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
        if (command := _command(sheet)) is None:
            break
        said = "check these answers; with them the sheet is read, by this or any other command:"
        return [*dict.fromkeys(faults), Fault((), f"{said}\n{command}")]
    return list(dict.fromkeys(faults))
