"""Puts the Sensitivity view and random incidents into the window."""

from gui.sensitivity.random_incident import new_random_incident
from gui.sensitivity.view import SensitivityView
from gui.shell.interface import Shell
from gui.shell.menus import add_action


def install_sensitivity(window: Shell) -> None:
    view = SensitivityView(window)
    window.add_view(view, "Sensitivity", listed=False)
    window.menu("Plan").addSeparator()
    action = add_action(window.menu("Plan"), "Sensitivity to the &weights", lambda: window.show_view(view))
    action.setEnabled(False)
    window.workspace.opened.connect(lambda: action.setEnabled(True))
    window.menu("Export").addAction(view.export_action)
    add_action(window.menu("New"), "&Random incident…", lambda: new_random_incident(window))
