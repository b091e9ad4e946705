"""The self-test goes through the whole main job, so it also shows that the job uses no network."""

import os
import subprocess
import sys

import pytest

from installer.prepare import ROOT

# Python runs this at the start of every process, the workers included. It refuses a socket before it exists.
GUARD = """
import os, socket, sys

def note(text):
    with open(os.environ["NETWORK_LOG"], "a", encoding="utf-8") as log:
        print(text, file=log)

def guard(event, arguments):
    lookup = event in ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr", "urllib.Request")
    internet = event == "socket.__new__" and arguments[1] != getattr(socket, "AF_UNIX", None)
    if lookup or internet or (event == "import" and arguments[0] == "PySide6.QtNetwork"):
        note(event)
        raise RuntimeError(f"the network is out of bounds: {event}")

note("guarded")
sys.addaudithook(guard)
"""


@pytest.fixture
def guarded(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(GUARD, encoding="utf-8")
    log, home = tmp_path / "network.log", tmp_path / "home"
    environment = {
        **os.environ,
        "PYTHONPATH": str(tmp_path),
        "NETWORK_LOG": str(log),
        "FIRSTHOURS_HOME": str(home),
    }
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        environment.pop(name, None)

    def run(*arguments):
        ran = subprocess.run(
            [sys.executable, *arguments],
            cwd=ROOT,
            env=environment,
            capture_output=True,
            text=True,
            timeout=280,
        )
        assert not home.exists()  # the user's own preferences and unsaved work are left alone
        return ran, log.read_text(encoding="utf-8").split()

    return run


def test_the_guard_notices_a_socket(guarded):
    ran, events = guarded("-c", "import socket; socket.socket(socket.AF_INET)")
    assert ran.returncode == 1
    assert events == ["guarded", "socket.__new__"]


def test_the_self_test_passes_with_no_display_and_no_network(guarded):
    ran, events = guarded("main.py", "--self-test")
    assert ran.returncode == 0, ran.stdout + ran.stderr
    assert "The self-test passed" in ran.stdout
    assert set(events) == {"guarded"}
    assert len(events) > 1  # the workers were guarded too


def test_a_damaged_installation_fails_the_self_test(guarded):
    damage = "import resources; resources.EXAMPLE = resources.FOLDER / 'lost.xlsx'"
    ran, _ = guarded("-c", f"{damage}; import gui.self_test as test; raise SystemExit(test.run())")
    assert ran.returncode == 1
    assert "FAILED" in ran.stdout
    assert "lost.xlsx" in ran.stdout + ran.stderr
