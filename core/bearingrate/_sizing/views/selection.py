"""The bearings that fit a task, and the near misses."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from bearingrate._kernel.model.basis import ISO
from bearingrate._kernel.quantities.errors import count_text
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.quantities.progress import with_progress
from bearingrate._report.document import Block, Cell, Grid, Heading, PageBlock, Paragraph, section
from bearingrate._report.records import Row
from bearingrate._sizing.calculation.candidates import (
    Candidate,
    candidates,
    own_failures,
    place_for,
    unjudged_text,
    why_unjudged,
)
from bearingrate._sizing.calculation.life import Life
from bearingrate._sizing.calculation.report import LifeOrigin
from bearingrate._sizing.calculation.selection import Selection, ranking_of, wants_working

from .life import flag_texts, life_data
from .life_notes import (
    Named,
    brief_grounds,
    findings,
    grounds,
    marks,
    rule_text,
    static_mark,
    what_is_left_out,
)
from .life_summary import goal_text

Variants = Sequence[Candidate]
_FITS_SHOWN = 10
_MISSES_SHOWN = 5
_AT_ONCE = 2_000


def entry(candidate: Candidate) -> dict[str, Any]:
    keys = ("rating", "required_rating", "required_iso", "margin", "failures")
    head = {"bearing": candidate.bearing.id, "basis": candidate.basis and str(candidate.basis)}
    return head | {key: getattr(candidate, key) for key in keys}


def candidate_data(candidate: Candidate) -> dict[str, Any]:
    return entry(candidate) | {"life": candidate.life and life_data(candidate.life)}


def candidate_row(candidate: Candidate, unit: str) -> dict[str, Any]:
    keys = ("equivalent_load", "static_safety", "l10_hours", "modified_hours", "assumptions")
    life = candidate.life
    flags = flag_texts(life) if life else {}
    return {
        **entry(candidate),
        "fits": not candidate.failures,
        "unit": unit,
        **{key: life and getattr(life, key) for key in keys},
        "flags": flags.get("flags"),
        "rules": life and list(map(rule_text, life.rules)),
        "unchecked": flags.get("unchecked"),
    }


def _each(selection: Selection, places: Sequence[int]) -> Iterator[Candidate]:
    """A long list is put into words a part at a time."""
    starts = range(0, len(places), _AT_ONCE)
    for start in with_progress(starts, len(starts), "Writing"):
        yield from candidates(ranking_of(selection), places[start : start + _AT_ONCE])


def _worked(selection: Selection) -> list[tuple[LifeOrigin, Life]]:
    """The first choice, or else the closest."""
    ranking = ranking_of(selection)
    ((_, place),) = place_for(ranking, (ranking.fits or ranking.misses)[:1])
    life = place.lives()[0].life
    return [] if life.reason else [(LifeOrigin(place), life)]


def head_data(selection: Selection) -> dict[str, Any]:
    return {
        "unit": selection.unit,
        "life": selection.life and str(selection.life),
        "reliability": selection.reliability,
        "common_causes": list(selection.common_causes),
        "assumptions": list(selection.assumptions),
    }


def data(selection: Selection) -> dict[str, Any]:
    ranking, found = ranking_of(selection), head_data(selection)
    best = ranking.bearings[(ranking.fits or ranking.misses)[0]].id
    if wants_working(selection):
        from .working import working_data

        found["working"] = working_data(_worked(selection))
    return found | {
        "selected": best if ranking.fits else None,
        "closest": None if ranking.fits else best,
        "fits": map(candidate_data, _each(selection, ranking.fits)),
        "misses": map(candidate_data, _each(selection, ranking.misses)),
    }


def rows(selection: Selection) -> Iterator[Row]:
    ranking = ranking_of(selection)
    for candidate in _each(selection, [*ranking.fits, *ranking.misses]):
        yield candidate_row(candidate, selection.unit)


def _shortlist(selection: Selection) -> tuple[list[Variants], list[Variants]]:
    """The sizes that a reader is shown: those that fit, or else would, and the near misses."""
    ranking = ranking_of(selection)
    misses = ranking.misses[len(ranking.best_of_the_rest) :]
    sizes = ranking.by_size(ranking.fits or ranking.best_of_the_rest, _FITS_SHOWN)
    near = ranking.by_size(misses, _MISSES_SHOWN)
    shown = iter(candidates(ranking, [place for size in (*sizes, *near) for place in size]))
    fits, others = ([[next(shown) for _ in size] for size in part] for part in (sizes, near))
    return list(fits), list(others)


def sizes_of(candidate: Candidate) -> str:
    bearing = candidate.bearing
    sizes = (bearing.bore, bearing.outside_diameter, bearing.width)
    unit = next((size.unit for size in sizes if size), None)
    return (
        f"{' x '.join(format_number(s.to(unit)) if s else '?' for s in sizes)} {unit}"
        if unit
        else "-"
    )


def _names(variants: Variants) -> str:
    return ", ".join(each.bearing.id for each in variants)


def _figure(value: float | None, digits: int = 4) -> str:
    return format_number(value, digits) if value and math.isfinite(value) else "-"


def _margin(candidate: Candidate) -> str:
    return f"{candidate.margin:.2f}" if candidate.margin else "-"


def fit_table(sizes: Sequence[Variants], unit: str, first: Sequence[str] = ()) -> Grid:
    """A row has the figures of its weakest variant. `first` is a column of supports."""
    bases = any(each.basis not in (ISO, None) for variants in sizes for each in variants)
    in_hours = any(each.life and each.life.modified_hours for row in sizes for each in row)
    by_stress = any(each.life and each.life.stress_safety for row in sizes for each in row)
    safety_title = "static safety" if by_stress else "C0 / P0"

    def row(variants: Variants) -> dict[str, Cell | str]:
        lives, weakest = [each.life for each in variants if each.life], min(variants, key=_weakness)
        mark = min((marks(life) for life in lives if marks(life)), default="")
        length = "modified_hours" if in_hours else "modified_revolutions"
        masses = [each.bearing.mass.to("g") / 1000 for each in variants if each.bearing.mass]
        safety_mark = max(map(static_mark, lives), default="")
        safety = min((life.static_safety or math.inf for life in lives), default=math.inf)
        return {
            "bearing": _names(variants),
            "d x D x B": sizes_of(weakest),
            "basis": str(weakest.basis or "-") if bases else "-",
            f"rating, {unit}": _figure(weakest.rating),
            f"required, {unit}": _figure(weakest.required_rating),
            "margin": Cell(_margin(weakest), mark) if weakest.margin else "-",
            f"life, {'h' if in_hours else 'rev'}": _figure(getattr(weakest.life, length, None)),
            safety_title: Cell(_figure(safety, 3), safety_mark if weakest.margin else mark),
            "mass, kg": _figure(max(masses, default=None), 3),
        }

    body = list(map(row, sizes))
    if first:
        body = [{"support": name} | cells for name, cells in zip(first, body, strict=True)]
    head = [name for name in (body[0] if body else ()) if any(cells[name] != "-" for cells in body)]
    align = "".join("l" if n in ("support", "bearing", "d x D x B", "basis") else "r" for n in head)
    return Grid(head, [[cells[name] for name in head] for cells in body], align)


def task_text(selection: Selection) -> str:
    if not selection.life:
        return f"a static safety of {format_number(ranking_of(selection).task.static_safety)}"
    return goal_text(selection.life, selection.reliability)


def _none_fits(selection: Selection, first: Candidate) -> Iterator[str]:
    ranking, name = ranking_of(selection), first.bearing.id
    why = "; ".join(own_failures(first))
    if not ranking.any_judged:
        lacks = "; ".join(map(why_unjudged, own_failures(first)))
        yield f"No bearing can be judged. For {name}: {lacks}."
        return
    if selection.common_causes:
        which = " that can be judged" if ranking.unjudged else ""
        yield f"Every bearing{which} fails for one cause. {'. '.join(selection.common_causes)}."
    if ranking.best_of_the_rest:
        yield f"But for that, {name} is the smallest that gives {task_text(selection)}."
    else:
        yield f"No bearing gives {task_text(selection)} within the limits."
        yield f"The closest is {name}: {why}."
        place = ranking.closest_within_bounds
        if place is not None and place != ranking.misses[0]:
            (best,) = candidates(ranking, [place])
            why = "; ".join(own_failures(best))
            yield f"Of those with the sizes asked for, it is {best.bearing.id}: {why}."
    if ranking.unjudged:
        yield f"{unjudged_text(ranking)}."


def summary(selection: Selection, first: Candidate) -> str:
    ranking, name = ranking_of(selection), first.bearing.id
    if not ranking.fits:
        return " ".join(_none_fits(selection, first))
    gives = "is the smallest that gives" if ranking.sized else "gives"
    said = [f"{name} {gives} {task_text(selection)}."]
    if first.rating and first.required_rating:
        by = f" by {ranking.task.method.id}" if ranking.task.method else ""
        said.append(
            f"Its rating{by} is {format_number(first.rating)} {selection.unit}, where "
            f"{format_number(first.required_rating)} is required."
        )
    said.append(
        f"Of {count_text(len(ranking.bearings), 'bearing')}, {len(ranking.fits):,} will do."
    )
    if "!" in marks(first.life):
        said.append(f"{name} is outside a limit; see the flags.")
        said += what_is_left_out(first.life, name)
    if ranking.unjudged:
        if any(ranking.may_be_smaller(place, ranking.fits[0]) for place in ranking.unjudged):
            said.append("A smaller one may do too.")
        said.append(f"{unjudged_text(ranking)}.")
    return " ".join(said)


class SelectionDocument(NamedTuple):
    """The parts of a selection's document. `others` are the tables that a short one leaves out."""

    answer: list[Block]
    table: list[Block]
    others: list[Block]
    named: Named
    flags: list[Block]
    assumptions: Sequence[str]


