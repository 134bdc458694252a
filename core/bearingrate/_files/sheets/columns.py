"""Small tables with fixed columns, such as endurance lives and duty cycles."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from ..._model.errors import Faults, InputError, listed
from .grid import Cell
from .table import Column, Table, is_missing, read_table, split_header

T = TypeVar("T")


class NamedColumns:
    """`names` gives the headers that each column may have, the first being its own name."""

    def __init__(self, path: Path, names: Mapping[str, tuple[str, ...]], **options: Any) -> None:
        def name_of(header: str) -> str | None:
            word = " ".join(split_header(header)[0].casefold().replace("_", " ").split())
            return next((name for name, others in names.items() if word in (name, *others)), None)

        self.table: Table = read_table(path, lambda header: bool(name_of(header)), **options)
        self.faults = Faults()
        self.columns: dict[str, Column] = {}
        self._names, self.strays = list(names), list[Column]()
        for column in self.table.columns:
            if not (name := name_of(column.header)):
                self.strays.append(column)
            elif self.columns.setdefault(name, column) is not column:
                raise InputError(f"two columns hold the {name}; remove one")
        self.table.learn_decimal(self.columns.values())
        for number in sorted(self.table.overlong):
            self.faults.add(
                "it has more cells than there are headers; check its commas", f"row {number}"
            )
        if not self.table.numbers:
            raise InputError("there are no rows under the header; check the file")

    def unread(self, strays: Sequence[Column]) -> str:
        labels = listed(column.label for column in strays)
        return f"{labels} is not read; the columns are {listed(self._names)}"

    def read(
        self, name: str, reader: Callable[[Cell, Column], T], default: T | None = None
    ) -> list[Any]:
        """A column's values. Without a `default` the column and each of its cells must be there."""
        column = self.columns.get(name)
        if column is None:
            if default is None:
                raise InputError(f"there is no column headed {name!r}; add it in the first row")
            return [default] * len(self.table.numbers)

        @cache
        def value(cell: Cell) -> T:
            if not is_missing(cell):
                return reader(cell, column)
            if default is None:
                raise InputError("it is empty; fill it in, or remove the row")
            return default

        found = []
        for number, cell in zip(self.table.numbers, column.cells, strict=True):
            try:
                found.append(value(cell))
            except InputError as error:
                self.faults.found += error.within(f"row {number}", f"column {column.label}").faults
        return found
