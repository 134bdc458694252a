"""A limit on the processor time that a piece of algebra may take.

Each check and each algebra tool runs under it. It counts the work's own time, and not that of the
clock on the wall. So a verdict does not change when the machine is busy with something else.
"""

import ctypes
import gc
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from types import FrameType
from typing import TypeVar

T = TypeVar("T")

# An exception in these modules leaves a lock held or a module half made, or is lost.
_DELICATE_MODULES = (
    "importlib",
    "_frozen_importlib",
    "threading",
    "logging",
    "weakref",
    "_weakrefset",
)
_POLL_SECONDS = 0.005  # between looks for a safe moment to stop the work
_RETRY_SECONDS = 0.5  # before the exception is raised again


def _processor_clock() -> Callable[[], float]:
    """Return a clock of this thread's processor time, which another thread can read too.

    Windows and macOS have none, so there it counts all the threads of the process.
    """
    if hasattr(time, "pthread_getcpuclockid"):
        return partial(time.clock_gettime, time.pthread_getcpuclockid(threading.get_ident()))
    return time.process_time


def _is_delicate(frame: FrameType) -> bool:
    """Return whether it is unsafe to raise an exception in this frame.

    That is so in `_DELICATE_MODULES`, and during garbage collection, which ignores exceptions.
    """
    callbacks = (getattr(callback, "__code__", None) for callback in tuple(gc.callbacks))
    is_collecting = frame.f_code.co_name == "__del__" or frame.f_code in callbacks
    return is_collecting or str(frame.f_globals.get("__name__")).startswith(_DELICATE_MODULES)


def _can_stop(frame: FrameType | None, caller: FrameType) -> bool:
    """Return whether a thread at `frame` is doing the work of `caller`, and nothing delicate."""
    if frame is None or frame.f_globals is globals():  # this module is starting or ending the work
        return False
    while frame is not None and frame is not caller:
        if _is_delicate(frame):
            return False
        frame = frame.f_back
    return frame is caller


def run_with_time_limit(seconds: float, work: Callable[[], T], otherwise: T) -> T:
    """Return the result of `work`, or `otherwise` if it takes over `seconds` of processor time.

    A watching thread raises an exception in this one. Unlike an alarm signal that works on every
    platform and in any thread, and unlike a child process it needs nothing to be pickled.
    """

    class TimeUp(BaseException):
        """A class for each call, so that an inner limit does not catch an outer one."""

    thread = threading.get_ident()
    finished = threading.Event()
    raise_in_thread = ctypes.pythonapi.PyThreadState_SetAsyncExc
    clock = _processor_clock()
    deadline = clock() + seconds

    def watch(caller: FrameType) -> None:
        """Sleep until the time is used up, and then raise `TimeUp` in the working thread."""
        wait = seconds
        with suppress(OSError):  # the clock of a thread that has just ended cannot be read
            while not finished.wait(wait):
                time_left = deadline - clock()
                wait = max(time_left, _POLL_SECONDS)
                if time_left <= 0 and _can_stop(sys._current_frames().get(thread), caller):
                    raise_in_thread(ctypes.c_ulong(thread), ctypes.py_object(TimeUp))
                    wait = _RETRY_SECONDS  # in case a bare `except` swallows it

    try:
        threading.Thread(target=watch, args=[sys._getframe()], daemon=True).start()
        return work()
    except TimeUp:
        return otherwise
    finally:
        finished.set()
