"""The commands that compare ratings: `compare`, `normalise`, `methods` and `reproduce`.

Each calls one public function and sends its result to the output. `_cli/main.py` registers them. A
function's docstring is its command's help.
"""

from typing import Annotated, Any

from typer import Argument, Option

import bearingrate
from bearingrate._report.destination import Destination
from bearingrate._run import cli_options as options
from bearingrate._run.cli_options import RatingOptionGroup, SheetOptions, Text, value_option


def compare(
    specs: options.Specs,
    *,
    base: options.Base = None,
    method: options.Methods = None,
    ratio: Annotated[bool, Option("--ratio", help="Show ratings over the catalogue's.")] = False,
    sweep: Annotated[
        Text,
        value_option("--sweep", "FIELD=FROM:TO[:N]", "Over a range, like speed=10rpm:5000rpm."),
    ] = None,
    rule: options.Rules = None,
    full: options.Full = False,
    strict: options.Strict = False,
    rating: RatingOptionGroup,
    to: Destination,
    sheets: SheetOptions,
) -> None:
    """Put every method's rating and the catalogue's on one base.

    \b
    Example:
      bearingrate compare thesis-rollers --base "iso @ 100 rpm" --ratio
    """
    sources = sheets.sources(specs)
    arguments: dict[str, Any] = {"base": base, "methods": method or (), **rating.arguments}
    arguments["rules"] = rule or ()
    result: bearingrate.Comparison | bearingrate.Sweep
    if sweep is None:
        result = bearingrate.compare(*sources, **arguments)
    else:
        sweep_range = options.read_sweep_range(sweep, "speed=10rpm:5000rpm")
        result = bearingrate.sweep(*sources, **sweep_range, **arguments)
    to.send(result, ratio=ratio, full=full)
    # `flagged` may rate a long list again, so it is asked for only with --strict.
    options.exit_if_strict(strict, strict and (result.flagged or result.problems))


def normalise(
    load: Annotated[str, Argument(metavar="LOAD", help='The rating, like "9460 N".')],
    *,
    basis: Annotated[str, value_option("--from", "BASIS", "The life that it is for.")],
    base: Annotated[str, value_option("--to", "BASIS", "The life to move it to.")],
    type: Annotated[str, value_option("--type", "TYPE", "Such as deep-groove-ball.")],
    exponent: options.Exponent = None,
    dispersion: options.Dispersion = "conventional",
    unit: options.Unit = None,
    plugin: options.Plugin = None,
    to: Destination,
) -> None:
    """Move one rating to another life.

    \b
    Example:
      bearingrate normalise "9460 N" --from c90 --to iso --type tapered-roller
    """
    to.send(
        bearingrate.normalise(
            load,
            basis,
            base,
            type,
            exponent=exponent,
            dispersion=dispersion,
            unit=unit,
            plugins=plugin or (),
        )
    )


def methods(
    specs: options.OptionalSpecs = None,
    *,
    base: options.Base = None,
    plugin: options.Plugin = None,
    strict: Annotated[
        bool, Option("--strict", help="Exit with 1 on a failed plugin or a doubtful input.")
    ] = False,
    full: options.Full = False,
    to: Destination,
    sheets: SheetOptions,
) -> None:
    """List the installed methods and rules, or which apply to a spec and why not.

    \b
    Example:
      bearingrate methods thesis-balls
    """
    listing = bearingrate.methods(*sheets.sources(specs), base=base, plugins=plugin or ())
    to.send(listing, full=full)
    options.exit_if_strict(strict, listing.problems)


def reproduce(
    name: Annotated[str, Argument(metavar="NAME", help="thesis, thin-section, or a TOML file.")],
    *,
    tolerance: Annotated[
        Text, value_option("--tolerance", "SHARE", "Like 3.5%. Default: the file's.")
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
    result = bearingrate.reproduce(name, tolerance=tolerance, plugins=plugin or ())
    to.send(result, full=full)
    options.exit_if_strict(
        strict, result.problems or any(cell.verdict == "unexplained" for cell in result.cells)
    )
