"""The manual's window: its pages, and a search through all of them."""

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QCursor, QGuiApplication, QKeySequence, QShortcut, QTextCursor
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QListWidget, QToolTip, QVBoxLayout, QWidget

from gui.help.pages import pages
from gui.help.reader import Reader
from gui.theme import quiet_label


class Manual(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("First Hours manual")
        self.pages = pages()
        self.search = QLineEdit(placeholderText="Search the manual", clearButtonEnabled=True)
        self.contents = QListWidget()
        self.contents.setAccessibleName("Pages")
        self.contents.setWordWrap(True)
        self.contents.setSpacing(3)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.contents.addItems([page.title for page in self.pages])
        self.reader = Reader()
        self._nothing = quiet_label("No page has that text.")
        self._nothing.hide()

        side = QWidget()
        side.setFixedWidth(self.fontMetrics().averageCharWidth() * 32)
        column = QVBoxLayout(side)
        for widget in (self.search, self._nothing, self.contents):
            column.addWidget(widget)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(side)
        layout.addWidget(self.reader)

        self.contents.currentRowChanged.connect(self._show)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._find_next)
        self.reader.anchorClicked.connect(self.follow)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        QShortcut(QKeySequence.StandardKey.Cancel, self).activated.connect(self.close)
        self.resize((self.screen().availableSize() * 0.9).boundedTo(QSize(1100, 860)))
        self.contents.setCurrentRow(0)

    def follow(self, link: QUrl) -> None:
        """Go to another page or heading. An address outside the manual is copied, never opened."""
        names = [page.path.name for page in self.pages]
        if link.isRelative() and link.path() in ("", *names):
            self.search.clear()
            if link.path():
                self.contents.setCurrentRow(names.index(link.path()))
            self.reader.go_to(link.fragment(QUrl.ComponentFormattingOption.FullyDecoded))
        else:
            QGuiApplication.clipboard().setText(link.toString())
            QToolTip.showText(QCursor.pos(), "The address is copied. Paste it into a browser.", self)

    def _show(self, row: int) -> None:
        if row >= 0:
            self.reader.show_page(self.pages[row])
            self._mark_matches()

    def _filter(self, text: str) -> None:
        matching = self._matching()
        for row in range(len(self.pages)):
            self.contents.setRowHidden(row, row not in matching)
        self._nothing.setVisible(not matching)
        if matching and self.contents.currentRow() not in matching:
            self.contents.setCurrentRow(matching[0])
        else:
            self._mark_matches()

    def _matching(self) -> list[int]:
        wanted = self.search.text().casefold()
        return [row for row, page in enumerate(self.pages) if wanted in page.text.casefold()]

    def _mark_matches(self) -> None:
        self.reader.highlight(self.search.text())
        if self.search.text():
            self.reader.moveCursor(QTextCursor.MoveOperation.Start)
            self.reader.find(self.search.text())

    def _find_next(self) -> None:
        matching = self._matching()
        if self.search.text() and matching and not self.reader.find(self.search.text()):
            later = [row for row in matching if row > self.contents.currentRow()]
            self.contents.setCurrentRow((later or matching)[0])
            self._mark_matches()
