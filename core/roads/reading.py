"""From an extract to a street map."""

import sys
from array import array
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
import osmium
from osmium.filter import IdFilter, TagFilter
from osmium.osm import NODE, RELATION, WAY

from core.control import Control, Progress
from core.roads import shores, tags
from core.roads.extract import SMALLER, Extract
from core.roads.geometry import Area, Lines, steps_km
from core.roads.streets import Landmark, MapError, Road, Scenery, StreetMap

MOST_POINTS = 5_000_000  # of the roads in the area
_UNITS = 10_000_000  # of osmium's coordinates in a degree
_NOWHERE = 2**31 - 1  # its coordinate for a node that the file lacks
_MOST_ID = 2**42  # osmium's filter takes memory in proportion to the largest
_SAME_HOSPITAL_KM = 0.5
_CHECK_EVERY = 2_000  # objects


def read_streets(extract: Extract, area: Area | None, least: Road, control: Control) -> StreetMap:
    """The roads of class `least` and above, in an area or everywhere. Raises MapError."""
    reader = _Reader(extract, area, least, control)
    try:
        reader.read()
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise extract.damaged(error) from None
    except OSError as error:
        raise MapError(f"The map {extract.path} can't be read: {error.strerror}.") from None
    return reader.street_map()


class _Reader:
    def __init__(self, extract: Extract, area: Area | None, least: Road, control: Control) -> None:
        self._extract, self._area, self._least, self._control = extract, area, least, control
        self._locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        self._locations.ignore_errors()
        self._nodes = array("q")  # the id, latitude and longitude of each point of the roads
        self._roads: list[tuple[int, int, int, str]] = []  # how many points, the class, traits and name
        self._scenery: list[tuple[np.ndarray, int, str]] = []
        self._landmarks: list[tuple[np.ndarray, int, str]] = []
        self._made_up = False

    def read(self) -> None:
        """In passes, since a file may have its nodes, ways and relations in any order."""
        relations = []
        for found in self._objects(0, NODE | RELATION, self._locations, TagFilter(*tags.AREA_TAGS)):
            get = found.tags.get
            if found.is_relation():
                members = [(m.ref, m.role == "inner") for m in found.members if m.type == "w"]
                if get("type") == "multipolygon":
                    relations.append((tags.scenery(get), tags.landmark(get), tags.name(get), members))
            elif found.location.valid():
                self._add_area(None, tags.landmark(get), tags.name(get), np.array([(found.lat, found.lon)]))
        wanted = TagFilter(*tags.road_tags(self._least), *tags.AREA_TAGS)
        for way in self._objects(1, WAY, wanted, self._locations):
            get = way.tags.get
            if get("highway"):
                self._add_road(way)
            elif len(way.nodes) > 1:
                self._add_area(tags.scenery(get), tags.landmark(get), tags.name(get), _points(way))
        if ids := [ref for *_, members in relations for ref, _ in members if 0 < ref < _MOST_ID]:
            outlines = {way.id: _points(way) for way in self._objects(2, WAY, IdFilter(ids), self._locations)}
            for scenery, landmark, name, members in relations:
                self._add_relation(scenery, landmark, name, [(outlines.get(r), hole) for r, hole in members])

    def _objects(self, step: int, kinds: Any, *handlers: Any) -> Iterator[Any]:
        begins, takes = ((0, 0.2), (0.2, 0.7), (0.9, 0.1))[step]
        message = f"Reading {self._extract.path.name}"
        for piece, done in self._extract.pieces():
            with osmium.io.Reader(osmium.io.FileBuffer(piece, self._extract.format), kinds) as reader:
                self._made_up = reader.header().get("generator") == "First Hours"
                for count, found in enumerate(osmium.OsmFileIterator(reader, *handlers)):
                    if not count % _CHECK_EVERY:
                        self._control.check()
                    yield found
            self._control.check()
            self._control.report(Progress(message, begins + takes * done))

    def _add_road(self, way: Any) -> None:
        nodes = way.nodes
        if len(nodes) < 2 or not (self._is_in_area(nodes, 0) or self._is_in_area(nodes, len(nodes) - 1)):
            return
        if (road := tags.road(way.tags.get)) is None:
            return
        kind, traits, against = road
        points = [(node.ref, node.location.y, node.location.x) for node in nodes]
        self._nodes.extend(chain.from_iterable(reversed(points) if against else points))
        self._roads.append((len(points), kind, traits, sys.intern(tags.name(way.tags.get))))
        if len(self._nodes) > 3 * MOST_POINTS:
            raise MapError(
                f"The map {self._extract.path.name} has too many roads around this incident: the limit is "
                f"{MOST_POINTS:,} points. Split the incident by district. Or: {SMALLER}"
            )

    def _is_in_area(self, nodes: Any, number: int) -> bool:
        if self._area is None:
            return True
        at = nodes[number].location
        return not at.valid() or self._area.holds(at.lat, at.lon)

    def _touches_area(self, points: np.ndarray) -> bool:
        if (area := self._area) is None or not len(points):
            return len(points) > 0
        (south, west), (north, east) = points.min(axis=0), points.max(axis=0)
        beside = (area.west - west) % 360 <= east - west or (west - area.west) % 360 <= area.east - area.west
        return beside and south <= area.north and north >= area.south

    def _add_area(
        self, scenery: Scenery | None, landmark: Landmark | None, name: str, points: np.ndarray
    ) -> None:
        if not self._touches_area(points):
            return
        if landmark is not None and (name or landmark is Landmark.HOSPITAL):
            self._landmarks.append(((points.min(axis=0) + points.max(axis=0))[None] / 2, landmark, name))
        elif scenery is None or len(points) < 2 or (self._least < Road.STREET and scenery not in _LARGE):
            return
        elif scenery > Scenery.WATER:
            self._scenery.append((points, scenery, name))
        elif shores.is_ring(points):
            self._scenery.append((shores.turned(points, anticlockwise=True), scenery, name))

    def _add_relation(
        self,
        scenery: Scenery | None,
        landmark: Landmark | None,
        name: str,
        members: list[tuple[np.ndarray | None, bool]],
    ) -> None:
        """An outline that the extract's edge has cut open is left out: closing it could flood the land."""
        outer, inner = (
            shores.joined(
                (p for p, hole in members if hole == holes and p is not None and len(p)), turning=True
            )
            for holes in (False, True)
        )
        before = len(self._scenery)
        for outline in outer:
            self._add_area(scenery, landmark, name, outline)
        if scenery is not None and len(self._scenery) > before and all(map(shores.is_ring, outer)):
            holes = filter(shores.is_ring, inner)
            self._scenery += [(shores.turned(ring, anticlockwise=False), scenery, "") for ring in holes]

    def street_map(self) -> StreetMap:
        roads, nodes, traits = self._whole_roads()
        if not (roads.kind != Road.NO_TRAFFIC).any():
            where = " around this incident. Check the coordinates, or choose" if self._area else ". Choose"
            raise MapError(f"The map {self._extract.path.name} has no roads{where} another extract.")
        if coast := [points for points, kind, _ in self._scenery if kind == Scenery.COAST]:
            self._scenery += [(ring, Scenery.WATER, "") for ring in shores.sea(coast, roads.points)]
        landmarks = Lines.of(list(_each_once(self._landmarks)))
        return StreetMap(roads, nodes, traits, Lines.of(self._scenery), landmarks, self._made_up)

    def _whole_roads(self) -> tuple[Lines, np.ndarray, np.ndarray]:
        """A road is broken wherever the extract lacks one of its nodes."""
        points = np.frombuffer(self._nodes, dtype=np.int64).reshape(-1, 3)
        counts, kinds, traits = np.array([road[:3] for road in self._roads], dtype=int).reshape(-1, 3).T
        road, known = np.repeat(np.arange(len(counts)), counts), points[:, 1] != _NOWHERE
        linked = known[:-1] & known[1:] & (road[:-1] == road[1:])
        goes_on, comes_in = np.append(linked, False)[: len(road)], np.append(False, linked)[: len(road)]
        kept = goes_on | comes_in
        starts = np.flatnonzero(~comes_in[kept])
        road = road[kept][starts]
        lines = Lines(
            points[kept, 1:] / _UNITS,
            np.append(starts, kept.sum()),
            kinds[road].astype(np.uint8),
            tuple(self._roads[number][3] for number in road.tolist()),
        )
        nodes = np.unique(points[kept, 0], return_inverse=True)[1].astype(np.int32)
        return lines, nodes, traits[road].astype(np.uint8)


_LARGE = (Scenery.COAST, Scenery.RIVER, Scenery.WATER)  # what is read with the main roads alone


def _points(way: Any) -> np.ndarray:
    points = np.array([(node.location.y, node.location.x) for node in way.nodes]).reshape(-1, 2)
    return points[points[:, 0] != _NOWHERE] / _UNITS


def _each_once(landmarks: list[tuple[np.ndarray, int, str]]) -> Iterator[tuple[np.ndarray, int, str]]:
    """A hospital is often there both as a point and as its grounds."""
    seen: dict[tuple[int, str], list[np.ndarray]] = {}
    for point, kind, name in landmarks:
        others = seen.setdefault((kind, name), [])
        if all(steps_km(np.vstack([point, other]))[0] > _SAME_HOSPITAL_KM for other in others[-20:]):
            others.append(point)
            yield point, kind, name
