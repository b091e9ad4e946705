"""Each constraint decides an optimum that is worked out by hand, and without it that optimum changes."""

import inspect
from dataclasses import replace

import numpy as np
import pytest
from pyomo.core import Constraint

from core.control import Control
from core.incident.arrays import resolve
from core.incident.records import (
    Cts,
    CtsDetail,
    Incident,
    Link,
    Scenario,
    Settings,
    Site,
    SiteDetail,
    SurvivalPoint,
    Team,
)
from core.model import objectives, rescue, teams, transport, treatment
from core.model.assembly import extensive_form
from core.model.matrix import compile_model
from core.solve.highs import OPTIMAL, Highs
from core.solve.search import solve
from tests.incidents import village, with_settings
from tests.solve.plain import best_scores, optimum, whole_team_optimum


def incident(settings=None, **tables):
    """Two hours of one team that frees 10 an hour, half of them red. Red survive at 0.5 and yellow at 1."""
    base = Incident(
        sites=(Site("A", 100, 10),),
        ctss=(Cts("H", "existing", 100, 100),),
        teams=(Team("Dig", "SAR"), Team("Med", "medical")),
        scenarios=(Scenario("S", 1, 0.5, survival_curve="Flat"),),
        survival=(SurvivalPoint("Flat", 0, 0.5, 1),),
        settings=Settings(
            period=60,
            periods=2,
            team_move=0,
            fairness_weight=0,
            regret_weight=0,
            variance_weight=0,
            quota_weight=0,
        ),
    )
    base = with_settings(replace(base, **tables), **(settings or {}))
    return replace(
        base, links=base.links or tuple(Link(s.name, c.name, travel=5) for s in base.sites for c in base.ctss)
    )


PUBLISHED = {"model": "published"}
SLOW = (Cts("H", "existing", 4, 6),)
TWO_MEDICS = Team("Dig", "SAR"), Team("Med", "medical", 2)
EITHER_SITE = {
    "sites": (Site("A", 0, 10), Site("B", 0, 6)),
    "scenarios": (Scenario("a", 0.5, 0, survival_curve="Flat"), Scenario("b", 0.5, 0, survival_curve="Flat")),
    "site_details": (SiteDetail("A", "a", casualties=100), SiteDetail("B", "b", casualties=100)),
}
# Scenarios of 10 and 20 survivors: holding the second to 10 + d gives 10 + d/2 − λ·d²/4, best at d = 1/λ.
UNEVEN = incident(
    {**PUBLISHED, "variance_weight": 0.5},
    sites=(Site("A", 10, 10),),
    scenarios=(
        Scenario("a", 0.5, 0, 1, survival_curve="Flat"),
        Scenario("b", 0.5, 0, 2, survival_curve="Flat"),
    ),
)
CASES = {
    "beginning": (
        incident({"team_move": 60}, teams=(Team("Dig", "SAR"), Team("Med", "medical", at="H"))),
        7.5,
    ),
    "headcount": (incident(sites=(Site("A", 100, 10), Site("B", 100, 10))), 15),
    "room_for_teams": (incident(ctss=(Cts("H", "existing", 4, 4, max_teams=1),), teams=TWO_MEDICS), 8),
    "temporary_limit": (
        incident(
            {"max_temporary": 1},
            ctss=tuple(Cts(name, "temporary", 2, 2, max_teams=1) for name in "HK"),
            teams=TWO_MEDICS,
        ),
        4,
    ),
    "rescue_capacity": (incident(), 15),
    "rescued_once": (
        incident(sites=(Site("A", 4, 10),), site_details=(SiteDetail("A", None, 60, 16),)),
        0.75 * (4 + 10),
    ),
    "site_balance": (incident(sites=(Site("A", 100, 10, waiting_red=4, waiting_yellow=1),)), 15 + 2 + 1),
    # 2 patients × 60 minutes ÷ 40 minutes there and back, yellow first
    "ambulance_time": (
        incident(
            teams=(Team("Dig", "SAR"), Team("Med", "medical"), Team("Van", "ambulance")),
            links=(Link("A", "H", travel=20),),
        ),
        6,
    ),
    "cts_balance": (
        incident(
            ctss=(Cts("H", "existing", 100, 100, waiting_red=2),),
            cts_details=(CtsDetail("H", yellow_walk_ins=3),),
        ),
        15 + 1 + 6,
    ),
    "treatment_capacity": (incident(ctss=SLOW), 2 * (5 + 0.5 * 4 / 6)),
    "fairness": (incident({"fairness_weight": 1}), 15 - (0.5 * 10 - 0.5 * 5)),
    # One period at each site: scores of 10 and 6, against bests of 20 and 12
    "worst_regret": (incident({"regret_weight": 2}, **EITHER_SITE), 8 - 2 * 10),
    "proportional_sar": (
        incident(PUBLISHED, sites=(Site("A", 100, 10), Site("B", 300, 2))),
        0.75 * 2 * (2.5 + 1.5),
    ),
    "medical_total": (incident(PUBLISHED, ctss=SLOW), 2 * (5 + 0.5 * 4 / 6)),
    "stream_capacity": (incident(PUBLISHED, ctss=(Cts("H", "existing", 3, 3),)), 6),
    "yellow_quota": (
        incident({**PUBLISHED, "quota_weight": 10}, ctss=(Cts("H", "existing", 4, 4),)),
        0.75 * 8,
    ),
    "survivor_count": (UNEVEN, 10.5),
    "deviating": (UNEVEN, 10.5),
    "variance_tangent": (UNEVEN, 10.5),
}


