"""Random questions about a bearing's life, and four ways of asking each.

The fields, the conditions, the types and the life rules are taken from the product's own tables.
One that is added later gets a value from its declared kind and range, so it is covered too.
"""

import inspect
import math
import random
from typing import NamedTuple

import numpy as np
import tomli_w

import bearingrate
from bearingrate import Bearing, InputError, Quantity, Rating
from bearingrate._kernel.model.bearing_types import BEARING_TYPES, STRAIGHT, THRUST
from bearingrate._kernel.model.fields import BEARING_FIELDS, FIELDS, LOAD_LIKE
from bearingrate._sizing.api.conditions import Surroundings
from bearingrate._sizing.calculation.application import CONDITIONS

REGISTRY = bearingrate.load_registry()
MODELS = [name for name, rule in REGISTRY.rules.items() if rule.kind == "life"]
RATING = 40_000

# What every bearing has, so that each life rule has something to work with.
_GEOMETRY = {
    "rows": 1,
    "elements_per_row": 13,
    "element_diameter": "10 mm",
    "roller_length": "10 mm",
    "pitch_diameter": "60 mm",
    "static_rating": "30000 N",
}
# Values that suit that geometry, or a range of them, in the field's own unit.
_SUITABLE = {
    "rows": [2],
    "bore": [40],
    "outside_diameter": [80],
    "width": [18],
    "inner_race_diameter": [50],
    "outer_race_diameter": [70],
    "inner_groove_ratio": [0.52],
    "outer_groove_ratio": [0.53],
    "bearings_in_set": [2],
    "clearance": (0.004, 0.02),
    "preload": (200, 2000),
    "fatigue_limit": (500, 1500),
    "f0": (12, 15),
    "e_factor": (0.2, 0.5),
    "x_factor": (0.4, 0.7),
    "y_factor": (1, 3),
    "limiting_speed": (500, 5000),
    "radial": (1000, 6000),
    "axial": (300, 6000),
    "moment": (2000, 20_000),
    "tilt": (0.005, 0.04),
    "speed": (100, 2000),
    "temperature": (40, 200),
    "viscosity": (8, 60),
    "contamination": (0.2, 0.9),
    "reliability": [95, 99],
}
_USUAL_SIZES = {"mm": 15, "N": 900, "rpm": 800, "deg": 20, "g": 400}
# Of these, a condition that is no field of the duty gets the first that it accepts.
_TEXTS = ["1.3", "600 mm", "2000 h", "2 kN", "20 deg", "900 rpm", "70 degC"]
_NAMES = {"material": "440C", "hours_per_year": "2000 h"}

_RULE = 'id = "{}"\nsource = "a test"\n{}\n[inputs]\n{}\n[result]\n{}\n'
_LOADS = """Fr = { field = "radial", unit = "N" }
Fa = { field = "axial", unit = "N" }
"""
_MOMENT = 'M = { field = "moment", unit = "N*mm", default = 0, optional = true }\n'
USER_RULES = {
    "static-moment": (
        'kind = "load"\ngives = "static-load"',
        _LOADS + _MOMENT,
        'formula = "Fr + M / 30 + 0.6 * Fa"\nunit = "N"',
    ),
    "moment-if-wide": (
        'kind = "load"',
        _LOADS + _MOMENT + 'B = { field = "width", unit = "mm", optional = true }',
        'formula = "Fr + Fa + (M / B if known(B) else 0)"\nunit = "N"',
    ),
    "no-thrust": (
        'kind = "load"\nparameters = { Y = 0 }',
        _LOADS,
        'formula = "Fr + Y * Fa"\nunit = "N"',
    ),
    "tilted": (
        'kind = "factor"\nscales = "life"',
        't = { field = "tilt", unit = "deg", default = 0, optional = true }',
        'formula = "1 / (1 + 100 * t^2)"',
    ),
    "preloaded": (
        'kind = "factor"\nscales = "load"',
        'Fp = { field = "preload", unit = "N", optional = true }',
        'formula = "1.2 if known(Fp) else 1"',
    ),
    "heavy": (
        'kind = "factor"\nscales = "life"',
        'm = { field = "mass", unit = "kg" }',
        'formula = "1 / (1 + m)"',
    ),
}
_LOAD_RULES = ("moment-if-wide", "no-thrust")


