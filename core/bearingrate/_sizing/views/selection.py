"""The view of a `Selection`: the bearings that fit a task, and those that nearly do.

`_report/render.py` calls `data`, `rows`, `blocks`, `brief` and `page` by name, and
`shaft_selection.py` reuses the parts. A *candidate* is a bearing of the catalogue with its results.
It is a *fit* if it meets every requirement, and otherwise a *miss*. Its *margin* is its rating over
the required one. *Variants* are candidates of one size, which share a row of a table. A *common
cause* is a requirement that every bearing fails.
"""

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
    placed_by_type,
    unjudged_text,
    why_unjudged,
)
from bearingrate._sizing.calculation.life import Life
from bearingrate._sizing.calculation.report import LifeOrigin
from bearingrate._sizing.calculation.selection import Selection, ranking_of, wants_working

from .life import flag_texts, life_data
from .life_notes import (
    NamedLives,
    brief_rules_and_assumptions,
    flags_section,
    left_out_sentences,
    life_marks,
    rule_text,
    rules_and_assumptions,
    static_safety_mark,
)
from .life_summary import goal_text

Variants = Sequence[Candidate]
_MAX_FITS_SHOWN = 10
_MAX_MISSES_SHOWN = 5
_CANDIDATES_PER_CHUNK = 2_000


def _candidate_figures(candidate: Candidate) -> dict[str, Any]:
    """Return the figures of a candidate that both JSON and CSV have."""
    keys = ("rating", "required_rating", "required_iso", "margin", "failures")
    head = {"bearing": candidate.bearing.id, "basis": candidate.basis and str(candidate.basis)}
    return head | {key: getattr(candidate, key) for key in keys}


def candidate_data(candidate: Candidate) -> dict[str, Any]:
    """Return a candidate as JSON data, with its life."""
    return _candidate_figures(candidate) | {"life": candidate.life and life_data(candidate.life)}


def candidate_row(candidate: Candidate, unit: str) -> dict[str, Any]:
    """Return a candidate as a CSV row."""
    keys = ("equivalent_load", "static_safety", "l10_hours", "modified_hours", "assumptions")
    life = candidate.life
    flags = flag_texts(life) if life else {}
    return {
        **_candidate_figures(candidate),
        "fits": not candidate.failures,
        "unit": unit,
        **{key: life and getattr(life, key) for key in keys},
        "flags": flags.get("flags"),
        "rules": life and list(map(rule_text, life.rules)),
        "unchecked": flags.get("unchecked"),
    }


def _iter_candidates(selection: Selection, indexes: Sequence[int]) -> Iterator[Candidate]:
    """Yield the candidates at these indexes of the catalogue. They are built a chunk at a time."""
    starts = range(0, len(indexes), _CANDIDATES_PER_CHUNK)
    for start in with_progress(starts, len(starts), "Writing"):
        yield from candidates(ranking_of(selection), indexes[start : start + _CANDIDATES_PER_CHUNK])


def _lives_to_explain(selection: Selection) -> list[tuple[LifeOrigin, Life]]:
    """Return the life whose working is shown: that of the first choice, or of the closest miss."""
    ranking = ranking_of(selection)
    ((_, placed_bearings),) = placed_by_type(ranking, (ranking.fits or ranking.misses)[:1])
    life = placed_bearings.lives()[0].life
    return [] if life.reason else [(LifeOrigin(placed_bearings), life)]


def common_data(selection: Selection) -> dict[str, Any]:
    """Return the JSON keys that the selections for one support and for a shaft share."""
    return {
        "unit": selection.unit,
        "life": selection.life and str(selection.life),
        "reliability": selection.reliability,
        "common_causes": list(selection.common_causes),
        "assumptions": list(selection.assumptions),
    }


def data(selection: Selection) -> dict[str, Any]:
    """Return the selection as JSON data. The candidates are built as they are written."""
    ranking, record = ranking_of(selection), common_data(selection)
    best = ranking.bearings[(ranking.fits or ranking.misses)[0]].id
    if wants_working(selection):
        from .working import working_data

        record["working"] = working_data(_lives_to_explain(selection))
    return record | {
        "selected": best if ranking.fits else None,
        "closest": None if ranking.fits else best,
        "fits": map(candidate_data, _iter_candidates(selection, ranking.fits)),
        "misses": map(candidate_data, _iter_candidates(selection, ranking.misses)),
    }


