"""Reads a spreadsheet of several endurance tests, for `api/validate.py`.

A row is either a whole group of bearings, with its L10 or L50, or one bearing with its life. Each
row also has the load, and the geometry that the rating methods need. `lives.py` reads the columns
that such a spreadsheet shares with that of a single test.
"""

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

from .lives import (
    LIFE_HEADERS,
    read_condition_column,
    read_count,
    read_failures,
    read_life,
    read_life_unit,
)

_FIELD_ABBREVIATIONS = {
    "elements_per_row": ("z", "balls", "rollers"),
    "element_diameter": ("dw", "dwe", "ball diameter", "roller diameter"),
    "roller_length": ("lw", "lwe"),
    "pitch_diameter": ("dpw", "dm"),
    "contact_angle": ("alpha",),
}
_FIELD_HEADERS = {
    name: (name.replace("_", " "), *_FIELD_ABBREVIATIONS.get(name, ())) for name in BEARING_FIELDS
}
# The name of each further column, and the other headers that it may have.
_HEADERS: dict[str, tuple[str, ...]] = {
    "group": ("id", "test"),
    "maker": ("manufacturer", "company"),
    "type": (),
}
_HEADERS |= {"l10": ("b10",), "l50": ("b50", "median life")}
# Columns with these headers only label a row.
_LABEL_HEADERS = r"(?i)(bearing|specimen|sample|serial)( (id|no\.?|number))?|date"
_EMPTY: Any = ""  # what an empty cell is read as


class EnduranceRow(NamedTuple):
    """One row of the spreadsheet."""

    number: int  # as the spreadsheet numbers it
    group: str  # the name of its group; empty if it has none
    bearing: Bearing
    load: float  # N
    speed: float | None  # rpm
    lives: dict[str, float]  # in revolutions: its "life", or else its "l10" or "l50" or both
    failed: bool
    bearing_count: int  # how many bearings the row stands for
    group_size: int  # of its sudden-death group, or 1


def _read_field(sheet: NamedColumns, name: str, cell: SheetCell, column: SheetColumn) -> Any:
    """Read one cell as the value of a bearing's field."""
    field = BEARING_FIELDS[name]
    if field.choices:
        return field.read(as_text(cell))
    sheet.table.refuse_per_cent(cell, column)
    return field.read(sheet.table.quantity(cell, column, column.unit or ""))


def _text_reader(read: Callable[[str], str]) -> Callable[[SheetCell, SheetColumn], str]:
    """Return a function that reads a cell's text with `read`, and refuses a label like "Total"."""

    def read_cell(cell: SheetCell, _: SheetColumn) -> str:
        refuse_total(as_text(cell))
        return read(as_text(cell))

    return read_cell


def _life_in_revolutions(life: Quantity, default_unit: str, speed: float | None) -> float:
    """Return a life in revolutions. A life in hours needs the `speed`, in rpm."""
    life = Quantity(life.value, read_life_unit(life.unit or default_unit))
    if not life.unit:
        raise InputError("the life has no unit; head it like 'L10 [Mrev]', or add --life-unit")
    if units.kind_of(life.unit) is units.REVOLUTIONS:
        return life.to("rev")
    if not speed:
        raise InputError("a life in hours needs the speed; add a column of it, or --speed")
    return life.to("min") * speed


def _value_in(quantity: Quantity, name: str, unit: str) -> float:
    """Return the value of a load or a speed in `unit`. Raise InputError if it has no unit."""
    if not quantity.unit:
        raise InputError(f"the {name} has no unit; head it like '{name} [{unit}]'")
    return quantity.to(unit)


def _read_columns(sheet: NamedColumns, life_unit: str) -> dict[str, list[Any]]:
    """Return the values of each column by name. Raise InputError if loads or lives are missing."""
    life_names = [name for name in ("life", "l10", "l50") if name in sheet.columns]
    mixes_kinds_of_row = "life" in life_names and len(life_names) > 1
    if not life_names or mixes_kinds_of_row or "load" not in sheet.columns:
        need = "give a column 'load', and 'L10' or 'L50' for groups or else 'life' for single lives"
        raise InputError(need, *sheet.faults.faults)
    has_single_lives = life_names == ["life"]
    if not has_single_lives:
        for name in ("status", "censored", "failed", "group size"):
            if name in sheet.columns:
                sheet.faults.add(
                    f"a {name} goes with single lives; remove it, or head the lives 'life'"
                )
    columns: dict[str, list[Any]] = {}
    # A single life is required. A group may leave its L10 or its L50 empty.
    default_life = None if has_single_lives else _EMPTY
    for name in life_names:
        columns[name] = sheet.read(name, partial(read_life, sheet, life_unit), default_life)
    for name in ("count", "group size"):
        columns[name] = sheet.read(name, partial(read_count, sheet), default=1)
    if has_single_lives:
        columns["failed"] = read_failures(sheet)
    else:
        columns["failed"] = [True] * len(sheet.table.row_numbers)
    columns["load"] = read_condition_column(sheet, "load", units.FORCE)
    columns["speed"] = read_condition_column(sheet, "speed", units.SPEED)
    texts: dict[str, Callable[[str], str]] = {"group": read_id, "maker": str, "type": read_type}
    for name, read in texts.items():
        columns[name] = sheet.read(name, _text_reader(read), _EMPTY)
    for name in _FIELD_HEADERS.keys() & sheet.columns.keys():
        columns[name] = sheet.read(name, partial(_read_field, sheet, name), _EMPTY)
    return columns


