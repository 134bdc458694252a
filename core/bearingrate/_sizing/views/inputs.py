"""What a life was worked out from, as it was given."""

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
_NOT_CONDITIONS = ("title", "specs", "rules", "viscosity", "duty", "supports", "loads", "gears")
_MOST_STEPS = 6


def _text(value: object, unit: str = "") -> str:
    if isinstance(value, Quantity):
        return value.rounded(7)
    if isinstance(value, float | int) and not isinstance(value, bool):
        return f"{format_number(value, 7)} {unit}".rstrip()
    return str(value).lower() if isinstance(value, bool) else str(value)


def _fields(bearing: Bearing) -> dict[str, str]:
    found = {}
    for name in bearing_data(bearing).keys() - {"id", "note", "rating", "extra", "inferred"}:
        found[name] = _text(getattr(bearing, name))
    if rating := bearing.rating:
        found |= {"rating": _text(rating.load), "basis": str(rating.basis)}
        found |= {"exponent": str(rating.exponent)} if rating.exponent else {}
    return found


def bearing_inputs(bearings: Sequence[tuple[str, Bearing, Life]]) -> Grid:
    """A column for each bearing, with the fields that it gives."""
    given = [_fields(bearing) for _, bearing, _ in bearings]
    order = [field.name for field in attrs.fields(Bearing)]
    order[order.index("rating") + 1 : 0] = ["basis", "exponent"]
    body = [
        [name.replace("_", " "), *(fields.get(name, "-") for fields in given)]
        for name in order
        if any(name in fields for fields in given)
    ]
    head = [
        f"{life.support}: {life.bearing}" if life.support else name for name, _, life in bearings
    ]
    return Grid(["", *head], body, "l" * (len(bearings) + 1))


def _changed(thing: attrs.AttrsInstance, but: Sequence[str]) -> Iterator[tuple[str, str]]:
    """The fields that differ from their defaults."""
    for field in attrs.fields(type(thing)):
        value = getattr(thing, field.name)
        if field.name not in but and value != field.default:
            yield field.name.replace("_", " "), _text(value, _UNITS.get(field.name, ""))


def _in_line(thing: attrs.AttrsInstance, *but: str) -> str:
    return ", ".join(f"{name} {value}" for name, value in _changed(thing, but))


def _steps(application: Application) -> Iterator[tuple[str, str]]:
    if not (duty := application.duty):
        return
    if len(duty.time) > _MOST_STEPS:
        yield "duty cycle", count_text(len(duty.time), "step")
        return
    force = application.force_unit or "N"
    speed = next((form for form in duty.speed_forms if form != "Hz"), "1/min")
    columns = {"radial": ("N", force), "axial": ("N", force), "moment": ("N*mm", "N*m")}
    columns |= {
        "speed": ("", ""),
        "amplitude": ("deg", "deg"),
        "tilt": ("deg", "mrad"),
        "factor": ("", ""),
    }
    for step, time in enumerate(duty.time.tolist()):
        parts = [_text(time, duty.time_unit or ("%" if duty.share_total else "parts"))]
        for name, (own, shown) in columns.items():
            if (value := float(getattr(duty, name)[step])) == value and (name, value) != (
                "factor",
                1,
            ):
                value = Quantity(value, own).to(shown)
                parts.append(f"{name} {_text(value, speed if name == 'speed' else shown)}")
        yield f"step {step + 1}", ", ".join(parts)


def duty_inputs(application: Application) -> list[Block]:
    items = list(_changed(application, _NOT_CONDITIONS))
    for viscosity, temperature in application.viscosity:
        at = "" if temperature is None else f" at {_text(temperature, 'degC')}"
        items.append(("viscosity", _text(viscosity, "mm^2/s") + at))
    items += ((f"support {s.name}", _in_line(s, "name", "bearing")) for s in application.supports)
    items += (("load", _in_line(load)) for load in application.loads)
    items += ((f"{gear.kind} gear", _in_line(gear, "kind")) for gear in application.gears)
    return [Notes([*items, *_steps(application)])]
