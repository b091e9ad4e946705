"""The quickest ways between points, along the streets.

A spot on the roads is a segment's number plus a share of that segment. Searches run from junction to
junction, with the roads split at the spots in question, so that the points in between cost nothing.

Time is measured in *road metres*: the metres that would take as long at the road speed. Edges count whole
hundredths of them, so that a route's time is the same however its roads were split.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from core.control import Control, Progress
from core.roads.geometry import Circle, Point, Trip, nearest_on
from core.roads.shortcuts import contracted, matrix_of, ranges
from core.roads.streets import SPEEDS, Road, StreetMap, Trait

_OFF_ROAD_SPEED = SPEEDS[Road.LANE]
_SAMPLE_METRES = 40
_SAMPLES_TRIED = 16
_FEW_SEARCHES = 12  # take less time than making the graph smaller would
_TOWN_METRES = 3_000  # of streets, for a part that is apart from the rest to count, as an island's does


class Network:
    def __init__(self, streets: StreetMap, speeds: np.ndarray = SPEEDS) -> None:
        self.streets, roads = streets, streets.roads
        self._cost = np.append(0, np.rint(100 * roads.metres / speeds[roads.kind[roads.line]])[:-1].cumsum())
        driven = roads.kind[roads.line] != Road.NO_TRAFFIC
        junction = np.bincount(streets.nodes, driven)[streets.nodes] > 1
        junction[roads.starts[:-1]] = junction[roads.starts[1:] - 1] = True
        self._junctions = np.flatnonzero(junction & driven)
        self._vertices = np.unique(streets.nodes[self._junctions], return_inverse=True)[1]
        segments = self._segments_to_stop_on()
        counts = np.ceil(roads.metres[segments] / _SAMPLE_METRES).clip(1, 1000).astype(int)
        self._sampled = np.repeat(segments, counts)
        share = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts) + 0.5
        a, b = streets.km[self._sampled], streets.km[self._sampled + 1]
        samples = a + (b - a) * (share / np.repeat(counts, counts))[:, None]
        self._samples = KDTree(samples, leafsize=64, balanced_tree=False, compact_nodes=False)

    def _segments_to_stop_on(self) -> np.ndarray:
        """Those from which a vehicle can get away and come back, but for motorways, bridges and tunnels."""
        streets, roads, graph = self.streets, self.streets.roads, self._graph(np.empty(0), ())
        part = connected_components(graph.matrix, connection="strong")[1]
        segments = streets.driven
        after = np.searchsorted(self._junctions, segments, side="right")
        here, there = part[self._vertices[after - 1]], part[self._vertices[after]]
        road = roads.line[segments]
        may_stop = streets.traits[road] & Trait.NO_STOPPING == 0
        metres = np.bincount(here, roads.metres[segments] * (here == there) * (roads.kind[road] < Road.LANE))
        joined = (here == there) & (metres[here] >= min(_TOWN_METRES, metres.max() / 4))
        return next(
            segments[chosen] for chosen in (may_stop & joined, may_stop, ...) if len(segments[chosen])
        )

    def snap(self, points: Sequence[Point]) -> tuple[np.ndarray, np.ndarray]:
        """[point] the spot at which it joins the roads, whatever is closed, and the metres to there."""
        km = self.streets.flat.to_km(points)
        tried = range(1, min(_SAMPLES_TRIED, self._samples.n) + 1)
        segments = self._sampled[self._samples.query(km, list(tried))[1]]
        share, apart = nearest_on(*(self.streets.km[ends] - km[:, None] for ends in (segments, segments + 1)))
        best = np.arange(len(km)), apart.argmin(axis=1)
        return (segments + share)[best], apart[best] * 1000

    def road_metres(
        self,
        origins: Sequence[Point],
        destinations: Sequence[Point],
        closures: Sequence[Circle],
        control: Control,
    ) -> np.ndarray:
        """[origin, destination] infinite where there is no route."""
        spots, off = self.snap([*origins, *destinations])
        graph, count = self._graph(spots, closures), len(origins)
        backwards = len(destinations) < count  # one search from each of the fewer
        matrix, stops = graph.matrix, graph.stops
        if min(count, len(destinations)) > _FEW_SEARCHES:
            matrix, stops = contracted(matrix, stops)
        sources, targets = np.split(stops, [count])[:: -1 if backwards else 1]
        matrix, rows = matrix.T.tocsr() if backwards else matrix, []
        for source in _reported(sources, control):
            rows.append(dijkstra(matrix, indices=source)[targets])
        found = np.reshape(rows, (len(sources), len(targets)))
        off = np.rint(100 * off / _OFF_ROAD_SPEED)
        metres = np.rint(((found.T if backwards else found) + off[:count, None] + off[count:]) / 100)
        return np.where(_same(origins, destinations), 0, metres)

    def km(
        self,
        origins: Sequence[Point],
        destinations: Sequence[Point],
        closures: Sequence[Circle],
        control: Control,
    ) -> np.ndarray:
        """[origin, destination] the length of the quickest route; infinite where there is none."""
        spots, off = self.snap([*origins, *destinations])
        graph, count = self._graph(spots, closures), len(origins)
        along = np.append(0, self.streets.roads.metres[:-1].cumsum())
        lengths = np.abs(_at(along, graph.reaches) - _at(along, graph.leaves))
        matrix, metres = graph.matrix.T.tocsr(), np.zeros((count, len(destinations)))
        for column, last in enumerate(_reported(graph.stops[count:], control)):
            following = dijkstra(matrix, indices=last, return_predecessors=True)[1]
            at = graph.stops[:count].copy()
            while (going := following[at] >= 0).any():
                metres[going, column] += lengths[graph.edges(at[going], following[at[going]])]
                at[going] = following[at[going]]
            metres[at != last, column] = np.inf
        return np.where(_same(origins, destinations), 0, (metres + off[:count, None] + off[count:]) / 1000)

    def routes(
        self, trips: Sequence[Trip], closures: Sequence[Circle], control: Control
    ) -> Iterator[tuple[Trip, np.ndarray | None]]:
        """Each trip with its route's points, from the origin itself to the destination, if it has a route."""
        origins: dict[Point, list[Point]] = {}
        for origin, destination in dict.fromkeys(trips):
            origins.setdefault(destination, []).append(origin)
        ends = list(dict.fromkeys(end for trip in trips for end in trip))
        spots = self.snap(ends)[0]
        graph = self._graph(spots, closures)
        matrix, number = graph.matrix.T.tocsr(), {end: n for n, end in enumerate(ends)}
        for destination in _reported(list(origins), control):
            last = graph.stops[number[destination]]
            following = dijkstra(matrix, indices=last, return_predecessors=True)[1].tolist()
            for origin in origins[destination]:
                path = [graph.stops[number[origin]]]
                while following[path[-1]] >= 0:
                    path.append(following[path[-1]])
                along = np.append(spots[number[origin]], graph.spots_along(np.array(path)))
                between = _at(self.streets.roads.points, along) if origin != destination else origin
                points = np.vstack([origin, between, destination])
                points = points[np.append(np.diff(points, axis=0).any(axis=1), True)]
                yield (origin, destination), points if path[-1] == last else None

    def _graph(self, stops: np.ndarray, closures: Sequence[Circle]) -> "_Graph":
        roads, count = self.streets.roads, self._vertices.max() + 1
        added = np.setdiff1d(stops, self._junctions)
        where = np.searchsorted(self._junctions, added)
        spots = np.insert(self._junctions.astype(float), where, added)
        vertices = np.insert(self._vertices, where, count + np.arange(len(added)))
        road = roads.line[spots.astype(int)]
        is_open = road[:-1] == road[1:]
        for closure in closures:
            segments, enters, leaves = roads.within(closure)
            first = np.searchsorted(spots[1:], segments + enters)
            last = np.searchsorted(spots[:-1], segments + leaves, side="right")
            is_open[ranges(first, last)] = False
        forth = np.flatnonzero(is_open)
        back = forth[self.streets.traits[road[forth]] & Trait.ONE_WAY == 0]
        tail, head = np.append(forth, back + 1), np.append(forth + 1, back)
        cost = np.rint(_at(self._cost, spots))
        cost, size = np.abs(cost[head] - cost[tail]), count + len(added)
        matrix, edges = matrix_of(vertices[tail], vertices[head], cost, size)
        tail, head = tail[edges], head[edges]
        pairs = vertices[tail] * size + vertices[head]
        return _Graph(matrix, vertices[np.searchsorted(spots, stops)], pairs, spots[tail], spots[head])


