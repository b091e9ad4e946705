"""The Export menu."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QLocale, QObject

from core.exchange.map_files import MAP_FORMATS
from core.plan.result import Plan
from gui.shell import dialogs
from gui.shell.interface import Shell
from gui.views.base import ChartView
from gui.views.export_choices import ChoicesDialog
from gui.views.jobs import export_map, export_pdf, export_picture, export_workbook

_ON_PAPER = {
    "operational": "“Everyone” gives a briefing, the Gantt charts, and sheets for the transport officer, "
    "each team and each CTS.",
    "published": "The published model gives no orders for teams. This gives a briefing and the CTS sheets.",
}
_ON_A_PHONE = (
    "Places, routes and road closures. KML suits most map apps on a phone, GPX a GPS receiver, "
    "and GeoJSON a GIS."
)


class Exports(QObject):
    def __init__(self, window: Shell, charts: list[ChartView]) -> None:
        super().__init__(window)
        self._window, self._workspace = window, window.workspace
        menu = window.menu("Export")
        self._actions = [
            menu.addAction("Export plan to &Excel…", "Ctrl+E", self.workbook),
            menu.addAction("&Printed orders (PDF)…", "Ctrl+P", self.orders),
            menu.addAction("Map for a p&hone or GIS (KML, GPX, GeoJSON)…", self.map_file),
            menu.addAction("&Save plan to reopen later (JSON)…", self.saved_plan),
        ]
        menu.addSeparator()
        for view in charts:
            self._actions.append(menu.addAction(f"{view.name} as PNG…", partial(self.picture, view)))
            view.picture_requested.connect(partial(self.picture, view))
        for signal in (self._workspace.plan_changed, self._workspace.busy_changed):
            signal.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        for action in self._actions:
            action.setEnabled(self._workspace.plan is not None and not self._workspace.busy)

    def workbook(self) -> None:
        if (plan := self._plan()) and (
            path := self._path("Export plan", "plan.xlsx", "Excel workbook (*.xlsx)")
        ):
            self._write("Exporting the plan", export_workbook, plan, path)

    def orders(self) -> None:
        uses_letter = QLocale.system().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada)
        papers = ["Letter", "A4"] if uses_letter else ["A4", "Letter"]
        plan = self._plan()
        if plan and (choices := self._ask(plan, "Printed orders", _ON_PAPER[plan.model], "&Paper", papers)):
            team, paper = choices
            name = f"orders {team or ''}".strip()
            if path := self._path("Save printed orders", f"{name}.pdf", "PDF (*.pdf)"):
                self._write("Printing the orders", export_pdf, plan, path, team, paper)

    def map_file(self) -> None:
        suffixes = {name: suffix for suffix, name in MAP_FORMATS.items()}
        plan, formats = self._plan(), sorted(suffixes, reverse=True)
        if plan and (choices := self._ask(plan, "Map for a phone or GIS", _ON_A_PHONE, "F&ormat", formats)):
            team, kind = choices
            name, suffix = f"map {team or ''}".strip(), suffixes[kind]
            if path := self._path("Save the map", name + suffix, f"{kind} (*{suffix})"):
                self._write("Exporting the map", export_map, plan, path, team, suffix)

    def _ask(
        self, plan: Plan, title: str, explanation: str, label: str, kinds: list[str]
    ) -> tuple[str | None, str] | None:
        """The team that is selected comes first."""
        teams = list(plan.incident.team_rows) if plan.model == "operational" else []
        teams.sort(key=lambda name: ("team", name) != self._workspace.selection)
        return ChoicesDialog(self._window, title, explanation, teams, label, kinds).ask()

    def saved_plan(self) -> None:
        if self._plan():
            self._window.files.save_plan()

    def picture(self, view: ChartView) -> None:
        plan = self._plan()
        if plan and (path := self._path("Save picture", f"{view.name.lower()}.png", "PNG picture (*.png)")):
            self._window.show_view(view)
            self._write("Saving the picture", export_picture, plan, path, view.picture_maker())

    def _plan(self) -> Plan | None:
        """The plan to export, unless it is out of date and the user thinks better of it."""
        workspace = self._workspace
        workspace.settle()
        if workspace.plan and workspace.stale:
            answer = dialogs.ask(
                self._window,
                "This plan is out of date.",
                "The incident has changed since it was solved, and the export would not have those changes.",
                ["Solve again first", "Export the old plan"],
            )
            if answer == "Solve again first":
                workspace.solve()
            if answer != "Export the old plan":
                return None
        return workspace.plan

    def _path(self, title: str, ending: str, file_filter: str) -> Path | None:
        return self._window.files.ask_export_path(
            title, f"{self._window.files.name[:60]} {ending}", file_filter
        )

    def _write(
        self, label: str, job: Callable[..., list[str]], plan: Plan, path: Path, *options: Any
    ) -> None:
        def done(warnings: list[str]) -> None:
            self._window.files.note_exported(plan, path)
            if warnings:
                self._window.show_error("\n\n".join([f"{path.name} was saved.", *warnings]))

        if not self._workspace.run(label, job, plan, path, *options, on_result=done):
            self._window.show_error(
                f"{path.name} was not saved, as other work is under way. Try again when it ends."
            )
