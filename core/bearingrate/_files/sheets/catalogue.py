"""A catalogue sheet as a spec."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from itertools import repeat
from pathlib import Path
from types import MappingProxyType
from typing import Any

from ..._engine.batch import impossible_geometry
from ..._model.basis import Basis, read_exponent
from ..._model.bearing import Bearing, Extra, Rating, read_dynamic_basis, read_load
from ..._model.bearing_types import BEARING_TYPES, USUALLY_TWO_ROWS, read_type
from ..._model.columnwise import assembled
from ..._model.fields import BEARING_FIELDS, EXTRA
from ..._model.spec import DEFAULTS, Spec
from ..._quantities import notices
from ..._quantities.errors import Fault, Faults, InputError, at, counted, listed, shortened, unknown
from ..._quantities.notices import Doubt
from ..._quantities.numbers import plain, read_number
from ..._quantities.progress import watched
from ..._quantities.quantity import Quantity
from .cells import Cell, as_text, is_error, refuse_error, refuse_total
from .designations import may_have_bore
from .mapping import reading_of
from .options import Sheet
from .proposals import KINDS
from .questions import Asked, Question, with_a_tried_command
from .reading import Source
from .reading_report import by_cause, columns_table
from .table import Column, Table, is_missing, read_table, rows_named, split_header
from .type_questions import type_questions
from .vocabulary import meaning, symbol_of, type_named

_LOG = logging.getLogger("bearingrate")
_MARKERS = "*†‡•·▶►▸▪■□●○◆◇★☆ "
# Stands in a column of values for a cell that could not be read. An empty cell is None.
_FAULTY = object()
_AFTER_ROWS = math.inf


def read_catalogue(path: Path, sheet: Sheet) -> Spec:
    """What was read goes to the log. Whatever was assumed or passed over is warned of."""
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
    try:
        reader = _Reader(table, sheet)
        bearings = reader.bearings()
    except Asked as asked:
        faults = with_a_tried_command(asked, sheet, lambda told: _Reader(table, told).bearings())
        raise InputError(*faults).within(str(path), *table.place) from None
    except InputError as error:
        raise error.within(str(path), *table.place) from None
    shown = columns_table(reader.sources, list(reader.extras))
    _LOG.info("%s: %s, read as\n%s", path, counted(len(bearings), "bearing"), shown)
    for remark in (*reader.reading.notes, *reader.remarks):
        say = notices.doubt if isinstance(remark, Doubt) else notices.warn
        say(f"{path}: {remark}")
    for option, why in reader.unused().items():
        notices.unused(f"{path}: {option}", why)
    note = " ".join(f"In the sheet {said.partition('; --')[0]}." for said in reader.reading.notes)
    return Spec(bearings, path.stem, note=note)


def _once(read: Callable[[Cell], Any]) -> Callable[[Cell], Any]:
    """A catalogue repeats its values, so each is read once."""

    @lru_cache(maxsize=None, typed=True)  # 0.5 and 50 % are equal, but are not read alike
    def checked(cell: Cell) -> Any:
        refuse_error(cell)
        return read(cell)

    return checked


def _designation(text: str) -> str:
    name = " ".join(text.split()).strip(_MARKERS)
    refuse_total(name)
    return name[:-2] if name.endswith(".0") and name[:-2].isdecimal() else name


def _or(values: list[Any], default: Any) -> list[Any]:
    return [default if value is None else value for value in values]


def _read_options(sheet: Sheet) -> tuple[str | None, dict[str, str], dict[str, Any], Basis | None]:
    """The type, the types by their names, the values to fill in, and the basis."""
    faults, types, fill = Faults(), {}, {}
    with faults.at("--type"):
        bearing_type = sheet.type and (type_named(sheet.type) or read_type(sheet.type))
    with faults.at("--basis"):
        basis = read_dynamic_basis(sheet.basis) if sheet.basis else None
    for name, meant in sheet.map_type.items():
        with faults.at(f"--map-type {name}"):
            types[name] = type_named(meant) or read_type(meant)
    for name, value in sheet.fill.items():
        with faults.at(f"--fill {name}"):
            if name not in (*BEARING_FIELDS, "maker"):
                raise InputError(unknown("field", name, [*BEARING_FIELDS, "maker"]))
            fill[name] = BEARING_FIELDS[name].read(value) if name in BEARING_FIELDS else value
    faults.raise_any()
    return bearing_type, types, fill, basis


class _Reader:
    def __init__(self, table: Table, sheet: Sheet) -> None:
        self.table, self.sheet = table, sheet
        self.type, self.types, self.fill, given_basis = _read_options(sheet)
        self.reading = reading = reading_of(table, sheet, self.type)
        self.sources, self.remarks, self.extras = reading.sources, reading.remarks, reading.extras()
        self.unknown_types: dict[str, None] = {}
        self.needed: set[str] = set()
        self.overruled: set[str] = set()
        self.faults: dict[int, list[Fault]] = defaultdict(list)
        self.row_remarks: list[tuple[float, str]] = []
        questions = list(type_questions(reading, sheet))
        self.basis = self._basis(given_basis, questions)
        # What the numbers say of the columns is asked once the type is known, or cannot be.
        if any(reading.evidence.types) or not (questions and questions[0].answer):
            questions += reading.questions
        if questions:
            raise Asked(questions)
        self.readers = [
            (field, source.column, _once(self._reader(field, source)))
            for field, source in self.sources.items()
        ]
        self.readers += [
            (f"id {column.index}", column, _once(self._reader("id", Source(column, None))))
            for column in reading.other_ids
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
        found = dict(self.reading.unused)
        if self.sheet.type and "type" not in self.needed:
            found["--type"] = "--type is only for the rows that give none, and there are none"
        if self.sheet.basis and "basis" not in self.needed:
            found["--basis"] = "no rating lacks one"
        for name in self.fill.keys() - self.needed:
            found[f"--fill {name}"] = "every row has its own"
        for name in self.types.keys() - self.needed:
            found[f"--map-type {name}"] = "no row has a type of that name"
        return found

    def _basis(self, given: Basis | None, questions: list[Question]) -> Basis | None:
        rating = self.sources.get("rating")
        if rating and symbol_of(rating.column.name).casefold().endswith("c90"):
            if given and given.revolutions != Basis.parse("c90").revolutions:
                raise InputError(f"{rating.column.label} is not on {given}; write --basis c90")
            return given or Basis.parse("c90")
        if rating and not (given or "basis" in self.sources):
            text = (
                f"the sheet does not say what life {rating.column.label} is for; add --basis iso "
                "for ISO 281 ratings, or --basis c90, another life, or --basis unstated"
            )
            questions.append(Question(text, {"basis": "iso"}))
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
            "id": _designation,
            "type": self._type,
            "basis": read_dynamic_basis,
            "exponent": read_exponent,
        }
        read = BEARING_FIELDS[field].read if field in BEARING_FIELDS else readers.get(field, str)
        return lambda cell: read(as_text(cell))

    def _type(self, text: str) -> str:
        if text in self.types:
            self.needed.add(text)
        if named := self.types.get(text) or type_named(text):
            return named
        if not self.type:
            raise InputError(f"{unknown('bearing type', text, BEARING_TYPES)} (or add --map-type)")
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
        faults = self.faults
        numbers, cells = self._data_rows()
        found = self._bearings(numbers, cells)
        for _, text in sorted(self.row_remarks, key=lambda pair: pair[0]):
            self.remark(text)
        first_rows: dict[str, int] = {}
        repeats = []
        for number, bearing in found.items():
            if (first := first_rows.setdefault(bearing.id, number)) == number:
                continue
            if bearing == found[first]:
                repeats.append(number)
            else:
                message = f"{bearing.id!r} is in row {first} too; rename one"
                faults[number].append(Fault((self._place("id"),), message))
        if repeats:
            self.remark(
                f"left out {rows_named(repeats)}: the same as an earlier row in every column"
            )
            found = {number: found[number] for number in sorted(found.keys() - repeats)}
        numbers = list(first_rows.values())
        for place, fault in impossible_geometry([found[number] for number in numbers]):
            faults[numbers[place]].append(Fault((self._place(fault.place[0]),), fault.message))
        if self.unknown_types:
            names = shortened(listed(map(repr, self.unknown_types)), 200)
            self.remarks.append(
                Doubt(f"the type {names} is not known, and is taken as {self.type}")
            )
        for field in sorted(self.needed & self.overruled):
            self.remark(f"--{field} is only for the rows that give none; others keep their own")
        located = by_cause(faults)
        sound = [bearing for number, bearing in found.items() if number not in faults]
        if located and not (self.sheet.skip_invalid and sound):
            advice = f"mend {counted(len(faults), 'row')}, or add --skip-invalid"
            is_open = any("--decimal" in fault.message for fault in located)
            raise Asked(
                [Question(advice, None if is_open else {"skip_invalid": True})] if sound else [],
                located,
            )
        if not sound:
            raise InputError("there are no bearings under its header; check the file")
        self.remarks += (Doubt(f"skipped {fault}") for fault in located)
        if self.sheet.skip_invalid and not located:
            self.reading.unused["--skip-invalid"] = "every row is sound"
        return sound

    def _place(self, field: str) -> str:
        return f"column {self.sources[field].column.label}" if field in self.sources else field

    def _data_rows(self) -> tuple[list[int], list[list[Cell]]]:
        """The rows that are bearings', and each reader's cells in them, with bores filled in."""
        fields = [field for field, _, _ in self.readers]
        bore_at = fields.index("bore") if "bore" in fields else None
        id_at = fields.index("id")
        passed, filled = list(self.table.passed_over), list[int]()
        bore: Cell = ""
        kept: dict[int, tuple[Cell, ...]] = {}
        by_row = zip(*(column.cells for _, column, _ in self.readers), strict=True)
        rows = zip(self.table.numbers, by_row, strict=True)
        for number, row in watched(rows, len(self.table.numbers), "Reading"):
            cells: tuple[Cell, ...] = row
            content = set(cells)
            content.discard("")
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
                if cells[bore_at] != "":
                    bore = cells[bore_at]
                elif not is_missing(bore) and self._may_have(as_text(cells[id_at]), bore):
                    cells = (*cells[:bore_at], bore, *cells[bore_at + 1 :])
                    filled.append(number)
            if number in self.table.overlong:
                mend = f"put quotes round any cell that has a {self.table.delimiter!r} in it"
                message = f"it has more cells than there are headers; {mend}"
                self.faults[number].append(Fault((), message))
            else:
                kept[number] = cells
        if filled:
            text = f"in {rows_named(filled)} the bore is empty, and is taken from above"
            self.row_remarks.append((_AFTER_ROWS, Doubt(text)))
        if passed:
            text = f"passed over {rows_named(sorted(passed))}: titles, notes or headers"
            self.row_remarks.append((_AFTER_ROWS, text))
        if self.table.hidden:
            self.row_remarks.append((_AFTER_ROWS, self.table.hidden_note()))
        return list(kept), [[cells[n] for cells in kept.values()] for n in range(len(fields))]

    def _may_have(self, designation: str, bore: Cell) -> bool:
        """Whether a bearing can have the bore that stands above it."""
        column, unit, _ = self.sources["bore"]
        with suppress(InputError):
            size = self.table.quantity(bore, column, unit or "").to("mm")
            return may_have_bore(_designation(designation), size)
        return True

    def _plain_values(self, field: str, read: Callable[[Cell], Any]) -> dict[Cell, Any]:
        """A column's plain numbers, read together. If its extremes are in range, all are."""
        if field not in KINDS or (field in BEARING_FIELDS and BEARING_FIELDS[field].whole):
            return {}
        numbers = self.table.plain_numbers(self.sources[field].column)
        if not numbers:
            return {}
        try:
            least = read(min(numbers, key=numbers.__getitem__))
            read(max(numbers, key=numbers.__getitem__))
        except InputError:
            return {}
        if not isinstance(least, Quantity):
            return numbers
        made = assembled(Quantity, len(numbers), value=numbers.values(), unit=repeat(least.unit))
        return dict(zip(numbers, made, strict=True))

    def _column(self, reader: int, numbers: list[int], cells: list[Cell]) -> list[Any]:
        field, column, read = self.readers[reader]
        values = list(map(self._plain_values(field, read).get, cells))
        for row in [row for row, value in enumerate(values) if value is None]:
            cell = cells[row]
            if is_missing(cell):
                continue
            if field == "note" and is_error(cell):
                self.row_remarks.append(
                    (numbers[row], f"the errors in {column.label} are left out")
                )
                continue
            try:
                values[row] = read(cell)
            except InputError as error:
                self.faults[numbers[row]] += error.within(f"column {column.label}").faults
                values[row] = _FAULTY
        return values

    def _bearings(self, numbers: list[int], cells: list[list[Cell]]) -> dict[int, Bearing]:
        """The bearing of each row that has no fault. A column at a time is many times quicker."""
        values: dict[str, list[Any]] = defaultdict(lambda: [None] * len(numbers))
        extras: list[tuple[str, list[Any]]] = []
        for reader, (field, column, _) in enumerate(self.readers):
            read = self._column(reader, numbers, cells[reader])
            if field.startswith(EXTRA):
                extras.append((field.removeprefix(EXTRA), read))
                continue
            values[field] = read
            if field == "type" and "" in read:  # a type that is not known is kept as it was typed
                typed = zip(read, cells[reader], strict=True)
                extras.append((column.header, [as_text(c) if t == "" else None for t, c in typed]))
        self._complete_ids(numbers, values)
        self._complete(numbers, values)
        values["extra"] = _extra_tables(extras, len(numbers))
        if self.faults:
            sound = [row for row, number in enumerate(numbers) if number not in self.faults]
            numbers = [numbers[row] for row in sound]
            for field, column_values in values.items():
                values[field] = [column_values[row] for row in sound]
        self._assume_two_rows(numbers, values)
        for field, given in (("type", self.type), ("basis", self.basis)):
            if given and values[field].count(given) < len(numbers):
                self.overruled.add(field)
        return dict(zip(numbers, _assembled(values), strict=True))

    def _complete_ids(self, numbers: list[int], values: dict[str, list[Any]]) -> None:
        """A row may be named in a second column, and two makers may use one designation."""
        for column in self.reading.other_ids:
            other, ids = values.pop(f"id {column.index}"), values["id"]
            if rows := [
                n for n, own, its in zip(numbers, ids, other, strict=True) if its and not own
            ]:
                values["id"] = [own or its for own, its in zip(ids, other, strict=True)]
                self.remark(f"in {rows_named(rows)} the designation is that of {column.label}")
        if "maker" in self.sources:
            named = list(zip(values["maker"], values["id"], strict=True))
            if len(set(named)) > len(set(values["id"])):
                is_text = (isinstance(maker, str) and isinstance(own, str) for maker, own in named)
                pairs = zip(named, is_text, strict=True)
                values["id"] = [" ".join(pair) if both else pair[1] for pair, both in pairs]
                self.remark("several makers use one designation, so each id starts with its maker")

    def _complete(self, numbers: list[int], values: dict[str, list[Any]]) -> None:
        """Give each row the type and basis of the options, and find what it lacks even so."""
        if not all(values["type"]):
            self.needed.add("type")
        if any(
            load and not basis
            for load, basis in zip(values["rating"], values["basis"], strict=True)
        ):
            self.needed.add("basis")
        for name, value in self.fill.items():
            self.needed |= {name} if None in values[name] else set()
            values[name] = _or(values[name], value)
        values["type"] = [own or self.type for own in values["type"]]
        values["basis"] = _or(values["basis"], self.basis)
        for field in ("id", "type", "basis"):
            mend = "fill it in" + ("" if field == "id" else f", or add --{field}")
            fault = Fault((self._place(field),), f"the {field} is empty; {mend}")
            for number, value, load in zip(numbers, values[field], values["rating"], strict=True):
                if not value and (field != "basis" or isinstance(load, Quantity)):
                    self.faults[number].append(fault)

    def _assume_two_rows(self, numbers: list[int], values: dict[str, list[Any]]) -> None:
        first_rows: dict[str, int] = {}
        for row, kind in enumerate(values["type"]):
            if kind in USUALLY_TWO_ROWS and values["rows"][row] is None:
                values["rows"][row] = 2
                first_rows.setdefault(kind, numbers[row])
        for kind, number in first_rows.items():
            text = f"{kind} bearings are taken to have two rows, unless a column 'rows' says"
            self.row_remarks.append((number, Doubt(f"{text} otherwise")))


def _extra_tables(extras: list[tuple[str, list[Any]]], count: int) -> list[Any]:
    if not extras:
        return [MappingProxyType({})] * count
    return [
        MappingProxyType({name: values[row] for name, values in extras if values[row] is not None})
        for row in range(count)
    ]


def _assembled(values: dict[str, list[Any]]) -> list[Bearing]:
    count, loads = len(values["id"]), values.pop("rating")
    basis, exponent = values.pop("basis"), values.pop("exponent", repeat(None))
    ratings = assembled(Rating, count, load=loads, basis=basis, exponent=exponent)
    values["rating"] = [load and rating for load, rating in zip(loads, ratings, strict=True)]
    columns = {field: _or(column, DEFAULTS[field]) for field, column in values.items()}
    return assembled(Bearing, count, **columns)
