import gzip
import re

import numpy as np
import osmium
import pytest

from core.control import Control, Interrupted
from core.roads import cache, extract, reading, source
from core.roads.atlas import Atlas
from core.roads.source import MapSource
from core.roads.streets import MapError, Scenery
from core.roads.times import Journeys
from tests.streets import FLAT, MARKS, TOWN, at, osm, road, write_map

XML = osm(TOWN, MARKS)
FAR_TOWN = road((60, 0), (61, 0), name="Far Lane", highway="residential")
HIGHWAY = road((60, 0), (60, 9), name="Highway", highway="trunk")


@pytest.fixture(scope="module")
def pbf(tmp_path_factory):
    path = tmp_path_factory.mktemp("pbf") / "town.osm.pbf"
    with osmium.SimpleWriter(str(path)) as writer:
        osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(XML.encode(), "osm")), writer)
    return path.read_bytes()


@pytest.fixture
def read(tmp_path):
    def read(data, points=(), control=None):
        path = tmp_path / "Köprü 橋.osm"
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return MapSource.around(str(path), points).streets(control or Control())

    return read


def is_the_town(streets):
    km = FLAT.to_km(streets.roads.points)
    assert streets.roads.names == tuple(tags["name"] for _, tags in TOWN[:-1])
    assert km == pytest.approx(np.vstack([points for points, _ in TOWN[:-1]]), abs=1e-4)
    return streets.nodes.max() + 1 == 12 and streets.landmarks.names == ("General", "Hill Clinic", "Old Town")


def ways_first(xml):
    lines = xml.splitlines()
    return "\n".join([*lines[:2], *sorted(lines[2:-1], key=lambda line: "<node" in line), lines[-1]])


@pytest.mark.parametrize(
    "xml",
    [
        XML,
        "\ufeff" + XML.replace("\n", "\r\n").replace('"', "'"),
        re.sub(r'(id|ref)="', r'\1="-', XML),  # as an editor saves what is new
        ways_first(XML),
        XML.replace("<way", '<!-- <node id="1"/> -->\n<way'),
    ],
    ids=["plain", "windows", "editor", "ways first", "comments"],
)
@pytest.mark.parametrize("piece", [10**6, 131])
def test_xml_is_read_however_it_was_saved_and_wherever_it_is_cut(read, monkeypatch, xml, piece):
    monkeypatch.setattr(extract, "_XML_PIECE_BYTES", piece)
    assert is_the_town(read(xml))


def test_a_pbf_is_told_by_its_content(read, pbf):
    assert is_the_town(read(pbf))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda pbf: b"", "empty"),
        (lambda pbf: pbf[:-30], "damaged .it is cut short"),
        (lambda pbf: pbf[:-60] + bytes(60), "damaged"),
        (lambda pbf: pbf + b"<html>", "damaged"),
        (lambda pbf: XML[:-200], "damaged"),
        (lambda pbf: XML.replace('lat="40.0"', 'lat="40,0"'), "damaged"),
        (lambda pbf: "<html>Not found</html>", "not an OpenStreetMap extract"),
        (lambda pbf: gzip.compress(XML.encode()), "unpack it first"),
        (lambda pbf: osm([], MARKS), "has no roads"),
    ],
)
def test_a_file_that_cant_be_used_is_named_with_the_cause(read, pbf, spoil, cause):
    with pytest.raises(MapError, match=f"Köprü 橋.osm.*{cause}"):
        read(spoil(pbf))


def test_past_a_size_a_map_is_refused_with_advice(read, monkeypatch):
    monkeypatch.setattr(reading, "MOST_POINTS", 10)
    with pytest.raises(MapError, match=r"too many roads.*10 points.*Cut out"):
        read(XML)
    monkeypatch.setattr(extract, "MOST_BYTES", 1000)
    with pytest.raises(MapError, match=r"too large.*Cut out"):
        read(XML)


def test_a_road_is_broken_where_the_extract_lacks_a_node(read):
    xml = osm([road((0, 0), (1, 0), (2, 0), (3, 0), (4, 0))])
    assert np.diff(read(re.sub('<node id="3".*', "", xml)).roads.starts).tolist() == [2, 2]


