"""All that a part of the window knows of it: the workspace, the files, the pages, menus and messages."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMainWindow, QMenu, QStackedWidget, QVBoxLayout, QWidget

from core.incident.schema import Sheet
from gui.shell import dialogs
from gui.shell.files import Files
from gui.shell.sidebar import Sidebar
from gui.workspace import Workspace

_NOTICE_MILLISECONDS = 20_000


class Shell(QMainWindow):
    cell_wanted = Signal(object, int, int)
    failed = Signal(str, str)  # a fault in First Hours itself: its summary and its details

    def __init__(self) -> None:
        super().__init__()
        self.workspace = Workspace(self)
        self.files = Files(self, self.workspace)
        self.files.reported.connect(self.notify)
        self.files.plan_opened.connect(self.show_plan)
        self.sidebar = Sidebar()
        self._pages = QStackedWidget()
        self._banners = QVBoxLayout()
        self._views: list[QWidget] = []
        self._last_view: QWidget | None = None
        bar = self.menuBar()
        self._menus = {name: bar.addMenu(f"&{name}") for name in ("File", "Edit", "View", "Plan", "Help")}
        self._menus |= {name: QMenu(f"&{name}", self) for name in ("New", "Export")}  # these go under File

    def add_view(self, widget: QWidget, title: str, *, listed: bool = True) -> None:
        """Add a page to the plan's views. One that is not `listed` joins the list once it is shown."""
        self._views.append(widget)
        self._pages.addWidget(widget)
        self.sidebar.add(self.sidebar.plan, widget, title, listed=listed)

    def add_table(self, page: QWidget, title: str, *, optional: bool) -> None:
        self._pages.addWidget(page)
        self.sidebar.add(self.sidebar.more if optional else self.sidebar.incident, page, title)

    def add_banner(self, banner: QWidget) -> None:
        """A strip above every page. Its owner shows and hides it."""
        self._banners.addWidget(banner)

    def show_view(self, widget: QWidget) -> None:
        self.sidebar.choose(widget)

    def show_plan(self) -> None:
        """Turn to the view of the plan that was last on show."""
        self.show_view(self._last_view or self._views[0])

    @property
    def page(self) -> QWidget:
        page = self._pages.currentWidget()
        assert page is not None
        return page

    def menu(self, name: str) -> QMenu:
        return self._menus[name]

    def show_cell(self, sheet: Sheet, row: int, column: int = 0) -> None:
        self.cell_wanted.emit(sheet, row, column)

    def show_error(self, text: str) -> None:
        dialogs.show_error(self, text)

    def notify(self, text: str) -> None:
        self.statusBar().showMessage(" ".join(text.split()), _NOTICE_MILLISECONDS)

    def turn_page(self, by: int) -> None:
        self.sidebar.step(self.page, by)
        self.page.setFocus()
