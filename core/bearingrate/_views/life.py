"""Bearing lives."""

from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from typing import Any

from attrs import asdict

from .._jobs.sizing.life import Life, RuleUsed
from .._jobs.sizing.report import LifeReport, under_cycle, used_in
from .._quantities.errors import counted
from .._quantities.numbers import figures
from .document import Block, Cell, Grid, Heading, Notes, PageBlock, Paragraph, bullets, section
from .records import Row, flag_data

_FORCE = "force"
_QUANTITIES = {
    "radial": ("radial load", _FORCE),
    "axial": ("axial load", _FORCE),
    "speed": ("speed", "rpm"),
    "rating": ("rating C, for 1e6 rev L10", _FORCE),
    "e": ("e", ""),
    "x": ("X", ""),
    "y": ("Y", ""),
    "equivalent_load": ("equivalent load P", _FORCE),
    "static_load": ("static load P0", _FORCE),
    "static_safety": ("static safety C0 / P0", ""),
    "speed_factor": ("speed factor", ""),
    "life_factor": ("life factor", ""),
    "l10_revolutions": ("L10", "rev"),
    "l10_hours": ("L10", "h"),
    "required_viscosity": ("viscosity required", "mm^2/s"),
    "viscosity": ("viscosity", "mm^2/s"),
    "viscosity_ratio": ("viscosity ratio", ""),
    "a1": ("a1", ""),
    "a_iso": ("a_ISO", ""),
    "modified_revolutions": ("modified life", "rev"),
    "modified_hours": ("modified life", "h"),
}
_MODIFIED = ("a1", "modified_revolutions", "modified_hours")
_OVER_STEPS = {
    **dict.fromkeys(("radial", "axial", "static_load", "required_viscosity"), "greatest"),
    **dict.fromkeys(("speed", "equivalent_load", "a_iso"), "mean"),
    **dict.fromkeys(("static_safety", "viscosity_ratio"), "least"),
}
_MOST_ACROSS = 3
_MOST_VALUES = 4


def life_data(life: Life) -> dict[str, Any]:
    clearance = life.running_clearance
    return asdict(life, recurse=False) | {
        "running_clearance": clearance and {"value": clearance.value, "unit": clearance.unit},
        "rules": [asdict(rule) for rule in life.rules],
        "flags": list(map(flag_data, life.flags)),
        "reason": life.reason or None,
    }


def rule_text(rule: RuleUsed) -> str:
    if rule.value is None:
        return rule.id
    return f"{rule.id} ({figures(rule.value)} on the {str(rule.scales).replace('-', ' ')})"


def data(report: LifeReport) -> dict[str, Any]:
    """The keys at the top are those of the life that ends first."""
    head = {
        "unit": report.unit,
        "reliability": report.reliability,
        "system_hours": report.system_hours,
        "system_modified_hours": report.system_modified_hours,
    }
    return head | life_data(report.shortest) | {"lives": list(map(life_data, report.lives))}


def rows(report: LifeReport) -> Iterator[Row]:
    for life in report.lives:
        flags = [f"{flag.rule}: {flag.message}" for flag in life.flags]
        clearance = life.running_clearance and life.running_clearance.rounded()
        yield life_data(life) | {
            "rules": list(map(rule_text, life.rules)),
            "flags": flags,
            "running_clearance": clearance,
            "unit": report.unit,
            "system_hours": report.system_hours,
            "system_modified_hours": report.system_modified_hours,
        }


def marks(life: Life | None) -> str:
    flags = life.flags if life else ()
    if not flags:
        return ""
    return "!" if any(flag.verdict == "outside" for flag in flags) else "?"


def _grouped(pairs: Iterable[tuple[str, str]], everyone: int) -> Iterator[str]:
    """Each text once, with the bearings that it is about unless it is about all."""
    groups: dict[str, list[str]] = {}
    for name, text in pairs:
        groups.setdefault(text, []).append(name)
    for text, names in groups.items():
        who = ", ".join(names) if len(names) < 5 else counted(len(names), "bearing")
        yield text if len(names) >= everyone else f"{who}: {text}"