def _near_misses(misses: Sequence[Variants]) -> Grid:
    why = [
        (_names(alike), sizes_of(alike[0]), _margin(min(alike, key=_weakness)), "; ".join(failures))
        for variants in misses
        for failures in dict.fromkeys(map(own_failures, variants))
        if (alike := [each for each in variants if own_failures(each) == failures])
    ]
    return Grid(["bearing", "d x D x B", "margin", "why not"], why, "llrl")


def parts_of(selection: Selection) -> SelectionDocument:
    ranking, (fits, misses) = ranking_of(selection), _shortlist(selection)
    title = "Bearings that fit" if ranking.fits else "The best of the rest"
    table = section(title, fit_table(fits, selection.unit))
    if (more := len(ranking.fits) - sum(map(len, fits))) > 0:
        table.append(Paragraph(f"{more:,} more fit too; --format csv lists every bearing."))
    near = section("Near misses", _near_misses(misses))
    named = [(c.bearing.id, c.life) for variants in fits or misses for c in variants if c.life]
    said = list(selection.assumptions)
    if any(len(variants) > 1 for variants in (*fits, *misses)):
        said.append("variants of one size share a row, which has the figures of the weakest")
    answer = summary(selection, (*fits, *misses)[0][0])
    return SelectionDocument(
        answer=[Heading(selection.title or "Bearing selection", 1), Paragraph(answer)],
        table=table or near,
        others=near if table else [],
        named=named,
        flags=findings(named, selection.common_causes),
        assumptions=said,
    )


