"""The commands that compare, normalise, list and explain."""

from typing import Annotated

import typer
from typer import Argument, Option

import bearingrate

from . import options
from .output import Destination


def compare(
    specs: options.Specs,
    base: options.Base = None,
    method: options.Methods = None,
    settings: options.Set = None,
    assume_basis: options.AssumeBasis = None,
    dispersion: options.Dispersion = "conventional",
    ratio: Annotated[bool, Option("--ratio", help="Show ratings over the catalogue's.")] = False,
    strict: options.Strict = False,
    unit: options.Unit = None,
    plugin: options.Plugin = None,
    format: options.Format = None,
    output: options.Output = None,
) -> None:
    """Put every method's rating and the catalogue's on one base.

    \b
    Example:
      bearingrate compare thesis-rollers --base "iso @ 100 rpm" --ratio
    """
    destination = Destination(format, output)
    comparison = bearingrate.compare(
        *specs,
        base=base,
        methods=method or (),
        settings=options.assignments(settings, "--set"),
        assume_basis=assume_basis,
        dispersion=dispersion,
        unit=unit,
        plugins=plugin or (),
    )
    destination.send(comparison, ratio=ratio)
    if strict and (comparison.flagged or comparison.problems):
        raise typer.Exit(1)


def normalise(
    load: Annotated[str, Argument(metavar="LOAD", help='The rating, like "9460 N".')],
    basis: Annotated[str, Option("--from", metavar="BASIS", help="The life that it is for.")],
    base: Annotated[str, Option("--to", metavar="BASIS", help="The life to move it to.")],
    type: Annotated[str, Option("--type", metavar="TYPE", help="Such as deep-groove-ball.")],
    exponent: Annotated[
        str | None,
        Option(metavar="P", help="Load-life exponent. Default: 3 for balls, 10/3 for rollers."),
    ] = None,
    dispersion: options.Dispersion = "conventional",
    unit: options.Unit = None,
    format: options.Format = None,
    output: options.Output = None,
) -> None:
    """Move one rating to another life.

    \b
    Example:
      bearingrate normalise "9460 N" --from c90 --to iso --type tapered-roller
    """
    Destination(format, output).send(
        bearingrate.normalise(
            load, basis, base, type, exponent=exponent, dispersion=dispersion, unit=unit
        )
    )


def methods(
    spec: options.OptionalSpec = None,
    base: options.Base = None,
    plugin: options.Plugin = None,
    format: options.Format = None,
    output: options.Output = None,
) -> None:
    """List the installed methods, or which apply to a spec and why not.

    \b
    Example:
      bearingrate methods thesis-balls
    """
    specs = [spec] if spec else []
    Destination(format, output).send(bearingrate.methods(*specs, base=base, plugins=plugin or ()))


def specs(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="The spec to print.")] = None,
    format: options.Format = None,
    output: options.Output = None,
) -> None:
    """List the bundled specs, or print one to copy.

    \b
    Example:
      bearingrate specs example
    """
    if name is None:
        Destination(format, output).send(bearingrate.specs())
    else:
        from .._files.bundled import bundled_text

        Destination("toml", output).write(bundled_text(name))


def explain(
    method: Annotated[str, Argument(metavar="ID", help="A method, a formula or a method file.")],
    spec: options.OptionalSpec = None,
    bearing: Annotated[
        str | None, Option("--bearing", "-b", metavar="ID", help="The bearing to work through.")
    ] = None,
    type: options.Type = None,
    base: options.Base = None,
    settings: options.Set = None,
    assume_basis: options.AssumeBasis = None,
    dispersion: options.Dispersion = "conventional",
    unit: options.Unit = None,
    plugin: options.Plugin = None,
    format: options.Format = None,
    output: options.Output = None,
) -> None:
    """Show a method's source, formula and limits, or work it through.

    \b
    Example:
      bearingrate explain navy thesis-rollers --bearing RLS-26
      bearingrate explain sphere-on-plate --set "Q=1 kN" --set "D=10 mm"
    """
    Destination(format, output).send(
        bearingrate.explain(
            method,
            spec,
            bearing=bearing,
            type=type,
            base=base,
            settings=options.assignments(settings, "--set"),
            assume_basis=assume_basis,
            dispersion=dispersion,
            unit=unit,
            plugins=plugin or (),
        )
    )
