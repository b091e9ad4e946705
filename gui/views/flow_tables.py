"""The two tables of Casualty flows: the orders of "Send to", and the model's ideal flows."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QFont, QFontMetrics

from core.incident.arrays import GROUPS
from core.incident.clock import clock
from core.plan.flows import flow_table
from core.plan.people import whole
from core.plan.result import Plan
from core.plan.sending import IN_TURN, RIDES, sendings
from core.plan.wording import isolated, period_span
from gui.drawing.legend import LEFT
from gui.drawing.style import Colours
from gui.labels import tooltip

LONGEST_NAME = 230  # pixels
_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_Place = tuple[str, str]
_HEADINGS = ("To CTS", "Group", "Ride (min)", "Total")
_CTS, _GROUP, _RIDE, _TOTAL = range(len(_HEADINGS))


class SiteTable(QAbstractTableModel):
    """The sites are the row headers, so that they stay in sight."""

    def __init__(self, headings: list[str], places: list[list[_Place]], note: str) -> None:
        """`places` holds each row's site and then its CTSs. A row of totals has none."""
        super().__init__()
        self.headings, self.places, self.note = headings, places, note
        self.colours = Colours.printed()
        self.marked: set[_Place] = set()
        self._bold = QFont()
        self._bold.setBold(True)

    def text(self, row: int, column: int) -> str:
        raise NotImplementedError

    def widths(self, metrics: QFontMetrics, room: int) -> list[int]:
        raise NotImplementedError

    def lines(self, row: int) -> int:
        return 1

    def clicked(self, row: int, column: int) -> _Place | None:
        """The place that a click there selects."""
        return next(iter(self.places[row]), None)

    def rowCount(self, parent: _Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self.places)

    def columnCount(self, parent: _Index = QModelIndex()) -> int:  # noqa: B008
        return 0 if parent.isValid() else len(self.headings)

    def is_marked(self, row: int) -> bool:
        return not self.marked.isdisjoint(self.places[row])

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal:
            return self.headings[section] if role == _Role.DisplayRole else None
        places = self.places[section]
        if role in (_Role.DisplayRole, _Role.ToolTipRole):
            name = places[0][1] if places else "All rows shown"
            return name if role == _Role.DisplayRole else tooltip(name)
        return self._bold if role == _Role.FontRole and (not places or self.is_marked(section)) else None

    def _marking(self, row: int) -> Any:
        return self.colours.tint(self.colours.highlight, 0.2) if self.is_marked(row) else None


class SendToTable(SiteTable):
    def __init__(self, plan: Plan, group: int | None, matches: Callable[[str], bool]) -> None:
        searching = plan.status == "searching"
        everything = [] if searching else [row for rows in sendings(plan).values() for row in rows]
        self._rows = [
            row
            for row in everything
            if (group is None or GROUPS[group] in row.groups)
            and any(map(matches, (row.order.site, *row.ctss)))
        ]
        note = f"{IN_TURN} {RIDES}" if self._rows else "Nothing matches."
        if not everything:
            note = (
                "These orders appear when the search has ended." if searching else "Nobody is sent to a CTS."
            )
        places = [[("site", row.order.site), *(("cts", cts) for cts in row.ctss)] for row in self._rows]
        super().__init__(["Casualties", "Time", "Send to", "Fallback"], places, note)

    def text(self, row: int, column: int) -> str:
        sending = self._rows[row]
        return (sending.casualties, sending.time, sending.turns, sending.fallback)[column]

    def widths(self, metrics: QFontMetrics, room: int) -> list[int]:
        longest = max((row.time for row in self._rows), key=len, default="Time")
        first = [metrics.horizontalAdvance(text) + 18 for text in ("Red and yellow", longest)]
        rest = max(500, room - sum(first))
        return [*first, rest * 4 // 7, rest * 3 // 7]

    def lines(self, row: int) -> int:
        return len(self._rows[row].lines)

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        sending = self._rows[row]
        if role == _Role.DisplayRole:
            return "\n".join(sending.lines) if column == 2 else self.text(row, column)
        if role == _Role.TextAlignmentRole:
            return LEFT
        if role == _Role.ToolTipRole:
            return tooltip(self.text(row, column))
        if role == _Role.BackgroundRole:
            if column == 0 and len(sending.groups) == 1:
                return self.colours.tint(self.colours.group(GROUPS.index(sending.groups[0])))
            return self._marking(row)
        return None


class IdealFlowTable(SiteTable):
    """The first row holds the totals."""

    def __init__(self, plan: Plan, scenario: int, group: int | None, matches: Callable[[str], bool]) -> None:
        self._settings = settings = plan.incident.settings
        self._flows = flows = flow_table(plan, scenario)
        sites, ctss = plan.arrays.sar.places, plan.arrays.medical.places
        shown = (
            np.array(list(map(matches, sites)))[flows.site] | np.array(list(map(matches, ctss)))[flows.cts]
        )
        self._rows = np.flatnonzero(shown if group is None else shown & (flows.group == group))
        self._totals = flows.people[self._rows].sum(axis=0)
        self._most = max(1, int(flows.people.max(initial=0)))
        self._longest_cts = max(ctss, key=len)
        note = (
            "Not orders: the model knows the scenario. People leaving each site in the period that starts at "
            "each time, rounded so that rows and columns add up. “<1” is a share of a person."
        )
        if not len(self._rows):
            note = "Nothing matches." if len(shown) else "Nobody is sent to a CTS in this scenario."
        times = [clock(settings, settings.minute(period)) for period in range(settings.periods)]
        places = [[("site", sites[flows.site[k]]), ("cts", ctss[flows.cts[k]])] for k in self._rows]
        super().__init__([*_HEADINGS, *times], [[], *places], note)

    def widths(self, metrics: QFontMetrics, room: int) -> list[int]:
        width = metrics.horizontalAdvance
        period = width(clock(self._settings, self._settings.end)) + 10
        return [
            min(LONGEST_NAME, max(80, width(self._longest_cts) + 16)),
            *(width(heading) + 18 for heading in _HEADINGS[1:]),
            *[period] * self._settings.periods,
        ]

    def clicked(self, row: int, column: int) -> _Place | None:
        return self.places[row][column == _CTS] if row else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == _Role.ToolTipRole and section > _TOTAL:
            return f"Leaving from {period_span(self._settings, section - len(_HEADINGS))}"
        return super().headerData(section, orientation, role)

    def text(self, row: int, column: int) -> str:
        flows, period = self._flows, column - len(_HEADINGS)
        if row == 0:
            people = self._totals.sum() if column == _TOTAL else self._totals[period] if period >= 0 else 0
            return f"{people:,}" if people or column == _TOTAL else ""
        k = self._rows[row - 1]
        if column < _TOTAL:
            return (self.places[row][1][1], GROUPS[flows.group[k]].capitalize(), str(whole(flows.travel[k])))[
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
            site, cts = (isolated(name) for _, name in self.places[row])
            return tooltip(f"{self.text(row, _GROUP)} casualties from {site} to {cts}")
        return None

    def _background(self, row: int, column: int) -> Any:
        colours, period = self.colours, column - len(_HEADINGS)
        if row == 0:
            return colours.grey(0.07)
        k = self._rows[row - 1]
        if column == _GROUP or (period >= 0 and self._flows.used[k, period]):
            depth = (
                0.3 if column == _GROUP else 0.1 + 0.45 * (self._flows.people[k, period] / self._most) ** 0.5
            )
            return colours.tint(colours.group(self._flows.group[k]), depth)
        return self._marking(row)
