"""Puts Compare, What if, the advice, re-planning and overruling into the window."""

from collections.abc import Callable

from PySide6.QtCore import SignalInstance
from PySide6.QtWidgets import QWidget

from gui.decisions.advice import AdviceView
from gui.decisions.compare import CompareView
from gui.decisions.overrule import Overrule
from gui.decisions.replan import ReplanView
from gui.decisions.runs import Runs
from gui.decisions.section import SummarySection
from gui.decisions.what_if import WhatIfView
from gui.shell.interface import Shell


def install_decisions(
    window: Shell, add_to_summary: Callable[[QWidget], None], gantt_menu_wanted: SignalInstance
) -> None:
    runs = Runs(window.workspace)
    runs.failed.connect(window.failed)
    window.menu("Plan").addSeparator()
    window.add_view(CompareView(window.workspace, runs), "Compare")
    views = {
        "What if?": WhatIfView(window.workspace, runs),
        "What to ask for": AdviceView(window.workspace, runs),
        "Re-plan": ReplanView(window, runs),
    }
    for title, view in views.items():
        window.add_view(view, title)
    add_to_summary(SummarySection(runs, window.show_view, views))
    gantt_menu_wanted.connect(Overrule(window).fill_menu)
