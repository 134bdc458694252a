"""The commands that test claims, printed tables and endurance lives."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

import bearingrate

from .._quantities.errors import InputError
from . import options
from .options import FileOptions, RatingOptions, SheetOptions, Text, Texts, text
from .output import Destination, say

_SaveFit = Annotated[Texts, text("--save-fit", "ID=FILE", "Write a fit as a method file.")]
_LifeUnit = Annotated[Text, text("--life-unit", "UNIT", "h, rev or Mrev, if not in the sheet.")]


def _save(
    to: Destination, fit: Callable[[str], object], fits: Texts, *more: tuple[object, str | Path]
) -> None:
    """Nothing is written unless every fit is there, and each output has a file of its own."""
    files = [(fit(name), path) for name, path in options.assignments(fits, "--save-fit").items()]
    to.require_apart_from([Path(path) for _, path in (*files, *more)])
    for result, path in (*files, *more):
        bearingrate.save(result, path, "toml")
        say(f"wrote {path}")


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
    save_fit: _SaveFit = None,
    full: options.Full = False,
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
        to.send(again, full=full)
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
    _save(to, done.fit, save_fit, *([(done, record)] if record else []))
    to.send(done, full=full)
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
    full: options.Full = False,
    plugin: options.Plugin = None,
    to: Destination,
) -> None:
    """Recompute a published table cell by cell.

    \b
    Example:
      bearingrate reproduce thesis
    """
    done = bearingrate.reproduce(name, tolerance=tolerance, plugins=plugin or ())
    to.send(done, full=full)
    options.judge(strict, done.problems or any(c.verdict == "unexplained" for c in done.cells))


def weibull(
    file: Annotated[Path, Argument(metavar="FILE", help="A sheet: life, and status and count.")],
    *,
    life_unit: _LifeUnit = None,
    confidence: Annotated[str, text("--confidence", "SHARE", "Of the two-sided bounds.")] = "90%",
    slope: Annotated[
        float | None, text("--slope", "B", "Take this shape, and do not fit it.")
    ] = None,
    sudden_death: Annotated[
        int | None, text("--sudden-death", "N", "Each life is the first to end in a group of N.")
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
            sudden_death=sudden_death,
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


def validate(
    file: Annotated[Path, Argument(metavar="FILE", help="A sheet of tests: load, life, geometry.")],
    *,
    type: options.Type = None,
    method: options.Methods = None,
    speed: Annotated[
        Text, text("--speed", "SPEED", "That of the tests, if not in the sheet.")
    ] = None,
    life_unit: _LifeUnit = None,
    fill: Annotated[Texts, text("--fill", "FIELD=VALUE", "For the rows that lack it.")] = None,
    estimate_geometry: Annotated[
        bool, Option("--estimate-geometry", help="Take a missing pitch diameter as Z Dw / 1.9.")
    ] = False,
    save_fit: _SaveFit = None,
    full: options.Full = False,
    settings: options.Set = None,
    assume_basis: options.AssumeBasis = None,
    dispersion: options.Dispersion = "conventional",
    plugin: options.Plugin = None,
    to: Destination,
    reading: FileOptions,
) -> None:
    """Judge the methods against endurance tests.

    \b
    Example:
      bearingrate validate groups.csv --type deep-groove-ball --estimate-geometry
    """
    done = bearingrate.validate(
        file,
        type=type,
        methods=method or (),
        speed=speed,
        life_unit=life_unit,
        fill=options.assignments(fill, "--fill"),
        estimate_geometry=estimate_geometry,
        settings=options.assignments(settings, "--set"),
        assume_basis=assume_basis,
        dispersion=dispersion,
        plugins=plugin or (),
        **reading.arguments,
    )
    _save(to, done.fit, save_fit)
    to.send(done, full=full)
