"""One factor on a method's rating, fitted to claims or to tests, and how well it carries over."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from attrs import evolve, field, frozen

from bearingrate._kernel.engine.batch import Batch, batches_by_type
from bearingrate._kernel.engine.dispersion import DEFAULT_DISPERSION
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.fields import BEARING_FIELDS
from bearingrate._kernel.quantities.errors import InputError, unknown_name_text
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.formula import parameters_of, program_for
from bearingrate._kernel.rules.method import RATING, Method, leading_constant

from .setup import Setup

NO_MAKER = "not given"


class NeededFactor(NamedTuple):
    """The `factor` on a method's rating that one bearing calls for."""

    bearing: Bearing
    factor: float
    weight: float = 1


@frozen
class HeldOut:
    """The `bias` on one maker's `bearings` of the method as fitted on all the other makers."""

    maker: str
    bearings: int
    bias: float
    worst: float


@frozen
class Fit:
    """The `factor` that fits a method's rating `to` claims or tests. `save` writes it as a method.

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
    to: str = "catalogue ratings"
    dispersion: str = DEFAULT_DISPERSION


def mean_of(ratios: Sequence[float], weights: Sequence[float] | None = None) -> float:
    """The geometric one."""
    return math.exp(np.average(np.log(ratios), weights=weights))


def scatter_of(ratios: Sequence[float], weights: Sequence[float] | None = None) -> float | None:
    """The geometric standard deviation, at the mean weight."""
    if len(ratios) < 2:
        return None
    squares = np.average(np.log(np.divide(ratios, mean_of(ratios, weights))) ** 2, weights=weights)
    return math.exp(math.sqrt(squares * len(ratios) / (len(ratios) - 1)))


def fitting_setup(setup: Setup) -> Setup:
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


def _held_out(needed: Sequence[NeededFactor]) -> Iterator[HeldOut]:
    makers = np.array([each.bearing.maker or NO_MAKER for each in needed])
    logs, weights = np.array([(math.log(each.factor), each.weight) for each in needed]).T
    names = dict.fromkeys(makers.tolist())
    for maker in names if len(names) > 1 else ():
        own = makers == maker
        errors = np.average(logs[~own], weights=weights[~own]) - logs[own]
        bias, worst = np.average(errors, weights=weights[own]), max(errors, key=abs)
        yield HeldOut(maker, int(own.sum()), math.exp(bias), math.exp(worst))


def _ranges(
    method: Method, bearings: Sequence[Bearing], setup: Setup
) -> dict[str, tuple[float, float]]:
    values: dict[str, list[float]] = {}
    for _, batch in batches_by_type(bearings):
        program = program_for(method, batch.type)
        for variable in program.inputs_of(program.lines[RATING].needs):
            if variable.field in BEARING_FIELDS and not variable.choices:
                column = np.atleast_1d(batch.column(variable.field))
                values.setdefault(variable.field, []).extend(column[~np.isnan(column)].tolist())
            elif variable.field == "speed" and setup.terms.base.speed:
                values["speed"] = [setup.terms.base.speed.to("rpm")]
    return {name: (min(found), max(found)) for name, found in values.items() if found}


def fit_of(method: Method, needed: Sequence[NeededFactor], setup: Setup, to: str) -> Fit:
    bearings, factors, weights = zip(*needed, strict=True)
    factor, base = mean_of(factors, weights), setup.terms.base
    parameters, settings = parameters_of(method), setup.settings[method.id]
    name = None if method.confidential else leading_constant(method)
    value = None
    if constant := parameters.get(name or ""):
        own = settings.get(constant.name) or constant.read(constant.default or 1)
        fitted = evolve(setup, settings={method.id: {**settings, constant.name: own * factor}})
        first = Batch.of(bearings[:1])
        again, before = (each.run(method, first).result(0).value or 0 for each in (fitted, setup))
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
        scatter_of(factors, weights),
        tuple(_held_out(needed)),
        base,
        tuple(dict.fromkeys(bearing.type for bearing in bearings)),
        ranges,
        {n: parameters[n].show(v) if parameters[n].choices else v for n, v in kept.items()},
        (evolve(base, speed=None) if "speed" in ranges else base)
        if method.basis.kind == "unstated"
        else None,
        to,
        setup.terms.dispersion.name,
    )


def fit_named(fits: Sequence[Fit], method: str) -> Fit:
    found = {fit.method: fit for fit in fits}
    if method not in found:
        need = "a fit needs two claims or tests inside the method's limits"
        raise InputError(f"{need}: {unknown_name_text('fitted method', method, found)}")
    return found[method]
