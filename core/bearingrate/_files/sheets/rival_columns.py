"""Report columns that were not chosen for a field, but could hold it as well as the chosen one.

`column_choice` runs these checks after it has chosen. They add questions and remarks to the
mapping, and never change the choice. A *twin* is a column that repeats another in another unit.
"""

import numpy as np

from bearingrate._kernel.engine.column import Column as Numbers
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.quantities.messages import as_doubt

from .evidence import ROUNDING_TOLERANCE, ColumnEvidence, finite_median, is_c90, unit_of
from .fitting import ColumnFit, LoadFitter
from .mapping import SheetMapping, label_in_commands, map_option
from .proposals import FIELD_KINDS, PARTIAL_MATCH_PENALTY, Proposal, fields_in_part
from .questions import MappingQuestion
from .table import SheetColumn, rows_text
from .vocabulary import meaning

_THRUST = ("thrust-ball", "thrust-roller")
# Two ratings of one bearing, for other lives or by other methods, are within this factor.
_WIDEST_RATIO = 6
_MOST_DECIMALS = 6


def ask_for_the_overall_height(mapping: SheetMapping, fit: ColumnFit, fitter: LoadFitter) -> None:
    """Add a question when a column headed as a thrust bearing's height exceeds the chosen one.

    Makers use T, H, T1 and H1 for the whole bearing and for its parts. The whole is the highest.
    """
    chosen, evidence = fit.column("width"), mapping.evidence
    if not chosen or "width" in mapping.mapped_fields or not evidence.has_type(_THRUST):
        return
    if mapping.questions:  # one of them may be about these columns
        return
    heights = evidence.numbers_in(chosen, fitter.length_unit, "mm")
    for rival in mapping.not_taken(mapping.by_header.get("width", ())):
        if rival.penalty >= PARTIAL_MATCH_PENALTY or rival.if_it_helps:
            continue
        is_higher = (
            finite_median(evidence.numbers_in(rival.column, fitter.length_unit, "mm") / heights) > 1
        )
        if is_higher and fitter.evaluate({**fit.chosen, "width": rival}):
            options = join_words(
                (map_option("width", column) for column in (rival.column, chosen)), "or"
            )
            text = (
                f"{chosen.label} is usually the height, but {rival.column.label} is greater and "
                f"may be that of the whole bearing; add {options}"
            )
            answer = {"map": {"width": label_in_commands(rival.column)}}
            mapping.questions.append(MappingQuestion(text, answer))
            return


def warn_of_other_ratings(mapping: SheetMapping, fit: ColumnFit, fitter: LoadFitter) -> None:
    """Warn of each unread column of loads that could be the rating, and gives other values."""
    if "rating" not in mapping.sources or "rating" in mapping.mapped_fields:
        return
    rating, spares = mapping.sources["rating"], {source.column for _, source in mapping.spares}
    evidence = mapping.evidence
    newtons = evidence.numbers_in(rating.column, rating.unit, "N")
    for column in mapping.free_columns:
        unit = _unit_as_a_rating(column, rating.unit, fit, fitter)
        if not unit or column in spares or is_c90(column) != is_c90(rating.column):
            continue
        ratio = finite_median(evidence.numbers_in(column, unit, "N") / newtons)
        if 1 / _WIDEST_RATIO < ratio < _WIDEST_RATIO and abs(ratio - 1) > ROUNDING_TOLERANCE:
            options = f"{map_option('rating', rating.column)} or {map_option('rating', column)}"
            text = (
                f"{rating.column.label} is taken as the rating, and {column.label} may be one too"
            )
            mapping.remarks.append(as_doubt(f"{text}; choose with {options}"))


def _unit_as_a_rating(
    column: SheetColumn, rating_unit: str | None, fit: ColumnFit, fitter: LoadFitter
) -> str | None:
    """Return the unit of a column that may hold a rating, or None if it holds something else."""
    match = meaning(column.name)
    fields = {match.field} if match else set(fields_in_part(column.name))
    if fields - {"rating"}:
        return None
    unit = unit_of(column)
    if not unit and not fields:
        unit = column.spanning_unit
    if unit:
        return unit if units.measures(unit, units.FORCE) else None
    as_rating = Proposal(column, PARTIAL_MATCH_PENALTY, may_be_a_size=True)
    return rating_unit if fields and fitter.evaluate({**fit.chosen, "rating": as_rating}) else None


def warn_where_twins_differ(mapping: SheetMapping) -> None:
    """Warn of the rows in which a size or a load differs from its twin in another unit."""
    evidence = ColumnEvidence(mapping.table, every_row=True)
    for field, source in mapping.sources.items():
        if field in mapping.mapped_fields or FIELD_KINDS.get(field) not in (
            units.FORCE,
            units.LENGTH,
        ):
            continue
        chosen, unit = source.column, source.unit or unit_of(source.column)
        for twin, *_ in mapping.not_taken(mapping.by_header.get(field, ())):
            twin_unit = unit_of(twin)
            if not unit or not twin_unit or twin_unit == unit:
                continue
            values, twin_values = evidence.numbers(chosen), evidence.numbers(twin)
            factor = units.factor(twin_unit, unit)
            mostly_agree = (
                abs(finite_median(factor * twin_values / values) - 1) < ROUNDING_TOLERANCE
            )
            if twin.name != chosen.name and not mostly_agree:
                continue
            rounding = _rounding_error(values) + factor * _rounding_error(twin_values)
            differ = abs(values - factor * twin_values) > np.maximum(
                ROUNDING_TOLERANCE * values, rounding
            )
            if rows := np.flatnonzero(differ).tolist():
                where = rows_text([mapping.table.row_numbers[row] for row in rows])
                text = (
                    f"in {where} {chosen.label} and {twin.label} disagree: {values[rows[0]]:g} "
                    f"{unit} is not {twin_values[rows[0]]:g} {twin_unit}. {chosen.label} is read; "
                    f"correct the wrong cell, or add {map_option(field, twin)}"
                )
                mapping.remarks.append(as_doubt(text))


def _rounding_error(values: Numbers) -> float:
    """Return half a unit of a column's last decimal place, or 0 if it has very many places."""
    known = values[np.isfinite(values)]
    for decimals in range(_MOST_DECIMALS):
        if (known.round(decimals) == known).all():
            return 0.5 / 10.0**decimals
    return 0
