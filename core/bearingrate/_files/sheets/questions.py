"""Questions about a catalogue that only the user can answer, and a command that answers them.

Nothing is asked interactively. A question is an error message that names an option to add.
`catalogue` tries the likeliest answers, and suggests the whole command if they make the file
readable.
"""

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
    """Something that the user must settle with an option."""

    text: str
    answer: Mapping[str, Any] | None = None  # the likeliest one, as fields of a `Sheet`, if any


class OptionsNeeded(InputError):
    """An error that asks `questions`. `other_faults`, such as bad rows, are listed before them."""

    def __init__(
        self, questions: Sequence[MappingQuestion], other_faults: Sequence[Fault] = ()
    ) -> None:
        super().__init__(*other_faults, *(question.text for question in questions))
        self.questions = questions


def _option_words(options: Sheet) -> Iterator[str]:
    """Yield the words of the command line that give these options, without the path."""
    for field in attrs.fields(Sheet)[1:]:  # the first field is the path
        option = "--" + field.name.replace("_", "-")
        value = getattr(options, field.name)
        if isinstance(value, Mapping):
            for key, item in value.items():
                yield option
                yield f"{key}={item}"
        elif value:
            yield option
            if value is not True:
                yield value


def _command(sheet: Sheet) -> str | None:
    """Return the command that imports the sheet, or None if an option is unsafe to paste.

    A text is unsafe if a shell could act on it even in quotes. An unsafe path is written as FILE.
    """
    words = list(_option_words(sheet))
    if not all(map(is_safe_to_paste, words)):
        return None
    path = str(sheet.path)
    file = shell_word(f"./{path}" if path.startswith("-") else path, "FILE")
    options = (word if _OPTION.fullmatch(word) else shell_word(word, "VALUE") for word in words)
    return " ".join(["bearingrate import", file, *options])


def _with_answer(options: Sheet, answer: Mapping[str, Any]) -> Sheet:
    """Return the options with an answer added. A mapping is merged with the one that is there."""
    changes: dict[str, Any] = {
        name: {**getattr(options, name), **value} if isinstance(value, Mapping) else value
        for name, value in answer.items()
    }
    return attrs.evolve(options, **changes)


def faults_with_suggested_command(
    first_error: OptionsNeeded, options: Sheet, read: Callable[[Sheet], object]
) -> list[Fault]:
    """Try the likeliest answers with `read`, and return all the faults met on the way.

    An answer may lead to new questions, so there are several rounds. If the file can be read in the
    end, the last fault gives the command that does so, unless an option is unsafe to paste.
    """
    faults, questions = list(first_error.faults), first_error.questions
    for _ in range(_MOST_ROUNDS):
        if not questions or any(question.answer is None for question in questions):
            break
        for question in questions:
            options = _with_answer(options, question.answer or {})
        try:
            read(options)
        except InputError as error:
            faults += error.faults
            questions = error.questions if isinstance(error, OptionsNeeded) else []
            continue
        if (command := _command(options)) is None:
            break
        text = "check these answers; with them the sheet is read, by this or any other command:"
        return [*dict.fromkeys(faults), Fault((), f"{text}\n{command}")]
    return list(dict.fromkeys(faults))
