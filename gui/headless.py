"""Qt for drawing and printing where there may be no display."""

import sys

from PySide6.QtCore import QMessageLogContext, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication


def ensure_application() -> None:
    """Start Qt with no need of a display, unless it is running already."""
    if QApplication.instance() is None:
        # Windows needs no display anyway, and its fonts are found by its own plugin alone.
        QApplication(["firsthours", "-platform", "windows" if sys.platform == "win32" else "offscreen"])
        qInstallMessageHandler(_report)


def _report(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
    if "propagateSizeHints" not in message:  # said of every window that is laid out off screen
        print(message, file=sys.stderr)
