"""Bearing lives."""

from collections.abc import Iterator
from typing import Any

from attrs import asdict

from .._jobs.sizing.life import Life
from .._jobs.sizing.report import LifeReport, Origin, calculation_of, is_explained, origins_of
from .._model.basis import ISO
from .._quantities import units
from .._quantities.numbers import figures
from .document import Block, Cell, Grid, Heading, PageBlock, Paragraph
from .life_notes import findings, grounds, marks, rule_text
from .life_summary import is_modified, name_of, per_cent, summary
from .records import Row, flag_data

_FORCE, _MOMENT = "force", "moment"
_QUANTITIES = {
    "radial": ("radial load", _FORCE),
    "axial": ("axial load", _FORCE),
    "moment": ("moment", _MOMENT),
    "speed": ("speed", "rpm"),
    "rating": ("rating C, for 1e6 rev L10", _FORCE),
    "e": ("e", ""),
    "x": ("X", ""),
    "y": ("Y", ""),
    "equivalent_load": ("equivalent load P", _FORCE),
    "greatest_element_load": ("greatest element load", _FORCE),
    "greatest_stress": ("greatest contact stress", "MPa"),
    "radial_shift": ("radial shift", "mm"),
    "axial_shift": ("axial shift", "mm"),
    "tilt": ("tilt", "mrad"),
    "reaction_moment": ("moment carried", _MOMENT),
    "static_load": ("static load P0", _FORCE),
    "static_safety": ("static safety C0 / P0", ""),
    "speed_factor": ("speed factor", ""),
    "life_factor": ("life factor", ""),
    "l10_revolutions": ("L10", "rev"),
    "l10_hours": ("L10", "h"),
    "l10_years": ("L10", "years"),
    "l10_cycles": ("L10", "oscillations"),
    "l10_km": ("L10", "km"),
    "required_viscosity": ("viscosity required", "mm^2/s"),
    "viscosity": ("viscosity", "mm^2/s"),
    "viscosity_ratio": ("viscosity ratio", ""),
    "a1": ("a1", ""),
    "a_iso": ("a_ISO", ""),
    "modified_revolutions": ("modified life", "rev"),
    "modified_hours": ("modified life", "h"),
    "modified_years": ("modified life", "years"),
    "modified_cycles": ("modified life", "oscillations"),
    "modified_km": ("modified life", "km"),
    "least_revolutions": ("least of the band", "rev"),
    "most_revolutions": ("most of the band", "rev"),
    "least_hours": ("least of the band", "h"),
    "most_hours": ("most of the band", "h"),
    "ratio": ("life over the first", ""),
    "life_used": ("life used by one cycle", "%"),
    "required_rating": ("rating required", _FORCE),
    "required_iso": ("rating required, for 1e6 rev L10", _FORCE),
    "required_rating_alone": ("rating required for its own life", _FORCE),
    "load_margin": ("greatest factor on all loads", ""),
    "greatest_load": ("greatest load", _FORCE),
    "greatest_radial": ("with a radial load", _FORCE),
    "greatest_axial": ("with an axial load", _FORCE),
    "greatest_moment": ("with a moment", _MOMENT),
    "reliability_at_life": ("reliability at that life", "%"),
}
_OVER_STEPS = {
    **dict.fromkeys(("radial", "axial", "moment", "static_load", "required_viscosity"), "peak"),
    **dict.fromkeys(("speed", "equivalent_load", "a_iso"), "mean"),
    **dict.fromkeys(("static_safety", "viscosity_ratio"), "least"),
    "greatest_load": "peak of the",
}
_OF_A_LIST = (
    *("rating", "equivalent_load", "static_safety", "l10_hours", "l10_km", "a_iso"),
    *(
        "modified_hours",
        "least_hours",
        "most_hours",
        "ratio",
        "required_rating",
        "greatest_load",
        "reliability_at_life",
    ),
)
_OF_THE_WHOLE = ("hours", "modified_hours", "revolutions", "modified_revolutions")
_FLAGS = ("flags", "unchecked", "caveats")
_MOST_ACROSS = 3
_ROUNDED_OFF = ("radial_shift", "axial_shift", "tilt", "reaction_moment")  # a solver's noise


def life_data(life: Life) -> dict[str, Any]:
    clearance = life.running_clearance
    return asdict(life, recurse=False) | {
        "running_clearance": clearance and {"value": clearance.value, "unit": clearance.unit},
        "rules": [asdict(rule) for rule in life.rules],
        **{key: list(map(flag_data, getattr(life, key))) for key in _FLAGS},
        "reason": life.reason or None,
    }


def flag_texts(life: Life) -> dict[str, list[str]]:
    return {key: [f"{flag.rule}: {flag.message}" for flag in getattr(life, key)] for key in _FLAGS}


