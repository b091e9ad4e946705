import math
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import floyd_warshall

from core.control import Control
from core.roads import network as routing
from core.roads.atlas import Atlas
from core.roads.geometry import Circle, Flat, steps_km
from core.roads.source import MapSource
from tests.streets import TOWN, at, road, write_map

RING = road((0, 0), (0, 1), (1, 1), (1, 0))  # the way round a street from (0, 0) to (1, 0)


@pytest.fixture
def source(tmp_path):
    def source(*ways, **options):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.osm"
        return MapSource.around(str(write_map(path, ways, **options)), ())

    return source


def road_km(source, origin, destination, *closures):
    circles = [Circle(*at(east, north), metres) for east, north, metres in closures]
    network = source.network(Control())
    return network.road_metres([at(*origin)], [at(*destination)], circles, Control()).item() / 1000


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({}, 1, 1),
        ({"oneway": "yes"}, 1, 3),
        ({"oneway": "-1"}, 3, 1),
        ({"junction": "roundabout"}, 1, 3),
        ({"highway": "motorway"}, 1 / 1.8, 3),
        ({"highway": "motorway", "oneway": "no"}, 1 / 1.8, 1 / 1.8),
        ({"highway": "residential"}, 1 / 0.7, 1 / 0.7),
        ({"access": "private"}, 2.5, 2.5),
        ({"access": "no"}, 3, 3),
        ({"access": "no", "emergency": "yes"}, 1, 1),
        ({"highway": "footway"}, 3, 3),
        ({"highway": "pedestrian"}, 3, 3),
        ({"highway": "construction"}, 3, 3),
    ],
)
def test_tags_decide_who_drives_which_way_and_how_fast(source, tags, there, back):
    streets = source(RING, road((0, 0), (1, 0), **tags))
    found = road_km(streets, (0, 0), (1, 0)), road_km(streets, (1, 0), (0, 0))
    assert found == pytest.approx((there, back), abs=0.003)


def test_of_two_roads_between_the_same_junctions_the_quicker_counts(source):
    streets = source(road((0, 0), (1, 0)), road((0, 0), (1, 0), highway="service"))
    assert road_km(streets, (0, 0), (1, 0)) == pytest.approx(1, abs=0.002)


@pytest.mark.parametrize(
    ("closures", "km"),
    [
        ([], 2),
        ([(1.5, 0.04, 50)], 4),  # half a kilometre from any node
        ([(1.5, 0.06, 50)], 2),
        ([(1.5, 0, 50), (1.5, 2, 50)], math.inf),
        ([(1, 0.7, 50)], 2),  # behind the origin, on its own street
        ([(1, 0.2, 50)], 4),
        ([(1, 0.5, 50)], math.inf),  # on top of it: it doesn't join another road instead
    ],
)
def test_a_closure_shuts_what_it_touches(source, closures, km):
    assert road_km(source(*TOWN), (1, 0.5), (2, 0.5), *closures) == pytest.approx(km, abs=0.003)


def test_a_place_joins_neither_a_bridge_nor_a_stray_road(source):
    network = source(*TOWN, road((0.5, 0.9), (0.5, 1.1))).network(Control())
    assert network.snap([at(1.3, 0.01), at(0.45, 1)])[1] == pytest.approx([300, 450], abs=1)


def test_an_island_keeps_its_own_roads(source):
    streets = source(*TOWN, road((6, 0), (6, 2), (7, 2), (7, 0), (6, 0)))
    assert road_km(streets, (6, 0.5), (6, 1.5)) == pytest.approx(1, abs=0.002)
    assert road_km(streets, (6, 0.5), (3, 0.5)) == math.inf


@pytest.mark.parametrize("flat", [Flat(40, 29), Flat(-17, 179.985), Flat(69, -50)])
def test_a_route_is_as_long_as_its_distance_anywhere_on_earth(source, flat):
    network, trip = source(*TOWN, flat=flat).network(Control()), (at(0.9, 0.5, flat), at(2, 0.5, flat))
    closures = [Circle(*at(1.5, 0, flat), 50)]
    ((_, route),) = network.routes([trip], closures, Control())
    corners = [(0.9, 0.5), (1, 0.5), (1, 1), (1, 2), (2, 2), (2, 1), (2, 0.5)]
    assert flat.to_km(route) == pytest.approx(np.array(corners), abs=0.001)
    km = network.km(trip[:1], trip[1:], closures, Control()).item()
    assert km == pytest.approx(4.1, abs=0.005) == steps_km(route).sum()


@given(st.lists(st.sampled_from(["no", "yes", "-1"]), min_size=12, max_size=12), st.integers(0, 11))
def test_times_on_a_grid_are_those_of_a_plain_search(tmp_path_factory, one_way, closed):
    """The streets around the grid run both ways, and its places are on them."""
    points = [(east, north) for east in range(4) for north in range(4)]
    edges = [(a, b) for a in points for b in points if a < b and math.dist(a, b) == 1]
    outer = [(a, b) for a, b in edges if any(a[axis] == b[axis] in (0, 3) for axis in (0, 1))]
    inner = [edge for edge in edges if edge not in outer]
    rules = dict.fromkeys(outer, "no") | dict(zip(inner, one_way, strict=True))
    matrix = np.zeros((16, 16))
    for (a, b), rule in rules.items():
        i, j = points.index(a), points.index(b)
        if (a, b) != inner[closed]:
            matrix[i, j], matrix[j, i] = rule != "-1", rule != "yes"
    path = write_map(tmp_path_factory.mktemp("grid") / "grid.osm", [road(*e, oneway=rules[e]) for e in rules])
    places = [1, 2, 4, 11, 13]
    expected = floyd_warshall(matrix)[np.ix_(places, places[:3])]
    ends, closure = [at(*points[p]) for p in places], Circle(*at(*np.mean(inner[closed], axis=0)), 20)
    network = MapSource.around(str(path), ()).network(Control())
    for few in (0, 99):  # with and without shortcuts
        with patch.object(routing, "_FEW_SEARCHES", few):
            found = network.road_metres(ends, ends[:3], [closure], Control())
            assert found / 1000 == pytest.approx(expected, abs=0.005)
            assert np.isinf(
                network.road_metres(ends[:2], ends[2:], [Circle(*at(0, 0), 9000)], Control())
            ).all()


def test_a_click_shuts_both_carriageways_and_spares_the_road_beneath(source):
    bridge = {"name": "High Bridge", "bridge": "yes", "oneway": "yes", "highway": "primary"}
    streets = source(
        road((0, 0), (1, 0), **bridge),
        road((1, 0.03), (0, 0.03), **bridge),
        road((0.5, -1), (0.5, 1), name="Shore Road", highway="residential"),
    )
    atlas = Atlas(streets.streets(Control()))
    name, circle = atlas.closure_near(at(0.505, -0.002), 0.2)
    shut = streets.streets(Control()).roads
    assert name == "High Bridge"
    assert shut.line[shut.within(circle)[0]].tolist() == [0, 1]
    assert atlas.closure_near(at(0.2, 0.5), 0.2) is None
