"""The `bearingrate` command. Exit status: 0 done, 1 a finding, 2 bad input."""

import gc
import io
import logging
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated

import typer

from bearingrate._audit import cli as auditing
from bearingrate._compare import cli as rating
from bearingrate._endurance import cli as endurance
from bearingrate._files.text import fix_for, protecting_inputs
from bearingrate._kernel.quantities.errors import InputError, shortened
from bearingrate._kernel.quantities.notices import collecting_warnings
from bearingrate._kernel.quantities.progress import progress_display
from bearingrate._report.destination import ToStderr, print_to_stderr, progress_bar
from bearingrate._report.explain import cli as explaining
from bearingrate._run.option_groups import titles, with_groups
from bearingrate._sizing import cli as sizing
from bearingrate._symbolic import cli as authoring

from . import files
from .commands import command_class, group_class

_MOST_FAULTS = 100

_JOBS: dict[str, dict[str, Callable[..., None]]] = {
    "Compare ratings": {
        "compare": rating.compare,
        "normalise": rating.normalise,
        "explain": explaining.explain,
        "methods": rating.methods,
    },
    "Size a bearing": {"life": sizing.life, "select": sizing.select},
    "Test claims and methods": {
        "audit": auditing.audit,
        "validate": endurance.validate,
        "weibull": endurance.weibull,
        "reproduce": rating.reproduce,
    },
    "Write a formula": {
        "new-method": authoring.new_method,
        "check": authoring.check,
        "restate": authoring.restate,
        "solve": authoring.solve,
        "sensitivity": authoring.sensitivity,
        "contrast": authoring.contrast,
    },
    "Files": {"specs": files.specs, "import": files.import_sheet, "schema": authoring.schema},
}
_COMMANDS = {name: command for job in _JOBS.values() for name, command in job.items()}
_COMMANDS["normalize"] = rating.normalise


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"bearingrate {version('bearingrate')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Rolling-bearing load ratings from many methods, on one life base, with their limits.

    \b
    Example:
      bearingrate compare thesis-rollers
    """


def application(command: str = "") -> typer.Typer:
    """With all the commands, or with the one that is named, which starts sooner."""
    app = typer.Typer(
        cls=group_class({title: list(job) for title, job in _JOBS.items()}),
        callback=_root,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for name in [command] if command in _COMMANDS else _COMMANDS:
        kind = command_class(dict(titles(_COMMANDS[name])))
        app.command(name, cls=kind, hidden=name == "normalize")(with_groups(_COMMANDS[name]))
    return app


@contextmanager
def _reporting() -> Iterator[None]:
    """Send the log to stderr, and show the progress of long runs if that is a terminal."""
    log, handler = logging.getLogger("bearingrate"), ToStderr()
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    progress_display.set(progress_bar if sys.stderr.isatty() else None)
    try:
        yield
    finally:
        log.removeHandler(handler)


def run() -> None:
    """The installed command. It makes almost no cycles, and the collector would cost it a fifth."""
    gc.disable()
    try:
        main()
    finally:
        gc.freeze()


def _worked_through(words: Sequence[str]) -> Sequence[str]:
    """`explain life ...` is `life --explain ...`, and likewise for `select`."""
    if list(words[:2]) in (["explain", "life"], ["explain", "select"]):
        return [words[1], "--explain", *words[2:]]
    return words


def _dispatch(arguments: Sequence[str] | None) -> None:
    words = _worked_through(sys.argv[1:] if arguments is None else arguments)
    if arguments is None:
        # On Windows typer expands *.csv, but only in the arguments that it reads by itself.
        sys.argv[1:] = words
    try:
        application(*words[:1])(None if arguments is None else words, prog_name="bearingrate")
    finally:
        sys.stdout.flush()  # a full disk shows now, and not after the exit status is chosen


def _drop_unwritten_output() -> None:
    """Python would try to write it again as it exits, and report that failure too."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(arguments: Sequence[str] | None = None) -> None:
    if sys.stdout is None:  # it is closed, or Python runs without a console
        sys.stdout = io.StringIO()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # What is piped to a file is UTF-8 on every platform, as the readers of TOML expect.
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        with protecting_inputs(), _reporting(), collecting_warnings():
            _dispatch(arguments)
    except BrokenPipeError:  # the reader, such as head, has all that it wants
        _drop_unwritten_output()
        sys.exit(1)
    except OSError as error:
        _drop_unwritten_output()
        name = shortened(str(error.filename or "the output"), 200)
        print_to_stderr(f"error: {name}: {str(error.strerror or error).lower()}; {fix_for(error)}")
        sys.exit(2)
    except InputError as error:
        for fault in error.faults[:_MOST_FAULTS]:
            print_to_stderr(f"error: {fault}")
        if len(error.faults) > _MOST_FAULTS:
            print_to_stderr(
                f"error: and {len(error.faults) - _MOST_FAULTS:,} more; mend these and run again"
            )
        sys.exit(2)
