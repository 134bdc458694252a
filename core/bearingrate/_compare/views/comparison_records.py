"""Give a `Comparison` as data for JSON, and as rows for CSV and workbooks.

The rows are made while they are written, so a long list is never held whole. `comparison.py`
imports the public functions, and `_report/render.py` finds them there.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import chain
from typing import Any

from bearingrate._compare.calculation.comparison import (
    Comparison,
    chunks_of,
    ratio_to_claim,
    rows_of,
)
from bearingrate._kernel.engine.flags import Flag
from bearingrate._kernel.engine.result import Result, ResultColumns
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._kernel.rules.method import CATALOGUE, CATALOGUE_STATIC
from bearingrate._report.records import Row, csv_field
from bearingrate._report.result_data import result_data

_basis_text = cache(str)  # a few bases are written again in every row


def _with_ratios(comparison: Comparison) -> Iterator[tuple[Result, float | None]]:
    """Yield each result with its ratio to the catalogue's rating of the same kind, or None."""
    names = comparison.methods
    dynamic_index = names.index(CATALOGUE) if CATALOGUE in names else None
    static_index = names.index(CATALOGUE_STATIC) if CATALOGUE_STATIC in names else None
    for row in rows_of(comparison):
        dynamic_claim = None if dynamic_index is None else row[dynamic_index]
        static_claim = None if static_index is None else row[static_index]
        for result in row:
            if result.native:
                yield (
                    result,
                    ratio_to_claim(result, static_claim if result.static else dynamic_claim),
                )
            else:
                yield result, None


def data(comparison: Comparison) -> dict[str, Any]:
    """Return the comparison as data for JSON."""
    return {
        "title": comparison.title,
        "base": str(comparison.base),
        "unit": comparison.unit,
        "dispersion": comparison.dispersion,
        "results": (
            result_data(result) | {"ratio": ratio} for result, ratio in _with_ratios(comparison)
        ),
    }


def _flag_texts(flags: Sequence[Flag]) -> list[str]:
    return [f"{flag.rule}: {flag.message}" for flag in flags]


def _report_texts(reports: Mapping[str, Quantity]) -> list[str]:
    return [f"{name} = {figure.rounded(6)}" for name, figure in reports.items()]


def _row(result: Result, ratio: float | None, comparison: Comparison) -> Row:
    """Return one result as a row. `_method_lines` must write the same columns in the same order."""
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
        "flags": _flag_texts(result.flags),
        "assumptions": result.assumptions,
        "reason": result.reason,
        "reports": _report_texts(result.reports),
        "fingerprint": result.fingerprint,
    }


def rows(comparison: Comparison) -> Iterator[Row]:
    """Return a row for each result."""
    return (_row(result, ratio, comparison) for result, ratio in _with_ratios(comparison))


def csv_lines(comparison: Comparison) -> Iterator[str]:
    """Yield the `rows` as CSV text, a chunk of bearings at a time.

    For speed, the lines are made for one method after another, and then put in order of bearing.
    """
    unit_and_base = f"{csv_field(comparison.unit)},{csv_field(str(comparison.base))}"
    for number, (bearings, columns) in enumerate(chunks_of(comparison)):
        if number == 0:  # the header is the keys of any row
            yield ",".join(_row(columns[0].templates[0], ratio=None, comparison=comparison)) + "\n"
        names = [csv_field(bearing.id) for bearing in bearings]
        by_method = dict(zip(comparison.methods, columns, strict=True))
        lines = []
        for column in columns:
            claims = by_method.get(CATALOGUE_STATIC if column.templates[0].static else CATALOGUE)
            lines.append(_method_lines(names, column, claims, unit_and_base))
        yield "".join(chain.from_iterable(zip(*lines, strict=True)))


def _method_lines(
    names: Sequence[str], column: ResultColumns, claims: ResultColumns | None, unit_and_base: str
) -> list[str]:
    """Return one method's CSV line for each bearing, given the bearings' quoted `names`.

    Rows that differ only in their numbers share one template result, whose texts are quoted once.
    """
    distinct = {id(template): template for template in column.templates}
    shared = {key: _shared_fields(template) for key, template in distinct.items()}
    claimed = claims.comparable if claims else [None] * len(names)
    figures = zip(
        column.templates, column.values, column.natives, column.comparable, claimed, strict=True
    )
    lines = []
    for row, (template, value, native, rating, claim) in enumerate(figures):
        head, basis, notes, fingerprint = shared[id(template)]
        flags = csv_field(_flag_texts(column.flags(row))) if template.flags else ""
        reports = csv_field(_report_texts(column.reports(row))) if template.reports else ""
        ratio = rating / claim if rating and claim else ""
        lines.append(
            f"{names[row]},{head},{value or ''},{unit_and_base},{ratio},"
            f"{native or ''},{basis},{flags},{notes},{reports},{fingerprint}\n"
        )
    return lines


def _shared_fields(template: Result) -> tuple[str, str, str, str]:
    """Return the four parts of a CSV line that rows with one template have in common.

    They are: method, kind and status; native basis; assumptions and reason; and fingerprint.
    """
    return (
        f"{template.method},{'static' if template.static else 'dynamic'},{template.status}",
        csv_field(_basis_text(template.native.basis)) if template.native else "",
        f"{csv_field(template.assumptions)},{csv_field(template.reason)}",
        template.fingerprint or "",
    )
