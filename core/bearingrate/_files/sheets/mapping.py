"""The record of which column of a catalogue holds which field, and of what to tell the user.

`SheetMapping` starts from the options and the headers. `column_choice` and the modules that it
calls fill it in, and `catalogue` then reads the cells by it.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from attrs import evolve

from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.fields import EXTRA
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import Faults, InputError, join_words, unknown_name_text
from bearingrate._kernel.quantities.messages import as_doubt
from bearingrate._kernel.quantities.shell import is_safe_to_paste, shell_word

from .evidence import ROUNDING_TOLERANCE, ColumnEvidence, finite_median, unit_of
from .options import Sheet
from .proposals import (
    FIELD_KINDS,
    PARTIAL_MATCH_PENALTY,
    Proposal,
    proposals_by_field,
    split_columns,
)
from .questions import MappingQuestion
from .table import SheetColumn, SheetTable, is_missing
from .vocabulary import SHEET_FIELDS, STEM_PENALTY, type_named

UNMAPPED = "none"  # --map FIELD=none says that no column holds the field
# Programs may look for these in `extra`, so a column of one is kept there too.
ALSO_EXTRA = ("mass", "limiting_speed", "inner_race_diameter", "k_factor")


class FieldSource(NamedTuple):
    """The column that a field is read from."""

    column: SheetColumn
    unit: str | None  # for the cells that state none
    why: str = "its header"  # why it was chosen, for the user

    @property
    def column_with_unit(self) -> SheetColumn:
        """The column, or a copy of it with this source's unit if that differs."""
        if self.unit == self.column.unit:
            return self.column
        return evolve(self.column, unit=self.unit)


def label_in_commands(column: SheetColumn) -> str:
    """Return a column's label, or its position, such as #3, if a shell could act on the label."""
    return column.label if is_safe_to_paste(column.label) else f"#{column.index + 1}"


def map_option(field: str, column: SheetColumn, unit: str = "") -> str:
    """Return the --map option that gives a field this column, quoted for a shell."""
    target = f"{field}={label_in_commands(column)}"
    if unit:
        target += f":{unit}"
    return f"--map {shell_word(target, f'{field}=COLUMN')}"


