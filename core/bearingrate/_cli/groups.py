"""Options that go together, declared once and taken by a command as one argument."""

import inspect
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any


class OptionGroup:
    """The parameters of a subclass's `__init__` become options of each command that takes one.

    The first sentence of its docstring is their heading in --help.
    """


def _is_group(parameter: inspect.Parameter) -> bool:
    return isinstance(parameter.annotation, type) and issubclass(parameter.annotation, OptionGroup)


def _spread(taker: Callable[..., Any]) -> Iterator[inspect.Parameter]:
    parameters = inspect.signature(taker).parameters.values()
    yield from (p.replace(kind=p.KEYWORD_ONLY) for p in parameters if not _is_group(p))
    for group in filter(_is_group, parameters):
        yield from _spread(group.annotation)


def titles(taker: Callable[..., Any], title: str = "") -> Iterator[tuple[str, str]]:
    """Each option that comes from a group, with that group's heading."""
    for name, parameter in inspect.signature(taker).parameters.items():
        if _is_group(parameter):
            group = parameter.annotation
            yield from titles(group, (group.__doc__ or title).partition(".")[0])
        elif title:
            yield name, title


def _call(taker: Callable[..., Any], values: dict[str, Any]) -> Any:
    parameters = inspect.signature(taker).parameters.items()
    return taker(
        **{n: _call(p.annotation, values) if _is_group(p) else values[n] for n, p in parameters}
    )


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer should see it, with each group spread out into its options."""

    @wraps(command)
    def run(**values: Any) -> None:
        _call(command, values)

    parameters = list(_spread(command))
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