def rows(selection: Selection) -> Iterator[Row]:
    """Yield a CSV row for every bearing, with the fits first."""
    ranking = ranking_of(selection)
    for candidate in _iter_candidates(selection, [*ranking.fits, *ranking.misses]):
        yield candidate_row(candidate, selection.unit)


def _shortlist(selection: Selection) -> tuple[list[Variants], list[Variants]]:
    """Return the sizes that a document shows: the best fits, and the nearest misses.

    If nothing fits, the first list has the bearings that fail only by limits that every bearing
    breaks.
    """
    ranking = ranking_of(selection)
    # The bearings that fail only by common limits are ranked first among the misses.
    misses = ranking.misses[len(ranking.fits_except_for_common_limits) :]
    fit_sizes = ranking.by_size(
        ranking.fits or ranking.fits_except_for_common_limits, _MAX_FITS_SHOWN
    )
    miss_sizes = ranking.by_size(misses, _MAX_MISSES_SHOWN)
    # Build all the candidates in one call, and then deal them back into their sizes.
    indexes = [index for size in (*fit_sizes, *miss_sizes) for index in size]
    built = iter(candidates(ranking, indexes))
    fits: list[Variants] = [[next(built) for _ in size] for size in fit_sizes]
    near_misses: list[Variants] = [[next(built) for _ in size] for size in miss_sizes]
    return fits, near_misses


def dimensions_text(candidate: Candidate) -> str:
    """Return the bore, outside diameter and width, such as "40 x 80 x 18 mm"."""
    bearing = candidate.bearing
    sizes = (bearing.bore, bearing.outside_diameter, bearing.width)
    unit = next((size.unit for size in sizes if size), None)
    if not unit:
        return "-"
    numbers = (format_number(size.to(unit)) if size else "?" for size in sizes)
    return f"{' x '.join(numbers)} {unit}"


def _ids_text(variants: Variants) -> str:
    """Return the ids of the variants as one text."""
    return ", ".join(candidate.bearing.id for candidate in variants)


def _number_text(value: float | None, digits: int = 4) -> str:
    """Return a number as text, or "-" if it is missing, zero or not finite."""
    return format_number(value, digits) if value and math.isfinite(value) else "-"


def _margin_text(candidate: Candidate) -> str:
    """Return a candidate's margin as text, or "-" if it has none."""
    return f"{candidate.margin:.2f}" if candidate.margin else "-"


def fit_table(sizes: Sequence[Variants], unit: str, supports: Sequence[str] = ()) -> Grid:
    """Return a table with a row for each size.

    A row has the rating, margin and life of its weakest variant, and the least static safety and
    the greatest mass of any variant. `supports` names the support of each row, for a first column.
    Empty columns are dropped, except that of the static safety.
    """
    shown = [candidate for variants in sizes for candidate in variants]
    shown_lives = [candidate.life for candidate in shown if candidate.life]
    has_other_bases = any(candidate.basis not in (ISO, None) for candidate in shown)
    if any(life.modified_hours for life in shown_lives):
        life_title, life_key = "life, h", "modified_hours"
    else:
        life_title, life_key = "life, rev", "modified_revolutions"
    safety_title = "static safety" if any(life.stress_safety for life in shown_lives) else "C0 / P0"

    def size_row(variants: Variants) -> dict[str, Cell | str]:
        weakest = min(variants, key=_margin_or_zero)
        lives = [each.life for each in variants if each.life]
        masses = [each.bearing.mass.to("g") / 1000 for each in variants if each.bearing.mass]
        # The most serious marks sort first: "!" before "?", and "?" before "~".
        marks = min(filter(None, map(life_marks, lives)), default="")
        safety = min((life.static_safety or math.inf for life in lives), default=math.inf)
        safety_mark = max(map(static_safety_mark, lives), default="")
        return {
            "bearing": _ids_text(variants),
            "d x D x B": dimensions_text(weakest),
            "basis": str(weakest.basis or "-") if has_other_bases else "-",
            f"rating, {unit}": _number_text(weakest.rating),
            f"required, {unit}": _number_text(weakest.required_rating),
            "margin": Cell(_margin_text(weakest), marks) if weakest.margin else "-",
            life_title: _number_text(getattr(weakest.life, life_key, None)),
            # In a row with no margin, the marks go beside the static safety.
            safety_title: Cell(_number_text(safety, 3), safety_mark if weakest.margin else marks),
            "mass, kg": _number_text(max(masses, default=None), 3),
        }

    body = list(map(size_row, sizes))
    if supports:
        body = [{"support": name} | cells for name, cells in zip(supports, body, strict=True)]
    titles = list(body[0]) if body else []
    head = [title for title in titles if any(cells[title] != "-" for cells in body)]
    text_columns = ("support", "bearing", "d x D x B", "basis")
    align = "".join("l" if title in text_columns else "r" for title in head)
    return Grid(head, [[cells[title] for title in head] for cells in body], align)


