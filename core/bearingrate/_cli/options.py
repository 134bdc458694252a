"""The arguments and options that commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .._model.errors import InputError

_SPEC = "A TOML file, or a bundled name such as thesis-rollers."

Specs = Annotated[list[str], Argument(metavar="SPEC...", help=_SPEC, show_default=False)]
OptionalSpec = Annotated[str | None, Argument(metavar="[SPEC]", help=_SPEC, show_default=False)]
Base = Annotated[
    str | None,
    Option(
        "--base",
        metavar="BASIS",
        help='The life to compare on, like "10000 h mean @ 100 rpm". Default: the spec\'s, or iso.',
    ),
]
Methods = Annotated[
    list[str] | None,
    Option("--method", "-m", metavar="ID", help="Only this method or group; may be repeated."),
]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="ID.PARAM=V", help="Set a method's parameter; may be repeated."),
]
AssumeBasis = Annotated[
    str | None,
    Option("--assume-basis", metavar="BASIS", help="The life of the ratings that state none."),
]
Dispersion = Annotated[
    str,
    Option(
        "--dispersion",
        metavar="MODEL",
        help="How mean life relates to L10: conventional, iso-1990, tata or weibull:SLOPE.",
    ),
]
Unit = Annotated[
    str | None,
    Option(
        "--unit", metavar="UNIT", help="The unit of forces. Default: that of the ratings, or N."
    ),
]
Plugin = Annotated[
    list[Path] | None,
    Option(
        "--plugin",
        metavar="PATH",
        help="A method file, a folder of them, or a Python plugin; may be repeated.",
    ),
]
Strict = Annotated[
    bool, Option("--strict", help="Exit with 1 if a result has a flag or a plugin failed.")
]
Type = Annotated[
    str | None, Option("--type", metavar="TYPE", help="The bearing type, such as deep-groove-ball.")
]
Format = Annotated[
    str | None,
    Option(
        "--format",
        "-f",
        metavar="FORMAT",
        help="table, json, csv, toml or markdown. Default: by the output's name, or table.",
    ),
]
Output = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="Write the result to a file.")
]


def assignments(texts: list[str] | None, option: str) -> dict[str, str]:
    """Each `NAME=VALUE` of a repeated option."""
    found: dict[str, str] = {}
    for text in texts or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not (name and value):
            raise InputError(f"{option} {text}: write NAME=VALUE")
        if found.setdefault(name, value) != value:
            raise InputError(f"{option} gives {name} two values; keep one")
    return found
