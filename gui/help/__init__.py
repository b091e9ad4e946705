"""The manual, which opens offline from Help and F1."""

from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QKeySequence

if TYPE_CHECKING:
    from gui.window import MainWindow


def install(window: "MainWindow") -> None:
    def show_manual() -> None:
        from gui.help.manual import Manual

        manual = window.findChild(Manual) or Manual(window)
        manual.showNormal()
        manual.raise_()
        manual.activateWindow()

    action = QAction("&Manual", window)
    action.setShortcut(QKeySequence("F1"))
    action.triggered.connect(show_manual)
    menu = window.menu("Help")
    menu.insertActions(next(iter(menu.actions()), None), [action])  # type: ignore[arg-type]
