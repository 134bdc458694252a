"""Find the cell of a suspect row that is most likely wrong.

A row is suspect if one of its relations (see `relations.py`) is not what `series.py` expects. The
row's cost measures how unlikely all its relations are together. We multiply each cell in turn by
many factors, and blame the cell whose correction lowers the cost most. `typos.py` turns the result
into a finding.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from bearingrate._kernel.engine.batch import Batch
from bearingrate._kernel.engine.column import Column
from bearingrate._kernel.model.fields import BEARING_FIELDS

from .relations import Relation
from .series import Expectation

SIZES = ("bore", "outside_diameter", "width")
# One error, such as a wrong unit, may affect several cells. That is rarer, so it costs extra.
_FIELD_GROUPS = (("rating", "static_rating", "fatigue_limit"), SIZES)
_COST_OF_GROUP = 3.0
_COST_OF_OTHER_FIELD = 0.3  # for blaming a field that is not the one that the worst relation tests
_COST_OF_NO_VALUE = 50.0  # for a correction that leaves no ratio, or an impossible bearing
_COARSE_GRID = np.linspace(-9.5, 9.5, 153)  # logarithms of the factors that are tried first
_FINE_GRID = np.linspace(-1, 1, 17)  # around the best so far, in steps of the previous grid
_SEARCH_ROUNDS = 4
_ROWS_AT_ONCE = 200
# The cost is from Student's t distribution. Its long tails allow one relation to be off for an
# unrelated reason.
_DEGREES_OF_FREEDOM = 4

RelationTest = tuple[Relation, Expectation]  # a test: a relation, and what it should be in each row


class Blame(NamedTuple):
    """The cells of one row that are most likely wrong, and their correction."""

    row: int
    fields: tuple[str, ...]
    factor: float  # the right values are the stated ones times this
    worst: Relation  # the relation that is least likely before the correction
    off_by: float  # the factor by which that relation is off


def with_scaled_fields(batch: Batch, fields: Sequence[str], factors: Column) -> Batch:
    """Return a copy of a batch in which each of the `fields` is multiplied by `factors`."""
    columns, claims = dict(batch.stated_columns), batch.claims
    for name in fields:
        if name == "rating":  # a batch holds the ratings in its claims, and not in a column
            claims = claims._replace(load=claims.load * factors)
        elif name in columns:
            columns[name] = columns[name] * factors
    return Batch(batch.type, batch.size, columns, batch.bearings, claims)


def _cost(deviations: Column) -> Column:
    """Return the negative log-likelihood of deviations under Student's t, less its constant."""
    with np.errstate(all="ignore"):
        return (_DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(deviations**2 / _DEGREES_OF_FREEDOM)


def _can_be_mistyped(field: str) -> bool:
    """Return whether a field is a number that a wrong factor could have changed."""
    if field == "rating":
        return True
    return not BEARING_FIELDS[field].choices and field not in ("rows", "bearings_in_set")


def _reads_any(relation: Relation, fields: Sequence[str]) -> bool:
    return not set(fields).isdisjoint(relation.fields)


class _SuspectRows:
    """Some suspect rows of a batch, whose corrections are searched for together."""

    def __init__(self, batch: Batch, rows: Any, tests: Sequence[RelationTest]) -> None:
        self.batch, self.rows, self.tests = batch, rows, tests
        suspects = batch.take(rows)
        # Both arrays are indexed by test, and then by suspect row. The ratios and their expected
        # values are logarithms, and so are the residuals.
        self.residuals = np.array(
            [
                relation.evaluate(suspects).ratio - expected.centre[rows]
                for relation, expected in tests
            ]
        )
        self.costs = _cost(self.residuals / [expected.spread[rows] for _, expected in tests])

    def _cost_changes(self, fields: Sequence[str], log_factors: Any) -> Any:
        """Return how much each row's cost changes if `fields` are scaled by each of some factors.

        `log_factors` and the result are indexed by suspect row, and then by factor.
        """
        shape = log_factors.shape
        rows: Any = np.repeat(self.rows, shape[1])
        trial = with_scaled_fields(self.batch.take(rows), fields, np.exp(log_factors.ravel()))
        changes = np.zeros(shape)
        for (relation, expected), old_costs in zip(self.tests, self.costs, strict=True):
            if _reads_any(relation, fields):
                residuals = relation.evaluate(trial).ratio - expected.centre[rows]
                costs = _cost(residuals / expected.spread[rows]).reshape(shape)
                costs = np.where(np.isfinite(costs), costs, _COST_OF_NO_VALUE)
                changes += np.nan_to_num(costs - old_costs[:, None])
        impossible = np.broadcast_to(trial.impossible_rows(), trial.size).reshape(shape)
        return changes + _COST_OF_NO_VALUE * impossible

    def _best_correction(self, fields: Sequence[str]) -> tuple[Column, Column]:
        """Return for each row the best change of cost, and the factor on `fields` that gives it.

        The search tries a grid of factors, and then finer grids around the best one.
        """
        every_row = np.arange(len(self.rows))
        log_factors = np.tile(_COARSE_GRID, (len(self.rows), 1))
        step = _COARSE_GRID[1] - _COARSE_GRID[0]
        for _ in range(_SEARCH_ROUNDS):
            changes = self._cost_changes(fields, log_factors)
            lowest = changes.argmin(axis=1)
            best = log_factors[every_row, lowest]
            log_factors = best[:, None] + step * _FINE_GRID
            step = step * (_FINE_GRID[1] - _FINE_GRID[0])
        return changes[every_row, lowest], np.exp(best)

    def _with_penalties(
        self, changes: Column, fields: Sequence[str], worst: Sequence[Relation]
    ) -> Column:
        """Return the changes of cost plus the extra costs of blaming these `fields`.

        The result is infinite for a row whose `worst` relation reads none of the fields. It is also
        infinite if the row does not state the field or, for a group, states fewer than two of them.
        """
        stated = [np.broadcast_to(self.batch.stated(name), self.batch.size) for name in fields]
        is_stated = np.sum(stated, axis=0)[self.rows] >= min(2, len(fields))
        is_read = np.array([_reads_any(relation, fields) for relation in worst])
        is_other_field = [relation.fields[0] != fields[0] for relation in worst]
        costs = changes + np.where(is_other_field, _COST_OF_OTHER_FIELD, 0)
        if len(fields) > 1:
            costs = costs + _COST_OF_GROUP
        return np.where(is_read & is_stated, costs, np.inf)

    def blames(self) -> Iterator[Blame]:
        """Yield for each row the field, or group of fields, whose correction costs least."""
        fails = np.array([expected.suspect[self.rows] for _, expected in self.tests])
        worst_tests = np.where(fails, self.costs, -1).argmax(axis=0)
        worst = [self.tests[index][0] for index in worst_tests]
        fields_read = dict.fromkeys(name for relation in worst for name in relation.fields)
        names = [name for name in fields_read if _can_be_mistyped(name)]
        candidates: list[tuple[str, ...]] = [(name,) for name in names]
        candidates += [group for group in _FIELD_GROUPS if set(group) & set(names)]
        costs, factors = [], []
        for fields in candidates:
            changes, best_factors = self._best_correction(fields)
            costs.append(self._with_penalties(changes, fields, worst))
            factors.append(best_factors)
        for suspect, winner in enumerate(np.argmin(costs, axis=0).tolist()):
            yield Blame(
                row=int(self.rows[suspect]),
                fields=candidates[winner],
                factor=factors[winner].item(suspect),
                worst=worst[suspect],
                off_by=np.exp(abs(self.residuals[worst_tests[suspect], suspect])).item(),
            )


def blame_cells(batch: Batch, tests: Sequence[RelationTest]) -> Iterator[Blame]:
    """Yield the most likely wrong cell of each row that fails any of the tests."""
    rows = np.flatnonzero(np.any([expected.suspect for _, expected in tests], axis=0))
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        yield from _SuspectRows(batch, rows[start : start + _ROWS_AT_ONCE], tests).blames()
