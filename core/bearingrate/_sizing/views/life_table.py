"""The table of a life report: a column for each of a few lives, or a row for each of many.

`life.py` chooses the figures with `all_keys` or `main_keys`, and passes them to `life_table`. A
*key* is the name of the attribute of `Life` that holds a figure.
"""

from collections.abc import Sequence

from bearingrate._kernel.model.basis import ISO
from bearingrate._kernel.quantities import units
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._report.document import Cell, Grid
from bearingrate._sizing.calculation.life import Life
from bearingrate._sizing.calculation.report import LifeReport, calculation_of, has_no_rating

from .life_notes import life_marks, static_safety_mark
from .life_summary import has_life_factors, has_rating_of_one, life_name, reliability_text

MAX_LIVES_AS_COLUMNS = 3
# These two stand for the report's own units of force and of moment.
_FORCE, _MOMENT = "force", "moment"
# The title and the unit for each key, in the order of the table.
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
# Over a duty cycle, a title starts with the way in which the steps' values were combined.
_DUTY_CYCLE_PREFIXES = {
    **dict.fromkeys(("radial", "axial", "moment", "static_load", "required_viscosity"), "peak"),
    **dict.fromkeys(("speed", "equivalent_load", "a_iso"), "mean"),
    **dict.fromkeys(("static_safety", "stress_safety", "viscosity_ratio"), "least"),
    "greatest_load": "peak of the",
}
# The only figures that are shown when each life is a row.
_LIST_KEYS = (
    *("rating", "equivalent_load", "static_safety", "l10_hours", "l10_km", "a_iso"),
    *("modified_hours", "least_hours", "most_hours", "ratio"),
    *("required_iso", "required_rating", "greatest_load", "reliability_at_life"),
)
# If a set is given with the ratings of one bearing, each rating says which of the two it is for.
_SET_TITLES = {
    "rating": "rating C of the set, for 1e6 rev L10",
    "required_iso": "rating required of the set, for 1e6 rev L10",
    "required_rating": "rating required of one bearing",
    "required_rating_alone": "rating required of one bearing, for its own life",
}
# A solver finds these, so they are rounded to hide its tiny errors.
_NOISY_KEYS = ("radial_shift", "axial_shift", "tilt", "reaction_moment")


def _required_bases(report: LifeReport) -> set[str]:
    """Return the life bases on which the required ratings are stated."""
    return {life.required_basis for life in report.lives if life.required_basis}


def _title(key: str, report: LifeReport) -> str:
    """Return the title of a figure, with its unit."""
    name, unit = _QUANTITIES[key]
    calculation = calculation_of(report)
    if key == "static_safety" and any(life.stress_safety for life in report.lives):
        name = "static safety"  # it is the lesser of C0 / P0 and that by the stress
    if key in _SET_TITLES and has_rating_of_one(report):
        name = _SET_TITLES[key]
    is_oscillating_speed = key == "speed" and "amplitude" in calculation.conditions.given
    if is_oscillating_speed or (calculation.conditions.steps > 1 and key in _DUTY_CYCLE_PREFIXES):
        name = f"{_DUTY_CYCLE_PREFIXES[key]} {name}"
    if key in ("radial", "axial", "moment") and calculation.application.factor:
        name += f" x {format_number(calculation.application.factor)}"
    bases = _required_bases(report) if key == "required_rating" else set()
    if bases and bases != {str(ISO)}:
        name += f", on {bases.pop()}" if len(bases) == 1 else ", on its own basis"
    unit = {_FORCE: report.unit, _MOMENT: units.moment_of(report.unit)}.get(unit, unit)
    return f"{name}, {unit}" if unit else name


def _mark(life: Life, key: str) -> str:
    """Return the marks that go beside one figure. Only lives and the static safety have any."""
    if key == "static_safety":
        return static_safety_mark(life) if life.model and not life.reason else life_marks(life)
    if key.endswith(("hours", "revolutions")) and not key.startswith(("least", "most")):
        return life_marks(life)
    return ""


