"""How well each method agrees with the catalogues, as it stands and once its constant is fitted."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import geometric_mean, median, stdev

import numpy as np
from attrs import evolve, field, frozen

from ..._engine.batch import batches
from ..._engine.result import Result
from ..._model.basis import Basis
from ..._model.bearing import Bearing
from ..._model.fields import BEARING_FIELDS
from ..._quantities.quantity import Quantity
from ..._rules.formula import parameters_of, program_for
from ..._rules.method import CATALOGUE, CATALOGUE_STATIC, RATING, Method, leading_constant
from ..compare import Comparison, Setup, comparable, run_comparison, setup_of

ALL_MAKERS = "all"
_NO_MAKER = "not given"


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


@frozen
class HeldOut:
    """The `bias` on one maker's `bearings` of the method as fitted on all the other makers."""

    maker: str
    bearings: int
    bias: float
    worst: float


@frozen
class Fit:
    """The `factor` on a method's rating that fits all the catalogues. `save` writes it as a method.

    `ranges` are the values of each field that it was fitted on, in the field's own unit.
    """

    method: str
    factor: float
    constant: str | None
    value: Quantity | None
    bearings: int
    scatter: float | None
    held_out: tuple[HeldOut, ...]
    base: Basis
    types: tuple[str, ...]
    ranges: Mapping[str, tuple[float, float]] = field(hash=False)
    settings: Mapping[str, float | str] = field(hash=False)
    new_basis: Basis | None = None


def length_unit(force_unit: str) -> str:
    return "in" if force_unit in ("lbf", "kip") else "mm"


def per_length(bearing: Bearing, result: Result, unit: str) -> float | None:
    length = bearing.roller_length
    return result.value / length.to(length_unit(unit)) if result.value and length else None


def _scatter(ratios: Sequence[float]) -> float | None:
    return math.exp(stdev(map(math.log, ratios))) if len(ratios) > 1 else None


def agreements(comparison: Comparison, sound: Sequence[Bearing]) -> Iterator[Agreement]:
    makers: dict[str, list[Bearing]] = {}
    for bearing in sound:
        makers.setdefault(bearing.maker or _NO_MAKER, []).append(bearing)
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
                    _scatter(ratios),
                    median(lengths) if lengths else None,
                )


def _fitting_setup(setup: Setup) -> Setup:
    """A constant with no value starts from 1, and the fit gives a life to a method with none."""
    methods = tuple(method for method in setup.methods if not method.static)
    settings = {method.id: dict(setup.settings.get(method.id, {})) for method in methods}
    for method in methods:
        parameter = parameters_of(method).get(leading_constant(method) or "")
        if parameter and parameter.default is None:
            settings[method.id].setdefault(parameter.name, 1.0)
    return evolve(
        setup,
        methods=methods,
        settings=settings,
        terms=evolve(setup.terms, assumed=setup.terms.base),
    )


def fits(comparison: Comparison, sound: Sequence[Bearing]) -> Iterator[Fit]:
    claims = {b.id: comparison.result(b.id, CATALOGUE).value for b in sound}
    claimed = [bearing for bearing in sound if claims[bearing.id]]
    if not claimed:
        return
    setup = _fitting_setup(setup_of(comparison))
    trial = run_comparison(claimed, setup)
    for method in setup.methods:
        results = ((bearing, trial.result(bearing.id, method.id)) for bearing in claimed)
        needed = [
            (b, claim / r.value)
            for b, r in results
            if r.value and r.status != "outside" and (claim := claims[b.id])
        ]
        if len(needed) > 1:
            yield _fit(method, needed, setup)


def _held_out(needed: Sequence[tuple[Bearing, float]]) -> Iterator[HeldOut]:
    logs: dict[str, list[float]] = {}
    for bearing, factor in needed:
        logs.setdefault(bearing.maker or _NO_MAKER, []).append(math.log(factor))
    total = sum(map(sum, logs.values()))
    for maker, own in logs.items() if len(logs) > 1 else ():
        fitted = (total - sum(own)) / (len(needed) - len(own))
        errors = [fitted - value for value in own]
        yield HeldOut(
            maker, len(own), math.exp(sum(errors) / len(own)), math.exp(max(errors, key=abs))
        )


def _ranges(
    method: Method, bearings: Sequence[Bearing], setup: Setup
) -> dict[str, tuple[float, float]]:
    values: dict[str, list[float]] = {}
    for _, batch in batches(bearings):
        program = program_for(method, batch.type)
        for variable in program.inputs_of(program.lines[RATING].needs):
            if variable.field in BEARING_FIELDS and not variable.choices:
                column = np.atleast_1d(batch.column(variable.field))
                values.setdefault(variable.field, []).extend(column[~np.isnan(column)].tolist())
            elif variable.field == "speed" and setup.terms.base.speed:
                values["speed"] = [setup.terms.base.speed.to("rpm")]
    return {name: (min(found), max(found)) for name, found in values.items() if found}


def _fit(method: Method, needed: Sequence[tuple[Bearing, float]], setup: Setup) -> Fit:
    bearings, factors = zip(*needed, strict=True)
    factor, base = geometric_mean(factors), setup.terms.base
    parameters, settings = parameters_of(method), setup.settings[method.id]
    name = None if method.confidential else leading_constant(method)
    value = None
    if constant := parameters.get(name or ""):
        own = settings.get(constant.name) or constant.read(constant.default or 1)
        fitted = {method.id: {**settings, constant.name: own * factor}}
        again, before = (
            run_comparison(bearings[:1], evolve(setup, methods=(method,), settings=values))
            .result(bearings[0].id, method.id)
            .value
            or 0
            for values in (fitted, setup.settings)
        )
        # The factor is one on the constant only if the rating is proportional to it.
        value = (
            Quantity(own * factor, constant.unit) if math.isclose(again, before * factor) else None
        )
    ranges = _ranges(method, bearings, setup)
    kept = {} if method.confidential else settings  # a setting is one of its constants
    return Fit(
        method.id,
        factor,
        name if value else None,
        value,
        len(needed),
        _scatter(factors),
        tuple(_held_out(needed)),
        base,
        tuple(dict.fromkeys(bearing.type for bearing in bearings)),
        ranges,
        {n: parameters[n].show(v) if parameters[n].choices else v for n, v in kept.items()},
        (evolve(base, speed=None) if "speed" in ranges else base)
        if method.basis.kind == "unstated"
        else None,
    )
