"""The commands for those who write methods.

Each one calls the public function of its name in `api.py`, and sends the result to its destination.
A command's docstring is its help.
"""

import json
from typing import Annotated

import typer
from typer import Argument, Option

import bearingrate
from bearingrate._kernel.quantities.errors import InputError
from bearingrate._report.destination import Destination, Output, print_to_stderr
from bearingrate._report.render import chosen_format
from bearingrate._run import cli_options as options

_MethodArgument = Annotated[str, Argument(metavar="METHOD", help="An id, or a method file.")]
_SetSymbolOption = Annotated[
    list[str] | None, Option("--set", metavar="SYMBOL=V", help="Fix a symbol; may be repeated.")
]


def new_method(
    id: Annotated[str, Argument(metavar="ID", help="The new method's id, like acme.")],
    kind: Annotated[
        str,
        Option("--kind", metavar="KIND", help="rating, load, factor, life, dispersion or limit."),
    ] = "rating",
    package: Annotated[
        bool, Option("--package", help="Write an installable package with a test.")
    ] = False,
) -> None:
    """Write a rule file that runs as it is, to make your own from.

    \b
    Example:
      bearingrate new-method acme
    """
    path = bearingrate.new_method(id, kind=kind, package=package)
    next_command = f"pip install ./{path}" if package else f"bearingrate check {path}"
    print_to_stderr(f"wrote {path}; next: {next_command}")


def schema(
    kind: Annotated[str, Argument(metavar="KIND", help="spec, or method for a rule of any kind.")],
    output: Output = None,
) -> None:
    """Give the JSON Schema of a kind of file, with which an editor completes it.

    \b
    Example:
      bearingrate schema spec --output spec.schema.json
    """
    if chosen_format(None, output, "json") != "json":
        raise InputError(f"{output}: a schema is JSON; end the name in .json")
    text = json.dumps(bearingrate.schema(kind.casefold()), indent=1, ensure_ascii=False)
    Destination(output=output).write(text + "\n")


def check(
    subjects: Annotated[
        list[str] | None,
        Argument(metavar="[ID or FILE]...", help="What to check. Default: everything installed."),
    ] = None,
    time_limit: Annotated[
        float, Option(metavar="SECONDS", help="After this long a check is undecided.")
    ] = 20,
    strict: Annotated[
        bool,
        Option("--strict", help="Exit with 1 also if a check is undecided or a plugin failed."),
    ] = False,
    plugin: options.Plugin = None,
    *,
    full: options.Full = False,
    to: Destination,
) -> None:
    """Run a method's examples, and check its algebra. Exits with 1 on a refutation.

    \b
    Example:
      bearingrate check mundt
    """
    report = bearingrate.check(*(subjects or ()), time_limit=time_limit, plugins=plugin or ())
    to.send(report, full=full, most_rows=None)
    has_undecided = any(result.verdict == "undecided" for result in report.checks)
    if report.refuted or (strict and (has_undecided or report.problems)):
        raise typer.Exit(1)


def restate(
    method: _MethodArgument,
    units: Annotated[
        list[str] | None,
        Option(
            "--in", metavar="SYMBOL=UNIT", help="A symbol's new unit; length=UNIT for all lengths."
        ),
    ] = None,
    unit: Annotated[str | None, Option("--unit", metavar="UNIT", help="The rating's unit.")] = None,
    type: options.Type = None,
    settings: _SetSymbolOption = None,
    plugin: options.Plugin = None,
    *,
    to: Destination,
) -> None:
    """Write a method in other units, with its constants converted.

    \b
    Example:
      bearingrate restate rollway --in length=mm --unit N
    """
    new_units = options.read_assignments(units, "--in")
    fixed = options.read_assignments(settings, "--set")
    to.send(
        bearingrate.restate(
            method, new_units, unit=unit, type=type, settings=fixed, plugins=plugin or ()
        )
    )


def solve(
    method: _MethodArgument,
    symbol: Annotated[str, Argument(metavar="SYMBOL", help="An input, a parameter or a step.")],
    type: options.Type = None,
    settings: _SetSymbolOption = None,
    plugin: options.Plugin = None,
    *,
    to: Destination,
) -> None:
    """Solve a method for one of its symbols. With the rating and the others set, give numbers.

    \b
    Example:
      bearingrate solve goodman n
    """
    fixed = options.read_assignments(settings, "--set")
    to.send(bearingrate.solve(method, symbol, type=type, settings=fixed, plugins=plugin or ()))


def sensitivity(
    method: _MethodArgument,
    type: options.Type = None,
    settings: _SetSymbolOption = None,
    plugin: options.Plugin = None,
    *,
    to: Destination,
) -> None:
    """Give the local exponent of a method's rating in each input.

    \b
    Example:
      bearingrate sensitivity iso281 --type cylindrical-roller
    """
    fixed = options.read_assignments(settings, "--set")
    to.send(bearingrate.sensitivity(method, type=type, settings=fixed, plugins=plugin or ()))


def contrast(
    method: _MethodArgument,
    other: _MethodArgument,
    base: Annotated[str, Option(metavar="BASIS", help="The life to put both on.")] = "iso",
    type: options.Type = None,
    settings: options.Set = None,
    plugin: options.Plugin = None,
    *,
    to: Destination,
) -> None:
    """Give one method over another, and the inputs that the ratio depends on.

    \b
    Example:
      bearingrate contrast goodman stribeck
    """
    fixed = options.read_assignments(settings, "--set")
    to.send(
        bearingrate.contrast(
            method, other, base=base, type=type, settings=fixed, plugins=plugin or ()
        )
    )
