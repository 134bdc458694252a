"""The lives of an endurance test."""

import logging
from pathlib import Path
from typing import Any

import numpy as np

from ..._model import units
from ..._model.errors import InputError, at, unknown
from ..._model.fields import Field
from .columns import NamedColumns
from .grid import Cell
from .table import Column, as_text

_NAMES = {"life": ("lives",), "status": ("state",), "count": ("number", "quantity")}
_FAILED = dict.fromkeys(("failed", "failure", "fail", "f"), True)
_FAILED |= dict.fromkeys(("suspended", "suspension", "survived", "censored", "s"), False)
_COUNT = Field("count", whole=True, at_most=10**9, mend="give a whole number of bearings")


def read_life_unit(unit: str) -> str:
    spelt = units.read_unit(unit)
    if spelt and units.kind_of(spelt) not in (units.TIME, units.REVOLUTIONS):
        raise InputError(f"{spelt} is no unit of life; use h, rev or Mrev")
    return spelt


def _failed(cell: Cell, _: Column) -> bool:
    word = as_text(cell).casefold()
    if word not in _FAILED:
        raise InputError(unknown("status", word, ["failed", "suspended"]))
    return _FAILED[word]


def read_lives(path: Path, unit: str | None, **options: Any) -> tuple[Any, Any, Any, str]:
    """Columns of life, failure and count, and the unit of the lives if they have one."""
    with at(str(path)):
        sheet = NamedColumns(path, _NAMES, **options)
        table = sheet.table
        given = read_life_unit(unit or "")
        lives = sheet.read(
            "life", lambda cell, c: table.quantity(cell, c, c.unit or given).positive()
        )
        failed = sheet.read("status", _failed, None if "status" in sheet.columns else True)
        counts = sheet.read("count", lambda cell, c: _COUNT.read(table.quantity(cell, c, "")), 1)
        sheet.faults.raise_any()
        common = read_life_unit(lives[0].unit)
        values = [life.to(common) for life in lives]
    if sheet.strays:
        logging.getLogger("bearingrate").warning("%s: %s", path, sheet.unread(sheet.strays))
    return np.array(values), np.array(failed), np.array(counts), common
