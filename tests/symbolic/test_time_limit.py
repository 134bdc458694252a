"""The time limit counts the work's own processor time, and never interrupts the collector."""

import gc
import time

from bearingrate._symbolic.time_limit import run_with_time_limit


def spin(seconds):
    start = time.thread_time()
    while time.thread_time() - start < seconds:
        pass


def test_time_in_which_the_work_is_not_running_does_not_count():
    def waits_for_the_processor():
        for _ in range(30):
            time.sleep(0.01)
        return "done"

    assert run_with_time_limit(0.1, waits_for_the_processor, "late") == "done"


def test_work_that_uses_up_its_time_is_stopped():
    assert run_with_time_limit(0.01, lambda: spin(60), "late") == "late"


def test_the_limit_waits_for_the_end_of_a_garbage_collection():
    finished = []

    def slow_callback(phase, info):
        if not finished:
            spin(0.1)
            finished.append(phase)

    def work():
        gc.callbacks.append(slow_callback)
        gc.collect(0)
        spin(60)

    try:
        assert run_with_time_limit(0.02, work, "late") == "late"
    finally:
        if slow_callback in gc.callbacks:
            gc.callbacks.remove(slow_callback)
    assert finished == ["start"]
