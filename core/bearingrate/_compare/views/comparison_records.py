"""A comparison for programs and spreadsheets, made as it is written."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import chain
from typing import Any

from bearingrate._compare.calculation.comparison import Comparison, over, parts_of, rows_of
from bearingrate._kernel.engine.flags import Flag
from bearingrate._kernel.engine.result import Result, ResultColumns
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.method import CATALOGUE, CATALOGUE_STATIC
from bearingrate._report.records import Row, csv_field
from bearingrate._report.result_data import result_data

_basis_text = cache(str)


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


def _flags(flags: Sequence[Flag]) -> list[str]:
    return [f"{flag.rule}: {flag.message}" for flag in flags]


def _reports(reports: Mapping[str, Quantity]) -> list[str]:
    return [f"{name} = {q.rounded(6)}" for name, q in reports.items()]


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
        "flags": _flags(result.flags),
        "assumptions": result.assumptions,
        "reason": result.reason,
        "reports": _reports(result.reports),
        "fingerprint": result.fingerprint,
    }


def rows(comparison: Comparison) -> Iterator[Row]:
    return (_row(result, ratio, comparison) for result, ratio in _with_ratios(comparison))


def csv_lines(comparison: Comparison) -> Iterator[str]:
    """The `rows` as CSV, made column by column."""
    terms = f"{csv_field(comparison.unit)},{csv_field(str(comparison.base))}"
    for number, (bearings, columns) in enumerate(parts_of(comparison)):
        if not number:
            yield ",".join(_row(columns[0].likes[0], None, comparison)) + "\n"
        names = [csv_field(bearing.id) for bearing in bearings]
        by_method = dict(zip(comparison.methods, columns, strict=True))
        lines = []
        for column in columns:
            claims = by_method.get(CATALOGUE_STATIC if column.likes[0].static else CATALOGUE)
            lines.append(_lines(names, column, claims, terms))
        yield "".join(chain.from_iterable(zip(*lines, strict=True)))


def _lines(
    names: Sequence[str], column: ResultColumns, claims: ResultColumns | None, terms: str
) -> list[str]:
    """Most of a line is text that many rows share, which is quoted only once."""
    shared = {key: _words(like) for key, like in {id(x): x for x in column.likes}.items()}
    claimed = claims.comparable if claims else [None] * len(names)
    figures = zip(
        column.likes, column.values, column.natives, column.comparable, claimed, strict=True
    )
    lines = []
    for row, (like, value, native, own, claim) in enumerate(figures):
        head, basis, said, fingerprint = shared[id(like)]
        flags = csv_field(_flags(column.flags(row))) if like.flags else ""
        reports = csv_field(_reports(column.reports(row))) if like.reports else ""
        lines.append(
            f"{names[row]},{head},{value or ''},{terms},{own / claim if own and claim else ''},"
            f"{native or ''},{basis},{flags},{said},{reports},{fingerprint}\n"
        )
    return lines


def _words(like: Result) -> tuple[str, str, str, str]:
    return (
        f"{like.method},{'static' if like.static else 'dynamic'},{like.status}",
        csv_field(_basis_text(like.native.basis)) if like.native else "",
        f"{csv_field(like.assumptions)},{csv_field(like.reason)}",
        like.fingerprint or "",
    )
