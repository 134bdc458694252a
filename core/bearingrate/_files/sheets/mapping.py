"""Which column holds which field, and in what unit. Between two readings it asks."""

import re
from collections.abc import Iterator
from contextlib import suppress
from statistics import median
from typing import NamedTuple

from ..._model.fields import BEARING_FIELDS, EXTRA
from ..._quantities import units
from ..._quantities.errors import Faults, InputError, listed, unknown
from ..._quantities.notices import Doubt
from ..._quantities.numbers import split_number
from .cells import as_text
from .options import Sheet
from .table import Column, Table, is_missing
from .vocabulary import SHEET_FIELDS, Meaning, meaning, symbol_of, type_named

KINDS = {"rating": units.FORCE} | {n: f.kind for n, f in BEARING_FIELDS.items() if not f.choices}
_INCH_POUND = ("in", "lbf")
_AGREE = 0.02
# A fatigue limit is a few per cent of the rating.
_LARGEST_FATIGUE_SHARE = 0.3


class Source(NamedTuple):
    """A field's column, and the unit of those of its cells that have none."""

    column: Column
    unit: str | None


def map_option(field: str, column: Column, unit: str = "") -> str:
    """The option, as it would be typed."""
    text = f"{field}={column.label}{unit and ':'}{unit}"
    return f"--map {text}" if re.fullmatch(r"[\w=:.-]+", text) else f'--map "{text}"'


def _cell_unit(column: Column) -> str | None:
    with suppress(InputError):
        return units.read_unit(split_number(column.first_text)[1]) or None
    return None


