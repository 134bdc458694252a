"""The view of a `ShaftSelection`: the pairs of bearings that give a shaft its life.

`_report/render.py` calls `data`, `rows`, `blocks`, `brief` and `page` by name. A *pair* has a
candidate for each of the shaft's two supports, and its *system life* is that of both together. The
documents have the same parts as those for one support, in `selection.py`.
"""

from collections.abc import Iterator
from typing import Any

from bearingrate._kernel.quantities.errors import join_words
from bearingrate._report.document import Block, Grid, Heading, PageBlock, Paragraph, section
from bearingrate._report.records import Row
from bearingrate._sizing.calculation.goal import PlacedBearings
from bearingrate._sizing.calculation.life import Life
from bearingrate._sizing.calculation.pairing import (
    Pair,
    ShaftSelection,
    calculation_for,
    has_unjudged,
)
from bearingrate._sizing.calculation.report import LifeOrigin
from bearingrate._sizing.calculation.selection import ranking_of, wants_working

from . import selection as one_support
from .life_notes import flags_section, left_out_sentences, life_marks
from .life_summary import hours_or_revolutions_text
from .selection import (
    SelectionDocument,
    candidate_data,
    candidate_row,
    dimensions_text,
    fit_table,
    task_text,
)


def _ids_by_support(pair: Pair | None) -> dict[str, str] | None:
    """Return the id of the bearing at each support, or None if there is no pair."""
    return (
        {name: candidate.bearing.id for name, candidate in pair.candidates.items()}
        if pair
        else None
    )


def _shown_pairs(selection: ShaftSelection) -> tuple[Pair, ...]:
    """Return the pairs that fit; or else the closest pair, if there is one."""
    return selection.pairs or ((selection.closest,) if selection.closest else ())


def _system_lives(pair: Pair) -> dict[str, float | None]:
    """Return a pair's system life in hours and in revolutions, by their JSON keys."""
    return {
        key: getattr(pair, key) for key in ("system_modified_hours", "system_modified_revolutions")
    }


def _lives_to_explain(selection: ShaftSelection) -> list[tuple[LifeOrigin, Life]]:
    """Return the lives whose working is shown: those of the first pair."""
    pairs = _shown_pairs(selection)
    if not pairs:
        return []
    method, calculation = ranking_of(selection).task.method, calculation_for(pairs[0])
    lives = []
    for support, candidate in pairs[0].candidates.items():
        if candidate.life:
            placed_bearings = PlacedBearings(
                calculation, calculation.placed[support], method, support
            )
            lives.append((LifeOrigin(placed_bearings), candidate.life))
    return lives


def data(selection: ShaftSelection) -> dict[str, Any]:
    """Return the selection as JSON data."""
    record = one_support.common_data(selection)
    if wants_working(selection):
        from .working import working_data

        record["working"] = working_data(_lives_to_explain(selection))
    return record | {
        "selected": _ids_by_support(selection.pairs[0] if selection.pairs else None),
        "closest": _ids_by_support(selection.closest),
        **(_system_lives(_shown_pairs(selection)[0]) if _shown_pairs(selection) else {}),
        "pairs": [
            {"bearings": _ids_by_support(pair), **_system_lives(pair)} for pair in selection.pairs
        ],
        "fits": list(map(candidate_data, selection.fits)),
        "misses": list(map(candidate_data, selection.misses)),
    }


def rows(selection: ShaftSelection) -> Iterator[Row]:
    """Yield a CSV row for each bearing of each pair that is shown.

    If there is not even a closest pair, yield the rows of the support that is hardest to fill.
    """
    for number, pair in enumerate(_shown_pairs(selection), start=1):
        for name, candidate in pair.candidates.items():
            row = {"pair": number, "support": name, **candidate_row(candidate, selection.unit)}
            yield row | {"fits": bool(selection.pairs), **_system_lives(pair)}
    if not _shown_pairs(selection):
        yield from one_support.rows(selection)


def _system_life_text(pair: Pair) -> str:
    """Return a pair's system life with its unit, or "no end" if it is infinite (held as None)."""
    if not pair.system_modified_revolutions:
        return "no end"
    return hours_or_revolutions_text(pair.system_modified_hours, pair.system_modified_revolutions)


def _summary_sentences(selection: ShaftSelection, pair: Pair) -> Iterator[str]:
    """Yield the sentences that give the answer. `pair` is the best or the closest one."""
    candidates = pair.candidates
    names = join_words(f"{each.bearing.id} at {support}" for support, each in candidates.items())
    task, life = f"the shaft {task_text(selection)}", _system_life_text(pair)
    if not selection.pairs:
        yield f"No pair gives {task}. The closest is {names}, which together last {life}."
    else:
        yield f"{names} are the smallest pair that gives {task}. Together they last {life}."
        if any("!" in life_marks(candidate.life) for candidate in candidates.values()):
            yield "One is outside a limit; see the flags."
        for support, candidate in candidates.items():
            yield from left_out_sentences(candidate.life, f"support {support}")
    if has_unjudged(selection):
        yield "That leaves out what could not be judged; see the assumptions."


def _document_parts(selection: ShaftSelection) -> SelectionDocument:
    """Return the parts of the documents. With no pair, they are about the support that fails."""
    heading = Heading(selection.title or "Bearing selection", 1)
    if not _shown_pairs(selection):
        parts = one_support.document_parts(selection)
        why = f"No pair can be formed, as nothing will do at {ranking_of(selection).task.support}."
        summary = parts.answer[1][0]  # the text of the paragraph after the heading
        return parts._replace(answer=[heading, Paragraph(f"{why} {summary}")])
    best, *others = _shown_pairs(selection)
    chosen = best.candidates
    table = fit_table([[candidate] for candidate in chosen.values()], selection.unit, list(chosen))
    body = [
        [
            *(
                f"{candidate.bearing.id} ({dimensions_text(candidate)})"
                for candidate in pair.candidates.values()
            ),
            _system_life_text(pair),
        ]
        for pair in others
    ]
    lives = [
        (f"{name}: {candidate.bearing.id}", candidate.life)
        for name, candidate in chosen.items()
        if candidate.life
    ]
    assumptions = [
        *selection.assumptions,
        "a required rating is what the shaft needs beside the other bearing",
    ]
    return SelectionDocument(
        answer=[heading, Paragraph(" ".join(_summary_sentences(selection, best)))],
        table=section("The pair" if selection.pairs else "The closest pair", table),
        other_tables=section(
            "Pairs that are smaller in one place", Grid([*chosen, "life"], body, "llr")
        ),
        lives=lives,
        flags=flags_section(lives),
        assumptions=assumptions,
    )


def blocks(selection: ShaftSelection) -> list[Block]:
    """Return the full document."""
    return one_support.full_document(
        selection, _document_parts(selection), lambda: _lives_to_explain(selection)
    )


def brief(selection: ShaftSelection) -> list[Block]:
    """Return the short document for a terminal; or the full one, if the working was asked for."""
    if wants_working(selection):
        return blocks(selection)
    return one_support.brief_document(selection, _document_parts(selection))


def page(selection: ShaftSelection) -> list[PageBlock]:
    """Return the HTML page."""
    return one_support.page_document(_document_parts(selection), _lives_to_explain(selection))
