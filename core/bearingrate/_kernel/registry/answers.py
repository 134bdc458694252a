"""Check what a plugin's hook returns.

`loading` calls these functions straight after each hook, while it still knows which plugin is at
fault. Each `check_` function raises an InputError if the answer cannot be used.
"""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any, get_args

import numpy as np

from bearingrate._kernel.model import finding
from bearingrate._kernel.model.fields import BEARING_FIELDS
from bearingrate._kernel.quantities.errors import InputError, at, shortened, unknown_name_text
from bearingrate._kernel.rules import declaration
from bearingrate._kernel.rules.confidential import hiding_fault_details
from bearingrate._kernel.rules.declaration import Limit
from bearingrate._kernel.rules.formula import whole_cases
from bearingrate._kernel.rules.rule import Rule

_NUMERIC_FIELDS = {name: field for name, field in BEARING_FIELDS.items() if not field.choices}


def _is_finite(value: object) -> bool:
    """Whether a value is a finite number. True and False do not count as numbers."""
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _require_text(owner: object, *names: str) -> None:
    """Raise an InputError unless each named attribute is a string or a tuple of strings."""
    for name in names:
        value = getattr(owner, name)
        parts = value if isinstance(value, tuple) else (value,)
        for part in parts:
            if not isinstance(part, str):
                message = f"{shortened(repr(part))} is not text; put it in quotes"
                raise InputError(message).within(name)


def _require_severity(severity: str, choices: tuple[str, ...]) -> None:
    """Raise an InputError unless `severity` is one of the choices."""
    if severity not in choices:
        raise InputError(unknown_name_text("severity", str(severity), choices))


def check_limit(limit: Limit) -> None:
    """Check the id, the message and the severity of a limit."""
    with at(f"limit {limit.id!r}"):
        _require_text(limit, "id", "message")
        _require_severity(limit.severity, get_args(declaration.Severity))


def check_rule(rule: Rule) -> None:
    """Check the texts and limits of a rule. Its formulas were checked when it was declared."""
    with at(rule.id), hiding_fault_details(rule.confidential, rule.id):
        _require_text(rule, "notes", "groups")
        for case in whole_cases(rule):
            _require_text(case, "assumptions")
            for limit in case.limits:
                check_limit(limit)


def check_finding(answer: finding.Finding) -> None:
    """Check the texts, the severity and the numbers of an audit's finding."""
    with at("a Finding"):
        _require_text(answer, "bearing", "rule", "message", "unit")
        _require_severity(answer.severity, get_args(finding.Severity))
        if answer.field is not None:
            _require_text(answer, "field")
        # `Finding` inverts a ratio between 0 and 1, so a factor below 1 was not above zero.
        if not _is_finite(answer.factor) or answer.factor < 1:
            raise InputError("give a finite number above zero").within("factor")
        if answer.expected is not None and not _is_finite(answer.expected):
            raise InputError("give a finite number, or None").within("expected")


def check_design_life(answer: tuple[Any, ...]) -> None:
    """Check that an answer is a machine's name, its least hours and its most hours."""
    # The hours must be above zero, with the least first.
    is_well_formed = (
        len(answer) == 3 and isinstance(answer[0], str) and all(map(_is_finite, answer[1:]))
    )
    if not (is_well_formed and 0 < answer[1] <= answer[2]):
        raise InputError(
            f"{shortened(repr(answer))} is no design life; give the machine, its least hours and "
            'its most, like ("pump", 40_000, 60_000)'
        )


def check_estimate(size: int, estimate: Mapping[Any, Any]) -> None:
    """Check an estimate of the internal geometry of `size` bearings.

    It must map numeric fields to arrays of possible values. A count is rounded before the check.
    """
    for name, values in estimate.items():
        if name not in _NUMERIC_FIELDS:
            raise InputError(unknown_name_text("field", str(name), _NUMERIC_FIELDS))
        with at(name):
            field, column = _NUMERIC_FIELDS[name], _as_column(values, size)
            estimated = column[~np.isnan(column)]
            with np.errstate(invalid="ignore"):
                allowed = field.allows(estimated.round() if field.whole else estimated)
            impossible = estimated[~allowed]
            if impossible.size:
                raise InputError(f"{impossible[0]:g} is impossible here; {field.advice}")


def _as_column(values: object, size: int) -> Any:
    """Return `values` as a flat array. Raise an InputError unless it has 1 or `size` numbers."""
    try:
        column = np.asarray(values, dtype=float).ravel()
    except (TypeError, ValueError):
        raise InputError("give an array of numbers, with NaN for no estimate") from None
    if column.size not in (1, size):
        raise InputError(f"give one number for each bearing: {size:,}, and not {column.size:,}")
    return column
