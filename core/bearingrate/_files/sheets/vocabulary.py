"""Look up the field that a header names, and the bearing type that a cell names.

The words and symbols, in many languages, are in vocabulary.toml. `table` uses them to find the
header row, and `proposals` to suggest each column's field. A type's name is read as a set of
*traits*, such as "thrust" and "ball", so the order and the language of its words do not matter.
"""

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
STEM_PENALTY = 20  # the penalty of a header that matches only the stem of a word

_LONGEST_TYPE = 100
_ACCENTS = re.compile("[\u0300-\u036f]")
# Chinese, Japanese and Korean put no space between a word and its symbol.
_SCRIPT_CHANGE = re.compile(r"(?<=[\u3040-\ud7af])(?=[A-Za-z])|(?<=[A-Za-z0])(?=[\u3040-\ud7af])")
# Cyrillic letters that look like Latin ones, and the subscript zero.
_LATIN_LOOKALIKES = str.maketrans("СсВТОоРрα₀", "CcBTOoPpα0")


class Meaning(NamedTuple):
    """The field that a header names."""

    field: str
    penalty: int  # lower is a surer match: 0 for the field's name, 1 for words, more for a symbol
    symbol: str = ""  # the symbol that matched, if one did


def _words(text: str) -> list[str]:
    """Return the words of a text, without a prefix that ends in a colon."""
    text = keyboard_text(text.rpartition(":")[2] or text)
    if not text.isascii():
        text = _SCRIPT_CHANGE.sub(" ", text)
    return re.sub(r"[\W_]+", " ", text).split()


def symbol_of(name: str) -> str:
    """Return a header as a symbol, in Latin letters: `SKT:C_r` gives Cr."""
    return "".join(_words(name)).translate(_LATIN_LOOKALIKES)


def folded_text(text: str) -> str:
    """Return the text in lower case, with no accents and no spaces."""
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold())).replace("ł", "l")
    return "".join(text.lower().split())


@cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads((files(__package__) / "vocabulary.toml").read_text(encoding="utf-8"))


@cache
def _symbols() -> dict[str, Meaning]:
    """Return the meaning of each symbol. A field's earlier symbols have the lower penalty."""
    return {
        symbol: Meaning(field, 2 + rank, symbol)
        for field, symbols in _vocabulary()["symbols"].items()
        for rank, symbol in enumerate(symbols)
        if field in SHEET_FIELDS
    }


@cache
def _phrases(table: str) -> re.Pattern[str]:
    """Return one pattern for a table of vocabulary.toml, with a named group for each field."""
    groups = []
    for field in SHEET_FIELDS:
        names = [field.replace("_", ""), *_vocabulary()[table].get(field, ())]
        groups.append(f"(?P<{field}>{folded_text('|'.join(names))})")
    return re.compile("|".join(groups))


def _field_named(words: list[str], table: str) -> str | None:
    """Return the field that the words name in a table of vocabulary.toml, or None."""
    match = _phrases(table).fullmatch(folded_text("".join(words)))
    return match.lastgroup if match else None


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning | None:
    """Return the field that a whole header names, with its penalty, or None.

    `name` is the header without its unit.
    """
    if not any(map(str.isalpha, name)):
        return None
    words = _words(name)
    joined = "_".join(words).casefold()
    if joined in SHEET_FIELDS:
        return Meaning(joined, 0)
    symbol = symbol_of(name)
    # The case of these symbols matters: d is the bore, and D is the outside diameter.
    key = symbol if symbol in ("d", "D", "B", "E") else symbol.casefold()
    if key in _symbols():
        return _symbols()[key]
    if joined in _vocabulary()["initials"]:
        return Meaning(_vocabulary()["initials"][joined], 1)
    if field := _field_named(words, "words"):
        return Meaning(field, 1)
    # Words, with the symbol after them or before them: "Dynamic load C", "d bore"
    for phrase, end_word in ((words[:-1], words[-1:]), (words[1:], words[:1])):
        if field := _field_named(phrase, "words"):
            key = symbol_of("".join(end_word)).casefold()
            if key in map(str.casefold, _vocabulary()["symbols"].get(field, ())):
                return Meaning(field, 1, key if key == "c90" else "")
    field = _field_named(words, "stems")
    return Meaning(field, STEM_PENALTY) if field else None


@cache
def _type_words() -> dict[str, frozenset[str]]:
    """Return the traits that each word, plural or abbreviation stands for."""
    traits = {
        folded_text(word): frozenset({trait} - {"none"})
        for trait, words in _vocabulary()["traits"].items()
        for word in words.split()
    }
    traits |= {
        short: frozenset(names.split()) for short, names in _vocabulary()["abbreviations"].items()
    }
    return {
        f"{word}s": word_traits for word, word_traits in traits.items() if len(word) > 2
    } | traits


@lru_cache(maxsize=4096)
def _traits(text: str) -> frozenset[str]:
    """Return the traits in a name that is made wholly of known words, or else none.

    The words need no spaces between them.
    """
    letters, known = folded_text("".join(_words(text))), _type_words()
    if len(letters) > _LONGEST_TYPE:
        return frozenset()
    # The traits of the first n letters, for each n at which they split into known words.
    prefix_traits: dict[int, frozenset[str]] = {0: frozenset()}
    for start in range(len(letters)):
        if start in prefix_traits:
            for end in range(start + 1, len(letters) + 1):
                if (word_traits := known.get(letters[start:end])) is not None:
                    prefix_traits.setdefault(end, prefix_traits[start] | word_traits)
    return prefix_traits.get(len(letters), frozenset())


@lru_cache(maxsize=4096)
def type_named(text: str) -> str | None:
    """Return the bearing type that a catalogue's words name, or None."""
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
    """Return the roller shape in a thrust roller type's name: "needle thrust" is cylindrical."""
    if type_named(text) != "thrust-roller":
        return None
    shapes: dict[str, str] = _vocabulary()["roller_shapes"]
    return next((shape for trait, shape in shapes.items() if trait in _traits(text)), None)
