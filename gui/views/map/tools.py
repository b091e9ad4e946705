"""Changing the incident on the map. Each change is one step to undo."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QGuiApplication
from PySide6.QtWidgets import QMenu

from core.incident.edits import without_rows
from core.incident.names import fold
from core.incident.places import SHEET_OF, Place, free_name, places_in, with_place_moved, with_places
from core.incident.schema import CTSS, ROAD_CLOSURES
from core.incident.tables import Document
from core.plan.wording import counted, isolated
from core.roads.geometry import Circle, Flat, Point
from gui import theme
from gui.drawing.maps.scene import Badge
from gui.drawing.maps.symbols import Symbols
from gui.labels import menu_text
from gui.shell.interface import Shell
from gui.views.map.canvas import MapCanvas
from gui.views.map.forms import HospitalsForm, RowForm

_TOOLS = {  # the button, and what to do next
    "site": ("Add site", "Click where people are trapped."),
    "cts": ("Add CTS", "Click where the treatment station is."),
    "closure": ("Close road", "Click the bridge or street that is shut."),
}
_REACH = 14  # pixels from a click to the road that is meant
_SAME_PLACE_KM, _NEAR_KM = 0.15, 10


class Tools(QObject):
    changed = Signal()  # which tool is in hand

    def __init__(self, window: Shell, canvas: MapCanvas) -> None:
        super().__init__(canvas)
        self._window, self._workspace, self._canvas = window, window.workspace, canvas
        group = QActionGroup(self, exclusionPolicy=QActionGroup.ExclusionPolicy.ExclusiveOptional)
        self.actions = {kind: QAction(theme.icon(kind), text, group) for kind, (text, _) in _TOOLS.items()}
        for action in self.actions.values():
            action.setCheckable(True)
            action.toggled.connect(self._take_up)
        canvas.clicked.connect(self._click)
        canvas.dropped.connect(self._move)
        canvas.escaped.connect(self.put_down)
        canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        canvas.customContextMenuRequested.connect(self._pop_up)

    @property
    def in_hand(self) -> str:
        return next((kind for kind, action in self.actions.items() if action.isChecked()), "")

    @property
    def hint(self) -> str:
        return f"{_TOOLS[self.in_hand][1]} Esc cancels." if self.in_hand else ""

    def put_down(self) -> None:
        for action in self.actions.values():
            action.setChecked(False)

    def enable(self) -> None:
        canvas = self._canvas
        has_position = bool(canvas.atlas) or any(place.point for place in canvas.moment.places)
        for kind, action in self.actions.items():
            possible = bool(canvas.atlas) if kind == "closure" else has_position
            action.setEnabled(possible)
            action.setToolTip(_TOOLS[kind][1] if possible else "This needs a street map.")
            action.setChecked(possible and action.isChecked())

    def preview(self, symbols: Symbols) -> None:
        """What a click would close."""
        canvas, view = self._canvas, self._canvas.view
        if (
            self.in_hand == "closure"
            and canvas.atlas
            and canvas.pointer
            and (found := self._closure_at(canvas.pointer))
        ):
            name, circle = found
            centre = QPointF(*view.pixels(view.flat.to_km((circle.latitude, circle.longitude)))[0])
            symbols.closed_roads(
                centre, circle.metres * view.scale / 1000, view.pixels(canvas.atlas.shut_by(circle))
            )
            symbols.name(canvas.pointer - QPointF(0, 24), name, "closure")

    def _take_up(self) -> None:
        self._canvas.aiming = bool(self.in_hand)
        self._canvas.setFocus()
        self.changed.emit()

    def _click(self, position: QPointF) -> None:
        if self.in_hand:
            return self._add(self.in_hand, position)
        found, moment = self._canvas.under(position), self._canvas.moment
        if isinstance(found, Badge) and found.teams:  # each click takes the next
            following = found.teams.index(moment.team) + 1 if moment.team in found.teams else 0
            self._workspace.select("team", found.teams[following % len(found.teams)])
        elif (place := self._place_at(position)) and place.kind in ("site", "cts"):
            self._workspace.select(place.kind, place.name)
        else:
            self._workspace.select(None)

    def _place_at(self, position: QPointF) -> Place | None:
        found = self._canvas.under(position)
        return (
            None
            if found is None
            else self._canvas.moment.places[found.place if isinstance(found, Badge) else found]
        )

    def _in_table(self, place: Place) -> Place:
        """With its row, which a plan's places don't know."""
        if place.row is not None:
            return place
        rows = (p for p in places_in(self._workspace.document) if p.kind == place.kind)
        return max(rows, key=lambda p: (p.point == place.point, fold(p.name) == fold(place.name), p == place))

    def _closure_at(self, position: QPointF) -> tuple[str, Circle] | None:
        atlas, view = self._canvas.atlas, self._canvas.view
        return atlas.closure_near(view.point_at(position), _REACH / view.scale) if atlas else None

    def _pop_up(self, position: QPoint) -> None:
        menu = self.menu_at(QPointF(position))
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(self._canvas.mapToGlobal(position))

    def menu_at(self, position: QPointF) -> QMenu:
        menu = QMenu(self._canvas)
        if place := self._place_at(position):
            place, name = self._in_table(place), isolated(place.name)
            if place.kind == "closure":
                menu.addAction(menu_text(f"Reopen {name}"), partial(self._reopen, place))
            sheet = SHEET_OF[place.kind]
            menu.addAction(
                menu_text(f"Show {name} in {sheet.name}"),
                partial(self._window.show_cell, sheet, place.row or 0),
            )
            menu.addSeparator()
        for kind, action in self.actions.items():
            here = menu.addAction(action.icon(), f"{action.text()} here", partial(self._add, kind, position))
            here.setEnabled(action.isEnabled())
        if self.actions["site"].isEnabled():
            text = "{:.5f}, {:.5f}".format(*self._canvas.view.point_at(position))
            menu.addAction(f"Copy {text}", lambda: QGuiApplication.clipboard().setText(text))
        return menu

    # The changes

    def _edit(self, document: Document, label: str, done: str) -> None:
        self.put_down()
        self._workspace.edit(document, label)
        self._window.notify(f"{done}. Edit > Undo takes it back.")

    def _add(self, kind: str, position: QPointF) -> None:
        if kind == "closure":
            return self._close(position)
        point, atlas, sheet = self._canvas.view.point_at(position), self._canvas.atlas, SHEET_OF[kind]
        what, document = sheet.columns[0].header, self._workspace.document
        name = free_name(document, sheet, (atlas.street_name_near(point, 0.1) if atlas else "") or what)
        form = RowForm(self._window, f"Add a {'site' if kind == 'site' else what}", document[sheet], name)
        if form.exec():
            document = with_places(self._workspace.document, sheet, [(point, form.cells)])
            name = isolated(str(document[sheet].values("name")[-1]))
            self._canvas.fitted = False
            self._edit(document, f"Add {name}", f"Added {name} to {sheet.name}")
        form.deleteLater()

    def _close(self, position: QPointF) -> None:
        if (found := self._closure_at(position)) is None:
            return self._window.notify("No road passes there. Click on the road itself, or zoom in.")
        name, circle = found
        point = circle.latitude, circle.longitude
        document = with_places(
            self._workspace.document, ROAD_CLOSURES, [(point, {"name": name, "radius": circle.metres})]
        )
        self._edit(document, f"Close {isolated(name)}", f"Added {isolated(name)} to {ROAD_CLOSURES.name}")

    def _reopen(self, closure: Place) -> None:
        document, name = self._workspace.document, isolated(closure.name)
        table = without_rows(document[ROAD_CLOSURES], [closure.row or 0])
        self._edit(document.with_table(table), f"Reopen {name}", f"Reopened {name}")

    def _move(self, place: Place, point: Point) -> None:
        assert place.point
        if place.kind == "closure" and (
            atlas := self._canvas.atlas
        ):  # onto the road, or it would shut nothing
            found = atlas.closure_near(point, _REACH / self._canvas.view.scale)
            point = (found[1].latitude, found[1].longitude) if found else point
        metres, name = 1000 * np.hypot(*Flat(*point).to_km(place.point)[0]), isolated(place.name)
        document = with_place_moved(self._workspace.document, self._in_table(place), point)
        self._canvas.fitted = False
        self._edit(document, f"Move {name}", f"Moved {name} by {metres:,.0f} m")

    def add_hospitals(self) -> None:
        """Those near the sites are ticked. One with a CTS's name, or with a CTS at its door, is not."""
        atlas, document = self._canvas.atlas, self._workspace.document
        hospitals = sorted(
            atlas.hospitals() if atlas else [], key=lambda found: (not found.name, fold(found.name))
        )
        if not atlas or not hospitals:
            return self._window.show_error(
                "This street map has no hospitals. Add them with Add CTS, or import a list."
            )
        places = places_in(document)
        sites, ctss = (
            atlas.flat.to_km([p.point for p in places if p.kind == k and p.point]) for k in ("site", "cts")
        )
        taken, listed = {fold(place.name) for place in places if place.kind == "cts"}, []
        for hospital in hospitals:
            to_site, to_cts = (
                np.hypot(*(km - atlas.flat.to_km(hospital.point)).T).min(initial=np.inf)
                for km in (sites, ctss)
            )
            known = fold(hospital.name) in taken or to_cts < _SAME_PLACE_KM
            remark = (
                " (seems to be a CTS already)"
                if known
                else f" ({to_site:.1f} km from a site)" * bool(len(sites))
            )
            wanted = bool(hospital.name) and not known and (to_site < _NEAR_KM or not len(sites))
            listed.append((f"{isolated(hospital.name) or 'Hospital without a name'}{remark}", wanted))
        form = HospitalsForm(self._window, document[CTSS], listed)
        if form.exec() and form.ticked:
            rows = [
                (
                    hospitals[n].point,
                    {"name": hospitals[n].name or "Hospital", "type": "existing", **form.cells},
                )
                for n in form.ticked
            ]
            count = counted(len(rows), "hospital")
            self._edit(with_places(document, CTSS, rows), f"Add {count}", f"Added {count} to CTSs")
        form.deleteLater()
