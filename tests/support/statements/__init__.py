"""Seeded claims and derivations whose truth is known by construction.

A family yields twins: a true statement, and a false one that differs from it in one small way.
Nothing here uses algebra software or the checker.
"""

import itertools
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from . import algebra, calculus, claims
from .constants import Constants, draw
from .tables import Table, Twins, renamed

FAMILIES = (*claims.FAMILIES, *algebra.FAMILIES, *calculus.FAMILIES)


@dataclass(frozen=True)
class Case:
    family: str
    true: bool
    data: Table


def generate(count: int, seed: int = 1937) -> Iterator[Case]:
    """Yield `count` cases, true and false by turns; a longer run begins with a shorter one."""
    return itertools.islice(_cases(random.Random(seed)), count)


def _cases(rng: random.Random) -> Iterator[Case]:
    numbers = itertools.count(1)
    seen: set[str] = set()
    for turn in itertools.count():
        for family in FAMILIES:
            name = family.__name__.replace("_", "-")
            twins = _fresh_twins(family, turn, rng, seen)
            for true, table in zip((True, False), twins, strict=True):
                entry = {"id": f"{name}-{next(numbers)}", **table}
                if "statement" in entry:
                    yield Case(name, true, {"claim": [entry]})
                else:
                    yield Case(name, true, {"derivation": [{**entry, "title": name}]})


def _fresh_twins(
    family: Callable[[Constants], Twins], turn: int, rng: random.Random, seen: set[str]
) -> list[Table]:
    # A shape with no symbols has few members, so a long run must be allowed to repeat one.
    for _ in range(50):
        shapes = list(family(draw(rng)))
        twins = [renamed(table, rng) for table in shapes[turn % len(shapes)]]
        if seen.isdisjoint(map(repr, twins)):
            break
    seen.update(map(repr, twins))
    return twins
