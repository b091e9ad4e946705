"""The way in: a map around some points, and its streets, times and routes, each worked out once.

osmium and SciPy are imported only when there is work for them, which in the window's process there isn't.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from core.control import Control
from core.roads import cache
from core.roads.extract import Extract
from core.roads.geometry import KM_PER_DEGREE, Area, Flat, Point
from core.roads.streets import Road, StreetMap
from core.roads.times import Journeys, RoadTimes

if TYPE_CHECKING:
    from core.roads.network import Network

MARGIN_KM = 10  # around the points, for detours
_GRID = 10  # lines to a degree. An area ends on them, so that moving a point seldom changes it
_ASTRAY_KM = 150  # from the middle point: more likely a mistake than a reason to read a whole country

_Asked = tuple["MapSource", tuple[Journeys, ...]]
_streets: dict["MapSource", StreetMap] = {}
_networks: dict["MapSource", "Network"] = {}
_times: dict[_Asked, tuple[RoadTimes, ...]] = {}


@dataclass(frozen=True)
class MapSource:
    """All of a small extract. Of a large one, the area around the points, or with none its main roads."""

    extract: Extract
    area: Area | None = None

    @classmethod
    def around(cls, file: str, points: Sequence[Point]) -> "MapSource":
        """Raises MapError, as does everything here that reads the file."""
        extract = Extract.at(Path(file))
        return cls(extract, None if extract.is_small or not points else _area_around(points))

    @property
    def is_overview(self) -> bool:
        return self.area is None and not self.extract.is_small

    def streets(self, control: Control) -> StreetMap:
        streets = _streets.get(self) or cache.load_streets(self)
        if streets is None:
            from core.roads.reading import read_streets

            least = Road.PRIMARY if self.is_overview else Road.NO_TRAFFIC
            streets = read_streets(self.extract, self.area, least, control)
            cache.save_streets(self, streets)
        return _kept(_streets, self, streets, most=1)

    def network(self, control: Control) -> "Network":
        from core.roads.network import Network

        return _kept(_networks, self, _networks.get(self) or Network(self.streets(control)), most=1)

    def times_at_hand(self, wanted: tuple[Journeys, ...]) -> tuple[RoadTimes, ...] | None:
        """If they can be had without reading the map or searching it."""
        tables = _times.get((self, wanted)) or cache.load_times((self, wanted))
        return self.remember(tables) if tables else None

    def times(self, wanted: tuple[Journeys, ...], control: Control) -> tuple[RoadTimes, ...]:
        if (tables := self.times_at_hand(wanted)) is None:
            tables = self.remember(tuple(self._search(journeys, control) for journeys in wanted))
            cache.save_times((self, wanted), tables)
        return tables

    def remember(self, tables: tuple[RoadTimes, ...]) -> tuple[RoadTimes, ...]:
        """Have at hand what `times` gave, be it in another process."""
        return _kept(_times, (self, tuple(table.journeys for table in tables)), tables, most=16)

    def _search(self, journeys: Journeys, control: Control) -> RoadTimes:
        """Only for the points that are new since the last search with the same closures."""
        network, origins, destinations = self.network(control), journeys.origins, journeys.destinations
        metres = np.full((len(origins), len(destinations)), np.nan)
        for (source, _), tables in _times.items():
            for table in tables if source == self else ():
                if table.journeys.closures == journeys.closures:
                    metres = np.where(np.isnan(metres), table.between(origins, destinations), metres)

        def fill(rows: np.ndarray, columns: np.ndarray) -> None:
            if rows.any() and columns.any():
                ends = np.array(origins)[rows].tolist(), np.array(destinations)[columns].tolist()
                metres[np.ix_(rows, columns)] = network.road_metres(*ends, journeys.closures, control)

        fill(np.isnan(metres).any(axis=1), np.isnan(metres).all(axis=0))
        fill(np.isnan(metres).any(axis=1), np.isnan(metres).any(axis=0))
        km, (low, high) = network.streets.flat.to_km(origins), network.streets.corners
        return RoadTimes(
            str(self.extract.path),
            journeys,
            RoadTimes.pack(metres),
            tuple(np.rint(network.snap(origins)[1]).astype(int).tolist()),
            tuple(((km < low) | (km > high)).any(axis=1).tolist()),
            tuple(map(network.streets.is_shut_by, journeys.closures)),
        )


def _kept(recent: dict[Any, Any], key: object, value: Any, most: int) -> Any:
    recent.pop(key, None)
    recent[key] = value
    for old in list(recent)[:-most]:
        del recent[old]
    return value


def _area_around(points: Sequence[Point]) -> Area:
    flat = Flat(*sorted(set(points))[len(set(points)) // 2])
    km = flat.to_km(points)
    km = km[np.hypot(*km.T) <= _ASTRAY_KM]
    per_degree = np.array([flat.to_km((flat.latitude, flat.longitude + 1))[0, 0], KM_PER_DEGREE])
    west, south = (km.min(axis=0) - MARGIN_KM) / per_degree + (flat.longitude, flat.latitude)
    east, north = (km.max(axis=0) + MARGIN_KM) / per_degree + (flat.longitude, flat.latitude)
    return Area(
        *(math.floor(edge * _GRID) / _GRID for edge in (south, west)),
        *(math.ceil(edge * _GRID) / _GRID for edge in (north, east)),
    )
