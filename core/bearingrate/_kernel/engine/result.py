"""What a rating method returns: a `Result` for one bearing, or `ResultColumns` for many.

`rating` and `catalogue` make them, and the features put them into tables and files.
"""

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
    """A rating before conversion: the load, and the basis that it was computed or stated for."""

    value: float
    basis: Basis


@frozen
class Result:
    """A rating on the base. Forces are in the comparison's unit.

    `value` is None where the rating cannot be put on the base: `reason` then says why, and
    `missing` names any inputs that it lacks. `reports` holds the method's other figures.
    `native` is the rating on its own basis, before it was converted to the base.
    """

    bearing: str  # the bearing's id
    method: str  # the method's id
    status: Status
    value: float | None = None
    native: Native | None = None
    flags: tuple[Flag, ...] = ()
    assumptions: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    reason: str = ""
    reports: Mapping[str, Quantity] = field(default=NO_REPORTS, hash=False)
    static: bool = False  # whether it is a static rating
    fingerprint: str | None = None  # identifies the exact formula that was used

    def __reduce__(self) -> tuple[Any, ...]:
        return reduce_with_mappings(self)


def broken_limit_ids(result: Result) -> list[str]:
    """Return the ids of the limits that a result is outside."""
    return [flag.rule for flag in result.flags if flag.verdict == "outside"]


class ResultColumns(NamedTuple):
    """One method's results for many rows, held without a `Result` for each row.

    Rows that differ only in their figures share a template, which is the result of one of them. It
    has the same status and assumptions, and flags of the same limits. A row's own flags and reports
    are built only when they are asked for.
    """

    templates: Sequence[Result]  # each row's template
    values: Sequence[float | None]  # the ratings on the base
    natives: Sequence[float | None]  # the ratings on their own basis
    flags: Callable[[int], tuple[Flag, ...]]  # gives the flags of a row
    reports: Callable[[int], Mapping[str, Quantity]]  # gives the reported steps of a row

    @classmethod
    def of(cls, results: Sequence[Result]) -> "ResultColumns":
        """Return the columns of results that are already built."""
        values = [result.value for result in results]
        natives = [result.native.value if result.native else None for result in results]
        return cls.from_templates(results, values, natives)

    @classmethod
    def from_templates(
        cls,
        templates: Sequence[Result],
        values: Sequence[float | None],
        natives: Sequence[float | None],
    ) -> "ResultColumns":
        """Return columns in which each row has the flags and reports of its template."""
        return cls(
            templates,
            values,
            natives,
            lambda row: templates[row].flags,
            lambda row: templates[row].reports,
        )

    @classmethod
    def merged(
        cls, parts: Sequence["ResultColumns"], order: Sequence[int] | None = None
    ) -> "ResultColumns":
        """Return the rows of all the `parts`, one after another or in the given `order`."""
        if len(parts) == 1 and order is None:
            return parts[0]
        sources = [(part, row) for part in parts for row in range(len(part.templates))]
        if order is not None:
            sources = [sources[index] for index in order]

        def flags(index: int) -> tuple[Flag, ...]:
            part, row = sources[index]
            return part.flags(row)

        def reports(index: int) -> Mapping[str, Quantity]:
            part, row = sources[index]
            return part.reports(row)

        return cls(
            templates=[part.templates[row] for part, row in sources],
            values=[part.values[row] for part, row in sources],
            natives=[part.natives[row] for part, row in sources],
            flags=flags,
            reports=reports,
        )

    @property
    def comparable(self) -> Sequence[float | None]:
        """The figures that ratios use: dynamic ratings on the base, or static ones as they are."""
        return self.natives if self.templates[0].static else self.values

    def result(self, row: int, bearing: str) -> Result:
        """Return the full result of a row, for the bearing with this id."""
        template, native = self.templates[row], self.natives[row]
        # This runs for every row that is shown, so the arguments are passed by position.
        return Result(
            bearing,
            template.method,
            template.status,
            self.values[row],
            Native(native, template.native.basis) if template.native and native else None,
            self.flags(row) if template.flags else (),
            template.assumptions,
            template.missing,
            template.reason,
            self.reports(row) if template.reports else template.reports,
            template.static,
            template.fingerprint,
        )
