"""Which column holds which field, and in what unit. A header proposes, and the numbers decide."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from attrs import evolve

from ..._engine.column import Column as Numbers
from ..._model.fields import EXTRA
from ..._quantities import units
from ..._quantities.errors import Faults, InputError, listed, unknown
from ..._quantities.notices import Doubt
from .designations import id_columns, is_coded
from .evidence import KNOWN, Evidence, middle, share_within, unit_of
from .fitting import MOSTLY, Fit, Loads, diameters
from .options import Sheet
from .proposals import IN_PART, KINDS, Proposal, is_of_kind, proposals, split_columns
from .questions import Question, quoted
from .table import Column, Table, is_missing
from .vocabulary import SHEET_FIELDS, symbol_of, type_named

UNMAPPED = "none"
_AGREE = 0.025
_TIE = 0.5  # of merit, within which two readings are as good
_LOADS = ("rating", "static_rating", "fatigue_limit")
_WHY = {
    "bore": "below the outside diameter",
    "outside_diameter": "above the bore",
    "width": "fits the section",
    "rating": "fits the sizes",
    "static_rating": "fits the rating",
}


class Source(NamedTuple):
    """A field's column, the unit of those of its cells that have none, and why it was chosen."""

    column: Column
    unit: str | None
    why: str = "its header"


def map_option(field: str, column: Column) -> str:
    return f"--map {quoted(f'{field}={column.label}')}"


