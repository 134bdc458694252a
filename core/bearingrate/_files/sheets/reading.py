"""A sheet as it is being understood: the columns chosen so far, and what must be said of them."""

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

from .evidence import AGREE, ColumnEvidence, middle, unit_of
from .options import Sheet
from .proposals import IN_PART, KINDS, Proposal, proposals, split_columns
from .questions import MappingQuestion
from .table import SheetColumn, SheetTable, is_missing
from .vocabulary import SHEET_FIELDS, STEM_DOUBT, type_named

UNMAPPED = "none"
# Programs may look for these in `extra`, so a column of one is kept there too.
ALSO_EXTRA = ("mass", "limiting_speed", "inner_race_diameter", "k_factor")


class Source(NamedTuple):
    """A field's column, the unit of those of its cells that have none, and why it was chosen."""

    column: SheetColumn
    unit: str | None
    why: str = "its header"

    @property
    def as_told(self) -> SheetColumn:
        same = self.unit == self.column.unit
        return self.column if same else evolve(self.column, unit=self.unit)


def label_in_commands(column: SheetColumn) -> str:
    """Return a column's label, or its place if a shell could act on the label."""
    return column.label if is_safe_to_paste(column.label) else f"#{column.index + 1}"


def map_option(field: str, column: SheetColumn, unit: str = "") -> str:
    target = f"{field}={label_in_commands(column)}{unit and ':'}{unit}"
    return f"--map {shell_word(target, f'{field}=COLUMN')}"


