"""What a designation says about its bearing, and which columns hold the designations.

A designation is a bearing's name in a catalogue, such as 6205. Most contain a *bore code*: 05 means
25 mm. `column_choice` and `fitting` compare these codes with a column's numbers, to tell whether
they have found the ids and the bores.
"""

import math
import re
from collections.abc import Mapping, Sequence

from bearingrate._kernel.engine.column import Column as Numbers
from bearingrate._kernel.model.bore_codes import coded_bores

from .cells import refuse_total
from .evidence import BEARING_FACTS, ColumnEvidence
from .table import SheetColumn

_LEAST_SHARE_CODED = 0.6
_MARKERS = "*†‡•·▶►▸▪■□●○◆◇★☆ "  # signs that catalogues print beside a designation


def read_designation(text: str) -> str:
    """Return a designation without markers or a final ".0". Refuse a word like "total"."""
    name = " ".join(text.split()).strip(_MARKERS)
    refuse_total(name)
    return name[:-2] if name.endswith(".0") and name[:-2].isdecimal() else name


def has_inner_ring(designation: str) -> bool:
    """Return False if the designation is of a series that is made with no inner ring."""
    return not re.match(
        BEARING_FACTS["designations"]["no_inner_ring"], designation.lstrip(_MARKERS)
    )


def may_have_bore(designation: str, millimetres: float) -> bool:
    """Return whether the designation allows this bore.

    Always False for a series with no inner ring. Any other with no bore code allows every bore.
    """
    coded = coded_bores(designation)
    return has_inner_ring(designation) and (not coded or round(millimetres, 1) in coded)


def share_matching_bore_codes(designations: Sequence[str], bores: Numbers) -> float:
    """Return the share of the rows whose bore code agrees with their bore in mm.

    Only the rows that have both a designation and a bore are counted.
    """
    rows = [(text, bore) for text, bore in zip(designations, bores.tolist(), strict=True) if text]
    agree = [round(bore, 1) in coded_bores(text) for text, bore in rows if not math.isnan(bore)]
    return sum(agree) / len(agree) if agree else 0


def matches_bore_codes(designations: Sequence[str], bores: Numbers) -> bool:
    """Return whether most bore codes agree with the bores, which are in mm."""
    return share_matching_bore_codes(designations, bores) >= _LEAST_SHARE_CODED


def likely_type(designations: Sequence[str]) -> str | None:
    """Return the bearing type whose series nearly all the designations belong to, or None."""
    names = [name for name in designations if name]
    for bearing_type, series in BEARING_FACTS["designations"]["series"].items():
        matches = sum(bool(re.match(rf"\W*(?:{series})", name)) for name in names)
        if names and matches >= 0.8 * len(names):
            return str(bearing_type)
    return None


def _is_counter(column: SheetColumn) -> bool:
    """Return whether a column only numbers the rows, from 0 or from 1."""
    first = [str(cell).removesuffix(".0") for cell in column.cells[:20] if cell != ""]
    return any(first == [str(start + n) for n in range(len(first))] for start in (0, 1))


def id_columns(
    proposed: Mapping[SheetColumn, float],
    free: Sequence[SheetColumn],
    bores: Numbers,
    evidence: ColumnEvidence,
) -> list[SheetColumn]:
    """Return the column of designations, followed by any that can fill its empty cells.

    They are chosen among the `free` columns. `proposed` has the penalty of each column whose header
    suggests designations. Any other column is taken only if its bore codes agree with `bores`.
    """

    def score(column: SheetColumn) -> float:
        """Return how much a column looks like designations, or 0 if it cannot hold them."""
        texts = evidence.texts(column)
        filled = [text for text in texts if text]
        share_distinct = len(set(filled)) / max(1, len(filled))
        coded = matches_bore_codes(texts, bores) and share_distinct > 0.3
        if not filled or not (coded or column in proposed):
            return 0
        if _is_counter(column):
            return 0.01
        is_mostly_filled = 2 * len(filled) > len(texts)
        penalty = min(proposed.get(column, 15), 15)
        return 1 + 2 * share_distinct + is_mostly_filled + coded / 2 - 0.06 * penalty

    scores = {column: score(column) for column in free}
    ranked = [column for column in free if scores[column] > 0]
    ranked.sort(key=lambda column: -round(scores[column], 1))
    spares = [
        column
        for column in ranked[1:]
        if column in proposed
        and not _is_counter(column)
        and matches_bore_codes(evidence.texts(column), bores)
    ]
    return ranked[:1] + spares
