"""The two models, put together from their topics.

A model is a first stage (`teams` and `goal`) and a block for each scenario. The scenarios are added
one at a time, so that a large model can be compiled without ever being held whole. The objective is
the goal's `value` plus each scenario's `value` times its probability.
"""

from collections.abc import Callable, Sequence

from pyomo.core import Block, ConcreteModel, Objective, maximize

from core.incident.arrays import Arrays
from core.model import objectives, rescue, teams, transport, treatment
from core.model.trips import Trips, possible_trips


def first_stage(arrays: Arrays) -> ConcreteModel:
    model = ConcreteModel()
    model.teams, model.goal = Block(), Block()
    if arrays.settings.model == "published":
        teams.add_fractional_teams(model.teams, arrays)
        objectives.add_variance(model.goal, arrays)
        return model
    model.teams.sar, model.teams.medical = Block(), Block()
    teams.add_whole_teams(model.teams.sar, arrays.sar)
    teams.add_whole_teams(model.teams.medical, arrays.medical)
    teams.add_cts_choice(model.teams, arrays, model.teams.medical.at_work)
    objectives.add_regret(model.goal, arrays)
    return model


def add_scenario(
    model: ConcreteModel,
    arrays: Arrays,
    s: int,
    trips: Trips,
    best_score: float = 0,
    check: Callable[[], None] = lambda: None,
) -> Block:
    """`check` is called between the longer steps, and may raise to abandon the work."""
    block, published = Block(), arrays.settings.model == "published"
    model.add_component(f"scenario_{s}", block)
    transport.add_flows(block, trips)
    check()
    rescue.add_rescue(block, arrays, s, model.teams.sar if published else model.teams.sar.at_work)
    check()
    transport.add_departures(block, arrays, s, trips, may_wait=not published)
    check()
    treatment.add_queues(block, arrays, s, trips, None if published else model.teams.in_use)
    check()
    if published:
        treatment.add_separate_streams(block, arrays, model.teams.streams)
        objectives.add_survivors_and_quota(block, arrays, s, model.goal.survivors)
    else:
        transport.add_ambulances(block, arrays, trips)
        treatment.add_shared_streams(block, arrays, model.teams.medical.at_work)
        objectives.add_score(block, arrays, s, model.goal.regret, best_score)
    return block


def extensive_form(arrays: Arrays, best_scores: Sequence[float]) -> ConcreteModel:
    """The whole model at once, for any Pyomo solver."""
    model = first_stage(arrays)
    total = model.goal.value.expr
    model.goal.value.deactivate()
    for s, probability in enumerate(arrays.probability.tolist()):
        block = add_scenario(model, arrays, s, possible_trips(arrays, s), float(best_scores[s]))
        total = total + probability * block.value.expr
        block.value.deactivate()
    model.objective = Objective(expr=total, sense=maximize)
    return model
