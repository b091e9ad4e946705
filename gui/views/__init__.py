"""The views of a plan in the window, and its exports."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gui.window import MainWindow


def install(window: "MainWindow") -> None:
    from gui.views.gantt import GanttView
    from gui.views.summary import SummaryView

    for view in (SummaryView, GanttView):
        window.add_view(view(window.workspace), view.name)
