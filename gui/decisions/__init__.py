"""The window's part in comparing plans, asking for help, advancing in time and overruling."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gui.window import MainWindow


def install(window: "MainWindow") -> None:
    from gui.decisions.advice import AdviceView
    from gui.decisions.compare import CompareView
    from gui.decisions.overrule import Overrule
    from gui.decisions.replan import ReplanView
    from gui.decisions.runs import Runs
    from gui.decisions.section import SummarySection
    from gui.views.gantt import GanttView
    from gui.views.summary import SummaryView

    runs = Runs(window.workspace)
    runs.failed.connect(window.errors.report)
    window.menu("Plan").addSeparator()
    views = {
        "Compare": CompareView(window.workspace, runs),
        "What to ask for": AdviceView(window.workspace, runs),
        "Re-plan": ReplanView(window, runs),
    }
    for title, view in views.items():
        window.add_view(view, title)
    summary, gantt = window.findChild(SummaryView), window.findChild(GanttView)
    assert summary is not None and gantt is not None, "the plan's views are installed first"
    summary.add_section(SummarySection(runs, window.show_view, views))
    gantt.context_requested.connect(Overrule(window).fill_menu)
