"""Choose which column of a catalogue holds which field.

A header only proposes a field, and the numbers decide. `catalogue` calls `map_columns`, which takes
the fields in order: diameters, designations, width and ratings, and then the rest, each judged by
those before it. Then it settles the missing units and runs the cross-checks. The result is a
`SheetMapping`.
"""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from bearingrate._kernel.engine.column import Column as Numbers
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.messages import as_doubt

from . import cross_checks, rival_columns, spanning_units, unstated_units
from .designations import id_columns, matches_bore_codes
from .evidence import (
    BEARING_FACTS,
    ROUNDING_TOLERANCE,
    finite_median,
    is_c90,
    share_within,
    unit_of,
)
from .fitting import MAJORITY, ColumnFit, LoadFitter, fit_diameters
from .mapping import FieldSource, SheetMapping, label_in_commands
from .options import Sheet
from .proposals import FIELD_KINDS, PARTIAL_MATCH_PENALTY, Proposal, adopt_spanning_units
from .questions import MappingQuestion
from .table import SheetColumn, SheetTable
from .vocabulary import SHEET_FIELDS

_TIE = 0.5  # two fits whose scores differ by less than this are equally good
_MOST_MISFIT_FOR_A_UNIT = 3  # the factor by which the ratings may differ from the usual ones
_NEARLY_ALL = 0.9  # of the rows
# Outside diameters with no unit may be in inches if their median is below the first of these. Up to
# the second they may be too, unless `_MOSTLY_WHOLE` of them are whole numbers, as millimetres are.
_SURELY_SMALL, _FAIRLY_SMALL = 10, 60
_MOSTLY_WHOLE = 0.7
# The fields that `fitting` chooses, each with the reason shown if its numbers were tested.
_FIT_REASONS = {
    "bore": "below the outside diameter",
    "outside_diameter": "above the bore",
    "width": "fits the section",
    "rating": "fits the sizes",
    "static_rating": "fits the rating",
}


def map_columns(
    table: SheetTable, options: Sheet, bearing_type: str | None, basis: Basis | None
) -> SheetMapping:
    """Return the mapping of a table's columns to fields.

    A column may be given a unit that stands over its neighbour. If the numbers reject such a unit,
    the columns are chosen again without it. This changes `table`: its columns keep such units, and
    it learns its decimal mark.
    """
    rejected: set[SheetColumn] = set()
    with np.errstate(all="ignore"):
        while True:
            adopt_spanning_units(table.columns, options, rejected)
            mapping = SheetMapping(table, options, bearing_type, basis)
            unsupported = _choose_columns(mapping)
            if unsupported <= rejected:
                spanning_units.ask_about_sizes(mapping, rejected)
                return mapping
            rejected |= unsupported


def _choose_columns(mapping: SheetMapping) -> set[SheetColumn]:
    """Fill in the mapping. Return the columns whose inferred unit the numbers reject."""
    # The diameters and the designations come first, as all else is judged by them.
    proposed_ids = [proposal.column for proposal in mapping.proposed.get("id", ())]
    diameter_fit = _take_best(
        mapping, fit_diameters(mapping.proposed, proposed_ids, mapping.evidence)
    )
    if "id" not in mapping.mapped_fields:
        _take_ids(mapping, diameter_fit.column("bore"))
    if cross_checks.ask_if_swapped(mapping, diameter_fit):
        return set()  # nothing more can be judged until the user has answered

    # The width and the ratings, and then the other fields.
    fitter, load_fits, supported_units = _fit_loads(mapping, diameter_fit)
    load_fit = _take_best(mapping, load_fits)
    load_unit = unstated_units.unit_of_loads(mapping, load_fit)
    values = fitter.sizes_and_ratings(load_fit, load_unit)
    default_units = {units.LENGTH: fitter.length_unit, units.FORCE: load_unit}
    for field in SHEET_FIELDS:
        if field not in (*_FIT_REASONS, "id", "type"):
            _take_other_field(mapping, field, values, default_units)

    # Look for signs of a wrong choice, and settle the units that the headers lack.
    cross_checks.check_mapped_columns(mapping, diameter_fit, load_fit, fitter)
    cross_checks.look_for_a_rating(mapping, load_fit, fitter)
    rival_columns.ask_for_the_overall_height(mapping, load_fit, fitter)
    unstated_units.settle_lengths(mapping, fitter.length_unit, supported_units)
    unstated_units.settle_loads(mapping, load_fit, values)
    unstated_units.settle_others(mapping)
    for field in load_fit.chosen.keys() & (mapping.sources.keys() - mapping.mapped_fields):
        _take_spares(mapping, field)
    rival_columns.warn_of_other_ratings(mapping, load_fit, fitter)
    unstated_units.ask_about_thousands(mapping, fitter.sizes)
    rival_columns.warn_where_twins_differ(mapping)

    # Test the units that were taken over from a neighbouring column.
    width = mapping.evidence.numbers_in(load_fit.column("width"), fitter.length_unit, "mm")
    usual_rating = mapping.evidence.usual_rating({**fitter.sizes, "width": width})
    return spanning_units.unsupported_columns(mapping, values, usual_rating)


