"""A comparison for programs and spreadsheets, made as it is written."""

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

from .._engine.result import Result
from .._jobs.compare import Comparison, over, rows_of
from .._rules.method import CATALOGUE, CATALOGUE_STATIC
from .records import Row, csv_field, flag_data

_basis_text = cache(str)
_LINES = 10_000  # in one piece of a file


def result_data(result: Result) -> dict[str, Any]:
    native = result.native
    return {
        "bearing": result.bearing,
        "method": result.method,
        "fingerprint": result.fingerprint,
        "kind": "static" if result.static else "dynamic",
        "status": result.status,
        "value": result.value,
        "native": native and {"value": native.value, "basis": str(native.basis)},
        "flags": list(map(flag_data, result.flags)),
        "assumptions": list(result.assumptions),
        "missing": list(result.missing),
        "reason": result.reason or None,
        "reports": {name: {"value": q.value, "unit": q.unit} for name, q in result.reports.items()},
    }


def _with_ratios(comparison: Comparison) -> Iterator[tuple[Result, float | None]]:
    names = comparison.methods
    places = [names.index(n) if n in names else None for n in (CATALOGUE, CATALOGUE_STATIC)]
    for row in rows_of(comparison):
        claims = [None if place is None else row[place] for place in places]
        for result in row:
            yield result, over(result, claims[result.static]) if result.native else None


def data(comparison: Comparison) -> dict[str, Any]:
    return {
        "title": comparison.title,
        "base": str(comparison.base),
        "unit": comparison.unit,
        "dispersion": comparison.dispersion,
        "results": (result_data(r) | {"ratio": ratio} for r, ratio in _with_ratios(comparison)),
    }


def _flags(result: Result) -> list[str]:
    return [f"{flag.rule}: {flag.message}" for flag in result.flags]


def _reports(result: Result) -> list[str]:
    return [f"{name} = {q.rounded(6)}" for name, q in result.reports.items()]


def _row(result: Result, ratio: float | None, comparison: Comparison) -> Row:
    native = result.native
    return {
        "bearing": result.bearing,
        "method": result.method,
        "kind": "static" if result.static else "dynamic",
        "status": result.status,
        "value": result.value,
        "unit": comparison.unit,
        "base": _basis_text(comparison.base),
        "ratio": ratio,
        "native_value": native and native.value,
        "native_basis": native and _basis_text(native.basis),
        "flags": _flags(result),
        "assumptions": result.assumptions,
        "reason": result.reason,
        "reports": _reports(result),
        "fingerprint": result.fingerprint,
    }


def rows(comparison: Comparison) -> Iterator[Row]:
    return (_row(result, ratio, comparison) for result, ratio in _with_ratios(comparison))


def csv_lines(comparison: Comparison) -> Iterator[str]:
    """The `rows` as CSV. Most of a line is text that many share, which is quoted only once."""
    quoted = lru_cache(maxsize=4096)(csv_field)
    terms, lines = f"{quoted(comparison.unit)},{quoted(str(comparison.base))}", list[str]()
    for number, (r, ratio) in enumerate(_with_ratios(comparison)):
        if not number:
            yield ",".join(_row(r, ratio, comparison)) + "\n"
        native = f"{r.native.value!r},{quoted(_basis_text(r.native.basis))}" if r.native else ","
        lines.append(
            f"{quoted(r.bearing)},{r.method},{'static' if r.static else 'dynamic'},{r.status},"
            f"{'' if r.value is None else r.value},{terms},{ratio or ''},{native},"
            f"{csv_field(_flags(r)) if r.flags else ''},{quoted(r.assumptions)},{quoted(r.reason)},"
            f"{csv_field(_reports(r)) if r.reports else ''},{r.fingerprint or ''}\n"
        )
        if len(lines) == _LINES:
            yield "".join(lines)
            lines.clear()
    yield "".join(lines)
