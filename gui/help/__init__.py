"""The manual, which opens offline from Help and F1."""

from typing import TYPE_CHECKING

from gui.shell.menus import add_action

if TYPE_CHECKING:
    from gui.window import MainWindow


def install(window: "MainWindow") -> None:
    def show_manual() -> None:
        from gui.help.manual import Manual

        manual = window.findChild(Manual) or Manual(window)
        manual.showNormal()
        manual.raise_()
        manual.activateWindow()

    add_action(window.menu("Help"), "&Manual", show_manual, "F1")
