import pytest
from openpyxl import load_workbook

from core.exchange.document_json import document_to_json
from core.exchange.format_1 import reread
from core.exchange.workbook import read_workbook, write_workbook
from core.incident.records import RoadClosure
from core.incident.schema import (
    CTSS,
    ROAD_CLOSURES,
    SCENARIOS,
    SETTING_COLUMNS,
    SETTINGS,
    SHEETS,
    SITES,
    TEAMS,
)
from core.incident.tables import Document, OwnSheet
from core.incident.validation import checked, errors_in, to_document, validate
from core.incident.versions import format_needed, later
from tests.exchange.spreadsheets import clean_sheets, saved
from tests.incidents import village

CLOSURES = [["Closure", "Latitude", "Longitude"], ["Bridge", 40.01, 29.01]]
CELLS = [
    (SITES, {"needs_heavy_gear": "yes"}),
    (SITES, {"max_teams": 0.0}),
    (CTSS, {"free_beds": 0.0}),
    (TEAMS, {"latitude": 40.0, "longitude": 29.0}),
    (TEAMS, {"available_until": 0.0}),
    (TEAMS, {"heavy_gear": "yes"}),
    (ROAD_CLOSURES, {"name": "Bridge", "latitude": 40.0, "longitude": 29.0}),
    (SETTINGS, {"setting": "Coordinator contact", "value": "Channel 4"}),
    (SETTINGS, {"setting": "Team travel", "value": "by road"}),
    (SETTINGS, {"setting": "Triage order", "value": "yellow first"}),
    (SETTINGS, {"setting": "Report error", "value": 0.0}),
    (SETTINGS, {"setting": "Tune teams by rehearsal", "value": "yes"}),
]


def having(sheet, cells):
    document = to_document(village())
    table = document[sheet]
    if sheet in (SETTINGS, ROAD_CLOSURES):
        return document.with_table(table.with_rows([*table.rows, table.new_row(**cells)]))
    return document.with_table(table.with_rows([table.changed_row(table.rows[0], **cells), *table.rows[1:]]))


def with_column(sheet, header, *values, version=None):
    sheets = clean_sheets()
    for row, value in zip(sheets[sheet], (header, *values), strict=False):
        row.append(value)
    sheets["Settings"].append(["Format version", version])
    return sheets


def reloaded(document, folder):
    write_workbook(document, folder / "copy.xlsx")
    return read_workbook(folder / "copy.xlsx")


@pytest.mark.parametrize(("sheet", "cells"), CELLS)
def test_each_later_input_makes_format_2(tmp_path, sheet, cells):
    document = having(sheet, cells)
    copy = reloaded(document, tmp_path)
    assert (copy.setting("Format version"), copy.findings) == (2, ())
    assert checked(copy) == checked(document) != village()
    assert document_to_json(document)["format"] == 2


def test_a_map_makes_format_2():
    assert format_needed(to_document(village()).with_setting("Map file", "town.osm.pbf")) == 2


def test_an_incident_that_uses_none_is_format_1_and_has_nothing_later_in_it(tmp_path):
    by_road = reloaded(to_document(village()).with_setting("Team travel", "by road"), tmp_path)
    for document in (to_document(village()), by_road.with_setting("Team travel", "fixed")):
        copy = reloaded(document, tmp_path)
        assert (copy.setting("Format version"), document_to_json(document)["format"]) == (1, 1)
        assert not {column.header for column in later(SETTING_COLUMNS)} & {*copy[SETTINGS].values("setting")}
        assert load_workbook(tmp_path / "copy.xlsx").sheetnames == [s.name for s in SHEETS if s.since == 1]
        assert checked(copy) == village()


def test_the_template_has_a_new_incidents_settings(tmp_path):
    template = reloaded(Document(), tmp_path)
    names = "Format version", "Team travel", "Team move (min)", "Tune teams by rehearsal"
    assert [template.setting(name) for name in names] == [2, "by road", 15, "yes"]