class Mapper:
    """`sources` has each field's column. `remarks` are what the user should know of the reading.

    A remark that is a `Doubt` can change a number. `unused` has the reason for each idle option.
    """

    def __init__(self, table: Table, sheet: Sheet) -> None:
        self.table, self.sheet = table, sheet
        self.sources: dict[str, Source] = {}
        self.remarks: list[str] = []
        self.unused: dict[str, str] = {}
        self.assumed_unit = ""
        self.faults = Faults()
        for field, target in sheet.map.items():
            with self.faults.at(f"--map {field}={target}"):
                self._take_given(field if field.startswith(EXTRA) else field.casefold(), target)
        self.faults.raise_any()
        self._given = set(self.sources)
        candidates = self._candidates()
        numeric = [c for f, found in candidates.items() if f in KINDS for c, _ in found]
        table.learn_decimal([*numeric, *(s.column for f, s in self.sources.items() if f in KINDS)])
        for field, found in candidates.items():
            with self.faults.at():
                self._choose(field, found)
        self._settle_units()
        self._doubt_fatigue_limit()

    def _take_given(self, field: str, target: str) -> None:
        if field not in SHEET_FIELDS and not field.startswith(EXTRA):
            raise InputError(unknown("field", field, SHEET_FIELDS))
        label, unit = target, None
        if not (column := self.table.column(target)) and ":" in target:
            label, _, unit = target.rpartition(":")
            column = self.table.column(label)
        if not column:
            raise self.table.no_such_column(label)
        if unit := unit or column.unit:
            unit = units.require(unit, KINDS[field]) if field in KINDS else units.read_unit(unit)
        if column.unit and unit != column.unit:
            self.remarks.append(
                Doubt(f"{column.label} is headed {column.unit}, and is read in {unit} as told")
            )
        self.sources[field] = Source(column, unit)

    def _is_tapered(self, free: list[Column]) -> bool:
        types = [c for c in free if (m := meaning(c.name)) and m.field == "type"]
        types += [self.sources["type"].column] if "type" in self.sources else []
        named = {self.sheet.type or "", *(as_text(cell) for c in types for cell in set(c.cells))}
        return "tapered-roller" in map(type_named, named)

    def _candidates(self) -> dict[str, list[tuple[Column, Meaning]]]:
        taken = {source.column for source in self.sources.values()}
        free = [column for column in self.table.columns if column not in taken]
        tapered = self._is_tapered(free)
        found: dict[str, list[tuple[Column, Meaning]]] = {}
        for column in free:
            sense, unit = meaning(column.name), column.unit or _cell_unit(column)
            if tapered and symbol_of(column.name).casefold() == "t":
                sense = Meaning("width", 1)  # B is then the width of the cone alone
            if not sense or sense.field in self.sources or not column.first_text:
                continue
            if sense.field in KINDS and unit and units.kind_of(unit) is not KINDS[sense.field]:
                continue
            if not unit and (sense.symbol == "ca" or (sense.symbol == "c" and tapered)):
                continue  # an abutment size, and the width of the cup
            found.setdefault(sense.field, []).append((column, sense))
        return found

    def _choose(self, field: str, found: list[tuple[Column, Meaning]]) -> None:
        least = min(sense.doubt for _, sense in found)
        first, *rivals = (column for column, sense in found if sense.doubt == least)
        self.sources[field] = Source(first, first.unit)
        if any(not self._same(first, rival) for rival in rivals):
            kind = KINDS.get(field)
            options = (
                map_option(field, c, "" if c.unit or not kind else kind.unit)
                for c in (first, *rivals)
            )
            headers = listed(f"{c.header!r} (column {c.index + 1})" for c in (first, *rivals))
            raise InputError(f"{headers} could each be the {field}; add {listed(options, 'or')}")

    def _ratios(self, one: Source, other: Source) -> Iterator[float]:
        for cells in zip(one.column.cells[:200], other.column.cells, strict=False):
            with suppress(InputError, ZeroDivisionError):
                above, below = (
                    self.table.quantity(cell, source.column, source.unit or "")
                    for cell, source in zip(cells, (one, other), strict=True)
                )
                yield above.to(below.unit) / below.value

    def _same(self, one: Column, other: Column) -> bool:
        """Whether two columns say the same, as one in millimetres and one in inches do."""
        ratios = list(self._ratios(Source(one, one.unit), Source(other, other.unit)))
        return one.cells == other.cells or (bool(ratios) and abs(median(ratios) - 1) < _AGREE)

    def _settle_units(self) -> None:
        stated = {s.unit or _cell_unit(s.column) for s in self.sources.values()}
        bare = {
            field: source.column
            for field, source in self.sources.items()
            if KINDS.get(field, units.NUMBER).unit
            and not (source.unit or _cell_unit(source.column))
        }
        lengths = [field for field in bare if KINDS[field] is units.LENGTH]
        with self.faults.at("--length-unit"):
            length = units.require(self.sheet.length_unit or "mm", units.LENGTH)
            self.sources |= {field: Source(bare[field], length) for field in lengths}
        if self.sheet.length_unit and not lengths:
            self.unused["--length-unit"] = "no size lacks a unit"
        if lengths and not self.sheet.length_unit:
            said = f"there is no unit for {listed(bare[field].label for field in lengths)}"
            if stated.intersection(_INCH_POUND):
                self.faults.add(f"{said}; add --length-unit in or --length-unit mm")
            self.assumed_unit = f"{said}, so mm is assumed"
            self.remarks.append(Doubt(f"{self.assumed_unit}; --length-unit changes that"))
        for field, column in bare.items():
            ask = f"{column.label} has no unit; add {map_option(field, column, 'kN')} "
            ask += "(or N, lbf, kgf)"
            if KINDS[field] is units.ANGLE:
                self.sources[field] = Source(column, "deg")
                self.remarks.append(Doubt(f"{column.label} has no unit, so degrees are assumed"))
            elif KINDS[field] is units.FORCE and field in ("rating", *self._given):
                self.faults.add(f"the load {ask}")
            elif KINDS[field] is units.FORCE:
                self.remarks.append(Doubt(f"{ask}. Until then it is kept in extra"))
                del self.sources[field]

    def _doubt_fatigue_limit(self) -> None:
        """Some catalogues head the rating in kgf with Pu."""
        named = [c for c in self.table.columns if symbol_of(c.name).casefold() == "pu"]
        if "fatigue_limit" in self._given or not named:
            return
        column, rating = named[0], self.sources.get("rating")
        options = [
            map_option(f, column, "" if column.unit else "kgf") for f in ("rating", "fatigue_limit")
        ]
        if not rating:
            self.faults.add(
                f"no rating is found, and {column.label} may hold it; add {listed(options, 'or')}"
            )
        elif (limit := self.sources.get("fatigue_limit")) and limit.column is column:
            shares = list(self._ratios(limit, rating))
            if shares and median(shares) > _LARGEST_FATIGUE_SHARE:
                del self.sources["fatigue_limit"]
                self.remarks.append(
                    Doubt(
                        f"{column.label} is too large for a fatigue limit, and may be the rating "
                        f"again; it is kept in extra, unless you add {options[1]}"
                    )
                )

    def extras(self) -> dict[str, Column]:
        """The columns that hold no field, by the name that each is kept under."""
        used = {source.column for source in self.sources.values()}
        return {
            c.label if c.label == c.header else f"{c.header} {c.label}".strip(): c
            for c in self.table.columns
            if c not in used and not all(map(is_missing, c.cells))
        }
