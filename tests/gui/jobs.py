"""Work for the worker process, well behaved or not."""

import multiprocessing
import os
import socket
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

from core import stragglers
from core.control import Progress
from core.incident.tables import InputError


def process_id(*, control):
    print("a library may print")
    control.report(Progress("Half way", 0.5))
    return os.getpid()


def leave_a_thread(*, control):
    threading.Thread(target=time.sleep, args=(120,), name=stragglers.THREAD_NAME, daemon=True).start()
    return os.getpid()


def refuse(*, control):
    raise InputError("Too <b>large</b>.")


def fail(*, control):
    raise ZeroDivisionError("oops")


def crash(*, control):
    os._exit(9)


def wait_for_stop(*, control):
    control.report(Progress("Waiting"))
    while not control.stop_requested():
        time.sleep(0.01)
    return "partial"


def use_a_pool(*, control):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(abs, -3).result()


def hold_line(port):
    """Stays connected to the test for as long as this process lives."""
    with socket.create_connection(("127.0.0.1", port)):
        time.sleep(120)


def hang_with_a_child(port, *, control):
    multiprocessing.get_context("spawn").Process(target=hold_line, args=(port,)).start()
    hold_line(port)


def solve_and_hang(incident, previous, *, control):
    """Reports the previous plan as its own, and then heeds neither Stop nor the time limit."""
    control.report(Progress("Searching", plan=replace(previous, incident=incident, status="searching")))
    time.sleep(120)
