"""Fit one factor on a method's rating, and measure how well it carries over to another maker.

`audit` fits the factor to catalogue ratings, and `validate` to endurance tests. Each finds the
factor that every single bearing needs. The fit is the geometric mean of those factors.
"""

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
    """The factor that makes a method's rating agree with one bearing's claim or test."""

    bearing: Bearing
    factor: float
    weight: float = 1


@frozen
class HeldOut:
    """How well a method predicts one maker's bearings, when it is fitted on the other makers'.

    `bearings` is the number of this maker's bearings. Each has a ratio: the fitted method's rating,
    divided by the rating that its claim or test shows. `bias` is the geometric mean of these
    ratios, and `worst` is the one farthest from 1.
    """

    maker: str
    bearings: int
    bias: float
    worst: float


@frozen
class Fit:
    """The factor on a method's rating that makes it agree best with catalogue ratings or tests.

    The function `save` writes it as a new method.
    """

    method: str
    factor: float
    # The parameter that the rating is proportional to, and its fitted value. Both are None if the
    # method has no such parameter, or is confidential.
    constant: str | None
    value: Quantity | None
    # The number of bearings in the fit, and the geometric standard deviation of their factors.
    bearings: int
    scatter: float | None
    held_out: tuple[HeldOut, ...]
    base: Basis
    types: tuple[str, ...]
    # The lowest and the highest value of each field in the fit, in the field's own unit.
    ranges: Mapping[str, tuple[float, float]] = field(hash=False)
    # The parameters that were set for the fit.
    settings: Mapping[str, float | str] = field(hash=False)
    # The life basis that the fit gives to a method that states none.
    new_basis: Basis | None = None
    # What the method was fitted to, in words.
    to: str = "catalogue ratings"
    dispersion: str = DEFAULT_DISPERSION


def geometric_mean(ratios: Sequence[float], weights: Sequence[float] | None = None) -> float:
    """Return the geometric mean of the ratios."""
    return math.exp(np.average(np.log(ratios), weights=weights))


def geometric_scatter(
    ratios: Sequence[float], weights: Sequence[float] | None = None
) -> float | None:
    """Return the geometric standard deviation of the ratios, or None if there is only one.

    With weights, it is the deviation of a ratio that has the mean weight.
    """
    count = len(ratios)
    if count < 2:
        return None
    deviations = np.log(np.divide(ratios, geometric_mean(ratios, weights)))
    mean_square = np.average(deviations**2, weights=weights)
    return math.exp(math.sqrt(mean_square * count / (count - 1)))


def fitting_setup(setup: Setup) -> Setup:
    """Return a setup in which every dynamic method gives a rating that can be fitted.

    Static methods are left out. A method's *leading constant* is the parameter that a fit changes;
    if it has no value, it starts from 1. A method that states no life is taken to be on the base,
    because the fit is what gives it a life.
    """
    methods = tuple(method for method in setup.methods if not method.static)
    settings = {method.id: dict(setup.settings.get(method.id, {})) for method in methods}
    for method in methods:
        constant = parameters_of(method).get(leading_constant(method) or "")
        if constant and constant.default is None:
            settings[method.id].setdefault(constant.name, 1.0)
    return evolve(
        setup,
        methods=methods,
        settings=settings,
        terms=evolve(setup.terms, assumed=setup.terms.base),
    )


def fit_of(method: Method, needed: Sequence[NeededFactor], setup: Setup, to: str) -> Fit:
    """Return the fit of a method to the `needed` factors. `to` says where they came from."""
    bearings, factors, weights = zip(*needed, strict=True)
    factor = geometric_mean(factors, weights)
    value = _fitted_constant(method, factor, bearings[0], setup)
    ranges = _field_ranges(method, bearings, setup)
    base = setup.terms.base
    new_basis = None
    if method.basis.kind == "unstated":
        # A method that takes the speed as an input gives its rating at any speed.
        new_basis = evolve(base, speed=None) if "speed" in ranges else base
    return Fit(
        method=method.id,
        factor=factor,
        constant=leading_constant(method) if value else None,
        value=value,
        bearings=len(needed),
        scatter=geometric_scatter(factors, weights),
        held_out=tuple(_hold_out_each_maker(needed)),
        base=base,
        types=tuple(dict.fromkeys(bearing.type for bearing in bearings)),
        ranges=ranges,
        settings=_shown_settings(method, setup),
        new_basis=new_basis,
        to=to,
        dispersion=setup.terms.dispersion.name,
    )


