"""From numbers of teams at each place to routes for named teams."""

import numpy as np

from core.incident.roster import NOWHERE, Roster
from core.solve.router import Frictions, staying_routes


def routes_from_counts(roster: Roster, move: int, counts: np.ndarray, frictions: Frictions) -> np.ndarray:
    """The fewest moves that give these counts, each by the nearest team, or the one that was ordered there.

    The counts must obey the model's team rules. Teams that they leave idle have no route.
    """
    routes, needed = staying_routes(roster), counts - roster.staying
    periods = roster.periods
    standing = np.full_like(routes, NOWHERE) if frictions.standing is None else frictions.standing
    last_place = roster.at.copy()
    free_since = roster.first.copy()
    for t in range(periods):
        vacancies = needed[:, t].copy()
        # Teams that are on the spot carry on. Where there are too many, those due elsewhere leave.
        on_the_spot = np.flatnonzero(~roster.stays & (free_since == t) & (last_place != NOWHERE))
        for k in sorted(
            on_the_spot.tolist(), key=lambda k: (standing[k, t] != last_place[k], -roster.first[k])
        ):
            if vacancies[last_place[k]] > 0:
                vacancies[last_place[k]] -= 1
                routes[k, t], free_since[k] = last_place[k], t + 1
        places = np.repeat(np.arange(len(vacancies)), vacancies)
        free = np.flatnonzero(~roster.stays & (free_since + move <= t))
        cost = frictions.move[np.ix_(last_place[free], places)] * (last_place[free, None] != places)
        cost = cost / max(cost.max(initial=0), 1e-12) - 2 * (standing[free, t, None] == places)
        cost += (
            2
            * (standing[free, t + 1 : t + 1 + move] != NOWHERE).any(axis=1)[:, None]
            * (standing[free, t, None] == NOWHERE)
        )
        for team, vacancy in _matching(cost):
            k = free[team]
            routes[k, t], last_place[k], free_since[k] = places[vacancy], places[vacancy], t + 1
    return routes


def _matching(cost: np.ndarray) -> list[tuple[int, int]]:
    """A cheap row for each column: the cheapest pairs first, then swaps while they help.

    SciPy's exact method would take longer to import than a small incident takes to solve.
    """
    rows, columns = cost.shape
    if rows < columns:
        raise ValueError("More teams are at work than are free.")
    row_of, open_cost = np.zeros(columns, int), cost.copy()
    for _ in range(columns):
        row, column = np.unravel_index(open_cost.argmin(), cost.shape)
        row_of[column] = row
        open_cost[row], open_cost[:, column] = np.inf, np.inf
    for _ in range(columns):
        crossed = cost[row_of]
        saving = crossed.diagonal()[:, None] + crossed.diagonal() - crossed - crossed.T
        a, b = np.unravel_index(saving.argmax(), saving.shape)
        if saving[a, b] <= 1e-9:
            break
        row_of[[a, b]] = row_of[[b, a]]
    return list(zip(row_of.tolist(), range(columns), strict=True))
