"""The bar above every page: where things stand, what to do next, and the buttons that do it."""

import math
import time

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QMenu,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from core.incident.schema import SHEETS
from core.plan.outlook import in_brief, loses
from core.plan.wording import counted, isolated
from gui import theme
from gui.labels import plain_label, tooltip
from gui.workspace import Workspace

_PROGRESS_STEPS = 1000


class Header(QWidget):
    def __init__(self, workspace: Workspace, tools: list[QAction], export: QMenu, tools_width: int) -> None:
        super().__init__()
        self._workspace, self._export_menu = workspace, export
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.title = theme.heading(scale=1.15)
        self.guidance = plain_label()
        self.progress = _ProgressBar(textVisible=False)
        self.progress.setAccessibleName("Progress")
        self.progress.setFixedSize(150, 8)
        self.elapsed = plain_label()
        self.stop = QPushButton("Stop")
        self.stop.setToolTip("End the work, and keep the best result so far (Shift+F5)")
        self.stop.clicked.connect(workspace.stop)
        self.export = QPushButton(theme.icon("export"), "Export")
        self.export.setMenu(export)
        self.solve = theme.primary_button("Solve")
        self.solve.setToolTip("Make a plan from the tables as they stand (F5)")
        self.solve.clicked.connect(workspace.solve)

        words = QVBoxLayout()
        words.setSpacing(0)
        for label in (self.title, self.guidance):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            words.addWidget(label)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 5, 12, 5)
        row.setSpacing(10)
        row.addWidget(_tool_row(tools, tools_width))
        row.addLayout(words, 1)
        for widget in (self.progress, self.elapsed, self.stop, self.export, self.solve):
            row.addWidget(widget)
        for button in (self.stop, self.export, self.solve):
            button.setFixedHeight(self.fontMetrics().height() + 16)
        workspace.ticked.connect(self._show_progress)

    def refresh(self, title: str) -> None:
        workspace = self._workspace
        self.title.setText(isolated(" ".join(title.split())))
        for widget in (self.progress, self.elapsed, self.stop):
            widget.setVisible(workspace.busy)
        self.solve.setEnabled(not workspace.solving)
        self.solve.setText("Solve again" if workspace.plan and not workspace.solving else "Solve")
        self.export.setEnabled(workspace.plan is not None)
        if workspace.busy:
            self._show_progress()
        else:
            self._guide(next_step(workspace))

    def _guide(self, text: str) -> None:
        self.guidance.setText(" ".join(text.split()))
        self.guidance.setToolTip(tooltip(text))

    def _show_progress(self) -> None:
        workspace = self._workspace
        if not workspace.busy:
            return
        fraction, message = workspace.progress.fraction, workspace.progress.message
        self.progress.setMaximum(0 if fraction is None else _PROGRESS_STEPS)
        self.progress.setValue(round(min(1, fraction or 0) * _PROGRESS_STEPS))
        self.progress.update()
        self.elapsed.setText("{}:{:02}".format(*divmod(int(workspace.elapsed), 60)))
        self.stop.setEnabled(not workspace.stopping)
        self._guide("Stopping…" if workspace.stopping else f"{workspace.activity.rstrip('…')}… {message}")


class _ProgressBar(QProgressBar):
    """Where the end isn't known a short bar goes to and fro. The style's own would look full."""

    def paintEvent(self, event: QPaintEvent) -> None:
        track, bar = QRectF(self.rect()), QRectF(self.rect())
        if self.maximum():
            bar.setWidth(track.width() * self.value() / self.maximum())
        else:
            bar.setWidth(track.width() / 4)
            bar.moveLeft((track.width() - bar.width()) * (1 + math.sin(2 * time.monotonic())) / 2)
        painter, accent = QPainter(self), self.palette().color(QPalette.ColorRole.Link)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        for part, colour in ((track, theme.tint(accent, 0.2)), (bar, accent)):
            painter.setBrush(colour)
            painter.drawRoundedRect(part, 4, 4)


def next_step(workspace: Workspace) -> str:
    """One line on where things stand, and what to do about it."""
    errors = sum(problem.severity == "error" for problem in workspace.problems)
    empty = [sheet.name for sheet in SHEETS if sheet.required and not workspace.document[sheet].rows]
    if errors and empty:
        return f"Next: fill in {empty[0]}. A plan needs Sites, CTSs, Teams and Scenarios."
    if errors:
        return f"Next: mend the {counted(errors, 'error')} listed under the tables, then press Solve."
    if workspace.plan is None:
        return "Ready. Check the tables, then press Solve."
    if workspace.stale:
        return "The incident has changed since the plan was made. Next: press Solve again."
    stopped = "Stopped early" if workspace.plan.status == "stopped" else "Plan ready"
    advice = (
        "It loses to having no plan: see the Summary."
        if loses(workspace.plan)
        else "Next: read it, then export it."
    )
    return f"{stopped}: {in_brief(workspace.plan)}. {advice}"


class StaleBanner(QWidget):
    """Stands above the views of a plan that no longer matches the tables."""

    def __init__(self) -> None:
        super().__init__()
        mark = QLabel()
        mark.setPixmap(theme.icon("warning").pixmap(20))
        row = QHBoxLayout(self)
        row.setContentsMargins(10, 5, 10, 5)
        row.addWidget(mark)
        row.addWidget(theme.heading("Out of date.", 1))
        row.addWidget(plain_label("This plan was made before your latest changes to the incident."), 1)

    def paintEvent(self, event: QPaintEvent) -> None:
        QPainter(self).fillRect(self.rect(), theme.tint(theme.SEVERITY_COLOURS["warning"], 0.25))


def _tool_row(actions: list[QAction], width: int) -> QWidget:
    tools = QWidget()
    tools.setFixedWidth(width)
    row = QHBoxLayout(tools)
    row.setContentsMargins(8, 0, 8, 0)
    row.setSpacing(2)
    for action in actions:
        button = QToolButton(autoRaise=True)
        button.setIconSize(QSize(20, 20))
        button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        button.setDefaultAction(action)
        row.addWidget(button)
    return tools
