"""How well each method agrees with the catalogues, as it stands and once its constant is fitted."""

from collections.abc import Iterator, Sequence
from statistics import geometric_mean, median

from attrs import frozen

from ..._engine.result import Result
from ..._model.bearing import Bearing
from ..._rules.method import CATALOGUE, CATALOGUE_STATIC
from ..compare import Comparison, comparable, run_comparison, setup_of
from ..fits import NO_MAKER, Fit, Needed, fit_of, fitting_setup, scatter_of

ALL_MAKERS = "all"


@frozen
class Agreement:
    """A method against one `maker`'s catalogue, or against `all`.

    It rates `rated` of the `bearings`. Those `outside` its limits are left out, and `compared` of
    the rest have a claim. `bias` is the geometric mean of method over catalogue, `scatter` the
    geometric standard deviation, and `per_length` the median rating over the roller's length.
    """

    method: str
    maker: str
    bearings: int
    rated: int
    outside: int
    compared: int
    bias: float | None
    scatter: float | None
    per_length: float | None


def length_unit(force_unit: str) -> str:
    return "in" if force_unit in ("lbf", "kip") else "mm"


def per_length(bearing: Bearing, result: Result, unit: str) -> float | None:
    length = bearing.roller_length
    return result.value / length.to(length_unit(unit)) if result.value and length else None


def agreements(comparison: Comparison, sound: Sequence[Bearing]) -> Iterator[Agreement]:
    makers: dict[str, list[Bearing]] = {}
    for bearing in sound:
        makers.setdefault(bearing.maker or NO_MAKER, []).append(bearing)
    groups = [(ALL_MAKERS, list(sound)), *(makers.items() if len(makers) > 1 else ())]
    for method in (m for m in comparison.methods if m != CATALOGUE_STATIC):
        for maker, bearings in groups:
            pairs = [(b, r) for b in bearings if (r := comparison.result(b.id, method)).native]
            inside = [(b, r) for b, r in pairs if r.status != "outside"]
            ratios = [ratio for _, r in inside if (ratio := comparison.ratio(r))]
            lengths = [value for b, r in inside if (value := per_length(b, r, comparison.unit))]
            if pairs and (maker == ALL_MAKERS or any(comparable(r) for _, r in pairs)):
                yield Agreement(
                    method,
                    maker,
                    len(bearings),
                    len(pairs),
                    len(pairs) - len(inside),
                    len(ratios),
                    geometric_mean(ratios) if ratios else None,
                    scatter_of(ratios),
                    median(lengths) if lengths else None,
                )


def fits(comparison: Comparison, sound: Sequence[Bearing]) -> Iterator[Fit]:
    claims = {b.id: comparison.result(b.id, CATALOGUE).value for b in sound}
    claimed = [bearing for bearing in sound if claims[bearing.id]]
    if not claimed:
        return
    setup = fitting_setup(setup_of(comparison))
    trial = run_comparison(claimed, setup)
    for method in setup.methods:
        results = ((bearing, trial.result(bearing.id, method.id)) for bearing in claimed)
        needed = [
            Needed(b, claim / r.value)
            for b, r in results
            if r.value and r.status != "outside" and (claim := claims[b.id])
        ]
        if len(needed) > 1:
            yield fit_of(method, needed, setup, "catalogue ratings")
