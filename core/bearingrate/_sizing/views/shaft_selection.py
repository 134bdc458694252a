"""The pairs of bearings that give a shaft its life."""

from collections.abc import Iterator
from typing import Any

from bearingrate._kernel.quantities.errors import join_words
from bearingrate._report.document import Block, Grid, Heading, PageBlock, Paragraph, section
from bearingrate._report.records import Row
from bearingrate._sizing.calculation.goal import Place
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
from .life_notes import findings, marks, what_is_left_out
from .life_summary import length
from .selection import (
    SelectionDocument,
    candidate_data,
    candidate_row,
    fit_table,
    sizes_of,
    task_text,
)


def _ids(pair: Pair | None) -> dict[str, str] | None:
    return {name: each.bearing.id for name, each in pair.candidates.items()} if pair else None


def _shown(selection: ShaftSelection) -> tuple[Pair, ...]:
    return selection.pairs or ((selection.closest,) if selection.closest else ())


def _lives(pair: Pair) -> dict[str, float | None]:
    return {
        key: getattr(pair, key) for key in ("system_modified_hours", "system_modified_revolutions")
    }


def _worked(selection: ShaftSelection) -> list[tuple[LifeOrigin, Life]]:
    method, found = ranking_of(selection).task.method, []
    for pair in _shown(selection)[:1]:
        calculation = calculation_for(pair)
        for name, each in pair.candidates.items():
            origin = LifeOrigin(Place(calculation, calculation.placed[name], method, name))
            found += [(origin, each.life)] if each.life else []
    return found


def data(selection: ShaftSelection) -> dict[str, Any]:
    found = one_support.head_data(selection)
    if wants_working(selection):
        from .working import working_data

        found["working"] = working_data(_worked(selection))
    return found | {
        "selected": _ids(selection.pairs[0] if selection.pairs else None),
        "closest": _ids(selection.closest),
        **(_lives(_shown(selection)[0]) if _shown(selection) else {}),
        "pairs": [{"bearings": _ids(pair), **_lives(pair)} for pair in selection.pairs],
        "fits": list(map(candidate_data, selection.fits)),
        "misses": list(map(candidate_data, selection.misses)),
    }


def rows(selection: ShaftSelection) -> Iterator[Row]:
    for number, pair in enumerate(_shown(selection), start=1):
        for name, each in pair.candidates.items():
            row = {"pair": number, "support": name, **candidate_row(each, selection.unit)}
            yield row | {"fits": bool(selection.pairs), **_lives(pair)}
    if not _shown(selection):
        yield from one_support.rows(selection)


def _life(pair: Pair) -> str:
    if not pair.system_modified_revolutions:
        return "no end"
    return length(pair.system_modified_hours, pair.system_modified_revolutions)


def _summary(selection: ShaftSelection, pair: Pair) -> Iterator[str]:
    names = join_words(f"{each.bearing.id} at {name}" for name, each in pair.candidates.items())
    task = f"the shaft {task_text(selection)}"
    if not selection.pairs:
        yield f"No pair gives {task}. The closest is {names}, which together last {_life(pair)}."
    else:
        yield f"{names} are the smallest pair that gives {task}. Together they last {_life(pair)}."
        if any("!" in marks(each.life) for each in pair.candidates.values()):
            yield "One is outside a limit; see the flags."
        for name, each in pair.candidates.items():
            yield from what_is_left_out(each.life, f"support {name}")
    if has_unjudged(selection):
        yield "That leaves out what could not be judged; see the assumptions."


def _parts(selection: ShaftSelection) -> SelectionDocument:
    heading = Heading(selection.title or "Bearing selection", 1)
    if not _shown(selection):
        parts = one_support.parts_of(selection)
        why = f"No pair can be formed, as nothing will do at {ranking_of(selection).task.support}."
        return parts._replace(answer=[heading, Paragraph(f"{why} {parts.answer[1][0]}")])
    best, *others = _shown(selection)
    chosen = best.candidates
    table = fit_table([[each] for each in chosen.values()], selection.unit, list(chosen))
    body = [
        [*(f"{c.bearing.id} ({sizes_of(c)})" for c in pair.candidates.values()), _life(pair)]
        for pair in others
    ]
    named = [(f"{name}: {c.bearing.id}", c.life) for name, c in chosen.items() if c.life]
    said = [
        *selection.assumptions,
        "a required rating is what the shaft needs beside the other bearing",
    ]
    return SelectionDocument(
        answer=[heading, Paragraph(" ".join(_summary(selection, best)))],
        table=section("The pair" if selection.pairs else "The closest pair", table),
        others=section("Pairs that are smaller in one place", Grid([*chosen, "life"], body, "llr")),
        named=named,
        flags=findings(named),
        assumptions=said,
    )


def blocks(selection: ShaftSelection) -> list[Block]:
    return one_support.as_blocks(selection, _parts(selection), lambda: _worked(selection))


def brief(selection: ShaftSelection) -> list[Block]:
    if wants_working(selection):
        return blocks(selection)
    return one_support.as_brief(selection, _parts(selection))


def page(selection: ShaftSelection) -> list[PageBlock]:
    return one_support.as_page(_parts(selection), _worked(selection))
