"""Every plan that is shown obeys the Pyomo model, and the check knows each of its constraints.

`test_constraints` demands a case for each constraint, in which it binds. Here those cases are put to the
code that makes plans without the model.
"""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from pyomo.core import Constraint, quicksum
from scipy import sparse

from core.control import Control
from core.incident.arrays import resolve
from core.model import treatment
from core.model.compiled import Lp
from core.model.matrix import compile_model
from core.plan.result import Order, Plan
from core.plan.verify import violations
from core.solve import search
from core.solve.columns import IN_USE, MEDICAL, SAR, deployment_at, outcome_at
from core.solve.highs import Highs
from tests.incidents import village
from tests.model.cases import CASES
from tests.solve.strategies import small_incidents

OPERATIONAL = [name for name, (case, _) in CASES.items() if case.settings.model == "operational"]
OF_THE_SCORE = ("fairness", "worst_regret")  # they price a plan, and forbid none


def broken_constraints(model, plan):
    """With the plan's decisions fixed, the rows that no values of the other variables can satisfy."""
    decisions = {SAR: plan.sar_teams, MEDICAL: plan.medical_teams, IN_USE: plan.in_use}
    for s, (trips, outcome) in enumerate(zip(model.trips, plan.outcomes, strict=True)):
        flows, sent = outcome.flows, np.zeros((*plan.arrays.usable.shape[1:], 2, plan.arrays.periods))
        sent[flows.site, flows.cts, flows.group, flows.period] = flows.people
        decisions |= {
            f"scenario_{s}.flow": sent[trips.site, trips.cts, trips.group, trips.period],
            f"scenario_{s}.rescued": outcome.rescued,
            f"scenario_{s}.treated": outcome.treated,
        }
    lp, height, broken = model.lp, len(model.row_stage), set()
    for name, values in decisions.items():
        columns = model.columns[name]
        if (np.abs(values - np.clip(values, lp.lower[columns], lp.upper[columns])) > 1e-4).any():
            broken.add(f"the bounds of {name.rpartition('.')[2]}")
        lp = lp.fixed(columns, values)
    give = sparse.hstack([lp.matrix, sparse.eye_array(height), -sparse.eye_array(height)], format="csc")
    zeros = np.zeros(2 * height)
    cost, lower, upper = (
        np.r_[0 * lp.cost, zeros - 1],
        np.r_[lp.lower, zeros],
        np.r_[lp.upper, zeros + np.inf],
    )
    point = Highs(Lp(give, cost, lower, upper, lp.row_lower, lp.row_upper), Control()).solve()
    off = point[len(lp.cost) :].reshape(2, height).sum(axis=0) > 1e-4
    return sorted(broken | {name.rpartition(".")[2] for name, rows in model.rows.items() if off[rows].any()})


def assert_shown_plans_obey_the_model(incident):
    reports = []
    last = search.solve(incident, control=Control(reports.append))
    model = compile_model(resolve(incident))
    for plan in [*(report.plan for report in reports if report.plan), last]:
        broken = broken_constraints(model, plan)
        assert not broken, (
            f"A plan that is shown breaks {', '.join(broken)}. Plans are also made without the model. "
            "State a rule for teams in core/incident/roster.py, and one for sites or CTSs in "
            "core/incident/capacity.py, for core/solve/recourse/greedy.py to obey. See docs/architecture.md."
        )


@pytest.mark.parametrize("name", OPERATIONAL)
def test_shown_plans_obey_each_constraint(name):
    assert_shown_plans_obey_the_model(CASES[name][0])


@given(small_incidents)
def test_shown_plans_obey_the_whole_model(incident):
    assert_shown_plans_obey_the_model(incident)


def test_a_constraint_added_to_the_model_alone_is_caught(monkeypatch):
    stated = treatment.add_shared_streams

    def with_oxygen(block, *arguments):
        stated(block, *arguments)
        block.oxygen = Constraint(expr=quicksum(block.treated.values()) <= 20)

    monkeypatch.setattr(treatment, "add_shared_streams", with_oxygen)
    monkeypatch.setattr(search, "_last_model", [])
    with pytest.raises(AssertionError, match=r"breaks oxygen\..*capacity\.py"):
        assert_shown_plans_obey_the_model(village())


def orders_for(arrays, teams):
    """The nth team takes the nth post of each period, and moves whenever it isn't working."""
    minute, orders = arrays.settings.minute, []
    for roster, counts in ((arrays.sar, teams.sar), (arrays.medical, teams.medical)):
        posts = [np.repeat(roster.places, column.astype(int)).tolist() for column in counts.T]
        for k, name in enumerate(roster.names):
            free = roster.first[k]
            for t in (t for t, places in enumerate(posts) if k < len(places)):
                orders += [Order(name, posts[t][k], "move", minute(free), minute(t))] * int(free < t)
                orders.append(Order(name, posts[t][k], "work", minute(t), minute(t + 1)))
                free = t + 1
    return tuple(orders)


@pytest.mark.parametrize("name", [name for name in OPERATIONAL if name not in OF_THE_SCORE])
def test_the_check_refuses_what_only_that_constraint_forbids(name):
    incident = CASES[name][0]
    model = compile_model(resolve(incident))

    def faults(lp):
        lp = replace(lp, cost=lp.cost - 1e-5 * np.isin(np.arange(len(lp.cost)), model.all_columns("flow")))
        point = Highs(replace(lp, upper=np.minimum(lp.upper, 1000)), Control(), model.integer).solve()
        teams = deployment_at(model, point.round())
        outcomes = tuple(outcome_at(model, s, point) for s in range(len(model.trips)))
        orders = orders_for(model.arrays, teams)
        return violations(Plan(incident, teams.sar, teams.medical, teams.in_use > 0, outcomes, orders=orders))

    assert faults(model.lp) == []
    dropped = np.concatenate([rows for key, rows in model.rows.items() if key.endswith("." + name)])
    kept = np.setdiff1d(np.arange(len(model.row_stage)), dropped)
    assert faults(model.lp.part(kept, np.arange(len(model.value)))), (
        f"Teach core/plan/verify.py the rule {name}."
    )
