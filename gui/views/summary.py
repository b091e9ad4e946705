"""The summary: how many survive, what becomes of the rest, and how far to trust the figures."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPalette, QResizeEvent
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QScrollArea,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from core.plan.result import Plan
from core.plan.summary import Summary, resources, summarise
from gui import theme
from gui.drawing.fates import draw_fates, fate_entries, key_figures
from gui.drawing.legend import Legend
from gui.drawing.style import Colours, sized
from gui.labels import plain_label, tooltip
from gui.views.base import PlanView
from gui.workspace import Workspace


class _Card(QWidget):
    """One figure in large type."""

    def __init__(self) -> None:
        super().__init__()
        self.labels = theme.quiet_label(), theme.heading(scale=2.3), theme.quiet_label(wrap=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(14, 8, 14, 8)
        layout.setSpacing(0)
        for label in self.labels:
            layout.addWidget(label)
        layout.addStretch()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = Colours.of(self.palette())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(colours.grid)
            painter.setBrush(colours.grey(0.03))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)


class _FateBar(QWidget):
    summary: Summary | None = None

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.summary:
            with QPainter(self) as painter:
                draw_fates(painter, QRectF(self.rect()), self.summary, Colours.of(self.palette()))


class _Table(QTableWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Scenarios")
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)

    def fit(self) -> None:
        """Every figure whole, the names as far as there is room, and what is left shared out."""
        if not self.columnCount():
            return
        self.resizeColumnsToContents()
        names, *figures = (self.columnWidth(column) for column in range(self.columnCount()))
        self.setMinimumWidth(sum(figures) + min(names, 70))
        spare = self.viewport().width() - sum(figures)
        extra = max(0, spare - names) // self.columnCount()
        for column, width in enumerate([spare - extra * (len(figures) + 1), *figures]):
            self.setColumnWidth(column, width + extra)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit()


class SummaryView(PlanView):
    name = "Summary"
    promise = "The summary will show how many survive, and how many are left trapped or untreated."

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        page = QWidget()
        page.setBackgroundRole(QPalette.ColorRole.Base)
        self._column, self._sections = QVBoxLayout(page), QVBoxLayout()
        self._column.setContentsMargins(20, 12, 20, 16)
        self._column.setSpacing(8)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(page)
        self.bar.setContentsMargins(0, 0, 0, 0)
        self.body.addWidget(scroll)
        self._build_page()

    def add_section(self, widget: QWidget) -> None:
        """Show something more about the plan, under its figures."""
        self._sections.addWidget(widget)

    def _build_page(self) -> None:
        self.subtitle = theme.quiet_label(wrap=True)
        self.cards = [_Card() for _ in range(4)]
        cards = QHBoxLayout()
        for card in self.cards:
            cards.addWidget(card, 1)
        self._fates, self.legend = _FateBar(), Legend()
        self._fates.setFixedHeight(16)
        self.quality, self.warnings = plain_label(wrap=True), plain_label(wrap=True)
        self.notes = theme.quiet_label(wrap=True)
        self.table = _Table()
        self._column.addWidget(self.subtitle)
        self._column.addLayout(cards)
        for widget in (self._fates, self.legend, self.quality, self.warnings):
            self._column.addWidget(widget)
        self._column.addLayout(self._sections)
        self._column.addWidget(self.table)
        self._column.addWidget(self.notes)
        self._column.addStretch(1)

    def draw(self, plan: Plan) -> None:
        summary = summarise(plan)
        self.subtitle.setText(f"{summary.horizon}  ·  {resources(plan.incident)}")
        for card, texts in zip(self.cards, key_figures(summary), strict=True):
            for label, text in zip(card.labels, texts, strict=True):
                label.setText(text)
        self._fates.summary = summary
        self._fates.update()
        self.legend.set_entries(fate_entries(summary, Colours.of(self.palette())))
        self.quality.setText(summary.quality)
        self._show_warnings(summary)
        self.notes.setText("\n".join(summary.notes))
        self._fill_table(summary)

    def _show_warnings(self, summary: Summary) -> None:
        """A label with a style sheet doesn't follow a change of theme, so its ink is given each time."""
        colour, ink = QColor(theme.SEVERITY_COLOURS["warning"]), Colours.of(self.palette()).ink
        tint = theme.tint(colour, 0.12).name(QColor.NameFormat.HexArgb)
        self.warnings.setStyleSheet(
            f"color: {ink.name()}; background: {tint}; border-left: 3px solid {colour.name()}; padding: 6px"
        )
        self.warnings.setText("\n".join(summary.warnings))
        self.warnings.setVisible(bool(summary.warnings))

    def _fill_table(self, summary: Summary) -> None:
        table, (headings, *rows) = self.table, summary.table
        meanings = ["", "", *(column.meaning for column in summary.columns)]
        table.setRowCount(len(rows))
        table.setColumnCount(len(headings))
        for column, heading in enumerate(headings):
            side = (
                Qt.AlignmentFlag.AlignRight
                if column
                else Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignAbsolute
            )
            items = [QTableWidgetItem(text) for text in (heading, *(row[column] for row in rows))]
            for item in items:
                item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
                item.setToolTip(tooltip(meanings[column] if column else item.text()))
            items[-1].setFont(sized(self.font(), bold=True))
            table.setHorizontalHeaderItem(column, items[0])
            for row, item in enumerate(items[1:]):
                table.setItem(row, column, item)
        header = table.horizontalHeader()
        table.fit()
        table.setFixedHeight(header.sizeHint().height() + table.verticalHeader().length())
