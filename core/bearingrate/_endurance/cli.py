"""The commands for endurance tests: `weibull` and `validate`.

`_cli/main.py` registers them. Each passes its options to the public function of the same name, and
sends the result to the terminal or a file. A command's docstring is its help.
"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import bearingrate
from bearingrate._report.destination import Destination
from bearingrate._report.fit_files import SaveFit, save_files
from bearingrate._run import cli_options as options
from bearingrate._run.cli_options import FileOptions, Text, Texts, value_option

_LifeUnit = Annotated[
    Text, value_option("--life-unit", "UNIT", "h, rev or Mrev, if not in the sheet.")
]


def weibull(
    file: Annotated[Path, Argument(metavar="FILE", help="A sheet: life, and status and count.")],
    *,
    life_unit: _LifeUnit = None,
    confidence: Annotated[
        str, value_option("--confidence", "SHARE", "Of the two-sided bounds.")
    ] = "90%",
    slope: Annotated[
        float | None, value_option("--slope", "B", "Take this shape, and do not fit it.")
    ] = None,
    sudden_death: Annotated[
        int | None,
        value_option("--sudden-death", "N", "Each life is the first to end in a group of N."),
    ] = None,
    type: options.Type = None,
    load: Annotated[Text, value_option("--load", "LOAD", "The load of the test.")] = None,
    speed: Annotated[Text, value_option("--speed", "SPEED", "The speed of the test.")] = None,
    claimed: Annotated[
        Text, value_option("--claimed", "LOAD", "The rating that is claimed.")
    ] = None,
    basis: Annotated[
        Text, value_option("--basis", "BASIS", "The life that the ratings are for. Default: iso.")
    ] = None,
    exponent: options.Exponent = None,
    target_life: Annotated[
        Text, value_option("--target-life", "LIFE", "Give the test load for this L10.")
    ] = None,
    unit: options.Unit = None,
    to: Destination,
    file_options: FileOptions,
) -> None:
    """Fit endurance lives, and give the rating that they demonstrate.

    \b
    Example:
      bearingrate weibull lives.csv --life-unit h --type deep-groove-ball --load "525 lbf" \\
        --speed "1780 rpm" --claimed "1290 lbf"
    """
    to.send(
        bearingrate.weibull(
            file,
            life_unit=life_unit,
            confidence=confidence,
            slope=slope,
            sudden_death=sudden_death,
            type=type,
            load=load,
            speed=speed,
            claimed=claimed,
            basis=basis,
            exponent=exponent,
            target_life=target_life,
            unit=unit,
            **file_options.arguments,
        )
    )


def validate(
    file: Annotated[Path, Argument(metavar="FILE", help="A sheet of tests: load, life, geometry.")],
    *,
    type: options.Type = None,
    method: options.Methods = None,
    speed: Annotated[
        Text, value_option("--speed", "SPEED", "That of the tests, if not in the sheet.")
    ] = None,
    life_unit: _LifeUnit = None,
    fill: Annotated[
        Texts, value_option("--fill", "FIELD=VALUE", "For the rows that lack it.")
    ] = None,
    estimate_geometry: Annotated[
        bool, Option("--estimate-geometry", help="Take a missing pitch diameter as Z Dw / 1.9.")
    ] = False,
    save_fit: SaveFit = None,
    full: options.Full = False,
    settings: options.Set = None,
    assume_basis: options.AssumeBasis = None,
    dispersion: options.Dispersion = "conventional",
    plugin: options.Plugin = None,
    to: Destination,
    file_options: FileOptions,
) -> None:
    """Judge the methods against endurance tests.

    \b
    Example:
      bearingrate validate groups.csv --type deep-groove-ball --estimate-geometry
    """
    validation = bearingrate.validate(
        file,
        type=type,
        methods=method or (),
        speed=speed,
        life_unit=life_unit,
        fill=options.read_assignments(fill, "--fill"),
        estimate_geometry=estimate_geometry,
        settings=options.read_assignments(settings, "--set"),
        assume_basis=assume_basis,
        dispersion=dispersion,
        plugins=plugin or (),
        **file_options.arguments,
    )
    save_files(to, validation.fit, save_fit)
    to.send(validation, full=full)
