"""Which column holds which field. A header proposes, and the numbers decide."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from bearingrate._kernel.engine.column import Column as Numbers
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.messages import as_doubt

from . import rival_columns, second_opinions, spanning_units, unstated_units
from .designations import id_columns, is_coded
from .evidence import AGREE, KNOWN, is_c90, middle, share_within, unit_of
from .fitting import MOSTLY, ColumnFit, Loads, diameters
from .options import Sheet
from .proposals import IN_PART, KINDS, Proposal, adopt_spanning_units
from .questions import MappingQuestion
from .reading import SheetMapping, Source, label_in_commands
from .table import SheetColumn, SheetTable
from .vocabulary import SHEET_FIELDS

_TIE = 0.5  # of merit, within which two readings are as good
_WHY = {
    "bore": "below the outside diameter",
    "outside_diameter": "above the bore",
    "width": "fits the section",
    "rating": "fits the sizes",
    "static_rating": "fits the rating",
}


def reading_of(
    table: SheetTable, sheet: Sheet, bearing_type: str | None, basis: Basis | None
) -> SheetMapping:
    """Read the table, and read it again without each inferred unit that the numbers reject."""
    rejected: set[SheetColumn] = set()
    with np.errstate(all="ignore"):
        while True:
            adopt_spanning_units(table.columns, sheet, rejected)
            reading = SheetMapping(table, sheet, bearing_type, basis)
            unsupported = _choose_columns(reading)
            if unsupported <= rejected:
                spanning_units.ask_about_sizes(reading, rejected)
                return reading
            rejected |= unsupported


def _choose_columns(reading: SheetMapping) -> set[SheetColumn]:
    """Fill in the reading. Return the columns whose inferred unit the numbers do not support."""
    names = [each.column for each in reading.proposed.get("id", ())]
    pair = _take_best(reading, diameters(reading.proposed, names, reading.evidence))
    if "id" not in reading.given:
        _take_ids(reading, pair.column("bore"))
    if second_opinions.ask_if_swapped(reading, pair):
        return set()
    loads, fits, lengths = _in_the_likeliest_length(reading, pair)
    fit = _take_best(reading, fits)
    load_unit = unstated_units.unit_of_loads(reading, fit)
    values = loads.measures(fit, load_unit)
    for field in SHEET_FIELDS:
        if field not in (*_WHY, "id", "type"):
            _take_other(
                reading, field, values, {units.LENGTH: loads.length, units.FORCE: load_unit}
            )
    second_opinions.judge_maps(reading, pair, fit, loads)
    second_opinions.look_for_a_rating(reading, fit, loads)
    rival_columns.ask_for_the_overall_height(reading, fit, loads)
    unstated_units.settle_lengths(reading, loads.length, lengths)
    unstated_units.settle_loads(reading, fit, values)
    unstated_units.settle_others(reading)
    for field in fit.chosen.keys() & reading.sources.keys() - reading.given:
        _take_spares(reading, field)
    rival_columns.name_other_ratings(reading, fit, loads)
    unstated_units.ask_about_thousands(reading, loads.sizes)
    rival_columns.name_rows_where_twins_differ(reading)
    width = reading.evidence.measured(fit.column("width"), loads.length, "mm")
    usual_rating = reading.evidence.usual_rating({**loads.sizes, "width": width})
    return spanning_units.unsupported_columns(reading, values, usual_rating)


def _take_best(reading: SheetMapping, fits: Sequence[ColumnFit]) -> ColumnFit:
    best = fits[0] if fits else ColumnFit(0, {})
    is_tested = best.misfit <= KNOWN["rating"]["any"] or best.is_in_order
    for field, proposal in best.chosen.items():
        reading.take(field, proposal, _WHY[field] if is_tested else "")
        close = (fit.chosen.get(field) for fit in fits[1:] if fit.merit > best.merit - _TIE)
        reading.ask_between(field, proposal, filter(None, close))
    return best


def _take_spares(reading: SheetMapping, field: str) -> None:
    """In a list of several types, each may have a field under its own symbol, as B and T are."""
    evidence, source = reading.evidence, reading.sources[field]
    lacks = np.array([not text for text in evidence.texts(source.column)])
    kinds = np.array([kind or "" for kind in evidence.types])
    for column, doubt, *_ in reading.untaken(reading.proposed[field]):
        has = np.array([bool(text) for text in evidence.texts(column)])
        if doubt >= IN_PART or not (lacks & has).any():
            continue
        is_for_other_types = {*kinds[lacks & has]}.isdisjoint(kinds[~lacks])
        is_sure = unit_of(column) or (source.unit and not unit_of(source.column))
        if is_for_other_types and is_sure and is_c90(column) == is_c90(source.column):
            reading.spares.append((field, Source(column, column.unit or source.unit)))
        elif field == "rating":
            said = f"some rows have no {source.column.label}, and their {column.label} is not taken"
            reading.remarks.append(
                as_doubt(f"{said} as the rating; read them as a sheet of their own")
            )


def _take_ids(reading: SheetMapping, bore: SheetColumn | None) -> None:
    evidence = reading.evidence
    bores = evidence.measured(bore, reading.length_unit or "mm", "mm")
    proposed = {each.column: each.doubt for each in reading.proposed.get("id", ())}
    named = {p.column for each in reading.proposed.values() for p in each if p.doubt < IN_PART}
    free = [column for column in reading.free if column in proposed or column not in named]
    if found := id_columns(proposed, free, bores, evidence):
        reasons = ["its header"] if found[0] in proposed else []
        if is_coded(evidence.texts(found[0]), bores):
            reasons.append("its codes agree with the bores")
        reading.sources["id"] = Source(found[0], None, "; ".join(reasons))
        reading.spares += (("id", Source(column, None)) for column in found[1:])
        return
    texts = (column for column in free if np.isnan(middle(evidence.numbers(column))))
    likely = [
        column for column in texts if len(set(evidence.texts(column)) - {""}) > 0.9 * evidence.size
    ]
    text = "no column of designations is found; name it, like --map id=COLUMN"
    answer = {"map": {"id": label_in_commands(likely[0])}} if len(likely) == 1 else None
    reading.questions.append(MappingQuestion(text, answer))


def _in_the_likeliest_length(
    reading: SheetMapping, pair: ColumnFit
) -> tuple[Loads, list[ColumnFit], list[str]]:
    """The fits in that unit, and the units that the bore codes or else the ratings bear out."""
    evidence, bore, outside = reading.evidence, pair.column("bore"), pair.column("outside_diameter")
    bore = bore or next((p.column for p in reading.proposed.get("inner_race_diameter", ())), None)
    proposed = {
        f: p if f in reading.given else reading.untaken(p) for f, p in reading.proposed.items()
    }
    numbers, tried = evidence.numbers(outside), [reading.length_unit or "mm"]
    is_bare = outside is not None and not (unit_of(outside) or reading.length_unit)
    if (
        is_bare
        and middle(numbers) < 60
        and (middle(numbers) < 10 or np.mean(numbers % 1 == 0) < 0.7)
    ):
        tried.append("in")
    judges = {unit: Loads(bore, outside, unit, reading.load_unit, evidence) for unit in tried}
    fits = {unit: loads.fits(proposed) for unit, loads in judges.items()}
    names = reading.texts("id")
    coded = [unit for unit in tried if names and is_coded(names, judges[unit].sizes["bore"])]
    fitting = coded or [unit for unit in tried if fits[unit] and fits[unit][0].misfit < 3]
    unit = (fitting or tried)[0]
    return judges[unit], fits[unit], fitting


def _take_other(
    reading: SheetMapping,
    field: str,
    values: dict[str, Numbers],
    unstated: dict[units.Kind, str | None],
) -> None:
    """A field that is judged by the sizes and ratings. Its own `values` are added to theirs."""
    evidence, kind = reading.evidence, KINDS.get(field, units.NUMBER)
    found = reading.proposed.get(field, [])
    found = found if field in reading.given else reading.untaken(found)
    into = kind.unit if kind in unstated else ""
    numbers = {each: evidence.measured(each.column, unstated.get(kind), into) for each in found}
    shares = {each: evidence.in_band(field, numbers[each], values) for each in found}
    sound = [
        each for each in found if not each.doubt or _is_sound(reading, field, each, shares[each])
    ]
    if sound:
        reading.take(field, sound[0], "in its usual range" if shares[sound[0]] else "")
        values[field] = numbers[sound[0]]
        if sound[0].doubt < IN_PART and field not in ("mass", "limiting_speed"):
            reading.ask_between(field, sound[0], sound[1:])
    elif found and found[0].doubt < IN_PART and evidence.has_a_use_for(field):
        said = f"{found[0].column.label} does not fit as the {field.replace('_', ' ')}"
        reading.remarks.append(as_doubt(f"{said}, and is kept in extra"))


def _is_sound(reading: SheetMapping, field: str, proposal: Proposal, share: float | None) -> bool:
    if field in KINDS and np.isnan(middle(reading.evidence.numbers(proposal.column))):
        return proposal.doubt < IN_PART  # so that its cells are refused by their places
    if field == "fatigue_limit" and _repeats_a_rating(reading, proposal.column):
        return False
    return proposal.doubt <= IN_PART if share is None else share >= MOSTLY


def _repeats_a_rating(reading: SheetMapping, column: SheetColumn) -> bool:
    """Whether a column with no unit is a rating again in another one, as some catalogues' Pu is."""
    evidence = reading.evidence
    ratings = (s.column for f, s in reading.sources.items() if f in ("rating", "static_rating"))
    ratios = [evidence.numbers(rating) / evidence.numbers(column) for rating in ratings]
    factors = [units.factor(*pair) for pair in permutations(("N", "kgf", "kN"), 2)]
    shares = (
        share_within(ratio / f, 1 - AGREE, 1 + AGREE) or 0 for ratio in ratios for f in factors
    )
    states_unit = unit_of(column) and not column.unit_is_inferred
    return not states_unit and max(shares, default=0) >= 0.9
