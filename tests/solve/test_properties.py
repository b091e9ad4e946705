from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.control import Control
from core.incident.arrays import resolve
from core.incident.records import Team
from core.model.matrix import compile_model
from core.plan.verify import violations
from core.solve import operational
from core.solve.column_generation.decomposition import whole_team_bound
from core.solve.column_generation.pricing import SitePatterns, TeamPrices
from core.solve.relaxation import best_scores as best_scores_module
from core.solve.relaxation.lagrangian import Lagrangian
from core.solve.search import evaluate, solve
from tests.incidents import with_settings
from tests.solve.plain import best_scores, optimum, whole_team_optimum
from tests.solve.strategies import random_real, random_small, small_incidents


def size(plan):
    return max(plan.best_scores.max(), 1e-3)


@given(small_incidents)
def test_every_plan_on_the_way_is_sound_and_the_last_is_the_best(incident):
    reports = []
    plan = solve(incident, control=Control(reports.append))
    best = whole_team_optimum(incident)
    for shown in [*(report.plan for report in reports if report.plan), plan]:
        assert violations(shown) == []
        assert shown.bound is None or shown.bound >= best - 1e-6
        assert shown.objective <= best + 1e-6
    assert plan.objective >= best - 2e-3 * size(plan)
    assert evaluate(incident, plan.orders, in_use=plan.in_use).scores == pytest.approx(plan.scores, abs=1e-4)


@given(small_incidents)
def test_casualties_are_conserved(incident):
    plan = solve(incident, rehearse=False)
    arrays = plan.arrays
    everyone = arrays.casualties[:, :, -1].sum(axis=1) + plan.walk_ins.sum(axis=(1, 2, 3))
    everyone += arrays.site_waiting.sum() + arrays.cts_waiting.sum()
    accounted = plan.trapped[:, :, -1].sum(axis=1) + plan.untreated + plan.treated.sum(axis=(1, 2, 3))
    assert accounted == pytest.approx(everyone, abs=1e-5)


@given(small_incidents, st.sampled_from(["SAR", "medical"]))
def test_another_team_never_lowers_the_best_expected_survivors(incident, kind):
    incident = with_settings(incident, regret_weight=0, fairness_weight=0, gap=0)
    more = replace(incident, teams=(*incident.teams, Team("Another", kind)))
    before, after = (solve(each, rehearse=False).expected_survivors for each in (incident, more))
    assert after >= before * (1 - 1e-3) - 1e-6


@given(small_incidents)
def test_published_plans_are_sound_and_proven(incident):
    reports = []
    plan = solve(with_settings(incident, model="published"), control=Control(reports.append))
    assert violations(reports[0].plan) == violations(plan) == []
    assert reports[0].plan.objective <= plan.bound + 1e-6
    assert plan.gap <= 2e-4


@pytest.mark.parametrize(
    ("sizes", "shortfall"),
    [
        ({"_LARGE": 0, "_STATES_A_COLUMN": 0}, 0.02),
        ({"_LARGE": 0, "_STATES_A_COLUMN": 1000}, 0.02),
        ({"_LARGE": 0, "_STATES_A_COLUMN": 1000, "_HUGE": 0}, 0.1),
    ],
)
@settings(max_examples=6)
@given(st.integers(0, 10**6), st.sampled_from([random_small, random_real]))
def test_the_methods_for_large_incidents_are_honest_on_small_ones(sizes, shortfall, seed, make):
    incident = make(seed, most_sites=5, most_periods=8)
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {"_SMALL": 0, "_MID": 0, **sizes}.items():
            patch.setattr(operational, name, value)
        patch.setattr(best_scores_module, "_SIMPLEX_COLUMNS", 0)
        plan = solve(incident, rehearse=False)
    best = whole_team_optimum(incident)
    assert plan.best_scores == pytest.approx(best_scores(compile_model(plan.arrays)), rel=1e-3, abs=1e-5)
    assert plan.bound >= best - 1e-6
    assert plan.objective >= best - shortfall * size(plan)


@given(small_incidents, st.integers(0, 100))
def test_any_guess_at_the_prices_gives_a_valid_bound(incident, seed):
    model = compile_model(resolve(incident))
    model = model.with_best_scores(best_scores(model))
    rng, prices, limits = np.random.default_rng(seed), Lagrangian(model, Control()), model.lp.row_upper
    guess = rng.normal(size=len(limits)) * rng.choice([0, 0.01, 1])
    assert optimum(model.lp) - 1e-6 <= prices.bound(guess, limits) < np.inf
    team_prices = TeamPrices(*rng.random((2, *model.arrays.sar.staying.shape)))
    bound = whole_team_bound(prices, guess, limits, SitePatterns(model), team_prices)
    assert optimum(model.lp, model.integer) - 1e-6 <= bound < np.inf