class SheetMapping:
    """`sources` has each field's column, and `spares` fill the rows in which it is empty.

    `given` are the fields of --map, and `proposed` has the candidates for each field. `remarks`
    are what the user should know, and `notes` the units that were not stated; one that is a
    doubt can change a number. `unused` has the reason for each idle option.
    """

    def __init__(
        self, table: SheetTable, sheet: Sheet, bearing_type: str | None, basis: Basis | None
    ) -> None:
        self.table, self.sheet, self.evidence = table, sheet, ColumnEvidence(table)
        self.sources: dict[str, Source] = {}
        self.spares: list[tuple[str, Source]] = []
        self.given: set[str] = set()
        self.remarks: list[str] = []
        self.notes: list[str] = []
        self.questions: list[MappingQuestion] = []
        self.unused: dict[str, str] = {}
        self._read_options()
        columns = [*table.columns, *split_columns(table.columns)]
        first = proposals(columns, self.evidence)
        self._find_types(first.get("type", []), bearing_type)
        self._find_bases(first.get("basis", []), basis)
        self.by_header = proposals(columns, self.evidence)
        self.proposed = {
            field: self._without_twins(self.untaken(candidates))
            for field, candidates in self.by_header.items()
            if field not in self.given
        }
        self.proposed |= {f: [Proposal(source.as_told, 0)] for f, source in self.sources.items()}
        measures = (
            each for field, found in self.proposed.items() if field in KINDS for each in found
        )
        table.learn_decimal(each.column for each in measures if each.doubt < IN_PART)

    def _read_options(self) -> None:
        faults, sheet = Faults(), self.sheet
        for field, target in sheet.map.items():
            with faults.at(f"--map {field}={target}"):
                self._take_given(field if field.startswith(EXTRA) else field.casefold(), target)
        with faults.at("--length-unit"):
            self.length_unit = sheet.length_unit and units.require(sheet.length_unit, units.LENGTH)
        with faults.at("--load-unit"):
            self.load_unit = sheet.load_unit and units.require(sheet.load_unit, units.FORCE)
        faults.raise_any()

    def _take_given(self, field: str, target: str) -> None:
        if field not in SHEET_FIELDS and not field.startswith(EXTRA):
            raise InputError(unknown_name_text("field", field, SHEET_FIELDS))
        self.given.add(field)
        label, unit = target, None
        if not (column := self.table.column(target)) and target.casefold() == UNMAPPED:
            if field == "id":
                raise InputError("every bearing needs an id; name its column")
            return
        if not column and ":" in target:
            label, _, unit = target.rpartition(":")
            column = self.table.column(label)
        if not column:
            raise self.table.no_such_column(label)
        if unit := unit or column.unit:
            unit = units.require(unit, KINDS[field]) if field in KINDS else units.read_unit(unit)
        if column.unit and unit and units.read_unit(unit) != column.unit:
            said = f"{column.label} is headed {column.unit}, and is read in {unit} as told"
            self.remarks.append(as_doubt(said))
        self.sources[field] = Source(column, unit, "--map")

    def _find_types(self, found: Sequence[Proposal], otherwise: str | None) -> None:
        found = [each for each in found if each.doubt < IN_PART or self._names_types(each.column)]
        if "type" not in self.given and (found := self.untaken(found)):
            self.take("type", found[0])
            self.ask_between("type", found[0], found[1:])
        texts = self.texts("type") or [""] * self.evidence.size
        names = {text: type_named(self.sheet.map_type.get(text, text)) for text in set(texts)}
        self.evidence.types = [names[text] or otherwise for text in texts]

    def _names_types(self, column: SheetColumn) -> bool:
        texts = set(self.evidence.texts(column))
        return any(text in self.sheet.map_type or type_named(text) for text in texts)

    def _find_bases(self, found: Sequence[Proposal], otherwise: Basis | None) -> None:
        column = self.sources["basis"].column if "basis" in self.sources else None
        column = column or next((each.column for each in found), None)
        texts, bases = self.evidence.texts(column) if column else [""] * self.evidence.size, {}
        for text in set(texts) - {""}:
            with suppress(InputError):
                bases[text] = Basis.parse(text)
        self.evidence.bases = [bases.get(text, otherwise) for text in texts]

    def texts(self, field: str) -> list[str]:
        return self.evidence.texts(self.sources[field].column) if field in self.sources else []

    @property
    def free(self) -> list[SheetColumn]:
        taken = {source.column for source in self.sources.values()}
        return [column for column in self.table.columns if column not in taken]

    def untaken(self, found: Iterable[Proposal]) -> list[Proposal]:
        taken = {source.column for source in self.sources.values()}
        return [each for each in found if each.column not in taken]

    def take(self, field: str, proposal: Proposal, why: str = "") -> None:
        if field not in self.given:
            is_in_part = IN_PART <= proposal.doubt < STEM_DOUBT
            header = "part of its header" if is_in_part else "its header"
            reason = f"{header}; {why}" if why else header
            unit = proposal.column.unit
            unit = units.require(unit, KINDS[field]) if unit and field in KINDS else unit
            self.sources[field] = Source(proposal.column, unit, reason)

    def ask_between(self, field: str, first: Proposal, rivals: Iterable[Proposal]) -> None:
        """A rival that is as well headed and says something else makes a question."""
        others = (each.column for each in rivals if each.doubt == first.doubt)
        columns = [
            first.column,
            *(c for c in dict.fromkeys(others) if not self.agree(first.column, c)),
        ]
        if len(columns) > 1:
            headers = join_words(f"{c.header!r} (column {c.index + 1})" for c in columns)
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
        if not (column.unit and earlier.unit) or column.unit == earlier.unit:
            return False
        texts = zip(self.evidence.texts(column), self.evidence.texts(earlier), strict=True)
        adds_rows = any(text and not earlier_text for text, earlier_text in texts)
        return column.name == earlier.name and not adds_rows and self.agree(earlier, column)

    def agree(self, one: SheetColumn, other: SheetColumn) -> bool:
        """Whether two columns agree in the rows that have both, as mm and inches may."""
        both = zip(self.evidence.texts(one), self.evidence.texts(other), strict=True)
        if one.cells == other.cells or not any(map(all, both)):
            return True
        first, second = unit_of(one), unit_of(other)
        into = first if first and second and units.kind_of(first) is units.kind_of(second) else ""
        ratios = self.evidence.measured(other, None, into) / self.evidence.numbers(one)
        return abs(middle(ratios) - 1) < AGREE

    def bare(self, kind: units.Kind) -> dict[str, SheetColumn]:
        """The chosen columns of a kind that have no unit."""
        found = {
            f: s.column for f, s in self.sources.items() if KINDS.get(f) is kind and not s.unit
        }
        return {field: column for field, column in found.items() if not unit_of(column)}

    def set_unit(self, fields: Iterable[str], unit: str) -> None:
        self.sources |= {field: self.sources[field]._replace(unit=unit) for field in fields}

    def extras(self) -> dict[str, SheetColumn]:
        """The columns that hold no field, by the name that each is kept under."""
        used = {
            source.column
            for field, source in self.sources.items()
            if field not in ALSO_EXTRA or field in self.given or source.column.name == ALSO_EXTRA[2]
        }
        return {
            c.label if c.label == c.header else f"{c.header} {c.label}".strip(): c
            for c in self.table.columns
            if c not in used and not all(map(is_missing, c.cells))
        }
