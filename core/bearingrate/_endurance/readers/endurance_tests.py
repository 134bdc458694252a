"""Endurance tests of several groups: a row for each group, or for each bearing that was run."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from bearingrate._files.sheets.cells import SheetCell, as_text, refuse_total
from bearingrate._files.sheets.columns import NamedColumns
from bearingrate._files.sheets.table import SheetColumn
from bearingrate._files.sheets.vocabulary import folded_text
from bearingrate._kernel.model.bearing import Bearing, read_id
from bearingrate._kernel.model.bearing_types import read_type
from bearingrate._kernel.model.fields import BEARING_FIELDS
from bearingrate._kernel.quantities import notices, units
from bearingrate._kernel.quantities.errors import InputError, at, join_words
from bearingrate._kernel.quantities.quantity import Quantity

from .lives import NAMES, read_conditions, read_count, read_failures, read_life, read_life_unit

_SHORT = {
    "elements_per_row": ("z", "balls", "rollers"),
    "element_diameter": ("dw", "dwe", "ball diameter", "roller diameter"),
    "roller_length": ("lw", "lwe"),
    "pitch_diameter": ("dpw", "dm"),
    "contact_angle": ("alpha",),
}
_FIELDS = {n: (n.replace("_", " "), *_SHORT.get(n, ())) for n in BEARING_FIELDS}
_HEADERS: dict[str, tuple[str, ...]] = {
    "group": ("id", "test"),
    "maker": ("manufacturer", "company"),
    "type": (),
}
_HEADERS |= {"l10": ("b10",), "l50": ("b50", "median life")}
_LABELS = r"(?i)(bearing|specimen|sample|serial)( (id|no\.?|number))?|date"
_ABSENT: Any = ""


class Row(NamedTuple):
    """`lives` has the row's "life", or its "l10" or "l50" or both, in revolutions.

    The `load` is in N, and the `speed` in rpm.
    """

    number: int
    group: str
    bearing: Bearing
    load: float
    speed: float | None
    lives: dict[str, float]
    failed: bool
    counted: int
    group_size: int


def _field(sheet: NamedColumns, name: str, cell: SheetCell, column: SheetColumn) -> Any:
    field = BEARING_FIELDS[name]
    if field.choices:
        return field.read(as_text(cell))
    sheet.table.refuse_per_cent(cell, column)
    return field.read(sheet.table.quantity(cell, column, column.unit or ""))


def _text(read: Callable[[str], str]) -> Callable[[SheetCell, SheetColumn], str]:
    def text(cell: SheetCell, _: SheetColumn) -> str:
        refuse_total(as_text(cell))
        return read(as_text(cell))

    return text


def _revolutions(life: Quantity, unit: str, speed: float | None) -> float:
    life = Quantity(life.value, read_life_unit(life.unit or unit))
    if not life.unit:
        raise InputError("the life has no unit; head it like 'L10 [Mrev]', or add --life-unit")
    if units.kind_of(life.unit) is units.REVOLUTIONS:
        return life.to("rev")
    if not speed:
        raise InputError("a life in hours needs the speed; add a column of it, or --speed")
    return life.to("min") * speed


def _in(quantity: Quantity, name: str, unit: str) -> float:
    if not quantity.unit:
        raise InputError(f"the {name} has no unit; head it like '{name} [{unit}]'")
    return quantity.to(unit)


def _columns(sheet: NamedColumns, unit: str) -> dict[str, list[Any]]:
    which: list[str] = [name for name in ("life", "l10", "l50") if name in sheet.columns]
    if not which or ("life" in which and len(which) > 1) or "load" not in sheet.columns:
        need = "give a column 'load', and 'L10' or 'L50' for groups or else 'life' for single lives"
        raise InputError(need, *sheet.faults.found)
    single = which == ["life"]
    for name in ("status", "censored", "failed", "group size") if not single else ():
        if name in sheet.columns:
            sheet.faults.add(
                f"a {name} goes with single lives; remove it, or head the lives 'life'"
            )
    found = {
        n: sheet.read(n, partial(read_life, sheet, unit), None if single else _ABSENT)
        for n in which
    }
    found |= {n: sheet.read(n, partial(read_count, sheet), 1) for n in ("count", "group size")}
    found["failed"] = read_failures(sheet) if single else [True] * len(sheet.table.numbers)
    found["load"] = read_conditions(sheet, "load", units.FORCE)
    found["speed"] = read_conditions(sheet, "speed", units.SPEED)
    texts: dict[str, Callable[[str], str]] = {"group": read_id, "maker": str, "type": read_type}
    found |= {name: sheet.read(name, _text(read), _ABSENT) for name, read in texts.items()}
    given = _FIELDS.keys() & sheet.columns.keys()
    return found | {name: sheet.read(name, partial(_field, sheet, name), _ABSENT) for name in given}


def read_tests(
    path: Path,
    type: str | None,
    unit: str | None,
    speed: float | None,
    fill: Mapping[str, Any],
    **options: Any,
) -> list[Row]:
    """The `type`, the lives' `unit`, the `speed` and `fill` are for the rows that lack them."""
    with at(str(path)):
        sheet = NamedColumns(path, _HEADERS | NAMES | _FIELDS, _LABELS, **options)
        columns, rows = _columns(sheet, given := read_life_unit(unit or "")), []
        if not (type or all(columns["type"])):
            sheet.faults.add(
                "the type of bearing is not given; add one, like --type deep-groove-ball"
            )
        sheet.faults.raise_any()
        columns["maker"] = _one_spelling_each(path, columns["maker"])
        for place, number in enumerate(sheet.table.numbers):
            cells = {name: column[place] for name, column in columns.items() if column}
            cells = {name: value for name, value in cells.items() if value != _ABSENT}
            with sheet.faults.at(f"row {number}"):
                rows.append(_row(number, {**fill, **cells}, type, given, speed))
        sheet.faults.raise_any()
    lives = [life for name in ("life", "l10", "l50") for life in columns.get(name, ()) if life]
    idle = {
        "--type": type and all(columns["type"]),
        "--speed": speed and columns["speed"],
        "--life-unit": given and all(life.unit for life in lives),
    }
    idle |= {f"--fill {name}": all(sheet.filled(name)) for name in fill}
    for option in (option for option in idle if idle[option]):
        notices.warn_unused(option, f"each row of {path} has its own")
    sheet.doubt_sums([[row.load for row in rows], [max(row.lives.values()) for row in rows]])
    if sheet.columns.keys().isdisjoint(("count", "life")):
        notices.warn_of_doubt(
            f"{path}: there is no count, so each group weighs alike, as one bearing"
        )
    sheet.report_gaps("count", "count", "1")
    return rows


