"""The empty window: the example, a new incident, or a file."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import (
    QCommandLinkButton,
    QFrame,
    QHBoxLayout,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

import core
import resources
from gui import theme
from gui.labels import tooltip

_MOST_RECENT = 4


class Welcome(QWidget):
    recent_chosen = Signal(object)  # a Path

    def __init__(self, open_file: Callable, new: Callable, open_example: Callable) -> None:
        super().__init__()
        column = QWidget()
        column.setFixedWidth(self.fontMetrics().averageCharWidth() * 84)
        layout = QVBoxLayout(column)
        layout.setSpacing(8)
        layout.addStretch(2)
        layout.addLayout(_title())
        layout.addSpacing(14)
        for icon, title, explanation, action in (
            ("open", "Open a file", "An incident workbook, or a saved plan. Or drop it here.", open_file),
            ("new", "Start a new incident", "Type or paste in the sites, stations and teams.", new),
            (
                "example",
                "Try the example",
                "An earthquake in a fictional town, ready to solve.",
                open_example,
            ),
        ):
            button = QCommandLinkButton(title, explanation)
            button.setIcon(theme.icon(icon))
            button.setIconSize(QSize(28, 28))
            button.setCursor(Qt.CursorShape.PointingHandCursor)
            button.clicked.connect(lambda _=False, action=action: action())
            layout.addWidget(button)
        self._recent_title = theme.heading("Recent", 1)
        self._recent = QListWidget()
        self._recent.setFrameShape(QFrame.Shape.NoFrame)
        self._recent.viewport().setAutoFillBackground(False)
        self._recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._recent.setCursor(Qt.CursorShape.PointingHandCursor)
        self._recent.itemClicked.connect(self._choose)
        self._recent.itemActivated.connect(self._choose)
        layout.addSpacing(6)
        layout.addWidget(self._recent_title)
        layout.addWidget(self._recent)
        layout.addStretch(3)
        layout.addWidget(theme.quiet_label(core.DISCLAIMER, wrap=True))
        QHBoxLayout(self).addWidget(column)

    def show_recent(self, paths: Sequence[Path]) -> None:
        self._recent.clear()
        for path in paths[:_MOST_RECENT]:
            item = QListWidgetItem(f"{path.name}   ({path.parent})", self._recent)
            item.setData(Qt.ItemDataRole.UserRole, str(path))
            item.setToolTip(tooltip(str(path)))
            item.setSizeHint(QSize(0, self.fontMetrics().height() + 8))
        self._recent.setFixedHeight(self._recent.count() * (self.fontMetrics().height() + 8) + 4)
        self._recent.setVisible(bool(paths))
        self._recent_title.setVisible(bool(paths))

    def _choose(self, item: QListWidgetItem) -> None:
        if self.isVisible():  # some desktops report one click as both a click and an activation
            self.recent_chosen.emit(Path(item.data(Qt.ItemDataRole.UserRole)))


def _title() -> QHBoxLayout:
    logo = QLabel()
    logo.setPixmap(QIcon(str(resources.ICON)).pixmap(72))
    words = QVBoxLayout()
    words.setSpacing(0)
    words.addWidget(theme.heading("First Hours", 2.2))
    purpose = "Plans where teams dig, where the injured go, and where medical teams work."
    words.addWidget(theme.quiet_label(purpose, wrap=True))
    title = QHBoxLayout()
    title.setSpacing(16)
    title.addWidget(logo)
    title.addLayout(words, 1)
    return title
