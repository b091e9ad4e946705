"""The main window."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMainWindow, QMenu, QTabWidget, QWidget

from gui.shell import dialogs
from gui.tasks import GarbageCollector
from gui.worker import Ending
from gui.workspace import Workspace


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.workspace = Workspace(self)
        self.workspace.ended.connect(self._report)
        self._collector = GarbageCollector(self)
        self._views = QTabWidget()
        self.setCentralWidget(self._views)
        self._menus = {name: self.menuBar().addMenu(name) for name in ("File", "Edit", "Plan", "Help")}
        self._menus |= {name: self._menus["File"].addMenu(name) for name in ("New", "Export")}
        self.menu("Plan").addAction("Solve", self.workspace.solve)
        self.menu("Plan").addAction("Stop", self.workspace.stop)
        self.resize(1366, 700)

    def add_view(self, widget: QWidget, title: str) -> None:
        self._views.addTab(widget, title)

    def show_view(self, widget: QWidget) -> None:
        self._views.setCurrentWidget(widget)

    def menu(self, name: str) -> QMenu:
        return self._menus[name]

    def confirm_discard(self) -> bool:
        if not self.workspace.modified:
            return True
        answer = dialogs.ask(self, "Save your changes?", "", ["Save", "Don't save"])
        return self.save() if answer == "Save" else answer is not None

    def save(self) -> bool:
        from core.exchange.workbook import write_workbook

        path = self.workspace.path or self.ask_save_path("Save", "Incident.xlsx", "Workbook (*.xlsx)")
        if path:
            write_workbook(self.workspace.document, path)
            self.workspace.mark_saved(path)
        return path is not None

    def ask_save_path(self, title: str, suggested_name: str, file_filter: str) -> Path | None:
        name, _ = QFileDialog.getSaveFileName(self, title, suggested_name, file_filter)
        return Path(name) if name else None

    def show_error(self, text: str) -> None:
        dialogs.show_error(self, text)

    def notify(self, text: str) -> None:
        self.statusBar().showMessage(text)

    def _report(self, label: str, ending: Ending) -> None:
        if ending.message:
            self.show_error(ending.message + ending.details)

    def closeEvent(self, event) -> None:  # type: ignore[no-untyped-def]
        self.workspace.cancel()
        self._collector.stop()
