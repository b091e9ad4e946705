"""The moves that can exist, for teams that differ in gear, in shift or in how far they have to go.

Teams of one class are alike in gear and in the end of their shift. Places are grouped into zones, and a
move between zones takes as long as the shortest between their places. With a zone for each place that is
exact. With fewer it is a relaxation, which keeps a large model small and its bound valid.
"""

from dataclasses import dataclass

import numpy as np

from core.incident.roster import NO_ROUTE, Roster


@dataclass(frozen=True, eq=False)
class Moves:
    zone: np.ndarray  # [origin] that of each place, and then a number of its own for each base
    zones: int
    team_class: np.ndarray  # [team]; −1 for one that stays or never comes
    # Parallel arrays, with an entry for each class, origin, destination and period of setting out.
    of_class: np.ndarray
    origin: np.ndarray
    destination: np.ndarray
    period: np.ndarray
    arrival: np.ndarray
    exact: bool


def possible_moves(roster: Roster, most: float = np.inf) -> Moves | None:
    """About so many at `most`. None where teams are all alike, so that counting them is exact."""
    movable = np.flatnonzero(~roster.stays & (roster.first < roster.last))
    alike = roster.fits[movable].all() and (roster.last[movable] == roster.periods).all()
    if not len(movable) or (alike and roster.has_equal_moves):
        return None
    places, team_class = len(roster.places), np.full(len(roster.names), -1)
    traits = np.column_stack([roster.last, roster.fits.sum(axis=1)])[movable]
    _, examples, team_class[movable] = np.unique(traits, axis=0, return_index=True, return_inverse=True)
    zone = _zones(roster, int(min(places, max(2, np.sqrt(most / (len(examples) * roster.periods))))))
    zones = int(zone.max()) + 1
    zone = np.concatenate([zone, zones + np.arange(len(roster.move) - places)])
    length = np.full((zone.max() + 1, zones), NO_ROUTE)
    np.minimum.at(length, (zone[:, None], zone[:places]), roster.move)

    periods, parts = np.arange(roster.periods), []
    for c, k in enumerate(movable[examples].tolist()):
        members = team_class == c
        fits = np.bincount(zone[:places], roster.fits[k]) > 0
        since = np.full(len(length), NO_ROUTE)  # [origin] when a team of the class can first be free there
        since[:zones][fits] = roster.first[members].min() + roster.shortest_move + 1
        np.minimum.at(since, zone[roster.origin[members]], roster.first[members])
        arrival = length[:, :, None] + periods
        possible = (since[:, None, None] <= periods) & fits[:, None] & (arrival < roster.last[k])
        parts.append((np.full(possible.sum(), c), *np.nonzero(possible), arrival[possible]))
    of_class, origin, destination, period, arrival = map(np.concatenate, zip(*parts, strict=True))
    return Moves(zone, zones, team_class, of_class, origin, destination, period, arrival, zones == places)


def _zones(roster: Roster, count: int) -> np.ndarray:
    """[place] by farthest-point clustering. Places are near if they need the same gear, are as far from
    where the teams start, and are a short drive apart.
    """
    places = len(roster.places)
    if count == places:
        return np.arange(places)
    starts, teams = np.unique(roster.origin[~roster.stays], return_counts=True)
    first_moves, gear = roster.move[starts].clip(0, roster.periods), roster.fits.min(axis=0)
    zone, apart = np.zeros(places, dtype=int), np.full(places, np.inf)
    for z in range(count):
        centre = int(apart.argmax())
        if apart[centre] == 0:
            break
        distance = teams / teams.sum() @ np.abs(first_moves - first_moves[:, [centre]])
        distance += NO_ROUTE * (gear != gear[centre]) + roster.drive[centre].clip(0, 600) / 60
        zone[distance < apart], apart = z, np.minimum(apart, distance)
    return zone
