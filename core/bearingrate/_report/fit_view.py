"""The view of a `Fit`, which `render.py` can only write as a method file in TOML."""

from bearingrate._files import method_file
from bearingrate._files.text import toml_document
from bearingrate._kernel.engine.dispersion import DEFAULT_DISPERSION
from bearingrate._kernel.model.fields import FIELDS
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._run.fits import Fit


def _range_limit(field: str, low: float, high: float, unit: str) -> dict[str, str]:
    """Return the declaration of a limit that keeps a field in the range that was fitted."""
    return {
        "id": f"fitted-{field.replace('_', '-')}",
        "rule": f"{low:.12g} <= fitted_{field} <= {high:.12g}",
        "message": f"Fitted only on {format_number(low)} to {format_number(high)} {unit}".rstrip(),
    }


def toml_text(fit: Fit) -> str:
    """Return a variant of the fitted method, limited to the bearings that it was fitted on."""
    units = {name: FIELDS[name].kind.unit for name in fit.ranges}
    limits = [
        _range_limit(name, low, high, units[name]) for name, (low, high) in fit.ranges.items()
    ]
    dispersion_note = f"fitted with --dispersion {fit.dispersion}, which it needs to give that fit"
    return toml_document(
        {
            "format": method_file.FORMAT,
            "id": f"{fit.method[:53]}-fitted",  # an id has at most 60 characters
            "title": f"{fit.method}, fitted to {fit.bearings} {fit.to}",
            "source": f"A fit to {fit.bearings} {fit.to}, on {fit.base}",
            "extends": fit.method,
            **({} if fit.dispersion == DEFAULT_DISPERSION else {"assumptions": [dispersion_note]}),
            "applies_to": list(fit.types),
            **({"basis": str(fit.new_basis)} if fit.new_basis else {}),
            "inputs": {
                f"fitted_{name}": {"field": name, "unit": unit} for name, unit in units.items()
            },
            "parameters": {**fit.settings, "fitted_factor": float(f"{fit.factor:.6g}")},
            "rating": {"formula": "fitted_factor * inherited"},
            "limit": limits,
        }
    )
