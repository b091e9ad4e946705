"""The main window: a header, a list of pages, and the page on show. Only this knows all the parts."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QMimeData, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import (
    QApplication,
    QHBoxLayout,
    QSizePolicy,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

import resources
from gui import storage, theme
from gui.decisions.install import install_decisions
from gui.editing.editor import Editor
from gui.help.install import install_help
from gui.importing.command import install_importing
from gui.sensitivity.install import install_sensitivity
from gui.shell.errors import ErrorReporter
from gui.shell.header import Header, StaleBanner
from gui.shell.interface import Shell
from gui.shell.menus import Menus
from gui.shell.recovery import Recovery
from gui.shell.welcome import Welcome
from gui.tasks import GarbageCollector, Task
from gui.views.install import install_views
from gui.worker import Ending

_LARGE_ROWS = 500


class MainWindow(Shell):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowIcon(QIcon(str(resources.ICON)))
        self.setAcceptDrops(True)
        self._collector = GarbageCollector(self)
        workspace = self.workspace
        self.recovery = Recovery(self)
        self.errors = ErrorReporter(self, self.recovery.flush)
        self.failed.connect(self.errors.report)
        self.menus = menus = Menus(self, self.recovery.offer, self.focus_next_part)
        tools = [menus.open, menus.save, menus.undo, menus.redo]
        self.header = Header(workspace, tools, self.menu("Export"), self.sidebar.width())
        self.banner = StaleBanner()
        self.welcome = Welcome(self.files.choose_and_open, self.files.new, self.files.open_example)
        self._show_first_plan = False
        self._pause = QTimer(self, singleShot=True, interval=300)
        self.editor = Editor(self)
        self._lay_out()
        self._connect()
        self._install_tools()
        menus.finish()
        self._restore_layout()
        self._refresh()

    # Moving about

    def focus_next_part(self) -> None:
        parts = [part for part in (self.sidebar, self.page, self.editor.problems) if part.isVisible()]
        focus = QApplication.focusWidget()
        now = next((n for n, part in enumerate(parts) if focus and part.isAncestorOf(focus)), -1)
        parts[(now + 1) % len(parts)].setFocus()

    def _turn_to(self, page: QWidget) -> None:
        self.workspace.settle()
        had_focus = self._pages.isAncestorOf(QApplication.focusWidget() or self)
        self._pages.setCurrentWidget(page)
        if had_focus:
            page.setFocus()
        self._show_first_plan = False
        if page in self._views:
            self._last_view = page
        self._refresh()

    # Building

    def _lay_out(self) -> None:
        self._pages.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._pages.setMinimumSize(560, 180)
        self._splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._splitter.addWidget(self._pages)
        self._splitter.addWidget(self.editor.problems)
        self._splitter.setStretchFactor(0, 1)
        self._splitter.setSizes([470, 140])
        banners = QWidget()
        banners.setLayout(self._banners)
        self._banners.setContentsMargins(0, 0, 0, 0)
        self._banners.setSpacing(0)
        body = _stack(
            QHBoxLayout,
            self.sidebar,
            theme.rule(vertical=True),
            _stack(QVBoxLayout, banners, self.banner, self._splitter),
        )
        self._desk = _stack(QVBoxLayout, self.header, theme.rule(), body)
        self.setCentralWidget(_stack(QVBoxLayout, self.welcome, self._desk))
        self.statusBar().setSizeGripEnabled(False)

    def _connect(self) -> None:
        workspace = self.workspace
        self.menus.undo.triggered.connect(self.editor.undo)
        self.menus.redo.triggered.connect(self.editor.redo)
        self.sidebar.page_chosen.connect(self._turn_to)
        self.sidebar.itemClicked.connect(lambda: self.page.setFocus())
        self.welcome.recent_chosen.connect(self.files.open)
        self.files.recent.changed.connect(lambda: self.welcome.show_recent(self.files.recent.paths))
        self.welcome.show_recent(self.files.recent.paths)
        workspace.opened.connect(self._start_afresh)
        workspace.busy_changed.connect(lambda: self._await_plan(workspace.solving))
        workspace.document_changed.connect(lambda: self._await_plan(False))
        workspace.plan_changed.connect(lambda: self.show_plan() if self._show_first_plan else None)
        workspace.ended.connect(self._report)
        workspace.history.indexChanged.connect(self._follow_edit)
        for signal in (
            workspace.file_changed,
            workspace.rechecked,
            workspace.plan_changed,
            workspace.busy_changed,
            self._pause.timeout,
        ):
            signal.connect(self._refresh)

    def _install_tools(self) -> None:
        summary, gantt = install_views(self)
        install_decisions(self, summary.add_section, gantt.context_requested)
        for install in (install_sensitivity, install_importing, install_help):
            install(self)

    def _restore_layout(self) -> None:
        preferences = storage.preferences()
        geometry, splitter = preferences.value("layout/window"), preferences.value("layout/problems")
        self.remembers_its_size = isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)
        if not self.remembers_its_size:
            self.resize((self.screen().availableSize() * 0.9).boundedTo(QSize(1440, 900)))
        if isinstance(splitter, QByteArray):
            self._splitter.restoreState(splitter)
        self.sidebar.more.setExpanded(bool(preferences.value("layout/more_tables", False, bool)))

    def _remember_layout(self) -> None:
        preferences = storage.preferences()
        preferences.setValue("layout/window", self.saveGeometry())
        preferences.setValue("layout/problems", self._splitter.saveState())
        preferences.setValue("layout/more_tables", self.sidebar.more.isExpanded())

    # Following the workspace

    def _start_afresh(self) -> None:
        self._last_view = None
        self.statusBar().clearMessage()
        self._refresh()
        if self.workspace.plan:
            self.show_plan()
        else:
            self.editor.show_first_table()

    def _await_plan(self, waiting: bool) -> None:
        """A solve's first plan is brought into view, unless the user has turned to something else."""
        self._show_first_plan = waiting

    def _follow_edit(self) -> None:
        """A large incident is checked at the next pause in the typing, so that no key waits for it."""
        if sum(len(table.rows) for table in self.workspace.document.tables.values()) > _LARGE_ROWS:
            self.menus.refresh()
            self._pause.start()
        else:
            self._refresh()

    def _refresh(self) -> None:
        self._pause.stop()
        workspace, on_plan = self.workspace, self.page in self._views
        self.welcome.setVisible(not workspace.is_open)
        self._desk.setVisible(workspace.is_open)
        self.menus.refresh()
        self.editor.refresh(showing=not on_plan)
        name = (workspace.path.name if workspace.path else self.files.name).replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] – First Hours" if workspace.is_open else "First Hours[*]")
        self.setWindowModified(workspace.modified)
        if workspace.is_open:
            self.header.refresh(self.files.name)
            self.banner.setVisible(workspace.stale and on_plan)
            self.sidebar.set_badge(self.sidebar.plan, "out of date" if workspace.stale else "", "warning")

    def _report(self, label: str, ending: Ending) -> None:
        if ending.kind == "failed":
            self.errors.report(ending.message, ending.details)
        elif ending.kind == "refused":
            self.show_error(ending.message)
        elif ending.kind == "interrupted":
            self.notify(f"{label.rstrip('…')}: stopped.")

    # Events

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_file(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)  # after a move, the source would delete the file
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped_file(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            QTimer.singleShot(0, self, lambda: self.files.open(path))  # the source waits until this returns

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.confirm_discard():
            event.ignore()
            return
        self.workspace.cancel()
        for task in self.findChildren(Task):
            task.cancel()
        self.recovery.close()
        self.workspace.history.blockSignals(True)  # it signals as it is destroyed, after the widgets
        self._remember_layout()
        self._collector.stop()
        event.accept()


def _stack(direction: type[QHBoxLayout | QVBoxLayout], *parts: QWidget) -> QWidget:
    """Widgets side by side or one above another, with no gaps. The last takes the spare room."""
    widget = QWidget()
    layout = direction(widget)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    for part in parts:
        layout.addWidget(part, int(part is parts[-1]))
    return widget


def _dropped_file(data: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()), None)
