"""The makers' own ratings as results, on the base."""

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
    """The maker's own rating, dynamic or static, on the base."""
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
    native, said = load.to(unit), conversion.assumptions
    if bearing.arrangement != "single":
        sets, figure = Batch.of([bearing]).sets, field if static else "catalogue_rating"
        native = value_at(sets.scaled(figure, scalar(native)), 0)
        said = (*sets.assumptions(figure, 0), *said)
    return Result(
        bearing.id,
        method,
        "missing-input" if conversion.missing else "ok",
        native * conversion.factor if conversion.factor else None,
        Native(native, basis),
        assumptions=said,
        missing=conversion.missing,
        reason=conversion.reason,
        static=static,
    )


def catalogue_results(batch: Batch, terms: BaseTerms, unit: str, *, static: bool) -> ResultColumns:
    """Single bearings whose ratings have one basis differ in their figures alone."""
    known: dict[int, tuple[Result, float | None]] = {}
    likes, values, natives = [], [], []
    for bearing in batch.bearings:
        rating = bearing.rating
        if static or not rating or bearing.arrangement != "single":
            like = catalogue_result(bearing, terms, unit, static=static)
            value, native = like.value, like.native.value if like.native else None
        else:
            if id(rating.basis) not in known:  # a basis is slow to hash
                moved = convert(rating.basis, terms, rating.exponent, bearing.type)
                known[id(rating.basis)] = catalogue_result(bearing, terms, unit), moved.factor
            like, factor = known[id(rating.basis)]
            native = rating.load.to(unit)
            value = native * factor if factor else None
        likes.append(like)
        values.append(value)
        natives.append(native)
    return ResultColumns.like(likes, values, natives)
