"""Carrying the warnings of a run into its result."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import ParamSpec, TypeVar

from attrs import evolve

from bearingrate._kernel.quantities.notices import collecting_warnings, warn_unused

from .outcome import Outcome

P = ParamSpec("P")
R = TypeVar("R", bound=Outcome)


def with_warnings(command: Callable[P, R]) -> Callable[P, R]:
    @wraps(command)
    def run(*arguments: P.args, **options: P.kwargs) -> R:
        with collecting_warnings() as gathered:
            result = command(*arguments, **options)
        return evolve(result, warnings=tuple(dict.fromkeys((*result.warnings, *gathered))))

    return run


def name_unused(options: Mapping[str, object], why: str) -> None:
    """Name each of the `options` that is given."""
    for name, value in options.items():
        if value is not None:
            warn_unused(name, why)
