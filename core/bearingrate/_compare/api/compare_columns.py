"""The ratings of many bearings, as columns in and columns out."""

from typing import Any, Unpack

from bearingrate._compare.calculation.columns import compare_arrays
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.bearing import read_dynamic_basis
from bearingrate._kernel.quantities.errors import Faults
from bearingrate._kernel.quantities.notices import collecting_warnings, warn_unused
from bearingrate._run.column_reading import common_size, doubt_rows, read_fields
from bearingrate._run.columns import Columns
from bearingrate._run.limits import acts_without_duty
from bearingrate._run.options import RatingOptions, read_setup, require_declared
from bearingrate._run.plugins import Plugins, load_registry


def compare_columns(
    columns: Any,
    *,
    basis: Basis | str | None = None,
    plugins: Plugins = (),
    **options: Unpack[RatingOptions],
) -> Columns:
    """`compare` for a mapping of arrays or a data frame, with names like "bore [mm]".

    A single value stands for every row, and `basis` is that of a column of ratings. For each method
    the result has "ID" (or "ID native", if it is not on the base), "ID status", and for each limit
    "ID outside LIMIT".
    """
    require_declared(options, RatingOptions)
    faults, setup = Faults(), read_setup([], load_registry(plugins), **options)
    given = read_fields(columns, setup, faults)
    if "type" not in given and not faults.found:
        faults.add(
            'there is no type; add a column of them, or one for all: "type": "needle-roller"'
        )
    if ("rating" in given) != (basis is not None) and not faults.found:
        faults.add(
            'a column of ratings and the argument basis="iso" go together; give both or neither'
        )
    faults.raise_any()
    size = len(columns) if hasattr(columns, "columns") else common_size(given)
    given |= {name: c[0] for name, c in given.items() if c.strides == (0,) and c.size}
    types = given.pop("type")
    stated = None if basis is None else read_dynamic_basis(basis)
    with collecting_warnings() as gathered:
        doubt_rows(types, given)
        for rule in setup.rules.applied:
            if not acts_without_duty(rule) and rule.kind != "dispersion":
                warn_unused(
                    f"the rule {rule.id}", "it acts on a life, and not on a comparison of ratings"
                )
    found = compare_arrays(types, given, size, setup, stated)
    found.warnings = tuple(gathered)
    return found