class SheetMapping:
    """The columns chosen so far for a catalogue's fields, with the remarks and questions.

    `bearing_type` and `basis` are for the rows that state none. A remark or note that is made with
    `as_doubt` is about something that can change a number.
    """

    def __init__(
        self, table: SheetTable, options: Sheet, bearing_type: str | None, basis: Basis | None
    ) -> None:
        self.table = table
        self.options = options
        self.evidence = ColumnEvidence(table)
        self.sources: dict[str, FieldSource] = {}  # by field
        # More columns for a field, which fill the rows in which its source is empty.
        self.spares: list[tuple[str, FieldSource]] = []
        self.mapped_fields: set[str] = set()  # the fields that --map names
        self.remarks: list[str] = []  # become warnings
        self.unit_notes: list[str] = []  # about units that were not stated; kept in the spec too
        self.questions: list[MappingQuestion] = []
        self.unused_options: dict[str, str] = {}  # why an option had no effect, by option
        self._read_options()
        columns = [*table.columns, *split_columns(table.columns)]
        # What a symbol means depends on the type and the basis, so those are found first.
        first_pass = proposals_by_field(columns, self.evidence)
        self._find_types(first_pass.get("type", []), bearing_type)
        self._find_bases(first_pass.get("basis", []), basis)
        # Every proposal that the headers make, by field.
        self.by_header = proposals_by_field(columns, self.evidence)
        # The proposals to choose from. A field that has its source already has only that.
        self.proposed = {
            field: self._without_twins(self.not_taken(candidates))
            for field, candidates in self.by_header.items()
            if field not in self.mapped_fields
        }
        for field, source in self.sources.items():
            self.proposed[field] = [Proposal(source.column_with_unit, penalty=0)]
        table.learn_decimal(
            proposal.column
            for field, candidates in self.proposed.items()
            for proposal in candidates
            if field in FIELD_KINDS and proposal.penalty < PARTIAL_MATCH_PENALTY
        )

    def _read_options(self) -> None:
        """Apply --map, --length-unit and --load-unit. Raise one error with all their faults."""
        faults, options = Faults(), self.options
        for field, target in options.map.items():
            with faults.at(f"--map {field}={target}"):
                self._take_mapped(field if field.startswith(EXTRA) else field.casefold(), target)
        with faults.at("--length-unit"):
            self.length_unit = options.length_unit and units.require(
                options.length_unit, units.LENGTH
            )
        with faults.at("--load-unit"):
            self.load_unit = options.load_unit and units.require(options.load_unit, units.FORCE)
        faults.raise_any()

    def _take_mapped(self, field: str, target: str) -> None:
        """Apply one --map, whose `target` is "COLUMN", "COLUMN:UNIT" or "none"."""
        if field not in SHEET_FIELDS and not field.startswith(EXTRA):
            raise InputError(unknown_name_text("field", field, SHEET_FIELDS))
        self.mapped_fields.add(field)
        label, unit = target, None
        column = self.table.column(target)
        if not column and target.casefold() == UNMAPPED:
            if field == "id":
                raise InputError("every bearing needs an id; name its column")
            return
        if not column and ":" in target:
            label, _, unit = target.rpartition(":")
            column = self.table.column(label)
        if not column:
            raise self.table.no_such_column(label)
        if unit := unit or column.unit:
            unit = (
                units.require(unit, FIELD_KINDS[field])
                if field in FIELD_KINDS
                else units.read_unit(unit)
            )
        if column.unit and unit and units.read_unit(unit) != column.unit:
            text = f"{column.label} is headed {column.unit}, and is read in {unit} as told"
            self.remarks.append(as_doubt(text))
        self.sources[field] = FieldSource(column, unit, "--map")

    def _find_types(self, candidates: Sequence[Proposal], default: str | None) -> None:
        """Take the column of bearing types, and tell the evidence the type of each row."""
        plausible = self.not_taken(
            proposal
            for proposal in candidates
            if proposal.penalty < PARTIAL_MATCH_PENALTY or self._names_types(proposal.column)
        )
        if "type" not in self.mapped_fields and plausible:
            self.take("type", plausible[0])
            self.ask_if_tied("type", plausible[0], plausible[1:])
        texts = self.texts("type") or [""] * self.evidence.size
        type_of = {text: type_named(self.options.map_type.get(text, text)) for text in set(texts)}
        self.evidence.types = [type_of[text] or default for text in texts]

    def _names_types(self, column: SheetColumn) -> bool:
        """Return whether some cell of a column names a bearing type."""
        texts = set(self.evidence.texts(column))
        return any(text in self.options.map_type or type_named(text) for text in texts)

    def _find_bases(self, candidates: Sequence[Proposal], default: Basis | None) -> None:
        """Tell the evidence the life basis of each row."""
        column = self.sources["basis"].column if "basis" in self.sources else None
        column = column or next((proposal.column for proposal in candidates), None)
        texts = self.evidence.texts(column) if column else [""] * self.evidence.size
        bases = {}
        for text in set(texts) - {""}:
            with suppress(InputError):
                bases[text] = Basis.parse(text)
        self.evidence.bases = [bases.get(text, default) for text in texts]

    def texts(self, field: str) -> list[str]:
        """Return the sampled cells of a field's column as text, or [] if it has no column."""
        return self.evidence.texts(self.sources[field].column) if field in self.sources else []

    @property
    def free_columns(self) -> list[SheetColumn]:
        """The columns that no field has taken."""
        taken = {source.column for source in self.sources.values()}
        return [column for column in self.table.columns if column not in taken]

    def not_taken(self, candidates: Iterable[Proposal]) -> list[Proposal]:
        """Return the proposals whose columns no field has taken."""
        taken = {source.column for source in self.sources.values()}
        return [proposal for proposal in candidates if proposal.column not in taken]

    def take(self, field: str, proposal: Proposal, why: str = "") -> None:
        """Make a proposal the source of a field, unless --map names that field.

        `why` says how the numbers support the choice.
        """
        if field not in self.mapped_fields:
            is_in_part = PARTIAL_MATCH_PENALTY <= proposal.penalty < STEM_PENALTY
            header = "part of its header" if is_in_part else "its header"
            reason = f"{header}; {why}" if why else header
            unit = proposal.column.unit
            unit = (
                units.require(unit, FIELD_KINDS[field]) if unit and field in FIELD_KINDS else unit
            )
            self.sources[field] = FieldSource(proposal.column, unit, reason)

    def ask_if_tied(self, field: str, first: Proposal, rivals: Iterable[Proposal]) -> None:
        """Add a question if a rival column has an equally good header and other values."""
        others = (rival.column for rival in rivals if rival.penalty == first.penalty)
        columns = [first.column]
        columns += (
            other for other in dict.fromkeys(others) if not self.columns_agree(first.column, other)
        )
        if len(columns) > 1:
            headers = join_words(
                f"{column.header!r} (column {column.index + 1})" for column in columns
            )
            options = join_words((map_option(field, column) for column in columns), "or")
            self.questions.append(
                MappingQuestion(f"{headers} could each be the {field}; add {options}")
            )

    def _without_twins(self, candidates: Sequence[Proposal]) -> list[Proposal]:
        """Drop each column that repeats an earlier one in another unit, as kgf repeats N."""
        kept: list[Proposal] = []
        for candidate in candidates:
            if not any(self._is_twin(candidate.column, earlier.column) for earlier in kept):
                kept.append(candidate)
        return kept

    def _is_twin(self, column: SheetColumn, earlier: SheetColumn) -> bool:
        """Return whether a column only repeats an earlier one in another unit."""
        if not (column.unit and earlier.unit) or column.unit == earlier.unit:
            return False
        texts = zip(self.evidence.texts(column), self.evidence.texts(earlier), strict=True)
        adds_rows = any(text and not earlier_text for text, earlier_text in texts)
        return column.name == earlier.name and not adds_rows and self.columns_agree(earlier, column)

    def columns_agree(self, one: SheetColumn, other: SheetColumn) -> bool:
        """Return whether two columns typically agree, after conversion to one unit.

        Only the rows that have both values count. True if there is no such row.
        """
        both = zip(self.evidence.texts(one), self.evidence.texts(other), strict=True)
        if one.cells == other.cells or not any(map(all, both)):
            return True
        first, second = unit_of(one), unit_of(other)
        into = first if first and second and units.kind_of(first) is units.kind_of(second) else ""
        ratios = self.evidence.numbers_in(other, None, into) / self.evidence.numbers(one)
        return abs(finite_median(ratios) - 1) < ROUNDING_TOLERANCE

    def columns_without_unit(self, kind: units.Kind) -> dict[str, SheetColumn]:
        """Return the chosen columns of one kind of quantity that have no unit, by field."""
        return {
            field: source.column
            for field, source in self.sources.items()
            if FIELD_KINDS.get(field) is kind and not source.unit and not unit_of(source.column)
        }

    def set_unit(self, fields: Iterable[str], unit: str) -> None:
        """Give a unit to the sources of these fields."""
        self.sources |= {field: self.sources[field]._replace(unit=unit) for field in fields}

    def extras(self) -> dict[str, SheetColumn]:
        """Return the columns to keep in each bearing's `extra`, by the name that they get.

        These are the columns that are the source of no field, unless they are empty. The source of
        a field in `ALSO_EXTRA` is kept too, unless --map names that field or the column is headed
        inner_race_diameter.
        """
        used = {
            source.column
            for field, source in self.sources.items()
            if field not in ALSO_EXTRA
            or field in self.mapped_fields
            or source.column.name == "inner_race_diameter"
        }
        extras = {}
        for column in self.table.columns:
            if column in used or all(map(is_missing, column.cells)):
                continue
            if column.label == column.header:
                extras[column.label] = column
            else:
                extras[f"{column.header} {column.label}".strip()] = column
        return extras
