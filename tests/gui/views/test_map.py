from pathlib import Path

import pytest
from PySide6.QtCore import QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from core.control import Control
from core.incident.schema import CTSS, ROAD_CLOSURES, SITES
from core.incident.validation import checked, to_document
from core.solve.search import solve
from gui import theme
from gui.printing.maps import PaperMaps
from gui.views.map.banner import MapBanner
from gui.views.map.view import MapView
from tests.gui.driving import click, column
from tests.incidents import with_settings
from tests.streets import FLAT, NORTH, SOUTH, at, town

LEFT = Qt.MouseButton.LeftButton


class Desk:
    def __init__(self, window, qtbot):
        self.workspace, self._window, self._qtbot = window.workspace, window, qtbot
        self.view, self.banner = window.findChild(MapView), window.findChild(MapBanner)

    def open(self, incident, plan=None):
        self.workspace.adopt(to_document(incident), plan=plan, modified=False)
        self._window.show_view(self.view)
        self.wait()

    def wait(self):
        self._qtbot.waitUntil(lambda: not (self.view.reader.busy or self.workspace.busy), timeout=60_000)
        QApplication.processEvents()
        self.view.picture()

    def pixel(self, east, north):
        view = self.view.canvas.view
        return QPointF(*view.pixels(view.flat.to_km(at(east, north)))[0]).toPoint()

    def use(self, tool, east, north):
        self.view.tools.actions[tool].trigger()
        QTest.mouseClick(self.view.canvas, LEFT, pos=self.pixel(east, north))


@pytest.fixture
def desk(window, qtbot):
    return Desk(window, qtbot)


def in_next_form(**texts):
    def fill():
        form = QApplication.activeModalWidget()
        for key, text in texts.items():
            form.fields[key].setText(text)
        form.accept()
        if form.isVisible():  # or a refused form would wait for ever
            form.reject()

    QTimer.singleShot(0, fill)


def test_a_bridge_is_closed_by_a_click_with_its_cost_and_undone_in_one_step(window, desk, tmp_path):
    incident = checked(to_document(town(tmp_path, NORTH)))
    desk.open(incident, solve(incident))
    assert all(route is not None for route in desk.view.reader.routes.values()) and desk.view.reader.routes
    desk.use("closure", 1.5, 0.01)
    desk.wait()
    assert column(window, ROAD_CLOSURES, "name") == ["North Bridge", "South Bridge"]
    assert desk.banner.heading.text() == "Closed South Bridge"
    assert "Cut off from every CTS: Mill." in desk.banner.text.text()
    assert list(desk.view.canvas.moment.cut_off) == [0]
    desk.workspace.show_plan(solve(desk.workspace.incident))
    assert "a loss" in desk.banner.text.text()
    desk.workspace.history.undo()
    assert desk.workspace.incident == incident and not desk.workspace.modified


def test_an_incident_is_begun_on_the_map(window, desk, user, tmp_path):
    window.files.open(Path(town(tmp_path).settings.map_file))
    desk.wait()
    desk.view.search.setText("carsi ring")
    assert [found.name for found in desk.view.search.offered] == ["Çarşı <Ring> & Road"]
    desk.view.search.returnPressed.emit()
    in_next_form(casualties="12", rescue_rate="2")
    desk.use("site", 0.02, 0.5)
    assert (column(window, SITES, "name"), column(window, SITES, "casualties")) == (
        ["Çarşı <Ring> & Road"],
        [12],
    )
    desk.wait()
    QTest.mousePress(desk.view.canvas, LEFT, pos=desk.pixel(0.02, 0.5))
    QTest.mouseMove(desk.view.canvas, desk.pixel(1, 1))
    QTest.mouseRelease(desk.view.canvas, LEFT, pos=desk.pixel(1, 1))
    position = [column(window, SITES, key)[0] for key in ("latitude", "longitude")]
    assert FLAT.to_km(position)[0] == pytest.approx([1, 1], abs=0.02)
    for _ in range(2):  # the second time, they are there already
        in_next_form(red_rate="3", yellow_rate="5")
        desk.view.tools.add_hospitals()
    assert (column(window, CTSS, "name"), column(window, CTSS, "red_rate")) == (
        ["General", "Hill Clinic"],
        [3, 3],
    )
    assert desk.workspace.history.count() == 4
    user.paths.append(tmp_path / "map.png")
    desk.view.picture_requested.emit()
    assert QImage(str(tmp_path / "map.png")).width() > 1000


def test_a_missing_map_stops_a_solve_until_it_is_found_or_given_up(desk, user, tmp_path):
    incident = town(tmp_path)
    desk.open(with_settings(incident, map_file=str(tmp_path / "lost.osm")))
    assert "lost.osm was not found" in desk.banner.text.text()
    desk.workspace.solve()
    assert not desk.workspace.solving
    click(desk.banner.buttons["Use straight lines"])
    desk.wait()
    assert desk.workspace.incident.settings.map_file is None and not desk.banner.isVisible()
    desk.workspace.history.undo()
    desk.wait()
    user.paths.append(Path(incident.settings.map_file))
    click(desk.banner.buttons["Find the map…"])
    desk.wait()
    assert desk.workspace.incident.road_times and not desk.banner.isVisible()


def test_a_damaged_map_is_reported_and_its_reading_can_be_stopped(desk, user, tmp_path):
    incident = town(tmp_path)
    path = Path(incident.settings.map_file)
    path.write_bytes(path.read_bytes()[:-200])
    desk.open(incident)
    assert "town.osm is damaged" in desk.banner.text.text()
    desk.workspace.solve()
    assert desk.banner.text.text() == "Reading town.osm… Solving starts next."
    desk.banner.buttons["Stop"].click()
    assert (desk.banner.text.text(), desk.view.reader.busy) == ("Reading the map was stopped.", False)
    assert not desk.workspace.solving and not user.errors


def test_the_streets_follow_the_theme(desk, tmp_path):
    desk.open(town(tmp_path))
    try:
        for name, is_light in (("Dark", False), ("Light", True)):
            theme.apply(name)
            desk.wait()
            image = desk.view.canvas.grab().toImage()
            water, land = (image.pixelColor(desk.pixel(east, 0.4)) for east in (1.5, 2.5))
            assert (land.lightness() > 128) == is_light and water.blue() > water.red() + 30
    finally:
        theme.apply()


def test_paper_maps_have_streets_or_say_why_not(qapp, tmp_path):
    def shows_water(maps):
        image = QImage(500, 300, QImage.Format.Format_RGB32)
        image.fill(QColor("white"))
        with QPainter(image) as painter:
            maps.overview(painter, QRectF(0, 0, 240, 290))
            maps.route(painter, QRectF(250, 0, 240, 290), "Fire")
        return [
            any(image.pixelColor(x, 100).name() == "#c5dcee" for x in range(x0, x0 + 240)) for x0 in (0, 250)
        ]

    plan = solve(checked(to_document(town(tmp_path, SOUTH))), rehearse=False)
    assert shows_water(PaperMaps(plan, Control())) == [True, True]
    Path(plan.incident.settings.map_file).unlink()
    maps = PaperMaps(plan, Control())
    assert shows_water(maps) == [False, False] and "have no streets" in maps.notes[0]
