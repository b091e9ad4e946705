"""Promising routes for one more team, given that every other team keeps its orders.

The prices here only rank routes: every figure that is shown comes from the rehearsal.
"""

import numpy as np

from core.incident.arrays import Arrays
from core.incident.capacity import can_treat, medical_room, served
from core.incident.roster import NOWHERE, stints
from core.plan.orders import routes_from_orders
from core.plan.result import Plan
from core.solve.routing.marginal_values import Digging, MarginalValues, Staffing
from core.solve.routing.router import Router
from core.solve.routing.schedule import preferences_of


def extra_routes(plan: Plan, arrays: Arrays, kind: str, most: int) -> list[np.ndarray]:
    """Each starts at another place. `arrays` are the plan's, with the new team last."""
    sar, medical = routes_from_orders(arrays, plan.orders)
    preferences = preferences_of(arrays, routes_from_orders(arrays, ()), plan.expected_survivors)
    values: MarginalValues
    if kind == "SAR":
        roster, routes, penalties, room = arrays.sar, sar, preferences.sar, arrays.sar.room.copy()
        chance = (arrays.shares * arrays.survival[:, None]).sum(axis=2)
        values = Digging(arrays, served(arrays, plan.in_use) * chance, arrays.probability)
    else:
        roster, routes, penalties = arrays.medical, medical, preferences.medical
        room = np.maximum(medical_room(arrays, plan.in_use), plan.medical_teams)
        values = Staffing(_worth_of_a_medical_team(plan), room)
    found = []
    for _ in range(most):
        router = Router(roster, routes, room, values, penalties)
        router.rebuild([len(routes) - 1])
        if (router.routes[-1] == NOWHERE).all():
            break
        found.append(router.routes[-1])
        place, _, _ = next(stints(found[-1]))
        room[place] = roster.counts(routes)[place]
    return found


def _worth_of_a_medical_team(plan: Plan) -> np.ndarray:
    """[cts, period] The plan sends people to the teams that it has, so those in any queue might come here."""
    arrays = plan.arrays
    others = plan.site_queues.sum(axis=2)[..., None, :] * arrays.usable[..., None]
    elsewhere = plan.cts_queues.sum(axis=(1, 2))[:, None] * arrays.usable.mean(axis=1)[:, :, None] / 10
    waiting = plan.cts_queues.sum(axis=2) + others.sum(axis=1) + elsewhere
    treats = np.minimum(waiting, can_treat(arrays, np.ones(1)).mean(axis=1)) + waiting / 1000
    has_beds = arrays.beds - plan.treated.sum(axis=(2, 3)) > 0.5
    return np.einsum(
        "s,sjt,sj,st->jt",
        arrays.probability,
        treats * arrays.is_open,
        has_beds + 0.1,
        arrays.survival.mean(axis=1),
    )
