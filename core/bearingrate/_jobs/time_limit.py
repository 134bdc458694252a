"""A limit on the time that a piece of algebra may take."""

import ctypes
import sys
import threading
from collections.abc import Callable
from types import FrameType
from typing import TypeVar

T = TypeVar("T")

# An exception in these leaves a lock held or a module half made, or is lost.
_DELICATE = ("importlib", "_frozen_importlib", "threading", "logging", "weakref", "_weakrefset")
_SOON, _AGAIN = 0.005, 0.5  # seconds


def _can_stop(frame: FrameType | None, caller: FrameType) -> bool:
    """Whether a thread that is at `frame` is doing the work of `caller`, and nothing delicate."""
    if frame is None or frame.f_globals is globals():
        return False
    while frame is not None and frame is not caller:
        if str(frame.f_globals.get("__name__")).startswith(_DELICATE):
            return False
        frame = frame.f_back
    return frame is caller


def within(seconds: float, work: Callable[[], T], otherwise: T) -> T:
    """The result of `work`, or `otherwise` if it takes longer than `seconds`.

    A watching thread raises an exception in this one. Unlike an alarm signal that works on every
    platform and in any thread, and unlike a child process it needs nothing to be pickled.
    """

    class TimeUp(BaseException):
        """A class for each call, so that an inner limit does not catch an outer one."""

    thread, finished = threading.get_ident(), threading.Event()
    raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc

    def watch(caller: FrameType) -> None:
        wait = seconds
        while not finished.wait(wait):
            wait = _SOON
            if _can_stop(sys._current_frames().get(thread), caller):
                raise_in(ctypes.c_ulong(thread), ctypes.py_object(TimeUp))
                wait = _AGAIN  # in case a bare `except` swallows it

    try:
        threading.Thread(target=watch, args=[sys._getframe()], daemon=True).start()
        return work()
    except TimeUp:
        return otherwise
    finally:
        finished.set()
