"""`Sheet`, the public class that names a catalogue file and holds the options for reading it.

The command line builds one from options such as --map and --type, and `catalogue` reads it.
"""

import os
from collections.abc import Mapping

from attrs import field, frozen

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".json")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


@frozen
class Sheet:
    """A catalogue in a CSV, JSON, xlsx, xls or ods file. Any command takes one in place of a spec.

    `type` and `basis` are for the rows that do not say theirs. `map` gives a field's column as
    "COLUMN", "COLUMN:UNIT" or "none", and `map_type` the type that a name stands for. `fill` gives
    a field's value to the rows that lack it. `length_unit` and `load_unit` are for columns with
    no unit. `decimal` is "point" or "comma", and `sheet` names a worksheet of a workbook.
    `encoding` is that of a text file, such as "cp1250"; without it, the encoding is guessed.
    `skip_invalid` leaves out bad rows with a warning, where they would otherwise be an error.
    """

    path: str | os.PathLike[str]
    type: str | None = field(default=None, kw_only=True)
    basis: str | None = field(default=None, kw_only=True)
    map: Mapping[str, str] = field(factory=dict, kw_only=True, hash=False)
    map_type: Mapping[str, str] = field(factory=dict, kw_only=True, hash=False)
    fill: Mapping[str, str] = field(factory=dict, kw_only=True, hash=False)
    sheet: str | None = field(default=None, kw_only=True)
    length_unit: str | None = field(default=None, kw_only=True)
    load_unit: str | None = field(default=None, kw_only=True)
    decimal: str | None = field(default=None, kw_only=True)
    encoding: str | None = field(default=None, kw_only=True)
    skip_invalid: bool = field(default=False, kw_only=True)
