"""Normal travel: minutes on undamaged roads, before any Link overrides them.

With a Map file it follows the streets. The incident carries the times, by position and by closures. A variant
of it that needs others gets them from the map, or fails: it never gets straight lines.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from core.control import Control
from core.incident.records import Cts, Incident, RoadClosure, Site, Team
from core.incident.tables import InputError
from core.roads.geometry import EARTH_RADIUS_KM, Circle, Point
from core.roads.source import MapSource
from core.roads.streets import MapError
from core.roads.times import Journeys, RoadTimes

Position = Site | Cts | Team


def distances_km(origins: Sequence[Position], destinations: Sequence[Position]) -> np.ndarray:
    """[origin, destination] along a great circle; NaN where a coordinate is missing."""
    a, b = (
        np.radians(np.array([(p.latitude, p.longitude) for p in places], dtype=float).reshape(-1, 2))
        for places in (origins, destinations)
    )
    half = np.sin((a[:, None] - b[None]) / 2) ** 2
    haversine = half[..., 0] + np.cos(a[:, None, 0]) * np.cos(b[None, :, 0]) * half[..., 1]
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def ride_minutes(incident: Incident) -> np.ndarray:
    """[scenario, site, cts] NaN where a position is unknown, and infinite where there is no route."""
    closures = [closures_in(incident, scenario.name) for scenario in incident.scenarios]
    minutes = {closed: _minutes(incident, closed, incident.sites, incident.ctss) for closed in set(closures)}
    return np.array([minutes[closed] for closed in closures])


def drive_minutes(incident: Incident, origins: Sequence[Position], places: Sequence[Position]) -> np.ndarray:
    """[origin, place] a team's drive: 0 where a position is unknown, and infinite where there is no route."""
    minutes = _minutes(incident, lasting_closures(incident), origins, places)
    return np.where(np.isnan(minutes), 0, minutes)


def ride_km(incident: Incident, control: Control) -> np.ndarray:
    """[scenario, site, cts] the lengths of the rides in `ride_minutes`. It needs the map itself."""
    straight = distances_km(incident.sites, incident.ctss) * incident.settings.detour
    km = np.array([straight] * len(incident.scenarios))
    known = ~np.isnan(straight)
    if incident.settings.map_file and known.any():
        with as_input_error():
            network = map_source(incident).network(control)
        ends = _points(*incident.sites), _points(*incident.ctss)
        closures = [closures_in(incident, scenario.name) for scenario in incident.scenarios]
        found = {closed: network.km(*ends, closed, control).ravel() for closed in set(closures)}
        km[:, known] = [found[closed] for closed in closures]
    return km


def point_of(place: Position) -> Point | None:
    if place.latitude is None or place.longitude is None:
        return None
    return float(place.latitude), float(place.longitude)


def circle_of(closure: RoadClosure) -> Circle:
    return Circle(float(closure.latitude), float(closure.longitude), float(closure.radius))


def closures_in(incident: Incident, scenario: str) -> tuple[Circle, ...]:
    held = (row for row in incident.road_closures if row.scenario in (None, scenario))
    return tuple(sorted({circle_of(row) for row in held}))


def lasting_closures(incident: Incident) -> tuple[Circle, ...]:
    """Those that hold in every scenario."""
    first, *others = (set(closures_in(incident, scenario.name)) for scenario in incident.scenarios)
    return tuple(sorted(first.intersection(*others)))


def map_source(incident: Incident) -> MapSource:
    """For an incident that has a Map file. Raises MapError."""
    points = _points(*incident.sites, *incident.ctss, *incident.teams)
    return MapSource.around(incident.settings.map_file or "", points)


def journeys_of(incident: Incident) -> tuple[Journeys, ...]:
    """All that the map will be asked. The first have every position among their origins."""
    if not incident.settings.map_file:
        return ()
    sites, ctss, lasting = _points(*incident.sites), _points(*incident.ctss), lasting_closures(incident)
    driven_to = sites if incident.settings.team_travel == "by road" else []
    others = {closures_in(incident, scenario.name) for scenario in incident.scenarios} - {lasting}
    return (
        Journeys.of(lasting, sites + ctss + _points(*incident.teams), ctss + driven_to),
        *(Journeys.of(closures, sites, ctss) for closures in sorted(others)),
    )


def with_road_times(incident: Incident, control: Control | None) -> Incident:
    """With all the times that it needs. Without a control the map is not read, and there may be none.

    Raises InputError if it needs its map, and that can't be used.
    """
    wanted = journeys_of(incident)
    tables = tuple(known.only(each) for each in wanted if (known := _carried(incident, each)))
    if len(tables) < len(wanted):
        with as_input_error():
            source = map_source(incident)
            tables = source.times(wanted, control) if control else source.times_at_hand(wanted) or ()
        tables = tuple(replace(table, file=incident.settings.map_file or "") for table in tables)
    return replace(incident, road_times=tables) if tables or incident.road_times else incident


def awaits_map(incident: Incident) -> bool:
    """Whether its travel is not known until its map has been read."""
    return bool(incident.settings.map_file) and not incident.road_times


def without_map(incident: Incident) -> Incident:
    """For figures that don't depend on travel, and so needn't wait for it."""
    return replace(incident, settings=replace(incident.settings, map_file=None), road_times=())


@contextmanager
def as_input_error() -> Iterator[None]:
    try:
        yield
    except MapError as error:
        raise InputError(str(error)) from None


def _points(*places: Position) -> list[Point]:
    return [point for place in places if (point := point_of(place))]


def _carried(incident: Incident, journeys: Journeys) -> RoadTimes | None:
    of_this_map = (table for table in incident.road_times if table.file == incident.settings.map_file)
    return next((table for table in of_this_map if table.journeys.includes(journeys)), None)


def _minutes(
    incident: Incident, closures: tuple[Circle, ...], origins: Sequence[Position], places: Sequence[Position]
) -> np.ndarray:
    settings = incident.settings
    if not settings.map_file:
        return distances_km(origins, places) * settings.detour / settings.road_speed * 60
    journeys = Journeys.of(closures, _points(*origins), _points(*places))
    if (table := _carried(incident, journeys)) is None:
        with as_input_error():
            (table,) = map_source(incident).times((journeys,), Control())
    metres = table.between([point_of(origin) for origin in origins], [point_of(place) for place in places])
    return metres / 1000 / settings.road_speed * 60
