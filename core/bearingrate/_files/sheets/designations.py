"""What a designation says of its bearing, and which columns hold the designations."""

import re
from collections.abc import Mapping, Sequence

from bearingrate._kernel.engine.column import Column as Numbers
from bearingrate._kernel.model.bore_codes import coded_bores

from .cells import refuse_total
from .evidence import KNOWN, ColumnEvidence
from .table import SheetColumn

_AGREES = 0.6
_MARKERS = "*†‡•·▶►▸▪■□●○◆◇★☆ "


def read_designation(text: str) -> str:
    name = " ".join(text.split()).strip(_MARKERS)
    refuse_total(name)
    return name[:-2] if name.endswith(".0") and name[:-2].isdecimal() else name


def has_inner_ring(designation: str) -> bool:
    return not re.match(KNOWN["designations"]["no_inner_ring"], designation.lstrip(_MARKERS))


def may_have_bore(designation: str, millimetres: float) -> bool:
    coded = coded_bores(designation)
    return has_inner_ring(designation) and (not coded or round(millimetres, 1) in coded)


def share_coded(designations: Sequence[str], bores: Numbers) -> float:
    """Of the rows that have both, those whose bore code agrees."""
    rows = [(text, bore) for text, bore in zip(designations, bores.tolist(), strict=True) if text]
    agree = [round(bore, 1) in coded_bores(text) for text, bore in rows if bore == bore]
    return sum(agree) / len(agree) if agree else 0


def is_coded(designations: Sequence[str], bores: Numbers) -> bool:
    return share_coded(designations, bores) >= _AGREES


def likely_type(designations: Sequence[str]) -> str | None:
    """The type whose series nearly all of them are of."""
    names = [name for name in designations if name]
    for kind, series in KNOWN["designations"]["series"].items():
        if names and sum(bool(re.match(rf"\W*(?:{series})", n)) for n in names) >= 0.8 * len(names):
            return str(kind)
    return None


def _is_counter(column: SheetColumn) -> bool:
    first = [str(cell).removesuffix(".0") for cell in column.cells[:20] if cell != ""]
    return any(first == [str(start + n) for n in range(len(first))] for start in (0, 1))


def id_columns(
    proposed: Mapping[SheetColumn, float],
    free: Sequence[SheetColumn],
    bores: Numbers,
    evidence: ColumnEvidence,
) -> list[SheetColumn]:
    """The column of designations, and then those that name the rows in which it is empty.

    `proposed` has the doubt of each column that is headed as one. Any other needs the bore code.
    """

    def merit(column: SheetColumn) -> float:
        texts = evidence.texts(column)
        filled = [text for text in texts if text]
        distinct = len(set(filled)) / max(1, len(filled))
        coded = is_coded(texts, bores) and distinct > 0.3
        if not filled or not (coded or column in proposed):
            return 0
        if _is_counter(column):
            return 0.01
        is_full, doubt = 2 * len(filled) > len(texts), min(proposed.get(column, 15), 15)
        return 1 + 2 * distinct + is_full + coded / 2 - 0.06 * doubt

    merits = {column: merit(column) for column in free}
    ranked = sorted((c for c in free if merits[c] > 0), key=lambda c: -round(merits[c], 1))
    return ranked[:1] + [
        column
        for column in ranked[1:]
        if column in proposed
        and not _is_counter(column)
        and is_coded(evidence.texts(column), bores)
    ]
