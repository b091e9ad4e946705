"""Teams that differ, as flows through time: each move has its own length, and each class its own places."""

from typing import Any

import numpy as np
from pyomo.core import Block, NonNegativeIntegers, NonNegativeReals, Var, quicksum

from core.incident.roster import Roster
from core.model.moves import Moves
from core.model.sums import totals


def add_routes(block: Block, roster: Roster, moves: Moves, at_work: Var, begin: Var) -> None:
    """A team at work has either carried on or arrived. One that stops is free, and may wait or set out."""
    shape = moves.team_class.max() + 1, moves.zone.max() + 1, roster.periods
    classes, origins, periods = map(range, shape)
    zones, zone = range(moves.zones), moves.zone[: len(roster.places)]
    places = [np.flatnonzero(zone == z).tolist() for z in zones]
    staying = [roster.staying[zone == z].sum(axis=0).tolist() for z in zones]
    # The teams that become available: on the spot if they can work there, and else free to set out.
    on_the_spot, elsewhere, last = np.zeros(shape, dtype=int), np.zeros(shape, dtype=int), {}
    for k in np.flatnonzero(moves.team_class >= 0).tolist():
        can_start = roster.arrivals(k, roster.origin[k], 0)[roster.at[k]] == 0 and roster.at[k] >= 0
        c = moves.team_class[k]
        (on_the_spot if can_start else elsewhere)[c, moves.zone[roster.origin[k]], roster.first[k]] += 1
        last[c] = roster.last[k]

    block.setting_out = Var(range(len(moves.period)), within=NonNegativeIntegers)
    block.carrying_on = carrying_on = Var(
        classes,
        zones,
        periods,
        within=NonNegativeIntegers,
        bounds=lambda _, c, z, t: (0, None if t < last[c] else 0),
    )
    block.stopping = stopping = Var(classes, zones, periods, within=NonNegativeReals)
    block.waiting = waiting = Var(classes, origins, periods, within=NonNegativeReals)
    leaving = totals(block.setting_out, shape, moves.of_class, moves.origin, moves.period)
    arriving = totals(block.setting_out, shape, moves.of_class, moves.destination, moves.arrival)

    @block.Constraint(zones, periods)
    def teams_at_work(_: Block, z: int, t: int) -> Any:
        """Σ at_work[p,t] over the zone = those that stay + Σ (carrying on + arriving) over the classes"""
        movable = quicksum(carrying_on[c, z, t] + arriving(c, z, t) for c in classes)
        return quicksum(at_work[p, t] for p in places[z]) - movable == staying[z][t]

    @block.Constraint(zones, periods)
    def arrivals(_: Block, z: int, t: int) -> Any:
        """Σ begin[p,t] over the zone ≤ Σ arriving"""
        return quicksum(begin[p, t] for p in places[z]) - quicksum(arriving(c, z, t) for c in classes) <= 0

    @block.Constraint(classes, zones, periods)
    def spell_balance(_: Block, c: int, z: int, t: int) -> Any:
        """carrying on + stopping ≤ at work the period before + those that become available on the spot"""
        before = carrying_on[c, z, t - 1] + arriving(c, z, t - 1) if t else 0
        return carrying_on[c, z, t] + stopping[c, z, t] - before <= int(on_the_spot[c, z, t])

    @block.Constraint(classes, origins, periods)
    def free_balance(_: Block, c: int, o: int, t: int) -> Any:
        """setting out + waiting ≤ waiting before + stopping + the others that become available"""
        free = (waiting[c, o, t - 1] if t else 0) + (stopping[c, o, t] if o in zones else 0)
        return leaving(c, o, t) + waiting[c, o, t] - free <= int(elsewhere[c, o, t])
