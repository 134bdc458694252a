"""One method's answer for one bearing."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Literal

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
