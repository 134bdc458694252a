"""Convert one rating from its life basis to another, for `api/normalise.py`."""

from fractions import Fraction

from attrs import frozen

from bearingrate._kernel.engine.conversion import BaseTerms, convert
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._run.outcome import Outcome


@frozen
class Normalised(Outcome):
    """The result of `normalise`: `load` on `basis` is the same rating as `value` on `base`."""

    _view = "bearingrate._compare.views.normalised"

    value: float
    unit: str  # of `value`
    base: Basis
    load: Quantity
    basis: Basis
    assumptions: tuple[str, ...]
    working: tuple[str, ...]  # the lines of the calculation, for a reader


def run_normalisation(
    load: Quantity,
    basis: Basis,
    terms: BaseTerms,
    *,
    exponent: Fraction | None,
    bearing_type: str,
    unit: str,
) -> Normalised:
    """Return a rating on the base of `terms`. Raise `InputError` if it cannot be converted."""
    if terms.base.kind == "unstated" or (basis.kind == "unstated" and not terms.assumed):
        raise InputError("a rating cannot be moved from or to an unstated life; name the life")
    conversion = convert(basis, terms, exponent, bearing_type)
    if conversion.factor is None:
        raise InputError(conversion.reason)
    value = load.to(unit) * conversion.factor
    return Normalised(
        value=value,
        unit=unit,
        base=terms.base,
        load=load,
        basis=basis,
        assumptions=conversion.assumptions,
        working=conversion.working,
    )
