"""Where each site sends its red and yellow casualties: by its orders, and in the model."""

from functools import cache

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QFrame, QHBoxLayout, QTableView

from core.incident.arrays import RED, YELLOW
from core.plan.result import Plan
from core.plan.summary import IDEAL
from core.plan.wording import folded
from gui import theme
from gui.drawing.legend import LEFT
from gui.drawing.style import Colours
from gui.labels import plain_label
from gui.views.base import PlanView, selected_places
from gui.views.flow_tables import LONGEST_NAME, IdealFlowTable, SendToTable, SiteTable


class FlowsView(PlanView):
    name = "Casualty flows"
    promise = "This table will show where each site sends its red and yellow casualties."

    def build(self) -> None:
        self.model: SiteTable | None = None
        self.ordered, self.ideal = self.add_modes("Send to", f"{IDEAL} flows")
        self._scenario_choice = self.add_scenario_choice()
        self.groups = QComboBox()
        self.groups.setAccessibleName("Group")
        self.groups.addItems(["Red and yellow", "Red only", "Yellow only"])
        self.groups.currentIndexChanged.connect(self.refresh)
        self.bar.addWidget(self.groups)
        self.filter = self.add_filter("Find a site or CTS")
        self.add_selection()
        self.table = QTableView(wordWrap=False)
        self.table.setTabKeyNavigation(False)
        self.table.setFrameShape(QFrame.Shape.NoFrame)
        self.table.setAccessibleName(self.name)
        self.table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.table.setSelectionMode(QTableView.SelectionMode.ContiguousSelection)
        sites = self.table.verticalHeader()
        sites.setDefaultSectionSize(self.fontMetrics().height() + 6)
        sites.setMaximumWidth(LONGEST_NAME)
        sites.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        sites.setDefaultAlignment(LEFT)
        corner = self.table.findChild(QAbstractButton)
        if corner is not None:
            heading = QHBoxLayout(corner)
            heading.setContentsMargins(4, 0, 0, 0)
            heading.addWidget(plain_label("From site"))
        sites.sectionClicked.connect(lambda row: self._select(row, -1))
        self.table.clicked.connect(lambda index: self._select(index.row(), index.column()))
        self.table.viewport().installEventFilter(self)
        QShortcut(
            QKeySequence.StandardKey.Copy, self.table, self.copy, context=Qt.ShortcutContext.WidgetShortcut
        )
        self.note = theme.quiet_label(wrap=True)
        self.note.setContentsMargins(10, 6, 10, 6)
        self.body.addWidget(self.table, 1)
        self.body.addWidget(self.note)
        self._showing: tuple[object, ...] = ()

    def draw(self, plan: Plan) -> None:
        self.ordered.setEnabled(plan.model == "operational")
        if not self.ordered.isEnabled():
            self.ideal.setChecked(True)
        for widget in self._scenario_choice:
            widget.setVisible(self.ideal.isChecked())
        choices = (
            self.ideal.isChecked(),
            self.workspace.scenario,
            self.groups.currentIndex(),
            self.filter.text(),
        )
        if (plan, *choices) != self._showing or self.model is None:
            self._showing, self.model = (plan, *choices), self._fill(plan)
            self._fit()
        model, marked = self.model, selected_places(plan, self.workspace.selection)
        model.colours, changed, model.marked = Colours.of(self.palette()), marked != model.marked, marked
        self.table.viewport().update()
        self.table.verticalHeader().viewport().update()
        rows = [row for row in range(model.rowCount()) if model.is_marked(row)] if changed else []
        if rows and not any(
            0 <= self.table.rowViewportPosition(r) < self.table.viewport().height() for r in rows
        ):
            self.table.verticalScrollBar().setValue(rows[0])

    def _fill(self, plan: Plan) -> SiteTable:
        wanted, group = folded(self.filter.text().strip()), (None, RED, YELLOW)[self.groups.currentIndex()]

        @cache
        def matches(name: str) -> bool:
            return wanted in folded(name)

        model = (
            IdealFlowTable(plan, self.workspace.scenario, group, matches)
            if self.ideal.isChecked()
            else SendToTable(plan, group, matches)
        )
        self.table.setModel(model)
        for row in range(model.rowCount()):
            if model.lines(row) > 1:
                self.table.setRowHeight(row, self.fontMetrics().lineSpacing() * model.lines(row) + 8)
        self.note.setText(model.note)
        return model

    def _fit(self) -> None:
        if self.model:
            for column, width in enumerate(
                self.model.widths(self.fontMetrics(), self.table.viewport().width())
            ):
                self.table.setColumnWidth(column, width)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and self.ordered.isChecked():
            self._fit()
        return False

    def _select(self, row: int, column: int) -> None:
        if self.model:
            self.workspace.select(*(self.model.clicked(row, column) or (None, None)))

    def copy(self) -> None:
        """The selected block, with its sites and headings, for pasting into a spreadsheet."""
        selection, model = self.table.selectionModel().selection(), self.model
        if model is None or selection.isEmpty():
            return
        block = selection.first()
        columns = range(block.left(), block.right() + 1)
        rows = [["From site", *(model.headerData(c, Qt.Orientation.Horizontal) for c in columns)]]
        for row in range(block.top(), block.bottom() + 1):
            rows.append(
                [model.headerData(row, Qt.Orientation.Vertical), *(model.text(row, c) for c in columns)]
            )
        QApplication.clipboard().setText("".join("\t".join(row) + "\n" for row in rows))
