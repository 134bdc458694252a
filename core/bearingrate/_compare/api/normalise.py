"""The public function `normalise`, which converts one rating from its basis to another.

It reads the arguments, reports all their faults together, and calls `calculation/normalise.py`.
"""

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
from bearingrate._run.warnings import warn_of_unused_options, with_warnings

if TYPE_CHECKING:
    from bearingrate._run.plugins import Plugins


def _load_dispersion(text: str, plugins: "Plugins") -> Dispersion:
    """Load the plugins, and return the dispersion model that `text` names."""
    from bearingrate._run.dispersion import read_dispersion
    from bearingrate._run.plugins import installed_registry, load_registry
    from bearingrate._run.unused import warn_of_unused_plugins

    registry = load_registry(plugins) if plugins else installed_registry()
    model = read_dispersion(text, registry)
    warn_of_unused_plugins(plugins, registry, [] if text == DEFAULT_DISPERSION else [model.rule])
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
    """Convert a rating from one life to another, for a bearing of this `type`.

    `load` is the rating, `basis` is the life that it is for, and `base` is the life to convert to.
    The load-life `exponent` is 3 for balls and 10/3 for rollers unless it is given. `dispersion`
    names the model that converts between L10, L50 and the mean life, and `plugins` may add such
    models. The result is in `unit`, or else in the unit of `load`.
    """
    faults = Faults()
    # The default model's rule is loaded only if needed: when the bases differ in the share of
    # bearings that fail, as L10 and L50 do.
    model = Dispersion(DEFAULT_DISPERSION, lambda: _load_dispersion(DEFAULT_DISPERSION, ()).rule)
    if plugins or dispersion != DEFAULT_DISPERSION:
        with faults.at():
            model = _load_dispersion(dispersion, plugins)
    with faults.at("load"):
        force = read_load(load)
    with faults.at("from"):
        rating_basis = read_rating_basis(basis)
    with faults.at("to"):
        terms = BaseTerms(read_rating_basis(base), model)
    with faults.at("type"):
        bearing_type = read_type(type)
    with faults.at("exponent"):
        life_exponent = optional_exponent(exponent)
    with faults.at("unit"):
        result_unit = unit and units.require(unit, units.FORCE)
    faults.raise_any()
    result = run_normalisation(
        force,
        rating_basis,
        terms,
        exponent=life_exponent,
        bearing_type=bearing_type,
        unit=result_unit or force.unit,
    )
    if rating_basis.statistic == terms.base.statistic and dispersion != DEFAULT_DISPERSION:
        warn_unused("--dispersion", "both lives are for one share failed")
    if not convert(rating_basis, terms, life_exponent, bearing_type).uses_exponent:
        warn_of_unused_options({"--exponent": exponent}, "the two lives are the same")
    return result
