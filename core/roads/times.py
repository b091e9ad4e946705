"""Travel times between points, as values that can be compared, hashed and stored without the map."""

import base64
import zlib
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from core.roads.geometry import Circle, Point

_NO_ROUTE = -1


@dataclass(frozen=True)
class Journeys:
    """From each of some points to each of some others, with some roads closed."""

    closures: tuple[Circle, ...]
    origins: tuple[Point, ...]
    destinations: tuple[Point, ...]

    @classmethod
    def of(
        cls, closures: Sequence[Circle], origins: Sequence[Point], destinations: Sequence[Point]
    ) -> "Journeys":
        """The same whatever their order."""
        return cls(
            tuple(sorted(set(closures))), tuple(sorted(set(origins))), tuple(sorted(set(destinations)))
        )

    def includes(self, other: "Journeys") -> bool:
        return (
            self.closures == other.closures
            and set(self.origins) >= set(other.origins)
            and set(self.destinations) >= set(other.destinations)
        )


@dataclass(frozen=True)
class RoadTimes:
    """In road metres: the metres that would take as long at the road speed."""

    file: str = field(compare=False)  # the map
    journeys: Journeys = field(repr=False)
    packed: bytes = field(repr=False)  # [origin, destination]
    off_road: tuple[int, ...] = field(repr=False)  # [origin] the metres to the road that it joins
    outside: tuple[bool, ...] = field(repr=False)  # [origin] whether it lies beyond the map's last roads
    shutting: tuple[bool, ...] = field(repr=False)  # [closure] whether it touches any road

    @staticmethod
    def pack(metres: np.ndarray) -> bytes:
        return np.where(np.isfinite(metres), metres, _NO_ROUTE).astype("<i4").tobytes()

    @cached_property
    def _numbers(self) -> tuple[dict[Point, int], ...]:
        sides = self.journeys.origins, self.journeys.destinations
        return tuple({point: number for number, point in enumerate(side)} for side in sides)

    def between(self, origins: Sequence[Point | None], destinations: Sequence[Point | None]) -> np.ndarray:
        """[origin, destination] infinite where there is no route, and NaN for a point that is not here."""
        rows, columns = (
            np.array([number.get(point, -1) if point else -1 for point in points], dtype=int)
            for number, points in zip(self._numbers, (origins, destinations), strict=True)
        )
        whole = np.frombuffer(self.packed, "<i4").reshape([len(number) for number in self._numbers])
        metres = np.full((len(rows), len(columns)), np.nan)
        metres[np.ix_(rows >= 0, columns >= 0)] = whole[np.ix_(rows[rows >= 0], columns[columns >= 0])]
        return np.where(metres == _NO_ROUTE, np.inf, metres)

    def only(self, journeys: Journeys) -> "RoadTimes":
        """For some of its journeys."""
        if journeys == self.journeys:
            return self
        rows = [self._numbers[0][point] for point in journeys.origins]
        return RoadTimes(
            self.file,
            journeys,
            self.pack(self.between(journeys.origins, journeys.destinations)),
            tuple(self.off_road[row] for row in rows),
            tuple(self.outside[row] for row in rows),
            self.shutting,
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "closures": [astuple(circle) for circle in self.journeys.closures],
            "origins": self.journeys.origins,
            "destinations": self.journeys.destinations,
            "metres": base64.b64encode(zlib.compress(self.packed, 1)).decode(),
            "off_road": self.off_road,
            "outside": self.outside,
            "shutting": self.shutting,
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "RoadTimes":
        """Raises LookupError, TypeError or ValueError if it is damaged."""
        origins, destinations = (
            tuple((float(latitude), float(longitude)) for latitude, longitude in data[side])
            for side in ("origins", "destinations")
        )
        size = 4 * len(origins) * len(destinations)
        try:
            packed = zlib.decompressobj().decompress(base64.b64decode(data["metres"]), size + 1)
            off_road, outside = tuple(map(int, data["off_road"])), tuple(map(bool, data["outside"]))
        except (zlib.error, OverflowError) as error:
            raise ValueError(error) from None
        fits = len(packed) == size and len(off_road) == len(outside) == len(origins) == len(set(origins))
        if (
            not fits
            or len(set(destinations)) < len(destinations)
            or (np.frombuffer(packed, "<i4") < _NO_ROUTE).any()
        ):
            raise ValueError("The road times don't fit their points.")
        closures = tuple(Circle(*map(float, circle)) for circle in data["closures"])
        shutting = tuple(bool(data["shutting"][number]) for number in range(len(closures)))
        return cls(
            str(data["file"]), Journeys(closures, origins, destinations), packed, off_road, outside, shutting
        )
