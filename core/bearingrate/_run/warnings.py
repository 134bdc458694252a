"""Carry the warnings of a run into its result.

Code anywhere in the core may warn (see `_kernel/quantities/notices.py`). Each public function is
decorated with `with_warnings`, so that its caller finds those warnings on the result.
"""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import ParamSpec, TypeVar

from attrs import evolve

from bearingrate._kernel.quantities.notices import collecting_warnings, warn_unused

from .outcome import Outcome

Arguments = ParamSpec("Arguments")
SomeOutcome = TypeVar("SomeOutcome", bound=Outcome)


def with_warnings(command: Callable[Arguments, SomeOutcome]) -> Callable[Arguments, SomeOutcome]:
    """Decorate a function, so that its result lists each warning of the call once."""

    @wraps(command)
    def run(*arguments: Arguments.args, **options: Arguments.kwargs) -> SomeOutcome:
        with collecting_warnings() as new_warnings:
            result = command(*arguments, **options)
        without_repeats = dict.fromkeys((*result.warnings, *new_warnings))
        return evolve(result, warnings=tuple(without_repeats))

    return run


def warn_of_unused_options(options: Mapping[str, object], why: str) -> None:
    """Warn that each of the `options` whose value is not None is unused, for the reason `why`."""
    for name, value in options.items():
        if value is not None:
            warn_unused(name, why)
