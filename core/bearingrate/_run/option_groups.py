"""Groups of command-line options that several commands share.

Typer makes one option from each parameter of a command. Here a command may take an `OptionGroup`
as one parameter instead. `with_groups` shows typer the group's options one by one, and builds the
group from their values before the command is called. A group may take other groups.
"""

import inspect
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Annotated, Any, ClassVar

from typer import Option

from bearingrate._kernel.model.input_options import InputOption

CommandOrGroup = Callable[..., Any]
"""A command's function, or a subclass of `OptionGroup`."""


class OptionGroup:
    """The parameters of a subclass's `__init__` become options of each command that takes one.

    The first sentence of its docstring is their heading in --help. The `declared` options come
    before those parameters, and `__init__` takes their values as `**keywords`.
    """

    declared: ClassVar[tuple[InputOption, ...]] = ()


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Return the command as typer should see it, with each group replaced by its options."""

    @wraps(command)
    def run(**values: Any) -> None:
        _call(command, values)

    parameters = list(_flat_parameters(command))
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def option_headings(command: CommandOrGroup, heading: str = "") -> Iterator[tuple[str, str]]:
    """Yield the name of each option that comes from a group, with the group's heading in --help.

    A group without a docstring has the `heading` of the group that takes it.
    """
    for parameter in _parameters(command):
        if _is_group(parameter):
            group = parameter.annotation
            first_sentence = (group.__doc__ or heading).partition(".")[0]
            yield from option_headings(group, first_sentence)
        elif heading:
            yield parameter.name, heading


def _as_parameter(option: InputOption) -> inspect.Parameter:
    """Return the parameter from which typer makes this option."""
    value_type = (list[str] | None) if option.repeats else (str | None)
    for_typer = Option(option.flag, metavar=option.metavar, help=option.help)
    return inspect.Parameter(
        option.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[value_type, for_typer],
    )


def _parameters(command: CommandOrGroup) -> list[inspect.Parameter]:
    """Return the parameters of a command or a group, with one for each declared option."""
    parameters = [_as_parameter(option) for option in getattr(command, "declared", ())]
    for parameter in inspect.signature(command).parameters.values():
        if parameter.kind is not parameter.VAR_KEYWORD:
            parameters.append(parameter)
    return parameters


def _is_group(parameter: inspect.Parameter) -> bool:
    """Return whether a parameter takes an `OptionGroup`."""
    return isinstance(parameter.annotation, type) and issubclass(parameter.annotation, OptionGroup)


def _flat_parameters(command: CommandOrGroup) -> Iterator[inspect.Parameter]:
    """Yield a command's own parameters and then those of its groups, all as keywords."""
    parameters = _parameters(command)
    for parameter in parameters:
        if not _is_group(parameter):
            yield parameter.replace(kind=parameter.KEYWORD_ONLY)
    for parameter in parameters:
        if _is_group(parameter):
            yield from _flat_parameters(parameter.annotation)


def _call(command: CommandOrGroup, values: dict[str, Any]) -> Any:
    """Call a command, or build a group, from the values of all the options by their names."""
    arguments = {}
    for parameter in _parameters(command):
        if _is_group(parameter):
            arguments[parameter.name] = _call(parameter.annotation, values)
        else:
            arguments[parameter.name] = values[parameter.name]
    return command(**arguments)
