"""Puts the plan's views and the Export menu into the window."""

from gui.shell.interface import Shell
from gui.views.curves import CurvesView
from gui.views.exports import Exports
from gui.views.flows import FlowsView
from gui.views.gantt import GanttView
from gui.views.map.install import install_map
from gui.views.summary import SummaryView


def install_views(window: Shell) -> tuple[SummaryView, GanttView]:
    workspace = window.workspace
    summary = SummaryView(workspace)
    gantt, curves, streets = GanttView(workspace), CurvesView(workspace), install_map(window)
    for number, view in enumerate((summary, gantt, curves, FlowsView(workspace), streets)):
        window.add_view(view, view.name)
        view.prepare_after(120 * number)
    Exports(window, [gantt, curves, streets])
    return summary, gantt
