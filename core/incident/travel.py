"""Normal travel: minutes on undamaged roads, before any Link overrides them."""

from collections.abc import Sequence

import numpy as np

from core.incident.records import Cts, Incident, Site, Team

EARTH_RADIUS_KM = 6371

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
    minutes = _straight(incident, incident.sites, incident.ctss)
    return np.broadcast_to(minutes, (len(incident.scenarios), *minutes.shape))


def drive_minutes(incident: Incident, origins: Sequence[Position], places: Sequence[Position]) -> np.ndarray:
    """[origin, place] a team's drive: 0 where a position is unknown, and infinite where there is no route."""
    return np.nan_to_num(_straight(incident, origins, places))


def _straight(incident: Incident, origins: Sequence[Position], places: Sequence[Position]) -> np.ndarray:
    return distances_km(origins, places) * incident.settings.detour / incident.settings.road_speed * 60
