"""The list of problems under the tables. Each leads to its cell, and some can be mended in one click."""

from collections import Counter
from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QSize, Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QListView, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from core.incident import edits
from core.incident.cells import format_cell
from core.incident.doubts import NO_POSITION, TIMES_OF_DAY
from core.incident.review import quoted
from core.incident.schema import SETTINGS
from core.incident.tables import RESCALE, Document, Problem
from core.plan.wording import counted, isolated, listed
from gui import theme
from gui.editing.model import FIRST_ROW_NUMBER, Index
from gui.labels import menu_text, tooltip
from gui.workspace import Workspace

_TOP = QModelIndex()
_REMEDIES = {TIMES_OF_DAY: "Read as times of day", NO_POSITION: "Clear the 0, 0 positions"}


class ProblemsPanel(QWidget):
    chosen = Signal(object)  # a Problem

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._notices: list[Problem] = []  # from reading the file, until they are dismissed
        self.model = _ProblemList(self)
        self.list = QListView(uniformItemSizes=True)
        self.list.setFrameShape(QFrame.Shape.NoFrame)
        self.list.setAccessibleName("Problems")
        self.list.setModel(self.model)
        self.list.setSpacing(2)
        self.list.setIconSize(QSize(16, 16))
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setMinimumHeight(self.fontMetrics().height() + 12)
        self.list.clicked.connect(self._choose)
        self.list.activated.connect(self._choose)
        self.list.selectionModel().currentChanged.connect(self._offer_remedies)
        self.setFocusProxy(self.list)
        self.title, self._hint = theme.heading(scale=1), theme.quiet_label()
        self._hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.suggestion, self.rescale = QPushButton(), QPushButton("Rescale the probabilities")
        self.dismiss = QPushButton("Dismiss notices")
        self.remedies = {remedy: QPushButton(text) for remedy, text in _REMEDIES.items()}
        for remedy, button in self.remedies.items():
            button.clicked.connect(lambda _=False, remedy=remedy: self._mend_all(remedy))
        self.suggestion.clicked.connect(self._take_suggestion)
        self.rescale.clicked.connect(self.rescale_probabilities)
        self.dismiss.clicked.connect(self._dismiss)
        bar = QHBoxLayout()
        bar.setContentsMargins(14, 3, 12, 4)
        bar.setSpacing(10)
        buttons = (self.suggestion, *self.remedies.values(), self.rescale, self.dismiss)
        for widget in (self.title, self._hint, *buttons):
            bar.addWidget(widget, int(widget is self._hint))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(theme.rule())
        layout.addLayout(bar)
        layout.addWidget(self.list)
        self._showing = False
        workspace.opened.connect(self._note_findings)

    @property
    def problems(self) -> list[Problem]:
        return self.model.problems

    def refresh(self, *, showing: bool) -> None:
        self._showing = showing
        problems = [*self._workspace.problems, *self._notices]
        self.model.document = self._workspace.document
        if problems != self.problems:
            place = self.list.verticalScrollBar().value()
            self.model.beginResetModel()
            self.model.problems = problems
            self.model.endResetModel()
            self.list.verticalScrollBar().setValue(place)
        counts = Counter(problem.severity for problem in problems)
        self.title.setText(listed([counted(number, severity) for severity, number in counts.items()]))
        blocks = "Errors must be mended before solving." if counts["error"] else "You can still solve."
        self._hint.setText(f"{blocks} Click one to go to its cell." if self._workspace.problems else "")
        self.dismiss.setVisible(bool(self._notices))
        self._offer_remedies()
        line = self.list.sizeHintForRow(0) + 2 * self.list.spacing()
        self.setMaximumHeight(self.rescale.sizeHint().height() + 14 + line * min(max(2, len(problems)), 100))
        self.setVisible(showing and bool(problems))

    def go_to_next(self, *, first: bool = False) -> None:
        if self.problems:
            index = self.model.index(
                0 if first else (self.list.currentIndex().row() + 1) % len(self.problems)
            )
            self.list.setCurrentIndex(index)
            self._choose(index)

    def rescale_probabilities(self) -> None:
        self._workspace.settle()
        self._workspace.edit(
            edits.with_rescaled_probabilities(self._workspace.document), "Rescale probabilities"
        )

    def _choose(self, index: QModelIndex) -> None:
        self.chosen.emit(self.problems[index.row()])

    def _suggested(self) -> Problem | None:
        """The chosen problem if it has a suggestion, or with none chosen, the first."""
        problem = self.problems[max(0, self.list.currentIndex().row())] if self.problems else None
        return problem if problem and problem.suggestion is not None else None

    def _offer_remedies(self) -> None:
        problem = self._suggested()
        self.suggestion.setVisible(problem is not None)
        if problem:
            self.suggestion.setText(menu_text(f"Change to {quoted(format_cell(None, problem.suggestion))}"))
            self.suggestion.setToolTip(tooltip(self.model.text(problem)))
        for remedy, button in self.remedies.items():
            cells = sum(problem.remedy == remedy for problem in self.problems)
            button.setVisible(cells > (problem is not None and problem.remedy == remedy))
            button.setToolTip(f"Mends {counted(cells, 'problem')} of the list at once")
        self.rescale.setVisible(any(problem.remedy == RESCALE for problem in self.problems))

    def _take_suggestion(self) -> None:
        self._workspace.settle()
        problem, document = self._suggested(), self._workspace.document
        if document is not self.model.document:  # the list has yet to catch up with an edit
            return
        if problem:
            self._workspace.edit(edits.mended(document, [problem]), "Take a suggestion")
            self.chosen.emit(problem)

    def _mend_all(self, remedy: str) -> None:
        workspace = self._workspace
        workspace.settle()
        if problems := [problem for problem in workspace.problems if problem.remedy == remedy]:
            workspace.edit(edits.mended(workspace.document, problems), _REMEDIES[remedy])
            self.chosen.emit(problems[0])

    def _note_findings(self) -> None:
        self._notices = list(self._workspace.document.findings)

    def _dismiss(self) -> None:
        self._notices = []
        self.refresh(showing=self._showing)


class _ProblemList(QAbstractListModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.problems: list[Problem] = []
        self.document = Document()

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.problems)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        problem = self.problems[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:
            return self.text(problem)
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(self.text(problem))
        return theme.icon(problem.severity) if role == Qt.ItemDataRole.DecorationRole else None

    def text(self, problem: Problem) -> str:
        table = self.document.tables.get(problem.sheet)
        if table is None or problem.row is None or problem.row >= len(table.rows):
            return str(problem)
        place = f"{problem.sheet}, row {problem.row + FIRST_ROW_NUMBER}"
        name = format_cell(None, table.rows[problem.row].cells[0])
        if table.sheet is SETTINGS:
            place = problem.sheet
        elif name and name not in problem.message:
            place += f" ({isolated(name)})"
        return " ".join(f"{place}: {problem.message}".split())
