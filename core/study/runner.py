"""Runs the study's solves on every core, and records each as it ends."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.synchronize import Event
from pathlib import Path

from core.control import Control, Progress
from core.study.journal import add_to_journal, read_journal
from core.study.trials import Figures, Trial, perform

_MOST_WORKERS = 61  # the limit of ProcessPoolExecutor on Windows
_POLL_SECONDS = 0.2
_stop: Event  # in a worker


def cores() -> int:
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(os.cpu_count() or 1)
    return len(usable)


def run_trials(
    wanted: Sequence[Trial], journal: Path, jobs: int, *, control: Control
) -> dict[Trial, Figures]:
    """The results of those wanted, from the journal or made now. After Stop, of those that are finished."""
    recorded = read_journal(journal)
    done = {trial: recorded[trial] for trial in wanted if trial in recorded}
    waiting = [trial for trial in reversed(wanted) if trial not in done]
    if not waiting:
        return done
    context = multiprocessing.get_context("spawn")
    stop, jobs = context.Event(), min(jobs, len(waiting), _MOST_WORKERS)
    running: dict[Future[Figures], Trial] = {}
    with ProcessPoolExecutor(jobs, context, _start_worker, (stop,)) as pool:
        try:
            while (waiting or running) and not control.must_end():
                while waiting and len(running) < jobs:
                    trial = waiting.pop()
                    running[pool.submit(_perform, trial)] = trial
                control.report(Progress(f"{len(done):,} of {len(wanted):,} solves", len(done) / len(wanted)))
                for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                    trial = running.pop(future)
                    done[trial] = future.result()
                    add_to_journal(journal, trial, done[trial])
        except BrokenProcessPool as error:
            if not control.must_end():  # Ctrl+C also reaches a worker that is still starting
                raise OSError(
                    "A solve ended without warning; the computer may have run out of memory. "
                    "Run the command again, with fewer --jobs, to go on."
                ) from error
        finally:
            stop.set()
    return done


def _start_worker(stop: Event) -> None:
    global _stop
    _stop = stop
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _perform(trial: Trial) -> Figures:
    return perform(trial, control=Control(stop_requested=_stop.is_set))
