"""The two models, put together from their topics.

A model is a first stage (`teams`, `routes` and `goal`) and a block for each scenario. The objective is the
goal's `value` plus each scenario's `value` times its probability.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from pyomo.core import Block, ConcreteModel, Objective, maximize

from core.incident.arrays import Arrays
from core.model import objectives, rescue, routes, teams, transport, treatment
from core.model.moves import Moves, possible_moves
from core.model.scenario import Scenario
from core.model.trips import Trips, possible_trips


def moves_of(arrays: Arrays, most: float = np.inf) -> dict[str, Moves]:
    """For "sar" and "medical", where counting the teams is not enough."""
    kinds = ("sar", "medical") if arrays.settings.model == "operational" else ()
    return {kind: moves for kind in kinds if (moves := possible_moves(getattr(arrays, kind), most))}


def first_stage(arrays: Arrays, moves: Mapping[str, Moves]) -> ConcreteModel:
    model = ConcreteModel()
    model.teams, model.goal, model.routes = Block(), Block(), Block()
    if arrays.settings.model == "published":
        teams.add_fractional_teams(model.teams, arrays)
        objectives.add_variance(model.goal, arrays)
        return model
    for kind, roster in (("sar", arrays.sar), ("medical", arrays.medical)):
        model.teams.add_component(kind, counts := Block())
        teams.add_whole_teams(counts, roster)
        if kind in moves:
            model.routes.add_component(kind, flows := Block())
            routes.add_routes(flows, roster, moves[kind], counts.at_work, counts.begin)
    teams.add_cts_choice(model.teams, arrays, model.teams.medical.at_work)
    objectives.add_regret(model.goal, arrays)
    return model


def add_scenario(
    model: ConcreteModel,
    arrays: Arrays,
    s: int,
    trips: Trips | None,
    best_scores: np.ndarray,
    check: Callable[[], None] = lambda: None,
) -> Scenario:
    """`check` is called between the longer steps, and may raise to abandon the work."""
    block, published = Block(), arrays.settings.model == "published"
    model.add_component(f"scenario_{s}", block)
    scenario = Scenario(block, arrays, s, trips)
    transport.add_flows(scenario)
    check()
    rescue.add_rescue(scenario, model.teams.sar if published else model.teams.sar.at_work)
    check()
    transport.add_departures(scenario, may_wait=not published)
    check()
    treatment.add_queues(scenario, None if published else model.teams.in_use)
    check()
    if published:
        treatment.add_separate_streams(block, arrays, model.teams.streams)
        objectives.add_survivors_and_quota(scenario, model.goal.survivors)
    else:
        transport.add_ambulances(scenario)
        treatment.add_shared_streams(block, arrays, model.teams.medical.at_work)
        treatment.add_beds(block, arrays)
        objectives.add_score(scenario, model.goal.regret, best_scores)
    return scenario


def extensive_form(arrays: Arrays, best_scores: Sequence[float]) -> ConcreteModel:
    """The whole model at once, for any Pyomo solver."""
    model = first_stage(arrays, moves_of(arrays))
    total = model.goal.value.expr
    model.goal.value.deactivate()
    for s, probability in enumerate(arrays.probability.tolist()):
        block = add_scenario(
            model, arrays, s, possible_trips(arrays, s), np.array(best_scores, dtype=float)
        ).block
        total = total + probability * block.value.expr
        block.value.deactivate()
    model.objective = Objective(expr=total, sense=maximize)
    return model
