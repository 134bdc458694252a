"""The option --save-fit of the commands that fit a method, and the writing of its files."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from bearingrate._run import cli_options as options
from bearingrate._run.cli_options import Texts, value_option

from .destination import Destination, print_to_stderr
from .render import save

SaveFit = Annotated[Texts, value_option("--save-fit", "ID=FILE", "Write a fit as a method file.")]


def save_files(
    to: Destination,
    fit: Callable[[str], object],
    fits: Texts,
    *other_files: tuple[object, str | Path],
) -> None:
    """Save each fit that --save-fit names, and the `other_files`, as TOML.

    `fit` returns the fit of a method by its id. `fits` are the option's values, each ID=FILE. Each
    of `other_files` is a result with its path. Nothing is written if a fit is missing, or if two
    outputs would go to the same file.
    """
    paths_by_id = options.read_assignments(fits, "--save-fit")
    files = [*((fit(method_id), path) for method_id, path in paths_by_id.items()), *other_files]
    to.require_apart_from([Path(path) for _, path in files])
    for result, path in files:
        save(result, path, "toml")
        print_to_stderr(f"wrote {path}")
