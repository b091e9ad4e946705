"""Puts the manual into the window."""

from gui.help.manual import Manual
from gui.shell.interface import Shell
from gui.shell.menus import add_action


def install_help(window: Shell) -> None:
    def show_manual() -> None:
        manual = window.findChild(Manual) or Manual(window)
        manual.showNormal()
        manual.raise_()
        manual.activateWindow()

    add_action(window.menu("Help"), "&Manual", show_manual, "F1")
