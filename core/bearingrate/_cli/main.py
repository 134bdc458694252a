"""The `bearingrate` program: it gathers the features' commands, runs one, and reports errors.

Each command is a function in its feature's `cli.py`, and is listed in `_COMMANDS_BY_HEADING` here.
The exit status is 0 when the work is done, 1 for a finding, and 2 for bad input. It is also 1, with
no message, if the reader of a pipe stops early, as is usual in Python.
"""

import gc
import io
import logging
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated

import typer

from bearingrate._audit import cli as audit_commands
from bearingrate._compare import cli as compare_commands
from bearingrate._endurance import cli as endurance_commands
from bearingrate._files.text import fix_for, protecting_inputs
from bearingrate._kernel.quantities.errors import InputError, shortened
from bearingrate._kernel.quantities.notices import collecting_warnings
from bearingrate._kernel.quantities.progress import progress_display
from bearingrate._report.destination import ToStderr, print_to_stderr, progress_bar
from bearingrate._report.explain import cli as explain_commands
from bearingrate._run.option_groups import option_headings, with_groups
from bearingrate._sizing import cli as sizing_commands
from bearingrate._symbolic import cli as symbolic_commands

from . import files
from .commands import command_class, group_class

_MAX_FAULTS_SHOWN = 100

# The commands by name, under the headings that --help shows.
_COMMANDS_BY_HEADING: dict[str, dict[str, Callable[..., None]]] = {
    "Compare ratings": {
        "compare": compare_commands.compare,
        "normalise": compare_commands.normalise,
        "explain": explain_commands.explain,
        "methods": compare_commands.methods,
    },
    "Size a bearing": {"life": sizing_commands.life, "select": sizing_commands.select},
    "Test claims and methods": {
        "audit": audit_commands.audit,
        "validate": endurance_commands.validate,
        "weibull": endurance_commands.weibull,
        "reproduce": compare_commands.reproduce,
    },
    "Write a formula": {
        "new-method": symbolic_commands.new_method,
        "check": symbolic_commands.check,
        "restate": symbolic_commands.restate,
        "solve": symbolic_commands.solve,
        "sensitivity": symbolic_commands.sensitivity,
        "contrast": symbolic_commands.contrast,
    },
    "Files": {
        "specs": files.specs,
        "import": files.import_sheet,
        "schema": symbolic_commands.schema,
    },
}
_COMMANDS = {
    name: command
    for commands in _COMMANDS_BY_HEADING.values()
    for name, command in commands.items()
}
_COMMANDS["normalize"] = compare_commands.normalise


def _show_version(wanted: bool) -> None:
    """Print the version and exit, if --version is given."""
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
    """Return the typer application.

    If `command` is a command's name, the application has that command alone, and starts sooner.
    """
    app = typer.Typer(
        cls=group_class(
            {heading: list(commands) for heading, commands in _COMMANDS_BY_HEADING.items()}
        ),
        callback=_root,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    names = [command] if command in _COMMANDS else list(_COMMANDS)
    for name in names:
        function = _COMMANDS[name]
        typer_class = command_class(dict(option_headings(function)))
        is_second_spelling = name == "normalize"
        app.command(name, cls=typer_class, hidden=is_second_spelling)(with_groups(function))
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
    """Run the installed command, with Python's garbage collector switched off.

    A run makes almost no reference cycles, and the collector would take a fifth of its time.
    """
    gc.disable()
    try:
        main()
    finally:
        gc.freeze()  # so that the collection at exit has nothing to scan


def _with_explain_as_option(words: Sequence[str]) -> Sequence[str]:
    """Rewrite `explain life ...` as `life --explain ...`, and likewise for `select`."""
    if list(words[:2]) in (["explain", "life"], ["explain", "select"]):
        return [words[1], "--explain", *words[2:]]
    return words


def _dispatch(arguments: Sequence[str] | None) -> None:
    """Run the command that `arguments` name, or else the one in `sys.argv`."""
    words = _with_explain_as_option(sys.argv[1:] if arguments is None else arguments)
    if arguments is None:
        # On Windows typer expands *.csv, but only in the arguments that it reads by itself.
        sys.argv[1:] = words
    try:
        app = application(words[0] if words else "")
        app(None if arguments is None else words, prog_name="bearingrate")
    finally:
        sys.stdout.flush()  # a full disk shows now, and not after the exit status is chosen


def _drop_unwritten_output() -> None:
    """Discard the output that could not be written.

    Python would try to write it again as it exits, and would report that failure too.
    """
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _prepare_stdout() -> None:
    """Make sure that any text can be printed."""
    if sys.stdout is None:  # it is closed, or Python runs without a console
        sys.stdout = io.StringIO()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # What is piped to a file is UTF-8 on every platform, as the readers of TOML expect.
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")


def _print_faults(error: InputError) -> None:
    """Print the first faults of an error, and the number of the others."""
    for fault in error.faults[:_MAX_FAULTS_SHOWN]:
        print_to_stderr(f"error: {fault}")
    not_shown = len(error.faults) - _MAX_FAULTS_SHOWN
    if not_shown > 0:
        print_to_stderr(f"error: and {not_shown:,} more; mend these and run again")


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command, and exit with its status. Bad input gives a message, and no traceback."""
    _prepare_stdout()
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
        _print_faults(error)
        sys.exit(2)
