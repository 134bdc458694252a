"""An audit as plain data that can be kept, and what has moved between two such records."""

import math
from collections.abc import Iterator, Mapping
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
_DIGITS = 10  # fewer than a float has, so that another machine writes the same bytes


@frozen
class Change:
    """Something that is not as recorded. `cause` is `input`, `formula`, `limit` or `unknown`."""

    subject: str
    cause: Literal["input", "formula", "limit", "unknown"]
    message: str


@frozen
class Replay(Outcome):
    """The `audit` as it comes out now, and its `changes` from the record's `results` results."""

    _view = "bearingrate._audit.views.replay"

    audit: Audit
    changes: tuple[Change, ...]
    results: int

    @property
    def problems(self) -> tuple[str, ...]:
        return self.audit.problems


def _rounded(value: float | None) -> float | None:
    return value and float(f"{value:.{_DIGITS}g}")


def _entry(result: Result) -> dict[str, Any]:
    entry = {
        "bearing": result.bearing,
        "method": result.method,
        "status": result.status,
        "value": _rounded(result.value),
        "native": _rounded(result.native.value if result.native else None),
        "flags": sorted(f"{flag.rule} {flag.verdict}" for flag in result.flags),
    }
    return {key: value for key, value in entry.items() if value}


def _finding(finding: Finding) -> dict[str, Any]:
    numbers = {"factor": _rounded(finding.factor), "expected": _rounded(finding.expected)}
    return {key: value for key, value in (asdict(finding) | numbers).items() if value}


def _digest_of(table: Mapping[str, Any]) -> str:
    return digest(
        sorted((k, _digest_of(v) if isinstance(v, dict) else v) for k, v in table.items())
    )


def record_of(audit: Audit) -> dict[str, Any]:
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
        "result": [_entry(r) for r in comparison.results if r.status != "not-applicable"],
        "findings": list(map(_finding, audit.findings)),
    }


def _input_changes(old: Record, new: Record) -> Iterator[Change]:
    if old["digests"]["options"] != new["digests"]["options"]:
        yield Change("options", "input", "the options are not those that the results are for")
    before, after = ({b["id"]: b for b in record["bearing"]} for record in (old, new))
    for name in {**old["digests"]["bearings"], **after}:
        if old["digests"]["bearings"].get(name) == new["digests"]["bearings"].get(name):
            continue
        if name not in after or name not in before:
            yield Change(name, "input", f"the bearing is {'new' if name in after else 'gone'}")
            continue
        fields = [
            f"{key} was {_shown(before[name].get(key))} and is {_shown(after[name].get(key))}"
            for key in {**before[name], **after[name]}
            if before[name].get(key) != after[name].get(key)
        ]
        yield Change(
            name, "input", "; ".join(fields) or "its fields in the record have been edited"
        )


def _method_changes(old: Record, new: Record) -> Iterator[Change]:
    now = {method["id"]: method for method in new["method"]}
    for was in old["method"]:
        method = now.get(was["id"])
        if method is None:
            yield Change(was["id"], "formula", "the method is not loaded; give it with --plugin")
            continue
        versions = ""
        if was["version"] != method["version"]:
            versions = f" (version {was['version']}, now {method['version']})"
        if was["fingerprint"] != method["fingerprint"]:
            prints = f"{was['fingerprint']} and is {method['fingerprint']}"
            yield Change(was["id"], "formula", f"its fingerprint was {prints}{versions}")
        if was["limits"] != method["limits"]:
            yield Change(was["id"], "limit", f"its limits have changed{versions}")


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(map(str, value.values()))
    if isinstance(value, list):
        return join_words(map(str, value)) if value else "none"
    return (
        "none"
        if value is None
        else format_number(value, 7)
        if isinstance(value, float)
        else str(value)
    )


def _differs(old: Any, new: Any) -> bool:
    numbers = isinstance(old, int | float) and isinstance(new, float)
    return not math.isclose(old, new, rel_tol=1e-8) if numbers else old != new


def changes(old: Record, new: Record) -> Iterator[Change]:
    """Each change of input, formula or limit, and then each result that it moved."""
    inputs, methods = list(_input_changes(old, new)), list(_method_changes(old, new))
    yield from (*inputs, *methods)
    moved_inputs = {change.subject for change in inputs}
    moved_methods = {(change.subject, change.cause) for change in methods}
    now = {(entry["bearing"], entry["method"]): entry for entry in new["result"]}
    for was in old["result"]:
        bearing, method = key = was["bearing"], was["method"]
        entry = now.get(key, {})
        moved = [
            k for k in ("value", "native", "status", "flags") if _differs(was.get(k), entry.get(k))
        ]
        explained = moved_inputs & {bearing, "options"} or (method, "formula") in moved_methods
        if not moved or (explained and not entry):
            continue
        numbers = "value" in moved or "native" in moved
        causes = {
            "input": bool(moved_inputs & {bearing, "options"}),
            "limit": (method, "limit") in moved_methods and not numbers,
            "formula": (method, "formula") in moved_methods,
            "unknown": True,
        }
        cause: Any = next(name for name, applies in causes.items() if applies)
        shown = [k for k in moved if k != "native" or "value" not in moved]
        message = "; ".join(
            f"{k} was {_shown(was.get(k))} and is {_shown(entry.get(k))}" for k in shown
        )
        yield Change(f"{bearing} by {method}", cause, message)