def _cell(life: Life, key: str) -> Cell:
    """Return the cell for one figure of one life. It shows "-" if there is no such figure."""
    value, mark = getattr(life, key), _mark(life, key)
    if value is None:
        text = "-"
    elif key in _NOISY_KEYS:
        text = format_number(round(value, 9) or 0.0)  # `or` turns -0 into 0
    elif key == "reliability_at_life":
        text = reliability_text(value)
    else:
        text = format_number(value)
    return Cell(text, mark, "warning" if "!" in mark else "plain")


def all_keys(report: LifeReport) -> list[str]:
    """Return the keys of the figures that any life has, except those that only repeat another."""
    may_repeat = {
        "greatest_radial": "greatest_load",
        "greatest_axial": "greatest_load",
        "required_iso": "required_rating",
    }
    is_modified = has_life_factors(report)

    def is_informative(life: Life, key: str) -> bool:
        value = getattr(life, key)
        if value is None:
            return False
        if key in ("least_revolutions", "most_revolutions") and life.least_hours:
            return False
        if key.startswith(("a1", "modified")) and not is_modified:
            return False
        if key in may_repeat:
            return format_number(value) != format_number(getattr(life, may_repeat[key]) or 0)
        return True

    return [key for key in _QUANTITIES if any(is_informative(life, key) for life in report.lives)]


def main_keys(report: LifeReport) -> list[str]:
    """Return the keys for a brief table.

    It omits intermediate factors, lives in revolutions that are also given in hours, and axial
    loads and displacements that are zero.
    """
    keys, lives = all_keys(report), report.lives
    minor = {"speed_factor", "life_factor"}
    minor |= {key.replace("hours", "revolutions") for key in keys if key.endswith("hours")}
    minor |= {key for key in ("axial", *_NOISY_KEYS) if all(_is_zero(life, key) for life in lives)}
    if "axial" in minor and all(life.x in (1, None) for life in lives):
        minor |= {"e", "x", "y"}
    if len(lives) > MAX_LIVES_AS_COLUMNS and "required_iso" in keys:
        # A list keeps `required_iso`, which is on the same life basis as its column of ratings.
        minor.add("required_rating")
    return [key for key in keys if key not in minor]


def _is_zero(life: Life, key: str) -> bool:
    """Return whether a figure is missing, or is printed as zero."""
    return _cell(life, key).text in ("0", "-")


def _row_per_life_table(report: LifeReport, keys: Sequence[str]) -> Grid:
    """Return the table for many lives. It has those of the `keys` that suit a list."""
    measure = "hours" if "l10_hours" in keys else "revolutions"
    list_keys = [key.replace("hours", measure) for key in _LIST_KEYS]
    keys = [key for key in list_keys if key in keys]

    def cell(life: Life, key: str) -> Cell:
        # A bearing with no rating is calculated with the required one, so its life is no result.
        if has_no_rating(report, life) and key.startswith(("rating", "l10", "modified")):
            return _cell(life, key)._replace(text="-")
        return _cell(life, key)

    head = ["bearing", *(_title(key, report) for key in keys)]
    body = [
        [Cell(life_name(life, report)), *(cell(life, key) for key in keys)] for life in report.lives
    ]
    if "required_rating" in keys and len(_required_bases(report)) > 1:
        # One column is added for the names in front, and one to come after the required rating.
        basis_column = keys.index("required_rating") + 2
        head.insert(basis_column, "own basis")
        for row, life in zip(body, report.lives, strict=True):
            row.insert(basis_column, Cell(life.required_basis or "-"))
    return Grid(head, body, "l" + "r" * (len(head) - 1))


def life_table(report: LifeReport, keys: Sequence[str]) -> Grid:
    """Return the table of the report's lives, with the figures that `keys` name."""
    lives = report.lives
    names = [life_name(life, report) for life in lives]
    if len(lives) > MAX_LIVES_AS_COLUMNS:
        return _row_per_life_table(report, keys)
    body = [[Cell(_title(key, report)), *(_cell(life, key) for life in lives)] for key in keys]
    if any(life.running_clearance for life in lives):
        clearances = (
            life.running_clearance.rounded() if life.running_clearance else "-" for life in lives
        )
        body.append([Cell("running clearance"), *map(Cell, clearances)])
    return Grid(["", *names], body, "l" + "r" * len(lives))
