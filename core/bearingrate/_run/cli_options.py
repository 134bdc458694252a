"""The command-line arguments and options that several commands share.

A single option is a type alias that typer reads, such as `Base`. Options that go together are an
`OptionGroup` (see `option_groups.py`), whose `arguments` are passed on to a public function.
"""

import re
from collections.abc import Container, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from bearingrate._files.sheets.options import Sheet
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._kernel.quantities.notices import any_doubt, warn, warnings_so_far

from .option_groups import OptionGroup

if TYPE_CHECKING:
    from .specs import SpecSource

_SPEC = "A TOML spec, a sheet (CSV, TSV, xlsx, xls, ods), or a bundled name like thesis-rollers."


def value_option(name: str, metavar: str, help: str) -> Any:
    """Return typer's declaration of an option that takes a value, shown as `metavar` in --help."""
    return Option(name, metavar=metavar, help=help)


Text = str | None
Texts = list[str] | None
Specs = Annotated[list[str], Argument(metavar="SPEC...", help=_SPEC, show_default=False)]
OptionalSpecs = Annotated[Texts, Argument(metavar="[SPEC]...", help=_SPEC, show_default=False)]
Base = Annotated[
    Text,
    value_option("--base", "BASIS", "The life to compare on. Default: the spec's own, or iso."),
]
Methods = Annotated[
    Texts,
    Option("--method", "-m", metavar="ID", help="Only this method or group; may be repeated."),
]
Set = Annotated[
    Texts, value_option("--set", "ID.PARAM=V", "A parameter, or extra.NAME=V; may be repeated.")
]
Full = Annotated[bool, Option("--full", help="Show every table, note and assumption.")]
AssumeBasis = Annotated[
    Text, value_option("--assume-basis", "BASIS", "The life of the ratings that state none.")
]
Dispersion = Annotated[
    str,
    value_option(
        "--dispersion", "MODEL", "conventional, iso-1990, tata or weibull:SLOPE[,X0,THETA]."
    ),
]
Unit = Annotated[
    Text, value_option("--unit", "UNIT", "The unit of forces. Default: the ratings', or N.")
]
Type = Annotated[
    Text, value_option("--type", "TYPE", "The bearing type, such as deep-groove-ball.")
]
Exponent = Annotated[
    Text,
    value_option("--exponent", "P", "Of load and life. Default: 3 for balls, 10/3 for rollers."),
]
BearingId = Annotated[Text, Option("--bearing", "-b", metavar="ID", help="Only this bearing.")]
Plugin = Annotated[
    list[Path] | None,
    value_option(
        "--plugin", "PATH", "Load a rule file, a folder of them, or Python; may be repeated."
    ),
]
Rules = Annotated[
    Texts, value_option("--rule", "RULE", "Apply a rule, by its id or its file; may be repeated.")
]
Strict = Annotated[
    bool, Option("--strict", help="Exit with 1 on a flag, a failed plugin or a doubtful input.")
]


def exit_if_strict(strict: bool, has_failed: object) -> None:
    """With --strict, exit with 1 if `has_failed` is true, or if a warning can change a number."""
    if strict and (has_failed or any_doubt(warnings_so_far())):
        raise Exit(1)


def read_sweep_range(text: str, example: str) -> dict[str, Any]:
    """Read the value of --sweep, FIELD=FROM:TO[:POINTS], into keyword arguments.

    `example` is the right form that an error shows.
    """
    parts = re.fullmatch(r"([^=]+)=([^:]+):([^:]+)(?::(\d{1,5}))?", text)
    if not parts:
        raise InputError(f"--sweep {text}: write FIELD=FROM:TO, like {example}")
    field, start, stop, points = parts.groups()
    arguments: dict[str, Any] = {"over": field, "start": start, "stop": stop}
    if points:
        arguments["points"] = int(points)
    return arguments


def read_assignments(texts: Texts, option: str) -> dict[str, str]:
    """Read each NAME=VALUE of a repeated option, and return the values by name."""
    values: dict[str, str] = {}
    for text in texts or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not (name and value):
            raise InputError(f"{option} {text}: write NAME=VALUE")
        if values.setdefault(name, value) != value:
            raise InputError(f"{option} gives {name} two values; keep one")
    return values


class RatingOptionGroup(OptionGroup):
    """How bearings are rated. `arguments` are those of the public functions."""

    def __init__(
        self,
        settings: Set = None,
        assume_basis: AssumeBasis = None,
        dispersion: Dispersion = "conventional",
        unit: Unit = None,
        plugin: Plugin = None,
    ) -> None:
        self.arguments: dict[str, Any] = {
            "settings": read_assignments(settings, "--set"),
            "assume_basis": assume_basis,
            "dispersion": dispersion,
            "unit": unit,
            "plugins": plugin or (),
        }


class FileOptions(OptionGroup):
    """How a sheet was saved."""

    def __init__(
        self,
        sheet: Annotated[
            Text, value_option("--sheet", "NAME", "The sheet of a workbook to read.")
        ] = None,
        decimal: Annotated[
            Text, value_option("--decimal", "MARK", "A sheet's: point or comma.")
        ] = None,
        encoding: Annotated[
            Text, value_option("--encoding", "NAME", "A sheet's, like cp1250.")
        ] = None,
    ) -> None:
        self.arguments: dict[str, Any] = {"sheet": sheet, "decimal": decimal, "encoding": encoding}


class SheetOptions(OptionGroup):
    """What a catalogue sheet does not say."""

    def __init__(
        self,
        file: FileOptions,
        type: Type = None,
        basis: Annotated[
            Text, value_option("--basis", "BASIS", "The life of a sheet's or an option's rating.")
        ] = None,
        map: Annotated[
            Texts,
            value_option(
                "--map", "FIELD=COLUMN[:UNIT]", "A field's column, or none; may be repeated."
            ),
        ] = None,
        map_type: Annotated[
            Texts,
            value_option("--map-type", "NAME=TYPE", "The type that a sheet's name stands for."),
        ] = None,
        fill: Annotated[
            Texts, value_option("--fill", "FIELD=VALUE", "A field for a sheet's rows that lack it.")
        ] = None,
        load_unit: Annotated[
            Text, value_option("--load-unit", "UNIT", "The unit of a sheet's loads that have none.")
        ] = None,
        length_unit: Annotated[
            Text,
            value_option("--length-unit", "UNIT", "The unit of a sheet's sizes that have none."),
        ] = None,
        skip_invalid: Annotated[
            bool, Option("--skip-invalid", help="List a sheet's bad rows, and go on without them.")
        ] = False,
    ) -> None:
        self.type, self.basis = type, basis
        self.arguments: dict[str, Any] = file.arguments | {
            "type": type,
            "basis": basis,
            "map": read_assignments(map, "--map"),
            "map_type": read_assignments(map_type, "--map-type"),
            "fill": read_assignments(fill, "--fill"),
            "load_unit": load_unit,
            "length_unit": length_unit,
            "skip_invalid": skip_invalid,
        }

    def sources(self, names: Sequence[str] | None, used: Container[str] = ()) -> "list[SpecSource]":
        """Return the named specs, with these options attached to each one that is a sheet.

        If none is a sheet, warn that each option that was given is unused. The exceptions are the
        options in `used`, for which the command has another use.
        """
        from .specs import is_sheet

        names = names or ()
        if not any(is_sheet(name) for name in names):
            for option, value in self.arguments.items():
                if value and option not in used:
                    warn(f"--{option.replace('_', '-')} is for sheets, and is not used here")
        return [Sheet(name, **self.arguments) if is_sheet(name) else name for name in names]
