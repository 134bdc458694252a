"""Propose the fields that each column's header may name.

`vocabulary` gives a header's usual meaning. This module adds the less likely ones, and drops those
that the column's unit rules out. Each proposal has a *penalty*, a number that is lower for a surer
match. `mapping` collects the proposals, and `fitting` tests them against the numbers.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.fields import BEARING_FIELDS
from bearingrate._kernel.quantities import units

from .cells import SheetCell, as_text
from .evidence import BEARING_FACTS, ColumnEvidence, is_c90, unit_of
from .options import Sheet
from .table import SheetColumn, is_missing
from .vocabulary import meaning, symbol_of

# The kind of quantity of each field that holds a number.
FIELD_KINDS = {"rating": units.FORCE} | {
    name: field.kind for name, field in BEARING_FIELDS.items() if not field.choices
}
PARTIAL_MATCH_PENALTY = 10
"""The penalty of a field that only a part of the header names. The numbers must support it."""

_SIZES = ("bore", "outside_diameter", "width")
# The fields that a part of a header may propose.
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
    """A column that may hold some field."""

    column: SheetColumn
    penalty: float  # lower is a surer match, and 0 is the field's own name
    may_be_a_size: bool = False  # whether the header is also used for a size, as C is
    if_it_helps: bool = False  # whether to take it only if the ratings fit no worse with it


def fields_in_part(name: str) -> dict[str, float]:
    """Return the fields that a part of a header names, each with its penalty.

    Phrases of up to three words are tried first. If they name nothing, a symbol at either end
    of the header is tried. A header of one word gives no fields. Nor does one with "min" or "max",
    as it is for a limit or for the size of a part next to the bearing.
    """
    words = _BETWEEN_WORDS.sub(" ", name).split()[:8]
    if len(words) < 2 or {*map(str.casefold, words)} & {
        *BEARING_FACTS["headers"]["of_other_parts"]
    }:
        return {}
    phrases = (
        " ".join(words[start : start + length])
        for length in (3, 2, 1)
        for start in range(len(words) - length + 1)
    )
    fields = [match.field for match in map(meaning, phrases) if match and match.penalty <= 1]
    if fields:
        return dict.fromkeys(fields, PARTIAL_MATCH_PENALTY)
    return {
        match.field: PARTIAL_MATCH_PENALTY + 2
        for match in map(meaning, (words[0], words[-1]))
        if match
    }


def _header_penalties(name: str, case_matters: bool) -> dict[str, float]:
    """Return the fields that a header names by the vocabulary, each with its penalty.

    Unless `case_matters`, d and D may each be either diameter, and E may be the factor e.
    """
    penalties: dict[str, float]
    if match := meaning(name):
        penalties = {match.field: match.penalty}
    else:
        partial = fields_in_part(name)
        penalties = {
            field: penalty for field, penalty in partial.items() if field in _FOUND_IN_PART
        }
    if case_matters:
        return penalties
    symbol = symbol_of(name)
    either_diameter: dict[str, float] = {
        "bore": PARTIAL_MATCH_PENALTY,
        "outside_diameter": PARTIAL_MATCH_PENALTY,
    }
    if symbol == "d":
        return either_diameter | penalties
    if symbol == "D":
        return either_diameter
    if symbol == "E":
        return {"e_factor": PARTIAL_MATCH_PENALTY}
    return penalties


def _column_proposals(
    column: SheetColumn, evidence: ColumnEvidence, case_matters: bool
) -> dict[str, Proposal]:
    """Return a proposal for each field that one column may hold."""
    symbol = symbol_of(column.name)
    like_a_size = symbol.casefold() in BEARING_FACTS["headers"]["sizes_too"]
    proposed = {
        field: Proposal(
            column, penalty, may_be_a_size=like_a_size or penalty > PARTIAL_MATCH_PENALTY
        )
        for field, penalty in _header_penalties(column.name, case_matters).items()
    }
    for also in BEARING_FACTS["also"]:  # what a symbol may be besides its usual meaning
        symbols = also["symbols"]
        if not case_matters:
            symbols = [*map(str.lower, symbols), *map(str.upper, symbols)]
        if symbol in symbols and ("for" not in also or evidence.has_type(also["for"])):
            if_it_helps = also.get("if_it_helps", False) and not evidence.has_type(
                _other_types(also)
            )
            proposed[also["field"]] = Proposal(column, also["penalty"], like_a_size, if_it_helps)
    if "rating" in proposed and is_c90(column) and Basis.parse("c90") in evidence.bases:
        proposed["rating"] = Proposal(column, penalty=0.5)
    unit = unit_of(column)
    if not unit:
        proposed.pop("mass", None)  # nothing tells kg from g
        return proposed
    return {
        field: proposal
        for field, proposal in proposed.items()
        if field not in FIELD_KINDS or is_of_kind(unit, field)
    }


def adopt_spanning_units(
    columns: Sequence[SheetColumn], options: Sheet, rejected: Collection[SheetColumn]
) -> None:
    """Give a unit over several columns to each of them that holds such a quantity.

    --length-unit and --load-unit come first, as they are for the columns with no unit of their own.
    The columns are changed in place.
    The `rejected` columns are left with no unit, because their numbers do not support it.
    """
    option_units = {units.LENGTH: options.length_unit, units.FORCE: options.load_unit}
    for column in columns:
        if column.unit_is_inferred:  # by an earlier reading of this table
            column.unit, column.unit_is_inferred = None, False
        unit = column.spanning_unit
        if (
            not unit
            or column in rejected
            or unit_of(column)
            or option_units.get(units.kind_of(unit))
        ):
            continue
        mapped = [field for field, target in options.map.items() if target == column.label]
        # A mass beside ratings in kgf need not be in kg.
        fields = (
            field
            for field in mapped or _fields_named(column)
            if field in FIELD_KINDS and field != "mass"
        )
        if any(is_of_kind(unit, field) for field in fields):
            column.unit, column.unit_is_inferred = unit, True


def _fields_named(column: SheetColumn) -> list[str]:
    """Return the fields that a header may name, whatever the type of bearing."""
    if match := meaning(column.name):
        return [match.field]
    symbol = symbol_of(column.name)
    by_symbol = [also["field"] for also in BEARING_FACTS["also"] if symbol in also["symbols"]]
    return [*by_symbol, *fields_in_part(column.name)]


def _other_types(also: dict[str, list[str]]) -> list[str]:
    """Return the bearing types that an [[also]] entry of evidence.toml is not for."""
    return [name for name in BEARING_FACTS["types"] if name not in also.get("for", ())]


def is_of_kind(unit: str | None, field: str) -> bool:
    """Return whether a unit measures the kind of quantity that a field holds."""
    return units.measures(unit or "", FIELD_KINDS[field])


def proposals_by_field(
    columns: Sequence[SheetColumn], evidence: ColumnEvidence
) -> dict[str, list[Proposal]]:
    """Return the proposals for each field, the surest first. Empty columns make none."""
    case_matters = _headers_keep_their_case(evidence.table.columns)
    by_field: dict[str, list[Proposal]] = {}
    for column in columns:
        if column.first_text:
            for field, proposal in _column_proposals(column, evidence, case_matters).items():
                by_field.setdefault(field, []).append(proposal)
    for proposals in by_field.values():
        proposals.sort(key=lambda proposal: proposal.penalty)
    return by_field


def _headers_keep_their_case(columns: Sequence[SheetColumn]) -> bool:
    """Return whether letter case can be trusted to tell d from D, and e from E."""
    names = "".join(column.name for column in columns)
    d_columns = [column for column in columns if column.name in ("d", "D")]
    # Two diameters under one letter have lost their case too.
    letters = {column.name for column in d_columns}
    share_a_letter = len(letters) == 1 and d_columns[0].cells != d_columns[-1].cells
    return not (names.isupper() or names.islower() or share_a_letter)


def split_columns(columns: Sequence[SheetColumn]) -> Iterator[SheetColumn]:
    """Yield a column of counts and one of diameters, for each column written like 12 x 7.94."""
    for column in columns:
        if not (_COUNT_AND_SIZE.fullmatch(column.first_text) and _names_elements(column.name)):
            continue
        counts: list[SheetCell] = []
        sizes: list[SheetCell] = []
        for cell in column.cells:
            if parts := _COUNT_AND_SIZE.fullmatch(as_text(cell)):
                counts.append(parts[1])
                sizes.append(parts[2])
            else:
                counts.append(cell)
                sizes.append(cell if is_missing(cell) else "")
        for field, unit, cells in (
            ("elements_per_row", None, counts),
            ("element_diameter", column.unit, sizes),
        ):
            yield SheetColumn(
                column.index, column.header, name=field, unit=unit, label=column.label, cells=cells
            )


def _names_elements(name: str) -> bool:
    """Return whether a header is about the balls or rollers."""
    match = meaning(name)
    fields = {match.field} if match else set(fields_in_part(name))
    if fields & {"elements_per_row", "element_diameter"}:
        return True
    return re.search("(?i)ball|roll|kugel", name) is not None
