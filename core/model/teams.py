"""Where the teams are: the decisions taken before the scenario is known."""

from typing import Any

from pyomo.core import Binary, Block, Constraint, NonNegativeIntegers, NonNegativeReals, Var, quicksum

from core.incident.arrays import GROUPS, Arrays
from core.incident.roster import Roster


def add_whole_teams(block: Block, roster: Roster) -> None:
    """The operational model's teams of one type.

    `at_work` counts all teams, so the movable ones are U = at_work − staying. These rules count the
    teams, and give every move the shortest length. Where teams or moves differ, `routes` adds the rest.
    """
    places, periods = range(len(roster.places)), range(roster.periods)
    staying, joining, movable = roster.staying.tolist(), roster.joining.tolist(), roster.movable.tolist()
    available, most, move = roster.available.tolist(), roster.within_reach.tolist(), roster.shortest_move
    block.at_work = at_work = Var(
        places,
        periods,
        within=NonNegativeIntegers,
        bounds=lambda _, p, t: (staying[p][t], most[p][t]),
    )
    # Nobody can have come from elsewhere before one move's time has passed.
    block.begin = begin = Var(
        places, periods, bounds=lambda _, p, t: (0, movable[t - move] if t >= move else 0)
    )

    @block.Constraint(places, periods)
    def beginning(_: Block, p: int, t: int) -> Any:
        """begin[p,t] ≥ U[p,t] − U[p,t−1] − a[p,t], with a the teams that become available at p."""
        if t == 0:
            return at_work[p, t] - begin[p, t] <= joining[p][t] + staying[p][t]
        return (
            at_work[p, t] - at_work[p, t - 1] - begin[p, t]
            <= joining[p][t] + staying[p][t] - staying[p][t - 1]
        )

    @block.Constraint(periods)
    def headcount(_: Block, t: int) -> Any:
        """Σₚ at_work[p,t] + Σₚ Σ(τ = t+1..t+m) begin[p,τ] ≤ teams available in t."""
        on_the_way = quicksum(begin[p, later] for p in places for later in periods[t + 1 : t + 1 + move])
        return quicksum(at_work[p, t] for p in places) + on_the_way <= available[t]


def add_cts_choice(block: Block, arrays: Arrays, medical_teams: Var) -> None:
    """Which temporary CTSs are set up: u[j], which is 1 for every CTS that is not optional."""
    optional, room = arrays.optional.tolist(), arrays.medical.room.tolist()
    ctss = range(len(optional))
    block.in_use = in_use = Var(ctss, within=Binary, bounds=lambda _, j: (0 if optional[j] else 1, 1))

    @block.Constraint(ctss, range(arrays.periods))
    def room_for_teams(_: Block, j: int, t: int) -> Any:
        """teams[j,t] ≤ min(Max teams, medical teams available in t)·u[j]"""
        return medical_teams[j, t] - room[j][t] * in_use[j] <= 0

    @block.Constraint()
    def temporary_limit(_: Block) -> Any:
        """Σ u[j] over temporary CTSs ≤ Max temporary CTSs"""
        if not any(optional):
            return Constraint.Skip
        return quicksum(in_use[j] for j in ctss if optional[j]) <= arrays.spare_temporary


def add_fractional_teams(block: Block, arrays: Arrays) -> None:
    """The published model's teams, which divide and move freely."""
    sites, ctss = range(len(arrays.sar.places)), range(len(arrays.medical.places))
    periods, groups = range(arrays.periods), range(len(GROUPS))
    allowed = (arrays.sar.available * arrays.proportional_shares).tolist()
    medical = arrays.medical.available.tolist()
    block.sar = sar = Var(sites, periods, within=NonNegativeReals)
    block.streams = streams = Var(ctss, groups, periods, within=NonNegativeReals)

    @block.Constraint(sites, periods)
    def proportional_sar(_: Block, i: int, t: int) -> Any:
        """(4) W[i,t] ≤ NU[t]·TC[i,t,s] / Σᵢ TC[i,t,s], in every scenario that has casualties."""
        return sar[i, t] <= allowed[i][t]

    @block.Constraint(periods)
    def medical_total(_: Block, t: int) -> Any:
        """(13) Σⱼ (Wʳ[j,t] + Wʸ[j,t]) = NM[t]"""
        return quicksum(streams[j, g, t] for j in ctss for g in groups) == medical[t]
