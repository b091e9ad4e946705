"""From numbers of teams at each place to routes for named teams."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from core.incident.roster import NOWHERE, Roster
from core.model.moves import Moves
from core.solve.routing.schedule import Penalties

_UNFILLED = 100  # the cost of a vacancy that no team can fill; the longest move costs 1


def routes_from_counts(roster: Roster, counts: np.ndarray, penalties: Penalties) -> np.ndarray:
    """The fewest moves that give these counts, each by the nearest team, or the one that was ordered there.

    A vacancy stays open until a team can be there. Teams that the counts leave idle have no route.
    """
    routes, needed = roster.staying_routes(), counts - roster.staying
    standing = np.full_like(routes, NOWHERE) if penalties.standing is None else penalties.standing
    here, free = roster.origin.copy(), roster.first.copy()
    versatile = roster.fits.mean(axis=1)
    for t in range(roster.periods):
        vacancies, movable = needed[:, t].copy(), ~roster.stays & roster.present[:, t]
        # Teams that are on the spot carry on. Where there are too many, those due elsewhere leave.
        on_the_spot = np.flatnonzero(movable & (free == t) & (here < len(vacancies)))
        for k in sorted(on_the_spot.tolist(), key=lambda k: (standing[k, t] != here[k], -roster.first[k])):
            if vacancies[here[k]] > 0 and roster.fits[k, here[k]]:
                vacancies[here[k]] -= 1
                routes[k, t], free[k] = here[k], t + 1
        places, teams = np.repeat(np.arange(len(vacancies)), vacancies), np.flatnonzero(movable & (free <= t))
        if not (len(places) and len(teams)):
            continue
        cost = penalties.move[np.ix_(here[teams], places)] * (here[teams, None] != places)
        cost = cost / max(cost.max(), 1e-12) - 2 * (standing[teams, t, None] == places)
        due_later = (standing[teams, t + 1 : t + 1 + roster.shortest_move] != NOWHERE).any(axis=1)
        cost += 2 * (due_later & (standing[teams, t] == NOWHERE))[:, None] + 10 * versatile[teams, None]
        in_time = (
            np.array(
                [roster.arrivals(k, here[k], free[k], on_the_spot=False)[places] for k in teams.tolist()]
            )
            <= t
        )
        # Whole costs, since the matching can cycle on others, and none of zero, which would be no edge.
        edges = np.hstack([(cost.T + 3) * in_time.T, _UNFILLED * np.eye(len(places))])
        for vacancy, team in zip(
            *min_weight_full_bipartite_matching(sparse.csr_array(np.rint(1e4 * edges))), strict=True
        ):
            if team < len(teams):
                k = teams[team]
                routes[k, t], here[k], free[k] = places[vacancy], places[vacancy], t + 1
    return routes


def routes_from_moves(
    roster: Roster, moves: Moves, setting_out: np.ndarray, carrying_on: np.ndarray
) -> np.ndarray:
    """From the model's whole flows of teams, with a zone for each place."""
    routes, here, free = roster.staying_routes(), roster.origin.copy(), roster.first.copy()
    for t in range(roster.periods):
        for c, place in np.argwhere(carrying_on[:, :, t]).tolist():
            teams = np.flatnonzero((moves.team_class == c) & (here == place) & (free == t))[
                : carrying_on[c, place, t]
            ]
            routes[teams, t], free[teams] = place, t + 1
        for n in np.flatnonzero(setting_out * (moves.period == t)).tolist():
            ready = (moves.team_class == moves.of_class[n]) & (here == moves.origin[n]) & (free <= t)
            teams, place, start = (
                np.flatnonzero(ready)[: setting_out[n]],
                moves.destination[n],
                moves.arrival[n],
            )
            routes[teams, start], here[teams], free[teams] = place, place, start + 1
    return routes
