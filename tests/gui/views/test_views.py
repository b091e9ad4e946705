from dataclasses import replace

import pytest
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QHelpEvent, QPalette, QTextDocumentFragment
from PySide6.QtWidgets import QApplication, QLabel, QMenu, QToolTip

from core.incident.records import Team
from core.incident.tables import Document
from core.plan.summary import summarise
from gui import theme
from gui.views.base import ChartView
from gui.views.curves import CurvesView
from gui.views.flows import FlowsView
from gui.views.gantt import GanttView
from gui.views.map.view import MapView
from gui.views.summary import SummaryView
from tests.plans import FORMULA, KOREAN, MARKUP, UNUSUAL, by_hand, real_teams, rehearsed, solved

VIEWS = SummaryView, GanttView, CurvesView, FlowsView, MapView
LEFT = Qt.MouseButton.LeftButton


def texts(view):
    return "\n".join(label.text() for label in view.findChildren(QLabel) if label.isVisible())


def hover(chart, position):
    viewport = chart.view.viewport()
    QApplication.sendEvent(
        viewport, QHelpEvent(QEvent.Type.ToolTip, position, viewport.mapToGlobal(position))
    )
    return QTextDocumentFragment.fromHtml(QToolTip.text()).toPlainText()


def test_every_view_copes_with_unusual_plans_one_after_another(window, show):
    remarks = {
        ("no teams", GanttView): "no SAR or medical teams",
        ("no coordinates", MapView): "no site or CTS has coordinates",
        ("no teams", FlowsView): "Nobody is sent",
        ("one period", MapView): "+0:00 to +0:30",
        ("published", GanttView): "no chart by team",
        ("published", SummaryView): "published model ignored these inputs",
    }
    for name in UNUSUAL:
        show(SummaryView, solved(name))
        window.workspace.select("site", "Mill")
        for kind in VIEWS:
            view = show(kind)
            assert remarks.get((name, kind), "") in texts(view)
            assert not isinstance(view, ChartView) or view.picture().width() > 1000
    window.workspace.adopt(Document())
    for view in map(window.findChild, VIEWS):
        window.show_view(view)
        assert texts(view).startswith("No plan yet" if view.needs_plan else "There is no map")


def test_the_summary_shows_the_same_figures_as_the_exports(show):
    view = show(SummaryView)
    assert [label.text() for card in (view.cards[0], view.ideal) for label in card.labels] == [
        *("Orders alone", "12", "6 to 18 on 8 days in 10\nEveryone follows their sheet"),
        *("The model's ideal", "15", "Not to be expected"),
    ]
    summary = summarise(rehearsed())
    for table, figures in ((view.table, summary.rehearsed), (view.ideal_table, summary.ideal_table)):
        cells = [[table.item(r, c).text() for c in range(table.columnCount())] for r in range(3)]
        assert cells == figures.text[1:]
    assert "medical lead" in texts(view)


def test_a_loss_stands_out(show):
    assert "background" not in show(SummaryView).verdict.styleSheet()
    view = show(SummaryView, rehearsed(orders_only=7.0))
    assert "these orders lose" in view.verdict.text()
    assert "background" in view.verdict.styleSheet()


def test_a_view_out_of_sight_is_drawn_when_it_is_next_shown(window, show):
    flows = show(FlowsView)
    flows.ideal.click()
    show(SummaryView)
    window.workspace.choose_scenario(1)
    assert flows.model.text(1, 0) == "Near"
    assert show(FlowsView).model.text(1, 0) == KOREAN


def test_hovering_over_the_gantt_chart_gives_details_as_plain_text(show):
    view = show(GanttView, real_teams())
    assert hover(view.chart, view.chart.position_of(1, 3.5)).splitlines() == [
        *("İtfaiye", "00:30 +1d to 01:00 +1d", f"Search and rescue at {MARKUP}"),
        *("Needs heavy gear", "Room for 2 teams", f"Starts at {FORMULA}", "Heavy gear", "=SUM(A1), <ch 4>"),
    ]
    view.by_place.click()
    view.grab()
    details = hover(view.chart, view.chart.position_of(4, 0.5))
    assert (
        details
        == "Near\n23:00 to 23:30\n1 medical team: 0.1 on red, 0.2 on yellow, 0.7 spare\n40 free beds\nStaff"
    )


def test_a_right_click_offers_the_team_and_the_place(show):
    view, asked = show(GanttView), []
    view.context_requested.connect(lambda menu, *names: asked.append(names))
    for row, period in ((1, 0.5), (3, -0.2)):
        position = view.chart.position_of(row, period)
        QApplication.sendEvent(
            view.chart.view.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, position, position)
        )
        for menu in view.findChildren(QMenu):
            menu.close()
    assert asked == [("İtfaiye", FORMULA, "site"), ("Staff", "", "cts")]


