"""Starts the application."""

from pathlib import Path

from PySide6.QtWidgets import QApplication

from gui import theme
from gui.window import MainWindow


def run(path: Path | None) -> int:
    app = QApplication.instance() or QApplication([])
    theme.apply()
    window = MainWindow()
    window.show()
    if path:
        from core.exchange.workbook import read_workbook

        window.workspace.adopt(read_workbook(path), path)
    return app.exec()