def _of_the_whole(report: LifeReport) -> dict[str, Any]:
    keys = (f"system_{name}" for name in (*_OF_THE_WHOLE, "reliability_at_life"))
    return {key: getattr(report, key) for key in keys}


def _worked(report: LifeReport) -> list[tuple[Origin, Life]]:
    """The lives whose working is shown: a shaft's, a few, or else the one that ends first."""
    pairs = [
        pair for pair in zip(origins_of(report), report.lives, strict=True) if not pair[1].reason
    ]
    if calculation_of(report).shaft or len(report.lives) <= _MOST_ACROSS:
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
        yield life_data(life) | {
            "rules": list(map(rule_text, life.rules)),
            **flag_texts(life),
            "running_clearance": life.running_clearance and life.running_clearance.rounded(),
            "unit": report.unit,
            "stiffness": [value for row in life.stiffness for value in row],
            **_of_the_whole(wholes.get(life.model, report)),
        }


def _title(key: str, report: LifeReport) -> str:
    (name, unit), calculation = _QUANTITIES[key], calculation_of(report)
    swings = key == "speed" and "amplitude" in calculation.conditions.given
    if swings or (calculation.conditions.steps > 1 and key in _OVER_STEPS):
        name = f"{_OVER_STEPS[key]} {name}"
    if key in ("radial", "axial", "moment") and calculation.application.factor:
        name += f" x {figures(calculation.application.factor)}"
    bases = (
        {life.required_basis for life in report.lives} - {None} if key == "required_rating" else ()
    )
    if bases and bases != {str(ISO)}:
        name += f", on {bases.pop()}" if len(bases) == 1 else ", on its own basis"
    unit = {_FORCE: report.unit, _MOMENT: units.moment_of(report.unit)}.get(unit, unit)
    return f"{name}, {unit}" if unit else name


def _cell(life: Life, key: str) -> Cell:
    value = getattr(life, key)
    mark = marks(life) if key.endswith(("hours", "revolutions")) else ""
    mark = "" if key.startswith(("least", "most")) else mark
    if key == "static_safety" and not life.model:
        mark = marks(life)
    if key in _ROUNDED_OFF and value is not None:
        value = round(value, 9)
    write = per_cent if key == "reliability_at_life" else figures
    return Cell("-" if value is None else write(value), mark, "warning" if "!" in mark else "plain")


def _keys(report: LifeReport) -> list[str]:
    """The figures that there are, but for those that only repeat another."""
    same = dict.fromkeys(("greatest_radial", "greatest_axial"), "greatest_load")
    same["required_iso"] = "required_rating"
    modified = is_modified(report)

    def tells(life: Life, key: str) -> bool:
        value = getattr(life, key)
        if key.endswith("revolutions") and key.startswith(("least", "most")) and life.least_hours:
            return False
        if value is None or (not modified and key.startswith(("a1", "modified"))):
            return False
        return key not in same or figures(value) != figures(getattr(life, same[key]) or 0)

    return [key for key in _QUANTITIES if any(tells(life, key) for life in report.lives)]


def _table(report: LifeReport) -> Grid:
    lives, keys = report.lives, _keys(report)
    names = [name_of(life, report) for life in lives]
    if len(lives) > _MOST_ACROSS:
        stand_ins = (
            {}
            if "l10_hours" in keys
            else {key: key.replace("hours", "revolutions") for key in _OF_A_LIST}
        )
        keys = [key for key in (stand_ins.get(key, key) for key in _OF_A_LIST) if key in keys]
        body = [
            [Cell(n), *(_cell(life, k) for k in keys)] for n, life in zip(names, lives, strict=True)
        ]
        return Grid(
            ["bearing", *(_title(key, report) for key in keys)], body, "l" + "r" * len(keys)
        )
    body = [[Cell(_title(key, report)), *(_cell(life, key) for life in lives)] for key in keys]
    if any(life.running_clearance for life in lives):
        left = (
            life.running_clearance.rounded() if life.running_clearance else "-" for life in lives
        )
        body.append([Cell("running clearance"), *map(Cell, left)])
    return Grid(["", *names], body, "l" + "r" * len(lives))


def _answer(report: LifeReport) -> list[Block]:
    return [Heading(report.title or "Bearing life", 1), Paragraph(" ".join(summary(report)))]


def blocks(report: LifeReport) -> list[Block]:
    named = [(name_of(life, report), life) for life in report.lives]
    found = [*_answer(report), _table(report), *findings(named)]
    if is_explained(report):
        from .working import working_blocks

        found += working_blocks(_worked(report))
    return [*found, *grounds(named)]


def page(report: LifeReport) -> list[PageBlock]:
    from .working import calculation_sheet

    named = [(name_of(life, report), life) for life in report.lives]
    narrow = len(report.lives) <= _MOST_ACROSS
    sheet = calculation_sheet(
        [_table(report)], narrow, findings(named), _worked(report), grounds(named)
    )
    return [*_answer(report), *sheet]
