"""A catalogue sheet as a spec."""

import logging
import re
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from ..._engine.batch import impossible_geometry
from ..._model.basis import Basis, read_exponent
from ..._model.bearing import Bearing, Extra, Rating, read_dynamic_basis, read_load
from ..._model.bearing_types import BEARING_TYPES, USUALLY_TWO_ROWS, read_type
from ..._model.fields import BEARING_FIELDS, EXTRA
from ..._model.spec import Spec
from ..._quantities import notices
from ..._quantities.errors import Fault, InputError, at, counted, listed, shortened, unknown
from ..._quantities.notices import Doubt
from ..._quantities.numbers import plain, read_number
from ..._quantities.progress import watched
from .cells import Cell, as_text, is_error, refuse_error
from .mapping import KINDS, Mapper, Source, map_option
from .options import Sheet
from .table import Column, Table, is_missing, read_table, rows_named, split_header
from .vocabulary import meaning, symbol_of, type_named

_LOG = logging.getLogger("bearingrate")
_MARKERS = "*†‡•·▶►▸▪■□●○◆◇★☆ "


def read_catalogue(path: Path, sheet: Sheet) -> Spec:
    """The mapping goes to the log. Whatever was assumed or passed over is warned of."""
    mapped = {
        plain(part).casefold() for t in sheet.map.values() for part in (t, t.rpartition(":")[0])
    }

    def is_known(header: str) -> bool:
        name = split_header(header)[0]
        return bool(meaning(name)) or name.casefold() in mapped

    with at(str(path)):
        table = read_table(
            path, is_known, sheet=sheet.sheet, encoding=sheet.encoding, decimal=sheet.decimal
        )
        with at(*table.place):
            reader = _Reader(table, sheet)
            bearings = reader.bearings()
    _LOG.info("%s: %s, read as %s", path, counted(len(bearings), "bearing"), reader.mapping())
    for remark in reader.remarks:
        say = notices.doubt if isinstance(remark, Doubt) else notices.warn
        say(f"{path}: {remark}")
    for option, why in reader.unused().items():
        notices.unused(f"{path}: {option}", why)
    note = reader.mapper.assumed_unit and f"In the sheet {reader.mapper.assumed_unit}."
    return Spec(bearings, path.stem, note=note)


def _once(read: Callable[[Cell], Any]) -> Callable[[Cell], Any]:
    """A catalogue repeats its values, so each is read once."""

    @lru_cache(maxsize=None, typed=True)  # 0.5 and 50 % are equal, but are not read alike
    def checked(cell: Cell) -> Any:
        refuse_error(cell)
        return read(cell)

    return checked