def _take_best(mapping: SheetMapping, fits: Sequence[ColumnFit]) -> ColumnFit:
    """Take the columns of the first fit, and return it. Add a question when another is as good."""
    best = fits[0] if fits else ColumnFit(0, {})
    is_tested = best.misfit <= BEARING_FACTS["rating"]["any"] or best.is_in_order
    for field, proposal in best.chosen.items():
        mapping.take(field, proposal, _FIT_REASONS[field] if is_tested else "")
        close = (fit.chosen.get(field) for fit in fits[1:] if fit.score > best.score - _TIE)
        mapping.ask_if_tied(field, proposal, filter(None, close))
    return best


def _take_spares(mapping: SheetMapping, field: str) -> None:
    """Add the spare columns that hold a field in rows where its chosen column is empty.

    In a list of several types, each type may have the field under its own symbol, as the width is
    under B or T. If a column of ratings would fill gaps but cannot be a spare, add a remark.
    """
    evidence, source = mapping.evidence, mapping.sources[field]
    is_empty = np.array([not text for text in evidence.texts(source.column)])
    types = np.array([name or "" for name in evidence.types])
    for column, penalty, *_ in mapping.not_taken(mapping.proposed[field]):
        spare_is_filled = np.array([bool(text) for text in evidence.texts(column)])
        if penalty >= PARTIAL_MATCH_PENALTY or not (is_empty & spare_is_filled).any():
            continue
        is_for_other_types = {*types[is_empty & spare_is_filled]}.isdisjoint(types[~is_empty])
        has_sure_unit = unit_of(column) or (source.unit and not unit_of(source.column))
        if is_for_other_types and has_sure_unit and is_c90(column) == is_c90(source.column):
            mapping.spares.append((field, FieldSource(column, column.unit or source.unit)))
        elif field == "rating":
            text = f"some rows have no {source.column.label}, and their {column.label} is not taken"
            mapping.remarks.append(
                as_doubt(f"{text} as the rating; read them as a sheet of their own")
            )


def _take_ids(mapping: SheetMapping, bore: SheetColumn | None) -> None:
    """Take the column of designations and its spares, or ask for it if none is found."""
    evidence = mapping.evidence
    bores = evidence.numbers_in(bore, mapping.length_unit or "mm", "mm")
    proposed = {proposal.column: proposal.penalty for proposal in mapping.proposed.get("id", ())}
    clearly_named = {
        proposal.column
        for proposals in mapping.proposed.values()
        for proposal in proposals
        if proposal.penalty < PARTIAL_MATCH_PENALTY
    }
    free = [
        column
        for column in mapping.free_columns
        if column in proposed or column not in clearly_named
    ]
    if columns := id_columns(proposed, free, bores, evidence):
        reasons = ["its header"] if columns[0] in proposed else []
        if matches_bore_codes(evidence.texts(columns[0]), bores):
            reasons.append("its codes agree with the bores")
        mapping.sources["id"] = FieldSource(columns[0], None, "; ".join(reasons))
        mapping.spares += (("id", FieldSource(column, None)) for column in columns[1:])
        return
    text_columns = (column for column in free if np.isnan(finite_median(evidence.numbers(column))))
    likely = [
        column
        for column in text_columns
        if len(set(evidence.texts(column)) - {""}) > _NEARLY_ALL * evidence.size
    ]
    text = "no column of designations is found; name it, like --map id=COLUMN"
    answer = {"map": {"id": label_in_commands(likely[0])}} if len(likely) == 1 else None
    mapping.questions.append(MappingQuestion(text, answer))


