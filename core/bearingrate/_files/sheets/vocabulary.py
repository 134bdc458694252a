"""What catalogues call a bearing's fields and types, in English, German and Russian."""

import re
from functools import lru_cache
from typing import NamedTuple

from ..._model.bearing_types import read_type
from ..._model.fields import BEARING_FIELDS
from ..._quantities.errors import InputError
from ..._quantities.numbers import plain

TEXT_FIELDS = ("id", "maker", "type", "note", "basis", "exponent")
SHEET_FIELDS = (*TEXT_FIELDS, "rating", *BEARING_FIELDS)

# The symbols of a field, with the surest first. Only d, D, B and e depend on their case.
_SYMBOLS = {
    "bore": ("d",),
    "outside_diameter": ("D", "od"),
    "width": ("B", "b"),
    "rating": ("cr", "cl", "cdyn", "c1", "c10", "c90", "c", "ca"),
    "static_rating": ("c0r", "cor", "c0", "co", "cl0", "cstat", "c0a", "coa"),
    "fatigue_limit": ("cu", "cur", "pu"),
    "elements_per_row": ("z",),
    "element_diameter": ("dw", "dwe"),
    "roller_length": ("lwe", "lw"),
    "pitch_diameter": ("dpw", "dm", "pcd"),
    "contact_angle": ("alpha", "α"),
    "inner_groove_ratio": ("fi",),
    "outer_groove_ratio": ("fe",),
    "e_factor": ("e",),
    "x_factor": ("x",),
    "y_factor": ("y", "y2"),
    "y1_factor": ("y1",),
    "y0_factor": ("y0",),
}
_LOAD = "(?: radial)?(?: load)?(?: ratings?| capacity)?"
_WORDS = {
    "id": "designations?|(?:bearing|part|model)(?: number| no| designation)?|name|bezeichnung"
    "|kurzzeichen|lager|обозначение(?: подшипника)?|подшипник",
    "maker": "manufacturer|brand|make|hersteller|производитель",
    "type": "bearing type|typ|bauart|lagerart|тип(?: подшипника)?",
    "note": "notes|remarks?|comments?|bemerkung|примечание",
    "basis": "(?:life|rating) basis",
    "bore": "bore(?: diameter| dia)?|(?:inner|inside) (?:diameter|dia)|bohrung(?:sdurchmesser)?"
    "|innendurchmesser|внутренний диаметр",
    "outside_diameter": "(?:outer|outside) (?:diameter|dia)|aussendurchmesser"
    "|(?:наружный|внешний) диаметр",
    "width": "breite|ширина",
    "rating": f"(?:basic )?dyn(?:amic)?{_LOAD}|load rating|dyn(?:amische)? tragzahl"
    "|tragzahl dyn(?:amisch)?|динамическая(?: грузоподъ[её]мность)?",
    "static_rating": f"(?:basic )?stat(?:ic)?{_LOAD}|stat(?:ische)? tragzahl"
    "|tragzahl stat(?:isch)?|статическая(?: грузоподъ[её]мность)?",
    "fatigue_limit": "fatigue(?: load)? limit(?: load)?|ermüdungsgrenzbelastung",
    "elements_per_row": "(?:number|no) of (?:balls|rollers)|balls|rollers",
    "element_diameter": "(?:ball|roller) diameter|kugeldurchmesser",
}
_TYPES = {
    "deep-groove-ball": "(?:single row )?deep groove(?: ball)?|rillenkugellager"
    "|радиальный шариковый|шариковый радиальный",
    "angular-contact-ball": "angular contact(?: ball)?|schrägkugellager"
    "|радиально упорный шариковый|шариковый радиально упорный",
    "self-aligning-ball": "self aligning ball|pendelkugellager",
    "four-point-ball": "four point(?: contact)?(?: ball)?|vierpunktlager",
    "thrust-ball": "thrust ball|axial rillenkugellager|упорный шариковый",
    "cylindrical-roller": "cylindrical(?: roller)?|zylinderrollenlager|роликовый цилиндрический",
    "needle-roller": "needle(?: roller)?|nadellager|игольчатый",
    "tapered-roller": "taper(?:ed)?(?: roller)?|kegelrollenlager|(?:роликовый )?конический",
    "spherical-roller": "spherical roller|pendelrollenlager|роликовый сферический",
}
_LATIN_TWINS = str.maketrans("СсВТОоРрα₀", "CcBTOoPpα0")


class Meaning(NamedTuple):
    """The field that a header names. A lower `doubt` is a surer match."""

    field: str
    doubt: int
    symbol: str = ""


def _words(text: str) -> list[str]:
    return re.sub(r"[\W_]+", " ", plain(text.rpartition(":")[2] or text)).split()


def symbol_of(name: str) -> str:
    """A header as a symbol: `SKT:C_r` is Cr."""
    return "".join(_words(name)).translate(_LATIN_TWINS)


def _by_symbol(symbol: str) -> Meaning | None:
    key = symbol if symbol in ("d", "D", "B", "E") else symbol.casefold()
    for field, symbols in _SYMBOLS.items():
        if key in symbols:
            return Meaning(field, 2 + symbols.index(key), key)
    return None


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning | None:
    if not any(map(str.isalpha, name)):
        return None
    words = _words(name)
    if "_".join(words).casefold() in SHEET_FIELDS:
        return Meaning("_".join(words).casefold(), 0)
    if found := _by_symbol(symbol_of(name)):
        return found
    # Words, with the symbol after them or before them: "Dynamic load C", "d bore"
    splits = [(words, ""), (words[:-1], "".join(words[-1:])), (words[1:], "".join(words[:1]))]
    for part, symbol in splits:
        phrase, key = " ".join(part).casefold(), symbol_of(symbol).casefold()
        for field in SHEET_FIELDS:
            names = f"{field.replace('_', ' ')}|{_WORDS.get(field, field)}"
            fits = not symbol or key in map(str.casefold, _SYMBOLS.get(field, ()))
            if fits and re.fullmatch(names, phrase):
                return Meaning(field, 1, key * (key == "c90"))
    return None


@lru_cache(maxsize=4096)
def type_named(text: str) -> str | None:
    phrase = re.sub(" (?:bearings?|подшипник)$", "", " ".join(_words(text)).casefold())
    for name, pattern in _TYPES.items():
        if re.fullmatch(pattern, phrase):
            return name
    try:
        return read_type(text)
    except InputError:
        return None
