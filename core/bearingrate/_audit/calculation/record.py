"""Turn an audit into a record, and find what has changed between two records.

A record is plain data: the options, bearings, methods, results and findings of an audit. It holds
digests (short hashes) of the inputs and fingerprints of the formulas, so that a changed result can
be traced to its cause. `readers/record_file.py` writes and reads it as TOML.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal

from attrs import asdict, frozen

from bearingrate._kernel.engine.result import Result
from bearingrate._kernel.model.finding import Finding
from bearingrate._kernel.model.spec import bearing_data
from bearingrate._kernel.quantities.errors import join_words
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.rules.fingerprint import digest
from bearingrate._run.outcome import Outcome

from .run import Audit, request_of

Record = Mapping[str, Any]
ChangeCause = Literal["input", "formula", "limit", "unknown"]
_DIGITS = 10  # fewer than a float has, so that another machine writes the same bytes


@frozen
class Change:
    """One thing that differs from the record: the options, a bearing, a method or a result."""

    subject: str
    cause: ChangeCause
    message: str


@frozen
class Replay(Outcome):
    """The result of `replay`: the `audit` as it is now, and its `changes` from the record."""

    _view = "bearingrate._audit.views.replay"

    audit: Audit
    changes: tuple[Change, ...]
    results: int  # how many results the record holds

    @property
    def problems(self) -> tuple[str, ...]:
        """The messages of the plugins that failed to load."""
        return self.audit.problems


def _rounded(value: float | None) -> float | None:
    return value and float(f"{value:.{_DIGITS}g}")


def _result_entry(result: Result) -> dict[str, Any]:
    """Return a result as it is recorded, without its empty values."""
    entry = {
        "bearing": result.bearing,
        "method": result.method,
        "status": result.status,
        "value": _rounded(result.value),
        "native": _rounded(result.native.value if result.native else None),
        "flags": sorted(f"{flag.rule} {flag.verdict}" for flag in result.flags),
    }
    return {key: value for key, value in entry.items() if value}


def _finding_entry(finding: Finding) -> dict[str, Any]:
    """Return a finding as it is recorded, without its empty values."""
    numbers = {"factor": _rounded(finding.factor), "expected": _rounded(finding.expected)}
    return {key: value for key, value in (asdict(finding) | numbers).items() if value}


def _digest_of(table: Mapping[str, Any]) -> str:
    """Return a hash of nested tables that does not depend on the order of their keys."""
    return digest(
        sorted(
            (key, _digest_of(value) if isinstance(value, dict) else value)
            for key, value in table.items()
        )
    )


def record_of(audit: Audit) -> dict[str, Any]:
    """Return the record of an audit."""
    comparison, request = audit.comparison, request_of(audit)
    bearings = list(map(bearing_data, comparison.bearings))
    return {
        "title": comparison.title,
        **request,
        "bearing": bearings,
        "digests": {
            "options": _digest_of(request["options"]),
            "bearings": {bearing["id"]: _digest_of(bearing) for bearing in bearings},
        },
        "result": [
            _result_entry(result)
            for result in comparison.results
            if result.status != "not-applicable"
        ],
        "findings": list(map(_finding_entry, audit.findings)),
    }


def _was_and_is(keys: Sequence[str], old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    """Return a text such as "bore was 25 mm and is 30 mm" for each key, joined by semicolons."""
    return "; ".join(
        f"{key} was {_value_text(old.get(key))} and is {_value_text(new.get(key))}" for key in keys
    )


def _input_changes(old: Record, new: Record) -> Iterator[Change]:
    """Yield a change if the options differ, and one for each new, removed or edited bearing."""
    if old["digests"]["options"] != new["digests"]["options"]:
        yield Change("options", "input", "the options are not those that the results are for")
    old_digests, new_digests = old["digests"]["bearings"], new["digests"]["bearings"]
    old_bearings = {bearing["id"]: bearing for bearing in old["bearing"]}
    new_bearings = {bearing["id"]: bearing for bearing in new["bearing"]}
    for name in {**old_digests, **new_bearings}:
        if old_digests.get(name) == new_digests.get(name):
            continue
        if name not in new_bearings:
            message = "the bearing is gone"
        elif name not in old_bearings:
            message = "the bearing is new"
        else:
            before, after = old_bearings[name], new_bearings[name]
            keys = [key for key in {**before, **after} if before.get(key) != after.get(key)]
            message = _was_and_is(keys, before, after)
        yield Change(name, "input", message or "its fields in the record have been edited")


def _method_changes(old: Record, new: Record) -> Iterator[Change]:
    """Yield a change for each recorded method that is missing, or has other formulas or limits."""
    new_methods = {method["id"]: method for method in new["method"]}
    for before in old["method"]:
        name = before["id"]
        after = new_methods.get(name)
        if after is None:
            yield Change(name, "formula", "the method is not loaded; give it with --plugin")
            continue
        versions = ""
        if before["version"] != after["version"]:
            versions = f" (version {before['version']}, now {after['version']})"
        if before["fingerprint"] != after["fingerprint"]:
            message = f"its fingerprint was {before['fingerprint']} and is {after['fingerprint']}"
            yield Change(name, "formula", message + versions)
        if before["limits"] != after["limits"]:
            yield Change(name, "limit", f"its limits have changed{versions}")


def _value_text(value: Any) -> str:
    """Return a recorded value as it is written in a message."""
    if value is None:
        return "none"
    if isinstance(value, dict):
        return ", ".join(map(str, value.values()))
    if isinstance(value, list):
        return join_words(map(str, value)) if value else "none"
    if isinstance(value, float):
        return format_number(value, 7)
    return str(value)


def _differs(old: Any, new: Any) -> bool:
    """Return whether two recorded values differ by more than rounding."""
    are_numbers = isinstance(old, int | float) and isinstance(new, float)
    return not math.isclose(old, new, rel_tol=1e-8) if are_numbers else old != new


def changes_between(old: Record, new: Record) -> Iterator[Change]:
    """Yield each change of input, formula or limit, and then each changed result with its cause.

    A result that is only in the `new` record is not reported. Nor is one that is gone, if a change
    of input or formula explains that.
    """
    input_changes, method_changes = list(_input_changes(old, new)), list(_method_changes(old, new))
    yield from input_changes
    yield from method_changes
    changed_inputs = {change.subject for change in input_changes}
    changed_formulas = {change.subject for change in method_changes if change.cause == "formula"}
    changed_limits = {change.subject for change in method_changes if change.cause == "limit"}
    new_results = {(entry["bearing"], entry["method"]): entry for entry in new["result"]}
    for before in old["result"]:
        bearing, method = before["bearing"], before["method"]
        after = new_results.get((bearing, method), {})
        keys = [
            key
            for key in ("value", "native", "status", "flags")
            if _differs(before.get(key), after.get(key))
        ]
        has_other_input = bearing in changed_inputs or "options" in changed_inputs
        is_gone_for_known_reason = not after and (has_other_input or method in changed_formulas)
        if not keys or is_gone_for_known_reason:
            continue
        cause: ChangeCause
        if has_other_input:
            cause = "input"
        elif method in changed_limits and "value" not in keys and "native" not in keys:
            cause = "limit"
        elif method in changed_formulas:
            cause = "formula"
        else:
            cause = "unknown"
        if "value" in keys and "native" in keys:
            keys.remove("native")  # it is the same rating, on the method's own basis
        yield Change(f"{bearing} by {method}", cause, _was_and_is(keys, before, after))