def fit_named(fits: Sequence[Fit], method: str) -> Fit:
    """Return the fit of the method with this id, or raise `InputError`."""
    by_method = {fit.method: fit for fit in fits}
    if method not in by_method:
        need = "a fit needs two claims or tests inside the method's limits"
        raise InputError(f"{need}: {unknown_name_text('fitted method', method, by_method)}")
    return by_method[method]


def _fitted_constant(
    method: Method, factor: float, bearing: Bearing, setup: Setup
) -> Quantity | None:
    """Return the method's leading constant times `factor`, if that multiplies the rating too.

    This is tried on one `bearing`. Return None if the rating is not proportional to the constant,
    or if the method has no constant that may be shown.
    """
    constant = parameters_of(method).get(leading_constant(method) or "")
    if method.confidential or not constant:
        return None
    settings = setup.settings[method.id]
    old_value = settings.get(constant.name) or constant.read(constant.default or 1)
    new_value = old_value * factor
    fitted_setup = evolve(setup, settings={method.id: {**settings, constant.name: new_value}})
    batch = Batch.of([bearing])
    new_rating = fitted_setup.run(method, batch).result(0).value or 0
    old_rating = setup.run(method, batch).result(0).value or 0
    if math.isclose(new_rating, old_rating * factor):
        return Quantity(new_value, constant.unit)
    return None


def _shown_settings(method: Method, setup: Setup) -> dict[str, float | str]:
    """Return the method's settings, with a choice given by its name."""
    if method.confidential:  # a setting is one of its constants
        return {}
    parameters = parameters_of(method)
    return {
        name: parameters[name].show(value) if parameters[name].choices else value
        for name, value in setup.settings[method.id].items()
    }


def _hold_out_each_maker(needed: Sequence[NeededFactor]) -> Iterator[HeldOut]:
    """Yield, for each maker, the errors of a fit on the others. That takes two makers or more."""
    makers = np.array([entry.bearing.maker or NO_MAKER for entry in needed])
    log_factors = np.array([math.log(entry.factor) for entry in needed])
    weights = np.array([entry.weight for entry in needed], dtype=float)
    maker_names = dict.fromkeys(makers.tolist())
    if len(maker_names) < 2:
        return
    for maker in maker_names:
        is_held_out = makers == maker
        log_fit = np.average(log_factors[~is_held_out], weights=weights[~is_held_out])
        log_errors = log_fit - log_factors[is_held_out]
        yield HeldOut(
            maker,
            bearings=int(is_held_out.sum()),
            bias=math.exp(np.average(log_errors, weights=weights[is_held_out])),
            worst=math.exp(max(log_errors, key=abs)),
        )


def _field_ranges(
    method: Method, bearings: Sequence[Bearing], setup: Setup
) -> dict[str, tuple[float, float]]:
    """Return the lowest and the highest value of each numeric field that the rating reads."""
    values_by_field: dict[str, list[float]] = {}
    for _, batch in batches_by_type(bearings):
        program = program_for(method, batch.type)
        for variable in program.inputs_of(program.lines[RATING].needs):
            if variable.field in BEARING_FIELDS and not variable.choices:
                column = np.atleast_1d(batch.column(variable.field))
                known_values = column[~np.isnan(column)].tolist()
                values_by_field.setdefault(variable.field, []).extend(known_values)
            elif variable.field == "speed" and setup.terms.base.speed:
                values_by_field["speed"] = [setup.terms.base.speed.to("rpm")]
    return {name: (min(values), max(values)) for name, values in values_by_field.items() if values}