def test_a_later_column_counts_in_format_1_with_a_notice(tmp_path):
    document = read_workbook(saved(with_column("Sites", "Max teams", 2, None, "3"), tmp_path))
    assert [site.max_teams for site in checked(document).sites] == [2, None, 3, None]
    assert [(notice.severity, notice.cell) for notice in document.findings] == [("notice", "F1")]


@pytest.mark.parametrize(
    ("sheet", "header", "values"),
    [
        (SITES, "Max teams", ["2", "ask"]),
        (SITES, "Needs heavy gear", ["Y", "crane"]),
        (CTSS, "Free beds", [10, -1]),
        (TEAMS, "Available until", ["dusk", None]),
        (TEAMS, "Available until (h)", [8, 12]),
        (TEAMS, "Latitude", [4_431_000, 4_431_500]),
    ],
)
def test_a_column_that_does_not_fit_stays_the_users_own_in_either_format(tmp_path, sheet, header, values):
    clean = checked(read_workbook(saved(clean_sheets(), tmp_path)))
    document = read_workbook(saved(with_column(sheet.name, header, *values), tmp_path))
    assert checked(document) == clean
    for version, edited in ((1, document), (2, document.with_setting("Team travel", "by road"))):
        copy = reloaded(edited, tmp_path)
        assert (copy.setting("Format version"), copy[sheet].extra_headers) == (version, (header,))
        assert [row.cells[-1] for row in copy[sheet].rows[:2]] == values
        assert checked(copy) == checked(edited)


def test_in_format_2_a_value_that_does_not_fit_is_an_error(tmp_path):
    sheets = with_column("Sites", "Max teams", "ask", version=2)
    sheets["Settings"].append(["Report error", "large"])
    assert [error.cell for error in errors_in(read_workbook(saved(sheets, tmp_path)))] == ["F2", "B6"]


@pytest.mark.parametrize("row", [("Team travel", "by bus"), ("Map file", "wall.pdf"), ("Report errors", 3)])
def test_a_setting_that_does_not_fit_stays_the_users_own(tmp_path, row):
    sheets = clean_sheets()
    sheets["Settings"].append(row)
    document = read_workbook(saved(sheets, tmp_path))
    assert [p.severity for p in validate(document) if "is not used" in p.message] == ["warning"]
    for version, edited in ((1, document), (2, document.with_setting("Triage order", "yellow first"))):
        copy = reloaded(edited, tmp_path)
        assert (copy.setting("Format version"), copy.setting("Own: " * (version - 1) + row[0])) == (
            version,
            row[1],
        )
        assert checked(copy) == checked(edited)


def test_a_sheet_of_closures_counts_in_format_1_with_a_notice(tmp_path):
    document = read_workbook(saved(clean_sheets() | {"Road closures": CLOSURES}, tmp_path))
    own = OwnSheet("Road closures", tuple(map(tuple, CLOSURES)))
    unsaved = Document(read_workbook(saved(clean_sheets(), tmp_path)).tables, own_sheets=(own,))
    for read in (document, reread(unsaved)):
        assert (checked(read).road_closures, read.own_sheets) == ((RoadClosure("Bridge", 40.01, 29.01),), ())
        assert [notice.sheet for notice in read.findings] == ["Road closures"]


@pytest.mark.parametrize(
    "rows",
    [
        [["Road", "Since"], ["Quay Street", "dawn"]],
        [["Closure", "Since"], ["Quay Street", "dawn"]],
        [["Closure", "Since"]],
        [CLOSURES[0], ["Bridge", "north", "east"]],
        [[*CLOSURES[0], SCENARIOS.headers[0]], [*CLOSURES[1], "Flood"]],
    ],
)
def test_a_sheet_that_does_not_fit_stays_the_users_own_in_either_format(tmp_path, rows):
    document = read_workbook(saved(clean_sheets() | {"Road closures": rows}, tmp_path))
    for name, edited in (
        ("Road closures", document),
        ("Road closures (2)", document.with_setting("Team travel", "by road")),
    ):
        copy = reloaded(edited, tmp_path)
        assert copy.own_sheets == (OwnSheet(name, tuple(map(tuple, rows))),)
        assert checked(copy).road_closures == ()
