"""The fields of a bearing that its life would be the same without."""

from collections.abc import Callable, Collection

import numpy as np

from ..._engine.batch import Batch
from ..._engine.column import NONE, Mask, single
from ..._model.fields import BEARING_FIELDS
from ..._quantities.errors import InputError
from ..._rules.geometry import INFERENCES
from ..._rules.sets import BEARING_SET
from ..._rules.syntax import names_in
from .chain import Chain
from .totals import Totals, totals_of

_SAMPLE = 64  # steps of a long duty, in which most fields already show that they matter
# The fields that reach a rule by way of others.
_BEHIND = {
    "rating",
    *(name for inference in INFERENCES for name in names_in(inference.formula)),
    *(declared.field for declared in BEARING_SET.inputs.values()),
}


def idle_fields(
    chain_of: Callable[[Batch], Chain], kept: Collection[str], done: Totals
) -> dict[str, Mask]:
    """For each field but those that are `kept`, the rows that give it to no effect.

    The fields are taken away one after another, so that of two which say the same only one is idle.
    """
    batch, idle = done.chain.batch, dict[str, Mask]()
    trials: dict[int | None, Totals] = {None: done}
    if done.chain.conditions.steps > _SAMPLE:
        trials = {_SAMPLE: totals_of(done.chain, True, _SAMPLE), **trials}
    # A result always says what it took a set to be, so its arrangement is never idle.
    for name in (*(name for name in BEARING_FIELDS if name != "arrangement"), "rating"):
        rows = NONE if name in kept else batch.stated(name)
        for steps, expected in trials.items() if name in done.chain.asked | _BEHIND else ():
            if rows.any():
                try:
                    found = totals_of(chain_of(batch.without({**idle, name: rows})), True, steps)
                    rows = rows & _same(expected, found)
                except InputError:
                    rows = NONE
        if rows.any():
            idle[name] = rows
    return idle


def _same(one: Totals, other: Totals) -> Mask:
    same: Mask = one.failed == other.failed
    for name in one.sums.keys() | other.sums.keys():
        first, second = (totals.sums.get(name, single(0)) for totals in (one, other))
        same = same & np.isclose(first, second, rtol=1e-12, atol=0, equal_nan=True)
    theirs = {flag: rows for rows, flag in other.chain.flags}
    for rows, flag in one.chain.flags:
        same = same & (rows == theirs.get(flag, False))
    return same
