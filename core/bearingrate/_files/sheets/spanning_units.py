"""Test the units that columns have inferred from their neighbours.

A heading often gives a unit once for several columns. `proposals.adopt_spanning_units` gives it to
each of them, but that is a guess. So `column_choice` has it tested against the numbers here, and
starts again without the units that fail.
"""

from collections.abc import Iterable, Iterator, Mapping

from bearingrate._kernel.engine.column import Column as Numbers
from bearingrate._kernel.quantities import units

from .evidence import finite_median, share_within
from .fitting import DIAMETER_RATIOS, MAJORITY
from .mapping import SheetMapping, map_option
from .questions import MappingQuestion
from .table import SheetColumn
from .unstated_units import NEAREST_UNIT_FACTOR, has_usual_ratio


def unsupported_columns(
    mapping: SheetMapping, values: Mapping[str, Numbers], usual_rating: Numbers
) -> set[SheetColumn]:
    """Return the columns whose inferred unit fits no field that they may hold.

    `values` has the sizes and loads that were chosen, in mm and N.
    """
    tested, supported = set(), set()
    for field, column in _candidates(mapping):
        if not (column.unit and column.unit_is_inferred):
            continue
        if units.measures(column.unit, units.FORCE):
            fits = _load_fits(mapping, field, column, values, usual_rating)
        elif units.measures(column.unit, units.LENGTH):
            fits = _size_fits(mapping, field, column, values)
        else:
            continue
        tested.add(column)
        if fits:
            supported.add(column)
    return tested - supported


def ask_about_sizes(mapping: SheetMapping, rejected: Iterable[SheetColumn]) -> None:
    """Ask for the unit of a size that was given the very unit which its numbers rejected.

    That happens when the rejected unit is also the default for sizes that state none.
    """
    for field, (column, unit, _) in mapping.sources.items():
        is_same_guess = column in rejected and unit == column.spanning_unit
        is_length = units.measures(unit or "", units.LENGTH)
        if is_same_guess and is_length and field not in mapping.mapped_fields:
            text = (
                f"{column.label} has no unit of its own, and does not fit the other sizes in {unit}"
            )
            mapping.questions.append(
                MappingQuestion(f"{text}; add {map_option(field, column, 'UNIT')}")
            )


def _candidates(mapping: SheetMapping) -> Iterator[tuple[str, SheetColumn]]:
    """Yield each chosen column with its field, and each other one with those it may hold."""
    for field, source in mapping.sources.items():
        yield field, source.column
    for field, proposals in mapping.by_header.items():
        for proposal in mapping.not_taken(proposals):
            yield field, proposal.column


def _load_fits(
    mapping: SheetMapping,
    field: str,
    column: SheetColumn,
    values: Mapping[str, Numbers],
    usual_rating: Numbers,
) -> bool:
    """Return whether a column of loads is plausible for a field in its inferred unit."""
    evidence, unit = mapping.evidence, column.unit or ""
    newtons = evidence.numbers_in(column, unit, "N")
    if field != "rating":
        return has_usual_ratio(mapping, field, unit, {**values, field: newtons})
    rating = newtons * evidence.factors_to_iso(column)
    if (ratio := finite_median(rating / usual_rating)) > 0:
        return 1 / NEAREST_UNIT_FACTOR < ratio < NEAREST_UNIT_FACTOR
    # With no sizes to judge by, only the static rating can support the unit.
    return has_usual_ratio(mapping, "static_rating", unit, {**values, "rating": rating})


def _size_fits(
    mapping: SheetMapping, field: str, column: SheetColumn, values: Mapping[str, Numbers]
) -> bool:
    """Return whether a column of sizes may keep its inferred unit.

    A size may be unusual, so its unit is rejected only if mm or inches would fit instead.
    """

    def fits_in(unit: str) -> bool:
        sizes = mapping.evidence.numbers(column) * units.factor(unit, "mm")
        return (_share_of_usual_sizes(mapping, field, sizes, values) or 0) >= MAJORITY

    return fits_in(column.unit or "") or not (fits_in("mm") or fits_in("in"))


def _share_of_usual_sizes(
    mapping: SheetMapping, field: str, sizes: Numbers, values: Mapping[str, Numbers]
) -> float | None:
    """Return the share of the rows whose size in mm suits the others, or None if untested."""
    evidence = mapping.evidence
    if field in ("bore", "outside_diameter"):
        trial = {**values, field: sizes}
        return share_within(trial["outside_diameter"] / trial["bore"], *DIAMETER_RATIOS)
    if field == "width":
        low, high = evidence.width_range()
        return share_within(sizes / values["section"], low, high)
    return evidence.share_in_band(field, sizes, values)
