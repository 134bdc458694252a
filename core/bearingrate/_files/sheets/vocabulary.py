"""The field that a header names, and the type that a cell names, by vocabulary.toml."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, NamedTuple

from bearingrate._kernel.model.fields import BEARING_FIELDS
from bearingrate._kernel.quantities.numbers import keyboard_text

TEXT_FIELDS = ("id", "maker", "type", "note", "basis", "exponent")
SHEET_FIELDS = (*TEXT_FIELDS, "rating", *BEARING_FIELDS)
STEM_DOUBT = 20

_LONGEST_TYPE = 100
_ACCENTS = re.compile("[\u0300-\u036f]")
# Chinese, Japanese and Korean put no space between a word and its symbol.
_SCRIPT_CHANGE = re.compile(r"(?<=[\u3040-\ud7af])(?=[A-Za-z])|(?<=[A-Za-z0])(?=[\u3040-\ud7af])")
_LATIN_TWINS = str.maketrans("СсВТОоРрα₀", "CcBTOoPpα0")


class Meaning(NamedTuple):
    """The field that a header names. A lower `doubt` is a surer match."""

    field: str
    doubt: int
    symbol: str = ""


def _words(text: str) -> list[str]:
    text = keyboard_text(text.rpartition(":")[2] or text)
    if not text.isascii():
        text = _SCRIPT_CHANGE.sub(" ", text)
    return re.sub(r"[\W_]+", " ", text).split()


def symbol_of(name: str) -> str:
    """A header as a symbol: `SKT:C_r` is Cr."""
    return "".join(_words(name)).translate(_LATIN_TWINS)


def folded_text(text: str) -> str:
    """In lower case, with no accents and no spaces."""
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold())).replace("ł", "l")
    return "".join(text.lower().split())


@cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads((files(__package__) / "vocabulary.toml").read_text(encoding="utf-8"))


@cache
def _symbols() -> dict[str, Meaning]:
    return {
        symbol: Meaning(field, 2 + rank, symbol)
        for field, symbols in _vocabulary()["symbols"].items()
        for rank, symbol in enumerate(symbols)
        if field in SHEET_FIELDS
    }


@cache
def _phrases(table: str) -> re.Pattern[str]:
    """One pattern, with a group for each field."""
    groups = []
    for field in SHEET_FIELDS:
        names = [field.replace("_", ""), *_vocabulary()[table].get(field, ())]
        groups.append(f"(?P<{field}>{folded_text('|'.join(names))})")
    return re.compile("|".join(groups))


def _field_named(words: list[str], table: str) -> str | None:
    found = _phrases(table).fullmatch(folded_text("".join(words)))
    return found.lastgroup if found else None


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning | None:
    if not any(map(str.isalpha, name)):
        return None
    words = _words(name)
    joined = "_".join(words).casefold()
    if joined in SHEET_FIELDS:
        return Meaning(joined, 0)
    symbol = symbol_of(name)
    if found := _symbols().get(symbol if symbol in ("d", "D", "B", "E") else symbol.casefold()):
        return found
    if joined in _vocabulary()["initials"]:
        return Meaning(_vocabulary()["initials"][joined], 1)
    if field := _field_named(words, "words"):
        return Meaning(field, 1)
    # Words, with the symbol after them or before them: "Dynamic load C", "d bore"
    for part, beside in ((words[:-1], words[-1:]), (words[1:], words[:1])):
        if field := _field_named(part, "words"):
            key = symbol_of("".join(beside)).casefold()
            if key in map(str.casefold, _vocabulary()["symbols"].get(field, ())):
                return Meaning(field, 1, key if key == "c90" else "")
    field = _field_named(words, "stems")
    return Meaning(field, STEM_DOUBT) if field else None


@cache
def _type_words() -> dict[str, frozenset[str]]:
    """The traits that each word or abbreviation stands for."""
    traits = {
        folded_text(word): frozenset({trait} - {"none"})
        for trait, words in _vocabulary()["traits"].items()
        for word in words.split()
    }
    traits |= {short: frozenset(t.split()) for short, t in _vocabulary()["abbreviations"].items()}
    return {f"{word}s": found for word, found in traits.items() if len(word) > 2} | traits


@lru_cache(maxsize=4096)
def _traits(text: str) -> frozenset[str]:
    """The traits in a name that is made wholly of known words, with or without spaces."""
    letters, known = folded_text("".join(_words(text))), _type_words()
    if len(letters) > _LONGEST_TYPE:
        return frozenset()
    up_to: dict[int, frozenset[str]] = {0: frozenset()}
    for start in range(len(letters)):
        if start in up_to:
            for end in range(start + 1, len(letters) + 1):
                if (found := known.get(letters[start:end])) is not None:
                    up_to.setdefault(end, up_to[start] | found)
    return up_to.get(len(letters), frozenset())


@lru_cache(maxsize=4096)
def type_named(text: str) -> str | None:
    if traits := _traits(text).difference(_vocabulary()["rows"]):
        for name, spellings in _vocabulary()["types"].items():
            if any(traits == set(spelling.split()) for spelling in spellings):
                return str(name)
    return None


def rows_in_type_name(text: str) -> int | None:
    """Return the count of rows that a type's name gives: 2 for "double-row cylindrical roller"."""
    counts: dict[str, int] = _vocabulary()["rows"]
    return next((count for trait, count in counts.items() if trait in _traits(text)), None)


def roller_shape_named(text: str) -> str | None:
    """The shape that the name of a thrust roller type gives: "needle thrust" is cylindrical."""
    if type_named(text) != "thrust-roller":
        return None
    shapes: dict[str, str] = _vocabulary()["roller_shapes"]
    return next((shape for trait, shape in shapes.items() if trait in _traits(text)), None)
