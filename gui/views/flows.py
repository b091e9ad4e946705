"""The table of where each site sends its red and yellow casualties, period by period."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QFont, QKeySequence, QShortcut
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QFrame, QHBoxLayout, QTableView

from core.incident.arrays import GROUPS
from core.incident.clock import clock
from core.plan.flows import FlowTable, flow_table
from core.plan.people import whole
from core.plan.result import Plan
from core.plan.wording import folded, isolated, period_span
from gui import theme
from gui.drawing.legend import LEFT
from gui.drawing.style import Colours
from gui.labels import plain_label, tooltip
from gui.views.base import PlanView, selected_places

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_HEADINGS = ("To CTS", "Group", "Ride (min)", "Total")
_CTS, _GROUP, _RIDE, _TOTAL = range(len(_HEADINGS))
_LONGEST_NAME = 230  # pixels


class FlowModel(QAbstractTableModel):
    """The sites are the row headers, so that they stay in sight. The first row holds the totals."""

    def __init__(self, plan: Plan, flows: FlowTable, rows: np.ndarray) -> None:
        super().__init__()
        self.plan, self.flows, self.rows = plan, flows, rows
        self.colours = Colours.printed()
        self.marked: set[tuple[str, str]] = set()
        self._totals = flows.people[rows].sum(axis=0)
        self._most = max(1, int(flows.people.max(initial=0)))
        self._bold = QFont()
        self._bold.setBold(True)

    def rowCount(self, parent: _Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self.rows) + 1

    def columnCount(self, parent: _Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(_HEADINGS) + self.plan.arrays.periods

    def places(self, row: int) -> tuple[tuple[str, str], tuple[str, str]]:
        k, arrays = self.rows[row - 1], self.plan.arrays
        return ("site", arrays.sar.places[self.flows.site[k]]), (
            "cts",
            arrays.medical.places[self.flows.cts[k]],
        )

    def is_marked(self, row: int) -> bool:
        return row > 0 and not self.marked.isdisjoint(self.places(row))

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        settings, period = self.plan.incident.settings, section - len(_HEADINGS)
        if orientation == Qt.Orientation.Horizontal:
            if role == _Role.DisplayRole:
                return _HEADINGS[section] if period < 0 else clock(settings, settings.minute(period))
            if role == _Role.ToolTipRole and period >= 0:
                return f"Leaving from {period_span(settings, period)}"
        elif role in (_Role.DisplayRole, _Role.ToolTipRole):
            name = self.places(section)[0][1] if section else "All rows shown"
            return name if role == _Role.DisplayRole else tooltip(name)
        elif role == _Role.FontRole and (section == 0 or self.is_marked(section)):
            return self._bold
        return None

    def text(self, row: int, column: int) -> str:
        flows, period = self.flows, column - len(_HEADINGS)
        if row == 0:
            people = self._totals.sum() if column == _TOTAL else self._totals[period] if period >= 0 else 0
            return f"{people:,}" if people or column == _TOTAL else ""
        k = self.rows[row - 1]
        if column < _TOTAL:
            return (self.places(row)[1][1], GROUPS[flows.group[k]].capitalize(), str(whole(flows.travel[k])))[
                column
            ]
        people = flows.people[k].sum() if column == _TOTAL else flows.people[k, period]
        return f"{people:,}" if people else "<1" if column == _TOTAL or flows.used[k, period] else ""

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        if role == _Role.DisplayRole:
            return self.text(row, column)
        if role == _Role.TextAlignmentRole:
            return LEFT if column < _RIDE else Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == _Role.FontRole:
            return self._bold if row == 0 or column == _TOTAL else None
        if role == _Role.BackgroundRole:
            return self._background(row, column)
        if role == _Role.ToolTipRole and row:
            site, cts = (isolated(name) for _, name in self.places(row))
            return tooltip(f"{self.text(row, _GROUP)} casualties from {site} to {cts}")
        return None

    def _background(self, row: int, column: int) -> Any:
        colours, period = self.colours, column - len(_HEADINGS)
        if row == 0:
            return colours.grey(0.07)
        k = self.rows[row - 1]
        if column == _GROUP or (period >= 0 and self.flows.used[k, period]):
            depth = (
                0.3 if column == _GROUP else 0.1 + 0.45 * (self.flows.people[k, period] / self._most) ** 0.5
            )
            return colours.tint(colours.group(self.flows.group[k]), depth)
        return colours.tint(colours.highlight, 0.2) if self.is_marked(row) else None


class FlowsView(PlanView):
    name = "Casualty flows"
    promise = "This table will show where each site sends its red and yellow casualties."

    def build(self) -> None:
        self.add_scenario_choice()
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
        sites.setMaximumWidth(_LONGEST_NAME)
        sites.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        sites.setDefaultAlignment(LEFT)
        corner = self.table.findChild(QAbstractButton)
        if corner is not None:
            heading = QHBoxLayout(corner)
            heading.setContentsMargins(4, 0, 0, 0)
            heading.addWidget(plain_label("From site"))
        sites.sectionClicked.connect(lambda row: self._select(row, 0))
        self.table.clicked.connect(lambda index: self._select(index.row(), int(index.column() == _CTS)))
        QShortcut(
            QKeySequence.StandardKey.Copy, self.table, self.copy, context=Qt.ShortcutContext.WidgetShortcut
        )
        self.note = theme.quiet_label(wrap=True)
        self.note.setContentsMargins(10, 6, 10, 6)
        self.body.addWidget(self.table, 1)
        self.body.addWidget(self.note)
        self.model: FlowModel | None = None
        self._showing: tuple[object, ...] = ()

    def draw(self, plan: Plan) -> None:
        showing = plan, self.workspace.scenario, self.groups.currentIndex(), self.filter.text()
        if showing != self._showing or self.model is None:
            self._showing, self.model = showing, self._fill(plan)
        model, marked = self.model, selected_places(plan, self.workspace.selection)
        model.colours, changed, model.marked = Colours.of(self.palette()), marked != model.marked, marked
        self.table.viewport().update()
        self.table.verticalHeader().viewport().update()
        rows = [row for row in range(model.rowCount()) if model.is_marked(row)] if changed else []
        if rows and not any(
            0 <= self.table.rowViewportPosition(r) < self.table.viewport().height() for r in rows
        ):
            self.table.verticalScrollBar().setValue(rows[0])

    def _fill(self, plan: Plan) -> FlowModel:
        flows, wanted = flow_table(plan, self.workspace.scenario), folded(self.filter.text().strip())
        sites, ctss = (
            np.array([wanted in folded(name) for name in roster.places])
            for roster in (plan.arrays.sar, plan.arrays.medical)
        )
        shown = sites[flows.site] | ctss[flows.cts]
        if self.groups.currentIndex():
            shown &= flows.group == self.groups.currentIndex() - 1
        model, table, width = (
            FlowModel(plan, flows, np.flatnonzero(shown)),
            self.table,
            self.fontMetrics().horizontalAdvance,
        )
        table.setModel(model)
        settings = plan.incident.settings
        table.horizontalHeader().setDefaultSectionSize(width(clock(settings, settings.end)) + 10)
        for column, heading in enumerate(_HEADINGS):
            table.setColumnWidth(column, width(heading) + 18)
        longest = max(plan.arrays.medical.places, key=len)
        table.setColumnWidth(_CTS, min(_LONGEST_NAME, max(80, width(longest) + 16)))
        if shown.any():
            self.note.setText(
                "People leaving each site in the period that starts at each time, rounded so that rows and "
                "columns add up. “<1” is a share of a person."
            )
        else:
            self.note.setText(
                "Nothing matches." if len(shown) else "Nobody is sent to a CTS in this scenario."
            )
        return model

    def _select(self, row: int, end: int) -> None:
        if self.model:
            self.workspace.select(*(self.model.places(row)[end] if row else (None, None)))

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
