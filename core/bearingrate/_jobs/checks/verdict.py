"""What a check finds, and the time that it may take to find it."""

import ctypes
import threading
from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple, TypeVar

T = TypeVar("T")
Verdict = Literal["proved", "supported", "refuted", "undecided", "quirk"]

_WORST_FIRST: tuple[Verdict, ...] = ("refuted", "undecided", "supported", "proved")


class Finding(NamedTuple):
    """`proved` is by algebra alone. Whatever rests on evaluating numbers is `supported`."""

    verdict: Verdict
    detail: str


Trial = tuple[str, Callable[[], Finding | None]]
"""A check's name and its work, which gives None if it finds that the check does not apply."""


def weakest(findings: Iterable[Finding]) -> Finding:
    return min(findings, key=lambda finding: _WORST_FIRST.index(finding.verdict))


def within(seconds: float, work: Callable[[], T], otherwise: T) -> T:
    """The result of `work`, or `otherwise` if it takes longer than `seconds`.

    A watching thread raises an exception in this one. Unlike an alarm signal that works on every
    platform and in any thread, and unlike a child process it needs nothing to be pickled.
    """

    class TimeUp(BaseException):
        """A class for each call, so that an inner limit does not catch an outer one."""

    thread = ctypes.c_ulong(threading.get_ident())
    raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
    finished, lock = threading.Event(), threading.Lock()

    def watch() -> None:
        wait = seconds
        while not finished.wait(wait):
            with lock:
                if not finished.is_set():
                    raise_in(thread, ctypes.py_object(TimeUp))
            wait = 0.5  # again, in case a bare `except` swallowed it

    watcher = threading.Thread(target=watch, daemon=True)
    try:
        try:
            watcher.start()
            return work()
        finally:
            with lock:
                finished.set()
    except TimeUp:
        return otherwise
    finally:
        finished.set()
