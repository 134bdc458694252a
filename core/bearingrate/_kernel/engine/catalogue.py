"""The makers' own ratings as results, converted to the base.

A comparison shows them beside the results that `rating` computes, as if the catalogue were one more
method.
"""

from bearingrate._kernel.model.basis import STATIC
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.rules.method import CATALOGUE, CATALOGUE_STATIC

from .batch import Batch
from .column import scalar
from .conversion import BaseTerms, convert
from .result import Native, Result, ResultColumns
from .trace import value_at


def catalogue_result(
    bearing: Bearing, terms: BaseTerms, unit: str, *, static: bool = False
) -> Result:
    """Return the maker's dynamic or static rating of one bearing, as a result in `unit`."""
    method, field = (CATALOGUE_STATIC, "static_rating") if static else (CATALOGUE, "rating")
    if static and bearing.static_rating:
        load, basis, exponent = bearing.static_rating, STATIC, None
    elif not static and bearing.rating:
        load, basis, exponent = bearing.rating.load, bearing.rating.basis, bearing.rating.exponent
    else:
        reason = f"needs {field}"
        return Result(
            bearing.id, method, "missing-input", missing=(field,), reason=reason, static=static
        )
    conversion = convert(basis, terms, exponent, bearing.type)
    native, assumptions = load.to(unit), conversion.assumptions
    if bearing.arrangement != "single":
        sets = Batch.of([bearing]).sets
        set_field = "static_rating" if static else "catalogue_rating"
        native = value_at(sets.scaled(set_field, scalar(native)), 0)
        assumptions = (*sets.assumptions(set_field, 0), *assumptions)
    return Result(
        bearing=bearing.id,
        method=method,
        status="missing-input" if conversion.missing else "ok",
        value=native * conversion.factor if conversion.factor else None,
        native=Native(native, basis),
        assumptions=assumptions,
        missing=conversion.missing,
        reason=conversion.reason,
        static=static,
    )


def catalogue_results(batch: Batch, terms: BaseTerms, unit: str, *, static: bool) -> ResultColumns:
    """Return the makers' ratings of a whole batch.

    Single bearings whose ratings have the same basis differ only in their figures. So they share
    one template result and one conversion factor.
    """
    by_basis: dict[int, tuple[Result, float | None]] = {}
    templates, values, natives = [], [], []
    for bearing in batch.bearings:
        rating = bearing.rating
        if static or not rating or bearing.arrangement != "single":
            template = catalogue_result(bearing, terms, unit, static=static)
            value = template.value
            native = template.native.value if template.native else None
        else:
            if id(rating.basis) not in by_basis:  # a basis is slow to hash
                conversion = convert(rating.basis, terms, rating.exponent, bearing.type)
                by_basis[id(rating.basis)] = (
                    catalogue_result(bearing, terms, unit),
                    conversion.factor,
                )
            template, factor = by_basis[id(rating.basis)]
            native = rating.load.to(unit)
            value = native * factor if factor else None
        templates.append(template)
        values.append(value)
        natives.append(native)
    return ResultColumns.from_templates(templates, values, natives)
