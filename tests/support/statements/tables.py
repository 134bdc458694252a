"""Claims and derivations as the tables of a file.

The families write their symbols as j, t, u, v, w, x, y, z and S. Each is a positive real unless a
keyword gives its domain, and each gets a random name at the end.
"""

import random
import re
from collections.abc import Iterator, Sequence
from typing import Any

Table = dict[str, Any]
Twins = Iterator[tuple[Table, Table]]  # the true one, then the false one

SIGNED = {"signed": True}
WHOLE = {"whole": True}
INTEGER = {"whole": True, "signed": True}
RADIANS = {"unit": "rad"}
DEGREES = {"unit": "deg"}

_SYMBOL = re.compile(r"\b[jtuvwxyzS]\b")
_NAMES = (
    *"abcdhknpqrsxyzCDEFIJLNPQSZ",
    *("Dw", "Fa", "Fr", "L10", "Q_max", "dm", "f_c", "beta", "lambda", "psi", "load", "size"),
)


def between(low: int, high: int) -> Table:
    if low <= 0:
        return {"signed": True, "range": [low, high]}
    return {"range": [low, high]}


def claim(statement: str, *assume: str, **domains: Table) -> Table:
    table: Table = {"statement": statement}
    if assume:
        table["assume"] = list(assume)
    return _declared(table, domains)


def derivation(premises: Sequence[str], *steps: Table, **domains: Table) -> Table:
    return _declared({"premises": list(premises), "steps": list(steps)}, domains)


def _declared(table: Table, domains: Table) -> Table:
    symbols = {name: domains.get(name, "a positive quantity") for name in _symbols(table)}
    return {**table, "symbols": symbols} if symbols else table


def _symbols(table: Table) -> list[str]:
    return sorted(set(_SYMBOL.findall(repr(table))))


def renamed(table: Table, rng: random.Random) -> Table:
    old = _symbols(table)
    names = dict(zip(old, rng.sample(_NAMES, len(old)), strict=True))

    def rename(part: Any) -> Any:
        if isinstance(part, str):
            return _SYMBOL.sub(lambda found: names[found[0]], part)
        if isinstance(part, list):
            return [rename(item) for item in part]
        if isinstance(part, dict):
            return {rename(key): rename(item) for key, item in part.items()}
        return part

    return {key: rename(part) for key, part in table.items()}


def endings(
    premises: Sequence[str], steps: Sequence[Table], right: str, wrong: str, **domains: Table
) -> tuple[Table, Table]:
    """Twin derivations that differ in what the last step gives."""
    *first, last = steps
    return (
        derivation(premises, *first, last | {"gives": right}, **domains),
        derivation(premises, *first, last | {"gives": wrong}, **domains),
    )


def rounded_endings(
    premises: Sequence[str],
    steps: Sequence[Table],
    gives: str,
    figures: tuple[str, str],
    **domains: Table,
) -> tuple[Table, Table]:
    """Twin derivations with a right and a wrong figure at the # of what the last step gives."""
    *first, last = steps
    right, wrong = (
        last | {"gives": gives.replace("#", figure), "rounded": figure} for figure in figures
    )
    return (
        derivation(premises, *first, right, **domains),
        derivation(premises, *first, wrong, **domains),
    )
