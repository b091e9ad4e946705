"""Advancing to a later time, the list of whose orders changed, and the way back to earlier incidents."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QMenu, QPushButton

from core.decide import earlier
from core.decide.advance import Step, refuse_other_plan
from core.decide.changes import NEW_SEND_TO, changed_orders, changes_headline, changes_text
from core.incident.clock import clock
from core.incident.tables import Document, InputError
from core.plan.result import Plan
from gui import storage, theme
from gui.decisions.forms import AdvanceForm
from gui.decisions.page import Page, bullets, cell, heading, heads, paragraph, table, title, why_empty
from gui.decisions.runs import Runs
from gui.labels import menu_text
from gui.shell import dialogs
from gui.shell.interface import Shell

_MOST_ROWS = 120  # more would stall the window; Copy has them all
_MOST_KEPT = 20
_HOW = (
    "When reports arrive, press Advance. It makes the next incident from this plan, for you to correct and "
    "solve again. The teams whose orders change are then listed here."
)
_CORRECTIONS = (
    "Sites: the Casualties still trapped (every scenario follows your figure), and those waiting.",
    "CTSs: the patients waiting. To close one, use Plan, Close a CTS.",
    "Teams: where each is At, and any new teams.",
    "Scenarios: how likely each now seems.",
)


def kept_folder() -> Path:
    return storage.folder() / "earlier-1"  # the number is the format's version


class ReplanView(Page):
    def __init__(self, window: Shell, runs: Runs) -> None:
        super().__init__("Re-plan")
        self._window, self._workspace, self._runs = window, window.workspace, runs
        self._notes: tuple[str, ...] = ()
        self._seems_true: str | None = None  # the scenario for the views, once the next incident has a plan
        self.action = window.menu("Plan").addAction("&Advance to a later time…", self._ask)
        self.action.setShortcut(QKeySequence("Ctrl+T"))
        self.kept = window.menu("Plan").addMenu("&Earlier incidents")
        self.kept.aboutToShow.connect(partial(self._list_kept, self.kept))
        self.advance = theme.primary_button("Advance…")
        self.advance.clicked.connect(self._ask)
        self.copy = QPushButton("Copy the list")
        self.copy.clicked.connect(self._copy)
        back = QPushButton("Earlier incidents")
        back.setMenu(self.kept)
        for button in (self.advance, self.copy, back):
            self.controls.addWidget(button)
        self.controls.addStretch()
        self._workspace.opened.connect(self._forget)
        self._workspace.busy_changed.connect(self._update)
        self._workspace.solved.connect(self._show_what_seems_true)
        runs.changed.connect(self._update)
        self._update()

    def content(self) -> Iterator[str]:
        run = self._runs.current
        listing = (
            run is not None and run.plan.model == "operational" and bool(run.plan.incident.standing_orders)
        )
        self.copy.setVisible(listing)
        if run is not None and listing:
            yield from _changes(run.plan)
            if self._notes:
                yield heading("Where the last plan stood, in the model")
                yield from map(paragraph, self._notes)
        elif run is not None and run.plan.model == "operational":
            yield paragraph(_HOW)
        elif self._notes and run is None and not self._workspace.solving:
            yield title("Correct the next incident from field reports, then press Solve.")
            yield bullets(_CORRECTIONS)
            yield heading("Where the last plan would stand, in the model")
            yield from map(paragraph, self._notes)
        else:
            yield why_empty(self._workspace)

    def _update(self) -> None:
        for control in (self.action, self.advance):
            control.setEnabled(self._runs.current is not None and not self._workspace.busy)
        self.refresh()

    def _forget(self) -> None:
        self._notes, self._seems_true = (), None

    def _show_what_seems_true(self, plan: Plan) -> None:
        names = [scenario.name for scenario in plan.incident.scenarios]
        if self._seems_true in names:
            self._workspace.choose_scenario(names.index(self._seems_true))
        self._seems_true = None

    def _copy(self) -> None:
        if run := self._runs.current:
            QApplication.clipboard().setText(changes_text(run.plan))
            self._window.notify("Copied the list of new orders.")

    def _ask(self) -> None:
        workspace = self._workspace
        workspace.settle()
        document, plan, incident = workspace.document, workspace.plan, workspace.incident
        if plan is None or incident is None:
            return workspace.blocked.emit()
        try:
            refuse_other_plan(incident if workspace.stale else plan.incident, plan)
        except InputError as error:
            return self._window.show_error(str(error))
        form = AdvanceForm(self._window, plan, workspace.scenario)
        if form.exec():
            arguments = kept_folder(), document, plan, *form.answer()
            workspace.run(
                "Advancing", earlier.advance_and_keep, *arguments, on_result=partial(self._adopt, document)
            )
        form.deleteLater()

    def _adopt(self, document: Document, result: tuple[Step, earlier.Kept | str]) -> None:
        step, kept = result
        self._workspace.settle()
        if self._workspace.document != document:
            return self._window.show_error("The incident was edited meanwhile, so it was not advanced.")
        if isinstance(kept, str):
            question = "The present incident and plan could not be kept. Advance all the same?"
            if (
                not dialogs.ask(self._window, question, kept, ["Advance"])
                or not self._window.files.confirm_discard()
            ):
                return
            notes = step.notes
        else:
            notes = (
                *step.notes,
                f"The last incident and its plan are under Earlier incidents, and in {kept.workbook.parent}.",
            )
        self._workspace.adopt(step.document)
        self._notes, self._seems_true = notes, step.scenario
        self._window.show_view(self)
        self.refresh()

    def _list_kept(self, menu: QMenu) -> None:
        menu.clear()
        for kept in earlier.kept_in(kept_folder())[:_MOST_KEPT]:
            text = f"{kept.workbook.stem} (kept {kept.time:%Y-%m-%d %H:%M})"
            menu.addAction(menu_text(text), partial(self._reopen, kept)).setEnabled(not self._workspace.busy)
        if menu.isEmpty():
            menu.addAction("Advance keeps each incident and its plan here").setEnabled(False)

    def _reopen(self, kept: earlier.Kept) -> None:
        def adopt(result: tuple[Document, Plan]) -> None:
            if self._window.files.confirm_discard():
                self._workspace.adopt(result[0], None, result[1], modified=False)

        self._workspace.run("Opening", earlier.reopen, kept, on_result=adopt)


def _changes(plan: Plan) -> Iterator[str]:
    changes = changed_orders(plan)
    yield title(changes_headline(changes))
    yield paragraph("Compared with the Standing orders. A team that isn't listed carries on.", quiet=True)
    yield paragraph(NEW_SEND_TO)
    if changes:
        rows = (
            [
                cell(change.team, bold=True),
                cell(clock(plan.incident.settings, change.minute), wrap=False),
                cell("\n".join(change.after)),
                cell("\n".join(change.before)),
            ]
            for change in changes[:_MOST_ROWS]
        )
        yield table([heads("Team", "Tell by", "New orders", "In place of"), *rows])
    if len(changes) > _MOST_ROWS:
        yield paragraph(f"And {len(changes) - _MOST_ROWS:,} more. Copy the list has them all.")