def test_of_a_large_extract_only_the_area_around_the_incident_is_read(read, monkeypatch):
    monkeypatch.setitem(extract._SMALL_BYTES, "osm", 0)
    xml = osm([*TOWN, FAR_TOWN, HIGHWAY], MARKS)
    assert is_the_town(read(xml, [at(1, 1), at(2, 1), (0, 0)]))
    assert read(xml).roads.names == ("Highway",)
    with pytest.raises(MapError, match="no roads around this incident"):
        read(xml, [at(30, 90)])


def test_reading_reports_its_progress_and_can_be_stopped(read, monkeypatch):
    monkeypatch.setattr(extract, "_XML_PIECE_BYTES", 400)
    reports = []
    with pytest.raises(Interrupted):
        read(XML, control=Control(reports.append, lambda: len(reports) > 7))
    fractions = [progress.fraction for progress in reports]
    assert fractions == sorted(set(fractions)) and len(fractions) == 8 and fractions[-1] < 0.9


def test_what_was_read_is_kept_until_the_file_changes(tmp_path, monkeypatch):
    monkeypatch.setenv("FIRSTHOURS_HOME", str(tmp_path))
    path, wanted = write_map(tmp_path / "town.osm", TOWN, MARKS), (Journeys.of([], [at(1, 0)], [at(2, 0)]),)

    def afresh():
        for kept in (source._streets, source._networks, source._times):
            kept.clear()
        return MapSource.around(str(path), ())

    times = afresh().times(wanted, Control())
    with monkeypatch.context() as patch:
        patch.delattr(reading, "read_streets")
        assert afresh().times_at_hand(wanted) == times
        assert is_the_town(afresh().streets(Control()))
    for kept in cache.folder().iterdir():
        kept.write_bytes(kept.read_bytes()[:100])
    assert afresh().times(wanted, Control()) == times
    write_map(path, TOWN[:4] + TOWN[5:])
    assert afresh().times(wanted, Control())[0].between([at(1, 0)], [at(2, 0)]) == pytest.approx(5000, abs=3)


@pytest.mark.parametrize(
    ("coast", "sea"), [([(3, -1), (3, 1), (3, 3)], [3, 4]), ([(3, 3), (3, 1), (3, -1)], None)]
)
def test_the_sea_lies_right_of_the_coast_unless_it_would_flood_the_roads(read, coast, sea):
    streets = [road(*((east, north / 10) for north in range(21))) for east in (0, 1, 2)]
    scenery = read(osm([*streets, road((2, 0), (4, 0)), (coast, {"natural": "coastline"})])).scenery
    water = [FLAT.to_km(scenery[n])[:, 0] for n in np.flatnonzero(scenery.kind == Scenery.WATER)]
    assert [[ring.min().round(2), ring.max().round(2)] for ring in water] == ([sea] if sea else [])


@pytest.mark.parametrize("sign", ["", "-"])
def test_a_lake_is_put_together_from_its_shores_with_its_island(read, sign):
    shores = [(0, 3), (2, 3), (2, 5)], [(0, 3), (0, 5), (2, 5)], [(1, 4), (1.5, 4), (1, 4.5), (1, 4)]
    members = (
        f'<member type="way" ref="{n}" role="{role}"/>'
        for n, role in ((1, "outer"), (2, "outer"), (3, "inner"))
    )
    tags = '<tag k="type" v="multipolygon"/><tag k="natural" v="water"/>'
    xml = osm([*((shore, {}) for shore in shores), TOWN[0]])
    xml = xml.replace("</osm>", f'<relation id="1">{"".join(members)}{tags}</relation></osm>')
    lake, island = (FLAT.to_km(ring) for ring in read(re.sub(r'(id|ref)="', rf'\1="{sign}', xml)).scenery)
    areas = [(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2 for x, y in (lake.T, island.T)]
    assert areas == pytest.approx([4, -0.125], abs=0.001)


def test_a_hospital_counts_once_and_a_street_name_once_in_each_part_of_town(read):
    grounds = ((2, 0.4), (2.1, 0.4), (2.1, 0.6), (2, 0.4)), {"amenity": "hospital", "name": "General"}
    atlas = Atlas(read(osm([*TOWN, grounds, road((9, 0), (9, 1), name="West Quay")], MARKS)))
    assert [found.name for found in atlas.hospitals()] == ["General", "Hill Clinic"]
    assert [found.what[:14] for found in atlas.streets_named("West Quay")] == [
        "street near Ol",
        "street at 40.0",
    ]
