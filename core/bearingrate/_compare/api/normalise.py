"""Moving one rating to another base."""

from fractions import Fraction
from typing import TYPE_CHECKING

from bearingrate._compare.calculation.normalise import Normalised, run_normalisation
from bearingrate._kernel.engine.conversion import BaseTerms, convert
from bearingrate._kernel.engine.dispersion import DEFAULT_DISPERSION, Dispersion
from bearingrate._kernel.model.basis import Basis, read_rating_basis
from bearingrate._kernel.model.bearing import optional_exponent, read_load
from bearingrate._kernel.model.bearing_types import read_type
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.errors import Faults
from bearingrate._kernel.quantities.notices import warn_unused
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._run.warnings import name_unused, with_warnings

if TYPE_CHECKING:
    from bearingrate._run.plugins import Plugins


def _dispersion(text: str, plugins: "Plugins") -> Dispersion:
    from bearingrate._run.dispersion import read_dispersion
    from bearingrate._run.plugins import installed_registry, load_registry
    from bearingrate._run.unused import name_unused_plugins

    registry = load_registry(plugins) if plugins else installed_registry()
    model = read_dispersion(text, registry)
    name_unused_plugins(plugins, registry, [] if text == DEFAULT_DISPERSION else [model.rule])
    return model


@with_warnings
def normalise(
    load: Quantity | str,
    basis: Basis | str,
    base: Basis | str,
    type: str,
    *,
    exponent: Fraction | float | str | None = None,
    dispersion: str = "conventional",
    unit: str | None = None,
    plugins: "Plugins" = (),
) -> Normalised:
    """Move a rating of `load` on `basis` to `base`, for a bearing of `type`.

    The load-life `exponent` is 3 for balls and 10/3 for rollers unless it is given.
    """
    faults, model = (
        Faults(),
        Dispersion(DEFAULT_DISPERSION, lambda: _dispersion(DEFAULT_DISPERSION, ()).rule),
    )
    if (
        plugins or dispersion != DEFAULT_DISPERSION
    ):  # else no rule is loaded, unless the shares failed differ
        with faults.at():
            model = _dispersion(dispersion, plugins)
    with faults.at("load"):
        force = read_load(load)
    with faults.at("from"):
        source = read_rating_basis(basis)
    with faults.at("to"):
        terms = BaseTerms(read_rating_basis(base), model)
    with faults.at("type"):
        bearing_type = read_type(type)
    with faults.at("exponent"):
        power = optional_exponent(exponent)
    with faults.at("unit"):
        wanted = unit and units.require(unit, units.FORCE)
    faults.raise_any()
    moved = run_normalisation(force, source, terms, power, bearing_type, wanted or force.unit)
    if source.statistic == terms.base.statistic and dispersion != DEFAULT_DISPERSION:
        warn_unused("--dispersion", "both lives are for one share failed")
    if not convert(source, terms, power, bearing_type).uses_exponent:
        name_unused({"--exponent": exponent}, "the two lives are the same")
    return moved
