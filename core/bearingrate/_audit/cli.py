"""The command `audit`. It calls `bearingrate.audit`, or `bearingrate.replay` for `--replay`.

`_cli/main.py` registers the function, whose docstring is the command's help.
"""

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
    sources, arguments = sheets.sources(specs), rating.arguments
    if replay:
        changes_terms = (
            arguments["unit"]
            or arguments["assume_basis"]
            or arguments["dispersion"] != "conventional"
        )
        if changes_terms or any((base, method, rule, estimate_geometry, record, save_fit)):
            raise InputError("a replay takes its options from the record; leave the others out")
        replayed = bearingrate.replay(
            replay, *sources, settings=arguments["settings"], plugins=arguments["plugins"]
        )
        to.send(replayed, full=full)
        options.exit_if_strict(strict, replayed.problems)
        raise typer.Exit(1 if replayed.changes else 0)
    result = bearingrate.audit(
        *sources,
        base=base,
        methods=method or (),
        rules=rule or (),
        estimate_geometry=estimate_geometry,
        **arguments,
    )
    record_files = [(result, record)] if record else []
    save_files(to, result.fit, save_fit, *record_files)
    to.send(result, full=full)
    options.exit_if_strict(
        strict, result.problems or any(finding.severity != "note" for finding in result.findings)
    )
