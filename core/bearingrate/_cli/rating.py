"""The commands that compare, normalise, list and explain."""

from typing import Annotated, Any

from typer import Argument, Option

import bearingrate

from . import options
from .options import RatingOptions, SheetOptions, Text, text
from .output import Destination


def compare(
    specs: options.Specs,
    *,
    base: options.Base = None,
    method: options.Methods = None,
    ratio: Annotated[bool, Option("--ratio", help="Show ratings over the catalogue's.")] = False,
    sweep: Annotated[
        Text, text("--sweep", "FIELD=FROM:TO[:N]", "Over a range, like speed=10rpm:5000rpm.")
    ] = None,
    rule: options.Rules = None,
    full: options.Full = False,
    strict: options.Strict = False,
    rating: RatingOptions,
    to: Destination,
    sheets: SheetOptions,
) -> None:
    """Put every method's rating and the catalogue's on one base.

    \b
    Example:
      bearingrate compare thesis-rollers --base "iso @ 100 rpm" --ratio
    """
    sources = sheets.sources(specs)
    given: dict[str, Any] = {"base": base, "methods": method or (), **rating.arguments}
    given["rules"] = rule or ()
    result: bearingrate.Comparison | bearingrate.Sweep
    if sweep is None:
        result = bearingrate.compare(*sources, **given)
    else:
        range_ = options.swept(sweep, "speed=10rpm:5000rpm")
        result = bearingrate.sweep(*sources, **range_, **given)
    to.send(result, ratio=ratio, full=full)
    options.judge(strict, strict and (result.flagged or result.problems))


def normalise(
    load: Annotated[str, Argument(metavar="LOAD", help='The rating, like "9460 N".')],
    *,
    basis: Annotated[str, text("--from", "BASIS", "The life that it is for.")],
    base: Annotated[str, text("--to", "BASIS", "The life to move it to.")],
    type: Annotated[str, text("--type", "TYPE", "Such as deep-groove-ball.")],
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
    found = bearingrate.methods(*sheets.sources(specs), base=base, plugins=plugin or ())
    to.send(found, full=full)
    options.judge(strict, found.problems)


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
    from .._api.render import chosen_format
    from .._files.bundled import bundled_text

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


def explain(
    method: Annotated[
        str, Argument(metavar="ID", help="A method, a rule or its file; or life or select.")
    ],
    specs: options.OptionalSpecs = None,
    *,
    bearing: options.BearingId = None,
    base: options.Base = None,
    rating: RatingOptions,
    to: Destination,
    sheets: SheetOptions,
) -> None:
    """Show a method's source, formula and limits, or work it through.

    \b
    Example:
      bearingrate explain navy thesis-rollers --bearing RLS-26
      bearingrate explain sphere-on-plate --set "Q=1 kN" --set "D=10 mm"
      bearingrate explain life lecture-6200 --bearing 6208 --radial "2 kN" --speed "900 rpm"
    """
    spec = sheets.sources(specs, [] if specs else ["type"]) or None
    kind = None if specs else sheets.type
    to.send(
        bearingrate.explain(method, spec, bearing=bearing, type=kind, base=base, **rating.arguments)
    )