def test_many_teams_scroll_at_a_readable_height_and_can_be_found(window, show, qtbot):
    incident = by_hand().incident
    view = show(
        GanttView,
        replace(rehearsed(), incident=replace(incident, teams=(*incident.teams, Team("Çadır", "SAR", 200)))),
    )
    chart = view.chart
    assert chart.position_of(2, 0).y() - chart.position_of(1, 0).y() > view.fontMetrics().height()
    qtbot.keyClick(chart.view, Qt.Key.Key_Down)
    qtbot.keyClick(chart.view, Qt.Key.Key_End)
    assert window.workspace.selection == ("team", "Reserve")
    assert chart.down.value() == chart.down.maximum() > 150
    assert view.picture().height() > 200 * view.fontMetrics().height()
    qtbot.keyClicks(view.filter, "cadir 200")
    assert [lane.name for lane in chart.lanes] == ["SAR teams", "Çadır 200"]


def test_the_curves_end_at_the_summarys_figures(show):
    view = show(CurvesView)
    assert [entry.text for entry in view.survivors.legend.entries] == [
        *("Orders alone: 12", "Orders with radio: 14", "No plan, no radio: 8", "No plan, with radio: 10"),
        "The model's ideal: 15",
    ]
    assert view.survivors.series[0][1] == pytest.approx([0, 6, 9, 12, 12])
    view.whose.setCurrentText("Orders with radio")
    assert [entry.text for entry in view.survivors.legend.entries] == [
        "Calm: 15",
        "Rough: 10",
        "Expected: 14",
    ]
    view.whose.setCurrentText("The model's ideal")
    assert [entry.text for entry in view.survivors.legend.entries] == [
        "Calm: 16",
        "Rough: 12",
        "Average: 15",
    ]
    series = {name: values for chart in view.charts for name, values, _ in chart.series}
    assert series["Calm"] == pytest.approx([0, 8.2, 12.3, 12.3, 15.58])
    assert series["Trapped"].tolist() == [115, 105, 100, 100, 96]
    assert view.chances.legend.mapTo(view, view.chances.legend.rect().bottomLeft()).y() < view.height()
    assert 115 < view.queues.plot.viewRange()[1][1] < 125
    assert series["Red"].tolist() == [50] * 5
    assert view.survivors.hover(QPointF(31, 0)) == "At 23:30\nCalm: 8\nRough: 8\nAverage: 8"


def test_the_flows_open_on_the_orders_to_send(window, show):
    view = show(FlowsView)
    view.groups.setCurrentIndex(1)
    assert [view.model.text(row, 2).split()[:2] for row in range(view.model.rowCount())] == [
        ["Two", "to"],
        ["All", "to"],
    ]
    assert view.table.rowHeight(0) > view.table.rowHeight(1)
    window.workspace.select("cts", "Near")
    assert [view.model.is_marked(row) for row in range(2)] == [True, False]


def test_the_ideal_flows_add_up_filter_and_copy(show):
    view = show(FlowsView)
    view.ideal.click()
    view.groups.setCurrentIndex(2)
    view.table.selectAll()
    view.copy()
    assert [line.split("\t") for line in QApplication.clipboard().text().splitlines()[1:]] == [
        ["All rows shown", "", "", "", "15", "8", "4", "", "3"],
        [FORMULA, "Near", "Yellow", "2", "12", "8", "4", "", ""],
        [MARKUP, "Near", "Yellow", "5", "3", "", "", "", "3"],
    ]


def test_a_place_chosen_on_the_map_is_highlighted_in_the_other_views(window, show, qtbot):
    view = show(MapView)
    view.slider.setValue(3)
    view.grab()
    position = QPointF(*view.canvas.drawn.pixels[1])
    qtbot.mouseClick(view.canvas, LEFT, pos=position.toPoint())
    assert window.workspace.selection == ("site", MARKUP)
    view.grab()
    assert view.canvas.hover(position).startswith(
        f"{MARKUP}\n40.01000, 29.03000\nSAR teams at work: 1\nTrapped at the end of the period: 96"
    )
    assert [show(FlowsView).model.is_marked(row) for row in range(3)] == [False, True, True]
    assert show(CurvesView).queues.title.text() == f"The model's ideal: queues at {MARKUP}, in Calm"
    gantt = show(GanttView)
    gantt.by_place.click()
    assert [lane.name for lane in gantt.chart.lanes if gantt.chart.style_of_lanes.marks(lane)] == [MARKUP]


def test_a_team_is_chosen_on_the_chart_or_the_map_and_the_map_shows_its_route(window, show, qtbot):
    gantt = show(GanttView)
    qtbot.mouseClick(gantt.chart.view.viewport(), LEFT, pos=gantt.chart.position_of(1, -0.2))
    canvas = show(MapView).canvas
    assert (canvas.moment.team, canvas.moment.chosen) == ("İtfaiye", [0, 1])
    badge = next(badge for badge in canvas.drawn.badges if badge.teams == ["Ward"])
    qtbot.mouseClick(canvas, LEFT, pos=badge.box.center().toPoint())
    assert window.workspace.selection == ("team", "Ward")


def test_every_label_can_be_read_after_a_change_of_theme(show, window, qapp):
    theme.apply("Light")
    views = [show(kind) for kind in VIEWS]
    try:
        theme.apply("Dark")
        for view in views:
            show(type(view))
        for label in window.findChildren(QLabel):
            label.ensurePolished()
            assert label.palette().color(QPalette.ColorRole.WindowText).lightness() > 100, label.text()
    finally:
        theme.apply()
