"""Read a catalogue file as a spec of bearings.

`_run/specs.py` calls `read_catalogue`. It has `table` find the table and `column_choice` choose a
column for each field. This module then reads the cells, applies options such as --type and --fill,
checks each row and builds the bearings. The package's docstring describes the whole path.
"""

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
from .column_choice import map_columns
from .evidence import BEARING_FACTS, is_c90
from .mapping import ALSO_EXTRA, FieldSource
from .options import Sheet
from .questions import MappingQuestion, OptionsNeeded, faults_with_suggested_command
from .reading_report import columns_table, faults_by_cause
from .table import SheetTable, read_table, rows_text, split_header
from .type_questions import type_questions
from .vocabulary import meaning, roller_shape_named, rows_in_type_name, type_named

_LOG = logging.getLogger("bearingrate")
_NO_BEARINGS = "there are no bearings under its header; check the file"
_FAULTY = object()  # stands for a cell that could not be read, where an empty one is None

# For each field, a list with one value for each row.
FieldValues = dict[str, list[Any]]


def read_catalogue(path: Path, options: Sheet) -> Spec:
    """Return the bearings of a catalogue file as a spec.

    The columns that were read go to the log. There is a warning for everything that was assumed or
    skipped. If more options are needed, the `InputError` suggests a command that has them.
    """
    mapped_headers = {
        keyboard_text(part).casefold()
        for target in options.map.values()
        for part in (target, target.rpartition(":")[0])
    }

    def is_known(header: str) -> bool:
        """Return whether a header names a field, or is named by --map."""
        name = split_header(header)[0]
        return bool(meaning(name)) or name.casefold() in mapped_headers

    with at(str(path)):
        table = read_table(
            path, is_known, sheet=options.sheet, encoding=options.encoding, decimal=options.decimal
        )
    with at(str(path), *table.place):
        try:
            reader = _CatalogueReader(table, options)
            bearings = reader.bearings()
        except OptionsNeeded as error:
            faults = faults_with_suggested_command(
                error,
                options,
                lambda new_options: _CatalogueReader(
                    table.with_decimal(new_options.decimal), new_options
                ).bearings(),
            )
            raise InputError(*faults) from None
    mapping = reader.mapping
    summary = columns_table(mapping.sources, list(mapping.extras()))
    _LOG.info("%s: %s, read as\n%s", path, count_text(len(bearings), "bearing"), summary)
    for remark in dict.fromkeys((*mapping.unit_notes, *mapping.remarks)):
        notices.warn(f"{path}: " + remark)
    for option, reason in mapping.unused_options.items():
        notices.warn_unused(f"{path}: {option}", reason)
    facts = (detail_of(note, MessageKind.DOUBT) or note for note in mapping.unit_notes)
    note = " ".join(f"In the sheet {fact}." for fact in facts)
    return Spec(bearings, path.stem, note=note)


def _with_default(values: list[Any], default: Any) -> list[Any]:
    """Return `values` with `default` in place of each None."""
    return [default if value is None else value for value in values]


