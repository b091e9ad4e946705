"""Positions on the earth, and the flat maps and lines that are made of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

EARTH_RADIUS_KM = 6371
KM_PER_DEGREE = EARTH_RADIUS_KM * math.pi / 180

Point = tuple[float, float]  # latitude, longitude
Trip = tuple[Point, Point]  # origin, destination


def _wrapped(degrees: np.ndarray) -> np.ndarray:
    return (degrees + 180) % 360 - 180


@dataclass(frozen=True)
class Flat:
    """Kilometres east and north of a point. A region stays whole across the date line."""

    latitude: float = 0
    longitude: float = 0

    @classmethod
    def around(cls, points: np.ndarray) -> "Flat":
        if not len(points):
            return cls()
        east = _wrapped(points[:, 1] - points[0, 1])
        return cls(float(points[:, 0].mean()), float(points[0, 1] + east.mean()))

    @property
    def _km_per_degree_east(self) -> float:
        return KM_PER_DEGREE * max(0.01, math.cos(math.radians(self.latitude)))

    def to_km(self, points: ArrayLike) -> np.ndarray:
        latitude, longitude = np.asarray(points, dtype=float).reshape(-1, 2).T
        east = _wrapped(longitude - self.longitude) * self._km_per_degree_east
        return np.column_stack([east, (latitude - self.latitude) * KM_PER_DEGREE])

    def to_points(self, km: ArrayLike) -> np.ndarray:
        east, north = np.asarray(km, dtype=float).reshape(-1, 2).T
        longitude = _wrapped(self.longitude + east / self._km_per_degree_east)
        return np.column_stack([np.clip(self.latitude + north / KM_PER_DEGREE, -90, 90), longitude])


@dataclass(frozen=True)
class Area:
    """A box in degrees. Across the date line, `west` or `east` lies beyond 180."""

    south: float
    west: float
    north: float
    east: float

    def holds(self, latitude: float, longitude: float) -> bool:
        return self.south <= latitude <= self.north and (longitude - self.west) % 360 <= self.east - self.west


@dataclass(frozen=True, order=True)
class Circle:
    latitude: float
    longitude: float
    metres: float


@dataclass(frozen=True, eq=False)
class Lines:
    """Many lines, end to end in one array. A segment has the number of the point at which it starts."""

    points: np.ndarray  # [point, 2] latitude and longitude
    starts: np.ndarray  # [line + 1] each one's first point
    kind: np.ndarray  # [line]
    names: tuple[str, ...]  # [line]

    @classmethod
    def of(cls, lines: Sequence[tuple[np.ndarray, int, str]]) -> "Lines":
        """From each line's points, kind and name."""
        return cls(
            np.concatenate([np.empty((0, 2)), *(line[0] for line in lines)]),
            np.cumsum([0, *(len(line[0]) for line in lines)]),
            np.array([line[1] for line in lines], dtype=np.uint8),
            tuple(line[2] for line in lines),
        )

    def __len__(self) -> int:
        return len(self.kind)

    def __getitem__(self, line: int) -> np.ndarray:
        return self.points[self.starts[line] : self.starts[line + 1]]

    @cached_property
    def line(self) -> np.ndarray:
        """[point] the line that it belongs to."""
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.starts))

    @cached_property
    def segments(self) -> np.ndarray:
        return np.flatnonzero(self.line[:-1] == self.line[1:])

    @cached_property
    def metres(self) -> np.ndarray:
        """[point] the length of the segment that starts there; 0 at a line's end."""
        metres = np.zeros(len(self.points))
        metres[self.segments] = steps_km(self.points)[self.segments] * 1000
        return metres

    def within(self, circle: Circle) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The segments that a circle touches, and the shares of each at which it enters and leaves that."""
        radius = circle.metres / 1000
        north = (self.points[:, 0] - circle.latitude) * KM_PER_DEGREE
        first, last = north[self.segments], north[self.segments + 1]
        near = self.segments[(np.minimum(first, last) <= radius) & (np.maximum(first, last) >= -radius)]
        flat = Flat(circle.latitude, circle.longitude)
        a, b = flat.to_km(self.points[near]), flat.to_km(self.points[near + 1])
        share, apart = nearest_on(a, b)
        touched = apart <= radius
        near, share, apart, step = near[touched], share[touched], apart[touched], (b - a)[touched]
        reach = np.sqrt(radius**2 - apart**2) / np.maximum(np.hypot(*step.T), 1e-9)
        return near, np.maximum(share - reach, 0), np.minimum(share + reach, 1)


def steps_km(points: np.ndarray) -> np.ndarray:
    """[point - 1] from each point to the next, which is close by."""
    north, east = np.diff(points[:, 0]), _wrapped(np.diff(points[:, 1]))
    return KM_PER_DEGREE * np.hypot(north, east * np.cos(np.radians(points[:-1, 0] + north / 2)))


def nearest_on(a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How far along each segment from a to b it comes nearest to (0, 0), as a share, and how near."""
    step = b - a
    share = np.clip(-(a * step).sum(axis=-1) / np.maximum((step**2).sum(axis=-1), 1e-18), 0, 1)
    return share, np.linalg.norm(a + share[..., None] * step, axis=-1)
