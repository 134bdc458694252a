"""Report the faults of a confidential rule file by line number, without quoting the file.

`method_file` reads every rule file inside `guarding`. The file may not even be valid TOML, so this
module looks at its text with loose patterns and does not parse it. `_kernel/rules/confidential.py`
replaces the messages.
"""

import difflib
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import takewhile
from pathlib import Path

from bearingrate._kernel.quantities.errors import Fault, InputError
from bearingrate._kernel.quantities.messages import MessageKind, detail_of
from bearingrate._kernel.rules.confidential import (
    Place,
    column_of,
    hiding_fault_details,
    public_place,
    words_of,
)
from bearingrate._kernel.rules.rule import Rule

_SETTING = re.compile(
    r"""\W*(?P<key>\w+)["']?\s*(?P<sign>[=:]*)\s*["'“‘]?(?P<value>[\w.-]*)(?P<rest>.*)"""
)
_HEADING = re.compile(r"\s*(\[\[?)([^\[\],=]+)\]\]?\s*(#.*)?")
_ASSIGNMENT = re.compile(r"\s*([^=#\[{]+?)\s*=\s*(.*)")
_FORMULA_KEYS = ("formula", "rule", "when", "statement")
_WORDS_FOR_NO = ("false", "no", "n", "0", "nein", "falsch", "нет")


def _settings(text: str) -> Iterator[tuple[str, str]]:
    """Yield the key and the first word of the value, for each line that may set a key."""
    for line in text.casefold().split("\n"):
        parts = _SETTING.match(line[:200])
        if not parts or line.lstrip().startswith("#"):
            continue
        is_prose = not parts["sign"] and re.match(r"\s+\w", parts["rest"])
        if not is_prose:
            yield parts["key"], parts["value"]


def is_marked(text: str) -> bool:
    """Return whether the author meant the file to be confidential.

    The file's typo may be in that very line, so a misspelt key counts too.
    """
    return any(
        difflib.get_close_matches(key, ["confidential"], cutoff=0.8) and value not in _WORDS_FOR_NO
        for key, value in _settings(text)
    )


def _named_lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the number of each line with a heading or a key, and the words that name it.

    These are the words that a fault's place may use for that line.
    """
    table, counts = list[str](), Counter[str]()
    for number, line in enumerate(text.split("\n"), start=1):
        if heading := _HEADING.fullmatch(line):
            table = _key_parts(heading[2])
            if heading[1] == "[[":
                counts[heading[2]] += 1
                count = counts[heading[2]]
                table += (f"number {count}", f"{table[-1]} {count}")
            yield number, table
        elif assignment := _ASSIGNMENT.match(line[:200]):
            key = _key_parts(assignment[1])
            if table and key == ["id"]:  # a limit or a claim is named by its id
                table = [*table, assignment[2].strip().strip("\"'")]
            yield number, [*table, *key]


def _key_parts(key: str) -> list[str]:
    """Return the parts of a dotted TOML key, without quotes."""
    return [part.strip().strip("\"'") for part in key.split(".")]


def _place_in(text: str, fault: Fault) -> Place:
    """Return the line that best matches a fault's place, and the public part of that place."""
    if not fault.place:
        position = detail_of(fault.message, MessageKind.TOML_SYNTAX)
        if position:
            return position, "the TOML syntax"
    wanted = words_of(fault.place)
    best_line, best_match = 0, (0, False, False)
    for number, words in _named_lines(text):
        matching_words = len(list(takewhile(words.__contains__, wanted)))
        starts_alike = words[:1] == wanted[:1]
        is_its_formula = bool(column_of(fault)) and words[-1] in _FORMULA_KEYS
        match = matching_words, starts_alike, is_its_formula
        if matching_words and match > best_match:
            best_line, best_match = number, match
    line = [f"line {best_line}"] if best_line else []
    return (*line, *public_place(fault))


@contextmanager
def guarding(path: Path, text: str, find: Callable[[str], Rule]) -> Iterator[None]:
    """Read a rule file in this block. If it is confidential, its faults show none of `text`.

    `find` returns a rule by its id. A variant is as confidential as its parent. A parent that
    cannot be found may be a confidential one that did not load, so then that is the only fault
    reported.
    """
    is_confidential, parent_error = is_marked(text), None
    parent = next((value for key, value in _settings(text) if key == "extends"), None)
    if parent:
        try:
            is_confidential |= find(parent).confidential
        except InputError as error:
            parent_error = error.within("extends")
    try:
        with hiding_fault_details(is_confidential, str(path), partial(_place_in, text)):
            yield
    except InputError as error:
        raise parent_error or error from None