def _fit_loads(
    mapping: SheetMapping, diameter_fit: ColumnFit
) -> tuple[LoadFitter, list[ColumnFit], list[str]]:
    """Fit the width and the ratings, trying inches too if the sizes have no unit and may be so.

    Return the fitter and its fits for the likeliest unit of length, and the list of the units
    that the bore codes, or else the ratings, support.
    """
    evidence = mapping.evidence
    bore, outside = diameter_fit.column("bore"), diameter_fit.column("outside_diameter")
    if bore is None and (inner_races := mapping.proposed.get("inner_race_diameter")):
        bore = inner_races[0].column
    proposed = {
        field: proposals if field in mapping.mapped_fields else mapping.not_taken(proposals)
        for field, proposals in mapping.proposed.items()
    }
    tried = [mapping.length_unit or "mm"]
    lacks_unit = outside is not None and not (unit_of(outside) or mapping.length_unit)
    if lacks_unit and _may_be_inches(evidence.numbers(outside)):
        tried.append("in")
    fitters = {unit: LoadFitter(bore, outside, unit, mapping.load_unit, evidence) for unit in tried}
    fits = {unit: fitter.fits(proposed) for unit, fitter in fitters.items()}
    ids = mapping.texts("id")
    coded = [unit for unit in tried if ids and matches_bore_codes(ids, fitters[unit].sizes["bore"])]
    supported = coded or [
        unit for unit in tried if fits[unit] and fits[unit][0].misfit < _MOST_MISFIT_FOR_A_UNIT
    ]
    likeliest = (supported or tried)[0]
    return fitters[likeliest], fits[likeliest], supported


def _may_be_inches(outside_diameters: Numbers) -> bool:
    """Return whether the diameters are very small, or are small and often not whole numbers."""
    median = finite_median(outside_diameters)
    if median < _SURELY_SMALL:
        return True
    return median < _FAIRLY_SMALL and bool(np.mean(outside_diameters % 1 == 0) < _MOSTLY_WHOLE)


def _take_other_field(
    mapping: SheetMapping,
    field: str,
    values: dict[str, Numbers],
    default_units: dict[units.Kind, str | None],
) -> None:
    """Take the column of a field that is neither a main size nor a rating, if one fits.

    It is judged against the `values` of the fields taken so far, and its own are added to them.
    `default_units` are for the columns that state no unit.
    """
    evidence, kind = mapping.evidence, FIELD_KINDS.get(field, units.NUMBER)
    candidates = mapping.proposed.get(field, [])
    if field not in mapping.mapped_fields:
        candidates = mapping.not_taken(candidates)
    into = kind.unit if kind in default_units else ""
    numbers, shares, plausible = {}, {}, []
    for proposal in candidates:
        numbers[proposal] = evidence.numbers_in(proposal.column, default_units.get(kind), into)
        shares[proposal] = evidence.share_in_band(field, numbers[proposal], values)
        if proposal.penalty == 0 or _is_plausible(mapping, field, proposal, shares[proposal]):
            plausible.append(proposal)
    if plausible:
        best, *rivals = plausible
        mapping.take(field, best, "in its usual range" if shares[best] else "")
        values[field] = numbers[best]
        if best.penalty < PARTIAL_MATCH_PENALTY and field not in ("mass", "limiting_speed"):
            mapping.ask_if_tied(field, best, rivals)
    elif (
        candidates
        and candidates[0].penalty < PARTIAL_MATCH_PENALTY
        and evidence.field_applies(field)
    ):
        text = f"{candidates[0].column.label} does not fit as the {field.replace('_', ' ')}"
        mapping.remarks.append(as_doubt(f"{text}, and is kept in extra"))


def _is_plausible(
    mapping: SheetMapping, field: str, proposal: Proposal, share: float | None
) -> bool:
    """Return whether a column can hold a field.

    `share` is the measured fraction of its values that lie in the field's usual range. It is None
    if that could not be tested, and then the header decides.
    """
    if field in FIELD_KINDS and np.isnan(finite_median(mapping.evidence.numbers(proposal.column))):
        return proposal.penalty < PARTIAL_MATCH_PENALTY  # so that each bad cell is reported
    if field == "fatigue_limit" and _repeats_a_rating(mapping, proposal.column):
        return False
    return proposal.penalty <= PARTIAL_MATCH_PENALTY if share is None else share >= MAJORITY


def _repeats_a_rating(mapping: SheetMapping, column: SheetColumn) -> bool:
    """Return whether a column with no unit is a rating again, in another unit.

    Some catalogues do this under the header Pu, which usually means the fatigue limit.
    """
    evidence = mapping.evidence
    ratings = (
        source.column
        for field, source in mapping.sources.items()
        if field in ("rating", "static_rating")
    )
    ratios = [evidence.numbers(rating) / evidence.numbers(column) for rating in ratings]
    factors = [units.factor(*pair) for pair in permutations(("N", "kgf", "kN"), 2)]
    shares = (
        share_within(ratio / factor, 1 - ROUNDING_TOLERANCE, 1 + ROUNDING_TOLERANCE) or 0
        for ratio in ratios
        for factor in factors
    )
    states_unit = unit_of(column) and not column.unit_is_inferred
    return not states_unit and max(shares, default=0) >= _NEARLY_ALL
