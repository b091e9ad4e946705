"""The summary: what the orders are expected to achieve beside no plan, and under that the model's ideal."""

from itertools import zip_longest

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPalette, QResizeEvent
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QScrollArea,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from core.plan.outlook import loses
from core.plan.result import Plan
from core.plan.summary import IDEAL, Card, ScenarioTable, Summary, resources, summarise
from gui import theme
from gui.drawing.legend import Legend
from gui.drawing.style import Colours, pen, sized
from gui.labels import plain_label, tooltip
from gui.views.base import PlanView
from gui.views.fates import draw_fates, fate_entries
from gui.workspace import Workspace


class _Card(QWidget):
    """One figure in large type. The ideal one is small and faint, in a broken frame."""

    def __init__(self, is_ideal: bool) -> None:
        super().__init__()
        self._is_ideal = is_ideal
        figure = theme.heading(scale=1.5 if is_ideal else 2.4)
        if is_ideal:
            figure.setForegroundRole(QPalette.ColorRole.PlaceholderText)
            self.labels = theme.quiet_label(), figure, theme.quiet_label(wrap=True)
        else:
            self.labels = theme.heading(scale=1), figure, plain_label(wrap=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(14, 8, 14, 8)
        layout.setSpacing(0)
        for label in self.labels:
            layout.addWidget(label)
        layout.addStretch()

    def fill(self, card: Card | None) -> None:
        self.setVisible(card is not None)
        if card:
            for label, text in zip(
                self.labels, (card.caption, card.figure, "\n".join(card.remarks)), strict=True
            ):
                label.setText(text)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = Colours.of(self.palette())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._is_ideal:
                painter.setPen(pen(colours.grey(0.3), 1, Qt.PenStyle.DashLine))
            else:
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
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName(name)
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)

    def fill(self, figures: ScenarioTable) -> None:
        headings, *rows = figures.text
        meanings = ["", "", *(column.meaning for column in figures.columns)]
        self.setRowCount(len(rows))
        self.setColumnCount(len(headings))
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
            self.setHorizontalHeaderItem(column, items[0])
            for row, item in enumerate(items[1:]):
                self.setItem(row, column, item)
        header = self.horizontalHeader()
        self.fit()
        self.setFixedHeight(header.sizeHint().height() + self.verticalHeader().length())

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
    promise = "The summary will show how many are expected to survive, with these orders and with no plan."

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
        self.heading, self.subtitle = theme.heading(), theme.quiet_label(wrap=True)
        top = QHBoxLayout()
        top.setSpacing(16)
        top.addWidget(self.heading)
        top.addWidget(self.subtitle, 1)
        self.cards, self.ideal = [_Card(is_ideal=False) for _ in range(3)], _Card(is_ideal=True)
        cards = QHBoxLayout()
        for card in self.cards:
            cards.addWidget(card, 3)
        cards.addWidget(self.ideal, 2)
        self.verdict, self.warnings = theme.heading(scale=1.08), plain_label(wrap=True)
        self.verdict.setWordWrap(True)
        self.table, self.ideal_table = _Table("Expected survivors in each scenario"), _Table(IDEAL)
        self._ideal_note, self.notes = theme.quiet_label(wrap=True), theme.quiet_label(wrap=True)
        self._fates, self.legend = _FateBar(), Legend()
        self._fates.setFixedHeight(12)
        self._column.addLayout(top)
        self._column.addLayout(cards)
        self._column.addWidget(self.verdict)
        self._column.addWidget(self.warnings)
        self._column.addLayout(self._sections)
        self._column.addWidget(self.table)
        self._column.addSpacing(10)
        self._column.addWidget(theme.heading(f"{IDEAL}, not to be expected", 1.08))
        for widget in (self._ideal_note, self._fates, self.legend, self.ideal_table, self.notes):
            self._column.addWidget(widget)
        self._column.addStretch(1)

    def draw(self, plan: Plan) -> None:
        summary = summarise(plan)
        self.heading.setText(summary.heading)
        self.subtitle.setText(f"{summary.horizon}  ·  {resources(plan.incident)}")
        for widget, card in zip_longest(self.cards, summary.cards[:-1]):
            widget.fill(card)
        self.ideal.fill(summary.cards[-1])
        self._show(self.verdict, summary.verdict, "error" if loses(plan) else "")
        self._show(self.warnings, "\n".join(summary.warnings), "warning")
        self.table.setVisible(summary.rehearsed is not None)
        if summary.rehearsed:
            self.table.fill(summary.rehearsed)
        self._ideal_note.setText(summary.ideal_note)
        self._fates.summary = summary
        self._fates.update()
        self.legend.set_entries(fate_entries(summary, Colours.of(self.palette())))
        self.ideal_table.fill(summary.ideal_table)
        self.notes.setText("\n".join(summary.notes))

    def _show(self, label: QLabel, text: str, severity: str) -> None:
        """A label with a style sheet doesn't follow a change of theme, so its ink is given each time."""
        style = f"color: {Colours.of(self.palette()).ink.name()};"
        if severity:
            colour = QColor(theme.SEVERITY_COLOURS[severity])
            tint = theme.tint(colour, 0.12).name(QColor.NameFormat.HexArgb)
            style += f" background: {tint}; border-left: 3px solid {colour.name()}; padding: 6px"
        label.setStyleSheet(style)
        label.setText(text)
        label.setVisible(bool(text))
