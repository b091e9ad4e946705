"""One period of one scenario, laid out in pixels and painted."""

import itertools
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from core.incident.roster import NOWHERE
from core.plan.geography import Geography
from core.plan.wording import teams_text
from gui.drawing.legend import CENTRE, draw_line_of_text
from gui.drawing.style import Colours
from gui.views.map_symbols import Symbols

_NAMES_TRIED = 120
_MOST_BADGES = 100  # in sight; more would hide the places


class Moment:
    """What there is to show, at any zoom. Places are numbered as in `Geography`."""

    def __init__(self, geography: Geography, scenario: int, period: int, selection: tuple[str, str] | None):
        self.geography, self.scenario, self.period, self.selection = geography, scenario, period, selection
        self.team = selection[1] if selection and selection[0] == "team" else ""
        selected = geography.number.get(selection or ("", ""), NOWHERE)
        self.chosen = [
            p for p in (selected, *geography.route(self.team)) if p != NOWHERE and geography.located[p]
        ]
        self.people, self.teams = geography.people[scenario, :, period], geography.teams[:, period]
        self.closed = geography.closed(scenario, period)
        self.presences = geography.presences(period)
        self.flows = geography.flows(scenario, period)
        self.blocked, self.all_blocked = geography.blocked(scenario, selected)


@dataclass(frozen=True)
class Badge:
    box: QRectF
    place: int
    text: str
    teams: list[str]
    moving: bool


