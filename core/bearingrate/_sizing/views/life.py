"""The view of a `LifeReport`, which is the result of `life`.

`_report/render.py` calls `data`, `rows`, `blocks`, `brief` and `page` by name. A document has a
summary (`life_summary.py`), a table (`life_table.py`), notes (`life_notes.py`) and perhaps the
*working*, which is the calculation shown formula by formula (`working.py`). The *system* is all the
bearings of a shaft together.
"""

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

from .life_notes import brief_rules_and_assumptions, flags_section, rule_text, rules_and_assumptions
from .life_summary import named_lives, summary_sentences
from .life_table import MAX_LIVES_AS_COLUMNS, all_keys, life_table, main_keys

_SYSTEM_LIVES = ("hours", "modified_hours", "revolutions", "modified_revolutions")
_RULE_KEYS = ("id", "kind", "fingerprint", "scales", "value")
_LAST_COLUMNS = ("stress_safety",)  # so that the columns of earlier releases keep their places
_FLAG_KEYS = ("flags", "unchecked", "caveats")


def life_data(life: Life) -> dict[str, Any]:
    """Return one life as JSON data."""
    clearance = life.running_clearance
    return asdict(life, recurse=False) | {
        "running_clearance": clearance and {"value": clearance.value, "unit": clearance.unit},
        "rules": [{key: getattr(rule, key) for key in _RULE_KEYS} for rule in life.rules],
        **{key: list(map(flag_data, getattr(life, key))) for key in _FLAG_KEYS},
        "reason": life.reason or None,
    }


def flag_texts(life: Life) -> dict[str, list[str]]:
    """Return a life's flags, unchecked limits and caveats as lists of text, for CSV."""
    return {
        key: [f"{flag.rule}: {flag.message}" for flag in getattr(life, key)] for key in _FLAG_KEYS
    }


def _system_data(report: LifeReport) -> dict[str, Any]:
    """Return the lives and the reliability of the system, by their JSON keys."""
    keys = (f"system_{name}" for name in (*_SYSTEM_LIVES, "reliability_at_life"))
    return {key: getattr(report, key) for key in keys}


def _lives_to_explain(report: LifeReport) -> list[tuple[LifeOrigin, Life]]:
    """Return the lives whose working is shown: all of a shaft or a short list, or the shortest."""
    pairs = zip(origins_of(report), report.lives, strict=True)
    calculated = [(origin, life) for origin, life in pairs if not life.reason]
    if calculation_of(report).shaft or len(report.lives) <= MAX_LIVES_AS_COLUMNS:
        return calculated
    return [(origin, life) for origin, life in calculated if life is report.shortest]


def data(report: LifeReport) -> dict[str, Any]:
    """Return the report as JSON data.

    The figures at the top level are those of the shortest life. On a shaft, `meets_life` and
    `reliability_at_life` are those of the system.
    """
    head = {"unit": report.unit, "reliability": report.reliability, **_system_data(report)}
    record = head | life_data(report.shortest) | {"life": report.life and str(report.life)}
    record["meets_life"] = report.meets_life
    if report.system_revolutions:
        record["reliability_at_life"] = report.system_reliability_at_life
    if report.by_model and calculation_of(report).shaft:
        record["by_model"] = [
            {
                "model": model_report.lives[0].model,
                **_system_data(model_report),
                "meets_life": model_report.meets_life,
            }
            for model_report in report.by_model
        ]
    if is_explained(report):
        from .working import working_data

        record["working"] = working_data(_lives_to_explain(report))
    return record | {"lives": list(map(life_data, report.lives))}


def rows(report: LifeReport) -> Iterator[Row]:
    """Yield a CSV row for each life."""
    report_by_model = {
        model_report.lives[0].model: model_report for model_report in report.by_model
    }
    for life in report.lives:
        row = life_data(life) | {
            "rules": list(map(rule_text, life.rules)),
            **flag_texts(life),
            "running_clearance": life.running_clearance and life.running_clearance.rounded(),
            "unit": report.unit,
            "stiffness": [value for row in life.stiffness for value in row],
            **_system_data(report_by_model.get(life.model, report)),
        }
        last_columns = {key: row.pop(key) for key in _LAST_COLUMNS}
        yield row | last_columns


def _title_and_summary(report: LifeReport) -> list[Block]:
    """Return the heading and the paragraph that gives the answer."""
    return [
        Heading(report.title or "Bearing life", 1),
        Paragraph(" ".join(summary_sentences(report))),
    ]


def blocks(report: LifeReport) -> list[Block]:
    """Return the full document, with the working if that was asked for."""
    lives = named_lives(report)
    document = [
        *_title_and_summary(report),
        life_table(report, all_keys(report)),
        *flags_section(lives),
    ]
    if is_explained(report):
        from .working import working_blocks

        document += working_blocks(_lives_to_explain(report))
    return [*document, *rules_and_assumptions(lives)]


def brief(report: LifeReport) -> list[Block]:
    """Return the short document for a terminal; or the full one, if the working was asked for."""
    if is_explained(report):
        return blocks(report)
    lives, keys = named_lives(report), main_keys(report)
    omitted_keys = set(all_keys(report)) - set(keys)
    if len(lives) > MAX_LIVES_AS_COLUMNS:
        omitted_keys &= {"required_rating"}  # the full table of a list adds no other figure
    notes = brief_rules_and_assumptions(
        lives, calculation_of(report).setup.rules, omitted=["other figures"] if omitted_keys else []
    )
    return [*_title_and_summary(report), life_table(report, keys), *flags_section(lives), *notes]


def page(report: LifeReport) -> list[PageBlock]:
    """Return the HTML page, which always shows the working."""
    from .working import calculation_report

    lives = named_lives(report)
    body = calculation_report(
        result=[life_table(report, all_keys(report))],
        is_narrow=len(report.lives) <= MAX_LIVES_AS_COLUMNS,
        flags=flags_section(lives),
        lives=_lives_to_explain(report),
        closing_notes=rules_and_assumptions(lives),
    )
    return [*_title_and_summary(report), *body]