class _CatalogueReader:
    """Turns a table into bearings.

    The constructor chooses the columns, and raises `OptionsNeeded` if the user must answer a
    question first. `bearings` then reads the rows. In this class `row` is an index into a list of
    values, and `number` is a row's number in the file.
    """

    def __init__(self, table: SheetTable, options: Sheet) -> None:
        self.table, self.options = table, options
        self._read_options()
        if not table.row_numbers:
            raise InputError(_NO_BEARINGS)
        self.mapping = mapping = map_columns(table, options, self.type, self.basis)
        self.sources = mapping.sources
        self.remarks = mapping.remarks
        self.unused_options = mapping.unused_options
        self.faults: dict[int, list[Fault]] = defaultdict(list)  # by the row's number
        questions = list(type_questions(mapping, options))
        # The numbers are judged by the bearing type. So questions about the columns wait until
        # the type is known, unless there is no likely type to try.
        has_likely_type = questions and questions[0].answer
        if any(mapping.evidence.types) or not has_likely_type:
            questions += mapping.questions
        questions += self._settle_basis()
        if questions:
            raise OptionsNeeded(questions)

    def _read_options(self) -> None:
        """Parse --type, --basis, --map-type and --fill. Raise one error with all their faults."""
        faults, options = Faults(), self.options
        self.types: dict[str, str] = {}
        self.fill: dict[str, Any] = {}
        with faults.at("--type"):
            self.type = options.type and (type_named(options.type) or read_type(options.type))
        with faults.at("--basis"):
            self.basis = read_dynamic_basis(options.basis) if options.basis else None
        for name, type_name in options.map_type.items():
            with faults.at(f"--map-type {name}"):
                self.types[name] = type_named(type_name) or read_type(type_name)
        for name, value in options.fill.items():
            with faults.at(f"--fill {name}"):
                if name not in (*BEARING_FIELDS, "maker"):
                    raise InputError(unknown_name_text("field", name, [*BEARING_FIELDS, "maker"]))
                self.fill[name] = value if name == "maker" else BEARING_FIELDS[name].read(value)
        faults.raise_any()

    def _settle_basis(self) -> list[MappingQuestion]:
        """Set `self.basis` from a C90 header, if --basis gave none.

        Return a question if a rating has no basis, or if --basis contradicts a C90 header.
        """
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
        """Read the rows and return their bearings. Add remarks and unused options to the mapping.

        Raise an error for bad rows, unless --skip-invalid is given and some row is valid.
        """
        by_number = self._without_repeats(self._read_rows())
        numbers = list(by_number)
        for index, fault in impossible_geometry(list(by_number.values())):
            self.faults[numbers[index]].append(Fault((self._place(fault.place[0]),), fault.message))
        row_faults = faults_by_cause(self.faults)
        valid = [bearing for number, bearing in by_number.items() if number not in self.faults]
        if row_faults and not (self.options.skip_invalid and valid):
            advice = f"mend {count_text(len(self.faults), 'row')}, or add --skip-invalid"
            needs_decimal_mark = any_of_kind(row_faults, MessageKind.AMBIGUOUS_NUMBER)
            skip = MappingQuestion(advice, None if needs_decimal_mark else {"skip_invalid": True})
            raise OptionsNeeded([skip] if valid else [], row_faults)
        if not valid:
            raise InputError(_NO_BEARINGS)
        self.remarks += (as_doubt(f"skipped {fault}") for fault in row_faults)
        if self.options.skip_invalid and not row_faults:
            self.unused_options["--skip-invalid"] = "every row is sound"
        return valid

    def _place(self, field: str) -> str:
        """Return the words that tell the user where a field is: its column, or else its name."""
        return f"column {self.sources[field].column.label}" if field in self.sources else field

    def _without_repeats(self, by_number: dict[int, Bearing]) -> dict[int, Bearing]:
        """Return only the first bearing of each id.

        Add a remark for a later row that is equal to the first, and a fault for one that differs.
        """
        first_rows: dict[str, int] = {}
        repeats = []
        for number, bearing in by_number.items():
            first = first_rows.setdefault(bearing.id, number)
            if first == number:
                continue
            if bearing == by_number[first]:
                repeats.append(number)
            else:
                message = f"{bearing.id!r} is in row {first} too; rename one"
                self.faults[number].append(Fault((self._place("id"),), message))
        if repeats:
            self.remarks.append(f"left out {rows_text(repeats)}: the same as an earlier row")
        return {number: by_number[number] for number in first_rows.values()}

    def _read_rows(self) -> dict[int, Bearing]:
        """Return the bearing of each row that has no fault, by the row's number.

        The faults of the other rows are added to `self.faults`.
        The cells are read a column at a time, which is many times quicker than a row at a time.
        """
        mapping = self.mapping
        sources = [*self.sources.items(), *mapping.spares]
        sources += (
            (EXTRA + name, FieldSource(column, None)) for name, column in mapping.extras().items()
        )
        rows = bearing_rows(mapping, [source.column for _, source in sources])
        numbers, extras = rows.numbers, dict[str, list[Any]]()
        values: FieldValues = defaultdict(lambda: [None] * len(numbers))
        for number in rows.overlong:
            fix = f"put quotes round any cell that has a {self.table.delimiter!r} in it"
            self.faults[number].append(
                Fault((), f"it has more cells than there are headers; {fix}")
            )
        for (field, source), cells in zip(sources, rows.cells, strict=True):
            column = FieldColumn(self.table, field, source)
            column_values = self._read_column(column, numbers, cells)
            self._replace_errors(field, source, numbers, column_values)
            if field.startswith(EXTRA):
                extras[field.removeprefix(EXTRA)] = column_values
            elif field in values:  # its source has been read, so this column is a spare
                values[field] = self._with_spare(
                    field, source, numbers, values[field], column_values
                )
            else:
                values[field] = column_values
        self._name_by_maker(values)
        self._read_types(values, extras)
        self._complete(numbers, values)
        self.remarks += rows.remarks
        values["extra"] = _extra_tables(extras, len(numbers))
        if self.faults:
            valid_rows = [row for row, number in enumerate(numbers) if number not in self.faults]
            numbers = [numbers[row] for row in valid_rows]
            values = {
                field: [column[row] for row in valid_rows] for field, column in values.items()
            }
        return dict(zip(numbers, _build_bearings(values), strict=True))

    def _read_column(
        self, column: FieldColumn, numbers: list[int], cells: list[SheetCell]
    ) -> list[Any]:
        """Return a column's values, with None for a 0 that catalogues print to mean "unknown".

        Add a remark if there are such zeros. Any other bad cell's value is its `InputError`.
        """
        values = column.values(cells)
        if column.field not in BEARING_FACTS["cells"]["zero_is_unknown"]:
            return values
        refused = (row for row, value in enumerate(values) if type(value) is InputError)
        if zeros := [row for row in refused if column.is_zero(cells[row])]:
            for row in zeros:
                values[row] = None
            where = rows_text([numbers[row] for row in zeros])
            text = f"in {where} {column.column.label} is 0, and is taken as unknown"
            self.remarks.append(text if column.field in ALSO_EXTRA else as_doubt(text))
        return values

    def _replace_errors(
        self, field: str, source: FieldSource, numbers: list[int], values: list[Any]
    ) -> None:
        """Replace each `InputError` in `values`, in place, and record it.

        It becomes `_FAULTY`, and a fault of its row. But in a note, or in a field of `ALSO_EXTRA`
        that --map does not name, it becomes None with only a remark.
        """
        if InputError not in set(map(type, values)):
            return
        label = source.column.label
        bad_rows = [row for row, value in enumerate(values) if type(value) is InputError]
        if field == "note" or (field in ALSO_EXTRA and field not in self.mapping.mapped_fields):
            for row in bad_rows:
                values[row] = None
            where = rows_text([numbers[row] for row in bad_rows])
            self.remarks.append(f"the errors in {label} are left out, in {where}")
        else:
            for row in bad_rows:
                self.faults[numbers[row]] += values[row].within(f"column {label}").faults
                values[row] = _FAULTY

    def _with_spare(
        self,
        field: str,
        spare: FieldSource,
        numbers: list[int],
        values: list[Any],
        spare_values: list[Any],
    ) -> list[Any]:
        """Return a field's values with the gaps filled from `spare`, a further column for it.

        Add a remark that names the rows which were filled.
        """
        if rows := [row for row, value in enumerate(values) if spare_values[row] and not value]:
            where = rows_text([numbers[row] for row in rows])
            self.remarks.append(f"in {where} the {field} is that of {spare.column.label}")
        return [value or other for value, other in zip(values, spare_values, strict=True)]

    def _name_by_maker(self, values: FieldValues) -> None:
        """Put the maker in front of each id, if several makers use one designation."""
        if "maker" not in self.sources:
            return
        pairs = list(zip(values["maker"], values["id"], strict=True))
        if len(set(pairs)) > len(set(values["id"])):
            values["id"] = [
                f"{maker} {name}" if type(maker) is str and type(name) is str else name
                for maker, name in pairs
            ]
            self.remarks.append(
                "several makers use one designation, so each id starts with its maker"
            )

    def _read_types(self, values: FieldValues, extras: FieldValues) -> None:
        """Replace the catalogue's names of types by ours.

        A name that is not known is kept in `extras`, and its row later gets the --type. A name
        may also give the shape of the rollers or the number of rows.
        """
        cells = values["type"]
        names = [name for name in dict.fromkeys(cells) if isinstance(name, str)]
        for name in self.types.keys() - set(names):
            self.unused_options[f"--map-type {name}"] = "no row has a type of that name"
        type_of = {name: self.types.get(name) or type_named(name) for name in names}
        values["type"] = [type_of.get(name, name) for name in cells]
        if unknown := [name for name in names if not type_of[name]]:
            header = self.sources["type"].column.header
            extras[header] = [name if name in unknown else None for name in cells]
            if self.type:
                text = f"the type {shortened(join_words(map(repr, unknown)), 200)} is not known"
                self.remarks.append(as_doubt(f"{text}, and is taken as {self.type}"))
        for field, read_from_name in (
            ("roller_shape", roller_shape_named),
            ("rows", rows_in_type_name),
        ):
            by_name = {
                name: read_from_name(self.options.map_type.get(name, name)) or read_from_name(name)
                for name in names
                if type_of[name]
            }
            default = read_from_name(self.options.type or "")
            if default or any(by_name.values()):
                pairs = zip(values[field], cells, strict=True)
                values[field] = [value or by_name.get(name, default) for value, name in pairs]

    def _complete(self, numbers: list[int], values: FieldValues) -> None:
        """Fill empty cells from the options, and add a fault for what a row still lacks."""
        self._apply_fill(values)
        rated = [isinstance(load, Quantity) for load in values["rating"]]
        self._apply_type_and_basis(values, rated)
        for field in ("id", "type", "basis"):
            fix = "fill it in" if field == "id" else f"fill it in, or add --{field}"
            fault = Fault((self._place(field),), f"the {field} is empty; {fix}")
            for number, value, is_rated in zip(numbers, values[field], rated, strict=True):
                if not value and (field != "basis" or is_rated):
                    self.faults[number].append(fault)
        self._assume_two_rows(values)

    def _apply_fill(self, values: FieldValues) -> None:
        """Give each value of --fill to the rows that lack that field."""
        for field, value in self.fill.items():
            stated = values[field]
            if None not in stated:
                self.unused_options[f"--fill {field}"] = "every row has its own"
            values[field] = _with_default(stated, value)
            if field == "contact_angle":
                self._keep_angles_to_their_types(stated, values)

    def _apply_type_and_basis(self, values: FieldValues, rated: list[bool]) -> None:
        """Give --type and --basis to the rows that state none, and record an unused option.

        `rated` says for each row whether it has a rating. Only those rows need a basis.
        """
        bases = [basis for basis, is_rated in zip(values["basis"], rated, strict=True) if is_rated]
        why_unused = {
            "type": "--type is only for the rows that give none, and there are none",
            "basis": "no rating lacks one",
        }
        for field, stated, default in (
            ("type", values["type"], self.type),
            ("basis", bases, self.basis),
        ):
            has_option = getattr(self.options, field)
            if has_option and None not in stated:
                self.unused_options[f"--{field}"] = why_unused[field]
            elif has_option and set(stated) - {None, default, _FAULTY}:
                self.remarks.append(
                    f"--{field} is only for the rows that give none; others keep their own"
                )
            values[field] = _with_default(values[field], default)

    def _keep_angles_to_their_types(self, stated: list[Any], values: FieldValues) -> None:
        """In a list of mixed types, undo --fill contact_angle for types that cannot have it.

        This changes `values`, and adds a remark. `stated` has the angles as the file gave them.
        Every row keeps the filled angle if the list has only one type, or if none of its types
        usually has a contact angle (they are all `STRAIGHT`).
        """
        types, angle = (
            _with_default(values["type"], self.type),
            self.fill["contact_angle"].to("deg"),
        )
        suits = {kind: takes_angle(kind, angle) for kind in BEARING_TYPES if kind in types}
        gaps = [row for row, kind in enumerate(types) if stated[row] is None and kind in suits]
        if len(suits) < 2 or not gaps or all(kind in STRAIGHT for kind in suits):
            return
        for row in gaps:
            if not suits[types[row]]:
                values["contact_angle"][row] = None
        lacking = dict.fromkeys(types[row] for row in gaps)
        filled = [kind for kind in lacking if suits[kind]]
        not_filled = [kind for kind in lacking if not suits[kind]]
        clauses = []
        if filled:
            clauses.append(f"is for {join_words(filled)} bearings")
        if not_filled:
            clauses.append(f"is not for {join_words(not_filled)} bearings")
        self.remarks.append(f"--fill contact_angle {', and '.join(clauses)}")

    def _assume_two_rows(self, values: FieldValues) -> None:
        """Give two rows to each bearing that states no count and whose type usually has two."""
        for row, kind in enumerate(values["type"]):
            if kind in USUALLY_TWO_ROWS and values["rows"][row] is None:
                values["rows"][row] = 2
                text = f"{kind} bearings are taken to have two rows, unless a column 'rows' says"
                self.remarks.append(as_doubt(f"{text} otherwise"))


def _extra_tables(extras: FieldValues, count: int) -> list[Any]:
    """Return the `extra` mapping of each of `count` rows, without its empty cells."""
    if not extras:
        return [MappingProxyType({})] * count
    return [
        MappingProxyType(
            {name: column[row] for name, column in extras.items() if column[row] is not None}
        )
        for row in range(count)
    ]


def _build_bearings(values: FieldValues) -> list[Bearing]:
    """Return a `Bearing` for each row of `values`, with defaults for its empty fields.

    This changes `values`: "basis" and "exponent" are removed, and "rating" gets `Rating` objects in
    place of loads.
    """
    count, loads = len(values["id"]), values.pop("rating")
    basis, exponent = values.pop("basis"), values.pop("exponent", repeat(None))
    ratings = instances_from_columns(Rating, count, load=loads, basis=basis, exponent=exponent)
    values["rating"] = [load and rating for load, rating in zip(loads, ratings, strict=True)]
    columns = {field: _with_default(column, DEFAULTS[field]) for field, column in values.items()}
    return instances_from_columns(Bearing, count, **columns)
