"""Warnings about the input. Each goes to the log, and into the result of the run that met it.

A run opens `collecting_warnings`, and any code inside it may call `warn`. A *doubt* is a warning of
something that can change a number, which `--strict` counts.
"""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .messages import MessageKind, as_doubt, message_kind, reworded

_LOG = logging.getLogger("bearingrate")
# The list of the innermost block that collects warnings, if there is one.
_COLLECTED: ContextVar[list[str] | None] = ContextVar("warnings", default=None)
_SILENCED = ContextVar("held", default=False)


def without_routine(assumptions: Iterable[str]) -> list[str]:
    """Return the assumptions that are not routine."""
    return [text for text in assumptions if message_kind(text) is not MessageKind.ROUTINE]


def any_doubt(warnings: Iterable[str]) -> bool:
    """Whether any of the warnings is of something that can change a number."""
    return any(message_kind(warning) is MessageKind.DOUBT for warning in warnings)


def warn_of_doubt(message: str) -> None:
    """Warn of a guess or a default that can change a number."""
    warn(as_doubt(message))


def warn(message: str) -> None:
    """Log a warning, and add it to those of this run.

    `--strict` counts it only if `message` is marked as a doubt.
    """
    if not _SILENCED.get():
        _LOG.warning("%s", message)
    keep_warnings([reworded(message, message)])  # so that every warning of a result has a kind


def warn_unused(what: str, why: str) -> None:
    """Warn of an option that the run does not use. The numbers are the same without it."""
    warn(f"{what} is not used, as {why}")


def keep_warnings(warnings: Iterable[str]) -> None:
    """Add warnings to those of this run, without logging them again."""
    if (collected := _COLLECTED.get()) is not None:
        collected.extend(warnings)


def warnings_so_far() -> tuple[str, ...]:
    """Return the warnings that the innermost collecting block has so far."""
    return tuple(_COLLECTED.get() or ())


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Collect the block's warnings in a list. A collecting block around it gets them too."""
    collected: list[str] = []
    token = _COLLECTED.set(collected)
    try:
        yield collected
    finally:
        _COLLECTED.reset(token)
        keep_warnings(collected)


@contextmanager
def silencing_warnings() -> Iterator[None]:
    """Keep the block's warnings out of the log, and out of any collecting block around it.

    The results that are made inside the block still get them.
    """
    silenced_token, collected_token = _SILENCED.set(True), _COLLECTED.set([])
    try:
        yield
    finally:
        _SILENCED.reset(silenced_token)
        _COLLECTED.reset(collected_token)
