"""The public function `compare_columns`, which rates many bearings without an object for each.

It reads and checks the caller's arrays, and then calls `calculation/columns.py`.
"""

from typing import Any, Unpack

from bearingrate._compare.calculation.columns import compare_arrays
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.bearing import read_dynamic_basis
from bearingrate._kernel.quantities.errors import Faults
from bearingrate._kernel.quantities.notices import collecting_warnings, warn_unused
from bearingrate._run.column_reading import common_size, read_fields, warn_of_implausible_rows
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
    """Rate bearings that are given as columns: a mapping of arrays, or a data frame.

    The columns have names like "bore [mm]", and one of them must be "type". A single value stands
    for every row. `basis` is the life basis of the column "rating"; give both or neither. The other
    arguments are those of `compare`.

    For a method with the id ID, the result has these columns:

    - "ID": the ratings on the base; or "ID native", if they cannot be converted to the base;
    - "ID status";
    - "ID outside LIMIT" for each limit, which is True in the rows that break it.
    """
    require_declared(options, RatingOptions)
    setup = read_setup([], load_registry(plugins), **options)
    faults = Faults()
    fields = read_fields(columns, setup, faults)
    if "type" not in fields and not faults.faults:
        faults.add(
            'there is no type; add a column of them, or one for all: "type": "needle-roller"'
        )
    if ("rating" in fields) != (basis is not None) and not faults.faults:
        faults.add(
            'a column of ratings and the argument basis="iso" go together; give both or neither'
        )
    faults.raise_any()
    is_data_frame = hasattr(columns, "columns")
    size = len(columns) if is_data_frame else common_size(fields)
    # A column that only repeats one stored value becomes that value, so it is computed once.
    fields |= {
        name: column[0] for name, column in fields.items() if column.strides == (0,) and column.size
    }
    types = fields.pop("type")
    rating_basis = None if basis is None else read_dynamic_basis(basis)
    with collecting_warnings() as warnings:
        warn_of_implausible_rows(types, fields)
        for rule in setup.rules.applied:
            if not acts_without_duty(rule) and rule.kind != "dispersion":
                warn_unused(
                    f"the rule {rule.id}", "it acts on a life, and not on a comparison of ratings"
                )
    results = compare_arrays(types, fields, size, setup, rating_basis)
    results.warnings = tuple(warnings)
    return results
