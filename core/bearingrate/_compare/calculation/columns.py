"""Many bearings rated by many methods, as columns in and columns out.

Rows go through the engine a slice at a time, which keeps its temporary columns small.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bearingrate._kernel.engine.claims import CatalogueRatings
from bearingrate._kernel.engine.column import Column
from bearingrate._kernel.engine.rating import converted_catalogue_ratings
from bearingrate._kernel.engine.result import STATUSES
from bearingrate._kernel.engine.trace import UNKNOWN
from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.quantities import units
from bearingrate._kernel.rules.method import CATALOGUE
from bearingrate._run.columns import Columns, batches_of_columns, mark_rows
from bearingrate._run.limits import limit_traces
from bearingrate._run.setup import Setup

_SLICE = 131_072


_NOT_APPLICABLE = STATUSES.index("not-applicable")


def compare_arrays(
    types: Column, given: Mapping[str, Column], size: int, setup: Setup, basis: Basis | None
) -> Columns:
    """`given` is by field, in each field's own unit. `basis` is that of the column `rating`."""
    found, codes = Columns(setup.unit), dict[str, Any]()
    said: dict[str, dict[str, None]] = {}

    def put(name: str, rows: Any, values: Column) -> None:
        if name not in found:  # with one type, every row is about to be written
            found[name] = np.full(size, np.nan) if types.ndim else np.empty(size)
        found[name][rows] = values

    claims = CatalogueRatings(UNKNOWN, (basis,) if basis else ())
    for rows, batch in batches_of_columns(types, given, size, claims, _SLICE):
        for rule, trace in limit_traces(batch, setup.rules, setup.terms, setup.settings):
            for limit in trace.program.limits:
                inside, outside = trace.verdict(limit)
                name = f"{rule.id} outside {trace.program.shown(limit).id}"
                mark_rows(found, name, size, rows, outside)
                if not (inside | outside).all():
                    said.setdefault(rule.id, {})["a limit is not checked in some rows"] = None
        if basis:
            (moved,) = batch.claims.conversions(setup.terms, batch.type)
            put(
                CATALOGUE,
                rows,
                converted_catalogue_ratings(batch, [moved]) * units.factor("N", setup.unit),
            )
            texts = (*batch.assumptions("catalogue_rating", None), *moved.assumptions, moved.reason)
            said.setdefault(CATALOGUE, {}).update(dict.fromkeys(filter(None, texts)))
        for method in (method for method in setup.methods if batch.type in method.types):
            run = setup.run(method, batch)
            if run.conversion.factor:
                put(method.id, rows, run.value)
            else:
                put(f"{method.id} native", rows, run.native)
            if method.id not in codes:
                codes[method.id] = np.full(size, _NOT_APPLICABLE, np.int8)
            codes[method.id][rows] = run.status
            for name, outside in run.outside():
                mark_rows(found, f"{method.id} outside {name}", size, rows, outside)
            said.setdefault(method.id, {}).update(dict.fromkeys(run.assumptions_of_any_row()))
    words = np.array(STATUSES, dtype=object)
    found.update({f"{name} status": words[codes.pop(name)] for name in list(codes)})
    found.assumptions = {name: tuple(texts) for name, texts in said.items()}
    return found
