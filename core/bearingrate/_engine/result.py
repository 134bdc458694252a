"""One method's answer for one bearing, or for many."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

from attrs import field, frozen

from .._model.basis import Basis
from .._quantities.quantity import Quantity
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


class Results(NamedTuple):
    """One method's results as columns. Rows that differ only in their figures share a `like`."""

    likes: Sequence[Result]
    values: Sequence[float | None]
    natives: Sequence[float | None]
    flags: Sequence[tuple[Flag, ...]]
    reports: Sequence[Mapping[str, Quantity]]

    @classmethod
    def of(cls, results: Sequence[Result]) -> "Results":
        values = [result.value for result in results]
        natives = [result.native.value if result.native else None for result in results]
        flags = [result.flags for result in results]
        return cls(results, values, natives, flags, [result.reports for result in results])

    @classmethod
    def alike(cls, like: Result, size: int) -> "Results":
        return cls._make([column[0]] * size for column in cls.of([like]))

    @classmethod
    def merged(cls, parts: Sequence["Results"], order: Sequence[int]) -> "Results":
        """The rows of all the `parts`, taken in an `order`."""
        columns: list[list[Any]] = [
            [c for part in each for c in part] for each in zip(*parts, strict=True)
        ]
        return cls._make([column[row] for row in order] for column in columns)

    def result(self, row: int, bearing: str) -> Result:
        like, native = self.likes[row], self.natives[row]
        return Result(
            bearing,
            like.method,
            like.status,
            self.values[row],
            Native(native, like.native.basis) if like.native and native else None,
            self.flags[row],
            like.assumptions,
            like.missing,
            like.reason,
            self.reports[row],
            like.static,
            like.fingerprint,
        )