def read_tests(
    path: Path,
    type: str | None,
    unit: str | None,
    speed: float | None,
    fill: Mapping[str, Any],
    **options: Any,
) -> list[EnduranceRow]:
    """Return the rows of a spreadsheet of tests.

    The bearing's `type`, the lives' `unit`, the `speed` in rpm and the fields in `fill` are for the
    rows that lack them. The `options` are `sheet`, `decimal` and `encoding`.
    """
    with at(str(path)):
        sheet = NamedColumns(
            path, _HEADERS | LIFE_HEADERS | _FIELD_HEADERS, _LABEL_HEADERS, **options
        )
        life_unit = read_life_unit(unit or "")
        columns = _read_columns(sheet, life_unit)
        if not (type or all(columns["type"])):
            sheet.faults.add(
                "the type of bearing is not given; add one, like --type deep-groove-ball"
            )
        sheet.faults.raise_any()
        columns["maker"] = _one_spelling_each(path, columns["maker"])
        rows = []
        for index, number in enumerate(sheet.table.row_numbers):
            cells = {name: column[index] for name, column in columns.items() if column}
            cells = {name: value for name, value in cells.items() if value != _EMPTY}
            with sheet.faults.at(f"row {number}"):
                rows.append(_build_row(number, {**fill, **cells}, type, life_unit, speed))
        sheet.faults.raise_any()
    lives = [life for name in ("life", "l10", "l50") for life in columns.get(name, ()) if life]
    is_unused = {
        "--type": type and all(columns["type"]),
        "--speed": speed and columns["speed"],
        "--life-unit": life_unit and all(life.unit for life in lives),
    }
    is_unused |= {f"--fill {name}": all(sheet.filled(name)) for name in fill}
    for option in is_unused:
        if is_unused[option]:
            notices.warn_unused(option, f"each row of {path} has its own")
    sheet.warn_if_last_row_is_sum(
        [[row.load for row in rows], [max(row.lives.values()) for row in rows]]
    )
    if sheet.columns.keys().isdisjoint(("count", "life")):
        notices.warn_of_doubt(
            f"{path}: there is no count, so each group weighs alike, as one bearing"
        )
    sheet.report_gaps("count", what="count", taken_as="1")
    return rows


def _one_spelling_each(path: Path, makers: list[str]) -> list[str]:
    """Return the makers, with one spelling for those that differ only slightly.

    Letter case, accents, spaces and a final period are ignored. The first spelling is kept.
    """
    spellings: dict[str, list[str]] = {}
    for maker in dict.fromkeys(makers):
        spellings.setdefault(folded_text(maker).rstrip(".") or maker, []).append(maker)
    for names in spellings.values():
        if len(names) > 1:
            notices.warn(f"{path}: {join_words(map(repr, names))} are taken as one maker")
    first = {name: names[0] for names in spellings.values() for name in names}
    return [first[maker] for maker in makers]


def _build_row(
    number: int, cells: dict[str, Any], type: str | None, unit: str, speed: float | None
) -> EnduranceRow:
    """Return a row from its cells that are not empty. The last three arguments are defaults."""
    if "speed" in cells:
        speed = _value_in(cells["speed"], "speed", "rpm")
    lives: dict[str, float] = {
        name: _life_in_revolutions(cells[name], unit, speed)
        for name in ("life", "l10", "l50")
        if name in cells
    }
    if not lives:
        raise InputError("it has no life; fill one in, or remove the row")
    if lives.get("l10", 0) > lives.get("l50", float("inf")):
        raise InputError("its L10 is above its L50; check whether they are swapped")
    fields = {name: cells[name] for name in (*_FIELD_HEADERS, "maker") if name in cells}
    bearing = Bearing(id=f"row {number}", type=cells.get("type") or str(type), **fields)
    return EnduranceRow(
        number=number,
        group=cells.get("group", ""),
        bearing=bearing,
        load=_value_in(cells["load"], "load", "N"),
        speed=speed,
        lives=lives,
        failed=cells["failed"],
        bearing_count=cells["count"],
        group_size=cells["group size"],
    )