class Question(NamedTuple):
    """`duty` has a time and a multiplier on the radial and axial loads for each step."""

    type: str
    fields: dict
    conditions: dict
    model: str | None
    rules: list
    duty: list

    def given(self, name):
        return self.conditions.get(name) or self.fields.get(name)

    def scaled(self, name, times):
        """The same question with one input multiplied."""
        value = Quantity.parse(self.given(name))
        changed = {name: f"{value.value * times!r} {value.unit}"}
        if name in self.conditions:
            return self._replace(conditions=self.conditions | changed)
        return self._replace(fields=self.fields | changed)


def _value(name, chance):
    """A value for a field, as a user would type it."""
    field, suitable = FIELDS[name], _SUITABLE.get(name)
    if field.choices:
        return chance.choice(field.choices)
    if isinstance(suitable, list):
        number = chance.choice(suitable)
    elif suitable:
        number = float(f"{chance.uniform(*suitable):.4g}")
    else:
        number = 2 if field.whole else min(_USUAL_SIZES.get(field.kind.unit, 1.5), field.at_most)
    return f"{number} {field.kind.unit}" if field.kind.unit else number


def _condition(name, chance):
    if name in _NAMES:
        return _NAMES[name]
    if name in FIELDS:
        return _value(name, chance)
    for text in _TEXTS:
        try:
            CONDITIONS[name](text)
        except InputError:
            continue
        return text
    raise AssertionError(f"add a text that {name} accepts")


def question(seed):
    chance = random.Random(seed)
    kind = chance.choice(BEARING_TYPES)
    fields = dict(_GEOMETRY)
    if kind not in STRAIGHT and kind != "crossed-roller":
        fields["contact_angle"] = f"{chance.choice([60, 90] if kind in THRUST else [12, 25])} deg"
    for name in BEARING_FIELDS:
        often = name in LOAD_LIKE or name in ("arrangement", "width")
        is_free = name not in fields or name == "rows"
        if is_free and chance.random() < (0.4 if often else 0.07):
            fields[name] = _value(name, chance)
    conditions = {}
    for name in CONDITIONS:
        share = 0.9 if name in ("radial", "axial") else 0.25 if name in LOAD_LIKE else 0.08
        if name == "speed" or chance.random() < share:
            conditions[name] = _condition(name, chance)
    if "radial" not in conditions:
        conditions.setdefault("axial", _value("axial", chance))
    if "moment" in conditions:
        conditions.pop("tilt", None)
    if "amplitude" in conditions:
        conditions["speed"] = "30 cpm"
    if chance.random() < 0.25:
        conditions |= {name: _value(name, chance) for name in ("viscosity", "contamination")}
    rules = [name for name in USER_RULES if name not in _LOAD_RULES and chance.random() < 0.15]
    rules += [chance.choice(_LOAD_RULES)] if chance.random() < 0.25 else []
    steps = chance.choice([0, 0, 3])
    duty = [(chance.randint(1, 9), chance.choice([0.5, 1, 1.5])) for _ in range(steps)]
    return Question(kind, fields, conditions, chance.choice([None, *MODELS]), rules, duty)


def _rule_files(asked, folder):
    for name in asked.rules:
        (folder / f"{name}-rule.toml").write_text(_RULE.format(f"{name}-rule", *USER_RULES[name]))
    return [folder / f"{name}-rule.toml" for name in asked.rules]


