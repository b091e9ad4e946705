"""Keeping a team at a place or closing a CTS: an edit, a solve, and then what it cost."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QMenu

from core.decide.comparison import cost
from core.decide.overrule import close_cts, keep_team
from core.incident.clock import clock
from core.incident.records import Incident
from core.incident.tables import Document, InputError
from core.plan.result import Plan
from core.plan.wording import isolated
from gui.decisions.forms import CloseForm, KeepForm
from gui.labels import menu_text
from gui.shell import dialogs
from gui.shell.interface import Shell

_MOST_TEAMS = 30  # in a menu


@dataclass(frozen=True)
class _Overruling:
    label: str
    before: Plan | None  # None if there was no plan for the incident as it stood
    document: Document  # after the edit


class Overrule(QObject):
    def __init__(self, window: Shell) -> None:
        super().__init__(window)
        self._window, self._workspace = window, window.workspace
        self._pending: _Overruling | None = None
        self._actions = [
            window.menu("Plan").addAction(
                "&Keep a team at a place…", lambda: self.ask_keep(self._selected("team"))
            ),
            window.menu("Plan").addAction("&Close a CTS…", lambda: self.ask_close(self._selected("cts"))),
        ]
        self._workspace.solved.connect(self._report)
        self._workspace.busy_changed.connect(self._update)
        self._workspace.document_changed.connect(self._update)
        self._update()

    def fill_menu(self, menu: QMenu, team: str, place: str, kind: str) -> None:
        """Adds to the Gantt chart's menu for a bar or a row."""
        plan = self._workspace.plan
        if plan is None or plan.model != "operational":
            return
        first = len(menu.actions())
        menu.addSeparator()
        if team and place:
            menu.addAction(menu_text(_keeping(team, place)), partial(self.keep, team, place))
        elif teams := list(dict.fromkeys(order.team for order in plan.orders if order.place == place)):
            among = menu.addMenu(menu_text(f"Keep a team at {isolated(place)}"))
            for name in teams[:_MOST_TEAMS]:
                among.addAction(menu_text(name), partial(self.keep, name, place))
        elsewhere = f"Keep {isolated(team)} at another place…" if team else "Keep any team at a place…"
        menu.addAction(menu_text(elsewhere), partial(self.ask_keep, team))
        if place and kind == "cts":
            menu.addAction(menu_text(f"Close {isolated(place)}…"), partial(self.ask_close, place))
        for action in menu.actions()[first:]:
            action.setEnabled(not self._workspace.solving)

    def ask_keep(self, team: str | None) -> None:
        if incident := self._incident():
            form = KeepForm(self._window, incident, team)
            if form.exec():
                self.keep(form.team.currentText(), form.place.currentText())
            form.deleteLater()

    def ask_close(self, cts: str | None) -> None:
        if incident := self._incident():
            form = CloseForm(self._window, incident, cts)
            if form.exec():
                name, minute = form.cts.currentText(), form.minute
                label = f"Close {isolated(name)} from {clock(incident.settings, minute)}"
                self._apply(label, partial(close_cts, cts=name, minute=minute))
            form.deleteLater()

    def keep(self, team: str, place: str) -> None:
        if self._incident():
            self._apply(_keeping(team, place), partial(keep_team, team=team, place=place))

    def _incident(self) -> Incident | None:
        self._workspace.settle()
        if self._workspace.incident is None:
            self._workspace.blocked.emit()
        return self._workspace.incident

    def _selected(self, kind: str) -> str | None:
        selection = self._workspace.selection
        return selection[1] if selection and selection[0] == kind else None

    def _apply(self, label: str, change: Callable[[Document], Document]) -> None:
        workspace = self._workspace
        try:
            document = change(workspace.document)
        except InputError as error:
            return self._window.show_error(str(error))
        if document == workspace.document:
            return self._window.notify(f"{label}: that is so already.")
        before = None if workspace.stale else workspace.plan
        workspace.edit(document, label)
        workspace.solve()
        self._pending = _Overruling(label, before, document)

    def _update(self) -> None:
        for action in self._actions:
            action.setEnabled(self._workspace.is_open and not self._workspace.solving)

    def _report(self, plan: Plan) -> None:
        pending, self._pending = self._pending, None
        last_edit = self._workspace.history.undoText(), self._workspace.document
        if pending is not None and last_edit == (pending.label, pending.document):
            QTimer.singleShot(0, self, partial(self._offer, pending, plan))

    def _offer(self, overruling: _Overruling, plan: Plan) -> None:
        if overruling.before is None:
            return self._window.notify(
                f"{overruling.label}: done. There was no up-to-date plan to measure its cost against."
            )
        text = cost(overruling.before, plan)
        self._window.notify(f"{overruling.label}. {text}")
        if (
            dialogs.ask(
                self._window, f"{overruling.label}?", text, ["Yes, use this plan"], "No, take it back"
            )
            is None
        ):
            self._workspace.history.undo()
            self._workspace.show_plan(overruling.before)
            self._window.notify(f"Taken back: {overruling.label}.")


def _keeping(team: str, place: str) -> str:
    return f"Keep {isolated(team)} at {isolated(place)}"
