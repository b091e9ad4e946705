"""Survivors over time, beside the queues and the chances of survival that explain them."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QFrame, QGridLayout, QScrollArea, QWidget

from core.incident.arrays import GROUPS
from core.incident.clock import clock
from core.incident.records import Settings
from core.incident.survival import survival_at
from core.plan.people import tallies, whole
from core.plan.result import Plan
from core.plan.timeline import expected
from core.plan.wording import isolated
from gui.drawing.chart import Chart, picture, settle_layouts
from gui.drawing.style import SYMBOLS
from gui.views.base import ChartView

_SOLID, _DASHED, _DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
_GROUP_SYMBOLS = ("t1", "o")
_SMALLEST, _PICTURE = QSize(560, 500), QSize(1240, 820)
_MOST_SCENARIOS = len(SYMBOLS)  # beyond these, only the chosen one is told apart


class TimeChart(Chart):
    """People, or percentages, at the start of the plan and the end of each period."""

    def begin(self, title: str, settings: Settings, unit: str = "People") -> None:
        self.title.setText(title)
        self.reset(y_title=unit, clock_of=settings)
        self.settings, self._suffix = settings, "%" if "%" in unit else ""
        self.minutes = settings.start + settings.period * np.arange(settings.periods + 1)
        self.series: list[tuple[str, np.ndarray, int | None]] = []
        self.hover = self._read_off
        self.plot.setXRange(settings.start, settings.end, padding=0.02)

    def add(
        self,
        name: str,
        values: np.ndarray,
        colour: QColor,
        symbol: str | None,
        width: float = 1.6,
        style: Qt.PenStyle = _SOLID,
        total: int | None = None,
    ) -> None:
        """`total` is the last value as the summary rounds it."""
        self.series.append((name, values, total))
        label = name if total is None or not name else f"{isolated(name)}: {total:,}"
        self.line(label, self.minutes, values, colour, symbol, width, style, hollow=style != _SOLID)

    def finish(self) -> None:
        top = 100 if self._suffix else 1.04 * max(1, *(float(values.max()) for _, values, _ in self.series))
        self.plot.setYRange(0, top, padding=0.015)

    def _read_off(self, point: QPointF) -> str:
        t = int(np.abs(self.minutes - point.x()).argmin())
        last = t == self.settings.periods
        lines = [
            f"{isolated(name)}: {total if last and total is not None else whole(values[t]):,}{self._suffix}"
            for name, values, total in self.series
            if name
        ]
        return "\n".join([f"At {clock(self.settings, self.minutes[t])}", *lines])


def _from_zero(by_period: np.ndarray) -> np.ndarray:
    return np.insert(by_period.cumsum(axis=-1), 0, 0, axis=-1)


class CurvesView(ChartView):
    name = "Survivor curves"
    promise = "These charts will show the survivors over time, the queues, and the chances of survival."

    def build(self) -> None:
        self.add_scenario_choice()
        self.add_selection()
        self.add_picture_button()
        self.charts = self.survivors, self.groups, self.queues, self.chances = [TimeChart() for _ in range(4)]
        self._page = QWidget()
        grid = QGridLayout(self._page)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(1)
        for chart, cell in zip(self.charts, ((0, 0), (1, 0), (0, 1), (1, 1)), strict=True):
            grid.addWidget(chart, *cell)
        for line in range(2):
            grid.setColumnStretch(line, 1)
            grid.setRowStretch(line, 1)
        self._page.setMinimumSize(_SMALLEST)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(self._page)
        self.body.addWidget(scroll, 1)

    def picture(self) -> QImage:
        """As large as a page, however small the window is."""
        self._page.setMinimumSize(_PICTURE)
        image = picture(self._page)
        self._page.setMinimumSize(_SMALLEST)
        settle_layouts()
        return image

    def draw(self, plan: Plan) -> None:
        self._draw_survivors(plan, self.workspace.scenario)
        self._draw_queues(plan, self.workspace.scenario)
        self._draw_chances(plan, self.workspace.scenario)
        for chart in self.charts:
            chart.finish()

    def _draw_survivors(self, plan: Plan, chosen: int) -> None:
        settings, scenarios = plan.incident.settings, plan.incident.scenarios
        running, (mean, each), colours = (
            _from_zero(plan.survivors_by_period),
            tallies(plan),
            self.groups.colours,
        )
        chart = self.survivors
        chart.begin("Survivors so far, in each scenario", settings)
        for s, scenario in enumerate(scenarios):
            people = running[s].sum(axis=0)
            if len(scenarios) <= _MOST_SCENARIOS or s == chosen:
                symbol, width = SYMBOLS[s % len(SYMBOLS)], 2.2 if s == chosen else 1.2
                chart.add(scenario.name, people, colours.series(s), symbol, width, total=each[s].survivors)
            else:
                chart.add("", people, colours.grey(0.25), None, 1)
        if len(scenarios) > 1:
            chart.add(
                "Expected", expected(plan, running).sum(axis=0), colours.ink, None, 3, total=mean.survivors
            )
        chart = self.groups
        chart.begin("Red and yellow survivors so far", settings)
        lines = [("expected", expected(plan, running), mean, 2.6, _SOLID)]
        if len(scenarios) > 1:
            lines.append(
                (f"in {isolated(scenarios[chosen].name)}", running[chosen], each[chosen], 1.5, _DASHED)
            )
        for name, people, tally, width, style in lines:
            for g, group in enumerate(GROUPS):
                label, total = f"{group.capitalize()} {name}", getattr(tally, group)
                chart.add(label, people[g], colours.group(g), _GROUP_SYMBOLS[g], width, style, total)

    def _draw_queues(self, plan: Plan, s: int) -> None:
        """At the selected place, or else everywhere."""
        arrays, chart = plan.arrays, self.queues
        kind, name = self.workspace.selection or ("", "")
        sites, ctss = (
            _selected(roster.places, name if kind == own else None)
            for own, roster in (("site", arrays.sar), ("cts", arrays.medical))
        )
        one_place = bool(sites or ctss)
        if not one_place:
            sites, ctss = list(range(len(arrays.sar.places))), list(range(len(arrays.medical.places)))
        where = f" at {isolated(name)}" if one_place else ""
        chart.begin(f"Queues{where}, in {isolated(plan.incident.scenarios[s].name)}", plan.incident.settings)
        if sites:
            trapped = np.insert(plan.trapped[s, sites].sum(axis=0), 0, arrays.casualties[s, sites, 0].sum())
            chart.add("Trapped", trapped, chart.colours.muted, "s", 1.6, _DOTTED)
        for place, chosen, waiting, queues, style in (
            ("for transport", sites, arrays.site_waiting, plan.site_queues, _DASHED),
            ("for treatment", ctss, arrays.cts_waiting, plan.cts_queues, _SOLID),
        ):
            for g, group in enumerate(GROUPS if chosen else ()):
                before = waiting[chosen, g].sum() if plan.model == "operational" else 0
                people = np.insert(queues[s, chosen, g].sum(axis=0), 0, before)
                label = f"{group.capitalize()} waiting {place}"
                chart.add(label, people, chart.colours.group(g), _GROUP_SYMBOLS[g], 1.8, style)

    def _draw_chances(self, plan: Plan, s: int) -> None:
        chart, curve = self.chances, plan.incident.scenarios[s].survival_curve
        title = f"Chance of survival if treated then (assumed curve “{isolated(curve)}”)"
        chart.begin(title, plan.incident.settings, "Chance (%)")
        for g, chances in enumerate(survival_at(curve, plan.incident.survival, chart.minutes)):
            chart.add(GROUPS[g].capitalize(), 100 * chances, chart.colours.group(g), _GROUP_SYMBOLS[g], 2.2)


def _selected(places: Sequence[str], name: str | None) -> list[int]:
    return [number for number, place in enumerate(places) if place == name]