def _step_loads(asked):
    """The radial and the axial load of each step, in N."""
    multipliers = np.array([times for _, times in asked.duty] or [1])
    loads = {name: asked.conditions.get(name, "0 N") for name in ("radial", "axial")}
    return {name: Quantity.parse(load).to("N") * multipliers for name, load in loads.items()}


def _options(asked, folder):
    options = {**asked.conditions, "rules": _rule_files(asked, folder), "plugins": REGISTRY}
    if asked.duty:
        rows = zip(asked.duty, *(c.tolist() for c in _step_loads(asked).values()), strict=True)
        lines = [f"{time},{radial!r},{axial!r}\n" for (time, _), radial, axial in rows]
        (folder / "duty.csv").write_text("time [%],radial [N],axial [N]\n" + "".join(lines))
        options |= {"duty": folder / "duty.csv", "radial": None, "axial": None}
    return options


def _bearing(asked):
    return Bearing(id="b", type=asked.type, rating=Rating(f"{RATING} N", "iso"), **asked.fields)


def by_life(asked, folder):
    """The bearing is given by options."""
    return bearingrate.life(
        type=asked.type,
        rating=f"{RATING} N",
        basis="iso",
        fields=asked.fields,
        models=[asked.model] if asked.model else [],
        **_options(asked, folder),
    ).shortest


def by_files(asked, folder):
    """The bearing is in a spec, and all else is in an application file."""
    fields, application = dict(asked.fields), dict(asked.conditions)
    if "preload" in fields:
        application["preload"] = fields.pop("preload")
    rating = {"load": f"{RATING} N", "basis": "iso"}
    bearing = {"id": "b", "type": asked.type, "rating": rating, **fields}
    (folder / "spec.toml").write_text(tomli_w.dumps({"bearing": [bearing]}))
    application |= {"specs": ["spec.toml"], "rules": [f.name for f in _rule_files(asked, folder)]}
    if asked.duty:
        rows = zip(asked.duty, *(c.tolist() for c in _step_loads(asked).values()), strict=True)
        application["duty"] = [
            {"time": f"{time} %", "radial": f"{radial!r} N", "axial": f"{axial!r} N"}
            for (time, _), radial, axial in rows
        ]
    (folder / "application.toml").write_text(tomli_w.dumps(application))
    models = [asked.model] if asked.model else []
    path = folder / "application.toml"
    return bearingrate.life(application=path, models=models, plugins=REGISTRY).shortest


def by_select(asked, folder):
    """The candidate, whether or not it fits."""
    options = _options(asked, folder) | {"life": "1 rev", "static_safety": 0}
    selection = bearingrate.select(_bearing(asked), model=asked.model, **options)
    (candidate,) = (*selection.fits, *selection.misses)
    return candidate, selection


OF_COLUMNS = {*inspect.signature(bearingrate.life_columns).parameters}
OF_COLUMNS |= Surroundings.__annotations__.keys()
_COLUMN_UNITS = {"speed": "rpm", "moment": "N*m", "tilt": "mrad"}


def by_columns(asked, folder):
    """A row for each step of the duty; or None, if it has no argument for some condition."""
    if not asked.conditions.keys() <= OF_COLUMNS:
        return None
    options = {
        name: Quantity.parse(value).to(_COLUMN_UNITS[name]) if name in _COLUMN_UNITS else value
        for name, value in asked.conditions.items()
    }
    return bearingrate.life_columns(
        asked.type,
        RATING,
        basis="iso",
        fields=asked.fields,
        model=asked.model,
        rules=_rule_files(asked, folder),
        plugins=REGISTRY,
        **options | _step_loads(asked),
    )


def summed(asked, lives):
    """Palmgren and Miner's sum over the steps of the duty, which all have one speed."""
    times = np.array([time for time, _ in asked.duty] or [1])
    with np.errstate(divide="ignore"):
        life = float(times.sum() / (times / lives).sum())
    return life if math.isfinite(life) else None
