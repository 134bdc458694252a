"""The fields that a column's header may name. The numbers then decide among them."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.fields import BEARING_FIELDS
from bearingrate._kernel.quantities import units

from .cells import as_text
from .evidence import KNOWN, ColumnEvidence, is_c90, unit_of
from .options import Sheet
from .table import SheetColumn, is_missing
from .vocabulary import meaning, symbol_of

KINDS = {"rating": units.FORCE} | {n: f.kind for n, f in BEARING_FIELDS.items() if not f.choices}
IN_PART = 10
"""The doubt of a field that only a part of the header names. The numbers must bear it out."""

_SIZES = ("bore", "outside_diameter", "width")
_FOUND_IN_PART = (
    "id",
    *_SIZES,
    "rating",
    "static_rating",
    "fatigue_limit",
    "limiting_speed",
    "mass",
)
_BETWEEN_WORDS = re.compile(r"[\W_]+|(?=[A-Z][a-z]{3})")  # as in Load_C and DynamicLoad
_COUNT_AND_SIZE = re.compile(r"(\d{1,3}) ?[x×*] ?(\d.{0,15})")


class Proposal(NamedTuple):
    """A lower `doubt` is a surer match, and 0 is the field's own name."""

    column: SheetColumn
    doubt: float
    may_be_a_size: bool = False
    if_it_helps: bool = False


def fields_in_part(name: str) -> dict[str, float]:
    """By the header's words; or, if those say nothing, by a symbol at one of its ends."""
    words = _BETWEEN_WORDS.sub(" ", name).split()[:8]
    if len(words) < 2 or {*map(str.casefold, words)} & {*KNOWN["headers"]["of_other_parts"]}:
        return {}
    runs = (" ".join(words[at : at + n]) for n in (3, 2, 1) for at in range(len(words) - n + 1))
    named = [sense for run in runs if (sense := meaning(run)) and sense.doubt <= 1]
    if named:
        return dict.fromkeys((sense.field for sense in named), IN_PART)
    return {sense.field: IN_PART + 2 for word in (words[0], words[-1]) if (sense := meaning(word))}


def _proposed(column: SheetColumn, evidence: ColumnEvidence, cased: bool) -> dict[str, Proposal]:
    symbol, sense = symbol_of(column.name), meaning(column.name)
    doubts: dict[str, float] = {sense.field: sense.doubt} if sense else {}
    if not sense:
        doubts = {f: d for f, d in fields_in_part(column.name).items() if f in _FOUND_IN_PART}
    if symbol in ("d", "D") and not cased:
        either: dict[str, float] = {"bore": IN_PART, "outside_diameter": IN_PART}
        doubts = either | doubts if symbol == "d" else either
    if symbol == "E" and not cased:
        doubts = {"e_factor": IN_PART}
    like_a_size = symbol.casefold() in KNOWN["headers"]["sizes_too"]
    found = {f: Proposal(column, d, like_a_size or d > IN_PART) for f, d in doubts.items()}
    for also in KNOWN["also"]:
        names = (
            also["symbols"]
            if cased
            else [*map(str.lower, also["symbols"]), *map(str.upper, also["symbols"])]
        )
        if symbol in names and ("for" not in also or evidence.is_for(also["for"])):
            helps = also.get("if_it_helps", False) and not evidence.is_for(_others(also))
            found[also["field"]] = Proposal(column, also["doubt"], like_a_size, helps)
    if "rating" in found and is_c90(column) and Basis.parse("c90") in evidence.bases:
        found["rating"] = Proposal(column, 0.5)
    unit = unit_of(column)
    if not unit:
        found.pop("mass", None)  # nothing tells kg from g
    return {f: p for f, p in found.items() if not (unit and f in KINDS) or is_of_kind(unit, f)}


def adopt_spanning_units(
    columns: Sequence[SheetColumn], sheet: Sheet, rejected: Collection[SheetColumn]
) -> None:
    """Give a unit over several columns to each of them that holds such a quantity.

    --length-unit and --load-unit come first, as they are for the columns with no unit of their own.
    The `rejected` columns are left with no unit, because their numbers do not support it.
    """
    told = {units.LENGTH: sheet.length_unit, units.FORCE: sheet.load_unit}
    for column in columns:
        if column.unit_is_inferred:  # by an earlier reading of this table
            column.unit, column.unit_is_inferred = None, False
        unit = column.spanning_unit
        if not unit or column in rejected or unit_of(column) or told.get(units.kind_of(unit)):
            continue
        mapped = [field for field, target in sheet.map.items() if target == column.label]
        # A mass beside ratings in kgf need not be in kg.
        fields = (f for f in mapped or _fields_named(column) if f in KINDS and f != "mass")
        if any(is_of_kind(unit, field) for field in fields):
            column.unit, column.unit_is_inferred = unit, True


def _fields_named(column: SheetColumn) -> list[str]:
    """Return the fields that a header may name, whatever the type of bearing."""
    if sense := meaning(column.name):
        return [sense.field]
    symbol = symbol_of(column.name)
    by_symbol = [also["field"] for also in KNOWN["also"] if symbol in also["symbols"]]
    return [*by_symbol, *fields_in_part(column.name)]


def _others(also: dict[str, list[str]]) -> list[str]:
    return [name for name in KNOWN["types"] if name not in also.get("for", ())]


def is_of_kind(unit: str | None, field: str) -> bool:
    return units.measures(unit or "", KINDS[field])


def proposals(
    columns: Sequence[SheetColumn], evidence: ColumnEvidence
) -> dict[str, list[Proposal]]:
    """By field, the surest first."""
    names = "".join(column.name for column in evidence.table.columns)
    diameters = [column for column in evidence.table.columns if column.name in ("d", "D")]
    # Two diameters under one letter have lost their case too.
    is_one_letter = (
        len({c.name for c in diameters}) == 1 and diameters[0].cells != diameters[-1].cells
    )
    cased = not (names.isupper() or names.islower() or is_one_letter)
    found: dict[str, list[Proposal]] = {}
    for column in (column for column in columns if column.first_text):
        for field, proposal in _proposed(column, evidence, cased).items():
            found.setdefault(field, []).append(proposal)
    return {field: sorted(each, key=lambda p: p.doubt) for field, each in found.items()}


def split_columns(columns: Sequence[SheetColumn]) -> Iterator[SheetColumn]:
    """A count and a diameter, for a column of balls or rollers written like 12 x 7.94."""
    for column in (each for each in columns if _COUNT_AND_SIZE.fullmatch(each.first_text)):
        sense = meaning(column.name)
        named = {sense.field} if sense else fields_in_part(column.name).keys()
        if named & {"elements_per_row", "element_diameter"} or re.search(
            "(?i)ball|roll|kugel", column.name
        ):
            pairs = [_COUNT_AND_SIZE.fullmatch(as_text(cell)) for cell in column.cells]
            for part, field, unit in (
                (1, "elements_per_row", None),
                (2, "element_diameter", column.unit),
            ):
                cells = [
                    pair[part] if pair else cell if part == 1 or is_missing(cell) else ""
                    for pair, cell in zip(pairs, column.cells, strict=True)
                ]
                yield SheetColumn(
                    column.index, column.header, field, unit, column.label, cells=cells
                )
