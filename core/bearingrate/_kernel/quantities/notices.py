"""Warnings about an input. Each goes to the log, and into the result of the run that met it."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .messages import MessageKind, as_doubt, message_kind, reworded

_LOG = logging.getLogger("bearingrate")
_GATHERED: ContextVar[list[str] | None] = ContextVar("warnings", default=None)
_HELD = ContextVar("held", default=False)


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
    """Warn of something that leaves the numbers as they are, unless `message` is a doubt."""
    if not _HELD.get():
        _LOG.warning("%s", message)
    keep_warnings([reworded(message, message)])  # so that every warning of a result has a kind


def warn_unused(what: str, why: str) -> None:
    """Name an option that the run has no use for. The numbers are the same without it."""
    warn(f"{what} is not used, as {why}")


def keep_warnings(warnings: Iterable[str]) -> None:
    """Add warnings to those of this run, without logging them again."""
    if (gathered := _GATHERED.get()) is not None:
        gathered.extend(warnings)


def warnings_so_far() -> tuple[str, ...]:
    return tuple(_GATHERED.get() or ())


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """The warnings that are given in the block. A block around this one gets them too."""
    gathered: list[str] = []
    token = _GATHERED.set(gathered)
    try:
        yield gathered
    finally:
        _GATHERED.reset(token)
        keep_warnings(gathered)


@contextmanager
def silencing_warnings() -> Iterator[None]:
    """The warnings of the block reach the results that are made in it, and nothing else."""
    held, gathered = _HELD.set(True), _GATHERED.set([])
    try:
        yield
    finally:
        _HELD.reset(held)
        _GATHERED.reset(gathered)
