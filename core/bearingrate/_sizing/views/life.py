"""Bearing lives."""

from collections.abc import Iterator
from typing import Any

from attrs import asdict

from bearingrate._report.document import Block, Heading, PageBlock, Paragraph
from bearingrate._report.records import Row, flag_data
from bearingrate._sizing.calculation.life import Life
from bearingrate._sizing.calculation.report import (
    LifeOrigin,
    LifeReport,
    calculation_of,
    is_explained,
    origins_of,
)

from .life_notes import brief_grounds, findings, grounds, rule_text
from .life_summary import named_lives, summary
from .life_table import MOST_ACROSS, all_keys, main_keys, table

_OF_THE_WHOLE = ("hours", "modified_hours", "revolutions", "modified_revolutions")
_OF_A_RULE = ("id", "kind", "fingerprint", "scales", "value")
_LAST_COLUMNS = ("stress_safety",)  # so that the columns of earlier releases keep their places
_FLAGS = ("flags", "unchecked", "caveats")


def life_data(life: Life) -> dict[str, Any]:
    clearance = life.running_clearance
    return asdict(life, recurse=False) | {
        "running_clearance": clearance and {"value": clearance.value, "unit": clearance.unit},
        "rules": [{key: getattr(rule, key) for key in _OF_A_RULE} for rule in life.rules],
        **{key: list(map(flag_data, getattr(life, key))) for key in _FLAGS},
        "reason": life.reason or None,
    }


def flag_texts(life: Life) -> dict[str, list[str]]:
    return {key: [f"{flag.rule}: {flag.message}" for flag in getattr(life, key)] for key in _FLAGS}


def _of_the_whole(report: LifeReport) -> dict[str, Any]:
    keys = (f"system_{name}" for name in (*_OF_THE_WHOLE, "reliability_at_life"))
    return {key: getattr(report, key) for key in keys}


def _worked(report: LifeReport) -> list[tuple[LifeOrigin, Life]]:
    """The lives whose working is shown: a shaft's, a few, or else the one that ends first."""
    pairs = [
        pair for pair in zip(origins_of(report), report.lives, strict=True) if not pair[1].reason
    ]
    if calculation_of(report).shaft or len(report.lives) <= MOST_ACROSS:
        return pairs
    return [pair for pair in pairs if pair[1] is report.shortest]


def data(report: LifeReport) -> dict[str, Any]:
    """The keys at the top are those of the life that ends first, but for a shaft's own verdict."""
    head = {"unit": report.unit, "reliability": report.reliability, **_of_the_whole(report)}
    found = head | life_data(report.shortest) | {"life": report.life and str(report.life)}
    found["meets_life"] = report.meets_life
    if report.system_revolutions:
        found["reliability_at_life"] = report.system_reliability_at_life
    if report.by_model and calculation_of(report).shaft:
        found["by_model"] = [
            {"model": each.lives[0].model, **_of_the_whole(each), "meets_life": each.meets_life}
            for each in report.by_model
        ]
    if is_explained(report):
        from .working import working_data

        found["working"] = working_data(_worked(report))
    return found | {"lives": list(map(life_data, report.lives))}


def rows(report: LifeReport) -> Iterator[Row]:
    wholes = {each.lives[0].model: each for each in report.by_model}
    for life in report.lives:
        row = life_data(life) | {
            "rules": list(map(rule_text, life.rules)),
            **flag_texts(life),
            "running_clearance": life.running_clearance and life.running_clearance.rounded(),
            "unit": report.unit,
            "stiffness": [value for row in life.stiffness for value in row],
            **_of_the_whole(wholes.get(life.model, report)),
        }
        last = {key: row.pop(key) for key in _LAST_COLUMNS}
        yield row | last


def _answer(report: LifeReport) -> list[Block]:
    return [Heading(report.title or "Bearing life", 1), Paragraph(" ".join(summary(report)))]


def blocks(report: LifeReport) -> list[Block]:
    named = named_lives(report)
    found = [*_answer(report), table(report, all_keys(report)), *findings(named)]
    if is_explained(report):
        from .working import working_blocks

        found += working_blocks(_worked(report))
    return [*found, *grounds(named)]


def brief(report: LifeReport) -> list[Block]:
    if is_explained(report):
        return blocks(report)
    named, keys = named_lives(report), main_keys(report)
    left = {*all_keys(report)} - {*keys}
    adds = left if len(named) <= MOST_ACROSS else "required_rating" in left
    more = ["other figures"] if adds else []
    said = brief_grounds(named, calculation_of(report).setup.rules, more=more)
    return [*_answer(report), table(report, keys), *findings(named), *said]


def page(report: LifeReport) -> list[PageBlock]:
    from .working import calculation_sheet

    named = named_lives(report)
    narrow = len(report.lives) <= MOST_ACROSS
    sheet = calculation_sheet(
        [table(report, all_keys(report))], narrow, findings(named), _worked(report), grounds(named)
    )
    return [*_answer(report), *sheet]