def _weakness(candidate: Candidate) -> float:
    return candidate.margin or 0


def as_blocks(
    selection: Selection, parts: SelectionDocument, worked: Callable[[], Any]
) -> list[Block]:
    working = []
    if wants_working(selection):
        from .working import working_blocks

        working = working_blocks(worked())
    said = grounds(parts.named, parts.assumptions)
    return [*parts.answer, *parts.table, *parts.others, *parts.flags, *working, *said]


def as_brief(selection: Selection, parts: SelectionDocument) -> list[Block]:
    more = [f"the {block.text.lower()}" for block in parts.others if isinstance(block, Heading)]
    rules = ranking_of(selection).calculation.setup.rules
    said = brief_grounds(parts.named, rules, parts.assumptions, more)
    return [*parts.answer, *parts.table, *parts.flags, *said]


def as_page(parts: SelectionDocument, worked: Sequence[tuple[LifeOrigin, Life]]) -> list[PageBlock]:
    from .working import calculation_sheet

    tables, said = [*parts.table, *parts.others], grounds(parts.named, parts.assumptions)
    return [*parts.answer, *calculation_sheet(tables, False, parts.flags, worked, said)]


def blocks(selection: Selection) -> list[Block]:
    return as_blocks(selection, parts_of(selection), lambda: _worked(selection))


def brief(selection: Selection) -> list[Block]:
    if wants_working(selection):
        return blocks(selection)
    return as_brief(selection, parts_of(selection))


def page(selection: Selection) -> list[PageBlock]:
    return as_page(parts_of(selection), _worked(selection))
