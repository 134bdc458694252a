"""Columns that were not chosen for a field, but could hold it as well as the chosen one."""

import numpy as np

from bearingrate._kernel.engine.column import Column as Numbers
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.quantities.messages import as_doubt

from .evidence import AGREE, ColumnEvidence, is_c90, middle, unit_of
from .fitting import ColumnFit, Loads
from .proposals import IN_PART, KINDS, Proposal, fields_in_part
from .questions import MappingQuestion
from .reading import SheetMapping, label_in_commands, map_option
from .table import SheetColumn, rows_named
from .vocabulary import meaning

_THRUST = ("thrust-ball", "thrust-roller")
# Two ratings of one bearing, for other lives or by other methods, are within this factor.
_WIDEST_RATIO = 6
_MOST_DECIMALS = 6


def ask_for_the_overall_height(reading: SheetMapping, fit: ColumnFit, loads: Loads) -> None:
    """Ask if a column with a symbol of a thrust bearing's height exceeds the chosen one.

    Makers use T, H, T1 and H1 for the whole bearing and for its parts. The whole is the highest.
    """
    chosen, evidence = fit.column("width"), reading.evidence
    if not chosen or "width" in reading.given or not evidence.is_for(_THRUST):
        return
    if reading.questions:  # one of them may be about these columns
        return
    heights = evidence.measured(chosen, loads.length, "mm")
    for rival in reading.untaken(reading.by_header.get("width", ())):
        if rival.doubt >= IN_PART or rival.if_it_helps:
            continue
        is_higher = middle(evidence.measured(rival.column, loads.length, "mm") / heights) > 1
        if is_higher and loads.judged({**fit.chosen, "width": rival}):
            options = join_words((map_option("width", c) for c in (rival.column, chosen)), "or")
            text = (
                f"{chosen.label} is usually the height, but {rival.column.label} is greater and "
                f"may be that of the whole bearing; add {options}"
            )
            answer = {"map": {"width": label_in_commands(rival.column)}}
            reading.questions.append(MappingQuestion(text, answer))
            return


def name_other_ratings(reading: SheetMapping, fit: ColumnFit, loads: Loads) -> None:
    """Warn of each unread column of loads that could be the rating, and gives other values."""
    if "rating" not in reading.sources or "rating" in reading.given:
        return
    rating, spares = reading.sources["rating"], {source.column for _, source in reading.spares}
    evidence = reading.evidence
    newtons = evidence.measured(rating.column, rating.unit, "N")
    for column in reading.free:
        unit = _unit_as_a_rating(column, rating.unit, fit, loads)
        if not unit or column in spares or is_c90(column) != is_c90(rating.column):
            continue
        ratio = middle(evidence.measured(column, unit, "N") / newtons)
        if 1 / _WIDEST_RATIO < ratio < _WIDEST_RATIO and abs(ratio - 1) > AGREE:
            options = f"{map_option('rating', rating.column)} or {map_option('rating', column)}"
            text = (
                f"{rating.column.label} is taken as the rating, and {column.label} may be one too"
            )
            reading.remarks.append(as_doubt(f"{text}; choose with {options}"))


def _unit_as_a_rating(
    column: SheetColumn, rating_unit: str | None, fit: ColumnFit, loads: Loads
) -> str | None:
    """Return the unit of a column that may hold a rating, or None if it holds something else."""
    sense = meaning(column.name)
    fields = {sense.field} if sense else set(fields_in_part(column.name))
    if fields - {"rating"}:
        return None
    if unit := unit_of(column) or (None if fields else column.spanning_unit):
        return unit if units.measures(unit, units.FORCE) else None
    as_rating = Proposal(column, IN_PART, may_be_a_size=True)
    return rating_unit if fields and loads.judged({**fit.chosen, "rating": as_rating}) else None


def name_rows_where_twins_differ(reading: SheetMapping) -> None:
    """Warn of the rows in which a size or a load differs from its twin in another unit."""
    evidence = ColumnEvidence(reading.table, every_row=True)
    for field, source in reading.sources.items():
        if field in reading.given or KINDS.get(field) not in (units.FORCE, units.LENGTH):
            continue
        chosen, unit = source.column, source.unit or unit_of(source.column)
        for twin, *_ in reading.untaken(reading.by_header.get(field, ())):
            twin_unit = unit_of(twin)
            if not unit or not twin_unit or twin_unit == unit:
                continue
            values, twin_values = evidence.numbers(chosen), evidence.numbers(twin)
            factor = units.factor(twin_unit, unit)
            if (
                twin.name != chosen.name
                and not abs(middle(factor * twin_values / values) - 1) < AGREE
            ):
                continue
            rounding = _rounding_error(values) + factor * _rounding_error(twin_values)
            differ = abs(values - factor * twin_values) > np.maximum(AGREE * values, rounding)
            if rows := np.flatnonzero(differ).tolist():
                where = rows_named([reading.table.numbers[row] for row in rows])
                text = (
                    f"in {where} {chosen.label} and {twin.label} disagree: {values[rows[0]]:g} "
                    f"{unit} is not {twin_values[rows[0]]:g} {twin_unit}. {chosen.label} is read; "
                    f"correct the wrong cell, or add {map_option(field, twin)}"
                )
                reading.remarks.append(as_doubt(text))


def _rounding_error(values: Numbers) -> float:
    """Return half a unit of the last decimal place that a column uses."""
    known = values[np.isfinite(values)]
    for decimals in range(_MOST_DECIMALS):
        if (known.round(decimals) == known).all():
            return 0.5 / 10.0**decimals
    return 0
