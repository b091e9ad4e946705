"""Puts the Sensitivity view and random incidents into the window."""

from gui.sensitivity.random_incident import new_random_incident
from gui.sensitivity.view import SensitivityView
from gui.shell.interface import Shell
from gui.shell.menus import add_action


def install_sensitivity(window: Shell) -> None:
    view = SensitivityView(window)
    window.add_view(view, "Sensitivity")
    window.menu("Export").addAction(view.export_action)
    add_action(window.menu("New"), "&Random incident…", lambda: new_random_incident(window))
