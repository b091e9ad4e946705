"""A moment laid out in pixels and painted."""

from collections import defaultdict
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from core.incident.roster import NOWHERE
from core.plan.wording import teams_text
from core.roads.atlas import Atlas
from gui.drawing.maps.moment import Moment
from gui.drawing.maps.symbols import Symbols
from gui.drawing.maps.viewport import Viewport, distinct
from gui.drawing.style import Colours

_NAMES_TRIED = 120
_MOST_BADGES = 100  # in sight; more would hide the places
# In pixels, and as a share of the largest symbol.
_LEAST_RADII = {"site": (2, 0.2), "cts": (4.5, 0.36), "base": (3.5, 0.26), "closure": (8, 0)}

_OnTheWay = tuple[QPointF, int, list[str]]  # where some teams have got to, where they are bound, and who


@dataclass(frozen=True)
class Badge:
    box: QRectF
    place: int
    text: str
    teams: list[str]
    moving: bool


class Scene:
    def __init__(self, moment: Moment, view: Viewport, atlas: Atlas | None = None) -> None:
        self.moment, self.view, self._atlas = moment, view, atlas
        self.badges: list[Badge] = []
        self.covered: list[QRectF] = []  # by its symbols and names, once it is drawn
        self._lines: list[np.ndarray] = []  # [point, 2] of its moves and rides
        self.crowded = False  # whether dots stand for the teams
        self.pixels = view.pixels(view.flat.to_km(moment.points))
        shown = np.flatnonzero(view.shows(self.pixels, spare=30))
        self._shown = shown[np.argsort(-moment.people[shown], kind="stable")]  # the largest first
        self._kinds = np.array([place.kind for place in moment.places], dtype=str)
        self._radii = self._sizes()
        self._points = [QPointF(x, y) for x, y in self.pixels.tolist()]

    def _sizes(self) -> np.ndarray:
        """[place] Areas follow people, on one scale for all times and scenarios, smaller in a crowd."""
        largest = np.clip(0.22 * self.view.height / np.sqrt(max(1, len(self._shown))), 6, 22)
        radii = np.sqrt(self.moment.people) * np.where(self._kinds == "site", 1, np.sqrt(np.pi) / 2)
        pixels, shares = np.reshape([_LEAST_RADII[kind] for kind in self._kinds.tolist()], (-1, 2)).T
        return np.maximum(pixels, largest * np.maximum(shares, radii))

    @cached_property
    def routes(self) -> np.ndarray:
        """Points along its moves and rides once they are drawn, as x + yj. No name fits between two."""
        dots = [np.empty((0, 2))]
        for line in self._lines:
            run = _run(line)
            dots.append(np.column_stack([np.interp(np.arange(0, run[-1], 12), run, axis) for axis in line.T]))
        points = np.vstack(dots)
        return np.unique(points[self.view.shows(points)] // 2 @ (2, 2j))

    def _of_kind(self, kind: str) -> list[int]:
        return self._shown[self._kinds[self._shown] == kind].tolist()

    def under(self, position: QPointF) -> Badge | int | None:
        if badge := next((badge for badge in reversed(self.badges) if badge.box.contains(position)), None):
            return badge
        apart = np.hypot(*(self.pixels[self._shown] - (position.x(), position.y())).T)
        near = apart <= self._radii[self._shown] + 5
        return int(self._shown[near][apart[near].argmin()]) if near.any() else None

    def draw(self, painter: QPainter, colours: Colours, credit: str | None) -> None:
        """With no credit, not even an empty one, the margins are left for the caller to draw."""
        for _ in self.steps(painter, colours, credit):
            pass

    def steps(self, painter: QPainter, colours: Colours, credit: str | None) -> Iterator[None]:
        """`draw`, with a pause after each short step."""
        moment, points, radii, symbols = self.moment, self._points, self._radii, Symbols(painter, colours)
        self._draw_closed_roads(symbols)
        symbols.blocked([QLineF(points[a], points[b]) for a, b in moment.blocked])
        yield from self._draw_rides(symbols)
        for a, b in moment.moves:
            symbols.route(self._between(a, b), self._kinds[b], bold=bool(moment.team))
        moving = yield from self._draw_moves(symbols)
        for p in self._of_kind("base"):
            symbols.base(points[p], radii[p])
        for p in self._of_kind("site"):
            cleared = moment.period is not None and moment.people[p] < 1e-3
            symbols.site(points[p], radii[p], cleared=cleared, cut_off=p in moment.cut_off)
            yield
        for p in self._of_kind("cts"):
            symbols.cts(points[p], radii[p], p in moment.closed)
        for p in self._of_kind("closure"):
            symbols.closure(points[p], radii[p], holds=self._holds(p))
        for p in moment.chosen:
            symbols.ring(points[p], radii[p] * (1.42 if self._kinds[p] == "cts" else 1) + 3)
        yield
        self._draw_teams(symbols, moving)
        taken = [] if credit is None else symbols.margins(self.view, credit)
        if self.crowded:
            hint = "A dot is one or more teams. Zoom in for numbers and names."
            taken.append(symbols.box_for(hint, QPointF(self.view.width / 2, 12)))
            symbols.name(taken[-1].center(), hint, "base")
        taken += [*self._draw_stops(symbols), *(badge.box for badge in self.badges)]
        yield from self._draw_names(symbols, taken)
        corners = ((points[p], QPointF(radii[p], radii[p])) for p in self._shown.tolist())
        self.covered = [*taken, *(QRectF(centre - half, centre + half) for centre, half in corners)]

    def _holds(self, closure: int) -> bool:
        moment, only_in = self.moment, self.moment.places[closure].scenario
        if only_in is None or moment.geography is None or moment.scenario is None:
            return only_in is None
        return only_in == moment.geography.plan.incident.scenarios[moment.scenario].name

    def _draw_closed_roads(self, symbols: Symbols) -> None:
        for p in np.flatnonzero(self._kinds == "closure").tolist():
            place, radius = self.moment.places[p], self.moment.places[p].radius * self.view.scale / 1000
            if self.view.shows(self.pixels[p], spare=radius + 100):
                shut = (
                    self._atlas.shut_by(place.circle) if self._atlas and self._holds(p) else np.empty((0, 2))
                )
                symbols.closed_roads(self._points[p], radius, self.view.pixels(shut))

    def _between(self, a: int, b: int, scenario: int | None = None, aside: float = 0) -> np.ndarray:
        """[point, 2] from one place to the edge of another's symbol. Empty if there is nothing to draw."""
        line, view = self.moment.line(a, b, scenario), self.view
        pixels = np.empty((0, 2)) if line is None else view.pixels(view.flat.to_km(line))
        outside = np.flatnonzero(np.hypot(*(pixels - self.pixels[b]).T) > (gap := self._radii[b] + 3))
        if (
            not len(outside)
            or (pixels.max(axis=0) < 0).any()
            or (pixels.min(axis=0) > (view.width, view.height)).any()
        ):
            return np.empty((0, 2))
        last, step = pixels[outside[-1]], pixels[outside[-1] + 1] - pixels[outside[-1]]
        shares = np.linspace(0, 1, 2 + min(2000, int(np.hypot(*step))))[:, None]
        end = (last + shares * step)[(np.hypot(*(last + shares * step - self.pixels[b]).T) <= gap).argmax()]
        pixels = np.vstack([pixels[: outside[-1] + 1], end])
        pixels = pixels[distinct(pixels, np.arange(len(pixels)) == 0, 3)]
        self._lines.append(pixels)
        along = np.gradient(pixels, axis=0)
        return pixels + along[:, ::-1] * (-aside, aside) / np.maximum(np.hypot(*along.T), 1e-9)[:, None]

    def _draw_rides(self, symbols: Symbols) -> Iterator[None]:
        moment = self.moment
        for site, cts, group, _, share in sorted(moment.rides, key=lambda ride: -ride.group):
            width = 1 + (0.3 + 2.2 * share**0.5) * (len(self._shown) < 200)
            bright = not moment.chosen or site in moment.chosen or cts in moment.chosen
            symbols.painter.setOpacity(0.95 if bright else 0.22)
            aside = (0.3 + width / 2) * (1 if group else -1)
            symbols.ride(self._between(site, cts, moment.scenario, aside), group, width)
            yield
        symbols.painter.setOpacity(1)

    def _draw_moves(self, symbols: Symbols) -> Generator[None, None, list[_OnTheWay]]:
        moment, moving, found = self.moment, defaultdict(list), []
        for at in moment.presences:
            if at.progress is not None and moment.places[at.place].point:
                known = at.origin not in (NOWHERE, at.place) and moment.places[at.origin].point
                moving[(at.place, at.origin, at.progress) if known else (at.place, NOWHERE, 0)].append(
                    at.team
                )
        in_sight = set(self._shown.tolist())
        count = np.count_nonzero(moment.teams[self._shown] > 0.001) + sum(
            key[0] in in_sight for key in moving
        )
        self.crowded = bool(count > _MOST_BADGES)
        for (p, origin, progress), teams in moving.items():
            if self.crowded and p not in moment.chosen:
                continue
            centre = self._beside(p, -1)
            if origin != NOWHERE and len(line := self._between(origin, p)):
                symbols.painter.setOpacity(0.3 if moment.chosen and p not in moment.chosen else 1)
                symbols.route(line, self._kinds[p])
                run = _run(line)
                centre = QPointF(*(float(np.interp(progress * run[-1], run, axis)) for axis in line.T))
            found.append((centre, p, teams))
            yield
        symbols.painter.setOpacity(1)
        return found

    def _draw_teams(self, symbols: Symbols, moving: list[_OnTheWay]) -> None:
        moment, working, self.badges = self.moment, defaultdict(list), []
        for at in moment.presences:
            if at.progress is None:
                working[at.place].append(at.team)
        for p in self._shown[moment.teams[self._shown] > 0.001].tolist():
            if self.crowded and p not in moment.chosen:
                symbols.dot(self._points[p], self._kinds[p])
            else:
                text = teams_text(moment.teams[p])
                self.badges.append(
                    Badge(symbols.box_for(text, self._beside(p, 1)), p, text, working[p], False)
                )
        for centre, p, teams in moving:
            self.badges.append(
                Badge(symbols.box_for(str(len(teams)), centre), p, str(len(teams)), teams, True)
            )
        for badge in self.badges:
            symbols.badge(badge.box, badge.text, self._kinds[badge.place], badge.moving)
            if moment.team in badge.teams:
                symbols.ring(badge.box.center(), badge.box.width() / 2 + 2)

    def _draw_stops(self, symbols: Symbols) -> list[QRectF]:
        """The chosen team's, numbered as on its sheet. Returns the room that they take."""
        numbers = defaultdict(list)
        boxes: list[QRectF] = []
        geography = self.moment.geography
        for number, p in enumerate(geography.stops(self.moment.team) if geography else (), 1):
            if self.moment.places[p].point:
                numbers[p].append(str(number))
        for p, own in numbers.items():
            spots = [
                symbols.box_for(", ".join(own), self._beside(p, x, y))
                for x, y in ((-1, -1), (-1, 1), (1, 1), (1, -1))
            ]
            boxes.append(next((spot for spot in spots if not any(map(spot.intersects, boxes))), spots[0]))
            symbols.stop(boxes[-1], ", ".join(own))
        return boxes

    def _beside(self, place: int, across: int, down: int = -1) -> QPointF:
        return self._points[place] + QPointF(across, down) * (float(self._radii[place]) * 0.75 + 5)

    def _draw_names(self, symbols: Symbols, taken: list[QRectF]) -> Iterator[None]:
        """As many as cover nothing: the selected, the closures, the staffed, and then the largest."""
        moment, metrics, box = self.moment, symbols.painter.fontMetrics(), self.view.box
        (xs, ys), reach = self.pixels[self._shown].T, self._radii[self._shown] * 0.85

        def is_free(spot: QRectF) -> bool:
            if not box.contains(spot) or any(map(spot.intersects, taken)):
                return False
            beside = np.abs(xs - spot.center().x()) < reach + spot.width() / 2
            return not (beside & (np.abs(ys - spot.center().y()) < reach + spot.height() / 2 - 1)).any()

        def spares_routes(spot: QRectF) -> bool:
            away = self.routes - complex(spot.center().x(), spot.center().y())
            return not (
                (np.abs(away.real) < spot.width() / 2) & (np.abs(away.imag) < spot.height() / 2)
            ).any()

        named = [p for p in self._shown.tolist() if self._kinds[p] != "base" or self.view.scale > 120]
        if moment.team and moment.period is None:  # a team's own map
            named = [p for p in named if self._kinds[p] == "cts" and p not in moment.closed]
        named.sort(key=lambda p: not moment.teams[p])
        starts = [move[0] for move in moment.moves[:1] if moment.team]
        in_order = list(dict.fromkeys([*moment.chosen, *starts, *self._of_kind("closure"), *named]))
        for p in in_order[:_NAMES_TRIED]:
            chosen = p in moment.chosen
            name = "Base" if p in starts and self._kinds[p] == "base" else moment.places[p].name
            most = int(min(330 if chosen else 170, box.width() / 2))
            name = metrics.elidedText(" ".join(name.split()), Qt.TextElideMode.ElideRight, most)
            width, height = metrics.horizontalAdvance(name) + 4, metrics.height()
            gap = self._radii[p] + (5 if chosen else 1)
            x, y = gap + width / 2 + 2, gap + height / 2
            label = QRectF(-width / 2, -height / 2, width, height).translated(self._points[p])
            offsets = (0, y), (x, 4), (-x, 4), (0, -y), (x - gap, y), (gap - x, y), (gap - x, -y)
            spots = [label.translated(*offset) for offset in offsets]
            free = list(filter(is_free, spots)) or spots[: chosen and not moment.team]
            is_minor = self._kinds[p] == "base" and p not in starts
            if (
                spot := next(filter(spares_routes, free), free[0] if free and not is_minor else None)
            ) is not None:
                taken.append(spot)
                symbols.name(spot.center(), name, self._kinds[p])
            yield


def _run(line: np.ndarray) -> np.ndarray:
    """[point] how far along the line it is."""
    return np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
