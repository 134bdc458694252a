"""The bearings that fit a task, and the near misses."""

from collections.abc import Iterator, Sequence
from typing import Any

from .._jobs.sizing.selection import Candidate, Selection
from .._model.basis import ISO
from .._quantities.errors import counted
from .._quantities.numbers import figures
from .document import Block, Cell, Grid, Heading, PageBlock, Paragraph, section
from .life import life_data, marks, remarks
from .records import Row

_FITS_SHOWN = 10
_MISSES_SHOWN = 5


def _entry(candidate: Candidate) -> dict[str, Any]:
    keys = ("rating", "required_rating", "required_iso", "margin", "failures")
    head = {"bearing": candidate.bearing.id, "basis": candidate.basis and str(candidate.basis)}
    return head | {key: getattr(candidate, key) for key in keys}


def data(selection: Selection) -> dict[str, Any]:
    def entries(candidates: Sequence[Candidate]) -> Iterator[dict[str, Any]]:
        return (_entry(c) | {"life": c.life and life_data(c.life)} for c in candidates)

    return {
        "unit": selection.unit,
        "life": str(selection.life),
        "reliability": selection.reliability,
        "selected": selection.fits[0].bearing.id if selection.fits else None,
        "closest": None if selection.fits else selection.misses[0].bearing.id,
        "assumptions": list(selection.assumptions),
        "fits": entries(selection.fits),
        "misses": entries(selection.misses),
    }


def rows(selection: Selection) -> Iterator[Row]:
    keys = ("equivalent_load", "static_safety", "l10_hours", "modified_hours", "assumptions")
    for candidate in (*selection.fits, *selection.misses):
        life = candidate.life
        yield {
            **_entry(candidate),
            "fits": not candidate.failures,
            "unit": selection.unit,
            **{key: life and getattr(life, key) for key in keys},
            "flags": life and [f"{flag.rule}: {flag.message}" for flag in life.flags],
        }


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
        *[str(candidate.basis or "-")] * bases,
        _figure(candidate.rating),
        _figure(candidate.required_rating),
        Cell(f"{candidate.margin:.2f}" if candidate.margin else "-", marks(life)),
        _figure(life.modified_hours if life else None),
        _figure(life.static_safety if life else None, 3),
    ]


def _summary(selection: Selection) -> str:
    task = f"{selection.life.rounded(6)} at {figures(selection.reliability, 6)} % reliability"
    if not selection.fits:
        closest = selection.misses[0]
        return (
            f"No bearing gives {task} within the limits. The closest is {closest.bearing.id}: "
            f"{'; '.join(closest.failures)}."
        )
    first, total = selection.fits[0], len(selection.fits) + len(selection.misses)
    need = f", where {_figure(first.required_rating)} is required" if first.required_rating else ""
    sized = all(fit.bearing.outside_diameter or fit.bearing.bore for fit in selection.fits)
    rank = "is the smallest that gives" if sized else "gives"
    line = (
        f"{first.bearing.id} {rank} {task}. Its rating is {_figure(first.rating)} "
        f"{selection.unit}{need}. Of {counted(total, 'bearing')}, {len(selection.fits):,} will do."
    )
    if marks(first.life) == "!":
        line += f" {first.bearing.id} is outside a limit; see the flags."
    return line


def blocks(selection: Selection) -> list[Block]:
    fits, misses = selection.fits[:_FITS_SHOWN], selection.misses[:_MISSES_SHOWN]
    bases = any(candidate.basis != ISO for candidate in (*fits, *misses))
    unit = selection.unit
    head = [
        "bearing",
        "d x D x B",
        *["basis"] * bases,
        f"rating, {unit}",
        f"required, {unit}",
        "margin",
        "life, h",
        "C0 / P0",
    ]
    table = Grid(head, [_row(c, bases) for c in fits], "ll" + "l" * bases + "rrrrr")
    why = [
        (c.bearing.id, _sizes(c), f"{c.margin:.2f}" if c.margin else "-", "; ".join(c.failures))
        for c in misses
    ]
    more = len(selection.fits) - len(fits)
    return [
        Heading(selection.title or "Bearing selection", 1),
        Paragraph(_summary(selection)),
        *section("Bearings that fit", table),
        *[Paragraph(f"{more:,} larger ones fit too; --format csv lists every bearing.")]
        * bool(more),
        *section("Near misses", Grid(["bearing", "d x D x B", "margin", "why not"], why, "llrl")),
        *remarks(
            [(c.bearing.id, c.life) for c in fits or misses if c.life], *selection.assumptions
        ),
    ]


def page(selection: Selection) -> list[PageBlock]:
    from .._mechanics.life import RATING_LIFE
    from .._mechanics.loads import EQUIVALENT_LOAD
    from .typeset import appendix

    types = {
        c.bearing.type for c in (*selection.fits[:_FITS_SHOWN], *selection.misses[:_MISSES_SHOWN])
    }
    return [*blocks(selection), *appendix([EQUIVALENT_LOAD, RATING_LIFE], types)]
