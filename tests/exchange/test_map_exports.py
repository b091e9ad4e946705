import json
import shutil
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from core.exchange.map_files import write_map_file
from core.exchange.plan_json import read_plan_json, write_plan_json
from core.incident.tables import InputError
from core.incident.validation import checked, to_document
from core.plan.verify import verified
from core.solve.search import solve
from tests.plans import FORMULA, MARKUP, rehearsed
from tests.streets import FLAT, SOUTH, town


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return solve(checked(to_document(town(tmp_path_factory.mktemp("town"), SOUTH))))


def features(path):
    return {found["properties"]["name"]: found for found in json.loads(path.read_bytes())["features"]}


def test_routes_go_round_the_closure_in_every_format(plan, tmp_path):
    for suffix in ("geojson", "kml", "gpx"):
        assert write_map_file(plan, tmp_path / f"map.{suffix}") == []
        assert "OpenStreetMap contributors" in (tmp_path / f"map.{suffix}").read_text(encoding="utf-8")
    found, name = features(tmp_path / "map.geojson"), "Ride: Mill to General"
    assert {"Mill", "Farm", "General", "Base: Fire", "Closed: South Bridge", name} < set(found)
    assert found[name]["properties"]["km"] == 4
    kml, gpx = (ElementTree.parse(tmp_path / f"map.{suffix}") for suffix in ("kml", "gpx"))
    in_kml = kml.findtext(f".//{{*}}Placemark[{{*}}name='{name}']//{{*}}coordinates")
    in_gpx = gpx.findall(f"{{*}}trk[{{*}}name='{name}']//{{*}}trkpt")
    for points in (
        found[name]["geometry"]["coordinates"],
        [point.split(",") for point in in_kml.split()],
        [(point.get("lon"), point.get("lat")) for point in in_gpx],
    ):
        km = FLAT.to_km(np.array(points, dtype=float)[:, ::-1]).round(2).tolist()
        assert list(dict.fromkeys(map(tuple, km))) == [(1, 0.5), (1, 1), (1, 2), (2, 2), (2, 1), (2, 0.5)]


def test_one_team_gets_its_own_numbered_stops_and_text_stays_text(tmp_path):
    write_map_file(rehearsed(), tmp_path / "team.gpx", "itfaiye")
    names = [name.text for name in ElementTree.parse(tmp_path / "team.gpx").findall("{*}wpt/{*}name")]
    assert names[:2] == [f"1. {FORMULA}", f"2. {MARKUP}"] and "Shut" not in names
    with pytest.raises(InputError, match="no team named"):
        write_map_file(rehearsed(), tmp_path / "team.gpx", "Nobody")


def test_a_saved_plan_opens_checked_without_its_map_and_its_routes_say_so(plan, tmp_path):
    path = Path(shutil.copy(plan.incident.settings.map_file, tmp_path))
    write_plan_json(
        replace(plan, incident=checked(to_document(town(tmp_path, SOUTH)))), tmp_path / "plan.json"
    )
    path.unlink()
    opened = read_plan_json(tmp_path / "plan.json")
    assert verified(opened).objective == pytest.approx(plan.objective)
    assert opened.arrays.travel[0, 0, 0] == pytest.approx(8, abs=0.01)
    (note,) = write_map_file(opened, tmp_path / "map.geojson")
    assert "straight lines" in note and "town.osm was not found" in note
    assert not features(tmp_path / "map.geojson")["Ride: Mill to General (straight line)"]["properties"][
        "by_road"
    ]
