"""Settle the units and the decimal mark that a catalogue does not state.

`column_choice` calls these functions once the columns are chosen. If the numbers allow only one
answer, it is taken and noted. If not, a default is assumed with a warning, or the user is asked.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from bearingrate._kernel.engine.column import Column as Numbers
from bearingrate._kernel.engine.column import Mask
from bearingrate._kernel.model.plausibility import implausible_loads
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.quantities.messages import as_doubt

from .evidence import BEARING_FACTS, ColumnEvidence, finite_median, share_within, unit_of
from .fitting import MAJORITY, ColumnFit
from .mapping import SheetMapping, map_option
from .questions import MappingQuestion
from .table import SheetColumn

# A load within this factor of the usual one fits its unit best: it is half way from N to lbf.
NEAREST_UNIT_FACTOR = 2.1


def _no_unit_text(columns: Mapping[str, SheetColumn]) -> str:
    """Return the message that these columns have no unit."""
    in_order = sorted(columns.values(), key=lambda column: column.index)
    return f"there is no unit for {join_words(dict.fromkeys(column.label for column in in_order))}"


def settle_lengths(mapping: SheetMapping, unit: str, supported: Sequence[str]) -> None:
    """Give `unit` to the sizes that state none, and add a note or a question about it.

    `supported` are the units that the bore codes, or else the ratings, agree with. With
    --length-unit, there is no note or question.
    """
    unitless = mapping.columns_without_unit(units.LENGTH)
    stated_units = {source.unit or unit_of(source.column) for source in mapping.sources.values()}
    stated_units.add(mapping.load_unit)
    mapping.set_unit(unitless, unit)
    if mapping.length_unit and not unitless:
        mapping.unused_options["--length-unit"] = "no size lacks a unit"
    if mapping.length_unit or not unitless:
        return
    if len(supported) == 1:
        mapping.unit_notes.append(f"{_no_unit_text(unitless)}, and only {unit} fits the numbers")
    elif supported or stated_units & {"in", "lbf"}:
        fix = "add --length-unit in or --length-unit mm"
        mapping.questions.append(MappingQuestion(f"{_no_unit_text(unitless)}; {fix}"))
    else:
        guess = f"{_no_unit_text(unitless)}, so mm is assumed"
        mapping.unit_notes.append(as_doubt(f"{guess}; --length-unit changes that", detail=guess))


def unit_of_loads(mapping: SheetMapping, fit: ColumnFit) -> str | None:
    """Return the unit for loads that state none: --load-unit, or else the rating's.

    If the rating states none either, this is its likeliest unit, which may still be asked for.
    Return None if there is neither --load-unit nor a rating.
    """
    column = fit.column("rating")
    if mapping.load_unit or column is None:
        return mapping.load_unit
    return unit_of(column) or next(iter(fit.units), "N")


def settle_loads(mapping: SheetMapping, fit: ColumnFit, values: Mapping[str, Numbers]) -> None:
    """Give a unit to the loads that state none, or ask for it, or leave the column out.

    Such a load gets the rating's unit if, in that unit, it has its usual ratio to the rating.
    """
    unitless, unit = mapping.columns_without_unit(units.FORCE), unit_of_loads(mapping, fit)
    if mapping.load_unit and not unitless:
        mapping.unused_options["--load-unit"] = "no load lacks a unit"
    is_sure = len(fit.units) == 1 and fit.misfit <= BEARING_FACTS["rating"]["any"]
    must_ask = "rating" in unitless and not mapping.load_unit and not is_sure
    for field, column in list(unitless.items()):
        if unit and (
            mapping.load_unit or must_ask or has_usual_ratio(mapping, field, unit, values)
        ):
            mapping.set_unit([field], unit)
        elif field in mapping.mapped_fields:
            text = f"the load {column.label} has no unit; add --load-unit UNIT"
            mapping.questions.append(MappingQuestion(text))
            del unitless[field]
        else:
            text = f"{column.label} has no unit that is sure, and is kept in extra"
            mapping.remarks.append(as_doubt(f"{text}; add {map_option(field, column, 'UNIT')}"))
            del mapping.sources[field], unitless[field]
    if must_ask:
        choices = (
            f"the sizes allow {join_words(fit.units, 'or')}"
            if len(fit.units) > 1
            else "none is sure"
        )
        # N is by far the commonest of the small units, and kgf cannot be told from daN.
        is_newtons = 1 / NEAREST_UNIT_FACTOR < fit.ratios.get("N", 0) < NEAREST_UNIT_FACTOR
        likeliest = {"load_unit": "N"} if is_newtons else None
        text = f"{_no_unit_text(unitless)}, and {choices}; add --load-unit UNIT"
        mapping.questions.append(MappingQuestion(text, likeliest))
    elif unitless and not mapping.load_unit:
        why = f"only {unit} fits the sizes" if "rating" in unitless else f"the rating's {unit} fits"
        mapping.unit_notes.append(f"{_no_unit_text(unitless)}, and {why}")


def has_usual_ratio(
    mapping: SheetMapping, field: str, unit: str, values: Mapping[str, Numbers]
) -> bool:
    """Return whether a load, read in `unit`, has its usual ratio to the ratings.

    `values` must already hold the load in N, converted from `unit`. Always True for the rating.
    """
    evidence = mapping.evidence
    if field == "static_rating":
        low, high = evidence.static_range()
        ratios = values[field] / values["rating"]
        # Beside a rating in lbf, N would be the likelier unit of a C0 that is twice the usual.
        may_be_newtons = (
            unit == "lbf" and finite_median(ratios / np.sqrt(low * high)) > NEAREST_UNIT_FACTOR
        )
        return (share_within(ratios, low, high) or 0) >= MAJORITY and not may_be_newtons
    return (
        field == "rating" or (evidence.share_in_band(field, values[field], values) or 0) >= MAJORITY
    )


def ask_about_thousands(mapping: SheetMapping, sizes: Mapping[str, Numbers]) -> None:
    """Ask for the decimal mark if ratings such as 4.600 N fit the sizes only with another mark."""
    table, evidence = mapping.table, mapping.evidence
    for field in ("rating", "static_rating"):
        source = mapping.sources.get(field)
        if table.decimal_is_given or not source or source.column.decimal:
            continue
        unit = source.unit or unit_of(source.column)
        if not unit:
            continue
        as_read = evidence.numbers_in(source.column, unit, "N")
        for name in ("comma", "point"):
            with_mark = ColumnEvidence(table.with_decimal(name)).numbers_in(
                source.column, unit, "N"
            )
            changed = np.isfinite(as_read + with_mark) & (as_read != with_mark)
            fixed = changed & _is_absurd(as_read, sizes) & ~_is_absurd(with_mark, sizes)
            if fixed.sum() > MAJORITY * changed.sum():
                example = evidence.texts(source.column)[int(fixed.argmax())]
                text = (
                    f"{example!r} in {source.column.label} fits the sizes only if the decimal mark "
                    f"is a {name}; add --decimal {name}"
                )
                mapping.questions.append(MappingQuestion(text, {"decimal": name}))
                return


def _is_absurd(newtons: Numbers, sizes: Mapping[str, Numbers]) -> Mask:
    """Return, for each row, whether the load is far too low or too high for the sizes."""
    too_low, too_high = implausible_loads(newtons, sizes).values()
    return np.asarray(too_low | too_high)


def settle_others(mapping: SheetMapping) -> None:
    """Assume degrees for angles and rpm for speeds that state no unit, and remark on it."""
    for kind, name in ((units.ANGLE, "degrees"), (units.SPEED, "revolutions a minute")):
        for field, column in mapping.columns_without_unit(kind).items():
            mapping.set_unit([field], kind.unit)
            text = f"{column.label} has no unit, so {name} are assumed"
            mapping.remarks.append(as_doubt(text) if kind is units.ANGLE else text)
