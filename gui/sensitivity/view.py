"""The Sensitivity view: how the plan changes with the model's two weights."""

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from core.control import Progress
from core.incident.travel import awaits_map
from core.study.sweep import Point, Sweep, SweepProgress, sweep, weight_columns, weights_of
from gui import theme
from gui.labels import plain_label
from gui.sensitivity.results import Results
from gui.shell.interface import Shell

_ACTIVITY = "Trying other weights"
_INTRODUCTION = (
    "Two weights in Settings say how much a plan guards against the worst scenario, and how much it insists "
    "on red patients.\n\nThis solves the incident for nine pairs of them, and shows what each pair costs in "
    "the model's ideal survivors, without a rehearsal. Each solve may take up to the time limit."
)


class SensitivityView(QWidget):
    def __init__(self, window: Shell) -> None:
        super().__init__()
        self._window, self._workspace = window, window.workspace
        self.sweep: Sweep | None = None
        self.results: Results | None = None
        self.export_action = QAction("Sensitivity workbook…", self, enabled=False)
        self.export_action.triggered.connect(self.export)
        self.start_button = QPushButton()
        self.start_button.clicked.connect(self._start_or_stop)
        self._export_button = QPushButton("Export to Excel…")
        self._export_button.clicked.connect(self.export)
        self.status = plain_label(wrap=True)
        self._introduction = theme.quiet_label(_INTRODUCTION, wrap=True)
        self._introduction.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._introduction.setMargin(40)

        bar = QHBoxLayout()
        bar.setContentsMargins(10, 6, 10, 6)
        bar.setSpacing(12)
        bar.addWidget(self.start_button)
        bar.addWidget(self.status, 1)
        bar.addWidget(self._export_button)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(0)
        self._column.addLayout(bar)
        self._column.addWidget(self._introduction, 1)

        self._workspace.opened.connect(lambda: self.show_sweep(None))
        self._workspace.document_changed.connect(self._refresh)
        self._workspace.busy_changed.connect(self._refresh)

    @property
    def _running(self) -> bool:
        return self._workspace.busy and self._workspace.activity == _ACTIVITY

    def start(self) -> None:
        self._workspace.settle()
        incident = self._workspace.incident
        if incident is None:
            self._workspace.blocked.emit()
        elif awaits_map(incident):
            self._window.notify("The street map has not been read yet.")
        else:
            self._workspace.run(_ACTIVITY, sweep, incident, on_result=self._take, on_progress=self._advance)

    def choose(self, point: Point) -> None:
        """Adopt a point's weights, and its plan too unless the incident has changed since."""
        workspace, settings = self._workspace, point.plan.incident.settings
        document = workspace.document
        for column, weight in zip(weight_columns(settings), point.weights, strict=True):
            document = document.with_setting(column.header, float(weight))
        workspace.edit(document, f"Use {point.label}")
        if not workspace.matches(point.plan) or workspace.solving:
            self._window.notify(f"Now using {point.label}. Solve to get its plan.")
        elif workspace.plan is not point.plan:
            workspace.show_plan(point.plan)
            rehearse = " Solve to rehearse it." * (settings.model == "operational")
            self._window.notify(f"Now using {point.label}. The other views show its plan.{rehearse}")

    def export(self) -> None:
        from core.study.workbooks import write_sweep_workbook  # openpyxl is slow to load

        path = self._window.files.ask_export_path(
            "Export sensitivity", "Sensitivity.xlsx", "Excel workbook (*.xlsx)"
        )
        if path:
            self._workspace.run(
                "Exporting",
                write_sweep_workbook,
                self.sweep,
                path,
                on_result=lambda _: self._window.notify(f"Saved {path}"),
            )

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            QTimer.singleShot(0, self, self._refresh)  # once the charts have the new palette too

    def _start_or_stop(self) -> None:
        if self._running:
            self._workspace.stop()
        else:
            self.start()

    def _advance(self, progress: Progress) -> None:
        if isinstance(progress, SweepProgress) and progress.sweep:
            self._take(progress.sweep)

    def _take(self, result: Sweep) -> None:
        if result.points:  # until then, the last sweep stays
            self.show_sweep(result)

    def show_sweep(self, result: Sweep | None) -> None:
        self.sweep = result
        self._refresh()

    def _refresh(self) -> None:
        workspace, shown = self._workspace, self.sweep
        for control in (self.export_action, self._export_button):
            control.setEnabled(shown is not None and not workspace.busy)
        if not self.isVisible():
            return
        self.start_button.setText("Stop" if self._running else "Try other weights")
        self.start_button.setEnabled(self._running or not workspace.busy)
        self._introduction.setVisible(shown is None)
        if shown is None:
            self.status.setText("Making the first plan…" if self._running else "")
            if self.results:
                self.results.hide()
            return
        incident = workspace.incident
        fits = incident is not None and shown.fits(incident)
        self.status.setText(
            f"{shown.caveat} Click a point or a row to use its weights."
            if fits
            else "Out of date: the incident has changed since these plans were made."
        )
        self._results().draw(shown, weights_of(incident.settings) if incident and fits else None)

    def _results(self) -> Results:
        if self.results is None:
            self.results = Results()
            self.results.chosen.connect(self.choose)
            self._column.addWidget(self.results, 1)
        self.results.show()
        return self.results
