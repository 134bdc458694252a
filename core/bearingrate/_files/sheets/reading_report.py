"""What was read from a sheet, and its bad rows, in words."""

import re
from collections.abc import Mapping, Sequence

from bearingrate._kernel.quantities.errors import Fault, count_text, join_words, shortened

from .evidence import unit_of
from .proposals import KINDS
from .reading import Source
from .table import rows_named

_MAIN = {"bore": "d", "outside_diameter": "D", "width": "B", "rating": "C", "static_rating": "C0"}
_LISTED_SINGLY = 3


def columns_table(sources: Mapping[str, Source], extras: Sequence[str]) -> str:
    rows = [("column", "field", "unit", "first value", "why")]
    for field, (column, unit, why) in sorted(
        sources.items(), key=lambda pair: pair[1].column.index
    ):
        shown = (unit or unit_of(column) or "") if field in KINDS else ""
        rows.append(
            (shortened(column.label, 30), field, shown, shortened(column.first_text, 20), why)
        )
    widths = [max(len(row[at]) for row in rows) for at in range(5)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    if lacking := [
        f"{symbol} ({field})" for field, symbol in _MAIN.items() if field not in sources
    ]:
        lines.append(f"not found: {join_words(lacking)}")
    if extras:
        lines.append(f"kept in extra: {shortened(', '.join(extras), 300)}")
    return "\n".join(f"  {line}" for line in lines)


def by_cause(faults: Mapping[int, Sequence[Fault]]) -> list[Fault]:
    """Each row's faults in their order, but a cause that many rows share once, with their count."""
    causes: dict[tuple[object, ...], list[tuple[int, Fault]]] = {}
    for number in sorted(faults):
        for fault in faults[number]:
            cause = re.sub(r"'[^']*'|[\d.,]+", "", fault.message)
            causes.setdefault((fault.place, cause), []).append((number, fault))
    found: list[tuple[int, Fault]] = []
    for (first, fault), *others in causes.values():
        if len(others) < _LISTED_SINGLY:
            found += [(first, fault), *others]
        else:
            rows = rows_named([number for number, _ in others])
            also = f"the same in {count_text(len(others), 'more row')}: {rows}"
            found.append((first, fault._replace(message=fault.message + f" ({also})")))
    found.sort(key=lambda pair: pair[0])
    return [Fault((f"row {number}", *fault.place), fault.message) for number, fault in found]
