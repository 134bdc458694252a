"""Tell the user which columns of a catalogue were read, and which rows are bad.

`catalogue` logs the first of these texts, and puts the second in its errors and warnings.
"""

import re
from collections.abc import Mapping, Sequence

from bearingrate._kernel.quantities.errors import Fault, count_text, join_words, shortened

from .evidence import unit_of
from .mapping import FieldSource
from .proposals import FIELD_KINDS
from .table import rows_text

_MAIN_SYMBOLS = {
    "bore": "d",
    "outside_diameter": "D",
    "width": "B",
    "rating": "C",
    "static_rating": "C0",
}
_LISTED_SINGLY = 3  # if more rows than this have the same fault, it is reported once


def columns_table(sources: Mapping[str, FieldSource], extras: Sequence[str]) -> str:
    """Return a text table of the chosen columns, with what is missing and what is extra."""
    rows = [("column", "field", "unit", "first value", "why")]
    in_order = sorted(sources.items(), key=lambda pair: pair[1].column.index)
    for field, (column, unit, why) in in_order:
        shown_unit = (unit or unit_of(column) or "") if field in FIELD_KINDS else ""
        rows.append(
            (shortened(column.label, 30), field, shown_unit, shortened(column.first_text, 20), why)
        )
    widths = [max(len(row[index]) for row in rows) for index in range(5)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    lacking = [
        f"{symbol} ({field})" for field, symbol in _MAIN_SYMBOLS.items() if field not in sources
    ]
    if lacking:
        lines.append(f"not found: {join_words(lacking)}")
    if extras:
        lines.append(f"kept in extra: {shortened(', '.join(extras), 300)}")
    return "\n".join(f"  {line}" for line in lines)


def faults_by_cause(faults: Mapping[int, Sequence[Fault]]) -> list[Fault]:
    """Return the rows' faults in order of row. `faults` has them by the row's number.

    A cause that many rows share is reported once, with the count of those rows.
    """
    causes: dict[tuple[object, ...], list[tuple[int, Fault]]] = {}
    for number in sorted(faults):
        for fault in faults[number]:
            cause = re.sub(r"'[^']*'|[\d.,]+", "", fault.message)
            causes.setdefault((fault.place, cause), []).append((number, fault))
    reported: list[tuple[int, Fault]] = []
    for (first, fault), *others in causes.values():
        if len(others) < _LISTED_SINGLY:
            reported += [(first, fault), *others]
        else:
            rows = rows_text([number for number, _ in others])
            also = f"the same in {count_text(len(others), 'more row')}: {rows}"
            reported.append((first, fault._replace(message=fault.message + f" ({also})")))
    reported.sort(key=lambda pair: pair[0])
    return [Fault((f"row {number}", *fault.place), fault.message) for number, fault in reported]
