import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from core.solve import search
from gui import tasks
from gui.shell.errors import log_path
from tests.gui import jobs
from tests.gui.driving import click, open_village

PATIENCE = 60


@pytest.fixture(autouse=True)
def _short_grace(monkeypatch):
    monkeypatch.setattr(tasks, "GRACE_SECONDS", 0.2)


@pytest.fixture
def listener():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(PATIENCE)
        yield server


def wait(qtbot, window):
    qtbot.waitUntil(lambda: not window.workspace.busy, timeout=PATIENCE * 1000)


def run(qtbot, window, job, *args, **options):
    results = []
    assert window.workspace.run("Working", job, *args, on_result=results.append, **options)
    wait(qtbot, window)
    return results


def assert_all_end(lines):
    for line in lines:
        with line:
            line.settimeout(PATIENCE)
            try:
                assert line.recv(1) == b""
            except ConnectionResetError:  # how Windows tells of a killed process
                continue


def test_work_runs_in_one_other_process_that_is_used_again(qtbot, window):
    heard = []
    first = run(qtbot, window, jobs.process_id, on_progress=heard.append)
    assert first == run(qtbot, window, jobs.process_id) != [os.getpid()]
    assert [(progress.message, progress.fraction) for progress in heard] == [("Half way", 0.5)]


def test_a_worker_in_which_a_thread_is_left_running_is_not_used_again(qtbot, window):
    (first,), (second,) = run(qtbot, window, jobs.leave_a_thread), run(qtbot, window, jobs.process_id)
    assert first != second


def test_a_job_may_start_processes(qtbot, window):
    assert run(qtbot, window, jobs.use_a_pool) == [3]


def test_one_job_runs_at_a_time_and_stop_keeps_its_result(qtbot, window, monkeypatch):
    monkeypatch.setattr(tasks, "GRACE_SECONDS", PATIENCE)
    open_village(window)
    results = []
    window.workspace.run("Working", jobs.wait_for_stop, on_result=results.append)
    assert not window.workspace.run("More", jobs.process_id, on_result=results.append)
    qtbot.waitUntil(lambda: window.header.guidance.text() == "Working… Waiting", timeout=PATIENCE * 1000)
    click(window.header.stop)
    wait(qtbot, window)
    assert results == ["partial"]


@pytest.mark.parametrize(
    ("job", "words"),
    [(jobs.refuse, "Too <b>large</b>."), (jobs.fail, "oops"), (jobs.crash, "without warning")],
)
def test_a_failure_is_shown_and_the_next_job_runs(qtbot, window, user, job, words):
    assert run(qtbot, window, job) == []
    assert words in user.errors[0]
    assert log_path().exists() == (job is jobs.fail)
    assert run(qtbot, window, jobs.process_id)


@pytest.mark.parametrize("end", ["stop", "close"])
def test_a_job_that_hangs_is_ended_with_its_children(qtbot, window, user, listener, end):
    window.workspace.run("Working", jobs.hang_with_a_child, listener.getsockname()[1], on_result=pytest.fail)
    lines = [listener.accept()[0] for _ in range(2)]
    (window.workspace.stop if end == "stop" else window.close)()
    wait(qtbot, window)
    assert_all_end(lines)
    assert not user.errors


def test_the_worker_and_its_children_end_with_a_killed_window_that_has_no_stdout(listener):
    script = (
        "import sys, time; sys.stdout = sys.stderr = None\n"
        "from PySide6.QtCore import QCoreApplication\n"
        "from gui.tasks import Task\n"
        "from tests.gui import jobs\n"
        f"task = Task(QCoreApplication(), jobs.hang_with_a_child, ({listener.getsockname()[1]},))\n"
        "time.sleep(120)"
    )
    with subprocess.Popen([sys.executable, "-c", script], cwd=Path(__file__).parents[2]) as process:
        try:
            lines = [listener.accept()[0] for _ in range(2)]
        finally:
            process.kill()
    assert_all_end(lines)


@pytest.mark.parametrize(("time_limit", "status"), [(600.0, "stopped"), (0.1, "time_limit")])
def test_a_solver_that_hangs_leaves_its_last_plan(
    qtbot, window, monkeypatch, village_plan, time_limit, status
):
    monkeypatch.setattr(search, "solve", jobs.solve_and_hang)
    workspace = window.workspace
    open_village(window)
    workspace.show_plan(village_plan)
    workspace.edit(workspace.document.with_setting("Time limit (s)", time_limit), "Change the limit")
    workspace.solve()
    qtbot.waitUntil(lambda: workspace.plan is not village_plan, timeout=PATIENCE * 1000)
    if status == "stopped":
        assert workspace.solving and workspace.plan.status == "searching"
        workspace.stop()
    wait(qtbot, window)
    assert (workspace.plan.status, workspace.plan.orders) == (status, village_plan.orders)
    assert not workspace.stale


def test_solve_takes_over_from_other_work(qtbot, window):
    open_village(window)
    window.workspace.run("Working", jobs.wait_for_stop, on_result=lambda result: None)
    with qtbot.waitSignal(window.workspace.solved, timeout=PATIENCE * 1000):
        click(window.header.solve)


def test_nothing_is_heard_of_a_solve_once_another_incident_is_open(qtbot, window):
    open_village(window)
    window.workspace.solve()
    window.files.new()
    run(qtbot, window, jobs.process_id)
    assert window.workspace.plan is None