class Scene:
    """A moment as it lies in a box, which shows the kilometres in `extent`."""

    def __init__(self, moment: Moment, box: QRectF, extent: QRectF) -> None:
        self.moment, self.geography, self.box = moment, moment.geography, box
        self.badges: list[Badge] = []
        self._pixels_per_km = box.width() / extent.width()
        scale = self._pixels_per_km, -box.height() / extent.height()
        self.pixels = (self.geography.points - (extent.left(), extent.bottom())) * scale
        inside = (self.pixels > -30) & (self.pixels < (box.width() + 30, box.height() + 30))
        shown = np.flatnonzero(inside.all(axis=1))
        self._shown = shown[np.argsort(-moment.people[shown], kind="stable")]  # the largest first
        self._radii = self._sizes()
        self._points = [QPointF(x, y) for x, y in self.pixels.tolist()]

    def _sizes(self) -> np.ndarray:
        """[place] Areas follow people, on one scale for all times and scenarios, smaller in a crowd."""
        largest = np.clip(0.2 * self.box.height() / np.sqrt(max(1, len(self._shown))), 9, 26)
        radii = np.sqrt(self.moment.people / max(1, self.geography.people.max()))
        is_site = np.arange(len(radii)) < self.geography.sites
        as_square = np.maximum(0.23, radii * np.sqrt(np.pi) / 2)
        return largest * np.where(is_site, np.maximum(0.15, radii), as_square)

    def under(self, position: QPointF) -> Badge | int | None:
        if badge := next((badge for badge in reversed(self.badges) if badge.box.contains(position)), None):
            return badge
        apart = np.hypot(*(self.pixels[self._shown] - (position.x(), position.y())).T)
        near = apart <= self._radii[self._shown] + 5
        return int(self._shown[near][apart[near].argmin()]) if near.any() else None

    def draw(self, painter: QPainter, colours: Colours) -> None:
        moment, sites, symbols = self.moment, self.geography.sites, Symbols(painter, colours)
        symbols.blocked([self._between(*link) for link in moment.blocked])
        for p in self._shown[self._shown < sites].tolist():
            symbols.site(self._points[p], self._radii[p], cleared=moment.people[p] < 0.5)
        self._draw_flows(symbols)
        for p in self._shown[self._shown >= sites].tolist():
            symbols.cts(self._points[p], self._radii[p], moment.closed[p])
        for a, b in itertools.pairwise(moment.chosen):
            symbols.arrow(self._between(a, b), colours.ink, 1.4, Qt.PenStyle.DashDotLine)
        for p in moment.chosen:
            symbols.ring(self._points[p], self._radii[p] * (1 if p < sites else 1.42) + 4)
        crowded = self._draw_teams(symbols)
        taken = [symbols.scale_bar(self.box.bottomLeft() + QPointF(12, -10), self._pixels_per_km)]
        if crowded:
            taken.append(QRectF(0, 0, 420, painter.fontMetrics().height()))
            painter.setPen(colours.muted)
            draw_line_of_text(
                painter, taken[-1], "A dot is one or more teams. Zoom in for numbers and names."
            )
        self._draw_names(symbols, taken + [badge.box for badge in self.badges])

    def _between(self, a: int, b: int, aside: float = 0) -> QLineF:
        """From the edge of one symbol to the edge of another."""
        line, (first, last) = QLineF(self._points[a], self._points[b]), self._radii[[a, b]].tolist()
        if (length := line.length()) <= last + 4:
            return QLineF(line.p1(), line.p1())
        along = (line.p2() - line.p1()) / length
        line = QLineF(
            line.p1() + along * first * (length > first + last + 14), line.p2() - along * (last + 3)
        )
        return line.translated(QPointF(-along.y(), along.x()) * aside)

    def _draw_flows(self, symbols: Symbols) -> None:
        moment = self.moment
        most = float(self.geography.plan.outcomes[moment.scenario].flows.people.max(initial=1))
        for site, cts, group, people in moment.flows:
            width = 1 + 4 * (people / most) ** 0.5 * (len(self._shown) < 200)
            bright = not moment.chosen or site in moment.chosen or cts in moment.chosen
            symbols.painter.setOpacity(0.9 if bright else 0.22)
            symbols.flow(self._between(site, cts, (0.5 + width / 2) * (1 if group else -1)), group, width)
        symbols.painter.setOpacity(1)

    def _draw_teams(self, symbols: Symbols) -> bool:
        """Returns whether they were so many that dots stand for them."""
        moment, geography, shown = self.moment, self.geography, set(self._shown.tolist())
        working, moving = defaultdict(list), defaultdict(list)
        for at in (presence for presence in moment.presences if presence.place in shown):
            if at.progress is None:
                working[at.place].append(at.team)
            elif at.origin not in (NOWHERE, at.place) and geography.located[at.origin]:
                moving[at.place, at.origin, at.progress].append(at.team)
            else:
                moving[at.place, NOWHERE, 0].append(at.team)
        busy = [p for p in self._shown.tolist() if moment.teams[p] > 0.001]
        crowded = len(busy) + len(moving) > _MOST_BADGES
        self.badges = []
        for p in busy:
            if crowded and p not in moment.chosen:
                symbols.dot(self._points[p], geography.keys[p][0])
            else:
                self._add_badge(symbols, self._beside(p, 1), p, working[p], moving=False)
        for (p, origin, progress), teams in moving.items():
            if crowded and p not in moment.chosen:
                continue
            centre = self._beside(p, -1)
            if origin != NOWHERE:
                line = self._between(origin, p)
                symbols.move(line, geography.keys[p][0])
                centre = line.pointAt(progress)
            self._add_badge(symbols, centre, p, teams, moving=True)
        for badge in self.badges:
            symbols.badge(badge.box, badge.text, geography.keys[badge.place][0], badge.moving)
            if moment.team in badge.teams:
                symbols.ring(badge.box.center(), badge.box.width() / 2 + 2)
        return crowded

    def _beside(self, place: int, side: int) -> QPointF:
        return self._points[place] + QPointF(side, -1) * (float(self._radii[place]) * 0.75 + 5)

    def _add_badge(
        self, symbols: Symbols, centre: QPointF, place: int, teams: list[str], moving: bool
    ) -> None:
        metrics = symbols.painter.fontMetrics()
        text, height = teams_text(len(teams) if moving else self.moment.teams[place]), metrics.height() - 1
        box = QRectF(0, 0, max(height, metrics.horizontalAdvance(text) + 8), height)
        box.moveCenter(centre)
        self.badges.append(Badge(box, place, text, teams, moving))

    def _draw_names(self, symbols: Symbols, taken: list[QRectF]) -> None:
        """As many as cover nothing: the selected, then the staffed, then the largest."""
        painter, moment = symbols.painter, self.moment
        metrics, veil = painter.fontMetrics(), QColor(symbols.colours.paper)
        veil.setAlpha(190)
        (xs, ys), reach = self.pixels[self._shown].T, self._radii[self._shown] * 0.85

        def is_free(spot: QRectF) -> bool:
            if not self.box.contains(spot) or any(map(spot.intersects, taken)):
                return False
            beside = np.abs(xs - spot.center().x()) < reach + spot.width() / 2
            return not (beside & (np.abs(ys - spot.center().y()) < reach + spot.height() / 2 - 1)).any()

        staffed_first = sorted(self._shown.tolist(), key=lambda p: not moment.teams[p])
        for p in list(dict.fromkeys(moment.chosen + staffed_first))[:_NAMES_TRIED]:
            name, chosen = self.geography.keys[p][1], p in moment.chosen
            width, height = min(metrics.horizontalAdvance(name) + 4, 330 if chosen else 170), metrics.height()
            gap = self._radii[p] + (7 if chosen else 1)
            x, y = gap + width / 2 + 2, gap + height / 2
            label = QRectF(-width / 2, -height / 2, width, height).translated(self._points[p])
            offsets = (0, y), (x, 4), (-x, 4), (0, -y), (x - gap, y), (gap - x, y), (gap - x, -y)
            spots = [label.translated(*offset) for offset in offsets]
            if (spot := next(filter(is_free, spots), spots[0] if chosen else None)) is not None:
                taken.append(spot)
                painter.fillRect(spot.adjusted(0, 2, 0, -2), veil)
                painter.setPen(symbols.colours.ink)
                draw_line_of_text(painter, spot, name, CENTRE, Qt.TextElideMode.ElideRight)
