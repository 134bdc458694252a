"""The units and the decimal mark that a sheet does not state: taken if sure, or else asked for."""

from collections.abc import Mapping, Sequence

import numpy as np

from bearingrate._kernel.engine.column import Column as Numbers
from bearingrate._kernel.engine.column import Mask
from bearingrate._kernel.model.plausibility import implausible_loads
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.quantities.messages import as_doubt

from .evidence import KNOWN, ColumnEvidence, middle, share_within, unit_of
from .fitting import MOSTLY, ColumnFit
from .questions import MappingQuestion
from .reading import SheetMapping, map_option
from .table import SheetColumn

# A load within this factor of the usual one fits its unit best: it is half way from N to lbf.
NEAREST_UNIT = 2.1


def _no_unit(columns: Mapping[str, SheetColumn]) -> str:
    in_order = sorted(columns.values(), key=lambda column: column.index)
    return f"there is no unit for {join_words(dict.fromkeys(column.label for column in in_order))}"


def settle_lengths(reading: SheetMapping, unit: str, fitting: Sequence[str]) -> None:
    """`fitting` are the units that the bore codes, or else the ratings, bear out."""
    bare = reading.bare(units.LENGTH)
    stated = {source.unit or unit_of(source.column) for source in reading.sources.values()}
    stated.add(reading.load_unit)
    reading.set_unit(bare, unit)
    if reading.length_unit and not bare:
        reading.unused["--length-unit"] = "no size lacks a unit"
    if reading.length_unit or not bare:
        return
    if len(fitting) == 1:
        reading.notes.append(f"{_no_unit(bare)}, and only {unit} fits the numbers")
    elif fitting or stated & {"in", "lbf"}:
        mend = "add --length-unit in or --length-unit mm"
        reading.questions.append(MappingQuestion(f"{_no_unit(bare)}; {mend}"))
    else:
        guess = f"{_no_unit(bare)}, so mm is assumed"
        reading.notes.append(as_doubt(f"{guess}; --length-unit changes that", detail=guess))


def unit_of_loads(reading: SheetMapping, fit: ColumnFit) -> str | None:
    """That of the loads that state none, or the likeliest if it must be asked for."""
    column = fit.column("rating")
    if reading.load_unit or column is None:
        return reading.load_unit
    return unit_of(column) or next(iter(fit.units), "N")


def settle_loads(reading: SheetMapping, fit: ColumnFit, values: Mapping[str, Numbers]) -> None:
    """A load with no unit has the rating's, if it is in its known relation to the rating then."""
    bare, unit = reading.bare(units.FORCE), unit_of_loads(reading, fit)
    if reading.load_unit and not bare:
        reading.unused["--load-unit"] = "no load lacks a unit"
    is_sure = len(fit.units) == 1 and fit.misfit <= KNOWN["rating"]["any"]
    is_asked = "rating" in bare and not reading.load_unit and not is_sure
    for field, column in list(bare.items()):
        if unit and (reading.load_unit or is_asked or is_in_relation(reading, field, unit, values)):
            reading.set_unit([field], unit)
        elif field in reading.given:
            text = f"the load {column.label} has no unit; add --load-unit UNIT"
            reading.questions.append(MappingQuestion(text))
            del bare[field]
        else:
            said = f"{column.label} has no unit that is sure, and is kept in extra"
            reading.remarks.append(as_doubt(f"{said}; add {map_option(field, column, 'UNIT')}"))
            del reading.sources[field], bare[field]
    if is_asked:
        could = (
            f"the sizes allow {join_words(fit.units, 'or')}" if fit.units[1:] else "none is sure"
        )
        # N is by far the commonest of the small units, and kgf cannot be told from daN.
        is_newtons = 1 / NEAREST_UNIT < fit.ratios.get("N", 0) < NEAREST_UNIT
        likeliest = {"load_unit": "N"} if is_newtons else None
        text = f"{_no_unit(bare)}, and {could}; add --load-unit UNIT"
        reading.questions.append(MappingQuestion(text, likeliest))
    elif bare and not reading.load_unit:
        why = f"only {unit} fits the sizes" if "rating" in bare else f"the rating's {unit} fits"
        reading.notes.append(f"{_no_unit(bare)}, and {why}")


def is_in_relation(
    reading: SheetMapping, field: str, unit: str, values: Mapping[str, Numbers]
) -> bool:
    """Whether a load, read in `unit`, is in its known relation to the ratings."""
    evidence = reading.evidence
    if field == "static_rating":
        low, high = (evidence.by_type("static", end) for end in (0, 1))
        ratios = values[field] / values["rating"]
        # Beside a rating in lbf, N would be the likelier unit of a C0 that is twice the usual.
        may_be_newtons = unit == "lbf" and middle(ratios / np.sqrt(low * high)) > NEAREST_UNIT
        return (share_within(ratios, low, high) or 0) >= MOSTLY and not may_be_newtons
    return field == "rating" or (evidence.in_band(field, values[field], values) or 0) >= MOSTLY


def ask_about_thousands(reading: SheetMapping, sizes: Mapping[str, Numbers]) -> None:
    """Ask for the decimal mark if ratings such as 4.600 N fit the sizes only with the other one."""
    table, evidence = reading.table, reading.evidence
    for field in ("rating", "static_rating"):
        source = reading.sources.get(field)
        if table.decimal_is_given or not source or source.column.decimal:
            continue
        if not (unit := source.unit or unit_of(source.column)):
            continue
        as_read = evidence.measured(source.column, unit, "N")
        for name in ("comma", "point"):
            as_told = ColumnEvidence(table.with_decimal(name)).measured(source.column, unit, "N")
            changed = np.isfinite(as_read + as_told) & (as_read != as_told)
            fixed = changed & _is_absurd(as_read, sizes) & ~_is_absurd(as_told, sizes)
            if fixed.sum() > MOSTLY * changed.sum():
                example = evidence.texts(source.column)[int(fixed.argmax())]
                text = (
                    f"{example!r} in {source.column.label} fits the sizes only if the decimal mark "
                    f"is a {name}; add --decimal {name}"
                )
                reading.questions.append(MappingQuestion(text, {"decimal": name}))
                return


def _is_absurd(newtons: Numbers, sizes: Mapping[str, Numbers]) -> Mask:
    too_low, too_high = implausible_loads(newtons, sizes).values()
    return np.asarray(too_low | too_high)


def settle_others(reading: SheetMapping) -> None:
    for kind, name in ((units.ANGLE, "degrees"), (units.SPEED, "revolutions a minute")):
        for field, column in reading.bare(kind).items():
            reading.set_unit([field], kind.unit)
            said = f"{column.label} has no unit, so {name} are assumed"
            reading.remarks.append(as_doubt(said) if kind is units.ANGLE else said)
