"""The Sensitivity view, random incidents, and the study's figures."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gui.window import MainWindow


def install(window: "MainWindow") -> None:
    from gui.sensitivity.random_incident import new_random_incident
    from gui.sensitivity.view import SensitivityView
    from gui.shell.menus import add_action

    view = SensitivityView(window)
    window.add_view(view, "Sensitivity")
    window.menu("Export").addAction(view.export_action)
    add_action(window.menu("New"), "&Random incident…", lambda: new_random_incident(window))
