"""Typer's command classes, with a --help in groups, and a warning of a repeated option."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from typer.core import TyperCommand, TyperGroup

from bearingrate._kernel.quantities.notices import warn


def _arguments(command: TyperCommand) -> list[Any]:
    return [each for each in command.params if each.param_type_name == "argument"]


def _name_repeats(given: Sequence[Any]) -> None:
    """The parser keeps only the last value of an option that takes one."""
    for option, count in Counter(given).items():
        if count > 1 and not (option.multiple or option.is_flag):
            warn(f"{option.opts[0]} is given {count} times, and only the last is used")


def command_class(titles: Mapping[str, str]) -> type[TyperCommand]:
    """`titles` has the heading of each option that is not the command's own."""

    class Command(TyperCommand):
        def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
            if not ctx.resilient_parsing:
                _name_repeats(self.make_parser(ctx).parse_args(list(args))[2])
            return super().parse_args(ctx, args)

        # Typer's releases differ in what they add to an argument, so it is shown as declared.
        def collect_usage_pieces(self, ctx: Any) -> list[str]:
            return ["[OPTIONS]", *(argument.metavar for argument in _arguments(self))]

        def format_options(self, ctx: Any, formatter: Any) -> None:
            arguments = _arguments(self)
            sections: dict[str, list[Any]] = {
                "Arguments": [(argument.metavar, argument.help) for argument in arguments],
                "Options": [],
            }
            for option in self.get_params(ctx):
                if option not in arguments and (record := option.get_help_record(ctx)):
                    sections.setdefault(titles.get(str(option.name), "Options"), []).append(record)
            for title in (title for title in sections if sections[title]):
                with formatter.section(title):
                    formatter.write_dl(sections[title])

    return Command


def group_class(jobs: Mapping[str, Sequence[str]]) -> type[TyperGroup]:
    """`jobs` has the commands under each heading. A summary is wrapped, and never cut."""

    class Group(TyperGroup):
        def format_commands(self, ctx: Any, formatter: Any) -> None:
            room = max(map(len, self.commands))
            for title, names in jobs.items():
                helps = ((n, self.commands[n].help or "") for n in names if n in self.commands)
                with formatter.section(title):
                    formatter.write_dl(
                        [(n.ljust(room), text.partition("\n")[0]) for n, text in helps]
                    )

    return Group
