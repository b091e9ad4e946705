"""The map's plot: one period of one scenario, which can be dragged and zoomed."""

import itertools
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter

from core.incident.arrays import NOWHERE
from core.plan.geography import Geography
from core.plan.wording import teams_text
from gui.views.chart import Drawing, Panel
from gui.views.legend import CENTRE, draw_line_of_text
from gui.views.map_symbols import Symbols, square
from gui.views.style import pen, sized

_LABELS_TRIED = 120
_MOST_BADGES = 150  # in sight; more would hide the places


@dataclass(frozen=True)
class Badge:
    box: QRectF
    place: int
    text: str
    teams: list[str]
    moving: bool = False


class MapChart(Panel):
    picked = Signal(object, object)  # a kind and a name, or None twice

    def __init__(self) -> None:
        super().__init__()
        self.geography: Geography | None = None
        self.badges: list[Badge] = []
        for side in ("left", "bottom"):
            self.plot.hideAxis(side)
        self.plot.setAspectLocked(True)
        self.plot.disableAutoRange()
        self.view.setAccessibleName("Map")
        self._drawing = Drawing(self.plot.vb, self._draw)
        self._fitted = True
        self.plot.vb.sigRangeChanged.connect(lambda: self._drawing.update())
        self.plot.vb.sigRangeChangedManually.connect(lambda: setattr(self, "_fitted", False))
        self.plot.vb.sigResized.connect(lambda: self.fit() if self._fitted else None)
        self.plot.scene().sigMouseClicked.connect(self._click)

    def show_moment(
        self, geography: Geography, scenario: int, period: int, selection: tuple[str, str] | None
    ) -> None:
        moved = self.geography is None or not np.array_equal(
            self.geography.points, geography.points, equal_nan=True
        )
        self.geography, self.scenario, self.period, self.selection = geography, scenario, period, selection
        self.selected = geography.number.get(selection or ("", ""), NOWHERE)
        self.presences = geography.presences(period)
        self.flows = geography.flows(scenario, period)
        self.blocked, self.all_blocked = geography.blocked(scenario, self.selected)
        self.view.setBackground(self.colours.paper)
        if moved:
            self.fit()
        self._drawing.update()

    def fit(self) -> None:
        """Show every place, with room round the edge for symbols and names."""
        if self.geography and self.geography.located.any():
            points, box = self.geography.points[self.geography.located], self.plot.vb
            low, high = points.min(axis=0), points.max(axis=0)
            size = np.maximum(1, [box.width(), box.height()])
            km_per_pixel = (np.maximum(high - low, 0.2) / np.maximum(size - (150, 84), size / 2)).max()
            box.setRange(QRectF(*((low + high - size * km_per_pixel) / 2), *(size * km_per_pixel)), padding=0)
            self._fitted = True

    def zoom(self, factor: float) -> None:
        self._fitted = False
        self.plot.vb.scaleBy((1 / factor, 1 / factor))

    def pixels(self) -> np.ndarray:
        """[place, 2] within the plot."""
        assert self.geography
        (left, right), (bottom, top) = self.plot.vb.viewRange()
        scale = np.array([self.plot.vb.width() / (right - left), self.plot.vb.height() / (bottom - top)])
        return (self.geography.points - (left, top)) * scale

    def _in_sight(self, pixels: np.ndarray) -> np.ndarray:
        size = np.array([self.plot.vb.width(), self.plot.vb.height()])
        return np.flatnonzero(((pixels > -30) & (pixels < size + 30)).all(axis=1))

    def _radii(self, in_sight: int) -> np.ndarray:
        """[place] Areas follow people, on one scale for all times and scenarios, smaller in a crowd."""
        assert self.geography
        largest = np.clip(170 / np.sqrt(max(1, in_sight)), 9, 26)
        people = self.geography.people
        radii = largest * np.sqrt(people[self.scenario, :, self.period] / max(1, people.max()))
        radii[self.geography.sites :] *= 0.886  # a square of the same area
        return np.maximum(radii, np.where(np.arange(len(radii)) < self.geography.sites, 0.15, 0.23) * largest)

    def under(self, point: QPointF) -> Badge | int | None:
        """The badge or the place at a point of the plot."""
        if not self.geography:
            return None
        position = self.plot.vb.mapFromView(point)
        if badge := next((badge for badge in reversed(self.badges) if badge.box.contains(position)), None):
            return badge
        pixels = self.pixels()
        shown = self._in_sight(pixels)
        apart = np.hypot(*(pixels[shown] - (position.x(), position.y())).T)
        near = apart <= self._radii(len(shown))[shown] + 5
        return int(shown[near][apart[near].argmin()]) if near.any() else None

    def _click(self, event: MouseClickEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or not self.geography:
            return
        found = self.under(self.plot.vb.mapSceneToView(event.scenePos()))
        if isinstance(found, Badge) and found.teams:
            teams = [("team", name) for name in found.teams]  # each click takes the next of them
            self.picked.emit(
                *teams[(teams.index(self.selection) + 1) % len(teams) if self.selection in teams else 0]
            )
        else:
            place = found.place if isinstance(found, Badge) else found
            self.picked.emit(*((None, None) if place is None else self.geography.keys[place]))

    def _draw(self, painter: QPainter, box: QRectF) -> None:
        if not (geography := self.geography) or not geography.located.any():
            return
        painter.setFont(sized(self.font(), 0.86))
        symbols, pixels = Symbols(painter, self.colours), self.pixels()
        shown = self._in_sight(pixels)
        self._points = [QPointF(x, y) for x, y in pixels.tolist()]
        self._sizes: list[float] = self._radii(len(shown)).tolist()
        people, closed = (
            geography.people[self.scenario, :, self.period],
            geography.closed(self.scenario, self.period),
        )
        symbols.blocked([self._between(*link) for link in self.blocked])
        largest_first = shown[np.argsort(-people[shown], kind="stable")].tolist()
        for p in (p for p in largest_first if p < geography.sites):
            symbols.site(self._points[p], self._sizes[p], cleared=people[p] < 0.5)
        route = geography.route(self.selection[1]) if self.selection and self.selection[0] == "team" else []
        chosen = [p for p in (self.selected, *route) if p != NOWHERE and geography.located[p]]
        self._draw_flows(symbols, set(chosen), 1 if len(self.flows) > 150 else 5)
        for p in (p for p in largest_first if p >= geography.sites):
            symbols.cts(self._points[p], self._sizes[p], bool(closed[p]))
        for a, b in itertools.pairwise(chosen):
            symbols.arrow(self._between(a, b), self.colours.ink, 1.4, Qt.PenStyle.DashDotLine)
        for p in chosen:
            symbols.ring(self._points[p], self._sizes[p] * (1 if p < geography.sites else 1.42) + 4)
        self._draw_teams(symbols, set(shown.tolist()), set(chosen))
        (left, right), _ = self.plot.vb.viewRange()
        taken = [symbols.scale_bar(box.bottomLeft() + QPointF(12, -10), box.width() / (right - left))]
        busy_first = sorted(largest_first, key=lambda p: not geography.teams[p, self.period])
        self._draw_names(
            painter, box, list(dict.fromkeys(chosen + busy_first))[:_LABELS_TRIED], chosen, taken
        )

    def _between(self, a: int, b: int, aside: float = 0) -> QLineF:
        """From the edge of one symbol to the edge of another."""
        line = QLineF(self._points[a], self._points[b])
        if (length := line.length()) <= self._sizes[b] + 4:
            return QLineF(line.p1(), line.p1())
        along = (line.p2() - line.p1()) / length
        start = self._sizes[a] if length > self._sizes[a] + self._sizes[b] + 14 else 0
        line = QLineF(line.p1() + along * start, line.p2() - along * (self._sizes[b] + 3))
        return line.translated(QPointF(-along.y(), along.x()) * aside)

    def _draw_flows(self, symbols: Symbols, chosen: set[int], widest: float) -> None:
        assert self.geography
        most = float(self.geography.plan.outcomes[self.scenario].flows.people.max(initial=1))
        for site, cts, group, people in self.flows:
            width = 1 + (widest - 1) * (people / most) ** 0.5
            symbols.painter.setOpacity(0.9 if not chosen or site in chosen or cts in chosen else 0.22)
            symbols.flow(self._between(site, cts, (0.5 + width / 2) * (1 if group else -1)), group, width)
        symbols.painter.setOpacity(1)

    def _draw_teams(self, symbols: Symbols, shown: set[int], chosen: set[int]) -> None:
        assert self.geography
        geography, painter = self.geography, symbols.painter
        metrics = painter.fontMetrics()

        def badge(centre: QPointF, place: int, count: float, teams: list[str], moving: bool = False) -> Badge:
            text, height = teams_text(count), metrics.height() - 1
            box = QRectF(0, 0, max(height, metrics.horizontalAdvance(text) + 8), height)
            box.moveCenter(centre)
            return Badge(box, place, text, teams, moving)

        working, moving = defaultdict(list), defaultdict(list)
        for at in (presence for presence in self.presences if presence.place in shown):
            if at.progress is None:
                working[at.place].append(at.team)
            else:
                known = at.origin not in (NOWHERE, at.place) and geography.located[at.origin]
                moving[(at.place, at.origin, at.progress) if known else (at.place, NOWHERE, 0)].append(
                    at.team
                )
        counts = geography.teams[:, self.period]
        busy = [p for p in np.flatnonzero(counts > 0.001).tolist() if p in shown]
        crowded = len(busy) + len(moving) > _MOST_BADGES
        self.badges = [
            badge(self._points[p] + QPointF(1, -1) * (self._sizes[p] * 0.75 + 5), p, counts[p], working[p])
            for p in busy
            if not crowded or p in chosen
        ]
        for (p, origin, progress), teams in moving.items():
            if crowded and p not in chosen:
                continue
            centre = self._points[p] - QPointF(1, 1) * (self._sizes[p] * 0.75 + 5)
            if origin != NOWHERE:
                line = self._between(origin, p)
                symbols.arrow(
                    line,
                    self.colours.tint(self.colours.place(geography.keys[p][0]), 0.6),
                    1,
                    Qt.PenStyle.SolidLine,
                )
                centre = line.pointAt(progress)
            self.badges.append(badge(centre, p, len(teams), teams, moving=True))
        if crowded:
            painter.setPen(pen(self.colours.paper, 0.6))
            for p in busy:
                painter.setBrush(self.colours.place(geography.keys[p][0]))
                painter.drawEllipse(self._points[p], 2.2, 2.2)
        for each in self.badges:
            symbols.badge(each.box, each.text, geography.keys[each.place][0], each.moving)
            if self.selection and self.selection[0] == "team" and self.selection[1] in each.teams:
                symbols.ring(each.box.center(), each.box.width() / 2 + 2)

    def _draw_names(
        self, painter: QPainter, box: QRectF, places: list[int], chosen: list[int], taken: list[QRectF]
    ) -> None:
        """As many as there is room for, in order. Zooming in makes room for more."""
        assert self.geography
        metrics, veil = painter.fontMetrics(), QColor(self.colours.paper)
        veil.setAlpha(190)
        taken += [badge.box for badge in self.badges]
        taken += [square(self._points[p], self._sizes[p] * 0.85) for p in places]
        for p in places:
            name, centre, gap = (
                self.geography.keys[p][1],
                self._points[p],
                self._sizes[p] + (7 if p in chosen else 1),
            )
            label = QRectF(
                0, 0, min(metrics.horizontalAdvance(name) + 4, 330 if p in chosen else 170), metrics.height()
            )
            x, y = gap + label.width() / 2 + 2, gap + label.height() / 2
            spots = []
            for offset in ((0, y), (x, 4), (-x, 0), (0, -y), (x - gap, y), (gap - x, y), (gap - x, -y)):
                label.moveCenter(centre + QPointF(*offset))
                spots.append(QRectF(label))
            free = (spot for spot in spots if box.contains(spot) and not any(map(spot.intersects, taken)))
            if (spot := next(free, spots[0] if p in chosen else None)) is not None:
                taken.append(spot)
                painter.fillRect(spot.adjusted(0, 2, 0, -2), veil)
                painter.setPen(self.colours.ink)
                draw_line_of_text(painter, spot, name, CENTRE, Qt.TextElideMode.ElideRight)
