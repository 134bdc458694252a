"""The section Inputs of a worked calculation: the bearings and the conditions, as they were given.

`working.py` puts it before the formulas, so that a reader can check the calculation from its start.
"""

import math
from collections.abc import Iterator, Sequence

import attrs

from bearingrate._kernel.model.bearing import Bearing
from bearingrate._kernel.model.spec import bearing_data
from bearingrate._kernel.quantities.errors import count_text
from bearingrate._kernel.quantities.numbers import format_number
from bearingrate._kernel.quantities.quantity import Quantity
from bearingrate._report.document import Block, Grid, Notes
from bearingrate._sizing.calculation.application import Application
from bearingrate._sizing.calculation.life import Life

_UNITS = {"reliability": "%", "temperature": "degC", "hours_per_year": "h"}
# The fields of an application that are listed in another way, or not at all.
_NOT_CONDITIONS = ("title", "specs", "rules", "viscosity", "duty", "supports", "loads", "gears")
_MAX_LISTED_STEPS = 6


def _value_text(value: object, unit: str = "") -> str:
    """Return an input as text. `unit` is added only to a plain number."""
    if isinstance(value, Quantity):
        return value.rounded(7)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float | int):
        return f"{format_number(value, 7)} {unit}".rstrip()
    return str(value)


def _bearing_fields(bearing: Bearing) -> dict[str, str]:
    """Return, by name, the text of each field that a bearing gives.

    Its id, its note, its extra fields and the list of inferred fields are left out.
    """
    texts = {}
    for name in bearing_data(bearing).keys() - {"id", "note", "rating", "extra", "inferred"}:
        texts[name] = _value_text(getattr(bearing, name))
    if rating := bearing.rating:
        texts |= {"rating": _value_text(rating.load), "basis": str(rating.basis)}
        if rating.exponent:
            texts["exponent"] = str(rating.exponent)
    return texts


def bearing_inputs(bearings: Sequence[tuple[str, Bearing, Life]]) -> Grid:
    """Return a table with a column for each bearing, and a row for each field that any gives."""
    columns = [_bearing_fields(bearing) for _, bearing, _ in bearings]
    order = [field.name for field in attrs.fields(Bearing)]
    after_rating = order.index("rating") + 1
    order[after_rating:after_rating] = ["basis", "exponent"]
    body = [
        [name.replace("_", " "), *(fields.get(name, "-") for fields in columns)]
        for name in order
        if any(name in fields for fields in columns)
    ]
    head = [
        f"{life.support}: {life.bearing}" if life.support else name for name, _, life in bearings
    ]
    return Grid(["", *head], body, "l" * (len(bearings) + 1))


def _non_default_fields(
    record: attrs.AttrsInstance, skip: Sequence[str]
) -> Iterator[tuple[str, str]]:
    """Yield the name and the text of each field that differs from its default, except `skip`."""
    for field in attrs.fields(type(record)):
        value = getattr(record, field.name)
        if field.name not in skip and value != field.default:
            yield field.name.replace("_", " "), _value_text(value, _UNITS.get(field.name, ""))


def _fields_in_one_line(record: attrs.AttrsInstance, *skip: str) -> str:
    """Return the fields that differ from their defaults as one line, except `skip`."""
    return ", ".join(f"{name} {value}" for name, value in _non_default_fields(record, skip))


def _duty_step_notes(application: Application) -> Iterator[tuple[str, str]]:
    """Yield a label and a text for each duty step. For a long cycle, yield only their count."""
    duty = application.duty
    if not duty:
        return
    if len(duty.time) > _MAX_LISTED_STEPS:
        yield "duty cycle", count_text(len(duty.time), "step")
        return
    time_unit = duty.time_unit or ("%" if duty.share_total else "parts")
    speed_unit = next((form for form in duty.speed_forms if form != "Hz"), "1/min")
    force_unit = application.force_unit or "N"
    # For each column of the duty: the unit in which it is stored, and the one to show it in.
    column_units = {
        "radial": ("N", force_unit),
        "axial": ("N", force_unit),
        "moment": ("N*mm", "N*m"),
        "speed": ("", ""),
        "amplitude": ("deg", "deg"),
        "tilt": ("deg", "mrad"),
        "factor": ("", ""),
    }
    for step, time in enumerate(duty.time.tolist()):
        parts = [_value_text(time, time_unit)]
        for name, (stored_unit, shown_unit) in column_units.items():
            value = float(getattr(duty, name)[step])
            if math.isnan(value) or (name == "factor" and value == 1):
                continue
            value = Quantity(value, stored_unit).to(shown_unit)
            text = _value_text(value, speed_unit if name == "speed" else shown_unit)
            parts.append(f"{name} {text}")
        yield f"step {step + 1}", ", ".join(parts)


def duty_inputs(application: Application) -> list[Block]:
    """Return the list of the conditions, supports, loads, gears and duty steps that were given."""
    items = list(_non_default_fields(application, _NOT_CONDITIONS))
    for viscosity, temperature in application.viscosity:
        at_temperature = "" if temperature is None else f" at {_value_text(temperature, 'degC')}"
        items.append(("viscosity", _value_text(viscosity, "mm^2/s") + at_temperature))
    items += (
        (f"support {support.name}", _fields_in_one_line(support, "name", "bearing"))
        for support in application.supports
    )
    items += (("load", _fields_in_one_line(load)) for load in application.loads)
    items += (
        (f"{gear.kind} gear", _fields_in_one_line(gear, "kind")) for gear in application.gears
    )
    return [Notes([*items, *_duty_step_notes(application)])]
