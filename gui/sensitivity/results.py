"""A sweep's two charts, above a table of the same plans."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QSplitter,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from core.study.sweep import EXPECTED, MEANINGS, RED_SURVIVORS, REGRET, Point, Sweep, Weights, weight_columns
from gui.drawing.legend import Legend
from gui.drawing.style import Colours, sized
from gui.labels import tooltip
from gui.sensitivity.charts import Marks, TradeOffChart


class Results(QSplitter):
    chosen = Signal(object)  # a Point

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._points: tuple[Point, ...] = ()
        self.charts = (
            TradeOffChart(REGRET, lambda point: point.worst_regret),
            TradeOffChart(RED_SURVIVORS, lambda point: point.red_survivors),
        )
        self._key = Legend()
        self.plots = QWidget(autoFillBackground=True)
        self.plots.setBackgroundRole(self.charts[0].backgroundRole())
        row, column = QHBoxLayout(), QVBoxLayout(self.plots)
        column.setContentsMargins(8, 2, 8, 6)
        column.setSpacing(0)
        column.addLayout(row, 1)
        column.addWidget(self._key)
        for chart in self.charts:
            row.addWidget(chart, 1)
            chart.chosen.connect(self.chosen)

        self.table = QTableWidget(0, 6)
        self.table.setAccessibleName("Plans")
        self.table.setAlternatingRowColors(True)
        self.table.setShowGrid(False)
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.table.setTabKeyNavigation(False)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.horizontalHeader().setHighlightSections(False)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.table.cellClicked.connect(self._choose)
        self.table.cellActivated.connect(self._choose)
        self.addWidget(self.plots)
        self.addWidget(self.table)
        self.setSizes([600, 400])

    def draw(self, sweep: Sweep, in_use: Weights | None) -> None:
        self._points, settings = sweep.points, sweep.incident.settings
        for chart in self.charts:
            chart.draw(sweep, in_use)
        caution = " (compare points of one shape)" if settings.model == "operational" else ""
        self.charts[0].title.setText(f"Survivors against worst regret{caution}")
        self._key.set_entries(Marks(sweep, Colours.of(self.palette())).key())
        headers = {column.header: column.help for column in weight_columns(settings)} | {
            EXPECTED: "The model's, averaged over the scenarios. The Summary has what to expect.",
            REGRET: MEANINGS[settings.model],
            RED_SURVIVORS: "The red patients among those survivors.",
            "": "",
        }
        self.table.setHorizontalHeaderLabels(list(headers))
        for column, meaning in enumerate(headers.values()):
            self.table.model().setHeaderData(
                column, Qt.Orientation.Horizontal, tooltip(meaning), Qt.ItemDataRole.ToolTipRole
            )
        self.table.setRowCount(len(sweep.points))
        for row, point in enumerate(sweep.points):
            current = point.weights == in_use
            texts = [
                *(f"{weight:g}" for weight in point.weights),
                *point.figures,
                "In use" if current else "",
            ]
            for column, text in enumerate(texts):
                item = QTableWidgetItem(text)
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                item.setFont(sized(self.font(), bold=current))
                self.table.setItem(row, column, item)
            if current:
                self.table.selectRow(row)

    def _choose(self, row: int) -> None:
        self.chosen.emit(self._points[row])