def test_every_constraint_has_a_case_and_states_its_equation():
    found = set()
    for module in (objectives, rescue, teams, transport, treatment):
        lines = inspect.getsource(module).splitlines()
        for number, line in enumerate(lines):
            if "@block.Constraint" in line:
                found.add(lines[number + 1].split()[1].partition("(")[0])
                assert any(sign in lines[number + 2] for sign in "=≤≥")
    assert found == set(CASES)


@pytest.mark.parametrize("name", CASES)
def test_the_optimum_is_as_worked_out(name):
    case, expected = CASES[name]
    assert solve(case).objective == pytest.approx(expected, rel=3e-4)


@pytest.mark.parametrize("name", [name for name, (case, _) in CASES.items() if case is not UNEVEN])
def test_the_optimum_depends_on_the_constraint(name):
    case, expected = CASES[name]
    model = compile_model(resolve(case))
    if case.settings.model == "operational":
        model = model.with_best_scores(best_scores(model))
    assert optimum(model.lp, model.integer) == pytest.approx(expected)
    dropped = np.isin(
        np.arange(len(model.row_stage)),
        np.concatenate([rows for key, rows in model.rows.items() if key.endswith("." + name)]),
    )
    without = Highs(
        model.lp.part(np.flatnonzero(~dropped), np.arange(len(model.value))), Control(), model.integer
    )
    assert without.run() != OPTIMAL or without.objective() > expected + 0.1


def test_without_the_variance_nobody_is_held_back():
    assert solve(UNEVEN).withheld == pytest.approx([0, 8], abs=0.15)
    assert solve(with_settings(UNEVEN, variance_weight=0)).objective == pytest.approx(15)


@pytest.mark.parametrize(
    ("link", "details", "expected"),
    [
        (Link("A", "H", travel=5, damage=0.71), (), 0),  # blocked
        (Link("A", "H", travel=5, damage=0.7), (), 15),  # 22.5 minutes
        (Link("A", "H", travel=6, damage=0.7), (), 0),  # 27 minutes is too long
        (Link("A", "H", travel=5), (CtsDetail("H", None, 60, open=False),), 7.5),
    ],
)
def test_flows_need_a_usable_link_and_an_open_cts(link, details, expected):
    assert solve(incident(links=(link,), cts_details=details)).objective == pytest.approx(expected, abs=1e-6)


def test_a_long_ride_arrives_a_period_later():
    late = incident({"max_travel": 40}, links=(Link("A", "H", travel=30),))
    assert solve(late).objective == pytest.approx(7.5)


def test_the_compiled_model_is_the_pyomo_model():
    from pyomo.contrib.solver.solvers.highs import Highs as PyomoHighs

    case = with_settings(village(), periods=4)
    model = compile_model(resolve(case))
    whole = extensive_form(model.arrays, best_scores(model))
    assert len(list(whole.component_data_objects(Constraint))) == model.lp.matrix.shape[0]
    assert PyomoHighs().solve(whole, rel_gap=1e-7, threads=1).incumbent_objective == pytest.approx(
        whole_team_optimum(case)
    )
