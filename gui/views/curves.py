"""Survivors over time, beside the queues and the chances of survival that explain them."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QComboBox, QFrame, QGridLayout, QScrollArea, QWidget

from core.incident.arrays import GROUPS
from core.incident.clock import clock
from core.incident.records import Settings
from core.incident.survival import survival_at
from core.plan.outlook import WAY_NAMES, ways
from core.plan.people import tallies, whole, whole_series
from core.plan.rehearsed import Rehearsal
from core.plan.result import Plan
from core.plan.summary import IDEAL
from core.plan.timeline import expected
from core.plan.wording import isolated
from gui.drawing.chart import Chart, picture, settle_layouts
from gui.drawing.style import SYMBOLS
from gui.views.base import ChartView

_SOLID, _DASHED, _DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
_GROUP_SYMBOLS = ("t1", "o")
_SMALLEST, _PICTURE = QSize(560, 500), QSize(1240, 820)
_MOST_SCENARIOS = len(SYMBOLS)  # beyond these, only the chosen one is told apart
_IDEAL = "ideal"  # beside the rehearsal's ways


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
        self.whose = QComboBox()
        self.whose.setAccessibleName("Whose survivors")
        for way, name in {"": "Against no plan", **WAY_NAMES, _IDEAL: IDEAL}.items():
            self.whose.addItem(name, way)
        self.whose.currentIndexChanged.connect(self.refresh)
        self.bar.addWidget(self.whose)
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
        self.whose.setVisible(plan.rehearsal is not None)
        way = self.whose.currentData() if plan.rehearsal else _IDEAL
        if plan.rehearsal and not way:
            self._draw_ways(plan, plan.rehearsal)
        else:
            self._draw_survivors(plan, way, self.workspace.scenario)
        self._draw_queues(plan, self.workspace.scenario)
        self._draw_chances(plan, self.workspace.scenario)
        for chart in self.charts:
            chart.finish()

    def _draw_ways(self, plan: Plan, rehearsal: Rehearsal) -> None:
        """The orders in full lines, and no plan in broken ones."""
        settings, colours = plan.incident.settings, self.groups.colours
        self.survivors.begin("Expected survivors so far", settings)
        self.groups.begin("Expected red and yellow survivors so far, with radio", settings)
        for n, (way, survivors) in enumerate(ways(rehearsal).items()):
            people = _from_zero(expected(plan, survivors.by_period))
            width, style = (1.6, _DASHED) if way.startswith("no_plan") else (2.6, _SOLID)
            total = whole(survivors.expected)
            self.survivors.add(
                WAY_NAMES[way], people.sum(axis=0), colours.series(n), SYMBOLS[n], width, style, total
            )
            if way.endswith("radio"):
                name = "with no plan" if way.startswith("no_plan") else "with these orders"
                self._add_groups(name, people, whole_series(people[:, -1]).tolist(), width, style)
        ideal = _from_zero(expected(plan, plan.survivors_by_period)).sum(axis=0)
        self.survivors.add(
            IDEAL, ideal, colours.grey(0.4), None, 1.2, _DOTTED, whole(plan.expected_survivors)
        )

    def _draw_survivors(self, plan: Plan, way: str, chosen: int) -> None:
        settings, scenarios, colours = plan.incident.settings, plan.incident.scenarios, self.groups.colours
        if plan.rehearsal and way != _IDEAL:
            whose, average = WAY_NAMES[way], "Expected"
            running = _from_zero(ways(plan.rehearsal)[way].by_period)
            *each, mean = (
                whole_series(people[:, -1]).tolist() for people in (*running, expected(plan, running))
            )
        else:
            whose, average, running = IDEAL, "Average", _from_zero(plan.survivors_by_period)
            mean, *each = ([tally.red, tally.yellow] for tally in (tallies(plan)[0], *tallies(plan)[1]))
        chart = self.survivors
        chart.begin(f"{whose}: survivors so far, in each scenario", settings)
        for s, scenario in enumerate(scenarios):
            people = running[s].sum(axis=0)
            if way != _IDEAL and not scenario.probability:  # it is not played
                continue
            if len(scenarios) <= _MOST_SCENARIOS or s == chosen:
                symbol, width = SYMBOLS[s % len(SYMBOLS)], 2.2 if s == chosen else 1.2
                chart.add(scenario.name, people, colours.series(s), symbol, width, total=sum(each[s]))
            else:
                chart.add("", people, colours.grey(0.25), None, 1)
        self.groups.begin(f"{whose}: red and yellow survivors so far", settings)
        self._add_groups(f"({average.lower()})", expected(plan, running), mean, 2.6, _SOLID)
        if len(scenarios) > 1:
            chart.add(average, expected(plan, running).sum(axis=0), colours.ink, None, 3, total=sum(mean))
            if way == _IDEAL or scenarios[chosen].probability:
                self._add_groups(
                    f"in {isolated(scenarios[chosen].name)}", running[chosen], each[chosen], 1.5, _DASHED
                )

    def _add_groups(
        self, name: str, people: np.ndarray, totals: list[int], width: float, style: Qt.PenStyle
    ) -> None:
        chart = self.groups
        for g, group in enumerate(GROUPS):
            label = f"{group.capitalize()} {name}"
            chart.add(label, people[g], chart.colours.group(g), _GROUP_SYMBOLS[g], width, style, totals[g])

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
        chart.begin(
            f"{IDEAL}: queues{where}, in {isolated(plan.incident.scenarios[s].name)}", plan.incident.settings
        )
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