def task_text(selection: Selection) -> str:
    """Return what the bearings must give: a life at a reliability, or a static safety."""
    if not selection.life:
        return f"a static safety of {format_number(ranking_of(selection).task.static_safety)}"
    return goal_text(selection.life, selection.reliability)


def _no_fit_sentences(selection: Selection, closest: Candidate) -> Iterator[str]:
    """Yield the summary for when nothing fits: why not, and which bearing comes closest."""
    ranking, name = ranking_of(selection), closest.bearing.id
    failures = "; ".join(own_failures(closest))
    if not ranking.any_judged:
        missing = "; ".join(map(why_unjudged, own_failures(closest)))
        yield f"No bearing can be judged. For {name}: {missing}."
        return
    if selection.common_causes:
        which = " that can be judged" if ranking.unjudged else ""
        yield f"Every bearing{which} fails for one cause. {'. '.join(selection.common_causes)}."
    if ranking.fits_except_for_common_limits:
        yield f"But for that, {name} is the smallest that gives {task_text(selection)}."
    else:
        yield f"No bearing gives {task_text(selection)} within the limits."
        yield f"The closest is {name}: {failures}."
        index = ranking.closest_within_bounds
        if index is not None and index != ranking.misses[0]:
            (best,) = candidates(ranking, [index])
            failures = "; ".join(own_failures(best))
            yield f"Of those with the sizes asked for, it is {best.bearing.id}: {failures}."
    if ranking.unjudged:
        yield f"{unjudged_text(ranking)}."


def _summary_text(selection: Selection, first: Candidate) -> str:
    """Return the paragraph that gives the answer. `first` is the best fit, or the closest miss."""
    ranking, name = ranking_of(selection), first.bearing.id
    if not ranking.fits:
        return " ".join(_no_fit_sentences(selection, first))
    gives = "is the smallest that gives" if ranking.fits_have_sizes else "gives"
    sentences = [f"{name} {gives} {task_text(selection)}."]
    if first.rating and first.required_rating:
        by = f" by {ranking.task.method.id}" if ranking.task.method else ""
        sentences.append(
            f"Its rating{by} is {format_number(first.rating)} {selection.unit}, where "
            f"{format_number(first.required_rating)} is required."
        )
    sentences.append(
        f"Of {count_text(len(ranking.bearings), 'bearing')}, {len(ranking.fits):,} will do."
    )
    if "!" in life_marks(first.life):
        sentences.append(f"{name} is outside a limit; see the flags.")
        sentences += left_out_sentences(first.life, name)
    if ranking.unjudged:
        if any(ranking.may_be_smaller(index, ranking.fits[0]) for index in ranking.unjudged):
            sentences.append("A smaller one may do too.")
        sentences.append(f"{unjudged_text(ranking)}.")
    return " ".join(sentences)


class SelectionDocument(NamedTuple):
    """The parts from which the full, brief and HTML documents of a selection are put together."""

    answer: list[Block]  # the heading and the summary
    table: list[Block]  # the section with the main table
    other_tables: list[Block]  # the sections that the brief document omits
    lives: NamedLives  # those of the bearings in the main table
    flags: list[Block]
    assumptions: Sequence[str]  # those of the selection, without those of each life


