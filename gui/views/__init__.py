"""The views of a plan in the window, and its exports."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gui.window import MainWindow


def install(window: "MainWindow") -> None:
    # Imported here because printing uses this package too, and needs neither widgets nor pyqtgraph.
    from gui.views.curves import CurvesView
    from gui.views.exports import Exports
    from gui.views.flows import FlowsView
    from gui.views.gantt import GanttView
    from gui.views.map import MapView
    from gui.views.summary import SummaryView

    workspace = window.workspace
    gantt, curves, schematic = GanttView(workspace), CurvesView(workspace), MapView(workspace)
    for number, view in enumerate((SummaryView(workspace), gantt, curves, FlowsView(workspace), schematic)):
        window.add_view(view, view.name)
        view.prepare_after(120 * number)
    Exports(window, [gantt, curves, schematic])
