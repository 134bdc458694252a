"""The table of some lives: a column for each of a few, or a row for each of many."""

from collections.abc import Sequence

from bearingrate._kernel.model.basis import ISO
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._report.document import Cell, Grid
from bearingrate._sizing.calculation.life import Life
from bearingrate._sizing.calculation.report import LifeReport, calculation_of, has_no_rating

from .life_notes import marks, static_mark
from .life_summary import has_rating_of_one, is_modified, name_of, per_cent

MOST_ACROSS = 3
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
    "stress_safety": ("static safety by the stress", ""),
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
    "required_iso": ("rating required, for 1e6 rev L10", _FORCE),
    "required_rating": ("rating required", _FORCE),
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
    **dict.fromkeys(("static_safety", "stress_safety", "viscosity_ratio"), "least"),
    "greatest_load": "peak of the",
}
_OF_A_LIST = (
    *("rating", "equivalent_load", "static_safety", "l10_hours", "l10_km", "a_iso"),
    *("modified_hours", "least_hours", "most_hours", "ratio"),
    *("required_iso", "required_rating", "greatest_load", "reliability_at_life"),
)
# If a set is given with the ratings of one bearing, each rating says which of the two it is for.
_OF_A_SET = {
    "rating": "rating C of the set, for 1e6 rev L10",
    "required_iso": "rating required of the set, for 1e6 rev L10",
    "required_rating": "rating required of one bearing",
    "required_rating_alone": "rating required of one bearing, for its own life",
}
_ROUNDED_OFF = ("radial_shift", "axial_shift", "tilt", "reaction_moment")  # a solver's noise


def _required_bases(report: LifeReport) -> set[str]:
    return {life.required_basis for life in report.lives if life.required_basis}


def _title(key: str, report: LifeReport) -> str:
    (name, unit), calculation = _QUANTITIES[key], calculation_of(report)
    if key == "static_safety" and any(life.stress_safety for life in report.lives):
        name = "static safety"  # it is the lesser of C0 / P0 and that by the stress
    if key in _OF_A_SET and has_rating_of_one(report):
        name = _OF_A_SET[key]
    swings = key == "speed" and "amplitude" in calculation.conditions.given
    if swings or (calculation.conditions.steps > 1 and key in _OVER_STEPS):
        name = f"{_OVER_STEPS[key]} {name}"
    if key in ("radial", "axial", "moment") and calculation.application.factor:
        name += f" x {format_number(calculation.application.factor)}"
    bases = _required_bases(report) if key == "required_rating" else set()
    if bases and bases != {str(ISO)}:
        name += f", on {bases.pop()}" if len(bases) == 1 else ", on its own basis"
    unit = {_FORCE: report.unit, _MOMENT: units.moment_of(report.unit)}.get(unit, unit)
    return f"{name}, {unit}" if unit else name


def _cell(life: Life, key: str) -> Cell:
    value = getattr(life, key)
    mark = marks(life) if key.endswith(("hours", "revolutions")) else ""
    mark = "" if key.startswith(("least", "most")) else mark
    if key == "static_safety":
        mark = static_mark(life) if life.model and not life.reason else marks(life)
    if key in _ROUNDED_OFF and value is not None:
        value = round(value, 9) or 0.0  # not -0
    write = per_cent if key == "reliability_at_life" else format_number
    return Cell("-" if value is None else write(value), mark, "warning" if "!" in mark else "plain")


def all_keys(report: LifeReport) -> list[str]:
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
        return key not in same or format_number(value) != format_number(
            getattr(life, same[key]) or 0
        )

    return [key for key in _QUANTITIES if any(tells(life, key) for life in report.lives)]


def main_keys(report: LifeReport) -> list[str]:
    """Without the by-products, the lives in revolutions beside hours, and what is zero."""
    keys, lives = all_keys(report), report.lives
    minor = {"speed_factor", "life_factor"}
    minor |= {key.replace("hours", "revolutions") for key in keys if key.endswith("hours")}
    minor |= {k for k in ("axial", *_ROUNDED_OFF) if all(_is_zero(life, k) for life in lives)}
    if "axial" in minor and all(life.x in (1, None) for life in lives):
        minor |= {"e", "x", "y"}
    if len(lives) > MOST_ACROSS and "required_iso" in keys:  # which is on the ratings' basis
        minor.add("required_rating")
    return [key for key in keys if key not in minor]


def _is_zero(life: Life, key: str) -> bool:
    return _cell(life, key).text in ("0", "-")


def _as_list(report: LifeReport, keys: Sequence[str]) -> Grid:
    measure = "hours" if "l10_hours" in keys else "revolutions"
    keys = [key for each in _OF_A_LIST if (key := each.replace("hours", measure)) in keys]

    def cell(life: Life, key: str) -> Cell:
        """A bearing with no rating is worked out at the required one, which is no result."""
        found = _cell(life, key)
        if has_no_rating(report, life) and key.startswith(("rating", "l10", "modified")):
            return found._replace(text="-")
        return found

    head = ["bearing", *(_title(key, report) for key in keys)]
    body = [[Cell(name_of(life, report)), *(cell(life, k) for k in keys)] for life in report.lives]
    if "required_rating" in keys and len(_required_bases(report)) > 1:
        place = keys.index("required_rating") + 2
        head.insert(place, "own basis")
        for row, life in zip(body, report.lives, strict=True):
            row.insert(place, Cell(life.required_basis or "-"))
    return Grid(head, body, "l" + "r" * (len(head) - 1))


def table(report: LifeReport, keys: Sequence[str]) -> Grid:
    lives = report.lives
    names = [name_of(life, report) for life in lives]
    if len(lives) > MOST_ACROSS:
        return _as_list(report, keys)
    body = [[Cell(_title(key, report)), *(_cell(life, key) for life in lives)] for key in keys]
    if any(life.running_clearance for life in lives):
        left = (
            life.running_clearance.rounded() if life.running_clearance else "-" for life in lives
        )
        body.append([Cell("running clearance"), *map(Cell, left)])
    return Grid(["", *names], body, "l" + "r" * len(lives))