def _one_spelling_each(path: Path, makers: list[str]) -> list[str]:
    """Spell alike the makers that differ only in letter case, accents, spaces or a final period."""
    spellings: dict[str, list[str]] = {}
    for maker in dict.fromkeys(makers):
        spellings.setdefault(folded_text(maker).rstrip(".") or maker, []).append(maker)
    for names in spellings.values():
        if len(names) > 1:
            notices.warn(f"{path}: {join_words(map(repr, names))} are taken as one maker")
    first = {name: names[0] for names in spellings.values() for name in names}
    return [first[maker] for maker in makers]


def _row(
    number: int, cells: dict[str, Any], type: str | None, unit: str, speed: float | None
) -> Row:
    speed = _in(cells["speed"], "speed", "rpm") if "speed" in cells else speed
    lives: dict[str, float] = {
        n: _revolutions(cells[n], unit, speed) for n in ("life", "l10", "l50") if n in cells
    }
    if not lives:
        raise InputError("it has no life; fill one in, or remove the row")
    if lives.get("l10", 0) > lives.get("l50", float("inf")):
        raise InputError("its L10 is above its L50; check whether they are swapped")
    fields = {name: cells[name] for name in (*_FIELDS, "maker") if name in cells}
    bearing = Bearing(id=f"row {number}", type=cells.get("type") or str(type), **fields)
    load, counts = _in(cells["load"], "load", "N"), (cells["count"], cells["group size"])
    return Row(
        number, cells.get("group", ""), bearing, load, speed, lives, cells["failed"], *counts
    )