class _Reader:
    def __init__(self, table: Table, sheet: Sheet) -> None:
        self.table, self.sheet = table, sheet
        self.mapper = mapper = Mapper(table, sheet)
        self.sources, self.remarks, self.extras = mapper.sources, mapper.remarks, mapper.extras()
        self.unknown_types: dict[str, None] = {}
        self.needed: set[str] = set()
        self.overruled: set[str] = set()
        faults = mapper.faults
        with faults.at("--type"):
            self.type = sheet.type and (type_named(sheet.type) or read_type(sheet.type))
        with faults.at():
            self.basis = self._basis()
        if "id" not in self.sources:
            first = map_option("id", table.columns[0])
            faults.add(f"no column of designations is found; name it, like {first}")
        if not (sheet.type or "type" in self.sources):
            faults.add("the sheet gives no bearing type; add one, like --type deep-groove-ball")
        if "rating" not in self.sources:
            self.remarks.append(
                Doubt("no rating is found; if there is one, add --map rating=COLUMN:UNIT")
            )
        faults.raise_any()
        self.readers = [
            (field, source.column, _once(self._reader(field, source)))
            for field, source in self.sources.items()
        ]
        self.readers += [
            (EXTRA + name, column, _once(partial(self._extra, column)))
            for name, column in self.extras.items()
        ]

    def remark(self, text: str) -> None:
        if text not in self.remarks:
            self.remarks.append(text)

    def unused(self) -> dict[str, str]:
        """Each option that changed nothing, with the reason."""
        found = dict(self.mapper.unused)
        if self.sheet.type and "type" not in self.needed:
            found["--type"] = "--type is only for the rows that give none, and there are none"
        if self.sheet.basis and "basis" not in self.needed:
            found["--basis"] = "no rating lacks one"
        return found

    def mapping(self) -> str:
        parts = [
            f"{field} = {column.label}{f' in {unit}' if unit and field in KINDS else ''}"
            for field, (column, unit) in self.sources.items()
        ]
        return ", ".join(parts) + (
            f"; kept in extra: {', '.join(self.extras)}" if self.extras else ""
        )

    def _basis(self) -> Basis | None:
        with at("--basis"):
            given = read_dynamic_basis(self.sheet.basis) if self.sheet.basis else None
        rating = self.sources.get("rating")
        if rating and symbol_of(rating.column.name).casefold().endswith("c90"):
            if given and given.revolutions != Basis.parse("c90").revolutions:
                raise InputError(f"{rating.column.label} is not on {given}; write --basis c90")
            return given or Basis.parse("c90")
        if rating and not (given or "basis" in self.sources):
            raise InputError(
                f"the sheet does not say what life {rating.column.label} is for; add --basis iso "
                "for ISO 281 ratings, or --basis c90, another life, or --basis unstated"
            )
        return given

    def _reader(self, field: str, source: Source) -> Callable[[Cell], Any]:
        def measured(cell: Cell) -> Any:
            quantity = self.table.quantity(cell, source.column, source.unit or "")
            if field in BEARING_FIELDS:
                return BEARING_FIELDS[field].read(quantity)
            return read_load(quantity) if field == "rating" else str(quantity)

        if field in KINDS or (field.startswith(EXTRA) and source.unit):
            return measured
        if field.startswith(EXTRA):
            return partial(self._extra, source.column)
        readers: dict[str, Callable[[str], Any]] = {
            "id": lambda text: re.sub(r"^(\d+)\.0$", r"\1", " ".join(text.split()).strip(_MARKERS)),
            "type": self._type,
            "basis": read_dynamic_basis,
            "exponent": read_exponent,
        }
        read = BEARING_FIELDS[field].read if field in BEARING_FIELDS else readers.get(field, str)
        return lambda cell: read(as_text(cell))

    def _type(self, text: str) -> str:
        if named := type_named(text):
            return named
        if not self.type:
            raise InputError(f"{unknown('bearing type', text, BEARING_TYPES)} (or add --type)")
        self.unknown_types[text] = None
        return ""

    def _extra(self, column: Column, cell: Cell) -> Extra:
        """A number, if it plainly is one. Anything else stays as it was typed."""
        if isinstance(cell, str) and not re.match(r"0\d|.*[^\d\s.,'-]", cell):
            try:
                cell = read_number(cell, column.decimal or self.table.decimal)
            except InputError:
                return cell
        if isinstance(cell, str) or not abs(cell) < 1e15:
            return as_text(cell)
        return int(cell) if cell.is_integer() else float(cell)

    def bearings(self) -> list[Bearing]:
        faults: dict[int, list[Fault]] = {}
        found: dict[int, Bearing] = {}
        first_rows: dict[str, int] = {}
        for number, cells in self._data_rows():
            try:
                bearing = self._bearing(number, cells)
                if first_rows.setdefault(bearing.id, number) != number:
                    message = f"{bearing.id!r} is in row {first_rows[bearing.id]} too; rename one"
                    raise InputError(message).within(self._place("id"))
                found[number] = bearing
            except InputError as error:
                faults[number] = list(error.faults)
        numbers = list(found)
        for place, fault in impossible_geometry(list(found.values())):
            faults.setdefault(numbers[place], []).append(
                Fault((self._place(fault.place[0]),), fault.message)
            )
        if self.unknown_types:
            names = shortened(listed(map(repr, self.unknown_types)), 200)
            self.remarks.append(
                Doubt(f"the type {names} is not known, and is taken as {self.type}")
            )
        for field in sorted(self.needed & self.overruled):
            self.remark(f"--{field} is only for the rows that give none; others keep their own")
        located = [
            Fault((f"row {n}", *f.place), f.message) for n in sorted(faults) for f in faults[n]
        ]
        sound = [bearing for number, bearing in found.items() if number not in faults]
        if located and not (self.sheet.skip_invalid and sound):
            advice = [f"mend {counted(len(faults), 'row')}, or add --skip-invalid"] * bool(sound)
            raise InputError(*located, *advice)
        if not sound:
            raise InputError("there are no bearings under its header; check the file")
        self.remarks += (Doubt(f"skipped {fault}") for fault in located)
        if self.sheet.skip_invalid and not located:
            self.mapper.unused["--skip-invalid"] = "every row is sound"
        return sound

    def _place(self, field: str) -> str:
        return f"column {self.sources[field].column.label}" if field in self.sources else field

    def _data_rows(self) -> Iterator[tuple[int, list[Cell]]]:
        """Each row that is a bearing's, with a bore that is given once for a group filled in."""
        fields = [field for field, _, _ in self.readers]
        bore_at = fields.index("bore") if "bore" in fields else None
        passed, filled = list(self.table.passed_over), list[int]()
        bore: Cell = ""
        rows = zip(
            self.table.numbers,
            zip(*(c.cells for _, c, _ in self.readers), strict=True),
            strict=True,
        )
        for number, row in watched(rows, len(self.table.numbers), "Reading"):
            cells: list[Any] = list(row)
            content = set(cells) - {""}
            is_lone = len(content) == 1 and len(cells) > 2 and not any(map(is_error, content))
            if is_lone and number not in self.table.overlong:
                # A title, a footnote, or a bore that heads its group.
                is_bore = (
                    bore_at is not None
                    and cells[bore_at] != ""
                    and cells.count("") == len(cells) - 1
                )
                bore = content.pop() if is_bore else ""
                passed += [] if is_bore and as_text(bore)[:1].isdigit() else [number]
                continue
            if bore_at is not None:
                if cells[bore_at] == "" and not is_missing(bore):
                    cells[bore_at] = bore
                    filled.append(number)
                bore = cells[bore_at]
            yield number, cells
        if filled:
            self.remarks.append(
                Doubt(f"in {rows_named(filled)} the bore is empty, and is taken from above")
            )
        if passed:
            self.remarks.append(
                f"passed over {rows_named(sorted(passed))}: titles, notes or headers"
            )

    def _bearing(self, number: int, cells: list[Cell]) -> Bearing:
        if number in self.table.overlong:
            mend = f"put quotes round any cell that has a {self.table.delimiter!r} in it"
            raise InputError(f"it has more cells than there are headers; {mend}")
        values: dict[str, Any] = {}
        extra, faults = {}, list[Fault]()
        for (field, column, read), cell in zip(self.readers, cells, strict=True):
            if is_missing(cell):
                continue
            if field == "note" and is_error(cell):
                self.remark(f"the errors in {column.label} are left out")
                continue
            try:
                value = read(cell)
            except InputError as error:
                faults += error.within(f"column {column.label}").faults
                value = None
            if field.startswith(EXTRA):
                extra[field.removeprefix(EXTRA)] = value
            elif field == "type" and value == "":
                extra[column.header] = as_text(cell)
            else:
                values[field] = value
        if "type" not in values:
            self.needed.add("type")
        if "rating" in values and "basis" not in values:
            self.needed.add("basis")
        values.setdefault("type", self.type or "")
        load, exponent = values.pop("rating", None), values.pop("exponent", None)
        basis = values.pop("basis", self.basis or "")
        lacks = {
            "id": values.get("id", "") == "",
            "type": values["type"] == "",
            "basis": load and basis == "",
        }
        for field in (field for field, lacking in lacks.items() if lacking):
            mend = "fill it in" + ("" if field == "id" else f", or add --{field}")
            faults.append(Fault((self._place(field),), f"the {field} is empty; {mend}"))
        if faults:
            raise InputError(*faults)
        if values["type"] in USUALLY_TWO_ROWS and "rows" not in values:
            values["rows"] = 2
            self.remark(
                Doubt(
                    f"{values['type']} bearings are taken to have two rows, unless a column "
                    "'rows' says otherwise"
                )
            )
        for field, given, own in (
            ("type", self.type, values["type"]),
            ("basis", self.basis, basis),
        ):
            if given and own != given:
                self.overruled.add(field)
        return Bearing(**values, rating=load and Rating(load, basis, exponent), extra=extra)
