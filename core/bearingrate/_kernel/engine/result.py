"""One method's answer for one bearing, or for many."""

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

from attrs import field, frozen

from bearingrate._kernel.model.basis import Basis
from bearingrate._kernel.model.pickling import reduce_with_mappings
from bearingrate._kernel.quantities.quantity import Quantity

from .flags import Flag

Status = Literal["ok", "outside", "unverified", "missing-input", "not-applicable"]
STATUSES: tuple[Status, ...] = ("ok", "outside", "unverified", "missing-input", "not-applicable")
NO_REPORTS: Mapping[str, Quantity] = MappingProxyType({})


@frozen
class Native:
    """A rating before it is moved: the load, and the basis that it was computed or stated for."""

    value: float
    basis: Basis


@frozen
class Result:
    """A rating on the base. Forces are in the comparison's unit.

    `value` is None where the rating cannot be put on the base: `reason` then says why, and
    `missing` names any inputs that it lacks. `reports` holds the method's other figures.
    """

    bearing: str
    method: str
    status: Status
    value: float | None = None
    native: Native | None = None
    flags: tuple[Flag, ...] = ()
    assumptions: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    reason: str = ""
    reports: Mapping[str, Quantity] = field(default=NO_REPORTS, hash=False)
    static: bool = False
    fingerprint: str | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return reduce_with_mappings(self)


def broken_limit_ids(result: Result) -> list[str]:
    """The ids of the limits that a result is outside."""
    return [flag.rule for flag in result.flags if flag.verdict == "outside"]


class ResultColumns(NamedTuple):
    """One method's results as columns.

    Rows that differ only in their figures share a `like`, which has flags of the same limits. A
    row's own `flags` and `reports` are put into words when they are asked for.
    """

    likes: Sequence[Result]
    values: Sequence[float | None]
    natives: Sequence[float | None]
    flags: Callable[[int], tuple[Flag, ...]]
    reports: Callable[[int], Mapping[str, Quantity]]

    @classmethod
    def of(cls, results: Sequence[Result]) -> "ResultColumns":
        values = [result.value for result in results]
        natives = [result.native.value if result.native else None for result in results]
        return cls.like(results, values, natives)

    @classmethod
    def like(
        cls,
        likes: Sequence[Result],
        values: Sequence[float | None],
        natives: Sequence[float | None],
    ) -> "ResultColumns":
        return cls(likes, values, natives, lambda n: likes[n].flags, lambda n: likes[n].reports)

    @classmethod
    def merged(
        cls, parts: Sequence["ResultColumns"], order: Sequence[int] | None = None
    ) -> "ResultColumns":
        """The rows of all the `parts`, one after another or taken in an `order`."""
        if len(parts) == 1 and order is None:
            return parts[0]
        rows = [(part, row) for part in parts for row in range(len(part.likes))]
        rows = rows if order is None else [rows[place] for place in order]
        return cls(
            [part.likes[row] for part, row in rows],
            [part.values[row] for part, row in rows],
            [part.natives[row] for part, row in rows],
            lambda n: rows[n][0].flags(rows[n][1]),
            lambda n: rows[n][0].reports(rows[n][1]),
        )

    @property
    def comparable(self) -> Sequence[float | None]:
        """The figures that ratios use: dynamic ratings on the base, or static ones as they are."""
        return self.natives if self.likes[0].static else self.values

    def result(self, row: int, bearing: str) -> Result:
        like, native = self.likes[row], self.natives[row]
        return Result(
            bearing,
            like.method,
            like.status,
            self.values[row],
            Native(native, like.native.basis) if like.native and native else None,
            like.flags and self.flags(row),
            like.assumptions,
            like.missing,
            like.reason,
            like.reports and self.reports(row),
            like.static,
            like.fingerprint,
        )