def _near_misses(misses: Sequence[Variants]) -> Grid:
    """Return the table of near misses. Variants share a row only if they fail in the same way."""
    body = []
    for variants in misses:
        by_failures: dict[tuple[str, ...], list[Candidate]] = {}
        for candidate in variants:
            by_failures.setdefault(own_failures(candidate), []).append(candidate)
        for failures, alike in by_failures.items():
            margin = _margin_text(min(alike, key=_margin_or_zero))
            body.append((_ids_text(alike), dimensions_text(alike[0]), margin, "; ".join(failures)))
    return Grid(["bearing", "d x D x B", "margin", "why not"], body, "llrl")


def document_parts(selection: Selection) -> SelectionDocument:
    """Return the parts of the selection's documents."""
    ranking = ranking_of(selection)
    fits, misses = _shortlist(selection)
    title = "Bearings that fit" if ranking.fits else "The best of the rest"
    table = section(title, fit_table(fits, selection.unit))
    omitted = len(ranking.fits) - sum(map(len, fits))
    if omitted > 0:
        table.append(Paragraph(f"{omitted:,} more fit too; --format csv lists every bearing."))
    near_misses = section("Near misses", _near_misses(misses))
    lives = [
        (candidate.bearing.id, candidate.life)
        for variants in fits or misses
        for candidate in variants
        if candidate.life
    ]
    assumptions = list(selection.assumptions)
    if any(len(variants) > 1 for variants in (*fits, *misses)):
        assumptions.append("variants of one size share a row, which has the figures of the weakest")
    answer = _summary_text(selection, (*fits, *misses)[0][0])
    return SelectionDocument(
        answer=[Heading(selection.title or "Bearing selection", 1), Paragraph(answer)],
        table=table or near_misses,
        other_tables=near_misses if table else [],
        lives=lives,
        flags=flags_section(lives, selection.common_causes),
        assumptions=assumptions,
    )


def _margin_or_zero(candidate: Candidate) -> float:
    """Return a candidate's margin, as a key by which the weakest sorts first."""
    return candidate.margin or 0


def full_document(
    selection: Selection, parts: SelectionDocument, lives_to_explain: Callable[[], Any]
) -> list[Block]:
    """Return the full document. `lives_to_explain` is called only if the working is asked for."""
    working = []
    if wants_working(selection):
        from .working import working_blocks

        working = working_blocks(lives_to_explain())
    notes = rules_and_assumptions(parts.lives, parts.assumptions)
    return [*parts.answer, *parts.table, *parts.other_tables, *parts.flags, *working, *notes]


def brief_document(selection: Selection, parts: SelectionDocument) -> list[Block]:
    """Return the short document, with the main table alone."""
    omitted = [
        f"the {block.text.lower()}" for block in parts.other_tables if isinstance(block, Heading)
    ]
    rules = ranking_of(selection).calculation.setup.rules
    notes = brief_rules_and_assumptions(parts.lives, rules, parts.assumptions, omitted)
    return [*parts.answer, *parts.table, *parts.flags, *notes]


def page_document(
    parts: SelectionDocument, lives_to_explain: Sequence[tuple[LifeOrigin, Life]]
) -> list[PageBlock]:
    """Return the HTML page, which always shows the working."""
    from .working import calculation_report

    body = calculation_report(
        result=[*parts.table, *parts.other_tables],
        is_narrow=False,
        flags=parts.flags,
        lives=lives_to_explain,
        closing_notes=rules_and_assumptions(parts.lives, parts.assumptions),
    )
    return [*parts.answer, *body]


def blocks(selection: Selection) -> list[Block]:
    """Return the full document."""
    return full_document(selection, document_parts(selection), lambda: _lives_to_explain(selection))


def brief(selection: Selection) -> list[Block]:
    """Return the short document for a terminal; or the full one, if the working was asked for."""
    if wants_working(selection):
        return blocks(selection)
    return brief_document(selection, document_parts(selection))


def page(selection: Selection) -> list[PageBlock]:
    """Return the HTML page."""
    return page_document(document_parts(selection), _lives_to_explain(selection))