class Mapper:
    """`sources` has each field's column, and `other_ids` name the rows that lack an id.

    `remarks` are what the user should know of the reading; one that is a `Doubt` can change a
    number. `notes` are the units that were not stated. `unused` has the reason for each idle option.
    """

    def __init__(self, table: Table, sheet: Sheet, bearing_type: str | None) -> None:
        self.table, self.sheet, self.evidence = table, sheet, Evidence(table)
        self.sources: dict[str, Source] = {}
        self.other_ids: list[Column] = []
        self.remarks: list[str] = []
        self.notes: list[str] = []
        self.questions: list[Question] = []
        self.unused: dict[str, str] = {}
        self._given: set[str] = set()
        self._read_options()
        columns = [*table.columns, *split_columns(table.columns)]
        self._find_types(proposals(columns, self.evidence), bearing_type)
        self._by_header = proposals(columns, self.evidence)
        taken = {source.column for source in self.sources.values()}
        self._proposed = {
            field: [each for each in found if each.column not in taken]
            for field, found in self._by_header.items()
            if field not in self._given
        }
        self._proposed |= {f: [Proposal(self._as_told(s), 0)] for f, s in self.sources.items()}
        table.learn_decimal(
            p.column
            for f, each in self._proposed.items()
            if f in KINDS
            for p in each
            if p.doubt < IN_PART
        )
        with np.errstate(all="ignore"):
            self._choose()

    def _read_options(self) -> None:
        faults, sheet = Faults(), self.sheet
        for field, target in sheet.map.items():
            with faults.at(f"--map {field}={target}"):
                self._take_given(field if field.startswith(EXTRA) else field.casefold(), target)
        with faults.at("--length-unit"):
            self._length = sheet.length_unit and units.require(sheet.length_unit, units.LENGTH)
        with faults.at("--load-unit"):
            self._load = sheet.load_unit and units.require(sheet.load_unit, units.FORCE)
        faults.raise_any()

    def _take_given(self, field: str, target: str) -> None:
        if field not in SHEET_FIELDS and not field.startswith(EXTRA):
            raise InputError(unknown("field", field, SHEET_FIELDS))
        self._given.add(field)
        label, unit = target, None
        if not (column := self.table.column(target)) and target.casefold() == UNMAPPED:
            return
        if not column and ":" in target:
            label, _, unit = target.rpartition(":")
            column = self.table.column(label)
        if not column:
            raise self.table.no_such_column(label)
        if unit := unit or column.unit:
            unit = units.require(unit, KINDS[field]) if field in KINDS else units.read_unit(unit)
        if column.unit and unit != column.unit:
            said = f"{column.label} is headed {column.unit}, and is read in {unit} as told"
            self.remarks.append(Doubt(said))
        self.sources[field] = Source(column, unit, "--map")

    def _as_told(self, source: Source) -> Column:
        column = source.column
        return column if source.unit == column.unit else evolve(column, unit=source.unit)

    def _find_types(self, found: dict[str, list[Proposal]], otherwise: str | None) -> None:
        column = self.sources["type"].column if "type" in self.sources else None
        if found.get("type") and "type" not in self._given:
            column = found["type"][0].column
        texts = self.evidence.texts(column) if column else [""] * self.evidence.size
        names = {text: type_named(self.sheet.map_type.get(text, text)) for text in set(texts)}
        self.evidence.types = [names[text] or otherwise for text in texts]

    def _take(self, field: str, proposal: Proposal, why: str = "") -> None:
        if field not in self._given:
            header = "its header" if proposal.doubt < IN_PART else "part of its header"
            reason = f"{header}; {why}" if why else header
            self.sources[field] = Source(proposal.column, proposal.column.unit, reason)

    @property
    def _free(self) -> list[Column]:
        taken = {source.column for source in self.sources.values()}
        return [column for column in self.table.columns if column not in taken]

    def _choose(self) -> None:
        names = [each.column for each in self._proposed.get("id", ())]
        pair = self._best(diameters(self._proposed, names, self.evidence))
        bores = self.evidence.measured(pair.column("bore"), self._length or "mm", "mm")
        if "id" not in self._given:
            self._choose_ids(bores)
        length, loads, fit = self._sizes_and_loads(pair)
        self._length_is(length)
        values = {**loads.sizes, "section": loads.sizes["outside_diameter"] - loads.sizes["bore"]}
        self._choose_others(fit, values, length)
        self._judge_maps(pair, fit, loads)
        self._look_for_a_rating(fit, loads)

    def _best(self, fits: Sequence[Fit]) -> Fit:
        """The best fit, which is taken. One as good that reads other numbers is a question."""
        best = fits[0] if fits else Fit(0, {})
        for field, proposal in best.chosen.items():
            tested = bool(best.ratios) or {"bore", "outside_diameter"} <= best.chosen.keys()
            self._take(field, proposal, _WHY[field] if tested else "")
            close = (fit.chosen.get(field) for fit in fits[1:] if fit.merit > best.merit - _TIE)
            self._ask_between(field, proposal, [each for each in close if each])
        return best

    def _ask_between(self, field: str, first: Proposal, rivals: Sequence[Proposal]) -> None:
        others = [
            p.column
            for p in rivals
            if p.doubt == first.doubt and not self._same(first.column, p.column)
        ]
        if columns := others and list(dict.fromkeys([first.column, *others])):
            headers = listed(f"{c.header!r} (column {c.index + 1})" for c in columns)
            options = listed((map_option(field, column) for column in columns), "or")
            self.questions.append(Question(f"{headers} could each be the {field}; add {options}"))

    def _same(self, one: Column, other: Column) -> bool:
        """Whether two columns say the same, as one in millimetres and one in inches do."""
        into = unit_of(one) or "" if unit_of(other) else ""
        if one.cells == other.cells or units.kind_of(into) is not units.kind_of(
            (into and unit_of(other)) or ""
        ):
            return one.cells == other.cells
        ratios = self.evidence.measured(other, None, into) / self.evidence.numbers(one)
        return abs(middle(ratios) - 1) < _AGREE

    def _choose_ids(self, bores: Numbers) -> None:
        proposed = {each.column: each.doubt for each in self._proposed.get("id", ())}
        named = {
            p.column
            for f, each in self._proposed.items()
            if f != "id"
            for p in each
            if p.doubt < IN_PART
        }
        free = [column for column in self._free if column in proposed or column not in named]
        if found := id_columns(proposed, free, bores, self.evidence):
            coded = is_coded(self.evidence.texts(found[0]), bores)
            reasons = ["its header"] if found[0] in proposed else []
            reasons += ["its codes agree with the bores"] if coded else []
            self.sources["id"], self.other_ids = (
                Source(found[0], None, "; ".join(reasons)),
                found[1:],
            )
            return
        texts = (c for c in free if np.isnan(middle(self.evidence.numbers(c))) and c.first_text)
        likely = [c for c in texts if len(set(self.evidence.texts(c))) > 0.9 * self.evidence.size]
        text = "no column of designations is found; name it, like --map id=COLUMN"
        self.questions.append(
            Question(text, {"map": {"id": likely[0].label}} if len(likely) == 1 else None)
        )

    def _sizes_and_loads(self, pair: Fit) -> tuple[str, Loads, Fit]:
        """Sizes with no unit are in mm, unless inches fit the bore codes or the ratings better."""
        raceway = next((p.column for p in self._proposed.get("inner_race_diameter", ())), None)
        columns = pair.column("bore") or raceway, pair.column("outside_diameter")
        taken = {
            source.column for field, source in self.sources.items() if field not in self._given
        }
        proposed = {
            f: [p for p in each if p.column not in taken] for f, each in self._proposed.items()
        }
        readings: dict[str, tuple[Loads, list[Fit]]] = {}
        outside = self.evidence.numbers(columns[1])
        is_bare = columns[1] is not None and not unit_of(columns[1]) and not self._length
        may_be_inches = is_bare and middle(outside) < 60 and np.mean(outside % 1 == 0) < 0.7
        for length in ("mm", "in") if may_be_inches else (self._length or "mm",):
            bore, outer = (self.evidence.measured(column, length, "mm") for column in columns)
            loads = Loads(bore, outer, length, self._load, self.evidence)
            readings[length] = loads, loads.fits(proposed)
        names = self.evidence.texts(self.sources["id"].column) if "id" in self.sources else None
        coded = [
            u
            for u, (loads, _) in readings.items()
            if names and is_coded(names, loads.sizes["bore"])
        ]
        fitting = [u for u, (_, fits) in readings.items() if fits and fits[0].misfit < 3]
        self._lengths_that_fit = coded or fitting
        length = (self._lengths_that_fit or list(readings))[0]
        return length, readings[length][0], self._best(readings[length][1])

    def _bare(self, kind: units.Kind) -> dict[str, Column]:
        found = {
            f: s.column for f, s in self.sources.items() if KINDS.get(f) is kind and not s.unit
        }
        return {field: column for field, column in found.items() if not unit_of(column)}

    def _set_unit(self, fields: Sequence[str], unit: str) -> None:
        self.sources |= {field: self.sources[field]._replace(unit=unit) for field in fields}

    def _length_is(self, length: str) -> None:
        bare, fitting = self._bare(units.LENGTH), self._lengths_that_fit
        said = f"there is no unit for {listed(c.label for c in bare.values())}" if bare else ""
        stated = {source.unit or unit_of(source.column) for source in self.sources.values()}
        if self._length or not bare:
            return
        if len(fitting) == 1:
            self.notes.append(f"{said}, and only {length} fits the numbers")
        elif fitting or stated & {"in", "lbf"}:
            mend = "add --length-unit in or --length-unit mm"
            self.questions.append(
                Question(f"{said}; {mend}", {"length_unit": "in"} if fitting else None)
            )
        else:
            self.notes.append(Doubt(f"{said}, so mm is assumed; --length-unit changes that"))

    def _choose_others(self, fit: Fit, values: dict[str, Numbers], length: str) -> None:
        """The fields that are judged by the sizes and ratings, and the units that are not stated."""
        load = self._unit_of_loads(fit, values)
        for field in (f for f in SHEET_FIELDS if f not in (*_WHY, "id") and f not in self._given):
            taken = {source.column for source in self.sources.values()}
            found = [p for p in self._proposed.get(field, ()) if p.column not in taken]
            kind = KINDS.get(field, units.NUMBER)
            unit = {units.LENGTH: length, units.FORCE: load}.get(kind)
            numbers = {
                p: self.evidence.measured(p.column, unit, kind.unit if unit else "") for p in found
            }
            shares = {p: self.evidence.in_band(field, numbers[p], values) for p in found}
            sound = [p for p in found if not p.doubt or self._is_sound(field, p, shares[p])]
            if sound:
                self._take(field, sound[0], "in its usual range" if shares[sound[0]] else "")
                if sound[0].doubt < IN_PART:
                    self._ask_between(field, sound[0], sound[1:])
                values[field] = numbers[sound[0]]
            elif found and found[0].doubt < IN_PART:
                what, option = field.replace("_", " "), map_option(field, found[0].column)
                said = f"{found[0].column.label} does not fit as the {what}, and is kept in extra"
                self.remarks.append(Doubt(f"{said}; if it is that, add {option}"))
        if self._length and not self._bare(units.LENGTH):
            self.unused["--length-unit"] = "no size lacks a unit"
        self._set_unit([*self._bare(units.LENGTH)], length)
        self._settle_loads(load, values)
        for kind, name in ((units.ANGLE, "degrees"), (units.SPEED, "rpm")):
            for field, column in self._bare(kind).items():
                self._set_unit([field], kind.unit)
                self.remarks.append(Doubt(f"{column.label} has no unit, so {name} are assumed"))

    def _is_sound(self, field: str, proposal: Proposal, share: float | None) -> bool:
        if field in KINDS and np.isnan(middle(self.evidence.numbers(proposal.column))):
            return proposal.doubt < IN_PART
        if field == "fatigue_limit" and self._repeats_a_load(proposal.column):
            return False
        if (
            field == "y1_factor"
            and "y_factor" not in self.sources
            and self.evidence.is_for(["tapered-roller"])
        ):
            return False
        return proposal.doubt <= IN_PART if share is None else share >= MOSTLY

    def _repeats_a_load(self, column: Column) -> bool:
        """Whether it is a rating again in another unit, as some catalogues' Pu is."""
        for source in (self.sources[field] for field in _LOADS[:2] if field in self.sources):
            ratios = self.evidence.numbers(source.column) / self.evidence.numbers(column)
            for one, other in combinations(("N", "kgf", "kN"), 2):
                factor = units.factor(other, one)
                for each in (factor, 1 / factor):
                    if (
                        not unit_of(column)
                        and (share_within(ratios / each, 1 - _AGREE, 1 + _AGREE) or 0) >= 0.9
                    ):
                        return True
        return False

    def _unit_of_loads(self, fit: Fit, values: dict[str, Numbers]) -> str | None:
        """That of the loads that state none. Where several fit, it is asked for once."""
        column = fit.column("rating")
        unit = (column and unit_of(column)) or self._load
        if column and not unit:
            fitting = fit.units or KNOWN["rating"]["units"]
            unit, labels = fitting[0], [c.label for c in self._bare(units.FORCE).values()]
            said = f"there is no unit for {listed(labels)}"
            if len(fitting) == 1 and fit.misfit <= KNOWN["rating"]["any"]:
                self.notes.append(f"{said}, and only {unit} fits the sizes")
            else:
                could = (
                    f"the sizes allow {listed(fitting, 'or')}" if fit.units else "it cannot be told"
                )
                likeliest = (
                    {"load_unit": "N" if "N" in fitting[:2] else unit} if fit.units else None
                )
                self.questions.append(
                    Question(f"{said}, and {could}; add --load-unit UNIT", likeliest)
                )
        for field in _LOADS[:2]:
            values[field] = self.evidence.measured(fit.column(field), self._load or unit, "N")
        return self._load or unit

    def _settle_loads(self, unit: str | None, values: dict[str, Numbers]) -> None:
        """A load with no unit has the rating's, if it is in its known relation to it then."""
        bare = self._bare(units.FORCE)
        if self._load and not bare:
            self.unused["--load-unit"] = "no load lacks a unit"
        ends = [self.evidence.by_type("static", end) for end in (0, 1)]
        for field, column in bare.items():
            share = None
            if field == "static_rating":
                share = share_within(values[field] / values["rating"], *ends)
            elif field == "fatigue_limit":
                share = self.evidence.in_band(
                    field, self.evidence.measured(column, unit, "N"), values
                )
            if unit and (
                self._load or field == "rating" or (share or 0) >= MOSTLY or self.questions
            ):
                self._set_unit([field], unit)
                if not self._load and "rating" not in bare:
                    self.notes.append(
                        f"there is no unit for {column.label}, and the rating's fits it"
                    )
            elif field in self._given:
                self.questions.append(
                    Question(f"the load {column.label} has no unit; add --load-unit UNIT")
                )
            else:
                said = f"{column.label} has no unit that fits, and is kept in extra"
                self.remarks.append(Doubt(f"{said}; add {map_option(field, column)}:UNIT"))
                del self.sources[field]

    def _judge_maps(self, pair: Fit, fit: Fit, loads: Loads) -> None:
        """Warn of a --map that the numbers contradict, and name the column that fits better."""
        for field in self._given & self.sources.keys() & _WHY.keys():
            told = self.sources[field].column
            own = Proposal(
                self._as_told(self.sources[field]), IN_PART + 1, may_be_a_size=field == "rating"
            )
            rivals = [p for p in self._by_header.get(field, ()) if p.column is not told and p.doubt]
            if field in pair.chosen:
                trial = {f: [p] for f, p in pair.chosen.items()} | {field: [own, *rivals]}
                names = [self.sources["id"].column] if "id" in self.sources else []
                fits = diameters(
                    {f: [p._replace(doubt=1) for p in each] for f, each in trial.items()},
                    names,
                    self.evidence,
                )
                merits = {f.column(field): f.merit for f in reversed(fits)}
                better = next(
                    (
                        p.column
                        for p in rivals
                        if merits.get(p.column, 0) > merits.get(own.column, 0) + 3
                    ),
                    None,
                )
                if better is None:
                    continue
            else:
                rest = {f: p for f, p in fit.chosen.items() if f != field}
                if field == "rating" and "width" not in rest and not fit.ratios:
                    continue
                if not np.isfinite(loads.sizes["outside_diameter"] - loads.sizes["bore"]).any():
                    continue
                as_bare = own._replace(column=evolve(own.column, unit=told.unit))
                if loads.judged({**rest, field: own}) and loads.judged({**rest, field: as_bare}):
                    continue
                better = next((p.column for p in rivals if loads.judged({**rest, field: p})), None)
            mend = (
                f"{better.label} fits: {map_option(field, better)}"
                if better
                else "check it, and its unit"
            )
            self.remarks.append(
                Doubt(f"{told.label} does not fit as the {field}, and is read so as told; {mend}")
            )

    def _look_for_a_rating(self, fit: Fit, loads: Loads) -> None:
        """With no header to go by, a column that fits is named, and is not taken."""
        if "rating" in self.sources or "rating" in self._given:
            return
        limit = [self.sources["fatigue_limit"].column] if "fatigue_limit" in self.sources else []
        fits = [
            found
            for column in (*self._free, *limit)
            if not unit_of(column) or is_of_kind(unit_of(column), "rating")
            if (
                found := loads.judged({**fit.chosen, "rating": Proposal(column, IN_PART + 1, True)})
            )
            if found.misfit < KNOWN["rating"]["like_a_size"]
        ]
        options = (
            listed((map_option("rating", f.chosen["rating"].column) for f in fits), "or")
            if fits
            else ""
        )
        mend = (
            f"the numbers would fit {options}"
            if fits
            else "if there is one, add --map rating=COLUMN"
        )
        if (
            any(symbol_of(column.name).casefold() == "pu" for column in self.table.columns)
            and "static_rating" not in self.sources
        ):
            self.questions.append(
                Question(
                    f"no rating is found, and Pu may hold it; {mend}, or add --map rating={UNMAPPED}"
                )
            )
        else:
            self.remarks.append(Doubt(f"no rating is found; {mend}"))

    def extras(self) -> dict[str, Column]:
        """The columns that hold no field, by the name that each is kept under.

        A mass, a limiting speed and a raceway are there too, as programs may look for them there.
        """
        twice = ("mass", "limiting_speed", "inner_race_diameter")
        used = {
            s.column
            for f, s in self.sources.items()
            if f not in twice or f in self._given or f in s.column.name
        }
        return {
            c.label if c.label == c.header else f"{c.header} {c.label}".strip(): c
            for c in self.table.columns
            if c not in used and not all(map(is_missing, c.cells))
        }
