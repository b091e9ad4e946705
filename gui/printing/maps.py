"""The maps on paper: the whole incident, and one team's route."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QImage, QPainter

from core.control import Control
from core.incident.travel import map_source
from core.plan.geography import Geography, Routes, find_routes
from core.plan.result import Plan
from core.roads.atlas import Atlas
from core.roads.geometry import Flat
from core.roads.streets import MapError
from gui.drawing.legend import Entry, arrange, draw_legend
from gui.drawing.maps.base_map import BaseMap
from gui.drawing.maps.moment import Moment
from gui.drawing.maps.names import Names
from gui.drawing.maps.scene import Scene
from gui.drawing.maps.symbols import map_key
from gui.drawing.maps.viewport import Viewport
from gui.drawing.style import Colours, pen

_POINTS_A_PIXEL = 0.62  # so that the window's symbols and letters come out at a size for paper
_DOTS_A_PIXEL = 1.6  # in the picture of the streets: 185 to an inch
_LETTERS = 11  # pixels
_MOST_MOVES = 150  # on the overview, where more would hide the places


class PaperMaps:
    """The painter's units are points. `notes` are for the user."""

    def __init__(self, plan: Plan, control: Control) -> None:
        self._geography = geography = Geography(plan)
        self._colours = Colours.printed()
        self._atlas: Atlas | None = None
        self.notes: list[str] = []
        self._moves = sorted({move for team in geography.lanes for move in geography.moves(team)})
        routes: Routes | None = None
        if plan.incident.settings.map_file:
            try:
                source = map_source(plan.incident)
                routes = find_routes(source, {geography.leg(*move) for move in self._moves}, control=control)
                self._atlas = Atlas(source.streets(control))
            except MapError as error:
                self.notes.append(
                    f"The printed maps have no streets, and their routes are straight lines. {error}"
                )
        unused = np.flatnonzero(~(plan.in_use & plan.arrays.is_open.any(axis=(0, 2)))) + geography.sites
        self._whole = replace(
            Moment.of_places(geography.places),
            geography=geography,
            routes=routes,
            closed=frozenset(unused.tolist()),
        )

    @property
    def has_overview(self) -> bool:
        return bool(self._geography.located.any())

    def has_route(self, team: str) -> bool:
        return bool(self._geography.located[self._geography.stops(team)].any())

    def overview(self, painter: QPainter, box: QRectF) -> None:
        moment = replace(self._whole, moves=self._moves if len(self._moves) <= _MOST_MOVES else ())
        self._paint(painter, box, moment, np.flatnonzero(self._geography.located).tolist(), with_key=True)

    def route(self, painter: QPainter, box: QRectF, team: str) -> None:
        geography = self._geography
        stops = [p for p in geography.stops(team) if geography.located[p]]
        moment = replace(
            self._whole, people=self._whole.people * 0, team=team, chosen=stops, moves=geography.moves(team)
        )
        self._paint(painter, box, moment, stops, with_key=False)

    def _paint(
        self, painter: QPainter, box: QRectF, moment: Moment, places: list[int], with_key: bool
    ) -> None:
        font, colours, atlas = QFont(painter.font()), self._colours, self._atlas
        font.setPixelSize(_LETTERS)
        font.setBold(False)
        width, height = box.width() / _POINTS_A_PIXEL, box.height() / _POINTS_A_PIXEL
        key = self._key(moment) if with_key else []
        key_height = arrange(key, font, width)[-1].bottom() + 5 if key else 0
        lines = (line for move in moment.moves if (line := moment.line(*move)) is not None)
        points = np.vstack([moment.points[places], *lines])
        flat = atlas.flat if atlas else Flat.around(points)
        view = Viewport(flat, width=width, height=height - key_height).fitted(
            flat.to_km(points), (80, 70), 0.5
        )
        painter.save()
        painter.translate(box.topLeft())
        painter.scale(_POINTS_A_PIXEL, _POINTS_A_PIXEL)
        painter.setFont(font)
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        draw_legend(painter, QRectF(0, view.height + 5, width, key_height), key, colours)
        painter.setPen(pen(colours.grey(0.5)))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(view.box.adjusted(-0.5, -0.5, 0.5, 0.5))
        painter.setClipRect(view.box)
        credit = atlas.credit if atlas else "Straight lines, not roads" * bool(moment.moves)
        if atlas:
            painter.drawImage(view.box, self._streets(atlas, Scene(moment, view, atlas), font))
        Scene(moment, view, atlas).draw(painter, colours, credit)
        painter.restore()

    def _streets(self, atlas: Atlas, scene: Scene, font: QFont) -> QImage:
        """With their names, wherever the scene will leave room."""
        streets = BaseMap(atlas, scene.view, self._colours, _DOTS_A_PIXEL)
        streets.paint_until()
        with QPainter(streets.image) as painter:
            painter.setFont(font)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setClipRect(QRectF(0, 0, 0, 0))
            scene.draw(painter, self._colours, atlas.credit)
            painter.setClipping(False)
            for _ in Names(painter, atlas, scene, self._colours).steps():
                pass
        return streets.image

    def _key(self, moment: Moment) -> list[Entry]:
        kinds = {place.kind for place in moment.places if place.point}
        return map_key(
            self._colours,
            [
                ("site", "Site, sized by the trapped", True),
                ("cts", "CTS", True),
                ("closed", "CTS not in use", moment.closed),
                ("base", "Teams' base", "base" in kinds),
                ("route", "A team's move", moment.moves),
                ("closure", "Road closed", "closure" in kinds),
            ],
        )
