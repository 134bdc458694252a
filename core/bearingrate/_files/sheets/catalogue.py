"""A catalogue sheet as a spec."""

import logging
from collections import defaultdict
from itertools import repeat
from pathlib import Path
from types import MappingProxyType
from typing import Any

from bearingrate._kernel.engine.batch import impossible_geometry
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.bearing import Bearing, Rating, read_dynamic_basis
from bearingrate._kernel.model.bearing_types import (
    BEARING_TYPES,
    STRAIGHT,
    USUALLY_TWO_ROWS,
    read_type,
    takes_angle,
)
from bearingrate._kernel.model.columnwise import instances_from_columns
from bearingrate._kernel.model.fields import BEARING_FIELDS, EXTRA
from bearingrate._kernel.model.spec import DEFAULTS, Spec
from bearingrate._kernel.quantities import notices
from bearingrate._kernel.quantities.errors import (
    Fault,
    Faults,
    InputError,
    any_of_kind,
    at,
    count_text,
    join_words,
    shortened,
    unknown_name_text,
)
from bearingrate._kernel.quantities.messages import MessageKind, as_doubt, detail_of
from bearingrate._kernel.quantities.numbers import keyboard_text
from bearingrate._kernel.quantities.quantity import Quantity

from .catalogue_cells import FieldColumn
from .catalogue_rows import bearing_rows
from .cells import SheetCell
from .evidence import KNOWN, is_c90
from .mapping import reading_of
from .options import Sheet
from .questions import Asked, MappingQuestion, with_a_tried_command
from .reading import ALSO_EXTRA, Source
from .reading_report import by_cause, columns_table
from .table import SheetTable, read_table, rows_named, split_header
from .type_questions import type_questions
from .vocabulary import meaning, roller_shape_named, rows_in_type_name, type_named

_LOG = logging.getLogger("bearingrate")
_NO_BEARINGS = "there are no bearings under its header; check the file"
_FAULTY = object()  # stands for a cell that could not be read, where an empty one is None

Values = dict[str, list[Any]]


def read_catalogue(path: Path, sheet: Sheet) -> Spec:
    """What was read goes to the log. Whatever was assumed or passed over is warned of."""
    mapped = {
        keyboard_text(part).casefold()
        for t in sheet.map.values()
        for part in (t, t.rpartition(":")[0])
    }

    def is_known(header: str) -> bool:
        name = split_header(header)[0]
        return bool(meaning(name)) or name.casefold() in mapped

    with at(str(path)):
        table = read_table(
            path, is_known, sheet=sheet.sheet, encoding=sheet.encoding, decimal=sheet.decimal
        )
    with at(str(path), *table.place):
        try:
            reader = _Reader(table, sheet)
            bearings = reader.bearings()
        except Asked as asked:
            faults = with_a_tried_command(
                asked,
                sheet,
                lambda told: _Reader(table.with_decimal(told.decimal), told).bearings(),
            )
            raise InputError(*faults) from None
    reading = reader.reading
    shown = columns_table(reading.sources, list(reading.extras()))
    _LOG.info("%s: %s, read as\n%s", path, count_text(len(bearings), "bearing"), shown)
    for remark in dict.fromkeys((*reading.notes, *reading.remarks)):
        notices.warn(f"{path}: " + remark)
    for option, why in reading.unused.items():
        notices.warn_unused(f"{path}: {option}", why)
    facts = (detail_of(note, MessageKind.DOUBT) or note for note in reading.notes)
    note = " ".join(f"In the sheet {fact}." for fact in facts)
    return Spec(bearings, path.stem, note=note)


def _or(values: list[Any], default: Any) -> list[Any]:
    return [default if value is None else value for value in values]


