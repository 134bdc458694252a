"""A unit that stands over another column is a guess, so it is tested against the numbers."""

from collections.abc import Iterable, Iterator, Mapping

from bearingrate._kernel.engine.column import Column as Numbers
from bearingrate._kernel.quantities import units

from .evidence import middle, share_within
from .fitting import DIAMETER_RATIOS, MOSTLY
from .questions import MappingQuestion
from .reading import SheetMapping, map_option
from .table import SheetColumn
from .unstated_units import NEAREST_UNIT, is_in_relation


def unsupported_columns(
    reading: SheetMapping, values: Mapping[str, Numbers], usual_rating: Numbers
) -> set[SheetColumn]:
    """Return the columns whose inferred unit fits no field that they may hold.

    `values` has the sizes and loads that were chosen, in mm and N.
    """
    tested, supported = set(), set()
    for field, column in _candidates(reading):
        if not (column.unit and column.unit_is_inferred):
            continue
        if units.measures(column.unit, units.FORCE):
            fits = _load_fits(reading, field, column, values, usual_rating)
        elif units.measures(column.unit, units.LENGTH):
            fits = _size_fits(reading, field, column, values)
        else:
            continue
        tested.add(column)
        if fits:
            supported.add(column)
    return tested - supported


def ask_about_sizes(reading: SheetMapping, rejected: Iterable[SheetColumn]) -> None:
    """Ask if a size would get the same unit that its numbers contradict, as the other sizes do."""
    for field, (column, unit, _) in reading.sources.items():
        is_same_guess = column in rejected and unit == column.spanning_unit
        if (
            is_same_guess
            and field not in reading.given
            and units.measures(unit or "", units.LENGTH)
        ):
            text = (
                f"{column.label} has no unit of its own, and does not fit the other sizes in {unit}"
            )
            reading.questions.append(
                MappingQuestion(f"{text}; add {map_option(field, column, 'UNIT')}")
            )


def _candidates(reading: SheetMapping) -> Iterator[tuple[str, SheetColumn]]:
    """Yield each chosen column with its field, and each other one with those it may hold."""
    for field, source in reading.sources.items():
        yield field, source.column
    for field, proposals in reading.by_header.items():
        yield from ((field, proposal.column) for proposal in reading.untaken(proposals))


def _load_fits(
    reading: SheetMapping,
    field: str,
    column: SheetColumn,
    values: Mapping[str, Numbers],
    usual_rating: Numbers,
) -> bool:
    evidence, unit = reading.evidence, column.unit or ""
    newtons = evidence.measured(column, unit, "N")
    if field != "rating":
        return is_in_relation(reading, field, unit, {**values, field: newtons})
    rating = newtons * evidence.to_iso(column)
    if (ratio := middle(rating / usual_rating)) > 0:
        return 1 / NEAREST_UNIT < ratio < NEAREST_UNIT
    # With no sizes to judge by, only the static rating can support the unit.
    return is_in_relation(reading, "static_rating", unit, {**values, "rating": rating})


def _size_fits(
    reading: SheetMapping, field: str, column: SheetColumn, values: Mapping[str, Numbers]
) -> bool:
    """A size may be unusual, so its unit is rejected only if mm or inches would fit instead."""

    def fits_in(unit: str) -> bool:
        sizes = reading.evidence.numbers(column) * units.factor(unit, "mm")
        return (_share_of_usual_sizes(reading, field, sizes, values) or 0) >= MOSTLY

    return fits_in(column.unit or "") or not (fits_in("mm") or fits_in("in"))


def _share_of_usual_sizes(
    reading: SheetMapping, field: str, sizes: Numbers, values: Mapping[str, Numbers]
) -> float | None:
    evidence = reading.evidence
    if field in ("bore", "outside_diameter"):
        diameters = {**values, field: sizes}
        return share_within(diameters["outside_diameter"] / diameters["bore"], *DIAMETER_RATIOS)
    if field == "width":
        low, high = (evidence.by_type("width", end) for end in (0, 2))
        return share_within(sizes / values["section"], low, high)
    return evidence.in_band(field, sizes, values)