@dataclass(frozen=True, eq=False)
class _Graph:
    matrix: csr_array  # [vertex, vertex] in hundredths of a road metre
    stops: np.ndarray  # the vertex of each spot that was asked for
    pairs: np.ndarray  # [edge] its two vertices as one number, in rising order
    leaves: np.ndarray  # [edge] the spot at which it starts
    reaches: np.ndarray  # [edge]

    def edges(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.pairs, tails.astype(np.int64) * self.matrix.shape[0] + heads)

    def spots_along(self, path: np.ndarray) -> np.ndarray:
        """The ends of the edges between some vertices, and every point of the roads on the way."""
        edges = self.edges(path[:-1], path[1:])
        leaves, reaches = self.leaves[edges], self.reaches[edges]
        low, high = np.minimum(leaves, reaches), np.maximum(leaves, reaches)
        counts = (np.ceil(high) - np.floor(low) + 1).astype(int)
        first = np.where(leaves < reaches, np.floor(low), np.ceil(high))
        steps = ranges(np.zeros_like(counts), counts) * np.repeat(np.sign(reaches - leaves), counts)
        return (np.repeat(first, counts) + steps).clip(np.repeat(low, counts), np.repeat(high, counts))


def _same(origins: Sequence[Point], destinations: Sequence[Point]) -> np.ndarray:
    return (np.reshape(origins, (-1, 1, 2)) == np.reshape(destinations, (1, -1, 2))).all(axis=2)


def _at(values: np.ndarray, spots: np.ndarray) -> np.ndarray:
    """[spot, ...] from values at the points of the roads."""
    before, after = np.floor(spots).astype(int), np.ceil(spots).astype(int)
    return values[before] + ((values[after] - values[before]).T * (spots - before)).T


def _reported(searches: Sequence | np.ndarray, control: Control) -> Iterator:
    for done, search in enumerate(searches):
        control.check()
        if not done % 8:
            control.report(Progress("Finding routes", done / len(searches)))
        yield search
