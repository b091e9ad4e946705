import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from core.decide.closures import closure_change, closure_effects, cut_off
from core.exchange.workbook import read_workbook, write_workbook
from core.incident.arrays import resolve
from core.incident.map_file import in_folder, map_path, with_map
from core.incident.records import Link, RoadClosure, Scenario, Site, Team
from core.incident.tables import InputError
from core.incident.validation import checked, to_document, validate
from main import main
from tests.incidents import with_settings
from tests.streets import NORTH, SOUTH, at, town

TWO_SCENARIOS = Scenario("Calm", 0.5, 0.3), Scenario("Rough", 0.5, 0.3, road_damage=0.2)


def routed(incident):
    return checked(to_document(incident))


def rides(incident):
    """[scenario] from Mill to General."""
    return resolve(routed(incident)).travel[:, 0, 0].round(1).tolist()


def messages(incident):
    return "\n".join(problem.message for problem in validate(to_document(incident)))


def test_rides_follow_the_streets_with_speed_damage_links_and_closures(tmp_path):
    incident = replace(town(tmp_path), scenarios=TWO_SCENARIOS)
    assert rides(incident) == [4, 8]
    assert rides(with_settings(incident, road_speed=15, detour=3)) == [8, 16]
    assert rides(replace(incident, road_closures=(SOUTH,))) == [8, 16]
    assert rides(replace(incident, road_closures=(replace(SOUTH, scenario="Rough"),))) == [4, 16]
    both = replace(incident, road_closures=(SOUTH, NORTH))
    assert rides(both) == [np.inf, np.inf]
    assert rides(replace(both, links=(Link("Mill", "General", damage=0.1),))) == [np.inf, np.inf]
    assert rides(replace(both, links=(Link("Mill", "General", travel=11),))) == [11, 22]


def test_teams_drive_round_the_closures_that_hold_in_every_scenario(tmp_path):
    def drive(*closures):
        sar = resolve(routed(replace(town(tmp_path, *closures), scenarios=TWO_SCENARIOS))).sar
        return sar.drive[sar.origin[0], 0].round(1)

    rough, calm = (replace(SOUTH, name=name, scenario=name) for name in ("Rough", "Calm"))
    assert [drive(), drive(rough), drive(SOUTH), drive(rough, calm)] == [3.5, 3.5, 8.5, 8.5]
    assert drive(SOUTH, NORTH) == np.inf


def test_places_and_closures_that_miss_the_roads_are_warned_of(tmp_path):
    incident = town(tmp_path, RoadClosure("Ford", *at(1.5, 1)))
    assert messages(town(tmp_path, SOUTH)) == ""
    sites = (*incident.sites, Site("Field", 1, 1, *at(0.5, 1)), Site("Away", 1, 1, *at(5, 1)))
    found = messages(with_settings(replace(incident, sites=sites), team_travel="fixed"))
    assert '"Field" is 500 m from any road' in found
    assert '"Away" is outside the map, 2.0 km from its roads' in found
    assert '"Ford" shuts nothing' in found
    assert "since Team travel is fixed" in found


def test_a_missing_map_is_an_error_and_never_a_straight_line(tmp_path):
    incident = routed(town(tmp_path))
    Path(incident.settings.map_file).unlink()
    with pytest.raises(InputError, match=r"Settings!.*town.osm was not found.*straight lines"):
        routed(replace(incident, road_times=()))
    assert rides(incident) == [4]  # it carries its times
    with pytest.raises(InputError, match="was not found"):
        resolve(replace(incident, road_closures=(SOUTH,)))


def test_a_map_travels_with_its_workbook(tmp_path):
    (first := tmp_path / "first").mkdir()
    document = in_folder(to_document(town(first)), first)
    write_workbook(with_map(document, first / "town.osm"), first / "town.xlsx")
    document = read_workbook(first.rename(tmp_path / "taşındı") / "town.xlsx")
    assert (document.setting("Map file"), bool(checked(document).road_times)) == ("town.osm", True)
    assert map_path(in_folder(document, tmp_path)) == map_path(document)


def test_the_travel_command_writes_every_ride(tmp_path):
    closures = (replace(closure, scenario="Rough") for closure in (SOUTH, NORTH))
    incident = with_settings(replace(town(tmp_path, *closures), scenarios=TWO_SCENARIOS), max_travel=5)
    write_workbook(to_document(incident), tmp_path / "town.xlsx")
    assert main(["travel", str(tmp_path / "town.xlsx"), "--out", str(tmp_path / "times.csv")]) == 0
    header, *rows = csv.reader((tmp_path / "times.csv").read_text().splitlines())
    assert header == ["Site", "CTS", "Scenario", "Distance (km)", "Travel (min)", "Note"]
    assert [[*row[:3], *(x and round(float(x), 1) for x in row[3:5]), row[5]] for row in rows] == [
        ["Mill", "General", "Calm", 2, 4, ""],
        ["Mill", "General", "Rough", "", "", "no route"],
        ["Farm", "General", "Calm", 2, 4, ""],
        ["Farm", "General", "Rough", 2, 8, "over Max travel"],
    ]


def test_a_closure_is_reported_with_who_it_cuts_off(tmp_path):
    none, one, both = (routed(town(tmp_path, *closed)) for closed in ((), (SOUTH,), (SOUTH, NORTH)))
    assert closure_change(both, one) == "Reopened North Bridge"
    assert closure_effects(none, one).text(5) == "Nobody is newly cut off. Of 2 rides to a CTS: 1 longer."
    assert closure_effects(one, both).cut_off == {
        "Cut off from every CTS": ["Mill"],
        "Cut off from every SAR team": ["Mill"],
    }
    assert cut_off(resolve(replace(both, teams=(Team("Fire", "SAR", at="Mill"),)))) == {
        0: "No CTS is within reach.",
        1: "No SAR team that can work here can get here.",
    }