class _Reader:
    def __init__(self, table: SheetTable, sheet: Sheet) -> None:
        self.table, self.sheet = table, sheet
        self._read_options()
        if not table.numbers:
            raise InputError(_NO_BEARINGS)
        self.reading = reading = reading_of(table, sheet, self.type, self.basis)
        self.sources, self.remarks, self.unused = reading.sources, reading.remarks, reading.unused
        self.faults: dict[int, list[Fault]] = defaultdict(list)
        questions = list(type_questions(reading, sheet))
        # What the numbers say of the columns is asked once the type is known, or cannot be.
        if any(reading.evidence.types) or not (questions and questions[0].answer):
            questions += reading.questions
        if questions := questions + self._settle_basis():
            raise Asked(questions)

    def _read_options(self) -> None:
        faults, sheet = Faults(), self.sheet
        self.types: dict[str, str] = {}
        self.fill: dict[str, Any] = {}
        with faults.at("--type"):
            self.type = sheet.type and (type_named(sheet.type) or read_type(sheet.type))
        with faults.at("--basis"):
            self.basis = read_dynamic_basis(sheet.basis) if sheet.basis else None
        for name, meant in sheet.map_type.items():
            with faults.at(f"--map-type {name}"):
                self.types[name] = type_named(meant) or read_type(meant)
        for name, value in sheet.fill.items():
            with faults.at(f"--fill {name}"):
                if name not in (*BEARING_FIELDS, "maker"):
                    raise InputError(unknown_name_text("field", name, [*BEARING_FIELDS, "maker"]))
                self.fill[name] = value if name == "maker" else BEARING_FIELDS[name].read(value)
        faults.raise_any()

    def _settle_basis(self) -> list[MappingQuestion]:
        rating, c90 = self.sources.get("rating"), Basis.parse("c90")
        if rating and is_c90(rating.column):
            if self.basis and self.basis.revolutions != c90.revolutions:
                text = f"{rating.column.label} is not on {self.basis}; write --basis c90"
                return [MappingQuestion(text, {"basis": "c90"})]
            self.basis = self.basis or c90
        if rating and not (self.basis or "basis" in self.sources):
            text = (
                f"the sheet does not say what life {rating.column.label} is for; add --basis iso "
                "for ISO 281 ratings, or --basis c90, another life, or --basis unstated"
            )
            return [MappingQuestion(text, {"basis": "iso"})]
        return []

    def bearings(self) -> list[Bearing]:
        found = self._distinct(self._by_row())
        numbers = list(found)
        for place, fault in impossible_geometry(list(found.values())):
            self.faults[numbers[place]].append(Fault((self._place(fault.place[0]),), fault.message))
        located = by_cause(self.faults)
        sound = [bearing for number, bearing in found.items() if number not in self.faults]
        if located and not (self.sheet.skip_invalid and sound):
            advice = f"mend {count_text(len(self.faults), 'row')}, or add --skip-invalid"
            is_open = any_of_kind(located, MessageKind.AMBIGUOUS_NUMBER)
            skip = MappingQuestion(advice, None if is_open else {"skip_invalid": True})
            raise Asked([skip] if sound else [], located)
        if not sound:
            raise InputError(_NO_BEARINGS)
        self.remarks += (as_doubt(f"skipped {fault}") for fault in located)
        if self.sheet.skip_invalid and not located:
            self.unused["--skip-invalid"] = "every row is sound"
        return sound

    def _place(self, field: str) -> str:
        return f"column {self.sources[field].column.label}" if field in self.sources else field

    def _distinct(self, found: dict[int, Bearing]) -> dict[int, Bearing]:
        first_rows: dict[str, int] = {}
        repeats = []
        for number, bearing in found.items():
            if (first := first_rows.setdefault(bearing.id, number)) == number:
                continue
            if bearing == found[first]:
                repeats.append(number)
            else:
                message = f"{bearing.id!r} is in row {first} too; rename one"
                self.faults[number].append(Fault((self._place("id"),), message))
        if repeats:
            self.remarks.append(f"left out {rows_named(repeats)}: the same as an earlier row")
        return {number: found[number] for number in first_rows.values()}

    def _by_row(self) -> dict[int, Bearing]:
        """The bearing of each row that has no fault. A column at a time is many times quicker."""
        reading = self.reading
        sources = [*self.sources.items(), *reading.spares]
        sources += ((EXTRA + name, Source(c, None)) for name, c in reading.extras().items())
        rows = bearing_rows(reading, [source.column for _, source in sources])
        numbers, extras = rows.numbers, dict[str, list[Any]]()
        values: Values = defaultdict(lambda: [None] * len(numbers))
        for number in rows.overlong:
            mend = f"put quotes round any cell that has a {self.table.delimiter!r} in it"
            self.faults[number].append(
                Fault((), f"it has more cells than there are headers; {mend}")
            )
        for (field, source), cells in zip(sources, rows.cells, strict=True):
            column = FieldColumn(self.table, field, source)
            read = self._without_zeros(column, numbers, cells)
            read = self._checked(field, source, numbers, read)
            if field.startswith(EXTRA):
                extras[field.removeprefix(EXTRA)] = read
            elif field in values:
                values[field] = self._with_spare(field, source, numbers, values[field], read)
            else:
                values[field] = read
        self._name_by_maker(values)
        self._read_types(values, extras)
        self._complete(numbers, values)
        self.remarks += rows.remarks
        values["extra"] = _extra_tables(extras, len(numbers))
        if self.faults:
            sound = [row for row, number in enumerate(numbers) if number not in self.faults]
            numbers = [numbers[row] for row in sound]
            values = {field: [column[row] for row in sound] for field, column in values.items()}
        return dict(zip(numbers, _assembled(values), strict=True))

    def _without_zeros(
        self, column: FieldColumn, numbers: list[int], cells: list[SheetCell]
    ) -> list[Any]:
        """Read a column, with None for a 0 in a field that lists print as 0 if it is unknown."""
        read = column.values(cells)
        if column.field not in KNOWN["cells"]["zero_is_unknown"]:
            return read
        refused = (row for row, value in enumerate(read) if type(value) is InputError)
        if zeros := [row for row in refused if column.is_zero(cells[row])]:
            for row in zeros:
                read[row] = None
            where = rows_named([numbers[row] for row in zeros])
            text = f"in {where} {column.column.label} is 0, and is taken as unknown"
            self.remarks.append(text if column.field in ALSO_EXTRA else as_doubt(text))
        return read

    def _checked(
        self, field: str, source: Source, numbers: list[int], read: list[Any]
    ) -> list[Any]:
        """Without the errors, which become faults unless a bearing can do without the field."""
        if InputError not in set(map(type, read)):
            return read
        label, rows = source.column.label, [r for r, v in enumerate(read) if type(v) is InputError]
        is_aside = field == "note" or (field in ALSO_EXTRA and field not in self.reading.given)
        for row in rows:
            if not is_aside:
                self.faults[numbers[row]] += read[row].within(f"column {label}").faults
            read[row] = None if is_aside else _FAULTY
        if is_aside:
            where = rows_named([numbers[row] for row in rows])
            self.remarks.append(f"the errors in {label} are left out, in {where}")
        return read

    def _with_spare(
        self, field: str, spare: Source, numbers: list[int], own: list[Any], others: list[Any]
    ) -> list[Any]:
        if rows := [row for row, value in enumerate(own) if others[row] and not value]:
            where = rows_named([numbers[row] for row in rows])
            self.remarks.append(f"in {where} the {field} is that of {spare.column.label}")
        return [value or other for value, other in zip(own, others, strict=True)]

    def _name_by_maker(self, values: Values) -> None:
        if "maker" not in self.sources:
            return
        named = list(zip(values["maker"], values["id"], strict=True))
        if len(set(named)) > len(set(values["id"])):
            values["id"] = [" ".join(p) if {*map(type, p)} == {str} else p[1] for p in named]
            self.remarks.append(
                "several makers use one designation, so each id starts with its maker"
            )

    def _read_types(self, values: Values, extras: Values) -> None:
        """A name that is not known is kept as it was typed, and its row has the --type."""
        typed = values["type"]
        names = [name for name in dict.fromkeys(typed) if isinstance(name, str)]
        for name in self.types.keys() - set(names):
            self.unused[f"--map-type {name}"] = "no row has a type of that name"
        known = {name: self.types.get(name) or type_named(name) for name in names}
        values["type"] = [known.get(name, name) for name in typed]
        if strange := [name for name in names if not known[name]]:
            extras[self.sources["type"].column.header] = [
                n if n in strange else None for n in typed
            ]
            said = f"the type {shortened(join_words(map(repr, strange)), 200)} is not known"
            self.remarks += [as_doubt(f"{said}, and is taken as {self.type}")] if self.type else []
        for field, named in (("roller_shape", roller_shape_named), ("rows", rows_in_type_name)):
            by_name = {
                name: named(self.sheet.map_type.get(name, name)) or named(name)
                for name in names
                if known[name]
            }
            usual = named(self.sheet.type or "")
            if usual or any(by_name.values()):
                pairs = zip(values[field], typed, strict=True)
                values[field] = [own or by_name.get(name, usual) for own, name in pairs]

    def _complete(self, numbers: list[int], values: Values) -> None:
        """Give each row what the options say, and find what it lacks even so."""
        for name, value in self.fill.items():
            if None not in values[name]:
                self.unused[f"--fill {name}"] = "every row has its own"
            own, values[name] = values[name], _or(values[name], value)
            if name == "contact_angle":
                self._keep_angles_to_their_types(own, values)
        rated = [isinstance(load, Quantity) for load in values["rating"]]
        bases = [basis for basis, is_rated in zip(values["basis"], rated, strict=True) if is_rated]
        for field, own, given in (
            ("type", values["type"], self.type),
            ("basis", bases, self.basis),
        ):
            if getattr(self.sheet, field) and None not in own:
                why = "--type is only for the rows that give none, and there are none"
                self.unused[f"--{field}"] = why if field == "type" else "no rating lacks one"
            elif getattr(self.sheet, field) and set(own) - {None, given, _FAULTY}:
                said = f"--{field} is only for the rows that give none; others keep their own"
                self.remarks.append(said)
            values[field] = _or(values[field], given)
        for field in ("id", "type", "basis"):
            mend = "fill it in" + ("" if field == "id" else f", or add --{field}")
            fault = Fault((self._place(field),), f"the {field} is empty; {mend}")
            for number, value, is_rated in zip(numbers, values[field], rated, strict=True):
                if not value and (field != "basis" or is_rated):
                    self.faults[number].append(fault)
        self._assume_two_rows(values)

    def _keep_angles_to_their_types(self, own: list[Any], values: Values) -> None:
        """In a list of mixed types, an angle that is filled in is for those that can have it."""
        types, angle = _or(values["type"], self.type), self.fill["contact_angle"].to("deg")
        suits = {kind: takes_angle(kind, angle) for kind in BEARING_TYPES if kind in types}
        gaps = [row for row, kind in enumerate(types) if own[row] is None and kind in suits]
        if len(suits) < 2 or not gaps or all(kind in STRAIGHT for kind in suits):
            return
        for row in gaps:
            if not suits[types[row]]:
                values["contact_angle"][row] = None
        lacking = dict.fromkeys(types[row] for row in gaps)
        said = [
            f"{verb} for {join_words(kinds)} bearings"
            for verb, wanted in {"is": True, "is not": False}.items()
            if (kinds := [kind for kind in lacking if suits[kind] == wanted])
        ]
        self.remarks.append(f"--fill contact_angle {', and '.join(said)}")

    def _assume_two_rows(self, values: Values) -> None:
        for row, kind in enumerate(values["type"]):
            if kind in USUALLY_TWO_ROWS and values["rows"][row] is None:
                values["rows"][row] = 2
                text = f"{kind} bearings are taken to have two rows, unless a column 'rows' says"
                self.remarks.append(as_doubt(f"{text} otherwise"))


def _extra_tables(extras: Values, count: int) -> list[Any]:
    if not extras:
        return [MappingProxyType({})] * count
    return [
        MappingProxyType(
            {name: each[row] for name, each in extras.items() if each[row] is not None}
        )
        for row in range(count)
    ]


def _assembled(values: Values) -> list[Bearing]:
    count, loads = len(values["id"]), values.pop("rating")
    basis, exponent = values.pop("basis"), values.pop("exponent", repeat(None))
    ratings = instances_from_columns(Rating, count, load=loads, basis=basis, exponent=exponent)
    values["rating"] = [load and rating for load, rating in zip(loads, ratings, strict=True)]
    columns = {field: _or(column, DEFAULTS[field]) for field, column in values.items()}
    return instances_from_columns(Bearing, count, **columns)
