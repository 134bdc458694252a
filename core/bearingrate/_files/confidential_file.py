"""Faults of a confidential rule file, told by their line. The file may not even be TOML."""

import difflib
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from bearingrate._kernel.quantities.errors import Fault, InputError
from bearingrate._kernel.quantities.messages import MessageKind, detail_of
from bearingrate._kernel.rules.confidential import (
    Place,
    column_of,
    public_place,
    without_details,
    words_of,
)
from bearingrate._kernel.rules.rule import Rule

_SETTING = re.compile(
    r"""\W*(?P<key>\w+)["']?\s*(?P<sign>[=:]*)\s*["'“‘]?(?P<value>[\w.-]*)(?P<rest>.*)"""
)
_HEADING = re.compile(r"\s*(\[\[?)([^\[\],=]+)\]\]?\s*(#.*)?")
_ASSIGNMENT = re.compile(r"\s*([^=#\[{]+?)\s*=\s*(.*)")
_FORMULA_KEYS = ("formula", "rule", "when", "statement")
_NO = ("false", "no", "n", "0", "nein", "falsch", "нет")


def _settings(text: str) -> Iterator[tuple[str, str]]:
    """The key and the first word of the value, of each line that may be meant to set one."""
    for line in text.casefold().split("\n"):
        if not line.lstrip().startswith("#") and (parts := _SETTING.match(line[:200])):
            is_prose = not parts["sign"] and re.match(r"\s+\w", parts["rest"])
            if not is_prose:
                yield parts["key"], parts["value"]


def is_marked(text: str) -> bool:
    """Whether the author meant it to be confidential. The typo may be in that very line."""
    return any(
        difflib.get_close_matches(key, ["confidential"], cutoff=0.8) and value not in _NO
        for key, value in _settings(text)
    )


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """Each line that has a heading or a key, with the words by which a fault may name it."""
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
    return [part.strip().strip("\"'") for part in key.split(".")]


def _place_in(text: str, fault: Fault) -> Place:
    """The line that has the most of a fault's place, and the public part of that place."""
    if not fault.place and (position := detail_of(fault.message, MessageKind.TOML_SYNTAX)):
        return position, "the TOML syntax"
    wanted, best, most = words_of(fault.place), 0, (0, False, False)
    for number, words in _lines(text):
        count = next((n for n, word in enumerate(wanted) if word not in words), len(wanted))
        is_its_formula = bool(column_of(fault)) and words[-1] in _FORMULA_KEYS
        match = count, words[:1] == wanted[:1], is_its_formula
        if count and match > most:
            best, most = number, match
    return (*([f"line {best}"] if best else []), *public_place(fault))


@contextmanager
def guarding(path: Path, text: str, find: Callable[[str], Rule]) -> Iterator[None]:
    """Read a rule file in this block. If it is confidential, its faults show none of its `text`.

    A variant is as confidential as its parent. A parent that cannot be found may be a confidential
    one that did not load, so then that is the only fault which is told.
    """
    is_confidential, no_parent = is_marked(text), None
    parent = next((value for key, value in _settings(text) if key == "extends"), None)
    if parent:
        try:
            is_confidential |= find(parent).confidential
        except InputError as error:
            no_parent = error.within("extends")
    try:
        with without_details(is_confidential, str(path), partial(_place_in, text)):
            yield
    except InputError as error:
        raise no_parent or error from None