def remarks(named: Sequence[tuple[str, Life]], *assumptions: str) -> list[Block]:
    found = [
        (sign, text)
        for sign, verdict in (("!", "outside"), ("?", "unknown"))
        for text in _grouped(
            ((n, f.message) for n, life in named for f in life.flags if f.verdict == verdict),
            len(named),
        )
    ]
    found += (
        ("-", text)
        for text in _grouped(((n, life.reason) for n, life in named if life.reason), len(named))
    )
    rated = [(name, life) for name, life in named if not life.reason]
    said = _grouped(((name, text) for name, life in rated for text in life.assumptions), len(rated))
    # A long list has the factors' values in its files; here each set of rules is said once.
    describe = rule_text if len(rated) <= _MOST_VALUES else attrgetter("id")
    made_by = ((name, ", ".join(map(describe, life.rules))) for name, life in rated)
    return [
        *section("Flags", Notes(found)),
        *section("Rules", bullets(list(_grouped(made_by, len(rated))))),
        *section("Assumptions", bullets([*assumptions, *said])),
    ]


def _name(life: Life, report: LifeReport) -> str:
    by = f" by {life.method}" * any(
        other.method != report.lives[0].method for other in report.lives[:20]
    )
    return (f"{life.support}: " if life.support else "") + life.bearing + by


def _length(hours: float | None, revolutions: float | None) -> str:
    return f"{figures(hours)} h" if hours else f"{figures(revolutions or 0)} rev"


def _summary(report: LifeReport, modified: bool) -> Iterator[str]:
    lives = [life for life in report.lives if life.l10_revolutions]
    if not lives:
        yield "No life follows from these loads; the flags say why."
        return
    basic, last = min(lives, key=lambda life: life.l10_revolutions or 0), report.shortest
    alone, share = len(report.lives) == 1, f"at {figures(report.reliability, 6)} % reliability"
    what = "L10" if alone else f"The shortest L10 ({_name(basic, report)})"
    yield f"{what} is {_length(basic.l10_hours, basic.l10_revolutions)}."
    if modified:
        what = (
            "The modified life" if alone else f"The shortest modified life ({_name(last, report)})"
        )
        yield f"{what}, {share}, is {_length(last.modified_hours, last.modified_revolutions)}."
    if report.system_hours:
        together = f"The bearings together have an L10 of {figures(report.system_hours)} h"
        if modified and report.system_modified_hours:
            together += f", and a modified life of {figures(report.system_modified_hours)} h"
        yield together + "."
    if unrated := sum(bool(life.reason) for life in report.lives):
        yield f"{unrated:,} of the {len(report.lives):,} lives could not be found."
    if marks(basic) == "!" or marks(last) == "!":
        yield "It is outside a limit; see the flags."
    elif outside := sum(marks(life) == "!" for life in report.lives):
        yield f"Of the others, {outside:,} {'is' if outside == 1 else 'are'} outside a limit."


def blocks(report: LifeReport) -> list[Block]:
    lives = report.lives
    modified = any(life.a1 != 1 or any(r.scales == "life" for r in life.rules) for life in lives)
    named = [(_name(life, report), life) for life in lives]
    keys = [
        k
        for k in _QUANTITIES
        if any(getattr(life, k) is not None for life in lives) and (modified or k not in _MODIFIED)
    ]

    def cell(life: Life, key: str) -> Cell:
        value, mark = getattr(life, key), marks(life) * key.endswith(("hours", "revolutions"))
        return Cell(
            "-" if value is None else figures(value), mark, "warning" if mark == "!" else "plain"
        )

    def title(key: str) -> str:
        name, unit = _QUANTITIES[key]
        if under_cycle(report) and key in _OVER_STEPS:
            name = f"{_OVER_STEPS[key]} {name}"
        return name + (f", {report.unit if unit == _FORCE else unit}" if unit else "")

    if len(lives) <= _MOST_ACROSS:
        body = [[Cell(title(key)), *(cell(life, key) for life in lives)] for key in keys]
        if any(life.running_clearance for life in lives):
            left = (
                life.running_clearance.rounded() if life.running_clearance else "-"
                for life in lives
            )
            body.append([Cell("running clearance"), *map(Cell, left)])
        grid = Grid(["", *(name for name, _ in named)], body, "l" + "r" * len(lives))
    else:
        wide = (
            "rating",
            "equivalent_load",
            "static_safety",
            "l10_hours" if "l10_hours" in keys else "l10_revolutions",
            "a_iso",
            "modified_hours",
        )
        keys = [key for key in wide if key in keys]
        body = [[Cell(name), *(cell(life, key) for key in keys)] for name, life in named]
        grid = Grid(["bearing", *map(title, keys)], body, "l" + "r" * len(keys))
    return [
        Heading(report.title or "Bearing life", 1),
        Paragraph(" ".join(_summary(report, modified))),
        grid,
        *remarks(named),
    ]


def page(report: LifeReport) -> list[PageBlock]:
    from .typeset import appendix

    return [*blocks(report), *appendix(*used_in(report))]
