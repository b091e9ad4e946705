"""Threads that are left behind at Stop, because a library's call can't be interrupted."""

import os
import sys
import threading
from contextlib import suppress

THREAD_NAME = "straggler"  # for a daemon thread that its starter may stop waiting for


def any_left() -> bool:
    return any(thread.name == THREAD_NAME for thread in threading.enumerate())


def exit_if_any_left(code: int) -> None:
    """At once, since the process can crash if Python shuts down under a thread that runs compiled code."""
    if any_left():
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError):
                stream.flush()
        os._exit(code)
