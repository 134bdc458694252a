"""The commands that list, print and import specs."""

from typing import Annotated

from typer import Argument

import bearingrate
from bearingrate._report.destination import Destination
from bearingrate._run.cli_options import SheetOptions, Text


def specs(
    name: Annotated[Text, Argument(metavar="[NAME]", help="The spec to print.")] = None,
    *,
    to: Destination,
) -> None:
    """List the bundled specs, or print one to copy.

    \b
    Example:
      bearingrate specs example
    """
    from bearingrate._files.bundled import bundled_text
    from bearingrate._report.render import chosen_format

    if name is None:
        to.send(bearingrate.specs())
    elif chosen_format(to.format, to.path, "toml") == "toml":
        to.write(bundled_text(name))
    else:
        to.send(bearingrate.read_spec(name))


def import_sheet(
    file: Annotated[str, Argument(metavar="FILE", help="A CSV, TSV, JSON, xlsx, xls or ods file.")],
    *,
    sheets: SheetOptions,
    to: Destination,
) -> None:
    """Turn a catalogue sheet into a TOML spec.

    \b
    Example:
      bearingrate import list.csv --type deep-groove-ball --basis iso -o list.toml
    """
    to.send(bearingrate.import_sheet(file, **sheets.arguments), default="toml")
