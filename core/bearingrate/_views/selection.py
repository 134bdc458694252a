"""The bearings that fit a task, and the near misses."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._jobs.sizing.selection import Candidate, Selection, formulas_for, ranking_of
from .._model.basis import ISO
from .._quantities.errors import counted
from .._quantities.numbers import figures
from .._quantities.progress import watched
from .document import Block, Cell, Grid, Heading, PageBlock, Paragraph, section
from .life import life_data, marks, remarks, rule_text
from .records import Row

_FITS_SHOWN = 10
_MISSES_SHOWN = 5
_AT_ONCE = 2_000


def _entry(candidate: Candidate) -> dict[str, Any]:
    keys = ("rating", "required_rating", "required_iso", "margin", "failures")
    head = {"bearing": candidate.bearing.id, "basis": candidate.basis and str(candidate.basis)}
    return head | {key: getattr(candidate, key) for key in keys}


def _each(selection: Selection, places: Sequence[int]) -> Iterator[Candidate]:
    """A long list is put into words a part at a time."""
    starts = range(0, len(places), _AT_ONCE)
    for start in watched(starts, len(starts), "Writing"):
        yield from ranking_of(selection).candidates(places[start : start + _AT_ONCE])


def data(selection: Selection) -> dict[str, Any]:
    def entries(places: Sequence[int]) -> Iterator[dict[str, Any]]:
        for each in _each(selection, places):
            yield _entry(each) | {"life": each.life and life_data(each.life)}

    ranking = ranking_of(selection)
    best = ranking.bearings[(ranking.fits or ranking.misses)[0]].id
    return {
        "unit": selection.unit,
        "life": str(selection.life),
        "reliability": selection.reliability,
        "selected": best if ranking.fits else None,
        "closest": None if ranking.fits else best,
        "assumptions": list(selection.assumptions),
        "fits": entries(ranking.fits),
        "misses": entries(ranking.misses),
    }


def rows(selection: Selection) -> Iterator[Row]:
    keys = ("equivalent_load", "static_safety", "l10_hours", "modified_hours", "assumptions")
    ranking = ranking_of(selection)
    for candidate in _each(selection, [*ranking.fits, *ranking.misses]):
        life = candidate.life
        yield {
            **_entry(candidate),
            "fits": not candidate.failures,
            "unit": selection.unit,
            **{key: life and getattr(life, key) for key in keys},
            "flags": life and [f"{flag.rule}: {flag.message}" for flag in life.flags],
            "rules": life and list(map(rule_text, life.rules)),
        }


def shortlist(selection: Selection) -> tuple[tuple[Candidate, ...], tuple[Candidate, ...]]:
    """The fits and the misses that a reader is shown."""
    ranking = ranking_of(selection)
    fits = ranking.fits[:_FITS_SHOWN]
    shown = ranking.candidates([*fits, *ranking.misses[:_MISSES_SHOWN]])
    return shown[: len(fits)], shown[len(fits) :]


def _figure(value: float | None, significant: int = 4) -> str:
    return figures(value, significant) if value else "-"


def _sizes(candidate: Candidate) -> str:
    bearing = candidate.bearing
    sizes = (bearing.bore, bearing.outside_diameter, bearing.width)
    unit = next((size.unit for size in sizes if size), None)
    return f"{' x '.join(figures(s.to(unit)) if s else '?' for s in sizes)} {unit}" if unit else "-"


def _row(candidate: Candidate, bases: bool) -> list[Cell | str]:
    life = candidate.life
    return [
        candidate.bearing.id,
        _sizes(candidate),
        *([str(candidate.basis or "-")] if bases else []),
        _figure(candidate.rating),
        _figure(candidate.required_rating),
        Cell(f"{candidate.margin:.2f}" if candidate.margin else "-", marks(life)),
        _figure(life.modified_hours if life else None),
        _figure(life.static_safety if life else None, 3),
    ]


def _summary(selection: Selection, first: Candidate) -> str:
    ranking, name = ranking_of(selection), first.bearing.id
    task = f"{selection.life.rounded(6)} at {figures(selection.reliability, 6)} % reliability"
    if not ranking.fits:
        why = "; ".join(first.failures)
        if np.isnan(ranking.margin).all():
            return (
                f"No bearing can be judged. For {name}: {why.replace('it cannot be judged: ', '')}."
            )
        return f"No bearing gives {task} within the limits. The closest is {name}: {why}."
    need = f", where {_figure(first.required_rating)} is required" if first.required_rating else ""
    by = f" by {ranking.task.method.id}" if ranking.task.method else ""
    gives = "is the smallest that gives" if ranking.sized else "gives"
    line = (
        f"{name} {gives} {task}. Its rating{by} is {_figure(first.rating)} {selection.unit}{need}. "
        f"Of {counted(len(ranking.bearings), 'bearing')}, {len(ranking.fits):,} will do."
    )
    if marks(first.life) == "!":
        line += f" {name} is outside a limit; see the flags."
    return line


def blocks(selection: Selection) -> list[Block]:
    fits, misses = shortlist(selection)
    bases = any(candidate.basis != ISO for candidate in (*fits, *misses))
    head = ["bearing", "d x D x B", *(["basis"] if bases else [])]
    align = "l" * len(head) + "rrrrr"
    head += [f"rating, {selection.unit}", f"required, {selection.unit}", "margin"]
    head += ["life, h", "C0 / P0"]
    why = [
        (c.bearing.id, _sizes(c), f"{c.margin:.2f}" if c.margin else "-", "; ".join(c.failures))
        for c in misses
    ]
    found: list[Block] = [
        Heading(selection.title or "Bearing selection", 1),
        Paragraph(_summary(selection, (*fits, *misses)[0])),
        *section("Bearings that fit", Grid(head, [_row(c, bases) for c in fits], align)),
    ]
    if more := len(ranking_of(selection).fits) - len(fits):
        found.append(Paragraph(f"{more:,} larger ones fit too; --format csv lists every bearing."))
    found += section(
        "Near misses", Grid(["bearing", "d x D x B", "margin", "why not"], why, "llrl")
    )
    named = [(c.bearing.id, c.life) for c in fits or misses if c.life]
    return [*found, *remarks(named, *selection.assumptions)]


def page(selection: Selection) -> list[PageBlock]:
    from .typeset import appendix

    shown = [candidate for part in shortlist(selection) for candidate in part]
    types = {candidate.bearing.type for candidate in shown}
    return [*blocks(selection), *appendix(formulas_for(selection, shown), types)]
