"""The option --save-fit, and the writing of the files that it names."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from bearingrate._run import cli_options as options
from bearingrate._run.cli_options import Texts, value_option

from .destination import Destination, print_to_stderr
from .render import save

SaveFit = Annotated[Texts, value_option("--save-fit", "ID=FILE", "Write a fit as a method file.")]


def save_files(
    to: Destination, fit: Callable[[str], object], fits: Texts, *more: tuple[object, str | Path]
) -> None:
    """Nothing is written unless every fit is there, and each output has a file of its own."""
    files = [(fit(name), path) for name, path in options.assignments(fits, "--save-fit").items()]
    to.require_apart_from([Path(path) for _, path in (*files, *more)])
    for result, path in (*files, *more):
        save(result, path, "toml")
        print_to_stderr(f"wrote {path}")
