"""The commands that test claims, printed tables and endurance lives."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import bearingrate

from .._quantities.errors import InputError
from . import options
from .options import FileOptions, RatingOptions, SheetOptions, Text, Texts, text
from .output import Destination, say


def audit(
    specs: options.OptionalSpecs = None,
    *,
    base: options.Base = None,
    method: options.Methods = None,
    rule: options.Rules = None,
    estimate_geometry: Annotated[
        bool, Option("--estimate-geometry", help="Estimate the balls of deep groove bearings.")
    ] = False,
    record: Annotated[
        Path | None, text("--record", "FILE", "Also write a record to replay.")
    ] = None,
    replay: Annotated[
        Path | None,
        text("--replay", "RECORD", "Recompute a record; exits with 1 if anything moved."),
    ] = None,
    save_fit: Annotated[
        Texts, text("--save-fit", "ID=FILE", "Write a fit as a method file.")
    ] = None,
    strict: Annotated[
        bool, Option("--strict", help="Exit with 1 on an error, a warning or a failed plugin.")
    ] = False,
    rating: RatingOptions,
    to: Destination,
    sheets: SheetOptions,
) -> None:
    """Test the makers' claims against the methods and against each other.

    \b
    Example:
      bearingrate audit thin-section --record record.toml --output report.html
      bearingrate audit --replay record.toml
    """
    sources, given = sheets.sources(specs), rating.arguments
    if replay:
        terms = given["unit"], given["assume_basis"], given["dispersion"] != "conventional"
        if any((base, method, rule, estimate_geometry, record, save_fit, *terms)):
            raise InputError("a replay takes its options from the record; leave the others out")
        again = bearingrate.replay(
            replay, *sources, settings=given["settings"], plugins=given["plugins"]
        )
        to.send(again)
        options.judge(strict, again.problems)
        raise typer.Exit(1 if again.changes else 0)
    done = bearingrate.audit(
        *sources,
        base=base,
        methods=method or (),
        rules=rule or (),
        estimate_geometry=estimate_geometry,
        **given,
    )
    files: list[tuple[object, str | Path]] = [
        (done.fit(name), path) for name, path in options.assignments(save_fit, "--save-fit").items()
    ]
    for result, path in (*files, *([(done, record)] if record else [])):
        bearingrate.save(result, path, "toml")
        say(f"wrote {path}")
    to.send(done)
    options.judge(strict, done.problems or any(f.severity != "note" for f in done.findings))


def reproduce(
    name: Annotated[str, Argument(metavar="NAME", help="thesis, thin-section, or a TOML file.")],
    *,
    tolerance: Annotated[
        Text, text("--tolerance", "SHARE", "Like 3.5%. Default: the file's.")
    ] = None,
    strict: Annotated[
        bool, Option("--strict", help="Exit with 1 if a cell is unexplained.")
    ] = False,
    plugin: options.Plugin = None,
    to: Destination,
) -> None:
    """Recompute a published table cell by cell.

    \b
    Example:
      bearingrate reproduce thesis
    """
    done = bearingrate.reproduce(name, tolerance=tolerance, plugins=plugin or ())
    to.send(done)
    options.judge(strict, done.problems or any(c.verdict == "unexplained" for c in done.cells))


def weibull(
    file: Annotated[Path, Argument(metavar="FILE", help="A sheet: life, and status and count.")],
    *,
    life_unit: Annotated[
        Text, text("--life-unit", "UNIT", "h, rev or Mrev, if not in the sheet.")
    ] = None,
    confidence: Annotated[str, text("--confidence", "SHARE", "Of the two-sided bounds.")] = "90%",
    slope: Annotated[
        float | None, text("--slope", "B", "Take this shape, and do not fit it.")
    ] = None,
    type: options.Type = None,
    load: Annotated[Text, text("--load", "LOAD", "The load of the test.")] = None,
    speed: Annotated[Text, text("--speed", "SPEED", "The speed of the test.")] = None,
    claimed: Annotated[Text, text("--claimed", "LOAD", "The rating that is claimed.")] = None,
    basis: Annotated[
        Text, text("--basis", "BASIS", "The life that the ratings are for. Default: iso.")
    ] = None,
    exponent: options.Exponent = None,
    target_life: Annotated[
        Text, text("--target-life", "LIFE", "Give the test load for this L10.")
    ] = None,
    unit: options.Unit = None,
    to: Destination,
    reading: FileOptions,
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
            type=type,
            load=load,
            speed=speed,
            claimed=claimed,
            basis=basis,
            exponent=exponent,
            target_life=target_life,
            unit=unit,
            **reading.arguments,
        )
    )
