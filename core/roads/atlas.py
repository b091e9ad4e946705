"""A street map made ready to be drawn and pointed at. It is built once, away from the window."""

from dataclasses import dataclass

import numpy as np

from core.roads.geometry import Circle, Flat, Lines, Point, nearest_on
from core.roads.streets import Landmark, Road, StreetMap, Trait

_LEAST_RADIUS, _SPARE_METRES = 10, 5
_CARRIAGEWAY_KM = 0.045  # the furthest that one side of a road lies from the other
_PARALLEL = 0.9  # as a cosine
_SLIDES_KM = (0, 0.015, -0.015, 0.035, -0.035, 0.07, -0.07)  # along a segment, to get clear of other roads


class Layer:
    """Lines on a flat map, in kilometres."""

    def __init__(self, lines: Lines, flat: Flat) -> None:
        self.km = flat.to_km(lines.points).astype(np.float32)
        self.starts, self.kind, self.names = lines.starts, lines.kind, lines.names
        self.named = np.array([bool(name) for name in lines.names], dtype=bool)
        self.low, self.high = (
            extreme.reduceat(self.km, lines.starts[:-1]) if len(lines) else self.km
            for extreme in (np.minimum, np.maximum)
        )
        self.span = np.hypot(*(self.high - self.low).T)

    def __getitem__(self, line: int) -> np.ndarray:
        return self.km[self.starts[line] : self.starts[line + 1]]

    def touching(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """The lines whose boxes meet this one."""
        near = np.flatnonzero((self.high[:, 0] >= low[0]) & (self.low[:, 0] <= high[0]))
        return near[(self.high[near, 1] >= low[1]) & (self.low[near, 1] <= high[1])]

    def points_of(self, lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The numbers of their points, and for each whether a line starts there."""
        counts = self.starts[lines + 1] - self.starts[lines]
        within = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        return np.repeat(self.starts[lines], counts) + within, within == 0


@dataclass(frozen=True)
class Found:
    """Something with a name."""

    name: str
    what: str
    point: Point
    lines: tuple[np.ndarray, ...] = ()  # of a street, as latitudes and longitudes


class Atlas:
    def __init__(self, streets: StreetMap) -> None:
        self.flat, self.corners, self.credit, self.traits = (
            streets.flat,
            streets.corners,
            streets.credit,
            streets.traits,
        )
        self.roads, self.scenery, self.landmarks = (
            Layer(lines, self.flat) for lines in (streets.roads, streets.scenery, streets.landmarks)
        )
        self.streets: dict[str, list[int]] = {}  # the roads of each name
        for road in np.flatnonzero(self.roads.named).tolist():
            self.streets.setdefault(self.roads.names[road], []).append(road)

    def landmark(self, number: int) -> Found:
        what = Landmark(self.landmarks.kind[number]).name.lower()
        return Found(self.landmarks.names[number], what, self._point(self.landmarks[number][0]))

    def hospitals(self) -> list[Found]:
        return list(map(self.landmark, np.flatnonzero(self.landmarks.kind == Landmark.HOSPITAL).tolist()))

    def streets_named(self, name: str) -> list[Found]:
        """One for each part of town that has a street of this name."""
        roads, left, found = self.roads, np.array(self.streets[name]), []
        while len(left):
            group, left = left[:1].tolist(), left[1:]
            for road in group:  # which grows
                near = (
                    (roads.low[left] < roads.high[road] + 0.3) & (roads.high[left] > roads.low[road] - 0.3)
                ).all(axis=1)
                group += left[near].tolist()
                left = left[~near]
            km = np.vstack([roads[road] for road in group])
            middle = km[np.hypot(*(km - km.mean(axis=0)).T).argmin()]
            found.append(
                Found(
                    name,
                    self._described(middle),
                    self._point(middle),
                    tuple(self.flat.to_points(roads[road]) for road in group),
                )
            )
        return found

    def _described(self, km: np.ndarray) -> str:
        districts = np.flatnonzero(self.landmarks.kind != Landmark.HOSPITAL)
        apart = np.hypot(*(self.landmarks.km[districts] - km).T)
        if len(apart) and apart.min() < 3:
            return f"street near {self.landmarks.names[districts[apart.argmin()]]}"
        return "street at {:.3f}, {:.3f}".format(*self._point(km))

    def street_name_near(self, point: Point, reach_km: float) -> str:
        road, _, _, apart = self._segments_near(self.flat.to_km(point)[0], reach_km)
        return next((self.roads.names[r] for r in road[apart.argsort()] if self.roads.named[r]), "")

    def closure_near(self, point: Point, reach_km: float) -> tuple[str, Circle] | None:
        """A name and a circle that shut the nearest road both ways, and as little else as they can."""
        km = self.flat.to_km(point)[0]
        road, a, b, apart = self._segments_near(km, reach_km)
        if not len(road):
            return None
        best = (apart + reach_km * 0.04 * self.roads.kind[road]).argmin()  # from afar, a main road is meant
        chosen, start, step = int(road[best]), km + a[best], b[best] - a[best]
        slides = np.array(_SLIDES_KM) / max(np.hypot(*step), 1e-9)
        shares = np.clip(nearest_on(a[best], b[best])[0] + slides, 0, 1)
        circles = (self._circle_across(chosen, start + share * step, _unit(step)) for share in shares)
        what = "Bridge" if self.traits[chosen] & Trait.BRIDGE else "Road"
        return self.roads.names[chosen] or what, min(circles, key=lambda found: found[0])[1]

    def _circle_across(self, chosen: int, centre: np.ndarray, along: np.ndarray) -> tuple[int, Circle]:
        """How many other roads it touches, and a circle that takes in every carriageway of this one."""
        road, a, b, apart = self._segments_near(centre, _CARRIAGEWAY_KM + 2 * _SPARE_METRES / 1000)
        alike, traits, near = (
            _unit(b - a) @ along,
            self.traits[road] & self.traits[chosen],
            apart <= _CARRIAGEWAY_KM,
        )
        same = self._same_street(road, chosen)
        opposite = near & same & (traits & Trait.ONE_WAY > 0) & (alike < -_PARALLEL)
        beside = near & (traits & (Trait.BRIDGE | Trait.TUNNEL) > 0) & (np.abs(alike) > _PARALLEL)
        km_wide = max(apart[beside].max(initial=0), apart[opposite].min() if opposite.any() else 0)
        metres = max(_LEAST_RADIUS, _SPARE_METRES * np.ceil(km_wide * 1000 / _SPARE_METRES + 1))
        own = beside | same & (np.abs(alike) > _PARALLEL) | (road == chosen)
        others = len(set(road[~own & (apart <= metres / 1000)].tolist()))
        return others, Circle(*self._point(centre), float(metres))

    def _same_street(self, roads: np.ndarray, road: int) -> np.ndarray:
        same_name = np.array(
            [self.roads.names[other] == self.roads.names[road] for other in roads], dtype=bool
        )
        return same_name & (self.roads.kind[roads] == self.roads.kind[road])

    def shut_by(self, closure: Circle) -> np.ndarray:
        """[segment, 2, 2] the ends of the segments that it touches, in kilometres."""
        km = self.flat.to_km((closure.latitude, closure.longitude))[0]
        _, a, b, _ = self._segments_near(km, closure.metres / 1000)
        return np.stack([a, b], axis=1) + km

    def _segments_near(self, km: np.ndarray, reach: float) -> tuple[np.ndarray, ...]:
        """Of each driven segment within reach: its road, its ends as seen from `km`, and how far it is."""
        roads = self.roads.touching(km - reach, km + reach)
        roads = roads[self.roads.kind[roads] != Road.NO_TRAFFIC]
        points, first = self.roads.points_of(roads)
        ends, road = points[~first], roads[first.cumsum()[~first] - 1]
        a, b = self.roads.km[ends - 1] - km, self.roads.km[ends] - km
        apart = nearest_on(a, b)[1]
        return tuple(values[apart <= reach] for values in (road, a, b, apart))

    def _point(self, km: np.ndarray) -> Point:
        latitude, longitude = self.flat.to_points(km)[0].tolist()
        return latitude, longitude


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)
