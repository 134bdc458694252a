"""Subclasses of typer's command classes, which `main.py` builds the program from.

They show --help in sections under headings, and warn of an option that is given twice.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from typer.core import TyperCommand, TyperGroup

from bearingrate._kernel.quantities.notices import warn


def command_class(headings: Mapping[str, str]) -> type[TyperCommand]:
    """Return the class of one command.

    `headings` maps an option's name to its heading in --help. Other options go under "Options".
    """

    class SectionedCommand(TyperCommand):
        def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
            """Parse the arguments as typer does, after a first pass that finds repeated options."""
            if not ctx.resilient_parsing:  # the shell is not asking for completions
                _, _, options_in_order = self.make_parser(ctx).parse_args(list(args))
                _warn_of_repeats(options_in_order)
            return super().parse_args(ctx, args)

        def collect_usage_pieces(self, ctx: Any) -> list[str]:
            """Return the words of the usage line, with each argument as it is declared.

            Typer's releases differ in what they add to an argument.
            """
            return ["[OPTIONS]", *(argument.metavar for argument in _arguments(self))]

        def format_options(self, ctx: Any, formatter: Any) -> None:
            """Write the help of the arguments, and of the options under their headings."""
            arguments = _arguments(self)
            sections: dict[str, list[Any]] = {
                "Arguments": [(argument.metavar, argument.help) for argument in arguments],
                "Options": [],
            }
            for option in self.get_params(ctx):
                if option not in arguments and (help_line := option.get_help_record(ctx)):
                    heading = headings.get(str(option.name), "Options")
                    sections.setdefault(heading, []).append(help_line)
            for heading, help_lines in sections.items():
                if help_lines:
                    with formatter.section(heading):
                        formatter.write_dl(help_lines)

    return SectionedCommand


def group_class(names_by_heading: Mapping[str, Sequence[str]]) -> type[TyperGroup]:
    """Return the class of the whole program, which lists the commands under their headings."""

    class SectionedGroup(TyperGroup):
        def format_commands(self, ctx: Any, formatter: Any) -> None:
            """Write each command with the first line of its help, which is wrapped and not cut."""
            width = max(len(name) for name in self.commands)
            for heading, names in names_by_heading.items():
                help_lines = []
                for name in names:
                    if name in self.commands:
                        summary = (self.commands[name].help or "").partition("\n")[0]
                        help_lines.append((name.ljust(width), summary))
                with formatter.section(heading):
                    formatter.write_dl(help_lines)

    return SectionedGroup


def _arguments(command: TyperCommand) -> list[Any]:
    """Return a command's positional arguments."""
    return [parameter for parameter in command.params if parameter.param_type_name == "argument"]


def _warn_of_repeats(options: Sequence[Any]) -> None:
    """Warn of each option that takes one value and is given several. The parser keeps the last."""
    for option, count in Counter(options).items():
        if count > 1 and not (option.multiple or option.is_flag):
            warn(f"{option.opts[0]} is given {count} times, and only the last is used")
