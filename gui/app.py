"""Starts the application."""

import gc
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

import core
from gui import storage, theme
from gui.window import MainWindow
from gui.worker import Worker


def run(path: Path | None) -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python would see Ctrl+C only at the next event, if then
    app = QApplication.instance() or QApplication(sys.argv[:1])
    QApplication.setApplicationName("firsthours")
    QApplication.setApplicationVersion(core.VERSION)
    QApplication.setDesktopFileName("firsthours")
    theme.apply(str(storage.preferences().value("theme")))
    QApplication.styleHints().colorSchemeChanged.connect(theme.follow_system)
    window = MainWindow()
    window.errors.catch_everything()
    QApplication.setWindowIcon(window.windowIcon())
    (window.show if window.remembers_its_size else window.showMaximized)()
    QTimer.singleShot(50, window, lambda: _begin(window, path))
    return app.exec()


def _begin(window: MainWindow, path: Path | None) -> None:
    """What can wait until the window is on screen."""
    Worker.warm_up()
    gc.freeze()  # what has been loaded is here to stay, and would only slow each collection
    window.recovery.offer()
    restored = window.workspace.is_open and path is not None and window.workspace.path == path.absolute()
    if path and not restored:
        window.files.open(path)
