import math

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from gui.shell import dialogs, files
from gui.window import MainWindow
from tests.incidents import village


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """The application's own folder, so that no test meets the user's preferences or unsaved work."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("FIRSTHOURS_HOME", str(folder))
    return folder


class User:
    """Stands before the window's dialogs: gives the answers and paths queued here, and notes what it saw."""

    def __init__(self):
        self.answers, self.paths = [], []
        self.questions, self.errors = [], []

    def ask(self, parent, question, explanation, answers, decline="Cancel"):
        self.questions.append(f"{question}\n{explanation}")
        assert self.answers, f"an unexpected question: {question}"
        answer = self.answers.pop(0)
        assert answer in (*answers, None)
        return answer

    def show_error(self, parent, text, details=""):
        self.errors.append(text + details)

    def choose_path(self, *args):
        assert self.paths, "an unexpected file dialog"
        return self.paths.pop(0)


@pytest.fixture
def user(monkeypatch):
    user = User()
    monkeypatch.setattr(files, "WORTH_KEEPING_SECONDS", math.inf)  # or a slow machine would be asked more
    monkeypatch.setattr(dialogs, "ask", user.ask)
    monkeypatch.setattr(dialogs, "show_error", user.show_error)
    monkeypatch.setattr(dialogs, "choose_save_path", user.choose_path)
    monkeypatch.setattr(dialogs, "choose_open_path", user.choose_path)
    return user


@pytest.fixture
def window(qtbot, home, user):
    """The real window, shown and empty. Its dialogs go to `user`."""
    window = MainWindow()
    window.resize(1366, 700)
    window.show()
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    yield window
    window.files.wait()
    window.workspace.settle()
    window.workspace.history.setClean()
    user.answers[:] = ["Don't save"]  # an exported plan
    window.close()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture(scope="session")
def village_plan():
    from core.solve.search import solve

    return solve(village())
