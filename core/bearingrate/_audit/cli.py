"""The command `audit`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import bearingrate
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._report.destination import Destination
from bearingrate._report.fit_files import SaveFit, save_files
from bearingrate._run import cli_options as options
from bearingrate._run.cli_options import RatingOptionGroup, SheetOptions, value_option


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
        Path | None, value_option("--record", "FILE", "Also write a record to replay.")
    ] = None,
    replay: Annotated[
        Path | None,
        value_option("--replay", "RECORD", "Recompute a record; exits with 1 if anything moved."),
    ] = None,
    save_fit: SaveFit = None,
    full: options.Full = False,
    strict: Annotated[
        bool, Option("--strict", help="Exit with 1 on an error, a warning or a failed plugin.")
    ] = False,
    rating: RatingOptionGroup,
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
    save_files(to, done.fit, save_fit, *([(done, record)] if record else []))
    to.send(done, full=full)
    options.judge(strict, done.problems or any(f.severity != "note" for f in done.findings))
