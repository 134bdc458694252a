"""The cell of a suspect row that is most likely wrong: the one whose mending explains the most."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.column import Column
from bearingrate._kernel.model.fields import BEARING_FIELDS

from .relations import Relation
from .series import Level

# One slip, as of a unit, may reach several cells. That is rarer, which its cost says.
SIZES = ("bore", "outside_diameter", "width")
_TOGETHER = (("rating", "static_rating", "fatigue_limit"), SIZES)
_COST_TOGETHER = 3.0
_COST_OF_ANOTHER = 0.3  # of a field that the worst relation is not about
_COST_OF_NO_VALUE = 50.0
_FIRST_TRIES = np.linspace(-9.5, 9.5, 153)  # logarithms of the factor on a cell
_FINER = np.linspace(-1, 1, 17)
_AT_ONCE = 200
_FREEDOM = 4  # of Student's t, whose long tails let a relation be off for a cause of its own


class Blame(NamedTuple):
    """`fields` would be right at `factor` times what is given, which mends the `worst` relation.

    That is `off_by` a factor.
    """

    row: int
    fields: tuple[str, ...]
    factor: float
    worst: Relation
    off_by: float


def scaled(batch: Batch, fields: Sequence[str], factors: Column) -> Batch:
    given, claims = dict(batch.given), batch.claims
    for name in fields:
        if name == "rating":
            claims = claims._replace(load=claims.load * factors)
        elif name in given:
            given[name] = given[name] * factors
    return Batch(batch.type, batch.size, given, batch.bearings, claims)


def _cost(deviations: Column) -> Column:
    with np.errstate(all="ignore"):
        return (_FREEDOM + 1) / 2 * np.log1p(deviations**2 / _FREEDOM)


class _Suspects:
    def __init__(self, batch: Batch, rows: Any, tests: Sequence[tuple[Relation, Level]]) -> None:
        self.batch, self.rows, self.tests = batch, rows, tests
        own = batch.take(rows)
        self.off = np.array([r.read(own).ratio - level.centre[rows] for r, level in tests])
        self.now = _cost(self.off / [level.spread[rows] for _, level in tests])

    def _change(self, fields: Sequence[str], logs: Any) -> Any:
        """What each of some factors on the fields adds to each row's cost."""
        rows: Any = np.repeat(self.rows, logs.shape[1])
        trial, total = scaled(self.batch.take(rows), fields, np.exp(logs.ravel())), 0 * logs
        for (relation, level), now in zip(self.tests, self.now, strict=True):
            if not {*fields}.isdisjoint(relation.fields):
                off = relation.read(trial).ratio - level.centre[rows]
                costs = _cost(off / level.spread[rows]).reshape(logs.shape)
                costs = np.where(np.isfinite(costs), costs, _COST_OF_NO_VALUE)
                total += np.nan_to_num(costs - now[:, None])
        return total + _COST_OF_NO_VALUE * np.broadcast_to(trial.cannot_be(), trial.size).reshape(
            logs.shape
        )

    def best(self, fields: Sequence[str]) -> tuple[Column, Column]:
        """For each row, the change of its cost, and the factor that gives it."""
        each, step = np.arange(len(self.rows)), _FIRST_TRIES[1] - _FIRST_TRIES[0]
        logs = np.tile(_FIRST_TRIES, (len(each), 1))
        for _ in range(4):
            changes = self._change(fields, logs)
            at = changes.argmin(axis=1)
            best = logs[each, at]
            logs, step = best[:, None] + step * _FINER, step * (_FINER[1] - _FINER[0])
        return changes[each, at], np.exp(best)

    def blames(self) -> Iterator[Blame]:
        marked = np.array([(level.outside | level.off)[self.rows] for _, level in self.tests])
        which = np.where(marked, self.now, -1).argmax(axis=0)
        worst = [self.tests[at][0] for at in which]
        read = dict.fromkeys(name for relation in worst for name in relation.fields)
        names = [n for n in read if n == "rating" or _may_slip(n)]
        choices = [(name,) for name in names] + [c for c in _TOGETHER if {*c} & {*names}]
        costs, factors = [], []
        for fields in choices:
            change, best = self.best(fields)
            stated = np.sum(
                [np.broadcast_to(self.batch.stated(n), self.batch.size) for n in fields], 0
            )
            tells = np.array([not {*fields}.isdisjoint(r.fields) for r in worst])
            extra = [_COST_OF_ANOTHER * (r.fields[0] != fields[0]) for r in worst]
            change = change + extra + _COST_TOGETHER * (len(fields) > 1)
            costs.append(
                np.where(tells & (stated[self.rows] >= min(2, len(fields))), change, np.inf)
            )
            factors.append(best)
        for place, at in enumerate(np.argmin(costs, axis=0).tolist()):
            row, factor = int(self.rows[place]), factors[at].item(place)
            off_by = np.exp(abs(self.off[which[place], place])).item()
            yield Blame(row, choices[at], factor, worst[place], off_by)


def _may_slip(name: str) -> bool:
    return not BEARING_FIELDS[name].choices and name not in ("rows", "bearings_in_set")


def blames(batch: Batch, tests: Sequence[tuple[Relation, Level]]) -> Iterator[Blame]:
    rows = np.flatnonzero(np.any([level.outside | level.off for _, level in tests], axis=0))
    for start in range(0, len(rows), _AT_ONCE):
        yield from _Suspects(batch, rows[start : start + _AT_ONCE], tests).blames()
