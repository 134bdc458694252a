"""Options that go together, declared once and taken by a command as one argument."""

import inspect
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Annotated, Any, ClassVar

from typer import Option

from bearingrate._kernel.model.input_options import InputOption


class OptionGroup:
    """The parameters of a subclass's `__init__` become options of each command that takes one.

    The first sentence of its docstring is their heading in --help. The `declared` options come
    before those parameters, and `__init__` takes their values as `**keywords`.
    """

    declared: ClassVar[tuple[InputOption, ...]] = ()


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


def _parameters(taker: Callable[..., Any]) -> list[inspect.Parameter]:
    """Return the parameters of a command or a group, with one for each declared option."""
    declared = map(_as_parameter, getattr(taker, "declared", ()))
    written = inspect.signature(taker).parameters.values()
    return [*declared, *(each for each in written if each.kind is not each.VAR_KEYWORD)]


def _is_group(parameter: inspect.Parameter) -> bool:
    return isinstance(parameter.annotation, type) and issubclass(parameter.annotation, OptionGroup)


def _spread(taker: Callable[..., Any]) -> Iterator[inspect.Parameter]:
    parameters = _parameters(taker)
    yield from (p.replace(kind=p.KEYWORD_ONLY) for p in parameters if not _is_group(p))
    for group in filter(_is_group, parameters):
        yield from _spread(group.annotation)


def titles(taker: Callable[..., Any], title: str = "") -> Iterator[tuple[str, str]]:
    """Each option that comes from a group, with that group's heading."""
    for parameter in _parameters(taker):
        if _is_group(parameter):
            group = parameter.annotation
            yield from titles(group, (group.__doc__ or title).partition(".")[0])
        elif title:
            yield parameter.name, title


def _call(taker: Callable[..., Any], values: dict[str, Any]) -> Any:
    arguments = {
        each.name: _call(each.annotation, values) if _is_group(each) else values[each.name]
        for each in _parameters(taker)
    }
    return taker(**arguments)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer should see it, with each group spread out into its options."""

    @wraps(command)
    def run(**values: Any) -> None:
        _call(command, values)

    parameters = list(_spread(command))
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
